"""Branch and cut on the directed cut model.

First-order steps solve the LPs, roughly; HiGHS is called only where the last digits decide.
"""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from treemip.solvers.core.branch_and_bound import NodeQueue
from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import CutModel, Domain, Dual, Instance, Multipliers
from treemip.solvers.steiner.engine.reductions import Report
from treemip.solvers.steiner.engine.root_lp import ROUNDING_NOISE, RootLp

if TYPE_CHECKING:
    from treemip.solvers.steiner.engine.simplex import Simplex

_RESTART_SHARE = 0.6  # of the edges; with fewer undecided, reductions and a smaller LP pay
_STEP_SHARE = 0.6  # the first-order steps get this much of the work that all else takes
# The least violation that is worth a row.
_ROOT_VIOLATION, _NODE_VIOLATION, _EXACT_VIOLATION = 0.005, 0.02, 2e-4


class BranchAndCut(RootLp):
    model: CutModel

    def __init__(
        self, instance: Instance, dual: Dual, previous: CutModel | None, run: Run, report: Report
    ) -> None:
        super().__init__(instance, run, report)
        self.model = CutModel(instance, dual, previous)
        self._waiting: NodeQueue[int, Domain] = NodeQueue(capacity=0)
        self._work_mark = instance.work
        self._new_rows = self._nodes = 0

    def solve_root(self, until: float = math.inf) -> bool:
        instance, model, bounds = self._instance, self.model, self._root_bounds
        while not self._over() and instance.work < until:
            bounds.append(self._step(_ROOT_VIOLATION))
            instance.raise_lower(bounds[-1])
            if len(bounds) % 2 == 0 and not self._over():
                model.rounding(ROUNDING_NOISE * (len(bounds) % 4 == 0)).offer_to(self._instance)
            stalled = self._stalled(bounds, 8, 0.03) or (
                self._new_rows < 3 and self._stalled(bounds, 2, 0.01)
            )
            if len(bounds) % 12 == 6 or stalled:
                self._search_support()
            self._report()
            if self._over() or stalled or model.live_share() < _RESTART_SHARE:
                return True
            model.purge(patience=1)
            self._new_rows = model.separate(_ROOT_VIOLATION)
        return False

    def root_bound(self) -> Multipliers:
        return Multipliers(self.model)

    def branch(self, until: float = math.inf) -> None:
        """Search depth first, or go on doing so, until the work done reaches `until`."""
        instance, waiting = self._instance, self._waiting
        if not self._nodes and not waiting:
            self._split(instance.lower)
        while not self._over():
            instance.raise_lower(int(waiting.bound) if waiting else instance.upper)
            self._report()
            if not waiting or instance.work >= until:
                self.model.stop_separating()  # which frees the threads
                return
            bound, domain = waiting.pop()
            if not self._prunes(bound):
                self.model.enter(domain)
                if not self._prunes(bound := max(bound, self._explore())):
                    self._split(bound)

    def _explore(self) -> int:
        self._nodes += 1
        bound = self._cut_node(exact=False)
        if self._prunes(bound) or self._over():
            return bound
        self.model.rounding(ROUNDING_NOISE * (self._nodes % 2)).offer_to(self._instance)
        if self._nodes % 32 == 0:
            self._search_support()
        # Near an integral point, only the simplex method has the digits to close the gap.
        if not self._prunes(bound) and self.model.fractionality() < 0.02:
            bound = max(bound, self._cut_node(exact=True))
            self.model.rounding(0).offer_to(self._instance)
        return bound

    def _cut_node(self, exact: bool) -> int:
        bounds: list[int] = []
        while True:
            bounds.append(self._pivot() if exact else self._step(_NODE_VIOLATION))
            if self._prunes(bounds[-1]) or self._over() or self._stalled(bounds, 2, 0.35):
                return max(bounds)
            self.model.purge(patience=5)
            if not self.model.separate(_EXACT_VIOLATION if exact else _NODE_VIOLATION) and exact:
                return max(bounds)

    def _split(self, bound: int) -> None:
        column = self.model.branching_column()
        if column < 0:  # no node has a choice of parents, so one tree is left at most
            self._instance.adopt(self.model.open_edges(), 0)
        else:
            for used in (False, True):
                self._waiting.push(bound, self.model.child(column, used))

    def _step(self, violation: float) -> int:
        self.model.take_steps(int(_STEP_SHARE * (self._instance.work - self._work_mark)))
        self._work_mark = self._instance.work
        self.model.start_separating(violation)
        return self.model.price() + self._instance.fixed_cost

    def _pivot(self) -> int:
        return self._simplex.solve() + self._instance.fixed_cost

    @cached_property
    def _simplex(self) -> "Simplex":
        from treemip.solvers.steiner.engine.simplex import Simplex

        return Simplex(self.model, self._run)

    def _prunes(self, bound: int) -> bool:
        return bound > self._instance.upper - self._instance.step
