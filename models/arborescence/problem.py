"""The spanning arborescence problem of Bock (1971)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from treemip.models.arborescence.certificate import dual_bound
from treemip.models.arborescence.matrix import network_of_matrix
from treemip.models.arborescence.span import Span
from treemip.models.core import verify
from treemip.models.core.convert import as_network
from treemip.models.core.costs import total
from treemip.models.core.distances.arguments import GivenDistance, as_given, read_distance_limits
from treemip.models.core.distances.verify import check_distances
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.inputs.frames import lists_edges
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.network import Network
from treemip.models.core.sampling import Sampling
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, Json, Label
from treemip.models.steiner.conditions import Conditions, read_degrees
from treemip.models.steiner.node_values import NodeValues, by_label
from treemip.models.steiner.restate import Layering
from treemip.models.steiner.verify_conditions import check_conditions

_LIMITS = ("max_degree", "max_distance")


class SpanningArborescence(GraphProblem):
    """Find the cheapest set of arcs that gives one path from the root to every other node.

    Costs may be negative. In an undirected graph this is the minimum spanning tree.

    Args:
        graph: A networkx graph, or a square matrix whose entry [i][j] is the cost of the arc from
            i to j. In a matrix, inf or None means no arc and the diagonal is ignored. In a scipy
            sparse matrix the stored entries are the arcs. It is copied and never changed.
        root: The node where the tree starts. None: the best one.
        weight: The edge attribute that holds the costs. None: each edge costs 1.
        maximize: Find the dearest tree instead.
        reachable_only: Span just the nodes that the root reaches, Bock's alternative goal.
        max_degree: The most tree arcs at a node, in and out together: one number, or values by
            node. No arc enters the root, so {root: 1} gives it one child.
        max_distance: The longest path from the root to any node, by the costs; or a dict of
            such limits by edge attribute.
        name: What it is called in files, tables and plots.

    Raises:
        InputError: If the matrix is not square, a cost is no number, or the root is not a node.

    Example:
        >>> import treemip as tm
        >>> result = tm.solve(tm.SpanningArborescence([[0, 1, 9], [9, 0, 2], [9, 9, 0]]))
        >>> result.cost, result.root, result.edges
        (3, 0, [(0, 1, 1), (1, 2, 2)])
    """

    kind = "arborescence"
    spanning = True
    implied_by = ("maximize", "reachable_only")
    sampling = Sampling(
        {"reachable_only": lambda draw: True},
        directed=True,
        on_request=("max_degree", "max_distance"),
    )

    def __init__(
        self,
        graph: Any,
        root: Label | None = None,
        weight: str | None = "weight",
        *,
        maximize: bool = False,
        reachable_only: bool = False,
        max_degree: int | NodeValues | None = None,
        max_distance: GivenDistance | None = None,
        name: str = "",
    ) -> None:
        if isinstance(graph, Network) or hasattr(graph, "is_directed") or lists_edges(graph):
            self.network = as_network(graph, weight)
        else:
            self.network = network_of_matrix(
                graph, Reading("the matrix"), no_arc_below=bool(maximize)
            )
        if reachable_only and root is None:
            raise InputError("reachable_only spans the nodes that the root reaches; give a root")
        self.root_id = None if root is None else self.network.node_id(root, "root")
        self.reachable_only = bool(reachable_only)
        self.degree_limits = None if max_degree is None else read_degrees(self.network, max_degree)
        self.distances = read_distance_limits(self.network, max_distance, rooted=root is not None)
        self._maximize = bool(maximize)
        self.name = name

    @classmethod
    def from_arrays(
        cls,
        tails: Any,
        heads: Any,
        costs: Any,
        root: Label | None = None,
        *,
        node_count: int | None = None,
        labels: Sequence[Label] | None = None,
        maximize: bool = False,
        reachable_only: bool = False,
        max_degree: int | NodeValues | None = None,
        max_distance: Cost | None = None,
        name: str = "",
    ) -> Self:
        """The problem on arcs given as arrays, with nodes numbered from 0 and no networkx graph.

        Args:
            tails: For each arc, the id of the node that it leaves.
            heads: For each arc, the id of the node that it enters.
            costs: For each arc, a finite number. Integers stay exact.
            root: The node where the tree starts: a label, if there are `labels`.
            node_count: The number of nodes. By default, one more than the largest id.
            labels: A different name for each id.
            maximize: Find the dearest tree instead.
            reachable_only: Span just the nodes that the root reaches.
            max_degree: The most tree arcs at a node, as in the constructor.
            max_distance: The longest path from the root to any node, by the costs.
            name: What it is called in files, tables and plots.

        Returns:
            The problem, with its own copy of the arrays.

        Example:
            >>> import treemip as tm
            >>> problem = tm.SpanningArborescence.from_arrays([0, 0, 1], [1, 2, 2], [4, 7, 1], 0)
            >>> tm.solve(problem).cost
            5
        """
        network = Network.from_arrays(
            tails, heads, costs, directed=True, node_count=node_count, labels=labels
        )
        return cls(
            network,
            root,
            maximize=maximize,
            reachable_only=reachable_only,
            max_degree=max_degree,
            max_distance=max_distance,
            name=name,
        )

    @property
    def maximize(self) -> bool:
        return self._maximize

    @property
    def root(self) -> Label | None:
        return None if self.root_id is None else self.network.labels[self.root_id]

    @property
    def max_degree(self) -> int | dict[Label, Cost] | None:
        """The limits by node, or one number if all nodes have the same."""
        limits, count = self.degree_limits, self.network.node_count
        if limits is None:
            return None
        return (
            int(limits[0]) if len(np.unique(limits)) == 1 else by_label(self.network, limits, count)
        )

    @property
    def max_distance(self) -> GivenDistance | None:
        given: GivenDistance | None = as_given(self.distances)
        return given

    @property
    def limits(self) -> list[str]:
        """The names of those that are set."""
        return ["max_degree"] * (self.degree_limits is not None) + ["max_distance"] * bool(
            self.distances
        )

    @property
    def file_version(self) -> int:
        return 3 if self.distances else 1

    def summary(self) -> str:
        return ", ".join([super().summary(), *self.limits])

    @cached_property
    def span(self) -> Span:
        """The problem as the methods see it: minimise, over arcs, and span every node."""
        span = Span.of(self.network, self.root_id, self.maximize, self.reachable_only)
        return replace(span, max_degree=self.degree_limits, distances=self.distances)

    def to_steiner(self, layering: Layering = Layering.BY_DEPTH) -> Transformation:
        return self.span.to_steiner(layering)

    def check(self, solution: Tree) -> Cost:
        network = self.network
        held = np.zeros(network.node_count, dtype=bool)
        held[verify.check_tree(network, solution)] = True
        if self.root_id is not None:
            if not held[self.root_id]:
                raise VerificationError(f"the tree misses the root {self.root!r}")
            if network.directed and self.root_id in network.heads[solution.edges]:
                raise VerificationError(f"an arc enters the root {self.root!r}")
        if self.reachable_only:
            tails, heads, _ = network.arcs()
            missed = heads[held[tails] & ~held[heads]]
        else:
            missed = np.flatnonzero(~held)
        if len(missed):
            raise VerificationError(f"the tree misses the node {network.labels[missed[0]]!r}")
        if self.degree_limits is not None:
            check_conditions(network, solution, (), Conditions(max_degree=self.degree_limits))
        if self.root_id is not None:
            check_distances(network, solution.edges, [self.root_id], self.distances)
        return total(network.costs[solution.edges])

    def to_data(self) -> Json:
        """Without limits, the data and so the fingerprint are those of the first release."""
        data = super().to_data()
        return {
            name: value for name, value in data.items() if name not in _LIMITS or value is not None
        }

    @classmethod
    def from_data(cls, data: Json) -> Self:
        return super().from_data({**dict.fromkeys(_LIMITS), **data})

    def certified_bound(self, certificate: Mapping[str, Any]) -> Cost:
        if isinstance(certificate, Mapping) and "format" in certificate:
            return super().certified_bound(certificate)
        return self.span.sign * dual_bound(self.span, certificate)

    def describe(self, solution: Tree) -> dict[str, Any]:
        network = self.network
        if self.root_id is not None or not network.directed or not network.node_count:
            return {"root": self.root}
        parents = np.bincount(network.heads[solution.edges], minlength=network.node_count)
        return {"root": network.labels[int(parents.argmin())]}
