"""What a search for a gap found, or did not."""

from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from treemip.instances.listing import listing
from treemip.lab.numerals import number
from treemip.models.core.problem import Problem
from treemip.models.core.types import Cost, Json
from treemip.models.registry import problem_to_data

_MOST_REASONS = 3


def ratio_of(first: Any, second: Any) -> float | Fraction | None:
    smaller, larger = sorted((first, second))
    ratio: float | Fraction | None = larger / smaller if smaller > 0 else None
    return ratio


@dataclass(frozen=True, eq=False, repr=False)
class Finding:
    """The outcome of `find_gap`. It is true if an instance was found.

    Attributes:
        names: The side that was to be stronger, then the other.
        problem: The instance, or None.
        values: The two sides' values on it. With `exact`, an LP's value is a Fraction.
        tried: How many instances were tried.
        equal: How many of them had the same value on both sides.
        weaker: How many had the difference the other way round.
        undecided: How many had no tree or no value.
        minimal: Whether shrinking ran to its end.
        seconds: The time taken.
        interrupted: Whether Ctrl-C ended the search.
        message: Why a run was refused or failed, if one was.
        skipped: How many of the undecided ones there were for each reason.

    Example:
        >>> import treemip as tm
        >>> finding = tm.find_gap("A", "C", tries=3)
        >>> finding.found, finding.tried, finding.equal
        (False, 3, 3)
    """

    names: tuple[str, str]
    problem: Problem[Any] | None
    values: tuple[Cost | Fraction, Cost | Fraction] | None
    tried: int
    equal: int
    weaker: int
    undecided: int
    minimal: bool
    seconds: float
    interrupted: bool
    message: str
    skipped: dict[str, int] = field(default_factory=dict)

    @property
    def found(self) -> bool:
        """Whether there is an instance."""
        return self.problem is not None

    @property
    def ratio(self) -> float | Fraction | None:
        """The larger value over the smaller. None unless both are positive."""
        return None if self.values is None else ratio_of(*self.values)

    def __bool__(self) -> bool:
        return self.found

    def to_data(self) -> Json:
        """The finding as JSON."""
        data = {"found": self.found, **{f.name: getattr(self, f.name) for f in fields(self)}}
        numbers = [
            str(x) if isinstance(x, Fraction) else x for x in (self.ratio, *(self.values or ()))
        ]
        data |= {"ratio": numbers[0], "values": numbers[1:] or None}
        return data | {"problem": self.problem and problem_to_data(self.problem)}

    def __repr__(self) -> str:
        first, second = self.names
        effort = f"{self.tried:,} tried in {self.seconds:.1f} s"
        effort += ", interrupted" * self.interrupted
        reasons = sorted(self.skipped.items(), key=lambda item: -item[1])
        notes = [f"{count:,} not decided: {reason}" for reason, count in reasons[:_MOST_REASONS]]
        if others := sum(count for _, count in reasons[_MOST_REASONS:]):
            notes.append(f"{others:,} not decided for other reasons, which are in .skipped")
        if self.problem is not None and self.values is not None:
            size = self.problem.summary() + ("" if self.minimal else ", not fully shrunk")
            values = f"{first} is {number(self.values[0])} and {second} is {number(self.values[1])}"
            values += f", a ratio of {number(self.ratio)}," if self.ratio else ""
            found = f"Found ({effort}): {values} on {size}"
            return "\n  ".join([found, *listing(self.problem), *notes])
        counts = [f"equal on {self.equal:,}"]
        counts += [f"{second} stronger on {self.weaker:,}"] if self.weaker else []
        counts += [f"not decided on {self.undecided:,}"] if self.undecided else []
        none = (
            f"Found no instance on which {first} is strictly stronger than {second} ({effort}: "
            f"{', '.join(counts)}). That does not prove that there is none."
        )
        return "\n  ".join([none, *notes])
