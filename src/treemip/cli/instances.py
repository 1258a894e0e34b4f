"""The options that say how to read an instance file, shared by every command that reads one."""

import csv
import inspect
from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from treemip.models.core.errors import InputError

Outcome = TypeVar("Outcome")

# Each option is a keyword of `treemip.read`: its type, the word for its value, and its help.
_PANELS: dict[str, dict[str, tuple[type, str | None, str]]] = {
    "The problem": {
        "problem": (
            str,
            "KIND",
            "Such as steiner, arborescence, diameter, rectilinear, monotone, prize-collecting, "
            "connected-subgraph, forest or capacitated. Default: what the file holds.",
        ),
        "instance": (int, "N", "Which instance of a file with several, from 1."),
        "nodes": (
            Path,
            "FILE",
            "A table of nodes, with columns such as prize, cost, terminal, root, max_degree, x, y; "
            "or a map of customers.",
        ),
        "drop_unknown": (bool, None, "Leave out names that are not in the graph."),
        "terminals": (str, "A,B,...", "The nodes to connect; or a file of them, or a column."),
        "root": (str, "NODE", "Where the tree starts."),
        "roots": (str, "A,B,...", "Several roots, of which any may serve; or a file, or a column."),
        "groups": (str, "A,B;C,D", "Reach one node of each group. In a forest, connect each."),
        "prizes": (str, "A=1,B=2", "Node prizes, or their column or attribute."),
        "node_costs": (str, "A=1,B=2", "Node costs, or their column or attribute."),
        "node_weights": (str, "A=1,B=-2", "Weights for connected-subgraph, or their attribute."),
        "edge_weights": (str, "NAME", "Weigh its edges too: by this column, or auto to detect it."),
        "station_weight": (float, "W", "A rectilinear station costs W * degree^1.5."),
        "obstacles": (Path, "FILE", "Rectangles that wires avoid: a table of x0, y0, x1, y1."),
        "maximize": (bool, None, "Find the dearest spanning arborescence."),
        "reachable_only": (bool, None, "Span only the nodes that the root can reach."),
    },
    "Limits on the tree": {
        "diameter": (int, "D", "At most D edges on any path of a spanning tree."),
        "max_depth": (int, "N", "At most N edges from the root to any node."),
        "max_distance": (
            str,
            "LENGTH",
            "The longest path from the root; or NAME=LIMIT on an attribute.",
        ),
        "max_edges": (int, "N", "At most N edges."),
        "max_degree": (str, "N", "At most N edges at any node; or A=1,B=2, or a column."),
        "budget": (str, "COST", "The most that the tree may cost; or NAME=LIMIT on an attribute."),
        "leaf_terminals": (bool, None, "Terminals must be leaves."),
    },
    "Loads": {
        "demands": (
            str,
            "NAME",
            "Their column or attribute, or two for P,Q; or A=1,B=2, or one number for all.",
        ),
        "capacity": (str, "LOAD", "The most that an edge carries; or its column."),
        "sizes": (Path, "FILE", "A table of cables or pipes, with columns name, capacity, price."),
        "load_price": (float, "PRICE", "For each unit of load and of length."),
        "resistance": (str, "NAME", "The column by which the square of a load is multiplied."),
        "built": (str, "NAME", "The column that marks the edges which exist already; or all."),
        "no_crossings": (bool, None, "No two edges may cross, as straight lines."),
    },
    "Reading the file": {
        "format": (
            str,
            "NAME",
            "stp, orlib, orlib-points, orlib-cmst, diameter, tsplib, phylip, edges, points, "
            "matrix, characters, graphml, json, geojson, dimacs, gml, gexf, sif, pajek, "
            "matrix-market, edgelist, nexus, epanet, matpower, tntp, nets, phylip-distances or "
            "cytoscape. Default: detected.",
        ),
        "encoding": (str, "NAME", "Such as cp1252. Default: detected."),
        "directed": (bool, None, "Each row of an edge list is an arc."),
        "undirected": (bool, None, "Ignore the directions of a directed file."),
        "to_root": (bool, None, "The arcs lead to the root, as in a sewer."),
        "geographic": (bool, None, "Costs are metres on the globe, measured from the coordinates."),
        "planar": (bool, None, "Measure a map in the plane of its coordinates."),
        "snap": (float, "GAP", "Join a line's end to another line within this distance."),
        "link_cost": (
            float,
            "PRICE",
            "For each unit of length of a customer's link to its street.",
        ),
        "layer": (str, "NAME", "The layer of a GeoPackage."),
        "where": (str, "NAME=VALUE", "Keep only these edges; or NAME!=VALUE, or all."),
        "missing": (str, "MARK,...", "An end or a cost that means no edge, such as NA; or none."),
        "match_names": (str, "HOW", "loose ignores case, width and a final period; or exact."),
        "weight": (str, "NAME", "The column or edge attribute that holds the costs."),
        "columns": (str, "A,B,...", "The columns of an edge's ends, or of the coordinates."),
        "node_column": (str, "NAME", "The column of --nodes that names them. Default: detected."),
        "separator": (str, "CHAR", "Between a table's cells: a character, tab or space."),
        "decimal": (str, "CHAR", "The decimal mark: . or ,"),
    },
}
_OPPOSITES = {"directed": "undirected", "geographic": "planar"}  # the flags that give False


def reads_instances(command: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """Replace a command's parameter `reading` by the reading options.

    The command gets those that were given as a dict, for `read(path, **reading)`. An option
    that the command declares itself stays its own.
    """
    signature = inspect.signature(command, eval_str=True)
    own = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
    shared = [
        _parameter(name, panel, *option)
        for panel, options in _PANELS.items()
        for name, option in options.items()
        if name not in signature.parameters
    ]

    @wraps(command)
    def with_reading(*positional: Any, **named: Any) -> Outcome:
        given = {parameter.name: named.pop(parameter.name, None) for parameter in shared}
        reading = {
            name: _CONVERTERS.get(name, lambda same: same)(value)
            for name, value in given.items()
            if value is not None and value is not False
        }
        for option, opposite in _OPPOSITES.items():
            if reading.pop(opposite, False):
                if option in reading:
                    raise InputError(f"give --{option} or --{opposite}, not both")
                reading[option] = False
        return command(*positional, **named, reading=reading)

    parameters = [*own, *shared]
    vars(with_reading)["__signature__"] = signature.replace(parameters=parameters)
    with_reading.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_reading


def refuse_reading(reading: dict[str, Any], reason: str, but: Collection[str] = ()) -> None:
    """For a command that has been given no file to read."""
    for name in (name for name in reading if name not in but):
        flag = _OPPOSITES[name] if reading[name] is False else name.replace("_", "-")
        raise InputError(f"--{flag} says how to read an instance file; {reason}")


def files_in(reading: dict[str, Any]) -> list[Path]:
    """The further inputs that the options name, which no output may replace."""
    named = (
        reading.get(name)
        for name in ("nodes", "terminals", "roots", "sizes", "demands", "obstacles")
    )
    return [Path(each) for each in named if isinstance(each, str | Path)]


def _parameter(
    name: str, panel: str, kind: Any, metavar: str | None, help: str
) -> inspect.Parameter:
    flag = "--" + name.replace("_", "-")
    option = typer.Option(
        flag, metavar=metavar, help=help, rich_help_panel=panel, show_default=False
    )
    annotation = Annotated[kind if kind is bool else kind | None, option]  # type: ignore[valid-type]
    default = False if kind is bool else None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _items(text: str) -> list[str]:
    """Split at commas; an item that holds one goes in double quotes."""
    cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
    return [cell.strip() for cell in cells if cell.strip()]


def _nodes(text: str) -> str | list[str]:
    """A file's name stays whole."""
    from treemip.io.named_nodes import is_file

    return text if is_file(text) else _items(text)


def _limit(text: str) -> Any:
    try:
        return _whole_if_possible(float(text))
    except ValueError:
        return _node_values(text)


def _demands(text: str) -> Any:
    found = _limit(text)
    return tuple(_items(text)) if isinstance(found, str) and len(_items(text)) == 2 else found


def _node_values(text: str) -> str | dict[str, int | float]:
    if "=" not in text:
        return text
    values: dict[str, int | float] = {}
    for item in _items(text):
        label, _, number = item.rpartition("=")
        try:
            values[label.strip()] = _whole_if_possible(float(number))
        except ValueError:
            raise InputError(f"expected NAME=NUMBER, not {item!r}") from None
    return values


def _whole_if_possible(number: float) -> int | float:
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "terminals": _nodes,
    "roots": _nodes,
    "columns": _items,
    "missing": lambda text: _items(text) or [""],
    "groups": lambda text: [_items(group) for group in text.split(";") if group.strip()],
    "prizes": _node_values,
    "node_costs": _node_values,
    "node_weights": _node_values,
    "max_degree": _limit,
    "budget": _limit,
    "max_distance": _limit,
    "demands": _demands,
    "capacity": _limit,
    "load_price": _whole_if_possible,
}
