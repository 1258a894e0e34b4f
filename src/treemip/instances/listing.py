"""Small instances as text. Numbers keep their type and every digit."""

import ast
import reprlib
from collections.abc import Mapping
from typing import Any

from treemip.instances.recipe import Recipe, recipe_of
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.models.registry import fingerprint

_MOST_SHOWN = 45  # edges or points: a complete graph of the cross-check's usual size


def listing(problem: Problem[Any]) -> list[str]:
    """A small instance at a glance, with an edge as u-v:cost and an arc as u>v:cost."""
    if (recipe := _small_recipe(problem)) is None:
        reason = problem.why_arguments_are_lost()
        return [f"it cannot be shrunk or listed: {reason}"] if reason else []
    link = ">" if recipe.directed else "-"
    edges = " ".join(
        f"{u!r}{link}{v!r}" + f":{cost!r}" * problem.priced for u, v, cost, _ in recipe.edges
    )
    lines = [f"{'arcs' if recipe.directed else 'edges'} {edges}"] if edges else []
    if not _is_built_in(problem):  # a user's class may give any attribute a meaning
        by_edge = [(f"{u!r}{link}{v!r}", data) for u, v, _, data in recipe.edges]
        lines += _attributes(by_edge, but=recipe.weight if recipe.priced else None)
        lines += _attributes([(repr(node), data) for node, data in recipe.nodes.items()])
    met = {node for edge in recipe.edges for node in edge[:2]}
    if lone := [node for node in recipe.nodes if node not in met]:
        lines.append(f"lone nodes {lone!r}")
    return lines + [f"{name} {value!r}" for name, value in recipe.arguments.items()]


def source_code(problem: Problem[Any]) -> list[str]:
    """Python that makes `problem` again, with its order and attributes, from `nx` and `tm`.

    There is none if the instance is large, or if no literals would give exactly it.
    """
    if (recipe := _small_recipe(problem)) is None or not _rebuilds(recipe, problem):
        return []
    arguments = {**recipe.arguments, **recipe.weight_argument}
    words, lines = [f"{name}={value!r}" for name, value in arguments.items()], []
    literals: list[Any] = [arguments]
    if not problem.on_points:
        graph = recipe.graph()
        nodes = list(graph.nodes(data=True) if any(recipe.nodes.values()) else graph)
        verb, edges = _edges(list(graph.edges(data=True)))
        words, literals = ["graph", *words], [arguments, nodes, edges]
        lines = [f"graph = nx.{type(graph).__name__}()", f"graph.add_nodes_from({nodes!r})"]
        lines += [f"graph.{verb}({edges!r})"] if edges else []
    prefix = "tm." if _is_built_in(problem) else ""
    lines.append(f"problem = {prefix}{type(problem).__name__}({', '.join(words)})")
    return lines if _is_literal(literals) else []


def _is_built_in(problem: Problem[Any]) -> bool:
    return type(problem).__module__.startswith("treemip.")


def _attributes(holders: list[tuple[str, Mapping[Any, Any]]], but: Any = None) -> list[str]:
    """A line for each attribute, with its value on each edge or node that has it."""
    values: dict[Any, list[str]] = {}
    for holder, data in holders:
        for name, value in data.items():
            values.setdefault(name, []).append(f"{holder}:{reprlib.repr(value)}")
    return [f"{name} {' '.join(each)}" for name, each in values.items() if name != but]


def _small_recipe(problem: Problem[Any]) -> Recipe | None:
    if (recipe := recipe_of(problem)) is None:
        return None
    parts = (recipe.nodes, recipe.edges, recipe.arguments.get("points", ()))
    return recipe if max(map(len, parts)) <= _MOST_SHOWN else None


def _rebuilds(recipe: Recipe, problem: Problem[Any]) -> bool:
    try:
        return fingerprint(recipe.build(problem.name)) == fingerprint(problem)
    except InputError:
        return False


def _edges(edges: list[tuple[Any, Any, Mapping[Any, Any]]]) -> tuple[str, list[Any]]:
    """The shortest way to tell networkx."""
    if all(data.keys() == {"weight"} for *_, data in edges):
        return "add_weighted_edges_from", [(u, v, data["weight"]) for u, v, data in edges]
    return "add_edges_from", [edge if edge[2] else edge[:2] for edge in edges]


def _is_literal(value: Any) -> bool:
    try:
        return bool(ast.literal_eval(repr(value)) == value)
    except (ValueError, SyntaxError):
        return False
