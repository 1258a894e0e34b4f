"""Choosing the route for a model, and turning what it claims into a verified result."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pyomo.core as pyo

from treemip.formulations.support.binding import Binding, members_of, tree_blocks
from treemip.formulations.support.formulation import Model
from treemip.formulations.support.own_model import is_own
from treemip.formulations.support.own_parts import pruning_rows
from treemip.models.core.costs import same_cost
from treemip.models.core.errors import Infeasible, InputError, SolverError, Stopped
from treemip.models.core.limits import collection_paused
from treemip.models.core.result import Result, Status
from treemip.models.core.types import Cost, FloatArray
from treemip.solvers.changed_models.accounts import model_details
from treemip.solvers.changed_models.conflict import NO_TREE, explain
from treemip.solvers.changed_models.fast_route import filled_in, search_model
from treemip.solvers.changed_models.lazy_rows import NeedsMoreColumns, user_separators
from treemip.solvers.changed_models.ordered_sets import ordered_sets_as_rows
from treemip.solvers.changed_models.outer_approximation import solve_convex
from treemip.solvers.changed_models.plain_route import Claim, solve_plainly
from treemip.solvers.changed_models.pruning import doubtful_pruning_rows
from treemip.solvers.changed_models.reading import Reading, Unreadable, read
from treemip.solvers.changed_models.restoring import problem_restored, switched_off
from treemip.solvers.changed_models.start import Start
from treemip.solvers.core.method import Promise
from treemip.solvers.core.run import DEFAULT_SOLVER, Lazy, Run
from treemip.solvers.core.screening import require_exact_floats, require_reachable
from treemip.solvers.core.table import find_method
from treemip.solvers.dispatch import finished
from treemip.solvers.milp.backends import cutoffs
from treemip.solvers.milp.compiler import (
    CompiledModel,
    clear_values,
    require_fixed_values_in_domains,
    set_unused_variables,
)
from treemip.solvers.milp.trees import selection, tree_of
from treemip.solvers.milp.warm_start import takes_start
from treemip.solvers.side_constraints.search import Found

_START_SHARE = 0.2  # of the time, at most, for finding the tree that a named solver starts from


def first_tree_block(model: Model) -> tuple[Model, Binding]:
    for found in tree_blocks(model):
        return found
    raise InputError(
        "the model holds no formulation; start from tm.formulate, or call tm.bind_edges"
    )


def maximizes(model: Model) -> bool:
    objectives = model.component_data_objects(pyo.Objective, active=True)
    return any(objective.sense == pyo.maximize for objective in objectives)


def solve_model(
    model: Model, run: Run, start: Start | None = None, *, plain: bool = False, why: bool = True
) -> Result:
    """The best solution of the model in which each formulation's selected arcs are a tree.

    With `why`, rows that conflict are looked for if there is none.
    """
    started = time.monotonic()
    block, binding = first_tree_block(model)
    result = Result(
        binding.graph.problem, Status.UNKNOWN, binding.name, 0.0, maximize=maximizes(model)
    )
    is_wrong = not is_own(block) and find_method(binding.name).promise is Promise.NONE
    run = replace(run, listener=None, gap=0.0) if is_wrong else run
    routing, note = _Routing(model, start if takes_start(binding) else None, why), ""
    try:
        require_fixed_values_in_domains(model)
        with problem_restored(model) as note, ordered_sets_as_rows(model):
            claim = solve_convex(model, run, lambda run: routing.solve(run, plain))
        result = _verified(replace(result, bound=claim.bound), claim, block, binding)
    except Infeasible as proof:
        result = replace(result, status=Status.INFEASIBLE, message=str(proof))
    except Stopped:
        pass
    if result.solution is not None:
        set_unused_variables(model)
    elif binding.selects_arcs or result.bound is None:
        clear_values(model)  # or an LP point, or the last solve's tree, would pass for a solution
    if is_wrong:
        status = Status.UNKNOWN if result.solution is None else Status.FEASIBLE
        result = replace(result, status=status, bound=None)
    result = finished(replace(result, solver=run.solver, route=routing.route), run, started)
    return replace(result, message="; ".join(filter(None, (result.message, routing.note, note))))


def _verified(result: Result, claim: Claim, block: Model, binding: Binding) -> Result:
    if claim.cost is None or not binding.selects_arcs:
        return result
    _require_whole_arcs(block)
    problem, values = result.problem, selection(block)
    solution = tree_of(block, binding, values)
    tree_cost = problem.check(solution)
    cost = tree_cost if same_cost(claim.cost, tree_cost) else claim.cost
    return replace(
        result,
        status=Status.OPTIMAL if claim.proven else Status.FEASIBLE,
        solution=solution,
        cost=cost,
        bound=cost if claim.proven else claim.bound,
        details={**model_details(block, binding, values, solution, cost), "tree_cost": tree_cost},
    )


def _require_whole_arcs(block: Model) -> None:
    for part, binding in tree_blocks(block.model()):
        for arc in members_of(part.selected) if binding.selects_arcs and not is_own(part) else ():
            if 1e-6 < (arc._value or 0) < 1 - 1e-6:
                raise InputError(
                    f"{arc.name} is not binary and comes out as {arc.value:.6g}, which is no tree; "
                    "for the LP relaxation, give the model to tm.relax"
                )


class _Routing:
    def __init__(self, model: Model, start: Start | None, why: bool) -> None:
        self._model, self._start, self._why, self.route, self.note = model, start, why, "milp", ""

    def solve(self, run: Run, plain: bool) -> Claim:
        model, reading, claim = self._model, None, Claim()
        if is_own(model):  # nothing is known to follow from its rows
            return solve_plainly(model, run, self._start)
        for _, binding in tree_blocks(model):
            if binding.selects_arcs:
                require_reachable(binding.graph.transformation)
                require_exact_floats(binding.graph.transformation.steiner.network)
        if not plain or any(pruning_rows(block) for block, _ in tree_blocks(model)):
            with suppress(Unreadable), collection_paused():
                reading = read(model, CompiledModel(model, run.expired))
        named = run.solver != DEFAULT_SOLVER or run.solver_options
        if reading and not plain and not cutoffs(run):  # a start might lie beyond a cutoff
            try:
                claim = self._search(reading, run, prove=not named)
            except SolverError as error:  # the plain route may do better
                claim = Claim(failure=str(error))
            if not named and (claim.proven or run.expired()):
                return claim
            if claim.failure or not named:
                reason = claim.failure or "rounding errors left it without a proof"
                self.note = f"the search gave way to the MILP solver: {reason}"
        self.route = "milp"
        try:
            with switched_off(doubtful_pruning_rows(model, reading)):
                return solve_plainly(model, run, self._start, from_values=claim.cost is not None)
        except Stopped:
            return replace(claim, proven=False, bound=None)
        except Infeasible as proof:
            reason = self._conflict(reading, run) if reading and not plain else str(proof)
            raise Infeasible(reason) from None

    def _conflict(self, reading: Reading, run: Run) -> str:
        return explain(read(self._model, reading.compiled), run) if self._why else NO_TREE

    def _search(self, reading: Reading, run: Run, prove: bool) -> Claim:
        if not prove:
            run = replace(run, solver=DEFAULT_SOLVER, solver_options={}, log=None)
            run = run.costs_only().share(_START_SHARE)
        with run.with_search_log("engine", maximizes(self._model)) as logged:
            while True:
                with suppress(NeedsMoreColumns):
                    claim = self._search_once(reading, logged, prove)
                    break
                reading = read(self._model, reading.compiled)
        if claim is None:
            raise Infeasible(self._conflict(reading, run))
        return claim

    def _search_once(self, reading: Reading, run: Run, prove: bool) -> Claim | None:
        """None if there is no solution. Raises NeedsMoreColumns."""
        program = reading.compiled.program

        def in_model_units(value: Cost) -> Cost:
            value *= program.scale
            return round(value) if program.has_integer_values() else value

        def tree_at(point: FloatArray) -> Any:
            return reading.blocks[0][1].solution(reading.chosen(point, 0), prune=False)

        told, best = run.reporting(in_model_units, tree_at), Found(None, math.inf, -math.inf)

        def keep(value: Cost, point: Lazy) -> None:
            """A relaxation's tree may be reported, and then be passed over by the search."""
            nonlocal best
            best = Found(point(), value, -math.inf) if value < best.value else best
            if told.solution_listener:
                told.solution_listener(value, point)

        with user_separators(self._model, reading, run) as searched:
            watched = replace(told, solution_listener=keep)
            found = search_model(searched, watched, self._start, prove=prove)
            if best.value < found.value and found.bound < found.value:
                found = replace(found, point=best.point, value=best.value)
            values = None if found.point is None else filled_in(reading, found.point)
        self.route = "branch-and-cut" if found.branched else "engine"
        if found.bound == math.inf and prove:
            return None
        bound = in_model_units(found.bound) if math.isfinite(found.bound) else None
        failure = str(found.failure or "")
        if values is None or found.point is None:
            return Claim(None, bound, failure=failure)
        reading.compiled.load(values)
        run.report(cost := program.model_cost(values), bound, partial(tree_at, found.point))
        return Claim(cost, bound, found.bound >= found.value, failure)
