"""All trees of a problem: the sets of edges with no cycle that its own checker accepts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from treemip.lab.polyhedra.sizes import require_listable_trees
from treemip.lab.polyhedra.space import Space
from treemip.lab.polyhedra.vectors import Point, Row, products
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.models.steiner.variant import Variant
from treemip.solvers.core.run import Run

Edges = tuple[int, ...]


class TreeList:
    """An oracle over incidence vectors, which are the rows of a matrix."""

    def __init__(self, matrix: IntArray) -> None:
        self._matrix, self.size = matrix, matrix.shape[1]

    def __len__(self) -> int:
        return len(self._matrix)

    def points(self) -> list[Point]:
        return list(map(tuple, self._matrix.tolist()))

    def sample(self, count: int) -> IntArray:
        """At most so many, evenly spread."""
        return self._matrix[:: len(self) // count + 1]

    def minimum(self, costs: Sequence[int], run: Run) -> Point | None:
        run.stop_if_expired()
        if not len(self._matrix):
            return None
        return tuple(self._matrix[self._values(costs).argmin()].tolist())

    def face(self, equation: Row) -> "TreeList":
        return TreeList(self._matrix[self._values(equation.factors) == equation.side])

    def minimal(self, run: Run) -> "TreeList":
        masks = self._values([1 << place for place in range(self.size)])
        kept, left = [], np.argsort(self._matrix.sum(axis=1), kind="stable")
        while len(left):
            sizes = self._matrix[left].sum(axis=1)
            smallest, left = left[sizes == sizes[0]], left[sizes > sizes[0]]
            kept += smallest.tolist()
            for mask in masks[smallest]:
                run.stop_if_expired()
                left = left[masks[left] & mask != mask]
        return TreeList(self._matrix[sorted(kept)])

    def _values(self, costs: Sequence[int]) -> IntArray:
        return products(self._matrix, costs, largest=1)


def minimal_trees(space: Space, run: Run) -> TreeList:
    """The trees that hold no other. They are the vertices of the dominant."""
    return listed_trees(space, True, run).minimal(run)


def listed_trees(space: Space, pruned: bool, run: Run) -> TreeList:
    """With `pruned`, only the trees that have no needless leaf."""
    require_listable_trees(space)
    problem, network = space.problem, space.network
    roots = _roots(problem) if space.both_ways else []
    # A user's subclass may accept other trees than the variant that it inherits describes.
    if type(problem).__module__.startswith("treemip.") and hasattr(problem, "variant"):
        variant: Variant = problem.variant()
        merged = _mask(variant.merged)
        held = _mask(variant.terminals.tolist()) & ~merged
        no_leaves = ~(_mask(np.flatnonzero(variant.marked).tolist()) | merged) if pruned else 0
        forests = _forests(network, run, held, no_leaves, one_tree=not merged)
        is_plain = problem.is_hub and not network.directed  # then the checker asks no more
        trees = [edges for edges in forests if (edges and is_plain) or _is_accepted(problem, edges)]
    else:
        trees = [edges for edges in _forests(network, run) if _is_accepted(problem, edges)]
        trees = _without_needless_leaves(problem, trees, run) if pruned else trees
    matrix = np.zeros((len(trees), space.size), dtype=np.int64)
    for row, edges in zip(matrix, trees, strict=True):
        run.stop_if_expired()
        row[list(_directions(space, edges, roots) if space.both_ways else edges)] = 1
    return TreeList(matrix)


def _forests(
    network: Network, run: Run, held: int = 0, no_leaves: int = 0, one_tree: bool = False
) -> Iterator[Edges]:
    """The empty forest, and those that meet all nodes of `held` and have no leaf in `no_leaves`.

    Sets of nodes are bit masks. The source of an arborescence is no leaf.
    """
    ends = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    ahead = [_mask(chain.from_iterable(ends[edge:])) for edge in range(len(ends))]
    stack: list[tuple[Edges, int, int, list[int]]] = [((), 0, 0, list(range(network.node_count)))]
    while stack:
        run.stop_if_expired()
        edges, nodes, inner, parts = stack.pop()
        wanting = held & ~nodes | no_leaves & nodes & ~inner  # each of these needs another edge
        if not edges or not (wanting or (one_tree and nodes.bit_count() > len(edges) + 1)):
            yield edges
        for edge in range(edges[-1] + 1 if edges else 0, len(ends)):
            if wanting & ~ahead[edge]:
                break
            tail, head = ends[edge]
            if (kept := parts[tail]) != (merged := parts[head]):
                both = 1 << tail | 1 << head
                joined = [kept if part == merged else part for part in parts]
                grown = 1 << tail if network.directed else nodes & both
                stack.append(((*edges, edge), nodes | both, inner | grown, joined))


def _mask(members: Iterable[int]) -> int:
    return sum(1 << member for member in set(members))


def _is_accepted(problem: GraphProblem, edges: Edges) -> bool:
    return checked_cost(problem, edges) is not None


def checked_cost(problem: GraphProblem, edges: Edges) -> Cost | None:
    """None if the problem's checker rejects the edges."""
    for lone_node in [None] if edges else [None, *range(problem.network.node_count)]:
        with suppress(VerificationError):
            return problem.check(Tree(edges, lone_node)) or 0
    return None


def _without_needless_leaves(problem: GraphProblem, trees: list[Edges], run: Run) -> list[Edges]:
    """Here a leaf is needless if it has no prize, and the tree passes without it."""
    network, accepted, prizes = problem.network, set(trees), problem.arguments().get("prizes")
    prized = [node for node in prizes if prizes[node]] if isinstance(prizes, Mapping) else []
    marked = set(network.node_ids(prized).tolist())
    tails, heads = network.tails.tolist(), network.heads.tolist()

    def is_pruned(edges: Edges) -> bool:
        run.stop_if_expired()
        ends = [end for edge in edges for end in (tails[edge], heads[edge])]
        leaves = (at // 2 for at, v in enumerate(ends) if v not in marked and ends.count(v) == 1)
        return not any(edges[:at] + edges[at + 1 :] in accepted for at in leaves)

    return list(filter(is_pruned, trees))


def _roots(problem: GraphProblem) -> list[int]:
    """Where the formulations start."""
    given, network = problem.arguments(), problem.network
    if given.get("root") is not None:
        return [network.node_id(given["root"])]
    starts = given.get("roots") or list(given.get("terminals") or ())[:1]
    if not starts and not problem.spanning:
        raise InputError("arcs lead away from a root, but the problem has no root and no terminal")
    return list(network.node_ids(starts or network.labels[:1]).tolist())


def _directions(space: Space, edges: Edges, roots: list[int]) -> Iterator[int]:
    network, reached = space.network, list(roots)
    left = {edge: {int(network.tails[edge]), int(network.heads[edge])} for edge in edges}
    for node in reached:
        for edge in [edge for edge, ends in left.items() if node in ends]:
            reached += left.pop(edge) - {node}
            yield space.place(edge, node)
    for edge in left:
        raise InputError(f"{network.edge_name(edge)} has no direction in a tree that no root joins")
