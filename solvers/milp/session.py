"""One model on one solver: rows are separated between its solves, or inside its search."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from pyomo.core.base.constraint import ConstraintData

from treemip.formulations.support.formulation import Model, Row
from treemip.formulations.support.separated import active_families
from treemip.models.core.errors import SolverError, Stopped
from treemip.models.core.result import relative_gap
from treemip.models.core.types import Cost, FloatArray
from treemip.solvers.core.run import DEFAULT_SOLVER, Run
from treemip.solvers.lp.program import Answer, Ending, Program
from treemip.solvers.lp.scaling import LOOSE, BadlyScaled, is_well_scaled, widest_row
from treemip.solvers.milp.backends import open_backend, within_cutoff
from treemip.solvers.milp.checked import CheckedBackend, on_plain_highs
from treemip.solvers.milp.compiler import CompiledModel
from treemip.solvers.milp.direct.lazy_rows import LazyRows
from treemip.solvers.milp.separation import violated_members

IsMet = Callable[[Cost], bool]
_SECOND_OPINION = 1.0  # seconds
_LEAST_GAP = 1e-4  # that is worth a solve of its own


class Session:
    """Solves a Pyomo model with its separated rows. Only the variables' values are changed.

    Answers are in the units of `program`; `program.model_value` converts them.
    `integer_rows()` may give further rows that the variables' current integer values violate.
    Its run is told of solutions as points. If `relaxed`,
    only the LP is wanted, so nothing is deduced from integrality.
    """

    def __init__(
        self,
        model: Model,
        run: Run,
        integer_rows: Callable[[], list[Row]] | None = None,
        *,
        relaxed: bool = False,
    ) -> None:
        self.compiled = CompiledModel(model, run.expired)
        self.rounds = 0
        self.history: list[float] = []  # the LP's value after each round
        self.lp_point: FloatArray | None = None  # the last one inside a solver's search
        self._families, self._integer_rows = active_families(model), integer_rows
        self._model, self._run, self._relaxed = model, run, relaxed
        self._best: FloatArray | None = None  # the cheapest point seen that obeys every row
        self._open(self.compiled.program)

    def _open(self, program: Program) -> None:
        self.program = program
        self.row_count, self.nonzeros = len(program.rows), len(program.rows.values)
        # For each separated family, its members so far and their places among the rows.
        self.separated: dict[str, list[tuple[Any, int]]] = defaultdict(list)
        self._seen: set[Any] = set()
        self._origins = list(self.compiled.constraints)  # the component behind each row
        run = self._run
        if run.listener:
            run = replace(run.relaxed(self._offer), listener=self._report, recorder=run.recorder)
        if self._relaxed:
            program = replace(program, integer=np.zeros_like(program.integer))
        with self._refusing_by_name():
            self._backend = CheckedBackend(program, run, open_backend)

    @contextmanager
    def _refusing_by_name(self) -> Iterator[None]:
        try:
            yield
        except BadlyScaled as error:
            raise SolverError(
                f"the numbers in {self._origins[error.row].name!r} differ too much in size for "
                "the solver's tolerances; make its largest coefficient smaller, or bound its "
                "variables more tightly"
            ) from None

    def _offer(self, point: FloatArray) -> None:
        """While rows are missing, the solver's incumbent need not be a solution."""
        if len(point) == len(self.program.costs) and self._obeys(
            point := self.program.rounded(point)
        ):
            self._keep(point)

    def _report(self, _: float | None, bound: float | None) -> None:
        if bound is not None and self._run.listener:
            self._run.report(bound=self.program.model_bound(bound))

    def solve_relaxation(self, is_met: IsMet = lambda bound: False) -> Answer:
        """The LP's optimum over all rows. If stopped, the bound of the last finished round."""
        bound = None
        try:
            while True:
                answer = self._solve(integer=False)
                if answer.ending is not Ending.OPTIMAL or answer.point is None:
                    stopped = answer.ending is Ending.STOPPED
                    return Answer(answer.ending, bound=bound if stopped else None)
                bound = answer.bound
                self.history += [] if bound is None else [bound]
                self._report(None, bound)
                if not self._separate(answer.point):
                    return answer
                if bound is not None and is_met(self.program.model_bound(bound)):
                    raise Stopped
        except Stopped:
            return Answer(Ending.STOPPED, bound=bound)

    def solve(self, start: FloatArray | None = None, is_met: IsMet = lambda bound: False) -> Answer:
        """The MILP's optimum, loaded into the model. A point obeys every row, even if stopped.

        The search stops early once `is_met(bound)` says that the caller holds a tree that good.
        """
        self._best, asked = None, self._run.gap
        if start is not None:
            self._keep(start)
        answer = self._search(start, is_met)
        while (gap := self._gap_without_offset(answer, asked)) is not None:
            self._run = replace(self._run, gap=gap)
            self._open(self.program)
            answer = self._search(self._best, is_met)
        while answer.point is not None and (finer := self.program.refined(answer.point)):
            self._keep(answer.point)
            answer = Answer(Ending.STOPPED)  # the coarser program's bound is not to be trusted
            with suppress(Stopped):
                self._run.stop_if_expired()
                self._open(finer)
                answer = self._search(start, is_met)
        if answer.ending is Ending.INFEASIBLE and self._run.solver != DEFAULT_SOLVER:
            self._refuse_if_highs_finds_a_point()
        if answer.ending is Ending.STOPPED:
            if answer.point is not None:
                self._keep(answer.point)
            answer = replace(answer, point=self._best)
        if answer.point is not None:
            self.compiled.load(answer.point)
        return answer

    def _gap_without_offset(self, answer: Answer, asked: float) -> float | None:
        """A smaller gap for the solver, if the objective's constant has made its gap too large."""
        point, program, gap = answer.point, self.program, self._run.gap
        if not gap or answer.ending is not Ending.OPTIMAL or point is None or answer.bound is None:
            return None
        cost = program.model_cost(point)
        if relative_gap(cost, program.model_bound(answer.bound)) <= asked or not program.offset:
            return None
        self._keep(point)
        smaller = min(asked * abs(cost) / (abs(cost - program.offset) or 1), gap) / 2
        return smaller if smaller > _LEAST_GAP else 0.0

    def _refuse_if_highs_finds_a_point(self) -> None:
        """Beside a huge M, a solver's "infeasible" is at times wrong."""
        row, ratio = widest_row(self.program.rows, self.program.units)
        if ratio <= LOOSE:
            return
        deadline = min(self._run.deadline, time.monotonic() + _SECOND_OPINION)
        run = replace(on_plain_highs(self._run), deadline=deadline)
        with suppress(Stopped), self._refusing_by_name():
            if Session(self._model, run, self._integer_rows).solve().point is not None:
                raise BadlyScaled(row)

    def _keep(self, point: FloatArray) -> None:
        costs = self.program.costs
        if self._best is None or costs @ point < costs @ self._best:
            self._best = point
            self._run.report(self.program.model_cost(point), None, lambda: point)

    def _search(self, start: FloatArray | None, is_met: IsMet) -> Answer:
        answer, bound, lazy = None, None, self._lazy_rows(is_met)
        if self._families and not lazy:  # LP rounds find most rows at a fraction of the cost
            answer = self.solve_relaxation(is_met)
            if answer.point is None:
                return answer
            bound = answer.bound
            proven = self._is_solution(answer.point) and self.program.proven_by(answer)
            answer = answer if proven else None
        try:
            while True:  # with lazy rows, only a row met within a tolerance calls for another turn
                answer = answer or self._solve(integer=True, start=start, lazy=lazy)
                bound = max((b for b in (bound, answer.bound) if b is not None), default=None)
                if answer.point is None:
                    return Answer(answer.ending, bound=bound)
                point = self.program.rounded(answer.point)
                if not self._separate(point, integer=True):
                    return Answer(answer.ending, point, bound)
                candidates = map(self.program.rounded, answer.earlier)
                for earlier in islice(filter(self._obeys, candidates), 1):
                    self._keep(earlier)
                if answer.ending is Ending.STOPPED:
                    raise Stopped
                answer = None
        except Stopped:
            return Answer(Ending.STOPPED, bound=bound)
        finally:
            if lazy:
                self.row_count, self.lp_point = self.row_count + lazy.row_count, lazy.lp_point

    def _lazy_rows(self, is_met: IsMet) -> LazyRows | None:
        """The missing rows, if there are any and the solver has a search to separate them in."""
        missing, program = (self._families, self._integer_rows), self.program
        if not (any(missing) and self._backend.takes_lazy_rows and program.integer.any()):
            return None
        return LazyRows(self.compiled, program, *missing, self._run, is_met, self._offer)

    def _obeys(self, point: FloatArray) -> bool:
        self.compiled.load(point)
        return not (
            len(self._backend.program.broken_rows(point))
            or any(list(violated_members(f.members, block, Run())) for block, f in self._families)
            or (self._integer_rows and self._integer_rows())
        )

    def _is_solution(self, point: FloatArray) -> bool:
        program = self._backend.program
        exact = is_well_scaled(program) and program.is_integral(point)
        return exact and program.is_solution(program.rounded(point))

    def _solve(
        self, *, integer: bool, start: FloatArray | None = None, lazy: LazyRows | None = None
    ) -> Answer:
        if not len(self.program.costs):
            if len(self._backend.program.rows.unmet_empty_rows()):
                return Answer(Ending.INFEASIBLE)
            return Answer(Ending.OPTIMAL, np.zeros(0), 0.0, np.zeros(self.row_count))
        self._run.stop_if_expired()
        self.rounds += 1
        with self._refusing_by_name():
            answer = self._backend.solve(integer=integer, start=start, lazy=lazy)
        return within_cutoff(answer, self._run)

    def _separate(self, point: FloatArray, *, integer: bool = False) -> bool:
        """Add rows that the point violates, and say whether there were any."""
        self.compiled.load(point)
        # An integer point is checked even after the deadline, or its tree would be lost.
        run = Run() if integer else self._run
        before = self.row_count
        for block, family in self._families:
            members = list(violated_members(family.members, block, run))
            first = self.row_count
            origin = block.component(family.name)
            added = self._add((family.rule(block, member) for member in members), origin, run)
            found = self.separated[origin.name]
            found += [(members[i], first + place) for place, i in enumerate(added)]
        run.stop_if_expired()
        if integer and self._integer_rows and self.row_count == before:
            self._add(self._integer_rows(), self._model, run)
        return self.row_count > before

    def _add(self, relations: Iterable[Row], origin: Any, run: Run) -> list[int]:
        """Hand the solver the rows that it lacks, and return their places among `relations`."""
        rows = self.compiled.compile_rows(map(ConstraintData, relations), run.expired)
        fresh = []
        for row in range(len(rows)):
            # A row that the solver holds can still be violated within its tolerance.
            content = (tuple(sorted(rows.terms(row))), rows.lower[row], rows.upper[row])
            if content not in self._seen:
                self._seen.add(content)
                fresh.append(row)
        rows = rows.only(fresh)
        self._origins += [origin] * len(rows)
        if fresh:
            with self._refusing_by_name():
                self._backend.add_rows(rows)
        self.row_count += len(rows)
        self.nonzeros += len(rows.values)
        return fresh
