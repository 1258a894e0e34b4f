"""A MILP solver whose points are held to the rows, since its own tolerances let much through.

An integer variable that is off by 1e-6 opens a row with a big M. So the continuous variables are
found again with the integers fixed. If they then cost more, the program is split on an integer
variable of the broken row, which takes its big M out of each part.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from treemip.models.core.costs import RELATIVE_TOLERANCE, dot
from treemip.models.core.errors import Stopped
from treemip.models.core.types import FloatArray
from treemip.solvers.core.run import DEFAULT_SOLVER, Run
from treemip.solvers.lp.highs import Highs
from treemip.solvers.lp.program import Answer, Backend, Ending, Program, Rows
from treemip.solvers.lp.scaling import LOOSE, BadlyScaled, has_big_m, is_well_scaled, widest_row
from treemip.solvers.lp.tightening import tightened, widened
from treemip.solvers.milp.backends import cutoffs
from treemip.solvers.milp.direct.lazy_rows import LazyRows
from treemip.solvers.milp.polishing import polished
from treemip.solvers.milp.scaled import INFINITE, ScaledBackend

_MOST_SOLVES = 200  # then the row is refused
_ROUNDING = 2.0**-40  # of a row's largest coefficient
_DOUBT = 1e-6  # about a solver's bound, relatively


@dataclass(frozen=True, eq=False)
class _Part:
    lower: FloatArray
    upper: FloatArray
    bound: float


class CheckedBackend:
    """Raises BadlyScaled for a row that the solver cannot be held to."""

    def __init__(
        self, program: Program, run: Run, open_backend: Callable[[Program, Run], Backend]
    ) -> None:
        self.program, self._run, self._open_backend = program, run, open_backend
        self._whole = self._open(program, run, _is_delicate(program))

    @property
    def takes_lazy_rows(self) -> bool:
        return self._whole is not None and self._whole.takes_lazy_rows

    def add_rows(self, rows: Rows) -> None:
        self.program = program = replace(self.program, rows=self.program.rows.followed_by(rows))
        if not is_well_scaled(replace(program, rows=rows)) or len(rows.unmet_empty_rows()):
            self._whole = self._open(program, self._run, tighten=True)
        elif self._whole:
            self._whole.add_rows(rows)

    def solve(
        self, *, integer: bool, start: FloatArray | None = None, lazy: LazyRows | None = None
    ) -> Answer:
        program = self.program
        answer = self._solve(self._whole, integer, start, lazy)
        if not integer:
            if answer.ending is Ending.INFEASIBLE and self._second_opinion(answer) is not None:
                raise BadlyScaled(widest_row(program.rows, program.units)[0])
            return answer
        if answer.point is not None:
            point = program.rounded(answer.point)
            if program.is_solution(point) and is_well_scaled(program):
                answer = replace(answer, point=point)
            else:
                answer = self._branch(answer, lazy and lazy.for_a_part())
        if answer.ending is Ending.OPTIMAL and _misses_a_step(program, answer):
            raise BadlyScaled(widest_row(program.rows, program.units)[0])
        for known in () if cutoffs(self._run) else (start, self._second_opinion(answer)):
            if known is not None:
                self._require_consistent(answer, known)
        return answer

    def _second_opinion(self, answer: Answer) -> FloatArray | None:
        """HiGHS's best point, where CBC has found none or judged a big M. It is at times wrong."""
        is_doubtful = answer.ending is Ending.OPTIMAL and _is_delicate(self.program)
        is_doubtful |= answer.ending is Ending.INFEASIBLE and not cutoffs(self._run)
        if not (is_doubtful and self._run.solver in ("cbc", "pulp")):
            return None
        plain = on_plain_highs(self._run)
        return CheckedBackend(self.program, plain, Highs).solve(integer=True).point

    def _open(self, program: Program, run: Run, tighten: bool) -> ScaledBackend | None:
        """None if the program has no solution."""
        if np.any(program.lower > program.upper) or len(program.rows.unmet_empty_rows()):
            return None
        if tighten and program.integer.any():
            if (smaller := tightened(program)) is None:
                return None
            program = _with_room_for_rounding(smaller)
        run = run.reporting(undo=lambda point: point * program.units)
        return ScaledBackend(program, lambda scaled: self._open_backend(scaled, run))

    def _solve(
        self,
        backend: ScaledBackend | None,
        integer: bool,
        start: FloatArray | None,
        lazy: LazyRows | None,
    ) -> Answer:
        if backend is None:
            return Answer(Ending.INFEASIBLE)
        program, integer = self.program, integer and bool(self.program.integer.any())
        answer = backend.solve(integer=integer, start=start, lazy=lazy)
        if answer.ending is not Ending.UNBOUNDED:
            return answer
        # Solvers say "infeasible or unbounded". Bounds on the costly columns may settle it.
        limits = np.where(program.costs > 0, program.lower, program.upper) / program.units
        if np.all(np.abs(limits[program.costs != 0]) < INFINITE):
            return Answer(Ending.INFEASIBLE)
        without_costs = backend.without_costs().solve(integer=integer)
        if without_costs.point is not None:
            return answer
        return Answer(
            Ending.STOPPED if without_costs.ending is Ending.STOPPED else Ending.INFEASIBLE
        )

    def _branch(self, answer: Answer, lazy: LazyRows | None) -> Answer:
        """A depth-first search over parts of the program, from the solver's answer for all."""
        program, earlier = self.program, answer.earlier
        part, waiting = _Part(*program.integer_bounds(), -math.inf), list[_Part]()
        best, best_value, bound, blamed = None, math.inf, math.inf, list[int]()
        for _ in range(_MOST_SOLVES):
            if answer.ending is Ending.UNBOUNDED:
                return answer
            proved = math.inf if answer.ending is Ending.INFEASIBLE else answer.bound
            proved = max(part.bound, -math.inf if proved is None else proved)
            if answer.point is not None and not _meets(proved, best_value):
                claimed = program.rounded(answer.point)
                point = self._polished(claimed)
                value = math.inf if point is None else dot(program.costs, point)
                if value < best_value:
                    best, best_value = point, value
                if answer.ending is Ending.OPTIMAL:
                    found = _blamed(program, part, claimed, value)
                    if found is None:  # the solver's gap stands, but for the polished point
                        proved += value - dot(program.costs, claimed)
                    else:
                        row, column = found
                        blamed.append(row)
                        waiting += _split(part, column, claimed[column], proved)
                        proved = math.inf
            bound = min(bound, proved)
            if answer.ending is Ending.STOPPED or not waiting:
                bound = min([bound, best_value, *(other.bound for other in waiting)])
                ending = Ending.INFEASIBLE if best is None else Ending.OPTIMAL
                ending = answer.ending if answer.ending is Ending.STOPPED else ending
                return Answer(ending, best, bound if math.isfinite(bound) else None, None, earlier)
            answer = self._solve_part(part := waiting.pop(), lazy)
        raise BadlyScaled(blamed[0])  # the row that the solver's first point broke

    def _require_consistent(self, answer: Answer, point: FloatArray) -> None:
        """A solution that beats the solver's bound shows that the numbers have misled it."""
        program = self.program
        bound = math.inf if answer.ending is Ending.INFEASIBLE else answer.bound
        doubt = _DOUBT * (10 + dot(np.abs(program.costs), np.abs(point)))
        is_beaten = bound is not None and bound > dot(program.costs, point) + doubt
        if is_beaten and program.is_solution(point):
            raise BadlyScaled(widest_row(program.rows, program.units)[0])

    def _polished(self, claimed: FloatArray) -> FloatArray | None:
        program = self.program
        point = polished(program, claimed, self._run.with_grace(), program.lower, program.upper)
        return claimed if point is None and program.is_solution(claimed) else point

    def _solve_part(self, part: _Part, lazy: LazyRows | None) -> Answer:
        program = replace(self.program, lower=part.lower, upper=part.upper)
        try:
            self._run.stop_if_expired()
            return self._solve(self._open(program, self._run.silent(), True), True, None, lazy)
        except Stopped:
            return Answer(Ending.STOPPED)


def on_plain_highs(run: Run) -> Run:
    """The run for a second opinion: quiet, and without the user's solver and its options."""
    return replace(run.silent(), solver=DEFAULT_SOLVER, solver_options={}, log=None, gap=0.0)


def _is_delicate(program: Program) -> bool:
    return has_big_m(program) or not is_well_scaled(program)


def _with_room_for_rounding(program: Program) -> Program:
    """A solver's presolve can lose a point that just meets a row of integers with a huge M."""
    rows = program.rows
    smallest, largest = rows.size_range(program.units)
    is_wide = (largest > LOOSE * smallest) & (rows.sums(~program.integer[rows.columns]) == 0)
    room = np.where(is_wide, _ROUNDING * largest, 0)
    return replace(program, rows=widened(rows, np.array([room, room])))


def _misses_a_step(program: Program, answer: Answer) -> bool:
    """Whether a step in a huge integer column, which tolerances can hide, beats the bound."""
    if answer.point is None or answer.bound is None:
        return False
    for column in np.flatnonzero(program.integer & (np.abs(answer.point) > LOOSE)):
        point = answer.point.copy()
        point[column] -= np.sign(program.costs[column])
        if not _meets(dot(program.costs, point), answer.bound) and program.is_solution(point):
            return True
    return False


def _meets(bound: float, value: float) -> bool:
    return bound >= value - RELATIVE_TOLERANCE / 2 * abs(value)


def _blamed(
    program: Program, part: _Part, claimed: FloatArray, value: float
) -> tuple[int, int] | None:
    """A row and its integer column to branch on; None if `value` is the best of the part.

    `value` is what the claimed point's integers cost with the best continuous columns.
    """
    rows, broken = program.rows, program.broken_rows(claimed)
    if math.isfinite(value) and (not len(broken) or _meets(dot(program.costs, claimed), value)):
        return None
    sizes = np.abs(rows.values) * (program.integer & (part.lower < part.upper))[rows.columns]
    mixed = rows.sums(~program.integer[rows.columns]) > 0
    for suspect in (np.isin(rows.owners, broken), mixed[rows.owners]):
        if np.any(sizes * suspect):
            entry = np.argmax(sizes * suspect)
            return int(rows.owners[entry]), int(rows.columns[entry])
    return None


def _split(part: _Part, column: int, value: float, bound: float) -> list[_Part]:
    """The parts in which the column is below the value, above it, and at it."""
    parts = []
    for low, high in ((-np.inf, value - 1), (value + 1, np.inf), (value, value)):
        lower, upper = part.lower.copy(), part.upper.copy()
        lower[column], upper[column] = max(low, lower[column]), min(high, upper[column])
        if lower[column] <= upper[column]:
            parts.append(_Part(lower, upper, bound))
    return parts
