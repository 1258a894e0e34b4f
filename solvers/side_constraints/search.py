"""The search of a side problem: presolve, then relaxators, branch and cut and heuristics."""

import math
from collections.abc import Generator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass

from treemip.models.core.errors import SolverError, Stopped
from treemip.models.core.types import FloatArray, IntArray
from treemip.solvers.core.run import Run
from treemip.solvers.side_constraints.branching.restarts import Restarts, search_briefly
from treemip.solvers.side_constraints.plugins import Heuristic, Relaxator
from treemip.solvers.side_constraints.presolve.first_pass import presolve
from treemip.solvers.side_constraints.problem import SideProblem
from treemip.solvers.side_constraints.registry import PLUGINS
from treemip.solvers.side_constraints.scheduler import Loaded, Prover, Scheduler
from treemip.solvers.side_constraints.solutions import Solutions
from treemip.solvers.side_constraints.state import State


@dataclass(frozen=True, eq=False)
class Found:
    """The best point, if any. A bound that equals the value proves that there is none better."""

    point: FloatArray | None
    value: float
    bound: float
    branched: bool = False  # whether it took more than the engine
    failure: SolverError | None = None  # what ended the search early


def search(
    problem: SideProblem,
    run: Run,
    bound: float = -math.inf,
    start: IntArray | None = None,
    *,
    to_beat: float = math.inf,
    prove: bool = True,
) -> Found:
    """The best solution; or, when stopped, the best so far and a valid bound.

    `bound` is one that is known already, and `start` holds the arcs of a tree, which guides the
    heuristics if it is no solution. Without `prove`, the search ends once the heuristics have
    had their first turn.
    """
    scheduler = Scheduler(PLUGINS, run)
    run.note(f"given: {problem.summary()}")
    presolved = presolve(problem, scheduler)
    if presolved is None:
        run.note("presolve: no solution")
        return Found(None, to_beat, to_beat)
    run = run.reporting(undo=presolved.postsolve)
    solutions = Solutions(presolved.problem, to_beat, run)
    state = State(presolved.problem, run, PLUGINS, solutions, prove, bound)
    searching, failure = _Search(state, scheduler), None
    try:
        with suppress(Stopped):
            run.note_source("start")
            if start is not None and not solutions.offer(arcs := presolved.arcs_within(start)):
                state.guide = arcs
            searching.solve()
    except SolverError as error:
        failure = error
    searching.record_root_bound()
    best = solutions.best
    point = None if best.solution is None else presolved.postsolve(best.solution)
    return Found(point, best.value, solutions.proved(state.bound), searching.branched, failure)


class _Search:
    def __init__(self, state: State, scheduler: Scheduler) -> None:
        self._state, self._scheduler, self.branched = state, scheduler, False
        self._heuristics: list[Loaded[Heuristic]] | None = None
        self._effort = scheduler.parameters.quick_effort

    def solve(self) -> None:
        """Raises Stopped once the time is up, or nothing is left to prove."""
        state, scheduler = self._state, self._scheduler
        if state.finished:
            return
        if math.isfinite(state.bound):  # otherwise a first tree is worth a moment past the deadline
            state.run.stop_if_expired()
        with ExitStack() as stack:
            provers = self._first_turns(stack)
            self.branched = True
            if not state.prove:
                search_briefly(state, state.domain.copy())
                return
            provers.insert(0, Prover(stack.enter_context(closing(self._branch_and_cut()))))
            while True:
                self.record_root_bound()
                if not scheduler.advance(prover := scheduler.next_prover(provers), state):
                    provers.remove(prover)
                self._run_heuristics()

    def record_root_bound(self) -> None:
        state = self._state
        if not state.nodes and math.isfinite(bound := state.solutions.proved(state.bound)):
            state.run.note_root_bound(bound)

    def _first_turns(self, stack: ExitStack) -> list[Prover]:
        """Of the relaxators, each followed by the heuristics if it has left them a tree."""
        state, provers = self._state, []
        for loaded in self._scheduler.load_for_search(Relaxator, state):
            turns = stack.enter_context(closing(loaded.plugin.bounds()))
            provers.append(prover := Prover(turns, loaded))
            if not prover.is_ready:
                continue
            self.branched |= loaded.name != "engine"
            while (goes_on := self._scheduler.advance(prover, state)) and loaded.plugin.keeps_turn:
                self._run_heuristics()
            if not goes_on:
                provers.pop()
            self._go_on()
            if state.guide is not None:
                self.branched = True
                self._run_heuristics()
                self._effort = 1
        return provers

    def _branch_and_cut(self) -> Generator[float, None, None]:
        state, quick = self._state, self._scheduler.parameters.quick_effort
        restarts = Restarts(state, self._scheduler, state.domain.copy())
        try:
            for tree in restarts.turns():
                state.lp, self._effort = tree.lp, 1 if tree.root_has_stalled else quick
                if not tree.nodes:
                    state.multipliers = tree.multipliers()
                yield restarts.bound
        finally:
            state.raise_bound(restarts.bound)

    def _run_heuristics(self) -> None:
        self._go_on()
        if self._heuristics is None:
            self._heuristics = list(self._scheduler.load_for_search(Heuristic, self._state))
        self._scheduler.run_heuristics(self._heuristics, self._effort)
        self._go_on()

    def _go_on(self) -> None:
        if self._state.finished or self._state.run.expired():
            raise Stopped
