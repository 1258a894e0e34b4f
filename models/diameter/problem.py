"""The cheapest spanning tree of bounded diameter."""

from contextlib import suppress
from itertools import count
from typing import Any

import numpy as np

from treemip.models.core import verify
from treemip.models.core.convert import as_network
from treemip.models.core.costs import total, whole_number
from treemip.models.core.errors import Infeasible, InputError, Stopped
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.network import Network
from treemip.models.core.sampling import Draw, Sampling
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, Graph
from treemip.models.core.verify import breach
from treemip.models.core.wording import counted
from treemip.models.diameter.centres import find_centres, sparse_matrix
from treemip.models.diameter.layered import whole_layered_graph

_SEARCH_WORK = 1_000_000  # edges; no time limit covers the search for a reason


def _random_diameter(draw: Draw) -> int:
    """Mostly the least that the graph allows, where the limit binds hardest, or next to it."""
    import networkx as nx

    graph = nx.Graph(draw.pairs)
    if not draw.pairs or not nx.is_connected(graph):
        return draw.rng.randint(1, 6)
    hops = dict(nx.all_pairs_shortest_path_length(graph))
    centres = [*((node, node) for node in graph), *graph.edges]
    least = min(2 * max(min(hops[u][w], hops[v][w]) for w in graph) + (u != v) for u, v in centres)
    return int(max(1, least + draw.rng.choice([-1, 0, 0, 0, 0, 0, 1, 1, 2, 2])))


class BoundedDiameterTree(GraphProblem):
    """Find the cheapest spanning tree in which no path has more than `diameter` edges.

    Polynomial up to the diameter 3, and NP-hard from 4 (Achuthan and Caccetta 1992).

    Args:
        graph: An undirected networkx graph or multigraph. It is copied and never changed.
        diameter: The most edges on a path of the tree.
        weight: The edge attribute that holds the costs, of any sign. None: each edge costs 1.
        name: What it is called in files, tables and plots.

    Raises:
        InputError: If the graph is directed or empty, or the diameter is no whole number from 0.

    Example:
        >>> import networkx as nx
        >>> import treemip as tm
        >>> result = tm.solve(tm.BoundedDiameterTree(nx.wheel_graph(6), 2))
        >>> result.cost, result.diameter, result.centre
        (5, 2, [0])
    """

    kind = "diameter"
    acyclic = True
    spanning = True
    accepts_arcs = False
    implied_by = ("diameter",)
    sampling = Sampling(
        {"diameter": _random_diameter},
        largest=7,
        favoured=("stars", "stars", "stars", "tree"),
        slow_with=("dense", "complete"),
    )

    def __init__(
        self, graph: Graph, diameter: int, weight: str | None = "weight", *, name: str = ""
    ) -> None:
        self.network = as_network(graph, weight)
        if self.network.directed:
            raise InputError("a bounded-diameter tree needs an undirected graph, not a digraph")
        if not self.network.node_count:
            raise InputError("the graph has no nodes, so it has no spanning tree")
        self.diameter = whole_number(diameter, "the diameter")
        self.name = name

    @property
    def effective_diameter(self) -> int:
        """The diameter, or the length of a path through all nodes if that is less."""
        return min(self.diameter, self.network.node_count - 1)

    def summary(self) -> str:
        return f"{self.network.summary()}, diameter {self.diameter}"

    def to_steiner(self) -> Transformation:
        return whole_layered_graph(self.network, self.effective_diameter)

    def why_infeasible(self) -> str | None:
        """Why there is no tree. None if there is one, or if a few searches do not tell."""
        rounds = count()
        try:
            with suppress(Stopped):
                enough = _SEARCH_WORK // (self.network.edge_count + self.network.node_count + 1000)
                find_centres(self.network, self.effective_diameter, lambda: next(rounds) > enough)
        except Infeasible as proof:
            return str(proof)
        return None

    def check(self, solution: Tree) -> Cost:
        network = self.network
        nodes = verify.check_tree(network, solution)
        verify.check_holds(network, nodes, range(network.node_count), "node")
        path = _longest_path(network, solution)
        if len(path) - 1 > self.diameter:
            breach(
                "diameter",
                len(path) - 1 - self.diameter,
                f"the path from {network.labels[path[0]]!r} to {network.labels[path[-1]]!r} has "
                f"{counted(len(path) - 1, 'edge')}, "
                f"and the diameter may be {self.diameter} at most",
            )
        return total(network.costs[solution.edges])

    def describe(self, solution: Tree) -> dict[str, Any]:
        path = _longest_path(self.network, solution)
        middle = sorted(path[(len(path) - 1) // 2 : len(path) // 2 + 1])
        return {"diameter": len(path) - 1, "centre": [self.network.labels[v] for v in middle]}

    def case(self) -> str:
        return "odd" if self.effective_diameter and self.diameter % 2 else "even"


def _longest_path(network: Network, tree: Tree) -> list[int]:
    """The nodes of a longest path of a spanning tree. The node farthest from any node ends one."""
    from scipy.sparse.csgraph import breadth_first_order

    edges = tree.edges
    matrix = sparse_matrix(network, network.tails[edges], network.heads[edges], np.ones(len(edges)))
    start = breadth_first_order(matrix, 0, directed=False)[0][-1]
    order, parents = breadth_first_order(matrix, start, directed=False)
    path = [int(order[-1])]
    while path[-1] != start:
        path.append(int(parents[path[-1]]))
    return path
