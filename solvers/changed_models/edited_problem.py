"""A model whose changes are bans, forced parts and new costs, as a problem of its own class.

That problem's own route is often far quicker than the engine on the transformed graph. What it
solves is a relaxation, so it gives a bound, and a tree that usually meets it.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.result import Status
from treemip.models.core.tree import Tree
from treemip.models.core.types import BoolArray, Cost, FloatArray, IntArray
from treemip.models.steiner.node_values import labels_of
from treemip.solvers.changed_models.reading import Reading
from treemip.solvers.core.run import Run
from treemip.solvers.core.table import route_for
from treemip.solvers.dispatch import solve_problem
from treemip.solvers.side_constraints.presolve.first_pass import presolve
from treemip.solvers.side_constraints.registry import PLUGINS
from treemip.solvers.side_constraints.scheduler import Scheduler

_SHARE = 0.8  # of the time; the rest is for finding the model's variables


def solve_as_problem(
    reading: Reading, run: Run, start: IntArray | None
) -> tuple[float, IntArray] | None:
    """A bound in the search's units, and the edges of a tree. None if the changes are others.

    The start and the solutions that are reported are such edges too.
    """
    (_, binding), *others = reading.blocks
    graph, problem = binding.graph, binding.graph.problem
    edit = route_for(problem).edited
    if others or edit is None or graph.origin is None or not isinstance(problem, GraphProblem):
        return None
    if problem.is_hub and not graph.one_root_arc:
        return None
    origins, network, scale = reading.origins(0), problem.network, graph.transformation.scale
    if not (pricing := _new_costs(reading, origins, network.edge_count)) or not (
        parts := _parts(reading, origins, network.edge_count)
    ):
        return None
    (factor, changes), (allowed, forced, nodes) = pricing, parts
    costs = network.costs + scale * changes
    costs = (
        costs.astype(np.int64)
        if network.integral and np.all(costs % 1 == 0) and np.abs(costs).sum() < 2**53
        else costs
    )
    # A banned edge becomes a loop, which no tree uses, so that the edges keep their ids.
    heads = np.where(allowed, network.heads, network.tails)
    try:
        edited = edit(
            problem, replace(network, heads=heads, costs=costs), forced, labels_of(network, nodes)
        )
        if edited is None:
            return None
        rebate = (costs - edited.network.costs)[forced].sum() - graph.transformation.offset

        def in_search_units(value: Cost) -> float:
            return float(reading.problem.offset + factor * (value + rebate) / scale)

        def with_forced(tree: Tree) -> IntArray:
            return np.union1d(tree.edges, forced)

        own = run.reporting(in_search_units, with_forced).share(_SHARE)
        result = solve_problem(edited, "auto", replace(own, warm_start=_if_valid(edited, start)))
    except InputError:  # such as a negative cost
        return None
    if result.status is Status.UNKNOWN:
        return None
    if result.status is Status.INFEASIBLE:
        return math.inf, forced
    bound = -math.inf if result.bound is None else in_search_units(result.bound)
    return bound, with_forced(result.solution)


def _if_valid(problem: GraphProblem, edges: IntArray | None) -> Tree | None:
    if edges is None or not len(edges):
        return None
    with suppress(VerificationError):
        problem.check(tree := Tree(edges))
        return tree
    return None


def _new_costs(
    reading: Reading, origins: IntArray, edge_count: int
) -> tuple[float, FloatArray] | None:
    """The objective as a positive factor times the problem's own, with each edge's cost changed."""
    problem, graph = reading.problem, reading.blocks[0][1].graph
    own, given = (
        np.array(graph.cost, dtype=np.float64)[reading.indices],
        problem.costs[problem.arcs],
    )
    if problem.costs[problem.extras].any():
        return None
    telling = np.flatnonzero((own != 0) & (origins < 0))
    telling = telling if len(telling) else np.flatnonzero((own != 0) & (given > 0))
    factor = float(np.median(given[telling] / own[telling])) if len(telling) else 1.0
    if factor <= 0:
        return None
    changes = np.zeros(edge_count + 1)
    differences = np.where(
        np.isclose(given, factor * own, rtol=1e-14, atol=0), 0, given / factor - own
    )
    changes[origins] = differences
    changes[-1] = 0
    return (factor, changes[:-1]) if np.array_equal(changes[origins], differences) else None


def _parts(
    reading: Reading, origins: IntArray, edge_count: int
) -> tuple[BoolArray, IntArray, IntArray] | None:
    """Which edges are allowed, and the forced edges and nodes. None if the user's rows say more."""
    problem = reading.problem
    presolved = presolve(
        replace(problem, rows=problem.rows.only(reading.from_user)), Scheduler(PLUGINS, Run())
    )
    if presolved is None:
        return None
    rows, domain = presolved.problem.rows, presolved.problem.domain
    owner = reading.node_owners(0)
    forced = set(origins[domain.lower[problem.arcs] > 0].tolist())
    nodes = set(owner[(domain.lower > problem.domain.lower)[problem.nodes]].tolist())
    asks = rows.excess(np.zeros(len(problem.costs))) > 0
    for row, arcs in enumerate(np.split(rows.matrix.indices, rows.matrix.indptr[1:])[:-1]):
        if not asks[row] or arcs.max(initial=0) >= problem.arc_count:
            return None
        if len(edges := set(origins[arcs].tolist())) == 1 and edges != {-1}:
            forced |= edges
        elif len(heads := set(owner[problem.heads[arcs]].tolist())) == 1:
            nodes |= heads
        else:
            return None
    allowed = np.zeros(edge_count + 1, dtype=bool)
    allowed[origins[domain.upper[problem.arcs] > 0]] = True
    allowed[origins[presolved.free_arcs]] = allowed[origins[presolved.paid_arcs]] = True
    forced_edges, forced_nodes = (
        np.array(sorted(ids - {-1}), dtype=np.int64) for ids in (forced, nodes)
    )
    return allowed[:-1], forced_edges, forced_nodes
