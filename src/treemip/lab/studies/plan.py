"""What a study is to run: its instances, its methods and its settings, checked once."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from numbers import Integral
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from treemip.checking.reference import require_exact
from treemip.files import PathLike
from treemip.lab.studies.conjectures import Conjecture
from treemip.lab.studies.digest import digest
from treemip.lab.studies.measuring import OPTIMUM, Optimum, Settings, Target
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.models.core.types import Json
from treemip.solvers.core.method import Method, Promise
from treemip.solvers.core.table import find_method, methods, namesake, route_for

_Source: TypeAlias = Problem[Any] | PathLike
Problems: TypeAlias = _Source | Iterable[_Source] | Mapping[Any, _Source]
Targets: TypeAlias = Target | Iterable[Target | Mapping[Any, Target]] | Mapping[Any, Target]
LADDER = ("A", "A'", "B", "C", "D")
BUILT_IN_OPTIMUM = "auto"


@dataclass(frozen=True)
class Instance:
    name: str
    key: str  # stands for the content
    maximize: bool
    optimum: str = BUILT_IN_OPTIMUM  # stands for what finds the optimum


@dataclass(frozen=True)
class Entrant:
    """A column of the study. `built_in` is the method's own name, or "" for a user's."""

    name: str
    key: str  # stands for the method and the settings that bear on its bound
    built_in: str = ""


@dataclass(frozen=True)
class Plan:
    instances: list[Instance]
    entrants: list[Entrant]
    settings: Settings
    claims: list[Conjecture] = field(default_factory=list)

    def keys_of(self, instance: Instance) -> dict[str | None, tuple[str, str]]:
        """The key of each of its runs: by the column's name, and under None the optimum's."""
        keys = [(None, instance.optimum), *((each.name, each.key) for each in self.entrants)]
        return {name: (instance.key, key) for name, key in keys}

    def to_data(self) -> Json:
        """Without the fields of later versions where it can, so that earlier ones read it."""
        data: Json = asdict(self) | {"settings": self.settings.to_data()}
        for instance in data["instances"]:
            if instance["optimum"] == BUILT_IN_OPTIMUM:
                del instance["optimum"]
        return {name: value for name, value in data.items() if name != "claims" or value}

    @classmethod
    def from_data(cls, data: Json) -> "Plan":
        return cls(
            [Instance(**instance) for instance in data["instances"]],
            [Entrant(**entrant) for entrant in data["entrants"]],
            Settings(**data["settings"]),
            [Conjecture(**claim) for claim in data.get("claims", ())],
        )


def named_problems(given: Any) -> dict[str, Problem[Any]]:
    """One problem or path, a list of them, or a dict of them by name. Names are made unique."""
    found: list[tuple[str, Problem[Any]]] = []
    for name, item in _items(given, Problem | os.PathLike, "problems"):
        if isinstance(item, Problem):
            found.append((name or str(item.name or f"instance {len(found) + 1}"), item))
        elif isinstance(item, str | os.PathLike):
            from treemip.io import read_all

            found += names_in_file(item, read_all(item), name)
        else:
            raise InputError(
                "expected problems such as tm.SteinerTree(graph, terminals), or paths, "
                f"not {type(item).__name__}"
            )
    return unique(found)


def names_in_file(
    path: PathLike, problems: list[Problem[Any]], name: str = ""
) -> list[tuple[str, Problem[Any]]]:
    stem = name or Path(Path(path).name.removesuffix(".gz")).stem
    if len(problems) == 1:
        return [(stem, problems[0])]
    return [(f"{stem}#{number}", problem) for number, problem in enumerate(problems, 1)]


def named_targets(given: Any, problems: Iterable[Problem[Any]]) -> dict[str, Target]:
    """One name or function, or a list or dict of them. A list may hold dicts."""
    samples = list({type(problem): problem for problem in problems}.values())
    if given is LADDER and not any(problem.has_steiner_form for problem in samples):
        given = _formulations_for(samples)
    found: list[tuple[str, Target]] = []
    for outer, item in _items(given, (), "formulations"):
        for name, target in _items(item, (), "") if isinstance(item, Mapping) else [(outer, item)]:
            found.append((name or label_of(target), checked_target(target, samples)))
    return unique(found)


def _formulations_for(samples: list[Problem[Any]]) -> list[str]:
    names = {each.name: None for p in samples for each in methods(p) if each.is_formulation}
    if not names:
        raise InputError(
            f"a {type(samples[0]).__name__} has no formulation; give your functions as the "
            "formulations, or register them with tm.register_formulation"
        )
    return list(names)


def _serving(name: str, samples: list[Problem[Any]]) -> Method:
    """The method, which must be for one of the samples."""
    method = find_method(name)
    if not any(namesake(method, type(problem)) for problem in samples):
        find_method(name, samples[0])  # raises, naming both classes
    return method


def label_of(target: Any) -> str:
    if isinstance(target, str):
        return target.strip()
    function = getattr(target, "func", target)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def checked_target(target: Any, samples: list[Problem[Any]]) -> Target:
    """A function, or the own name of a method that gives a bound on one of the samples."""
    if not isinstance(target, str):
        if not callable(target) or hasattr(target, "block_data_objects"):
            raise InputError(
                "a formulation is a name such as 'A', or a function from a problem to a Pyomo "
                f"model, not {type(target).__name__}"
            )
        return target  # type: ignore[no-any-return]
    if target == "auto":
        target = route_for(samples[0]).formulation(samples[0])
    method = _serving(target, samples)
    if not method.is_formulation and method.promise in (Promise.UPPER_BOUND, Promise.NONE):
        raise InputError(f"{method.name!r} gives no bound, so it cannot be compared by one")
    return method.name


def checked_optimum(given: Any, samples: Iterable[Problem[Any]]) -> Optimum | None:
    """True or False, an exact method's name, or a function."""
    if given is None or isinstance(given, Integral | np.bool_):
        return OPTIMUM if given else None
    require_exact(given, "the optimum")
    if isinstance(given, str) and given != "auto":
        return Optimum(_serving(given, list(samples)).name)
    return Optimum(given)


def optimum_keys(optimum: Optimum, problems: Mapping[str, Problem[Any]]) -> dict[str, str]:
    """By instance. "auto" may stand for a user's method, whose key changes when it is edited."""
    if optimum != OPTIMUM:
        exact = optimum.exact
        code = find_method(exact) if isinstance(exact, str) else exact
        return dict.fromkeys(problems, digest(["optimum", code]))
    own = [each for each in methods() if not (isinstance(each.target, str) or each.is_for_hub)]
    keys = {method.name: digest(["optimum", method]) for method in own}

    def key(problem: Problem[Any]) -> str:
        with suppress(InputError):  # the run will say that there is no exact method
            if any(method.serves(type(problem)) for method in own):
                return keys.get(route_for(problem).auto(problem), BUILT_IN_OPTIMUM)
        return BUILT_IN_OPTIMUM

    return {name: key(problem) for name, problem in problems.items()}


def entrant_of(name: str, target: Target, settings: Settings) -> Entrant:
    built_in = target if isinstance(target, str) and _code_of(target) is target else ""
    code = find_method(target) if isinstance(target, str) and not built_in else target
    return Entrant(name, digest([code, _bearing(settings)]), built_in)


def released_key(target: Target, settings: Settings) -> str:
    """The key of version 0.1.0, which could be the same for different functions."""
    return digest([_code_of(target), _bearing(settings)], released=True)


def _code_of(target: Target) -> Any:
    """A built-in method is known by its name."""
    code = find_method(target).target if isinstance(target, str) else target
    return target if isinstance(code, str) else code


def _bearing(settings: Settings) -> dict[str, Any]:
    options = sorted(settings.solver_options.items())
    return replace(settings, time_limit=None).to_data() | {"solver_options": options}


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    copies: Counter[str] = Counter()
    for name, value in pairs:
        free = name
        while free in named:
            copies[name] += 1
            free = f"{name} ({copies[name] + 1})"
        named[free] = value
    return named


def _items(given: Any, single: Any, what: str) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        items = [(str(name), item) for name, item in given.items()]
    elif isinstance(given, set | frozenset):
        items = [("", item) for item in sorted(given, key=repr)]
    elif (
        isinstance(given, (str, single)) or hasattr(given, "adj") or not isinstance(given, Iterable)
    ):
        items = [("", given)]
    else:
        items = [("", item) for item in given]
    if what and not items:
        raise InputError(f"there are no {what} to compare")
    return items
