"""Results and live bounds on a terminal."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result
from treemip.models.core.wording import show
from treemip.printable import printable

if TYPE_CHECKING:
    from treemip.evaluating import Evaluation

_EDGES_SHOWN = 12


def print_result(result: Result) -> None:
    problem, edges = result.problem, result.edges
    lines = {
        **_about(problem),
        "method": result.method + (f" on {result.solver}" if result.solver else ""),
        "status": result.status.value + (f" ({result.message})" if result.message else ""),
        "cost": show(result.cost),
        "upper bound" if result.maximize else "lower bound": show(result.bound),
    }
    if result.gap:
        lines["gap"] = f"{result.gap:.2%}"
    if result.certificate is not None:
        lines["certificate"] = "checked"
    lines["seconds"] = f"{result.seconds:.3f}"
    lines |= {name: text for name, text in _figures(result.details).items() if name not in lines}
    if edges is not None:
        link = "->" if isinstance(problem, GraphProblem) and problem.network.directed else "-"
        shown = ", ".join(f"{u}{link}{v}" for u, v, *_ in edges[:_EDGES_SHOWN])
        more = len(edges) - _EDGES_SHOWN
        lines["edges"] = (shown or "none") + (f" and {more} more (see --json)" if more > 0 else "")
    _print(list(lines.items()))


def print_evaluation(problem: Problem[Any], found: "Evaluation") -> None:
    status = "feasible" if found.feasible else f"infeasible ({found.message})"
    lines = {**_about(problem), "status": status, "cost": show(found.cost)}
    broken = [f"{name} by {show(amount)}" for name, amount in found.violations[:_EDGES_SHOWN]]
    if (more := len(found.violations) - _EDGES_SHOWN) > 0:
        broken.append(f"and {more} more (see --json)")
    _print([*(lines | _figures(found.details)).items(), *(("broken", text) for text in broken)])


def _about(problem: Problem[Any]) -> dict[str, str]:
    named = f"{problem.name}: " if problem.name else ""
    read = {"read": str(problem.account)} if problem.account else {}
    return {"problem": f"{named}{problem.kind}, {problem.summary()}", **read}


def _figures(details: Mapping[str, Any]) -> dict[str, str]:
    return {
        name.replace("_", " "): value if isinstance(value, str) else show(value)
        for name, value in details.items()
        if isinstance(value, str | int | float)
    }


def _print(lines: list[tuple[str, str]]) -> None:
    width = max(len(name) for name, _ in lines) + 2
    for name, text in lines:
        print(f"{name:<{width}}{printable(text)}")


@contextmanager
def live_bounds(enabled: bool) -> Iterator[Callable[[Any], None] | None]:
    """A callback for `solve` that shows its progress, or None if no terminal is watching."""
    if not enabled or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as line:
        task = line.add_task("solving (Ctrl-C stops and keeps the best tree)", total=None)

        def update(progress: Any) -> None:
            text = f"best tree {show(progress.cost)}   bound {show(progress.bound)}"
            line.update(task, description=text)

        yield update
