"""Data frames of edges, points and characters. pandas itself is never imported."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from treemip.models.core.costs import numbers_in_text
from treemip.models.core.errors import InputError
from treemip.models.core.inputs import column_names as names
from treemip.models.core.inputs.containers import is_frame
from treemip.models.core.inputs.edge_list import edge_attributes, network_of_list
from treemip.models.core.inputs.missing import check_states
from treemip.models.core.inputs.point_columns import PointColumns
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.inputs.table import Table
from treemip.models.core.network import Network

_SOURCE = "the data frame"


class Frame(Table):
    """Each column in its own type, with None where a value is missing."""

    def __init__(self, reading: Reading, frame: Any) -> None:
        self.titles, self._frame, self._column = list(frame.columns), frame, cache(self._listed)
        super().__init__(reading, [*map(str, self.titles)], len(self.titles), len(frame))

    def cells(self, column: int, stop: int | None = None) -> Sequence[Any]:
        return self._column(column)[:stop]

    def _listed(self, column: int) -> list[Any]:
        if not hasattr(self._frame, "iloc"):  # Polars
            return list(self._frame[self.titles[column]].to_list())
        series = self._frame.iloc[:, column]
        return list(series.astype(object).where(series.notna(), None).tolist())


def lists_edges(value: Any) -> bool:
    """Whether it is a data frame and no matrix, which has like labels both ways or is square."""
    if not is_frame(value):
        return False
    header = [str(title) for title in value.columns]
    if names.has_ends(header):
        return True
    alike = set(value.columns) & set(getattr(value, "index", ()))
    if len(value) == len(header):
        table = Frame(Reading(_SOURCE), value)
        return not alike and any(_is_text(table.cells(c)) for c in range(table.width))
    return len(header) <= 3 or not alike


def with_index_as_columns(frame: Any) -> Any:
    """OSMnx keeps u, v and key in the index."""
    several = getattr(getattr(frame, "index", None), "nlevels", 1) > 1
    return frame.reset_index(allow_duplicates=True) if several else frame


def network_of_frame(frame: Any, weight: str | None) -> Network:
    """A row for each edge. It is undirected unless a column says otherwise."""
    frame = with_index_as_columns(frame)
    header = [str(title) for title in frame.columns]
    _doubt_places(frame, header)
    if not lists_edges(frame):
        raise InputError(
            "the data frame looks like a matrix, whose zeros may be costs or missing edges; give "
            "columns source and target, or a graph from nx.from_pandas_adjacency"
        )
    stated = {"weight": weight} if weight != "weight" or weight in header else {}
    table = Frame(Reading(_SOURCE, **stated), frame)
    network, columns, rows = network_of_list(table)
    kept = {table.titles[c]: table.cells(c) for c in range(table.width) if c not in columns.ends}
    name = "weight" if columns.cost is None else table.titles[columns.cost]
    data = edge_attributes(kept, rows)
    if columns.cost is not None or name not in kept:
        for attributes, cost in zip(data, network.costs.tolist(), strict=True):
            attributes[name] = cost
    return replace(network, weight=name, edge_data=tuple(data))


def _doubt_places(frame: Any, header: list[str]) -> None:
    """A frame of points or of lines must not pass for one of edges."""
    is_map = hasattr(frame, "crs")
    if names.has_ends(header):
        return
    if is_map or names.coordinate_columns(header):
        table, way_out = Frame(Reading(_SOURCE), frame), "for a graph of its places, use tm.read"
        pairs = combinations(({*table.texts(c)} for c in range(table.width)), 2)
        if all(first.isdisjoint(second) for first, second in pairs) and is_map:
            raise InputError(f"the data frame has no columns source and target; {way_out}")
        if not is_map:
            table.reading.note(f"the data frame's rows are read as edges; {way_out}")


def points_of_frame(frame: Any, *, characters: bool = False) -> tuple[Any, list[Any] | None]:
    """The rows of coordinates, and the rows' names if the frame has any."""
    table = Frame(Reading(_SOURCE), frame)
    if (
        hasattr(frame, "crs")
        and not characters
        and not names.coordinate_columns(table.header or ())
    ):
        raise InputError("the data frame has no columns x and y; for its geometry, use tm.read")
    columns = PointColumns(table, characters=characters)
    if columns.in_degrees:
        table.reading.note("degrees are taken as plane coordinates; project them first")
    values = columns.angles() or [
        [int(v) if isinstance(v, bool) else v for v in numbers_in_text([*table.cells(column)])]
        for column in columns.coordinates
    ]
    if characters and (states := np.array(values)).dtype.kind in "if":
        check_states(states, table.reading)
    points = list(zip(*values, strict=True)) if values else [()] * len(frame)
    index = list(getattr(frame, "index", ()))
    naming = None if columns.names is None else [*table.cells(columns.names)]
    if naming is not None and (_is_text(naming) or not _is_text(index)):
        return points, naming
    return points, index if index and index != list(range(len(index))) else None


def has_latitude_first(points: Any) -> bool:
    """Whether the points are a frame whose coordinates are a latitude and then a longitude."""
    header = [str(title) for title in getattr(points, "columns", ())]
    degrees = names.degree_columns(header)
    return degrees is not None and names.coordinate_columns(header) == degrees[::-1]


def _is_text(cells: Sequence[Any]) -> bool:
    return any(isinstance(cell, str) for cell in cells) and all(
        isinstance(value, str | None) for cell in cells for value in numbers_in_text([cell])
    )
