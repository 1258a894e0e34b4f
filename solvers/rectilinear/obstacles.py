"""Steiner algorithms among obstacles, which become active only once a tree runs into them.

Leaving obstacles out only adds trees. So a bound among the active obstacles holds among all, and a
tree that meets it and avoids all obstacles is optimal. The others are read once in each round.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from treemip.models.core.costs import same_cost
from treemip.models.core.errors import Infeasible, InputError, Stopped, TooLargeError
from treemip.models.core.point_problem import PointTree
from treemip.models.core.types import BoolArray, Cost, CostArray, IntArray
from treemip.models.rectilinear.problem import RectilinearSteinerTree
from treemip.solvers.core.hub import HubSolver
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.rectilinear.escape_graph import escape_graph
from treemip.solvers.rectilinear.escape_reduction import reduced
from treemip.solvers.rectilinear.overlay import untangled
from treemip.solvers.rectilinear.spanning import spanning_tree
from treemip.solvers.steiner.calls import by_first_stage, by_heuristic

_PATIENCE = 20  # rounds, after which each one doubles the active set, so that they are few


def among_obstacles(problem: RectilinearSteinerTree, run: Run, solve: HubSolver) -> Outcome:
    """Run a Steiner algorithm on the escape graph, until its tree avoids every obstacle."""
    search = _Search(problem, run)
    with suppress(InputError, Stopped):  # `solve` may take larger integers
        search.raise_bound(spanning_tree(problem, run.silent()).bound)
    try:
        search.draft(by_heuristic)
        while not search.round(solve, is_draft=False):
            search.draft(by_first_stage)
            if search.is_proven():
                break
    except Stopped:
        pass
    except TooLargeError as error:
        if search.tree is None:
            raise
        return replace(search.outcome(), message=str(error))
    return search.outcome()


class _Search:
    """The active obstacles, the best tree that avoids all obstacles, and the best bound."""

    def __init__(self, problem: RectilinearSteinerTree, run: Run) -> None:
        self._points, self._boxes, self._run = problem.distinct, problem.boxes, run
        self._active = np.zeros(len(problem.boxes), dtype=bool)
        self.tree: PointTree | None = None
        self._bound: Cost = 0
        self._rounds = 0
        self._last = Outcome()  # of a full round
        self._is_drafted = False  # whether the tree is from a draft

    def outcome(self) -> Outcome:
        notes = [self._last.message]
        if self._is_drafted and not self.is_proven():
            notes.append("the tree is from the engine's heuristics")
        details = {**self._last.details, "active_obstacles": np.flatnonzero(self._active).tolist()}
        message = "; ".join(filter(None, notes))
        return Outcome(self.tree, self._bound, message=message, details=details)

    def is_proven(self) -> bool:
        return self.tree is not None and same_cost(self._bound, self.tree.length)

    def raise_bound(self, bound: Cost | None) -> None:
        self._bound = max(self._bound, bound or 0)
        self._run.report(bound=self._bound)

    def draft(self, solve: HubSolver) -> None:
        """Find a good tree, and most of the obstacles that matter, in quick rounds."""
        with suppress(Infeasible, InputError):  # only a full round may judge the problem
            while not self.is_proven() and not self.round(solve, is_draft=True):
                pass

    def round(self, solve: HubSolver, *, is_draft: bool) -> bool:
        """Solve among the active obstacles. False if the tree makes more of them active."""
        graph = escape_graph(self._points, self._boxes[self._active], self._run)
        # With a listener, the trees found on the way are offered, as the last may be of no use.
        heard = replace(self._run, listener=self._run.listener or (lambda *_: None))
        run = self._run.silent() if is_draft else heard.relaxed(self._offer)
        outcome = solve(reduced(graph, self._run, is_draft=is_draft), run)
        tree = outcome.solution
        if not is_draft:
            self._last = outcome
            self.raise_bound(tree.length if outcome.proven else outcome.bound)
        if tree is None or self._offer(tree, is_draft=is_draft):
            return True
        if not self.is_proven():
            self._activate(tree)
        return False

    def _offer(self, tree: PointTree, *, is_draft: bool = False) -> bool:
        """Keep the tree if it is the best. False if it runs through an obstacle."""
        if (_clearances(tree, self._boxes)[1] < 0).any():
            return False
        tree = untangled(tree.coordinates[tree.edges], self._points)
        if self.tree is None or tree.length < self.tree.length:
            self.tree, self._is_drafted = tree, is_draft
            self._run.report(tree.length, solution=lambda: tree)
        return True

    def _activate(self, tree: PointTree) -> None:
        """Add the obstacles that the tree runs through, and if these are few, the nearest too."""
        waiting = np.flatnonzero(~self._active)
        near, clearances = _clearances(tree, self._boxes[waiting])
        self._rounds += 1
        least = int((self._rounds / _PATIENCE) ** 2 * self._active.sum())
        count = max(np.count_nonzero(clearances < 0), least)
        self._active[waiting[near[np.argsort(clearances, kind="stable")[:count]]]] = True


def _clearances(tree: PointTree, boxes: CostArray) -> tuple[IntArray, CostArray]:
    """The obstacles in the tree's bounding box, and how far each is from it: below 0 if entered."""
    low, high = tree.coordinates.min(axis=0), tree.coordinates.max(axis=0)
    is_near: BoolArray = ((boxes[:, 0] < high) & (low < boxes[:, 1])).all(axis=1)
    (lefts, bottoms), (rights, tops) = boxes[is_near].transpose(1, 2, 0).copy()
    clearances = np.full(len(lefts), np.inf)
    for (x0, y0), (x1, y1) in np.sort(tree.coordinates[tree.edges], axis=1):
        gaps = np.maximum.reduce([lefts - x1, x0 - rights, bottoms - y1, y0 - tops])
        np.minimum(clearances, gaps, out=clearances)
    return np.flatnonzero(is_near), clearances
