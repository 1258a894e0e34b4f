"""The method `windows`, which shortens the tree and raises the bound for as long as it may."""

import math
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

from treemip.models.core.costs import same_cost
from treemip.models.core.errors import SolverError, Stopped
from treemip.models.core.limits import memory_budget
from treemip.models.core.types import Cost
from treemip.models.rectilinear.problem import RectilinearSteinerTree
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.rectilinear.cell_bound import CellBound
from treemip.solvers.rectilinear.concatenation import Search, tree_of
from treemip.solvers.rectilinear.full_trees import MAX_POINTS, full_trees
from treemip.solvers.rectilinear.route import on_union
from treemip.solvers.rectilinear.spanning import edge_substitution
from treemip.solvers.rectilinear.windows import Windows
from treemip.solvers.steiner.calls import by_heuristic

# With no time limit: up to so many points, so much work. More points get edge substitution alone.
_UNLIMITED_WORK = {4000: 6 * 10**8, 10_000: 2 * 10**8}  # time for a proof; for a root and a sweep
_LP_BYTES, _TREE_BYTES = 40_000, 4000  # for each point
_HEAD_START = 10_000  # of the search, in work for each point: the root of random points
_HIGHEST_PRICE = 8  # of the windows' work against the search's
_IDLE_SWEEPS = 100  # in a row, after which the windows give up
_CLOSING_TIME = 25e-6  # seconds for each point, to lay the tree out and verify it


def windows(problem: RectilinearSteinerTree, run: Run) -> Outcome:
    """The best tree and bound that the time allows, or a proof.

    With no time limit, it does a fixed amount of work at most.
    """
    points, is_limited = problem.distinct, math.isfinite(run.deadline)
    closing_time = min(_CLOSING_TIME * len(points), run.remaining() / 2)
    working = replace(run, deadline=run.deadline - closing_time)
    start = edge_substitution(problem, working)
    run.report(start.solution.length, start.bound, lambda: start.solution)
    allowed = [work for count, work in _UNLIMITED_WORK.items() if len(points) <= count]
    if not is_limited and (problem.dimension != 2 or not allowed):
        return replace(start, message="give a time limit to shorten the tree further")
    progress = _Progress(problem, start, working)
    with suppress(Stopped):
        progress.advance(math.inf if is_limited else max(allowed))
    return progress.outcome()


class _Progress:
    """Windows take turns with the search, or with the cells' bound. Work decides, not the clock."""

    def __init__(self, problem: RectilinearSteinerTree, start: Outcome, run: Run) -> None:
        self._points, self._run = problem.distinct, run
        self._windows = Windows(start.solution, self._points, run)
        self._bound: Cost = start.bound or 0
        self._search: Search | None = None
        self._cells: CellBound | None = None

    def advance(self, most_work: float) -> None:
        """Raises Stopped."""
        work, lead = 0, 0  # the lead is of the bound's work over the windows'
        bounding = self._bounding()
        with closing(self._shortening()) as shortening:
            while work < most_work and not self._is_proven():
                self._run.stop_if_expired()
                if lead <= 0 and (step := next(bounding, None)) is not None:
                    lead += 0 if self._has_head_start(work) else step
                elif (step := next(shortening, None)) is not None:
                    lead -= step
                elif lead > 0:
                    step = lead = 0
                else:
                    return
                work += step

    def outcome(self) -> Outcome:
        self._adopt()
        tree = self._windows.tree
        outcome = Outcome(tree, min(self._best_bound(), tree.length))
        if self._is_proven():
            return outcome
        if self._run.expired():
            return replace(outcome, message="the time limit was reached")
        if math.isfinite(self._run.deadline):
            return replace(outcome, message="the windows have stopped shortening the tree")
        return replace(outcome, message="give a time limit to search for longer")

    def _has_head_start(self, work: int) -> bool:
        return self._search is not None and work < _HEAD_START * len(self._points)

    def _best_bound(self) -> Cost:
        if self._windows.is_optimal:
            return self._windows.length
        source = self._search or self._cells
        return self._bound if source is None else max(self._bound, source.bound())

    def _is_proven(self) -> bool:
        found = math.inf if self._search is None else self._search.length
        bound, length = self._best_bound(), min(found, self._windows.length)
        return bound >= length or same_cost(bound, length)

    def _bounding(self) -> Iterator[int]:
        count, dimension = self._points.shape
        if dimension != 2 or count * _TREE_BYTES > memory_budget():
            return
        if count > MAX_POINTS or count * _LP_BYTES > memory_budget():
            yield _HEAD_START * count // 10  # the tree comes first
            # Far clusters make the full trees take quadratic time.
            with suppress(Stopped, SolverError):
                if trees := full_trees(self._points, self._run.share(0.6), any_count=True):
                    self._cells = CellBound(trees, self._run)
                    yield from self._cells.steps()
        elif trees := full_trees(self._points, self._run):
            self._trees = trees
            quick = on_union(trees, self._run, by_heuristic)
            self._bound = max(self._bound, quick.bound or 0)
            if quick.solution is not None:
                self._windows.offer(quick.solution)
            self._run.stop_if_expired()
            length, build = self._windows.length, partial(tree_of, trees)
            self._search = search = Search(trees.hypergraph, length, self._run, build)
            with suppress(SolverError):  # the bound so far holds, and the windows go on
                for step in search.steps():
                    yield step
                    search.length = min(search.length, self._windows.length)

    def _shortening(self) -> Generator[int, None, None]:
        idle = 0  # sweeps that gain nothing get ever less of the time
        while idle < _IDLE_SWEEPS:
            self._adopt()
            before = self._windows.length
            with closing(self._windows.sweep()) as sweep:
                for step in sweep:
                    yield step * min(4**idle, _HIGHEST_PRICE)
            idle = 0 if self._windows.length < before else idle + 1
            yield 0

    def _adopt(self) -> None:
        """Take the search's tree if it is the shorter."""
        search = self._search
        if search and search.chosen is not None and search.length < self._windows.length:
            self._windows.offer(tree_of(self._trees, search.chosen))
