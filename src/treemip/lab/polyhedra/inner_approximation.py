"""The vertices and facets of an oracle's polyhedron, by the convex hull method (Lassez and Lassez).

It takes the hull of some points, and adds a point beyond each facet that is not valid. The hull of
a random part of the vertices has far too many facets, so it starts from a point near each tree.
That suits a relaxation that is much like the hull of the trees.
"""

from collections.abc import Iterable, Iterator, Sequence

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


class InnerApproximation:
    """`hull` is the polyhedron's own once `points` has been read to its end."""

    def __init__(self, oracle: Oracle, span: AffineHull, dominant: bool, run: Run) -> None:
        self._oracle, self._span, self._dominant, self._run = oracle, span, dominant, run
        self.hull = Hull([], [])

    def points(self, trees: Iterable[Point]) -> Iterator[Point]:
        """Points of the polyhedron, among them all its vertices."""
        oracle, run, size = self._oracle, self._run, self._oracle.size
        points: set[Point] = set()
        for tree in trees:
            if (point := point_near(oracle, tree, self._dominant, run)) not in points:
                points.add(point)
                yield point
        for point in self._spanning(points):
            points.add(point)
            yield point
        valid: set[Row] = set()
        while True:
            self.hull, known = library.hull(list(points), self._dominant, run), len(points)
            normals = IntegerMatrix([facet.normal for facet in self.hull.facets], size + 1)
            is_left = np.ones(len(self.hull.facets), dtype=bool)
            for place, facet in enumerate(self.hull.facets):
                if not is_left[place] or facet in valid:
                    continue
                lowest = oracle.minimum(facet.factors, run)
                assert lowest is not None
                if facet.slack(lowest) >= 0:
                    valid.add(facet)
                    continue
                points.add(lowest)
                is_left &= normals @ homogeneous(lowest) >= 0
                yield lowest
            if len(points) == known:
                return

    def _spanning(self, points: set[Point]) -> list[Point]:
        """What the points lack for the polyhedron's dimension."""
        if self._dominant:
            return [] if points else self._span.points
        normals = null_space(map(homogeneous, points), self._oracle.size + 1)
        return [p for p in self._span.points if any(inner(n, (*p, 1)) for n in normals)]
