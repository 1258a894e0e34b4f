"""How a Steiner algorithm is applied to a monotone tree, and the printed reduction."""

from dataclasses import replace

from treemip.models.core.errors import Stopped, TooLargeError
from treemip.models.monotone.graph import monotonic_graph, printed_reduction
from treemip.models.monotone.problem import MonotoneSteinerTree
from treemip.solvers.core.hub import HubSolver, solve_transformed
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.core.table import find_method
from treemip.solvers.monotone.merging import merging

_PASSES = 6  # of the safe reduction; in the plane they halve what the first leaves


def via_hub(problem: MonotoneSteinerTree, run: Run, solve: HubSolver) -> Outcome:
    """The algorithm's outcome on the monotonic graph; the merged tree if it has none as good."""
    merged = merging(problem, run)
    assert merged.bound is not None
    run.report(merged.solution.length, merged.bound, lambda: merged.solution)
    try:
        found = solve(monotonic_graph(problem.goals, should_stop=run.expired, passes=_PASSES), run)
    except Stopped:
        return merged
    except TooLargeError as error:
        return replace(merged, message=f"no proof was sought, as {str(error).partition(';')[0]}")
    trees = [tree for tree in (found.solution, merged.solution) if tree is not None]
    best = min(trees, key=lambda tree: tree.length)
    return replace(found, solution=best, bound=max(found.bound or 0, merged.bound))


def further_reduction_printed(problem: MonotoneSteinerTree, run: Run) -> Outcome:
    """The best tree that is left after the further reduction of section 3, as printed."""
    reduced = monotonic_graph(problem.goals, printed_reduction, run.expired)
    found = solve_transformed(find_method("engine"), reduced, run.silent())
    return Outcome(found.solution, message="this reduction can lose the optimum")
