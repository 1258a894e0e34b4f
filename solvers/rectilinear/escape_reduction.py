"""The small part of the escape graph that the full trees of a shortest tree can use.

Split a shortest tree at the points and at the obstacles' corners, together the sources, and take
one with the most parts. No slide or flip of a part's wires meets an obstacle before it meets a
corner, where it would split the part. So the parts have Hwang's (1976) form: a long leg from a
source, with teeth on alternate sides, and at its end perhaps a short leg with one tooth at most. A
tooth is a straight wire to a source, and the teeth next to the bend point away from the other leg.

No wire without a branch is longer than the bottleneck Steiner distance between its ends. So a leg
cannot run far without a tooth, nor can a tooth be long, and few crossings can be junctions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from treemip.models.core.transformation import Transformation
from treemip.models.core.types import BoolArray, FloatArray, IntArray
from treemip.models.rectilinear.hanan import wire_graph
from treemip.solvers.core.run import Run
from treemip.solvers.rectilinear.escape_graph import EscapeGraph
from treemip.solvers.rectilinear.overlay import distinct_rows

_NEAR_TERMINALS = 3  # tried at each end of a wire
_MOST_TERMINALS = 2000  # in the table of bottlenecks; leaving one out only raises the bounds
_ROUNDING = 1e-9  # relative; it must not turn a tie into a rejection
_ACROSS = np.array([[2, 2, 0, 0], [3, 3, 1, 1]])  # [side, direction]; d ^ 1 is the reverse of d


def reduced(graph: EscapeGraph, run: Run, *, is_draft: bool = False) -> Transformation:
    """A Steiner problem with the same optimum. Its wires may cross where it has no node.

    A draft has no leg longer than a tooth. It is far smaller, but may lack the shortest trees.
    """
    bottlenecks = _Bottlenecks(graph, run)
    teeth = np.zeros(graph.neighbours.shape, dtype=bool)
    legs, directions, nodes, is_open = _legs(graph, bottlenecks, teeth, run)
    if not is_draft:
        teeth[directions, nodes] = True
        legs, directions, nodes, is_open = _legs(graph, bottlenecks, teeth, run)

    # A junction or a bend is where two legs meet, each open to the other.
    meets = np.zeros((2, *teeth.shape), dtype=bool)
    meets[:, directions, nodes] = is_open
    kept = graph.is_source.copy()
    for level, upright in np.ndindex(2, 2):
        kept |= meets[upright, level] & meets[level, 2 + upright]

    # The wires join the kept nodes that follow each other on a leg.
    sources = np.flatnonzero(graph.is_source)
    legs = np.concatenate([np.arange(4 * len(sources)), legs[kept[nodes]]])
    nodes = np.concatenate([np.tile(sources, 4), nodes[kept[nodes]]])
    order = np.argsort(legs, kind="stable")
    wires = np.column_stack([nodes[order[:-1]], nodes[order[1:]]])[np.diff(legs[order]) == 0]
    ids = np.cumsum(kept) - 1
    tails, heads = ids[distinct_rows(np.sort(wires, axis=1))[0].T]
    return wire_graph(graph.coordinates[kept], tails, heads, ids[graph.terminals])


def _legs(
    graph: EscapeGraph, bottlenecks: "_Bottlenecks", teeth: BoolArray, run: Run
) -> list[NDArray[Any]]:
    """Walk from all sources in all directions at once, for as long as a leg may go on.

    `teeth[d, v]` says that a tooth may arrive at node v in direction d. Gives, for each step, the
    leg's number, its direction, the node, and for each side whether it is open to a tooth there.
    """
    sources = np.flatnonzero(graph.is_source)
    legs = np.arange(4 * len(sources))
    directions, nodes = legs // len(sources), np.tile(sources, 4)
    starts = np.stack([nodes, nodes])  # for each side, the last tooth on the other, or the source
    is_open, steps = np.ones(starts.shape, dtype=bool), []
    while len(legs):
        run.stop_if_expired()
        nodes = graph.neighbours[directions, nodes]
        is_open &= (nodes >= 0) & bottlenecks.allow(starts, nodes)
        alive = is_open.any(axis=0)
        steps.append((legs[alive], directions[alive], nodes[alive], is_open[:, alive]))
        has_tooth = (is_open & teeth[_ACROSS[:, directions], nodes])[::-1]
        starts, is_open = np.where(has_tooth, nodes, starts), is_open | has_tooth
        alive &= ~graph.is_source[nodes]
        legs, directions, nodes, starts, is_open = (
            each[..., alive] for each in (legs, directions, nodes, starts, is_open)
        )
    return [np.concatenate(parts, axis=-1) for parts in zip(*steps, strict=True)]


class _Bottlenecks:
    """Upper bounds on the longest hop of the best way between two nodes by way of terminals."""

    def __init__(self, graph: EscapeGraph, run: Run) -> None:
        self.graph, count = graph, len(graph.coordinates)
        terminals = np.sort(graph.terminals)[:: 1 + len(graph.terminals) // _MOST_TERMINALS]
        axes, tails = np.nonzero(graph.neighbours[::2] >= 0)
        heads = graph.neighbours[2 * axes, tails]
        lengths = graph.lengths(tails, heads).astype(np.float64)
        ends = tails.astype(np.int32), heads.astype(np.int32)
        matrix = csr_array((lengths, ends), shape=(count, count))
        ranks = np.zeros(count, dtype=np.int64)
        ranks[terminals] = np.arange(len(terminals))
        # One search finds each node's nearest terminal of a class, and the classes are interleaved.
        classes = min(_NEAR_TERMINALS, len(terminals))
        self.distances, self.bases = np.empty((classes, count)), np.empty((classes, count), int)
        for index in range(classes):
            run.stop_if_expired()
            members = terminals[index::classes]
            self.distances[index], _, nearest = dijkstra(
                matrix, False, members, return_predecessors=True, min_only=True
            )
            self.bases[index] = ranks[np.maximum(nearest, 0)]

        # As Mehlhorn (1988) shows, the edges between Voronoi regions give a spanning tree.
        base = np.take_along_axis(self.bases, self.distances.argmin(axis=0)[None], axis=0)[0]
        distance = self.distances.min(axis=0)
        hops = distance[tails] + lengths + distance[heads]
        self.between = _minimax(len(terminals), base[tails], base[heads], hops)

    def allow(self, starts: IntArray, ends: IntArray) -> BoolArray:
        """Whether a shortest tree may hold each straight wire with no branch on it."""
        first, last = self.distances[:, None, starts], self.distances[None, :, None, ends]
        middle = self.between[self.bases[:, None, starts], self.bases[None, :, None, ends]]
        limits = np.maximum(np.maximum(first, last), middle).min(axis=(0, 1))
        allowed: BoolArray = self.graph.lengths(starts, ends) <= limits * (1 + _ROUNDING)
        return allowed


def _minimax(count: int, tails: IntArray, heads: IntArray, lengths: FloatArray) -> FloatArray:
    """For each two nodes, the longest edge of the path between them in a minimum spanning tree."""
    longest = np.full((count, count), np.inf)
    np.fill_diagonal(longest, 0)
    np.minimum.at(longest, (tails, heads), lengths)
    tails, heads = np.nonzero(longest < np.inf)
    parts = np.arange(count)
    edges = sorted(zip(longest[tails, heads], tails, heads, strict=True))
    for length, tail, head in edges:
        if parts[tail] != parts[head]:
            one, other = parts == parts[tail], parts == parts[head]
            longest[np.ix_(one, other)] = longest[np.ix_(other, one)] = length
            parts[other] = parts[tail]
    return longest
