"""The rectilinear Steiner tree problem."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from treemip.models.core.costs import cost_array, total
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.inputs.frames import has_latitude_first
from treemip.models.core.point_problem import PointProblem, PointTree, as_tuples, point_array
from treemip.models.core.sampling import Draw, Sampling
from treemip.models.core.transformation import Hub, Transformation
from treemip.models.core.types import BoolArray, Cost, CostArray
from treemip.models.core.wording import counted
from treemip.models.rectilinear import checks
from treemip.models.rectilinear.hanan import hanan_grid
from treemip.models.rectilinear.wires import segments_of

_LARGEST_STATION_WEIGHT = 1e280  # leaves room for sums


def _random_obstacles(draw: Draw) -> list[tuple[int, ...]]:
    reach = draw.rng.choice([3, 14])
    corners = [[draw.rng.randint(0, reach) for _ in "xy"] for _ in range(draw.rng.randint(1, 2))]
    return [(x, y, *(z + draw.rng.randint(1, 1 + reach // 2) for z in (x, y))) for x, y in corners]


class RectilinearSteinerTree(PointProblem):
    """Join the points by the cheapest tree of wires that run parallel to the axes.

    A tree costs its length, plus `station_weight * degree**1.5` for each station. The stations
    are the given points and the added junctions; corners are free. With a positive weight the
    tree must be a subtree of the Hanan grid, as in Melody, Moore and Wood (1991).

    Args:
        points: Tuples of coordinates, or an array, in any dimension. Repeats count once.
        station_weight: The factor in a station's cost, at least 0.
        obstacles: Rectangles (x1, y1, x2, y2) in the plane, given by two opposite corners.
            Wires may run along their borders, and so between two that only touch, but not
            through them. They may overlap. Far ones cost the default method next to no time.
        name: What it is called in files, tables and plots.

    Raises:
        InputError: If the points differ in dimension, or one lies inside an obstacle, or an
            obstacle has no area.

    Example:
        >>> import treemip as tm
        >>> result = tm.solve(tm.RectilinearSteinerTree([(0, 1), (2, 1), (1, 0), (1, 2)]))
        >>> result.length, result.stations
        (4, [(1, 1)])
        >>> tm.solve(tm.RectilinearSteinerTree([(0, 0), (4, 0)], obstacles=[(1, -1, 2, 3)])).cost
        6
    """

    kind = "rectilinear"
    implied_by = ("station_weight", "obstacles")
    stp_title = "Rectilinear Steiner Minimum Tree"
    sampling = Sampling(
        {
            "station_weight": lambda draw: draw.rng.choice([0.5, 1.2, 3]),
            "obstacles": _random_obstacles,
        },
        largest=6,
        slow_with=("station_weight",),
    )

    def __init__(
        self, points: Any, station_weight: float = 0.0, *, obstacles: Any = (), name: str = ""
    ) -> None:
        coordinates, boxes = point_array(points), _checked_obstacles(obstacles)
        if len(boxes):
            _require_outside(coordinates, boxes)
            point_array(np.concatenate([boxes.reshape(-1, 2), coordinates]))  # their joint span
            if boxes.dtype.kind == "f":
                coordinates = point_array(coordinates.astype(np.float64))
        self.coordinates, self.latitude_first = coordinates, has_latitude_first(points)
        self.boxes = boxes.astype(coordinates.dtype)  # [obstacle, low or high corner, axis]
        self.boxes.flags.writeable = False
        self.station_weight = _checked_weight(station_weight)
        self.name = name

    @property
    def obstacles(self) -> list[tuple[Any, ...]]:
        return as_tuples(self.boxes.reshape(-1, 4))

    @property
    def is_obstructed(self) -> bool:
        """Whether an obstacle reaches into the points' bounding box. If not, none matters."""
        points = self.coordinates
        if not len(self.boxes) or not len(points):
            return False
        low, high = points.min(axis=0, keepdims=True), points.max(axis=0, keepdims=True)
        return checks.first_hit(low, high, self.boxes) is not None

    @property
    def integral(self) -> bool:
        return super().integral and not self.station_weight

    @property
    def axes(self) -> list[CostArray]:
        """For each axis, the sorted coordinates of the Hanan grid's lines."""
        marks = self.coordinates
        if len(self.boxes):
            marks = np.concatenate([marks, self.boxes.reshape(-1, 2)])
        return [np.unique(column) for column in marks.T]

    def summary(self) -> str:
        obstacles = f", {counted(len(self.boxes), 'obstacle')}" if len(self.boxes) else ""
        stations = f", station weight {self.station_weight:g}" if self.station_weight else ""
        return super().summary() + obstacles + stations

    def station_cost(self, degree: int) -> float:
        return self.station_weight * degree * math.sqrt(degree)

    def why_inexact(self) -> str | None:
        irrational = "a station's cost holds a square root, which is no fraction"
        return irrational if self.station_weight else super().why_inexact()

    def to_steiner(self) -> Transformation:
        self.require_free_stations()
        return self.to_grid()

    def to_grid(self) -> Transformation:
        """The Steiner problem on the Hanan grid, which counts lengths only."""
        return hanan_grid(self.distinct, self.axes, self.boxes)

    def derived_graph(self) -> Hub:
        return self.to_grid().steiner

    def with_obstacles(self, kept: Sequence[int]) -> "RectilinearSteinerTree":
        """The problem with only these of its obstacles. Its optimum is a lower bound."""
        if list(kept) == list(range(len(self.boxes))):
            return self
        return RectilinearSteinerTree(
            self.coordinates, self.station_weight, obstacles=self.boxes[list(kept)].reshape(-1, 4)
        )

    def relaxation_to_certify(self, details: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
        """A problem with the same optimum, and the fields that name it in a certificate."""
        if not len(self.boxes) or (self.is_obstructed and "active_obstacles" not in details):
            return self, {}
        kept = list(details.get("active_obstacles", []))
        return self.with_obstacles(kept), {"obstacles": kept}

    def certified_bound(self, certificate: Mapping[str, Any]) -> Cost:
        if not isinstance(certificate, Mapping) or "obstacles" not in certificate:
            return super().certified_bound(certificate)
        rest = dict(certificate)
        kept = rest.pop("obstacles")
        if not isinstance(kept, list) or not all(
            type(index) is int and 0 <= index < len(self.boxes) for index in kept
        ):
            raise VerificationError(
                "the certificate does not hold: it names an obstacle that the problem lacks"
            )
        return self.with_obstacles(kept).certified_bound(rest)

    def require_free_stations(self) -> None:
        if self.station_weight:
            raise InputError(
                "Steiner methods cannot honour 'station_weight'; "
                "use the method 'stations' or 'node-weighted-prim'"
            )

    def check(self, solution: PointTree) -> Cost:
        self.check_tree(solution)
        if len(self.boxes):
            checks.check_avoids(solution, self.boxes)
        if not self.station_weight:
            return solution.length
        checks.check_in_grid(solution, self.axes)
        degrees = solution.degrees
        stations = degrees[self._is_given(solution) | (degrees != 2)]
        return solution.length + total(self.station_weight * stations * np.sqrt(stations))

    def describe(self, solution: PointTree) -> dict[str, Any]:
        added = ~self._is_given(solution) & (solution.degrees != 2)
        return {
            "stations": sorted(as_tuples(solution.coordinates[added])),
            "segments": segments_of(solution),
            "length": solution.length,
        }

    def _is_given(self, solution: PointTree) -> BoolArray:
        given = set(self.points)
        return np.array([label in given for label in solution.labels], dtype=bool)


def _checked_weight(weight: Any) -> float:
    value = float(cost_array([weight], lambda _: "the problem", "station_weight")[0])
    if not 0 <= value <= _LARGEST_STATION_WEIGHT:
        raise InputError(
            f"station_weight must lie between 0 and {_LARGEST_STATION_WEIGHT:g}, not {weight!r}"
        )
    return value


def _checked_obstacles(obstacles: Any) -> CostArray:
    rows = point_array(() if obstacles is None else obstacles, "obstacle")
    if len(rows) and rows.shape[1] != 4:
        raise InputError(f"obstacle 0 is {tuple(rows[0].tolist())}; it must be (x1, y1, x2, y2)")
    boxes = np.sort(rows.reshape(-1, 2, 2), axis=1)
    for index in np.flatnonzero((boxes[:, 0] == boxes[:, 1]).any(axis=1))[:1]:
        raise InputError(f"obstacle {index}, {tuple(rows[index].tolist())}, has no area")
    return boxes


def _require_outside(coordinates: CostArray, boxes: CostArray) -> None:
    if coordinates.shape[1] != 2:
        raise InputError(
            f"obstacles need points in the plane, not of dimension {coordinates.shape[1]}"
        )
    if hit := checks.first_hit(coordinates, coordinates, boxes):
        point, obstacle = hit
        raise InputError(
            f"point {point}, {tuple(coordinates[point].tolist())}, lies inside "
            f"obstacle {obstacle}, {tuple(boxes[obstacle].ravel().tolist())}"
        )
