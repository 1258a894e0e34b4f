"""The graphs of SciPy and igraph, and what all graph objects share. Neither library is imported."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from treemip.models.core.costs import numbers_in_text
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.cost_column import doubt_unit_costs
from treemip.models.core.inputs.edge_columns import EdgeColumns
from treemip.models.core.inputs.missing import doubt_costs
from treemip.models.core.inputs.node_names import doubt_names
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.inputs.table import Attributes
from treemip.models.core.network import Network
from treemip.models.core.types import CostArray, IntArray, Label


def network_of_sparse(matrix: Any, weight: str | None) -> Network:
    """The stored entries are the arcs, zeros too. A symmetric matrix is an undirected graph."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix of costs must be square, but its shape is {matrix.shape}")
    if weight not in (None, "weight"):
        raise InputError(f"a sparse matrix has no attribute {weight!r}; leave weight= out")
    reading = Reading("the matrix")
    tails, heads, costs = stored_entries(matrix)
    if weight is None or costs.dtype.kind == "b":
        costs = np.ones(len(tails), dtype=np.int64)
    by_row, by_column = np.lexsort((heads, tails)), np.lexsort((tails, heads))
    mirrored = (tails, heads), (heads, tails), (costs, costs)
    symmetric = all(np.array_equal(a[by_row], b[by_column], equal_nan=True) for a, b in mirrored)
    doubt_triangle(tails, heads, reading)
    kept = by_row[(tails < heads if symmetric else tails != heads)[by_row]]
    network = Network.from_arrays(
        tails[kept], heads[kept], costs[kept], directed=not symmetric, node_count=matrix.shape[0]
    )
    doubt_costs(network.costs, reading)
    return with_matrix_account(network, reading)


def stored_entries(matrix: Any) -> tuple[IntArray, IntArray, CostArray]:
    """Rows, columns and values. The formats of blocks and of diagonals pad with zeros."""
    stored = matrix.tocoo(copy=True)
    stored.sum_duplicates()
    if matrix.format in ("bsr", "dia"):
        stored.eliminate_zeros()
    return stored.row, stored.col, stored.data


def doubt_triangle(tails: IntArray, heads: IntArray, reading: Reading) -> None:
    """SciPy's own routines take half a matrix for an undirected graph."""
    stated = "directed" in reading or "undirected" in reading
    if not stated and (tails < heads).any() != (tails > heads).any():
        reading.note(
            "the matrix is a triangle, and is read as arcs; to settle it, set "
            f"{reading.spelled('directed')} or {reading.spelled('undirected')}"
        )


def with_matrix_account(network: Network, reading: Reading) -> Network:
    notes = tuple(reading.notes)
    account = Account(
        reading.source, costs="its entries", directed=network.directed, warnings=notes
    )
    return replace(network, account=account)


def network_of_igraph(graph: Any, weight: str | None) -> Network:
    labels, ends, edge_data, node_data = igraph_parts(graph)
    tails, heads = np.array(ends, dtype=np.int64).reshape(-1, 2).T
    network = network_of_attributes(
        tails, heads, edge_data, weight, directed=graph.is_directed(), labels=labels
    )
    data = {name: graph[name] for name in graph.attributes()}
    return replace(network, node_data=node_data, graph_data=data)


def igraph_parts(graph: Any) -> tuple[Sequence[Label], list[tuple[int, int]], Any, Any]:
    """The labels, the edges' ends, and the attributes of the edges and of the nodes.

    The labels are the vertices' attribute `name`, or their numbers if there is none.
    """
    labels = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    edge_data, node_data = (tuple(map(_attributes, each)) for each in (graph.es, graph.vs))
    return labels, graph.get_edgelist(), edge_data, node_data


def _attributes(element: Any) -> dict[str, Any]:
    """igraph fills in None for an attribute that was never set."""
    return {name: value for name, value in element.attributes().items() if value is not None}


def network_of_attributes(
    tails: Any,
    heads: Any,
    edge_data: tuple[dict[Any, Any], ...],
    weight: str | None,
    *,
    directed: bool,
    labels: Sequence[Label],
) -> Network:
    """As in networkx, each edge costs 1 if none has the default attribute `weight`.

    Costs that are all text become numbers, in `edge_data` too. Text among numbers is a slip.
    """
    reading = Reading("the graph")
    columns = EdgeColumns(table := Attributes(reading, edge_data))
    costs: Any = [1] * len(edge_data)
    if weight is not None and edge_data and (weight != "weight" or weight in table.names):
        columns.cost = table.find(weight, "weight")
        costs = table.cells(columns.cost)
        if all(isinstance(cost, str | None) for cost in costs):
            costs = numbers_in_text(costs)
            for attributes, cost in zip(edge_data, costs, strict=True):
                attributes[weight] = cost
    elif weight is not None:
        doubt_unit_costs(table, columns.spare)
    columns.find_reverse_costs(obey=False)
    columns.find_rows()
    network = Network.from_arrays(tails, heads, costs, directed=directed, labels=labels)
    reading.named = ("-1",)  # in a program, the usual name of an artificial root
    doubt_names(labels, reading)
    doubt_costs(network.costs, reading)
    return replace(
        network,
        weight="weight" if weight is None else weight,
        edge_data=edge_data,
        account=columns.account(directed),
    )
