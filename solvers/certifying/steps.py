"""The steps of a proof, and their form in a certificate."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treemip.models.core.certificate.checker import FORMAT, VERSION
from treemip.models.core.errors import SolverError
from treemip.models.core.types import IntArray
from treemip.solvers.certifying.arcs import Goal
from treemip.solvers.core.run import Run

_MOST_NUMBERS = 8_000_000  # as arrays and then as lists, they take about 400 MB

# The sink, the nodes from the lowest upwards, and the rises. Those may be too large for int64.
Hill = tuple[int, IntArray, NDArray[Any]]


@dataclass(frozen=True)
class Units:
    """A certificate lists `value * factor // divisor` for each multiple."""

    factor: int
    divisor: int

    def of(self, values: Any) -> list[int]:
        if self.factor > 1:
            return [self.factor * int(value) // self.divisor for value in values]
        listed: list[int] = (np.asarray(values) // self.divisor).tolist()
        return listed


@dataclass(frozen=True)
class Bypass:
    """The certificate lists the nodes. The rest says which arc was extended by which."""

    nodes: IntArray
    extended: IntArray
    onward: IntArray

    @property
    def size(self) -> int:
        return len(self.nodes)

    def multiples(self) -> Iterator[int]:
        yield from ()

    def to_data(self, units: Units) -> dict[str, Any]:
        return {"bypass": self.nodes.tolist()}


@dataclass(frozen=True)
class Branch:
    kind: str
    index: int
    size = 1

    def multiples(self) -> Iterator[int]:
        yield from ()

    def to_data(self, units: Units) -> dict[str, Any]:
        return {self.kind: self.index}


@dataclass
class Leaf:
    hills: list[Hill] = field(default_factory=list)
    balances: list[tuple[int, int]] = field(default_factory=list)
    limits: list[tuple[int, int]] = field(default_factory=list)

    @property
    def size(self) -> int:
        in_hills = sum(1 + len(nodes) + len(rises) for _, nodes, rises in self.hills)
        return in_hills + 2 * len(self.balances + self.limits)

    def multiples(self) -> Iterator[int]:
        yield from (int(np.gcd.reduce(rises)) for _, _, rises in self.hills)
        yield from (multiple for _, multiple in self.balances + self.limits)

    def to_data(self, units: Units) -> dict[str, Any]:
        hills = [[sink, nodes.tolist(), units.of(rises)] for sink, nodes, rises in self.hills]
        balances, limits = (
            [[index, multiple * units.factor // units.divisor] for index, multiple in pairs]
            for pairs in (self.balances, self.limits)
        )
        return {"hills": hills, "balances": balances, "limits": limits}


@dataclass(frozen=True)
class Reduction:
    leaf: Leaf
    keep: IntArray
    need: IntArray

    @property
    def size(self) -> int:
        return self.leaf.size + len(self.keep) + len(self.need)

    def multiples(self) -> Iterator[int]:
        return self.leaf.multiples()

    def to_data(self, units: Units) -> dict[str, Any]:
        return self.leaf.to_data(units) | {"keep": self.keep.tolist(), "need": self.need.tolist()}


@dataclass(frozen=True)
class Table:
    unit: int
    rows: IntArray

    @property
    def size(self) -> int:
        return self.rows.size

    def multiples(self) -> Iterator[int]:
        yield self.unit

    def to_data(self, units: Units) -> dict[str, Any]:
        return {"unit": units.of([self.unit])[0], "table": self.rows.tolist()}


Step = Bypass | Branch | Leaf | Reduction | Table


def within_memory(steps: Iterator[Step]) -> list[Step]:
    taken, size = [], 0
    for step in steps:
        taken.append(step)
        if (size := size + step.size) > _MOST_NUMBERS:
            raise SolverError(f"the proof would have more than {_MOST_NUMBERS:,} numbers")
    return taken


def certificate_of(
    root: int, goal: Goal, steps: Sequence[Step], run: Run, *, whole_costs: bool
) -> dict[str, Any]:
    """With whole costs, every value of a step is a multiple of what divides all its numbers."""
    scale = divisor = goal.scale.numerator
    for value in (value for step in steps for value in step.multiples()):
        if (divisor := math.gcd(divisor, value)) == 1:
            break
    units, data = Units(goal.scale.denominator, divisor if whole_costs else 1), []
    for step in steps:
        run.stop_if_expired()
        data.append(step.to_data(units))
    is_plain = len(steps) <= 1 and all(isinstance(step, Leaf) for step in steps)
    if is_plain:  # which version 1 can hold, so that earlier releases can check it too
        data = [leaf | {"hills": [_in_levels(*hill) for hill in leaf["hills"]]} for leaf in data]
    return {
        "format": FORMAT,
        "version": 1 if is_plain else VERSION,
        "root": root,
        "scale": scale // units.divisor,
        "bound": -(-goal.bound * units.factor // units.divisor),
        "steps": data,
    }


def _in_levels(sink: int, nodes: list[int], rises: list[int]) -> list[Any]:
    starts = [place for place, rise in enumerate(rises) if rise]
    levels, height = [], 0
    for start, end in zip(starts, [*starts[1:], len(nodes)], strict=False):
        height += rises[start]
        levels.append([height, nodes[start:end]])
    return [sink, levels]
