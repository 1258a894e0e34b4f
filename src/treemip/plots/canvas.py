"""Putting panels on a figure, and saving it."""

import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from textwrap import wrap
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from treemip.files import PathLike, replacing
from treemip.models.core.errors import InputError
from treemip.models.core.limits import require_at_most
from treemip.plots.style import INK, MUTED, PAPER, Panel, shown

_MOST_PANELS, _MOST_INCHES = 24, 60
_WIDEST_ROW = 12.0  # inches
_LETTERS_PER_INCH = 14
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(Figure):
    """A figure that shows in a notebook even if pyplot has never been loaded."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=90)
        return buffer.getvalue()


def render(
    panels: Sequence[Panel],
    path: PathLike | None,
    title: str | None,
    size: tuple[float, float] | None = None,
    ax: Any = None,
) -> Figure:
    if ax is not None and len(panels) > 1:
        raise InputError(f"this picture has {len(panels)} panels, so it cannot go in one ax")
    axes = _new_axes(panels, size) if ax is None else [ax]
    figure: Figure = axes[0].figure.figure
    legend: dict[str, Any] = {}
    for panel, each in zip(panels, axes, strict=True):
        legend |= panel.draw(each)
    titles = [title] if title is not None and len(panels) == 1 else [p.title for p in panels]
    _headings(axes, titles, [panel.subtitle for panel in panels])
    if title and len(panels) > 1:
        figure.suptitle(shown(title, 120), x=0.01, ha="left", color=INK, size=13, weight="bold")
    if ax is None and legend:
        _legend(figure, legend)
    for text in (figure if ax is None else ax).findobj(Text):
        text.set(parse_math=False, usetex=False)
    if path is not None:
        _save(figure, path)
    return figure


def _new_axes(panels: Sequence[Panel], size: Any) -> list[Any]:
    require_at_most(len(panels), _MOST_PANELS, "panels", "draw fewer at a time")
    width, height = (max(panel.size[axis] for panel in panels) for axis in (0, 1))
    columns = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    rows = math.ceil(len(panels) / columns)
    if size is None:
        shrunk = min(1.0, _WIDEST_ROW / (columns * width))
        size = (columns * width * shrunk, rows * (1 + (height - 1) * shrunk))
    try:
        fits = len(size) == 2 and all(1 <= inches <= _MOST_INCHES for inches in size)
    except TypeError:
        fits = False
    if not fits:
        raise InputError(f"size must be (width, height) in inches from 1 to 60, not {size!r}")
    figure = Picture(figsize=size, layout="constrained", facecolor=PAPER)
    FigureCanvasAgg(figure)
    engine: Any = figure.get_layout_engine()
    engine.set(w_pad=0.12, h_pad=0.1)
    return [
        figure.add_subplot(rows, columns, place, projection=panel.projection)
        for place, panel in enumerate(panels, 1)
    ]


def _headings(axes: Sequence[Any], titles: Sequence[str], subtitles: Sequence[str]) -> None:
    """All titles stand at one height, however many lines each subtitle takes."""
    inches = axes[0].get_position(original=True).width * axes[0].figure.figure.get_figwidth()
    letters = max(16, int(inches / 0.8 * _LETTERS_PER_INCH))
    notes = [wrap(shown(text, 400), letters, max_lines=2, placeholder=" …") for text in subtitles]
    pad = 8 + 12 * max(map(len, notes))
    place = {"xycoords": "axes fraction", "xytext": (0, pad - 6), "textcoords": "offset points"}
    for ax, title, lines in zip(axes, titles, notes, strict=True):
        if title:
            style = {"color": INK, "size": 12, "weight": "bold"}
            ax.set_title(shown(title, letters * 3 // 4), loc="left", pad=pad, **style)
            style = {"color": MUTED, "size": 9.5, "va": "top", "in_layout": False}
            ax.annotate("\n".join(lines), (0, 1), **style, **place)


def _legend(figure: Figure, entries: Mapping[str, Any]) -> None:
    texts = [shown(text) for text in entries]
    typical = sum(map(len, texts)) / len(texts) + 8
    per_row = max(1, int(figure.get_figwidth() * _LETTERS_PER_INCH / typical))
    legend = figure.legend(
        list(entries.values()),
        ["?"] * len(texts),  # matplotlib would hide a name that starts with an underscore
        loc="outside lower center",
        ncols=math.ceil(len(texts) / math.ceil(len(texts) / per_row)),
        frameon=False,
        fontsize=9,
        labelcolor=INK,
        handlelength=1.8,
        handletextpad=0.5,
        columnspacing=1.4,
    )
    for artist, text in zip(legend.get_texts(), texts, strict=True):
        artist.set_text(text)


def _save(figure: Figure, path: PathLike) -> None:
    """The same picture gives the same bytes, and its labels can be searched and copied."""
    suffix = Path(path).suffix.lower()[1:]
    if suffix not in ("png", "svg", "pdf"):
        raise InputError(f"cannot draw into {path}: only a tree has a web map")
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "treemip", "pdf.fonttype": 42}
    picture = io.BytesIO()  # matplotlib's PDF writer hides a full disk behind an error of its own
    with matplotlib.rc_context(settings):
        figure.savefig(picture, format=suffix, dpi=150, metadata=_UNDATED.get(suffix))
    with replacing(path) as scratch:
        scratch.write_bytes(picture.getvalue())
