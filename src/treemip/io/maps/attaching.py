"""Where a point meets its nearest line, and where a line's end meets another line."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Any

import numpy as np

from treemip.io.maps.places import Place
from treemip.io.maps.systems import Ruler
from treemip.io.optional_libraries import require_library
from treemip.models.core.types import BoolArray, FloatArray, IntArray

# Closer than this is the same place: rounded coordinates put no point exactly on a slanted line.
_CLOSE_IN_METRES, _CLOSE_IN_EXTENTS = 0.01, 1e-9


@dataclass(frozen=True, slots=True)
class Foot:
    """The place on a line that is nearest to a point, and its distance in the ruler's unit."""

    line: int
    place: Place
    distance: float
    position: tuple[int, float] | None  # the segment and the share of it; None at a vertex


@dataclass(frozen=True, slots=True)
class Gap:
    """From the first or last vertex of a line to another line."""

    line: int
    at_start: bool
    foot: Foot


class Lines:
    """An index of lines, into which `insert` puts new vertices."""

    def __init__(self, lines: list[list[Place]], ruler: Ruler) -> None:
        require_library("shapely", "joining lines and points")
        import shapely

        self._lines, self._ruler = lines, ruler
        vertices = ruler.to_plane(np.array([place for line in lines for place in line]))
        owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        first = np.flatnonzero(owners[1:] == owners[:-1])
        self._line = owners[first]
        self._at = first - np.searchsorted(owners, self._line)
        self._ends = np.stack([vertices[first], vertices[first + 1]], axis=1)
        steps = np.hypot(*(self._ends[:, 1] - self._ends[:, 0]).T)
        self._before = np.concatenate([[0], np.cumsum(steps)])  # along all lines, by segment
        self._tree: Any = shapely.STRtree(shapely.linestrings(self._ends))
        extent = np.ptp(vertices, axis=0).max()
        self.close = _CLOSE_IN_METRES if ruler.on_globe else _CLOSE_IN_EXTENTS * extent

    def nearest(self, points: list[Place]) -> list[Foot]:
        import shapely

        spots = self._ruler.to_plane(np.array(points))
        return self._feet(points, spots, self._tree.nearest(shapely.points(spots)))

    def gaps(self, reach: float) -> list[Gap]:
        """For each end, the nearest place on each line within reach that it does not meet."""
        import shapely

        ends = [line[at] for line in self._lines for at in (0, -1)]
        first: dict[Place, int] = {}
        for index, end in enumerate(ends):
            first.setdefault(end, index)
        distinct, meeting = list(first), self._lines_by_vertex()
        spots, radius = self._ruler.to_plane(np.array(distinct)), reach * self._ruler.in_plane
        near, segments = self._tree.query(shapely.points(spots), "dwithin", radius)
        points = [distinct[end] for end in near.tolist()]
        found = list(zip(points, self._line[segments].tolist(), segments.tolist(), strict=True))
        own = np.array([first[end] for end in points], np.int64)
        loops = self._loops_back(own, segments, 4 * radius).tolist()
        apart = [
            line not in meeting[end] or (loop and self._lines[line].count(end) == 1)
            for (end, line, _), loop in zip(found, loops, strict=True)
        ]
        points = list(compress(points, apart))
        feet = self._feet(points, spots[near[apart]], segments[apart])
        best: dict[tuple[Place, int], Foot] = {}
        for end, foot in zip(points, feet, strict=True):
            if foot.distance < best.setdefault((end, foot.line), foot).distance:
                best[end, foot.line] = foot
        return [
            Gap(first[end] // 2, not first[end] % 2, foot)
            for (end, line), foot in best.items()
            if line in meeting[end] or not self._linked_nearby(end, line, meeting, 2 * reach)
        ]

    def _loops_back(self, ends: IntArray, segments: IntArray, length: float) -> BoolArray:
        """Whether each segment is of its end's own line, and far from the end along that."""
        line = ends // 2
        start = self._before[np.searchsorted(self._line, line)]
        stop = self._before[np.searchsorted(self._line, line, "right")]
        along = np.where(
            ends % 2, stop - self._before[segments + 1], self._before[segments] - start
        )
        return np.asarray((self._line[segments] == line) & (along > length))

    def insert(self, feet: list[Foot]) -> None:
        """Into each line that has the foot's segment, as a street's two directions do.

        This ends the index's use.
        """
        wanted: dict[tuple[Place, Place], list[tuple[float, Place]]] = defaultdict(list)
        for foot in feet:
            if foot.position is not None:
                at, share = foot.position
                start, end = self._lines[foot.line][at : at + 2]
                wanted[start, end].append((share, foot.place))
                wanted[end, start].append((1 - share, foot.place))
        new: dict[int, list[tuple[tuple[int, float], Place]]] = defaultdict(list)
        for line, places in enumerate(self._lines if wanted else ()):
            for at, segment in enumerate(pairwise(places)):
                for share, place in wanted.get(segment, ()):
                    new[line].append(((at, share), place))
        for line, vertices in new.items():
            old = [((at, -1.0), place) for at, place in enumerate(self._lines[line])]
            self._lines[line][:] = [place for _, place in sorted(old + vertices)]

    def _feet(self, points: list[Place], spots: FloatArray, segments: IntArray) -> list[Foot]:
        if not points:
            return []
        starts, ends = self._ends[segments].transpose(1, 0, 2)
        steps, scale = ends - starts, self._ruler.in_plane
        squares = np.maximum((steps * steps).sum(axis=1), np.finfo(float).tiny)
        shares = (((spots - starts) * steps).sum(axis=1) / squares).clip(0, 1)
        found = starts + shares[:, None] * steps
        at_end = np.linalg.norm(self._ends[segments] - found[:, None], axis=2) <= self.close * scale
        distances = (np.linalg.norm(spots - found, axis=1) / scale).tolist()
        exact, feet = self._ruler.from_plane(found).tolist(), []
        where = zip(self._line[segments].tolist(), self._at[segments].tolist(), strict=True)
        for index, (line, at) in enumerate(where):
            if at_end[index].any():
                place, position = self._lines[line][at + int(at_end[index].argmax())], None
            else:
                on_line = distances[index] <= self.close
                place = points[index] if on_line else tuple(exact[index])
                position = at, float(shares[index])
            feet.append(Foot(line, place, distances[index], position))
        return feet

    def _lines_by_vertex(self) -> dict[Place, set[int]]:
        meeting: dict[Place, set[int]] = defaultdict(set)
        for index, line in enumerate(self._lines):
            for place in line:
                meeting[place].add(index)
        return meeting

    def _linked_nearby(
        self, end: Place, other: int, meeting: dict[Place, set[int]], reach: float
    ) -> bool:
        """Whether a short piece of a line leads from the end to the other line already."""
        shared = [v for line in meeting[end] for v in self._lines[line] if other in meeting[v]]
        return bool(shared) and self._ruler.lengths([end], shared).min() <= reach
