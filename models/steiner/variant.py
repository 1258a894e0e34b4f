"""One form for all the variants, which solvers can narrow down without copying the graph."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from treemip.models.core.costs import total
from treemip.models.core.errors import VerificationError
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import BoolArray, Cost, CostArray, IntArray
from treemip.models.core.verify import check_holds
from treemip.models.steiner.conditions import Conditions
from treemip.models.steiner.verify_conditions import check_conditions


@dataclass(frozen=True, eq=False)
class Variant:
    """Minimise a tree's edge costs, node costs and the prizes that it leaves out.

    Attributes:
        terminals: The nodes that the tree must hold, the root included.
        starts: With no root, the nodes where the tree may start. None: any.
        usable: Which of `network.arcs()` the tree may use, leading away from its start. None: all.
        merged: The problem's nodes that the root stands for, if it has several roots.
        merged_costs: Their node costs, of which the root's is the rounded sum.
    """

    network: Network
    terminals: IntArray
    root: int | None
    conditions: Conditions
    prizes: CostArray | None = None
    starts: IntArray | None = None
    usable: BoolArray | None = None
    merged: tuple[int, ...] = ()
    merged_costs: tuple[Cost, ...] = ()

    @cached_property
    def node_costs(self) -> CostArray:
        return self._or_zeros(self.conditions.node_costs)

    @cached_property
    def prize_values(self) -> CostArray:
        return self._or_zeros(self.prizes)

    def _or_zeros(self, values: CostArray | None) -> CostArray:
        return np.zeros(self.network.node_count, dtype=np.int64) if values is None else values

    @cached_property
    def marked(self) -> BoolArray:
        """The nodes that are of use as leaves: terminals, members of groups, those with a prize."""
        marked: BoolArray = self.prize_values > 0
        marked[np.concatenate([self.terminals, *self.conditions.groups])] = True
        return marked

    @cached_property
    def is_undirected(self) -> bool:
        """Whether each edge may be used both ways, or not at all."""
        usable = self.usable
        return not self.network.directed and (
            usable is None or np.array_equal(usable[::2], usable[1::2])
        )

    @property
    def is_reducible(self) -> bool:
        """Whether a tree may grow along any edge, which reductions count on."""
        conditions = self.conditions
        shaped = conditions.leaves is not None or conditions.max_depth is not None
        return self.is_undirected and not shaped and not conditions.has_limits

    def edges(self) -> IntArray:
        """The usable edges, if `is_undirected`."""
        edges = np.flatnonzero(self.network.tails != self.network.heads)
        return edges if self.usable is None else edges[self.usable[::2]]

    def arcs(self) -> tuple[IntArray, IntArray, IntArray]:
        tails, heads, edges = self.network.arcs()
        if self.usable is None:
            return tails, heads, edges
        return tails[self.usable], heads[self.usable], edges[self.usable]

    def value(self, tree: Tree) -> Cost:
        nodes = tree.nodes(self.network)
        spent = total(self.network.costs[tree.edges]) + total(self.node_costs[nodes])
        return spent + (0 if self.prizes is None else total(np.delete(self.prizes, nodes)))

    def score(self, tree: Tree) -> Cost:
        """The value of a tree over usable arcs, or infinity if it does not meet the conditions."""
        try:
            check_holds(self.network, tree.nodes(self.network), self.terminals, "terminal")
            roots = [] if self.root is None else [self.root]
            check_conditions(self.network, tree, roots, self.conditions)
        except VerificationError:
            return math.inf
        return self.value(tree)

    def best_lone_node(self) -> Tree | None:
        """The best tree with no edge, if there is one."""
        nodes = np.arange(self.network.node_count) if self.starts is None else self.starts
        for needed in (*self.terminals[:2, None], *self.conditions.groups):
            nodes = nodes[np.isin(nodes, needed)]
        for budget in self.conditions.budgets:
            nodes = nodes[budget.on_nodes[nodes] <= budget.limit]
        gains = self.prize_values[nodes] - self.node_costs[nodes]
        return Tree([], nodes[gains.argmax()]) if len(nodes) else None

    def with_terminals(self, nodes: IntArray) -> "Variant":
        fresh = nodes[~np.isin(nodes, self.terminals)]
        return replace(self, terminals=np.concatenate([self.terminals, fresh]))

    def with_group(self, nodes: IntArray) -> "Variant":
        groups = (*self.conditions.groups, nodes)
        return replace(self, conditions=replace(self.conditions, groups=groups))

    def with_arcs(self, usable: BoolArray) -> "Variant":
        return replace(self, usable=usable if self.usable is None else usable & self.usable)

    def rooted_at(self, node: int) -> "Variant":
        return replace(self.with_terminals(np.array([node])), root=node, starts=None)

    def without_nodes(self, nodes: IntArray) -> "Variant":
        """The same for trees that avoid the nodes, none of them a terminal."""
        kept = np.ones(self.network.node_count, dtype=bool)
        kept[nodes] = False
        tails, heads, _ = self.network.arcs()
        starts = np.flatnonzero(kept) if self.starts is None else self.starts[kept[self.starts]]
        return replace(self.with_arcs(kept[tails] & kept[heads]), starts=starts)

    def without_limits(self) -> "Variant":
        """The relaxation that needs no side rows."""
        relaxed = replace(
            self.conditions, max_edges=None, max_degree=None, budgets=(), distances=()
        )
        return replace(self, conditions=relaxed)

    def without_limits_or_depth(self) -> "Variant":
        """The relaxation that needs no layers either."""
        return replace(self, conditions=replace(self.without_limits().conditions, max_depth=None))
