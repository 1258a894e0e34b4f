"""Seeded streams of small instances, for every problem class."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from inspect import Parameter, isabstract
from random import Random
from typing import Any

from treemip.instances import shapes
from treemip.instances.planted import LEAST_NODES, planted_tree
from treemip.instances.random_arguments import ARGUMENTS
from treemip.instances.random_costs import EXTREME, ORDINARY, CostRange, Costs
from treemip.instances.recipe import Edge, Recipe
from treemip.instances.value_moves import coordinates, with_coordinates
from treemip.models.core.errors import InputError
from treemip.models.core.limits import require_at_most
from treemip.models.core.problem import Problem
from treemip.models.core.sampling import Draw

_MAX_SIZE = 1000
_ATTEMPTS = 300
_LATER_ATTEMPTS = 30_000  # once an instance has shown that the conditions can be met
_USUAL_EXTREMES = (*[None] * 7, *EXTREME, *EXTREME, "near-ties")  # only ties become near ones
_SPECIAL_ATTEMPTS = 20  # at an awkward or planted instance, which the conditions may rule out


@dataclass(frozen=True)
class Family:
    """Which instances to draw. `directed`, `multigraph` and `dimension` vary where they are None.

    Attributes:
        draws: How to draw each argument.
        costs: The ordinary families of costs.
        extremes: An instance's costs take one of these forms. None leaves them ordinary.
        drawn: The options that every instance has, with random values.
        fixed: The arguments that have the user's values.
        mixed: Whether half the instances get one or two further options.
        planted: Whether two instances in five have a planted tree, if the class needs terminals.
    """

    problem_class: type[Problem[Any]]
    draws: Mapping[str, Callable[[Draw], Any]]
    size: tuple[int, int]
    directed: bool | None
    multigraph: bool | None
    dimension: int | None
    connected: bool
    costs: tuple[str, ...]
    extremes: tuple[str | None, ...]
    drawn: tuple[str, ...] = ()
    fixed: Mapping[str, Any] = field(default_factory=dict)
    mixed: bool = False
    planted: bool = False
    cost_range: CostRange = field(default_factory=CostRange)

    def instances(
        self, seed: int, accept: Callable[[Problem[Any]], bool]
    ) -> Iterator[Problem[Any]]:
        """Endless. One instance in five is tiny or falls apart."""
        rng, noise, number = Random(seed), Random(f"noise {seed}"), 0
        while True:
            number += 1
            refusal = "the conditions given rule out every instance drawn"
            for attempt in range(_ATTEMPTS if number == 1 else _LATER_ATTEMPTS):
                special = attempt < _SPECIAL_ATTEMPTS
                extreme = noise.choice(self.extremes)
                costs = Costs(rng.choice(self.costs), extreme, self.cost_range, noise)
                if special and number % 5 in (2, 4) and self._can_plant():
                    recipe, name = self._around_a_tree(rng, costs)
                else:
                    recipe, name = self._draw(rng, costs, awkward=special and number % 5 == 0)
                try:
                    problem = recipe.build(f"{name}-{number}")
                except ValueError as error:  # by which a user's class may refuse it, too
                    refusal = str(error)
                    continue
                if accept(problem):
                    yield problem
                    break
            else:
                raise InputError(f"cannot draw a {self.problem_class.__name__}: {refusal}")

    def _draw(self, rng: Random, costs: Costs, awkward: bool) -> tuple[Recipe, str]:
        sampling = self.problem_class.sampling
        if self.problem_class.on_points:
            return self._on_points(rng, awkward, costs), f"points-{costs}"
        shape = rng.choice([*shapes.GRAPHS, *sampling.favoured])
        apart = awkward and not self.connected and rng.random() < 0.6
        size = self._size(rng, tiny=awkward and not apart, hard=shape in sampling.slow_with)
        directed, multigraph = self._sort_of_graph(rng)
        pairs = shapes.GRAPHS[shape](rng, size)
        pairs = shapes.oriented(rng, pairs) if directed else pairs
        pairs = shapes.split(rng, pairs, size) if apart else pairs
        pairs = shapes.with_repeats(rng, pairs, size) if multigraph else pairs
        order = self._labels(rng, size)
        draw = self._on_graph(rng, costs, order, pairs)
        arguments = self._arguments(draw, directed)
        edges = tuple(Edge(u, v, draw.cost(rng)) for u, v in draw.pairs)
        recipe = self._recipe(draw, arguments, edges, directed, multigraph)
        edges, nodes = recipe.edges, recipe.nodes
        if name := arguments.get(self.problem_class.priced_by or ""):
            signed = tuple(edge._replace(cost=rng.choice([-1, 1]) * edge.cost) for edge in edges)
            recipe = replace(recipe, edges=signed, weight="weight" if name is True else name)
        if not self.problem_class.priced and "budget" in arguments.keys() - self.fixed.keys():
            nodes.update({node: {**nodes[node], "cost": rng.randint(1, 3)} for node in nodes})
            arguments["budget"] = {"cost": rng.randint(1, size)}
        return recipe, f"{'split' if apart else shape}-{costs}"

    def _can_plant(self) -> bool:
        needed = self.problem_class.parameters().get("terminals") is Parameter.empty
        return self.planted and needed and self.size[1] >= LEAST_NODES

    def _around_a_tree(self, rng: Random, costs: Costs) -> tuple[Recipe, str]:
        """The tree gets the cheapest of the costs, so the optimum is often that tree."""
        least, most = self.size
        size = rng.randint(max(least, LEAST_NODES, most - 2), most)
        directed, multigraph = self._sort_of_graph(rng)
        planted, order = planted_tree(rng, size), self._labels(rng, size)
        pairs = rng.sample(planted.tree, len(planted.tree)) + planted.decoys
        pairs = shapes.oriented(rng, pairs) if directed else pairs
        pairs = shapes.with_repeats(rng, pairs, size) if multigraph else pairs
        draw = self._on_graph(rng, costs, order, pairs)
        priced = sorted(zip(pairs, sorted(draw.cost(rng) for _ in pairs), strict=True))
        edges = tuple(Edge(order[u], order[v], cost) for (u, v), cost in priced)
        start, *others = (order[node] for node in planted.terminals)
        rng.shuffle(others)
        # Algorithms mostly root the tree at the first terminal or at the last.
        terminals = rng.choice([[start, *others], [*others, start]])
        arguments = {**self._arguments(draw, directed), "terminals": terminals, **self.fixed}
        return self._recipe(draw, arguments, edges, directed, multigraph), f"planted-{costs}"

    def _on_graph(self, rng: Random, costs: Costs, order: list[int], pairs: shapes.Pairs) -> Draw:
        labelled = [(order[u], order[v]) for u, v in pairs]
        return Draw(rng, len(order), order[0], costs.sampler(), labelled)

    def _recipe(
        self,
        draw: Draw,
        arguments: dict[str, Any],
        edges: tuple[Edge, ...],
        directed: bool,
        multigraph: bool,
    ) -> Recipe:
        """With the attributes that the class asks for."""

        def drawn(attributes: Mapping[str, Callable[[Draw], Any]]) -> Mapping[Any, Any]:
            return {name: value(draw) for name, value in attributes.items()}

        sampling = self.problem_class.sampling
        nodes: dict[Any, Any] = {v: drawn(sampling.node_attributes) for v in range(draw.size)}
        edges = tuple(edge._replace(data=drawn(sampling.edge_attributes)) for edge in edges)
        recipe = Recipe(self.problem_class, arguments, nodes, edges, directed, multigraph)
        weight = self.problem_class.common_parameters().get("weight")
        return replace(recipe, weight=weight) if isinstance(weight, str) else recipe

    def _sort_of_graph(self, rng: Random) -> tuple[bool, bool]:
        directed = rng.random() < 0.5 if self.directed is None else self.directed
        return directed, rng.random() < 0.25 if self.multigraph is None else self.multigraph

    def _labels(self, rng: Random, size: int) -> list[int]:
        """At random, but for a fixed root, which comes first."""
        return sorted(rng.sample(range(size), size), key=lambda v: v != self.fixed.get("root"))

    def _on_points(self, rng: Random, tiny: bool, costs: Costs) -> Recipe:
        arguments = self._arguments(Draw(rng, 1, 0, costs.sampler(), []), directed=False)
        sampling = self.problem_class.sampling
        size = self._size(rng, tiny, hard=any(map(arguments.get, sampling.slow_with)))
        signed = sampling.signed and rng.random() < 0.5 and self.cost_range.least < 0
        dimension = self.dimension or rng.choice([2, 2, 3])
        points = shapes.points(rng, size, dimension, costs.family, signed)
        recipe = Recipe(self.problem_class, {"points": points, **arguments})
        moved = with_coordinates(recipe, costs.for_coordinates(coordinates(recipe)))
        return moved.setting(**self.fixed)

    def _size(self, rng: Random, tiny: bool, hard: bool) -> int:
        """Where MILPs are `hard`, the top third of the range is left out."""
        least, most = self.size
        most = max(least, most - most // 3) if hard else most
        if tiny:
            return rng.randint(least, min(most, least + 2))
        return rng.randint(max(least, most // 2 + most % 2, min(most, 3)), most)

    def _arguments(self, draw: Draw, directed: bool) -> dict[str, Any]:
        drawn = {name: self.draws[name](draw) for name in self._names(draw.rng, directed)}
        return {**drawn, **self.fixed}

    def _names(self, rng: Random, directed: bool) -> list[str]:
        defaults = {n: d for n, d in self.problem_class.parameters().items() if n in self.draws}
        names = [name for name, default in defaults.items() if default is Parameter.empty]
        unmixed = (*names, "root", *self.problem_class.sampling.on_request)
        optional = [name for name in defaults if name not in unmixed]
        if self.mixed and optional and rng.random() < 0.5:
            names += rng.sample(optional, min(len(optional), rng.randint(1, 2)))
        names += self.drawn
        if "roots" in (*names, *self.fixed):
            return names
        rooted = rng.random() < 0.6 if self.mixed else directed
        rooted |= self.problem_class.sampling.rooted or "max_distance" in (*names, *self.fixed)
        return (
            [*names, "root"] if "root" in defaults and (rooted or "max_depth" in names) else names
        )


def make_family(
    problem_class: type[Problem[Any]],
    broad: bool,
    *,
    size: int | tuple[int, int] | None,
    directed: bool | None,
    multigraph: bool | None,
    dimension: int | None,
    connected: bool,
    costs: Any,
    options: Any,
    cost_range: CostRange | None = None,
) -> Family:
    """Check the user's choices. Where they are silent, a `broad` family varies all that it can."""
    if isabstract(problem_class):
        raise InputError(f"{problem_class.__name__} is a base class; give one such as SteinerTree")
    known, sampling = problem_class.parameters(), problem_class.sampling
    draws = {**ARGUMENTS, **sampling.arguments}
    fixed = dict(options) if isinstance(options, Mapping) else {}
    for name, default in known.items():
        if default is Parameter.empty and name not in (*draws, *fixed, "points"):
            raise InputError(
                f"cannot draw the {name!r} of a {problem_class.__name__}; give instances, or say "
                f"how in the class: sampling = tm.Sampling({{{name!r}: lambda draw: ...}})"
            )
    if sampling.directed or not problem_class.accepts_arcs:
        if directed not in (None, sampling.directed):
            raise InputError(f"a {problem_class.__name__} cannot have directed={directed}")
        directed = sampling.directed
    if dimension is not None and not (isinstance(dimension, int) and 1 <= dimension <= 10):
        raise InputError(f"dimension must be a whole number from 1 to 10, not {dimension!r}")
    mixed = broad if options is None else options == "all"
    drawn = () if mixed or fixed or options is None else _names_in(options, "options")
    for name in (*drawn, *fixed):
        if name not in known or name not in (*draws, *fixed):
            offered = ", ".join(name for name in known if name in draws) or "none"
            raise InputError(
                f"a {problem_class.__name__} has no option {name!r}; it has: {offered}"
            )
    return Family(
        problem_class,
        draws,
        _sizes(sampling.largest if size is None else size),
        directed if broad else bool(directed),
        multigraph if broad else bool(multigraph),
        dimension or sampling.dimension,
        connected,
        *_cost_families(problem_class.spanning, costs),
        (*drawn, *(name for name in _own_options(problem_class) if name not in (*drawn, *fixed))),
        fixed,
        mixed,
        cost_range=cost_range or CostRange(),
    )


def _own_options(problem_class: type[Problem[Any]]) -> list[str]:
    """The arguments with a default that a user's `sampling` names, and so wants drawn."""
    owner = next(base for base in problem_class.__mro__ if "sampling" in vars(base))
    if owner.__module__.startswith("treemip."):
        return []
    known, sampling = problem_class.parameters(), problem_class.sampling
    for name in sampling.arguments if owner is problem_class else ():
        if name not in known:
            raise InputError(
                f"the sampling of {owner.__name__} draws {name!r}, which its constructor does not "
                f"take; it takes: {', '.join(known) or 'none'}"
            )
    optional = [name for name, default in known.items() if default is not Parameter.empty]
    return [name for name in optional if name in sampling.arguments.keys() - sampling.on_request]


def _names_in(given: Any, what: str) -> tuple[str, ...]:
    if not isinstance(given, str | list | tuple | set):
        raise InputError(f"{what} takes a list of names, not {given!r}")
    return (given,) if isinstance(given, str) else tuple(sorted(map(str, given)))


def _sizes(size: Any) -> tuple[int, int]:
    pair = tuple(size) if isinstance(size, tuple | list) else (1, size)
    if len(pair) != 2 or not all(isinstance(n, int) for n in pair) or not 1 <= pair[0] <= pair[1]:
        raise InputError(
            f"size must be a number of nodes or points, or (least, most), not {size!r}"
        )
    require_at_most(pair[1], _MAX_SIZE, "nodes or points", "give your own instances")
    return pair[0], pair[1]


def _cost_families(spanning: bool, costs: Any) -> tuple[tuple[str, ...], tuple[str | None, ...]]:
    """The ordinary families, and the extreme forms. Each name that is given has an equal share."""
    offered = tuple(name for name in ORDINARY if name != "negative" or spanning)
    usual = (*offered, "spread")
    if costs is None:
        return usual, _USUAL_EXTREMES
    chosen = _names_in(costs, "costs")
    if not chosen or not set(chosen) <= {*offered, *EXTREME}:
        raise InputError(f"costs must be among {', '.join([*offered, *EXTREME])}, not {costs!r}")
    ordinary = tuple(name for name in chosen if name in offered)
    return ordinary or usual, tuple(name if name in EXTREME else None for name in chosen)
