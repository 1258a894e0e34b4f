"""A tree for a program that shows graphs or maps."""

import json
from io import BytesIO
from typing import Any

import networkx as nx
import numpy as np

from treemip.io.maps.systems import DEGREES, could_be_degrees
from treemip.io.trees.records import Columns, Records, edge_rows, node_rows
from treemip.models.core.errors import InputError
from treemip.printable import without_controls


def graphml_bytes(records: Records) -> bytes:
    graph: Any = nx.DiGraph() if records.directed else nx.Graph()
    graph.graph.update({"crs": records.crs} if records.crs else {})
    ids = {id(node): without_controls(str(node.id)) for node in records.nodes}
    if len(set(ids.values())) < len(ids):
        raise InputError("two nodes have labels that print alike, so no file could tell them apart")
    node_data = _one_type_a_column([node.columns for node in records.nodes])
    graph.add_nodes_from(zip(ids.values(), node_data, strict=True))
    edge_data = _one_type_a_column([edge.columns for edge in records.edges])
    graph.add_edges_from(
        (ids[id(edge.tail)], ids[id(edge.head)], data)
        for edge, data in zip(records.edges, edge_data, strict=True)
    )
    out = BytesIO()
    nx.write_graphml_xml(graph, out, infer_numeric_types=True)
    return out.getvalue()


def _one_type_a_column(rows: list[Columns]) -> list[Columns]:
    """GraphML declares each attribute's type once, and has no empty value."""
    texts = {name for row in rows for name, value in row.items() if isinstance(value, str)}
    return [
        {
            without_controls(name): without_controls(str(value)) if name in texts else value
            for name, value in row.items()
            if value is not None
        }
        for row in rows
    ]


def geojson_bytes(records: Records) -> bytes:
    """A line for each edge and a point for each node, a feature a line of text."""
    edges = zip(records.edges, edge_rows(records, with_course=False), strict=True)
    nodes = zip(records.nodes, node_rows(records), strict=True)
    features = [_feature("LineString", edge.course, row) for edge, row in edges]
    features += [_feature("Point", node.place, row) for node, row in nodes]
    crs = {"type": "name", "properties": {"name": records.crs}}
    stated = "" if records.crs in (None, DEGREES) else f' "crs": {json.dumps(crs)},'
    listed = ",\n".join(features)
    return f'{{"type": "FeatureCollection",{stated} "features": [\n{listed}\n]}}\n'.encode()


def map_notes(records: Records) -> list[str]:
    places = np.array([node.place for node in records.nodes if node.place]).reshape(-1, 2)
    notes = []
    if missing := len(records.nodes) - len(places):
        notes.append(
            f"{missing} of the tree's {len(records.nodes)} nodes have no coordinates, "
            "so they and their edges are written with no geometry"
        )
    if records.crs is None and not could_be_degrees(places).all():
        notes.append("the coordinates are not degrees; tell your map program their system")
    return notes


def _feature(kind: str, coordinates: Any, properties: Columns) -> str:
    geometry = coordinates and {"type": kind, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})
