"""Checking, adding and comparing costs. Integers stay exact."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, Self, TypeAlias

import numpy as np

from treemip.models.core.errors import InputError
from treemip.models.core.types import BoolArray, Cost, CostArray

Exact: TypeAlias = int | Fraction  # whole numbers stay integers, which are many times as fast
RELATIVE_TOLERANCE = 1e-10  # fractional costs this close count as equal
EXACT_IN_FLOATS = 2**53
_LARGEST_INTEGER = 2**62
_LARGEST_FLOAT = 1e300  # leaves room for sums
_MANY_VALUES = 200  # with more, it pays to leave out the zeros before adding
_LOSSY_FLOAT = np.dtype(np.float64, metadata={"lossy": True})
_NUMBER = re.compile(
    r" *[-+]?(?:(?P<whole>[0-9]+)|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?) *"
)


def cost_array(values: Any, place: Callable[[int], str], what: str = "cost") -> CostArray:
    """Check the values and copy them to a read-only array. `place(i)` names entry i in errors."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        array = values
    else:
        array = _from_objects(values := list(values), place, what)
    integral = array.dtype.kind != "f"
    if not integral:
        array = array.astype(np.float64, copy=False)
    limit = _LARGEST_INTEGER if integral else _LARGEST_FLOAT
    for index in np.flatnonzero(~((array >= -limit) & (array <= limit)))[:1]:
        raise InputError(
            f"{place(int(index))} has the {what} {array[index]}; "
            f"it must be a finite number of size at most {limit:.1e}"
        )
    lossy = not integral and isinstance(values, list) and _loses_digits(values, array)
    array = array.astype(np.int64 if integral else _LOSSY_FLOAT if lossy else np.float64)
    array.flags.writeable = False
    return array


def _loses_digits(values: list[Any], floats: CostArray) -> bool:
    plain = all(issubclass(kind, int | float) for kind in set(map(type, values)))
    if plain and np.abs(floats).max() < EXACT_IN_FLOATS:
        return False
    pairs = zip(values, floats.tolist(), strict=True)
    return any(
        isinstance(given, Rational | Decimal) and rational(held) != given for given, held in pairs
    )


def lost_digits(array: CostArray) -> bool:
    """Whether `cost_array` was given a number that no float prints as, such as Fraction(1, 3)."""
    return "lossy" in (array.dtype.metadata or ())


def _from_objects(values: list[Any], place: Callable[[int], str], what: str) -> CostArray:
    kinds = set(map(type, values))
    for kind in kinds:
        if not issubclass(kind, Real | Decimal):
            index = next(i for i, v in enumerate(values) if not isinstance(v, Real | Decimal))
            found = "no " + what if values[index] is None else f"the {what} {values[index]!r}"
            raise InputError(f"{place(index)} has {found}; it needs a number")
    try:
        integral = all(issubclass(kind, Integral) for kind in kinds)
        return np.array(values, dtype=np.int64 if integral else np.float64)
    except OverflowError:
        index = next(i for i, value in enumerate(values) if abs(value) > _LARGEST_INTEGER)
        raise InputError(f"{place(index)} has a {what} above 2**62; scale them down") from None


def numbers_in_text(values: list[Any]) -> list[Any]:
    """The values with text such as "12.5" as numbers, or the same list if it holds no text."""
    if not any(issubclass(kind, str) for kind in set(map(type, values))):
        return values
    return [_as_number(value) if isinstance(value, str) else value for value in values]


def _as_number(text: str) -> Any:
    found = _NUMBER.fullmatch(text) if len(text) < 400 else None
    return text if found is None else int(text) if found["whole"] else float(text)


def equal_but_for_rounding(first: CostArray, second: CostArray) -> BoolArray:
    """Integers must be equal. Floats may differ by single precision, or in the third decimal."""
    if first.dtype.kind != "f":
        return np.asarray(first == second)
    size = np.maximum(np.abs(first), np.abs(second))
    return np.asarray(np.abs(first - second) <= np.clip(1.001e-3, 1e-6 * size, 1e-3 * size))


def total(costs: CostArray) -> Cost:
    """The sum: exact for integers, correctly rounded for floats."""
    values = (costs[costs != 0] if len(costs) > _MANY_VALUES else costs).tolist()
    return math.fsum(values) if costs.dtype.kind == "f" else int(sum(values))


class Rounded(float):
    """A float that was computed, and stands for `factor * sum(terms)`. Solvers see the float."""

    __slots__ = ("factor", "terms")
    terms: Sequence[Any]
    factor: Exact

    def __new__(cls, value: float, terms: Sequence[Any], factor: Exact = 1) -> Self:
        number = super().__new__(cls, value)
        number.terms, number.factor = terms, factor
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return Rounded, (float(self), self.terms, self.factor)

    def __neg__(self) -> "Rounded":
        return Rounded(-float(self), self.terms, -self.factor)


def summed(terms: Sequence[Cost], factor: int = 1) -> Cost:
    """`factor * sum(terms)`, which `rational` gives back with no rounding."""
    if all(isinstance(term, int) for term in terms):
        return factor * sum(terms)
    return Rounded(factor * math.fsum(terms), terms, factor)


def rational(number: Any) -> Exact:
    """A float stands for the decimal that it prints as, so 0.1 is 1/10 and 1e23 is 10**23."""
    if type(number) is int:
        return number
    if isinstance(number, Rounded):
        return plainest(number.factor * sum(map(rational, number.terms)))
    if isinstance(number, Rational):
        return plainest(Fraction(int(number.numerator), int(number.denominator)))
    number = float(number)
    if number.is_integer() and abs(number) < 1e15:
        return int(number)
    return plainest(Fraction(repr(number)))


def plainest(number: Exact) -> Exact:
    return number.numerator if number.denominator == 1 else number


def dot(first: CostArray, second: CostArray) -> float:
    """NumPy's own would start threads for a long vector, and they go on spinning afterwards."""
    return float((first * second).sum())


def same_cost(first: Cost, second: Cost, tolerance: float = RELATIVE_TOLERANCE) -> bool:
    """Equality: exact between integers, else within a relative tolerance."""
    if isinstance(first, int) and isinstance(second, int):
        return first == second
    return math.isclose(first, second, rel_tol=tolerance)


def round_bound_up(bound: Cost) -> int:
    """The integer that a floating-point lower bound proves, with room for its rounding error."""
    if isinstance(bound, int):
        return bound
    return math.ceil(bound - min(0.5, 1e-6 + 1e-9 * abs(bound)))


def whole_number(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 0:
        raise InputError(f"{name} must be a whole number from 0, not {value!r}")
    return int(value)
