"""A tree of any problem as nodes and edges, with the user's ids and columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from treemip.io.maps.places import COURSE, Place, places_of
from treemip.io.maps.systems import DEGREES, usual_name
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.result import Result, figures_of, set_by_user
from treemip.models.core.types import Label
from treemip.models.core.views.edge_table import free_name, names_beside, with_columns
from treemip.models.rectilinear.wires import route

Columns = dict[str, Any]
_NODE_VALUES = {
    "prizes": "prize",
    "node_weights": "weight",
    "node_costs": "cost",
    "demands": "demand",
}


@dataclass(slots=True)
class Node:
    id: Any  # a number or text
    columns: Columns
    place: Place | None


@dataclass(slots=True)
class Edge:
    tail: Node
    head: Node
    columns: Columns  # the cost first
    course: list[Place] | None


@dataclass
class Records:
    nodes: list[Node]
    edges: list[Edge]
    directed: bool
    end_names: tuple[str, ...] = ("source", "target")
    cost_name: str = "weight"
    crs: str | None = None
    names: Mapping[str, str] = field(default_factory=dict)  # of the columns of `to_frame`


def records_of(result: Result) -> Records:
    """Each edge has the input's columns, then those of `to_frame`, and then the user's own."""
    problem, solution = result.problem, result.solution
    make = _on_graph if isinstance(problem, GraphProblem) else _on_points
    records, nodes = make(problem, solution)
    figures, (on_edges, on_nodes) = figures_of(result), set_by_user(result)
    rows = []
    for place in range(len(records.edges)):
        row = figures[place]
        row = row | {name: nodes[row[name]].id for name in ("parent", "child", "feeder")}
        rows.append(_columns(row))
    ends = [
        dict(zip(records.end_names, (e.tail.id, e.head.id), strict=True)) for e in records.edges
    ]
    given = [edge.columns | each for edge, each in zip(records.edges, ends, strict=True)]
    records.names = names_beside(given, rows)
    for edge, row, own, each in zip(records.edges, rows, on_edges, ends, strict=True):
        columns = with_columns(edge.columns, row, records.names)
        repeated = each.keys() & records.names.values()
        edge.columns = {k: v for k, v in columns.items() if k not in repeated} | _columns(own)
    for label, own in on_nodes.items():
        nodes[label].columns |= _columns(own)
    return records


def simple(value: Any) -> Any:
    """What any format can hold: a finite number, a truth value, text, or None for nothing."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return None if np.isnan(value) else str(value)
    return value if value is None or isinstance(value, int | float) else str(value)


def _columns(data: Mapping[Any, Any]) -> Columns:
    return {str(name): simple(value) for name, value in data.items()}


def _on_graph(problem: Any, solution: Any) -> tuple[Records, dict[Label, Node]]:
    network, given = problem.network, problem.arguments()
    places, terminals = places_of(network), set(given.get("terminals") or ())
    roots = {*(given.get("roots") or ()), given.get("root")} - {None}
    held = network.node_ids(problem.node_list(solution)).tolist()
    nodes, known = {}, places.known
    for node in held:
        label = network.labels[node]
        columns = _columns(network.node_data[node]) if network.node_data else {}
        columns |= {"terminal": label in terminals} if terminals else {}
        columns |= {"root": label in roots} if roots else {}
        for argument, name in _NODE_VALUES.items():
            if isinstance(values := given.get(argument), Mapping):
                columns.setdefault(name, simple(values.get(label, 0)))
        place = tuple(places.coordinates[node].tolist()) if known[node] else None
        nodes[node] = Node(node_id(label), columns, place)
    *end_names, cost_name = network.column_names or ("source", "target", "")
    cost_name = str(cost_name if cost_name and network.weight == "weight" else network.weight)
    edges = []
    for edge in solution.edges.tolist():
        data = _columns(network.edge_data[edge]) if network.edge_data else {}
        cost = network.costs[edge].item()
        if data.get(str(network.weight), cost) in (cost, str(cost)):
            data.pop(str(network.weight), None)
        if data.get(cost_name, cost) not in (cost, str(cost)):  # a column that was not the costs
            data[free_name(cost_name, data)] = data.pop(cost_name)
        columns = {cost_name: cost} if problem.priced else {}
        if network.given_keys is not None:
            columns[free_name("key", data)] = simple(network.given_keys[edge])
        tail, head = nodes[int(network.tails[edge])], nodes[int(network.heads[edge])]
        course = (
            list(map(tuple, places.course(edge).tolist())) if tail.place and head.place else None
        )
        edges.append(Edge(tail, head, columns | data | columns, course))
    names = tuple(end_names), cost_name
    records = Records(list(nodes.values()), edges, network.directed, *names, places.crs)
    return records, {network.labels[node]: nodes[node] for node in held}


def _on_points(problem: Any, solution: Any) -> tuple[Records, dict[Label, Node]]:
    """A node goes by the name of the point that lies there, or else by its coordinates."""
    given = problem.arguments()
    points = list(given.get("points", ()))
    names: dict[Label, list[Any]] = {point: [] for point in points}
    for point, name in zip(points, given.get("names") or problem.point_names or (), strict=False):
        names[point].append(name)
    dimension = problem.dimension
    as_on_a_map = slice(None, None, -1 if problem.latitude_first else 1)
    axes = list("xyz") if dimension <= 3 else [f"x{axis + 1}" for axis in range(dimension)]
    axes = ["lat", "lon"] if problem.latitude_first else axes
    nodes = {}
    for label in problem.node_list(solution):
        columns = {**dict(zip(axes, label, strict=False)), "terminal": label in names}
        here = names.get(label) or [label]
        name = node_id(here[0]) if len(here) == 1 else " = ".join(map(str, here))
        nodes[label] = Node(name, columns, label[as_on_a_map] if dimension == 2 else None)
    edges = []
    for u, v, cost in problem.edge_list(solution):
        course = [corner[as_on_a_map] for corner in route(u, v)] if dimension == 2 else None
        edges.append(Edge(nodes[u], nodes[v], {"length": simple(cost)}, course))
    crs = DEGREES if problem.latitude_first else usual_name(problem.crs)
    return Records(
        list(nodes.values()), edges, problem.directed, cost_name="length", crs=crs
    ), nodes


def node_id(label: Label) -> Any:
    """What a file calls the node: a number or text."""
    found = simple(tuple(map(simple, label)) if isinstance(label, tuple) else label)
    return str(label) if found is None or isinstance(found, bool) else found


def edge_rows(records: Records, *, with_course: bool = True) -> list[Columns]:
    """Each edge with its ends first."""
    rows = []
    for edge in records.edges:
        row = dict(zip(records.end_names, (edge.tail.id, edge.head.id), strict=True))
        for name, value in edge.columns.items():
            if with_course or name != COURSE:
                row[free_name(name, row)] = value
        rows.append(row)
    return rows


def node_rows(records: Records) -> list[Columns]:
    """Each node with its id first, under `name` unless the nodes have other names."""
    clashes = any(
        node.columns.get("name", node.id) not in (node.id, str(node.id)) for node in records.nodes
    )
    title = (
        free_name("id", {n for node in records.nodes for n in node.columns}) if clashes else "name"
    )
    return [{title: node.id} | node.columns | {title: node.id} for node in records.nodes]
