"""The table of Dreyfus and Wagner's recursion, for few terminals. It needs no LP, so has no gap."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from treemip.models.core.types import IntArray
from treemip.solvers.certifying.arcs import Arcs
from treemip.solvers.certifying.bounds import Task
from treemip.solvers.certifying.steps import Table

_MOST_SINKS, _MOST_NODES = 14, 1000
_MOST_ENTRIES = 2_500_000
_LEAST_SIZE = 10_000  # a table counts as no smaller, since so short a proof is quick to find


def table_size(task: Task) -> int | None:
    """The number of entries; None if they are too many, or if a limit matters."""
    sinks, nodes = len(task.arcs.sinks), len(_columns(task.arcs))
    if task.toll or sinks > _MOST_SINKS or nodes > _MOST_NODES or nodes << sinks > _MOST_ENTRIES:
        return None
    return max(nodes << sinks, _LEAST_SIZE)


def table_of(task: Task) -> Table | None:
    """None if it falls short of the goal. Raises Stopped."""
    arcs, nodes = task.arcs, _columns(task.arcs)
    unit = math.gcd(task.goal.scale.numerator, int(np.gcd.reduce(arcs.costs)))
    enough = -(-task.goal.bound // unit)
    lengths = np.full((len(nodes),) * 2, np.inf)
    ends = np.searchsorted(nodes, arcs.tails), np.searchsorted(nodes, arcs.heads)
    np.minimum.at(lengths, ends, arcs.costs // unit)
    tails, heads = np.array(np.nonzero(lengths < enough), np.int32)  # as SciPy 1.13 needs
    graph = csr_array((lengths[tails, heads], (tails, heads)), (len(nodes), len(nodes)))
    distance = dijkstra(graph, limit=enough)
    to_node = np.minimum(distance.T, enough).astype(np.int64, order="C")
    sinks = np.searchsorted(nodes, arcs.sinks)
    rows = np.zeros((2 ** len(sinks), len(nodes)), dtype=np.int64)
    for whole in range(1, len(rows)):
        task.run.stop_if_expired()
        if whole.bit_count() == 1:
            rows[whole] = to_node[sinks[whole.bit_length() - 1]]
            continue
        parts = _smaller_parts(whole)
        forks = (rows[parts] + rows[whole - parts]).min(axis=0)
        rows[whole] = np.minimum((to_node + forks[:, None]).min(axis=0), enough)
    reaches = rows[-1, np.searchsorted(nodes, arcs.root)] == enough
    return Table(unit, rows[1:]) if reaches else None


def _columns(arcs: Arcs) -> IntArray:
    return np.unique(np.concatenate([arcs.tails, arcs.heads, arcs.sinks, [arcs.root]]))


def _smaller_parts(whole: int) -> IntArray:
    """The subsets that lack the set's last member, but not the empty one."""
    parts = np.zeros(1, dtype=np.int64)
    for bit in range(whole.bit_length() - 1):
        if whole >> bit & 1:
            parts = np.append(parts, parts | 1 << bit)
    return parts[1:]
