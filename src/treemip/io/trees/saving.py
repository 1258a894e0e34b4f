"""Choosing a tree's format, and writing it."""

from typing import TYPE_CHECKING, Any

from treemip.files import PathLike, as_path, replacing, require_writable
from treemip.io.maps.places import places_of
from treemip.io.optional_libraries import require_library
from treemip.io.stp.pace_writer import solution_text
from treemip.io.text.source import note
from treemip.io.trees.graphs import geojson_bytes, graphml_bytes, map_notes
from treemip.io.trees.layers import write_layers
from treemip.io.trees.records import records_of
from treemip.io.trees.sheets import csv_bytes, excel_bytes
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result, result_of

if TYPE_CHECKING:
    from treemip.evaluating import Evaluation

_WRITERS = {
    ".csv": csv_bytes,
    ".xlsx": excel_bytes,
    ".graphml": graphml_bytes,
    ".geojson": geojson_bytes,
}
_PACE = (".sol", ".ost")
_LAYERS = (".gpkg", ".shp")
_MAPS = (".geojson", *_LAYERS)


def write_tree(result: "Result | Evaluation", path: PathLike) -> None:
    """Save a result's tree for another program, with the ids and columns of the input.

    The columns of `to_frame` follow, and those that you have set on the result's `tree`.
    Text never runs as a formula in a spreadsheet. A failure leaves an existing file as it was.

    Args:
        result: A Result or an Evaluation that has a tree, of any problem.
        path: Its suffix chooses the format: .csv (the edges), .xlsx (edges and nodes), .graphml,
            or .sol or .ost (a PACE solution). With coordinates, also .geojson, .gpkg (edges and
            nodes) or .shp (the edges), in the input's reference system.

    Raises:
        InputError: If there is no tree, the format cannot hold it, or the file cannot be written.

    Example:
        >>> import treemip as tm
        >>> import pathlib, tempfile
        >>> result = tm.solve(tm.read("data/ferries.gml", terminals=["Holm", "Vik"]))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "tree.csv")
        ...     tm.write_tree(result, path)
        ...     print(path.read_text(), end="")
        source,target,weight,parent,child,cost,distance,feeder
        Holm,Sund,4,Holm,Sund,4,4,Sund
        Sund,Vik,3,Sund,Vik,3,7,Sund
    """
    given, result = result, result_of(result)
    if not isinstance(result, Result):
        raise InputError(f"write_tree takes a result and then a path, not {type(result).__name__}")
    suffix = require_tree_file(path, result.problem)
    if result.solution is None:
        reason = f"the status is {result.status}" if given is result else given.message
        raise InputError(f"cannot write {path}: there is no tree; {reason}")
    try:
        data, notes = None, []
        if suffix in _PACE:
            data = solution_text(result, path).encode()
        else:
            records = records_of(result)
            notes = map_notes(records) if suffix in _MAPS else []
            if suffix in _LAYERS:
                notes += write_layers(records, path)
            else:
                data = _WRITERS[suffix](records)
    except InputError as error:
        start = f"cannot write {path}: "
        raise InputError(start + str(error).removeprefix(start)) from None
    for message in notes:
        note(path, message)
    if data is not None:
        with replacing(path) as scratch:
            scratch.write_bytes(data)


def require_tree_file(path: PathLike, problem: Problem[Any]) -> str:
    """The suffix. Finds what would stop the writing, before the work that would fill the file."""
    suffix = as_path(path).suffix.lower()
    if suffix not in (*_WRITERS, *_LAYERS, *_PACE):
        suffixes = ", ".join([*_WRITERS, *_LAYERS, *_PACE])
        raise InputError(
            f"cannot write {path}: a tree's file ends in one of {suffixes}; "
            "save_result (--output) writes JSON"
        )
    require_writable(path)
    if suffix == ".xlsx":
        require_library("openpyxl", f"writing {path}")
    for library in ("pyogrio", "shapely") if suffix in _LAYERS else ():
        require_library(library, f"writing {path}")
    if suffix in _MAPS and not _lies_in_a_plane(problem):
        raise InputError(
            f"cannot write {path}: a map needs two coordinates for a node, such as x and y; "
            "write a .graphml or .csv file"
        )
    return suffix


def _lies_in_a_plane(problem: Any) -> bool:
    if isinstance(problem, GraphProblem):
        return bool(places_of(problem.network).known.any())
    return bool(problem.on_points and problem.dimension == 2)
