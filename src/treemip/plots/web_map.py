"""A tree as a web page: a drawing that needs no network, laid over a street map if there is one."""

import json
import re
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from treemip.files import PathLike, write_text
from treemip.io.maps.places import COURSE, places_of
from treemip.io.maps.systems import DEGREES, could_be_degrees, known_system, transformed
from treemip.io.trees.records import Columns, Records, node_rows, records_of
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.point_problem import PointProblem
from treemip.models.core.result import Result, result_of
from treemip.models.core.types import FloatArray
from treemip.models.core.wording import printable
from treemip.plots.panels import outcome_of
from treemip.plots.strokes import Stroke, Strokes, strokes_of, with_usual_columns
from treemip.plots.style import BLUE, Options, number
from treemip.plots.trees import tree_scene

_EXTENT, _MARGIN = 10_000, 0.04  # of the drawing, in its own units and as a share
_PIXELS = 1.4  # in a point of a line's width
_POLE = 85  # degrees, where web maps end


@dataclass
class _Drawing:
    """`edges` and `nodes` are in the order of the records'."""

    edges: list[FloatArray]
    nodes: FloatArray
    background: list[FloatArray] = field(default_factory=list)
    crs: str | None = None
    remark: str = ""


def write_web_map(thing: Any, path: PathLike, title: str | None, options: Options) -> None:
    result = result_of(thing)
    if not isinstance(result, Result):
        raise InputError(f"cannot draw into {path}: a web map shows one Result or Evaluation")
    problem = result.problem
    in_plane = isinstance(problem, PointProblem) and problem.dimension == 2
    if not (in_plane or isinstance(problem, GraphProblem)):
        raise InputError(f"cannot draw into {path}: a web map needs a graph or points in the plane")
    records = Records([], [], False) if result.solution is None else records_of(result)
    drawing = _drawing(result, records, options)
    strokes = strokes_of(result, with_usual_columns(result, options, widths=True), BLUE)
    strokes = strokes or Strokes([Stroke(BLUE, None)] * len(records.edges), {"tree": (BLUE, 2.6)})
    picture, corners = _picture(drawing, records, strokes)
    tables = [_edge_figures(records, edge.columns) for edge in records.edges] + node_rows(records)
    data = [[[printable(k), _text(v)] for k, v in row.items() if v is not None] for row in tables]
    about = filter(None, (str(problem.name), problem.summary(), drawing.remark))
    page = Template((files("treemip.plots") / "web_map.html").read_text(encoding="utf-8"))
    text = page.substitute(
        title=escape(printable(outcome_of(thing).capitalize() if title is None else title)),
        subtitle=escape(printable(" · ".join(about))),
        legend="".join(_key(text, *look) for text, look in strokes.legend.items()),
        picture=picture,
        data=json.dumps(data).replace("<", "\\u003c"),
        street_map=_street_map(corners) if corners else "",
    )
    write_text(path, text)


def _drawing(result: Result, records: Records, options: Options) -> _Drawing:
    problem, solution = result.problem, result.solution
    if not isinstance(problem, GraphProblem):
        boxes = problem.arguments().get("obstacles") or ()
        return _Drawing(
            [np.array(edge.course, dtype=np.float64) for edge in records.edges],
            np.array([node.place for node in records.nodes], dtype=np.float64).reshape(-1, 2),
            [np.array([(a, b), (c, b), (c, d), (a, d), (a, b)]) for a, b, c, d in boxes],
            records.crs,
        )
    network, scene = problem.network, tree_scene(problem, solution, options)

    def course(edge: int) -> FloatArray:
        return scene.courses.get(edge, scene.places[[network.tails[edge], network.heads[edge]]])

    places = places_of(network)
    is_placed = options.pos is None and np.array_equal(
        scene.places[places.known], places.coordinates[places.known]
    )
    crs = places.crs or (DEGREES if scene.stretch != 1 else None)
    return _Drawing(
        [] if solution is None else list(map(course, solution.edges.tolist())),
        scene.places[network.node_ids([] if solution is None else problem.node_list(solution))],
        list(map(course, scene.edges[scene.values[scene.edges] == 0].tolist())),
        crs if is_placed and places.known.any() else None,
        scene.remark,
    )


def _picture(drawing: _Drawing, records: Records, strokes: Strokes) -> tuple[str, Any]:
    """The SVG; and its corners as latitude and longitude, if it has a place on the globe."""
    parts = [*drawing.edges, *drawing.nodes[:, None], *drawing.background] or [np.zeros((1, 2))]
    points = np.concatenate(parts)
    degrees = _in_degrees(points, drawing.crs)
    if degrees is not None:
        points = np.column_stack(
            [degrees[:, 0], np.degrees(np.arcsinh(np.tan(np.radians(degrees[:, 1]))))]
        )
    framed = points[: sum(map(len, drawing.edges)) or None]  # the tree; the rest overflows
    size = float(np.ptp(framed, axis=0).max()) or 1e-3
    low, high = framed.min(axis=0) - _MARGIN * size, framed.max(axis=0) + _MARGIN * size
    seen = (points - (low[0], high[1])) * (1, -1) * (_EXTENT / size)
    paths = [
        "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in part.tolist()) + "h0" * (len(part) == 1)
        for part in np.split(seen, np.cumsum([len(part) for part in parts])[:-1])
    ]
    edges, count = len(drawing.edges), len(drawing.edges) + len(drawing.nodes)
    shapes = [f'<path class="unused" d="{"".join(paths[count:])}"/>']
    for row, (colour, width) in enumerate(strokes.edges):
        look = f'stroke="{colour}" stroke-width="{_PIXELS * (width or 2.2):.1f}"'
        both = f'<path class="reach" d="{paths[row]}"/><path {look} d="{paths[row]}"/>'
        shapes.append(f'<g data-row="{row}">{both}</g>')
    marked = [
        (row, kind)
        for row, node in enumerate(records.nodes, edges)
        if (kind := _mark(node.columns))
    ]
    for row, kind in sorted(marked, key=lambda pair: pair[1] == "root"):
        shapes.append(f'<g data-row="{row}"><path class="{kind}" d="{paths[row]}"/></g>')
    width, height = (high - low) * (_EXTENT / size)
    opening = (
        f'<svg id="tree" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.2f} {height:.2f}">'
    )
    corners = [
        [float(np.degrees(np.arctan(np.sinh(np.radians(y))))), float(x)] for x, y in (low, high)
    ]
    return "\n".join([opening, *shapes, "</svg>"]), None if degrees is None else corners


def _in_degrees(points: FloatArray, crs: str | None) -> FloatArray | None:
    if crs is None or (crs != DEGREES and known_system(crs) is None):
        return None
    degrees = transformed(points, crs, DEGREES)
    return (
        degrees if could_be_degrees(degrees).all() and np.abs(degrees[:, 1]).max() < _POLE else None
    )


def _mark(columns: Columns) -> str | None:
    if columns.get("root") is True:
        return "root"
    return (
        "customer" if any(columns.get(name) for name in ("terminal", "demand", "prize")) else None
    )


def _edge_figures(records: Records, columns: Columns) -> Columns:
    """The figures first, and no geometry."""
    figures = {name: columns[own] for name, own in records.names.items() if own in columns}
    first = {name: figures[name] for name in ("parent", "child") if name in figures}
    others = {k: v for k, v in columns.items() if k not in (COURSE, *records.names.values())}
    return first | figures | {f"{k}_" if k in figures else k: v for k, v in others.items()}


def _text(value: Any) -> str:
    return number(value, 8) if isinstance(value, float) else printable(value)


def _key(text: str, colour: str, width: float) -> str:
    line = f'<i style="background:{colour};height:{_PIXELS * width:.1f}px"></i>'
    return f"<li>{line}{escape(printable(text))}</li>"


def _street_map(corners: list[list[float]]) -> str:
    """Leaflet, and the script that folium writes for it. They hold no text of the user's."""
    import folium

    street_map = folium.Map(tiles=folium.TileLayer("OpenStreetMap", opacity=0.55))
    street_map.fit_bounds(corners)
    street_map.get_root().render()
    name, script = street_map.get_name(), street_map.get_root().script.render()
    script = re.sub(r"_[0-9a-f]{32}", "", script.replace(name, "streets"))  # so that files repeat
    style, code = (
        dict(street_map.default_css)["leaflet_css"],
        dict(street_map.default_js)["leaflet"],
    )
    return (
        f'<link rel="stylesheet" href="{style}">\n<script src="{code}"></script>\n'
        f"<script>if (window.L) {{{script}\nlayOver(streets, {json.dumps(corners)});\n}}</script>"
    )
