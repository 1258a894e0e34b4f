"""The best solution that a search has found so far."""

import math
from collections.abc import Callable
from typing import Generic, TypeVar

from treemip.models.core.costs import same_cost
from treemip.models.core.types import Cost
from treemip.solvers.core.run import Outcome, Run

Found = TypeVar("Found")


class Incumbent(Generic[Found]):
    """`score(solution)` is the value to minimise, and infinite for one that is not valid."""

    def __init__(self, score: Callable[[Found], Cost], run: Run) -> None:
        self.score, self._run = score, run
        self.solution: Found | None = None
        self.value: Cost = math.inf

    def offer(self, solution: Found | None) -> bool:
        """Keep the solution if it is valid and better, and say whether it was."""
        if solution is None or (value := self.score(solution)) >= self.value:
            return False
        self.solution, self.value = solution, value
        self._run.report(value, None, lambda: solution)
        return True

    def relaxed(self, run: Run) -> Run:
        """The run for a relaxation with the same values. Its valid solutions are only reported."""
        return run.relaxed(Incumbent(self.score, self._run).offer)

    def meets(self, bound: Cost | None) -> bool:
        """Whether a bound shows that its part holds nothing better."""
        return bound is not None and (bound >= self.value or same_cost(bound, self.value))

    def outcome(self, bound: Cost | None) -> Outcome:
        if self.solution is not None and self.meets(bound):
            return Outcome(self.solution, self.value, proven=True)
        return Outcome(self.solution, bound)
