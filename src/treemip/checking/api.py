"""`crosscheck` and `assert_crosscheck`."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from numbers import Integral
from typing import Any, TypeAlias

from treemip.checking.claims import Factor
from treemip.checking.coverage import costs_of
from treemip.checking.examiner import Examiner, exception_classes, make_entrant
from treemip.checking.executable import INTEGER_COSTS, INTEGER_RANGE, Executable
from treemip.checking.reference import Reference, require_solver
from treemip.checking.report import Report
from treemip.checking.search import Search
from treemip.checking.status import status_line
from treemip.checking.worker import Worker
from treemip.files import PathLike
from treemip.instances.families import make_family
from treemip.instances.random_costs import cost_range_of
from treemip.instances.shrinking import seconds_to_shrink
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.solvers.core.run import DEFAULT_SOLVER
from treemip.solving import make_run

_Given: TypeAlias = Problem[Any] | PathLike
Instances: TypeAlias = type[Problem[Any]] | _Given | Iterable[_Given]
COUNT = 200
SECONDS_TO_SHRINK = 60.0


def crosscheck(
    algorithm: str | Callable[[Any], Any],
    instances: Instances,
    claim: str | None = None,
    *,
    factor: Factor | None = None,
    count: int | None = None,
    seed: int = 0,
    size: int | tuple[int, int] | None = None,
    directed: bool | None = None,
    multigraph: bool | None = None,
    dimension: int | None = None,
    costs: str | Sequence[str] | None = None,
    cost_range: tuple[float, float] | None = None,
    options: str | Sequence[str] | Mapping[str, Any] | None = None,
    connected: bool = False,
    where: Callable[[Any], bool] | None = None,
    no_tree: type[Exception] | tuple[type[Exception], ...] = (),
    reference: str | Callable[[Any], Any] | None = None,
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = 60.0,
    timeout: float | None = 5.0,
    shrink: bool | float = True,
    stop_at_first: bool = False,
) -> Report:
    """Test an algorithm against a MILP, and shrink each distinct failure to a small instance.

    Args:
        algorithm: A method's name, or a function from a problem to a networkx graph, a list of
            edges, a cost, a pair (tree, cost), a Result or a Pyomo model. None says that there
            is no tree. An `Executable` is such a function.
        instances: A problem class, for seeded random instances; or problems, or their files.
        claim: "exact", "lower bound", "upper bound" or "valid". By default a function is held
            to be exact, and a method is held to its promise. With "reduction", the function
            returns a problem, or (problem, offset), and the optimum must be unchanged.
        factor: Claim to be within this factor: a number, or a function of the problem.
        count: How many instances to draw; 200 by default.
        seed: For the instances, and for a method under test.
        size: The most nodes or points, or (least, most).
        directed: For a function, graphs are undirected by default; a method gets both sorts.
        multigraph: Likewise, for parallel edges and loops.
        dimension: Of the points.
        costs: Some of "spread", "ties", "close", "zeros", "fractions", "unit", "negative",
            "large", "tiny" and "near-ties". By default all, with costs from 1e-5 to 2e9.
        cost_range: The (least, most) cost of an edge that the algorithm promises to handle. If
            both are integers, so is every cost.
        options: Arguments of the problem class to set: names for random values, a dict for
            fixed ones, or "all" for a mix. By default a function gets none, and a method "all".
        connected: Use only connected graphs that have a tree.
        where: Use only the problems for which this function is true.
        no_tree: The exceptions by which a function says that there is no tree.
        reference: The exact method that decides; by default the problem's default formulation.
            It may be a function, which answers as the algorithm does and runs in this process.
        solver: The MILP solver, for the reference and for a formulation under test.
        time_limit: Seconds for each solve of the reference.
        timeout: Seconds for each call, which runs in another process. None runs it in this one.
        shrink: False to leave failures as found, or the seconds to spend; 60 by default.
        stop_at_first: Stop at the first failure, and do not look for other kinds.

    Returns:
        A `Report`, which is true if the claim held on every instance that was decided, and at
        least one was. Each failure has an instance that shows it. Passing proves nothing beyond
        the instances tried.

    Example:
        >>> import networkx as nx
        >>> import treemip as tm
        >>> def spanning(problem):
        ...     return nx.minimum_spanning_tree(problem.graph)
        >>> report = tm.crosscheck(spanning, tm.SteinerTree, count=5, size=5, connected=True)
        >>> report.ok, len(report.counterexample.graph)
        (False, 2)
    """
    solver = make_run(solver, time_limit, seed=seed).solver
    entrant = make_entrant(algorithm, claim, factor, timeout, solver, seed, no_tree)
    if not (count is None or (isinstance(count, Integral) and count >= 1)):
        raise InputError(f"count must be a whole number from 1, not {count!r}")
    budget = seconds_to_shrink(shrink, SECONDS_TO_SHRINK)
    if not (where is None or callable(where)):
        raise InputError(f"where must be a function of a problem, not {where!r}")

    promised = None if cost_range is None else cost_range_of(cost_range)

    def accept(problem: Problem[Any]) -> bool:
        if promised and not all(cost in promised for cost in costs_of(problem, by_node=False)):
            return False
        return (not connected or _is_connected(problem)) and (where is None or where(problem))

    shape: dict[str, Any] = {"size": size, "directed": directed, "multigraph": multigraph}
    shape |= {"dimension": dimension, "costs": costs, "options": options, "cost_range": promised}
    kept: Sequence[str] = ()
    fixed: Mapping[str, Any] = {}
    problems: Iterable[Problem[Any]]
    if isinstance(instances, type) and issubclass(instances, Problem):
        if isinstance(algorithm, Executable) and costs is None:
            shape |= {"costs": INTEGER_COSTS, "cost_range": promised or INTEGER_RANGE}
        family = make_family(instances, isinstance(algorithm, str), connected=connected, **shape)
        family = replace(family, planted=True)
        problems = islice(family.instances(int(seed), accept), count or COUNT)
        kept, fixed = family.drawn, family.fixed
        entrant.require_serves([instances])
    else:
        for name, value in {**shape, "count": count}.items():
            if value is not None:
                raise InputError(f"{name} is for random instances, so give a problem class with it")
        problems = _given(instances)
        entrant.require_serves(problems)
    require_solver(solver)
    tested = entrant.function or entrant.name
    decider = Reference(reference, solver, time_limit, exception_classes(no_tree), tested)
    with Worker({entrant.name: entrant.call}, entrant.function) as worker:
        search = Search(Examiner(entrant, decider, worker), accept, connected, kept, fixed)
        with status_line(enabled=timeout is not None) as search.watch:
            return search.run(problems, budget, stop_at_first)


def assert_crosscheck(
    algorithm: str | Callable[[Any], Any],
    instances: Instances,
    claim: str | None = None,
    **settings: Any,
) -> Report:
    """`crosscheck` for a test suite: raises AssertionError, with the report, unless it is ok.

    Args:
        algorithm: A method's name or a function, as in `crosscheck`.
        instances: A problem class, for seeded random instances; or problems, or their files.
        claim: "exact", "lower bound", "upper bound", "valid" or "reduction".
        **settings: Any other argument of `crosscheck`.

    Returns:
        The `Report`, which is ok. So a check that decided no instance does not pass.

    Raises:
        AssertionError: If the claim failed, or was never decided.

    Example:
        >>> import treemip as tm
        >>> tm.assert_crosscheck("engine", "data/example1.stp", "exact", timeout=None).ok
        True
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    report = crosscheck(algorithm, instances, claim, **settings)
    if report.interrupted:
        raise KeyboardInterrupt
    if not report.ok:
        raise AssertionError(str(report))
    return report


def _given(instances: Any) -> list[Problem[Any]]:
    several = isinstance(instances, Iterable) and not isinstance(instances, str | bytes | type)
    problems = []
    for item in instances if several and not hasattr(instances, "edges") else [instances]:
        if isinstance(item, str | os.PathLike):
            from treemip.io import read_all

            problems += read_all(item)
        elif isinstance(item, Problem):
            problems.append(item)
        else:
            raise InputError(
                "expected a problem class such as tm.SteinerTree, or problems or their files, "
                f"not {type(item).__name__}"
            )
    if not problems:
        raise InputError("there are no instances to check")
    return problems


def _is_connected(problem: Problem[Any]) -> bool:
    import networkx as nx

    if not isinstance(problem, GraphProblem):
        return True
    return bool(nx.number_connected_components(problem.graph.to_undirected(as_view=True)) == 1)
