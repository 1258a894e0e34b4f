"""Where a graph's nodes lie and how its edges run, as far as its attributes tell."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from treemip.io.maps.systems import (
    DEGREES,
    is_degrees,
    usual_name,
)
from treemip.models.core.inputs.column_names import degree_columns, names_course
from treemip.models.core.network import Network
from treemip.models.core.types import BoolArray, FloatArray

Place = tuple[float, float]
COURSE = "geometry"  # the edge attribute, as OSMnx and GeoPandas call it
_LINE = re.compile(r"(?is)(?:srid=[0-9]+;)?\s*(?:multi)?linestring\s*z?m?\s*(\(.+\))\s*")
_SLACK = 0.1  # of a course's extent, by which it may miss its nodes and still be theirs
_NOWHERE = (np.nan, np.nan)


@dataclass(frozen=True)
class Places:
    network: Network
    coordinates: FloatArray  # a row for each node, with NaN if its place is not known
    in_degrees: bool  # whether the graph says so

    @property
    def known(self) -> BoolArray:
        return np.asarray(np.isfinite(self.coordinates).all(axis=1))

    @property
    def crs(self) -> str | None:
        stated = stated_crs(self.network)
        return DEGREES if self.in_degrees and not is_degrees(stated) else stated

    def bent_edges(self) -> list[int]:
        """Those with a geometry of their own."""
        data = self.network.edge_data or ()
        return [
            edge for edge, each in enumerate(data) if each.get(self._attribute) not in (None, "")
        ]

    def course(self, edge: int) -> FloatArray:
        """The points of an edge from its tail to its head: its geometry, or just its ends."""
        own = self.own_course(edge)
        return self._ends(edge) if own is None else own

    def own_course(self, edge: int) -> FloatArray | None:
        """Its geometry, if that is a line between its nodes."""
        data = self.network.edge_data
        if not data or not (stated := _stated_course(data[edge].get(self._attribute))):
            return None
        forward, ends = np.array(stated), self._ends(edge)
        miss, course = min(
            ((np.abs(way[[0, -1]] - ends).max(), way) for way in (forward, forward[::-1])),
            key=lambda pair: pair[0],
        )
        return course if miss <= _SLACK * np.ptp(course, axis=0).max() else None

    def _ends(self, edge: int) -> FloatArray:
        return self.coordinates[[self.network.tails[edge], self.network.heads[edge]]]

    @cached_property
    def _attribute(self) -> Any:
        return _course_attribute(self.network)


def places_of(network: Network) -> Places:
    """From the nodes' attributes, labels that are points, the file, or the edges' geometry."""
    data = network.node_data or ()
    names = {str(name).lower(): name for each in data for name in each}
    in_degrees = is_degrees(stated_crs(network))
    spelt, found = list(names.values()), degree_columns(list(names))
    lon, lat = (spelt[column] for column in found) if found else (None, None)
    readings: list[tuple[Iterable[Any], bool]] = [
        ((each.get("pos") for each in data), in_degrees),
        (((each.get(names.get("x")), each.get(names.get("y"))) for each in data), in_degrees),
        (((each.get(lon), each.get(lat)) for each in data), True),
        ((label if _is_point(label) else None for label in network.labels), in_degrees),
    ]
    for values, degrees in readings:
        places = [_place(value) for value in values]
        if any(place is not _NOWHERE for place in places):
            return Places(network, np.array(places), degrees)
    if network.coordinates is not None and network.coordinates.shape[1] == 2:
        return Places(network, network.coordinates.astype(np.float64), in_degrees)
    return Places(network, _ends_of_courses(network), in_degrees)


def stated_crs(network: Network) -> str | None:
    """The graph's reference system, with one spelling for longitude and latitude."""
    return usual_name(network.graph_data.get("crs"))


def chained(parts: list[list[Place]]) -> list[Place]:
    """One line from parts that follow each other, each either way round. Empty if they do not."""
    course = list(parts[0])
    for index, part in enumerate(parts[1:]):
        if not index and course[-1] not in (part[0], part[-1]):
            course.reverse()
        if course[-1] not in (part[0], part[-1]):
            return []
        course += part[1:] if part[0] == course[-1] else part[-2::-1]
    return course


def as_wkt(course: Iterable[Place]) -> str:
    return f"LINESTRING ({', '.join(f'{x!r} {y!r}' for x, y in course)})"


def _is_point(label: Any) -> bool:
    return isinstance(label, tuple) and len(label) == 2 and isinstance(label[0], Real)


def _place(value: Any) -> Place:
    if value is None or isinstance(value, str):
        return _NOWHERE
    try:
        x, y = float(value[0]), float(value[1])
    except (LookupError, OverflowError, TypeError, ValueError):
        return _NOWHERE
    return (x, y) if abs(x) + abs(y) < np.inf else _NOWHERE


def _course_attribute(network: Network) -> Any:
    names = dict.fromkeys(name for data in network.edge_data or () for name in data)
    return COURSE if COURSE in names else next((n for n in names if names_course(str(n))), COURSE)


def _stated_course(geometry: Any) -> list[Place]:
    if geometry is None or not (line := _LINE.fullmatch(str(geometry))):  # shapely prints WKT
        return []
    parts = [
        [_place(point.split()) for point in part.split(",")]
        for part in re.findall(r"\(([^()]+)\)", line[1])
    ]
    whole = parts and not any(place is _NOWHERE for part in parts for place in part)
    return course if whole and len(course := chained(parts)) > 1 else []


def _ends_of_courses(network: Network) -> FloatArray:
    """A node lies where all its edges' courses meet, whichever way each is written."""
    met: dict[int, Counter[Place]] = defaultdict(Counter)
    everywhere: Counter[Place] = Counter()
    attribute = _course_attribute(network)
    for edge, data in enumerate(network.edge_data or ()):
        if course := _stated_course(data.get(attribute)):
            ends = [course[0], course[-1]]
            everywhere.update(ends)
            met[int(network.tails[edge])].update(ends)
            met[int(network.heads[edge])].update(ends[::-1])
    coordinates = np.full((network.node_count, 2), np.nan)
    for node, counts in met.items():
        # Both ends of a dead-end street tie; the far one is a junction of other streets too.
        coordinates[node] = max(counts, key=lambda end: (counts[end], -everywhere[end]))
    return coordinates
