"""A graph as immutable arrays over integer ids, plus what is needed to give it back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from treemip.models.core.costs import cost_array
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.containers import BOOLEANS, listed_nodes
from treemip.models.core.limits import MAX_NODES, require_at_most
from treemip.models.core.types import CostArray, IntArray, Label
from treemip.models.core.wording import counted

Attributes = Mapping[Any, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An immutable graph as arrays. A problem takes one in place of a networkx graph.

    Make one with `from_arrays`, which checks its input. Loops and parallel edges are allowed.

    Args:
        labels: The name of each node id.
        tails: For each edge, the id of the node that it leaves.
        heads: For each edge, the id of the node that it enters.
        costs: For each edge, a finite number. Integers stay exact.
        directed: Whether the edges are arcs.
        weight: The edge attribute that holds the costs in a networkx graph.
        given_keys: Each edge's key, if it came from a multigraph.
        edge_data: Each edge's attributes.
        node_data: Each node's attributes.
        graph_data: The graph's attributes.
        column_names: What the table that it came from calls the tails, heads and costs.
        coordinates: A row for each node, if its file places it. Like the names of the columns,
            they serve pictures and saved trees, and are not stored.
        account: What the table or graph that it came from was taken for. It is not stored.

    Example:
        >>> import treemip as tm
        >>> network = tm.Network.from_arrays([0, 1, 0], [1, 2, 2], [1, 1, 5])
        >>> tm.solve(tm.SteinerTree(network, [0, 2])).cost
        2
    """

    labels: Sequence[Label]
    tails: IntArray
    heads: IntArray
    costs: CostArray
    directed: bool
    weight: str = "weight"
    given_keys: Sequence[Label] | None = None
    edge_data: Sequence[Attributes] | None = None
    node_data: Sequence[Attributes] | None = None
    graph_data: Attributes = field(default_factory=dict)
    column_names: tuple[str, str, str] | None = None
    coordinates: CostArray | None = None
    account: Account | None = None

    @classmethod
    def from_arrays(
        cls,
        tails: Any,
        heads: Any,
        costs: Any,
        *,
        directed: bool = False,
        node_count: int | None = None,
        labels: Sequence[Label] | None = None,
    ) -> "Network":
        """A network over the ids 0, 1, ...

        Args:
            tails: For each edge, the id of the node that it leaves.
            heads: For each edge, the id of the node that it enters.
            costs: For each edge, a finite number. Integers stay exact.
            directed: Whether the edges are arcs.
            node_count: The number of nodes. By default, one more than the largest id.
            labels: A different name for each id.

        Returns:
            The network, with checked and read-only copies of the arrays.

        Raises:
            InputError: If the lengths differ, an id is out of range, or a cost is not finite.

        Example:
            >>> import treemip as tm
            >>> tm.Network.from_arrays([0, 1], [1, 2], [3, 4], directed=True, labels="abc")
            Network(3 nodes, 2 arcs)
        """
        if not len(tails) == len(heads) == len(costs):
            raise InputError(
                f"{len(tails)} tails, {len(heads)} heads and {len(costs)} costs: give one per edge"
            )
        tails, heads = id_array(tails, "tails"), id_array(heads, "heads")
        if labels is None:
            if node_count is None:
                node_count = int(max(tails.max(initial=-1), heads.max(initial=-1))) + 1
            require_at_most(node_count, MAX_NODES, "nodes", "number them from 0 without gaps")
            labels = range(node_count)
        elif not isinstance(labels, range):
            labels = tuple(labels)
            if len(set(labels)) < len(labels):
                raise InputError("two nodes have the same label")
        for ends in (tails, heads):
            for edge in np.flatnonzero((ends < 0) | (ends >= len(labels)))[:1]:
                raise InputError(
                    f"edge {edge} ends at {ends[edge]}, outside the ids 0 to {len(labels) - 1}"
                )
        unpriced = cls(labels, tails, heads, tails, directed)
        return cls(labels, tails, heads, cost_array(costs, unpriced.edge_name), directed)

    def __repr__(self) -> str:
        return f"Network({self.summary()})"

    def summary(self) -> str:
        edges = counted(self.edge_count, "arc" if self.directed else "edge")
        return f"{counted(self.node_count, 'node')}, {edges}"

    @property
    def node_count(self) -> int:
        return len(self.labels)

    @property
    def edge_count(self) -> int:
        return len(self.tails)

    @property
    def integral(self) -> bool:
        """Whether every cost is an integer."""
        return bool(self.costs.dtype.kind == "i")

    @cached_property
    def keys(self) -> Sequence[Label] | None:
        """Each edge's multigraph key, or None in a simple graph."""
        if self.given_keys is not None:
            return self.given_keys
        pairs = self._pair_codes(self.tails, self.heads)
        order = np.argsort(pairs, kind="stable")
        ranks = np.arange(self.edge_count) - np.searchsorted(pairs[order], pairs[order])
        return ranks[np.argsort(order)].tolist() if ranks.any() else None

    def node_id(self, label: Label, role: str = "node") -> int:
        """The id of a label. `role` says in an error what the label was given as."""
        try:
            if isinstance(self.labels, range) and isinstance(label, Integral):
                node = self.labels.index(int(label))
            else:
                node = self._ids[label]
            if isinstance(label, BOOLEANS) and not isinstance(self.labels[node], BOOLEANS):
                raise KeyError  # Python takes True for 1
            return node
        except (KeyError, TypeError, ValueError):
            raise InputError(f"the {role} {label!r} is not a node of the graph") from None

    def node_ids(self, labels: Iterable[Label], role: str = "node") -> IntArray:
        """The ids of the labels, without repeats, in an order that no hash seed changes."""
        listed = listed_nodes(labels, self.labels, role)
        own = self.labels
        if isinstance(own, range) and all(type(label) is int and label in own for label in listed):
            ids = list(dict.fromkeys(map(own.index, listed)))
        else:
            ids = list(dict.fromkeys(self.node_id(label, role) for label in listed))
        return id_array(sorted(ids) if isinstance(labels, set | frozenset) else ids, role)

    def edges_between(self, tail: int, head: int) -> list[int]:
        """The ids of the edges from one node id to another, either way if undirected."""
        order, pairs = self._edges_by_pair
        code = self._pair_codes(tail, head)
        return list(order[pairs.searchsorted(code) : pairs.searchsorted(code, "right")].tolist())

    def edge_label(self, edge: int) -> tuple[Label, ...]:
        """(u, v), or (u, v, key) in a multigraph."""
        ends = self.labels[self.tails[edge]], self.labels[self.heads[edge]]
        return ends if self.keys is None else (*ends, self.keys[edge])

    def edge_name(self, edge: int) -> str:
        tail, head = self.labels[self.tails[edge]], self.labels[self.heads[edge]]
        return f"the {'arc' if self.directed else 'edge'} ({tail!r}, {head!r})"

    def require_nonnegative(self) -> None:
        for edge in np.flatnonzero(self.costs < 0)[:1]:
            raise InputError(
                f"{self.edge_name(int(edge))} has the negative cost {self.costs[edge]}; "
                "only spanning problems accept those"
            )

    def arcs(self) -> tuple[IntArray, IntArray, IntArray]:
        """Tails, heads and edge ids of the arcs: no loops, and an undirected edge both ways."""
        edges = np.flatnonzero(self.tails != self.heads)
        tails, heads = self.tails[edges], self.heads[edges]
        if self.directed:
            return tails, heads, edges
        both_ways = np.column_stack([tails, heads])
        return both_ways.ravel(), both_ways[:, ::-1].ravel(), edges.repeat(2)

    @cached_property
    def _ids(self) -> dict[Label, int]:
        return {label: node for node, label in enumerate(self.labels)}

    @cached_property
    def _edges_by_pair(self) -> tuple[IntArray, IntArray]:
        pairs = self._pair_codes(self.tails, self.heads)
        order = np.argsort(pairs, kind="stable")
        return order, pairs[order]

    def _pair_codes(self, tails: Any, heads: Any) -> Any:
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return tails * self.node_count + heads


def id_array(values: Any, what: str = "ids") -> IntArray:
    """A read-only int64 copy."""
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"the {what} must be a flat sequence of integer node ids")
    array = array.astype(np.int64)
    array.flags.writeable = False
    return array
