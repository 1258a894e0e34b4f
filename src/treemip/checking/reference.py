"""The exact method that decides each instance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from treemip.checking.answers import Answer, FunctionCall, MethodCall, name_of
from treemip.checking.faults import Fault, Judged, Kind, Skipped
from treemip.checking.judging import Known
from treemip.instances.random_steiner import random_steiner
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.solvers.core.method import Method, Promise
from treemip.solvers.core.run import DEFAULT_SOLVER
from treemip.solvers.core.table import find_method, methods, route_for
from treemip.solving import solve

ExactMethod = str | Callable[[Any], Any]


@dataclass(frozen=True)
class Reference:
    """`exact` is a method's name or a function. With None, it is the default formulation.

    Attributes:
        no_tree: The exceptions by which a function says that there is no tree.
        tested: The name or the function under test, which the default avoids if it is the user's.
    """

    exact: ExactMethod | None = None
    solver: str = DEFAULT_SOLVER
    time_limit: float | None = None
    no_tree: tuple[type[BaseException], ...] = ()
    tested: ExactMethod | None = None

    def __post_init__(self) -> None:
        if self.exact is not None:
            require_exact(self.exact, "the reference")

    def describe(self, problem: Problem[Any]) -> str:
        if callable(self.exact):
            return name_of(self.exact, "the exact function")
        method = self._method(problem)
        return f"{method.name} on {self.solver}" if method.is_formulation else method.name

    def known(self, problem: Problem[Any]) -> Known:
        """Raises Judged if the reference refuses the problem, or fails on it."""
        call: FunctionCall | MethodCall
        if callable(self.exact):
            call = FunctionCall(self.exact, self.no_tree, False, self.solver, self.time_limit)
        else:
            call = MethodCall(self._method(problem), self.solver, self.time_limit, 0)
        answer = call(problem)
        if isinstance(fault := answer.verdict, Fault):
            message = (
                f"{self.describe(problem)}, which is to give the optimum, fails: {fault.message}"
            )
            variety = f"{fault.kind} {fault.variety}"
            raise Judged(Fault(Kind.WRONG_REFERENCE, message, variety, fault.traceback))
        if isinstance(fault, Skipped):
            raise Judged(Skipped(f"{self.describe(problem)} gives no optimum: {fault.reason}"))
        value = answer.value
        if answer.from_result:
            return Known(value, answer.solution, answer.bound, answer.infeasible, answer.message)
        if value is not None and not math.isfinite(value):
            raise Judged(Fault(Kind.WRONG_REFERENCE, f"the optimum is said to be {value}"))
        if value is not None and problem.integral and abs(value - round(value)) < 1e-6:
            value = round(value)  # a solver's float
        return Known(value, answer.solution, value, answer.infeasible)

    def completed(self, answer: Answer) -> Answer:
        """A reduction's answer is the optimum of the problem that it leaves, with its offset."""
        if answer.reduced is None:
            return answer
        problem, offset = answer.reduced
        try:
            known = self.known(problem)
        except Judged as judged:
            return replace(answer, verdict=judged.verdict)
        if known.optimum is not None:
            return replace(answer, value=known.optimum + offset)
        if known.infeasible:
            return replace(answer, infeasible=True)
        return replace(answer, verdict=Skipped(f"of the reduced problem, {known.why_open}"))

    def _method(self, problem: Problem[Any]) -> Method:
        route = route_for(problem)
        if isinstance(self.exact, str):
            return find_method(route.auto(problem) if self.exact == "auto" else self.exact, problem)
        try:
            default = find_method(route.formulation(problem), problem)
        except InputError:
            try:
                default = find_method(route.auto(problem), problem)
            except InputError:
                raise InputError(
                    f"a {type(problem).__name__} has no exact method to check against; give a "
                    "function as the reference, or register one with tm.register_formulation"
                ) from None
        if isinstance(default.target, str):
            return default
        exact = [each for each in methods(problem) if each.promise is Promise.EXACT]
        exact.sort(key=lambda each: (isinstance(each.target, str), each.name != "cut-balance"))
        for method in (default, *exact):
            if self.tested not in (method.name, getattr(method.target, "algorithm", method.target)):
                return method
        raise InputError(
            f"{default.name!r} is the only exact method for a {type(problem).__name__}, and would "
            "be checked against itself; give another as the reference"
        )


def require_exact(given: Any, role: str) -> None:
    """A function is taken at the user's word."""
    if isinstance(given, str):
        if given != "auto" and find_method(given).promise is not Promise.EXACT:
            raise InputError(f"{given!r} is not an exact method, so it cannot be {role}")
    elif not callable(given) or isinstance(given, type) or hasattr(given, "block_data_objects"):
        raise InputError(
            f"{role} must be an exact method's name, or a function of a problem, "
            f"not {type(given).__name__}"
        )


def require_solver(solver: str) -> None:
    """Raise now if the solver is missing, since later it would only refuse each instance."""
    if solver != DEFAULT_SOLVER:
        solve(random_steiner(3, 2), "multi-flow", solver)
