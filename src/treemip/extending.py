"""Adding the user's own methods to the table."""

from collections.abc import Callable
from inspect import signature
from typing import Any, cast

from treemip.models.core.errors import Infeasible, InputError
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result, Status
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.method import Method, Promise
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.core.table import add_method
from treemip.verifying import as_solution


def register_formulation(
    name: str,
    rows: Callable[[Any, Any], None] | Callable[[Any], Any],
    accepts: type[Problem[Any]] = SteinerTree,
    *,
    summary: str = "",
    source: str = "",
) -> None:
    """Make `rows(m, graph)` an exact formulation that every function takes by name.

    It adds its variables and constraints to `m`, which has `selected[a]` for the arcs of `graph`.
    A function of the problem alone returns a whole model instead, tied to it by `bind_edges`.
    For a problem class of your own, the first exact method that you register is the default.

    Args:
        name: The method's name. It replaces an earlier one of yours, but never a built-in one.
        rows: A function of the Pyomo model and of the digraph, in integers; or of the problem.
        accepts: The problem class. A method for SteinerTree serves every problem, transformed.
        summary: A line for the table of methods.
        source: The paper that it is from.

    Example:
        >>> import treemip as tm
        >>> problem = tm.read("data/example1.stp")
        >>> def cuts(m, graph):
        ...     @tm.separated(m, tm.violated_root_cuts)
        ...     def crossed(m, arcs):
        ...         return sum(m.selected[a] for a in arcs) >= 1
        >>> tm.register_formulation("my-cuts", cuts)
        >>> tm.solve(problem, "my-cuts").cost
        9
    """
    from treemip.formulations.support.formulation import Formulation

    _require_function(rows, "a formulation", accepts)
    formulation: Any = rows if _takes_one_argument(rows) else Formulation(cast(Any, rows))
    add_method(
        Method(name, formulation, accepts, Promise.EXACT, summary, source, is_formulation=True)
    )


def register_algorithm(
    name: str,
    algorithm: Callable[[Any], Any],
    accepts: type[Problem[Any]] = SteinerTree,
    *,
    exact: bool = False,
    summary: str = "",
    source: str = "",
) -> None:
    """Make `algorithm(problem)` a method. It returns a graph, edges, a Result, a model or None.

    Its trees are verified. Only if it is declared `exact` are they called optimal, and does None
    mean that there is no tree. The tree of a solve that was cut short is never called optimal.

    Args:
        name: The method's name. It replaces an earlier one of yours, but never a built-in one.
        algorithm: A function of a problem.
        accepts: The problem class. A method for SteinerTree serves every problem, transformed.
        exact: Whether its trees are optimal. treemip takes your word, so cross-check it first.
        summary: A line for the table of methods.
        source: The paper that it is from.

    Example:
        >>> import treemip as tm
        >>> problem = tm.read("data/example1.stp")
        >>> def star(problem):
        ...     first, *others = problem.terminals
        ...     return [(first, terminal) for terminal in others]
        >>> tm.register_algorithm("star", star)
        >>> tm.solve(problem, "star").cost
        10
    """
    _require_function(algorithm, "the algorithm", accepts)

    def adapted(problem: Problem[Any], run: Run) -> Outcome:
        return _outcome(problem, algorithm(problem), exact, run)

    vars(adapted)["algorithm"] = algorithm  # so that a cross-check does not set it against itself
    promise = Promise.EXACT if exact else Promise.UPPER_BOUND
    add_method(Method(name, adapted, accepts, promise, summary, source))


def _outcome(problem: Problem[Any], answer: Any, exact: bool, run: Run) -> Outcome:
    if is_model := hasattr(answer, "block_data_objects"):
        from treemip.solvers.changed_models.routing import solve_model

        answer = solve_model(answer, run)
    is_result = isinstance(answer, Result)
    if exact and (answer is None or (is_result and answer.status is Status.INFEASIBLE)):
        raise Infeasible("no tree meets all the conditions")
    if answer is None or (is_result and answer.solution is None):
        return Outcome()
    # A solve that was cut short says so by its message, or by a bound that falls short.
    left_open = is_result and answer.status is Status.FEASIBLE
    left_open = left_open and (is_model or answer.bound is not None or bool(answer.message))
    return Outcome(as_solution(problem, answer), proven=exact and not left_open)


def _require_function(function: Any, role: str, accepts: Any) -> None:
    if not callable(function):
        raise InputError(f"{role} must be a function, not {function!r}")
    if not (isinstance(accepts, type) and issubclass(accepts, Problem)):
        raise InputError(f"accepts must be a problem class such as tm.SteinerTree, not {accepts!r}")


def _takes_one_argument(function: Callable[..., Any]) -> bool:
    """Whether it needs one and no more. Further ones may have defaults."""
    found = signature(function).parameters.values()
    unfilled = [p for p in found if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    return len(unfilled) == 1 and unfilled[0].kind is not unfilled[0].VAR_POSITIONAL
