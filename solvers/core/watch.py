"""Following a solve: its best tree and bound so far, and whether they are good enough."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from treemip.models.core.costs import same_cost
from treemip.models.core.errors import VerificationError
from treemip.models.core.result import relative_gap
from treemip.models.core.types import Cost
from treemip.solvers.core.run import Lazy, Run

# A tree that is reported while checking has taken more than this waits for a later report.
_CHECKING_SECONDS, _CHECKING_SHARE = 0.2, 0.1


class Watch:
    """Give the solve `run`, which is interrupted once its `gap` is reached.

    `price(solution, claimed)` verifies a solution and gives its cost. `on_progress` is called
    whenever the cost or the bound has improved.

    Attributes:
        enough: The bound with which the gap was reached, if it was.
    """

    def __init__(
        self,
        run: Run,
        maximize: bool,
        price: Callable[[Any, Cost], Cost] = lambda solution, claimed: claimed,
        on_progress: Callable[["Watch"], None] = lambda watch: None,
    ) -> None:
        self.run = replace(run, listener=self._hear, solution_listener=self._hear_solution)
        self._sign, self._price, self._on_progress = -1 if maximize else 1, price, on_progress
        self.solution: Any = None
        self.cost: Cost | None = None
        self.bound: Cost | None = None
        self.enough: Cost | None = None
        self._waiting: tuple[Cost, Lazy] | None = None
        self._started, self._checking, self._lock = time.monotonic(), 0.0, threading.RLock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def finish(self, cost: Cost | None, bound: Cost | None, solution: Any) -> None:
        """Tell the last figures, however long the checking has taken."""
        self._checking = 0
        self.run.report(cost, bound, lambda: solution)

    def is_better(self, cost: Cost, other: Cost | None) -> bool:
        return other is None or self._sign * cost < self._sign * other

    def _hear_solution(self, cost: Cost, solution: Lazy) -> None:
        with self._lock:
            if self.is_better(cost, self._waiting[0] if self._waiting else self.cost):
                self._waiting = cost, solution

    def _hear(self, _: Cost | None, bound: Cost | None) -> None:
        with self._lock:
            before = self.cost, self.bound
            if self._checking <= _CHECKING_SECONDS + _CHECKING_SHARE * self.seconds:
                self._check_waiting()
            if bound is not None and (self.bound is None or self.is_better(self.bound, bound)):
                self.bound = bound
            if (self.cost, self.bound) != before:
                self._stop_if_enough()
                self._on_progress(self)

    def _check_waiting(self) -> None:
        if self._waiting is None:
            return
        (claimed, make), self._waiting, started = self._waiting, None, time.monotonic()
        try:
            solution = make()
            cost = None if solution is None else self._price(solution, claimed)
        except VerificationError:  # the method will judge it too, and go on
            cost = None
        if cost is not None and self.is_better(cost, self.cost):
            self.solution, self.cost = solution, cost
        self._checking += time.monotonic() - started

    def _stop_if_enough(self) -> None:
        """Where the bound meets the cost, the method is left to finish its proof."""
        cost, bound = self.cost, self.bound
        if cost is None or bound is None or not self.is_better(bound, cost):
            return
        if relative_gap(cost, bound) <= self.run.gap and not same_cost(cost, bound):
            self.enough = bound
            self.run.interrupt.set()
