"""How a Steiner algorithm is applied to a bounded-diameter tree."""

from functools import partial

import numpy as np

from treemip.models.core.costs import RELATIVE_TOLERANCE, same_cost
from treemip.models.core.errors import Stopped, TooLargeError
from treemip.models.core.transformation import Transformation
from treemip.models.core.types import Cost
from treemip.models.diameter.centres import find_centres
from treemip.models.diameter.layered import MAX_LAYERED_ARCS, layered_graph
from treemip.models.diameter.problem import BoundedDiameterTree
from treemip.solvers.core.hub import HubSolver
from treemip.solvers.core.root_penalty import with_root_penalty
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.core.screening import require_exact_floats
from treemip.solvers.diameter.heuristic import LevelTree, annealed, first_tree, restarted
from treemip.solvers.diameter.screening import screen, with_tree
from treemip.solvers.diameter.sorted_graph import SortedGraph

_RESTARTS = 8  # from the centres with the least bounds
_TOLERANCE = 4 * RELATIVE_TOLERANCE  # a Steiner algorithm's doubt covers the centre's penalty too


def via_hub(problem: BoundedDiameterTree, run: Run, solve: HubSolver) -> Outcome:
    """Find a good tree, and give `solve` the part of the layered graph that may beat it."""
    graph = SortedGraph(problem)
    if (tree := graph.minimum_tree_if_feasible()) is not None:
        return Outcome(tree, proven=True)
    centres = find_centres(graph.network, graph.diameter, run.expired)
    require_exact_floats(graph.network)
    bound = graph.cost(graph.spanning_forest)
    run.report(bound=bound + graph.offset)
    best = first_tree(graph, centres[0], run)
    if best.cost <= bound:
        return _outcome(graph, best, bound)

    screened = screen(graph, centres, best.cost, run)
    if screened is not None:
        better = restarted(graph, best, screened.centres[:_RESTARTS], run)
        if better.cost < best.cost:
            best, screened = better, screen(graph, screened.centres, better.cost, run) or screened
        bound = max(bound, screened.bounds.min(initial=best.cost).item())
        run.report(best.cost + graph.offset, bound + graph.offset, partial(graph.tree, best.edges))
    if best.cost <= bound or run.expired():
        return _outcome(graph, best, bound)

    layers = [graph.network.arcs()] * graph.depth
    if screened is not None:
        centres, layers = with_tree(graph, screened, best)
    try:
        layered = layered_graph(graph.network, graph.diameter, centres, layers)
    except TooLargeError:
        reason = f"no proof was sought, as the layered graph has over {MAX_LAYERED_ARCS:,} arcs"
        best = annealed(graph, best, run, effort=4)
        return _outcome(graph, best, bound, Outcome(message=reason))
    try:
        watched = run.reporting(graph.given_cost, lambda tree: graph.tree(tree.edges))
        found = solve(_with_penalised_centres(layered, graph, best), watched)
    except Stopped:
        return _outcome(graph, best, bound)
    return _outcome(graph, best, bound, found)


def _with_penalised_centres(
    layered: Transformation, graph: SortedGraph, best: LevelTree
) -> Transformation:
    """Charge for each centre just enough that a second one cannot pay.

    A forest with k centres costs at least the minimum spanning tree less k - 1 of its dearest
    edges. The hub's general charge is far higher, which weakens bounds and blurs fractional costs.
    """
    steiner, spanning = layered.steiner, graph.spanning_forest
    saving = best.cost - graph.cost(spanning[:-1])
    penalty = saving + 1 if steiner.integral else saving * 1.125
    return with_root_penalty(layered, penalty)


def _outcome(
    graph: SortedGraph, best: LevelTree, bound: Cost, found: Outcome | None = None
) -> Outcome:
    """The better tree and the better bound of ours and the Steiner algorithm's."""
    found = found or Outcome()
    edges = min([best.edges, *([found.solution.edges] if found.solution else [])], key=graph.cost)
    cost = graph.cost(edges)
    bound = bound if found.bound is None else max(bound, found.bound)
    if graph.network.integral:
        bound = int(np.ceil(bound))
    proven = found.proven or bound >= cost or same_cost(bound, cost, _TOLERANCE)
    bound_left = None if proven else bound + graph.offset
    return Outcome(graph.tree(edges), bound_left, proven, found.message, details=found.details)
