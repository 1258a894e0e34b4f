"""Making sure that a model or a list of trees stands for all costs, by trying other ones.

One polyhedron answers for all costs only if they enter just the objective, as a plain sum.
"""

from contextlib import suppress
from dataclasses import replace
from inspect import Parameter, signature
from typing import Any

import numpy as np

from treemip.lab.polyhedra.projection import Formulation, RelaxedModel
from treemip.lab.polyhedra.space import Space
from treemip.lab.polyhedra.trees import TreeList, checked_cost
from treemip.models.core.convert import to_networkx
from treemip.models.core.costs import rational, same_cost, total
from treemip.models.core.errors import InputError, TooLargeError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.network import Network
from treemip.models.core.types import IntArray
from treemip.solvers.core.run import Run

_DEAR = 2**40  # a cost that passes any usual budget
_TREES_TO_CHECK = 200
_STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
_ELSEWHERE = (
    "change with the costs, so no one polyhedron answers for all costs; "
    "put a budget or a max_distance on another edge attribute"
)
_MORE_THAN_A_SUM = (
    "does not minimise just the sum of the edges' costs, as with prizes, node costs or prices "
    "for loads; tm.polytope still gives its polyhedron"
)


def exact_model(space: Space, formulation: Formulation, run: Run) -> RelaxedModel:
    """The costs may have been rounded to floats, so long as they stay out of the rows."""
    model = RelaxedModel(space, formulation, run)
    if reason := space.problem.why_inexact():
        other = _repriced(space.problem, _trial_costs(space)[0])
        if other.why_inexact() or not model.has_rows_of(
            RelaxedModel(Space(other, space.both_ways), formulation, run)
        ):
            raise InputError(f"{model.name!r} has no exact polyhedron: {reason}")
    return model


def model_for_all_costs(space: Space, formulation: Formulation, run: Run) -> RelaxedModel:
    model = exact_model(space, formulation, run)
    model.require_bounded(run, above=False)
    for costs in _trial_costs(space):
        problem, other = _repriced(space.problem, costs), None
        with suppress(TooLargeError):  # as the layers for a distance may be
            other = RelaxedModel(Space(problem), formulation, run)
        if other is None or not model.has_rows_of(other):
            raise InputError(f"the rows of {model.name!r} {_ELSEWHERE}")
        if not other.minimises(list(map(rational, problem.network.costs.tolist())), run):
            if other.is_of_another_problem:
                raise InputError(
                    f"{model.name!r} must build its model for the problem that it is given, "
                    "whose costs vary"
                )
            raise InputError(f"{model.name!r} {_MORE_THAN_A_SUM}")
    return model


def require_trees_for_all_costs(space: Space, trees: TreeList, run: Run) -> None:
    """A user's model may leave out a limit or a cost that the problem's own checker has."""
    rising, falling = _trial_costs(space)
    for costs in (rising, _DEAR * falling):
        problem = _repriced(space.problem, costs)
        for point in trees.sample(_TREES_TO_CHECK):
            run.stop_if_expired()
            edges = np.flatnonzero(point)
            if (cost := checked_cost(problem, tuple(edges.tolist()))) is None:
                raise InputError(f"the problem's trees {_ELSEWHERE}")
            if problem.maximize or not same_cost(cost, total(problem.network.costs[edges])):
                raise InputError(f"the problem {_MORE_THAN_A_SUM}")


def _trial_costs(space: Space) -> tuple[IntArray, IntArray]:
    """Rising ones, and falling ones."""
    places = np.arange(space.network.edge_count)
    return 2 + places, 3 + places[::-1]


def _repriced(problem: GraphProblem, costs: IntArray) -> GraphProblem:
    network = problem.network
    pairs = zip(network.edge_data or (), costs.tolist(), strict=False)
    data = [{**attributes, network.weight: cost} for attributes, cost in pairs]
    network = replace(network, costs=costs, edge_data=data or None)
    with suppress(Exception):  # a user's constructor may take only a networkx graph
        return _made_again(problem, network, network.weight)
    try:
        return _made_again(problem, to_networkx(network), network.weight)
    except Exception as error:
        raise InputError(
            f"{type(problem).__name__} cannot be made again with other costs ({error}); its "
            "constructor must take the graph first, and keep each other argument as an attribute "
            "of the same name"
        ) from error


def _made_again(problem: GraphProblem, graph: Any, weight: str) -> GraphProblem:
    """A subclass may take other arguments than the class that declares its kind."""
    make: Any = type(problem)
    takes = signature(make).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in takes.values())
    names = [name for name in make.parameters() if takes[name].kind not in _STARRED]
    given = {name: getattr(problem, name) for name in names if hasattr(problem, name)}
    given |= {name: v for name, v in problem.arguments().items() if takes_any or name in takes}
    if "weight" in takes and not isinstance(graph, Network):
        given["weight"] = weight
    other: GraphProblem = make(graph, **given)
    return other
