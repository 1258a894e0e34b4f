"""The two ways to put full Steiner trees together: as a graph, and as a hypergraph."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from treemip.models.core.costs import same_cost
from treemip.models.core.errors import Stopped
from treemip.models.core.point_problem import PointTree
from treemip.models.rectilinear.hanan import MAX_GRID_EDGES, grid_edge_count
from treemip.models.rectilinear.problem import RectilinearSteinerTree
from treemip.solvers.core.hub import HubSolver
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.rectilinear.full_trees import FullTrees, full_trees
from treemip.solvers.rectilinear.overlay import untangled
from treemip.solvers.rectilinear.spanning import edge_substitution


def via_hub(problem: RectilinearSteinerTree, run: Run, solve: HubSolver) -> Outcome:
    """Run a Steiner algorithm on the full trees, the escape graph or the Hanan grid."""
    problem.require_free_stations()
    if problem.is_obstructed:
        from treemip.solvers.rectilinear.obstacles import among_obstacles  # which loads SciPy

        return among_obstacles(problem, run, solve)
    problem, points = problem.with_obstacles([]), problem.distinct
    if len(points) < 2:
        return solve(problem.to_steiner(), run)

    def on_graph(_: PointTree) -> Outcome:
        trees = full_trees(points, run) if problem.dimension == 2 else None
        if trees is not None:
            return on_union(trees, run, solve)
        if grid_edge_count(problem.axes) > MAX_GRID_EDGES:
            return Outcome(message="the Hanan grid is too large")
        return solve(problem.to_steiner(), run)

    return _with_fallback(problem, run, on_graph)


def on_union(trees: FullTrees, run: Run, solve: HubSolver) -> Outcome:
    """Run a Steiner algorithm on the graph of the full trees' wires."""
    outcome = solve(trees.union(), run)
    tree = outcome.solution
    if tree is None or run.expired():
        return outcome
    # Two full trees may cross where the union has no node.
    wires = tree.coordinates[tree.edges]
    return replace(outcome, solution=untangled(wires, trees.points, run.expired))


def concatenation(problem: RectilinearSteinerTree, run: Run) -> Outcome:
    """Choose among the full trees by branch and cut, as a spanning tree of a hypergraph."""
    from treemip.solvers.rectilinear.concatenation import concatenate

    def on_hypergraph(start: PointTree) -> Outcome:
        trees = full_trees(problem.distinct, run)
        if trees is None:
            return Outcome(message="there are too many full trees")
        return concatenate(trees, start, run)

    if len(problem.distinct) < 3:
        return edge_substitution(problem, run)
    return _with_fallback(problem, run, on_hypergraph)


def _with_fallback(
    problem: RectilinearSteinerTree, run: Run, search: Callable[[PointTree], Outcome]
) -> Outcome:
    """Edge substitution goes first. It gives the tree or the bound if the search does worse."""
    fallback, outcome = edge_substitution(problem, run), Outcome()
    run.report(fallback.solution.length, fallback.bound, lambda: fallback.solution)
    with suppress(Stopped):
        run.stop_if_expired()
        outcome = search(fallback.solution)
    if _is_proven(outcome):
        return outcome
    if outcome.solution is None or fallback.solution.length < outcome.solution.length:
        message = "; ".join(filter(None, [outcome.message, "the tree is from 'edge-substitution'"]))
        outcome = replace(outcome, solution=fallback.solution, message=message)
    return replace(outcome, bound=max(outcome.bound or 0, fallback.bound or 0))


def _is_proven(outcome: Outcome) -> bool:
    if outcome.solution is None or outcome.bound is None:
        return outcome.proven
    return outcome.proven or same_cost(outcome.bound, outcome.solution.length)
