"""Vectors and rows over the coordinates 0, 1, ..., and what a polyhedron must be able to do."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from treemip.models.core.costs import Exact, plainest
from treemip.models.core.types import IntArray
from treemip.solvers.core.run import Run

Point: TypeAlias = tuple[Exact, ...]
Integers: TypeAlias = tuple[int, ...]


class Row(NamedTuple):
    """`factors @ x >= side`, or an equation where the context says so, in coprime integers."""

    factors: tuple[int, ...]
    side: int

    @classmethod
    def of(cls, factors: Iterable[Exact], side: Exact) -> "Row":
        *scaled, last = coprime([*factors, side])
        return cls(tuple(scaled), last)

    def slack(self, point: Sequence[Exact]) -> Exact:
        return inner(self.factors, point) - self.side

    @property
    def normal(self) -> Integers:
        """Its product with `homogeneous(point)` has the sign of the slack."""
        return *self.factors, -self.side

    def reversed(self) -> "Row":
        return Row(tuple(-factor for factor in self.factors), -self.side)


class Hull(NamedTuple):
    vertices: list[Point]
    facets: list[Row]


class Oracle(Protocol):
    """A polyhedron that is known by its optima. They are exact, and raise Stopped when late."""

    @property
    def size(self) -> int:
        """The number of coordinates."""

    def minimum(self, costs: Sequence[int], run: Run) -> Point | None:
        """A cheapest point, or None if there is no point."""

    def face(self, equation: Row) -> "Oracle":
        """The points that meet a valid row with equality."""


def inner(first: Sequence[Exact], second: Sequence[Exact]) -> Exact:
    total: Exact = sum(map(mul, first, second))
    return total


def products(matrix: IntArray, vector: Sequence[int], largest: int) -> IntArray:
    """`matrix @ vector` with no overflow, where `largest` bounds the size of the entries."""
    fits = max(largest, 1) * sum(map(abs, vector)) < 2**63
    values: IntArray = matrix @ np.array(vector, dtype=np.int64 if fits else object)
    return values


class IntegerMatrix:
    """Rows of integers of any size, for exact products."""

    def __init__(self, rows: Sequence[Sequence[int]], width: int) -> None:
        self._largest = max((max(map(abs, row), default=0) for row in rows), default=0)
        kind = np.int64 if self._largest < 2**63 else object
        self._matrix = np.array(rows, dtype=kind).reshape(len(rows), width)

    def __matmul__(self, vector: Sequence[int]) -> IntArray:
        return products(self._matrix, vector, self._largest)


def coprime(values: Sequence[Exact]) -> tuple[int, ...]:
    """The least positive multiple that is integral."""
    multiple = math.lcm(*(value.denominator for value in values))
    scaled = [value.numerator * (multiple // value.denominator) for value in values]
    divisor = math.gcd(*scaled) or 1
    return tuple(value // divisor for value in scaled)


def homogeneous(point: Sequence[Exact]) -> Integers:
    """The numerators, followed by their least common denominator."""
    return coprime([*point, 1])


def unit(size: int, place: int) -> Integers:
    return tuple(int(other == place) for other in range(size))


def dehomogenised(integers: Sequence[int]) -> Point:
    *numerators, denominator = integers
    if denominator == 1:
        return tuple(numerators)
    return tuple(plainest(Fraction(numerator, denominator)) for numerator in numerators)
