"""Running a study's jobs: in this process, in local processes, or on an executor."""

import queue
import secrets
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from treemip.lab.studies.executor_task import supervise
from treemip.lab.studies.measuring import (
    Measurement,
    Optimum,
    RowStatus,
    Settings,
    Target,
    measure_within,
    run_for,
)
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.solvers.core.interrupts import interruptible
from treemip.workers.pickling import packings
from treemip.workers.pool import close_pool
from treemip.workers.registered import packed_methods

MOST_SUBMITTED = 1000  # at a time, since each holds its pickled instance


@dataclass(frozen=True, eq=False)
class Job:
    key: tuple[str, str]
    names: tuple[str, str]
    problem: Problem[Any]
    target: Target | Optimum


# Called with a job, its measurement, and whether that is the run's own doing and so worth keeping.
Receiver = Callable[[Job, Measurement, bool], None]


def run_here(jobs: Sequence[Job], settings: Settings, receive: Receiver) -> None:
    import treemip.lab.relaxation.relax  # noqa: F401  (so that no run is charged for loading Pyomo)

    for job in jobs:
        receive(job, _measured_here(job, settings), True)


@contextmanager
def one_at_a_time(
    like: Sequence[Job], settings: Settings, here: bool
) -> Iterator[Callable[[Job], Measurement]]:
    """Measures jobs with the same targets as these, in this process or else in one child."""
    if here:
        yield partial(_measured_here, settings=settings)
        return
    study, pickles_of = secrets.token_hex(8), _pickler(like, settings)

    def measure(job: Job) -> Measurement:
        try:
            return supervise(study, pickles_of(job), settings.time_limit)
        except RuntimeError as error:
            return Measurement(RowStatus.FAILED, message=str(error))

    try:
        yield measure
    finally:
        close_pool(study)


def _measured_here(job: Job, settings: Settings) -> Measurement:
    run = run_for(settings)
    with interruptible(run):
        found = measure_within(run, job.problem, job.target, settings)
    if run.interrupt.is_set():
        raise KeyboardInterrupt
    return found


def run_on(executor: Any, jobs: Sequence[Job], settings: Settings, receive: Receiver) -> None:
    """`executor` is a `concurrent.futures.Executor` or a Dask client. It is left running."""
    study, pickles_of = secrets.token_hex(8), _pickler(jobs, settings)
    client = executor if hasattr(executor, "get_executor") else None
    executor = client.get_executor(pure=False) if client else executor
    finished: queue.SimpleQueue[Future[Measurement]] = queue.SimpleQueue()
    submitted: dict[Future[Measurement], Job] = {}

    def collect() -> None:
        with suppress(queue.Empty):
            future = finished.get(timeout=0.2)  # a wait with no end is deaf to Ctrl-C on Windows
            receive(submitted.pop(future), *_outcome(future))

    try:
        for job in jobs:
            future = _submitted(executor, study, pickles_of(job), settings.time_limit)
            submitted[future] = job
            future.add_done_callback(finished.put)
            while len(submitted) >= MOST_SUBMITTED or not finished.empty():
                collect()
        while submitted:
            collect()
    finally:
        for future in submitted:
            future.cancel()
        close_pool(study)
        if client and client.status == "running":
            with suppress(Exception):  # if the cluster is gone, its children went with it
                client.run(close_pool, study, on_error="ignore", callback_timeout=2)


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster needs Dask: pip install 'treemip[dask]'") from None
    try:
        client = Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield client
    finally:
        client.close()


def _submitted(executor: Any, *arguments: Any) -> "Future[Measurement]":
    future: Future[Measurement]
    try:
        future = executor.submit(supervise, *arguments)
    except Exception as error:
        future = Future()
        future.set_exception(error)
    return future


def _outcome(future: "Future[Measurement]") -> tuple[Measurement, bool]:
    if future.cancelled():
        return Measurement(RowStatus.FAILED, message="the executor cancelled the run"), False
    if error := future.exception():
        if isinstance(error, KeyboardInterrupt):
            raise error
        message = f"the executor could not run it: {str(error) or type(error).__name__}"
        return Measurement(RowStatus.FAILED, message=message), False
    return future.result(), True


def _pickler(jobs: Sequence[Job], settings: Settings) -> Callable[[Job], list[bytes]]:
    """Pickles each function once and before any run, so that one that cannot go is found early."""
    distinct = {job.key[1]: job for job in jobs}
    given = {
        k: j.target.exact if isinstance(j.target, Optimum) else j.target
        for k, j in distinct.items()
    }
    targets = {key: _pickled(job.target, job.names[1], given[key]) for key, job in distinct.items()}
    # A function may call a registered method by its name, so all that can be sent are.
    registered = packed_methods()
    for name, packing in registered.items():
        if packing is None and name in given.values():
            raise _cannot_be_sent(name)
    shared = [_pickled(settings, "solver_options"), _pickled([*registered.values()], "")]
    problem_of = lru_cache(1)(_pickled)
    return lambda job: [problem_of(job.problem, job.names[0]), targets[job.key[1]], *shared]


def _pickled(value: Any, name: str, function: Any = None) -> bytes:
    for packing in packings(value, function or value):
        return packing
    raise _cannot_be_sent(name)


def _cannot_be_sent(name: str) -> InputError:
    return InputError(
        f"{name!r} holds something that cannot be sent to another process, such as a lock or an "
        "open file; workers=0 runs it in this one"
    )
