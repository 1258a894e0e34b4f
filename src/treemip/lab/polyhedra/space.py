"""The coordinates of a polyhedron: a graph's edges or arcs, named by the user's labels."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from treemip.lab.relaxation.point import Edge
from treemip.models.core.costs import Exact, plainest, rational
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem


class Space:
    """A coordinate for each edge; or, if `both_ways`, one for each direction of each edge."""

    def __init__(self, problem: Problem[Any], arcs: bool = False) -> None:
        if not isinstance(problem, GraphProblem):
            kind = type(problem).__name__
            raise InputError(f"expected a problem on a graph, such as tm.SteinerTree, not {kind}")
        self.problem, self.network = problem, problem.network
        self.both_ways = arcs and not self.network.directed
        self.size = self.network.edge_count * (1 + self.both_ways)
        self.noun = "arc" if arcs or self.network.directed else "edge"

    def place(self, edge: int, tail: int) -> int:
        """The coordinate of an edge that is taken from the node `tail`."""
        return 2 * edge + int(tail != self.network.tails[edge]) if self.both_ways else edge

    def names(self) -> list[Edge]:
        edges = list(map(self.network.edge_label, range(self.network.edge_count)))
        if not self.both_ways:
            return edges
        return [arc for u, v, *key in edges for arc in ((u, v, *key), (v, u, *key))]

    def named(self, vector: Sequence[Exact]) -> dict[Edge, Exact]:
        """The nonzero values."""
        return {name: value for name, value in zip(self.names(), vector, strict=True) if value}

    def vector(self, values: Mapping[Any, Any]) -> tuple[Exact, ...]:
        """What is not named is 0."""
        found: dict[int, Exact] = {}
        for name, value in values.items():
            if (place := self._place_of(name)) in found:
                raise InputError(
                    f"the edge {name!r} is named both ways; for directions, give arcs=True"
                )
            found[place] = exact_number(value, f"the value of {name!r}")
        return tuple(found.get(place, 0) for place in range(self.size))

    def _place_of(self, name: Any) -> int:
        network = self.network
        require_edge_name(name)
        tail, head = (network.node_id(end, "end") for end in name[:2])
        edges = network.edges_between(tail, head)
        if len(name) == 3:
            edges = [edge for edge in edges if network.edge_label(edge)[2:] == name[2:]]
        if not edges:
            raise InputError(f"the graph has no {self.noun} {name!r}")
        if len(edges) > 1:
            raise InputError(f"several edges join {name[0]!r} and {name[1]!r}; add the key")
        return self.place(edges[0], tail)


def require_edge_name(name: Any) -> None:
    if not (isinstance(name, tuple) and len(name) in (2, 3)):
        raise InputError(f"{name!r} is not an edge (u, v) or (u, v, key)")


def exact_number(value: Any, what: str) -> Exact:
    """A float counts as the decimal that it prints as."""
    if isinstance(value, np.floating):  # a float32 would gain digits as a float
        value = Decimal(str(value))
    if isinstance(value, Decimal) and value.is_finite():
        return plainest(Fraction(value))
    if isinstance(value, Rational) or (isinstance(value, Real) and math.isfinite(value)):
        return rational(value)
    raise InputError(f"{what} must be a finite number, not {value!r}")
