"""Random costs: the ordinary sorts, and their extreme forms that expose numeric faults.

An extreme instance is an ordinary one with its costs rescaled in order, so it tests as much of an
algorithm's logic. Its noise has a generator of its own, and leaves the graphs that follow alone.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from numbers import Integral, Real
from random import Random
from typing import Any, TypeAlias

from treemip.models.core.errors import InputError
from treemip.models.core.types import Cost

Rescaling: TypeAlias = Callable[[int], Cost]  # of a positive integer, up to a peak

_ORDINARY_MOST = 20
ORDINARY = {  # the least and the greatest integer to draw
    "spread": (1, _ORDINARY_MOST),
    "ties": (1, 3),
    "close": (5, 9),  # no detour pays, so only sharing edges does
    "zeros": (0, 3),
    "fractions": (1, 50),  # in tenths
    "unit": (1, 1),
    "negative": (-6, 9),
}
# One cost fits a signed 32-bit integer, and a sum of two may not.
USUAL_MOST = 2 * 10**9
# Costs differ by at least this, which is ten times a MILP solver's usual tolerance.
_USUAL_STEP = 1e-5
# Sums of a thousand such costs are still exact in doubles.
_DECIDABLE_MOST, _DECIDABLE_STEP = 10**12, 1e-12
# Single precision drops the last digit of a multiple of this, and the reference still sees it.
_NEAR_TIE_BASE = 10**8


@dataclass(frozen=True)
class CostRange:
    """The costs that may be drawn: from `least` to `most`, and perhaps integers only."""

    least: Cost = -USUAL_MOST
    most: Cost = USUAL_MOST
    integral: bool = False

    def __contains__(self, cost: Cost) -> bool:
        return self.least <= cost <= self.most and not (self.integral and isinstance(cost, float))

    @property
    def largest(self) -> Cost:
        return min(self.most, _DECIDABLE_MOST)

    @property
    def smallest(self) -> Cost:
        """The least positive cost to draw."""
        if self.integral:
            return max(self.least, 1)
        unstated = min(_USUAL_STEP, self.most / 1000)
        return max(self.least if self.least > 0 else unstated, _DECIDABLE_STEP)

    def fitted(self, cost: Cost) -> Cost:
        """An ordinary cost that is out of range takes the like place within it."""
        cost = math.ceil(cost) if self.integral else cost
        if cost in self:
            return cost
        least = self.least if cost < 0 else max(self.least, 0)
        return self.clamped(least + (self.largest - least) * max(cost, 0) / _ORDINARY_MOST)

    def clamped(self, cost: Cost) -> Cost:
        if isinstance(cost, float):
            cost = round(cost) if self.integral else float(f"{cost:.12g}")
        return min(max(cost, self.least), self.most, _DECIDABLE_MOST)


def _large(costs: CostRange, peak: int, noise: Random) -> Rescaling:
    """Up to the largest, or far less: a fault may show only where few sums overflow."""
    least = costs.smallest
    span = (costs.largest - least) / noise.choice([1, 1, 10**4 if costs.largest > 10**6 else 2])
    plain = int if span > 1000 else float
    return lambda size: plain(least + span * (size - noise.randrange(10**6) / 10**8) / peak)


def _tiny(costs: CostRange, peak: int, noise: Random) -> Rescaling:
    least = costs.smallest
    step = min(least, (costs.largest - least) / peak)
    return lambda size: least + step * (size - 1)


def _near_ties(costs: CostRange, peak: int, noise: Random) -> Rescaling:
    """Ties that only the last digit breaks: of a large integer, or of a decimal near 1."""
    room = (costs.largest - costs.smallest) / (peak + 1)
    base: Cost = int(min(_NEAR_TIE_BASE, room))
    step: Cost = 1
    if not costs.integral and (noise.random() < 0.25 or base < 1000):
        base = min(1.0, room)
        step = base / 10**4
    least = max(base, costs.smallest)
    return lambda size: least + base * (size - 1) + step * noise.randint(0, 5)


EXTREME = {"large": _large, "tiny": _tiny, "near-ties": _near_ties}


@dataclass(frozen=True)
class Costs:
    """How one instance's costs are drawn: from an ordinary `family`, perhaps in an extreme form."""

    family: str
    extreme: str | None
    within: CostRange
    noise: Random = field(repr=False)

    def __str__(self) -> str:
        return self.family + (f"-{self.extreme}" if self.extreme else "")

    def sampler(self) -> Callable[[Random], Cost]:
        least, most = ORDINARY[self.family]
        tenths = self.family == "fractions" and not self.extreme
        convert = self._conversion(most)

        def cost(rng: Random) -> Cost:
            drawn = least if least == most else rng.randint(least, most)
            return convert(drawn / 10 if tenths else drawn)

        return cost

    def for_coordinates(self, coordinates: list[Cost]) -> Callable[[Cost], Cost]:
        """Equal ones stay equal. They are integers, or quarters in the family "fractions"."""
        if not self.extreme:
            return self.within.fitted
        parts = 4 if self.family == "fractions" else 1
        convert = cache(self._conversion(max([1, *(round(parts * abs(x)) for x in coordinates)])))
        return lambda x: convert(round(parts * x))

    def _conversion(self, peak: int) -> Callable[[Any], Cost]:
        if not self.extreme:
            return self.within.fitted
        return partial(self._rescaled, EXTREME[self.extreme](self.within, peak, self.noise))

    def _rescaled(self, rescaling: Rescaling, value: int) -> Cost:
        return self.within.clamped(value and rescaling(abs(value)) * (1 if value > 0 else -1))


def cost_range_of(given: Any) -> CostRange:
    """The user's (least, most). Two integers ask for integer costs."""
    pair: Any = tuple(given) if isinstance(given, tuple | list) else ()
    numbers = len(pair) == 2 and all(isinstance(end, Real) for end in pair)
    if not (numbers and pair[0] <= pair[1] and pair[1] > 0):
        raise InputError(f"cost_range must be (least, most), with most above 0, not {given!r}")
    if pair[0] > _DECIDABLE_MOST or pair[1] < _DECIDABLE_STEP:
        raise InputError(
            f"costs are drawn between {_DECIDABLE_STEP:g} and {_DECIDABLE_MOST:g}, where the "
            f"reference is exact, and cost_range={given!r} has none; give your own instances"
        )
    least, most = (int(end) if isinstance(end, Integral) else float(end) for end in pair)
    integral = isinstance(least, int) and isinstance(most, int)
    return CostRange(max(least, -_DECIDABLE_MOST), most, integral)
