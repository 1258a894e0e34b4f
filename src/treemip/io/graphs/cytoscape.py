"""Cytoscape's JSON, as the desktop program, Cytoscape.js and networkx write it.

networkx's reader is not used: it takes only its own files, whose nodes have a `value`.
"""

from typing import Any

from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.graphs.naming import node_labels
from treemip.io.instance import Instance
from treemip.io.text.json_text import lines_of_key
from treemip.io.text.source import Source
from treemip.models.core.types import Json

_GROUPS = ("nodes", "edges")


def is_cytoscape(data: Json) -> bool:
    """Whether this is a network with `elements`, or those elements alone."""
    if isinstance(data, dict) and "elements" in data:
        return True
    items = data.get("nodes") if isinstance(data, dict) else data
    first = items[0] if isinstance(items, list) and items else None
    return isinstance(first, dict) and isinstance(first.get("data"), dict) and "id" not in first


def read_cytoscape(source: Source, data: Json) -> Instance:
    network = data if isinstance(data, dict) and "elements" in data else {"elements": data}
    if network.get("directed", False) not in (True, False):
        raise source.error(None, "`directed` must be true or false")
    graph = AttributedGraph(bool(network.get("directed")))
    items = _items(source, network["elements"])
    for (group, item), line in zip(items, _lines(source, network, len(items)), strict=True):
        if not isinstance(item, dict) or not isinstance(item.get("data"), dict):
            raise source.error(line, f"each of the {group or 'elements'} needs an object `data`")
        values = item["data"]
        values.pop("SUID", None)  # Cytoscape's own number, which is no cost
        has_ends = "source" in values and "target" in values
        if (group or item.get("group") or _GROUPS[has_ends]) == "edges":
            values.pop("selected", None)
            ends = tuple(_take(source, line, values, end) for end in ("source", "target"))
            graph.edges.append(Element(line, ends, values))
            if network.get("multigraph") and isinstance(values.get("key"), str | int):
                graph.edges[-1].key = values.pop("key")
        else:
            # In networkx's files, the edges name a node by its value.
            key = "value" if "multigraph" in network and "value" in values else "id"
            place = item.get("position")
            place = (
                {axis: place[axis] for axis in "xy" if axis in place}
                if isinstance(place, dict)
                else {}
            )
            label = _take(source, line, values, key)
            graph.nodes.append(Element(line, (label,), place | values))
    _drop_containers(graph)
    return graph.instance(source, node_labels(source, graph, names_first=True))


def _items(source: Source, elements: Json) -> list[tuple[str | None, Json]]:
    """Each element in the file's order, with its group if it stands in one."""
    if isinstance(elements, list):
        return [(None, item) for item in elements]
    groups = [name for name in elements if name in _GROUPS] if isinstance(elements, dict) else []
    if "nodes" not in groups or not all(isinstance(elements[name], list) for name in groups):
        raise source.error(1, "`elements` must be a list, or hold the lists `nodes` and `edges`")
    return [(name, item) for name in groups for item in elements[name]]


def _lines(source: Source, network: Json, count: int) -> list[int | None]:
    """Of the elements, or None for each if the key `data` is used elsewhere too."""
    lines: list[int | None] = [*lines_of_key(source, "data")]
    if "data" in network:
        keys = list(network)
        lines = lines[1:] if keys.index("data") < keys.index("elements") else lines[:-1]
    return lines if len(lines) == count else [None] * count


def _take(source: Source, line: int | None, values: dict[str, Any], key: str) -> str:
    """An id as text, as Cytoscape compares them. networkx writes a tuple as a list."""
    value = values.pop(key, None)
    if not isinstance(value, str | int | float | list):
        owner = "an edge" if key in ("source", "target") else "a node"
        raise source.error(line, f"{owner} needs its `{key}`")
    return str(tuple(value) if isinstance(value, list) else value)


def _drop_containers(graph: AttributedGraph) -> None:
    """A compound node only draws a box round its children, unless an edge ends at it."""
    boxes: set[Any] = {str(node.data["parent"]) for node in graph.nodes if "parent" in node.data}
    boxes -= {end for edge in graph.edges for end in edge.ends}
    graph.nodes = [node for node in graph.nodes if node.ends[0] not in boxes]
