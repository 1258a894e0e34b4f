"""What the solvers with callbacks share: settings, limits, progress, and errors in a callback."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from treemip.models.core.errors import InputError, Stopped
from treemip.models.core.types import FloatArray
from treemip.solvers.core.run import Run
from treemip.solvers.lp.program import Answer, Ending, Program, Rows
from treemip.solvers.milp.backends import safe_bound, solver_failure
from treemip.solvers.milp.direct.lazy_rows import Contradiction, LazyRows

_ENDLESS = 1e19  # solvers write infinity as 1e20 or more
_LONGEST_LIMIT = 1e9  # seconds; solvers refuse a limit far beyond


class DirectBackend(ABC):
    """A backend that can also take `lazy` rows, and then separates them inside one search."""

    def __init__(self, program: Program, run: Run) -> None:
        self.program, self.run = program, run
        self.lazy: LazyRows | None = None
        self._failure: BaseException | None = None
        self._enough = False

    @abstractmethod
    def add_rows(self, rows: Rows) -> None: ...

    @abstractmethod
    def _solve(self, integer: bool, start: FloatArray | None, first_rows: Rows) -> Answer:
        """The solver's answer as it stands."""

    def solve(
        self, *, integer: bool, start: FloatArray | None = None, lazy: LazyRows | None = None
    ) -> Answer:
        if np.any(np.greater(*self.bounds(integer))):
            return Answer(Ending.INFEASIBLE)
        self.lazy, self._failure, self._enough = lazy, None, False
        try:
            answer = self._solve_or_fail(integer, start, lazy.first_rows() if lazy else Rows.none())
        except Contradiction:
            return Answer(Ending.INFEASIBLE)
        finally:
            self.lazy = None  # it leads back here, and a cycle would hold on to a licence
        if answer.ending in (Ending.INFEASIBLE, Ending.UNBOUNDED):
            return Answer(answer.ending)
        if not integer and (answer.point is None or answer.ending is Ending.STOPPED):
            return Answer(Ending.STOPPED)
        point, program = answer.point, self.program
        point = None if point is None else np.clip(point, program.lower, program.upper)
        bound = answer.bound if integer or point is None else program.value_of(point)
        return replace(answer, point=point, bound=self._trusted(bound))

    def _solve_or_fail(self, integer: bool, start: FloatArray | None, first_rows: Rows) -> Answer:
        try:
            answer = self._solve(integer, start, first_rows)
        except (Stopped, InputError):
            raise
        except Exception as error:  # SCIP raises no class of its own
            if self._failure is None:
                raise solver_failure(error, self.run) from error
        if self._failure is not None:
            raise self._failure
        return answer

    def bounds(self, integer: bool) -> tuple[FloatArray, FloatArray]:
        program = self.program
        return program.integer_bounds() if integer else (program.lower, program.upper)

    def seconds_left(self) -> float:
        return min(max(self.run.remaining(), 1e-3), _LONGEST_LIMIT)

    def refusal(self, name: str, value: Any) -> InputError:
        return InputError(f"{self.run.solver!r} does not accept the option {name}={value!r}")

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """For a callback's body. A solver would swallow an exception, so it is raised later."""
        try:
            yield
        except BaseException as error:
            self._failure = self._failure or error

    @property
    def has_failed(self) -> bool:
        return self._failure is not None

    def must_stop(self) -> bool:
        return self._enough or self.has_failed or self.run.expired()

    def cuts_for(self, point: FloatArray, bound: float, at_root: bool) -> Rows:
        """Rows to add to the LP that has this point, while the search has this bound."""
        assert self.lazy
        try:
            return self.lazy.cuts_for(point, self._trusted(bound), at_root)
        except Stopped:
            self._enough = True
            return Rows.none()

    def report_bound(self, bound: float) -> None:
        self.run.report(None, self._trusted(bound))

    def report_solution(self, point: FloatArray) -> None:
        if self.lazy:
            self.lazy.offer(point)
        else:
            self.run.report(float(self.program.costs @ point), None, lambda: point)

    def _trusted(self, bound: float | None) -> float | None:
        known = bound is not None and abs(bound) < _ENDLESS
        return safe_bound(bound, self.program) if bound is not None and known else None
