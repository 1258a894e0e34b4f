"""The verifier's checks on trees. It shares no code with the solvers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from treemip.models.core.errors import VerificationError
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import BoolArray, Cost, IntArray

_MANY_EDGES = 200_000  # from here on, importing SciPy is faster than a loop


class Breach(NamedTuple):
    """A limit that a tree breaks. The verifier refuses the first, unless they are being listed."""

    name: str
    amount: Cost
    message: str

    @classmethod
    def of(cls, fault: object) -> "Breach":
        """One that has no name but its message, and no amount."""
        return cls(str(fault), 1, str(fault))


_listed: ContextVar[list[Breach] | None] = ContextVar("breaches", default=None)


def breach(name: str, amount: Cost, message: str) -> None:
    """For a fault in spite of which the tree can be priced."""
    if (listed := _listed.get()) is None:
        raise VerificationError(message)
    listed.append(Breach(name, amount, message))


@contextmanager
def listing_breaches() -> Iterator[list[Breach]]:
    listed: list[Breach] = []
    token = _listed.set(listed)
    try:
        yield listed
    finally:
        _listed.reset(token)


def indexed(name: str, *index: object) -> str:
    """As Pyomo names a row: capacity[a,b]."""
    return f"{name}[{','.join(map(str, index))}]"


def check_tree(network: Network, tree: Tree) -> IntArray:
    """Check that the edges form one tree (an arborescence if directed), and return its nodes."""
    check_edges(network, tree)
    nodes = tree.nodes(network)
    if len(nodes) > len(tree.edges) + 1:
        raise VerificationError(f"the tree falls into {len(nodes) - len(tree.edges)} parts")
    return nodes


def check_connected(network: Network, subgraph: Tree, root: int | None) -> IntArray:
    """Check that the root, or else some node, reaches all the others. Return the nodes."""
    _check_parts_exist(network, subgraph)
    edges, nodes = subgraph.edges, subgraph.nodes(network)
    for edge in edges[1:][edges[1:] == edges[:-1]][:1]:
        raise VerificationError(f"{network.edge_name(int(edge))} is listed twice")
    onward = defaultdict(list)
    for tail, head in zip(
        network.tails[edges].tolist(), network.heads[edges].tolist(), strict=True
    ):
        onward[tail].append(head)
        onward[head] += [] if network.directed else [tail]

    def search(start: int, seen: set[int]) -> set[int]:
        seen.add(start)
        stack = [start]
        while stack:
            fresh = set(onward[stack.pop()]) - seen
            seen |= fresh
            stack += fresh
        return seen

    if root is None:  # if any node reaches all, the last that earlier ones do not reach does
        seen: set[int] = set()
        for node in nodes.tolist():
            if node not in seen:
                search(root := node, seen)
    if root is not None:
        check_holds(network, nodes, [root], "root")
        for node in np.setdiff1d(nodes, list(search(root, set())))[:1]:
            start, end = network.labels[root], network.labels[node]
            raise VerificationError(f"the subgraph's edges do not lead from {start!r} to {end!r}")
    return nodes


def _check_parts_exist(network: Network, tree: Tree) -> None:
    edges = tree.edges
    if len(edges) and not (edges[0] >= 0 and edges[-1] < network.edge_count):
        raise VerificationError("the tree holds an edge that is not in the graph")
    if tree.root is not None and not 0 <= tree.root < network.node_count:
        raise VerificationError("the tree holds a node that is not in the graph")


def check_edges(network: Network, tree: Tree) -> None:
    """Check that the edges exist and close no cycle, and that no two arcs enter one node."""
    _check_parts_exist(network, tree)
    edges = tree.edges
    if network.directed:
        for node in np.flatnonzero(np.bincount(network.heads[edges]) > 1)[:1]:
            raise VerificationError(f"two arcs enter node {network.labels[node]!r}")
    check_no_cycle(network, edges)


def check_no_cycle(network: Network, edges: IntArray) -> None:
    ends = np.concatenate([network.tails[edges], network.heads[edges]])
    nodes, renamed = np.unique(ends, return_inverse=True)
    if len(edges) > _MANY_EDGES and _count_parts(renamed, len(nodes)) == len(nodes) - len(edges):
        return
    # Leaves are taken off until none is left. At a leaf, the sum of its edges is its one edge.
    tails, heads = renamed.reshape(2, -1)
    degrees, both_ends = np.bincount(renamed).tolist(), (tails + heads).tolist()
    sums = np.bincount(renamed, np.tile(np.arange(len(edges)), 2)).astype(np.int64).tolist()
    for node in range(len(nodes)):
        while degrees[node] == 1:
            degrees[node], edge = 0, sums[node]
            node = both_ends[edge] - node
            degrees[node] -= 1
            sums[node] -= edge
    if any(degrees):
        left = np.array(degrees) > 0
        edge = edges[_on_a_cycle(tails, heads, left[tails] & left[heads])]
        raise VerificationError(f"{network.edge_name(int(edge))} closes a cycle")


def _on_a_cycle(tails: IntArray, heads: IntArray, leafless: BoolArray) -> int:
    """Walks along edges that have no leaf, until it meets its own track."""
    at = defaultdict(list)
    for edge in np.flatnonzero(leafless).tolist():
        at[tails[edge]].append(edge)
        at[heads[edge]].append(edge)
    node, edge, seen = next(iter(at)), -1, set()
    while node not in seen:
        seen.add(node)
        edge = next(other for other in at[node] if other != edge)
        node = tails[edge] + heads[edge] - node
    return edge


def _count_parts(ends: IntArray, node_count: int) -> int:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    tails, heads = ends.reshape(2, -1)
    links = coo_array((np.ones(len(tails)), (tails, heads)), shape=(node_count, node_count))
    return int(connected_components(links, directed=False)[0])


def check_holds(network: Network, nodes: IntArray, required: Iterable[int], role: str) -> None:
    wanted = required if isinstance(required, np.ndarray) else np.fromiter(required, np.int64)
    held = np.zeros(network.node_count, dtype=bool)
    held[nodes] = True
    for node in wanted[~held[wanted]]:
        label = network.labels[node]
        breach(indexed("cut_off", label), 1, f"the tree misses the {role} {label!r}")


def source_of(network: Network, tree: Tree) -> int | None:
    """The node that no arc enters, in an arborescence that passed `check_tree`."""
    sources = np.setdiff1d(tree.nodes(network), network.heads[tree.edges])
    return int(sources[0]) if len(sources) else None


def check_rooted_at(network: Network, tree: Tree, root: int) -> None:
    """Check that a tree that passed `check_tree` holds the root, and starts there if directed."""
    check_holds(network, tree.nodes(network), [root], "root")
    if network.directed and source_of(network, tree) != root:
        raise VerificationError(f"an arc enters the root {network.labels[root]!r}")
