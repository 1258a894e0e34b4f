"""Arcs that lead to the root, as a sewer's do, where a tree's must lead away from it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from treemip.models.core.network import Network


def reversal_hint(problem: Any) -> str:
    """What to add to the reason why there is no tree, if the reversed arcs would give one."""
    network = getattr(problem, "network", None)
    if not isinstance(network, Network) or not network.directed or not network.edge_count:
        return ""
    from scipy.sparse import csgraph, csr_array

    given, size = problem.arguments(), network.node_count
    ends = network.tails.astype(np.int32), network.heads.astype(np.int32)  # as SciPy 1.13 needs
    arcs = csr_array((np.ones(network.edge_count), ends), (size, size))
    listed = [given.get("terminals"), given.get("demands")]
    named = [label for each in listed if isinstance(each, list | Mapping) for label in each]
    needed = np.arange(size) if problem.spanning else network.node_ids(named)
    starts = given.get("roots") or ([] if given.get("root") is None else [given["root"]])
    roots = network.node_ids(starts)
    if not len(roots):  # the only node that no arc leaves
        roots = np.setdiff1d(np.arange(size), network.tails)
        if len(roots) != 1 or len(np.setdiff1d(needed, network.heads)) < 2:
            return ""

    def reach(graph: Any) -> bool:
        distances = csgraph.dijkstra(graph, indices=roots, min_only=True)
        return bool(np.isfinite(distances[needed]).all())

    if reach(arcs) or not reach(arcs.T):
        return ""
    return (
        f"; the arcs lead to {network.labels[roots[0]]!r}, and not away from it: to turn them "
        "round, read the network with to_root=True (--to-root)"
    )
