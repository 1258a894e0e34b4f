"""Two ways to one answer, side by side, since either can take a thousand times as long."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Event
from typing import TypeVar

from treemip.models.core.errors import TooLargeError
from treemip.solvers.core.run import Run

Answer = TypeVar("Answer")

_HEAD_START = 2.0  # seconds; on most small graphs the second way is never begun
_POLL_SECONDS = 0.05


def first_answer(
    likelier: Callable[[Run], Answer], other: Callable[[Run], Answer], run: Run
) -> Answer:
    """The two run in threads, so they must share no LP. One that outgrows the memory drops out."""
    own = replace(run, interrupt=Event())

    def delayed() -> Answer:
        own.interrupt.wait(_HEAD_START)
        own.stop_if_expired()
        return other(own)

    with ThreadPoolExecutor(2) as threads:
        try:
            ways = [threads.submit(likelier, own), threads.submit(delayed)]
            while True:
                run.stop_if_expired()
                for way in wait(ways, _POLL_SECONDS, FIRST_COMPLETED).done:
                    ways.remove(way)
                    if not (ways and isinstance(way.exception(), TooLargeError)):
                        return way.result()
        finally:
            own.interrupt.set()
