"""The lines and points of a map's features, as GeoJSON states them. An area is its centroid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from treemip.io.maps.places import Place
from treemip.io.optional_libraries import require_library
from treemip.io.text.json_text import lines_of_key, parsed
from treemip.io.text.source import Source, quoted
from treemip.models.core.errors import InputError

# How deep in `coordinates` a geometry's lines or points lie, and whether they are lines.
_GEOMETRIES = {
    "point": (0, False),
    "multipoint": (1, False),
    "linestring": (0, True),
    "linearring": (0, True),
    "multilinestring": (1, True),
}
_AREAS = ("polygon", "multipolygon")
_COLLECTIONS = ("feature", "featurecollection", "geometrycollection")
_LARGEST = 1e100  # leaves room for squares


@dataclass(slots=True)
class Feature:
    number: int  # from 1
    line: int | None
    properties: dict[str, Any]
    parts: list[list[Place]]  # lines, or one point

    def error(self, source: Source, error: InputError | str) -> InputError:
        return source.error(self.line, f"feature {self.number}: {error}")


@dataclass
class Layer:
    source: Source
    lines: list[Feature]
    points: list[Feature]
    crs: Any  # the name of its reference system, if it states one
    guessed: str | None = None  # the layer of the points, if no one asked for it
    is_table: bool = False
    role: str | None = None  # the option that gave it, unless it is the main input


def member(item: Any, name: str) -> Any:
    """An object's member in any letter case, or None."""
    if not isinstance(item, dict):
        return None
    if name in item:
        return item[name]
    return next((value for key, value in item.items() if key.lower() == name.lower()), None)


def type_of(item: Any) -> str:
    return str(member(item, "type")).lower()


def is_geojson(data: Any) -> bool:
    return type_of(data) in (*_GEOMETRIES, *_AREAS, *_COLLECTIONS)


def read_geojson(source: Source, data: Any = None) -> Layer:
    """`data` is the parsed text, if the caller has it."""
    source.require_memory(60)
    data = parsed(source) if data is None else data
    if not is_geojson(data):
        raise source.error(1, "expected GeoJSON")
    kind = type_of(data)
    items = [data if kind == "feature" else {"geometry": data}]
    if kind == "featurecollection":
        items = member(data, "features")
    if not isinstance(items, list):
        raise source.error(1, "a FeatureCollection needs a list `features`")
    stated = member(member(data, "crs"), "properties")
    crs = member(stated, "name") or (member(stated, "code") and f"EPSG:{member(stated, 'code')}")
    return layer_of_features(source, items, lines_of_key(source, "geometry"), crs)


def layer_of_features(
    source: Source, items: list[Any], geometry_lines: list[int], crs: Any
) -> Layer:
    lines, points, empty = [], [], []
    for number, item in enumerate(items, 1):
        line = geometry_lines[number - 1] if len(geometry_lines) == len(items) else None
        feature = Feature(number, line, {}, [])
        try:
            feature.properties = _properties(item)
            for part, is_line in _parts(member(item, "geometry")):
                if is_line:
                    feature.parts.append(part)
                else:
                    points.append(Feature(number, line, dict(feature.properties), [part]))
        except InputError as error:
            raise feature.error(source, error) from None
        if feature.parts:
            lines.append(feature)
        elif not points or points[-1].number != number:
            empty.append(number)
    if empty:
        source.note(f"features with no geometry are left out: {len(empty)}, from number {empty[0]}")
    return Layer(source, lines, points, None if crs is None else str(crs))


def _properties(item: Any) -> dict[str, Any]:
    properties = member(item, "properties") or {}
    if not isinstance(item, dict) or not isinstance(properties, dict):
        raise InputError("a feature and its `properties` must be objects")
    if not any(key.lower() == "geometry" for key in item):
        raise InputError("the `geometry` is missing")
    named = {"id": member(item, "id"), **properties}
    return {name: value for name, value in named.items() if value is not None}


def _parts(geometry: Any, nested: bool = False) -> Iterator[tuple[list[Place], bool]]:
    kind = type_of(geometry)
    if geometry is None:
        return
    if kind == "geometrycollection" and not nested:
        for each in _as_list(member(geometry, "geometries"), "geometries"):
            yield from _parts(each, nested=True)
        return
    if kind in _AREAS:
        if coordinates := _as_list(member(geometry, "coordinates"), "coordinates"):
            yield [_centroid([coordinates] if kind == "polygon" else coordinates)], False
        return
    if kind not in _GEOMETRIES:
        found = quoted(str(member(geometry, "type")))
        raise InputError(f"the geometry {found} is not a line, a point or an area")
    depth, is_line = _GEOMETRIES[kind]
    coordinates = _as_list(member(geometry, "coordinates"), "coordinates")
    for part in coordinates if depth or not coordinates else [coordinates]:
        places = list(map(_position, _as_list(part, "coordinates") if is_line else [part]))
        if is_line and len(places) < 2:
            raise InputError("a line needs two or more positions")
        yield places, is_line


def _centroid(polygons: Sequence[Any]) -> Place:
    require_library("shapely", "an area")
    import shapely

    areas = []
    for polygon in polygons:
        rings = [[*map(_position, _as_list(r, "coordinates"))] for r in _as_list(polygon, "rings")]
        if not rings or min(map(len, rings)) < 4:
            raise InputError("each ring of an area needs four or more positions")
        areas.append(shapely.Polygon(rings[0], rings[1:]))
    centre = shapely.MultiPolygon(areas).centroid
    return _position([centre.x, centre.y])


def _as_list(value: Any, name: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"expected a list of {name}, not {quoted(str(value))}")
    return value


def _position(value: Any) -> Place:
    pair = value[:2] if isinstance(value, list | tuple) else ()
    if len(pair) != 2 or not all(type(v) in (int, float) and abs(v) < _LARGEST for v in pair):
        raise InputError(f"expected a position of two finite numbers, not {quoted(str(value))}")
    return pair[0] + 0.0, pair[1] + 0.0
