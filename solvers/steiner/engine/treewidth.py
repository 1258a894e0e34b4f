"""The dynamic programme over a decomposition of small width, within limits."""

from treemip.solvers.native._steiner import (
    Dual,
    Instance,
    Multipliers,
    solve_by_partitions,
)
from treemip.solvers.steiner.engine.primal import PASSES
from treemip.solvers.steiner.engine.reductions import best_ascent, finished, reduce_graph
from treemip.solvers.steiner.engine.subsets import PROGRAMME_MEMORY

_TYPICAL_GAP = 0.02  # that the first stage leaves, as a share of the reduced graph's tree
_SUPPORT_SHARE = 0.1  # of the work so far, for the best tree in the LP's support


def try_partitions(
    instance: Instance, work: int, bound: Dual | Multipliers, trial: int = 0
) -> None:
    """Solve the instance, unless that looks like taking more work.

    For the work of `trial` it goes on whatever it foresees. A dual needs its chains.
    """
    if suits_partitions(instance):
        solve_by_partitions(instance, bound, work, trial, PROGRAMME_MEMORY)


def try_before_lp(instance: Instance, work: int, dual: Dual) -> None:
    """The wider the gap, the longer the LP would take, and the more this may."""
    if suits_partitions(instance):
        gap = (instance.upper - instance.lower) / (instance.upper - instance.fixed_cost)
        try_partitions(instance, int(work * min(max(gap / _TYPICAL_GAP, 0.3), 12)), dual)


def solve_within(instance: Instance, edges: list[int]) -> None:
    """The best tree among some edges, such as the LP's support, which is often narrow."""
    work = int(_SUPPORT_SHARE * instance.work)
    part = instance.part(edges)
    reduce_graph(part, 0.1)
    if not finished(part):
        part.construct(0, 1)
    if not finished(part):
        try_partitions(part, work, best_ascent(part, 1))
    if part.has_tree:
        instance.adopt([edges[edge] for edge in part.best_edges()], PASSES)


def suits_partitions(instance: Instance) -> bool:
    return not instance.directed and not finished(instance)
