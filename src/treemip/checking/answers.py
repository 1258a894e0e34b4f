"""Calling an algorithm, and reading whatever it returns."""

import math
import reprlib
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from treemip.checking.faults import Fault, Judged, Kind, Skipped
from treemip.models.core.costs import same_cost
from treemip.models.core.errors import InputError, SolverError, VerificationError
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result, Status
from treemip.models.core.types import Cost
from treemip.solvers.core.method import Method
from treemip.solvers.core.run import DEFAULT_SOLVER
from treemip.solvers.core.table import add_method, methods
from treemip.solving import solve
from treemip.verifying import as_solution

NUMBER_TOLERANCE = 1e-6  # for a float with no tree behind it, which may come from an LP solver


@dataclass(frozen=True)
class Answer:
    """What an algorithm says about one instance.

    Attributes:
        value: The cost of the verified `solution`, or else a bare number.
        bound: It says that no tree is better than this.
        infeasible: It says that there is no tree.
        stopped: It ran out of time, and said so.
        message: Why its result is not decided, if it gave one.
        reduced: The problem that a reduction leaves, with what to add to its optimum.
        verdict: Set where the answer can be judged with no reference.
    """

    value: Cost | None = None
    solution: Any = None
    bound: Cost | None = None
    infeasible: bool = False
    stopped: bool = False
    from_result: bool = False
    reduced: tuple[Problem[Any], Cost] | None = None
    verdict: Fault | Skipped | None = None
    seconds: float = 0.0
    message: str = ""


@dataclass(frozen=True)
class FunctionCall:
    """`solver` and `time_limit` are for a model that the function returns."""

    function: Callable[[Any], Any]
    no_tree: tuple[type[BaseException], ...] = ()
    reduces: bool = False
    solver: str = DEFAULT_SOLVER
    time_limit: float | None = None

    def __call__(self, problem: Problem[Any]) -> Answer:
        try:
            returned = self.function(problem)
            returned = list(returned) if isinstance(returned, Iterator) else returned
        except Judged as judged:
            return Answer(verdict=judged.verdict)
        except self.no_tree:
            return Answer(infeasible=True)
        except (Exception, SystemExit) as error:
            return Answer(verdict=_raised(error))
        try:
            if self.reduces:
                return _read_reduction(returned)
            if hasattr(returned, "block_data_objects"):
                returned = _solved(returned, "auto", self.solver, self.time_limit)
            return _read(problem, returned)
        except SolverError as refusal:
            return Answer(verdict=Skipped(str(refusal)))
        except (TypeError, ValueError) as error:
            return Answer(verdict=Fault(Kind.INVALID_TREE, str(error)))


@dataclass(frozen=True)
class MethodCall:
    method: Method | None  # None is "auto"
    solver: str
    time_limit: float | None
    seed: int

    def __call__(self, problem: Problem[Any]) -> Answer:
        method = self.method
        if method and all(known.name != method.name for known in methods()):
            add_method(method)  # the user's own, which a new process does not have
        solver = self.solver if method and method.is_formulation else DEFAULT_SOLVER
        name = method.name if method else "auto"
        try:
            result = _solved(problem, name, solver, self.time_limit, self.seed)
        except (InputError, SolverError) as refusal:
            return Answer(verdict=Skipped(str(refusal)))
        except VerificationError as error:
            kind = Kind.WRONG_BOUND if "bound" in str(error) else Kind.INVALID_TREE
            return Answer(verdict=Fault(kind, str(error)))
        except Exception as error:
            return Answer(verdict=_raised(error))
        undecided = result.status in (Status.FEASIBLE, Status.UNKNOWN)
        late = self.time_limit is not None and result.seconds >= 0.9 * self.time_limit
        return replace(_of_result(result, result.solution), stopped=undecided and late)


def name_of(function: Any, nameless: str = "the function") -> str:
    name = getattr(getattr(function, "func", function), "__name__", "<lambda>")
    return str(name).replace("<lambda>", nameless)


def _solved(what: Any, method: str, solver: str, time_limit: float | None, seed: int = 0) -> Result:
    # With one thread a failure repeats itself, and there is no thread pool for a fork to lose.
    result = solve(what, method, solver, time_limit, 1 if solver == DEFAULT_SOLVER else None, seed)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _read(problem: Problem[Any], returned: Any) -> Answer:
    if returned is None:
        return Answer(infeasible=True)
    if hasattr(returned, "block_data_objects"):
        returned = _solved(returned, "auto", DEFAULT_SOLVER, None)
    if isinstance(returned, Result):
        solution = None if returned.solution is None else as_solution(problem, returned)
        answer = _of_result(returned, solution)
        return answer if solution is None else _with_cost(problem, answer, returned.cost)
    if _is_number(returned):
        value = _number(returned)
        no_tree = value == (-math.inf if problem.maximize else math.inf)
        return Answer(infeasible=True) if no_tree else Answer(value)
    if isinstance(returned, tuple) and len(returned) == 2 and sum(map(_is_number, returned)) == 1:
        given, stated = sorted(returned, key=_is_number)
        answer = _read(problem, given)
        return answer if answer.solution is None else _with_cost(problem, answer, _number(stated))
    if isinstance(returned, Problem):
        raise VerificationError("it returns a problem; to test a reduction, claim 'reduction'")
    if isinstance(returned, str | bytes) or not isinstance(returned, Iterable):
        shown = reprlib.repr(returned)
        raise VerificationError(f"it returns {shown}, not a graph, a list of edges, a cost or None")
    tree = problem.as_tree(returned if hasattr(returned, "is_multigraph") else list(returned))
    try:
        solution = as_solution(problem, tree if len(tree) else [])
        return Answer(problem.check(solution), solution)
    except VerificationError:
        if len(tree):
            raise
        return Answer(infeasible=True)  # as networkx says it


def _read_reduction(returned: Any) -> Answer:
    if returned is None:
        return Answer(infeasible=True)
    pair = isinstance(returned, tuple) and len(returned) == 2
    reduced, offset = sorted(returned, key=_is_number) if pair else (returned, 0)
    if not (isinstance(reduced, Problem) and _is_number(offset)):
        shown = reprlib.repr(returned)
        raise VerificationError(f"it returns {shown}, not a problem, (problem, offset) or None")
    return Answer(reduced=(reduced, _number(offset)))


def _of_result(result: Result, solution: Any) -> Answer:
    infeasible = result.status is Status.INFEASIBLE
    answer = Answer(result.cost, solution, result.bound, infeasible, from_result=True)
    return replace(answer, message=result.message)


def _with_cost(problem: Problem[Any], answer: Answer, stated: Any) -> Answer:
    cost = problem.check(answer.solution)
    if same_cost(cost, stated, NUMBER_TOLERANCE) or (cost == 0 and abs(stated) < 1e-9):
        return replace(answer, value=cost)
    message = f"it states the cost {stated}, but its tree costs {cost}"
    return replace(answer, value=cost, verdict=Fault(Kind.WRONG_COST, message, "misstated"))


def _is_number(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _number(value: Any) -> Cost:
    if math.isnan(value):
        raise VerificationError("it returns NaN as a cost")
    return int(value) if isinstance(value, Integral) else float(value)


def _raised(error: BaseException) -> Fault:
    """Two exceptions are one fault if they have the same type and come from the same line."""
    trace = traceback.TracebackException.from_exception(error)
    place = "" if isinstance(error, RecursionError) else f"{trace.stack[-1][:2]}"
    del trace.stack[0]  # the frame that called the algorithm
    name = type(error).__name__
    message = f"it raises {name}: {str(error)[:300]}".removesuffix(": ")
    return Fault(Kind.EXCEPTION, message, f"{name} {place}", "".join(trace.format()))
