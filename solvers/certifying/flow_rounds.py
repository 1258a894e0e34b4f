"""Reductions from the engine's flow LP, which nears the bound of the cut LP much sooner."""

from collections.abc import Generator

from treemip.solvers.certifying.bounds import Bound
from treemip.solvers.certifying.engine_input import instance_of
from treemip.solvers.certifying.steps import Step
from treemip.solvers.core.branch_and_bound import has_stalled
from treemip.solvers.native import _steiner
from treemip.solvers.steiner.engine.flows import plan_flows

_ITERATIONS = 40  # between two bounds
_STALL = 3, 0.1  # so many bounds have closed no more than this share of the gap
_WORTH_A_STEP = 0.5  # the share of the arcs that a reduction keeps


def flow_rounds(bound: Bound) -> Generator[Step, None, Bound]:
    """Yields reductions. Returns a bound on what they leave, once it closes or has stalled."""
    task = bound.task
    instance, factor = instance_of(task)
    dual = instance.ascend(-1, False, True)
    if (commodities := plan_flows(instance, dual)) is None:
        return bound
    model = _steiner.flow_model_of_all_arcs(instance, dual, commodities)
    values: list[int] = []
    while True:
        task.native.restrict(model)
        model.iterate(_ITERATIONS)
        bound = task.bound(model.chained_dual(), factor)
        values.append(bound.value)
        if bound.closes or has_stalled(values, *_STALL, task.goal.bound):
            return bound
        if bound.kept_share < _WORTH_A_STEP:
            step, task = bound.reduction()
            yield step
