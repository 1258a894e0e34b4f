"""A valid tree near one that no longer fits its problem."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np

from treemip.models.core.errors import Infeasible, InputError, Stopped, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result
from treemip.models.core.tree import Tree
from treemip.models.core.types import BoolArray, IntArray
from treemip.solvers.core.method import load
from treemip.solvers.core.run import Branch, Run
from treemip.solvers.core.table import route_for
from treemip.solvers.dispatch import solve_problem
from treemip.solvers.starts.nearby import neighbourhoods, rejoined

_SECONDS, _SECONDS_PER_EDGE = 2.0, 2e-5  # for finding a tree at all
_POLISH = 0.2  # seconds, after which a tree is taken as it is
_SHARE = 0.5  # of the time limit, at most


class _Enough(Branch):
    """It also counts as set once there is a tree and a moment has passed."""

    def __init__(self, parent: Event, moment: float) -> None:
        super().__init__(parent)
        self._moment, self.has_tree = moment, False

    def is_set(self) -> bool:
        return super().is_set() or (self.has_tree and time.monotonic() > self._moment)


def for_repair(run: Run, edge_count: int) -> Run:
    """A short run on the usual solver, which tells nobody. A proof would be of no use."""
    now, seconds = time.monotonic(), _SECONDS + _SECONDS_PER_EDGE * edge_count
    enough = _Enough(run.interrupt, now + _POLISH)
    return Run(
        now + min(seconds, _SHARE * run.remaining()),
        run.threads,
        run.seed,
        interrupt=enough,
        listener=lambda cost, bound: None,
        solution_listener=lambda cost, solution: setattr(enough, "has_tree", True),
    )


def repaired(
    problem: GraphProblem, edges: IntArray, run: Run, allowed: BoolArray | None = None
) -> Tree | None:
    """A verified solution that keeps most of the edges, if one is found soon."""
    route = route_for(problem)
    tree: Tree | None = None
    run = for_repair(run, problem.network.edge_count)
    with suppress(Infeasible, InputError, Stopped, VerificationError):
        if allowed is not None and not allowed.all():
            problem, edges = _restricted(problem, allowed), edges[allowed[edges]]
        if route.repair:
            tree = load(route.repair)(problem, rejoined(problem, edges), run)
        elif route.accepts is not Problem:  # or nothing is known of how long its methods take
            tree = _best_nearby(problem, edges, run)
        if tree is not None:
            problem.check(tree)
            return tree
    return None


def _restricted(problem: GraphProblem, kept: BoolArray) -> GraphProblem:
    """The other edges become loops, which no tree uses, so that all keep their ids."""
    network = problem.network
    make: Callable[..., GraphProblem] = problem.kind_class()
    heads = np.where(kept, network.heads, network.tails)
    return make(replace(network, heads=heads), **problem.arguments())


def _best_nearby(problem: GraphProblem, edges: IntArray, run: Run) -> Any:
    """The neighbourhood grows until it holds a tree, and then for as long as that pays."""
    best: Result | None = None
    for near in neighbourhoods(problem, edges):
        if run.expired():
            break
        start = best and best.solution
        found = solve_problem(_restricted(problem, near), "auto", replace(run, warm_start=start))
        if found.solution is not None and found.method == "engine":  # it has a quick local search
            tree = Tree(found.solution.edges[near[found.solution.edges]], found.solution.root)
            if run.expired():
                return tree
            quick = replace(run, warm_start=tree)
            return solve_problem(problem, "heuristic", quick, keep_improving=False).solution
        if best and found.cost == best.cost:
            break
        best = best if found.solution is None else found
    return best and best.solution


def repaired_on_points(problem: Problem[Any], edges: Sequence[Sequence[Any]]) -> Any:
    """The edges, with one from the nearest node to each point that they miss; if that is valid."""
    edges = [edge[:2] for edge in edges]
    nodes = list(dict.fromkeys(node for edge in edges for node in edge))
    with suppress(VerificationError, ValueError, TypeError):
        for point in sorted(set(map(tuple, problem.arguments()["points"])) - set(nodes)):
            steps = np.subtract(point, nodes)
            lengths = np.abs(steps).sum(axis=1).astype(np.float64)
            if getattr(problem, "directed", False):
                lengths[(steps < 0).any(axis=1)] = np.inf
            edges.append((nodes[int(lengths.argmin())], point))
            nodes.append(point)
        problem.check(solution := problem.parse(edges))
        return solution
    return None
