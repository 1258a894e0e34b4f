"""The escape graph of Ganley and Cohoon (1994), which holds a shortest tree among obstacles.

Its lines run from each point and each corner of an obstacle, both ways along both axes, until they
would enter an obstacle. Its nodes are their crossings.

Obstacles may overlap or touch. Take a straight run of a shortest tree that passes no point and no
corner, and slide it to the side on which at least half of its wires leave. An obstacle could stop
it only by a side that spans the whole run, but a wire leaves that way. So it slides, at no cost,
until it passes a point or a corner, or merges with another run.
"""

from dataclasses import dataclass

import numpy as np

from treemip.models.core.limits import require_at_most
from treemip.models.core.types import BoolArray, Cost, CostArray, IntArray
from treemip.solvers.core.run import Run

MAX_NODES = 2_000_000


@dataclass(frozen=True, eq=False)
class EscapeGraph:
    """`neighbours[d, v]` is the node next to v, or -1. The directions d are +x, -x, +y and -y."""

    coordinates: CostArray
    neighbours: IntArray
    terminals: IntArray
    is_source: BoolArray  # whether the node is a point or a corner

    def lengths(self, starts: IntArray, ends: IntArray) -> CostArray:
        lengths: CostArray = np.abs(self.coordinates[ends] - self.coordinates[starts]).sum(axis=-1)
        return lengths


def escape_graph(points: CostArray, boxes: CostArray, run: Run) -> EscapeGraph:
    """The graph for distinct points. Raises Stopped, or TooLargeError."""
    corners = [np.column_stack([boxes[:, i, 0], boxes[:, j, 1]]) for i in (0, 1) for j in (0, 1)]
    sources = np.concatenate([points, *corners])
    level, own_row = _lines(sources, boxes, run)
    upright, own_column = _lines(sources[:, ::-1], boxes[:, :, ::-1], run)
    rows, columns = _crossings(level, upright, run)

    neighbours = np.full((4, len(rows)), -1)
    for axis, lines in enumerate((rows, columns)):
        order = np.argsort(lines, kind="stable")
        joined = np.diff(lines[order]) == 0
        lower, upper = order[:-1][joined], order[1:][joined]
        neighbours[2 * axis, lower], neighbours[2 * axis + 1, upper] = upper, lower

    wanted = (own_row * len(upright) + own_column)[own_row >= 0]
    nodes = (rows * len(upright) + columns).searchsorted(wanted)
    is_source = np.zeros(len(rows), dtype=bool)
    is_source[nodes] = True
    coordinates = np.column_stack([upright[columns, 0], level[rows, 0]])
    return EscapeGraph(coordinates, neighbours, nodes[: len(points)], is_source)


def _lines(sources: CostArray, boxes: CostArray, run: Run) -> tuple[CostArray, IntArray]:
    """The level lines as sorted rows (y, left, right), and each source's, or -1 in an obstacle."""
    (lefts, bottoms), (rights, tops) = boxes[np.argsort(boxes[:, 0, 0])].transpose(1, 2, 0).copy()
    xs, ys = sources.T
    first, last = xs.min(keepdims=True), xs.max(keepdims=True)
    lines: list[tuple[Cost, Cost, Cost]] = []
    own_line = np.full(len(sources), -1)
    order = np.lexsort([xs, ys])
    for in_line in np.split(order, np.flatnonzero(np.diff(ys[order])) + 1):
        run.stop_if_expired()
        y = ys[in_line[0]]
        in_way = np.flatnonzero((bottoms < y) & (y < tops))
        # Gap i lies before obstacle i, and past all those that begin earlier.
        opens = np.maximum.accumulate(np.concatenate([first, rights[in_way]]))
        closes = np.concatenate([lefts[in_way], last])
        for source, gap in zip(in_line, closes.searchsorted(xs[in_line]), strict=True):
            if opens[gap] <= xs[source]:
                line = y, opens[gap], closes[gap]
                if lines[-1:] != [line]:
                    lines.append(line)
                own_line[source] = len(lines) - 1
    return np.array(lines), own_line


def _crossings(level: CostArray, upright: CostArray, run: Run) -> tuple[IntArray, IntArray]:
    """The numbers of the level and the upright line at each crossing, in rising order."""
    xs, bottoms, tops = upright.T.copy()
    spans = xs.searchsorted(level[:, 1]), xs.searchsorted(level[:, 2], "right")
    met, count = [], 0
    for y, start, end in zip(level[:, 0], *spans, strict=True):
        run.stop_if_expired()
        met.append(start + np.flatnonzero((bottoms[start:end] <= y) & (y <= tops[start:end])))
        count += len(met[-1])
        require_at_most(
            count, MAX_NODES, "or more nodes of the escape graph", "use fewer obstacles or points"
        )
    return np.repeat(np.arange(len(level)), [len(each) for each in met]), np.concatenate(met)
