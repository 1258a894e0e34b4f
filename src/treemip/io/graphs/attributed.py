"""Graphs whose nodes and edges carry attributes, as most graph formats store them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from treemip.io.instance import Instance
from treemip.io.text.file_reading import FileReading
from treemip.io.text.labels import spelling
from treemip.io.text.numbers import parse_numbers
from treemip.io.text.source import Source
from treemip.models.core.inputs.edge_columns import EdgeColumns
from treemip.models.core.inputs.edge_list import two_way_costs
from treemip.models.core.inputs.missing import Marks, doubt_costs
from treemip.models.core.inputs.node_names import distinct_nodes
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.inputs.table import Attributes
from treemip.models.core.network import Network
from treemip.models.core.types import IntArray, Label


@dataclass(slots=True)
class Element:
    """A node, with its label in `ends`, or an edge."""

    line: int | None
    ends: tuple[Label, ...]
    data: dict[str, Any]
    key: Label = None


@dataclass
class AttributedGraph:
    directed: bool
    nodes: list[Element] = field(default_factory=list)
    edges: list[Element] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    costs: str | None = None  # the format's own attribute of the costs, or "none"
    unit: str | None = None  # of those
    in_service: str | None = None  # the attribute that is False on edges out of service

    def add_edges(self, edges: Sequence[tuple[Element, bool]]) -> None:
        """Edges, each with whether it is an arc. Among arcs, an edge stands for two of them."""
        self.directed = any(is_arc for _, is_arc in edges) if edges else self.directed
        for edge, is_arc in edges:
            self.edges.append(edge)
            if self.directed and not is_arc:
                self.edges.append(Element(edge.line, edge.ends[::-1], dict(edge.data)))

    def add_ends_as_nodes(self) -> None:
        """For the formats that name a node only in its edges."""
        listed = {spelling(node.ends[0]) for node in self.nodes}
        for edge in self.edges:
            for end in edge.ends:
                if spelling(end) not in listed:
                    listed.add(spelling(end))
                    self.nodes.append(Element(edge.line, (end,), {}))

    def weigh_one_by_default(self, name: str = "weight") -> None:
        """For the formats that may leave out a weight of 1."""
        if any(name in edge.data for edge in self.edges):
            for edge in self.edges:
                edge.data.setdefault(name, 1)

    def instance(
        self, source: Source, labels: Sequence[Label] | None = None, weight: str | None = None
    ) -> Instance:
        """`labels` replace the nodes' own. `weight` is the attribute of the costs, where the
        caller has applied the column policy itself."""
        reading = FileReading(source)
        columns, weight = self._columns(reading, weight)
        rows = columns.rows if columns.reverse_cost is None else self._go_both_ways(columns)
        labels, ends, kept = self._settle_nodes(reading, labels, self._ends(source), rows)
        edges, (tails, heads) = [self.edges[edge] for edge in kept.tolist()], ends.T
        self._read_node_numbers(source)
        costs = [1] * len(edges) if weight is None else _numbers(source, edges, weight)
        directed = source.options.take("directed", False) or self.directed
        with source.placing():
            network = Network.from_arrays(tails, heads, costs, directed=directed, labels=labels)
        doubt_costs(network.costs, reading)
        account = columns.account(directed)
        keyed = {(*edge.ends, edge.key) for edge in edges if edge.key is not None}
        network = replace(
            network,
            weight=weight or "weight",
            given_keys=[edge.key for edge in edges] if 0 < len(keyed) == len(edges) else None,
            edge_data=[edge.data for edge in edges],
            node_data=[node.data for node in self.nodes],
            graph_data=self.data,
            account=replace(account, unit=self.unit)
            if self.unit and weight == self.costs
            else account,
        )
        return Instance(
            "steiner",
            network=network,
            edge_lines=[edge.line for edge in edges if edge.line is not None],
            has_costs=weight is not None,
            given=self._given(network),
        )

    def _ends(self, source: Source) -> IntArray:
        """For each edge, the places of its ends among the nodes."""
        ids: dict[Label, int] = {}
        for node in self.nodes:
            if node.ends[0] in ids:
                raise source.error(node.line, f"the node {node.ends[0]!r} is listed twice")
            ids[node.ends[0]] = len(ids)
        ids = {spelling(label): node for label, node in ids.items()} | ids
        for edge in self.edges:
            for end in edge.ends:
                if end not in ids and spelling(end) in ids:
                    ids[end] = ids[spelling(end)]
                if end not in ids:
                    raise source.error(
                        edge.line, f"the edge {edge.ends} has an unknown node {end!r}"
                    )
        ends = [ids[end] for edge in self.edges for end in edge.ends]
        return np.array(ends, np.int64).reshape(-1, 2)

    def _columns(self, reading: FileReading, weight: str | None) -> tuple[EdgeColumns, str | None]:
        """With the attribute of the costs, or None if each edge costs 1."""
        if weight is not None:
            return EdgeColumns(Attributes(Reading(reading.source), [{}] * len(self.edges))), weight
        columns = EdgeColumns(table := Attributes(reading, [edge.data for edge in self.edges]))
        if self.costs and not columns.costs_given and "geographic" not in reading:
            named = self.edges and self.costs != "none"
            columns.cost = table.find(self.costs, "weight") if named else None
        else:
            columns.find_costs()
        columns.find_reverse_costs()
        switch = table.names.index(self.in_service) if self.in_service in table.names else None
        columns.find_rows(switch)
        return columns, None if columns.cost is None else table.names[columns.cost]

    def _go_both_ways(self, columns: EdgeColumns) -> Sequence[int]:
        """Replace the edges by arcs with their costs or reverse costs. Gives all their numbers."""
        weight, arcs = columns.table.name(columns.cost or 0), []
        costs, kept = two_way_costs(columns)
        for index, back in np.argwhere(kept).tolist():
            edge = self.edges[columns.rows[index]]
            data = {**edge.data, weight: costs[index, back].item()}
            arcs.append(Element(edge.line, edge.ends[:: -1 if back else 1], data))
        self.edges, self.directed = arcs, True
        return range(len(arcs))

    def _settle_nodes(
        self,
        reading: FileReading,
        labels: Sequence[Label] | None,
        ends: IntArray,
        rows: Sequence[int],
    ) -> tuple[list[Label], IntArray, IntArray]:
        """Obey `missing` and `match_names`. Gives the labels, and the edges' ends and numbers."""
        labels, marks = labels or [node.ends[0] for node in self.nodes], Marks(reading, ends=True)
        present = [node for node, label in enumerate(labels) if label not in marks]
        node_of = np.full(len(labels), -1)
        labels, node_of[present] = distinct_nodes([labels[node] for node in present], reading)
        first = np.unique(node_of[present], return_index=True)[1]
        self.nodes = [self.nodes[present[index]] for index in first.tolist()]
        kept = np.asarray(rows, np.int64)
        kept = kept[(node_of[ends[kept]] >= 0).all(axis=1)]
        return labels, node_of[ends[kept]], kept

    def _read_node_numbers(self, source: Source) -> None:
        """The node attributes that options name hold numbers, even if they are stored as text."""
        for option in ("prizes", "node_costs", "node_weights", "max_degree"):
            if isinstance(name := source.options.peek(option), str):
                _numbers(source, [node for node in self.nodes if name in node.data], name)

    def _given(self, network: Network) -> dict[str, Any]:
        """Terminals and a root, from the graph's attributes or from marks on the nodes."""
        given = {key: value for key, value in self.data.items() if key in ("terminals", "root")}
        if isinstance(given.get("terminals"), str):
            given["terminals"] = [text.strip() for text in given["terminals"].split(",")]
        marked = [
            label
            for label, node in zip(network.labels, self.nodes, strict=True)
            if str(node.data.get("terminal")).lower() in ("true", "1", "1.0", "yes")
        ]
        return {"terminals": marked, **given} if marked else given


def _numbers(source: Source, elements: list[Element], name: str) -> list[Any]:
    """An attribute as numbers, which also replace its text in the elements."""

    def what(index: int) -> str:
        ends = elements[index].ends
        return f"the {name} of the " + (f"edge {ends}" if len(ends) == 2 else f"node {ends[0]!r}")

    values: list[Any] = [element.data.get(name, "") for element in elements]
    if all(type(v) is int or (type(v) is float and math.isfinite(v)) for v in values):
        return values
    words = [str(value).strip() for value in values]  # some programs store numbers as text
    values[:] = parse_numbers(source, words, lambda index: elements[index].line, what).tolist()
    for element, value in zip(elements, values, strict=True):
        element.data[name] = value
    return values
