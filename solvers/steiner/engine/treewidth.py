"""The dynamic programme over a decomposition of small width, within limits."""

from treemip.solvers.native._steiner import (
    CutModel,
    Dual,
    Instance,
    Multipliers,
    solve_by_partitions,
)
from treemip.solvers.steiner.engine.primal import PASSES
from treemip.solvers.steiner.engine.reductions import best_ascent, finished, reduce_graph

_MEMORY = 2**29  # bytes
_TYPICAL_GAP = 0.03  # that the first stage leaves, as a share of the reduced graph's tree
_SUPPORT_SHARE = 0.3  # of the work so far, for the best tree in the LP's support
_TRIAL_SHARE = 0.06  # of the work so far, for a try that relies on the LP's bound to prune


def try_partitions(
    instance: Instance, work: int, bound: Dual | CutModel | Multipliers, trial: int = 0
) -> None:
    """Solve the instance, unless that looks like taking more work.

    For the work of `trial` it goes on whatever it foresees. A dual needs its chains, and a model
    must be at the root of its search.
    """
    if _applies(instance):
        solve_by_partitions(instance, bound, work, trial, _MEMORY)


def try_before_lp(instance: Instance, root_work: int, dual: Dual) -> None:
    """The wider the gap, the longer the LP would take, and the more this may."""
    if _applies(instance):
        gap = (instance.upper - instance.lower) / (instance.upper - instance.fixed_cost)
        try_partitions(instance, int(root_work * min(max(gap / _TYPICAL_GAP, 0.3), 3)), dual)


def try_beside_lp(instance: Instance, model: CutModel, root: Multipliers | None = None) -> None:
    """A better tree from the LP's support, which is often narrow, and then a proof.

    Once the root is done, `root` has its multipliers.
    """
    if _applies(instance):
        edges = sorted({*model.support(), *instance.elite_edges(2)})
        _solve_within(instance, edges, int(_SUPPORT_SHARE * instance.work))
        trial = int(_TRIAL_SHARE * instance.work) if root else 0
        try_partitions(instance, 2 * instance.work, root or model, trial)


def _solve_within(instance: Instance, edges: list[int], work: int) -> None:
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
