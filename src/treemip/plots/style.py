"""The colours and the text that all pictures share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from treemip.models.core.types import Cost

INK, MUTED, FAINT, PAPER = "#1f2937", "#6b7280", "#cfd4dc", "#ffffff"
BLUE, ORANGE, RED, GREEN = "#1769c2", "#e8820c", "#d1342f", "#0f9273"
SERIES = (BLUE, ORANGE, GREEN, RED, "#8456c7", "#4fb3e0", "#a06a3c", MUTED)
CHART_SIZE = (6.6, 3.9)  # inches


@dataclass(frozen=True)
class Options:
    """The user's choices for graphs. None leaves the choice to the picture."""

    pos: Mapping[Any, Sequence[float]] | None = None
    labels: bool | None = None
    costs: bool | None = None
    background: bool | None = None
    width: str | float | None = None
    color: str | None = None


@dataclass(frozen=True)
class Panel:
    """One set of axes. `draw(ax)` gives the entries of its legend, as {text: artist}."""

    title: str
    subtitle: str
    draw: Callable[[Any], Mapping[str, Any]]
    size: tuple[float, float] = CHART_SIZE
    projection: str | None = None


def shown(label: Any, most: int = 40) -> str:
    """A user's text on one line, without the control characters that SVG cannot hold."""
    text = "".join(each if each.isprintable() else " " for each in str(label))
    return text if len(text) <= most else text[: most - 1] + "…"


def number(value: Cost, digits: int = 6) -> str:
    """So many digits, or all before the point. From 10,000 on, they are grouped."""
    size, comma = abs(value), "," if abs(value) >= 9999.5 else ""
    whole = isinstance(value, int) or (
        size < 1e15 and (size % 1 == 0 or size >= 10 ** (digits - 1))
    )
    return (f"{round(value):{comma}}" if whole else f"{value:{comma}.{digits}g}").replace("-", "−")


def plain_axes(ax: Any, grid: str | None) -> None:
    """Two quiet spines, and grid lines along one axis."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(FAINT)
    ax.tick_params(which="both", color=FAINT, labelcolor=MUTED, labelsize=9)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set(color=MUTED, fontsize=9.5)
    if grid:
        ax.grid(axis=grid, color="#eceef2", linewidth=0.8)
    ax.set_axisbelow(True)
