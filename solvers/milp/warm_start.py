"""Turning a tree into values for all of a model's variables."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from treemip.formulations.support.binding import Binding
from treemip.formulations.support.formulation import Model, Row
from treemip.models.core.types import FloatArray, IntArray
from treemip.solvers.core.run import DEFAULT_SOLVER, Run
from treemip.solvers.milp.session import Session


def takes_start(binding: Binding) -> bool:
    """Whether the model's arcs stand for edges of the problem."""
    return binding.graph.origin is not None and binding.selects_arcs


def best_point_within(
    block: Model,
    binding: Binding,
    edges: IntArray,
    run: Run,
    integer_rows: Callable[[], list[Row]] | None = None,
) -> FloatArray | None:
    """The best point of the whole model that uses no other edges. The variables are set to it.

    Solving that small program finds the flows, depths and copies that go with a tree, so no
    formulation needs code of its own for a start.
    """
    with other_edges_banned(block, binding, edges):
        on_highs = replace(run, solver=DEFAULT_SOLVER, solver_options={}, log=None, gap=0.0)
        return Session(block.model(), on_highs, integer_rows).solve().point


@contextmanager
def other_edges_banned(block: Model, binding: Binding, edges: IntArray) -> Iterator[None]:
    origin = np.array(binding.graph.origin, dtype=np.int64)
    arcs = np.flatnonzero((origin >= 0) & ~np.isin(origin, edges))
    banned = [block.selected[arc] for arc in arcs.tolist()]
    bounds = [variable._ub for variable in banned]  # `upper` would add the domain's bound
    try:
        for variable in banned:
            variable._ub = 0
        yield
    finally:
        for variable, bound in zip(banned, bounds, strict=True):
            variable._ub = bound
