"""The Steiner forest problem."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from treemip.models.core import verify
from treemip.models.core.convert import as_network
from treemip.models.core.costs import total
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.sampling import Sampling
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, Graph, IntArray, Label
from treemip.models.core.wording import counted
from treemip.models.steiner.forest_copies import one_copy_per_group
from treemip.models.steiner.node_values import Groups, group_ids, labels_of
from treemip.models.steiner.steiner_tree import SteinerTree


class SteinerForest(GraphProblem):
    """Find the cheapest forest in which the nodes of each group are connected to one another.

    Groups may share a tree or not. A result's `tree` is the forest, and its `components` list the
    nodes of each tree. A group of one node asks for nothing.

    Args:
        graph: An undirected networkx graph or multigraph. It is copied and never changed.
        groups: Lists of nodes, such as pairs.
        weight: The edge attribute that holds the costs, none negative. None: each edge costs 1.
        name: What it is called in files, tables and plots.

    Raises:
        InputError: If the graph is directed, a cost is negative, or a group is empty.

    Example:
        >>> import networkx as nx
        >>> import treemip as tm
        >>> result = tm.solve(tm.SteinerForest(nx.path_graph(5), [[0, 1], [3, 4]]))
        >>> result.cost, result.components
        (2, [[0, 1], [3, 4]])
    """

    kind = "forest"
    accepts_arcs = False
    stp_title = "Steiner Forest Problem"
    sampling = Sampling(largest=8)

    def __init__(
        self, graph: Graph, groups: Groups, weight: str | None = "weight", *, name: str = ""
    ) -> None:
        self.network = as_network(graph, weight)
        if self.network.directed:
            raise InputError("a SteinerForest needs an undirected graph, and this one is directed")
        self.network.require_nonnegative()
        self.group_ids = group_ids(self.network, groups)
        self.name = name

    @property
    def groups(self) -> list[list[Label]]:
        return [labels_of(self.network, group) for group in self.group_ids]

    @property
    def terminals(self) -> list[Label]:
        return list(dict.fromkeys(node for group in self.groups for node in group))

    def summary(self) -> str:
        return f"{self.network.summary()}, {counted(len(self.group_ids), 'group')}"

    def disjoint_groups(self) -> list[IntArray]:
        """The groups that ask for something, with those that share a node merged."""
        pairs = (
            (group[0], node)
            for group in map(np.ndarray.tolist, self.group_ids)
            for node in group[1:]
        )
        return sorted(map(np.array, _components(pairs)), key=len, reverse=True)

    def to_steiner(self) -> Transformation:
        groups = self.disjoint_groups()
        if len(groups) > 1:
            return one_copy_per_group(self.network, groups)
        terminals = labels_of(self.network, groups[0]) if groups else []
        one_tree = SteinerTree(self.network, terminals).to_steiner()
        return replace(one_tree, undo=lambda tree: Tree(tree.edges))

    def check(self, solution: Tree) -> Cost:
        network, edges = self.network, solution.edges
        if len(edges) and not (edges[0] >= 0 and edges[-1] < network.edge_count):
            raise VerificationError("the forest holds an edge that is not in the graph")
        verify.check_no_cycle(network, edges)
        tree_of = {node: part[0] for part in self._parts(solution) for node in part}
        for first, *others in map(np.ndarray.tolist, self.group_ids):
            for node in others:
                if tree_of.get(node, node) != tree_of.get(first, first):
                    one, other = network.labels[first], network.labels[node]
                    message = f"the forest does not connect {one!r} and {other!r}"
                    verify.breach(verify.indexed("cut_off", other), 1, message)
        return total(network.costs[edges])

    def describe(self, solution: Tree) -> dict[str, Any]:
        parts = self._parts(solution)
        return {"components": [labels_of(self.network, np.array(part)) for part in parts]}

    def lone_node(self) -> list[Label]:
        return super().lone_node() or self.terminals[:1]

    def _parts(self, forest: Tree) -> list[list[int]]:
        ends = (self.network.tails[forest.edges], self.network.heads[forest.edges])
        return _components(np.column_stack(ends).tolist())


def _components(pairs: Iterable[Any]) -> list[list[int]]:
    import networkx as nx

    return sorted(map(sorted, nx.connected_components(nx.from_edgelist(pairs))))
