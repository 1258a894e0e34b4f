"""The minimum spanning tree, the bound that it gives, and the heuristic that shortens it."""

from fractions import Fraction
from itertools import pairwise
from math import ceil

import numpy as np

from treemip.models.core.costs import EXACT_IN_FLOATS, total
from treemip.models.core.errors import InputError, Stopped
from treemip.models.core.point_problem import PointTree
from treemip.models.core.types import Cost, CostArray, FloatArray
from treemip.models.rectilinear.problem import RectilinearSteinerTree
from treemip.models.rectilinear.wires import route
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.native import _rectilinear
from treemip.solvers.rectilinear.overlay import untangled


def spanning_tree(problem: RectilinearSteinerTree, run: Run) -> Outcome:
    """The shortest tree with no added stations. Wires that overlap are each paid for.

    O(n log n) in the plane, and O(n^2) in other dimensions.
    """
    tree = _short_tree(problem.distinct, run, add_points=False)
    return Outcome(_with_corners(tree), _bound_from(tree))


def edge_substitution(problem: RectilinearSteinerTree, run: Run) -> Outcome:
    """Shorten the spanning tree: wire a point to a nearby edge, and drop the cycle's longest edge.

    The heuristic of Borah, Owens and Irwin (1994), in at most 12 rounds that each take about as
    long as a spanning tree. Random points in the plane gain about 11%.
    """
    points = problem.distinct
    spanning = _short_tree(points, run, add_points=False)
    bound = _bound_from(spanning)
    run.report(spanning.length, bound, lambda: spanning)
    try:
        run.stop_if_expired()
        tree = _short_tree(points, run, add_points=True)
    except Stopped:
        return Outcome(spanning, bound)
    wires = tree.coordinates[tree.edges]
    return Outcome(untangled(wires, points, run.expired), bound)


def as_floats(points: CostArray) -> FloatArray:
    """The points for the native code. Integers are measured from the first, and stay exact."""
    if points.dtype.kind == "f":
        return np.ascontiguousarray(points)
    if total(np.ptp(points, axis=0)) > EXACT_IN_FLOATS // 4:
        raise InputError(
            "the points span more than 2**51, where this method is no longer exact; "
            "scale them down, or give them as floats to accept rounding"
        )
    return np.ascontiguousarray(points - points[0], dtype=np.float64)


def _short_tree(points: CostArray, run: Run, *, add_points: bool) -> PointTree:
    if len(points) < 2:
        return PointTree(points, np.empty((0, 2), dtype=np.int64))
    found = _rectilinear.short_tree(as_floats(points), add_points, run.expired)
    if found is None:
        raise Stopped
    coordinates: CostArray = found[0].reshape(-1, points.shape[1])
    if points.dtype.kind == "i":
        coordinates = coordinates.astype(np.int64) + points[0]
    return PointTree(coordinates, found[1].reshape(-1, 2))


def _bound_from(spanning: PointTree) -> Cost:
    """Hwang's (1976) 2/3 holds in the plane only; elsewhere a walk round the tree gives 1/2.

    A tree also has to cross the points' bounding box along every axis.
    """
    points, length = spanning.coordinates, spanning.length
    if len(points) < 2:
        return 0
    spans = np.ptp(points, axis=0)
    is_flat = np.count_nonzero(spans) <= 2
    ratio = Fraction(2, 3) if is_flat else Fraction(len(points), 2 * len(points) - 2)
    return max(total(spans), ceil(ratio * length) if isinstance(length, int) else ratio * length)


def _with_corners(tree: PointTree) -> PointTree:
    """Give each slanted edge its corners as nodes, unless other nodes lie there both ways round."""
    labels = tree.labels
    ids = {label: node for node, label in enumerate(labels)}
    edges: list[tuple[int, int]] = []
    for tail, head in tree.edges.tolist():
        for start, end in ((tail, head), (head, tail)):
            corners = route(labels[start], labels[end])[1:-1]
            if not any(corner in ids for corner in corners):
                path = [start, *(ids.setdefault(corner, len(ids)) for corner in corners), end]
                edges += pairwise(path)
                break
        else:
            edges.append((tail, head))
    if not edges:
        return tree
    return PointTree(np.array(list(ids), dtype=tree.coordinates.dtype), np.array(edges))
