"""The vertices and facets of an oracle's polyhedron, by outer approximation (Benson, 1998).

It starts from a simplex that holds the polyhedron, and cuts off with a facet each vertex that lies
outside. That suits a polyhedron with few facets and many vertices, such as a box with cuts.
"""

from collections.abc import Callable

import numpy as np

from treemip.lab.polyhedra import library
from treemip.lab.polyhedra.affine import AffineHull, null_space
from treemip.lab.polyhedra.separation import Separator
from treemip.lab.polyhedra.vectors import (
    Hull,
    IntegerMatrix,
    Integers,
    Oracle,
    Row,
    dehomogenised,
    homogeneous,
    inner,
    unit,
)
from treemip.solvers.core.run import Run


def hull_from_outside(
    oracle: Oracle,
    span: AffineHull,
    dominant: bool,
    run: Run,
    on_row: Callable[[Row], None] = lambda row: None,
) -> Hull:
    """`on_row` is given each valid row as it is found, and so every facet."""
    size, separator = oracle.size, Separator(oracle, span, dominant, run)
    equations = [row for equation in span.equations for row in (equation, equation.reversed())]
    simplex = [_supporting(oracle, unit(size, place), run) for place in range(size)]
    simplex += [] if dominant else [_supporting(oracle, (-1,) * size, run)]
    for row in simplex:
        on_row(row)
    cuts: list[Row] = []
    inside: set[Integers] = set()
    while True:
        rows = equations + simplex + sorted(cuts)
        vertices, known = library.vertices(rows, run), len(cuts)
        normals = IntegerMatrix([row.normal for row in rows], size + 1)
        points, is_left = IntegerMatrix(vertices, size + 1), np.ones(len(vertices), dtype=bool)
        for place, vertex in enumerate(vertices):
            if not is_left[place] or vertex in inside:
                continue
            # These costs are least at the vertex alone, so the oracle gives it if it is inside.
            tight = (rows[row].factors for row in np.flatnonzero(normals @ vertex == 0))
            lowest = oracle.minimum(list(map(sum, zip(*tight, strict=True))), run)
            assert lowest is not None
            inside.add(homogeneous(lowest))
            if vertex not in inside:
                facet = separator.cutting_facet(dehomogenised(vertex))
                assert facet is not None
                on_row(facet)
                cuts.append(span.plainest(facet))
                is_left &= points @ facet.normal >= 0
        if len(cuts) == known:
            break

    def is_facet(row: Row) -> bool:
        face = (vertices[place] for place in np.flatnonzero(points @ row.normal == 0))
        return dominant or len(null_space(face, size + 1)) == len(span.equations) + 1

    return Hull(list(map(dehomogenised, vertices)), cuts + list(filter(is_facet, simplex)))


def _supporting(oracle: Oracle, factors: Integers, run: Run) -> Row:
    lowest = oracle.minimum(factors, run)
    assert lowest is not None
    return Row.of(factors, inner(factors, lowest))
