"""GraphML. networkx's reader gives no lines, and makes up any node that an edge names."""

from typing import Any

from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.graphs.naming import node_labels
from treemip.io.graphs.xml_parser import XmlParser
from treemip.io.instance import Instance
from treemip.io.text.source import Source, quoted


def read_graphml(source: Source) -> list[Instance]:
    source.require_memory(20)
    source.check_encoding_of_labels()
    parser = _Parser(source)
    parser.parse()
    if not parser.graphs:
        raise source.error(source.last_line, "the file has no GraphML <graph>")
    for graph, edges in zip(parser.graphs, parser.edges, strict=True):
        graph.add_edges(edges)
    return [
        graph.instance(source, node_labels(source, graph, names_first=False))
        for graph in parser.graphs
    ]


class _Parser(XmlParser):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.graphs: list[AttributedGraph] = []
        self.edges: list[list[tuple[Element, bool]]] = []  # of each graph, and which are arcs
        self.keys: dict[str, dict[str, str]] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}, "graph": {}}
        self.open: list[tuple[str, dict[str, str], dict[str, Any]]] = []  # tag, attributes, data
        self.characters: list[str] = []
        self.label: list[str] = []  # the text that yEd draws on a node or an edge
        self.within_value: list[str] = []  # tags open in <data>, where yEd puts its own XML

    def text(self, characters: str) -> None:
        self.characters.append(characters)
        if self.within_value[-1:] in (["nodelabel"], ["edgelabel"]) and characters.strip():
            self.label.append(characters)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.within_value:
            self.within_value.append(tag)
            return
        parent = self.open[-1][0] if self.open else None
        data = dict(self.defaults.get(tag, ()))
        if tag == "hyperedge" or (tag == "graph" and parent != "graphml"):
            raise self.error("hyperedges, and graphs not directly in <graphml>, are not supported")
        if tag in ("node", "edge") and parent != "graph":
            raise self.error(f"<{tag}> stands outside a <graph>")
        if tag == "key":
            self.keys[self.needed(attributes, "id")] = attributes
        elif tag == "graph":
            directed = attributes.get("edgedefault", "").strip().lower() == "directed"
            self.graphs.append(AttributedGraph(directed, data=data))
            self.edges.append([])
        elif tag == "node":
            self.graphs[-1].nodes.append(Element(self.line, (self.needed(attributes, "id"),), data))
        elif tag == "edge":
            self.add_edge(attributes, data)
        elif tag in ("data", "default"):
            self.within_value, self.characters, self.label = [tag], [], []
        self.open.append((tag, attributes, data))

    def add_edge(self, attributes: dict[str, str], data: dict[str, Any]) -> None:
        stated = attributes.get("directed", str(self.graphs[-1].directed)).strip().lower()
        if stated not in ("true", "1", "false", "0"):
            raise self.error(f"an edge's `directed` must be true or false, not {quoted(stated)}")
        ends = self.needed(attributes, "source"), self.needed(attributes, "target")
        self.edges[-1].append((Element(self.line, ends, data), stated in ("true", "1")))

    def end(self) -> None:
        if self.within_value:
            self.within_value.pop()
            if self.within_value:
                return
        tag, attributes, _ = self.open.pop()
        if tag == "data" and self.open:
            key = self.needed(attributes, "key")
            self.store(self.keys.get(key, {"id": key}), self.open[-1][2])
        elif tag == "default" and self.open and self.open[-1][0] == "key":
            declared = self.open[-1][1]
            for owner, defaults in self.defaults.items():
                if declared.get("for", "all") in (owner, "all"):
                    self.store(declared, defaults)

    def store(self, key: dict[str, str], data: dict[str, Any]) -> None:
        if "yfiles.type" not in key:
            value = _typed("".join(self.characters), key.get("attr.type", "string").lower())
            data[key.get("attr.name", key["id"])] = value
        elif self.label:
            data.setdefault("label", "".join(self.label).strip())


def _typed(text: str, kind: str) -> Any:
    """What is not of its declared type stays text, which is an error only if it is used."""
    try:
        if kind in ("int", "long", "integer"):
            return int(text)
        if kind in ("float", "double"):
            return float(text)
    except ValueError:
        return text
    return text.strip().lower() in ("true", "1") if kind == "boolean" else text
