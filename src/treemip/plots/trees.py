"""The panel for a problem of any class, with one of its trees or with none."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.point_problem import PointProblem
from treemip.models.rectilinear.wires import route
from treemip.plots import marks
from treemip.plots.cladogram import cladogram_panel
from treemip.plots.graphs import graph_panel
from treemip.plots.points import points_panel
from treemip.plots.scene import Scene, make_scene
from treemip.plots.strokes import Stroke, Strokes
from treemip.plots.style import BLUE, Options, Panel


def tree_panel(
    problem: Any,
    solution: Any,
    title: str,
    subtitle: str,
    options: Options,
    kind: str | None = None,
    colour: str = BLUE,
    name: str = "tree",
    strokes: Strokes | None = None,
) -> Panel:
    pictures = ("tree",) if solution is None else problem.pictures()
    if kind not in (None, *pictures):
        raise InputError("a cladogram needs a solved MonotoneSteinerTree")
    in_plane = not isinstance(problem, PointProblem) or problem.dimension == 2
    is_flat = in_plane and (kind or pictures[0]) == "tree"
    if strokes and not is_flat:
        raise InputError("width and color need a tree on a graph, or kind='tree' in the plane")
    if (kind or pictures[0]) == "cladogram":
        return cladogram_panel(problem, solution, title, subtitle, colour)
    if isinstance(problem, PointProblem):
        panel = points_panel(
            problem, solution, title, subtitle, options, "none" if strokes else colour, name
        )
        return (
            replace(panel, draw=partial(_wires, panel, problem, solution, strokes))
            if strokes
            else panel
        )
    if not isinstance(problem, GraphProblem):
        raise InputError(f"there is no picture for a {type(problem).__name__}")
    scene = tree_scene(problem, solution, options)
    if strokes:
        by_edge = dict(zip(solution.edges.tolist(), strokes.edges, strict=True))
        scene = replace(scene, strokes=by_edge, legend=strokes.legend)
    if not problem.priced and options.costs is None:
        options = replace(options, costs=False)
    return graph_panel(replace(scene, colour=colour, used_name=name), title, subtitle, options)


def tree_scene(problem: GraphProblem, solution: Any, options: Options) -> Scene:
    values = np.zeros(problem.network.edge_count)
    if solution is not None:
        values[solution.edges] = 1
    lone = None if solution is None else solution.root
    return make_scene(problem, problem.network, values, lone, options)


def _wires(
    panel: Panel, problem: PointProblem, tree: Any, strokes: Strokes, ax: Any
) -> dict[str, Any]:
    """Draws the panel, whose own wires have no colour, and then each wire with its stroke."""
    legend, alike = dict(panel.draw(ax)), defaultdict[Stroke, list[Any]](list)
    for unseen in (next(iter(legend)), "added point"):
        legend.pop(unseen, None)
    for (u, v, _), stroke in zip(problem.edge_list(tree), strokes.edges, strict=True):
        alike[stroke] += pairwise(route(u, v))
    for (colour, width), steps in alike.items():
        ends = np.array(steps, dtype=np.float64)[:, :, :: -1 if problem.latitude_first else 1]
        marks.lines(ax, ends[:, 0], ends[:, 1], color=colour, linewidth=width or 2, zorder=2)
    return {text: marks.line_key(*look) for text, look in strokes.legend.items()} | legend
