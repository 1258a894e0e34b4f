"""Marks and numbers that may stand for "missing", and the option `missing`, which settles it."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from treemip.models.core.inputs.reading import Reading
from treemip.models.core.types import BoolArray, CostArray, Label
from treemip.models.core.wording import quoted

_MARK = re.compile(
    r"(?i)[-–—?._*]*|\\n|#\S+[!?]|[#<(]?(n/?a|n\.[ad]\.|k\.a\.|na[nt]|null|none|nil|blank|empty"
    r"|undefined|missing|unknown|tbd|no ?data|not available)[>)]?"
)
_NAMES = ("Na", "Nan", "Nil")  # sodium, and places
_NUMBERS = (-1, -9, -99, -999, -999.9, -999.99, -9999, -99999, -32767, -32768)
_NO_DATA = -1e30  # rasters mark it by the least float
_NUMBERS_IN_TEXT = frozenset(map(str, _NUMBERS))
_STATES = (9, 99, 999)  # likewise, where the other states are far below
SPREADSHEET_ERROR = re.compile(
    r"#(N/A|NV|N/D|DIV/0!|NAME\?|(REF|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG|VALEUR)!)|Err:5[0-9]{2}"
)


class Marks:
    """What the option `missing` lists. A number matches however it is written.

    `complete` says that nothing else is a mark. For `ends`, a number such as 0 is a node.
    """

    def __init__(self, reading: Reading, *, ends: bool = False) -> None:
        given = reading.take("missing")
        listed = [*given] if isinstance(given, list | tuple | set | frozenset) else [given]
        self.complete = not listed or "none" in listed
        keys = {_key(mark) for mark in listed if mark is not None and mark != "none"}
        self._keys = {key for key in keys if not ends or isinstance(key, str) or key < 0}

    def __bool__(self) -> bool:
        return bool(self._keys)

    def __contains__(self, cell: Any) -> bool:
        return bool(self._keys) and _key(cell) in self._keys

    def among(self, numbers: CostArray) -> BoolArray:
        return np.isin(numbers, [key for key in self._keys if not isinstance(key, str)])


def _key(cell: Any) -> str | float:
    text = "" if cell is None or (isinstance(cell, float) and cell != cell) else str(cell).strip()
    return float(text) if re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]*)?(e\+?[0-9]{1,2})?", text) else text


def doubt_nodes(labels: Collection[Label], reading: Reading) -> None:
    """Rows that lack an end would all meet at one node, and give short cuts."""
    if Marks(reading).complete:
        return
    suspects = [label for label in labels if is_mark(label)]
    negative = [label for label in labels if label in _NUMBERS or label in _NUMBERS_IN_TEXT]
    if len(negative) == 1 and sum(str(label).startswith("-") for label in labels) == 1:
        suspects += negative
    for label in suspects:
        if str(label) not in reading.named:
            reading.note(
                f"{quoted(str(label))} is read as a node, though it may mean 'missing'; "
                + _way_out(reading, label, "to leave out its edges")
            )
            return


def is_mark(label: Label) -> bool:
    if not isinstance(label, str):
        return isinstance(label, float) and label != label
    return bool(_MARK.fullmatch(label)) and label not in _NAMES


def doubt_costs(costs: CostArray, reading: Reading) -> None:
    marks = Marks(reading)
    if not marks.complete and (mark := lone_negative(costs[~marks.among(costs)])) is not None:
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
    if marks.complete or not states.size:
        return
    mark, top = lone_negative(states), states.max()
    if mark is None and top in _STATES and 0 < states[states < top].max(initial=0) < top // 2:
        mark = top
    if mark is not None:
        reading.note(
            f"{mark} is read as a state, though it may mean 'missing'; leave out those "
            f"characters, or set {reading.spelled('missing')} to none"
        )


def lone_negative(numbers: CostArray) -> Any:
    """A negative value among others, if all such values are usual marks. Else None."""
    if not (below := numbers < 0).any() or below.all():
        return None
    negative = np.unique(numbers[below])
    if len(negative) > 2 or not (np.isin(negative, _NUMBERS) | (negative < _NO_DATA)).all():
        return None
    mark = negative[0].item()
    return int(mark) if mark in _NUMBERS and mark == int(mark) else mark


def _way_out(reading: Reading, mark: Any, purpose: str) -> str:
    return f"set {reading.spelled('missing')} to {mark!r} {purpose}, or else to none"
