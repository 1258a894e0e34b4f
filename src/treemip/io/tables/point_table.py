"""A table with a row for each point, or for each taxon and its character states."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from treemip.io.instance import Instance
from treemip.io.options import spelled
from treemip.io.tables import headers
from treemip.io.tables.text_table import TextTable
from treemip.io.text.labels import numbered_labels
from treemip.io.text.numbers import is_number
from treemip.io.text.rows import Rows
from treemip.models.core.inputs.column_names import names_point
from treemip.models.core.inputs.missing import check_states
from treemip.models.core.inputs.point_columns import PointColumns
from treemip.models.core.types import Label
from treemip.models.registry import problem_class

_NOTHING = ("", "-", "na", "n/a", "nan", "null", "none")


def read_points(rows: Rows) -> Instance:
    options, asked = rows.source.options, rows.source.options.asked()
    on_graph = not asked.on_points if asked else "nodes" in options
    characters = bool(asked and asked.on_characters)
    usual = headers.coordinate_columns(rows.cells[0])
    return _read(rows, "rectilinear", characters=characters and not usual, on_graph=on_graph)


def read_characters(rows: Rows) -> Instance:
    return _read(rows, "monotone", characters=True, on_graph=False)


def read_places(rows: Rows) -> Instance:
    """Points that will join a graph."""
    return _read(rows, "rectilinear", characters=False, on_graph=True)


def _read(rows: Rows, kind: str, *, characters: bool, on_graph: bool) -> Instance:
    first, options = rows.cells[0], rows.source.options
    # A header may number the characters, if its first cell says that it heads the names.
    has_header = not any(map(is_number, first)) or headers.names_chosen_columns(rows)
    has_header |= names_point(first[0]) and len(first) > 2 and headers.counts_up(first[1:])
    table = TextTable.of(rows, has_header, "rows")
    columns = PointColumns(table, characters=characters, on_graph=on_graph)
    unnamed = not has_header and "columns" not in options and columns.names is None
    if unnamed and len(first) > 2 and table.height > 3 and headers.counts_up(table.cells(0)):
        message = f"the first column may number the points; set {spelled('columns')}, as in 2,3"
        raise rows.error(0, message)
    if not columns.coordinates:
        raise rows.error(0, "the table has no column of numbers")
    if angles := columns.angles():
        points = np.array(angles).T
    else:
        what = "a character's state" if characters else "a coordinate"
        points = table.body.numbers(columns.coordinates, what)
    if characters:
        check_states(points, table.reading)
    names: Sequence[Label] | None = None
    if columns.names is not None:
        names = table.cells(columns.names)
        names = names if problem_class(kind).on_characters else numbered_labels(names)
        if on_graph and not _are_distinct(table, names):
            columns.names = names = None
    return Instance(
        kind,
        points=points,
        names=names,
        point_data=lambda: _attributes(table, columns.spare if has_header else []),
        in_degrees=columns.in_degrees,
        latitude_first=columns.latitude_first,
        account=columns.account(),
        from_table=True,
    )


def _are_distinct(table: TextTable, names: Sequence[Label]) -> bool:
    first: dict[Label, int] = {}
    for line, name in zip(table.body.lines, names, strict=True):
        if first.setdefault(name, line) != line:
            table.reading.note(
                f"lines {first[name]} and {line} both have the name {name!r}, so the points go by "
                f"their numbers from 1; set {spelled('node_column')} to another column, or to none"
            )
            return False
    return True


def _attributes(table: TextTable, columns: list[int]) -> list[dict[Any, Any]]:
    data: list[dict[Any, Any]] = [{} for _ in range(table.height)]
    for column in columns:
        for row, value in filled_values(table, column).items():
            data[row][table.name(column)] = value
    return data


def filled_rows(table: TextTable, column: int) -> list[int]:
    """Among numbers, a mark such as NA is an empty cell too."""
    cells = table.cells(column)
    blank = _NOTHING if any(map(is_number, cells)) else ("",)
    return [row for row, cell in enumerate(cells) if cell.lower() not in blank]


def filled_values(table: TextTable, column: int) -> dict[int, Any]:
    rows = filled_rows(table, column)
    return dict(zip(rows, table.only(rows).values(column), strict=True))
