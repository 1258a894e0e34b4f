"""Fitting a warm start to a problem or a model, and saying what became of it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from treemip.designs import matched
from treemip.models.core.errors import VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result
from treemip.solvers.core.run import Run
from treemip.solvers.starts.repair import repaired, repaired_on_points

if TYPE_CHECKING:
    from treemip.solvers.changed_models.start import Start


class WarmStart:
    """Ask `for_problem` or `for_model`, solve, and then have the result `noted`."""

    def __init__(self, problem: Problem[Any], given: Any) -> None:
        self._problem, self._design = problem, matched(problem, given, "the warm start")
        self._fault = next((fault.message for fault in self._design.faults), "")
        self._is_valid = self._is_found = False
        self._start: Start | None = None
        if (solution := self._design.solution) is not None:
            try:
                problem.check(solution)
                self._is_valid = True
            except VerificationError as error:
                self._fault = self._fault or str(error)
        if not self._fault and isinstance(given, Result) and given.problem is not problem:
            self._fault = _new_customer(given, problem)

    def for_problem(self, run: Run) -> Any:
        """A verified solution, or None."""
        problem, design = self._problem, self._design
        found = [design.solution] * self._is_valid
        if self._fault and isinstance(problem, GraphProblem):
            if design.solution is not None and len(design.solution.edges):
                found.append(repaired(problem, design.solution.edges, run))
        elif self._fault and design.listed:
            found.append(repaired_on_points(problem, design.listed))
        found = [solution for solution in found if solution is not None]
        best = found[0] if found else None
        if len(found) > 1:
            best = (max if problem.maximize else min)(found, key=problem.check)
        self._is_found = best is not None
        if best is design.solution and not design.faults and self._is_valid:
            self._fault = ""
        return best

    def for_model(self) -> "Start | None":
        from treemip.solvers.changed_models.start import Start

        solution = self._design.solution
        if not isinstance(self._problem, GraphProblem):
            self._fault = "a model on points has no variables for its edges"
        elif solution is not None and (len(solution.edges) or not self._fault):
            self._start = Start(np.unique(solution.edges), not self._fault)
        return self._start

    def noted(self, result: Result) -> Result:
        fault, is_found = self._fault, self._is_found
        if start := self._start:
            is_found = start.found is not None
            if not start.is_tried:
                fault = "the solve ended before the model could take it"
            elif not (fault or start.is_kept):
                fault = "it does not meet the model's constraints"
        verdict = "useless" if not is_found else "repaired" if fault else "used"
        note = f"the warm start was {verdict}, as {fault}" if fault else ""
        message = "; ".join(filter(None, (result.message, note)))
        return replace(result, message=message, details={**result.details, "warm_start": verdict})


def _new_customer(old: Result, problem: Problem[Any]) -> str:
    """A tree that is still valid may leave out a prize that it knew nothing of."""
    if not (isinstance(problem, GraphProblem) and isinstance(old.problem, GraphProblem)):
        return ""
    prizes, known = (each.arguments().get("prizes") or {} for each in (problem, old.problem))
    held = set(old.problem.node_list(old.solution)) if prizes else set()
    new = (node for node in prizes if node not in known and node not in held)
    return next((f"the tree misses the new customer {node!r}" for node in new), "")
