"""A tree as a GeoPackage or a shapefile, written by GDAL."""

import shutil
import tempfile
import warnings
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from treemip.files import PathLike, replacing
from treemip.io.trees.records import Columns, Records, edge_rows, node_rows
from treemip.models.core.errors import InputError
from treemip.printable import without_controls

_LONGEST_NAME, _LONGEST_TEXT = 10, 254  # bytes, in a shapefile
_RESERVED = {"fid", "geom"}  # by a GeoPackage
_STALE = (".prj", ".qix", ".sbn", ".sbx")  # they would describe the shapefile that is replaced


def write_layers(records: Records, path: PathLike) -> list[str]:
    """A GeoPackage gets the edges and the nodes, and a shapefile the edges. Returns any notes."""
    import shapely
    from pyogrio import errors, raw

    target, notes = Path(path), list[str]()
    is_shapefile = target.suffix.lower() == ".shp"
    lines = [edge.course and shapely.LineString(edge.course) for edge in records.edges]
    layers = [("edges", "LineString", lines, edge_rows(records, with_course=False))]
    if not is_shapefile:
        points = [node.place and shapely.Point(node.place) for node in records.nodes]
        layers.append(("nodes", "Point", points, node_rows(records)))
    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a missing system and cut text, which are noted
            scratch = Path(folder, "edges" + target.suffix.lower())
            for layer, kind, shapes, rows in layers:
                columns = list({name: None for row in rows for name in row})
                fields = [_field(rows, name, is_shapefile, notes) for name in columns]
                raw.write(
                    str(scratch),
                    shapely.to_wkb(np.array(shapes, dtype=object)),
                    [values for values, _ in fields],
                    _field_names(columns, is_shapefile, notes),
                    [missing for _, missing in fields],
                    layer=layer,
                    geometry_type=kind,
                    crs=records.crs,
                    encoding="UTF-8",
                )
            _move(sorted(Path(folder).iterdir()), target)
    except (OSError, errors.DataSourceError, errors.DataLayerError) as error:
        raise InputError(" ".join(str(error).split())) from None
    return notes


def _move(files: list[Path], target: Path) -> None:
    """No part of a shapefile is replaced until all are complete."""
    case = str.upper if target.suffix.isupper() else str.lower
    with ExitStack() as stack:
        for file in files:
            is_main = file.suffix == target.suffix.lower()
            place = target if is_main else target.with_suffix(case(file.suffix))
            shutil.copyfile(file, stack.enter_context(replacing(place)))
    for suffix in {*_STALE} - {file.suffix for file in files} if len(files) > 1 else ():
        target.with_suffix(case(suffix)).unlink(missing_ok=True)


def _field(rows: list[Columns], name: str, is_shapefile: bool, notes: list[str]) -> tuple[Any, Any]:
    """A column of one type, and which of its values are missing."""
    values = [row.get(name) for row in rows]
    kinds, missing = {type(v) for v in values} - {type(None)}, np.array([v is None for v in values])
    exact = 2**53 if float in kinds else 10**18
    if kinds <= {bool, int, float} and all(type(v) is not int or abs(v) < exact for v in values):
        kind = bool if kinds == {bool} else np.float64 if float in kinds else np.int64
        return np.array([value or 0 for value in values], dtype=kind), missing
    texts = [None if value is None else without_controls(str(value)) for value in values]
    if is_shapefile and any(text and len(text.encode()) > _LONGEST_TEXT for text in texts):
        notes.append(
            f"a shapefile cuts the text in {name!r} at {_LONGEST_TEXT} bytes; .gpkg does not"
        )
    return np.array(texts, dtype=object), None


def _field_names(columns: list[str], is_shapefile: bool, notes: list[str]) -> list[str]:
    """Names that differ in more than case, and that are short enough."""
    taken, names = set[str]() if is_shapefile else {*_RESERVED}, []
    for column in columns:
        for turn in count(1):
            ending = f"_{turn}" * (turn > 1)
            stem = without_controls(column or "column").encode()
            stem = stem[: _LONGEST_NAME - len(ending)] if is_shapefile else stem
            if (name := stem.decode(errors="ignore") + ending).lower() not in taken:
                break
        taken.add(name.lower())
        names.append(name)
    if changed := [f"{a!r} is {b!r}" for a, b in zip(columns, names, strict=True) if a != b]:
        notes.append(f"the format needs other names for some columns: {', '.join(changed)}")
    return names
