"""Between a Network and the forms that users hold: networkx graphs and JSON."""

from dataclasses import replace
from operator import ne
from typing import Any

import numpy as np

from treemip.models.core.errors import InputError
from treemip.models.core.inputs.containers import is_frame
from treemip.models.core.inputs.frames import network_of_frame
from treemip.models.core.inputs.graphs import (
    network_of_attributes,
    network_of_igraph,
    network_of_sparse,
)
from treemip.models.core.labels import decode_label, encode_label, plain
from treemip.models.core.limits import collection_paused
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import Graph, Json


@collection_paused()
def as_network(graph: Any, weight: str | None = "weight") -> Network:
    """Check and copy a graph of networkx or igraph, a data frame of edges, or a sparse matrix."""
    if isinstance(graph, Network):
        return graph
    if callable(weight):
        raise InputError("weight must name an edge attribute; store the function's values in one")
    if is_frame(graph):
        return network_of_frame(graph, weight)
    if hasattr(graph, "tocoo"):
        return network_of_sparse(graph, weight)
    if hasattr(graph, "get_edgelist"):
        return network_of_igraph(graph, weight)
    return _network_of_networkx(graph, weight)


def _network_of_networkx(graph: Any, weight: str | None) -> Network:
    import networkx as nx

    if not issubclass(type(graph), nx.Graph):
        raise InputError(
            f"expected a networkx graph, not {type(graph).__name__}; an igraph graph, "
            "a data frame of edges or a sparse matrix will do too"
        )
    ids = {label: node for node, label in enumerate(graph)}
    multi = graph.is_multigraph()
    edges: list[Any] = list(graph.edges(keys=True, data=True) if multi else graph.edges(data=True))
    data = tuple(dict(edge[-1]) for edge in edges)
    network = network_of_attributes(
        [ids[edge[0]] for edge in edges],
        [ids[edge[1]] for edge in edges],
        data,
        weight,
        directed=graph.is_directed(),
        labels=tuple(ids),
    )
    return replace(
        network,
        given_keys=tuple(edge[2] for edge in edges) if multi else None,
        node_data=tuple(dict(attributes) for _, attributes in graph.nodes(data=True)),
        graph_data=dict(graph.graph),
    )


@collection_paused()
def to_networkx(network: Network, tree: Tree | None = None) -> Graph:
    """A new graph of the tree, or of everything, with the caller's labels, keys and attributes."""
    import networkx as nx

    nodes = range(network.node_count) if tree is None else tree.nodes(network).tolist()
    edges = np.arange(network.edge_count) if tree is None else tree.edges
    labels, keys = network.labels, network.keys
    simple, multi = (nx.DiGraph, nx.MultiDiGraph) if network.directed else (nx.Graph, nx.MultiGraph)
    graph: Graph = simple() if keys is None else multi()
    graph.graph.update(network.graph_data)
    node_data, edge_data = network.node_data, network.edge_data
    graph.add_nodes_from((labels[v], dict(node_data[v]) if node_data else {}) for v in nodes)
    columns = (edges, network.tails[edges], network.heads[edges], network.costs[edges])
    graph.add_edges_from(
        (
            labels[tail],
            labels[head],
            *(() if keys is None else (keys[edge],)),
            dict(edge_data[edge]) if edge_data else {network.weight: cost},
        )
        for edge, tail, head, cost in zip(*(column.tolist() for column in columns), strict=True)
    )
    return graph


def network_to_data(network: Network) -> Json:
    data: Json = {
        "directed": network.directed,
        "labels": [encode_label(label) for label in network.labels],
        "tails": network.tails.tolist(),
        "heads": network.heads.tolist(),
        "costs": network.costs.tolist(),
        "weight": plain(network.weight),
    }
    if network.given_keys is not None:
        data["keys"] = [encode_label(key) for key in network.given_keys]
    costs_alone = (plain({network.weight: cost}) for cost in data["costs"])
    if network.edge_data and any(map(ne, map(plain, network.edge_data), costs_alone)):
        data["edge_data"] = plain(network.edge_data)
    if network.node_data and any(network.node_data):
        data["node_data"] = plain(network.node_data)
    if network.graph_data:
        data["graph_data"] = plain(network.graph_data)
    return data


def network_from_data(data: Json) -> Network:
    labels = [decode_label(label) for label in data["labels"]]
    network = Network.from_arrays(
        data["tails"], data["heads"], data["costs"], directed=data["directed"], labels=labels
    )
    return replace(
        network,
        weight=data["weight"],
        given_keys=tuple(map(decode_label, data["keys"])) if "keys" in data else None,
        edge_data=data.get("edge_data"),
        node_data=data.get("node_data"),
        graph_data=data.get("graph_data", {}),
    )
