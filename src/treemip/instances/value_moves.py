"""Ways to make the options, lists and numbers of a recipe simpler."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from inspect import Parameter
from itertools import count
from numbers import Real
from typing import Any

from treemip.instances.graph_moves import Moves, chunks, omitting
from treemip.instances.recipe import Recipe
from treemip.models.core.types import Cost

_LISTS = ("points", "terminals", "roots", "groups", "obstacles")
_NOT_NUMBERS = ("root", "roots", "terminals", "groups", "names")
_COORDINATES = ("points", "obstacles")


def drop_options(recipe: Recipe) -> Moves:
    defaults = recipe.problem_class.parameters()
    for name in recipe.arguments:
        if defaults[name] is not Parameter.empty:
            yield partial(recipe.without, name)


def drop_items(recipe: Recipe) -> Moves:
    """Points, terminals, groups and their members, obstacles, and whole coordinates."""
    for name in _LISTS:
        items = list(recipe.arguments.get(name, ()))
        for chunk in chunks(len(items)) if len(items) > 1 else ():
            yield partial(_without_items, recipe, name, chunk)
    groups = list(recipe.arguments.get("groups", ()))
    for index, group in enumerate(groups):
        for chunk in chunks(len(group)) if len(group) > 1 else ():
            smaller = [*groups[:index], omitting(list(group), chunk), *groups[index + 1 :]]
            yield partial(recipe.setting, groups=smaller)
    points = recipe.arguments.get("points", ())
    for axis in range(len(points[0])) if points and len(points[0]) > 2 else ():
        flatter = [tuple(omitting(point, slice(axis, axis + 1))) for point in points]
        yield partial(recipe.setting, points=flatter)


def simplify_all_numbers(recipe: Recipe) -> Moves:
    """Changes that keep the order of the costs, where changing one alone would hide the fault."""
    values = sorted({abs(value) for value in numbers(recipe)} | {0})
    ranks = {value: rank for rank, value in enumerate(values)}
    changes: list[Callable[[Any], Cost]] = [
        lambda value: 1,
        lambda value: ranks[abs(value)] * (1 if value > 0 else -1),
        lambda value: round(value),
        lambda value: round(10 * value),
        lambda value: round(value / 10),
        lambda value: -(-value // 2),
        lambda value: value - _step(value) if value > 1 else value,
        _leading_digit,
    ]
    for change in changes:
        yield partial(_mapped, recipe, change)


def simplify_one_number(recipe: Recipe) -> Moves:
    for position, value in enumerate(numbers(recipe, limits=True)):
        step = _step(value)
        tries = [1, 0, abs(value), round(value), int(value / 2), _leading_digit(value)]
        tries += [value - 2 * step, value - step]
        for new in dict.fromkeys(tries) if value != 1 or "points" in recipe.arguments else ():
            yield partial(_with_number, recipe, position, new)


def simplify_equal_numbers(recipe: Recipe) -> Moves:
    """Lowers tied values together, so that the tie stays."""
    values = numbers(recipe)
    for value in sorted(set(values), reverse=True):
        tied = value > 1 and values.count(value) > 1
        for new in (value // 2, value - _step(value)) if tied else ():
            yield partial(
                _mapped, recipe, partial(lambda old, new, x: new if x == old else x, value, new)
            )


def numbers(recipe: Recipe, limits: bool = False) -> list[Cost]:
    """The costs, values of nodes and coordinates; with `limits`, also the lone numbers."""
    found: list[Cost] = []

    def collect(value: Cost) -> Cost:
        found.append(value)
        return value

    _mapped(recipe, collect, limits)
    return found


def coordinates(recipe: Recipe) -> list[Cost]:
    return [x for name in _COORDINATES for row in recipe.arguments.get(name, ()) for x in row]


def with_coordinates(recipe: Recipe, change: Callable[[Any], Cost]) -> Recipe:
    given = {name: rows for name, rows in recipe.arguments.items() if name in _COORDINATES}
    return recipe.setting(
        **{name: [tuple(map(change, row)) for row in rows] for name, rows in given.items()}
    )


def complexity(recipe: Recipe) -> tuple[float, ...]:
    """Every step of shrinking lowers this. Costs are simplest at 1, and coordinates at 0."""
    arguments, values = recipe.arguments, numbers(recipe, limits=True)
    items = sum(len(arguments.get(name, ())) for name in _LISTS)
    members = sum(map(len, arguments.get("groups", ())))
    return (
        len(recipe.nodes) + len(arguments.get("points", ())),
        len(recipe.edges) + sum(map(len, arguments.get("points", ()))),
        sum(value is not None for value in arguments.values()) + items + members,
        sum(isinstance(value, float) for value in values),
        sum(value < 0 if "points" in arguments else value <= 0 for value in values),
        sum(map(abs, values)),
    )


def _step(value: Cost) -> Cost:
    """Towards zero: 1, or for a large number a unit of its second digit, to take few steps."""
    unit: int = 10 ** max(0, len(str(int(abs(value)))) - 2) if abs(value) > 1000 else 1
    return (abs(value) % unit or unit if unit > 1 else 1) * (1 if value > 0 else -1)


def _leading_digit(value: Cost) -> Cost:
    """A large number with zeros for its other digits."""
    unit: int = 10 ** (len(str(int(abs(value)))) - 1)
    return int(value / unit) * unit if abs(value) > 1000 else value


def _without_items(recipe: Recipe, name: str, chunk: slice) -> Recipe:
    names = [name, "names"] if name == "points" and recipe.arguments.get("names") else [name]
    return recipe.setting(**{key: omitting(list(recipe.arguments[key]), chunk) for key in names})


def _with_number(recipe: Recipe, position: int, new: Cost) -> Recipe:
    positions: Iterator[int] = count()
    return _mapped(recipe, lambda old: new if next(positions) == position else old, limits=True)


def _mapped(recipe: Recipe, change: Callable[[Any], Cost], limits: bool = False) -> Recipe:
    arguments = with_coordinates(recipe, change).arguments
    for name, value in arguments.items():
        if name == "max_degree" and not limits:
            continue
        if isinstance(value, dict):
            arguments[name] = {k: change(v) if isinstance(v, Real) else v for k, v in value.items()}
        elif name not in _NOT_NUMBERS and isinstance(value, Real) and not isinstance(value, bool):
            arguments[name] = (
                change(value) if limits or name in ("budget", "max_distance") else value
            )
    edges = recipe.edges
    if edges and recipe.priced:
        edges = tuple(edge._replace(cost=change(edge.cost)) for edge in edges)
    return replace(recipe, arguments=arguments, edges=edges)
