"""Steiner, prize-collecting and spanning trees with limits on distances, as distance problems."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from treemip.models.arborescence.problem import SpanningArborescence
from treemip.models.core.costs import EXACT_IN_FLOATS, total
from treemip.models.core.errors import Infeasible, InputError, Stopped
from treemip.models.core.subtree import search_from
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.models.steiner.restate import Layering
from treemip.models.steiner.steiner_tree import restate
from treemip.models.steiner.terminal_problem import TerminalProblem
from treemip.models.steiner.variant import Variant
from treemip.solvers.arborescence.spans import on_span
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.core.screening import require_exact_floats, require_reachable
from treemip.solvers.distances.problem import DistanceProblem
from treemip.solvers.distances.search import DistanceSearch
from treemip.solvers.prizes.route import in_own_terms, solve_variant
from treemip.solvers.steiner.calls import bound_of, by_engine, by_first_stage

_RELAXED_SHARE = 0.3  # of the time, at most, for the problem without its limits
_LIMITS = {"max_distance", "max_depth", "max_edges", "max_degree", "budget"}


def for_terminals(problem: TerminalProblem, run: Run) -> Outcome:
    found = solve_within_distances(problem.variant(), run.reporting(problem.from_variant_value))
    return in_own_terms(problem, found)


def for_spanning(problem: SpanningArborescence, run: Run) -> Outcome:
    span = problem.span
    require_reachable(problem.to_steiner())
    found = solve_within_distances(span.variant(), on_span(span, run))
    return replace(
        found,
        solution=found.solution and span.tree(found.solution.edges, found.solution.root),
        bound=None if found.bound is None or found.proven else span.original_value(found.bound),
    )


def solve_within_distances(variant: Variant, run: Run) -> Outcome:
    """An optimal tree; or, when stopped, the best tree so far and a valid bound.

    After a first tree, the engine solves the problem without its limits, which may not bind.
    """
    transformation = restate(replace(variant, prizes=None), directed=True, layering=Layering.NONE)
    require_reachable(transformation)
    network, prizes = transformation.steiner.network, variant.prize_values
    require_exact_floats(network)
    if prizes.dtype.kind == "i" and network.integral and total(prizes) > EXACT_IN_FLOATS / 2:
        raise InputError(
            "the prizes add up to more than 2**52, where this method is no longer exact; "
            "scale them down, or give them as floats to accept rounding"
        )
    order = np.argsort(network.heads, kind="stable")
    problem, offset = _distance_problem(variant, transformation, order), transformation.offset
    integral = network.integral and prizes.dtype.kind == "i"

    def own_value(value: Cost) -> Cost:
        return offset + (math.ceil(value - 2**-10) if integral else value)

    def own_tree(arcs: IntArray) -> Tree:
        tree: Tree = transformation.undo(Tree(order[arcs], problem.root))
        return tree

    def arcs_of(tree: Tree) -> IntArray:
        usable = np.flatnonzero(np.isin(np.asarray(transformation.origin), [-1, *tree.edges]))
        parents = search_from(network, usable.tolist(), problem.root)
        return np.argsort(order)[[arc for _, arc in parents.values()]]

    def accepts(arcs: IntArray) -> bool:
        return variant.score(own_tree(arcs)) < math.inf

    search = DistanceSearch(problem, run.reporting(own_value, own_tree), accepts)
    best = search.primal.best
    search.primal.begin(None if run.warm_start is None else arcs_of(run.warm_start))
    relaxed = variant.without_limits_or_depth()
    share = Incumbent(variant.score, run).relaxed(run.share(_RELAXED_SHARE))
    for solve in (by_first_stage, by_engine) if best.value > 0 and not run.expired() else ():
        with suppress(Stopped):
            found = solve_variant(relaxed, share, solve)
            fits = found.solution is not None and variant.score(found.solution) < math.inf
            if fits:
                best.offer(arcs_of(found.solution))
            if fits and found.proven:
                return Outcome(found.solution, None, proven=True)
            search.take_bound(bound_of(variant, found) - offset)
            if not fits:
                break
    search.solve()
    if search.bound == math.inf:
        names = variant.conditions.as_options(variant.network).keys() & _LIMITS
        raise Infeasible(f"no tree meets all the conditions within {' and '.join(sorted(names))}")
    tree = None if best.solution is None else own_tree(best.solution)
    proven = search.bound >= best.value
    return Outcome(tree, None if proven else own_value(search.bound), proven)


def _distance_problem(
    variant: Variant, transformation: Transformation, order: IntArray
) -> DistanceProblem:
    """Its arcs are the transformation's in that order. The variant's nodes keep their ids."""
    network, (root, *terminals) = (
        transformation.steiner.network,
        transformation.steiner.required_ids,
    )
    required, prizes = np.zeros(network.node_count, dtype=bool), np.zeros(network.node_count)
    required[terminals], prizes[: variant.network.node_count] = True, variant.prize_values
    prizes[root] = prizes[terminals] = 0
    lengths, limits = zip(*(each.in_integers() for each in transformation.distances), strict=True)
    rows = [row for row in transformation.each_side_row() if not row.implied]
    starts = np.cumsum([0, *(len(row.edges) for row in rows)])
    values = np.concatenate([[], *(row.coefficients for row in rows)])
    columns = np.argsort(order)[np.concatenate([order[:0], *(row.edges for row in rows)])]
    matrix = csr_array((values, columns, starts), shape=(len(rows), len(order)))
    matrix.sum_duplicates()
    return DistanceProblem(
        int(root),
        network.tails[order],
        network.heads[order],
        network.costs[order].astype(np.float64),
        prizes,
        required,
        np.column_stack(lengths)[order],
        np.tile(limits, (network.node_count, 1)),
        matrix,
        np.array([row.upper for row in rows], dtype=np.float64),
    )
