"""The part that all problems on a set of points share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from treemip.models.core import verify
from treemip.models.core.convert import to_networkx
from treemip.models.core.costs import cost_array, same_cost, total
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.inputs.containers import is_frame
from treemip.models.core.inputs.frames import points_of_frame
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, CostArray, Graph, IntArray, Json, Label
from treemip.models.core.wording import counted

Point = tuple[Any, ...]
_LARGEST_INTEGER_SPAN = 2**62  # no distance overflows below this


@dataclass(frozen=True, eq=False)
class PointTree:
    """Node i lies at `coordinates[i]`; each row of `edges` holds two node numbers, tail first."""

    coordinates: CostArray
    edges: IntArray

    @classmethod
    def from_ids(
        cls, coordinates: CostArray, tails: Any, heads: Any, held: Any = ()
    ) -> "PointTree":
        """The edges between rows of `coordinates`, with just their ends and the rows `held`."""
        ids = np.concatenate([np.asarray(part, dtype=np.int64) for part in (tails, heads, held)])
        used, renamed = np.unique(ids, return_inverse=True)
        return cls(coordinates[used], renamed[: 2 * len(tails)].reshape(2, -1).T)

    @property
    def labels(self) -> list[Point]:
        return as_tuples(self.coordinates)

    @property
    def steps(self) -> CostArray:
        """For each edge, its head less its tail."""
        steps: CostArray = self.coordinates[self.edges[:, 1]] - self.coordinates[self.edges[:, 0]]
        return steps

    @property
    def lengths(self) -> CostArray:
        """Each edge's length in the 1-norm."""
        lengths: CostArray = np.abs(self.steps).sum(axis=1)
        return lengths

    @property
    def length(self) -> Cost:
        return total(self.lengths)

    @property
    def degrees(self) -> IntArray:
        return np.bincount(self.edges.ravel(), minlength=len(self.coordinates))


class PointProblem(Problem[PointTree]):
    """A problem whose trees join points. A node's label is the tuple of its coordinates.

    A subclass sets `coordinates = point_array(points)`, and starts `check` with `check_tree`.
    """

    on_points = True
    directed: ClassVar[bool] = False
    coordinates: CostArray  # one row per given point, repeats included
    point_names: Sequence[Label] | None = None  # from a file, for saved trees; they are not stored
    latitude_first = False  # likewise; a map needs the longitude first
    crs: str | None = None  # likewise; the coordinates' reference system

    @property
    def points(self) -> list[Point]:
        return as_tuples(self.coordinates)

    @property
    def dimension(self) -> int:
        return int(self.coordinates.shape[1])

    @cached_property
    def distinct(self) -> CostArray:
        """The coordinates without repeats, in the order given."""
        _, first = np.unique(self.coordinates, axis=0, return_index=True)
        return self.coordinates[np.sort(first)]

    @property
    def integral(self) -> bool:
        return bool(self.coordinates.dtype.kind == "i")

    @property
    def graph(self) -> Graph:
        """The given points, with no edges."""
        return self.to_graph(PointTree(self.distinct, np.empty((0, 2), dtype=np.int64)))

    def summary(self) -> str:
        return (
            f"{counted(len(self.coordinates), 'point')} in {counted(self.dimension, 'dimension')}"
        )

    def check_tree(self, solution: PointTree) -> None:
        """Check for one tree (an arborescence if directed) with a node at every given point."""
        edges, count = solution.edges, len(solution.coordinates)
        if solution.coordinates.shape != (count, self.dimension):
            raise VerificationError(
                f"the tree's nodes need {counted(self.dimension, 'coordinate')} each"
            )
        if not np.isfinite(solution.coordinates).all():
            raise VerificationError("the tree has a node whose coordinates are not finite")
        if edges.shape != (len(edges), 2) or ((edges < 0) | (edges >= count)).any():
            raise VerificationError("an edge of the tree does not join two of its nodes")
        network = self._network(solution)
        held = set(network.labels)
        if len(held) < count:
            raise VerificationError("two nodes of the tree lie at the same point")
        verify.check_tree(network, Tree(np.arange(len(edges))))
        if count > len(edges) + 1:
            raise VerificationError(f"the tree falls into {count - len(edges)} parts")
        for point in self.points:
            if point not in held:
                raise VerificationError(f"the tree misses the point {point!r}")

    def to_graph(self, solution: PointTree) -> Graph:
        return to_networkx(self._network(solution))

    def edge_list(self, solution: PointTree) -> list[tuple[Any, ...]]:
        labels = solution.labels
        edges = zip(solution.edges.tolist(), solution.lengths.tolist(), strict=True)
        return [(labels[tail], labels[head], length) for (tail, head), length in edges]

    def node_list(self, solution: PointTree) -> list[Label]:
        return list(solution.labels)

    def parse(self, edges: Sequence[Sequence[Any]], nodes: Sequence[Label] = ()) -> PointTree:
        named = [*(edge[0] for edge in edges), *(edge[1] for edge in edges), *nodes]
        try:
            ends = point_array(named, "node") if named else self.coordinates[:0]
        except InputError as error:
            raise VerificationError(f"a node must be a tuple of coordinates: {error}") from None
        if self.coordinates.dtype.kind == "f":
            ends = ends.astype(np.float64)
        elif (np.abs(ends) <= _LARGEST_INTEGER_SPAN).all() and (ends == np.rint(ends)).all():
            ends = ends.astype(np.int64)
        coordinates, ids = np.unique(ends, axis=0, return_inverse=True)
        tree = PointTree(coordinates, ids.ravel()[: 2 * len(edges)].reshape(2, -1).T)
        for (tail, head, *stated), length in zip(edges, tree.lengths.tolist(), strict=True):
            cost: Any = stated[0] if stated else None
            if cost is not None and not (isinstance(cost, Real) and same_cost(length, stated[0])):
                raise VerificationError(f"the edge ({tail!r}, {head!r}) does not cost {cost!r}")
        return tree

    def lone_node(self) -> list[Label]:
        return list(as_tuples(self.coordinates[:1]))

    def to_data(self) -> Json:
        return {**self._stored(), "points": self.coordinates.tolist()}

    @classmethod
    def from_data(cls, data: Json) -> Self:
        return cls(data["points"], **cls._restored(data))  # type: ignore[call-arg]

    def _network(self, solution: PointTree) -> Network:
        tails, heads = solution.edges.T
        return Network(solution.labels, tails, heads, solution.lengths, self.directed)


def as_tuples(coordinates: CostArray) -> list[Point]:
    return list(map(tuple, coordinates.tolist()))


def length_terms(coordinates: CostArray, tails: IntArray, heads: IntArray) -> list[CostArray]:
    """The coordinates, with their signs, that add up to each edge's length in the 1-norm."""
    ends = coordinates[tails].T, coordinates[heads].T
    return [*np.maximum(*ends), *-np.minimum(*ends)]


def point_array(points: Any, what: str = "point") -> CostArray:
    """Check the points and copy them to a read-only array, of integers if all are integers."""
    if is_frame(points) and what == "point":
        points = points_of_frame(points)[0]
    elif hasattr(points, "to_numpy"):  # a data frame iterates over its column names
        points = points.to_numpy()
    if not _is_list(points):
        raise InputError(f"the {what}s must be a list of coordinate tuples, not {points!r:.60}")
    if isinstance(points, np.ndarray) and points.ndim == 2:
        values, dimension = np.asarray(points).ravel(), points.shape[1]
    else:
        values, dimension = _flattened(points, what)
    if dimension == 0:
        raise InputError(f"the {what}s have no coordinates")
    flat = cost_array(values, lambda index: f"{what} {index // dimension}", "coordinate")
    array = flat.reshape(-1, dimension) + 0  # turns -0.0 into 0.0
    if isinstance(points, set | frozenset):
        array = np.unique(array, axis=0)
    if array.dtype.kind == "i":
        spans = array.max(axis=0, initial=0).astype(object) - array.min(axis=0, initial=0)
        if sum(spans) > _LARGEST_INTEGER_SPAN:
            raise InputError(f"the {what}s and the origin span more than 2**62; scale them down")
    array.flags.writeable = False
    return array


def _flattened(points: Iterable[Any], what: str) -> tuple[Any, int]:
    rows: list[Point] = []
    for index, point in enumerate(points):
        if not _is_list(point) or isinstance(point, set | frozenset):
            raise InputError(f"{what} {index} is {point!r:.60}; it must be a tuple of coordinates")
        rows.append(tuple(point))
        if len(rows[-1]) != len(rows[0]):
            raise InputError(
                f"{what} {index} has {counted(len(rows[-1]), 'coordinate')}, "
                f"but {what} 0 has {len(rows[0])}"
            )
    return [value for row in rows for value in row], len(rows[0]) if rows else 2


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
