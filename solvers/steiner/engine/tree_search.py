"""Depth-first branch and bound on an LP relaxation.

The LPs are solved roughly. The model derives each bound itself, in integers.
"""

import math
from abc import ABC, abstractmethod

from treemip.solvers.core.branch_and_bound import NodeQueue, has_stalled
from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import Domain, Dual, Instance, Multipliers, Relaxation
from treemip.solvers.steiner.engine.primal import search_within
from treemip.solvers.steiner.engine.reductions import Report, finished

NOISE = 0.2  # in every other rounding of a point


class TreeSearch(ABC):
    """The instance's graph must not change while this is in use."""

    model: Relaxation

    def __init__(self, instance: Instance, run: Run, report: Report) -> None:
        self._instance, self._run, self._report = instance, run, report
        self._root_bounds: list[int] = []
        self._waiting: NodeQueue[int, Domain] = NodeQueue(capacity=0)
        self._nodes = 0

    @abstractmethod
    def solve_root(self, until: float = math.inf) -> bool:
        """Raise the root's bound until the work done reaches `until`.

        Return whether the root is done: its bound has stalled, or the graph is worth reducing.
        """

    @abstractmethod
    def root_bound(self) -> Dual | Multipliers:
        """The LP's dual solution before any branching, for the dynamic programmes."""

    @abstractmethod
    def _solve_node(self) -> int:
        """The bound in the model's domain."""

    def branch(self, until: float = math.inf) -> None:
        """Search depth first, or go on doing so, until the work done reaches `until`."""
        instance, waiting = self._instance, self._waiting
        if not self._nodes and not waiting:
            self._split(instance.lower)
        while not self._over():
            instance.raise_lower(int(waiting.bound) if waiting else instance.upper)
            self._report()
            if not waiting or instance.work >= until:
                return
            bound, domain = waiting.pop()
            if not self._prunes(bound):
                self.model.enter(domain)
                if not self._prunes(bound := max(bound, self._explore())):
                    self._split(bound)

    def _explore(self) -> int:
        self._nodes += 1
        bound = self._solve_node()
        if not self._prunes(bound) and not self._over():
            self.model.round(NOISE * (self._nodes % 2))
            if self._nodes % 32 == 0:
                self._search_support()
        return bound

    def _split(self, bound: int) -> None:
        column = self.model.branching_column()
        if column < 0:  # no node has a choice of parents, so one tree is left at most
            self._instance.adopt(self.model.open_edges(), 0)
        else:
            for used in (False, True):
                self._waiting.push(bound, self.model.child(column, used))

    def _search_support(self) -> None:
        if not self._over():
            edges = {*self.model.support(), *self._instance.elite_edges(2)}
            search_within(self._instance, sorted(edges), 1)

    def _over(self) -> bool:
        return finished(self._instance) or self._run.expired()

    def _prunes(self, bound: int) -> bool:
        return bound > self._instance.upper - self._instance.step

    def _stalled(self, bounds: list[int], rounds: int, share: float) -> bool:
        return has_stalled(bounds, rounds, share, self._instance.upper)
