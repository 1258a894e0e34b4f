"""One algorithm under test: running it, solving the reference, and judging."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from treemip.checking.answers import Answer, FunctionCall, MethodCall, name_of
from treemip.checking.claims import Claim, Factor, Says, make_claim
from treemip.checking.executable import Executable
from treemip.checking.faults import Fault, Judged, Skipped
from treemip.checking.judging import Known, judge
from treemip.checking.reference import Reference
from treemip.checking.worker import Worker
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.solvers.core.method import Method, Promise
from treemip.solvers.core.table import find_method, namesake

_OVERRUN_SECONDS = 5.0  # how long a method may pass its time limit before it counts as hanging
_GLANCE_SECONDS = 5.0
_LONGEST_TIMEOUT = 1e6


@dataclass(frozen=True)
class Entrant:
    """An algorithm with its claim. After `timeout` seconds it counts as hanging."""

    name: str
    call: FunctionCall | MethodCall
    claim: Claim
    timeout: float | None

    @property
    def function(self) -> Any:
        return self.call.function if isinstance(self.call, FunctionCall) else None

    @property
    def method(self) -> Method | None:
        return self.call.method if isinstance(self.call, MethodCall) else None

    def require_serves(self, problems: Iterable[Any]) -> None:
        """Refuse a method that is for none of these problems, or problem classes."""
        classes = {each if isinstance(each, type) else type(each) for each in problems}
        if (method := self.method) and not any(namesake(method, each) for each in classes):
            wrong = min(problem_class.__name__ for problem_class in classes)
            raise InputError(f"{method.name!r} is for a {method.accepts.__name__}, not a {wrong}")

    def replaced_by(self, function: Callable[[Any], Any]) -> "Entrant":
        """Another function, under the same claim."""
        no_tree = self.call.no_tree if isinstance(self.call, FunctionCall) else ()
        claim = Says.REDUCTION if self.claim.says is Says.REDUCTION else None
        other = make_entrant(function, claim, None, self.timeout, self.call.solver, 0, no_tree)
        return replace(other, claim=self.claim)


def make_entrant(
    algorithm: str | Callable[[Any], Any],
    claim: str | None,
    factor: Factor | None,
    timeout: float | None,
    solver: str,
    seed: int,
    no_tree: Any = (),
) -> Entrant:
    seconds: Any = timeout
    if timeout is not None and not (isinstance(seconds, Real) and 0 < float(seconds) <= math.inf):
        raise InputError(f"the time limit must be a number of seconds above 0, not {timeout!r}")
    timeout = None if timeout is None else min(float(timeout), _LONGEST_TIMEOUT)
    if isinstance(algorithm, str):
        method = None if algorithm == "auto" else find_method(algorithm)
        promised = make_claim(claim, factor, method.promise if method else Promise.EXACT)
        if promised.says is Says.REDUCTION:
            raise InputError(f"a reduction is a function, and {algorithm!r} is a method")
        call = MethodCall(method, solver, timeout, seed)
        patience = timeout and timeout + _OVERRUN_SECONDS
        return Entrant(method.name if method else "auto", call, promised, patience)
    if not callable(algorithm) or isinstance(algorithm, type):
        raise InputError(
            f"the algorithm comes first, as a method's name or a function, not {algorithm!r}"
        )
    stated = make_claim(claim, factor)
    reduces = stated.says is Says.REDUCTION
    if reduces and isinstance(algorithm, Executable):
        raise InputError("an executable prints a tree, so it cannot be held to be a reduction")
    function = FunctionCall(algorithm, exception_classes(no_tree), reduces, solver)
    return Entrant(name_of(algorithm), function, stated, timeout)


def exception_classes(no_tree: Any) -> tuple[type[Exception], ...]:
    errors = tuple(no_tree) if isinstance(no_tree, tuple | list) else (no_tree,)
    if not all(isinstance(error, type) and issubclass(error, Exception) for error in errors):
        raise InputError(f"no_tree takes exception classes, not {no_tree!r}")
    return errors


@dataclass(frozen=True)
class Trial:
    """One run on one instance. A verdict of None means that the claim held."""

    problem: Problem[Any]
    answer: Answer = field(default_factory=Answer)
    known: Known | None = None
    verdict: Fault | Skipped | None = None

    @property
    def infeasible(self) -> bool:
        return self.known is not None and self.known.infeasible


@dataclass
class Examiner:
    entrant: Entrant
    reference: Reference
    worker: Worker
    slowest: float = field(default=0.0, init=False)  # of the calls that came back

    def examine(self, problem: Problem[Any], timeout: float | None = None) -> Trial:
        """The reference is solved only if the verdict depends on it."""
        answer = self.worker.call(self.entrant.name, problem, timeout or self.entrant.timeout)
        answer = self.reference.completed(answer)
        if answer.verdict is not None:
            return Trial(problem, answer, None, answer.verdict)
        self.slowest = max(self.slowest, answer.seconds)
        try:
            known = self.reference.known(problem)
        except Judged as judged:
            return Trial(problem, answer, Known(), judged.verdict)
        return Trial(problem, answer, known, judge(problem, self.entrant.claim, answer, known))

    def with_reference(self, trial: Trial) -> Trial:
        """For a fault that is certain already, so the reference gets only a short time."""
        if trial.known:
            return trial
        seconds = min(self.reference.time_limit or math.inf, _GLANCE_SECONDS)
        try:
            known = replace(self.reference, time_limit=seconds).known(trial.problem)
        except (InputError, Judged):
            known = Known()
        return replace(trial, known=known)
