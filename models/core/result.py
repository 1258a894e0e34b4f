"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.statistics import Statistics
from treemip.models.core.types import Cost, Graph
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
    served: list[Any]
    components: list[list[Any]]
    root: Any
    diameter: int
    centre: list[Any]
    stations: list[tuple[Cost, ...]]
    segments: list[tuple[tuple[Cost, ...], tuple[Cost, ...]]]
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
        message: Why there is no tree, or no proof.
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
        return None if self.solution is None else self.problem.to_graph(self.solution)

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
