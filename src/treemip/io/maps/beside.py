"""Whether the table or map that `nodes` or `terminals` gives holds new points, or names nodes."""

import csv
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from io import StringIO
from typing import Any

import numpy as np

from treemip.io.maps.features import Feature, Layer
from treemip.io.maps.layers import is_map, layer_of_wkt, load_layer
from treemip.io.maps.places import COURSE, Place, as_wkt, chained
from treemip.io.maps.systems import DEGREES, is_degrees
from treemip.io.named_nodes import is_file
from treemip.io.options import Options, spelled
from treemip.io.tables.cells import split_table
from treemip.io.tables.node_table import side_file, written_table
from treemip.io.tables.point_table import read_places
from treemip.io.text.labels import whole_number
from treemip.io.text.source import Source
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.column_names import (
    axis_of,
    coordinate_columns,
    degree_columns,
    names_point,
)
from treemip.models.core.inputs.containers import is_frame

PlaceOf = Callable[[str], Place | None]  # by a node's name; NaN if its place is not known
_NEAR = 1e-4  # of a coordinate, or of the points' extent


def claim_points(
    source: Source,
    option: str,
    place_of: PlaceOf,
    count: int,
    can_link: Callable[[], bool] = lambda: True,
) -> Layer | None:
    """The new points, and then the option is gone. A map of nodes becomes a table of them.

    `count` is the number of nodes that have a name. `can_link` tells whether edges have places.
    """
    options, given = source.options, source.options.peek(option)
    is_path = isinstance(given, str | os.PathLike)
    if not (is_frame(given) or is_path) or (isinstance(given, str) and place_of(given)):
        return None
    layer: Layer | None
    if is_map(given):
        layer = load_layer(given, options, lines=False)
        if layer.lines or not layer.points:
            message = "a map beside the streets must hold points or areas, and no lines"
            raise layer.source.error(None, message)
        table = as_table(layer, Options({}, options.notes))
    elif is_path and not is_file(str(given)):
        return None
    elif is_path or option == "nodes" or len(given.columns) > 1:
        table = side_file(given, options)
        if layer := layer_of_wkt(table):
            layer = replace(layer, source=replace(table, options=options))
            table = as_table(layer, Options({}, options.notes))
    else:
        return None
    if _names_nodes(table, options.peek("node_column"), place_of, count, can_link, layer is None):
        options.replace(option, table)
        return None
    options.discard(option)
    return replace(layer or _as_layer(table, options), role=option)


def _names_nodes(
    table: Source,
    chosen: Any,
    place_of: PlaceOf,
    count: int,
    can_link: Callable[[], bool],
    is_table: bool,
) -> bool:
    """Names may equal those of nodes by chance, so their rows should lie where the nodes do."""
    try:
        header, *rows = split_table(table).cells
    except InputError:
        return True  # a plain list of names, or damage that its reader will report
    axes = coordinate_columns(header)
    if not axes or not rows or not can_link():
        return True
    moved = None
    for column, name in enumerate(header):
        if column in axes or (chosen is not None and str(chosen) not in (name, str(column + 1))):
            continue
        found = [(row, place) for row in rows if (place := place_of(row[column])) is not None]
        if 2 * len(found) < len(rows):
            continue
        pairs = filter(None, (degree_columns(header), axes[:2]))
        if chosen is not None or any(_lie_there(found, pair) for pair in pairs):
            return True
        cells = {row[column] for row, _ in found}
        unlikely = len(cells) == count or None in map(whole_number, cells)
        if is_table and unlikely and len(cells) == len(rows) and (not column or names_point(name)):
            moved = moved or name
    if moved is not None:
        table.note(
            f"its rows are taken for the nodes of those names, which they move; set "
            f"{spelled('node_column')} to {moved!r}, or to none if they are new points"
        )
    return moved is not None


def _lie_there(found: Sequence[tuple[Sequence[str], Place]], axes: list[int]) -> bool:
    nodes = np.array([place for _, place in found])
    try:
        rows = np.array(
            [[row[c].replace(",", ".") or "nan" for c in axes] for row, _ in found], float
        )
    except ValueError:
        return False
    slack = _NEAR * np.maximum(np.ptp(np.nan_to_num(nodes), axis=0).max(), np.abs(nodes) * 1e-3)
    return bool((np.abs(rows - nodes) > slack).any(axis=1).mean() < 0.5)


def as_table(layer: Layer, options: Options) -> Source:
    """The lines with their courses; or if there are none, the points with their coordinates."""
    features = layer.lines or layer.points
    names = dict.fromkeys(name for each in features for name in each.properties)
    header = [name for name in names if layer.lines or not axis_of(name)]
    places = [COURSE] if layer.lines else ["lon", "lat"] if is_degrees(layer.crs) else ["x", "y"]
    out = StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow([*header, *places])
    for each in features:
        place = [as_wkt(chained(each.parts))] if layer.lines else each.parts[0][0]
        writer.writerow([*(each.properties.get(name, "") for name in header), *place])
    return replace(written_table(layer.source.path, out.getvalue(), options), crs=layer.crs)


def _as_layer(table: Source, options: Options) -> Layer:
    """All columns but the coordinates are properties, from which the names are chosen later."""
    table.options.replace("node_column", "none")
    found = read_places(split_table(table))
    assert found.points is not None
    places = found.points[:, ::-1] if found.latitude_first else found.points[:, :2]
    rows = enumerate(zip(found.point_data(), places.astype(np.float64).tolist(), strict=True), 1)
    points = [Feature(number, None, data, [[(x, y)]]) for number, (data, (x, y)) in rows]
    crs = DEGREES if found.in_degrees else None
    return Layer(replace(table, options=options), [], points, crs, is_table=True)
