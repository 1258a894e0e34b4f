"""Applying a Steiner algorithm to any problem, through its transformation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from treemip.models.core.costs import round_bound_up, total
from treemip.models.core.errors import Infeasible, InputError
from treemip.models.core.problem import Problem
from treemip.models.core.subtree import subtree
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.solvers.core.editing import within
from treemip.solvers.core.method import Method, load
from treemip.solvers.core.root_penalty import prohibitive_penalty, with_root_penalty
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.core.screening import (
    possible_root_arcs,
    require_exact_floats,
    require_reachable,
)
from treemip.solvers.core.table import route_for

_SWAMPING_PENALTY = 1e6  # so many times a tree's cost, it rounds the cost's last digits away
HubSolver = Callable[[Transformation, Run], Outcome]


@dataclass(frozen=True)
class SteinerAlgorithm:
    """The usual HubSolver. Solutions no better than `cutoff` need not be found."""

    method: Method
    options: Mapping[str, Any] = field(default_factory=dict)
    cutoff: int | None = None

    def __call__(self, transformation: Transformation, run: Run) -> Outcome:
        options = dict(self.options)
        if self.cutoff is not None and self.method.is_engine and not transformation.one_root_arc:
            options["cutoff"] = self.cutoff - transformation.offset
        return solve_transformed(self.method, transformation, run, **options)


def solve_through_hub(method: Method, problem: Problem[Any], run: Run, **options: Any) -> Outcome:
    solve = SteinerAlgorithm(method, options)
    via_hub = load(route_for(problem).via_hub)
    outcome: Outcome = via_hub(problem, run, solve) if via_hub else solve(problem.to_steiner(), run)
    return outcome


def solve_transformed(
    method: Method, transformation: Transformation, run: Run, **options: Any
) -> Outcome:
    """Run a Steiner algorithm, and state its outcome in terms of the original problem.

    The algorithm gets a feasible SteinerTree with at least two required nodes.
    """
    if transformation.limit:
        raise InputError(
            f"{method.name!r} cannot honour {transformation.limit!r}; "
            "use the method 'auto' or a formulation"
        )
    require_reachable(transformation)
    solve = _solve_with_one_root_arc if transformation.one_root_arc else _solve_plain
    return _through(transformation, run, lambda run: solve(method, transformation, run, options))


def _through(transformation: Transformation, run: Run, solve: Callable[[Run], Outcome]) -> Outcome:
    inner = run.reporting(transformation.original_value, transformation.undo)
    outcome = solve(replace(inner, warm_start=_start_in(transformation, run.warm_start)))
    tree, bound = outcome.solution, outcome.bound
    return replace(
        outcome,
        solution=None if tree is None else transformation.undo(tree),
        bound=None if bound is None else transformation.original_value(bound),
    )


def _start_in(transformation: Transformation, start: Any) -> Tree | None:
    """A tree of the Steiner problem along the start's edges, if those lead to every terminal."""
    steiner, origin = transformation.steiner, transformation.origin
    if not isinstance(start, Tree) or origin is None or transformation.one_root_arc:
        return None
    edges, required = np.flatnonzero(np.isin(origin, start.edges)), steiner.required_ids.tolist()
    edges = np.append(edges, np.flatnonzero(origin < 0))
    return subtree(steiner.network, edges.tolist(), required[0], required) if required else None


def _solve_plain(
    method: Method, transformation: Transformation, run: Run, options: Mapping[str, Any]
) -> Outcome:
    steiner = transformation.steiner
    if reason := method.refuses(steiner):
        raise InputError(f"{method.name!r} {reason}")
    if not method.big_integers:
        require_exact_floats(steiner.network)
    required = steiner.required_ids
    if len(required) < 2:
        return Outcome(Tree([], required[0] if len(required) else None), 0, proven=True)
    outcome: Outcome = load(method.target)(steiner, run, **options)
    if outcome.solution is not None:
        steiner.check(outcome.solution)
    if (bound := outcome.bound) is None:
        return outcome
    return replace(outcome, bound=max(round_bound_up(bound) if steiner.integral else bound, 0))


def _solve_with_one_root_arc(
    method: Method, transformation: Transformation, run: Run, options: Mapping[str, Any]
) -> Outcome:
    network = transformation.steiner.network
    require_exact_floats(network)  # or the penalty could overflow
    kept = network.tails != transformation.steiner.root_id
    kept[possible_root_arcs(transformation)] = True
    part = within(transformation, np.flatnonzero(kept), network.costs[kept])
    penalty = prohibitive_penalty(part.steiner.network)
    penalised = with_root_penalty(part, penalty)
    outcome = _through(penalised, run, lambda run: _solve_plain(method, penalised, run, options))
    tree, bound = outcome.solution, outcome.bound
    if tree is None and outcome.proven:
        raise Infeasible("no single tree meets all the conditions")
    if (
        tree
        and not network.integral
        and penalty > _SWAMPING_PENALTY * total(network.costs[tree.edges])
    ):
        outcome, bound = replace(outcome, proven=False), bound and bound - 1e-9 * penalty
    return replace(outcome, bound=None if bound is None else max(bound, 0))
