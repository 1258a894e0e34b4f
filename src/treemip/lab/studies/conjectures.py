"""The claims that a user states for a study, such as "mcf >= scf"."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from treemip.lab.studies.measuring import Measurement, Target
from treemip.lab.studies.theorems import Verdict, at_least_as_strong
from treemip.models.core.errors import InputError
from treemip.solvers.core.table import find_method

_SIGN = "(>=|<=|==|[=≥≤<>])"
_EXAMPLE = '"mcf >= scf" or "mcf = optimum"'


@dataclass(frozen=True)
class Conjecture:
    """That `first` is at least as strong as `second`, or `equal` to it.

    Each side is the name of a study's column, or None for the optimum.
    """

    text: str
    first: str | None
    second: str | None
    equal: bool

    @property
    def sides(self) -> tuple[str | None, str | None]:
        return self.first, self.second

    def verdict(self, first: Measurement, second: Measurement, maximize: bool) -> Verdict:
        verdict = at_least_as_strong(first, second, maximize)
        return Verdict.VIOLATED if self.equal and verdict is Verdict.STRICT else verdict


def conjectures_in(claims: Any, targets: Mapping[str, Target], optimum: bool) -> list[Conjecture]:
    """One text or several. A chain such as "a >= b >= c" is a claim for each link."""
    texts = (
        list(claims) if isinstance(claims, Iterable) and not isinstance(claims, str) else [claims]
    )
    found = {}
    for text in texts:
        if not isinstance(text, str) or len(parts := _parts(text.strip(), targets)) < 3:
            raise InputError(f"a claim reads like {_EXAMPLE}, not {text!r}")
        for left, relation, right in zip(parts[:-2:2], parts[1::2], parts[2::2], strict=True):
            if relation in "<>":
                raise InputError(
                    f"in {text!r}, write {relation}= instead; the verdicts say where it is strict"
                )
            sides = [_column(name, text, targets, optimum) for name in (left, right)]
            first, second = sides[::-1] if relation in ("<=", "≤") else sides
            name = text.strip() if len(parts) == 3 else f"{left} {relation} {right}"
            found[name] = Conjecture(name, first, second, equal=relation in "==")
    return list(found.values())


def _parts(text: str, targets: Mapping[str, Target]) -> list[str]:
    """Names and relations in turn. Spaces tell a relation from the sign in a name such as "Q=3"."""
    spaced = re.split(rf"\s+{_SIGN}\s+", text)
    if len(spaced) > 1 and any(name in targets and re.search(_SIGN, name) for name in spaced[::2]):
        return spaced
    return re.split(rf"\s*{_SIGN}\s*", text)


def _column(name: str, claim: str, targets: Mapping[str, Target], optimum: bool) -> str | None:
    if name in targets:
        return name
    if name.lower() == "optimum":
        if not optimum:
            raise InputError(f"the claim {claim!r} needs the optimum, which is switched off")
        return None
    with suppress(InputError):  # it may be another name of a method
        method = find_method(name).name
        for column in (column for column, target in targets.items() if target == method):
            return column
    raise InputError(
        f"the claim {claim!r} names {name!r}, which is not in the study; "
        f"it has {', '.join(targets)}"
    )
