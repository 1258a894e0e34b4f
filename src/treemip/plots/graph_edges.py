"""Drawing the edges of a scene."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path

from treemip.models.core.types import FloatArray
from treemip.plots import marks
from treemip.plots.scene import Scene
from treemip.plots.strokes import Stroke
from treemip.plots.style import FAINT, INK, MUTED, ORANGE, number

MOST_ONE_BY_ONE = 250
_MOST_FRACTIONS_WRITTEN = 45
_NEARLY_ONE = 1 - 1e-6


def draw_edges(ax: Any, scene: Scene, node_width: float, with_costs: bool) -> dict[str, Any]:
    values = scene.values[scene.edges]
    heavy = float(np.clip(22 / np.sqrt(np.count_nonzero(values) or len(values) or 1), 0.7, 3.0))
    fractions = [_fraction(value) for value in values[(values > 0) & (values < _NEARLY_ONE)]]
    alike = len(fractions) > 12 and len(set(fractions)) == 1  # then the legend says it once
    written = len(fractions) <= _MOST_FRACTIONS_WRITTEN and not alike
    if len(scene.edges) <= MOST_ONE_BY_ONE:
        _one_by_one(ax, scene, heavy, node_width, with_costs, written)
    else:
        _in_bulk(ax, scene, heavy)
    legend = {}
    if scene.legend:
        legend = {text: marks.line_key(*look) for text, look in scene.legend.items()}
    elif (values >= _NEARLY_ONE).any():
        legend[scene.used_name] = marks.line_key(scene.colour, 2.6)
    if fractions:
        name = "fraction × cost" if with_costs and written else "fraction"
        whole = "an arc" if scene.oriented else "an edge"
        legend[f"{fractions[0]} of {whole}" if alike else name] = marks.line_key(ORANGE, 1.9)
    return legend


def _style(scene: Scene, value: float, heavy: float, stroke: Stroke | None) -> dict[str, Any]:
    if stroke:
        return {"color": stroke.colour, "linewidth": stroke.width or heavy, "zorder": 2.5}
    if value <= 0:
        thin = float(np.clip(16 / np.sqrt(len(scene.edges)), 0.3, 1.15))
        colour = FAINT if scene.values.any() or len(scene.edges) > 60 else "#a3abb8"
        return {"color": colour, "linewidth": thin, "zorder": 1}
    colour = scene.colour if value >= _NEARLY_ONE else ORANGE
    return {
        "color": colour,
        "linewidth": heavy * (0.3 + 0.7 * min(value, 1)),
        "zorder": 2 + value / 2,
    }


def _in_bulk(ax: Any, scene: Scene, heavy: float) -> None:
    network, values = scene.network, scene.values[scene.edges]
    steps = np.where(values >= _NEARLY_ONE, 1, np.minimum(np.ceil(values * 8) / 8, 0.99))
    groups: list[tuple[float, Stroke | None, Any]]
    groups = [(step, None, scene.edges[steps == step]) for step in np.unique(steps)]
    if scene.strokes:
        alike = defaultdict(list)
        for edge in scene.edges[steps == 1].tolist():
            alike[scene.strokes[edge]].append(edge)
        groups = [group for group in groups if group[0] < 1]
        groups += [(1, stroke, np.array(edges)) for stroke, edges in alike.items()]
    for step, stroke, edges in groups:
        bent = np.isin(edges, list(scene.courses))
        courses = [scene.courses[edge] for edge in edges[bent].tolist()]
        starts, ends = scene.places[[network.tails[edges[~bent]], network.heads[edges[~bent]]]]
        starts = np.concatenate([starts, *(course[:-1] for course in courses)])
        ends = np.concatenate([ends, *(course[1:] for course in courses)])
        marks.lines(ax, starts, ends, **_style(scene, step, heavy, stroke))


def _one_by_one(
    ax: Any, scene: Scene, heavy: float, node_width: float, with_costs: bool, with_fractions: bool
) -> None:
    network, bends = scene.network, _bends(scene)
    curves = {edge: _curve(scene, edge, bend) for edge, bend in bends.items()}
    for edge, bend in bends.items():
        value, gap = scene.values[edge], node_width / 2 + 1.5
        tail, head = map(tuple, scene.places[[network.tails[edge], network.heads[edge]]])
        way: dict[str, Any] = {"posA": tail, "posB": head, "connectionstyle": f"arc3,rad={bend}"}
        pointed = network.directed or (scene.oriented and value > 0)
        arrow = FancyArrowPatch(
            **({"path": Path(scene.courses[edge])} if edge in scene.courses else way),
            arrowstyle="-|>" if pointed else "-",
            mutation_scale=5 + 2.4 * heavy,
            shrinkA=0,
            shrinkB=gap if pointed else 0,
            joinstyle="miter",
            **_style(scene, value, heavy, scene.strokes.get(edge)),
        )
        ax.add_artist(arrow).set_in_layout(False)
        ax.update_datalim(scene.courses.get(edge, curves[edge]))
        cost, size = number(network.costs[edge].item(), 4), 9 if len(bends) <= 30 else 7.5
        if 0 < value < _NEARLY_ONE and with_fractions:
            text = _fraction(value) + (f" × {cost}" if with_costs else "")
            marks.tag(ax, _clear_spot(curves, edge), text, "#a85a00", size, bold=True)
        elif with_costs:
            marks.tag(ax, _clear_spot(curves, edge), cost, INK if value else MUTED, size, value > 0)


def _bends(scene: Scene) -> dict[int, float]:
    """Edges between the same two nodes fan out."""
    network, bundles = scene.network, defaultdict(list)
    for edge in scene.edges.tolist():
        bundles[frozenset((network.tails[edge], network.heads[edge]))].append(edge)
    bends, widest = {}, 0.55 if scene.oriented else 0.3  # room for a value on each direction
    for bundle in bundles.values():
        for place, edge in enumerate(bundle):
            way = 1 if network.tails[edge] < network.heads[edge] else -1
            bends[edge] = way * (place - (len(bundle) - 1) / 2) * min(widest, 1.2 / len(bundle))
    return bends


def _curve(scene: Scene, edge: int, bend: float) -> FloatArray:
    """Points along the edge, on its course or as matplotlib's "arc3" draws it."""
    if (course := scene.courses.get(edge)) is not None:
        along = np.r_[0, np.linalg.norm(np.diff(course, axis=0), axis=1).cumsum()]
        marked = np.linspace(0, along[-1], 21)
        return np.column_stack([np.interp(marked, along, axis) for axis in course.T])
    start, end = scene.places[[scene.network.tails[edge], scene.network.heads[edge]]]
    control = (start + end) / 2 + bend * (end - start)[::-1] * (1, -1)
    t = np.linspace(0, 1, 21)[:, None]
    curve: FloatArray = (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end
    return curve


def _clear_spot(curves: dict[int, FloatArray], edge: int) -> FloatArray:
    """The middle of the edge, or a place near it that no other edge passes."""
    own = curves[edge]
    others = np.concatenate([own[[0, -1]], *(c for e, c in curves.items() if e != edge)])
    spots = own[[10, 8, 12, 7, 13, 5, 15]]
    room = np.linalg.norm(spots[:, None] - others, axis=2).min(axis=1)
    spot: FloatArray = spots[np.argmax(room >= 0.7 * room.max())]
    return spot


def _fraction(value: float) -> str:
    for denominator in range(2, 9):
        if abs(value * denominator - round(value * denominator)) < 1e-6 < value * denominator - 0.5:
            return f"{round(value * denominator)}/{denominator}"
    return f"{value:.2g}"
