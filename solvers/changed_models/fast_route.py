"""A model solved by the engine, or by the search with side rows, and then filled in."""

import math
from dataclasses import replace

import numpy as np

from treemip.formulations.support.own_parts import Role
from treemip.models.core.errors import SolverError
from treemip.models.core.types import FloatArray, IntArray
from treemip.solvers.changed_models.edited_problem import solve_as_problem
from treemip.solvers.changed_models.reading import Reading
from treemip.solvers.changed_models.start import Start, completed
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.run import Run
from treemip.solvers.side_constraints.completion import Completion
from treemip.solvers.side_constraints.search import Found, search


def search_model(reading: Reading, run: Run, start: Start | None, *, prove: bool = True) -> Found:
    """Values are in the search's units: the model's objective over its program's scale."""
    problem, bound = reading.problem, -math.inf
    best = Incumbent[Found](lambda found: found.value, Run())
    best.offer(start.as_found(reading, run) if start else None)

    def offer(edges: IntArray) -> None:
        if best.offer(found := completed(reading, edges, run.silent())) and found:
            run.report(found.value, None, lambda: found.point)

    first = start.found if start else None
    if prove and (solved := solve_as_problem(reading, run.relaxed(offer), first)):
        bound, edges = solved
        if bound == math.inf:
            return Found(None, bound, bound)
        offer(edges)
    point = best.solution.point if best.solution else None
    arcs = None if point is None else np.flatnonzero(point[problem.arcs])
    return search(problem, run, bound, arcs, prove=prove)


def filled_in(reading: Reading, point: FloatArray) -> FloatArray:
    """Values for all the model's columns, checked against all its rows. Raises SolverError."""
    program, domain = reading.compiled.program, reading.model_domain(point)
    values, binding = domain.lower, np.flatnonzero(reading.roles != Role.PRUNING)
    if domain.free.any():
        rest = replace(program, costs=0 * program.costs, rows=program.rows.only(binding))
        completed = Completion(rest).best_point(domain, Run())
        if completed is None:
            raise SolverError("the formulation's own variables do not fit the tree")
        values = completed
    if np.isin(program.broken_rows(values), binding).any() or not program.within_bounds(values):
        raise SolverError("the tree breaks a row that was taken for implied")
    return values + 0.0
