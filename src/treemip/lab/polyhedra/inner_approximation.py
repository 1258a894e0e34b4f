"""The vertices and facets of an oracle's polyhedron, by the convex hull method (Lassez and Lassez).

It takes the hull of some points, and adds a point beyond each facet that is not valid. The hull of
a random part of the vertices has far too many facets, so it starts from a point near each tree.
That suits a relaxation that is much like the hull of the trees.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from treemip.lab.polyhedra import library
from treemip.lab.polyhedra.affine import AffineHull, null_space
from treemip.lab.polyhedra.vectors import (
    Hull,
    IntegerMatrix,
    Oracle,
    Point,
    Row,
    homogeneous,
    inner,
)
from treemip.models.core.costs import Exact
from treemip.solvers.core.run import Run

_DEAR = 100  # the cost of an edge to keep off; it affects only the speed


def point_near(oracle: Oracle, tree: Sequence[Exact], dominant: bool, run: Run) -> Point:
    """A point that keeps to the edges of a tree, or of another point, if it can."""
    point = oracle.minimum([(1 if dominant else -1) if x else _DEAR for x in tree], run)
    assert point is not None
    return point


def hull_from_inside(
    oracle: Oracle,
    span: AffineHull,
    dominant: bool,
    trees: Iterable[Point],
    run: Run,
    on_point: Callable[[Point], None] = lambda point: None,
) -> Hull:
    """`on_point` is given each point as it is found, and so every vertex."""
    points: set[Point] = set()
    valid: set[Row] = set()

    def add(point: Point) -> None:
        if point not in points:
            points.add(point)
            on_point(point)

    for tree in trees:
        add(point_near(oracle, tree, dominant, run))
    normals = [] if dominant else null_space(map(homogeneous, points), oracle.size + 1)
    for point in span.points:  # those that the others need for the full dimension
        if not points or any(inner(normal, (*point, 1)) for normal in normals):
            add(point)
    while True:
        hull, known = library.hull(list(points), dominant, run), len(points)
        rows = IntegerMatrix([facet.normal for facet in hull.facets], oracle.size + 1)
        is_left = np.ones(len(hull.facets), dtype=bool)
        for place, facet in enumerate(hull.facets):
            if not is_left[place] or facet in valid:
                continue
            lowest = oracle.minimum(facet.factors, run)
            assert lowest is not None
            if facet.slack(lowest) >= 0:
                valid.add(facet)
            else:
                add(lowest)
                is_left &= rows @ homogeneous(lowest) >= 0
        if len(points) == known:
            return hull
