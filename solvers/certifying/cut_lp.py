"""The LP whose duals make a leaf. Its columns are the arcs, and then the nodes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from treemip.models.core.types import FloatArray, IntArray
from treemip.solvers.certifying.bounds import Bound
from treemip.solvers.certifying.steps import Hill, Leaf
from treemip.solvers.lp.connectivity import ConnectivitySeparator, CutSet
from treemip.solvers.lp.cut_pool import CutPool
from treemip.solvers.lp.program import Rows
from treemip.solvers.lp.warm_lp import WarmLp

_LP_VALUE = 2.0**17  # what the goal is worth in the LP, far above HiGHS's absolute tolerances
_VIOLATION = 1e-5
_CREEP = 1e-4  # of capacity on each arc, which favours short rows
_TREE_SHARE = 0.5  # of the optimal tree in the point that is separated first
_STARTING_MEMBERS = 200_000  # about the most nodes in all starting rows; fewer start weaker
_PATIENCE = 6  # solves for which a row may have no dual
_STEEPEST_EDGE = {"simplex_dual_edge_weight_strategy": -1}  # dearer steps, but fewer on long paths


class CutLp:
    """The first rows make a node's column the sum of its entering arcs, and their duals go unused.

    Each later one is `terms >= lower`, tagged with its kind and with what the certificate calls it.
    """

    def __init__(self, start: Bound) -> None:
        goal, run, guide = start.task.goal, start.task.run, start.task.guide
        self.arcs = arcs = start.task.arcs
        self.arc_count, count = len(arcs.ids), arcs.node_count
        self._unit = max(goal.bound, float(goal.scale) * (goal.bound == 1)) / _LP_VALUE
        self._connectivity = ConnectivitySeparator(
            count,
            arcs.root,
            arcs.tails,
            arcs.heads,
            np.arange(self.arc_count),
            run,
            first_node=self.arc_count,
            nested=1,
            creep=_CREEP,
        )
        self._entered = np.unique(arcs.heads, return_index=True)
        self._pool = self._balances_and_limits()
        columns = np.concatenate([start.native.reduced() == 0, np.ones(count, dtype=bool)])
        columns[guide] = True
        costs = np.append(arcs.costs / self._unit, [0] * count)
        self._lp = WarmLp(costs, replace(run, solver_options={}), _STEEPEST_EDGE, columns)
        self._lp.add_rows(Rows.of(self._sums_less_node(arcs.heads), 0, 0), removable=False)
        self._tree = np.zeros(len(columns))
        self._tree[guide] = self._tree[self.arc_count + arcs.heads[guide]] = 1
        hills = start.leaf().hills
        growth = 1 + sum(len(nodes) for _, nodes, _ in hills) / _STARTING_MEMBERS
        sets = [cut for hill in hills for cut in _some_sets(hill, growth)]
        self._add_cuts(self._connectivity.rows(sets), sets)

    def solve(self, lower: FloatArray, upper: FloatArray) -> tuple[FloatArray | None, FloatArray]:
        """The point and whole duals; or no point, and a multiple of a ray that shows why."""
        lp = self._lp
        if lp.solve(lower, upper):
            return lp.point, np.rint(np.maximum(lp.duals, 0) * lp.removable * self._unit)
        ray = lp.farkas_ray()
        if ray is None or not (ray := ray * lp.removable).any():
            return None, np.zeros(len(lp))
        ray = np.maximum(ray / ray[np.abs(ray).argmax()], 0)
        return None, np.rint(ray * self._unit * _LP_VALUE * 2**20)

    def price(
        self, duals: FloatArray, lower: FloatArray, upper: FloatArray
    ) -> tuple[float, float, IntArray]:
        """The leaf's value; its value if no arcs were missing from the LP; and arcs to add."""
        arcs, count, (entered, firsts) = self.arcs, self.arc_count, self._entered
        taken = self._lp.matrix.T @ duals
        prices = arcs.costs - taken[:count] - taken[count:][arcs.heads]
        prices[upper[:count] == 0] = np.inf
        without = np.where(lower[count:] > 0, np.inf, 0)
        least, least_held = without.copy(), without.copy()
        for values, offered in ((least, prices), (least_held, self._held(prices))):
            values[entered] = np.minimum(without[entered], np.minimum.reduceat(offered, firsts))
        wanted = np.flatnonzero(prices < least_held[arcs.heads])
        constant = float(duals @ self._lp.rows.lower)
        return constant + least.sum(), constant + least_held.sum(), wanted

    def add_arcs(self, arcs: IntArray) -> None:
        self._lp.add_columns(arcs)

    def missing_arcs(self) -> IntArray:
        return np.flatnonzero(~self._lp.active)

    def separate(self, point: FloatArray, upper: FloatArray) -> bool:
        """Add rows that the point breaks, and say whether there were any."""
        lp, connectivity, count = self._lp, self._connectivity, self.arc_count
        lp.purge(_PATIENCE)
        point, usable = np.clip(point, 0, 1), lp.active & (upper > 0)
        from_pool = self._pool.separate(lp, point, _VIOLATION)
        # Where the LP has no gap, only cuts that the optimal tree crosses once have a dual.
        mixed = point + _TREE_SHARE * (self._tree - point)
        sinks = np.flatnonzero(mixed[count:] > 1 - _VIOLATION)
        sets = connectivity.sets(mixed, sinks, _VIOLATION, usable)
        if self._add_cuts(*connectivity.violated(sets, point)):
            return True
        sinks = np.flatnonzero(point[count:] > 1 - _VIOLATION)
        cuts = connectivity.separate(point, sinks, _VIOLATION, usable)
        return self._add_cuts(*cuts) or from_pool > 0

    def leaf(self, duals: FloatArray) -> Leaf:
        leaf = Leaf()
        for row in np.flatnonzero(duals).tolist():
            (kind, what), multiple = self._lp.tags[row], int(duals[row])
            if kind == "cut":
                leaf.hills.append((what[1], what[0], np.array([multiple], dtype=object)))
            else:
                (leaf.balances if kind == "balance" else leaf.limits).append((what, multiple))
        return leaf

    def _held(self, prices: FloatArray) -> FloatArray:
        return np.where(self._lp.active[: self.arc_count], prices, np.inf)

    def _sums_less_node(self, ends: IntArray) -> Any:
        count, nodes = self.arc_count, self.arcs.node_count
        sums = csr_array((np.ones(count), (ends, np.arange(count))), (nodes, count))
        return hstack([sums, -eye_array(nodes)], "csr")

    def _balances_and_limits(self) -> CutPool:
        """The rows other than cuts. They too are added when violated."""
        arcs, limits = self.arcs, self.arcs.statement.limits
        inner = np.setdiff1d(np.arange(arcs.node_count), arcs.statement.terminals)
        starts = np.cumsum([0, *(len(weights) for weights, _ in limits)])
        terms = np.array([term for weights, _ in limits for term in weights.items()], np.int64)
        edges, weights = terms.reshape(-1, 2).T
        shape = len(limits), len(arcs.statement.edges)
        by_arc = csr_array((-1.0 * weights, edges, starts), shape)[:, arcs.edges]
        limit_rows = hstack([by_arc, csr_array((len(limits), arcs.node_count))], "csr")
        rows = vstack([self._sums_less_node(arcs.tails)[inner], limit_rows], "csr")
        sides = np.append(np.zeros(len(inner)), [-most for _, most in limits])
        tags = [("balance", node) for node in inner.tolist()]
        tags += [("limit", limit) for limit in range(len(limits))]
        pool = CutPool(rows.shape[1])
        pool.add_rows(Rows.of(rows, sides, np.inf), tags, removable=False)
        return pool

    def _add_cuts(self, rows: Rows, sets: Sequence[CutSet]) -> bool:
        return bool(self._lp.add_rows(rows, [("cut", each) for each in sets]))


def _some_sets(hill: Hill, growth: float) -> list[CutSet]:
    """Of a hill's cuts, those that are so many times the size of the last one taken."""
    sink, nodes, rises = hill
    sets, least, place = [], 2.0, np.argmax(nodes == sink)
    for start in np.flatnonzero(rises[: place + 1])[::-1].tolist():
        if len(nodes) - start >= least:
            sets.append((nodes[start:], sink))
            least = (len(nodes) - start) * growth
    return sets
