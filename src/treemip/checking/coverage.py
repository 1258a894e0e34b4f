"""What the instances of a cross-check were like."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from itertools import pairwise
from typing import Any

from treemip.checking.judging import Known
from treemip.instances.recipe import recipe_of
from treemip.instances.value_moves import numbers
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.labels import plain
from treemip.models.core.problem import Problem
from treemip.models.core.types import Cost, Json


@dataclass
class Coverage:
    """Counts of the instances that were checked. Trees are the reference's optimal ones.

    Attributes:
        sizes: How many had each number of nodes, or of points.
        terminals: How many had each number of terminals, if the problem has any.
        forks: For each degree from 3, how many had a tree with a node of that degree.
        ties: How many had two edges of equal cost, or two points with a coordinate in common.
        zeros: How many had an edge of cost 0.
        infeasible: How many had no tree.
        trivial: How many others had a tree of under two edges, under three terminals and nothing
            else to ask for, or a graph with fewer edges than nodes.
        costs: The least and the greatest size of a cost or coordinate, apart from 0.
        closest: The least difference between two unequal costs of one instance, relatively.
    """

    sizes: Counter[int] = field(default_factory=Counter)
    terminals: Counter[int] = field(default_factory=Counter)
    forks: Counter[int] = field(default_factory=Counter)
    ties: int = 0
    zeros: int = 0
    infeasible: int = 0
    trivial: int = 0
    costs: tuple[Cost, Cost] | None = None
    closest: float | None = None

    def add(self, problem: Problem[Any], known: Known | None) -> None:
        """With nothing `known`, as after a crash, the tree's shape is not counted."""
        given, easy = problem.arguments(), False
        if isinstance(problem, GraphProblem):
            network = problem.network
            size, columns = network.node_count, [network.costs.tolist()] * problem.priced
            self.zeros += any(0 in costs for costs in columns)
            easy = network.edge_count < network.node_count
        else:
            points = given.get("points", ())
            size, columns = len(points), list(zip(*points, strict=True))
        self.sizes[size] += 1
        self._add_costs(sorted({abs(cost) for cost in costs_of(problem) if cost}))
        self.ties += any(len(set(column)) < len(column) for column in columns)
        if count := len(given.get("terminals", ())):
            self.terminals[count] += 1
        if problem.is_hub:
            easy |= len(problem.to_steiner().steiner.required_ids) < 3
        if known is None or known.solution is None:
            self.infeasible += known is not None and known.infeasible
            return
        edges = problem.edge_list(known.solution)
        degrees = Counter(node for edge in edges for node in edge[:2])
        self.forks.update({degree for degree in degrees.values() if degree > 2})
        self.trivial += easy or len(edges) < 2

    def _add_costs(self, sizes: list[Cost]) -> None:
        if sizes:
            least, most = self.costs or (sizes[0], sizes[-1])
            self.costs = min(least, sizes[0]), max(most, sizes[-1])
        gaps = [(larger - smaller) / larger for smaller, larger in pairwise(sizes)]
        self.closest = min(filter(None, [self.closest, *gaps]), default=None)

    def to_data(self) -> Json:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {
            name: {str(key): value[key] for key in sorted(value)}
            if isinstance(value, Counter)
            else plain(value)
            for name, value in values.items()
        }

    def lines(self) -> list[str]:
        if not self.sizes:
            return []
        spans = {"size": self.sizes, "terminals": self.terminals}
        ranges = ", ".join(f"{name} {_span(counts)}" for name, counts in spans.items() if counts)
        forks = ", ".join(f"degree {degree} in {n}" for degree, n in sorted(self.forks.items()))
        costs = [f"costs from {self.costs[0]:g} to {self.costs[1]:g}"] if self.costs else []
        costs += [f"the closest differ by a relative {self.closest:.0e}"] if self.closest else []
        return [
            f"covered: {ranges}; {self.ties} with ties, {self.zeros} with zero costs, "
            f"{self.infeasible} with no tree, {self.trivial} trivial",
            *["; ".join(costs)] * bool(costs),
            f"forks of the optimal trees: {forks or 'none'}",
        ]


def costs_of(problem: Problem[Any], by_node: bool = True) -> list[Cost]:
    """The edges' costs or the coordinates. Where there are neither, perhaps the nodes' values."""
    if not isinstance(problem, GraphProblem):
        points = problem.arguments().get("points", ())
        return [x for point in plain(points) for x in point]
    if type(problem).priced:
        return list(problem.network.costs.tolist())
    return numbers(recipe) if by_node and (recipe := recipe_of(problem)) else []


def has_ordinary_costs(problem: Problem[Any]) -> bool:
    """Whether they are of the sort that no reasonable algorithm has numeric trouble with."""
    return all(abs(cost) <= 100 and round(cost, 2) == cost for cost in costs_of(problem))


def _span(counts: Mapping[int, int]) -> str:
    return " to ".join(map(str, sorted({min(counts), max(counts)})))
