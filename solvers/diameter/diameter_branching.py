"""The branch and bound of section 3 of Achuthan and Caccetta (1992)."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from treemip.models.core.disjoint_sets import DisjointSets
from treemip.models.core.limits import memory_budget
from treemip.models.core.subtree import search_from
from treemip.models.diameter.centres import find_centres
from treemip.models.diameter.problem import BoundedDiameterTree
from treemip.solvers.core.branch_and_bound import NodeQueue
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.diameter.heuristic import first_tree
from treemip.solvers.diameter.sorted_graph import SortedGraph

MAX_BYTES = 2**30  # for the active subproblems; more would take over a second to free


class _Subproblem(NamedTuple):
    """The trees without the `removed` edges and with the `fixed` ones."""

    removed: tuple[int, ...]
    fixed: tuple[int, ...]


def diameter_branching(
    problem: BoundedDiameterTree, run: Run, *, fix_earlier: bool = True
) -> Outcome:
    """An optimal tree, in exponential time.

    A subproblem's bound is its minimum spanning tree. The active subproblem with the least bound
    is split, with one branch for each edge of that tree's longest path, which the branch removes.
    A heuristic gives the first tree, so that there is one if the time runs out.

    Args:
        fix_earlier: Keep the path's earlier edges in each branch, so that no two branches share a
            tree. False branches as the paper does, and meets the same subgraph many times.
    """
    graph = SortedGraph(problem)
    if (tree := graph.minimum_tree_if_feasible()) is not None:
        return Outcome(tree, proven=True, details={"subproblems": 1})
    centres = find_centres(graph.network, graph.diameter, run.expired)
    best: Incumbent[list[int]] = Incumbent(graph.cost, run.reporting(graph.given_cost, graph.tree))
    best.offer(first_tree(graph, centres[0], run).edges.tolist())
    active: NodeQueue[float, _Subproblem] = NodeQueue()
    active.push(graph.cost(graph.spanning_forest), _Subproblem((), ()))
    solved, memory = 1, min(memory_budget(), MAX_BYTES)
    while active and active.bound < best.value:
        least, parent = active.pop()
        run.report(bound=graph.given_cost(least))
        full = len(active) * (400 + 8 * len(parent.removed + parent.fixed)) > memory
        path = _longest_path(graph, _kruskal(graph, parent.removed, parent.fixed))
        for removed, fixed in _branches(parent, path, graph.diameter, fix_earlier):
            if full or run.expired():
                return Outcome(
                    graph.tree(best.solution or []),
                    least + graph.offset,
                    message="too many subproblems are active; use the method 'auto'",
                    details={"subproblems": solved},
                )
            edges, solved = _kruskal(graph, removed, fixed), solved + 1
            if (
                len(edges) < len(graph.spanning_forest)
                or (bound := graph.cost(edges)) >= best.value
            ):
                continue
            if len(_longest_path(graph, edges)) <= graph.diameter:
                best.offer(edges)
            else:
                active.push(bound, _Subproblem(removed, fixed))
    return Outcome(graph.tree(best.solution or []), proven=True, details={"subproblems": solved})


def _branches(
    parent: _Subproblem, path: list[int], diameter: int, fix_earlier: bool
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    fixed = parent.fixed
    # No tree holds D + 1 edges of a path in a row, so later branches would be empty.
    for edge in path[: diameter + 1] if fix_earlier else path:
        if edge not in parent.fixed:
            yield (*parent.removed, edge), fixed
            fixed = (*fixed, edge) if fix_earlier else ()


def _kruskal(graph: SortedGraph, removed: tuple[int, ...], fixed: tuple[int, ...]) -> list[int]:
    """The edges of a subproblem's minimum spanning forest."""
    parts, forest = DisjointSets(graph.network.node_count), []
    for edge in chain(fixed, range(graph.network.edge_count)):
        if edge not in removed and parts.merge(*graph.ends[edge]):
            forest.append(edge)
            if len(forest) == graph.network.node_count - 1:
                break
    return forest


def _longest_path(graph: SortedGraph, tree: list[int]) -> list[int]:
    """The edges of a longest path, in order. The node farthest from any node ends one."""
    start = next(reversed(search_from(graph.network, tree, 0)))
    parents = search_from(graph.network, tree, start)
    node, path = next(reversed(parents)), []
    while node != start:
        node, edge = parents[node]
        path.append(edge)
    return path
