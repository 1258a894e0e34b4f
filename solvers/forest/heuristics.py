"""A first Steiner forest, without proof."""

import math
from collections.abc import Sequence

import numpy as np

from treemip.models.core.errors import Stopped, VerificationError
from treemip.models.core.subtree import search_from
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.models.steiner.forest import SteinerForest
from treemip.models.steiner.forest_copies import acyclic_part
from treemip.models.steiner.node_values import labels_of
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.run import Run
from treemip.solvers.core.screening import require_reachable
from treemip.solvers.native import _flow
from treemip.solvers.steiner.calls import by_heuristic


def one_tree(problem: SteinerForest, groups: Sequence[IntArray]) -> Transformation:
    terminals = labels_of(problem.network, np.concatenate(groups))
    return SteinerTree(problem.network, terminals).to_steiner()


def first_forest(problem: SteinerForest, groups: list[IntArray], run: Run) -> Incumbent[Tree]:
    """One tree for each component of the graph, less its needless edges."""
    network, parts, waiting = problem.network, [], groups
    tails, heads, _ = network.arcs()

    def score(forest: Tree) -> Cost:
        try:
            return problem.check(forest)
        except VerificationError:
            return math.inf

    while waiting:
        near = np.zeros(network.node_count, dtype=bool)
        near[_flow.reachable(network.node_count, tails, heads, int(waiting[0][0]))] = True
        here = [group for group in waiting if near[group].any()]
        for group in (group for group in here if not near[group].all()):
            require_reachable(one_tree(problem, [group]))
        waiting = [group for group in waiting if not near[group].any()]
        whole, quiet = one_tree(problem, here), run.silent()
        tree = by_heuristic(whole, quiet.share(0.2)).solution or by_heuristic(whole, quiet).solution
        if tree is None:
            raise Stopped
        parts.append(tree.edges)
    best = Incumbent(score, run)
    best.offer(run.warm_start)
    best.offer(needed_part(problem, groups, np.concatenate(parts)))
    return best


def needed_part(problem: SteinerForest, groups: list[IntArray], edges: IntArray) -> Tree:
    """A forest within the edges, in which each edge parts some group."""
    network = problem.network
    forest = acyclic_part(network, edges[np.argsort(network.costs[edges], kind="stable")])
    # The members of a group get numbers that cancel only when all of them are summed.
    balance, weight = dict.fromkeys(forest.nodes(network).tolist(), 0), 1
    for first, *others in map(np.ndarray.tolist, groups):
        balance |= dict.fromkeys(others, weight) | {first: -weight * len(others)}
        weight *= 2 * len(others) + 1
    kept: list[int] = []
    seen: set[int] = set()
    for start in (int(group[0]) for group in groups):
        if start not in seen:
            parents = search_from(network, forest.edges.tolist(), start)
            seen.update(parents)
            for node, (parent, edge) in reversed(parents.items()):
                balance[parent] += balance[node]
                kept += [edge] * bool(balance[node])
    return Tree(kept)
