"""Outer approximation of a convex quadratic objective (Duran and Grossmann, 1986).

Each square is replaced by some of its tangents. The linear model then gives a bound and a solution,
and gets the tangents at that solution, until they show its true cost.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pyomo.core as pyo

from treemip.formulations.support.binding import tree_blocks
from treemip.formulations.support.formulation import Expression, Model, Row, total
from treemip.formulations.support.separated import separated
from treemip.models.core.errors import SolverError, Stopped
from treemip.models.core.result import relative_gap
from treemip.solvers.changed_models.plain_route import Claim
from treemip.solvers.changed_models.pruning import compiled_without_pruning_rows
from treemip.solvers.changed_models.restoring import switched_off, temporary_block
from treemip.solvers.changed_models.squares import Square, indicators, sum_of_squares
from treemip.solvers.core.run import Run
from treemip.solvers.core.watch import Watch
from treemip.solvers.lp.program import Ending
from treemip.solvers.milp.compiler import NonlinearObjective
from treemip.solvers.milp.session import Session
from treemip.solvers.milp.trees import selection, tree_of

_SAME_POINT = 1e-6  # relative; a tangent this near misses the square by one part in 10**12
_NEARBY = 0.05  # likewise, for the first tangents
_GAP = 1e-9  # of the cost
_FIRST_GAP = 0.5
_LP_SHARE = 0.2  # of the time
_FAR_POINTS = (1, 1e2, 1e4, 1e6)  # tried in turn while the LP is unbounded


def solve_convex(model: Model, run: Run, solve_linear: Callable[[Run], Claim]) -> Claim:
    """`solve_linear` solves the model as it then stands."""
    with suppress(NonlinearObjective):
        return solve_linear(run)
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    linear, squares = sum_of_squares(objective)
    sign, best, bound, values = int(objective.sense), math.inf, -math.inf, list[Any]()
    block, binding = tree_blocks(model)[0]
    variables, proven = list(model.component_data_objects(pyo.Var, active=True)), False
    with switched_off([objective]), temporary_block(model) as part, suppress(Stopped):
        tangents = _Tangents(model, part, squares, linear, sign)
        tangents.add_first(run.share(_LP_SHARE))
        while not proven:
            claim = solve_linear(inner := _for_round(run, sign, is_first=not values))
            bound = bound if claim.bound is None else max(bound, sign * claim.bound)
            if claim.cost is None:
                break
            if (cost := tangents.true_cost()) < best:
                best, values = cost, [variable.value for variable in variables]
                tree = partial(tree_of, block, binding, selection(block))
                run.report(sign * cost, None, tree)
            if not claim.proven:
                is_near = inner.gap and relative_gap(claim.cost, sign * bound) <= inner.gap
                if run.expired() or not is_near:
                    break
                if not tangents.add_at_solution(run) and inner.gap < _FIRST_GAP:
                    break
                continue
            bound = max(bound, sign * claim.cost)
            run.report(bound=sign * min(bound, best))
            proven = best - bound <= _GAP * abs(best) or not tangents.add_at_solution(run)
    for variable, value in zip(variables, values, strict=False):
        variable.set_value(value, True)
    return Claim(
        sign * best if values else None,
        sign * min(bound, best) if math.isfinite(bound) else None,
        proven,
    )


def _for_round(run: Run, sign: int, *, is_first: bool) -> Run:
    """A run for the linear model, whose costs are too low. Half of any gap is left for that.

    True costs are known only between rounds, so the first is short if somebody waits for a tree.
    """
    if not (gap := _FIRST_GAP if is_first and run.listener else run.gap / 2):
        return run.bounds_only()
    inner = replace(run.stoppable(), gap=gap)
    return Watch(inner, sign < 0, on_progress=lambda watch: run.report(bound=watch.bound)).run


class _Tangents:
    """The variables, the rows and the objective that stand in for the squares, in `part`."""

    def __init__(
        self, model: Model, part: Model, squares: list[Square], linear: Expression, sign: int
    ) -> None:
        self._model, self._part, self._squares, self._linear = model, part, squares, linear
        terms = range(len(squares))
        part.base, part.square = pyo.Var(terms), pyo.Var(terms, within=pyo.NonNegativeReals)
        part.bases = pyo.Constraint(terms, rule=lambda _, k: part.base[k] == squares[k].base)
        part.tangents = pyo.ConstraintList()
        part.cost = pyo.Objective(expr=sign * (linear + total(part.square.values())), sense=sign)
        self._indicators = self._find_indicators()
        self._points: dict[tuple[int, bool], list[float]] = {
            (k, in_perspective): [0.0] for k in terms for in_perspective in (False, True)
        }
        self._distance = _NEARBY

        @separated(part, lambda _: self._missing())
        def further_tangents(_: Model, member: tuple[int, bool, float]) -> Row:
            return self._row(*member)

        part.further_tangents.deactivate()

    def true_cost(self) -> float:
        """That of the variables' values, as a cost to minimise."""
        squares = (each.weight * pyo.value(each.base) ** 2 for each in self._squares)
        return math.fsum([pyo.value(self._linear), *squares])

    def add_first(self, run: Run) -> None:
        """Those that the LP relaxation needs."""
        with suppress(Stopped):
            for far in _FAR_POINTS:
                if self._add_by_lp(run) not in (Ending.UNBOUNDED, Ending.INFEASIBLE):
                    break
                for k in range(len(self._squares)):
                    self._add([(k, False, far), (k, False, -far)])
        self._distance = _SAME_POINT

    def add_at_solution(self, run: Run) -> bool:
        """Those at the solution, and at the best with the same integers. Was the first new?"""
        if not (members := list(self._missing())):
            return False
        self._add(members)
        variables = self._model.component_data_objects(pyo.Var, active=True)
        integers = [x for x in variables if x.is_integer() and not x.fixed and x.value is not None]
        try:
            for variable in integers:
                variable.fix(round(variable.value))
            self._add_by_lp(run)
        finally:
            for variable in integers:
                variable.unfix()
        return True

    def _add_by_lp(self, run: Run) -> Ending:
        known = {key: len(points) for key, points in self._points.items()}
        self._part.further_tangents.activate()
        try:
            return Session(self._model, run.silent(), relaxed=True).solve_relaxation().ending
        except SolverError:  # these tangents only save rounds
            return Ending.STOPPED
        finally:
            self._part.further_tangents.deactivate()
            for key, count in known.items():
                self._add([(*key, at) for at in self._points[key][count:]])

    def _missing(self) -> Iterator[tuple[int, bool, float]]:
        """The tangents for the variables' values that have no near one yet. They count as known."""
        for k, binaries in enumerate(self._indicators):
            share = sum(binary.value or 0 for binary in binaries)
            in_perspective = 1e-6 < share < 1 + 1e-6
            at = (self._part.base[k].value or 0) / (share if in_perspective else 1)
            points = self._points[k, in_perspective]
            if min(abs(at - point) for point in points) > self._distance * abs(at) + 1e-9:
                points.append(at)
                yield k, in_perspective, at

    def _add(self, members: list[tuple[int, bool, float]]) -> None:
        for member in members:
            self._part.tangents.add(self._row(*member))

    def _row(self, k: int, in_perspective: bool, at: float) -> Row:
        """A tangent, or a perspective cut (Frangioni and Gentile, 2006)."""
        share = total(self._indicators[k]) if in_perspective else 1
        tangent = 2 * at * self._part.base[k] - at**2 * share
        return self._part.square[k] >= self._squares[k].weight * tangent

    def _find_indicators(self) -> list[list[Any]]:
        compiled = compiled_without_pruning_rows(self._model)
        by_column, found = indicators(compiled.program), []
        for square in self._squares:
            columns = [compiled.column_of(variable) for _, variable in square.terms]
            sets = [by_column[each] for each in columns if each is not None and each in by_column]
            union = set().union(*sets) if len(sets) == len(columns) else ()
            found.append([compiled.variables[column] for column in sorted(union)])
        return found
