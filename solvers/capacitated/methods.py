"""The methods for trees that carry a load."""

from collections.abc import Callable

from treemip.models.capacitated.problem import CapacitatedTree
from treemip.solvers.core.method import Method, Promise, Route


def _refusal_of_fine_loads(problem: CapacitatedTree) -> str | None:
    if problem.load_problem.unit is not None:
        return None
    return "needs real demands that are multiples of one unit; use 'capacity-cuts'"


def _formulation(
    name: str,
    summary: str,
    source: str = "",
    refuses: Callable[[CapacitatedTree], str | None] = lambda problem: None,
) -> Method:
    target = f"treemip.formulations.capacitated.{name.replace('-', '_')}:FORMULATION"
    return Method(
        name, target, CapacitatedTree, Promise.EXACT, summary, source, (), True, refuses=refuses
    )


METHODS = [
    _formulation("single-flow", "one flow within the capacities"),
    _formulation("multi-flow", "the same, with a path for each customer"),
    _formulation(
        "capacity-indexed",
        "a variable for each arc and load",
        "Gouveia (1995)",
        _refusal_of_fine_loads,
    ),
    _formulation("capacity-cuts", "one flow, with rounded capacity cuts"),
    Method(
        "branch-cut-and-price",
        "treemip.solvers.capacitated.route:branch_cut_and_price",
        CapacitatedTree,
        Promise.EXACT,
        "columns with loads, and capacity, Benders and perspective cuts",
        "Uchoa et al. (2008)",
    ),
    Method(
        "ruin-and-recreate",
        "treemip.solvers.capacitated.route:local_search",
        CapacitatedTree,
        Promise.UPPER_BOUND,
        "savings, then annealing on the true cost",
        "Esau and Williams (1966)",
    ),
]

ROUTES = [
    Route(
        CapacitatedTree,
        lambda problem: "branch-cut-and-price",
        lambda problem: "single-flow",
        repair="treemip.solvers.capacitated.route:repair",
    )
]
