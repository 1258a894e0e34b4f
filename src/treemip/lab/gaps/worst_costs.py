"""Choosing costs by an LP, to make a fractional point as cheap as can be beside a stronger bound.

For a point x, it minimises c @ x over the costs c with which the stronger bound is at least 1. Each
point s of the stronger side says c @ s >= 1, and is added when the costs so far make it too cheap.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

import numpy as np
from scipy.sparse import csr_array

from treemip.instances.supports import supports
from treemip.lab.studies.measuring import OPTIMUM, Optimum, Settings, Target
from treemip.models.core.errors import Stopped
from treemip.models.core.network import Network
from treemip.models.core.types import FloatArray, IntArray
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.run import DEFAULT_SOLVER, Run
from treemip.solvers.core.table import find_method
from treemip.solvers.dispatch import solve_problem
from treemip.solvers.lp.highs import WARM_SIMPLEX, Highs
from treemip.solvers.lp.program import Program, Rows

_NO_GAIN = 1e-6
_LARGEST_COST = 10**4  # costs with no common denominator below this are rounded to its parts


@dataclass(frozen=True)
class WorstCosts:
    """Its instances are only proposals, which the search then measures as it does any other."""

    stronger: Target | Optimum
    weaker: Target
    run: Run
    settings: Settings

    def designed(self, seed: int, most_nodes: int, directed: bool | None) -> Iterator[SteinerTree]:
        rng = Random(seed)
        for number, support in enumerate(supports(seed, most_nodes), 1):
            ones = np.ones(len(support.tails), dtype=np.int64)
            for one_way in [directed] if directed is not None else rng.sample([True, False], 2):
                network = Network.from_arrays(support.tails, support.heads, ones, directed=one_way)
                problem = SteinerTree(network, support.terminals, 0, name=f"designed-{number}")
                yield self._repriced(problem, ones / support.paths) or problem

    def applied_to(self, problem: SteinerTree) -> SteinerTree | None:
        """The instance with the best costs for the weaker side's optimal point."""
        point = self._point(problem, self.weaker)
        return None if point is None else self._repriced(problem, point)

    def _repriced(self, problem: SteinerTree, point: FloatArray) -> SteinerTree | None:
        """None if no costs make a gap. Trees are quickly found, and rule out most points."""
        count, quiet = len(point), self._own_run()
        program = Program.linear(point, np.zeros(count), np.full(count, np.inf))
        lp, costs = Highs(program, quiet, WARM_SIMPLEX), np.zeros(count)
        with suppress(Stopped):
            rivals = [] if isinstance(self.stronger, Optimum) else [self.stronger]
            for side in (OPTIMUM, *rivals):
                while (rival := self._point(_with_costs(problem, costs), side)) is not None:
                    if costs @ rival >= 1 - _NO_GAIN or not rival.any():
                        break
                    lp.add_rows(Rows.of(csr_array(rival[None]), 1, np.inf))
                    solved = lp.solve_lp()
                    if solved is None or point @ solved[0] >= 1 - _NO_GAIN:
                        return None
                    if np.array_equal(costs, np.maximum(solved[0], 0)):
                        break
                    costs = np.maximum(solved[0], 0)
            self.run.stop_if_expired()
            return _with_costs(problem, _as_integers(costs)) if costs.any() else None
        return None

    def _point(self, problem: SteinerTree, side: Target | Optimum) -> FloatArray | None:
        """A side's optimal point by edge, if it has one."""
        count = problem.network.edge_count
        if isinstance(side, Optimum):
            tree = solve_problem(problem, "auto", self._own_run()).solution
            return None if tree is None else np.isin(np.arange(count), tree.edges).astype(float)
        if isinstance(side, str) and not find_method(side).is_formulation:
            return None
        from treemip.lab.relaxation.relax import relax_within

        artificial_root = self.settings.artificial_root and isinstance(side, str)
        with suppress(Exception):  # the search meets the same fault, and reports it
            lp = relax_within(self.run, problem, side, artificial_root, explicit=False)
            if lp._selected is not None and lp._graph is not None and lp._graph.problem is problem:
                edges = np.array(lp._graph.origin) + 1
                return np.bincount(edges, np.array(lp._selected), count + 1)[1:].astype(float)
        return None

    def _own_run(self) -> Run:
        return replace(self.run, solver=DEFAULT_SOLVER, solver_options={})


def _with_costs(problem: SteinerTree, costs: FloatArray | IntArray) -> SteinerTree:
    network = replace(problem.network, costs=costs, edge_data=None)
    return SteinerTree(network, problem.terminals, problem.root, name=problem.name)


def _as_integers(costs: FloatArray) -> IntArray:
    costs = costs / costs.max()
    fractions = [Fraction(cost).limit_denominator(_LARGEST_COST) for cost in costs.tolist()]
    common = min(_LARGEST_COST, math.lcm(*(each.denominator for each in fractions)))
    return np.array(np.rint(costs * common), dtype=np.int64)
