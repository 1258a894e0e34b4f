"""`Inequality`: a linear row over a graph's edges or arcs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from treemip.lab.polyhedra.space import exact_number, require_edge_name
from treemip.lab.relaxation.point import Edge
from treemip.models.core.costs import Exact
from treemip.models.core.errors import InputError

_SENSES = ("<=", ">=", "==")


@dataclass(frozen=True, init=False, repr=False)
class Inequality:
    """A linear inequality or equation over edges or arcs, in exact numbers.

    Args:
        coefficients: A number for each `(u, v)`, or `(u, v, key)` in a multigraph. The others
            have 0. A float counts as the decimal that it prints as.
        sense: "<=", ">=" or "==".
        rhs: The right-hand side.

    Raises:
        InputError: If the sense is another, or a value is not a finite number.

    Example:
        >>> import treemip as tm
        >>> row = tm.Inequality({(0, 1): 2, (1, 2): -0.5}, ">=", 1)
        >>> print(row)
        2 x[0, 1] - 1/2 x[1, 2] >= 1
        >>> row.coefficients[1, 2], row.sense, row.rhs
        (Fraction(-1, 2), '>=', 1)
    """

    coefficients: dict[Edge, Exact]
    sense: str
    rhs: Exact

    def __init__(self, coefficients: Mapping[Any, Any], sense: str, rhs: Any) -> None:
        if not isinstance(coefficients, Mapping):
            raise InputError(
                f"the coefficients must be a dict by edge, not {type(coefficients).__name__}"
            )
        if not isinstance(sense, str) or sense not in _SENSES:
            raise InputError(f"the sense must be '<=', '>=' or '==', not {sense!r}")
        exact = {e: exact_number(c, f"the coefficient of {e!r}") for e, c in coefficients.items()}
        for edge in exact:
            require_edge_name(edge)
        object.__setattr__(self, "coefficients", {e: c for e, c in exact.items() if c})
        object.__setattr__(self, "sense", sense)
        object.__setattr__(self, "rhs", exact_number(rhs, "the right-hand side"))

    def __hash__(self) -> int:
        return hash((frozenset(self.coefficients.items()), self.sense, self.rhs))

    def __repr__(self) -> str:
        return f"Inequality({self.coefficients!r}, {self.sense!r}, {self.rhs!r})"

    def __str__(self) -> str:
        text = ""
        for edge, factor in self.coefficients.items():
            sign = ("-" if factor < 0 else "") if not text else " - " if factor < 0 else " + "
            size = "" if factor in (1, -1) else f"{factor if factor > 0 else -factor} "
            text += f"{sign}{size}x[{', '.join(map(str, edge))}]"
        return f"{text or 0} {self.sense} {self.rhs}"
