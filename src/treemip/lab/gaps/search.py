"""`find_gap`: a small instance on which one bound is strictly stronger than another."""

import math
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from numbers import Integral
from typing import Any, Literal, cast

from treemip.instances import coverings
from treemip.instances.families import make_family
from treemip.instances.recipe import recipe_of
from treemip.instances.shrinking import shrink as shrunk
from treemip.lab.gaps.finding import Finding, ratio_of
from treemip.lab.gaps.worst_costs import WorstCosts
from treemip.lab.studies.comparison import require_working_solver
from treemip.lab.studies.measuring import (
    Measurement,
    Optimum,
    RowStatus,
    Settings,
    Target,
    measure_within,
)
from treemip.lab.studies.plan import checked_optimum, checked_target, label_of
from treemip.lab.studies.theorems import TOLERANCE, Verdict, at_least_as_strong
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.interrupts import interruptible
from treemip.solvers.core.run import DEFAULT_SOLVER, Run
from treemip.solvers.core.table import find_method
from treemip.solving import make_run

_SEARCHING = 0.85  # of the time, when the largest ratio is sought; the rest is for shrinking
_HOPELESS = 50  # refusals or failures in a row, from the start, before the request is called bad
_TROUBLE = (RowStatus.FAILED, RowStatus.REFUSED)


def find_gap(
    first: Target,
    second: Target | None = None,
    problem_class: type[Problem[Any]] | None = None,
    *,
    instances: Iterable[Problem[Any]] | None = None,
    directed: bool | None = None,
    size: int | None = None,
    tries: int = 2000,
    time_limit: float | None = 30.0,
    seed: int = 0,
    shrink: bool = True,
    solver: str = DEFAULT_SOLVER,
    artificial_root: bool = False,
    exact: bool = False,
    largest: bool = False,
    optimum: Target = "auto",
) -> Finding:
    """Look for an instance on which `first` has a strictly stronger bound than `second`.

    With no `second`, or with "optimum" for either, look for one on which the bound falls short of
    the optimum. The same seed finds the same instance, given the time.

    Args:
        first: What `compare` takes: a name, or a function from a problem to a model.
        second: Likewise.
        problem_class: What to draw. By default, the class that the formulations are for.
        instances: Problems to try, instead of random ones.
        directed: Draw only digraphs, or only graphs.
        size: The most nodes or points of a drawn instance.
        tries: The most instances to try.
        time_limit: Seconds in all, shrinking included.
        seed: For the drawn instances.
        shrink: Simplify the instance until no single step keeps the difference.
        solver: The LP solver, as in `solve`.
        artificial_root: As in `relax`, for the named formulations.
        exact: As in `relax`. An LP's value is then compared with no tolerance to another's, or to
            the optimum of integer costs.
        largest: Use up the tries or the time, and give the instance with the largest ratio. The
            costs of each plain Steiner instance with a gap are chosen anew by an LP to widen it.
        optimum: What solves an instance, as in `compare`: an exact method's name, or a function.

    Returns:
        A `Finding`. Its instance has a tree, and the two values on it differ by more than one part
        in a million, or are proved to differ. Finding none proves nothing, and `largest` does
        not prove that there is no larger ratio.

    Example:
        >>> import treemip as tm
        >>> finding = tm.find_gap("A", "B", size=5)
        >>> finding.found and finding.values[0] > finding.values[1]
        True
    """
    started, run = time.monotonic(), make_run(solver, time_limit, 1, seed)
    if not (isinstance(tries, Integral) and tries >= 1):
        raise InputError(f"tries must be a whole number from 1, not {tries!r}")
    sides = [side for side in (first, second) if side is not None and side != "optimum"]
    if not sides:
        raise InputError("name a formulation to set against the optimum")
    settings = Settings(run.solver, artificial_root=artificial_root, seed=seed, exact=bool(exact))
    most_nodes = 0
    if instances is None:
        instances, most_nodes = _drawn(
            problem_class or _class_for([*sides, optimum]), seed, size, directed
        )
    elif not (problem_class is None and size is None and directed is None):
        raise InputError("problem_class, size and directed are for drawn instances, not given ones")
    stream = _problems(instances)
    sample = list(islice(stream, 1))
    if not sample:
        raise InputError("there are no instances to try")
    if (solved_by := checked_optimum(optimum, sample)) is None:
        raise InputError(f"optimum must be an exact method's name or a function, not {optimum!r}")
    *others, weaker = (checked_target(side, sample) for side in sides)
    stronger = others[0] if others else solved_by
    names = label_of(sides[0]) if others else "the optimum", label_of(sides[-1])
    require_working_solver(settings)
    searching = run.share(_SEARCHING) if largest and shrink else run
    comparison = _Comparison(stronger, weaker, names, solved_by, searching, settings)
    worst_costs = WorstCosts(stronger, weaker, searching, settings)
    stream = _in_turn(chain(sample, stream), worst_costs.designed(seed, most_nodes, directed))
    with interruptible(run):
        problem, verdicts, skipped, trouble = _best_win(
            comparison, islice(stream, min(tries, 2**62)), largest and worst_costs
        )
        comparison.run = run
        shrink = shrink and problem is not None and recipe_of(problem) is not None
        if problem is not None and shrink:
            keeps = comparison.holds_record if largest else comparison.wins
            problem = shrunk(problem, keeps, run.expired, name="gap")
    return Finding(
        names,
        problem,
        comparison.record if largest else comparison.winning_values,
        tried=verdicts.total(),
        equal=verdicts[Verdict.EQUAL],
        weaker=verdicts[Verdict.VIOLATED],
        undecided=verdicts[Verdict.NOT_DECIDED],
        minimal=shrink and not run.expired(),
        seconds=time.monotonic() - started,
        interrupted=run.interrupt.is_set(),
        message=trouble,
        skipped=dict(skipped),
    )


@dataclass
class _Comparison:
    """Sets two bounds against each other, and remembers the first one's latest win."""

    stronger: Target | Optimum
    weaker: Target
    names: tuple[str, str]
    optimum: Optimum
    run: Run
    settings: Settings
    winning_values: tuple[Any, Any] | None = None
    record: tuple[Any, Any] | None = None  # the values with the largest ratio
    why_undecided: str = ""  # of the latest instance that was
    trouble: str | None = None  # the message, if the reason was a run that was refused or failed

    def verdict(self, problem: Problem[Any]) -> Verdict:
        """An instance with no tree decides nothing: it would be the answer to every search."""
        found: list[Measurement] = []
        for target, name in zip((self.stronger, self.weaker), self.names, strict=True):
            found.append(latest := measure_within(self.run, problem, target, self.settings))
            if latest.bound is None or latest.status is RowStatus.UNPROVED:
                return self._undecided(f"{name} has no value", latest)
        verdict = at_least_as_strong(found[0], found[1], problem.maximize)
        if verdict is Verdict.NOT_DECIDED:
            return self._undecided("a run did not finish", found[found[0].status.done])
        if verdict is Verdict.STRICT:
            if (
                not isinstance(self.stronger, Optimum)
                and (tree := self._tree(problem)).bound is None
            ):
                return self._undecided(f"{self.names[0]} is stronger, but no tree was found", tree)
            self.winning_values = found[0].bound, found[1].bound
        return verdict

    def wins(self, problem: Problem[Any]) -> bool:
        return self.verdict(problem) is Verdict.STRICT

    def holds_record(self, problem: Problem[Any]) -> bool:
        """Whether it wins by no less than the record, which then becomes its own."""
        if not self.wins(problem) or self.lead() < -TOLERANCE:
            return False
        self.record = self.winning_values
        return True

    def lead(self, over: tuple[Any, Any] | None = None) -> float:
        """How far the latest win's ratio is above those values', by default the record's."""
        latest, earlier = (_width(values) for values in (self.winning_values, over or self.record))
        return 0.0 if latest == earlier else latest - earlier

    def _tree(self, problem: Problem[Any]) -> Measurement:
        """The optimum. Where that fails, a side's integer program may still give a tree."""
        found = measure_within(self.run, problem, self.optimum, self.settings)
        sides = cast(list[Target], [self.stronger, self.weaker] if found.status in _TROUBLE else [])
        for side in sides:
            other = measure_within(self.run, problem, Optimum(side), self.settings)
            if other.status.done:
                return other
        return found

    def _undecided(self, what: str, found: Measurement) -> Verdict:
        self.trouble = found.message if found.status in _TROUBLE else None
        detail = "" if found.status is RowStatus.INFEASIBLE else found.message
        self.why_undecided = f"{what} ({found.status}{': ' * bool(detail)}{detail})"
        return Verdict.NOT_DECIDED


def _width(values: tuple[Any, Any] | None) -> float:
    """Their ratio. Nothing beats a zero beside a positive value, and other signs have no order."""
    if values is None:
        return 0.0
    return math.inf if min(values) == 0 else float(ratio_of(*values) or 1)


def _best_win(
    comparison: _Comparison,
    problems: Iterable[Problem[Any]],
    worst_costs: WorstCosts | Literal[False],
) -> tuple[Problem[Any] | None, Counter[Verdict], Counter[str], str]:
    """The best win, or with no worst_costs the first; the verdicts, why some were not decided,
    and the first trouble."""
    best, troubles = None, []
    skipped: Counter[str] = Counter()
    verdicts: Counter[Verdict] = Counter()
    for problem in problems:
        verdict = comparison.verdict(problem)
        if verdict is Verdict.NOT_DECIDED and comparison.run.expired():
            break
        verdicts[verdict] += 1
        if verdict is Verdict.NOT_DECIDED:
            skipped[comparison.why_undecided] += 1
            troubles += [] if comparison.trouble is None else [comparison.trouble]
        if verdict is Verdict.STRICT:
            if not worst_costs:
                best = problem
                break
            for wider in _ever_wider(comparison, problem, worst_costs):
                if comparison.lead() > TOLERANCE:
                    best, comparison.record = wider, comparison.winning_values
            if _width(comparison.record) == math.inf:
                break
        if comparison.run.expired() or len(troubles) == verdicts.total() == _HOPELESS:
            break
    if troubles and len(troubles) == verdicts.total():
        raise InputError(f"no instance could be measured: {next(iter(skipped))}")
    return best, verdicts, skipped, next(iter(troubles), "")


def _ever_wider(
    comparison: _Comparison, problem: Problem[Any], worst_costs: WorstCosts
) -> Iterator[Problem[Any]]:
    """A winning instance, and then new costs for it in turn. Each is the latest win."""
    while True:
        yield problem
        values = comparison.winning_values
        wider = problem.is_hub and worst_costs.applied_to(cast(SteinerTree, problem))
        if not (wider and comparison.wins(wider) and comparison.lead(values) > TOLERANCE):
            return
        problem = wider


def _in_turn(*streams: Iterator[Problem[Any]]) -> Iterator[Problem[Any]]:
    """One of each, for as long as any has more."""
    waiting = deque(streams)
    while waiting:
        if (problem := next(stream := waiting.popleft(), None)) is not None:
            yield problem
            waiting.append(stream)


def _class_for(sides: list[Any]) -> type[Problem[Any]]:
    named = (find_method(side) for side in sides if isinstance(side, str) and side != "auto")
    return next((method.accepts for method in named if not method.is_for_hub), SteinerTree)


def _drawn(
    problem_class: Any, seed: int, size: int | None, directed: bool | None
) -> tuple[Iterator[Problem[Any]], int]:
    """Random instances, and the most nodes of a designed one, or 0 if the class has none."""
    if not (isinstance(problem_class, type) and issubclass(problem_class, Problem)):
        raise InputError(f"expected a class such as tm.SteinerTree, not {problem_class!r}")
    family = make_family(
        problem_class, True, size=size, directed=directed, multigraph=False, dimension=None,
        connected=True, costs=["ties", "spread"], options=(),
    )  # fmt: skip
    streams: list[Iterator[Problem[Any]]] = [family.instances(seed, lambda problem: True)]
    # The designed instances are Steiner problems, so they serve only where those are asked for.
    most_nodes = family.size[1] if issubclass(SteinerTree, problem_class) else 0
    if most_nodes >= coverings.SMALLEST:
        streams.append(coverings.coverings(seed, most_nodes, directed))
    return _in_turn(*streams), most_nodes


def _problems(instances: Any) -> Iterator[Problem[Any]]:
    for problem in instances if isinstance(instances, Iterable) else [instances]:
        if not isinstance(problem, Problem):
            raise InputError(f"instances must be problems, not {type(problem).__name__}")
        yield problem
