"""Branch and cut that starts afresh on a smaller problem whenever many arcs are decided."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from treemip.solvers.side_constraints.branching.branch_and_cut import BranchAndCut
from treemip.solvers.side_constraints.lp.duals import Dual
from treemip.solvers.side_constraints.lp.lp_start import LpStart
from treemip.solvers.side_constraints.presolve.edge_columns import with_edge_columns
from treemip.solvers.side_constraints.presolve.shrinking import shrink
from treemip.solvers.side_constraints.problem import Domain
from treemip.solvers.side_constraints.scheduler import Scheduler
from treemip.solvers.side_constraints.state import State

_SETUP_WORK = 4000, 2  # for each start, and for each of its columns


class Restarts:
    """No solution in the domain and within the cutoff is below `bound`."""

    def __init__(self, state: State, scheduler: Scheduler, domain: Domain) -> None:
        self._state, self._scheduler, self._domain = state, scheduler, domain
        self._bound = state.bound
        self._tree: BranchAndCut | None = None

    @property
    def bound(self) -> float:
        return max(self._bound, self._tree.bound) if self._tree else self._bound

    def turns(self, *, brief: bool = False) -> Iterator[BranchAndCut]:
        """Yields the present search after each piece of work. A `brief` one spares the root."""
        state, scheduler, domain = self._state, self._scheduler, self._domain
        problem, solutions, run = state.problem, state.solutions, state.run
        graph = problem.graph(run)
        # Without multipliers, the cutoff bounds the extra columns that have a cost.
        for multipliers in (0 * state.multipliers, state.multipliers):
            dual = Dual.by_side_rows(problem, graph, multipliers)
            self._bound = max(self._bound, dual.fix(domain, solutions.cutoff))
        part = None if solutions.rules_out(self._bound) else shrink(problem, domain, scheduler)
        part, start = part and with_edge_columns(part), None
        while part and part.problem.arc_count:
            state.spend(_SETUP_WORK[0] + _SETUP_WORK[1] * len(part.problem.costs))
            scheduler.run.note(f"{'restart' if start else 'presolved'}: {part.problem.summary()}")
            scheduler.statistics.restarts += start is not None
            start = start or LpStart.by_ascent(
                part.problem,
                part.multipliers_for(state.multipliers),
                solutions.best.value - self._bound,
                run,
            )
            tree = self._tree = BranchAndCut(part, start, state, scheduler, self.bound)
            yield from self._until_restart(tree, brief)
            smaller = None if tree.finished else shrink(part.problem, tree.domain, scheduler)
            smaller = smaller and with_edge_columns(smaller)
            start = tree.lp.start_for(smaller) if smaller else None
            part = smaller and part.then(smaller)
        if part:
            solutions.offer(np.flatnonzero(part.base[problem.arcs]))
            run.stop_if_expired()  # its completion may have been cut short
        self._bound = math.inf

    def _until_restart(self, tree: BranchAndCut, brief: bool) -> Iterator[BranchAndCut]:
        tuning = self._scheduler.parameters

        def must_restart() -> bool:
            """It first fixes what the latest cutoff allows."""
            return (tree.worth_restarting() and tree.nodes < tuning.last_restart) or tree.finished

        for step in [tree.cut_root] if brief else [tree.cut_root, tree.finish_root]:
            done = False
            while not done:
                done = step(tuning.neighbourhood_rounds if brief else tuning.root_rounds) or brief
                if must_restart():
                    return
                yield tree
                if must_restart():
                    return
        while True:
            tree.branch(tuning.nodes_per_turn)
            if not tree.finished:
                yield tree
            if must_restart():
                return


def search_briefly(state: State, domain: Domain) -> None:
    """A few nodes of a search in the domain, as a heuristic. Its last LP becomes the guide."""
    own = replace(state, lp=None, nodes=0, work=0.0)
    own.multipliers = state.multipliers
    scheduler = Scheduler(state.plugins, replace(state.run, recorder=None))
    try:
        for tree in Restarts(own, scheduler, domain).turns(brief=True):
            if not tree.nodes:
                state.guide = tree.lp.rounded_tree()
                state.solutions.offer(state.guide)
            if own.nodes >= scheduler.parameters.neighbourhood_nodes:
                return
    finally:
        state.spend(own.work)
