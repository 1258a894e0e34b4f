"""What a cross-check returns."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from treemip.checking.coverage import Coverage, has_ordinary_costs
from treemip.checking.examiner import Trial
from treemip.checking.faults import Fault, Kind
from treemip.instances.listing import listing, source_code
from treemip.models.core.errors import InputError
from treemip.models.core.labels import encode_label, plain
from treemip.models.core.problem import Problem
from treemip.models.core.types import Cost, Graph, Json
from treemip.models.core.wording import counted
from treemip.models.registry import problem_to_data

FORMAT_VERSION = 1
_TRACEBACK_LINES = 7


@dataclass(frozen=True, eq=False, repr=False)
class Failure:
    """One kind of fault, with the smallest instance found that shows it.

    Attributes:
        counterexample: The shrunk problem; `original` is the one on which the fault was found.
        value: The algorithm's cost on the counterexample, if it gave one.
        count: On how many of the instances this fault came up.
        minimal: Whether shrinking ran to its end.
    """

    kind: Kind
    message: str
    counterexample: Problem[Any]
    original: Problem[Any]
    value: Cost | None
    optimum: Cost | None
    traceback: str
    count: int
    minimal: bool
    solution: Any
    optimal_solution: Any
    infeasible: bool

    @classmethod
    def of(cls, trial: Trial, original: Problem[Any], count: int, minimal: bool) -> "Failure":
        fault, answer, known = trial.verdict, trial.answer, trial.known
        assert isinstance(fault, Fault)
        return cls(
            kind=fault.kind,
            message=fault.message,
            counterexample=trial.problem,
            original=original,
            value=answer.value,
            optimum=known.optimum if known else None,
            traceback=fault.traceback,
            count=count,
            minimal=minimal,
            solution=answer.solution,
            optimal_solution=known.solution if known and known.optimum is not None else None,
            infeasible=trial.infeasible,
        )

    @property
    def tree(self) -> Graph | None:
        """The algorithm's tree on the counterexample, if it gave a valid one."""
        return None if self.solution is None else self.counterexample.to_graph(self.solution)

    @property
    def optimal_tree(self) -> Graph | None:
        solution = self.optimal_solution
        return None if solution is None else self.counterexample.to_graph(solution)

    @property
    def code(self) -> str:
        """Python that makes the counterexample exactly, as `problem`. Empty if it is too large."""
        return "\n".join(source_code(self.counterexample))

    def to_data(self) -> Json:
        fields = ("kind", "message", "value", "optimum", "count", "minimal", "traceback", "code")
        data = {name: plain(getattr(self, name)) for name in fields}
        found_on = encode_label(self.original.name)
        return {
            **data,
            "found_on": found_on,
            "counterexample": problem_to_data(self.counterexample),
        }

    def __repr__(self) -> str:
        problem, original = self.counterexample, self.original
        lines = [f"on {problem.summary()}"]
        if problem.summary() != original.summary():
            lines[0] += f" (shrunk from {original.summary()})"
        elif problem is original and original.name:
            lines[0] += f" ({original.name})"
        lines += listing(problem)
        if self.minimal and not has_ordinary_costs(problem):
            lines.append("Shrinking found no plainer costs. To rule such out, give cost_range.")
        code = [f"  {line}" for line in self.code.splitlines()]
        lines += ["to replay:", *code] if code else ["to replay, save it with tm.write as .json"]
        trace = [line for line in self.traceback.splitlines() if line.strip(" ^~")]
        innermost_last = self.kind in (Kind.EXCEPTION, Kind.WRONG_REFERENCE)
        lines += trace[-_TRACEBACK_LINES:] if innermost_last else trace[:_TRACEBACK_LINES]
        if self.kind is Kind.EXCEPTION and self.infeasible:
            lines.append(
                "This instance has no tree: return None, or name the exception in no_tree."
            )
        elif self.kind is Kind.CRASH and self.infeasible:
            lines.append("This instance has no tree. To leave such out, ask for connected ones.")
        elif self.kind is Kind.WRONG_REFERENCE and self.traceback:
            lines.append("If this instance has no tree, return None, or ask for connected ones.")
        return f"{self.kind}: {self.message}\n" + textwrap.indent("\n".join(lines), "  ")


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The outcome of `crosscheck`. It is true if it is `ok`, and printing it shows each failure.

    Attributes:
        algorithm: The name of what was tested.
        claim: What it was held to.
        reference: The exact method that decided.
        checked: The instances on which the claim was decided, either way.
        skipped: How many were not, by reason.
        failures: A `Failure` for each distinct fault.
        seconds: The time taken.
        interrupted: Whether Ctrl-C ended the check early.
        coverage: What the checked instances were like: sizes, terminals, forks, ties and more.

    Example:
        >>> import treemip as tm
        >>> report = tm.crosscheck(lambda p: 0, "data/example1.stp", "lower bound", timeout=None)
        >>> report.ok, report.checked, report.failures
        (True, 1, ())
    """

    algorithm: str
    claim: str
    reference: str
    checked: int
    skipped: Mapping[str, int]
    failures: tuple[Failure, ...]
    seconds: float
    interrupted: bool
    rerun: Callable[[list[Problem[Any]], Any], "Report"]
    coverage: Coverage = field(default_factory=Coverage)

    @property
    def ok(self) -> bool:
        """Whether the claim held wherever it was checked, and it was checked."""
        return self.checked > 0 and not self.failures and not self.interrupted

    @property
    def counterexample(self) -> Problem[Any] | None:
        """The problem of the first failure."""
        return self.failures[0].counterexample if self.failures else None

    @property
    def kind(self) -> Kind | None:
        """The kind of the first failure."""
        return self.failures[0].kind if self.failures else None

    def replay(self, algorithm: Any = None) -> "Report":
        """Test the same claim on the counterexamples alone, or test a mended algorithm on them."""
        problems = [failure.counterexample for failure in self.failures]
        if not problems:
            raise InputError("this report has no counterexample to replay")
        return self.rerun(problems, algorithm)

    def plot(self, path: Any = None, **options: Any) -> Any:
        """Draw the counterexamples, as `tm.plot` does."""
        from treemip.plots import plot

        return plot(self, path, **options)

    def to_data(self) -> Json:
        """The report as JSON."""
        fields = ("ok", "algorithm", "claim", "reference", "checked", "skipped", "seconds")
        return {
            "version": FORMAT_VERSION,
            **{name: plain(getattr(self, name)) for name in (*fields, "interrupted")},
            "coverage": self.coverage.to_data(),
            "failures": [failure.to_data() for failure in self.failures],
        }

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        failed = sum(failure.count for failure in self.failures)
        claim, total = f'{self.algorithm} as "{self.claim}"', counted(self.checked, "instance")
        if failed:
            lines = [f"FAILED: {claim}, on {failed} of {total}, against {self.reference}"]
        elif self.ok:
            lines = [f"passed: {claim}, on {total}, against {self.reference}"]
        else:
            lines = [f"NOT DECIDED: {claim} was checked on {total}"]
        lines += ["  interrupted"] if self.interrupted else []
        reasons = sorted(self.skipped.items(), key=lambda item: -item[1])
        lines += [f"  {count} skipped: {reason}" for reason, count in reasons[:3]]
        if others := sum(count for _, count in reasons[3:]):
            lines.append(f"  {others} skipped for other reasons, which are in .skipped")
        lines += [f"  {line}" for line in self.coverage.lines()]
        return "\n\n".join(["\n".join(lines), *map(repr, self.failures)])
