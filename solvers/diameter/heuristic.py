"""A good tree of bounded diameter, without a proof."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from treemip.models.core.types import Cost, IntArray
from treemip.models.diameter.centres import ends_of
from treemip.solvers.core.run import Run
from treemip.solvers.diameter.sorted_graph import SortedGraph

_PRICES_OF_DEPTH = (1, 1 / 4, 1 / 16, 1 / 64, 0)  # in average edges of the tree
_TEMPERATURES = (0.5, 2, 2, 1, 2, 1)  # likewise
_MOVES_PER_COPY = 100
_MOST_WORK = 200_000_000  # links looked at in one annealing, about half a second


@dataclass(frozen=True, eq=False)
class LevelTree:
    """A tree in which each node hangs from its nearest neighbour of a lower level."""

    levels: list[int]
    edges: IntArray
    cost: Cost

    @classmethod
    def of(cls, graph: SortedGraph, levels: list[int]) -> "LevelTree":
        edges = np.unique(graph.native.edges_of(levels))
        return cls(levels, edges, graph.cost(edges))


def first_tree(graph: SortedGraph, centre: int, run: Run) -> LevelTree:
    """A good tree, starting from a centre that has a tree."""
    grown = _grown(graph, centre, run)
    assert grown is not None
    return annealed(graph, grown, run)


def restarted(graph: SortedGraph, best: LevelTree, centres: IntArray, run: Run) -> LevelTree:
    """The best of a tree and of those found from each of the centres, which annealing may miss."""
    for centre in centres.tolist():
        if not run.expired() and (grown := _grown(graph, centre, run)):
            seeded = replace(run, seed=run.seed + centre * len(_TEMPERATURES), listener=None)
            best = min(best, annealed(graph, grown, seeded), key=_cost)
    return best


def annealed(graph: SortedGraph, best: LevelTree, run: Run, effort: int = 1) -> LevelTree:
    """The best tree of several runs of simulated annealing. The work done depends on no clock."""
    network, bound = graph.network, graph.cost(graph.spanning_forest)
    per_sweep = 2 * network.edge_count + 20 * network.node_count
    work = effort * min(_MOVES_PER_COPY * graph.depth * per_sweep, _MOST_WORK)
    for attempt, factor in enumerate(_TEMPERATURES):
        run.report(graph.given_cost(best.cost), None, partial(graph.tree, best.edges))
        if run.expired() or best.cost <= bound:
            break
        temperature = factor * best.cost / len(best.edges)
        share = work if attempt else work // 8  # a short run first, in case time is short too
        levels = graph.native.anneal(
            best.levels, graph.depth, temperature, share, run.seed + attempt, run.expired
        )
        best = min(best, LevelTree.of(graph, levels), key=_cost)
    return best


def _grown(graph: SortedGraph, centre: int, run: Run) -> LevelTree | None:
    """The best of Prim's trees around the centre at falling prices of depth, if it has a tree."""
    (ends,) = ends_of(graph.network, graph.diameter, np.array([centre])).tolist()
    breadth_first = 2 * float(graph.network.costs[-1]) or 1.0
    if not (levels := graph.native.grow(ends, graph.depth, breadth_first)):
        return None
    best = LevelTree.of(graph, levels)
    for price in _PRICES_OF_DEPTH:
        if run.expired():
            break
        if levels := graph.native.grow(ends, graph.depth, price * best.cost / len(best.edges)):
            best = min(best, LevelTree.of(graph, levels), key=_cost)
    return best


def _cost(tree: LevelTree) -> Cost:
    return tree.cost
