"""A square table of costs: row i and column j give the arc from i to j."""

import re

import numpy as np

from treemip.io.distances import matrix_network
from treemip.io.instance import Instance
from treemip.io.tables.headers import REMARK_COLUMNS, counts_up, simplified
from treemip.io.text.file_reading import FileReading
from treemip.io.text.labels import spelling, typed_labels
from treemip.io.text.numbers import is_number
from treemip.io.text.rows import Rows
from treemip.io.text.source import quoted
from treemip.models.core.inputs.graphs import doubt_triangle
from treemip.models.core.inputs.missing import Marks, doubt_costs, doubt_zeros
from treemip.models.core.wording import counted

NO_ARC = frozenset(["", "-", "–", "—", "x", "inf", "+inf", "infinity", "∞", "na", "n/a", "nan"])


def is_cost(cell: str) -> bool:
    return is_number(cell) or cell.lower() in NO_ARC


def labelled_alike(rows: Rows) -> bool:
    """Whether the first row and the first column name the same nodes, as far as the rows go."""
    corner, *across = rows.cells[0]
    down = [_folded(row[0]) for row in rows.cells[1 : len(across) + 1]]
    if is_number(corner) or not down or len(set(down)) < len(down):
        return False
    only_costs = corner.lower() in NO_ARC and all(map(is_cost, across))
    if only_costs and (corner or not _numbers_are_names(rows)):
        return False
    matching = len({_folded(name) for name in across}.intersection(down))
    if not corner:
        return matching >= len(down) / 2
    whole = len(rows) == len(across) + 1 or (len(across) > 2 and not is_number(across[0]))
    costs = all(map(is_cost, rows.cells[1][1:]))
    return whole and costs and matching == len(down)


def _numbers_are_names(rows: Rows) -> bool:
    """A symmetric matrix with an empty diagonal also has its first row as its first column."""
    across = rows.cells[0][1:]
    diagonal = [row[index] for index, row in enumerate(rows.cells[: len(across) + 1])]
    if any(diagonal) or counts_up(across):
        return True
    if len(set(across)) == len(across) and list(across) == rows.column(0)[1:] and all(across):
        raise rows.error(
            0, "the first row may hold names or costs; put a word in the corner, or 0 for costs"
        )
    return False


def read_matrix(rows: Rows) -> Instance:
    first = rows.cells[0]
    names_across = not all(map(is_cost, first[1:]))
    names: list[str] | None = None
    if labelled_alike(rows) or (names_across and len(rows) == len(first)):
        names, body, columns = _both_labelled(rows)
    elif names_across:
        names, body, columns = list(first), rows[1:], list(range(len(first)))
    elif not is_cost(first[0]):
        names, body, columns = rows.column(0), rows, list(range(1, len(first)))
    else:
        body, columns = rows, list(range(len(first)))
        empty = re.search(r'(?m)^[ "]*+[,;|\t][ ",;|\t]*+$', rows.source.text)
        if empty and any("" in row for row in rows.cells):
            message = "an empty row may be a node without arcs; write - for each missing arc"
            raise rows.source.error(rows.source.line_at(empty.start()), message)
    _require_square(body, len(columns))
    if names and (len(set(names)) < len(names) or "" in names):
        raise rows.error(0, "each node of the matrix needs a name of its own")
    present = np.array([[row[c].lower() not in NO_ARC for c in columns] for row in body.cells])
    np.fill_diagonal(present, False)
    cells = [
        tuple(row[column] if used else "0" for column, used in zip(columns, mask, strict=True))
        for row, mask in zip(body.cells, present.tolist(), strict=True)
    ]
    costs = Rows(rows.source, body.lines, cells, rows.doubt_points).numbers(
        range(len(columns)), "a cost"
    )
    reading = FileReading(rows.source)
    if present.sum() == len(present) ** 2 - len(present):
        doubt_zeros(costs[present], reading, "-")
    doubt_costs(costs[present], reading)
    present &= ~Marks(reading).among(costs)
    costs[~present] = 0
    triangular = np.triu(present).any() != np.tril(present).any()
    if triangular and (asked := rows.source.options.asked()) and not asked.accepts_arcs:
        costs, present = costs + costs.T, present | present.T
    tails, heads = np.nonzero(present)
    doubt_triangle(tails, heads, reading)
    labels = typed_labels(names) if names else range(1, len(columns) + 1)
    directed = rows.source.options.take("directed", False)
    return Instance("arborescence", network=matrix_network(costs, present, labels, directed))


def _both_labelled(rows: Rows) -> tuple[list[str], Rows, list[int]]:
    """The rows' names, the rows, and the column of each of those names."""
    body, across = rows[1:], rows.cells[0]
    remarks = simplified(across[-1]) in REMARK_COLUMNS and across[-1] not in body.column(0)
    _require_square(body, len(across) - 1 - remarks)
    column_of = {_folded(name): column for column, name in enumerate(across) if column}
    column_of |= {name: column for column, name in enumerate(across) if column}
    names = body.column(0)
    columns = [column_of.get(name, column_of.get(_folded(name), 0)) for name in names]
    for row, column in enumerate(columns):
        if not column or columns.index(column) < row:
            raise body.error(row, f"the node {quoted(names[row])} has no column of its own")
    return names, body, columns


def _require_square(body: Rows, size: int) -> None:
    if len(body) != size or not size:
        columns, rows = counted(size, "column"), counted(len(body), "row")
        raise body.error(size, f"the matrix has {columns} of costs, but {rows}")


def _folded(name: str) -> str:
    return str(spelling(name)).casefold()
