"""A graph, with a tree or a fractional point on it."""

from functools import partial
from typing import Any

import numpy as np

from treemip.plots import marks
from treemip.plots.graph_edges import draw_edges
from treemip.plots.scene import Scene
from treemip.plots.style import GREEN, INK, MUTED, PAPER, RED, SERIES, Options, Panel, shown

_MOST_LABELS, _MOST_COSTS = 50, 40  # unless the user asks for them
_MOST_EVER_LABELLED = 2000
_UNUSED = "#b4bbc6"


def graph_panel(scene: Scene, title: str, subtitle: str, options: Options) -> Panel:
    count = len(scene.nodes)
    size = marks.size_for(
        scene.places[scene.nodes] * (1, scene.stretch),
        4.8 if count <= 10 and len(scene.edges) <= 14 else 6 if count <= 30 else 7.5,
    )
    subtitle = " · ".join(filter(None, (subtitle, scene.omitted, scene.remark)))
    return Panel(title, subtitle, partial(_draw, scene, options), size)


def _draw(scene: Scene, options: Options, ax: Any) -> dict[str, Any]:
    count, labels = len(scene.nodes), scene.network.labels
    named = [] if options.labels is False else scene.nodes.tolist()
    if options.labels is None:
        named = [node for node in named if not _is_place(scene, node)]
    labelled = 0 < len(named) <= (_MOST_EVER_LABELLED if options.labels else _MOST_LABELS)
    dark = set(np.concatenate([scene.terminals, scene.roots, *scene.groups]).tolist())
    quiet = count > 30 and bool(scene.held.any()) and not options.labels  # the unused nodes
    named = named if labelled else []
    texts = {v: shown(labels[v], 24) for v in named if not quiet or scene.held[v] or v in dark}
    inside = (
        labelled
        and len(named) == count
        and all(len(text) <= 2 + (count <= 30) for text in texts.values())
    )
    width = float(np.clip(60 / np.sqrt(count or 1), 1.2, 10))
    if inside:
        width = 20 if count <= 12 else 17 if count <= 30 else 13
    legible = len(scene.edges) <= _MOST_COSTS and not scene.courses  # a map has short edges
    with_costs = legible if options.costs is None else options.costs
    legend = draw_edges(ax, scene, width, with_costs) | _draw_nodes(ax, scene, width, quiet)
    for node, text in texts.items():
        colour = INK if scene.held[node] or node in dark or not scene.held.any() else MUTED
        if inside:
            style = {"color": PAPER if node in dark else colour, "size": 0.47 * width, "zorder": 5}
            ax.text(*scene.places[node], text, ha="center", va="center_baseline", **style)
        else:
            _write_beside(ax, scene, node, text + _note(scene, node), width, colour)
    if inside or (not texts and count <= _MOST_LABELS):
        for node in filter(scene.notes.__contains__, scene.nodes.tolist()):
            text = scene.notes[node]
            good = text.startswith("−") == (scene.note_name == "node cost")
            _write_beside(ax, scene, node, text, width, GREEN if good else RED)
    ax.set_aspect(scene.stretch, adjustable="datalim")
    ax.margins(0.1 if count <= 12 or scene.notes else 0.04)
    ax.autoscale_view()
    ax.set_axis_off()
    return legend


def _draw_nodes(ax: Any, scene: Scene, width: float, quiet: bool) -> dict[str, Any]:
    places, legend = scene.places, {}
    left = np.zeros(len(places), dtype=bool)
    left[scene.nodes] = True

    def take(ids: Any) -> Any:
        ids = ids[left[ids]]
        left[ids] = False
        return places[ids]

    bold = max(width, float(np.clip(48 / np.sqrt(len(scene.terminals) + 1), 1.2, 7)))
    bold = min(bold, max(width, 4.5)) if scene.strokes else bold
    if len(scene.roots):
        legend["root"] = marks.dots(ax, take(scene.roots), "D", 0.9 * bold, INK, INK, 4.5)
    grouped = np.concatenate([*scene.groups, scene.terminals[:0]])
    if len(terminals := take(np.setdiff1d(scene.terminals, grouped))):
        legend["terminal"] = marks.dots(ax, terminals, "s", 0.88 * bold, INK, INK, 4.4)
    for index, group in enumerate(scene.groups):
        colour = SERIES[1:][index % (len(SERIES) - 1)]
        marks.dots(ax, places[group[~left[group]]], "o", 1.45 * bold, "none", colour, 4.2)
        key = marks.dots(ax, take(group), "s", 0.88 * bold, colour, colour, 4.3)
        legend |= {f"group {index + 1}": key} if len(scene.groups) < len(SERIES) else {}
    held = take(np.flatnonzero(scene.held))
    if not scene.strokes or len(scene.nodes) <= _MOST_LABELS:  # more would hide the strokes
        marks.dots(ax, held, "o", width, PAPER, MUTED if scene.strokes else scene.colour, 4.1)
    if len(scene.nodes) <= 3000 or not len(scene.edges):
        small = min(5.0, 0.7 * width) if quiet or width <= 10 else width
        rim = _UNUSED if scene.held.any() else MUTED
        marks.dots(ax, take(scene.nodes), "o", small, PAPER, rim, 1.5)
    return legend


def _is_place(scene: Scene, node: int) -> bool:
    """Whether the label only repeats the coordinates."""
    label = scene.network.labels[node]
    return isinstance(label, tuple) and label == tuple(scene.places[node].tolist())


def _note(scene: Scene, node: int) -> str:
    return f" ({scene.notes[node]})" if node in scene.notes else ""


def _write_beside(ax: Any, scene: Scene, node: int, text: str, width: float, colour: str) -> None:
    """In the widest opening between the node's edges."""
    tails, heads = scene.network.tails[scene.edges], scene.network.heads[scene.edges]
    steps = scene.places[np.r_[heads[tails == node], tails[heads == node]]] - scene.places[node]
    angles = np.sort(np.arctan2(steps[:, 1], steps[:, 0])) if len(steps) else np.array([-np.pi / 2])
    openings = np.diff(angles, append=angles[0] + 2 * np.pi)
    angle, reach = (angles + openings / 2)[openings.argmax()], 0.6 * width + 3
    offset = (reach * np.cos(angle), reach * np.sin(angle))
    size = 9 if len(scene.nodes) <= 30 else 7.5
    marks.beside(ax, scene.places[node], text, offset, color=colour, size=size)
