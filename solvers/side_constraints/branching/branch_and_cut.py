"""Branch and cut on one reduced side problem, with one warm LP."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from treemip.models.core.limits import memory_budget
from treemip.models.core.types import FloatArray
from treemip.solvers.core.branch_and_bound import NodeQueue, has_stalled
from treemip.solvers.side_constraints.branching.packing import DomainPacking
from treemip.solvers.side_constraints.branching.pseudocosts import INTEGRAL, Branch, Pseudocosts
from treemip.solvers.side_constraints.lp.cut_lp import CutLp, Solved
from treemip.solvers.side_constraints.lp.duals import Dual
from treemip.solvers.side_constraints.lp.lp_start import LpStart
from treemip.solvers.side_constraints.plugins import Point, Separator
from treemip.solvers.side_constraints.problem import Domain
from treemip.solvers.side_constraints.reduction import Reduction
from treemip.solvers.side_constraints.scheduler import Backoff, Scheduler
from treemip.solvers.side_constraints.state import State

_ROOT_FAILURES = 3  # calls of a separator with no cut, after which it skips rounds at the root too
_CALL_WORK = 200
_ROUNDS_TO_TREE = 0.3  # a point of PDHG that is this near to integers is tried as a tree


@dataclass
class _Node:
    bound: float
    packed: Any
    branch: Branch | None = None


class BranchAndCut:
    """Looks for solutions within the state's cutoff. None of them is below `bound`."""

    def __init__(
        self, part: Reduction, start: LpStart, state: State, scheduler: Scheduler, bound: float
    ) -> None:
        self._state, self._solutions, self.bound = state, state.solutions, bound
        self._problem = problem = part.problem
        self._tuning, self._statistics = scheduler.parameters, scheduler.statistics
        self.lp = CutLp(part, start, state.run)
        self.domain = self.lp.domain
        self._separators = scheduler.load(Separator, state.problem, part)
        self._propagate = scheduler.propagation(state.problem, part)
        self._pseudocosts = Pseudocosts(problem, self._tuning)
        self._packing = DomainPacking(problem)
        self._root_dual = Dual.by_side_rows(problem, self.lp.graph, start.multipliers)
        self._root_bounds: list[float] = []
        self._cutting = Backoff(self._tuning.longest_cut_pause)
        self._waiting: NodeQueue[float, _Node] = NodeQueue(
            memory_budget() // (8 * self._packing.size)
        )
        self._next: _Node | None = None
        self.nodes, self._strong_solves, self.root_has_stalled = 0, 0, False
        self._by_simplex = bool(
            problem.arc_count <= self._tuning.simplex_arcs
            or np.count_nonzero(~problem.integer) > self._tuning.pdhg_continuous
            or np.isinf(self.domain.upper - self.domain.lower).any()
        )

    @property
    def finished(self) -> bool:
        return self._solutions.rules_out(self.bound)

    def multipliers(self) -> FloatArray:
        """The LP's duals, as multipliers of the whole problem's rows."""
        part, multipliers = self.lp.part, np.zeros(len(self._state.problem.rows))
        multipliers[part.row_ids] = self.lp.multipliers() * part.row_factors
        return multipliers

    def worth_restarting(self) -> bool:
        """Fix what relaxators and the root's duals allow by now, and say whether that is much."""
        self.domain.upper[self.lp.part.banned_by(self._state.domain)] = 0
        self.bound = max(self.bound, self._root_dual.fix(self.domain, self._solutions.cutoff))
        return self._is_much_smaller()

    def cut_root(self, rounds: int) -> bool:
        """Add rows for some rounds. Return whether the bound has stalled."""
        tuning = self._tuning
        for _ in range(rounds):
            if not (solved := self._solve_root(self._by_simplex)):
                return False
            self.lp.purge(patience=1)
            stalled = self._stalled(self._root_bounds, tuning.root_stall)
            added = 0 if stalled else self._separate(solved, self.domain, tuning.root_violation)
            few = not solved.exact and added < 3 and self._stalled(self._root_bounds, (2, 0.01))
            if stalled or few or (solved.exact and not added):
                self.root_has_stalled, self._root_bounds = True, self._root_bounds[-1:]
                return True
        return False

    def finish_root(self, rounds: int) -> bool:
        """Go on with the rows of the model itself. Return whether none is violated any more."""
        tuning, problem = self._tuning, self._problem
        exact = self._by_simplex or problem.arc_count <= tuning.simplex_root_arcs
        violation = tuning.last_violation if exact else tuning.root_violation
        for _ in range(rounds):
            if not (solved := self._solve_root(exact)):
                return False
            added = self.lp.add_from_pool(solved, violation)
            if exact and not self._stalled(self._root_bounds, tuning.last_stall):
                added += self._call_separators(solved, self.domain, violation, essential=True)
            elif not self.lp.lacks_rows(solved, violation):
                return True
            if not added:
                return True
        return False

    def branch(self, nodes: int) -> None:
        """Solve so many more nodes: the one with the least bound, and then down from there."""
        waiting = self._waiting
        if not self.nodes:
            self._next = _Node(self.bound, self._packing.pack(self.domain))
        try:
            for _ in range(nodes):
                while self._next and self._solutions.rules_out(self._next.bound):
                    self._next = waiting.pop()[1] if waiting else None
                if not (node := self._next):
                    break
                children = self._solve_node(node)
                for child in children[1:]:
                    waiting.push(child.bound, child)
                self._next = children[0] if children else waiting.pop()[1] if waiting else None
        finally:
            least = min(waiting.bound, self._next.bound if self._next else math.inf)
            self.bound = max(self.bound, least)

    def _is_much_smaller(self) -> bool:
        if self.finished or not self._propagate(self.domain):
            self.bound = math.inf
            return False
        free = np.count_nonzero(self.domain.free[self._problem.arcs])
        return bool(free < self._tuning.restart_share * self._problem.arc_count)

    def _solve_root(self, exact: bool) -> Solved | None:
        """None if the search is finished, or is worth a restart."""
        solved, bound = self._solve(self.domain, exact)
        self._root_bounds.append(bound)
        self.bound = max(self.bound, bound)
        if solved and bound == max(self._root_bounds):
            self._root_dual = solved.dual
        if not solved or self._is_much_smaller() or self.finished:
            return None
        return solved

    def _solve(self, domain: Domain, exact: bool) -> tuple[Solved | None, float]:
        """Solve the LP, and fix columns by their reduced costs. None if nothing is left."""
        self._state.run.stop_if_expired()
        self.lp.enforce_edges(domain)
        cutoff, started, work = self._solutions.cutoff, time.perf_counter(), self.lp.work
        solved = self.lp.simplex(domain, cutoff) if exact else self.lp.pdhg(domain)
        self._statistics.lp_solves += 1
        self._statistics.lp_seconds += time.perf_counter() - started
        self._state.spend(self.lp.work - work)
        return solved, solved.dual.fix(domain, cutoff) if solved else math.inf

    def _separate(self, solved: Solved, domain: Domain, violation: float) -> int:
        added = self.lp.add_from_pool(solved, violation)
        return added + self._call_separators(solved, domain, violation)

    def _call_separators(
        self, solved: Solved, domain: Domain, violation: float, *, essential: bool = False
    ) -> int:
        """Add the cuts of those that are due, or of the essential ones. Return their number."""
        point, total = Point(solved.point, solved.exact, violation), 0
        for loaded in self._separators:
            is_new = not self.nodes and loaded.failures < _ROOT_FAILURES
            is_due = not essential and (is_new or loaded.backoff.is_due())
            if is_due or loaded.plugin.essential:
                started = time.perf_counter()
                cuts = loaded.plugin.separate(point, domain)
                loaded.count(started, added := self.lp.add_cuts(cuts, solved, violation))
                self._state.spend(_CALL_WORK + self._problem.width / 8 + len(cuts.values) / 10)
                total += added
        return total

    def _solve_node(self, node: _Node) -> list[_Node]:
        domain = self._packing.unpack(node.packed, self.domain)
        self.nodes += 1
        self._state.nodes += 1
        self._statistics.nodes += 1
        if not self._propagate(domain, at_node=True):
            return []
        solved, bound = self._cut_node(node, domain, self._by_simplex)
        if node.branch:
            self._pseudocosts.learn(node.branch, min(bound, self._solutions.cutoff))
        if solved and not solved.exact:
            distances = np.abs(solved.point - solved.point.round())
            if distances[self._problem.integer].max() < self._tuning.nearly_integral:
                solved, bound = self._cut_node(node, domain, exact=True)
        if not solved or not self._propagate(domain, at_node=True):
            return []
        allowed = self._tuning.strong_share * (self.nodes - self._tuning.first_strong_node)
        estimate = self._estimate if self._strong_solves < allowed else None
        halves = self._pseudocosts.split(solved, bound, domain, estimate)
        return [_Node(node.bound, self._packing.pack(half), branch) for half, branch in halves]

    def _estimate(self, domain: Domain) -> float:
        self._strong_solves += 1
        if not self._propagate(domain, at_node=True):
            return self._solutions.cutoff
        return min(self._solve(domain, self._by_simplex)[1], self._solutions.cutoff)

    def _cut_node(self, node: _Node, domain: Domain, exact: bool) -> tuple[Solved | None, float]:
        """The LP's last point, or None if the node is done with; and the LP's own best bound."""
        problem, solutions, tuning = self._problem, self._solutions, self._tuning
        bounds: list[float] = []
        while True:
            solved, bound = self._solve(domain, exact)
            bounds.append(bound)
            node.bound = max(node.bound, bound)
            stalled = self._stalled(bounds, tuning.node_stall)
            if len(bounds) == 2:
                self._cutting.record(not stalled)
            if not solved or solutions.rules_out(node.bound):
                return None, max(bounds)
            used = solved.point[problem.arcs]
            integral = np.abs(used - used.round()).max() < (INTEGRAL if exact else _ROUNDS_TO_TREE)
            if integral:
                solutions.offer(self.lp.part.arcs_of(np.flatnonzero(used > 0.5)))
                self._state.run.stop_if_expired()  # its completion may have been cut short
                if solutions.rules_out(node.bound):
                    return None, max(bounds)
            goes_on = not stalled and (len(bounds) > 1 or self._cutting.is_due())
            if not (goes_on or (exact and integral)):
                self.lp.add_from_pool(solved, tuning.node_violation)
                return solved, max(bounds)
            self.lp.purge(patience=8)
            if not self._separate(solved, domain, tuning.node_violation) and exact:
                return solved, max(bounds)

    def _stalled(self, bounds: list[float], rule: tuple[int, float]) -> bool:
        size = abs(max(bounds) - self._state.problem.offset)
        return has_stalled(bounds, *rule, self._solutions.cutoff, self._tuning.largest_gap * size)
