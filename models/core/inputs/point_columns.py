"""What the columns of a table of points or of taxa mean, in a file or in a data frame."""

import re
from collections.abc import Sequence

from treemip.models.core.inputs import column_names as names
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.degrees import decimal_degrees
from treemip.models.core.inputs.missing import is_mark
from treemip.models.core.inputs.table import Table

ANGLES = ("longitude", "latitude")
_MOST_COLUMNS = 200  # among which the names are looked for
_THIRD_AXIS = re.compile("[tw]|layer|level|height|elev(ation)?|alt(itude)?|depth")


class PointColumns:
    """The columns of the `coordinates` and of the `names`, and the `spare` ones.

    Args:
        characters: Whether the points are taxa, so that every column of numbers counts.
        on_graph: Whether the points become a graph's nodes, which options call by their names.
    """

    def __init__(self, table: Table, *, characters: bool = False, on_graph: bool = False) -> None:
        self._table, reading, header = table, table.reading, table.header or ()
        chosen = [table.find(name, "columns") for name in reading.take("columns") or ()]
        self._degrees = [] if characters else names.degree_columns(header) or []
        usual = [] if characters else names.coordinate_columns(header) or []
        usual = self._degrees if on_graph and self._degrees and "planar" not in reading else usual
        known = chosen or [column for column in usual if not all(map(is_mark, table.texts(column)))]
        others = sorted({*range(table.width)} - {*known})
        self.names = find_names(table, others, needed=on_graph and bool(known))
        self.coordinates = known or [c for c in others if self._may_be_coordinate(c)]
        self.spare = sorted({*others} - {self.names, *self.coordinates})
        self.in_degrees = bool(self._degrees) and {*self.coordinates} == {*self._degrees}
        self.latitude_first = self.in_degrees and self.coordinates != self._degrees
        if not (chosen or characters):
            self._doubt_coordinates(guessed=not usual, on_graph=on_graph)

    def angles(self) -> list[list[float]] | None:
        """The coordinates by column, if they are degrees and not plain numbers."""
        if not self.in_degrees or all(map(self._table.holds_numbers, self.coordinates)):
            return None
        axes = dict(zip(self._degrees, ANGLES, strict=True))
        return [angles_in(self._table, column, axes[column]) for column in self.coordinates]

    def account(self) -> Account:
        title = self._table.title
        return Account(
            self._table.reading.source,
            places=tuple(map(title, self.coordinates)),
            unit="degrees" if self.in_degrees else None,
            roles={} if self.names is None else {"names": title(self.names)},
            unused=tuple(map(title, self.spare)),
        )

    def _may_be_coordinate(self, column: int) -> bool:
        table, name = self._table, self._table.name(column)
        if column == self.names or (table.header and names.names_point(name)):
            return False
        is_remark = names.simplified(name) in names.REMARK_COLUMNS
        return table.holds_numbers(column) or (any(table.texts(column)) and not is_remark)

    def _doubt_coordinates(self, *, guessed: bool, on_graph: bool) -> None:
        table, way_out = self._table, f"to settle it, set {self._table.reading.spelled('columns')}"
        worded = not all(table.name(column).isdecimal() for column in self.coordinates)
        if guessed and table.header and worded and len(self.coordinates) > 2:
            called = ", ".join(map(table.called, self.coordinates[:4]))
            more = ", ..." if len(self.coordinates) > 4 else ""
            table.reading.note(f"the points have the coordinates {called}{more}; {way_out}")
        for column in self.spare if not on_graph else ():
            if _THIRD_AXIS.fullmatch(names.simplified(table.name(column))):
                table.reading.note(f"{table.called(column)} is taken for no coordinate; {way_out}")


def find_names(table: Table, columns: Sequence[int], *, needed: bool) -> int | None:
    """The column of the points' names. If they are `needed`, an id of any name will do."""
    reading, columns = table.reading, columns[:_MOST_COLUMNS]
    if "node_column" in reading and "nodes" not in reading:
        given = reading.take("node_column")
        return None if str(given).lower() == "none" else table.find(given, "node_column")
    named = [c for c in columns if table.header and names.names_point(table.name(c))]
    texts = [c for c in columns if not table.holds_numbers(c) and any(table.texts(c))]
    likely = [c for c in texts if c in named or c == 0] + named
    if not needed or not table.header:
        return next(iter(likely), None)
    able = [c for c in columns if _may_name(table, c)]
    added = [c for c in able if names.counts_rows(table.name(c))]
    ids = [
        c for c in [*likely, *(c for c in able if names.names_row(table.name(c)))] if c not in added
    ]
    others = [c for c in able if c not in (*ids, *added)]
    mentioned, rows = {*reading.named}, [str(row + 1) for row in range(table.height)]
    holding = [c for c in (*ids, *others, *added) if mentioned and mentioned <= {*table.texts(c)}]
    by_number = mentioned <= {*rows}
    first = [c for c in others if c == len(added)]  # as in bus, x, y
    best = next(iter(holding or ids or first or added), None)
    unsure = best in others and by_number and best not in texts and [*table.texts(best)] != rows
    if unsure and mentioned:
        reading.note(
            f"the points are named by {table.called(best or 0)}; set "
            f"{reading.spelled('node_column')} to that column, or to none for their numbers"
        )
    return best


def _may_name(table: Table, column: int) -> bool:
    """Whether it has a text or a whole number for each point, and none twice."""
    cells, name = table.texts(column), table.name(column)
    if name in table.reading.in_use or names.names_amount(name):
        return False
    whole = all(map(str.isdecimal, cells)) or not table.holds_numbers(column)
    return whole and len({*cells} - {""}) == table.height


def angles_in(table: Table, column: int, axis: str) -> list[float]:
    found = []
    for row, text in enumerate(table.texts(column)):
        if (angle := decimal_degrees(text, axis)) is None:
            message = f"{text[:40]!r} is no {axis}, as in 55.5, 55°30'N or 2°06'30\"W"
            raise table.error(row, column, message)
        found.append(angle)
    return found
