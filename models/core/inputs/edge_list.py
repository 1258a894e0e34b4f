"""The network in a table with a row for each edge."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from treemip.models.core.costs import cost_array, equal_but_for_rounding
from treemip.models.core.inputs.directions import as_arcs
from treemip.models.core.inputs.edge_columns import EdgeColumns
from treemip.models.core.inputs.missing import SPREADSHEET_ERROR, Marks, doubt_costs
from treemip.models.core.inputs.node_names import distinct_nodes
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.inputs.table import Table
from treemip.models.core.network import Network
from treemip.models.core.types import BoolArray, CostArray, IntArray, Label


def network_of_list(table: Table) -> tuple[Network, EdgeColumns, list[int]]:
    """The network without attributes, what the columns mean, and the row of each edge."""
    reading, columns = table.reading, EdgeColumns(table)
    columns.find_ends()
    columns.find_costs()
    columns.find_reverse_costs()
    columns.find_directions()
    columns.find_rows()
    labels, ends = _nodes(table, columns.ends, columns.rows)
    rows = np.asarray(columns.rows, dtype=np.int64)
    tails, heads = ends[rows].T
    costs: Any = np.ones(len(rows), np.int64)
    if columns.reverse_cost is not None:
        tails, heads, rows, costs = _both_ways(columns, tails, heads, rows)
    elif columns.cost is not None:
        costs = table.costs(columns.cost, columns.rows, columns.ends)
    if columns.ways is not None:
        tails, heads, origin = as_arcs(tails, heads, columns.ways[rows])
        rows, costs = rows[origin], [costs[index] for index in origin.tolist()]
    made_arcs = columns.ways is not None or columns.reverse_cost is not None
    directed = bool(reading.take("directed")) or made_arcs
    network = Network.from_arrays(tails, heads, costs, directed=directed, labels=labels)
    if not (directed or "undirected" in reading or columns.states_directions):
        _doubt_opposite_rows(network, reading)
    doubt_costs(network.costs, reading)
    tail, head = map(table.name, columns.ends)
    cost = "" if columns.cost is None else table.name(columns.cost)
    titles = (tail or "source", head or "target", cost) if table.header else None
    network = replace(network, column_names=titles, account=columns.account(directed))
    return network, columns, rows.tolist()


def edge_attributes(columns: dict[Any, Sequence[Any]], rows: list[int]) -> list[dict[Any, Any]]:
    return [{name: cells[row] for name, cells in columns.items()} for row in rows]


def _nodes(table: Table, columns: list[int], kept: Sequence[int]) -> tuple[list[Label], IntArray]:
    """The labels, and each row's two nodes. An end that is marked as missing gets no node."""
    ids: dict[Any, int] = {}
    try:
        rows = zip(*map(table.cells, columns), strict=True)
        pairs = [ids.setdefault(end, len(ids)) for row in rows for end in row]
    except TypeError:
        called = " and ".join(map(table.called, columns))
        raise table.reading.error(f"the columns {called} must hold nodes") from None
    marks, ends = Marks(table.reading, ends=True), np.array(pairs, np.int64).reshape(-1, 2)
    absent = {cell for cell in ids if cell in marks or _is_no_name(cell)}
    for row, end in np.argwhere(np.isin(ends[kept], [ids[cell] for cell in absent]))[:1].tolist():
        cell = table.cells(columns[end])[kept[row]]
        way_out = f"to leave out such rows, set {table.reading.spelled('missing')}"
        found = f"the error {cell}" if cell else "missing"
        message = f"an end of the edge is {found}; {way_out} to {cell or ''!r}"
        raise table.error(kept[row], columns[end], message)
    present = [cell for cell in ids if cell not in absent]
    labels, nodes = distinct_nodes(table.labels(present), table.reading)
    node_of = np.full(len(ids), -1)
    node_of[[ids[cell] for cell in present]] = nodes
    return labels, node_of[ends]


def _is_no_name(cell: Any) -> bool:
    return cell is None or (
        isinstance(cell, str) and (not cell or bool(SPREADSHEET_ERROR.fullmatch(cell)))
    )


def _both_ways(
    columns: EdgeColumns, tails: IntArray, heads: IntArray, rows: IntArray
) -> tuple[IntArray, IntArray, IntArray, Any]:
    """Two arcs for each row, but for a way that has no cost."""
    costs, kept = two_way_costs(columns)
    ends = np.column_stack([tails, heads])
    return ends[kept], ends[:, ::-1][kept], rows[np.nonzero(kept)[0]], costs[kept]


def two_way_costs(columns: EdgeColumns) -> tuple[CostArray, BoolArray]:
    """For each row that is an edge, its cost and its reverse cost, and which of them are arcs."""
    table, marks, rows = columns.table, Marks(columns.table.reading), np.asarray(columns.rows)
    ways, filled = [], []
    for column in (columns.cost, columns.reverse_cost):
        assert column is not None
        cells = table.texts(column)
        filled.append(
            np.array([bool(cells[row]) and cells[row] not in marks for row in rows], bool)
        )
        priced = rows[filled[-1]].tolist()
        place = [f"row {row + 1}" for row in priced].__getitem__
        given = cost_array(table.costs(column, priced, columns.ends), place)
        ways.append(np.zeros(len(rows), given.dtype))
        ways[-1][filled[-1]] = given
    costs = np.column_stack(ways)
    return costs, np.column_stack(filled) & columns.ways_of(costs)


def _doubt_opposite_rows(network: Network, reading: Reading) -> None:
    """Rows that mostly come both ways, and not at one cost, are likely arcs."""
    tails, heads, costs = network.tails, network.heads, network.costs
    forth, back = tails * network.node_count + heads, heads * network.node_count + tails
    order = np.argsort(forth)
    opposite = order[np.searchsorted(forth[order], back) % max(len(order), 1)]
    paired = (forth[opposite] == back) & (tails != heads)
    uneven = np.flatnonzero(paired & ~equal_but_for_rounding(costs, costs[opposite]))
    if len(uneven) and 2 * paired.sum() >= network.edge_count:
        reading.note(
            f"{network.edge_name(int(uneven[0]))} is listed both ways at different costs, and the "
            f"rows are read as edges; set {reading.spelled('directed')} or "
            f"{reading.spelled('undirected')}"
        )
