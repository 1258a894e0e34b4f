"""Choosing the full trees that make a shortest tree, by branch and cut."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from treemip.models.core.costs import RELATIVE_TOLERANCE
from treemip.models.core.disjoint_sets import DisjointSets
from treemip.models.core.errors import Stopped
from treemip.models.core.point_problem import PointTree
from treemip.models.core.types import BoolArray, Cost, FloatArray
from treemip.solvers.core.branch_and_bound import NodeQueue
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.rectilinear.cuts import TOLERANCE
from treemip.solvers.rectilinear.full_trees import FullTrees
from treemip.solvers.rectilinear.hypergraph import Hypergraph
from treemip.solvers.rectilinear.overlay import untangled
from treemip.solvers.rectilinear.relaxation import ROUNDING_ERROR, Relaxation

Fixed = dict[int, bool]
_FRACTIONAL_GAP = RELATIVE_TOLERANCE / 10
_TRIALS = 6  # new full trees tried for each branching


def concatenate(trees: FullTrees, start: PointTree, run: Run) -> Outcome:
    """A shortest tree; or, when stopped, the best so far and a valid bound."""
    search = Search(trees.hypergraph, start.length, run, partial(tree_of, trees))
    with suppress(Stopped):
        for _ in search.steps():
            pass
    tree = start if search.chosen is None else tree_of(trees, search.chosen)
    return Outcome(tree, search.bound(), details={"nodes": search.nodes})


def tree_of(trees: FullTrees, chosen: BoolArray) -> PointTree:
    return untangled(trees.only(chosen).wires(), trees.points)


class Search:
    """Looks for trees shorter than `length`, which may be lowered between the steps.

    The trees with two points must join all points, and come by rising length. `build` makes
    the chosen ones into the tree that is reported.
    """

    def __init__(
        self,
        trees: Hypergraph,
        length: Cost,
        run: Run,
        build: Callable[[BoolArray], PointTree | None] = lambda _: None,
    ) -> None:
        self._trees, self._run, self._integral = trees, run, isinstance(length, int)
        self._build, members = build, trees.members.tolist()
        self._members = [members[start:end] for start, end in pairwise(trees.starts.tolist())]
        self._pairs = np.flatnonzero(trees.sizes == 2).tolist()
        self._lp = Relaxation(trees, run)
        self._queue: NodeQueue[float, Fixed] = NodeQueue()
        self._current = 0.0  # the bound of the node in hand
        self._unsettled = math.inf  # the least bound of the nodes that rounding kept open
        # Far parts of the tree hardly interact, so what a branching gained once, it gains again.
        self._promise: dict[int, float] = {}
        self.length = length
        self.chosen: BoolArray | None = None  # the last tree found
        self.nodes = self.work = 0

    def bound(self) -> Cost:
        least = min(self._current, self._unsettled, self._queue.bound)
        if least > self._cutoff():
            return self.length
        least *= 1 - ROUNDING_ERROR
        return math.ceil(least) if self._integral else least

    def steps(self) -> Iterator[int]:
        """Search, and yield each step's work. Raises Stopped."""
        self._queue.push(0.0, {})
        while self._queue:
            self._current, fixed = self._queue.pop()
            self.nodes += self._current <= self._cutoff()
            while self._current <= self._cutoff() and self._cut(fixed):
                yield self._new_work()
            if self._current <= self._cutoff():
                for bound, child in self._children(fixed):
                    self._queue.push(bound, child)
                yield self._new_work()
        self._current = math.inf

    def _new_work(self) -> int:
        before, self.work = self.work, self._lp.work
        return self.work - before

    def _cutoff(self) -> float:
        """No better tree lies under a bound above this."""
        if self._integral:
            return (self.length - 1) * (1 + ROUNDING_ERROR)
        return self.length * (1 - _FRACTIONAL_GAP)

    def _children(self, fixed: Fixed) -> list[tuple[float, Fixed]]:
        usage = self._lp.usage
        doubt = np.minimum(usage, 1 - usage)
        candidates = np.argsort(-doubt * self._trees.lengths, kind="stable")
        candidates = candidates[doubt[candidates] > 10 * TOLERANCE]
        if not len(candidates):
            self._unsettled = min(self._unsettled, self._current)
            return []
        if not fixed:
            self._lp.narrow()
        self._lp.prepare_to_fix(candidates.tolist())
        tried: dict[int, list[float]] = {}
        for tree in [t for t in candidates.tolist() if t not in self._promise][:_TRIALS]:
            solved = [self._lp.solve({**fixed, tree: used}) for used in (False, True)]
            bounds = tried[tree] = [max(self._current, bound) for bound in solved]
            rises = [min(bound / self.length, 1) - self._current / self.length for bound in bounds]
            self._promise[tree] = math.prod(rise + _FRACTIONAL_GAP for rise in rises)
            if max(bounds) > self._cutoff():
                break
        else:
            tree = max(candidates.tolist(), key=lambda t: self._promise.get(t, 0))
        bounds = tried.get(tree, [self._current] * 2)
        return [(bounds[used], {**fixed, tree: used}) for used in (False, True)]

    def _cut(self, fixed: Fixed) -> bool:
        """Solve the LP and add rows. False if none is violated, or the node has no better tree."""
        self._current = max(self._current, self._lp.solve(fixed))
        if self._current <= self._cutoff():
            self._round(self._lp.usage)
        self._run.report(self.length, self.bound())
        if self._current > self._cutoff():
            return False
        if not fixed:
            self._lp.close_columns(self._cutoff())
        return self._lp.separate()

    def _round(self, usage: FloatArray) -> None:
        """Take full trees by falling usage if they close no cycle, then spanning tree edges."""
        point_count = self._trees.point_count
        used = np.flatnonzero(usage > TOLERANCE)
        order = used[np.argsort(-usage[used], kind="stable")].tolist()
        parts, chosen = DisjointSets(point_count), np.zeros(len(usage), dtype=bool)
        for tree in [*order, *self._pairs]:
            members = self._members[tree]
            if len(set(map(parts.find, members))) == len(members):
                chosen[tree] = True
                for member in members[1:]:
                    parts.merge(member, members[0])
        length = math.fsum(self._trees.lengths[chosen].tolist())
        if length < self.length:
            self.length, self.chosen = round(length) if self._integral else length, chosen
            self._run.report(self.length, solution=partial(self._build, chosen))
