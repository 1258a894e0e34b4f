"""The first step on a large sparse graph, such as a road network: its degree test."""

from dataclasses import replace

import numpy as np

from treemip.models.core.types import IntArray
from treemip.solvers.certifying.arcs import Arcs, Goal
from treemip.solvers.certifying.steps import Bypass
from treemip.solvers.core.run import Run
from treemip.solvers.native import _steiner

_FEW_ARCS = 10_000  # with fewer, the LP is quick anyway
_WORTH_A_STEP = 0.9  # the share of the arcs that are left


def bypassed(graph: Arcs, goal: Goal, run: Run) -> tuple[Arcs, Bypass | None]:
    """The graph without most non-terminals that have up to two neighbours, if that pays."""
    if len(graph.ids) < _FEW_ARCS:
        return graph, None
    nodes, heads, costs, extended, onward = _steiner.bypass_nodes(
        graph.node_count, graph.tails, graph.heads, graph.costs, graph.sinks, run.expired
    )
    run.stop_if_expired()
    left = np.flatnonzero(graph.tails != heads)
    if len(left) > _WORTH_A_STEP * len(graph.ids):
        return graph, None
    left = left[np.argsort(heads[left], kind="stable")]
    shorter = replace(graph, heads=heads, costs=np.minimum(costs, goal.ceiling)).narrowed(left)
    return shorter, Bypass(nodes, graph.ids[extended], graph.ids[onward])


def unfolded(arcs: IntArray, bypass: Bypass | None) -> IntArray:
    """The ids of the statement's arcs that these stand for."""
    held = set(arcs.tolist())
    if bypass is not None:
        for arc, onward in zip(bypass.extended[::-1], bypass.onward[::-1], strict=True):
            if arc in held:
                held.add(onward)
    return np.array(sorted(held), dtype=np.int64)
