"""Graphs and matrices, read with the options of a file."""

from pathlib import Path
from typing import Any

from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.instance import Instance
from treemip.io.options import Options
from treemip.io.text.file_reading import FileReading
from treemip.io.text.source import Source
from treemip.io.undirected import undirected
from treemip.models.arborescence.matrix import network_of_matrix
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.graphs import igraph_parts


def read_object(given: Any, options: Options) -> tuple[Source, list[Instance]]:
    if hasattr(given, "is_directed"):
        source = Source(Path("the graph"), "", options, False, False)
        if "directed" in options and not given.is_directed():
            raise source.error(None, "its edges have no directions to keep; give a directed graph")
        graph = _of_igraph(given) if hasattr(given, "get_edgelist") else _of_networkx(given)
        return source, [graph.instance(source)]
    if not hasattr(given, "shape"):
        raise InputError(
            "expected the path of a file, a data frame, a graph or a matrix, "
            f"not {type(given).__name__}"
        )
    source = Source(Path("the matrix"), "", options, False, False)
    network = network_of_matrix(given, FileReading(source))
    if (
        not options.take("directed")
        and 2 * (edges := undirected(network)).edge_count == network.edge_count
    ):
        network = edges  # it is symmetric
    return source, [Instance("arborescence", network=network)]


def _of_igraph(graph: Any) -> AttributedGraph:
    labels, ends, edge_data, node_data = igraph_parts(graph)
    return AttributedGraph(
        graph.is_directed(),
        [Element(None, (label,), data) for label, data in zip(labels, node_data, strict=True)],
        [
            Element(None, (labels[u], labels[v]), data)
            for (u, v), data in zip(ends, edge_data, strict=True)
        ],
        {name: graph[name] for name in graph.attributes()},
    )


def _of_networkx(graph: Any) -> AttributedGraph:
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    return AttributedGraph(
        graph.is_directed(),
        [Element(None, (node,), dict(data)) for node, data in graph.nodes(data=True)],
        [Element(None, (tail, head), dict(data), *key) for tail, head, *key, data in edges],
        dict(graph.graph),
    )
