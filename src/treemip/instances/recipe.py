"""A problem taken apart into the arguments of its constructor, so that they can be changed."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.types import Cost, Graph, Label


class Edge(NamedTuple):
    tail: Label
    head: Label
    cost: Cost
    data: Mapping[Any, Any] = {}


@dataclass(frozen=True)
class Recipe:
    """`nodes` maps each label to its attributes. A problem on points has only `arguments`."""

    problem_class: Any
    arguments: dict[str, Any]
    nodes: dict[Label, Mapping[Any, Any]] = field(default_factory=dict)
    edges: tuple[Edge, ...] = ()
    directed: bool = False
    multigraph: bool = False
    weight: str = "weight"

    @property
    def priced(self) -> bool:
        return bool(self.problem_class.priced or self.arguments.get(self.problem_class.priced_by))

    @property
    def weight_argument(self) -> dict[str, str]:
        usual = self.problem_class.common_parameters().get("weight", self.weight) or "weight"
        named = self.problem_class.priced and self.weight != usual
        return {"weight": self.weight} if named else {}

    def setting(self, **arguments: Any) -> "Recipe":
        return replace(self, arguments={**self.arguments, **arguments})

    def without(self, name: str) -> "Recipe":
        return replace(self, arguments={k: v for k, v in self.arguments.items() if k != name})

    def graph(self) -> Graph:
        import networkx as nx

        classes = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
        graph: Graph = classes[self.directed + 2 * self.multigraph]()
        graph.add_nodes_from(self.nodes.items())
        graph.add_edges_from(
            (u, v, {**data, self.weight: cost} if self.priced else dict(data))
            for u, v, cost, data in self.edges
        )
        return graph

    def build(self, name: str = "") -> Problem[Any]:
        """Raises InputError if the arguments make no problem."""
        graph = [] if self.problem_class.on_points else [self.graph()]
        named = {"name": name} if "name" in self.problem_class.common_parameters() else {}
        # A doubt about what a value means, such as a cost of -1, is for a user's input alone.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            problem: Problem[Any] = self.problem_class(
                *graph, **self.arguments, **self.weight_argument, **named
            )
        return problem


def recipe_of(problem: Problem[Any]) -> Recipe | None:
    """None if the problem does not give back all of its constructor's arguments."""
    defaults, given = problem.parameters(), problem.arguments()
    if given.keys() != defaults.keys():
        return None
    values = {name: _plain(value) for name, value in given.items()}
    arguments = {name: value for name, value in values.items() if value != _plain(defaults[name])}
    if not isinstance(problem, GraphProblem):
        return Recipe(type(problem), arguments)
    network, labels = problem.network, problem.network.labels
    columns = (network.tails.tolist(), network.heads.tolist(), network.costs.tolist())
    data = network.edge_data or [{}] * network.edge_count
    return Recipe(
        type(problem),
        arguments,
        dict(zip(labels, network.node_data or [{}] * len(labels), strict=True)),
        tuple(Edge(labels[u], labels[v], c, d) for u, v, c, d in zip(*columns, data, strict=True)),
        network.directed,
        network.keys is not None,
        network.weight,
    )


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [tuple(row) if isinstance(row, list) else row for row in value.tolist()]
    if isinstance(value, Mapping):
        return dict(value)
    return [] if isinstance(value, tuple) and not value else value
