"""A task as an instance of the engine, whose LPs then supply multipliers for it."""

import numpy as np

from treemip.models.core.types import IntArray
from treemip.solvers.certifying.bounds import Task
from treemip.solvers.native import _steiner


def instance_of(task: Task, *, with_tree: bool = False) -> tuple[_steiner.Instance, int]:
    """The instance, and the factor by which its costs were divided to fit the engine's range."""
    arcs = task.arcs
    dearest = np.sort(task.costs)[-arcs.node_count :].sum(dtype=np.float64)
    factor = 1 + int(2 * dearest / _steiner.MAX_TREE_COST)
    graph = arcs.node_count, arcs.tails, arcs.heads, task.costs // factor, True
    terminals: IntArray = np.append(arcs.root, arcs.sinks)
    seed = task.rng.getrandbits(63)
    instance = _steiner.make_instance(*graph, terminals, 1, 0, seed, task.run.expired)
    if with_tree and len(task.tree):
        instance.start_from(task.guide)
    instance.cut_off(-(-(task.goal.bound + task.toll) // factor))
    return instance, factor
