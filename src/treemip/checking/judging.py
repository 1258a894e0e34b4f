"""Holding an answer against what is known about the optimum."""

import math
from dataclasses import dataclass, replace
from typing import Any

from treemip.checking.answers import NUMBER_TOLERANCE, Answer
from treemip.checking.claims import Claim, Says
from treemip.checking.faults import Fault, Kind, Skipped
from treemip.models.core.costs import RELATIVE_TOLERANCE
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.types import Cost
from treemip.models.core.wording import show


@dataclass(frozen=True)
class Known:
    """The best verified tree with its cost, and what is proven beyond it.

    A cost with no `solution` is a bare number from the user's reference.
    """

    cost: Cost | None = None
    solution: Any = None
    bound: Cost | None = None
    infeasible: bool = False
    message: str = ""

    @property
    def optimum(self) -> Cost | None:
        return self.cost if self.cost == self.bound else None

    @property
    def why_open(self) -> str:
        if "time limit" in self.message:
            return "the optimum was not proved in time"
        return "the optimum was not proved" + f": {self.message}" * bool(self.message)

    def __str__(self) -> str:
        if self.infeasible:
            return "there is no tree"
        if self.optimum is not None:
            return f"the optimum is {show(self.optimum)}"
        parts = [] if self.cost is None else [f"a tree costs {show(self.cost)}"]
        parts += [] if self.bound is None else [f"no tree is better than {show(self.bound)}"]
        return " and ".join(parts) or "nothing is proved"


def judge(
    problem: Problem[Any], claim: Claim, answer: Answer, known: Known
) -> Fault | Skipped | None:
    """The fault that is certain, or why nothing can be said, or None if the claim holds here."""
    if answer.verdict is not None:
        return answer.verdict
    verdict = _verdict(problem, claim, answer, known)
    if isinstance(verdict, Fault) and claim.says is Says.REDUCTION:
        after = Known(answer.value, None, answer.value, answer.infeasible)
        verdict = replace(verdict, message=f"before it {known}, but after it {after}")
    if isinstance(verdict, Fault) and not verdict.variety:
        return replace(verdict, variety=problem.case())
    return verdict


def _verdict(
    problem: Problem[Any], claim: Claim, answer: Answer, known: Known
) -> Fault | Skipped | None:
    if known.infeasible:
        return _on_infeasible(problem, claim, answer)
    if fault := _false_statement(problem, answer, known):
        return fault
    if answer.stopped and claim.needs_tree:
        return Skipped("the method reached its time limit")
    value = _claimed_value(problem, claim, answer)
    if value is not None:
        if fault := _outside_claim(problem, claim, answer, known, value):
            return fault
    elif claim.needs_tree and known.cost is not None:
        return Fault(Kind.MISSED_TREE, f"it finds no tree, but {known}")
    elif not answer.infeasible and (claim.says is not Says.VALID or answer.bound is None):
        return Skipped("it gives no value to check")
    only_a_tree = claim.says is Says.VALID and answer.solution is not None and answer.bound is None
    return None if known.optimum is not None or only_a_tree else Skipped(known.why_open)


def better(problem: Problem[Any], first: Cost, second: Cost, loose: bool = False) -> bool:
    """Whether the first value beats the second by more than rounding."""
    pair = (second, first) if problem.maximize else (first, second)
    return _below(problem, *pair, loose)


def _below(problem: Problem[Any], first: Cost, second: Cost, loose: bool) -> bool:
    if first >= second or (isinstance(first, int) and isinstance(second, int)):
        return first < second
    tolerance, unit = NUMBER_TOLERANCE if loose else RELATIVE_TOLERANCE, 1.0
    if isinstance(problem, GraphProblem):
        sizes = abs(problem.network.costs[problem.network.costs != 0])
        unit = float(sizes.min()) if len(sizes) else 1.0
    if problem.integral and second - first >= 0.5:
        return True  # however large the costs, rounding is no excuse for a whole unit
    return not math.isclose(first, second, rel_tol=tolerance, abs_tol=tolerance * unit)


def _on_infeasible(problem: Problem[Any], claim: Claim, answer: Answer) -> Fault | None:
    if answer.solution is not None:
        return Fault(Kind.WRONG_REFERENCE, "its tree is valid, but the reference finds none")
    relaxed = claim.says is (Says.UPPER_BOUND if problem.maximize else Says.LOWER_BOUND)
    if answer.value is None or relaxed:
        return None
    return Fault(Kind.FALSE_TREE, f"it gives the cost {show(answer.value)}, but there is no tree")


def _false_statement(problem: Problem[Any], answer: Answer, known: Known) -> Fault | None:
    """A fault whatever the claim: it calls the instance infeasible or a value proven."""
    cost, bound = answer.value if answer.solution is not None else None, answer.bound
    if cost is not None and known.bound is not None and better(problem, cost, known.bound, True):
        message = f"its valid tree costs {show(cost)}, but the reference says that {known}"
        return Fault(Kind.WRONG_REFERENCE, message)
    if known.cost is None:
        return None
    if answer.infeasible:
        return Fault(Kind.MISSED_TREE, f"it says that there is no tree, but {known}")
    if bound is not None and better(
        problem, known.cost, bound, bound != cost or known.solution is None
    ):
        if bound == cost:
            return Fault(Kind.WRONG_COST, f"it calls {show(bound)} optimal, but {known}")
        return Fault(Kind.WRONG_BOUND, f"it gives the bound {show(bound)}, but {known}")
    return None


def _claimed_value(problem: Problem[Any], claim: Claim, answer: Answer) -> Cost | None:
    relaxed = claim.says is (Says.UPPER_BOUND if problem.maximize else Says.LOWER_BOUND)
    return answer.bound if relaxed and answer.from_result else answer.value


def _outside_claim(
    problem: Problem[Any], claim: Claim, answer: Answer, known: Known, value: Cost
) -> Fault | None:
    lower, upper = (known.cost, known.bound) if problem.maximize else (known.bound, known.cost)
    bare = answer.solution is None or value != answer.value
    loose = bare or (known.cost is not None and known.solution is None)
    too_low = lower is not None and _below(problem, value, claim.allowed(problem, lower)[0], loose)
    too_high = upper is not None and _below(problem, claim.allowed(problem, upper)[1], value, loose)
    if not (too_low or too_high):
        return None
    if claim.says in (Says.LOWER_BOUND, Says.UPPER_BOUND):
        return Fault(Kind.WRONG_BOUND, f"it gives the {claim} {show(value)}, but {known}")
    message = f"{'it gives the cost' if bare else 'its tree costs'} {show(value)}, but {known}"
    if too_high if problem.maximize else too_low:
        return Fault(Kind.WRONG_COST if bare else Kind.WRONG_REFERENCE, message, "too good")
    if claim.says is Says.FACTOR:
        message += f", so it is not within a factor of {claim.factor_for(problem):g}"
    return Fault(Kind.WRONG_COST, message)
