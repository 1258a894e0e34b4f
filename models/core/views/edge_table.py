"""A tree edge by edge, as seen from its root."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.inputs.column_names import end_columns
from treemip.models.core.problem import Problem
from treemip.models.core.types import Cost, Graph, Label
from treemip.models.core.views.customers import roots_of

Columns = dict[Any, Any]
FIGURES = ("parent", "child", "cost", "distance", "feeder")


def edge_figures(
    problem: Problem[Any], solution: Any, loads: Sequence[Cost] | None = None
) -> dict[int, Columns]:
    """The `FIGURES`, and any load and size, by the edge's place in `edge_list`; parents first.

    `distance` is the child's, by the weights. `feeder` is the first node after the root.
    """
    edges = problem.edge_list(solution)
    costs = [edge[2] for edge in edges]
    if hasattr(problem, "edge_costs"):  # they depend on more than the edge
        costs = problem.edge_costs(solution)
    details: list[Columns] = [
        {} if loads is None else {"load": loads[at]} for at in range(len(edges))
    ]
    if isinstance(problem, GraphProblem) and (own := problem.edge_details(solution)):
        details = [own.get(edge, {}) for edge in solution.edges.tolist()]
    is_directed = getattr(getattr(problem, "network", problem), "directed", False)
    onward = defaultdict(list)
    for place, (u, v, *_) in enumerate(edges):
        onward[u].append((v, place))
        onward[v] += [] if is_directed else [(u, place)]
    rows: dict[int, Columns] = {}
    reached: dict[Label, tuple[Cost, Label]] = {}
    for root in _starts(problem, solution, edges, is_directed):
        queue = [] if root in reached else [root]
        reached.setdefault(root, (0, None))
        for parent in queue:
            distance, feeder = reached[parent]
            for child, place in (step for step in onward[parent] if step[1] not in rows):
                if child not in reached:
                    reached[child] = distance + edges[place][2], child if parent == root else feeder
                    queue.append(child)
                figures = parent, child, costs[place], *reached[child]
                rows[place] = dict(zip(FIGURES, figures, strict=True)) | details[place]
    return rows


def _starts(
    problem: Problem[Any], solution: Any, edges: Sequence[Sequence[Any]], is_directed: bool
) -> list[Label]:
    """Of these, the first in each tree is its root."""
    tails, starts = [edge[0] for edge in edges], []
    if isinstance(problem, GraphProblem):
        starts = [problem.network.labels[root] for root in roots_of(problem).tolist()]
    if is_directed:
        entered = {edge[1] for edge in edges}
        return [*starts, *(tail for tail in tails if tail not in entered), *tails]
    given = problem.arguments()
    centre = problem.describe(solution).get("centre", ()) if problem.spanning else ()
    named = getattr(problem, "terminals", None) or given.get("points") or ()
    return [*starts, *centre, *named, *tails]


def named_ends(names: Sequence[Any]) -> list[Any]:
    """The two columns of a design's table that hold the ends, if their names tell."""
    found = end_columns([*map(str, names[:2])])  # these stay right when rows are added by hand
    if not found and {*FIGURES[:2]} <= {*names}:
        return [*FIGURES[:2]]
    return [names[column] for column in found or end_columns([*map(str, names)]) or ()]


def named_costs(problem: Problem[Any], names: Sequence[Any]) -> Any:
    """The column of a design's table whose costs tell parallel edges apart, or None."""
    if not isinstance(problem, GraphProblem):
        return None
    network = problem.network
    usual = network.weight, *(network.column_names or ())[2:], "cost"
    return next((name for name in usual if name in names), None)


def own_columns(data: Mapping[Any, Any], as_made: Mapping[Any, Any]) -> Columns:
    """The attributes that the user has set or changed."""
    return {k: v for k, v in data.items() if k not in as_made or not _is_same(v, as_made[k])}


def attributes(graph: Graph, edge: Sequence[Any]) -> Mapping[Any, Any]:
    """Those of an edge as `edge_list` gives it, if the graph still has that."""
    data: Mapping[Any, Any] = graph.get_edge_data(*edge[:2], *edge[3:]) or {}
    return data


def with_columns(first: Columns, more: Mapping[Any, Any], names: Mapping[Any, Any]) -> Columns:
    return first | {names[name]: value for name, value in more.items()}


def names_beside(first: Sequence[Columns], more: Sequence[Mapping[Any, Any]]) -> dict[Any, Any]:
    """For each of the further columns, a name that no first column with other values has."""
    taken = {name for row in first for name in row}
    names = {name: name for row in more for name in row}
    pairs = list(zip(first, more, strict=True))
    for name in [name for name in names if name in taken]:
        if not all(_is_same(one.get(name), other.get(name)) for one, other in pairs):
            names[name] = free_name(name, taken | {*names.values()})
    return names


def free_name(name: str, taken: Any) -> str:
    while name in taken:
        name += "_"
    return name


def data_frame(rows: Sequence[Columns]) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("a data frame needs pandas: pip install 'treemip[pandas]'") from None
    return pandas.DataFrame(rows, columns=None if rows else list(FIGURES))


def _is_same(one: Any, other: Any) -> bool:
    with suppress(ValueError, TypeError):  # an array has no truth value
        return one is other or bool(one == other)
    return False
