"""A statement as arrays of arcs from one root, with costs on the certificate's scale."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from treemip.models.core.certificate.checker import Statement
from treemip.models.core.network import Network
from treemip.models.core.types import BoolArray, CostArray, IntArray

_BOUND_BITS = 48  # floats then add the duals exactly
_SMALL_DENOMINATORS = 720720  # divisible by 1 to 16, so that most duals are not rounded at all


@dataclass(frozen=True)
class Goal:
    """A proof must reach `bound`, in units of 1 / `scale`."""

    scale: Fraction
    bound: int

    @classmethod
    def above(cls, value: Fraction, *, coarse: bool) -> "Goal":
        """To prove more than the value. A `coarse` scale gives shorter numbers."""
        room = _BOUND_BITS - math.frexp(value or 1)[1]
        spare = room - _SMALL_DENOMINATORS.bit_length()
        scale = Fraction(_SMALL_DENOMINATORS) if coarse and spare >= 0 else Fraction(2) ** room
        return cls(scale, math.floor(value * scale) + 1)

    @property
    def ceiling(self) -> int:
        """A cost at which an arc is useless by far, so that dearer ones can be given it too."""
        return min(max(4 * self.bound, self.scale.numerator), 2**52)


@dataclass(frozen=True, eq=False)
class Arcs:
    """The arcs that a case allows, in the order of their heads.

    `ids` are the checker's numbers for them. `sinks` are the terminals but the root, and `needed`
    has those and the other nodes that the case requires.
    """

    statement: Statement
    root: int
    ids: IntArray
    tails: IntArray
    heads: IntArray
    costs: IntArray
    sinks: IntArray
    needed: IntArray

    @classmethod
    def of(cls, statement: Statement, network: Network, goal: Goal) -> "Arcs":
        """The statement's network, with the arcs that enter the root until `rooted_at`."""
        tails, heads, costs = network.tails, network.heads, _scaled(network.costs, goal)
        if not statement.directed:
            tails, heads, costs = (
                np.append(tails, heads),
                np.append(heads, tails),
                np.tile(costs, 2),
            )
        ids = np.argsort(heads, kind="stable")
        ids = ids[tails[ids] != heads[ids]]
        root, terminals = statement.terminals[0], np.unique(statement.terminals)
        return cls(statement, root, ids, tails[ids], heads[ids], costs[ids], terminals, terminals)

    def rooted_at(self, root: int) -> "Arcs":
        sinks = self.sinks[self.sinks != root]
        return replace(self.narrowed(self.heads != root), root=root, sinks=sinks, needed=sinks)

    def narrowed(self, kept: BoolArray | IntArray, needed: IntArray | None = None) -> "Arcs":
        columns = self.ids[kept], self.tails[kept], self.heads[kept], self.costs[kept]
        needed = self.needed if needed is None else np.append(self.needed, needed)
        return Arcs(self.statement, self.root, *columns, self.sinks, needed)

    def split(self, kind: str, index: int) -> tuple["Arcs", "Arcs"]:
        """The cases without and with a node or an arc, just as the checker reads them."""
        if kind == "node":
            away = (self.tails != index) & (self.heads != index)
            return self.narrowed(away), replace(self, needed=np.append(self.needed, index))
        chosen = self.ids == index
        head = self.heads[chosen]
        return self.narrowed(~chosen), self.narrowed(chosen | (self.heads != head), head)

    @property
    def node_count(self) -> int:
        return self.statement.node_count

    @cached_property
    def edges(self) -> IntArray:
        return self.ids % len(self.statement.edges)


def _scaled(costs: CostArray, goal: Goal) -> IntArray:
    """Rounded down. The scale is a power of 2, unless the costs are whole."""
    above, below, ceiling = goal.scale.numerator, goal.scale.denominator, goal.ceiling
    if costs.dtype.kind == "f" and (above * below).bit_count() == 1:  # ldexp then is exact
        with np.errstate(over="ignore"):
            scaled = np.ldexp(costs, above.bit_length() - below.bit_length())
        return np.minimum(scaled, ceiling).astype(np.int64)
    whole = np.minimum(costs, min(ceiling * below // above + 1, 2**62)).astype(np.int64)
    capped: IntArray = np.minimum(whole * above // below, ceiling)
    return capped
