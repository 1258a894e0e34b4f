"""Coordinate reference systems, as pyproj knows them, and lengths in them."""

import re
import warnings
from functools import cache, cached_property
from typing import Any

import numpy as np

from treemip.io.optional_libraries import require_library
from treemip.models.core.errors import InputError
from treemip.models.core.types import BoolArray, FloatArray

DEGREES = "epsg:4326"
EARTH_RADIUS = 6_371_009  # the mean, as in OSMnx
_COMMON_DEGREES = re.compile(r"(?is).{0,40}\b(4326|4258|4269|crs84)|\+.*\blonglat\b.*")
_WEB_MERCATOR = re.compile(r".{0,40}\b(102100|102113|900913)")  # its older codes
_MERCATOR_ENDS = 89.999  # the poles lie at infinity
_DECIMALS = 10  # of a degree: a hundredth of a millimetre, and no noise of the projection
_UNITS = {"metre": "m", "foot": "ft", "US survey foot": "US ft", "kilometre": "km"}


def usual_name(crs: Any) -> str | None:
    """With one spelling for the common systems of longitude and latitude."""
    return None if crs is None else DEGREES if _COMMON_DEGREES.fullmatch(str(crs)) else str(crs)


def is_degrees(crs: Any) -> bool:
    if crs is None or usual_name(crs) == DEGREES:
        return crs is not None
    system = known_system(str(crs))
    return bool(
        system and system.is_geographic and "degree" in system.axis_info[0].unit_name.lower()
    )


def could_be_degrees(coordinates: FloatArray) -> BoolArray:
    return np.asarray((np.abs(coordinates) <= (180, 90)).all(axis=1))


@cache
def known_system(crs: str) -> Any:
    """pyproj's CRS. None if it does not know the name, or is not installed."""
    try:
        from pyproj import CRS
        from pyproj.exceptions import CRSError
    except ImportError:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of the old form +init=
            system = CRS.from_user_input(3857 if _WEB_MERCATOR.fullmatch(crs) else crs)
    except (CRSError, ValueError):
        return None
    return system if system.is_geographic or system.is_projected else None


def transformed(places: FloatArray, source: Any, target: Any) -> FloatArray:
    """Rows of x and y, or of longitude and latitude, in another system."""
    if usual_name(source) == usual_name(target):
        return places
    moved = np.column_stack(_transformer(str(source), str(target)).transform(*places.T.tolist()))
    for row in np.flatnonzero(~np.isfinite(moved).all(axis=1))[:1]:
        raise InputError(f"{tuple(places[row].tolist())} lies outside of {str(source)[:60]!r}")
    return moved


@cache
def _transformer(source: str, target: str) -> Any:
    require_library("pyproj", "a coordinate reference system")
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    for crs in (source, target):
        if known_system(crs) is None:
            raise InputError(f"the coordinate reference system {crs[:60]!r} is not known")
    try:
        return Transformer.from_crs(known_system(source), known_system(target), always_xy=True)
    except ProjError:
        raise InputError(f"no way is known from {source[:60]!r} to {target[:60]!r}") from None


class Ruler:
    """Measures in the plane of the coordinates, or in metres on the globe.

    There, degrees lie on a sphere, as in OSMnx. Projected coordinates lie on the WGS 84 ellipsoid.
    """

    def __init__(self, crs: Any, places: FloatArray, on_globe: bool) -> None:
        self.crs, self.on_globe, self._places = crs, on_globe, places
        self.in_degrees = is_degrees(crs) or (crs is None and on_globe)

    @property
    def unit(self) -> str | None:
        if self.on_globe or self.in_degrees:
            return "m" if self.on_globe else "degrees"
        name = self._system and self._system.axis_info[0].unit_name
        return _UNITS.get(name, name)

    @property
    def metre(self) -> float | None:
        """A metre in the ruler's unit, if that is a known length."""
        if self.on_globe or self.in_degrees or not self._system:
            return 1.0 if self.on_globe else None
        return float(1 / self._system.axis_info[0].unit_conversion_factor)

    def lengths(self, starts: Any, ends: Any) -> FloatArray:
        """Between rows of coordinates. One start may serve all the ends."""
        starts, ends = np.broadcast_arrays(starts, ends)
        if not self.on_globe or not len(starts):
            return np.asarray(np.hypot(*(ends - starts).T))
        if not self.in_degrees:
            starts, ends = (transformed(each, self.crs, DEGREES) for each in (starts, ends))
        return np.array(self._globe.inv(*starts.T.tolist(), *ends.T.tolist())[2], np.float64)

    def along(self, courses: list[list[tuple[float, float]]]) -> FloatArray:
        counts = np.array([len(course) for course in courses], np.int64)
        places = np.array([place for course in courses for place in course]).reshape(-1, 2)
        owners = np.repeat(np.arange(len(courses)), counts)
        steps = np.flatnonzero(owners[1:] == owners[:-1])
        lengths = self.lengths(places[steps], places[steps + 1])
        return np.bincount(owners[steps], lengths, len(courses)).astype(np.float64)

    def to_plane(self, places: FloatArray) -> FloatArray:
        """A plane that keeps angles, so that the nearest line in it is the nearest on the globe."""
        if not (self.on_globe and self.in_degrees):
            return places
        x, y = places.reshape(-1, 2).T
        flat = self._mercator(x.tolist(), y.clip(-_MERCATOR_ENDS, _MERCATOR_ENDS).tolist())
        return np.column_stack(flat).reshape(places.shape)

    def from_plane(self, places: FloatArray) -> FloatArray:
        if not (self.on_globe and self.in_degrees):
            return places
        return np.column_stack(self._mercator(*places.T.tolist(), inverse=True)).round(_DECIMALS)

    @cached_property
    def in_plane(self) -> float:
        """The ruler's unit in that plane, in the middle of the map."""
        return float(1 / self._scales.mean()) if self.on_globe and not self.in_degrees else 1.0

    def distortion(self) -> float:
        """How many times the true lengths the projection's own are, in the middle of the map."""
        if self.on_globe or self.metre is None or not self._system.is_projected:
            return 1.0
        try:
            scales = Ruler(self.crs, self._places, True)._scales * self.metre
        except InputError:
            return 1.0
        return float(1 / scales[np.abs(scales - 1).argmax()]) if scales.all() else 1.0

    @cached_property
    def _scales(self) -> FloatArray:
        middle = np.median(self._places, axis=0)
        return self.lengths(middle[None], middle + np.eye(2))

    @property
    def _system(self) -> Any:
        return None if self.crs is None else known_system(str(self.crs))

    @cached_property
    def _globe(self) -> Any:
        require_library("pyproj", "measuring on the globe")
        from pyproj import Geod

        return Geod(a=EARTH_RADIUS, f=0) if self.in_degrees else Geod(ellps="WGS84")

    @cached_property
    def _mercator(self) -> Any:
        """Centred on the map, which may lie across the antimeridian."""
        require_library("pyproj", "measuring on the globe")
        from pyproj import Proj

        longitude = np.degrees(np.angle(np.exp(1j * np.radians(self._places[:, 0])).mean()))
        latitude = np.median(self._places[:, 1]).clip(-85, 85)
        return Proj(f"+proj=merc +R={EARTH_RADIUS} +lon_0={longitude} +lat_ts={latitude}")
