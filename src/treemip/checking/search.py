"""The search for instances on which a claim fails."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from treemip.checking.coverage import Coverage, has_ordinary_costs
from treemip.checking.examiner import Examiner, Trial
from treemip.checking.faults import Fault, Kind, Skipped
from treemip.checking.report import Failure, Report
from treemip.checking.worker import Worker
from treemip.instances.recipe import recipe_of
from treemip.instances.shrinking import shrink
from treemip.instances.value_moves import complexity
from treemip.models.core.problem import Problem

_MOST_REPEATS = {Kind.HANG: 1, Kind.CRASH: 3}  # each costs a wait or a new process
_SHORTEST_PROBE = 0.25  # seconds


@dataclass
class Search:
    """Runs one algorithm over many instances.

    Attributes:
        accept: Whether an instance is of the sort that the algorithm claims to handle.
        feasible_only: Whether an instance must also have a tree.
        kept: The options that shrinking must leave in; those in `fixed` also keep their values.
    """

    examiner: Examiner
    accept: Callable[[Problem[Any]], bool] = lambda problem: True
    feasible_only: bool = False
    kept: Collection[str] = ()
    fixed: Mapping[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    watch: Callable[[str], object] = lambda text: None

    def run(
        self, problems: Iterable[Problem[Any]], seconds_to_shrink: float, first: bool = False
    ) -> Report:
        """With `first`, stop at the first failure. Ctrl-C gives a report of what was found."""
        started, checked, used = time.monotonic(), 0, {}
        skipped: Counter[str] = Counter()
        failing: dict[Any, list[Trial]] = defaultdict(list)
        reference, coverage = self.examiner.reference, Coverage()
        try:
            for problem in problems:
                self.watch(f"{checked} checked, {sum(map(len, failing.values()))} failed")
                trial = self.examine(problem)
                if isinstance(trial.verdict, Skipped):
                    skipped[trial.verdict.reason] += 1
                    continue
                checked += 1
                coverage.add(problem, trial.known)
                used[reference.describe(problem)] = True
                if trial.verdict is not None:
                    alike = failing[trial.verdict.identity]
                    alike.append(trial)
                    if first or len(alike) == _MOST_REPEATS.get(trial.verdict.kind):
                        break
        except KeyboardInterrupt:
            self.interrupted = True
        order = sorted(failing, key=lambda identity: list(Kind).index(identity[0]))
        deadline, failures = time.monotonic() + seconds_to_shrink, []
        for done, identity in enumerate(order):
            share = (deadline - time.monotonic()) / min(2, len(order) - done)
            failures.append(self.failure(failing[identity], share))
        return Report(
            algorithm=self.examiner.entrant.name,
            claim=str(self.examiner.entrant.claim),
            reference=", ".join(used),
            checked=checked,
            skipped=dict(skipped),
            failures=tuple(failures),
            seconds=time.monotonic() - started,
            interrupted=self.interrupted,
            rerun=self._rerun,
            coverage=coverage,
        )

    def examine(self, problem: Problem[Any], timeout: float | None = None) -> Trial:
        left_out = Trial(problem, verdict=Skipped("the conditions given rule it out"))
        if not self.accept(problem):
            return left_out
        trial = self.examiner.examine(problem, timeout)
        if self.feasible_only and not isinstance(trial.verdict, Skipped):
            trial = self.examiner.with_reference(trial)
            return left_out if trial.infeasible else trial
        return trial

    def failure(self, alike: list[Trial], seconds: float) -> Failure:
        """Shrink the smallest of the trials that show one fault.

        It stays feasible if it can, or the report would suggest that infeasibility is the cause.
        """
        alike = sorted(alike, key=_size)
        best = start = alike[0]
        fault, timeout = start.verdict, self.examiner.entrant.timeout
        assert isinstance(fault, Fault)
        deadline, minimal, probe = time.monotonic() + seconds, False, timeout
        if fault.kind is Kind.HANG and timeout:
            # Waiting in full at each step would take minutes, so only the last one is confirmed.
            probe = min(timeout, max(_SHORTEST_PROBE, 5 * self.examiner.slowest))

        def out_of_time() -> bool:
            return self.interrupted or time.monotonic() >= deadline

        def still_fails(problem: Problem[Any], patience: float | None = probe) -> bool:
            nonlocal best
            self.watch(f"shrinking ({fault.kind}): {problem.summary()}")
            trial = self.examine(problem, patience)
            if not isinstance(trial.verdict, Fault) or trial.verdict.identity != fault.identity:
                return False
            trial = self.examiner.with_reference(trial)
            if trial.infeasible and not start.infeasible:
                return False
            best = trial if patience == timeout else best
            return True

        try:
            if not self.interrupted:
                best = start = self._first_feasible(alike)
            small = shrink(
                start.problem, still_fails, out_of_time, kept=self.kept, fixed=self.fixed
            )
            finished = not out_of_time() and recipe_of(small) is not None
            minimal = (small is best.problem or still_fails(small, timeout)) and finished
        except KeyboardInterrupt:
            self.interrupted = True
        return Failure.of(best, start.problem, len(alike), minimal)

    def _first_feasible(self, trials: list[Trial]) -> Trial:
        solved = map(self.examiner.with_reference, trials)
        first = next(solved)
        return next((trial for trial in chain([first], solved) if not trial.infeasible), first)

    def _rerun(self, problems: list[Problem[Any]], algorithm: Any) -> Report:
        entrant = self.examiner.entrant
        entrant = entrant if algorithm is None else entrant.replaced_by(algorithm)
        with Worker({entrant.name: entrant.call}, entrant.function) as worker:
            examiner = replace(self.examiner, entrant=entrant, worker=worker)
            return Search(examiner).run(problems, seconds_to_shrink=0)


def _size(trial: Trial) -> tuple[float, ...]:
    """Ordinary costs come first, or the report would suggest that the numbers are the cause."""
    recipe = recipe_of(trial.problem)
    return (not has_ordinary_costs(trial.problem), *(complexity(recipe) if recipe else ()))
