"""Trees on points: rectilinear wires, and monotone trees."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from treemip.models.core.point_problem import PointProblem, PointTree
from treemip.models.core.types import FloatArray
from treemip.plots import marks
from treemip.plots.style import INK, MUTED, PAPER, Options, Panel, plain_axes, shown

_OBSTACLE: Any = {"facecolor": "#e4e7ec", "edgecolor": "#b4bbc6", "linewidth": 0.8}
_MOST_FOR_GRID, _MOST_NAMES = 25, 50


def points_panel(
    problem: PointProblem,
    tree: PointTree | None,
    title: str,
    subtitle: str,
    options: Options,
    colour: str,
    name: str,
) -> Panel:
    draw = partial(_draw, problem, tree, options, colour, name)
    if problem.dimension > 3:
        subtitle += f" · coordinates 1 to 3 of {problem.dimension}"
    if problem.dimension > 2:
        return Panel(title, subtitle, draw, (6, 6), "3d")
    width, height = marks.size_for(_in_view(problem, tree), 6)
    return Panel(title, subtitle, draw, (width, height + 0.1))


def _in_view(problem: PointProblem, tree: PointTree | None) -> FloatArray:
    """The points, the tree, and as much of the obstacles as is near them."""
    places = _seen(problem, problem.coordinates if tree is None else tree.coordinates)
    corners = _seen(problem, np.reshape(problem.arguments().get("obstacles", ()), (-1, 2)))
    if len(places) and len(corners) and (margin := np.ptp(places, axis=0).max() / 2):
        low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
        boxes = corners.reshape(-1, 2, 2)
        near = boxes[((boxes[:, 0] <= high) & (low <= boxes[:, 1])).all(axis=1)]
        corners = np.clip(near.reshape(-1, 2), low, high)
    return np.concatenate([places, corners])


def _seen(problem: PointProblem, coordinates: Any) -> FloatArray:
    """Two or three coordinates: a line is drawn in the plane, and further axes are dropped."""
    places = np.asarray(coordinates, dtype=np.float64)[:, :3]
    places = places[:, ::-1] if problem.latitude_first else places
    return places if places.shape[1] > 1 else np.column_stack([places, np.zeros(len(places))])


def _draw(
    problem: PointProblem, tree: PointTree | None, options: Options, colour: str, name: str, ax: Any
) -> dict[str, Any]:
    given = _seen(problem, problem.distinct)
    width = float(np.clip(42 / np.sqrt(len(given) or 1), 1.0, 8))
    legend: dict[str, Any] = {}
    if tree is not None:
        places = _seen(problem, tree.coordinates)
        starts, ends = _along_axes(places[tree.edges[:, 0]], places[tree.edges[:, 1]])
        marks.lines(ax, starts, ends, color=colour, linewidth=max(0.5, width / 3.2), zorder=2)
        legend[name] = marks.line_key(colour, 2.6)
        known = set(problem.points)
        added = np.array([label not in known for label in tree.labels], dtype=bool)
        if (forks := added & (tree.degrees > 2)).any() and len(given) <= 2000:
            legend["added point"] = marks.dots(ax, places[forks], "o", 0.85 * width, PAPER, colour)
    legend["given point"] = marks.dots(ax, given, "s", 0.88 * width, INK, INK, 4.4)
    if problem.directed:
        legend["origin"] = marks.dots(ax, np.zeros((1, given.shape[1])), "D", 8, INK, INK, 4.5)
    if boxes := problem.arguments().get("obstacles"):
        outlines = [[(x1, y1), (x2, y1), (x2, y2), (x1, y2)] for x1, y1, x2, y2 in boxes]
        shapes = _seen(problem, np.reshape(outlines, (-1, 2))).reshape(-1, 4, 2)
        ax.add_collection(PolyCollection(list(shapes), zorder=1, **_OBSTACLE), autolim=False)
        ax.update_datalim(_in_view(problem, tree))
        legend["obstacle"] = Patch(**_OBSTACLE)
    names = problem.arguments().get("names") or []
    if options.labels or (options.labels is None and len(names) <= _MOST_NAMES):
        for text, place in zip(names, _seen(problem, problem.coordinates), strict=False):
            ax.text(*place, "  " + shown(text, 24), va="bottom", color=INK, size=9)
    (_flat_axes if given.shape[1] == 2 else _solid_axes)(ax, problem, given, options)
    return legend


def _along_axes(starts: FloatArray, ends: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each edge as one wire per axis."""
    axes = np.arange(starts.shape[1])
    corners = [np.where(axes < done, ends, starts) for done in range(len(axes) + 1)]
    first, second = np.concatenate(corners[:-1]), np.concatenate(corners[1:])
    moves = (first != second).any(axis=1)
    return first[moves], second[moves]


def _flat_axes(ax: Any, problem: PointProblem, given: FloatArray, options: Options) -> None:
    plain_axes(ax, None)
    if options.background or (options.background is None and len(given) <= _MOST_FOR_GRID):
        for axis, lines in enumerate((ax.vlines, ax.hlines) if len(given) else ()):
            low, high = given[:, 1 - axis].min(), given[:, 1 - axis].max()
            lines(np.unique(given[:, axis]), low, high, color="#e9ecf1", linewidth=0.8, zorder=0.8)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=problem.integral))
    ax.margins(0.05)
    ax.set_aspect("equal", adjustable="datalim")


def _solid_axes(ax: Any, problem: PointProblem, given: FloatArray, options: Options) -> None:
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_pane_color("#fafbfc")
        axis.line.set_color("#b4bbc6")
        axis.set_major_locator(MaxNLocator(4, integer=problem.integral))
    ax.grid(bool(options.background))
    ax.tick_params(labelcolor=MUTED, color="#b4bbc6", labelsize=8)
