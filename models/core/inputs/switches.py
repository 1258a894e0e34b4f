"""Columns that say which edges are in service, and the option `where`, which obeys one."""

import re
from collections import Counter
from collections.abc import Sequence

from treemip.models.core.inputs.column_names import simplified, words_of
from treemip.models.core.inputs.table import Table
from treemip.models.core.wording import counted

_YES, _NO = {"true", "yes", "y", "t", "1"}, {"false", "no", "n", "f", "0"}
_ON = "service inservice active enabled available usable allowed include included valid online open"
_ON += " status state stat switch energized energised operational passable exists condition"
_OFF = "out outofservice outage inactive disabled unavailable closed blocked forbidden banned off"
_OFF += " exclude excluded deleted removed offline retired decommissioned abandoned broken failed"
_ON_WORDS, _OFF_WORDS = set(_ON.split()), set(_OFF.split())
_OFF_VALUES = _OFF_WORDS | {"notinservice", "disused", "planned", "proposed", "down", "oos"}
_CONDITION = re.compile(r"(?s)\s*(.+?)\s*(?:(!?=)=?\s*(.*))?")


def names_switch(name: str) -> bool:
    words = {simplified(name), *words_of(name)}
    return simplified(name) in _OFF_WORDS or bool(words & (_ON_WORDS | _OFF_WORDS - {"out"}))


def chosen_rows(
    table: Table, spare: Sequence[int], in_service: int | None = None
) -> tuple[int | None, list[bool] | None]:
    """The column that selects the edges, and whether each row is one. None if all are.

    `in_service` is a column of truth values that the format itself defines.
    """
    reading = table.reading
    option, given = reading.spelled("where"), reading.take("where")
    if given is None and in_service is not None:
        kept = [cell is not False for cell in table.cells(in_service)]
        if not all(kept):
            reading.note(
                f"left out {counted(kept.count(False), 'edge')} out of service; "
                f"to let the tree use those, set {option} to all"
            )
        return in_service, kept
    if given is None:
        _doubt(table, spare)
    if given is None or given.lower() == "all":
        return None, None
    if not (condition := _CONDITION.fullmatch(given)):
        raise reading.error(f"{option} takes COLUMN=VALUE, COLUMN!=VALUE or all")
    column = table.find(condition[1], "where")
    wanted = {*map(_plain, ("true" if condition[2] is None else condition[3]).split(","))}
    cells = table.texts(column)
    matches = {cell: _plain(cell) in wanted for cell in set(cells)}
    listed = ", ".join(map(repr, sorted(matches)[:10]))
    kept = [matches[cell] != (condition[2] == "!=") for cell in cells]
    if not any(kept):
        raise reading.error(f"{option} leaves no edge; {table.called(column)} holds {listed}")
    if not any(matches.values()):
        reading.note(f"{option} leaves out no edge, since {table.called(column)} holds {listed}")
    return column, kept


def _plain(cell: str) -> str:
    """One spelling for yes, and one for no."""
    word = re.sub(r"(?<=[0-9])\.0+$", "", cell.strip().casefold())
    return "true" if word in _YES else "false" if word in _NO else word


def _doubt(table: Table, spare: Sequence[int]) -> None:
    for column in spare:
        name = table.name(column)
        if not names_switch(name) or name in table.reading.in_use:
            continue
        counts = Counter(table.texts(column))
        negative = not _OFF_WORDS.isdisjoint({simplified(name), *words_of(name)})
        truths = {*map(_plain, counts)} <= {"true", "false", ""}
        off = [
            cell
            for cell in counts
            if simplified(cell) in _OFF_VALUES
            or (truths and _plain(cell) == ("true" if negative else "false"))
        ]
        if off and len(counts) > 1:
            edges = counted(sum(counts[cell] for cell in off), "edge")
            condition = f"{name}!={','.join(off)}"
            table.reading.note(
                f"{table.called(column)} may put {edges} out of service, but the tree may use all; "
                f"set {table.reading.spelled('where')} to {condition!r}, or to all"
            )
