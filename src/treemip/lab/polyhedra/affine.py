"""Affine hulls, and the plainest way to write a row among those that are equal on one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from treemip.lab.polyhedra.vectors import Integers, Oracle, Point, Row, coprime, inner, unit
from treemip.models.core.costs import Exact
from treemip.solvers.core.run import Run


@dataclass(frozen=True)
class AffineHull:
    """Affinely independent points that span it, and independent equations that describe it.

    A dominant has no equations and one point, from which the unit rays span it.

    Each equation is the only one with a term at its pivot, which is its last coordinate.
    """

    points: list[Point]
    equations: list[Row]

    @property
    def free(self) -> list[int]:
        """The coordinates that decide the others."""
        pivots = {_pivot(equation.factors) for equation in self.equations}
        return [place for place in range(len(self.points[0])) if place not in pivots]

    def plainest(self, row: Row) -> Row:
        """Equations are added to the row for as long as that takes terms away or shrinks them."""
        best = (*row.factors, row.side)
        equations = [(*equation.factors, equation.side) for equation in self.equations]
        for equation in equations:  # so that equal rows come out alike
            best = _eliminated(best, equation, _pivot(equation[:-1]))
        while True:
            others = [
                _eliminated(best, equation, place)
                for equation in equations
                for place in range(len(row.factors))
                if equation[place] and best[place]
            ]
            if (plainer := min([best, *others], key=_clutter)) == best:
                return Row(best[:-1], best[-1])
            best = plainer


def affine_hull(oracle: Oracle, run: Run, places: Iterable[int] | None = None) -> AffineHull | None:
    """None if there is no point. With `places`, the other coordinates are projected away."""
    if (first := oracle.minimum([0] * oracle.size, run)) is None:
        return None
    points, normals = [first], []
    doubtful = [
        unit(oracle.size, place) for place in (range(oracle.size) if places is None else places)
    ]
    while doubtful:  # these and the `normals` are a basis of what is constant on the points
        normal = doubtful.pop(0)
        for sign in (1, -1):
            point = oracle.minimum([sign * factor for factor in normal], run)
            assert point is not None
            if inner(normal, point) != inner(normal, first):
                step = [new - old for new, old in zip(point, first, strict=True)]
                doubtful = _orthogonal([normal, *doubtful], coprime(step))
                points.append(point)
                break
        else:
            normals.append(normal)
    return AffineHull(points, [Row.of(normal, inner(normal, first)) for normal in normals])


def hull_of_dominant(oracle: Oracle, run: Run) -> AffineHull | None:
    point = oracle.minimum([1] * oracle.size, run)
    return None if point is None else AffineHull([point], [])


def null_space(vectors: Iterable[Integers], size: int) -> list[Integers]:
    """A basis of what is orthogonal to all the vectors."""
    basis = [unit(size, place) for place in range(size)]
    for vector in vectors:
        basis = _orthogonal(basis, vector)
    return basis


def _orthogonal(basis: list[Integers], vector: Integers) -> list[Integers]:
    """A basis of the part that is orthogonal to the vector. The first that is not, goes."""
    extended = [(*each, sum(a * b for a, b in zip(each, vector, strict=True))) for each in basis]
    lost = next((each for each in extended if each[-1]), None)
    if lost is None:
        return basis
    return [_eliminated(each, lost, -1)[:-1] for each in extended if each is not lost]


def _eliminated(vector: Integers, other: Integers, place: int) -> Integers:
    """A positive multiple of the vector, plus the multiple of the other that makes a 0 there."""
    if not vector[place]:
        return vector
    own, theirs = abs(other[place]), vector[place] * (1 if other[place] > 0 else -1)
    return coprime([own * a - theirs * b for a, b in zip(vector, other, strict=True)])


def _pivot(factors: Sequence[Exact]) -> int:
    return max(place for place, factor in enumerate(factors) if factor)


def _clutter(row: Integers) -> tuple[int, int, bool]:
    factors = row[:-1]
    return sum(map(bool, factors)), sum(map(abs, factors)), min(factors) < 0 < max(factors)
