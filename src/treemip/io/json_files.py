"""JSON: treemip's own, which holds any problem, networkx's node-link form, and others' forms."""

import json
from itertools import zip_longest
from typing import Any

from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.graphs.cytoscape import is_cytoscape, read_cytoscape
from treemip.io.instance import Instance
from treemip.io.maps.features import is_geojson, read_geojson
from treemip.io.text.json_text import lines_of_key, parsed
from treemip.io.text.source import Source
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.labels import decode_label
from treemip.models.core.limits import collection_paused
from treemip.models.core.point_problem import PointProblem
from treemip.models.core.problem import Problem
from treemip.models.core.types import Json
from treemip.models.registry import problem_from_data, problem_to_data

FORMAT = "treemip-problem"
VERSION = 3  # 2 adds roots and edge_weights, 3 loads and distances; a file has the least it needs
_DAMAGE = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def json_text(problem: Problem[Any]) -> str:
    data = {"format": FORMAT, "version": problem.file_version, "problem": problem_to_data(problem)}
    return json.dumps(data, allow_nan=False) + "\n"


@collection_paused()
def read_json(source: Source) -> list[Instance]:
    data = parsed(source)
    if isinstance(data, dict) and data.get("format") in (FORMAT, "treemip-result"):
        return [_stored(source, data)]
    if is_cytoscape(data):
        return [read_cytoscape(source, data)]
    if isinstance(data, dict) and "nodes" in data and ("edges" in data or "links" in data):
        return [_node_link(source, data).instance(source)]
    if is_geojson(data):
        from treemip.io.maps.reader import read_map  # which loads SciPy

        return [read_map(read_geojson(source, data))]
    raise source.error(
        1, "expected a saved problem, GeoJSON, or a graph with `nodes` and `edges` or `links`"
    )


def _stored(source: Source, data: Json) -> Instance:
    if data.get("version") not in range(1, VERSION + 1):
        message = f"the format's version is {data.get('version')!r}, and this treemip reads"
        raise source.error(1, f"{message} up to {VERSION}; upgrade treemip")
    try:
        stored = data["problem"]
        problem = problem_from_data({**stored, "name": str(stored.get("name") or source.name)})
    except InputError as error:
        raise source.located(error) from None
    except _DAMAGE as error:
        raise source.error(None, f"the saved problem is damaged ({error!r:.80})") from None
    instance = Instance(problem.kind, stated=True, stored=problem)
    instance.points = problem.coordinates if isinstance(problem, PointProblem) else None
    instance.network = problem.network if isinstance(problem, GraphProblem) else None
    return instance


def _node_link(source: Source, data: Json) -> AttributedGraph:
    if "edges" in data and "links" in data:
        raise source.error(None, "the graph has both `edges` and `links`")
    directed, attributes = data.get("directed") or False, data.get("graph") or {}
    if directed not in (True, False) or not isinstance(attributes, dict):
        raise source.error(None, "`directed` must be true or false, and `graph` an object")
    graph = AttributedGraph(bool(directed), data=attributes)
    graph.nodes = _elements(source, data, "nodes", ("id",))
    edges = "edges" if "edges" in data else "links"
    graph.edges = _elements(source, data, edges, ("source", "target"))
    try:
        if data.get("multigraph"):
            for edge in graph.edges:
                edge.key = decode_label(edge.data.pop("key", None))
        if isinstance(attributes.get("terminals"), list):
            attributes["terminals"] = list(map(decode_label, attributes["terminals"]))
        if "root" in attributes:
            attributes["root"] = decode_label(attributes["root"])
    except _DAMAGE:
        raise source.error(None, "a key, a terminal or the root is not a label") from None
    return graph


def _elements(source: Source, data: Json, name: str, ends: tuple[str, ...]) -> list[Element]:
    elements: list[Element] = []
    lines = lines_of_key(source, ends[-1])
    if not isinstance(data[name], list) or len(lines) != len(data[name]):
        lines = []  # the key is used elsewhere too
    try:
        for item, line in zip_longest(data[name], lines):
            labels = tuple(decode_label(item.pop(end)) for end in ends)
            hash(labels)
            if None in labels:
                raise ValueError
            elements.append(Element(line, labels, item))
    except _DAMAGE:
        message = f"entry {len(elements) + 1} of `{name}` needs its {' and '.join(ends)}"
        raise source.error(lines[len(elements)] if lines else None, message) from None
    return elements
