"""Pricing a design from anywhere, and saying what is wrong with it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from treemip.designs import matched
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result, Status
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, Graph
from treemip.models.core.verify import Breach, indexed, listing_breaches
from treemip.models.core.views.customers import customers_of, roots_of
from treemip.models.core.wording import first_few, html_card, show
from treemip.solving import PyomoModel

_TOLD = 3  # faults in the message


class Violation(NamedTuple):
    """What is broken, and by how much in its own unit. A fault with no size has the amount 1."""

    name: str
    amount: Cost


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """What a design costs, and what it breaks. `plot` and `write_tree` take it as they do a Result.

    Attributes:
        cost: Its objective value, also if it breaks limits. None if it is no tree.
        violations: Each broken limit or row, as (name, amount).
        message: The first few of them, in words.

    Example:
        >>> import networkx as nx, treemip as tm
        >>> problem = tm.SteinerTree(nx.cycle_graph(4), [1, 2])
        >>> tm.evaluate(problem, [(0, 1)]).message
        'the tree misses the terminal 2'
    """

    cost: Cost | None
    violations: list[Violation]
    message: str
    _result: Result = field(kw_only=True)

    @property
    def feasible(self) -> bool:
        """Whether it is a tree that breaks nothing."""
        return not self.violations

    @property
    def tree(self) -> Graph | None:
        """As a Result's; None if the design is no tree."""
        return self._result.tree

    @property
    def served(self) -> list[Any] | None:
        """As a Result's."""
        return self._result.served

    @property
    def details(self) -> dict[str, Any]:
        """As a Result's, such as its `profit`."""
        return dict(self._result.details)

    def to_frame(self) -> Any:
        """A row for each edge, as a Result gives it. Raises InputError if the design is no tree."""
        if self._result.solution is None:
            raise InputError(f"the design is no tree: {self.message}")
        return self._result.to_frame()

    def __repr__(self) -> str:
        message = f", message={self.message!r}" if self.message else ""
        return f"Evaluation(feasible={self.feasible}, cost={self.cost}{message})"

    def _repr_html_(self) -> str:
        facts = {"problem": self._result.problem.summary(), "cost": show(self.cost)}
        if self.violations:
            facts["violations"] = first_few([f"{name} by {by:.6g}" for name, by in self.violations])
        return html_card(f"Design: {'feasible' if self.feasible else 'infeasible'}", facts)


def evaluate(problem: Problem[Any] | PyomoModel, edges: Any) -> Evaluation:
    """Price a design of your own, and list every limit or row that it breaks.

    Args:
        problem: A problem, or a model. The model's other variables get their best values for the
            design, and keep them. Where its rows cannot all hold, they are met family by family
            as far as they can be: equations first, bounds on one variable last, and otherwise in
            the order of their making.
        edges: A list of (u, v) or (u, v, cost, key), a networkx graph, a Result, or a data frame
            whose ends come first or are named as usual. Costs only tell parallel edges apart,
            and so do the keys in (u, v, key). With neither, the best such edge is meant.

    Returns:
        An Evaluation. For a design that is no tree, its violations name the cycles, the edges
        that the graph does not have, and the customers that are cut off.

    Example:
        >>> import networkx as nx, treemip as tm
        >>> problem = tm.SteinerTree(nx.cycle_graph(5), [2], root=0, max_distance=2)
        >>> design = tm.evaluate(problem, [(0, 4), (4, 3), (3, 2)])
        >>> design.cost, design.feasible, design.violations
        (3, False, [Violation(name='max_distance[2]', amount=1)])
    """
    if isinstance(problem, Problem):
        return _evaluation(*_of_problem(problem, edges))
    if not hasattr(problem, "block_data_objects"):
        raise InputError(f"evaluate takes a problem or a model first, not {type(problem).__name__}")
    return _evaluation(*_of_model(problem, edges))


def _evaluation(result: Result, breaches: Sequence[Breach]) -> Evaluation:
    message = "; ".join(each.message for each in breaches[:_TOLD])
    message += f"; and {len(breaches) - _TOLD:,} more" * (len(breaches) > _TOLD)
    violations = [Violation(name, amount) for name, amount, _ in breaches]
    return Evaluation(result.cost, violations, message, _result=result)


def _of_problem(problem: Problem[Any], edges: Any) -> tuple[Result, list[Breach]]:
    design = matched(problem, edges, "the design")
    empty = Result(problem, Status.UNKNOWN, "evaluate", 0.0, maximize=problem.maximize)
    if (solution := design.solution) is None:
        return empty, design.faults
    if design.faults:
        return empty, design.faults + _faults_of_shape(problem, solution)
    try:
        with listing_breaches() as breaches:
            cost = problem.check(solution)
    except VerificationError as error:
        return empty, _faults_of_shape(problem, solution) or [Breach.of(error)]
    details = problem.describe(solution)
    priced = replace(empty, status=Status.FEASIBLE, solution=solution, cost=cost, details=details)
    return priced, list(dict.fromkeys(breaches))


def _of_model(model: Any, edges: Any) -> tuple[Result, list[Breach]]:
    from treemip.modelling import only_tree_block
    from treemip.solvers.changed_models.fixed_tree import read_for_tree, solve_for_tree
    from treemip.solvers.changed_models.routing import first_tree_block, maximizes

    block, binding = only_tree_block(model)
    if not isinstance(problem := binding.graph.problem, GraphProblem):
        raise InputError("a model on points has no variables for a design; evaluate its problem")
    own, breaches = _of_problem(problem, edges)
    own = replace(own, maximize=maximizes(whole := block.model()))
    if own.solution is None:
        return own, breaches
    if breaches:
        cost, more = read_for_tree(block, binding, own.solution.edges)
        return replace(own, cost=own.cost if _is_as_stated(block) else cost), breaches + more
    found, breaches = solve_for_tree(block, binding, own.solution)
    if found is None:
        fault = "no values of the model's variables fit this tree, even without the added rows"
        return replace(own, cost=None), [*breaches, Breach.of(fault)]
    details = found.details if first_tree_block(whole)[0] is block else own.details
    return replace(own, cost=found.cost, details=details), breaches


def _is_as_stated(block: Any) -> bool:
    """Whether the model's objective is the problem's."""
    objective = block.component("objective")
    return bool(objective is not None and objective.active and objective.expr is block.cost)


def _faults_of_shape(problem: Problem[Any], tree: Tree) -> list[Breach]:
    """The cycles, and the customers that the edges do not join to a root or to each other."""
    import networkx as nx

    if not isinstance(problem, GraphProblem):
        return []
    network, labels = problem.network, problem.network.labels
    pairs = list(
        zip(network.tails[tree.edges].tolist(), network.heads[tree.edges].tolist(), strict=True)
    )
    graph: Graph = nx.Graph()
    cycles = []
    for u, v in pairs:
        cycles += [[u, v]] * graph.has_edge(u, v)
        graph.add_edge(u, v)
    faults, may_have_cycles = [], problem.priced_by is not None and problem.priced
    for cycle in [] if may_have_cycles else [*cycles, *nx.cycle_basis(graph)]:
        names = [labels[node] for node in cycle]
        message = f"the edges close the cycle {' - '.join(map(repr, [*names, names[0]]))}"
        faults.append(Breach(indexed("cycle", *names), 1, message))
    given, customers = problem.arguments(), customers_of(problem).tolist()
    roots = roots_of(problem).tolist()
    if "root" not in given and "groups" in given:  # a forest, whose parts need not meet
        return faults
    if not roots and pairs:
        roots = [*max(nx.connected_components(graph), key=len)]
    onward: Any = nx.DiGraph(pairs) if network.directed else graph
    onward.add_edges_from((-1, root) for root in roots)
    reached = nx.descendants(onward, -1) if roots else set()
    optional = {*(given.get("prizes") or given.get("node_weights") or ())}
    optional |= {node for group in given.get("groups") or () for node in group}
    optional -= {*(given.get("terminals") or ())}
    lost = [v for v in customers if v not in reached and (v in graph or labels[v] not in optional)]
    for label in (labels[node] for node in lost):
        faults.append(Breach(indexed("cut_off", label), 1, f"the customer {label!r} is cut off"))
    for part in nx.connected_components(graph.subgraph({*graph} - reached - {-1})):
        if part.isdisjoint(lost):
            label = labels[min(part)]
            faults.append(Breach(indexed("cut_off", label), 1, f"the node {label!r} is cut off"))
    return faults
