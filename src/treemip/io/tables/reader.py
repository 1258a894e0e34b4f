"""Tables: which of an edge list, points, a cost matrix and characters one holds."""

from operator import ne

from treemip.io.instance import Instance
from treemip.io.options import spelled
from treemip.io.tables import headers
from treemip.io.tables.cells import split_table
from treemip.io.tables.edge_table import read_edges
from treemip.io.tables.matrix_table import NO_ARC, is_cost, labelled_alike, read_matrix
from treemip.io.tables.point_table import read_characters, read_points
from treemip.io.text.labels import whole_number
from treemip.io.text.numbers import is_count, is_number
from treemip.io.text.rows import Row, Rows
from treemip.io.text.source import Source
from treemip.models.core.inputs.column_names import degree_columns, twin_columns

_READERS = {
    "edges": read_edges,
    "points": read_points,
    "matrix": read_matrix,
    "characters": read_characters,
}
_SETTLE = f"to settle it, set {spelled('format')} to"


def read_table(source: Source) -> list[Instance]:
    rows = split_table(source)
    content = str(source.options.peek("format")).lower()
    return [_READERS[content if content in _READERS else _content(rows)](rows)]


def _content(rows: Rows) -> str:
    options, first = rows.source.options, rows.cells[0]
    asked = options.asked()
    if labelled_alike(rows) or (not first[0] and len(rows) == 1):
        return "matrix"
    if headers.is_header(rows.cells) and "columns" not in options:
        plain = {"x", "y"} <= {*map(headers.simplified, first)} or options.asks_for_points()
        placed = degree_columns(first) or (headers.coordinate_columns(first) and not plain)
        below = rows.cells[1:2] if placed and not degree_columns(first) else []
        worded = any(
            not is_number(row[c]) for row in below for c in headers.coordinate_columns(first) or ()
        )
        on_a_map = placed and ("weight" in options or twin_columns(first) or worded)
        if headers.end_columns(first) or on_a_map:
            return "edges"
        if headers.names_taxa(first) and not headers.coordinate_columns(first):
            return "characters"
        return "points"
    chosen = [*map(str, options.peek("columns") or ())]
    if options.asks_for_points() or (degree_columns(chosen) and len(chosen) == 2):
        return "points"
    if "weight" in options or ("columns" in options and asked and not asked.spanning):
        return "edges"
    if asked and not asked.spanning and _has_ids_as_floats(rows):
        return "edges"
    wants_graph = asked is not None or "directed" in options or "nodes" in options
    fitting = _fitting(rows, wants_graph, spanning=asked is not None and asked.spanning)
    if fitting == ["points"] and _has_ids_as_floats(rows):
        rows.source.note(f"the rows are read as points, not as edges; {_SETTLE} points or edges")
    if fitting == ["characters"]:
        rows.source.note(
            "the rows are read as taxa with ordered states, for a monotone tree; "
            f"to settle it, set {spelled('problem')}"
        )
    if len(fitting) == 1 and ("columns" not in options or fitting == ["edges"]):
        return fitting[0]
    has_twins = any(len(stem) > 1 for stem in twin_columns(first).values())
    if (
        not fitting
        and wants_graph
        and (len(first) > 3 or has_twins)
        and (has_twins or not (asked and asked.spanning))
    ):
        return "edges"
    raise rows.error(
        0,
        "the header does not tell what this table holds; name its columns source, target, weight "
        f"or x, y, or set {spelled('format')} to "
        + " or ".join(fitting if len(fitting) > 1 else _READERS),
    )


def _fitting(rows: Rows, wants_graph: bool, spanning: bool) -> list[str]:
    """The readings that a table with no known header allows."""
    has_header = not any(map(is_number, rows.cells[0]))
    body, width = rows.cells[has_header:1000] or rows.cells, len(rows.cells[0])
    numeric = [all(is_number(row[c]) for row in body) for c in range(width)]
    whole = [all(is_count(row[c]) for row in body) for c in range(width)]
    if width > 1 and not any(is_cost(row[1]) for row in body):
        return ["edges"]
    costs = all(is_cost(cell) for row in body for cell in row)
    square = costs and len(rows) - has_header == width
    if square and (width > 3 or _has_idle_diagonal(rows[has_header:])):
        return ["matrix"]
    fractional_ends = any(numeric[c] and not whole[c] for c in range(min(2, width)))
    if spanning and not numeric[0] and all(numeric[1:]) and _names_points(body):
        return ["points"]
    if wants_graph and 2 <= width <= 3 and not fractional_ends:
        if spanning and width == 2 and all(numeric):
            return ["edges", "points"]
        return ["edges", "matrix"] if spanning and square else ["edges"]
    if not numeric[0] and not costs and width > 3 and all(whole[1:]) and not wants_graph:
        return ["characters"]
    if fractional_ends and width <= 3 and all(numeric[1:]) and sum(numeric) > 1:
        return ["points"]
    return []


def _names_points(body: list[Row]) -> bool:
    """Names that never repeat, and then two numbers. As edges, these would not hang together."""
    names, seconds = ({row[column] for row in body} for column in (0, 1))
    return len(body[0]) == 3 and len(names) == len(body) and len(seconds) > 1


def _has_ids_as_floats(rows: Rows) -> bool:
    """Whether the first two columns hold ends that NumPy or Julia have written as 2.000."""
    sample = rows.cells[:1000]
    tails, heads = ([whole_number(row[column]) for row in sample] for column in (0, 1))
    as_floats = not all(is_count(row[0]) for row in sample)
    fits = len(sample[0]) == 3 and None not in (*tails, *heads) and not {*tails}.isdisjoint(heads)
    return as_floats and fits and all(map(ne, tails, heads))


def _has_idle_diagonal(rows: Rows) -> bool:
    return all(row[i].lower() in ("0", "0.0", *NO_ARC) for i, row in enumerate(rows.cells))
