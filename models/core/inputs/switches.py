"""Columns that say which edges are in service, and the option `where`, which obeys them."""

import re
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from treemip.models.core.inputs.column_names import NO, YES, simplified, words_of
from treemip.models.core.inputs.table import Table
from treemip.models.core.types import BoolArray

_ON = "service inservice inserv inuse active enabled available usable allowed include included "
_ON += "valid online open switch energized energised operational passable exists built "
_ON += "working operating feasible live connected keep use aktiv betrieb"
_OFF = "outofservice outage inactive disabled unavailable closed blocked forbidden banned off "
_OFF += "exclude excluded deleted removed offline retired decommissioned abandoned broken failed"
_STATES = (
    "condition",
    "state",
    "stat",
    "highway",
    "lifecycle",
)  # like a status, if a value says so
_ON_WORDS, _OFF_WORDS = set(_ON.split()), set(_OFF.split())
_OFF_VALUES = _OFF_WORDS | {"out", "notinservice", "disused", "planned", "proposed", "damaged"}
_OFF_VALUES |= {"construction"}
_CONDITION = re.compile(r"(?s)\s*(.+?)\s*(?:(!?=)=?\s*(.*))?")


def names_switch(name: str) -> bool:
    ending = {simplified(name), *words_of(name)[-1:]}
    return simplified(name).endswith("status") or bool(ending & {*_ON_WORDS, *_OFF_WORDS, *_STATES})


def chosen_rows(
    table: Table, spare: Sequence[int], in_service: int | None = None
) -> tuple[list[int], BoolArray]:
    """The columns that select the edges, and whether each row is one.

    `in_service` is a column of truth values that the format itself defines.
    """
    reading, kept = table.reading, np.ones(table.height, bool)
    option, given = reading.spelled("where"), reading.take("where")
    if given is None and in_service is not None:
        kept[:] = [cell is not False for cell in table.cells(in_service)]
        if not kept.all():
            reading.note(
                f"left out the edges that are out of service ({(~kept).sum()} of {len(kept)}); "
                f"to let the tree use those, set {option} to all"
            )
        return [in_service], kept
    conditions = [each.strip() for each in given.split(";")] if given is not None else []
    columns = []
    for condition in (each for each in conditions if each.lower() != "all"):
        column, fitting = _meeting(table, condition)
        columns.append(column)
        kept &= fitting
    if columns and not kept.any():
        listed = ", ".join(map(repr, sorted({*table.texts(columns[-1])})[:10]))
        raise reading.error(f"{option} leaves no edge; {table.called(columns[-1])} holds {listed}")
    if len(columns) == len(conditions) and in_service is None:
        for column in spare:
            if column not in columns and names_switch(name := table.name(column)):
                _doubt(table, column, kept, name)
    return columns, kept


def _meeting(table: Table, condition: str) -> tuple[int, list[bool]]:
    option = table.reading.spelled("where")
    if not (parts := _CONDITION.fullmatch(condition)):
        raise table.reading.error(f"{option} takes COLUMN=VALUE, COLUMN!=VALUE or all")
    cells = table.texts(column := table.find(parts[1], "where"))
    wanted = {*map(_plain, ("true" if parts[2] is None else parts[3]).split(","))}
    plain = {cell: _plain(cell) for cell in set(cells)}
    values = {*plain.values()}
    for value in sorted(wanted - values):
        for meant in get_close_matches(value, sorted(values - wanted)[:1000], 1, 0.75):
            table.reading.note(
                f"{option} finds no {value!r}, but {table.called(column)} has {meant!r}"
            )
    return column, [(plain[cell] in wanted) != (parts[2] == "!=") for cell in cells]


def _plain(cell: str) -> str:
    """One spelling for yes, and one for no."""
    word = re.sub(r"(?<=[0-9])\.0+$", "", cell.strip().casefold())
    return "true" if word in YES else "false" if word in NO else word


def _doubt(table: Table, column: int, kept: BoolArray, name: str) -> None:
    counts = Counter(
        cell for cell, is_edge in zip(table.texts(column), kept, strict=True) if is_edge
    )
    words, filled = {simplified(name), *words_of(name)}, [cell for cell in counts if cell]
    by_value = simplified(name) in _STATES
    truths = not by_value and {*map(_plain, filled)} <= {"true", "false"}
    negative = "true" if words & _OFF_WORDS else "false"
    off = [
        cell
        for cell in filled
        if not _OFF_VALUES.isdisjoint({simplified(cell), *words_of(cell)})
        or (truths and _plain(cell) == negative)
    ]
    varied_status = simplified(name).endswith("status") and len(filled) > 1
    if name in table.reading.in_use or not (off or varied_status):
        return
    condition = f"{name}!={','.join(off[:5])}"
    if not off or words & {"switch", "normally", "breaker"}:  # an open switch is off, a road on
        condition = f"{name}={counts.most_common(1)[0][0]}"
    elif len(counts) == 1 and words & {"closed", "open"} and truths:
        return
    table.reading.note(
        f"{table.called(column)} may put edges out of service, but the tree may use all; set "
        f"{table.reading.spelled('where')} to a condition such as {condition!r:.80}, or to all"
    )
