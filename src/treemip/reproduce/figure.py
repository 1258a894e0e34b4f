"""What a paper prints or claims, beside what treemip computes."""

import math
from dataclasses import dataclass
from itertools import pairwise

_LP_ROUNDING = 1e-6  # LP values are rounded to six decimals


@dataclass(frozen=True)
class Figure:
    """A printed value. Ours agrees only if it is equal, when rounded to the digits printed.

    Attributes:
        reason: Why the two would differ, if that is known: a heading of docs/errata.md.
        comparable: False if ours comes from other data or choices, so that a match is chance.
    """

    name: str
    printed: object
    ours: object
    reason: str | None = None
    comparable: bool = True

    @property
    def agrees(self) -> bool:
        return self.comparable and bool(self.printed == self.ours)

    @property
    def explained_by(self) -> str | None:
        return None if self.agrees else self.reason

    @property
    def passes(self) -> bool:
        return self.agrees or self.reason is not None

    @property
    def verdict(self) -> str:
        if not self.passes:
            return "DIFFERS"
        return "agrees" if self.agrees else "differs" if self.comparable else "not comparable"


@dataclass(frozen=True)
class Claim:
    """A statement of a paper or of its theory, tested on one instance. `agrees` if it holds.

    Set `explained_by` only when ours is what that section of docs/errata.md says.
    """

    name: str
    printed: str
    ours: object
    agrees: bool
    explained_by: str | None = None

    @property
    def passes(self) -> bool:
        return self.agrees or self.explained_by is not None

    @property
    def verdict(self) -> str:
        return "holds" if self.agrees else "erratum" if self.passes else "FAILS"


Row = Figure | Claim


def in_order(name: str, values: dict[str, float | None]) -> Claim:
    """The claim that no value is above the next. A missing one breaks it."""
    numbers = [math.nan if value is None else value for value in values.values()]
    holds = all(low <= high + _LP_ROUNDING for low, high in pairwise(numbers))
    return Claim(name, " ≤ ".join(values), ", ".join(f"{value:g}" for value in numbers), holds)


def gives_optimum(
    name: str, optimum: object, ours: object, wrong: object = None, erratum: str | None = None
) -> Claim:
    """The claim that a method gives the optimum. By the erratum, if any, it gives `wrong`."""
    explained_by = erratum if ours == wrong else None
    shown = "no solution" if ours is None else ours
    holds = optimum is not None and ours == optimum
    return Claim(name, f"the optimum ({optimum})", shown, holds, explained_by)
