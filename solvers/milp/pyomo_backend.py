"""CPLEX, Xpress and any other solver that Pyomo can reach."""

import io
import logging
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, field
from typing import Any, TextIO

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr.numeric_expr import LinearExpression

from treemip.models.core.errors import InputError, SolverError
from treemip.models.core.types import FloatArray
from treemip.solvers.core.interrupts import stopping_on_interrupt
from treemip.solvers.core.run import Run
from treemip.solvers.lp.program import Answer, Ending, Program, Rows, finite_or_none
from treemip.solvers.milp.backends import PRECISE_SCIP, needs_precision, safe_bound, solver_failure


@dataclass(frozen=True)
class Interface:
    """How to reach a solver, and what it calls the common settings. None: it is not known."""

    pyomo_name: str
    package: str = ""
    time_limit: str | None = None
    threads: str | None = None
    no_gap: dict[str, Any] = field(default_factory=dict)
    gives_duals: bool = False


_SCIP = Interface("scip_direct", "pyscipopt", "limits/time", "lp/threads", {"limits/gap": 0})
_GUROBI = Interface("gurobi_direct_v2", "gurobipy", "TimeLimit", "Threads", {"MIPGap": 0}, True)
_CPLEX = Interface("cplex_direct", "cplex", "timelimit", "threads", {"mipgap": 0}, True)
_XPRESS = Interface("xpress_direct", "xpress", "timelimit", "threads", {"mipgap": 0}, True)
INTERFACES = {
    "scip_direct": _SCIP,
    "gurobi_direct": _GUROBI,
    "cplex": _CPLEX,
    "cplex_direct": _CPLEX,
    "xpress": _XPRESS,
    "xpress_direct": _XPRESS,
}
_PRECISE: dict[str, dict[str, Any]] = {
    _SCIP.pyomo_name: PRECISE_SCIP,
    _XPRESS.pyomo_name: {"optimalitytol": 1e-9, "scaling": 0, "autoscaling": 0},
}

_ENDINGS = {
    "optimal": Ending.OPTIMAL,
    "globallyOptimal": Ending.OPTIMAL,
    "infeasible": Ending.INFEASIBLE,
    "unbounded": Ending.UNBOUNDED,
    "infeasibleOrUnbounded": Ending.UNBOUNDED,
}
_WAYS_TO_STOP = ("cancelSolve", "terminate")  # of HiGHS and Gurobi; the others catch Ctrl-C
_one_at_a_time = threading.Lock()  # Pyomo's interfaces redirect the process's standard output


@contextmanager
def _pyomo_silenced() -> Iterator[None]:
    """Pyomo logs to standard output, which belongs to the user."""
    with _one_at_a_time, LoggingIntercept(io.StringIO(), "pyomo", logging.WARNING):
        yield


@contextmanager
def _output_to(log: TextIO | None) -> Iterator[None]:
    """Pyomo captures descriptors 1 and 2, so a log that writes to one would feed on itself."""
    with ExitStack() as stack:
        if log is not None:
            with suppress(OSError, AttributeError):
                log.flush()
                log = stack.enter_context(open(os.dup(log.fileno()), "w", 1, errors="replace"))
        with redirect_stdout(log or io.StringIO()):
            yield


class PyomoBackend:
    """Holds the program as a flat Pyomo model, so the user's own is never changed."""

    def __init__(self, program: Program, run: Run) -> None:
        self._program, self._run = program, run
        name = run.solver.removeprefix("pyomo:")
        self._interface = INTERFACES.get(run.solver) or Interface(name)
        self._solver = self._find_solver()
        precise = _PRECISE.get(self._interface.pyomo_name, {}) if needs_precision(program) else {}
        self._options = {
            **dict.fromkeys(self._interface.no_gap, run.gap),
            **precise,
            **run.solver_options,
        }
        if run.threads is not None:
            self._set("threads", self._interface.threads, run.threads)
        self._model = m = pyo.ConcreteModel()
        bounds = list(
            zip(finite_or_none(program.lower), finite_or_none(program.upper), strict=True)
        )
        m.x = pyo.Var(range(len(bounds)), bounds=lambda _, column: bounds[column])
        m.objective = pyo.Objective(expr=self._sum(list(enumerate(program.costs.tolist()))))
        m.rows = pyo.ConstraintList()
        self._rows: list[Any] = []
        self.add_rows(program.rows)

    def add_rows(self, rows: Rows) -> None:
        sides = zip(finite_or_none(rows.lower), finite_or_none(rows.upper), strict=True)
        for row, (low, high) in enumerate(sides):
            if row % 1024 == 0:
                self._run.stop_if_expired()
            body = self._sum([term for term in rows.terms(row) if term[1]])
            relation = (body, low) if low == high else (low, body, high)
            binding = body.nargs() and (low is not None or high is not None)
            self._rows.append(self._model.rows.add(relation) if binding else None)

    def solve(self, *, integer: bool, start: FloatArray | None = None) -> Answer:
        m, program = self._model, self._program
        for column, variable in m.x.items():
            variable.domain = pyo.Integers if integer and program.integer[column] else pyo.Reals
            variable.set_value(None if start is None else start[column], skip_validation=True)
        m.del_component("dual")
        wants_duals = not integer and self._interface.gives_duals
        if wants_duals and len(m.rows):
            m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        if self._run.remaining() < 1e9:  # solvers refuse a limit far beyond that
            self._set("time_limit", self._interface.time_limit, max(self._run.remaining(), 1e-3))
        results = self._call_solver(warm=start is not None and self._takes_start())
        condition = results.solver.termination_condition.name
        ending = _ENDINGS.get(condition, Ending.STOPPED)
        if condition in ("userInterrupt", "resourceInterrupt"):
            self._run.interrupt.set()  # these solvers catch Ctrl-C themselves
        if ending in (Ending.INFEASIBLE, Ending.UNBOUNDED):
            return Answer(ending)
        bound = results.problem.lower_bound
        bound = float(bound) if integer and bound is not None and abs(bound) < 1e19 else None
        bound = None if bound is None else safe_bound(bound, program)
        if not len(results.solution) or (ending is Ending.STOPPED and not integer):
            return Answer(Ending.STOPPED, bound=bound)
        with _pyomo_silenced():
            results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses a stopped solve's point
            m.solutions.load_from(results)
        values = np.array([variable.value or 0.0 for variable in m.x.values()])
        point = np.clip(values, program.lower, program.upper)
        if integer:
            return Answer(ending, point, bound)
        duals = None
        if wants_duals:
            duals = np.array([0.0 if row is None else m.dual.get(row, 0.0) for row in self._rows])
        return Answer(ending, point, safe_bound(program.value_of(point), program), duals)

    def _sum(self, terms: list[tuple[int, float]]) -> Any:
        return LinearExpression([factor * self._model.x[column] for column, factor in terms])

    def _find_solver(self) -> Any:
        interface, name = self._interface, self._run.solver
        with _pyomo_silenced():
            solver = pyo.SolverFactory(interface.pyomo_name)
            if solver.available(exception_flag=False):
                return solver
        if interface.package:
            raise SolverError(f"the solver {name!r} is missing: pip install {interface.package}")
        raise SolverError(
            f"Pyomo finds no solver {name!r}: install it and put it on the PATH, or use one of "
            "highs, pulp, cbc, scip, gurobi, cplex and xpress"
        )

    def _has(self, setting: str) -> bool:
        """Whether the solver has one of the common settings of Pyomo's newer interfaces."""
        return setting in getattr(self._solver, "config", ())

    def _takes_start(self) -> bool:
        older = getattr(self._solver, "warm_start_capable", lambda: False)
        return self._has("warmstart_discrete_vars") or bool(older())

    def _set(self, setting: str, option: str | None, value: float) -> None:
        if option is not None:
            self._options[option] = value
        elif self._has(setting):
            self._solver.config[setting] = value
        else:
            raise InputError(
                f"treemip cannot set {setting!r} on the solver {self._run.solver!r}; "
                "give the solver's own option in 'solver_options'"
            )

    def _stop(self) -> None:
        """Pyomo has no way to stop a solve, but most of the models that it holds have one."""
        held = getattr(self._solver, "_solver_model", None)
        for name in _WAYS_TO_STOP:
            if stop := getattr(held, name, None):
                stop()

    def _call_solver(self, *, warm: bool) -> Any:
        solver, run = self._solver, self._run
        extras = {}
        for gap in ("rel_gap", "mip_gap"):
            if self._has(gap) and not self._interface.no_gap:
                solver.config[gap] = run.gap
        if self._has("time_limit") and not self._interface.time_limit:
            extras["timelimit"] = solver.config.time_limit
        if self._has("warmstart_discrete_vars"):
            solver.config.warmstart_discrete_vars = warm
        elif warm:
            extras["warmstart"] = True
        try:
            with _pyomo_silenced(), _output_to(run.log), stopping_on_interrupt(run, self._stop):
                if hasattr(solver, "set_instance") and not self._has("time_limit"):
                    solver.set_instance(self._model)
                return solver.solve(
                    self._model,
                    options=dict(self._options),
                    tee=run.log is not None,
                    load_solutions=False,
                    **extras,
                )
        except Exception as error:  # each solver has its own exception classes
            raise solver_failure(error, run) from error
