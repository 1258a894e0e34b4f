"""The edges near an old tree, among which a new one is sought."""

from collections.abc import Iterator

import numpy as np

from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import BoolArray, FloatArray, IntArray
from treemip.models.core.views.customers import customers_of, roots_of
from treemip.solvers.native import _distances

_ROUNDS = 4
_LONGEST = 2**56  # of all paths, in integers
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
    (tails, heads, edges), source = network.arcs(), network.node_count  # that leads to the roots
    kept = np.flatnonzero(allowed[edges])
    tails, heads = (
        np.append(tails[kept], np.full(len(roots), source)),
        np.append(heads[kept], roots),
    )
    order = np.argsort(heads, kind="stable")
    tails, heads, edges = tails[order], heads[order], np.append(edges[kept], 0 * roots - 1)[order]
    steps = np.append(lengths * (_LONGEST / (lengths.sum() or 1)), 0)[edges].astype(np.int64)
    # SciPy's shortest paths would take longer to load than the whole repair takes.
    none, unmarked = np.zeros(0), np.zeros(source + 1, dtype=bool)
    last_arcs = _distances.Instance(
        source, tails, heads, np.zeros(len(steps)), np.zeros(source + 1), unmarked, unmarked,
        steps, np.full(source + 1, 2 * _LONGEST), np.zeros(len(steps) + 1, dtype=np.int64),
        order[:0], none, none,
    ).shortest_path_arcs()  # fmt: skip
    above, held = np.append(tails, source)[last_arcs], np.isin(np.arange(source + 1), wanted)
    for _ in range(source.bit_length()):
        held[above[held]] = True
        above = above[above]
    found: IntArray = edges[last_arcs[held & (last_arcs >= 0)]]
    return found[np.flatnonzero(found >= 0)]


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
