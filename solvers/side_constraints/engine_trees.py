"""The engine as a subroutine: the cheapest tree of a side problem at other costs, rows aside."""

import math
from dataclasses import dataclass

import numpy as np

from treemip.models.core.costs import EXACT_IN_FLOATS, total
from treemip.models.core.disjoint_sets import DisjointSets
from treemip.models.core.errors import Infeasible, Stopped
from treemip.models.core.network import Network
from treemip.models.core.subtree import search_from
from treemip.models.core.types import FloatArray, IntArray
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.hub import HubSolver
from treemip.solvers.core.run import Run
from treemip.solvers.side_constraints.problem import SideProblem

_ONE_WAY_SHARE = 0.3  # of the edges; with more, an undirected tree will hardly respect them all


@dataclass(frozen=True, eq=False)
class WithPrizes:
    """A Steiner problem with no negative cost, whose trees cost `offset` less.

    Node `prized[i]` had arcs below 0. They are raised alike, and the difference is paid unless
    the tree holds the node: it has the new terminal `node_count + i`, as the root has for a price.
    """

    network: Network
    required: IntArray
    arcs: IntArray  # the problem's arcs behind the first ones
    prized: IntArray
    offset: float

    @classmethod
    def of(cls, problem: SideProblem, costs: FloatArray, required: IntArray) -> "WithPrizes":
        arcs, count = np.flatnonzero(np.isfinite(costs)), problem.node_count
        prizes = np.maximum(-problem.least_entering(costs), 0)
        prized = np.setdiff1d(np.flatnonzero(prizes), required)
        sinks, roots = count + np.arange(len(prized)), np.full(len(prized), problem.root)
        heads = problem.heads[arcs]
        ways = np.column_stack([0 * prized, prizes[prized]]).ravel()
        network = Network(
            range(count + len(prized)),
            np.concatenate([problem.tails[arcs], np.column_stack([prized, roots]).ravel()]),
            np.concatenate([heads, sinks.repeat(2)]),
            np.concatenate([costs[arcs] + prizes[heads], ways]),
            True,
        )
        return cls(network, np.concatenate([required, sinks]), arcs, prized, -total(prizes))

    def behind(self, edges: IntArray) -> IntArray:
        """The problem's arcs among these."""
        return self.arcs[edges[edges < len(self.arcs)]]


def engine_work(problem: SideProblem) -> float:
    """About what one of its solves takes, in the scheduler's units."""
    return 2000 + 2 * problem.arc_count


def cheapest_tree(
    problem: SideProblem,
    costs: FloatArray,
    solve: HubSolver,
    run: Run,
    kept: IntArray | None = None,
) -> tuple[float, IntArray | None]:
    """A bound on the trees over the required nodes, and the arcs of one, as far as `solve` gets.

    A banned arc costs infinity. The tree takes the edges of the arcs `kept` if that costs nothing.
    """
    plain = WithPrizes.of(problem, costs, problem.required(problem.domain))
    bound = -math.inf
    if not plain.offset and (edges := _as_edges(problem, costs)) is not None:
        forward, backward = edges
        ends = problem.tails[forward], problem.heads[forward]
        network = Network(range(problem.node_count), *ends, costs[forward], False)

        def oriented(found: IntArray) -> IntArray | None:
            parents = search_from(network, found.tolist(), problem.root)
            found = np.array([edge for _, edge in parents.values()], dtype=np.int64)
            arcs = np.where(ends[1][found] == list(parents), forward[found], backward[found])
            return arcs if np.all(arcs >= 0) else None

        told = run.reporting(undo=lambda tree: oriented(tree.edges))
        bound, found = _solve(network, plain.required, problem.root, solve, told)
        if found is None:
            return bound, None
        if kept is not None and len(kept):
            free = np.flatnonzero(
                (np.isin(forward, kept) | np.isin(backward, kept)) & (network.costs == 0)
            )
            parts = DisjointSets(problem.node_count)
            found = np.array([e for e in [*free, *found] if parts.merge(ends[0][e], ends[1][e])])
        if (arcs := oriented(found)) is not None:
            return bound, arcs
    offset = plain.offset * (1 + 1e-15)
    run = run.reporting(lambda value: value + offset, lambda tree: plain.behind(tree.edges))
    directed, found = _solve(plain.network, plain.required, problem.root, solve, run)
    return max(bound, directed + offset), None if found is None else plain.behind(found)


def _as_edges(problem: SideProblem, costs: FloatArray) -> tuple[IntArray, IntArray] | None:
    """For each pair of neighbours an arc, and the one back or -1; None if their costs differ.

    The engine's best reductions need an undirected graph.
    """
    arcs = np.flatnonzero(np.isfinite(costs))
    tails, heads = problem.tails[arcs], problem.heads[arcs]
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    codes = 2 * (low * problem.node_count + high) + (tails > heads)
    order = np.argsort(codes, kind="stable")
    if np.any(np.diff(codes[order]) == 0):  # of parallel arcs, the cheapest
        order = np.lexsort((costs[arcs], codes))
        order = order[np.diff(codes[order], prepend=-1) > 0]
    arcs, pairs = arcs[order], codes[order] // 2
    firsts = np.flatnonzero(np.diff(pairs, prepend=-1))
    paired = np.append(pairs, -1)[firsts + 1] == pairs[firsts]
    forward, backward = arcs[firsts], np.where(paired, np.append(arcs, -1)[firsts + 1], -1)
    one_way = ~paired & (problem.tails[forward] != problem.root)
    differs = np.any(costs[forward[paired]] != costs[backward[paired]])
    return None if differs or one_way.sum() > _ONE_WAY_SHARE * len(forward) else (forward, backward)


def _solve(
    network: Network, required: IntArray, root: int, solve: HubSolver, run: Run
) -> tuple[float, IntArray | None]:
    costs = network.costs
    if costs.sum() < EXACT_IN_FLOATS and np.all(costs == costs.round()):
        network = Network(
            network.labels, network.tails, network.heads, costs.astype(np.int64), network.directed
        )
    try:
        outcome = solve(SteinerTree(network, required.tolist(), root).to_steiner(), run)
    except Infeasible:
        return math.inf, None
    except Stopped:
        return 0, None
    return outcome.bound or 0, None if outcome.solution is None else outcome.solution.edges
