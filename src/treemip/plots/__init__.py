"""Pictures. matplotlib loads when the first one is drawn."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from treemip.files import PathLike, require_writable
from treemip.models.core.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["performance_profile", "plot", "require_plottable"]
_SUFFIXES, _WEB = (".png", ".svg", ".pdf"), (".html", ".htm")


def plot(
    thing: Any,
    path: PathLike | None = None,
    *,
    kind: str | None = None,
    title: str | None = None,
    pos: Mapping[Any, Sequence[float]] | None = None,
    labels: bool | None = None,
    costs: bool | None = None,
    background: bool | None = None,
    size: tuple[float, float] | None = None,
    ax: Any = None,
    width: str | float | None = None,
    color: str | None = None,
) -> "Figure":
    """Draw a problem, a Result, an Evaluation, a Relaxation, a Study or a cross-check's report.

    A list of them gives one panel each. The figure shows in a notebook, and pyplot is not used.

    Args:
        thing: What to draw. It is never changed.
        path: Also save it, as .png, .svg or .pdf. For a tree, .html gives a web map.
        kind: "iterations" for the bounds of a Result or Relaxation; "gaps" or "profile" for a
            Study; "cladogram" or "tree" for a monotone tree.
        title: In place of the usual one.
        pos: Each node's (x, y). By default the graph's own coordinates, or else a layout.
        labels: Whether to name the nodes; by default, in small graphs.
        costs: Likewise, whether to write the edges' costs.
        background: Whether to draw what the tree does not use; by default, if that stays legible.
        size: The width and height in inches.
        ax: Matplotlib axes to draw in, in place of a new figure.
        width: A column of the result's `to_frame` that sets each edge's width, such as "load";
            or one width, in points.
        color: Likewise for the colours, such as "size" or "feeder"; or one colour.

    Returns:
        The matplotlib figure.

    Raises:
        InputError: If there is no such picture of the thing, or matplotlib is missing.

    Example:
        >>> import treemip as tm
        >>> figure = tm.plot(tm.solve(tm.read("data/example1.stp")))
        >>> figure.axes[0].get_title("left")
        'Optimal tree, cost 9'
    """
    require_plottable(path)
    from treemip.plots.canvas import render
    from treemip.plots.panels import panels_of
    from treemip.plots.style import Options

    options = Options(pos, labels, costs, background, width, color)
    panels = panels_of(thing, kind, options)
    if path is not None and Path(path).suffix.lower() in _WEB:
        from treemip.plots.web_map import write_web_map

        write_web_map(thing, path, title, options)
        path = None
    return render(panels, path, title, size, ax)


def performance_profile(
    times: Mapping[str, Sequence[float | None]],
    path: PathLike | None = None,
    *,
    title: str | None = None,
) -> "Figure":
    """For each method, the share of instances that it solves within a factor of the fastest.

    Source: Dolan and Moré (2002).

    Args:
        times: For each method, one entry per instance, with None where it did not finish.
        path: Also save it, as .png, .svg or .pdf.
        title: In place of the usual one.

    Returns:
        The matplotlib figure. An unfinished run counts as solved within no factor.

    Example:
        >>> from treemip.plots import performance_profile
        >>> figure = performance_profile({"A": [1.0, 4.0], "B": [2.0, None]}, title="A and B")
        >>> figure.axes[0].get_title("left")
        'A and B'
    """
    require_plottable(path)
    from treemip.plots.canvas import render
    from treemip.plots.charts import profile_panel

    return render([profile_panel(times)], path, title)


def require_plottable(path: PathLike | None) -> None:
    """Find a bad path or a missing matplotlib before the work that would be drawn."""
    if path is not None:
        if not hasattr(path, "__fspath__") and not isinstance(path, str):
            raise InputError(f"the second argument is the file to write, not {type(path).__name__}")
        if (suffix := Path(path).suffix.lower()) in _WEB:
            from treemip.io.optional_libraries import require_library

            require_library("folium", "a web map")
        elif suffix not in _SUFFIXES:
            raise InputError(
                f"cannot draw into {path}: the name must end in .png, .svg or .pdf, "
                "or in .html for a web map of a tree"
            )
        require_writable(path)
    try:
        import_module("matplotlib")
    except ImportError:
        raise InputError("pictures need matplotlib; run: pip install matplotlib") from None
