"""Data frames, graphs and matrices, read with the options of a file."""

from pathlib import Path
from typing import Any

from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.instance import Instance
from treemip.io.maps.layers import is_geo_frame, load_layer
from treemip.io.options import Options
from treemip.io.tables.node_table import frame_as_file
from treemip.io.tables.reader import read_table
from treemip.io.text.file_reading import FileReading
from treemip.io.text.source import Source
from treemip.models.arborescence.matrix import network_of_matrix
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.containers import is_frame


def read_object(given: Any, options: Options) -> tuple[Source, list[Instance]]:
    if is_geo_frame(given):
        from treemip.io.maps.reader import read_map

        layer = load_layer(given, options, "the streets")
        return layer.source, [read_map(layer)]
    if is_frame(given):
        source = frame_as_file(given, "the data frame", options)
        return source, read_table(source)
    if hasattr(given, "to_networkx"):  # igraph
        named = "name" in given.vs.attributes()
        given = given.to_networkx(vertex_attr_hashable="name" if named else "_nx_name")
    if hasattr(given, "is_multigraph"):
        source = Source(Path("the graph"), "", options, False, False)
        return source, [_attributed(given).instance(source)]
    if not hasattr(given, "shape"):
        raise InputError(
            "expected the path of a file, a data frame, a graph or a matrix, "
            f"not {type(given).__name__}"
        )
    source = Source(Path("the matrix"), "", options, False, False)
    options.take("directed")
    return source, [Instance("arborescence", network=network_of_matrix(given, FileReading(source)))]


def _attributed(graph: Any) -> AttributedGraph:
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    return AttributedGraph(
        graph.is_directed(),
        [Element(None, (node,), dict(data)) for node, data in graph.nodes(data=True)],
        [Element(None, (tail, head), dict(data), *key) for tail, head, *key, data in edges],
        dict(graph.graph),
    )
