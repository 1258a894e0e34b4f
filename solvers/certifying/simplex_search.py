"""Branch and cut by the simplex method: slow on large graphs, but precise, and it knows limits."""

from collections.abc import Iterator

import numpy as np

from treemip.models.core.types import FloatArray, IntArray
from treemip.solvers.certifying.arcs import Goal
from treemip.solvers.certifying.bounds import Bound
from treemip.solvers.certifying.cut_lp import CutLp
from treemip.solvers.certifying.steps import Branch, Leaf
from treemip.solvers.core.branch_and_bound import has_stalled

_WHOLE = 1e-6
_STALL_ROUNDS = 8  # branch if so many rounds of cuts have closed less than
_STALL_SHARE = 0.05  # this share of the gap

Case = tuple[tuple[int, bool], ...]  # columns, and whether the trees hold them


class NoProof(Exception):
    """The LP cannot reach the goal. `arcs` are the ids of a cheaper tree, if that is why."""

    def __init__(self, arcs: IntArray | None = None) -> None:
        self.arcs = arcs


def simplex_search(start: Bound) -> Iterator[Branch | Leaf]:
    """The steps in preorder. Raises NoProof or Stopped."""
    lp, arcs = CutLp(start), start.task.arcs
    open_cases: list[Case] = [()]
    while open_cases:
        case = open_cases.pop()
        outcome = _bound(lp, start.task.goal, *_bounds(lp, case))
        if isinstance(outcome, Leaf):
            yield outcome
            continue
        node = outcome - lp.arc_count
        yield Branch("node", node) if node >= 0 else Branch("arc", int(arcs.ids[outcome]))
        open_cases += [(*case, (outcome, True)), (*case, (outcome, False))]


def _bounds(lp: CutLp, case: Case) -> tuple[FloatArray, FloatArray]:
    """The columns' bounds, just as the checker reads the case."""
    arcs, count = lp.arcs, lp.arc_count
    lower, upper = np.zeros(count + arcs.node_count), np.ones(count + arcs.node_count)
    lower[count + arcs.needed] = 1
    for column, held in case:
        if column < count and held:
            head = arcs.heads[column]
            upper[:count][(arcs.heads == head) & (np.arange(count) != column)] = 0
            lower[count + head] = 1
        else:
            lower[column] = upper[column] = held
    upper[:count] *= upper[count + arcs.tails] * upper[count + arcs.heads]
    return lower, upper


def _bound(lp: CutLp, goal: Goal, lower: FloatArray, upper: FloatArray) -> Leaf | int:
    """A leaf that closes the case, or else a column to branch on."""
    bounds: list[float] = []
    while True:
        point, duals = lp.solve(lower, upper)
        value, held_value, wanted = lp.price(duals, lower, upper)
        if value >= goal.bound:
            return lp.leaf(duals)
        if point is None:
            wanted = wanted if len(wanted) else lp.missing_arcs()
            if not len(wanted):
                raise NoProof
        if point is None or held_value >= goal.bound:
            lp.add_arcs(wanted)
            continue
        bounds.append(held_value)
        column = _most_fractional(lp, point)
        if column is not None and has_stalled(bounds, _STALL_ROUNDS, _STALL_SHARE, goal.bound):
            return column
        if not lp.separate(point, upper):
            if column is None:
                raise NoProof(lp.arcs.ids[point[: lp.arc_count] > 0.5])
            return column
        lp.add_arcs(wanted)


def _most_fractional(lp: CutLp, point: FloatArray) -> int | None:
    """A node if there is one, as it decides many arcs; and of those, one with dear arcs."""
    arcs, count = lp.arcs, lp.arc_count
    doubt = np.minimum(point, 1 - point)
    if doubt[count:].max() > _WHOLE:
        spent = (arcs.costs + 1) * point[:count]
        at_node = np.bincount(arcs.tails, spent, arcs.node_count)
        return count + int((np.where(doubt > _WHOLE, doubt, -1)[count:] * (at_node + 1)).argmax())
    return int(doubt.argmax()) if doubt.max() > _WHOLE else None
