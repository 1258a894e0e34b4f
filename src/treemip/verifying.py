"""Checking a tree from anywhere against a problem."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result
from treemip.models.core.types import Cost


def verify(problem: Problem[Any], tree: Any) -> Cost:
    """Check a tree from anywhere, by code that shares nothing with the solvers.

    Args:
        problem: What the tree is to solve.
        tree: A networkx graph, a Result, or a list of (u, v), (u, v, cost) or (u, v, cost, key).

    Returns:
        Its cost, recomputed from the problem. The tree is valid; it need not be optimal.

    Raises:
        VerificationError: With the first condition that the tree breaks.

    Example:
        >>> import networkx as nx
        >>> import treemip as tm
        >>> tm.verify(tm.SteinerTree(nx.cycle_graph(5), [0, 2]), [(0, 4), (4, 3), (3, 2)])
        3
    """
    if not isinstance(problem, Problem):
        raise InputError(f"verify takes a problem and then a tree, not {type(problem).__name__}")
    return problem.check(as_solution(problem, tree))


def as_solution(problem: Problem[Any], tree: Any) -> Any:
    """A tree in any form that `verify` takes, in the problem's own form; not yet checked."""
    return problem.parse(*listed_parts(problem, tree))


def listed_parts(problem: Problem[Any], tree: Any) -> tuple[Sequence[Sequence[Any]], list[Any]]:
    """Its edges and its nodes, as `parse` takes them."""
    if isinstance(tree, Result):
        if tree.solution is None:
            raise VerificationError(f"the result has no tree; its status is {tree.status.value!r}")
        return tree.edges or [], tree.problem.node_list(tree.solution)
    if hasattr(tree, "is_multigraph"):
        listed = tree.edges(keys=True, data=True) if tree.is_multigraph() else tree.edges(data=True)
        return [_edge(problem, edge) for edge in listed], list(tree)
    if isinstance(tree, str | bytes) or not isinstance(tree, Iterable):
        raise VerificationError(f"expected a networkx graph or a list of edges, not {tree!r}")
    edges = [_edge(problem, edge) for edge in tree]
    return edges, [] if edges else problem.lone_node()


def _stated_cost(problem: Problem[Any], data: Any) -> Any:
    """Only parallel edges need their cost to tell them apart; otherwise it is recomputed."""
    if isinstance(problem, GraphProblem) and problem.priced and problem.network.keys is not None:
        return data.get(problem.network.weight)
    return None


def _edge(problem: Problem[Any], edge: Any) -> Sequence[Any]:
    edge = edge.tolist() if isinstance(edge, np.ndarray) else edge
    if not isinstance(edge, tuple | list) or not 2 <= len(edge) <= 4:
        raise VerificationError(f"{edge!r} is not an edge (u, v)")
    if isinstance(edge[-1], Mapping):  # as networkx's edges(data=True) gives them
        return (*edge[:2], _stated_cost(problem, edge[-1]), *edge[2:-1])
    return edge
