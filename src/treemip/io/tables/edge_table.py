"""An edge list: a row for each edge, with its two ends and perhaps its cost."""

from dataclasses import replace

from treemip.io.instance import Instance
from treemip.io.options import spelled
from treemip.io.tables import headers
from treemip.io.tables.text_table import TextTable
from treemip.io.text.labels import named_in
from treemip.io.text.numbers import is_number
from treemip.io.text.rows import Rows
from treemip.models.core.inputs.column_names import twin_columns
from treemip.models.core.inputs.edge_list import edge_attributes, network_of_list
from treemip.models.core.inputs.table import SAMPLE


def read_edges(rows: Rows) -> Instance:
    table = TextTable.of(rows, _has_header(rows), "edges")
    network, columns, origin = network_of_list(table)
    header, weight = table.header or (), rows.source.options.peek("weight")
    name = weight if weight in header else "weight"
    taken = (*columns.ends, columns.cost)
    others = {title: table.values(c) for c, title in enumerate(header) if title and c not in taken}
    data = edge_attributes({**others}, origin) if others else None
    for attributes, cost in zip(data or (), network.costs.tolist(), strict=False):
        attributes[name] = cost
    return Instance(
        "steiner",
        network=replace(network, weight=name, edge_data=data),
        edge_lines=[table.body.lines[row] for row in origin],
        has_costs=columns.cost is not None,
    )


def _has_header(rows: Rows) -> bool:
    first, body, options = rows.cells[0], rows.cells[1 : SAMPLE + 1], rows.source.options
    if headers.is_header(rows.cells) or headers.names_chosen_columns(rows):
        return True
    if any(map(is_number, first)) or not body or headers.recurs(rows.cells, 0):
        return False  # words that are nodes are no header: at most, the row's cost is damaged
    numeric = [all(is_number(row[column]) for row in body) for column in range(len(first))]
    if (
        len(first) > 2
        and is_number(body[0][-1])
        and all(first[1:])
        and (first[0] or len(first) > 3)
    ):
        return True
    if not named_in(options).isdisjoint(first[:2]):
        return False
    if sum(numeric[column] for column, name in enumerate(first) if name) > 1:
        return True
    for (tail, head), stem in twin_columns(first).items():
        cells = (headers.simplified(row[end]) for row in body for end in (tail, head))
        if len(stem) > 1 and not any(stem in cell for cell in cells):
            return True
    if (asked := options.asked()) and asked.spanning and len(body) > 1:
        rows.source.note(
            f"line {rows.lines[0]} is read as an edge that meets no other; "
            f"if it is a header, give its names as {spelled('columns')}"
        )
    return False
