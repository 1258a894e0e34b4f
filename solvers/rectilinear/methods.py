"""The methods for rectilinear trees."""

import numpy as np

from treemip.models.rectilinear.hanan import MAX_GRID_EDGES, grid_edge_count
from treemip.models.rectilinear.problem import RectilinearSteinerTree
from treemip.solvers.core.method import Method, Promise, Route

MELODY = "Melody, Moore and Wood (1991)"


def _obstacles(problem: RectilinearSteinerTree) -> str | None:
    if problem.is_obstructed:
        return "cannot honour 'obstacles' between the points; use the method 'auto'"
    return None


def _not_open_plane(problem: RectilinearSteinerTree) -> str | None:
    if problem.dimension != 2:
        return f"needs points in the plane, not of dimension {problem.dimension}; use 'auto'"
    return _obstacles(problem)


def _more_than_length(problem: RectilinearSteinerTree) -> str | None:
    if problem.station_weight:
        return "cannot honour 'station_weight'; use the method 'stations' or 'node-weighted-prim'"
    return _obstacles(problem)


def _from_paper(name: str, summary: str, source: str = MELODY) -> Method:
    target = f"treemip.solvers.rectilinear.melody:{name.replace('-', '_')}"
    return Method(
        name, target, RectilinearSteinerTree, Promise.UPPER_BOUND, summary, source,
        refuses=_not_open_plane,
    )  # fmt: skip


def _with_bound(name: str, summary: str, source: str) -> Method:
    target = f"treemip.solvers.rectilinear.spanning:{name.replace('-', '_')}"
    return Method(
        name, target, RectilinearSteinerTree, Promise.BOUNDS, summary, source,
        refuses=_more_than_length,
    )  # fmt: skip


METHODS = [
    Method(
        "stations",
        "treemip.formulations.stations:FORMULATION",
        RectilinearSteinerTree,
        Promise.EXACT,
        "flows on the Hanan grid, with each station's cost by its degree",
        is_formulation=True,
    ),
    Method(
        "concatenation",
        "treemip.solvers.rectilinear.route:concatenation",
        RectilinearSteinerTree,
        Promise.EXACT,
        "branch and cut over the full Steiner trees of points in the plane",
        "Warme (1998); Zachariasen (1999)",
        refuses=lambda problem: _more_than_length(problem) or _not_open_plane(problem),
    ),
    Method(
        "windows",
        "treemip.solvers.rectilinear.anytime:windows",
        RectilinearSteinerTree,
        Promise.BOUNDS,
        "re-solves windows of the tree until the time limit; in the plane, seeks a proof too",
        refuses=_more_than_length,
    ),
    _from_paper("hanan", "wires the points from left to right", f"Hanan, as in {MELODY}"),
    _from_paper("modified-prim", "grows one tree, choosing corners by the points to come"),
    _from_paper("modified-kruskal", "joins the closest trees, choosing corners likewise"),
    _from_paper("node-weighted-prim", "modified Prim with the stations' costs"),
    _with_bound("spanning-tree", "no added stations; bound 2/3 in the plane", "Hwang (1976)"),
    _with_bound(
        "edge-substitution",
        "shortens the spanning tree, in near-linear time in the plane",
        "Borah, Owens and Irwin (1994)",
    ),
]


def _auto(problem: RectilinearSteinerTree) -> str:
    """An exact method where a proof is likely within a minute or so, else one that stops."""
    count = len(problem.distinct)
    if problem.station_weight:
        return "stations" if count <= 15 or _not_open_plane(problem) else "node-weighted-prim"
    if problem.is_obstructed:
        return "engine"
    if problem.dimension != 2:
        edges = grid_edge_count(problem.axes)
        if edges <= (MAX_GRID_EDGES if count <= 10 else 25_000):
            return "engine"
        return "heuristic" if edges <= 200_000 else "windows"
    if count > 1000:
        return "windows"
    # The LP of "concatenation" cannot tell one unit from none in a very long tree.
    if count <= 200 or (problem.integral and np.ptp(problem.distinct, axis=0).max() > 10**10):
        return "engine"
    return "concatenation"


def _formulation(problem: RectilinearSteinerTree) -> str:
    return "stations" if problem.station_weight else "cut-balance"


ROUTES = [
    Route(RectilinearSteinerTree, _auto, _formulation, "treemip.solvers.rectilinear.route:via_hub")
]
