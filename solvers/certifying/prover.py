"""Giving a result a certificate, or the reason why it has none."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any, Protocol, runtime_checkable

import numpy as np

from treemip.models.core.certificate.checker import Statement
from treemip.models.core.certificate.statement import bound_of, statement_of
from treemip.models.core.costs import RELATIVE_TOLERANCE, same_cost
from treemip.models.core.errors import InputError, SolverError, Stopped, VerificationError
from treemip.models.core.limits import collection_paused
from treemip.models.core.result import Result, Status
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import IntArray
from treemip.solvers.certifying.arcs import Arcs, Goal
from treemip.solvers.certifying.bounds import first_ascent
from treemip.solvers.certifying.bypass import bypassed, unfolded
from treemip.solvers.certifying.search import steps_from
from treemip.solvers.certifying.simplex_search import NoProof
from treemip.solvers.certifying.steps import Step, certificate_of, within_memory
from treemip.solvers.core.run import Run
from treemip.solvers.steiner.calls import by_engine

_GUIDE_SHARE = 0.25  # of the time, for solving a transformed problem again
_TOO_FINE = "the costs have more digits than the LP's duals"
_UNSTATED = "the problem has conditions that a certificate cannot state"


@runtime_checkable
class _HasRelaxation(Protocol):
    """A problem that can name a smaller one with the same optimum, by fields of the certificate."""

    def relaxation_to_certify(self, details: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]: ...


def certified(result: Result, run: Run, *, of_model: bool = False) -> Result:
    """The same tree and status, with a checked certificate or with the reason in its message."""
    if of_model:
        return _without(result, "the checker reads problems, and not Pyomo models")
    if result.status is not Status.OPTIMAL:
        return result if result.certificate else _without(result, "no tree was proved optimal")
    if result.certificate is not None:
        return result
    started, problem = time.monotonic(), result.problem
    fields: dict[str, Any] = {}
    if isinstance(problem, _HasRelaxation):
        problem, fields = problem.relaxation_to_certify(result.details)
    try:
        proof = _certificate(replace(result, problem=problem), run)
        result = replace(result, certificate=proof | fields)
    except Stopped:
        stop = "interrupted" if run.interrupt.is_set() else "the time limit was reached"
        result = _without(replace(result, interrupted=run.interrupt.is_set()), stop)
    except (InputError, SolverError) as obstacle:
        result = _without(result, str(obstacle))
    return replace(result, seconds=result.seconds + time.monotonic() - started)


def _without(result: Result, reason: str) -> Result:
    return replace(result, message=f"{result.message}; no certificate: {reason}".removeprefix("; "))


def _certificate(result: Result, run: Run) -> dict[str, Any]:
    run.stop_if_expired()
    problem, cost = result.problem, result.cost
    assert cost is not None
    transformation = problem.to_steiner()
    with collection_paused():
        statement = statement_of(transformation)
    run.stop_if_expired()
    whole_costs = not (transformation.steiner.network.costs % 1).any()
    goal = _goal(result, transformation, whole_costs, coarse=not statement.limits)
    steps: list[Step] = []
    root, run = 0, Run(run.deadline, run.threads, run.seed, interrupt=run.interrupt)
    if goal is None:
        goal, whole_costs = Goal(Fraction(1), 0), False
    else:
        root, steps = _proof(result, transformation, statement, goal, run)
    with collection_paused(), suppress(VerificationError):
        certificate = certificate_of(root, goal, steps, run, whole_costs=whole_costs)
        if same_cost(bound_of(transformation, statement, certificate, run.stop_if_expired), cost):
            return certificate
    raise SolverError(_TOO_FINE)


def _proof(
    result: Result, transformation: Transformation, statement: Statement, goal: Goal, run: Run
) -> tuple[int, list[Step]]:
    """The root and the steps."""
    guide = _steiner_tree(result, transformation, run)
    toll = goal.bound if transformation.one_root_arc else 0
    graph, bypass = Arcs.of(statement, transformation.steiner.network, goal), None
    if len(statement.limits) == bool(toll):  # a bypass would drop the weights of other limits
        graph, bypass = bypassed(graph, goal, run)
    ascent = first_ascent(graph, goal, guide, toll, run)
    try:
        steps = within_memory(chain([bypass] if bypass else [], steps_from(ascent)))
    except NoProof as failure:
        if failure.arcs is None:
            raise SolverError(_TOO_FINE) from None
        edges = unfolded(failure.arcs, bypass) % len(statement.edges)
        raise SolverError(_obstacle(result, transformation, edges)) from None
    return ascent.task.arcs.root, steps


def _steiner_tree(result: Result, transformation: Transformation, run: Run) -> IntArray:
    """The edges of a good tree of the Steiner problem, or none. It only guides the search."""
    tree = result.solution if result.problem.is_hub else None
    if tree is None and not transformation.limit:
        with suppress(InputError, Stopped):
            as_it_is = replace(transformation, undo=lambda tree: tree)
            tree = by_engine(as_it_is, run.share(_GUIDE_SHARE)).solution
    return np.zeros(0, dtype=np.int64) if tree is None else tree.edges


def _goal(
    result: Result, transformation: Transformation, whole_costs: bool, *, coarse: bool
) -> Goal | None:
    """What the Steiner problem's optimum must be shown to pass. None if 0 is bound enough."""
    cost, scale = Fraction(result.cost or 0), Fraction(transformation.scale)
    value = (cost - Fraction(transformation.offset)) / scale
    doubt = 0 if result.problem.integral else abs(cost / scale) * Fraction(RELATIVE_TOLERANCE / 2)
    if value <= doubt:
        return None
    if whole_costs and doubt < 1:
        return Goal.above(Fraction(round(value) - 1), coarse=coarse)
    return Goal.above(value - doubt, coarse=False)


def _obstacle(result: Result, transformation: Transformation, edges: IntArray) -> str:
    """Raises VerificationError if the edges make a tree that refutes the result."""
    try:
        solution = transformation.undo(Tree(edges, transformation.steiner.required_ids[0]))
        cost = result.problem.check(solution)
    except VerificationError:
        return _UNSTATED
    stated = result.cost or 0
    if not same_cost(cost, stated, 1e-6) and (cost > stated) == result.maximize:
        raise VerificationError(
            f"{result.method!r} calls {stated} optimal, but a tree costs {cost}"
        )
    return _TOO_FINE
