"""From a file to its problems."""

import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any

from treemip.files import PathLike, split_sheet
from treemip.io.assemble import assemble
from treemip.io.detection import FORMATS, choose_format
from treemip.io.instance import Instance
from treemip.io.maps.features import Layer
from treemip.io.maps.layers import is_geo_frame, is_gis_file, layer_of_wkt, load_layer
from treemip.io.objects import read_object
from treemip.io.options import Options, spelled, takers_of
from treemip.io.tables.node_table import frame_as_file
from treemip.io.text.source import Source, load
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.containers import as_frame, is_frame
from treemip.models.core.problem import Problem


def read(path: PathLike | Any, problem: str | None = None, **options: Any) -> Problem[Any]:
    """The problem in an instance file, named after the file.

    The format, encoding and compression are detected. An option that does not apply to the file
    or to its problem is refused.

    Args:
        path: The file. `sets.txt#3` is the third instance of `sets.txt`, and
            `book.xlsx#Lines` is a workbook's sheet or a GeoPackage's layer. Or a data frame,
            a GeoDataFrame, a graph of networkx or igraph, or a matrix.
        problem: The kind of problem to make of the data, if not the one that the file holds, such
            as steiner, arborescence, diameter, rectilinear, monotone, prize-collecting,
            connected-subgraph, forest or capacitated.
        **options: Any keyword of that problem's class, such as `terminals`, `root` or `diameter`,
            which replaces the file's value. `terminals` may be the path of a file of names.
            `nodes` is a table of nodes or a map of customers, as a path or a data frame, and
            `drop_unknown` leaves out names that are not in the graph. `directed=False` ignores
            directions, `to_root` turns the arcs round, and `geographic` gives lengths in metres
            on the globe. `instance` counts from 1. To settle a guess: `format`, `encoding`,
            `directed`, `weight`, `columns`, `node_column`, `where`, `missing`, `match_names`,
            `snap`, `link_cost`, `layer`, `separator` and `decimal`.

    Returns:
        The problem, whose `account` says how it was read. A limit that the file sets is never
        dropped. A guess that the file does not settle is logged as a warning, which goes to
        standard error.

    Raises:
        InputError: With the file, and the line where there is one.

    Example:
        >>> import treemip as tm
        >>> tm.read("data/wheel.gr").kind
        'steiner'
        >>> tm.read("data/wheel.gr", "diameter", diameter=3).diameter
        3
    """
    source, found = _find(path, problem, options)
    if len(found) > 1:
        raise source.error(
            None,
            f"the file holds {len(found)} instances; choose one with {spelled('instance')} or as "
            f"{source.path.name}#1, or get them all from read_all",
        )
    return _make(source, *found[0])


def read_all(path: PathLike, problem: str | None = None, **options: Any) -> list[Problem[Any]]:
    """Every problem in a file, each read as by `read`.

    Args:
        path: The file.
        problem: The kind of problem to make of the data, if not the one that the file holds.
        **options: As for `read`. They apply to every instance.

    Returns:
        The problems in the file's order, named `sets#1`, `sets#2`, ... if there are several.

    Raises:
        InputError: If any of them is faulty, with the file and the line.

    Example:
        >>> import treemip as tm
        >>> [problem.name for problem in tm.read_all("data/point-sets.txt")]
        ['point-sets#1', 'point-sets#2']
    """
    source, found = _find(path, problem, options)
    return [_make(source, instance, name) for instance, name in found]


def _find(
    path: Any, problem: str | None, given: dict[str, Any]
) -> tuple[Source, list[tuple[Instance, str]]]:
    numbered = _is_path(path) and re.fullmatch(r"(.+)#([0-9]{1,9})", str(path))
    if numbered and not os.path.exists(path) and split_sheet(path)[1] is None:
        if given.get("instance") not in (None, int(numbered[2])):
            raise InputError(f"{path} and {spelled('instance')} name different instances")
        path, given = numbered[1], {**given, "instance": int(numbered[2])}
    source, instances = _instances(path, Options({**given, "problem": problem}))
    name = source.name if _is_path(path) else ""
    found = [
        (instance, f"{name}#{number}" if len(instances) > 1 else name)
        for number, instance in enumerate(instances, 1)
    ]
    number = source.options.take("instance")
    if number is not None and not 1 <= number <= len(found):
        raise source.error(None, f"there is no instance {number}; they run from 1 to {len(found)}")
    return source, found if number is None else [found[number - 1]]


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _instances(given: Any, options: Options) -> tuple[Source, list[Instance]]:
    if is_geo_frame(as_frame(given)) or (_is_path(given) and is_gis_file(given)):
        return _of_map(load_layer(as_frame(given), options))
    if is_frame(given):
        source = frame_as_file(given, "the data frame", options)
    elif _is_path(given):
        source = load(Path(given), options)
    else:
        return read_object(given, options)
    format = "csv" if is_frame(given) and "format" not in options else choose_format(source)
    if format == "csv" and (layer := layer_of_wkt(source)):
        return _of_map(layer)
    module, function = FORMATS[format].split(":")
    return source, getattr(import_module(f"treemip.io.{module}"), function)(source)


def _of_map(layer: Layer) -> tuple[Source, list[Instance]]:
    from treemip.io.maps.reader import read_map  # which loads SciPy

    return layer.source, [read_map(layer)]


def _make(source: Source, instance: Instance, name: str) -> Problem[Any]:
    problem = assemble(source, instance, name)
    for option in source.options.unused():
        if option == "directed" and "to_root" in source.options:
            continue
        if option == "weight" and "edge_weights" in source.options:
            message = f"its edges' weights have no name; set {spelled('edge_weights')} to 'auto'"
            raise source.error(None, message)
        if option == "node_column" and "nodes" not in source.options:
            target = f"a reading without {spelled('nodes')}"
        elif option in ("nodes", "drop_unknown", "undirected"):
            target = "a saved problem" if instance.stored else f"the {problem.kind} problem"
        elif not (takers := ", ".join(takers_of(option))):
            target = "this file's format"
        elif instance.stored is not None and instance.kind == problem.kind:
            target = "a saved problem, which is complete"
        else:
            target = f"the {problem.kind} problem; it needs {spelled('problem')} {takers}"
        raise source.error(None, f"the option {spelled(option)} does not apply to {target}")
    return problem
