"""The verifier's checks on the options of a problem. It shares no code with the solvers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from treemip.models.core.distances.verify import check_distances
from treemip.models.core.errors import VerificationError
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import IntArray
from treemip.models.core.verify import breach, check_edges, indexed
from treemip.models.core.wording import counted
from treemip.models.steiner.conditions import Conditions


def check_forest(network: Network, forest: Tree, roots: IntArray) -> IntArray:
    """Check that the edges form trees that start at one root each, and return nodes and roots."""
    edges, labels = forest.edges, network.labels
    check_edges(network, forest)
    if network.directed:
        for root in roots[np.isin(roots, network.heads[edges])][:1]:
            raise VerificationError(f"an arc enters the root {labels[root]!r}")
    nodes = np.union1d(forest.nodes(network), roots)
    root_of: dict[int, int] = {}
    for root, tree in zip(roots.tolist(), trees_from(network, forest, roots.tolist()), strict=True):
        if root in root_of:
            first = labels[root_of[root]]
            raise VerificationError(f"the forest joins the roots {first!r} and {labels[root]!r}")
        root_of |= dict.fromkeys(tree, root)
    for node in np.setdiff1d(nodes, list(root_of))[:1]:
        raise VerificationError(f"the forest joins node {labels[node]!r} to no root")
    return nodes


def check_conditions(
    network: Network, tree: Tree, roots: Sequence[int], conditions: Conditions
) -> None:
    """Check a tree that passed `check_tree` and holds its root, or a forest likewise."""
    edges, labels = tree.edges, network.labels
    held = np.zeros(network.node_count, dtype=bool)
    held[tree.nodes(network)] = held[list(roots)] = True
    nodes = np.flatnonzero(held)
    for position, group in enumerate(conditions.groups):
        if not held[group].any():
            name = indexed("groups", position)
            breach(name, 1, f"the tree holds no node of {name}")
    ends = np.concatenate([network.tails[edges], network.heads[edges]])
    degrees = np.bincount(ends, minlength=network.node_count)
    if conditions.leaves is not None:
        for node in conditions.leaves[degrees[conditions.leaves] > 1]:
            message = f"the terminal {labels[node]!r} is not a leaf"
            breach(indexed("leaf_terminals", labels[node]), int(degrees[node]) - 1, message)
    if conditions.max_degree is not None:
        for node in np.flatnonzero(degrees > conditions.max_degree).tolist():
            degree, most = int(degrees[node]), int(conditions.max_degree[node])
            message = (
                f"node {labels[node]!r} has the degree {degree}, above its max_degree of {most}"
            )
            breach(indexed("max_degree", labels[node]), degree - most, message)
    if conditions.max_edges is not None and len(edges) > (most := conditions.max_edges):
        message = f"the tree has {counted(len(edges), 'edge')}, above max_edges of {most}"
        breach("max_edges", len(edges) - most, message)
    for budget in conditions.budgets:
        if not budget.allows(spent := budget.spent(edges, nodes)):
            of = "" if budget.attribute is None else f" of {budget.attribute!r}"
            name = indexed("budget", budget.attribute) if of else "budget"
            message = f"the tree spends {spent}{of}, above the budget {budget.limit}"
            breach(name, spent - budget.limit, message)
    check_distances(network, edges, roots, conditions.distances)
    if (deepest := conditions.max_depth) is not None:
        depths = [item for each in trees_from(network, tree, roots) for item in each.items()]
        for node, depth in (item for item in reversed(depths) if item[1] > deepest):
            message = f"node {labels[node]!r} has the depth {depth}, above max_depth of {deepest}"
            breach(indexed("max_depth", labels[node]), depth - deepest, message)


def trees_from(network: Network, forest: Tree, roots: Sequence[int]) -> Iterator[dict[int, int]]:
    """For each root, the nodes of its tree with their numbers of edges from it."""
    neighbours = defaultdict(list)
    ends = (network.tails[forest.edges].tolist(), network.heads[forest.edges].tolist())
    for tail, head in zip(*ends, strict=True):
        neighbours[tail].append(head)
        neighbours[head].append(tail)
    for root in roots:
        depths, queue = {root: 0}, [root]
        for node in queue:
            for other in neighbours[node]:
                if other not in depths:
                    depths[other] = depths[node] + 1
                    queue.append(other)
        yield depths
