"""Applying a Steiner algorithm to a problem with prizes whose tree may lie anywhere.

An artificial root with a penalty above any tree's cost makes the bounds weak and rounds fractional
costs. So the most promising nodes are first tried as roots, and ruled out. What is left gets an
artificial root whose arcs cost just enough, which the best tree so far tells.
"""

from dataclasses import replace
from functools import partial
from heapq import heappop, heappush

import numpy as np

from treemip.models.core.costs import total
from treemip.models.core.errors import Infeasible, Stopped
from treemip.models.core.subtree import search_from
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.models.steiner.copies import Copies
from treemip.models.steiner.steiner_tree import restate
from treemip.models.steiner.variant import Variant
from treemip.solvers.core.hub import HubSolver
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.root_penalty import less_penalty, penalised
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.prizes.rooted import solve_rooted
from treemip.solvers.steiner.calls import bound_of, solve_restated

_MAX_ROOTS = 6  # the rest is solved at once, unless this many roots are expected to settle it


def solve_unrooted(variant: Variant, run: Run, solve: HubSolver) -> Outcome:
    best, rest, starts = Incumbent(variant.score, run), variant, _promising_starts(variant)
    best.offer(variant.best_lone_node())
    best.offer(run.warm_start)
    bounds: list[Cost] = []  # on the trees from each root tried
    lost: Cost = 0  # a bound on the rest
    cut_short: dict[int, Variant] = {}
    try:
        for tried in range(_MAX_ROOTS):
            if not len(starts) or best.meets(lost) or (tried and run.expired()):
                break
            if tried and not _few_roots_settle(rest, starts, best.value - lost, _MAX_ROOTS - tried):
                break
            rooted, rest = rest.rooted_at(int(starts[0])), _ruling_out(rest, int(starts[0]), run)
            starts, lost = _promising_starts(rest), _lost_prizes(rest)
            last = not len(starts) or 2 * lost > total(variant.prize_values)
            share = run if last else run.share(0.5)
            others = min([*bounds, best.value, lost if len(starts) else best.value])
            bounds.append(_try_root(rooted, _capped(share, others), solve, best))
            if share.expired():
                cut_short[tried] = rooted
        if len(starts) and not best.meets(lost):
            if best.solution is None:
                return solve_restated(
                    replace(variant, starts=_promising_starts(variant)), run, solve
                )
            lost = max(
                lost,
                _solve_rest(rest, starts, _capped(run, min([*bounds, best.value])), solve, best),
            )
        for tried, rooted in cut_short.items():
            if not best.meets(bounds[tried]) and not run.expired():
                bounds[tried] = max(bounds[tried], _try_root(rooted, run.costs_only(), solve, best))
    except Stopped:
        pass
    bound = min([*bounds, lost if len(starts) else best.value])
    if best.solution is None and bound == best.value:
        raise Infeasible("no single tree holds all the terminals and a node of each group")
    return best.outcome(bound)


def _capped(run: Run, others: Cost) -> Run:
    """A run for some of the trees, where the others are known to cost at least so much."""

    def listener(cost: Cost | None, bound: Cost | None) -> None:
        run.report(cost, None if bound is None else min(bound, others))

    return replace(run.costs_only(), listener=run.listener and listener)


def _promising_starts(variant: Variant) -> IntArray:
    """Nodes of which each tree that can beat a lone node starts at one, the best prizes first."""
    starts = np.arange(variant.network.node_count) if variant.starts is None else variant.starts
    if variant.is_undirected:
        needed = min(
            variant.conditions.groups, key=len, default=np.flatnonzero(variant.prize_values)
        )
        starts = np.intersect1d(starts, needed)
    return starts[np.argsort(-variant.prize_values[starts], kind="stable")]


def _few_roots_settle(variant: Variant, starts: IntArray, missing: Cost, count: int) -> bool:
    enough_prizes = variant.is_undirected and total(variant.prize_values[starts[:count]]) >= missing
    return len(starts) <= count or enough_prizes


def _try_root(rooted: Variant, run: Run, solve: HubSolver, best: Incumbent[Tree]) -> Cost:
    try:
        outcome = solve_rooted(rooted, run, solve)
    except Infeasible:
        return float("inf")
    except Stopped:
        return 0
    best.offer(outcome.solution)
    return bound_of(rooted, outcome)


def _ruling_out(variant: Variant, root: int, run: Run) -> Variant:
    """The problem that is left once the trees from the root are done with."""
    if variant.is_reducible:
        return variant.without_nodes(_drawn_to(variant, root, run.share(0.2)))
    starts = np.arange(variant.network.node_count) if variant.starts is None else variant.starts
    return replace(variant, starts=starts[starts != root])


def _lost_prizes(variant: Variant) -> Cost:
    """The prizes of the nodes that are ruled out."""
    if variant.starts is None or not variant.is_reducible:
        return 0
    return total(np.delete(variant.prize_values, variant.starts))


def _drawn_to(variant: Variant, root: int, run: Run) -> IntArray:
    """Nodes such that a tree that holds one can grow to the root at no loss.

    Each has a path from the root on which the prizes collected so far always cover the costs.
    """
    tails, heads, edges = variant.arcs()
    order = np.argsort(tails, kind="stable")
    first = tails[order].searchsorted(np.arange(variant.network.node_count + 1)).tolist()
    heads, costs = heads[order], variant.network.costs[edges[order]]
    gains = (variant.prize_values - variant.node_costs).tolist()
    drawn = np.zeros(variant.network.node_count, dtype=bool)
    credit = np.full(variant.network.node_count, -1, dtype=np.result_type(costs, *gains[:1]))
    queue = [(0, root)]
    while queue:
        debt, node = heappop(queue)
        if drawn[node]:
            continue
        drawn[node] = True
        if run.expired():
            break
        span = slice(first[node], first[node + 1])
        left = gains[node] - debt - costs[span]
        better = (left >= 0) & (left > credit[heads[span]])
        credit[heads[span][better]] = left[better]
        for entry in zip((-left[better]).tolist(), heads[span][better].tolist(), strict=True):
            heappush(queue, entry)
    return np.flatnonzero(drawn)


def _solve_rest(
    variant: Variant, starts: IntArray, run: Run, solve: HubSolver, best: Incumbent[Tree]
) -> Cost:
    """A bound on the trees from the starts. The best of them, if better, goes to `best`.

    Each tree of a forest pays a penalty. If that is the best value, two trees never beat one. If it
    is the best profit, only trees with a greater profit are built, and the penalty is raised again.
    """
    bound: Cost = 0
    while not best.meets(bound) and not run.expired():
        profit = total(variant.prize_values) - best.value
        optional = not (len(variant.terminals) or variant.conditions.groups)
        by_profit = optional and 0 <= profit < best.value
        penalty = profit if by_profit else best.value
        forests = _with_penalties(
            variant.with_group(starts) if optional and not by_profit else variant, starts, penalty
        )
        tree_of = partial(_best_tree_of, variant, forests)
        watched = best.relaxed(run).reporting(less_penalty(penalty, best), tree_of)
        try:
            outcome = solve(restate(forests), watched)
        except Infeasible:  # each tree needs a node that has been ruled out
            return float("inf")
        bound = max(bound, bound_of(forests, outcome) - penalty)
        if not best.offer(tree_of(outcome.solution)):
            break
    return bound


def _with_penalties(variant: Variant, starts: IntArray, penalty: Cost) -> Variant:
    """A digraph of the arcs, and then of arcs from a new root to the starts."""
    (tails, heads, edges), root = variant.arcs(), variant.network.node_count
    graph = Copies(np.arange(root), tails, heads, variant.network.costs[edges], edges)
    network = penalised(graph.with_nodes(1)[0].with_arcs(root, starts).network(), root, penalty)
    conditions = replace(variant.conditions, node_costs=np.append(variant.node_costs, 0))
    terminals = np.append(variant.terminals, root)
    return Variant(network, terminals, root, conditions, np.append(variant.prize_values, 0))


def _best_tree_of(variant: Variant, forests: Variant, forest: Tree | None) -> Tree | None:
    if forest is None or not len(forest.edges):
        return None
    network, root, edges = forests.network, variant.network.node_count, variant.arcs()[2]
    parents = search_from(network, forest.edges.tolist(), root)
    start_of: dict[int, int] = {}
    profits = dict.fromkeys((node for node in parents if parents[node][0] == root), 0.0)
    gains = (variant.prize_values - variant.node_costs).tolist()
    for node, (parent, arc) in parents.items():
        start_of[node] = start_of.get(parent, node)
        profits[start_of[node]] += gains[node] - (0 if parent == root else network.costs[arc])
    start = max(profits, key=profits.__getitem__)
    arcs = [arc for node, (_, arc) in parents.items() if start_of[node] == start != node]
    return Tree(edges[arcs], start)
