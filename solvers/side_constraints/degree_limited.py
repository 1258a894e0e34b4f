"""Spanning arborescences with limits on degrees."""

from dataclasses import replace

import numpy as np

from treemip.models.arborescence.problem import SpanningArborescence
from treemip.solvers.arborescence.edmonds import edmonds
from treemip.solvers.arborescence.spans import on_span
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.core.screening import require_exact_floats
from treemip.solvers.side_constraints.route import solve_exactly


def degree_limited(problem: SpanningArborescence, run: Run) -> Outcome:
    """An optimal tree; or, when stopped, the best tree so far and a valid bound.

    Edmonds' algorithm goes first, without the limits. If its tree obeys them, its certificate
    stands. Otherwise the search with side rows takes over.
    """
    free, network, span = edmonds(problem, run), problem.network, problem.span
    ends = np.concatenate([network.tails[free.solution.edges], network.heads[free.solution.edges]])
    degrees, limits = np.bincount(ends, minlength=network.node_count), problem.degree_limits
    if limits is None or np.all(degrees <= limits):
        return free
    steiner, way_back = span.as_steiner_tree(), span.original_value
    require_exact_floats(steiner.network)
    found = solve_exactly(steiner.variant(), on_span(span, run))
    return replace(
        found,
        solution=found.solution and span.tree(found.solution.edges, found.solution.root),
        bound=None if found.bound is None or found.proven else way_back(found.bound),
    )
