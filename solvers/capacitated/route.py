"""The two algorithms for a capacitated tree, on its load problem."""

import math
from functools import partial

import numpy as np

from treemip.models.capacitated.problem import CapacitatedTree
from treemip.models.core.costs import EXACT_IN_FLOATS
from treemip.models.core.errors import Infeasible, InputError
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.solvers.capacitated.primal import Primal
from treemip.solvers.capacitated.search import solve_loads
from treemip.solvers.core.run import Outcome, Run


def branch_cut_and_price(problem: CapacitatedTree, run: Run) -> Outcome:
    arcs, bound = solve_loads(problem.load_problem, _checked(problem, run), _start(problem, run))
    if bound == math.inf:
        raise Infeasible("no tree meets all the conditions")
    proven = arcs is not None and bound >= problem.load_problem.cost(arcs)
    if problem.integral and bound > EXACT_IN_FLOATS:
        raise InputError(
            "a tree's cost passes 2**53, where this method is no longer exact; "
            "scale the costs down, or give them as floats to accept rounding"
        )
    return Outcome(_tree(problem, arcs), bound, proven)


def local_search(problem: CapacitatedTree, run: Run) -> Outcome:
    """With a time limit, it keeps improving until then."""
    primal = Primal(problem.load_problem, _checked(problem, run))
    primal.begin(_start(problem, run))
    while math.isfinite(run.deadline) and not run.expired():
        primal.improve()
    return Outcome(_tree(problem, primal.best.solution))


def repair(problem: CapacitatedTree, edges: IntArray, run: Run) -> Tree | None:
    primal = Primal(problem.load_problem, _checked(problem, run))
    primal.repair(_arcs_along(problem, edges))
    return _tree(problem, primal.best.solution)


def _checked(problem: CapacitatedTree, run: Run) -> Run:
    """Raises Infeasible for a plain reason, or else gives a run that reports the right type."""
    if reason := problem.why_infeasible():
        raise Infeasible(reason)

    def as_reported(value: Cost) -> Cost:
        return math.ceil(value) if problem.integral else value

    return run.reporting(as_reported, partial(_tree, problem))


def _start(problem: CapacitatedTree, run: Run) -> IntArray | None:
    return None if run.warm_start is None else _arcs_along(problem, run.warm_start.edges)


def _arcs_along(problem: CapacitatedTree, edges: IntArray) -> IntArray:
    loads = problem.load_problem
    return loads.oriented(np.flatnonzero(np.isin(loads.edges, edges)))


def _tree(problem: CapacitatedTree, arcs: IntArray | None) -> Tree | None:
    loads = problem.load_problem
    return None if arcs is None else Tree(loads.edges[arcs], loads.root)
