"""Finding a facet that cuts off a point, with no hull: the target cuts of Buchheim et al. (2008).

A point x is held as the ray through (x, 1), a direction d as (d, 0), and a row `a @ x >= b` as
(a, -b). The valid rows then form a cone, whose extreme rays are the facets. An LP over a section
of that cone finds one, and the oracle adds points until the LP's row is valid.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array

from treemip.lab.polyhedra import library
from treemip.lab.polyhedra.affine import AffineHull, null_space
from treemip.lab.polyhedra.vectors import Integers, Oracle, Row, homogeneous, inner, unit
from treemip.models.core.costs import Exact
from treemip.models.core.errors import SolverError
from treemip.models.core.types import FloatArray
from treemip.solvers.core.run import Run
from treemip.solvers.lp.highs import WARM_SIMPLEX, Highs
from treemip.solvers.lp.program import Program, Rows

_BOX = 1e6  # on the LP's columns: with free ones, a basic solution need not be a vertex
_TIGHT = 1e-9  # it only picks the points to try


class Separator:
    """For an oracle's polytope or its dominant, with the affine hull of that."""

    def __init__(self, oracle: Oracle, hull: AffineHull, dominant: bool, run: Run) -> None:
        self._oracle, self._dominant, self._run = oracle, dominant, run
        self._free, self._points = hull.free, list(hull.points)
        width = len(self._free) + 1
        self._rays = [unit(width, place) for place in range(width - 1 if dominant else 0)]
        self._rays += map(self._ray, hull.points)
        self._matrix = np.array(list(map(_floats, self._rays)))
        box = np.full(width, _BOX)
        self._lp = Highs(Program.linear(np.zeros(width), -box, box), run, WARM_SIMPLEX)
        self._lp.add_rows(Rows.of(csr_array(self._matrix), 0, np.inf))
        self._lp.add_rows(Rows.of(csr_array(self._matrix.sum(axis=0)[None]), 1, 1))

    def cutting_facet(self, point: Sequence[Exact]) -> Row | None:
        """None if the point is inside. It must lie in the affine hull."""
        target = self._ray(point)
        while row := self._facet_of_known_points(target):
            lowest = self._oracle.minimum(row.factors, self._run)
            assert lowest is not None
            if row.slack(lowest) >= 0:
                return row
            self._points.append(lowest)
            self._rays.append(self._ray(lowest))
            self._matrix = np.vstack([self._matrix, _floats(self._rays[-1])])
            self._lp.add_rows(Rows.of(csr_array(self._matrix[-1:]), 0, np.inf))
        return None

    def _facet_of_known_points(self, target: Integers) -> Row | None:
        """The floats suggest the rays that the facet holds. If they are wrong, take the hull."""
        width, tight = len(target), self._tight_rays(target)
        if len(normals := null_space(tight, width)) == 1:
            for normal in (normals[0], tuple(-value for value in normals[0])):
                if inner(normal, target) < 0 and all(inner(normal, r) >= 0 for r in self._rays):
                    return self._row(normal)
        if library.is_in_cone(target, tight + self._rays[:width], self._run):
            return None
        points = [tuple(point[place] for place in self._free) for point in self._points]
        for facet in library.hull(points, self._dominant, self._run).facets:
            if inner(facet.normal, target) < 0:
                return self._row(facet.normal)
        return None

    def _tight_rays(self, target: Integers) -> list[Integers]:
        self._lp.set_costs(_floats(target))
        with suppress(SolverError):
            if solved := self._lp.solve_lp():
                tight = self._matrix @ solved[0] <= _TIGHT * np.abs(solved[0]).max()
                return [self._rays[place] for place in np.flatnonzero(tight)]
        return []

    def _ray(self, point: Sequence[Exact]) -> Integers:
        return homogeneous([point[place] for place in self._free])

    def _row(self, normal: Integers) -> Row:
        factors = dict(zip(self._free, normal, strict=False))
        return Row(tuple(factors.get(place, 0) for place in range(self._oracle.size)), -normal[-1])


def _floats(ray: Integers) -> FloatArray:
    largest = max(map(abs, ray))
    return np.array([value / largest for value in ray])
