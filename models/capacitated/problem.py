"""The cheapest tree that carries every customer's demand from a root."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from treemip.models.capacitated import arguments as read
from treemip.models.capacitated.infeasibility import plain_obstacle
from treemip.models.capacitated.load_problem import LoadProblem
from treemip.models.capacitated.sampling import SAMPLING
from treemip.models.capacitated.specification import Specification
from treemip.models.capacitated.verify import checked_cost, cost_parts, edge_loads, size_for
from treemip.models.core.convert import as_network, network_from_data, network_to_data
from treemip.models.core.distances.arguments import GivenDistance, as_given, read_distance_limits
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.labels import decode_argument, encode_argument, plain
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, Graph, Json, Label
from treemip.models.core.wording import counted
from treemip.models.steiner.conditions import read_degrees
from treemip.models.steiner.node_values import NodeValues, by_label, labels_of
from treemip.models.steiner.verify_conditions import trees_from


class CapacitatedTree(GraphProblem):
    """Find the cheapest tree that carries each customer's demand from the root.

    An edge's load is the sum of the demands behind it. The edge costs
    `weight * (price + load_price * |load|) + resistance * |load|**2`, where the price is that of
    the cheapest size that holds the load, or 1 with no sizes. Nodes that are no customers are
    junctions, which the tree may use. The problem is NP-hard.

    Each edge of a result's `tree` has its `load`, and its `size` if there are sizes. A result also
    lists the customers that are `served`, and with prizes has `collected`, `forgone`, `spent` and
    `profit`.

    Args:
        graph: A networkx Graph, DiGraph or multigraph. It is copied and never changed.
            A data frame of edges, a SciPy sparse matrix or an igraph graph will do too.
        demands: A dict by customer, the name of a node attribute, or one number for every node.
            A customer whose demand is 0 is still connected. A demand may be complex, P + jQ.
        root: The node where the tree starts.
        weight: The edge attribute that holds the lengths, none negative. None: each edge has 1.
        roots: In place of `root`, nodes of which any may serve. The result is a forest with one
            tree for each, which may be the root alone; its `components` list their nodes.
        capacity: The most that an edge may carry: a number, or the name of an edge attribute.
        sizes: A dict from each size's name to its capacity and its price for a unit of weight.
            A capacity may be `math.inf`.
        load_price: What it costs to carry a unit of load over a unit of weight.
        resistance: The name of the edge attribute by which the square of the load is multiplied.
        prizes: A dict by node, or the name of a node attribute. A customer with a prize may be
            left out of the tree, at that cost. Every customer in the tree is served.
        no_crossings: The nodes' places, as a dict to (x, y) or the name of a node attribute. No
            two straight edges of the tree then share a point, other than a node of both. If a root
            is given no place, its edges may cross others.
        built: Edges (u, v) or (u, v, key) that exist already. Their price is 0, at any size.
        max_degree: The most tree edges at a node: one number, or values by node.
        max_distance: The longest path from a root to any node, by the weights; or a dict of such
            limits by edge attribute.
        name: What it is called in files, tables and plots.

    Raises:
        InputError: If there is no root, a number is negative, or a node or an edge that is named
            is not in the graph.

    Example:
        >>> import networkx as nx
        >>> import treemip as tm
        >>> graph = nx.Graph()
        >>> graph.add_weighted_edges_from([("r", "a", 1), ("a", "b", 1), ("r", "b", 3)])
        >>> tm.solve(tm.CapacitatedTree(graph, {"a": 2, "b": 2}, "r", capacity=3)).cost
        4
        >>> sizes = {"thin": (3, 10), "thick": (6, 15)}
        >>> result = tm.solve(tm.CapacitatedTree(graph, {"a": 2, "b": 2}, "r", sizes=sizes))
        >>> result.cost, result.tree["r"]["a"]
        (25, {'weight': 1, 'load': 4, 'size': 'thick'})
    """

    kind = "capacitated"
    has_steiner_form = False
    implied_by = ("demands", "capacity", "sizes")
    sampling = SAMPLING

    def __init__(
        self,
        graph: Graph,
        demands: Mapping[Any, complex] | str | complex,
        root: Label | None = None,
        weight: str | None = "weight",
        *,
        roots: Iterable[Label] | None = None,
        capacity: float | str | None = None,
        sizes: Mapping[Any, tuple[float, float]] | None = None,
        load_price: float = 0,
        resistance: str | None = None,
        prizes: Mapping[Any, Cost] | str | None = None,
        no_crossings: Mapping[Any, Any] | str | None = None,
        built: Iterable[Sequence[Any]] = (),
        max_degree: int | NodeValues | None = None,
        max_distance: GivenDistance | None = None,
        name: str = "",
    ) -> None:
        network = as_network(graph, weight)
        network.require_nonnegative()
        root_ids = read.read_roots(network, root, roots)
        places = None if no_crossings is None else read.read_places(network, no_crossings, root_ids)
        if network.coordinates is None:  # for pictures
            network = replace(network, coordinates=places)
        self.network = network
        self.root = None if root is None else network.labels[root_ids[0]]
        self.roots = None if roots is None else labels_of(network, root_ids)
        self.capacity, capacities = read.read_capacity(network, capacity)
        self.resistance, self.name = resistance, name
        self.specification = Specification(
            network,
            root_ids,
            read.read_demands(network, demands, root_ids),
            read.read_prizes(network, prizes),
            capacities,
            () if sizes is None else read.read_sizes(sizes),
            read.amount(load_price, "load_price"),
            read.read_resistances(network, resistance),
            read.read_built(network, built),
            places,
            None if max_degree is None else read_degrees(network, max_degree),
            read_distance_limits(network, max_distance, rooted=True),
        )

    @cached_property
    def load_problem(self) -> LoadProblem:
        """The arrays that formulations and solvers work on."""
        return self.specification.load_problem()

    def arguments(self) -> dict[str, Any]:
        given, network = self.specification, self.network
        labels, places, degrees = network.labels, None, None
        if given.places is not None:
            placed = np.flatnonzero(~np.isnan(given.places[:, 0])).tolist()
            places = {labels[node]: tuple(given.places[node].tolist()) for node in placed}
        if given.max_degree is not None:
            degrees = by_label(network, given.max_degree, network.node_count) or None
        return {
            "demands": {labels[node]: demand for node, demand in given.demands.items()},
            "root": self.root,
            "roots": self.roots,
            "capacity": self.capacity,
            "sizes": {size.name: (size.capacity, size.price) for size in given.sizes} or None,
            "load_price": given.load_price,
            "resistance": self.resistance,
            "prizes": {labels[node]: prize for node, prize in given.prizes.items()} or None,
            "no_crossings": places,
            "built": tuple(map(network.edge_label, np.flatnonzero(given.built).tolist())),
            "max_degree": degrees,
            "max_distance": as_given(given.distances),
        }

    @property
    def file_version(self) -> int:
        return 3

    @property
    def integral(self) -> bool:
        return self.specification.integral

    def summary(self) -> str:
        defaults, given = self.parameters(), self.arguments()
        options = [n for n in given if n not in ("demands", "root") and given[n] != defaults[n]]
        customers = counted(len(self.specification.customers), "customer")
        return ", ".join([self.network.summary(), customers, *options])

    def to_steiner(self) -> Transformation:
        raise InputError("a capacitated tree cannot be restated as a Steiner tree, as this needs")

    def why_infeasible(self) -> str | None:
        return plain_obstacle(self.load_problem, self.network.labels, self.specification.feeders())

    def why_inexact(self) -> str | None:
        if self.integral and all(type(d) is int for d in self.specification.demands.values()):
            return None
        return "an exact value for a capacitated tree needs whole numbers; multiply them"

    def check(self, solution: Tree) -> Cost:
        return checked_cost(self.specification, solution)

    def describe(self, solution: Tree) -> dict[str, Any]:
        labels, given = self.network.labels, self.specification
        trees = list(trees_from(self.network, solution, given.roots.tolist()))
        held = {node for tree in trees for node in tree}
        details: dict[str, Any] = {"served": [labels[n] for n in given.customers if n in held]}
        if given.prizes:
            collected = sum(prize for node, prize in given.prizes.items() if node in held)
            forgone = sum(prize for node, prize in given.prizes.items() if node not in held)
            spent = sum(self.edge_costs(solution))
            details |= {"collected": collected, "forgone": forgone, "spent": spent}
            details["profit"] = collected - spent
        if self.roots:
            details["components"] = [[labels[node] for node in tree] for tree in trees]
        return details

    def node_list(self, solution: Tree) -> list[Label]:
        nodes = np.union1d(solution.nodes(self.network), self.specification.roots)
        return labels_of(self.network, nodes)

    def to_graph(self, solution: Tree) -> Graph:
        graph, given, network = super().to_graph(solution), self.specification, self.network
        for root in given.roots.tolist():
            data = dict(network.node_data[root]) if network.node_data else {}
            graph.add_nodes_from([(network.labels[root], data)])
        for edge, details in self.edge_details(solution).items():
            graph.edges[network.edge_label(edge)].update(details)
        return graph

    def edge_details(self, solution: Tree) -> dict[int, dict[str, Any]]:
        details = {}
        for edge, load in edge_loads(self.specification, solution).items():
            size = size_for(self.specification, load)
            details[edge] = {"load": load} if size is None else {"load": load, "size": size.name}
        return details

    def edge_costs(self, solution: Tree) -> list[Cost]:
        """What each edge costs with its load and size, in the order of the solution."""
        loads = edge_loads(self.specification, solution)
        return [sum(cost_parts(self.specification, e, loads[e])) for e in solution.edges.tolist()]

    def parse(self, edges: Sequence[Sequence[Any]], nodes: Sequence[Label] = ()) -> Tree:
        roots = set(self.lone_node())
        forest = super().parse(edges, [node for node in nodes if node not in roots])
        return (
            forest if forest.root is not None else Tree(forest.edges, self.specification.roots[0])
        )

    def lone_node(self) -> list[Label]:
        return labels_of(self.network, self.specification.roots)

    def to_data(self) -> Json:
        given, network = self.arguments(), network_to_data(self.network)
        given["demands"] = {
            label: (demand.real, demand.imag) if isinstance(demand, complex) else demand
            for label, demand in given["demands"].items()
        }
        # The numbers as they were read, since JSON would keep a Decimal only as text.
        checked = self.specification
        by_edge = [(self.capacity, checked.capacities), (self.resistance, checked.resistances)]
        for attribute, values in by_edge + [(d.attribute, d.lengths) for d in checked.distances]:
            if isinstance(attribute, str) and "edge_data" in network:
                for data, value in zip(network["edge_data"], plain(values), strict=True):
                    data[attribute] = value
        stored = {name: encode_argument(value) for name, value in given.items()}
        return {**stored, "name": self.name, "network": network}

    @classmethod
    def from_data(cls, data: Json) -> Self:
        given = {name: decode_argument(data[name]) for name in cls.parameters() if name in data}
        given["demands"] = {
            label: complex(*demand) if isinstance(demand, tuple) else demand
            for label, demand in given["demands"].items()
        }
        return cls(network_from_data(data["network"]), **given, name=data["name"])
