"""The width and the colour of each edge of a tree, by its columns, with their legend."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import is_color_like, to_hex
from matplotlib.ticker import MaxNLocator

from treemip.models.core.errors import InputError
from treemip.models.core.result import Result, frame_rows
from treemip.plots.style import INK, MUTED, SERIES, Options, number, shown

_THINNEST, _USUAL, _THICKEST = 1.0, 2.6, 6.0  # points
_MOST_IN_LEGEND = 12
_STEPS = 32  # of widths and of shades, so that a large tree takes few artists


class Stroke(NamedTuple):
    colour: str
    width: float | None  # None leaves it to the picture


@dataclass(frozen=True)
class Strokes:
    """`edges` is in the order of the result's."""

    edges: Sequence[Stroke] = ()
    legend: Mapping[str, tuple[str, float]] = field(default_factory=dict)


def strokes_of(result: Result, options: Options, colour: str) -> Strokes | None:
    """None if all edges look as usual."""
    width, color = options.width, options.color
    if result.solution is None or (width is None and color is None):
        return None
    by_place = frame_rows(result)
    rows = [by_place[place] for place in range(len(by_place))]
    names = list({name: None for row in rows for name in row})
    if not rows:
        return None
    colours, widths = [colour] * len(rows), list[float | None]([None] * len(rows))
    shades: dict[str, str] = {}
    sizes: dict[str, float] = {}
    if color in names:
        colours, shades = _colours(rows, color)
    elif isinstance(color, str) and is_color_like(color):
        colours = [colour := to_hex(color)] * len(rows)
    elif color is not None:
        raise _no_column("color", color, "a colour", names)
    if isinstance(width, str) and width in names:
        widths, sizes = _widths(rows, width)
    elif isinstance(width, Real) and 0 < float(width) <= 100:
        widths = [float(width)] * len(rows)
    elif width is not None:
        raise _no_column("width", width, "a number of points", names)
    legend = {text: (shade, sizes.get(text, _USUAL)) for text, shade in shades.items()}
    legend |= {t: (INK if shades else colour, size) for t, size in sizes.items() if t not in legend}
    return Strokes(list(map(Stroke, colours, widths)), legend or {"tree": (colour, _USUAL)})


def with_usual_columns(result: Result, options: Options, *, widths: bool) -> Options:
    """A tree that carries loads shows its feeders, if it has several; and perhaps its loads."""
    carries = "loads" in result.details or "demands" in result.problem.parameters()
    if not carries or result.solution is None or options.color or options.width:
        return options
    rows = frame_rows(result).values()
    color = "feeder" if len({row["feeder"] for row in rows}) > 1 else None
    if widths and color is None and any("size" in row for row in rows):
        color = "size"
    return replace(options, color=color, width="load" if widths and rows else None)


def _no_column(option: str, given: Any, other: str, names: list[Any]) -> InputError:
    listed = ", ".join(shown(name) for name in names)
    return InputError(f"{option} must be {other} or one of the columns {listed}; not {given!r}")


def _colours(rows: list[dict[Any, Any]], name: Any) -> tuple[list[str], dict[str, str]]:
    if (amounts := _amounts(rows, name)) is not None:
        ramp = colormaps["viridis_r"]

        def shade(share: float) -> str:
            return MUTED if math.isnan(share) else to_hex(ramp(0.12 + 0.88 * share))

        shares, samples = _shares(amounts, name, float(np.nanmin(amounts)))
        return list(map(shade, shares)), {text: shade(share) for text, share in samples.items()}
    kinds = _kinds(rows, name)
    palette = SERIES[:-1] if len(kinds) < len(SERIES) else _many_colours(len(kinds))
    by_kind = dict(zip(kinds, palette, strict=False))
    return [by_kind.get(_kind(row, name), MUTED) for row in rows], _listed(by_kind, name, "#ffffff")


def _widths(rows: list[dict[Any, Any]], name: str) -> tuple[list[float | None], dict[str, float]]:
    def width(share: float) -> float:
        return _THINNEST + (_THICKEST - _THINNEST) * (0 if math.isnan(share) else share)

    if (amounts := _amounts(rows, name)) is not None:
        shares, samples = _shares(amounts, name, min(float(np.nanmin(amounts)), 0))
        return list(map(width, shares)), {text: width(share) for text, share in samples.items()}
    kinds = _kinds(rows, name)
    by_kind = {kind: width((rank + 1) / len(kinds)) for rank, kind in enumerate(kinds)}
    return [by_kind.get(_kind(row, name), _THINNEST) for row in rows], _listed(by_kind, name, 0.0)


def _amounts(rows: list[dict[Any, Any]], name: Any) -> Any:
    """The column's numbers, with NaN where there is none. None if it names things."""
    values = [row.get(name) for row in rows]
    if name in ("feeder", "size", "parent", "child") or any(isinstance(v, bool) for v in values):
        return None
    try:
        amounts = np.array([math.nan if v is None else float(v) for v in values])
    except (TypeError, ValueError, OverflowError):
        return None
    return np.where(np.isfinite(amounts), amounts, np.nan) if np.isfinite(amounts).any() else None


def _shares(amounts: Any, name: Any, least: float) -> tuple[list[float], dict[str, float]]:
    """How far each amount is from the least to the most; and the same for a few round ones."""
    low, most = float(np.nanmin(amounts)), float(np.nanmax(amounts))
    ticks = MaxNLocator(4).tick_values(low, most) if low < most else []
    samples = [float(tick) for tick in ticks if low <= tick <= most] or [most]
    span = (most - least) or 1
    shares = np.round((amounts - least) / span * _STEPS) / _STEPS
    return shares.tolist(), {f"{name} {number(each)}": (each - least) / span for each in samples}


def _kind(row: Mapping[Any, Any], name: Any) -> str | None:
    return None if row.get(name) is None else str(row[name])


def _kinds(rows: list[dict[Any, Any]], name: Any) -> list[str | None]:
    """Sizes are in the order of their loads, and other values in that of their first edges."""
    loads: dict[str | None, float] = defaultdict(float)
    for row in (row for row in rows if row.get(name) is not None):
        kind, load = _kind(row, name), row.get("load") if name == "size" else None
        loads[kind] = max(loads[kind], float(load) if isinstance(load, Real) else 0)
    return sorted(loads, key=loads.__getitem__)


def _many_colours(count: int) -> list[str]:
    """Neighbours in the list lie far apart on the wheel."""
    return [to_hex(colormaps["turbo"](0.05 + 0.9 * (0.618 * rank % 1))) for rank in range(count)]


def _listed(by_kind: Mapping[Any, Any], name: Any, blank: Any) -> dict[str, Any]:
    listed = list(by_kind.items())
    legend = {f"{name} {kind}": value for kind, value in listed[:_MOST_IN_LEGEND]}
    more = len(listed) - _MOST_IN_LEGEND
    return legend | ({f"and {more} more": blank} if more > 0 else {})
