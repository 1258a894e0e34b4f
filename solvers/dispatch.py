"""Running a method on a problem, and turning its claims into a verified result."""

import inspect
import time
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from treemip.models.core.costs import round_bound_up, same_cost
from treemip.models.core.errors import Infeasible, InputError, Stopped, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.inputs.drainage import reversal_hint
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result, Status
from treemip.models.core.types import Cost
from treemip.solvers.core.hub import solve_through_hub
from treemip.solvers.core.method import Method, Promise, load
from treemip.solvers.core.run import DEFAULT_SOLVER, Outcome, Run
from treemip.solvers.core.screening import require_exact_floats
from treemip.solvers.core.table import find_method, route_for

INTERRUPTED = "interrupted"
_SOLVER_TOLERANCE = 1e-6  # how far a solver's fractional bound may pass a tree's cost, relatively
# A misspelt argument of `solve` arrives among the method's options.
_SETTINGS = (
    "method",
    "solver",
    "time_limit",
    "threads",
    "seed",
    "warm_start",
    "solver_options",
    "gap",
)
_OPTION_KINDS: dict[type, tuple[type, str]] = {  # by the type of an option's default
    bool: (Integral, "True or False"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
}


def solve_problem(problem: Problem[Any], name: str | Method, run: Run, /, **options: Any) -> Result:
    started = time.monotonic()
    method = choose_method(problem, name, run, options)
    solver = run.solver if method.is_formulation else None
    empty = Result(problem, Status.UNKNOWN, method.name, 0.0, maximize=problem.maximize)
    logged = run.with_search_log(method.name, problem.maximize)
    try:
        with nullcontext(run) if method.is_formulation else logged as own:
            if (start := run.warm_start) is not None and own.listener:
                own.report(problem.check(start), None, lambda: start)
            outcome = run_method(method, problem, own, **options)
            result = no_worse_than(_verified(empty, method, outcome), start)
            own.report(result.cost, result.bound, lambda: result.solution)
    except Infeasible as proof:
        reason = problem.why_infeasible() or str(proof)
        result = replace(empty, status=Status.INFEASIBLE, message=reason)
    except Stopped:
        result = _verified(empty, method, Outcome(run.warm_start))
    return finished(
        replace(result, solver=solver, route="milp" if solver else method.name), run, started
    )


def choose_method(
    problem: Problem[Any], name: str | Method, run: Run, options: Mapping[str, Any]
) -> Method:
    milp_settings = {
        "solver": run.solver != DEFAULT_SOLVER,
        "solver_options": bool(run.solver_options),
        "explicit": "explicit" in options,
        "artificial_root": "artificial_root" in options,
    }
    given = [setting for setting, is_given in milp_settings.items() if is_given]
    if str(name).strip().lower() == "auto":
        route = route_for(problem)
        name = route.formulation(problem) if given else route.auto(problem)
    method = name if isinstance(name, Method) else find_method(name, problem)
    if given and not method.is_formulation:
        raise InputError(f"{given[0]!r} is for formulations, and {method.name!r} is an algorithm")
    return method


def run_method(method: Method, problem: Problem[Any], run: Run, /, **options: Any) -> Outcome:
    """The method's unverified outcome. Raises Infeasible or Stopped."""
    if method.is_formulation:
        from treemip.solvers.milp.formulated import solve_formulation

        _check_options(method, solve_formulation, options)
        return solve_formulation(method, problem, run, **options)
    algorithm = load(method.target)
    _check_options(method, algorithm, options)
    if method.is_for_hub:
        return solve_through_hub(method, problem, run, **options)
    if reason := method.refuses(problem):
        raise InputError(f"{method.name!r} {reason}")
    if isinstance(problem, GraphProblem) and not method.big_integers:
        require_exact_floats(problem.network)
    outcome: Outcome = algorithm(problem, run, **options)
    return outcome


def no_worse_than(result: Result, solution: Any) -> Result:
    """The result of a problem, with that solution in place of its own if it is better."""
    if solution is None or solution is result.solution:
        return result
    problem, bound = result.problem, result.bound
    cost, sign = problem.check(solution), -1 if problem.maximize else 1
    if result.cost is not None and (
        sign * result.cost <= sign * cost or same_cost(result.cost, cost)
    ):
        return result
    met = bound is not None and _meets(result.method, problem, solution, cost, bound)
    return replace(
        result,
        status=Status.OPTIMAL if met else Status.FEASIBLE,
        solution=solution,
        cost=cost,
        bound=cost if met else bound,
        details={**result.details, **problem.describe(solution)},
    )


def finished(result: Result, run: Run, started: float) -> Result:
    """Add the time, the statistics, and the reason why a result is not decided."""
    undecided = result.status in (Status.FEASIBLE, Status.UNKNOWN)
    interrupted, message = run.interrupt.is_set(), result.message
    if undecided and run.expired():
        message = INTERRUPTED if interrupted else "the time limit was reached"
    elif (
        result.status is Status.FEASIBLE
        and result.solver
        and not message
        and (result.gap or 0) > run.gap
    ):
        message = "the solver's tolerances or options leave a gap"
    elif result.status is Status.INFEASIBLE:
        message += reversal_hint(result.problem)
    seconds = time.monotonic() - started
    if run.recorder and run.recorder.statistics.plugins:
        result = replace(result, statistics=run.recorder.statistics)
    return replace(result, seconds=seconds, message=message, interrupted=interrupted)


def _check_options(method: Method, function: Any, options: Mapping[str, Any]) -> None:
    parameters = inspect.signature(function).parameters.values()
    known = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    if all(p.kind is not p.VAR_KEYWORD for p in parameters):
        for option in sorted(options.keys() - set(known)):
            close = get_close_matches(option, {*known, *_SETTINGS} - {option}, n=1, cutoff=0.7)
            offered = ", ".join(known) or "none"
            hint = f"did you mean {close[0]!r}?" if close else f"it has: {offered}"
            raise InputError(f"{method.name!r} has no option {option!r}; {hint}")
    for parameter in parameters:
        kind, wanted = _OPTION_KINDS.get(type(parameter.default), (object, ""))
        if parameter.name in options and not isinstance(options[parameter.name], kind):
            raise InputError(f"{parameter.name} must be {wanted}, not {options[parameter.name]!r}")


def _verified(empty: Result, method: Method, outcome: Outcome) -> Result:
    problem, solution = empty.problem, outcome.solution
    sign = -1 if problem.maximize else 1
    cost = None if solution is None else problem.check(solution)
    bound, proven = outcome.bound, outcome.proven
    if outcome.certificate is not None:
        bound, proven = problem.certified_bound(outcome.certificate), False
    if method.promise is Promise.NONE:
        bound, proven = None, False
    if bound is not None:
        bound = sign * round_bound_up(sign * bound) if problem.integral else float(bound)
    status = Status.UNKNOWN
    if cost is not None:
        met = bound is not None and _meets(method.name, problem, solution, cost, bound)
        status = Status.OPTIMAL if proven or met else Status.FEASIBLE
    return replace(
        empty,
        status=status,
        solution=solution,
        cost=cost,
        bound=cost if status is Status.OPTIMAL else bound,
        message=outcome.message,
        certificate=outcome.certificate,
        details={**({} if solution is None else problem.describe(solution)), **outcome.details},
    )


def _meets(name: str, problem: Problem[Any], solution: Any, cost: Cost, bound: Cost) -> bool:
    """Whether the bound proves the tree optimal. One that passes the cost is a method's fault."""
    if same_cost(bound, cost):
        return True
    excess = cost - bound if problem.maximize else bound - cost
    if excess <= 0:
        return False
    # Costs of both signs may cancel, so rounding errors go by the size of the parts.
    size = max(abs(cost), sum(abs(edge[2]) for edge in problem.edge_list(solution)))
    if problem.integral or excess > (_SOLVER_TOLERANCE * size or 1e-9):
        raise VerificationError(f"{name!r} claims the bound {bound}, but a tree costs {cost}")
    return True
