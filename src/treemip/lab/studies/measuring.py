"""One run of a study: one method's bound on one instance, or that instance's optimum."""

import re
import time
import traceback
from collections.abc import Callable, Mapping, Sized
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from typing import Any, TypeAlias

from treemip.checking.faults import Fault, Judged
from treemip.checking.reference import ExactMethod, Reference
from treemip.models.core.errors import Infeasible, InputError, Stopped
from treemip.models.core.problem import Problem
from treemip.models.core.result import Status
from treemip.models.core.types import Cost
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.hub import solve_transformed
from treemip.solvers.core.method import Method, Promise, load
from treemip.solvers.core.run import DEFAULT_SOLVER, Outcome, Run
from treemip.solvers.core.table import find_method, methods
from treemip.solvers.dispatch import solve_problem
from treemip.solving import make_run

Target: TypeAlias = str | Callable[[Any], Any]  # a method's name, or a model's builder


@dataclass(frozen=True)
class Optimum:
    """An instance's optimum as a thing to measure, with the method or function that finds it."""

    exact: ExactMethod = "auto"


OPTIMUM = Optimum()


class RowStatus(StrEnum):
    OPTIMAL = "optimal"  # an LP solved to the end, or an optimum proved
    FINISHED = "finished"  # an algorithm that ran to its own end
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STOPPED = "stopped"  # by the time limit
    UNPROVED = "unproved"  # solved in floats, but the exact proof failed
    REFUSED = "refused"  # the method does not take this instance
    FAILED = "failed"  # an exception, a crash or an overrun
    NOT_RUN = "not run"

    @property
    def done(self) -> bool:
        """Whether the run gave its final answer."""
        return self in ("optimal", "finished", "infeasible", "unbounded")


@dataclass(frozen=True)
class Settings:
    solver: str = DEFAULT_SOLVER
    solver_options: Mapping[str, Any] = field(default_factory=dict)
    artificial_root: bool = False
    explicit: bool = False
    seed: int = 0
    time_limit: float | None = None
    exact: bool = False

    def to_data(self) -> dict[str, Any]:
        """Without `exact` where that is off, so that keys and files are those of version 0.1.0."""
        return {name: value for name, value in asdict(self).items() if name != "exact" or value}


@dataclass(frozen=True)
class Measurement:
    """Study files hold these fields, so they may be added to but never changed.

    `unit` is the model's smallest cost, against which a value near zero is judged.
    """

    status: RowStatus = RowStatus.NOT_RUN
    bound: Cost | Fraction | None = None
    rows: int | None = None
    columns: int | None = None
    nonzeros: int | None = None
    rounds: int | None = None
    seconds: float | None = None
    message: str = ""
    unit: float = 0.0
    side_rows: bool = False  # whether the problem has such rows; only written if true


def spelled_out(fields: dict[str, Any]) -> dict[str, Any]:
    """For JSON and CSV: an exact `bound` becomes a float, and its text goes under `exact`."""
    if not isinstance(bound := fields["bound"], Fraction):
        return fields
    return {**fields, "bound": float(bound), "exact": str(bound)}


def read_back(fields: dict[str, Any]) -> dict[str, Any]:
    """The inverse of `spelled_out`, with the status made a RowStatus."""
    fields = {**fields, "status": RowStatus(fields["status"])}
    if (text := fields.pop("exact", None)) is not None:
        if not re.fullmatch(r"-?\d+(/[1-9]\d*)?", text):
            raise ValueError(f"{text!r} is no fraction")
        fields["bound"] = Fraction(text)
    return fields


def run_for(settings: Settings) -> Run:
    return make_run(settings.solver, settings.time_limit, 1, settings.seed, settings.solver_options)


def measure_within(
    run: Run, problem: Problem[Any], target: Target | Optimum, settings: Settings
) -> Measurement:
    """Raises nothing but KeyboardInterrupt: whatever goes wrong is the measurement."""
    started = time.monotonic()
    try:
        found = _measured(run, problem, target, settings)
    except (Exception, SystemExit) as error:
        refused = isinstance(error, InputError) and isinstance(target, str | Optimum)
        found = Measurement(
            RowStatus.REFUSED if refused else RowStatus.FAILED, message=_described(error)
        )
    if found.status is RowStatus.STOPPED and run.expired():
        found = replace(found, message="the time limit was reached")
    return replace(found, seconds=time.monotonic() - started)


def _measured(
    run: Run, problem: Problem[Any], target: Target | Optimum, settings: Settings
) -> Measurement:
    without_solver = replace(run, solver=DEFAULT_SOLVER, solver_options={})
    if target == OPTIMUM:
        if not methods(problem):
            raise InputError(
                f"a {type(problem).__name__} has no exact method; give a function as optimum, "
                "or register one with tm.register_formulation"
            )
        found = _solved(problem, "auto", without_solver)
        proved = found.status in (RowStatus.OPTIMAL, RowStatus.INFEASIBLE)
        return found if proved else Measurement(RowStatus.STOPPED, message=found.message)
    if isinstance(target, Optimum):
        return _optimum_by(target.exact, problem, run)
    if isinstance(target, str) and not (method := find_method(target, problem)).is_formulation:
        if method.is_for_hub and method.promise is not Promise.EXACT:
            return _unrounded_bound(problem, method, without_solver)
        found = _solved(problem, target, without_solver)
        return replace(found, status=RowStatus.FINISHED) if found.status == "optimal" else found
    from treemip.lab.relaxation.relax import relax_within

    named = isinstance(target, str)
    options = settings.artificial_root and named, settings.explicit and named
    lp = relax_within(run, problem, target, *options, exact=settings.exact)
    size = lp.rows, lp.columns, lp.nonzeros, lp.rounds
    found = Measurement(RowStatus(lp.status), lp.bound, *size, message=lp.message, unit=lp._unit)
    return replace(found, side_rows=bool(lp._graph and lp._graph.transformation.limit))


def _solved(problem: Problem[Any], name: str, run: Run) -> Measurement:
    result = solve_problem(problem, name, run)
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
        status = RowStatus(result.status)
    else:
        status = RowStatus.STOPPED if run.expired() else RowStatus.FINISHED
    return Measurement(status, result.bound, message=result.message)


def _optimum_by(exact: ExactMethod, problem: Problem[Any], run: Run) -> Measurement:
    try:
        known = Reference(exact, run.solver, run.remaining()).known(problem)
    except Judged as judged:
        failed = isinstance(judged.verdict, Fault)
        return Measurement(RowStatus.FAILED if failed else RowStatus.REFUSED, message=str(judged))
    if known.infeasible:
        return Measurement(RowStatus.INFEASIBLE, message=known.message)
    if known.optimum is None:
        return Measurement(RowStatus.STOPPED, message=known.why_open)
    return Measurement(RowStatus.OPTIMAL, known.optimum)


def _unrounded_bound(problem: Problem[Any], method: Method, run: Run) -> Measurement:
    """A Steiner algorithm's bound on the unpruned graph, comparable with an LP's value."""
    bounds: list[Cost | None] = []

    def algorithm(steiner: SteinerTree, run: Run) -> Outcome:
        outcome: Outcome = load(method.target)(steiner, replace(run, listener=None))
        # The listener is the one way out that converts a value without rounding it.
        run.report(bound=outcome.details.get("raw_bound", outcome.bound))
        return outcome

    run = replace(run, listener=lambda _, bound: bounds.append(bound))
    try:
        outcome = solve_transformed(replace(method, target=algorithm), problem.to_steiner(), run)
    except Infeasible as proof:
        return Measurement(RowStatus.INFEASIBLE, message=str(proof))
    except Stopped:
        return Measurement(RowStatus.STOPPED)
    bound = bounds[-1] if bounds else outcome.bound
    steps = outcome.details.get("iterations")  # a count, or a record of each
    return Measurement(
        RowStatus.STOPPED if run.expired() else RowStatus.FINISHED,
        None if bound is None else float(bound),
        rounds=len(steps) if isinstance(steps, Sized) else steps,
    )


def _described(error: BaseException) -> str:
    """One line that names the exception, and the last place in the user's own code."""
    text = " ".join(str(error).split())[:500]
    if type(error).__module__ == InputError.__module__:
        return text
    own = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if "site-packages" not in frame.filename
    ]
    place = f" (line {own[-1].lineno}, of {own[-1].name})" if own else ""
    return f"{type(error).__name__}{': ' if text else ''}{text}{place}"
