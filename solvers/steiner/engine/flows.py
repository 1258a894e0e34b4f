"""The LP of the multi-commodity flow model, solved by ADMM."""

import math

from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import Commodities, Dual, FlowModel, Instance
from treemip.solvers.steiner.engine.primal import search_support
from treemip.solvers.steiner.engine.reductions import Report
from treemip.solvers.steiner.engine.root_lp import ROUNDING_NOISE, RootLp
from treemip.solvers.steiner.engine.threads import Background

_MEMORY = 2**28  # bytes
_LEAST_BYTES = 900  # per edge
_MARGIN = 1.7  # the size of a commodity's region, beside the dual ascent's sets
# With fewer of the edges undecided, reductions and a smaller LP pay; sooner if the bound is slow.
_RESTART_SHARE, _SLOW_RESTART_SHARE = 0.4, 0.8
_ITERATIONS = 20  # between two choices of the step sizes
_EARLY_BOUNDS = 4  # the root's first bounds rise fast, and are worth taking more often
# The bound is slow, or has stalled, if so many rounds have closed only this share of the gap.
_SLOW, _STALL = (2, 0.5), (2, 0.15)


def plan_flows(instance: Instance, dual: Dual) -> Commodities | None:
    """None if the model would be too large."""
    if instance.edge_count * _LEAST_BYTES > _MEMORY:
        return None
    commodities = Commodities(instance, dual, _MARGIN)
    return commodities if commodities.bytes < _MEMORY else None


def root_work(instance: Instance, commodities: Commodities) -> int:
    """About what the root's LP takes."""
    return 600 * instance.edge_count + 400 * commodities.edge_blocks


class FlowLp(RootLp):
    model: FlowModel

    def __init__(
        self, instance: Instance, model: FlowModel, background: Background, run: Run, report: Report
    ) -> None:
        super().__init__(instance, run, report)
        self.model, self._background = model, background

    def solve_root(self, until: float = math.inf) -> bool:
        instance, model, bounds = self._instance, self.model, self._root_bounds
        while not self._over() and instance.work < until:
            if not 0 < len(bounds) < _EARLY_BOUNDS:
                model.iterate(_ITERATIONS)
            model.iterate(_ITERATIONS)
            self._seek_tree()
            bounds.append(model.price() + instance.fixed_cost)
            instance.raise_lower(bounds[-1])
            self._background.collect()
            if stalled := self._stalled(bounds, *_STALL):
                self._search_support()
            self._report()
            if self._over() or stalled or model.live_share() < self._restart_share():
                return True
        return False

    def _seek_tree(self) -> None:
        if self._over():
            return
        turn = len(self._root_bounds)
        rounding = self.model.rounding(ROUNDING_NOISE * (turn % 2))
        support = self.model.support() if turn % 4 == 0 else None

        def step(instance: Instance) -> None:
            rounding.offer_to(instance)
            if support:
                search_support(instance, support)

        self._background.start(step)

    def _restart_share(self) -> float:
        return _SLOW_RESTART_SHARE if self._stalled(self._root_bounds, *_SLOW) else _RESTART_SHARE

    def root_bound(self) -> Dual:
        return self.model.chained_dual()
