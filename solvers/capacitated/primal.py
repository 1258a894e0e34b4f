"""The best tree of a load problem so far, and the local search's share of the work."""

from itertools import count

import numpy as np

from treemip.models.capacitated.load_problem import LoadProblem
from treemip.models.core.types import FloatArray, IntArray
from treemip.solvers.capacitated.local_search import LocalSearch, cheapest_entering
from treemip.solvers.capacitated.recombination import FeederPool
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.run import Run

_FIRST_WORK = 150_000  # for each customer
_MOST_FIRST_WORK = 60_000_000
_LONGEST_RUN = 8  # times the first
_ROUNDING_WORK = 3000  # for each customer
_CALL_WORK = 250_000  # of starting a run and checking its tree
_REPAIR_WORK = 50_000  # for each customer that a recombination leaves out
_START_WORK = 5_000_000  # for each of the two runs that repair a warm start
_RECOMBINATIONS, _RECOMBINING_WORK = 2, 5_000_000  # after each run; the least that they take
_SMALL_GAP = 0.005
_PROMISING = 6  # arcs into each node in a run that the LP guides


class Primal:
    """`best` holds the arcs of the best tree, and its cost."""

    def __init__(self, problem: LoadProblem, run: Run) -> None:
        self._problem, self._run, self._seeds = problem, run, count(run.seed)
        self.best: Incumbent[IntArray] = Incumbent(problem.cost, run)
        self._search = LocalSearch(problem)
        customers = len(problem.customers)
        loops = max(0, len(np.unique(problem.edges)) - len(np.unique(problem.heads)))
        choices = min(customers, 3 * loops + int(np.count_nonzero(problem.prizes)))
        self._is_large = 100 * choices**2 > _FIRST_WORK
        self._first_work = min(min(_FIRST_WORK, 100 * choices**2) * customers, _MOST_FIRST_WORK)
        self._pool = FeederPool(problem, run)
        self._runs = self._failures = 0
        self._spent = self._rounded = 0.0

    def begin(self, start: IntArray | None) -> None:
        """The start or a tree by construction, which is sought even if time is up; then a run."""
        if not self.best.offer(start):
            work, grace = self._first_work / 20, self._run.with_grace()
            self.best.offer(self._search.run(start, work, self._run.seed, grace.expired))
        self._anneal(self._search, self.best.solution, self._first_work)

    def repair(self, part: IntArray) -> None:
        """Complete these arcs, with moves around the customers that they miss, and then others."""
        missing = np.setdiff1d(self._problem.customers, self._problem.heads[part])
        work = min(self._first_work, _START_WORK)
        self._anneal(self._search, part, work, missing)
        self._anneal(self._search, part if self.best.solution is None else self.best.solution, work)

    def improve(self) -> None:
        """One more run, by turns from the best tree and from none."""
        self._run_and_recombine(self._search, None if self._runs % 2 else self.best.solution)

    def follow(
        self, selected: FloatArray, by_arc: FloatArray, cutoff: float, work: float, *, is_far: bool
    ) -> None:
        """Use an LP's point and its bounds by arc, as far as the LP's `work` so far warrants.

        If a proof `is_far`, the runs get a larger share, unless the problem is small.
        """
        problem = self._problem
        start = np.flatnonzero(selected > 0.5)
        if selected[start].sum() > selected.sum() - 0.1:
            self.best.offer(start)
        start = np.flatnonzero(selected > 0.35)
        if self._rounded <= work / 10:
            rounding = min(self._first_work, _ROUNDING_WORK * len(problem.customers))
            self._rounded += rounding + 300 * problem.node_count + _CALL_WORK
            self._anneal(self._search, start, rounding)
        price = (self._next_work() + _RECOMBINING_WORK) * (1 + self._failures)
        if problem.has_junctions and by_arc.min() > (1 - _SMALL_GAP) * cutoff:
            price *= 4  # on streets, the LP's own points then lead to the last savings
        if is_far and self._is_large:
            price /= 5
        if self._spent + price > work or not self._first_work:
            return
        self._spent += price
        promising = cheapest_entering(problem, by_arc - selected, _PROMISING)
        arcs = promising[by_arc[promising] < cutoff]
        if self.best.solution is not None:
            arcs = np.union1d(arcs, self.best.solution)
            start = start if self._runs % 2 else self.best.solution
        search = LocalSearch(problem, np.union1d(arcs, np.flatnonzero(selected > 0)))
        self._run_and_recombine(search, start)

    def _run_and_recombine(self, search: LocalSearch, start: IntArray | None) -> None:
        before = self.best.value
        self._anneal(search, start, self._next_work())
        for _ in range(_RECOMBINATIONS):
            parts, work = self._pool.recombine(self.best)
            self._spent += work
            for part in parts:
                missing = np.setdiff1d(self._problem.customers, self._problem.heads[part])
                work = min(len(missing) * _REPAIR_WORK, self._first_work)
                self._spent += work
                self._anneal(search, part, work, missing)
        self._runs += 1
        self._failures = 0 if self.best.value < before else self._failures + 1

    def _next_work(self) -> float:
        return float(self._first_work * min(1.5 ** min(self._runs, 99), _LONGEST_RUN))

    def _anneal(
        self,
        search: LocalSearch,
        start: IntArray | None,
        work: float,
        focus: IntArray | None = None,
    ) -> None:
        seed, expired = next(self._seeds), self._run.expired
        self.best.offer(search.run(start, work, seed, expired, self._pool, focus))
