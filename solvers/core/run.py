"""What a method is given, and what it gives back."""

import math
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Any, TextIO

from treemip.models.core.errors import Stopped
from treemip.models.core.statistics import Statistics
from treemip.models.core.types import Cost
from treemip.solvers.core.search_log import SearchLog

DEFAULT_SOLVER = "highs"
_GRACE = 0.4  # seconds; a time limit still holds to within one

Lazy = Callable[[], Any]  # makes a solution when it is wanted, or None if that turns out to be none


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Branch(Event):
    """An interrupt that also counts as set when its parent is."""

    def __init__(self, parent: Event) -> None:
        super().__init__()
        self._parent = parent

    def is_set(self) -> bool:
        return super().is_set() or self._parent.is_set()


@dataclass(frozen=True)
class Recorder:
    """Where a search of the whole problem says what it does. `to_user` converts its values."""

    statistics: Statistics = field(default_factory=Statistics)
    log: SearchLog | None = None
    to_user: Callable[[Cost], Cost] = lambda value: value


@dataclass(frozen=True)
class Run:
    """The limits and settings of one solve. `dataclasses.replace` makes one for a sub-problem."""

    deadline: float = math.inf  # on the clock of time.monotonic
    threads: int | None = None
    seed: int = 0
    solver: str = DEFAULT_SOLVER
    solver_options: Mapping[str, Any] = field(default_factory=dict)
    log: TextIO | None = None
    warm_start: Any = None  # a verified solution of the problem
    interrupt: Event = field(default_factory=Event)
    listener: Callable[[Cost | None, Cost | None], None] | None = None
    solution_listener: Callable[[Cost, Lazy], None] | None = None  # heard only with a `listener`
    recorder: Recorder | None = None
    parameters: Any = None  # those of the search with side rows, if not the usual
    gap: float = 0.0  # that is good enough, for the solvers that report no progress

    def remaining(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(0.0, self.deadline - time.monotonic())

    def expired(self) -> bool:
        """Whether the time is up or the user has pressed Ctrl-C."""
        return self.remaining() <= 0

    def stop_if_expired(self) -> None:
        if self.expired():
            raise Stopped

    def report(
        self, cost: Cost | None = None, bound: Cost | None = None, solution: Lazy | None = None
    ) -> None:
        """Tell whoever watches the cost of a tree, a valid bound, or both.

        A cost reaches a user's callback only with its `solution`, and otherwise just the log.
        """
        if self.listener:
            if self.solution_listener and solution and cost is not None:
                self.solution_listener(cost, solution)
            self.listener(cost, bound)

    def note(self, text: str) -> None:
        if self.recorder and self.recorder.log:
            self.recorder.log.write(text)

    def note_source(self, name: str) -> None:
        """Say which part of the search the next reports come from."""
        if self.recorder and self.recorder.log:
            self.recorder.log.source = name

    def note_root_bound(self, bound: Cost) -> None:
        if self.recorder:
            self.recorder.statistics.root_bound = self.recorder.to_user(bound)

    @contextmanager
    def with_search_log(self, source: str, maximize: bool) -> Iterator["Run"]:
        """A run for one of our own algorithms. Its progress is logged, but not its LPs."""
        if self.log is None:
            yield self
            return
        recorder = self.recorder or Recorder()
        with closing(SearchLog(self.log, recorder.statistics, source, maximize)) as log:

            def listener(cost: Cost | None, bound: Cost | None) -> None:
                log.progress(cost, bound)
                self.report(cost, bound)

            yield replace(self, log=None, listener=listener, recorder=replace(recorder, log=log))

    def share(self, share: float) -> "Run":
        """A run with that share of the time, which leaves the rest for what follows."""
        return replace(self, deadline=time.monotonic() + share * self.remaining())

    def with_grace(self) -> "Run":
        """A run for a last short step, without which a tree would be lost."""
        if self.remaining() > _GRACE:
            return self
        return replace(self, deadline=time.monotonic() + _GRACE, interrupt=Event())

    def stoppable(self) -> "Run":
        """A run whose `interrupt` may be set without stopping this one."""
        return replace(self, interrupt=Branch(self.interrupt))

    def silent(self) -> "Run":
        """A run for another problem, of whose progress nothing is told."""
        return replace(self, listener=None, solution_listener=None, recorder=None, warm_start=None)

    def costs_only(self) -> "Run":
        """A run for a part of the problem, whose bounds do not hold for the whole."""
        listener = self.listener and (lambda cost, _: self.report(cost))
        return replace(self, listener=listener, recorder=None, warm_start=None)

    def bounds_only(self) -> "Run":
        listener = self.listener and (lambda _, bound: self.report(bound=bound))
        return replace(self, listener=listener, solution_listener=None)

    def relaxed(self, offer: Callable[[Any], object]) -> "Run":
        """A run for a relaxation. Its bounds hold, and `offer` judges its solutions."""

        def hear(_: Cost, solution: Lazy) -> None:
            if (found := solution()) is not None:
                offer(found)

        listener = self.bounds_only().listener
        return replace(self.silent(), listener=listener, solution_listener=hear)

    def reporting(
        self,
        convert: Callable[[Cost], Cost] = lambda value: value,
        undo: Callable[[Any], Any] | None = None,
    ) -> "Run":
        """The same run for a transformed problem, whose values `convert` maps back.

        If its solutions are others too, `undo` maps those back, and there is no warm start.
        """
        outer, hear = self.recorder, self.solution_listener

        def listener(*values: Cost | None) -> None:
            cost, bound = (None if value is None else convert(value) for value in values)
            self.report(cost, bound)

        def solution_listener(cost: Cost, solution: Lazy) -> None:
            def undone() -> Any:
                found = solution()
                return found if found is None or undo is None else undo(found)

            assert hear
            hear(convert(cost), undone)

        return replace(
            self,
            listener=self.listener and listener,
            solution_listener=hear and solution_listener,
            recorder=outer and replace(outer, to_user=lambda value: outer.to_user(convert(value))),
            warm_start=None if undo else self.warm_start,
        )


@dataclass(frozen=True)
class Outcome:
    """A method's claims, before they are verified. A method raises Infeasible if there is no tree.

    Attributes:
        solution: The best solution found, in the problem's own form.
        bound: No solution is better. A float is rounded where all costs are integers.
        proven: Whether the solution is optimal.
    """

    solution: Any = None
    bound: Cost | None = None
    proven: bool = False
    message: str = ""
    certificate: Mapping[str, Any] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
