"""The one registry of problems. To import a class that declares a `kind` is to register it."""

# ruff: noqa: F401
import hashlib
import json
from inspect import isabstract
from typing import Any

from treemip.models.arborescence.problem import SpanningArborescence
from treemip.models.capacitated.problem import CapacitatedTree
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.models.core.types import Json
from treemip.models.diameter.problem import BoundedDiameterTree
from treemip.models.monotone.problem import MonotoneSteinerTree
from treemip.models.rectilinear.problem import RectilinearSteinerTree
from treemip.models.steiner.connected_subgraph import MaxWeightConnectedSubgraph
from treemip.models.steiner.forest import SteinerForest
from treemip.models.steiner.prize_collecting import PrizeCollectingTree
from treemip.models.steiner.steiner_tree import SteinerTree


def problem_classes() -> dict[str, type[Problem[Any]]]:
    """Every imported problem class by its kind: treemip's own, and then the user's."""
    classes = Problem.__subclasses__()
    for each in classes:
        classes += each.__subclasses__()
    # Of a user's classes with one kind, as in a notebook that is run again, the latest counts.
    declaring = [each for each in classes[::-1] if "kind" in vars(each) and not isabstract(each)]
    found: dict[str, type[Problem[Any]]] = {}
    for each in sorted(declaring, key=lambda c: (not c.__module__.startswith("treemip."), c.kind)):
        found.setdefault(each.kind, each)
    return found


def problem_class(kind: str) -> type[Problem[Any]]:
    classes = problem_classes()
    if kind not in classes:
        raise InputError(f"unknown problem {kind!r}; choose from {', '.join(classes)}")
    return classes[kind]


def problem_to_data(problem: Problem[Any]) -> Json:
    if not hasattr(problem, "kind"):
        name = type(problem).__name__
        raise InputError(f'to be stored, {name} needs a line such as: kind = "{name.lower()}"')
    return {"kind": problem.kind, **problem.to_data()}


def problem_from_data(data: Json) -> Problem[Any]:
    return problem_class(data["kind"]).from_data(data)


def fingerprint(problem: Problem[Any]) -> str:
    """A digest of the instance's content, whatever its name."""
    text = json.dumps({**problem_to_data(problem), "name": ""}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
