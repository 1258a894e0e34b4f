"""The section Graph of an STP file."""

from dataclasses import dataclass

import numpy as np

from treemip.io.stp.sections import Keywords, Section
from treemip.io.text.rows import Rows
from treemip.models.core.network import Network
from treemip.models.core.types import BoolArray, CostArray, IntArray

NO_ARC = 10**15  # from this cost on, SCIP-Jack takes one way of a pair for missing
_LINES = ("E", "A", "AA")
_KEYWORDS = ("Nodes", "Edges", "Arcs", *_LINES, "HopLimit", "Obstacles", "BothWays")


@dataclass(frozen=True)
class GraphSection:
    network: Network
    keywords: Keywords
    has_costs: bool
    edge_lines: list[int] | None = None


@dataclass(frozen=True)
class _Lines:
    """`costs` has no column, one, or a second for the way back of the `paired` lines."""

    keywords: Keywords
    ends: IntArray
    costs: CostArray
    is_arc: BoolArray
    paired: BoolArray
    numbers: list[int] | None = None


def read_graph(section: Section, stated_directed: bool) -> GraphSection:
    """If the file states a directed problem and has only E lines, those are arcs."""
    lines = _tidy_lines(section, stated_directed) or _any_lines(section, stated_directed)
    keywords, ends, costs = lines.keywords, lines.ends, lines.costs
    _check_count(lines)
    nodes, has_costs = _nodes(keywords), bool(costs.shape[1])
    if not has_costs:
        costs = np.ones((len(ends), 1), dtype=np.int64)
    has_arcs = bool(lines.is_arc.any() or (keywords.rows("Arcs") and not len(ends)))
    directed = has_arcs or stated_directed
    kept = np.stack([np.ones(len(ends), bool), lines.paired | (~lines.is_arc & has_arcs)]).T
    if stated_directed:
        kept &= ~lines.paired[:, None] | (costs[:, [0, -1]] < NO_ARC)
    if marker := keywords.rows("BothWays"):  # treemip's way to hand edges to a directed dialect
        mirrored = np.array_equal(ends[::2], ends[1::2, ::-1])
        if not (mirrored and np.array_equal(costs[::2], costs[1::2])):
            raise marker.error(0, "BothWays needs each line to be followed by its opposite")
        kept[1::2] = kept[:, 1] = directed = False
    if kept[:, 0].all() and not kept[:, 1].any():
        tails, heads, costs = ends[:, 0], ends[:, 1], costs[:, 0]
    else:
        tails, heads, costs = ends[kept], ends[:, ::-1][kept], costs[:, [0, -1]][kept]
    network = Network.from_arrays(tails, heads, costs, directed=directed, labels=nodes)
    numbers = lines.numbers and np.repeat(lines.numbers, kept.sum(axis=1)).tolist()
    return GraphSection(network, keywords, has_costs, numbers)


def _check_count(lines: _Lines) -> None:
    """Writers differ on whether the two ways of an edge count once or twice."""
    keywords, ends, names = lines.keywords, lines.ends, ("Edges", "Arcs")
    declared = keywords.count(*names)
    if declared in (None, len(ends)):
        return
    if declared == len(ends) + np.count_nonzero(lines.paired | ~lines.is_arc):
        reading = "both ways of each"
    elif len(ends) == 2 * declared and sorted(ends.tolist()) == sorted(ends[:, ::-1].tolist()):
        reading = "two opposite lines as one"
    else:
        return keywords.check_count(names, len(ends))
    keywords.section.source.note(
        f"line {keywords.rows(*names).lines[0]} declares {declared} edges and {len(ends)} are "
        f"listed, so it is taken to count {reading}; to settle it, write {len(ends)} there"
    )


def _tidy_lines(section: Section, stated_directed: bool) -> _Lines | None:
    """None unless the edges are one block of like, valid lines."""
    block = section.tidy_block(_LINES, 2)
    if block is None or block.values.shape[1] > 1 + (block.keyword != "E" or stated_directed):
        return None
    keywords = block.rest.keywords(*_KEYWORDS)
    if keywords.rows(*_LINES) or not block.lies_in(_nodes(keywords)) or (block.values < 0).any():
        return None
    is_arc, paired = (
        np.full(len(block.ids), x) for x in (block.keyword != "E", block.values.shape[1] == 2)
    )
    return _Lines(keywords, block.ids, block.values, is_arc, paired)


def _any_lines(section: Section, stated_directed: bool) -> _Lines:
    keywords = section.keywords(*_KEYWORDS)
    nodes, rows = _nodes(keywords), keywords.rows(*_LINES)
    is_arc = np.array([row[0] not in "Ee" for row in rows.cells], dtype=bool)
    widths = np.array([len(row) for row in rows.cells], dtype=np.int64)
    for row in np.flatnonzero((widths < 3) | (widths > 4 + (is_arc | stated_directed))).tolist():
        raise rows.unexpected(row, "E or A, two nodes and a cost")
    ends = rows.node_ids([1, 2], nodes)
    costs = np.zeros((len(rows), 0))
    if (widths > 3).any():  # each row gets a cost both ways; a missing one is reported as such
        cells = [(*row, row[3]) if len(row) > 3 else (*row, "", "") for row in rows.cells]
        columns = [3, 4] if (widths == 5).any() else [3]
        costs = Rows(section.source, rows.lines, cells).edge_costs(1, 2, columns)
    return _Lines(keywords, ends, costs, is_arc, widths == 5, rows.lines)


def _nodes(keywords: Keywords) -> range:
    count = keywords.count("Nodes")
    if count is None:
        raise keywords.section.error("the section Graph must start with the number of Nodes")
    keywords.section.source.require_node_count(keywords.rows("Nodes").lines[0], count)
    return range(1, count + 1)
