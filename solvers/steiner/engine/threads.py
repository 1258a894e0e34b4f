"""Steps of the engine that run side by side. The native code shares its own loops out."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from treemip.solvers.native._steiner import Instance

if TYPE_CHECKING:
    from concurrent.futures import Future

Step = Callable[[Instance], None]

_WORTH_THREADS = 3000  # edges; fewer are done before a thread has started


def is_worth_threads(instance: Instance) -> bool:
    return instance.thread_count > 1 and instance.edge_count >= _WORTH_THREADS


def side_by_side(instance: Instance, steps: Sequence[Step]) -> None:
    """Each step gets a thread and a copy. It may find trees and bounds, and remove edges."""
    if len(steps) == 1:
        steps[0](instance)
        return
    from concurrent.futures import ThreadPoolExecutor

    copies = [instance.fork() for _ in steps[1:]]
    with ThreadPoolExecutor(len(steps), "treemip-engine") as pool:
        futures = [pool.submit(*each) for each in zip(steps[1:], copies, strict=True)]
        steps[0](instance)
    for future, copy in zip(futures, copies, strict=True):
        future.result()
        instance.absorb(copy)


class Background:
    """Runs one step at a time on a copy, while the caller goes on and leaves the graph as it is.

    The step may find trees and bounds. If no thread is free, it runs at once on the instance.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._running: tuple[Future[None], Instance] | None = None

    def start(self, step: Step) -> None:
        self.collect()
        instance = self._instance
        if self._running or not is_worth_threads(instance):
            step(instance)
            return
        from concurrent.futures import ThreadPoolExecutor

        pool, copy = ThreadPoolExecutor(1, "treemip-engine"), instance.fork()
        instance.lend_core(True)
        future = pool.submit(step, copy)
        future.add_done_callback(lambda _: instance.lend_core(False))
        pool.shutdown(wait=False)
        self._running = future, copy

    def collect(self) -> None:
        """Take what a step has found, if it has ended."""
        if self._running and self._running[0].done():
            self.wait()

    def wait(self, cancel: bool = False) -> None:
        if self._running:
            (future, copy), self._running = self._running, None
            try:
                if cancel:
                    copy.cancel()
                future.result()
            finally:
                copy.cancel()  # if the wait was interrupted
            self._instance.absorb(copy)
