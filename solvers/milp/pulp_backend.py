"""PuLP 3 and 4, with CBC or HiGHS behind it."""

import re
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from treemip.models.core.errors import InputError, SolverError
from treemip.models.core.types import FloatArray
from treemip.solvers.core.run import Run
from treemip.solvers.lp.highs import Highs, settings_for_pulp
from treemip.solvers.lp.program import Answer, Ending, Program, Rows, finite_or_none
from treemip.solvers.lp.scaling import BadlyScaled, widest_row

_WITHIN = 0.999  # of the gap that is asked for, so that rounding stays within it
_PRINTED = 1e-7  # twice the relative error of the eight digits that CBC prints
_LEAST_REACH = 1e-4  # keeps a step's range well clear of CBC's tolerance
# CBC 2.10's preprocessing can cut off the optimum. And it drops a node whose point is integral
# within its tolerance, but breaks a row once it is rounded.
_CBC = {"preprocess": "off", "integerTolerance": 1e-9}
_CBC_LIMIT = re.compile("sec|max", re.IGNORECASE)


def to_pulp_problem(
    program: Program, column_names: list[str], row_names: list[str]
) -> tuple[Any, list[Any]]:
    """The program as a PuLP problem with the model's own objective, and its variables."""
    problem = pulp.LpProblem("treemip", pulp.LpMinimize if program.scale > 0 else pulp.LpMaximize)
    bounds = zip(finite_or_none(program.lower), finite_or_none(program.upper), strict=True)
    variables = [
        problem.add_variable(name, low, high, cat="Integer" if integer else "Continuous")
        for name, (low, high), integer in zip(column_names, bounds, program.integer, strict=True)
    ]
    costs = (program.scale * program.costs).tolist()
    problem += pulp.lpDot(costs, variables) + program.offset
    rows, taken = program.rows, set(row_names)
    for row, name in enumerate(row_names):
        terms = rows.terms(row)
        low, high = float(rows.lower[row]), float(rows.upper[row])
        if not terms and low <= 0 <= high:
            continue
        body = pulp.lpSum(factor * variables[column] for column, factor in terms)
        if low == high:
            problem += body == low, name
            continue
        if np.isfinite(low):
            problem += body >= low, name
        if np.isfinite(high):
            while np.isfinite(low) and name in taken:
                name += "_upper"
            taken.add(name)
            problem += body <= high, name
    return problem, variables


def cbc_class() -> Any:
    """PuLP's class for a CBC that is installed, or None."""
    for name in ("COIN_CMD", "PULP_CBC_CMD"):
        if hasattr(pulp, name) and _quietly(getattr(pulp, name)).available():
            return getattr(pulp, name)
    return None


def _quietly(solver_class: Any, **settings: Any) -> Any:
    with warnings.catch_warnings():  # PuLP 3 warns that its own CBC will go
        warnings.simplefilter("ignore", DeprecationWarning)
        return solver_class(msg=False, **settings)


class PulpBackend:
    """Each solve states the program afresh, as PuLP keeps nothing warm."""

    def __init__(self, program: Program, run: Run) -> None:
        self._program, self._run = program, run
        self._rows = program.rows
        self._cbc = None if run.solver == "pulp-highs" else cbc_class()
        if run.solver == "cbc" and self._cbc is None:
            raise SolverError("CBC is not installed: pip install cbcbox, or use solver='highs'")

    def add_rows(self, rows: Rows) -> None:
        self._rows = self._rows.followed_by(rows)

    def solve(self, *, integer: bool, start: FloatArray | None = None) -> Answer:
        answer, gap = self._solve(integer, start), _WITHIN * self._run.gap
        if not (integer and gap and answer.bound is not None):
            return answer
        # PuLP reports no bound, so all that is known is that the solver kept to the gap.
        value = answer.bound
        return replace(answer, bound=value * (1 - gap) if value > 0 else value / (1 - gap))

    def _solve(self, integer: bool, start: FloatArray | None) -> Answer:
        given, rows = self._program, self._rows
        program = Program(given.costs, given.lower, given.upper, given.integer & integer, rows)
        answer = self._solve_once(program, integer, start)
        if self._cbc is None or answer.point is None or not _lost_digits(program, answer.point):
            return answer
        point = self._with_all_digits(program, answer.point)
        if point is None:
            raise BadlyScaled(widest_row(rows, program.units)[0])
        return Answer(
            answer.ending, point, None if answer.bound is None else program.value_of(point)
        )

    def _with_all_digits(self, program: Program, rough: FloatArray) -> FloatArray | None:
        """The best point that CBC may have meant, found as a small step from what it printed."""
        rough, rows = program.rounded(rough), program.rows
        reach = _PRINTED * np.abs(rough)
        reach = np.where(program.integer, np.floor(reach), reach + _LEAST_REACH)
        sums = rows.sums(rows.values * rough[rows.columns])
        steps = replace(
            program,
            lower=np.maximum(program.lower - rough, -reach),
            upper=np.minimum(program.upper - rough, reach),
            rows=replace(rows, lower=rows.lower - sums, upper=rows.upper - sums),
        )
        step = Highs(steps, Run()).solve(integer=bool(program.integer.any())).point
        return None if step is None else program.rounded(rough + step)

    def _solve_once(self, program: Program, integer: bool, start: FloatArray | None) -> Answer:
        rows = program.rows
        columns = [f"x{column}" for column in range(len(program.costs))]
        problem, variables = to_pulp_problem(program, columns, [f"r{i}" for i in range(len(rows))])
        for variable, value in zip(variables, () if start is None else start, strict=False):
            variable.setInitialValue(float(value), check=False)
        with tempfile.TemporaryDirectory() as folder:
            log_path = Path(folder, "solver.log")
            try:
                ending, found = _read(problem, problem.solve(self._solver(log_path, start)))
            except KeyError as error:  # PuLP 3 has no word for HiGHS's limits on nodes or memory
                if "HighsModelStatus" not in repr(error):
                    raise
                ending, found = Ending.STOPPED, True
            except OSError as error:  # such as a full disk
                raise SolverError(f"PuLP cannot pass the model to its solver: {error}") from None
            except pulp.PulpSolverError as error:
                if not self._run.expired():
                    raise SolverError(f"PuLP's solver failed: {error}") from None
                ending, found = Ending.STOPPED, False
            log = log_path.read_text(errors="replace") if log_path.exists() else ""
        if self._run.log is not None:
            self._run.log.write(log)
        if unknown := re.search(r"No match for (\S+)", log):
            raise InputError(f"CBC does not accept the option {unknown[1]!r}")
        limited = self._cbc and any(map(_CBC_LIMIT.match, self._run.solver_options))
        if ending is Ending.INFEASIBLE and _may_be_unbounded(problem, log):
            ending = Ending.UNBOUNDED
        if (limited or self._run.expired()) and ending is not Ending.OPTIMAL:
            ending = Ending.STOPPED  # CBC calls a model infeasible if its first LP runs out of time
        if not found or (ending is not Ending.OPTIMAL and not integer):
            return Answer(ending)
        # PuLP gives no value to a variable that appears nowhere.
        values = np.array([variable.value() or 0.0 for variable in variables])
        point = np.clip(values, program.lower, program.upper)
        if ending is not Ending.OPTIMAL and not _is_solution(program, point):
            return Answer(ending)  # PuLP hands on the LP's point of a search that found nothing
        if ending is not Ending.OPTIMAL or (integer and self._allows_gap()):
            return Answer(Ending.STOPPED, point)
        return Answer(
            ending, point, program.value_of(point, _PRINTED if self._cbc and not integer else 0)
        )

    def _allows_gap(self) -> bool:
        """PuLP reports no bound, so with such an option its "optimal" proves nothing."""
        return any(
            re.search("gap|ratio|allow|inc", name, re.I) for name in self._run.solver_options
        )

    def _solver(self, log_path: Path, start: FloatArray | None) -> Any:
        run = self._run
        limit = max(run.remaining(), 0.01) if np.isfinite(run.deadline) else None
        settings = {"timeLimit": limit, "threads": run.threads}
        if not self._allows_gap():
            settings["gapRel"] = _WITHIN * run.gap
        if self._cbc is not None:
            options = [
                f"{name} {value}" for name, value in (_CBC | dict(run.solver_options)).items()
            ]
            warm = start is not None
            return _quietly(
                self._cbc, options=options, logPath=str(log_path), warmStart=warm, **settings
            )
        return self._highs(log_path, settings)

    def _highs(self, log_path: Path, settings: dict[str, Any]) -> Any:
        settings |= settings_for_pulp(self._run)
        if self._run.log is not None:
            settings.update(log_file=str(log_path), log_to_console=False)
        return pulp.HiGHS(msg=self._run.log is not None, **{**settings, **self._run.solver_options})


def _lost_digits(program: Program, point: FloatArray) -> bool:
    """Whether eight digits may have changed a whole number, or the cost of a MILP's solution."""
    priced = ~program.integer & (program.costs != 0) & (point != np.round(point))
    return bool((_PRINTED * np.abs(point) >= 1).any() or (program.integer.any() and priced.any()))


def _is_solution(program: Program, point: FloatArray) -> bool:
    whole = np.abs(point - program.rounded(point)).max(initial=0) < 1e-5
    terms = program.rows.sums(np.abs(program.rows.values * point[program.rows.columns]))
    return bool(whole and np.all(program.rows.violations(point) <= 1e-5 + _PRINTED * terms))


def _may_be_unbounded(problem: Any, log: str) -> bool:
    """PuLP says "infeasible" where the solver has said "infeasible or unbounded"."""
    highs: Any = getattr(problem, "solverModel", None)
    status = highs.getModelStatus().name if hasattr(highs, "getModelStatus") else ""
    return status == "kUnboundedOrInfeasible" or "infeasible or unbounded" in log


def _read(problem: Any, returned: Any) -> tuple[Ending, bool]:
    """How the solve ended, and whether there is a point."""
    if isinstance(returned, int):  # PuLP 3, where only sol_status tells a time-out from a proof
        endings = {-1: Ending.INFEASIBLE, -2: Ending.UNBOUNDED}
        ending = (
            Ending.OPTIMAL if problem.sol_status == 1 else endings.get(returned, Ending.STOPPED)
        )
        return ending, problem.sol_status in (1, 2)
    ending = Ending.__members__.get(returned.status.name.upper(), Ending.STOPPED)
    return ending, bool(returned.has_solution)
