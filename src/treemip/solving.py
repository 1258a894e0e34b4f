"""`solve`: the way in to every method."""

import inspect
import math
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, Protocol, TextIO

from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result
from treemip.progress import Follower, Progress as Progress
from treemip.solvers.core.interrupts import interruptible
from treemip.solvers.core.method import Method, Promise
from treemip.solvers.core.run import DEFAULT_SOLVER, Outcome, Recorder, Run
from treemip.solvers.dispatch import solve_problem
from treemip.verifying import as_solution

_ANY_PROBLEM: Any = Problem


class PyomoModel(Protocol):
    """Lets a type checker tell a model from a slip, although Pyomo has no types."""

    def block_data_objects(self) -> Any: ...


def solve(
    problem: Problem[Any] | PyomoModel,
    method: str | Callable[..., Any] = "auto",
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    *,
    warm_start: Any = None,
    solver_options: Mapping[str, Any] | None = None,
    log: bool | TextIO = False,
    callback: Callable[[Progress], object] | None = None,
    certify: bool = False,
    gap: float | None = None,
    **options: Any,
) -> Result:
    """Find the best tree of a problem, or of a Pyomo model made by `formulate`.

    The tree is verified before it is returned. A time limit or Ctrl-C gives the best tree so far.

    Args:
        problem: A problem such as a SteinerTree, or a model.
        method: A name or alias from `methods()`. "auto" is the fastest exact method, or the
            default formulation if a solver or one of its options is given. A model takes only
            "auto", or "milp" for the model as written on the MILP solver alone.
            It may also be a function of the problem, which gets the `options`. If that returns
            a model, this is solved. If it returns a tree, this is verified, and is "feasible".
        solver: "highs", "pulp", "cbc", "scip", "gurobi", "cplex", "xpress" or a Pyomo name.
        time_limit: Seconds, building the model included. "heuristic" keeps improving until then.
        threads: The most threads to use. With one, the same seed gives the same tree.
        seed: For the random choices of a search.
        warm_start: A tree to start from: a Result, a networkx graph, a list of edges or a table.
            If it does not fit, it is repaired. The result's `warm_start` is then "used",
            "repaired" or "useless".
        solver_options: Settings under the solver's own names.
        log: A stream for the log of the search or the solver, or True for standard error.
        callback: Called with a Progress whenever the cost or the bound improves. If it raises, the
            search stops, and the exception is raised with the attribute `result`.
        certify: Also find a proof of optimality that `load_result` checks with no solver. If the
            result then has no `certificate`, its `message` says why.
        gap: Stop once the result's `gap` is this small, such as 0.01. It is then "feasible".
        options: The method's own, such as `explicit` and `artificial_root` for formulations.

    Returns:
        A Result. Its status is "optimal" or "infeasible" only with a proof, and its bound holds.

    Example:
        >>> import networkx as nx, treemip as tm
        >>> result = tm.solve(tm.SteinerTree(nx.cycle_graph(6), terminals=[0, 2]))
        >>> result.status.value, result.cost, sorted(result.tree.edges)
        ('optimal', 2, [(0, 1), (1, 2)])
    """
    run = make_run(solver, time_limit, threads, seed, solver_options, log)
    if gap is not None and not (isinstance(gap, Real) and 0 <= float(gap) < 1):
        raise InputError(f"gap must be a fraction from 0 to below 1, such as 0.01, not {gap!r}")
    if not (callback is None or callable(callback)):
        raise InputError(f"callback must be a function of a Progress, not {callback!r}")
    run, started = replace(run, recorder=Recorder(), gap=float(gap or 0)), time.monotonic()
    source: Any = problem
    how: Any = method
    name = None
    if isinstance(problem, Problem) and callable(method):
        name, (source, how), options = _name_of(method), _called(problem, method, options), {}
    is_model = not isinstance(source, Problem)
    instance, maximize = (
        _problem_of_model(source, how, options) if is_model else (source, source.maximize)
    )
    start = None
    if warm_start is not None:
        from treemip.warm_starts import WarmStart

        start = WarmStart(instance, warm_start)
    follower = Follower(instance, run, maximize, callback, of_model=is_model)
    with interruptible(run):
        if is_model:
            from treemip.solvers.changed_models.routing import solve_model

            first = start.for_model() if start else None
            result = solve_model(source, follower.run, first, plain=how == "milp")
        else:
            own = replace(follower.run, warm_start=start and start.for_problem(run))
            result = solve_problem(source, how, own, **options)
        result = follower.concluded(replace(result, method=name or result.method))
        result = start.noted(result) if start else result
        result = replace(result, seconds=time.monotonic() - started)
        follower.raise_any_error(result)
        if certify:
            from treemip.solvers.certifying.prover import certified

            result = certified(result, run, of_model=is_model)
    return result


def _name_of(function: Callable[..., Any]) -> str:
    return getattr(getattr(function, "func", function), "__name__", type(function).__name__)


def _called(
    problem: Problem[Any], function: Callable[..., Any], options: Mapping[str, Any]
) -> tuple[Any, str | Method]:
    """What is left to solve once a user's function has run, and the method for that."""
    name = _name_of(function)
    try:
        inspect.signature(function).bind(problem, **options)
    except TypeError as error:
        raise InputError(f"{name!r} cannot be called with the problem: {error}") from None
    answer = function(problem, **options)
    if hasattr(answer, "block_data_objects"):
        from treemip.solvers.milp.formulated import require_model_of

        return require_model_of(problem, answer, name), "auto"
    is_none = answer is None or (isinstance(answer, Result) and answer.solution is None)
    outcome = Outcome(None if is_none else as_solution(problem, answer))
    method = Method(name, lambda problem, run: outcome, _ANY_PROBLEM, Promise.UPPER_BOUND)
    return problem, replace(method, big_integers=True)


def make_run(
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    solver_options: Mapping[str, Any] | None = None,
    log: bool | TextIO = False,
) -> Run:
    """Check the user's settings and start the clock."""
    limit: Any = math.inf if time_limit is None else time_limit
    if not (isinstance(limit, Real) and float(limit) >= 0):
        raise InputError(f"time_limit must be a number of seconds from 0, not {time_limit!r}")
    if threads is not None and not (_is_integer(threads) and 1 <= threads <= 1024):
        raise InputError(f"threads must be a whole number from 1 to 1024, not {threads!r}")
    if not (_is_integer(seed) and 0 <= seed < 2**63):
        raise InputError(f"seed must be a whole number from 0 to 2**63 - 1, not {seed!r}")
    if not isinstance(solver, str):
        raise InputError(f"solver must be a name such as 'highs', not {solver!r}")
    if not isinstance(solver_options, Mapping | None):
        raise InputError(f"solver_options must be a dict, not {solver_options!r}")
    if log and log is not True and not hasattr(log, "write"):
        raise InputError(f"log must be True or an open text file, not {log!r}")
    if solver.strip().lower() in ("highs", "pulp-highs"):  # treemip sets these two for each call
        own = solver_options or {}
        if isinstance(own.get("time_limit"), Real):
            limit = min(limit, own["time_limit"])
        elif "time_limit" in own:
            raise InputError(f"time_limit must be a number of seconds, not {own['time_limit']!r}")
        if threads is not None and own.get("threads", threads) != threads:
            raise InputError("give threads once: as an argument, or in solver_options")
    return Run(
        deadline=time.monotonic() + float(limit),
        threads=None if threads is None else int(threads),
        seed=int(seed),
        solver=solver.strip().lower(),
        solver_options=dict(solver_options or {}),
        log=sys.stderr if log is True else log or None,
    )


def _is_integer(value: Any) -> bool:
    return isinstance(value, Integral)


def _problem_of_model(
    model: Any, method: object, options: Mapping[str, Any]
) -> tuple[Problem[Any], bool]:
    if not hasattr(model, "block_data_objects"):
        raise InputError(
            f"expected a problem such as tm.SteinerTree(graph, terminals), or a model from "
            f"tm.formulate, not {type(model).__name__}"
        )
    from treemip.solvers.changed_models.routing import first_tree_block, maximizes

    if method not in ("auto", "milp") or options:
        setting = next(iter(options), "method")
        raise InputError(f"a model is solved as it stands; give {setting!r} to tm.formulate")
    return first_tree_block(model)[1].graph.problem, maximizes(model)
