"""The dynamic programme over a decomposition of small width, within limits."""

from treemip.solvers.native._steiner import (
    Dual,
    Instance,
    Multipliers,
    Relaxation,
    solve_by_partitions,
)
from treemip.solvers.steiner.engine.primal import PASSES
from treemip.solvers.steiner.engine.reductions import best_ascent, finished, reduce_graph

_MEMORY = 2**29  # bytes
_TYPICAL_GAP = 0.02  # that the first stage leaves, as a share of the reduced graph's tree
_SUPPORT_SHARE = 0.1  # of the work so far, for the best tree in the LP's support


def try_partitions(
    instance: Instance, work: int, bound: Dual | Multipliers, trial: int = 0
) -> None:
    """Solve the instance, unless that looks like taking more work.

    For the work of `trial` it goes on whatever it foresees. A dual needs its chains.
    """
    if _applies(instance):
        solve_by_partitions(instance, bound, work, trial, _MEMORY)


def try_before_lp(instance: Instance, root_work: int, dual: Dual) -> None:
    """The wider the gap, the longer the LP would take, and the more this may."""
    if _applies(instance):
        gap = (instance.upper - instance.lower) / (instance.upper - instance.fixed_cost)
        try_partitions(instance, int(root_work * min(max(gap / _TYPICAL_GAP, 0.3), 12)), dual)


def search_support(instance: Instance, model: Relaxation) -> None:
    """The best tree in the LP's support, which is often narrow."""
    if not _applies(instance):
        return
    edges = sorted({*model.support(), *instance.elite_edges(2)})
    work = int(_SUPPORT_SHARE * instance.work)
    part = instance.part(edges)
    reduce_graph(part, 0.1)
    if not finished(part):
        part.construct(0, 1)
    if not finished(part):
        try_partitions(part, work, best_ascent(part, 1))
    if part.has_tree:
        instance.adopt([edges[edge] for edge in part.best_edges()], PASSES)


def _applies(instance: Instance) -> bool:
    return not instance.directed and not finished(instance)
