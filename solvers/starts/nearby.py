"""The edges near an old tree, among which a new one is sought."""

from collections.abc import Iterator

import numpy as np

from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import BoolArray, FloatArray, IntArray
from treemip.models.core.views.customers import customers_of, roots_of

_ROUNDS = 4
_FIRST_EDGES = 4  # the cheapest at each node that is reached; each round takes twice as many
_OLD_SHARE = 1e-3  # of its cost, that an old edge counts for on a path


def rejoined(problem: GraphProblem, edges: IntArray) -> IntArray:
    """The old edges that lead away from the root, with paths to the parts that have come loose."""
    network = problem.network
    wanted, allowed = Tree(edges).nodes(network), network.tails != network.heads
    lengths = _lengths(problem)
    lengths[edges] *= _OLD_SHARE
    return _paths(network, lengths, allowed, _starts(problem, edges, wanted), wanted)


def neighbourhoods(
    problem: GraphProblem,
    edges: IntArray,
    allowed: BoolArray | None = None,
    needed: IntArray | None = None,
) -> Iterator[BoolArray]:
    """Growing sets of the allowed edges: the old ones, paths that join them, and those around.

    The paths also lead to the problem's customers, and to the nodes that are `needed`.
    """
    network, lengths = problem.network, _lengths(problem)
    allowed = (network.tails != network.heads) & (True if allowed is None else allowed)
    edges, near = edges[allowed[edges]], np.zeros(network.edge_count, dtype=bool)
    near[edges] = True
    old = Tree(edges).nodes(network)
    wanted = np.concatenate([old, customers_of(problem), old[:0] if needed is None else needed])
    roots = _starts(problem, edges, wanted)
    near[_paths(network, lengths * np.where(near, _OLD_SHARE, 1), allowed, roots, wanted)] = True
    for turn in range(_ROUNDS):
        before = np.count_nonzero(near)
        if turn == 1:  # these keep to a limit on the distance
            near[_paths(network, lengths, allowed, roots, wanted)] = True
        for _ in range(1 << turn):
            reached = np.append(Tree(np.flatnonzero(near)).nodes(network), wanted)
            near[_cheapest_at(network, reached, lengths, allowed, _FIRST_EDGES << turn)] = True
        if turn and np.count_nonzero(near) == before:
            return
        yield near.copy()


def _lengths(problem: GraphProblem) -> FloatArray:
    """Positive numbers that are small for the better edges."""
    lengths: FloatArray = problem.network.costs * (-1.0 if problem.maximize else 1.0)
    lengths -= lengths.min(initial=0)
    return lengths + 1e-6 * float(lengths.max(initial=0) or 1)


def _starts(problem: GraphProblem, edges: IntArray, wanted: IntArray) -> IntArray:
    """The roots, or else a node that no old edge enters."""
    network, roots = problem.network, roots_of(problem)
    sources = np.setdiff1d(network.tails[edges], network.heads[edges])
    return roots if len(roots) else np.append(sources, wanted)[:1]


def _paths(
    network: Network, lengths: FloatArray, allowed: BoolArray, roots: IntArray, wanted: IntArray
) -> IntArray:
    """The edges of the shortest paths from the roots to those of the wanted nodes in reach."""
    from scipy.sparse import csgraph, csr_array

    if not len(roots):
        return roots
    (tails, heads, edges), count = network.arcs(), network.node_count
    order = np.flatnonzero(allowed[edges])
    order = order[np.argsort(tails[order], kind="stable")]
    tails, heads, edges = tails[order], heads[order], edges[order]
    starts = tails.searchsorted(np.arange(count + 1))
    layout = lengths[edges], heads.astype(np.int32), starts.astype(np.int32)
    graph = csr_array(layout, shape=(count, count))  # in this form, parallel arcs stay apart
    before = csgraph.dijkstra(graph, indices=roots, return_predecessors=True, min_only=True)[1]
    above, held = np.where(before < 0, np.arange(count), before), np.isin(range(count), wanted)
    for _ in range(count.bit_length()):
        held[above[held]] = True
        above = above[above]
    return edges[np.flatnonzero(held[heads] & (before[heads] == tails))]


def _cheapest_at(
    network: Network, nodes: IntArray, lengths: FloatArray, allowed: BoolArray, count: int
) -> IntArray:
    """So many edges at each of the nodes."""
    ends = np.append(network.tails, network.heads)
    places = np.flatnonzero(np.isin(ends, nodes) & np.tile(allowed, 2))
    ends, edges = ends[places], places % (network.edge_count or 1)
    order = np.lexsort((lengths[edges], ends))
    ends, edges = ends[order], edges[order]
    return edges[np.arange(len(ends)) - ends.searchsorted(ends) < count]
