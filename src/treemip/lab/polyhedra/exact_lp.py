"""One LP under many objectives, each optimum proved in rational arithmetic.

HiGHS suggests a point and duals. Where they make no proof, an exact simplex method takes over.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy

import numpy as np

from treemip.lab.exact import checks
from treemip.lab.exact.rational_lp import ExactRow, RationalLp, Terms, dot
from treemip.lab.exact.recovery import duals_near, points_near
from treemip.lab.exact.refinement import in_floats
from treemip.lab.polyhedra import library
from treemip.lab.polyhedra.vectors import Point, coprime, homogeneous
from treemip.models.core.costs import Exact
from treemip.models.core.errors import SolverError
from treemip.solvers.core.run import Run
from treemip.solvers.lp.highs import Highs

Separate = Callable[[Point, Run], list[ExactRow]]  # some violated rows, if there are any


class ExactLp:
    """The rows and bounds of `lp`, and the rows that `separators` find. Its costs play no part."""

    def __init__(self, lp: RationalLp, separators: Sequence[Separate] = ()) -> None:
        self._lp, self._separators = copy(lp), separators
        self._lp.rows, self._is_plainly_empty = list(lp.rows), checks.has_empty_range(lp)
        self._integer_rows = [half for row in bounds_and_rows(lp) for half in _one_sided(row)]
        self._feasible: set[Point] = set()
        self._highs: tuple[Run, Highs] | None = None

    def with_rows(self, *rows: ExactRow) -> "ExactLp":
        """Another LP, which shares no state with this one."""
        narrower = ExactLp(self._lp, self._separators)
        narrower._add(list(rows))
        return narrower

    def minimum(self, costs: Terms, run: Run) -> Point | None:
        """A cheapest point, or None if there is none. Raises Unbounded or Stopped."""
        self._lp.costs = costs
        dense = [costs.get(column, 0) for column in range(len(self._lp.bounds))]
        while not self._is_plainly_empty:
            run.stop_if_expired()
            point = None
            with suppress(SolverError, OverflowError):
                point = self._proved_guess(dense, run)
            if point is None:
                point = library.minimum(coprime(dense), self._integer_rows, run)
            if point is None or point in self._feasible:
                return point
            if rows := [row for separate in self._separators for row in separate(point, run)]:
                self._add(rows)
            else:
                self._feasible.add(point)
                return point
        return None

    def _add(self, rows: list[ExactRow]) -> None:
        self._lp.rows += rows
        self._integer_rows += [half for row in rows for half in _one_sided(row)]
        self._highs = None

    def _proved_guess(self, costs: list[Exact], run: Run) -> Point | None:
        lp = self._lp
        if self._highs is None or self._highs[0] is not run:
            self._highs = run, in_floats(lp, run)
        highs = self._highs[1]
        highs.set_costs(np.array(costs, np.float64))
        if not (solved := highs.solve_lp()):
            return None
        floats, duals = solved[0].tolist(), solved[1].tolist()
        point = next(filter(self._obeys_rows, map(tuple, points_near(lp, floats, run))), None)
        if point is None:
            return None
        bounds = (checks.dual_value(lp, each) for each in duals_near(lp, duals, floats, 1, run))
        return point if dot(lp.costs, point) in bounds else None

    def _obeys_rows(self, point: Point) -> bool:
        """In integers, which are many times as fast as fractions."""
        if point in self._feasible:
            return True
        *scaled, denominator = homogeneous(point)
        return all(
            sum([factor * scaled[column] for column, factor in terms.items()]) >= side * denominator
            for terms, side in self._integer_rows
        )


def bounds_and_rows(lp: RationalLp) -> list[ExactRow]:
    return [*(ExactRow({column: 1}, ends) for column, ends in enumerate(lp.bounds)), *lp.rows]


def _one_sided(row: ExactRow) -> Iterator[tuple[dict[int, int], int]]:
    """Each side as `terms @ x >= side`."""
    for sign, side in zip((1, -1), row.sides, strict=True):
        if side is not None:
            *factors, last = (sign * value for value in coprime([*row.terms.values(), side]))
            yield dict(zip(row.terms, factors, strict=True)), last
