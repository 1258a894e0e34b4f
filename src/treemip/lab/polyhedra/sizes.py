"""The sizes past which a question about polyhedra is refused at once."""

import math

from treemip.lab.polyhedra.space import Space
from treemip.models.core.limits import require_at_most
from treemip.solvers.core.run import Run

MOST_COORDINATES = 100
MOST_EDGE_SETS = 2**21
# Past these two a hull is unlikely to end, so it needs a time limit.
MOST_DIMENSIONS, MOST_TREES = 20, 5000
MOST_DIMENSIONS_UNDER_A_TIME_LIMIT = 30
_SMALLER = "take a smaller graph"


def require_few_coordinates(space: Space) -> None:
    require_at_most(space.size, MOST_COORDINATES, f"{space.noun}s in a polyhedron", _SMALLER)


def require_listable_trees(space: Space) -> None:
    """They are sought among the sets of fewer edges than there are nodes."""
    edges, nodes = space.network.edge_count, space.network.node_count
    sets = sum(math.comb(edges, size) for size in range(min(nodes, edges + 1)))
    require_at_most(sets, MOST_EDGE_SETS, "sets of edges that may be trees", _SMALLER)


def require_few_edges(space: Space) -> None:
    most = MOST_DIMENSIONS_UNDER_A_TIME_LIMIT
    require_at_most(space.size, most, f"{space.noun}s in a question about all costs", _SMALLER)


def require_small_hull(dimensions: int, run: Run, trees: int = 0) -> None:
    what = "dimensions of a hull"
    require_at_most(dimensions, MOST_DIMENSIONS_UNDER_A_TIME_LIMIT, what, _SMALLER)
    if run.deadline == math.inf:
        way_out = f"{_SMALLER}, or give a time_limit"
        require_at_most(dimensions, MOST_DIMENSIONS, what, way_out)
        require_at_most(trees, MOST_TREES, "trees in a hull", way_out)
