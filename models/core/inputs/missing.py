"""Marks and numbers that may stand for "missing", and the option `missing`, which settles it."""

import re
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from treemip.models.core.inputs.reading import Reading
from treemip.models.core.types import BoolArray, CostArray, Label
from treemip.models.core.wording import quoted

_SIGNS = "- -- --- – — ? ?? . .. _ * \\N (null) (blank) (empty) <NA>"
_WORDS = "NA N/A n/a N.A. n.a. NaN nan NULL null Null None none NONE nil undefined"
_MARKS = frozenset(f"{_SIGNS} {_WORDS} missing Missing unknown Unknown UNKNOWN".split())
_NUMBERS = (-1, -9, -99, -999, -9999, -99999)
_NUMBERS_IN_TEXT = frozenset(map(str, _NUMBERS))
_STATES = (9, 99, 999)  # likewise, where the other states are far below
SPREADSHEET_ERROR = re.compile(
    r"#(N/A|NV|N/D|DIV/0!|NAME\?|(REF|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG)!)|Err:5[0-9]{2}"
)


class Marks:
    """What the option `missing` lists. A number matches however it is written."""

    def __init__(self, reading: Reading) -> None:
        given = reading.take("missing")
        listed = given if isinstance(given, list | tuple | set | frozenset) else [given]
        self._keys = {_key(mark) for mark in listed if mark is not None and mark != "none"}

    def __bool__(self) -> bool:
        return bool(self._keys)

    def __contains__(self, cell: Any) -> bool:
        return bool(self._keys) and _key(cell) in self._keys

    def among(self, numbers: CostArray) -> BoolArray:
        return np.isin(numbers, [key for key in self._keys if not isinstance(key, str)])


def _key(cell: Any) -> str | float:
    text = "" if cell is None else str(cell).strip()
    return float(text) if re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]*)?", text) else text


def doubt_nodes(labels: Collection[Label], reading: Reading) -> None:
    """Rows that lack an end would all meet at one node, and give short cuts."""
    if "missing" in reading:
        return
    suspects: Iterable[Label] = (label for label in labels if label in _MARKS)
    negative = [label for label in labels if label in _NUMBERS or label in _NUMBERS_IN_TEXT]
    if len(negative) == 1 and sum(str(label).startswith("-") for label in labels) == 1:
        suspects = [*suspects, *negative]
    for label in suspects:
        if str(label) not in reading.named:
            reading.note(
                f"{quoted(str(label))} is read as a node, though it may mean 'missing'; "
                + _way_out(reading, label, "to leave out its edges")
            )
            return


def doubt_costs(costs: CostArray, reading: Reading) -> None:
    if "missing" not in reading and (mark := lone_negative(costs)) is not None:
        reading.note(
            f"{mark} is read as a cost, though it may mean 'no edge'; "
            + _way_out(reading, mark, "to leave out those edges")
        )


def doubt_zeros(costs: CostArray, reading: Reading, no_arc: str) -> None:
    """For the entries off the diagonal of a matrix that has no other way to say 'no arc'."""
    if "missing" not in reading and not costs.all():
        way_out = _way_out(reading, 0, "for the same")
        reading.note(f"0 is read as a cost; write {no_arc} for a missing arc, or {way_out}")


def check_states(states: CostArray, reading: Reading) -> None:
    """A taxon's unknown state cannot be read as a number."""
    if (marks := Marks(reading)) and (unknown := states[marks.among(states)]).size:
        raise reading.error(f"the state {unknown[0]} means 'missing', which is not supported")
    if "missing" in reading or not states.size:
        return
    mark, top = lone_negative(states), states.max()
    if mark is None and top in _STATES and 0 < states[states < top].max(initial=0) < top // 2:
        mark = top
    if mark is not None:
        reading.note(
            f"{mark} is read as a state, though it may mean 'missing'; leave out those "
            f"characters, or set {reading.spelled('missing')} to none"
        )


def lone_negative(numbers: CostArray) -> int | None:
    """The one negative value among others, if it is a usual mark."""
    negative = np.unique(numbers[numbers < 0])
    alone = len(negative) == 1 and negative[0] in _NUMBERS and (numbers >= 0).any()
    return int(negative[0]) if alone else None


def _way_out(reading: Reading, mark: Any, purpose: str) -> str:
    return f"set {reading.spelled('missing')} to {mark!r} {purpose}, or else to none"
