"""The one place that talks to HiGHS: a program that is fed arrays and kept warm between solves."""

import math
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import highspy
import numpy as np

from treemip.models.core.errors import InputError, SolverError, Stopped
from treemip.models.core.types import FloatArray
from treemip.solvers.core.run import Run
from treemip.solvers.lp.program import Answer, Ending, Program, Rows

WARM_SIMPLEX = {"presolve": "off", "solver": "simplex"}
DEVEX = {"simplex_dual_edge_weight_strategy": 1}  # cheaper to restart than steepest edge
_PRIMAL_SIMPLEX = 4
_EARLIER_POINTS = 3  # each costs a pass over the model to check
_PIVOTS = (50, 1000)  # a row or column, from a warm basis and then a fresh one; HiGHS can cycle
_WATCHED_NONZEROS = 50_000  # smaller LPs end too soon for Ctrl-C to be worth a call per iteration
_ENDINGS = {
    "kOptimal": Ending.OPTIMAL,
    "kInfeasible": Ending.INFEASIBLE,
    "kUnbounded": Ending.UNBOUNDED,
    "kUnboundedOrInfeasible": Ending.UNBOUNDED,
}
_pool = threading.local()  # HiGHS keeps one pool of threads per calling thread


class Highs:
    """`options` are HiGHS's own. The run's `solver_options` override them."""

    def __init__(
        self, program: Program, run: Run, options: Mapping[str, Any] | None = None
    ) -> None:
        self._program, self._run, self._integer, self._status = program, run, False, ""
        self._lower, self._upper = program.lower.copy(), program.upper.copy()
        self._cutoff = math.inf
        self._highs = highs = silent_highs(
            {"mip_improving_solution_save": True, "random_seed": run.seed % 2**31}
            | {**(options or {}), **run.solver_options}
        )
        if (log := run.log) is not None:
            highs.setOptionValue("log_to_console", False)
            highs.setOptionValue("output_flag", True)
            highs.cbLogging.subscribe(lambda event: log.write(event.message))
        count, none = len(program.costs), _indices([])
        _require_ok(
            highs.addCols(count, program.costs, self._lower, self._upper, 0, none, none, none)
        )
        self.add_rows(program.rows)
        if run.listener:
            self.watch_mip(self._report_bound, self._report_point)

    def watch_mip(self, on_pause: Callable[[Any], None], on_point: Callable[[Any], None]) -> None:
        """Hear HiGHS's events whenever its search can be stopped, and for each better point."""
        self._highs.cbMipInterrupt.subscribe(on_pause)
        self._highs.cbMipImprovingSolution.subscribe(on_point)

    def add_rows(self, rows: Rows) -> None:
        matrix = len(rows.values), _indices(rows.starts[:-1]), _indices(rows.columns), rows.values
        _require_ok(self._highs.addRows(len(rows), rows.lower, rows.upper, *matrix))

    def delete_rows(self, rows: Any) -> None:
        if len(rows):
            self._highs.deleteRows(len(rows), _indices(rows))

    def add_columns(self, costs: FloatArray, entries: Any) -> None:
        """Columns from 0 to 1, with a SciPy matrix in CSC form of their terms in the rows."""
        bounds = np.zeros(len(costs)), np.ones(len(costs))
        matrix = entries.nnz, _indices(entries.indptr[:-1]), _indices(entries.indices), entries.data
        _require_ok(self._highs.addCols(len(costs), costs, *bounds, *matrix))
        self._lower, self._upper = map(np.append, (self._lower, self._upper), bounds)

    def delete_columns(self, columns: Any) -> None:
        self._highs.deleteCols(len(columns), _indices(columns))
        self._lower, self._upper = np.delete(self._lower, columns), np.delete(self._upper, columns)

    def set_bounds(self, lower: FloatArray, upper: FloatArray) -> None:
        """Bound all the columns. Only the changes are passed on."""
        changed = _indices(np.flatnonzero((lower != self._lower) | (upper != self._upper)))
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
            self._lower, self._upper = lower.copy(), upper.copy()

    def set_costs(self, costs: FloatArray) -> None:
        self._highs.changeColsCost(len(costs), _indices(np.arange(len(costs))), costs)

    def set_sides(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def basic_rows(self) -> Any:
        """The rows that can go without harm to the last LP's basis."""
        basic = self._highs.getBasicVariables()[1]
        return -1 - basic[basic < 0]

    def pivots(self) -> int:
        """Those of the last LP."""
        return max(int(self._highs.getInfoValue("simplex_iteration_count")[1]), 0)

    def dual_ray(self) -> FloatArray | None:
        """Multipliers of the rows that show the last LP to be infeasible."""
        _, has_ray, ray = self._highs.getDualRay()
        return np.array(ray) if has_ray else None

    def solve(self, *, integer: bool, start: FloatArray | None = None) -> Answer:
        highs = self._highs
        if integer != self._integer:
            columns = _indices(np.flatnonzero(self._program.integer))
            kinds = np.full(len(columns), integer, dtype=np.uint8)
            highs.changeColsIntegrality(len(columns), columns, kinds)
            self._integer = integer
        if integer:
            highs.clearSolver()  # or HiGHS would take the LP's point for a start, and repair it
        if start is not None:
            highs.setSolution(len(start), _indices(np.arange(len(start))), start)
        self._status = self._run_within_limits()
        if not integer and highs.getModelPresolveStatus().name.endswith("Infeasible"):
            # Presolve can be wrong about that, as with parallel arcs in formulation D.
            highs.setOptionValue("presolve", "off")
            self._status = self._run_within_limits()
        if not integer and self._status == "kUnknown" and self._by_primal_simplex():
            self._status = highs.getModelStatus().name
        ending = _ENDINGS.get(self._status, Ending.STOPPED)
        if integer and ending in (Ending.OPTIMAL, Ending.STOPPED):
            return self._integer_answer(ending)
        if ending is not Ending.OPTIMAL:
            return Answer(ending)  # a stopped LP calls its point valid although it is infeasible
        point, duals = self._lp_solution()
        return Answer(ending, point, highs.getObjectiveValue(), duals)

    def solve_lp(self, cutoff: float = math.inf) -> tuple[FloatArray, FloatArray] | None:
        """The point and the duals of a bounded LP, or None if it is infeasible. Raises Stopped.

        The dual simplex method may stop once its value passes `cutoff`; see `reached_cutoff`.
        """
        size = self._highs.getNumRow() + self._highs.getNumCol()
        if cutoff != self._cutoff:
            self._highs.setOptionValue("objective_bound", cutoff)
            self._cutoff = cutoff
        for pivots in _PIVOTS:
            self._run.stop_if_expired()
            self._highs.setOptionValue("simplex_iteration_limit", min(pivots * size, 2**31 - 1))
            with suppress(SolverError):
                answer = self.solve(integer=False)
                if answer.point is not None and answer.duals is not None:
                    return answer.point, answer.duals
                if self.reached_cutoff:
                    return self._lp_solution()
                if answer.ending is not Ending.STOPPED:
                    return None
            self._highs.clearSolver()  # a fresh basis mends most numerical trouble
        if self._run.expired() or self._status == "kTimeLimit":
            raise Stopped
        raise SolverError(f"HiGHS could not solve an LP ({self._status}); try another method")

    @property
    def reached_cutoff(self) -> bool:
        """If so, the last LP's duals show that, and its point need not be feasible."""
        return self._status == "kObjectiveBound"

    def _lp_solution(self) -> tuple[FloatArray, FloatArray]:
        solution = self._highs.getSolution()
        point, duals = solution.col_value, solution.row_dual
        return np.fromiter(point, float, len(point)), np.fromiter(duals, float, len(duals))

    def _integer_answer(self, ending: Ending) -> Answer:
        highs, info = self._highs, self._highs.getInfo()
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        bound = info.mip_dual_bound if info.valid and math.isfinite(info.mip_dual_bound) else None
        saved = highs.getSavedMipSolutions()[-2 : -2 - _EARLIER_POINTS : -1]
        point = np.array(highs.getSolution().col_value) if found else None
        return Answer(ending, point, bound, earlier=[np.array(each.col_value) for each in saved])

    def _run_within_limits(self) -> str:
        highs, run = self._highs, self._run
        if run.threads is not None:
            highs.setOptionValue("threads", run.threads)
        # The limit counts from this call for a MIP, but from the first call for an LP.
        spent = 0 if self._integer else highs.getRunTime()
        highs.setOptionValue("time_limit", run.remaining() + spent)

        def interrupt_if_asked(event: Any) -> None:
            if run.interrupt.is_set():
                event.interrupt()

        hooks = [highs.cbMipInterrupt] if self._integer else []
        if not self._integer and highs.getNumNz() > _WATCHED_NONZEROS:
            hooks = [highs.cbSimplexInterrupt, highs.cbIpmInterrupt]
        for hook in hooks:
            hook.subscribe(interrupt_if_asked)
        try:
            if run.threads != getattr(_pool, "threads", None):
                reset_threads(run)
            # Other code may have sized the pool, which HiGHS reports only by this status.
            if highs.run() == highspy.HighsStatus.kError:
                reset_threads(run)
                if highs.run() == highspy.HighsStatus.kError and not self._by_primal_simplex():
                    status = highs.modelStatusToString(highs.getModelStatus())
                    raise SolverError(f"HiGHS failed with the status {status!r}")
        finally:
            for hook in hooks:
                hook.unsubscribe(interrupt_if_asked)
        return str(highs.getModelStatus().name)

    def _by_primal_simplex(self) -> bool:
        """Large costs make the dual simplex method give up. Does the primal one get through?"""
        highs = self._highs
        if self._integer or self._run.expired():
            return self._run.expired()
        strategy = highs.getOptionValue("simplex_strategy")[1]
        highs.clearSolver()
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        failed = highs.run() == highspy.HighsStatus.kError
        highs.setOptionValue("simplex_strategy", strategy)
        return not failed

    def _report_bound(self, event: Any) -> None:
        if math.isfinite(bound := event.data_out.mip_dual_bound):
            self._run.report(bound=bound)

    def _report_point(self, event: Any) -> None:
        point = np.array(event.data_out.mip_solution)
        self._run.report(event.data_out.objective_function_value, None, lambda: point)


def silent_highs(options: Mapping[str, Any]) -> Any:
    """A highspy.Highs that allows no gap. It would ignore a bad option, so that is refused here."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, **options}.items():
        with suppress(TypeError):
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kError:
                continue
        raise InputError(f"HiGHS does not accept the option {name}={value!r}")
    return highs


def reset_threads(run: Run) -> None:
    highspy.Highs.resetGlobalScheduler(True)
    _pool.threads = run.threads


def settings_for_pulp(run: Run) -> dict[str, Any]:
    """Readies the HiGHS that PuLP will start, and gives the settings that let Ctrl-C stop it."""
    silent_highs(run.solver_options)
    reset_threads(run)

    def interrupt_if_asked(kind: int, message: str, output: Any, request: Any, _: Any) -> None:
        request.user_interrupt = run.interrupt.is_set()

    kinds = highspy.cb.HighsCallbackType
    watched = [kinds.kCallbackMipInterrupt, kinds.kCallbackSimplexInterrupt]
    return {"callbackTuple": (interrupt_if_asked, None), "callbacksToActivate": watched}


def _indices(values: Any) -> Any:
    return np.asarray(values, dtype=np.int32)


def _require_ok(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; a coefficient or a bound is above 1e15")
