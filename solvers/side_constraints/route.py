"""Variants with limits on edges, degrees or spending, which no Steiner graph expresses."""

import math
from dataclasses import replace

import numpy as np

from treemip.models.core.errors import Infeasible, Stopped
from treemip.models.core.transformation import SideRow, Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.models.steiner.node_values import labels_of
from treemip.models.steiner.steiner_tree import restate
from treemip.models.steiner.terminal_problem import TerminalProblem
from treemip.models.steiner.variant import Variant
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.degrees.spanning import is_spanning, narrow_by_penalties
from treemip.solvers.prizes.route import in_own_terms, solve_variant
from treemip.solvers.steiner.calls import bound_of, by_engine, by_first_stage

_ORDERED_STARTS = 64  # the rows that break symmetry are dense, so only the first starts get one
_MOST_ORDERING_TERMS = 10**6  # in all those rows


def branch_and_cut(problem: TerminalProblem, run: Run) -> Outcome:
    """An optimal tree; or, when stopped, the best tree so far and a valid bound.

    The engine goes first, without the limits: its tree often obeys them, and always gives a bound.
    """
    return in_own_terms(
        problem, solve_exactly(problem.variant(), run.reporting(problem.from_variant_value))
    )


def solve_exactly(variant: Variant, run: Run) -> Outcome:
    if not variant.conditions.has_limits:
        return solve_variant(variant, run, by_engine)
    _require_room_for_dead_ends(variant)
    best = Incumbent(variant.score, run)
    best.offer(variant.best_lone_node())
    best.offer(run.warm_start)
    bound: Cost = 0
    if is_spanning(variant):
        variant, bound = narrow_by_penalties(variant, best, run)
    if not bound and not best.meets(bound):
        bound = _solve_without_limits(variant, best.relaxed(run.share(0.4)), best)
    if not best.meets(bound) and not run.expired():
        run.report(bound=bound)
        bound = _search(variant, bound, best, run)
    if bound == math.inf:
        names = {"max_edges", "max_degree", "budget"} & variant.conditions.as_options(
            variant.network
        ).keys()
        raise Infeasible(f"no tree meets all the conditions within {' and '.join(sorted(names))}")
    return best.outcome(bound)


def _require_room_for_dead_ends(variant: Variant) -> None:
    """A path has two ends. The LP is slow to see that, since it must go through many cuts."""
    limits, count = variant.conditions.max_degree, variant.network.node_count
    if limits is None or limits.max(initial=0) > 2:
        return
    tails, heads, _ = variant.arcs()
    nodes, neighbours = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    only = np.full(count, -1)  # each node's neighbour, if it has just one
    only[nodes] = neighbours
    only[nodes[only[nodes] != neighbours]] = -1
    ends = labels_of(variant.network, variant.terminals[only[variant.terminals] >= 0])
    if len(ends) > 2:
        raise Infeasible(
            f"max_degree asks for a path, but {ends[0]!r}, {ends[1]!r} and {ends[2]!r} "
            "have one neighbour each"
        )


def _solve_without_limits(variant: Variant, run: Run, best: Incumbent[Tree]) -> Cost:
    try:
        relaxed = solve_variant(variant.without_limits(), run, by_first_stage)
        best.offer(tree := relaxed.solution)
        if tree and best.score(tree) < math.inf and not relaxed.proven:  # the limits may not bind
            relaxed = solve_variant(variant.without_limits(), run, by_engine)
            best.offer(relaxed.solution)
    except Stopped:
        return 0
    bound = bound_of(variant, relaxed)
    on_cost = [budget for budget in variant.conditions.budgets if budget.attribute is None]
    if variant.prizes is None and not all(budget.allows(bound) for budget in on_cost):
        raise Infeasible(f"every tree costs {bound} or more, above the budget {on_cost[0].limit}")
    return bound


def _search(variant: Variant, bound: Cost, best: Incumbent[Tree], run: Run) -> Cost:
    # These load SciPy, which a tree that meets its limits at once does without.
    from treemip.solvers.degrees.growth import grow_within_degrees
    from treemip.solvers.side_constraints.transformed import solve_with_rows

    limits, served = variant.conditions.max_degree, best.solution and is_spanning(variant)
    if limits is not None and limits.min() <= 2 and not served:
        best.offer(grow_within_degrees(variant, limits, run))  # local moves rarely find a path
    if run.expired():
        return bound
    starts = None
    if variant.is_undirected and not (len(variant.terminals) or variant.conditions.groups):
        # A tree with no prize is no better than a lone node.
        starts = np.argsort(-variant.prize_values, kind="stable")[
            : np.count_nonzero(variant.prize_values)
        ]
        starts = starts if variant.starts is None else starts[np.isin(starts, variant.starts)]
        variant = replace(variant, starts=starts)
    transformation = restate(variant, directed=True)
    if starts is not None and not run.expired():
        rows = (*transformation.side_rows, *_first_prize_is_start(transformation, starts))
        transformation = replace(transformation, side_rows=rows)
    return solve_with_rows(transformation, best, bound, run)


def _first_prize_is_start(transformation: Transformation, starts: IntArray) -> list[SideRow]:
    """If the tree holds one of the starts, it does not start at a later one."""
    network = transformation.steiner.network
    from_root = np.flatnonzero(network.tails == transformation.steiner.root_id)
    rows, count = [], min(_ORDERED_STARTS, _MOST_ORDERING_TERMS // max(len(starts), 1))
    for place, start in enumerate(starts[:count].tolist()):
        arcs = np.concatenate([np.flatnonzero(network.heads == start), from_root[place + 1 :]])
        rows.append(SideRow("first_prize_is_start", arcs, np.ones(len(arcs)), upper=1))
    return rows
