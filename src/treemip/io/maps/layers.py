"""The lines and points of a shapefile, a GeoPackage or a GeoDataFrame. pyogrio reads the files."""

import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from treemip.files import split_sheet
from treemip.io.maps.features import Layer, layer_of_features, read_geojson
from treemip.io.optional_libraries import require_library
from treemip.io.options import Options, spelled
from treemip.io.tables.cells import WKT, split_table
from treemip.io.tables.point_table import filled_values
from treemip.io.tables.text_table import TextTable
from treemip.io.text.source import Source, byte_limit, load
from treemip.models.core.errors import InputError, TooLargeError
from treemip.models.core.inputs.column_names import coordinate_columns, has_ends
from treemip.models.core.inputs.containers import is_frame
from treemip.models.core.inputs.frames import Frame
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.limits import require_memory
from treemip.models.core.wording import first_few

_SHAPEFILE, _GEOPACKAGE, _ZIP = b"\0\0\x27\x0a", b"SQLite format 3\0", b"PK\x03\x04"
_GEOJSON = re.compile(r"(?i)\.(geo)?json(\.gz|\.bz2|\.xz)?$")
_MEMORY_PER_BYTE = 40


def is_geo_frame(value: Any) -> bool:
    return is_frame(value) and hasattr(value, "crs") and hasattr(value, "geometry")


def is_gis_file(given: Any) -> bool:
    """GDAL gets only these, since others of its formats may point at any file or address."""
    path = split_sheet(given)[0]
    if not os.path.isfile(path):
        return False
    with suppress(OSError, zipfile.BadZipFile, ValueError, NotImplementedError):
        with path.open("rb") as file:
            start = file.read(16)
        if start.startswith(_ZIP):
            with zipfile.ZipFile(path) as archive:
                return any(name.lower().endswith(".shp") for name in archive.namelist())
        return start.startswith((_SHAPEFILE, _GEOPACKAGE))
    return False


def is_map(given: Any) -> bool:
    if is_frame(given):
        return is_geo_frame(given)
    return bool(_GEOJSON.search(str(given))) or is_gis_file(given)


def load_layer(given: Any, options: Options, *, lines: bool = True) -> Layer:
    """Of a file with several layers: the one of lines, or without `lines` the other one."""
    if is_frame(given):
        return _layer_of_frame(given, Source(Path("the GeoDataFrame"), "", options, False, False))
    if not is_gis_file(given):
        return read_geojson(load(Path(given), options))
    path, name = split_sheet(given)
    source = Source(path, "", options, False, False)
    if lines and "layer" in options and name not in (None, options.peek("layer")):
        raise source.error(None, f"#{name} and {spelled('layer')} name different layers")
    with _reading(source):
        require_library("pyogrio", "a shapefile or a GeoPackage")
        require_library("shapely", "a shapefile or a GeoPackage")
        _check_size(path)
        listed = _layers(path)
        name = (options.take("layer") if lines else None) or name
        chosen = _chosen(source, listed, name, lines)
        layers = [_read(source, *listed[each][:2]) for each in chosen]
    return layers[0] if len(layers) == 1 else _together(layers[0], layers[1], chosen[1])


def layer_of_wkt(source: Source) -> Layer | None:
    """A table with geometry in well-known text, as QGIS saves one, and no ends or coordinates."""
    if "columns" in source.options or not WKT.search(source.text[: 2**16]):
        return None
    rows = split_table(source)
    header, table = rows.cells[0], TextTable.of(rows, True, "rows")
    shapes = [column for column in range(table.width) if WKT.match(table.cells(column, 1)[0])]
    others = [column for column in range(table.width) if column not in shapes]
    pairs = combinations(({*table.cells(column)} - {""} for column in others[:10]), 2)
    may_be_ends = has_ends(header) or any(not a.isdisjoint(b) for a, b in pairs)
    if (
        not shapes
        or coordinate_columns(header)
        or (may_be_ends and "LINE" in rows.cells[1][shapes[0]].upper())
    ):
        return None
    with _reading(source):
        require_library("shapely", "a table of geometries")
        import shapely

        found = [WKT.match(cell) for cell in table.cells(shapes[0])]
        parsed = shapely.from_wkt([each and each.string[each.start(2) :] for each in found])
    crs = found[0] and found[0][1] and f"EPSG:{found[0][1]}"
    filled = [filled_values(table, column) for column in others]
    columns = [[values.get(row) for row in range(table.height)] for values in filled]
    layer = _layer(source, parsed, [header[column] for column in others], columns, crs)
    return replace(layer, is_table=True)


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    """GDAL warns of damage, and goes on."""
    try:
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            yield
    except InputError as error:
        raise source.located(error) from None
    except MemoryError:
        raise
    except Exception as error:  # GDAL, GEOS and zipfile each have their own
        raise source.error(None, f"the map is damaged or incomplete ({error!s:.200})") from None
    for warning in told:
        if warning.category is RuntimeWarning:
            source.note(f"GDAL says: {warning.message!s:.200}")


def _check_size(path: Path) -> None:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    else:
        parts = {path, *(path.with_suffix(suffix) for suffix in (".dbf", ".DBF"))}
        size = sum(part.stat().st_size for part in parts if part.is_file())
    way_out = "cut out the area that you need"
    if size > byte_limit():
        raise TooLargeError(f"the map passes the limit of {byte_limit() / 1e6:,.0f} MB; {way_out}")
    require_memory(size * _MEMORY_PER_BYTE, "reading the map", way_out)


def _layers(path: Path) -> dict[str, tuple[str, str, str]]:
    """By name: what to open, the layer in it, and its kind of geometry."""
    import pyogrio

    files = [str(path.resolve())]
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = [name for name in archive.namelist() if name.lower().endswith(".shp")]
            members = [name for name in members if archive.open(name).read(4) == _SHAPEFILE]
        files = [f"/vsizip/{{{files[0]}}}/{name}" for name in members]
    listed = ((file, *layer) for file in files for layer in pyogrio.list_layers(file))
    return {name: (file, name, kind) for file, name, kind in listed if kind is not None}


def _chosen(source: Source, listed: dict[str, Any], name: str | None, lines: bool) -> list[str]:
    if name is not None:
        named = [each for each in listed if each.casefold() == name.casefold()]
        if not named:
            raise InputError(f"there is no layer {name!r}; there are: {first_few([*listed])}")
        return named[:1]
    streets = [each for each in listed if "Line" in listed[each][2]]
    others = [each for each in listed if each not in streets]
    fitting = streets if lines and streets else others or streets
    way_out = f"write its name after the file's, as in '{source.path.name}#{{}}'"
    if len(fitting) != 1:
        found = (
            f"the layers {first_few(fitting)}; choose one, and {way_out}" if fitting else "no map"
        )
        raise InputError("the file has " + found.replace("{}", fitting[0] if fitting else ""))
    beside = (source.options.peek(option) for option in ("nodes", "terminals"))
    if not (lines and streets and others) or any(map(_may_be_points, beside)):
        return fitting
    if len(others) > 1:
        source.note(
            f"only the layer {streets[0]!r} is read; give customers as {spelled('nodes')}, as in "
            f"'{source.path.name}#{others[0]}', or name the layer"
        )
    return fitting + others * (len(others) == 1)


def _may_be_points(given: Any) -> bool:
    return (is_frame(given) or isinstance(given, str | os.PathLike)) and is_map(given)


def _read(source: Source, file: str, name: str) -> Layer:
    import pyogrio.raw
    import shapely

    most = byte_limit() // _MEMORY_PER_BYTE  # a GeoPackage's view may have no end
    about, numbers, shapes, fields = pyogrio.raw.read(
        file,
        layer=name,
        encoding=source.options.take("encoding"),
        return_fids=True,
        force_2d=True,
        max_features=most,
        datetime_as_string=True,
    )
    if len(shapes) == most:
        raise TooLargeError(f"the layer {name!r} passes the limit of {most:,} features")
    if file.lower().endswith(".shp"):
        _check_shapefile(source, file, len(shapes))
    columns = [_values(field, kind) for field, kind in zip(fields, about["dtypes"], strict=True)]
    names = [*about["fields"]]
    if len(numbers) and numbers[0] and numbers.tolist() != [*range(1, len(numbers) + 1)]:
        names, columns = [*names, "fid"], [*columns, numbers.tolist()]  # a GeoPackage's own ids
    return _layer(source, shapely.from_wkb(shapes), names, columns, about["crs"])


def _check_shapefile(source: Source, file: str, count: int) -> None:
    """GDAL reads one that is cut short as far as it goes, and one with no attributes too."""
    if file.startswith("/vsizip/"):
        return  # the archive has checksums
    path = Path(file)
    with path.open("rb") as stream:
        if 2 * int.from_bytes(stream.read(28)[24:]) > path.stat().st_size:
            raise InputError("the shapefile is cut short")
    if count and not any(path.with_suffix(suffix).is_file() for suffix in (".dbf", ".DBF")):
        source.note(f"{path.stem}.dbf is missing, so the features have no attributes")


def _values(field: Any, kind: str) -> list[Any]:
    """With None for what is missing. Then pyogrio gives integers and truth values as floats."""
    values = field.tolist()
    if field.dtype.kind != "f":
        return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]
    own = int if kind.startswith("int") else bool if kind == "bool" else float
    return [None if value != value else own(value) for value in values]


def _layer_of_frame(frame: Any, source: Source) -> Layer:
    if list(frame.index) != list(range(len(frame))) or frame.index.name is not None:
        frame = frame.reset_index(allow_duplicates=True)
    table = Frame(Reading(source.path.name), frame)
    kept = [c for c, title in enumerate(table.titles) if title != frame.geometry.name]
    crs = frame.crs and frame.crs.to_string()
    names = [table.name(column) for column in kept]
    return _layer(source, frame.geometry, names, [table.cells(c) for c in kept], crs)


def _layer(
    source: Source, shapes: Iterable[Any], names: Sequence[str], columns: list[Any], crs: Any
) -> Layer:
    features = [
        {
            "geometry": None if shape is None or shape.is_empty else shape.__geo_interface__,
            "properties": {name: cells[row] for name, cells in zip(names, columns, strict=True)},
        }
        for row, shape in enumerate(shapes)
    ]
    return layer_of_features(source, features, [], crs)


def _together(streets: Layer, others: Layer, name: str) -> Layer:
    if streets.crs != others.crs:
        raise streets.source.error(
            None, f"its layers have different systems; give the points' layer as {spelled('nodes')}"
        )
    lines, points = streets.lines + others.lines, streets.points + others.points
    return Layer(streets.source, lines, points, streets.crs, guessed=name)
