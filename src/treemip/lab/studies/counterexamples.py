"""Shrinking an instance on which a user's conjecture fails."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from treemip.instances.listing import listing, source_code
from treemip.instances.recipe import recipe_of
from treemip.instances.shrinking import shrink
from treemip.lab.numerals import number
from treemip.lab.studies.conjectures import Conjecture
from treemip.lab.studies.measuring import Measurement
from treemip.lab.studies.theorems import Verdict
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.models.core.types import Cost, Json
from treemip.models.registry import problem_from_data, problem_to_data

# Measures one side on a problem: a column by its name, or the optimum for None.
Measure = Callable[[Problem[Any], str | None], Measurement]


@dataclass(frozen=True, eq=False, repr=False)
class Counterexample:
    """A small instance on which a claim fails.

    Attributes:
        problem: The instance. In a loaded study it is None, unless its class has been imported.
        found_on: The name of the study's instance that it was shrunk from.
        values: Each side's value by name. None stands for an infeasible one.
        minimal: Whether shrinking ran to its end.
        description: The values and the instance in words.
    """

    problem: Problem[Any] | None
    found_on: str
    values: dict[str, Cost | Fraction | None]
    minimal: bool
    description: str

    @property
    def code(self) -> str:
        """Python that makes the instance exactly, as `problem`. Empty if it is too large."""
        return "" if self.problem is None else "\n".join(source_code(self.problem))

    def to_data(self) -> Json:
        values = {k: str(v) if isinstance(v, Fraction) else v for k, v in self.values.items()}
        problem = self.problem and problem_to_data(self.problem)
        return {**vars(self), "values": values, "problem": problem}

    @classmethod
    def from_data(cls, data: Json) -> Self:
        problem = None
        with suppress(InputError):
            problem = data["problem"] and problem_from_data(data["problem"])
        values = {k: Fraction(v) if isinstance(v, str) else v for k, v in data["values"].items()}
        return cls(problem, data["found_on"], values, data["minimal"], data["description"])

    def __repr__(self) -> str:
        return self.description


def shrunk_counterexample(
    conjecture: Conjecture,
    name: str,
    problem: Problem[Any],
    known: dict[str | None, Measurement],
    measure: Measure,
    seconds: float,
) -> tuple[Counterexample, bool]:
    """From the instance `name`, whose runs are `known`. Also tells whether Ctrl-C ended it.

    Whatever has a value at the start keeps one, so that no instance without a tree comes out.
    """
    deadline, interrupted = time.monotonic() + seconds, False
    needed = [
        side for side in dict.fromkeys([*conjecture.sides, None]) if known[side].bound is not None
    ]
    best, latest = problem, known

    def out_of_time() -> bool:
        return time.monotonic() >= deadline

    def still_fails(candidate: Problem[Any]) -> bool:
        nonlocal best, latest
        found = {side: measure(candidate, side) for side in conjecture.sides}
        first, second = (found[side] for side in conjecture.sides)
        if conjecture.verdict(first, second, candidate.maximize) is not Verdict.VIOLATED:
            return False
        if any((found.get(side) or measure(candidate, side)).bound is None for side in needed):
            return False
        best, latest = candidate, found
        return True

    try:
        shrink(problem, still_fails, out_of_time)
    except KeyboardInterrupt:
        interrupted = True
    minimal = not (interrupted or out_of_time()) and recipe_of(problem) is not None
    values = {side or "the optimum": latest[side].bound for side in conjecture.sides}
    said = [f"{side} is {'infeasible' if v is None else number(v)}" for side, v in values.items()]
    size = best.summary() + ("" if minimal else ", not fully shrunk")
    description = "; ".join([f"{' and '.join(said)} on {size}", *listing(best)])
    return Counterexample(best, name, values, minimal, description), interrupted
