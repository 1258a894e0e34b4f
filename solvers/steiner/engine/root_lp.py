"""What the two LP relaxations share. Each derives its bounds itself, in integers."""

import math
from abc import ABC, abstractmethod

from treemip.solvers.core.branch_and_bound import has_stalled
from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import Dual, Instance, Multipliers, Relaxation
from treemip.solvers.steiner.engine.primal import search_support
from treemip.solvers.steiner.engine.reductions import Report, finished

ROUNDING_NOISE = 0.2  # in every other rounding of a point


class RootLp(ABC):
    """The instance's graph must not change while this is in use."""

    model: Relaxation

    def __init__(self, instance: Instance, run: Run, report: Report) -> None:
        self._instance, self._run, self._report = instance, run, report
        self._root_bounds: list[int] = []

    @abstractmethod
    def solve_root(self, until: float = math.inf) -> bool:
        """Raise the bound until the work done reaches `until`.

        Return whether the root is done: its bound has stalled, or the graph is worth reducing.
        """

    @abstractmethod
    def root_bound(self) -> Dual | Multipliers:
        """The dual solution before any branching, for the dynamic programmes."""

    def _search_support(self) -> None:
        if not self._over():
            search_support(self._instance, self.model.support())

    def _over(self) -> bool:
        return finished(self._instance) or self._run.expired()

    def _stalled(self, bounds: list[int], rounds: int, share: float) -> bool:
        return has_stalled(bounds, rounds, share, self._instance.upper)
