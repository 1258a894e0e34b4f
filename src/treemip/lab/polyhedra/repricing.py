"""Making sure that a model stands for all costs, by building it again with other ones.

One polyhedron answers for all costs only if they enter just the objective, as a plain sum.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from treemip.lab.polyhedra.projection import Formulation, RelaxedModel
from treemip.lab.polyhedra.space import Space
from treemip.models.core.costs import rational
from treemip.models.core.errors import InputError, TooLargeError
from treemip.models.core.graph_problem import GraphProblem
from treemip.solvers.core.run import Run


def model_for_all_costs(space: Space, formulation: Formulation, run: Run) -> RelaxedModel:
    model = RelaxedModel(space, formulation, run)
    model.require_bounded(run, above=False)
    for problem in _repriced(space.problem):
        other = None
        with suppress(TooLargeError):  # as the layers for a distance may be
            other = RelaxedModel(Space(problem), formulation, run)
        if other is None or not model.has_rows_of(other):
            raise InputError(
                f"the rows of {model.name!r} change with the costs, so no one polyhedron answers "
                "for all costs; put a budget or a max_distance on another edge attribute"
            )
        if not other.minimises(list(map(rational, problem.network.costs.tolist())), run):
            raise InputError(
                f"{model.name!r} does not minimise just the sum of the edges' costs here, as with "
                "prizes, node costs or prices for loads; tm.polytope still gives its polyhedron"
            )
    return model


def _repriced(problem: GraphProblem) -> Iterator[GraphProblem]:
    """With rising costs, and with falling ones. One that cannot be made again stays as it is."""
    network, arguments = problem.network, problem.arguments()
    make: Any = type(problem)
    can_be_made = make is problem.kind_class() and make.parameters().keys() <= arguments.keys()
    places = np.arange(network.edge_count)
    for costs in (2 + places, 3 + places[::-1]):
        pairs = zip(network.edge_data or (), costs.tolist(), strict=False)
        data = [{**attributes, network.weight: cost} for attributes, cost in pairs]
        other = problem
        with suppress(TypeError, AttributeError):  # it may take no Network
            if can_be_made:
                other = make(replace(network, costs=costs, edge_data=data or None), **arguments)
        yield other
