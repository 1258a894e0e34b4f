"""The methods for trees with a limit on the distance or the depth."""

from typing import Any

from treemip.models.arborescence.problem import SpanningArborescence
from treemip.models.steiner.terminal_problem import TerminalProblem
from treemip.solvers.core.method import Method, Promise

_LAYERS = "Gouveia, Simonetti and Uchoa (2011); Ruthmair and Raidl (2011)"


def _unless_limited(problem: Any) -> str | None:
    given = problem.arguments()
    if given.get("max_distance") is None and given.get("max_depth") is None:
        return "needs max_distance or max_depth; use the method 'auto'"
    if problem.priced_by is not None and problem.priced:
        return f"cannot honour {problem.priced_by!r}; use the method 'auto'"
    return None


def _methods(accepts: Any, search: str) -> list[Method]:
    def formulation(name: str, summary: str, source: str) -> Method:
        target = f"treemip.formulations.distances.{name.replace('-', '_')}:FORMULATION"
        return Method(
            name, target, accepts, Promise.EXACT, summary, source, (), True, _unless_limited
        )

    return [
        formulation(
            "big-m",
            "directed cuts, and a distance for each node",
            "Miller, Tucker and Zemlin (1960)",
        ),
        formulation("layered", "directed cuts on a copy of each node for each distance", _LAYERS),
        Method(
            "adaptive-layers",
            f"treemip.solvers.distances.route:{search}",
            accepts,
            Promise.EXACT,
            "local search, and branch and cut on layers that are refined as needed",
            _LAYERS,
            refuses=_unless_limited,
        ),
    ]


METHODS = [
    *_methods(TerminalProblem, "for_terminals"),
    *_methods(SpanningArborescence, "for_spanning"),
]
