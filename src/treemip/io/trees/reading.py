"""The edges of a design, from a file that treemip or another program has written."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from treemip.files import PathLike, split_sheet
from treemip.io.maps.features import Layer, member
from treemip.io.maps.layers import is_gis_file, load_layer
from treemip.io.maps.places import places_of
from treemip.io.maps.systems import transformed
from treemip.io.optional_libraries import require_library
from treemip.io.options import Options
from treemip.io.tables.cells import split_table
from treemip.io.text.json_text import parsed
from treemip.io.text.source import load
from treemip.io.trees.records import node_id
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result
from treemip.models.core.views.edge_table import named_costs, named_ends
from treemip.result_file import is_result_file, load_result

Edge = tuple[Any, ...]
_NEAR = 2e-5  # of the map's extent: how far a drawn line may lie from the edge that it means


def read_tree(path: PathLike, problem: Problem[Any]) -> Result | list[Edge]:
    """A saved result, or edges with the problem's labels. A name that it lacks stays text."""
    if split_sheet(path)[0].suffix.lower() == ".json" or is_result_file(path):
        return load_result(path)
    suffix, label = split_sheet(path)[0].suffix.lower(), _label_reader(problem)
    if is_gis_file(path) or suffix == ".geojson":
        edges = _of_rows(_attributes(path, suffix), problem, label) or []
        if isinstance(problem, GraphProblem) and not any(_is_node(problem, e[0]) for e in edges):
            return _along(load_layer(path, Options({})), problem)
        return edges
    source = load(Path(path), Options({}))
    if suffix in (".sol", ".ost") and isinstance(problem, GraphProblem):
        labels = problem.network.labels
        numbers = [str(number) for number in range(1, len(labels) + 1)]
        own = {str(each): each for each in labels}
        named = own if own.keys() == {*numbers} else dict(zip(numbers, labels, strict=True))
        pairs = [line.split() for line in source.text.splitlines()]
        pairs = [pair for pair in pairs if pair and pair[0].upper() != "VALUE"]
        return [tuple(named.get(end, end) for end in pair) for pair in pairs]
    if suffix == ".graphml":
        return _of_graphml(source, problem, label)
    first, *others = split_table(source).cells
    if not named_ends(first) and any(_is_node(problem, label(cell)) for cell in first[:2]):
        first, others = tuple(f"column {place}" for place in range(len(first))), [first, *others]
    rows = [dict(zip(first, row, strict=True)) for row in others]
    return _of_rows(rows, problem, label, first[:2]) or []


def _attributes(path: PathLike, suffix: str) -> list[Mapping[str, Any]]:
    """Those of a map's features, also of the ones with no geometry. Faults are told later."""
    file, layer = split_sheet(path)
    if suffix == ".geojson":
        features = member(parsed(load(file, Options({}))), "features")
        listed = features if isinstance(features, list) else []
        return [each for item in listed if isinstance(each := member(item, "properties"), dict)]
    require_library("pyogrio", "a shapefile or a GeoPackage")
    from pyogrio import errors, raw

    if file.is_file():
        with suppress(errors.DataSourceError, errors.DataLayerError):
            about, _, _, fields = raw.read(file.resolve(), layer=layer or 0, read_geometry=False)
            return [
                dict(zip(about["fields"], row, strict=True)) for row in zip(*fields, strict=True)
            ]
    return []


def _of_rows(
    rows: Sequence[Mapping[str, Any]],
    problem: Problem[Any],
    label: Callable[[Any], Any],
    unnamed: Sequence[str] = (),
) -> list[Edge] | None:
    """None if no columns hold the ends. A row with one end is a node alone."""
    names = list({name: None for row in rows for name in row})
    ends = named_ends(names) or unnamed
    if not ends:
        return None
    network, edges = problem.network if isinstance(problem, GraphProblem) else None, []
    keys = {str(key): key for key in (network and network.keys) or ()}
    cost_name = named_costs(problem, names) if keys else None
    for row in (row for row in rows if row.get(ends[1]) not in (None, "")):
        cost = None if cost_name is None else _number(row.get(cost_name))
        edges.append((*(label(row.get(end)) for end in ends), cost, keys.get(str(row.get("key")))))
    return edges


def _of_graphml(source: Any, problem: Problem[Any], label: Callable[[Any], Any]) -> list[Edge]:
    import networkx as nx

    try:
        graph = nx.parse_graphml(source.text)
    except (nx.NetworkXError, SyntaxError, ValueError, KeyError) as error:
        raise source.error(None, f"this is not GraphML: {error}") from None
    rows = [
        {"source": u, "target": v} | data | {"source": u, "target": v}  # first, and not replaced
        for u, v, data in graph.edges(data=True)
    ]
    return _of_rows(rows, problem, label) or []


def _along(layer: Layer, problem: GraphProblem) -> list[Edge]:
    """The edges that lie on the layer's lines."""
    require_library("shapely", "a design whose lines do not name their ends")
    import shapely

    network, places = problem.network, places_of(problem.network)
    placed = np.flatnonzero(places.known[network.tails] & places.known[network.heads])
    if not len(placed):
        raise layer.source.error(None, "its lines name no nodes, and the graph has no coordinates")
    drawn = [(feature, np.array(part)) for feature in layer.lines for part in feature.parts]
    if layer.crs is not None and places.crs is not None:
        drawn = [(feature, transformed(part, layer.crs, places.crs)) for feature, part in drawn]
    near = _NEAR * float(np.ptp(places.coordinates[places.known], axis=0).max())
    lines = [shapely.LineString(part) for _, part in drawn]
    courses = np.array([shapely.LineString(places.course(edge)) for edge in placed.tolist()])
    covered = shapely.covers(shapely.union_all(shapely.buffer(lines, near)), courses)
    followed = shapely.union_all(shapely.buffer(courses[covered], 2 * near))
    for (feature, _), line in zip(drawn, lines, strict=True):
        if not shapely.covers(followed, line):
            raise feature.error(layer.source, "it does not run along whole edges of the graph")
    labelled = map(network.edge_label, placed[covered].tolist())
    return [(u, v, None, *key) for u, v, *key in labelled]


def _label_reader(problem: Any) -> Callable[[Any], Any]:
    if isinstance(problem, GraphProblem):
        known = {str(node_id(label)): label for label in problem.network.labels}
    else:
        names = problem.arguments().get("names") or problem.point_names or ()
        known = dict(zip(map(str, names), problem.points, strict=False))
    # A table's cells lose their spaces at the ends, and their line breaks.
    known = {" ".join(name.split()): each for name, each in known.items()} | known

    def label(cell: Any) -> Any:
        text = str(cell)
        for spelling in (text, text.removeprefix("'"), text.removesuffix(".0")):
            if spelling in known:
                return known[spelling]
        point = tuple(map(_number, text.strip("()").rstrip(",").split(",")))
        return text if isinstance(problem, GraphProblem) or None in point else point

    return label


def _is_node(problem: Problem[Any], label: Any) -> bool:
    if not isinstance(problem, GraphProblem):
        return isinstance(label, tuple)
    with suppress(InputError):
        return problem.network.node_id(label) >= 0
    return False


def _number(cell: Any) -> int | float | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(str(cell))
    return None
