"""A tree from elsewhere, matched to a problem that it may not fit."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from typing import Any

import numpy as np

from treemip.models.core.costs import same_cost
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result, result_of
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, Label
from treemip.models.core.verify import Breach, indexed
from treemip.models.core.views.edge_table import named_costs, named_ends
from treemip.verifying import listed_parts

_SAME_LENGTH = 1e-4  # relatively; the pieces of a street on the globe do not quite add up


@dataclass(frozen=True, eq=False)
class Design:
    """What the problem has of a tree's parts.

    Attributes:
        solution: Those parts in the problem's own form, not yet checked. None if they have none.
        faults: Why some parts are left out.
        listed: The edges as they were given, if the problem is on points.
    """

    solution: Any
    faults: list[Breach] = field(default_factory=list)
    listed: Sequence[Sequence[Any]] = ()


def matched(problem: Problem[Any], tree: Any, role: str) -> Design:
    """The costs that come with the edges only tell parallel ones apart."""
    tree = result_of(tree)
    if isinstance(tree, Result) and tree.solution is None:
        return Design(None, [Breach.of(f"the result has no tree; its status is {tree.status}")])
    if isinstance(tree, Result) and tree.problem is problem:
        return Design(tree.solution)
    if isinstance(tree, Result) and _has_same_ids(tree.problem, problem):
        return Design(_without_root(tree.solution))
    try:
        listed = _rows(problem, tree) if hasattr(tree, "columns") else tree
        edges, nodes = listed_parts(problem, listed)
    except VerificationError as error:
        raise InputError(f"{role} is not a tree: {error}") from None
    if isinstance(problem, GraphProblem):
        old = tree.problem if isinstance(tree, Result) else None
        network = old.network if isinstance(old, GraphProblem) else None
        if old is None and _ends_in_keys(problem, edges):
            edges = [(u, v, None, key) for u, v, key in edges]
        return _on_graph(problem, edges, nodes, network)
    try:
        return Design(problem.parse([edge[:2] for edge in edges], nodes), listed=edges)
    except VerificationError as error:
        return Design(None, [Breach.of(error)], edges)


def _on_graph(
    problem: GraphProblem, edges: Sequence[Sequence[Any]], nodes: list[Label], old: Network | None
) -> Design:
    """`old` is the network that the edges come from, if that is known."""
    network, ids, missing = problem.network, [], []
    cuts = cache(lambda: old and _Cuts(old, network))
    for edge in edges:
        found = _edge_id(problem, *edge)
        is_same = found is not None and (not old or network.costs[found] == edge[2])
        if not is_same and (finder := cuts()) and (pieces := finder.pieces(*edge[:3])):
            ids += pieces
        elif found is None:
            missing.append((*edge[:2], *(key for key in edge[3:] if key is not None)))
        else:
            ids.append(found)
    faults = [
        Breach(indexed("no_edge", *edge), 1, f"the graph has no edge {edge!r}") for edge in missing
    ]
    return Design(Tree(ids) if ids else _lone_node(problem, nodes), faults)


def _ends_in_keys(problem: GraphProblem, edges: Sequence[Sequence[Any]]) -> bool:
    """Whether they are (u, v, key), as a multigraph lists them, and cannot be (u, v, cost)."""
    network = problem.network
    if network.keys is None or any(len(edge) != 3 for edge in edges):
        return False
    known = [(edge, found) for edge in edges if (found := _edge_id(problem, *edge)) is not None]
    are_costs = all(_has_cost(network, found, edge[2]) for edge, found in known)
    return not are_costs and all(
        _edge_id(problem, u, v, None, key) is not None for (u, v, key), _ in known
    )


def _has_cost(network: Network, edge: int, cost: Any) -> bool:
    return isinstance(cost, Real) and same_cost(network.costs[edge].item(), float(cost))


def _has_same_ids(old: Problem[Any], new: Problem[Any]) -> bool:
    if not (isinstance(old, GraphProblem) and isinstance(new, GraphProblem)):
        return False
    one, other = old.network, new.network
    return one is other or (
        one.directed == other.directed
        and np.array_equal(one.tails, other.tails)
        and np.array_equal(one.heads, other.heads)
        and list(one.labels) == list(other.labels)
    )


def _without_root(tree: Tree) -> Tree:
    """Of several roots, the one that it names may have no edge, and be no root of this problem."""
    return Tree(tree.edges) if len(tree.edges) else tree


def _lone_node(problem: GraphProblem, nodes: Sequence[Label]) -> Tree:
    for label in nodes:
        with suppress(InputError):
            return Tree([], problem.network.node_id(label))
    return Tree([])


def _edge_id(
    problem: GraphProblem, tail: Label, head: Label, cost: Any = None, key: Label = None
) -> int | None:
    network: Network = problem.network
    try:
        found = network.edges_between(network.node_id(tail), network.node_id(head))
    except InputError:
        return None
    if key is not None and network.keys is not None:
        found = [edge for edge in found if network.keys[edge] == key]
    if len(found) > 1:
        found = [edge for edge in found if _has_cost(network, edge, cost)] or found
    return (max if problem.maximize else min)(found, key=network.costs.__getitem__, default=None)


class _Cuts:
    """Finds the pieces of an edge that new nodes have cut, as a new customer cuts a street."""

    def __init__(self, old: Network, new: Network) -> None:
        self._known, self._costs = set(old.labels), new.costs
        self._leaving: dict[Label, list[tuple[Label, int]]] = defaultdict(list)
        is_new = np.array([label not in self._known for label in new.labels], dtype=bool)
        tails, heads, ids = new.arcs()
        for arc in np.flatnonzero(is_new[tails] | is_new[heads]).tolist():
            self._leaving[new.labels[tails[arc]]].append((new.labels[heads[arc]], int(ids[arc])))

    def pieces(self, tail: Label, head: Label, cost: Cost) -> list[int]:
        paths: dict[Label, list[int]] = {tail: []}
        for node in (queue := [tail]):
            for other, edge in self._leaving.get(node, ()):
                path = [*paths[node], edge]
                if other == head and same_cost(self._costs[path].sum(), cost, _SAME_LENGTH):
                    return path
                if other not in self._known and other not in paths:
                    paths[other] = path
                    queue.append(other)
        return []


def _rows(problem: Problem[Any], frame: Any) -> Iterable[Sequence[Any]]:
    """The edges of a data frame, whose ends are named as usual or come first."""
    names = list(frame.columns)
    ends = named_ends(names) or names[:2]
    if len(ends) < 2:
        raise VerificationError("a table of edges needs two columns, such as parent and child")
    columns = [list(frame[name]) for name in ends]
    for name in (named_costs(problem, names), "key"):
        cells = list(frame[name]) if name in names else [None] * len(columns[0])
        # A row that was added by hand may lack these.
        columns.append([None if str(cell) in ("nan", "<NA>") else cell for cell in cells])
    return list(zip(*columns, strict=True))
