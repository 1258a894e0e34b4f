"""The branch, cut and price of capacitated trees, on the loads that were found in the rows."""

import math
from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from treemip.models.core.costs import RELATIVE_TOLERANCE
from treemip.models.core.errors import Stopped
from treemip.models.core.types import Cost, IntArray
from treemip.solvers.side_constraints.plugins import Relaxator
from treemip.solvers.side_constraints.state import State
from treemip.solvers.side_constraints.structures.loads import Loads

_MOST_CANCELLED = 20  # times the value; beyond it, the tolerance of the load search would matter


class LoadSearch(Relaxator):
    """It has one turn, which lasts while its best tree costs no more in the model than there."""

    needs = (Loads,)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._first = state.guide  # before the engine's tree takes its place

    def bounds(self) -> Generator[float, None, None]:
        from treemip.solvers.capacitated.primal import Primal
        from treemip.solvers.capacitated.search import solve_loads

        state, self._loads = self.state, Loads.of(self.problem)
        self._value, self._bound, self._reports = -math.inf, -math.inf, 0
        self._own_time = self.run.share(self.parameters.load_share)
        run = replace(self.run.relaxed(self._take), listener=self._follow)
        best = self._first if state.solutions.best_arcs is None else state.solutions.best_arcs
        start = None if best is None else np.flatnonzero(np.isin(self._loads.arcs, best))
        with suppress(Stopped):
            if state.prove:
                self._follow(None, solve_loads(self._loads.problem, run, start)[1])
            else:
                Primal(self._loads.problem, run).begin(start)
        yield self._bound

    def _take(self, arcs: IntArray) -> None:
        loads, state = self._loads, self.state
        tree = np.concatenate([loads.arcs[arcs], loads.fixed])
        self._value = loads.offset + loads.problem.cost(arcs)
        state.solutions.offer(tree, must=True)
        state.guide = None if self._is_tight() else tree

    def _follow(self, _: Cost | None, bound: Cost | None) -> None:
        if bound is None:
            return
        value = bound + self._loads.offset
        if bound > _MOST_CANCELLED * abs(value):
            value -= RELATIVE_TOLERANCE * bound
        self._bound = max(self._bound, value)
        self.state.raise_bound(value)
        self._reports += 1
        has_had_enough = self._own_time.expired() or self._reports > self.parameters.load_bounds
        if self.state.finished or (has_had_enough and not self._is_tight()):
            raise Stopped

    def _is_tight(self) -> bool:
        return self._value == -math.inf or self.state.solutions.best.meets(self._value)
