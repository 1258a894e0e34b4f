"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.labels import decode_label
from treemip.models.core.problem import Problem
from treemip.models.core.statistics import Statistics
from treemip.models.core.types import Cost, Graph
from treemip.models.core.views.customers import served_by
from treemip.models.core.views.edge_table import (
    Columns,
    attributes,
    data_frame,
    edge_figures,
    names_beside,
    own_columns,
    with_columns,
)
from treemip.models.core.wording import first_few, html_card, show


class Status(StrEnum):
    """What a solve has shown. Each member equals its name in lower case.

    Attributes:
        OPTIMAL: A tree, proven best.
        FEASIBLE: A tree, without that proof.
        INFEASIBLE: Proven to have no tree.
        UNKNOWN: No tree, and no proof that there is none.

    Example:
        >>> import treemip as tm
        >>> status = tm.solve(tm.read("data/example1.stp")).status
        >>> status is tm.Status.OPTIMAL, status == "optimal"
        (True, True)
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def relative_gap(cost: Cost, bound: Cost) -> float:
    """The distance between the two, as a fraction of the larger in size."""
    return abs(cost - bound) / (max(abs(cost), abs(bound)) or 1)


class _Details:
    """The types of the documented details. A result has those of its problem and its method."""

    collected: Cost
    forgone: Cost
    spent: Cost
    profit: Cost
    tree_cost: Cost
    nodes: list[Any]
    loads: list[Cost]
    warm_start: str
    components: list[list[Any]]
    root: Any
    diameter: int
    centre: list[Any]
    stations: list[tuple[Cost, ...]]
    segments: list[tuple[tuple[Cost, ...], tuple[Cost, ...]]]
    active_obstacles: list[int]
    length: Cost
    steps: Cost
    newick: str
    rank: int
    iterations: list[dict[str, Any]] | Any  # some methods give only their number
    raw_bound: float
    paper_bound: Cost
    paper_steps: list[Cost]
    subproblems: int
    trace: list[dict[str, Any]]
    rows: int
    columns: int
    rounds: int


@dataclass(frozen=True, eq=False, repr=False)
class Result(_Details):
    """A verified tree with what is proven about it. Fields are None where there is no value.

    Attributes:
        problem: What was solved.
        status: What is proven.
        method: The name of the method that ran.
        seconds: How long it took.
        solution: The tree in the problem's own form; see `tree` and `edges`.
        cost: The tree's objective value, recomputed by the verifier.
        bound: No tree is better than this.
        maximize: Whether a larger cost is better.
        solver: The MILP solver, if one ran.
        message: Why there is no tree or no proof, and why a warm start did not fit.
        interrupted: Whether Ctrl-C stopped the solve.
        certificate: A proof of `bound` that needs no solver, from `certify=True` and from
            methods that give one.
        details: What else the method or the problem reports. Each entry is also an attribute.
        route: What ran: "milp" for a formulation on a MILP solver, or else an algorithm's name.
            For a model it may be "engine" or "branch-and-cut", while `method` is the formulation.
        statistics: The nodes, the LP time, the root bound and each plug-in's work, if the search
            with side rows ran. They are not saved with the result.

    Example:
        >>> import treemip as tm
        >>> result = tm.solve(tm.read("data/example1.stp"))
        >>> print(result.status, result.cost, result.lower_bound, result.gap)
        optimal 9 9 0.0
    """

    problem: Problem[Any]
    status: Status
    method: str
    seconds: float
    solution: Any = None
    cost: Cost | None = None
    bound: Cost | None = None
    maximize: bool = False
    solver: str | None = None
    message: str = ""
    interrupted: bool = False
    certificate: Mapping[str, Any] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    route: str = ""
    statistics: Statistics | None = None

    @property
    def lower_bound(self) -> Cost | None:
        """The optimum is at least this."""
        return self.cost if self.maximize else self.bound

    @property
    def upper_bound(self) -> Cost | None:
        """The optimum is at most this."""
        return self.bound if self.maximize else self.cost

    @property
    def gap(self) -> float | None:
        """The distance between cost and bound, as a fraction of the larger in size."""
        if self.cost is None or self.bound is None:
            return None
        return relative_gap(self.cost, self.bound)

    @cached_property
    def tree(self) -> Graph | None:
        """The tree as a networkx graph, with the caller's labels, keys and attributes."""
        return None if self.solution is None else _new_tree(self)

    @property
    def served(self) -> list[Any] | None:
        """The customers whose prize or demand counts. A model's tree may pass others by."""
        if self.solution is None:
            return None
        if "served" in self.details:
            return [decode_label(label) for label in self.details["served"]]
        return served_by(self.problem, self.solution)

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each edge, parents first.

        Returns:
            The columns `parent`, `child`, `cost`, `distance` and `feeder`; `load` and `size` where
            there are any; and the attributes of the edges of `tree`, with those that you have set.
            `distance` is the child's from the root, by the weights. `feeder` is the first node
            after the root. An input column with one of these names gets an underscore after it.

        Example:
            >>> import networkx as nx, treemip as tm
            >>> result = tm.solve(tm.CapacitatedTree(nx.path_graph("rab"), {"a": 2, "b": 3}, "r"))
            >>> result.to_frame()[["parent", "child", "distance", "feeder", "load"]]
              parent child  distance feeder  load
            0      r     a         1      a     5
            1      a     b         2      a     3
        """
        return data_frame(list(frame_rows(self).values()))

    @property
    def edges(self) -> list[tuple[Any, ...]] | None:
        """The tree's edges as (u, v, cost), or (u, v, cost, key) in a multigraph."""
        return None if self.solution is None else self.problem.edge_list(self.solution)

    if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

        def __getattr__(self, name):
            try:
                return self.__dict__["details"][name]
            except KeyError:
                raise AttributeError(f"this result has no {name!r}") from None

    def __repr__(self) -> str:
        bound = "upper_bound" if self.maximize else "lower_bound"
        message = f", message={self.message!r}" if self.message else ""
        return (
            f"Result(status={self.status.value!r}, cost={self.cost}, {bound}={self.bound}, "
            f"method={self.method!r}, seconds={self.seconds:.3f}{message})"
        )

    def _repr_html_(self) -> str:
        problem, edges = self.problem, self.edges
        link = "→" if isinstance(problem, GraphProblem) and problem.network.directed else "–"
        facts = {
            "problem": ": ".join(filter(None, (str(problem.name), problem.summary()))),
            "method": self.method + (f" on {self.solver}" if self.solver else ""),
            "cost": show(self.cost),
            "upper bound" if self.maximize else "lower bound": show(self.bound),
            "gap": self.gap and f"{self.gap:.2%}",
            "certificate": self.certificate is not None and "checked",
            "seconds": f"{self.seconds:.3f}",
            "message": self.message,
            "edges": edges is not None and first_few([f"{u}{link}{v}" for u, v, *_ in edges]),
        }
        shown = {name: text for name, text in facts.items() if text}
        return html_card(f"Result: {self.status}", shown)


def result_of(thing: Any) -> Any:
    """The Result that an Evaluation holds, or else the thing itself."""
    return vars(thing).get("_result", thing) if hasattr(thing, "violations") else thing


def _new_tree(result: Result) -> Graph:
    graph, loads = result.problem.to_graph(result.solution), result.details.get("loads")
    for (u, v, _, *key), load in zip(result.edges or (), loads, strict=True) if loads else ():
        graph.edges[u, v, *key].setdefault("load", load)
    return graph


def frame_rows(result: Result) -> dict[int, Columns]:
    """The frame's rows, by the places of their edges in `edges`."""
    if (edges := result.edges) is None:
        return {}
    figures, made = figures_of(result), _new_tree(result)
    given = [
        {**dict(zip(["key"], edges[place][3:], strict=False)), **attributes(made, edges[place])}
        for place in figures
    ]
    names, own = names_beside(list(figures.values()), given), set_by_user(result)[0]
    rows = zip(figures.items(), given, strict=True)
    return {place: with_columns(row, more, names) | own[place] for (place, row), more in rows}


def figures_of(result: Result) -> dict[int, Columns]:
    return edge_figures(result.problem, result.solution, result.details.get("loads"))


def set_by_user(result: Result) -> tuple[list[Columns], dict[Any, Columns]]:
    """What the user has set on `tree`: for each of the `edges`, and by node."""
    edges = result.edges or []
    if (tree := vars(result).get("tree")) is None:
        return [{} for _ in edges], {}
    made = _new_tree(result)
    on_edges = [own_columns(attributes(tree, edge), attributes(made, edge)) for edge in edges]
    return on_edges, {v: own_columns(tree.nodes[v], made.nodes[v]) for v in made if v in tree}
