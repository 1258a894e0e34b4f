"""The table of methods, gathered from each problem's `methods` module and from users."""

from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from treemip import solvers
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.solvers.core.method import Method, Promise, Route

_added: list[Method] = []


@cache
def _built_in() -> tuple[list[Method], list[Route]]:
    folders = {p.parent.name for root in solvers.__path__ for p in Path(root).glob("*/methods.py")}
    names = sorted(folders, key=lambda name: (name != "steiner", name))
    modules = [import_module(f"treemip.solvers.{name}.methods") for name in names]
    entries = [method for module in modules for method in module.METHODS]
    entries.sort(key=lambda m: (m.accepts.kind != "steiner", m.accepts.kind, not m.is_formulation))
    return entries, [route for module in modules for route in getattr(module, "ROUTES", ())]


def methods(problem: Problem[Any] | type[Problem[Any]] | None = None) -> list[Method]:
    """Every method, or those that serve a problem or a problem class.

    Args:
        problem: A problem, a problem class, or None for all.

    Returns:
        The table's entries. Each has a `name`, `aliases`, a `promise`, a `summary` and a `source`.

    Example:
        >>> import treemip as tm
        >>> [m.name for m in tm.methods(tm.SteinerTree) if "C" in m.aliases]
        ['cut']
    """
    entries = [*_built_in()[0], *_added]
    if problem is None:
        return entries
    kind = problem if isinstance(problem, type) else type(problem)
    if not issubclass(kind, Problem):
        raise InputError(f"expected a problem or a class like tm.SteinerTree, not {kind.__name__}")
    return [m for m in entries if m.serves(kind)]


def add_method(method: Method) -> None:
    """Add a user's method. It replaces an earlier one of theirs with the same name."""
    others = [entry for entry in _added if entry.name != method.name]
    taken = {"auto", *_by_name([*_built_in()[0], *others])}
    for name in _by_name([method]):
        if name in taken:
            raise InputError(f"the method name {name!r} is taken")
    _added[:] = [*others, method]


def find_method(name: str, problem: Problem[Any] | None = None) -> Method:
    """The method with this name or alias, in any letter case. It must serve `problem`."""
    known = _by_name(methods())
    key = str(name).strip().lower().replace("_", "-").replace("′", "'").replace("’", "'")
    if key not in known:
        close = get_close_matches(key, known, n=1)
        hint = f"did you mean {known[close[0]].name!r}?" if close else "see `treemip methods`"
        raise InputError(f"unknown method {name!r}; {hint}")
    method = known[key]
    if problem is None:
        return method
    if own := namesake(method, type(problem)):
        return own
    if method.is_for_hub:
        names = ", ".join(repr(each.name) for each in methods(problem))
        way_out = f"use {names}" if names else "give a function, or register a method"
        raise InputError(f"{method.name!r} does not serve a {type(problem).__name__}; {way_out}")
    raise InputError(
        f"{method.name!r} is for a {method.accepts.__name__}, not a {type(problem).__name__}"
    )


def namesake(method: Method, problem_class: type[Problem[Any]]) -> Method | None:
    """The method itself if it serves the class, or else one of the same name that does."""
    alike = (each for each in (method, *methods()) if each.name == method.name)
    return next((each for each in alike if each.serves(problem_class)), None)


def route_for(problem: Problem[Any]) -> Route:
    """For a class of a user's own, the defaults are their exact methods, if they have added any."""
    routes = {route.accepts: route for route in _built_in()[1]}
    parents = type(problem).__mro__
    route = next(routes[parent] for parent in parents if parent in routes)
    own_classes = [parent for parent in parents if not parent.__module__.startswith("treemip.")]
    exact = [m for kind in own_classes for m in _added if m.accepts is kind]
    exact = [m for m in exact if m.promise is Promise.EXACT and not m.refuses(problem)]
    if route.accepts is Problem and not problem.has_steiner_form:
        route = replace(route, auto=_no_method, formulation=_no_method)
    if formulations := [m for m in exact if m.is_formulation]:
        route = replace(route, formulation=lambda _: formulations[0].name)
    return replace(route, auto=lambda _: exact[0].name) if exact else route


def _no_method(problem: Problem[Any]) -> str:
    raise InputError(
        f"a {type(problem).__name__} has no to_steiner, so it needs an exact method of yours: give "
        "a function as the method, or use tm.register_formulation or tm.register_algorithm"
    )


def _by_name(entries: list[Method]) -> dict[str, Method]:
    """Of methods with one name, the first counts."""
    return {n.lower().replace("_", "-"): m for m in entries[::-1] for n in (m.name, *m.aliases)}
