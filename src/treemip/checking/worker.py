"""Calling algorithms in another process, where a hang or a crash does no harm."""

import linecache
import os
import pickle
import random
import re
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Self, cast

from numpy import random as numpy_random

from treemip.checking.answers import Answer
from treemip.checking.faults import Fault, Kind
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.workers import child
from treemip.workers.pickling import packed, packings
from treemip.workers.process import Died, Process
from treemip.workers.registered import packed_methods, register_for, unpacked_methods

Calls = Mapping[str, Callable[[Any], Answer]]
_IMPORT_SECONDS = 60.0
_WAY_OUT = "give timeout=None to run it in this process, with no guard against hangs and crashes"


class Worker:
    """Runs named calls. `function` is the user's function among them, if there is one."""

    def __init__(self, calls: Calls, function: Any = None) -> None:
        if child.LOADING in os.environ:
            raise InputError("a module must not start a cross-check while it is being imported")
        self._calls, self._function = calls, function
        self._process: Process | None = None
        self._setups: list[bytes | child.Setup] = []  # the ways left to start a process

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process is not None:
            self._process.close()

    def call(self, name: str, problem: Problem[Any], timeout: float | None) -> Answer:
        """With no timeout, the call runs in this process."""
        if timeout is None:
            return _timed(self._calls[name], problem)
        answer, extra = self._ask(name, problem, timeout), 1.0
        while _is_importing(answer) and extra < _IMPORT_SECONDS:  # a slow import is no hang
            answer, extra = self._ask(name, problem, timeout + extra), 3 * extra
        if isinstance(fault := answer.verdict, Fault):
            return replace(answer, verdict=replace(fault, traceback=_with_source(fault.traceback)))
        return answer

    def _ask(self, name: str, problem: Problem[Any], timeout: float) -> Answer:
        try:
            request = [packed(name), self._packed(problem), packed(sys.getrecursionlimit())]
        except (TypeError, ValueError, pickle.PicklingError) as error:
            raise InputError(f"{problem} cannot be pickled ({error}); {_WAY_OUT}") from None
        if not self._setups:
            setup = partial(_set_up, self._calls, list(packed_methods().values()))
            self._setups = [*packings(setup, self._function), *[setup] * hasattr(os, "fork")]
        cause = "it cannot be pickled"
        while self._setups:
            used = self._process if self._process and not self._process.closed else None
            self._process = used or Process(self._setups[0], _IMPORT_SECONDS, quiet=True)
            try:
                return cast(Answer, self._process.call(request, timeout))
            except Died as death:
                if death.began or used:
                    return Answer(verdict=_fault(death, timeout), seconds=death.seconds)
                cause = death.log.strip().rpartition("\n")[2]
                del self._setups[0]
        raise InputError(f"the algorithm cannot be sent to another process ({cause}); {_WAY_OUT}")

    def _packed(self, problem: Problem[Any]) -> bytes:
        """A class from the function's own module travels as it does, or there would be two."""
        if type(problem).__module__.startswith("treemip."):
            return packed(problem)
        return next(packings(problem, self._function), None) or packed(problem)


def _set_up(calls: Calls, registered: list[bytes | None]) -> Callable[..., Answer]:
    import networkx  # noqa: F401  (so that loading it is not counted as the algorithm's time)

    own_methods = unpacked_methods(registered)

    def answer(name: str, problem: Problem[Any], recursion_limit: int) -> Answer:
        sys.setrecursionlimit(recursion_limit)
        register_for(problem, own_methods)
        random.seed(0)  # so that a randomised algorithm fails again on a replay
        numpy_random.seed(0)
        return _timed(calls[name], problem)

    return answer


def _timed(call: Callable[[Any], Answer], problem: Problem[Any]) -> Answer:
    started = time.monotonic()
    answer = call(problem)
    return replace(answer, seconds=time.monotonic() - started)


def _is_importing(answer: Answer) -> bool:
    fault = answer.verdict
    return isinstance(fault, Fault) and fault.kind is Kind.HANG and "importlib" in fault.traceback


def _fault(death: Died, timeout: float) -> Fault:
    if death.overran:
        return Fault(Kind.HANG, f"it gives no answer within {timeout:g} s", "", _stack(death.log))
    return Fault(Kind.CRASH, f"the interpreter {death}", str(death.status), _stack(death.log))


def _with_source(trace: str) -> str:
    """Add the lines that the worker did not give. It cannot read a notebook's cells."""

    def completed(frame: re.Match[str]) -> str:
        source = linecache.getline(frame[1], int(frame[2])).strip()
        return f"{frame[0]}\n    {source}" if source else frame[0]

    return re.sub(r'^  File "(.*)", line (\d+).*$(?!\n    )', completed, trace, flags=re.M)


def _stack(log: str) -> str:
    """The worker's last words, without the frames and notes that are not the algorithm's."""
    ours = [os.path.dirname(__file__), os.path.dirname(child.__file__), '"<string>"']
    ours += ["Extension modules:", "Timeout (", "first):"]
    lines = [line for line in log.splitlines() if line and not any(part in line for part in ours)]
    return "\n".join(lines[-120:])
