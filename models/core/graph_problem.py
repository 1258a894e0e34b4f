"""The part that all problems on a given graph share."""

from abc import abstractmethod
from collections.abc import Sequence
from numbers import Real
from typing import Any, Self

import numpy as np

from treemip.models.core import verify
from treemip.models.core.convert import as_network, network_from_data, network_to_data, to_networkx
from treemip.models.core.costs import same_cost, total
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.inputs.account import Account
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, Graph, Json, Label


class GraphProblem(Problem[Tree]):
    """The base class of a problem whose solutions are edges of a graph, such as one of your own.

    Give the subclass a `kind` and a `check`. Its constructor takes the graph first and `name`
    last, and keeps each other argument as an attribute of the same name. It is solved by a model
    or an algorithm of yours, or by treemip's own methods if it defines `to_steiner`.

    Args:
        graph: A networkx graph, or anything else that `SteinerTree` takes. It is copied.
        weight: The edge attribute that holds the costs. None: each edge costs 1.
        name: What it is called in files, tables and plots.

    Example:
        >>> import networkx as nx
        >>> import treemip as tm
        >>> class SpanningPath(tm.GraphProblem):
        ...     kind, spanning, accepts_arcs = "spanning-path", True, False
        ...     def check(self, solution):
        ...         cost = super().check(solution)
        ...         if any(degree > 2 for _, degree in self.to_graph(solution).degree):
        ...             raise tm.VerificationError("the tree forks")
        ...         return cost
        >>> tm.verify(SpanningPath(nx.complete_graph(4)), [(0, 1), (1, 2), (2, 3)])
        3
    """

    network: Network

    def __init__(self, graph: Graph, weight: str | None = "weight", *, name: str = "") -> None:
        network = as_network(graph, weight)
        if network.directed and not self.accepts_arcs:
            raise InputError(f"a {type(self).__name__} needs an undirected graph")
        self.network, self.name = network, name

    @abstractmethod
    def check(self, solution: Tree) -> Cost:
        """The solution's cost, computed afresh. Raises VerificationError if it is not valid.

        A subclass can start from this one, which gives the sum of the edges' costs. It asks for
        one tree that holds the `root` and the `terminals`, if the class has such arguments, and
        all nodes if it is `spanning`. In a digraph, the arcs must lead away from the root.
        """
        network, given = self.network, self.arguments()
        nodes = verify.check_tree(network, solution)
        if self.spanning:
            verify.check_holds(network, nodes, range(network.node_count), "node")
        if given.get("terminals") is not None:
            terminals = network.node_ids(given["terminals"], "terminal")
            verify.check_holds(network, nodes, terminals, "terminal")
        if given.get("root") is not None:
            verify.check_rooted_at(network, solution, network.node_id(given["root"], "root"))
        return total(network.costs[solution.edges])

    @property
    def account(self) -> Account | None:
        if super().account or self.network.account is None:
            return super().account
        return self.network.account.given(self.arguments())

    @property
    def integral(self) -> bool:
        return self.network.integral

    @property
    def graph(self) -> Graph:
        return to_networkx(self.network)

    def summary(self) -> str:
        return self.network.summary()

    def to_graph(self, solution: Tree) -> Graph:
        return to_networkx(self.network, solution)

    def edge_list(self, solution: Tree) -> list[tuple[Any, ...]]:
        network, edges = self.network, solution.edges
        columns = [
            [network.labels[node] for node in network.tails[edges].tolist()],
            [network.labels[node] for node in network.heads[edges].tolist()],
            network.costs[edges].tolist(),
        ]
        if network.keys is not None:
            columns.append([network.keys[edge] for edge in edges.tolist()])
        return list(zip(*columns, strict=True))

    def edge_details(self, solution: Tree) -> dict[int, dict[str, Any]]:
        """By edge id, what the solution decides beyond the edge's use, such as its load."""
        return {}

    def node_list(self, solution: Tree) -> list[Label]:
        return [self.network.labels[node] for node in solution.nodes(self.network).tolist()]

    def parse(self, edges: Sequence[Sequence[Any]], nodes: Sequence[Label] = ()) -> Tree:
        network = self.network
        try:
            tree = Tree([self._find_edge(*edge) for edge in edges])
            lone = np.setdiff1d(network.node_ids(nodes), tree.nodes(network))
        except InputError as error:
            raise VerificationError(str(error)) from None
        if len(lone) > 1:
            raise VerificationError(f"no edge of the tree meets node {network.labels[lone[-1]]!r}")
        return Tree(tree.edges, lone[0] if len(lone) else None)

    def lone_node(self) -> list[Label]:
        given = self.arguments()
        if given.get("root") is not None:
            return [given["root"]]
        only = self.network.node_count == 1
        return list(self.network.labels if only else given.get("terminals", ()))[:1]

    def to_data(self) -> Json:
        return {**self._stored(), "network": network_to_data(self.network)}

    @classmethod
    def from_data(cls, data: Json) -> Self:
        return cls(network_from_data(data["network"]), **cls._restored(data))

    def _find_edge(self, tail: Label, head: Label, cost: Any = None, key: Label = None) -> int:
        """The best edge that fits what is stated."""
        network = self.network
        found = network.edges_between(network.node_id(tail, "end"), network.node_id(head, "end"))
        if key is not None and network.keys is not None:
            found = [edge for edge in found if network.keys[edge] == key]
        if not found:
            keyed = "" if key is None else f" with the key {key!r}"
            raise VerificationError(f"the graph has no edge ({tail!r}, {head!r}){keyed}")
        if cost is not None:
            stated: Any = cost if isinstance(cost, Real) else np.nan
            found = [edge for edge in found if same_cost(network.costs[edge].item(), stated)]
            if not found:
                raise VerificationError(f"the edge ({tail!r}, {head!r}) does not cost {cost!r}")
        return (max if self.maximize else min)(found, key=lambda edge: network.costs[edge])
