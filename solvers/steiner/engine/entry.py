"""The entry points: from a Steiner problem to the native instance, and back to an outcome."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from treemip.models.core.costs import total
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.run import Outcome, Run, usable_cores
from treemip.solvers.native import _steiner
from treemip.solvers.native._steiner import Instance
from treemip.solvers.steiner.engine.exact import solve_exactly
from treemip.solvers.steiner.engine.heuristic import improve_until_stopped, solve_quickly
from treemip.solvers.steiner.engine.presolve import presolve
from treemip.solvers.steiner.engine.reductions import Report
from treemip.solvers.steiner.engine.scaling import Scaling, scale_costs

Strategy = Callable[[Instance, Run, Report], None]

_FEW_EDGES = 50  # fewer are solved before a thread has started


def engine(problem: SteinerTree, run: Run, cutoff: int | None = None) -> Outcome:
    """An optimal tree; or, when stopped, the best tree so far and a valid bound.

    Integer costs are exact. Fractional costs are optimal within a relative 1e-10.
    """
    return apply(solve_exactly, problem, run, cutoff)


def heuristic(
    problem: SteinerTree, run: Run, cutoff: int | None = None, *, keep_improving: bool = True
) -> Outcome:
    """A good tree and a valid bound, in near-linear time; then better ones until a time limit."""
    if keep_improving and run.deadline < math.inf:
        return apply(improve_until_stopped, problem, run, cutoff)
    return quick_heuristic(problem, run, cutoff)


def quick_heuristic(problem: SteinerTree, run: Run, cutoff: int | None = None) -> Outcome:
    """A good tree and a valid bound, in near-linear time. A time limit is only a cap."""
    return apply(solve_quickly, problem, run, cutoff)


def first_stage(problem: SteinerTree, run: Run, cutoff: int | None = None) -> Outcome:
    """The engine up to its first LP. Most instances end there, and none takes long."""
    return apply(lambda instance, _, report: presolve(instance, report), problem, run, cutoff)


def apply(strategy: Strategy, problem: SteinerTree, run: Run, cutoff: int | None = None) -> Outcome:
    """With integer costs, a cutoff says that only cheaper trees are sought."""
    instance, scaling = _prepare(problem, run)
    if run.threads and instance.edge_count >= _FEW_EDGES:
        instance.use_threads(min(run.threads, usable_cores()))
    if cutoff is not None and isinstance(scaling.unit, int):
        instance.cut_off(min(-(-cutoff // scaling.unit) * scaling.grain, _steiner.INFINITY))
    reported, root, tree = (_steiner.INFINITY, 0), problem.required_ids[0], Tree([])

    def bound() -> Cost:
        return scaling.bound(min(instance.lower, instance.upper))

    def report() -> None:
        nonlocal reported, tree
        if run.listener and instance.has_tree and reported != (instance.upper, instance.lower):
            tree = Tree(instance.best_edges(), root) if instance.upper < reported[0] else tree
            reported = (instance.upper, instance.lower)
            run.report(total(problem.network.costs[tree.edges]), bound(), lambda: tree)

    strategy(instance, run, report)
    if not instance.has_tree:
        return Outcome(bound=bound())
    tree = Tree(instance.best_edges(), root)
    # With fractional costs the bound speaks for itself, as it allows for their rounding.
    return Outcome(tree, bound(), proven=instance.solved and not scaling.tolerance)


def _prepare(problem: SteinerTree, run: Run) -> tuple[Instance, Scaling]:
    network = problem.network
    while True:
        scaling = scale_costs(network.costs, network.node_count)
        instance = _native_instance(network, problem.required_ids, scaling, run)
        trimmed = _without_outliers(network, instance) if scaling.tolerance else None
        if trimmed is None:
            break
        network = trimmed
    start = run.warm_start
    if start is not None and np.all(network.tails[start.edges] != network.heads[start.edges]):
        instance.start_from(start.edges)
    return instance, scaling


def _without_outliers(network: Network, instance: Instance) -> Network | None:
    """Costs that dwarf a whole tree would leave the others no digits.

    Their edges become free loops, which the native code drops, so the other edges keep their ids.
    """
    instance.construct(0, 0)
    costs = network.costs
    tree_cost = float(costs[instance.best_edges()].sum())
    if not instance.has_tree or tree_cost == 0 or costs.max() <= 4 * tree_cost:
        return None
    needless = costs > tree_cost
    heads = np.where(needless, network.tails, network.heads)
    return replace(network, heads=heads, costs=np.where(needless, 0.0, costs))


def _native_instance(network: Network, required: IntArray, scaling: Scaling, run: Run) -> Instance:
    return _steiner.make_instance(
        network.node_count,
        network.tails,
        network.heads,
        scaling.costs,
        network.directed,
        required,
        scaling.grain,
        scaling.tolerance,
        run.seed % 2**64,
        run.expired,
    )
