"""Choosing the panels for each thing that can be drawn."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.result import Result, Status, result_of
from treemip.models.core.wording import counted
from treemip.plots import charts
from treemip.plots.directions import with_directions
from treemip.plots.graph_edges import MOST_ONE_BY_ONE
from treemip.plots.graphs import graph_panel
from treemip.plots.scene import make_scene
from treemip.plots.strokes import strokes_of, with_usual_columns
from treemip.plots.style import BLUE, ORANGE, RED, SERIES, Options, Panel, number
from treemip.plots.trees import tree_panel

_TREE_COLOURS = [colour for colour in SERIES if colour != ORANGE]  # which marks fractions


def panels_of(thing: Any, kind: str | None, options: Options) -> list[Panel]:
    if isinstance(thing, list | tuple) and thing:
        return _side_by_side(thing, kind, options)
    # By name, so that drawing a tree does not load the laboratory and Pyomo with it.
    ours = (base.__name__ for base in type(thing).__mro__ if base.__module__.startswith("treemip."))
    name = next((name for name in ours if name in _PICTURES), None)
    if name is None:
        raise InputError(
            "expected a problem, a Result, a Relaxation, a Study or the report of a cross-check, "
            f"not {type(thing).__name__}"
        )
    make, kinds = _PICTURES[name]
    has_strokes = options.width is not None or options.color is not None
    if has_strokes and (name not in ("Result", "Evaluation") or kind == "iterations"):
        raise InputError("width and color are for the tree of a Result or an Evaluation")
    if kind is not None and kind not in kinds:
        raise InputError(f"a {name} has no picture {kind!r}; it has: {', '.join(kinds)}")
    return make(thing, kind, options)


def _side_by_side(things: Sequence[Any], kind: str | None, options: Options) -> list[Panel]:
    """Of several results, each tree gets a colour, and a name in its heading and in the legend."""
    several, places, panels = sum(isinstance(t, Result) for t in things) > 1, count(), []
    for thing in things:
        if several and isinstance(thing, Result) and kind in (None, "tree", "cladogram"):
            place = next(places)
            colour = _TREE_COLOURS[place % len(_TREE_COLOURS)]
            panels += _result(thing, kind, options, colour, f"{place + 1}. {thing.method}")
        else:
            panels += panels_of(thing, kind, options)
    return panels


def _problem(problem: Any, kind: str | None, options: Options) -> list[Panel]:
    title = problem.name or type(problem).__name__
    return [tree_panel(problem, None, title, problem.summary(), options)]


def _result(
    result: Any, kind: str | None, options: Options, colour: str = BLUE, name: str = ""
) -> list[Panel]:
    outcome, result = outcome_of(result), result_of(result)
    problem = result.problem
    if kind == "iterations":
        if not (rows := result.details.get("iterations")) or isinstance(rows, int):
            raise InputError(f"{result.method!r} records no iterations; 'la1' and 'la2' do")
        shifted = not problem.is_hub and rows[-1].get("upper_bound") != result.cost
        subtitle = _about(problem, outcome + " · in the transformed problem's costs" * shifted)
        return [charts.iterations_panel(rows, f"Bounds of {result.method}", subtitle, "iteration")]
    title, subtitle = outcome.capitalize(), _about(problem, problem.summary())
    subtitle = " · ".join(filter(None, (name, subtitle)))
    options = options if name else with_usual_columns(result, options, widths=False)
    drawn = (result.solution, title, subtitle, options, kind, colour, name or "tree")
    return [tree_panel(problem, *drawn, strokes_of(result, options, colour))]


def outcome_of(thing: Any) -> str:
    """A Result or an Evaluation in a few words."""
    result = result_of(thing)
    what = f"{'value' if result.maximize else 'cost'} {number(result.cost or 0)}"
    if result is not thing:
        faults = f", {counted(len(thing.violations), 'violation')}" * (not thing.feasible)
        return "design" + f" of {what}" * (result.cost is not None) + faults
    if result.cost is None:
        return "no tree" if result.status is Status.INFEASIBLE else "no tree found"
    if result.status is Status.OPTIMAL:
        return f"optimal tree, {what}"
    return f"tree of {what}" + ("" if result.gap is None else f", gap {result.gap:.1%}")


def _relaxation(relaxation: Any, kind: str | None, options: Options) -> list[Panel]:
    problem, value = relaxation.problem, relaxation.value
    shown = value if value is None or isinstance(value, Fraction) else number(round(value, 9))
    outcome = str(relaxation.status) if value is None else f"LP value {shown}"
    title = f"{relaxation.formulation}: {outcome}"
    if kind == "iterations":
        if not relaxation.history:
            raise InputError("this relaxation has no separation rounds to draw")
        side = "upper_bound" if relaxation.maximize else "lower_bound"
        rows = [{"iteration": i, side: bound} for i, bound in enumerate(relaxation.history, 1)]
        return [charts.iterations_panel(rows, title, _about(problem), "separation round")]
    if relaxation.edges is None:
        raise InputError(f"this relaxation has no point on a graph to draw ({title})")
    point = relaxation.edges
    source = problem
    if not isinstance(problem, GraphProblem) or (
        problem.has_steiner_form and problem.to_steiner().origin is None
    ):
        source = problem.derived_graph()
        options = replace(options, costs=bool(options.costs))
    network, values = source.network, np.zeros(source.network.edge_count)
    for (u, v, *key), x in point.items():
        for edge in network.edges_between(network.node_id(u), network.node_id(v)):
            values[edge] += x if not key or network.keys[edge] == key[0] else 0
    scene = replace(make_scene(source, network, values, None, options), used_name="whole edge")
    fractional = counted(len(relaxation.fractional), "fractional edge")
    if not network.directed and relaxation.arcs:
        by_direction = with_directions(scene, relaxation.arcs)
        if len(by_direction.edges) <= MOST_ONE_BY_ONE:  # beyond that, no arrow is drawn
            split = sum(value % 1 > 0 for value in relaxation.arcs.values())
            scene, fractional = by_direction, counted(split, "fractional arc")
    subtitle = _about(problem, fractional)
    return [graph_panel(scene, title, subtitle, options)]


def _study(study: Any, kind: str | None, options: Options) -> list[Panel]:
    rows = {name: [study[each, name] for each in study.instances] for name in study.methods}
    if kind == "profile":
        times = {name: [r.seconds if r.done else None for r in row] for name, row in rows.items()}
        return [charts.profile_panel(times)]
    gaps = {name: [r.gap if r.done else None for r in row] for name, row in rows.items()}
    return [charts.gaps_panel(gaps)]


def _report(report: Any, kind: str | None, options: Options) -> list[Panel]:
    if not report.failures:
        raise InputError("this cross-check found no counterexample, so there is nothing to draw")
    return _failure(report.failures[0], kind, options)


def _failure(failure: Any, kind: str | None, options: Options) -> list[Panel]:
    problem, title = failure.counterexample, str(failure.kind).capitalize()
    found = (failure.solution, title, failure.message, options, kind, RED, "the algorithm's tree")
    if failure.optimal_solution is None:
        return [tree_panel(problem, *found)]
    best = failure.optimal_solution
    if failure.solution is None:
        return [
            tree_panel(problem, best, title, failure.message, options, kind, BLUE, "optimal tree")
        ]
    optimal = (best, f"Optimum: {number(failure.optimum)}", problem.summary(), options, kind)
    return [tree_panel(problem, *found), tree_panel(problem, *optimal, BLUE, "optimal tree")]


def _about(problem: Any, text: str = "") -> str:
    return ": ".join(filter(None, (problem and problem.name, text)))


_PICTURES: dict[str, tuple[Callable[[Any, str | None, Options], list[Panel]], tuple[str, ...]]] = {
    "Problem": (_problem, ("tree",)),
    "Evaluation": (_result, ("tree", "cladogram")),
    "Result": (_result, ("tree", "cladogram", "iterations")),
    "Relaxation": (_relaxation, ("point", "iterations")),
    "Study": (_study, ("gaps", "profile")),
    "Report": (_report, ("tree", "cladogram")),
    "Failure": (_failure, ("tree", "cladogram")),
}
