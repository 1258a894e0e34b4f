"""The engine on the problem without its rows, which may not bind at all."""

import math
from collections.abc import Generator
from functools import cached_property

import numpy as np

from treemip.models.core.types import BoolArray, FloatArray, IntArray
from treemip.solvers.core.hub import HubSolver
from treemip.solvers.native._steiner import ArcGraph
from treemip.solvers.side_constraints.engine_trees import cheapest_tree, engine_work
from treemip.solvers.side_constraints.lp.duals import Dual
from treemip.solvers.side_constraints.plugins import Relaxator
from treemip.solvers.side_constraints.problem import SideProblem
from treemip.solvers.side_constraints.solutions import Solutions
from treemip.solvers.steiner.calls import by_engine, by_first_stage


class Engine(Relaxator):
    def bounds(self) -> Generator[float, None, None]:
        state, multipliers = self.state, self._forced_edges[1]
        state.multipliers = multipliers
        if state.prove and not len(self.problem.rows) and not self.problem.lazy_rows:
            yield self.attempt(multipliers, by_engine, share=1)
            return
        bound = self.attempt(multipliers)
        fits = state.relaxed_trees and not broken_rows(self.problem, state.relaxed_trees[-1]).any()
        if state.prove and fits and bound >= state.bound and not state.finished:
            bound = max(bound, self.attempt(multipliers, by_engine, share=0.5))
        yield bound

    def attempt(
        self, multipliers: FloatArray, solve: HubSolver = by_first_stage, share: float = 0.25
    ) -> float:
        """Offer the tree that is cheapest under the multipliers, and return their bound."""
        problem, state, best = self.problem, self.state, self.state.solutions.best
        dual = Dual.by_side_rows(problem, self._graph, multipliers)
        costs = dual.arc_costs(problem.domain)
        costs[(dual.net[problem.arcs] == 0) & np.isfinite(costs)] = 0
        rest, run = dual.apart_from_tree(problem.domain), self.run.silent()
        is_long = solve is by_engine or not len(problem.rows)
        if self.run.listener and is_long and math.isfinite(rest):
            # Its trees are only reported, so that watching does not change the search.
            offer = Solutions(problem, state.solutions.best.value, self.run).offer
            run = self.run.relaxed(offer).reporting(lambda v: min(v + rest, best.value))
        bound, arcs = cheapest_tree(problem, costs, solve, run.share(share), self._forced_edges[0])
        state.spend(engine_work(problem))
        state.raise_bound(bound := bound if math.isinf(bound) else bound + rest)
        if arcs is not None:
            state.relaxed_trees.append(arcs)
            state.guide = arcs
            state.solutions.offer(arcs)
        return bound

    @cached_property
    def _graph(self) -> ArcGraph:
        return self.problem.graph(self.run)

    @cached_property
    def _forced_edges(self) -> tuple[IntArray, FloatArray]:
        """The arcs of rows that ask for an edge either way, and multipliers that make it free."""
        problem, rows = self.problem, self.problem.rows
        multipliers = np.zeros(len(rows))
        pairs = np.flatnonzero(np.diff(rows.matrix.indptr) == 2)
        places = rows.matrix.indptr[pairs] + np.arange(2)[:, None]
        arcs, values = rows.matrix.indices[places], rows.matrix.data[places]
        asks = np.where(values[0] > 0, rows.lower[pairs], rows.upper[pairs]) == values[0]
        asks &= (values[0] == values[1]) & (arcs.max(axis=0, initial=0) < problem.arc_count)
        pairs, arcs, values = pairs[asks], arcs[:, asks], values[0, asks]
        ends = problem.tails[arcs], problem.heads[arcs]
        edge = (ends[0][0] == ends[1][1]) & (ends[0][1] == ends[1][0])
        multipliers[pairs[edge]] = (np.maximum(problem.costs[arcs].min(axis=0), 0) / values)[edge]
        return arcs[:, edge].ravel().astype(np.int64), multipliers


def broken_rows(problem: SideProblem, arcs: IntArray) -> BoolArray:
    """Those that the tree misses unless an extra column leaves its cheapest value."""
    point, domain, extras = problem.point_of(arcs), problem.domain, problem.extras
    cheapest = np.where(problem.costs < 0, domain.upper, domain.lower)[extras]
    point[extras] = np.where(np.isfinite(cheapest), cheapest, 0)
    return (problem.rows.excess(point) > 0) & ~problem.rows.implied
