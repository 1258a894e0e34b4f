"""Whether a row is a header: by the usual names, or by those that the options give."""

from collections.abc import Sequence

from treemip.io.text.numbers import is_count, is_number
from treemip.io.text.rows import Row, Rows
from treemip.models.core.inputs.column_names import (
    NAME_COLUMNS,
    REMARK_COLUMNS,
    TAXON_COLUMNS,
    coordinate_columns,
    cost_columns,
    counts_up,
    end_columns,
    simplified,
)

__all__ = [
    "NAME_COLUMNS", "REMARK_COLUMNS", "TAXON_COLUMNS", "coordinate_columns", "cost_columns",
    "counts_up", "end_columns", "simplified",
]  # fmt: skip


def names_columns(row: Sequence[str]) -> bool:
    """Whether a row is a header by the usual names."""
    row = row[:1000]
    if len(row) < 2 or any(map(is_number, row)):
        return len(row) > 1 and simplified(row[0]) in TAXON_COLUMNS  # characters may be numbered
    return bool(end_columns(row) or coordinate_columns(row) or names_taxa(row))


def names_taxa(row: Sequence[str]) -> bool:
    return any(simplified(name) in TAXON_COLUMNS for name in row)


def is_header(cells: Sequence[Row], index: int = 0) -> bool:
    """Whether a row has the usual names, and is not just an edge between nodes called u and v."""
    row = cells[index]
    if not names_columns(row):
        return False
    plain = {"source", "from"} & set(map(simplified, row))
    if plain or any(is_number(cell) for below in cells[index + 1 : index + 3] for cell in below):
        return True
    return not recurs(cells, index)


def recurs(cells: Sequence[Row], index: int) -> bool:
    """Whether one of a row's first two cells is in another row too, as a node's label would be."""
    labels = set(cells[index][:2]) - {""}
    return any(not labels.isdisjoint(row) for at, row in enumerate(cells) if at != index)


def names_chosen_columns(rows: Rows) -> bool:
    """Whether an option calls a column by a name in the first row, which is then a header."""
    options = rows.source.options
    given = [options.peek("weight"), *(options.peek("columns") or ())]
    named = {
        str(name).casefold().removeprefix("#") for name in given if name and not is_count(str(name))
    }
    return not named.isdisjoint(folded_names(rows.cells[0]))


def folded_names(row: Row) -> list[str]:
    """A header's names as an option may give them: in any case, and with no # in front."""
    return [cell.casefold().removeprefix("#") for cell in row]
