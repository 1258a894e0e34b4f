"""`dominates` and `worst_gap`: claims about all nonnegative costs on one graph.

Nonnegative costs see only a polyhedron's dominant. So one relaxation dominates another if each
vertex of its dominant lies in the other's, or, which is the same, obeys each facet of that.

The LP's value is concave in the costs, while the optimum is linear between the facets of the
trees' dominant. So the coefficients of one of those are the costs with the worst ratio.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from operator import le
from random import Random
from typing import Any

from treemip.lab.polyhedra import library, sizes
from treemip.lab.polyhedra.affine import hull_of_dominant
from treemip.lab.polyhedra.inner_approximation import hull_from_inside, point_near
from treemip.lab.polyhedra.outer_approximation import hull_from_outside
from treemip.lab.polyhedra.projection import Formulation, Projection, name_of
from treemip.lab.polyhedra.race import first_answer
from treemip.lab.polyhedra.repricing import model_for_all_costs, require_trees_for_all_costs
from treemip.lab.polyhedra.separation import Separator
from treemip.lab.polyhedra.space import Space
from treemip.lab.polyhedra.trees import TreeList, minimal_trees
from treemip.lab.polyhedra.vectors import Integers, Oracle, Point, Row, coprime, inner
from treemip.lab.relaxation.point import Edge
from treemip.models.core.costs import Exact
from treemip.models.core.errors import InputError, Stopped
from treemip.models.core.problem import Problem
from treemip.solvers.core.interrupts import interruptible
from treemip.solvers.core.run import Run
from treemip.solving import make_run

Value = Fraction | float  # a float only if infinite

_TREES_PER_SHOT = 10  # a hull of few trees is quick, and needs little help


@dataclass(frozen=True)
class Dominance:
    """Whether one relaxation's bound is at least another's for all nonnegative costs.

    As a truth value it is `holds`, and raises ValueError if that is undecided.

    Attributes:
        holds: True or False, or None if undecided.
        costs: If it does not hold, an integer for each edge, with which the first bound is lower.
        values: The two bounds with those costs. That of an LP with no point is infinite.
        message: The answer in words.
    """

    holds: bool | None
    message: str
    costs: dict[Edge, int] | None = None
    values: tuple[Value, Value] | None = None

    @property
    def status(self) -> str:
        """One of "proved", "refuted" and "undecided"."""
        return "undecided" if self.holds is None else "proved" if self.holds else "refuted"

    def __bool__(self) -> bool:
        if self.holds is None:
            raise ValueError(f"{self.message}; `holds` is None")
        return self.holds

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class WorstGap:
    """The largest ratio of the optimum to an LP's value, over all nonnegative costs.

    Attributes:
        status: "proved", or "undecided" if a larger ratio may exist.
        ratio: The largest that was found. It is `math.inf` if the LP's value can be 0 while the
            optimum is not, and 1 where both are 0.
        costs: An integer for each edge, with which the ratio is reached.
        optimum: The cheapest tree's cost with those costs.
        value: The LP's value with those costs.
        point: An optimal point of that LP, by edge.
        message: Why it is undecided.
    """

    status: str
    ratio: Value
    costs: dict[Edge, int]
    optimum: Exact = 0
    value: Fraction = Fraction(0)
    point: dict[Edge, Exact] = field(default_factory=dict, repr=False)
    message: str = ""

    def __str__(self) -> str:
        values = f", with the optimum {self.optimum} and the LP value {self.value}"
        found = f"{self.ratio}{values if self.optimum else ''}"
        if self.status == "proved":
            return f"the worst ratio is {found}"
        return f"undecided ({self.message}): the worst ratio is at least {found}"


class _Refuted(Exception):
    def __init__(self, costs: Integers) -> None:
        self.costs = costs


def dominates(
    first: Formulation,
    second: Formulation,
    problem: Problem[Any],
    *,
    time_limit: float | None = None,
) -> Dominance:
    """Decide whether `first`'s LP bound is at least `second`'s, whatever the edges cost.

    The costs range over all nonnegative numbers. The rest of the problem stays as it is.

    Args:
        first: A name from `methods()`, or a function from a problem to a Pyomo model.
        second: Likewise.
        problem: A problem on a small graph, in which a tree costs the sum of its edges.
        time_limit: Seconds. After them, or after Ctrl-C, the answer is "undecided".

    Returns:
        A `Dominance`, which is true or false, proved in rational arithmetic. If it is false, its
        `costs` show that, and `values` are the two bounds.

    Raises:
        TooLargeError: If the graph passes a limit of the manual's page on polyhedra.

    Example:
        >>> import treemip as tm
        >>> problem = tm.gap_instance("goemans")
        >>> bool(tm.dominates("cut-balance", "C", problem))
        True
        >>> tm.dominates("C", "cut-balance", problem).status
        'refuted'
    """
    names = repr(name_of(first)), repr(name_of(second))
    run = make_run(time_limit=time_limit)
    space = _checked_space(problem)
    with interruptible(run), suppress(Stopped):
        models = model_for_all_costs(space, first, run), model_for_all_costs(space, second, run)
        relaxations = models[0].projection, models[1].projection
        implied = models[0].implies(models[1], run)
        if implied or (costs := _refuting_costs(*relaxations, space, run)) is None:
            return Dominance(True, "{} dominates {} on this graph".format(*names))
        points = [relaxation.minimum(costs, run) for relaxation in relaxations]
        low, high = (math.inf if x is None else Fraction(inner(costs, x)) for x in points)
        message = "{} does not dominate {}: some costs give the bounds {} and {}"
        return Dominance(
            False, message.format(*names, low, high), _by_edge(space, costs), (low, high)
        )
    return Dominance(None, f"undecided ({_why_stopped(run)}): no costs so far favour {names[1]}")


def worst_gap(
    problem: Problem[Any], formulation: Formulation, *, time_limit: float | None = None
) -> WorstGap:
    """The largest ratio of the optimum to a formulation's LP value, whatever the edges cost.

    The costs range over all nonnegative numbers. The rest of the problem stays as it is.

    Args:
        problem: A problem on a small graph, in which a tree costs the sum of its edges.
        formulation: A name from `methods()`, or a function from a problem to a Pyomo model.
        time_limit: Seconds. After them, or after Ctrl-C, the status is "undecided", and the ratio
            is the largest so far.

    Returns:
        A `WorstGap` with the `ratio` as a Fraction, proved in rational arithmetic, and the `costs`
        that reach it.

    Raises:
        InputError: If the problem has no tree, or the LP's value is found to pass the optimum.
        TooLargeError: If the graph passes a limit of the manual's page on polyhedra.

    Example:
        >>> import treemip as tm
        >>> gap = tm.worst_gap(tm.gap_instance("cycle", 5), "undirected-cut")
        >>> gap.status, gap.ratio
        ('proved', Fraction(8, 5))
    """
    name = name_of(formulation)
    run = make_run(time_limit=time_limit)
    space = _checked_space(problem)
    worst = WorstGap("undecided", Fraction(1), _by_edge(space, (0,) * space.size))
    with interruptible(run), suppress(Stopped):
        trees = _trees_for_a_hull(space, run)
        relaxation = model_for_all_costs(space, formulation, run).projection
        require_trees_for_all_costs(space, trees, run)
        for costs in _critical_costs(trees, relaxation, run):
            tree, point = trees.minimum(costs, run), relaxation.minimum(costs, run)
            if tree is None:
                raise InputError("the problem has no tree, so it has no integrality gap")
            if point is None or inner(costs, point) > inner(costs, tree):
                raise InputError(
                    f"{name!r} is no relaxation: with the costs {_by_edge(space, costs)}, "
                    f"none of its points is as cheap as the optimum {inner(costs, tree)}"
                )
            optimum, value = inner(costs, tree), Fraction(inner(costs, point))
            ratio = optimum / value if value else math.inf
            if optimum and (ratio > worst.ratio or not worst.optimum):
                named = _by_edge(space, costs)
                worst = WorstGap("undecided", ratio, named, optimum, value, space.named(point))
            if not optimum or worst.ratio == math.inf:
                break
        return replace(worst, status="proved")
    return replace(worst, message=_why_stopped(run))


def _critical_costs(trees: TreeList, relaxation: Oracle, run: Run) -> Iterator[Integers]:
    """Unit costs, then some facets of the trees' dominant that are found soon, then all."""
    yield (1,) * trees.size
    yield from (costs for costs, _ in _shots(trees, relaxation, run))
    facets = library.hull(trees.points(), True, run).facets
    yield from sorted((coprime(facet.factors) for facet in facets if facet.side), key=sum)


def _shots(trees: TreeList, relaxation: Oracle, run: Run) -> Iterator[tuple[Integers, Point]]:
    """Facets of the trees' dominant, each with the relaxation's cheapest point for those costs.

    The first cuts off a random point, and each further one the last such point, while it can.
    """
    if (span := hull_of_dominant(trees, run)) is None or not any(span.points[0]):
        return
    separator, rng, seen = Separator(trees, span, True, run), Random(0), set()
    for _ in range(len(trees) // _TREES_PER_SHOT):
        point: Point | None = tuple(Fraction(rng.randint(1, 20), 100) for _ in range(trees.size))
        while point and (facet := separator.cutting_facet(point)) and facet not in seen:
            seen.add(facet)
            if point := relaxation.minimum(costs := coprime(facet.factors), run):
                yield costs, point


def _refuting_costs(
    first: Projection, second: Projection, space: Space, run: Run
) -> Integers | None:
    """A facet of the second dominant that cuts off a point of the first, if there is one."""
    if (own := hull_of_dominant(first, run)) is None:
        return None
    if (other := hull_of_dominant(second, run)) is None or sum(own.points[0]) < sum(
        other.points[0]
    ):
        return (1,) * space.size
    if not space.size:
        return None
    trees, first_again, second_again = _trees_for_a_hull(space, run), first.copy(), second.copy()

    def by_vertices(run: Run) -> None:
        separator = Separator(second, other, True, run)

        def test(point: Point) -> None:
            if all(map(le, point_near(second, point, True, run), point)):
                return
            if facet := separator.cutting_facet(point):
                raise _Refuted(facet.factors)

        for _, point in _shots(trees, first, run):
            test(point)
        hull_from_inside(first, own, True, trees.points(), run, test)

    def by_facets(run: Run) -> None:
        def test(row: Row) -> None:
            lowest = first_again.minimum(row.factors, run)
            if lowest is not None and row.slack(lowest) < 0:
                raise _Refuted(row.factors)

        hull_from_outside(second_again, other, True, run, test)

    try:
        first_answer(by_vertices, by_facets, run)
    except _Refuted as refuted:
        return coprime(refuted.costs)
    return None


def _checked_space(problem: Problem[Any]) -> Space:
    space = Space(problem)
    library.require_ppl()
    sizes.require_few_edges(space)
    return space


def _trees_for_a_hull(space: Space, run: Run) -> TreeList:
    sizes.require_small_hull(space.size, run)
    trees = minimal_trees(space, run)
    sizes.require_small_hull(space.size, run, len(trees))
    return trees


def _by_edge(space: Space, costs: Integers) -> dict[Edge, int]:
    return dict(zip(space.names(), costs, strict=True))


def _why_stopped(run: Run) -> str:
    return "interrupted" if run.interrupt.is_set() else "the time limit was reached"
