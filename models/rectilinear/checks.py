"""The verifier's checks on wires. It shares no code with the solvers."""

import numpy as np

from treemip.models.core.errors import VerificationError
from treemip.models.core.point_problem import PointTree, as_tuples
from treemip.models.core.types import CostArray

_PAIRS_AT_ONCE = 100_000


def first_hit(low: CostArray, high: CostArray, boxes: CostArray) -> tuple[int, int] | None:
    """A row i and an obstacle whose inside meets the box from `low[i]` to `high[i]`."""
    if not len(low) or not len(boxes):
        return None
    is_near = (low.min(axis=0) < boxes[:, 1]) & (high.max(axis=0) > boxes[:, 0])
    near, step = np.flatnonzero(is_near.all(axis=1)), 1 + _PAIRS_AT_ONCE // len(low)
    for start in range(0, len(near), step):
        some = boxes[near[start : start + step], None]
        meets = (low < some[:, :, 1]) & (high > some[:, :, 0])
        for obstacle, row in np.argwhere(meets[..., 0] & meets[..., 1])[:1]:
            return int(row), int(near[start + obstacle])
    return None


def check_avoids(tree: PointTree, boxes: CostArray) -> None:
    """A slanted edge may take any shortest way, so all of its box must be clear."""
    ends = tree.coordinates[tree.edges]
    if hit := first_hit(ends.min(axis=1), ends.max(axis=1), boxes):
        edge, obstacle = hit
        _check_straight(PointTree(tree.coordinates, tree.edges[[edge]]), "beside an obstacle")
        corners = tuple(boxes[obstacle].ravel().tolist())
        raise VerificationError(f"{_name(tree, edge)} runs through the obstacle {corners}")


def check_in_grid(tree: PointTree, axes: list[CostArray]) -> None:
    """Check that the wires follow the grid's lines, and meet only at their ends.

    Otherwise a junction could pass for a crossing, and its station would not be paid for.
    """
    _check_straight(tree, "where stations cost")
    columns = list(zip(tree.coordinates.T, axes, strict=True))
    for column, axis in columns:
        for node in np.flatnonzero(~np.isin(column, axis))[:1]:
            raise VerificationError(
                f"where stations cost, the tree must lie in the Hanan grid; "
                f"{tree.labels[node]!r} does not"
            )
    ranks = as_tuples(np.column_stack([axis.searchsorted(column) for column, axis in columns]))
    taken = set(ranks)
    for edge, (tail, head) in enumerate(tree.edges.tolist()):
        low, high = sorted([ranks[tail], ranks[head]])
        along = next(i for i, (start, end) in enumerate(zip(low, high, strict=True)) if start < end)
        passed = [(*low[:along], i, *low[along + 1 :]) for i in range(low[along] + 1, high[along])]
        if not taken.isdisjoint(passed):
            raise VerificationError(f"{_name(tree, edge)} meets the tree between its ends")
        taken.update(passed)


def _check_straight(tree: PointTree, where: str) -> None:
    for edge in np.flatnonzero(np.count_nonzero(tree.steps, axis=1) > 1)[:1]:
        raise VerificationError(
            f"{_name(tree, int(edge))} is not parallel to an axis; {where}, give its corners too"
        )


def _name(tree: PointTree, edge: int) -> str:
    return f"the edge {tuple(as_tuples(tree.coordinates[tree.edges[edge]]))!r}"
