"""Which column holds the costs, where no option says so."""

import re
from collections.abc import Sequence

from treemip.models.core.inputs import column_names as names
from treemip.models.core.inputs.switches import names_switch
from treemip.models.core.inputs.table import SAMPLE, Table

_AMOUNT = re.compile(r"[$€£]? ?[0-9][0-9.,]* ?[^\W\d]{0,8}[%€$£]?")  # such as 12 km
_FRACTION = re.compile(r"-?[0-9]*[.,][0-9]*[1-9][0-9]*")


def guess_costs(table: Table, spare: Sequence[int], ends: Sequence[int] = ()) -> int | None:
    """The column, or None if each edge costs 1. Two that fit equally well are an error."""
    if names.is_saved_tree(table.header or (), with_ends=bool(ends)) and spare:
        first = next(c for c in spare if table.name(c) not in ("source", "target"))
        has_costs = table.name(first).rstrip("_") != "parent" and table.holds_numbers(first)
        return first if has_costs else None
    reading, possible = table.reading, _candidates(table, spare)
    if not reading.priced:
        return possible[0] if len(possible) == 1 and all(table.texts(possible[0])) else None
    if len(possible) > 1:
        listed = " or ".join(table.called(column) for column in possible[:10])
        raise reading.error(f"the costs may be in {listed}; {_way_out(table)}")
    if not possible:
        doubt_unit_costs(table, spare, ends)
        return None
    if doubt := _doubt(table, possible[0], spare, ends):
        reading.note(f"{doubt}; {_way_out(table)}")
    return possible[0]


def doubt_unit_costs(table: Table, spare: Sequence[int], ends: Sequence[int] = ()) -> None:
    """Tell if each edge costs 1 although a column may hold costs."""
    hiding = [column for column in spare if _may_hide_costs(table, column, ends)]
    if hiding:
        column = max(hiding, key=lambda c: names.resembles_cost(table.name(c)))
        name = table.name(column) or str(column + 1)
        setting = table.reading.spelled("weight").replace("=", f"={name!r:.50}")
        table.reading.note(
            f"each edge costs 1, though {table.called(column)} may hold costs; "
            f"set {setting}, or None for unit costs"
        )


def rival_costs(table: Table, spare: Sequence[int]) -> list[int]:
    """The columns that look like costs and serve nothing else."""
    if names.is_saved_tree(table.header or ()):
        return []
    return [
        column
        for column in spare
        if names.resembles_cost(name := table.name(column))
        and name not in table.reading.in_use
        and any(map(_AMOUNT.fullmatch, table.texts(column, SAMPLE)))
    ]


def _way_out(table: Table) -> str:
    return f"set {table.reading.spelled('weight')} to the right one, or to None for unit costs"


def _candidates(table: Table, spare: Sequence[int]) -> list[int]:
    if table.header is None:
        if 0 in spare and names.counts_up(table.texts(0)):
            spare = spare[1:]
        return [c for c in spare if re.search("[0-9]", "".join(table.texts(c, SAMPLE)))]
    if likely := [
        c for c in names.cost_columns(table.header) if c in spare and _may_measure(table, c)
    ]:
        return [column for column in likely if table.holds_numbers(column)] or likely
    numeric = [c for c in spare if table.holds_numbers(c) and _may_measure(table, c)]
    return [column for column in numeric if names.resembles_cost(table.name(column))] or numeric


def _may_measure(table: Table, column: int) -> bool:
    """An id holds no fractions, and a switch only yes and no."""
    name, sample = table.name(column), table.texts(column, SAMPLE)
    if names.names_row(name) and name.lower() != "number" and (name or not column):
        return any(map(_FRACTION.fullmatch, sample))
    return not names_switch(name) or not {*map(str.lower, sample)} <= {*names.YES, *names.NO, ""}


def _doubt(table: Table, cost: int, spare: Sequence[int], ends: Sequence[int]) -> str | None:
    called, name = table.called(cost), table.name(cost)
    if table.header is None:
        return None if cost > max(ends) else f"the costs are {called}"
    if names.names_score(name):
        more_is_better = f"{called} is minimised as a cost, though more may be better"
        return None if "maximize" in table.reading else more_is_better
    for rival in rival_costs(table, [column for column in spare if column != cost]):
        return f"the costs are taken from {called}, and not from {table.called(rival)}"
    among_others = len(name) == 1 and sum(len(table.name(c)) == 1 for c in spare) > 1  # r, x, c
    if (names.names_cost(name) or names.names_unit(name)) and not (
        names.is_qualified(name) or among_others
    ):
        return None
    return f"the costs are taken from {called}"


def _may_hide_costs(table: Table, column: int, ends: Sequence[int]) -> bool:
    if table.header is None:
        return column > max(ends)  # between the ends, it names a relation
    name = table.name(column)
    if name in table.reading.in_use or not _may_measure(table, column):
        return False
    amounts = any(map(_AMOUNT.fullmatch, table.texts(column, SAMPLE)))
    return amounts or names.measures(name) or names.names_course(name)
