"""A digraph from a matrix of costs."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from treemip.models.core.errors import InputError
from treemip.models.core.inputs.containers import is_frame
from treemip.models.core.inputs.graphs import doubt_triangle, stored_entries, with_matrix_account
from treemip.models.core.inputs.missing import Marks, doubt_costs, doubt_zeros
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.network import Network


def network_of_matrix(matrix: Any, reading: Reading, *, no_arc_below: bool = False) -> Network:
    """Entry [i][j] is the cost of the arc from i to j. The diagonal is ignored.

    None, inf and masked entries mean no arc, and so does -inf with `no_arc_below`. In a scipy
    sparse matrix only stored entries are arcs. A pandas DataFrame keeps its labels.
    """
    labels = None
    if is_frame(matrix):
        matrix, labels = _frame_entries(matrix), list(matrix.index)
    if hasattr(matrix, "tocoo"):
        size = _square_size(matrix.shape)
        tails, heads, costs = stored_entries(matrix)
        is_arc = tails != heads
    else:
        entries = matrix if isinstance(matrix, np.ndarray) else _list_entries(matrix)
        size = _square_size(entries.shape)
        tails, heads = np.divmod(np.arange(size * size), size or 1)
        costs = np.asarray(entries).ravel()
        is_arc = (tails != heads) & ~np.asarray(getattr(entries, "mask", False)).ravel()
    if costs.dtype.kind in "fO":
        for no_arc in (None, math.inf, -math.inf) if no_arc_below else (None, math.inf):
            if no_arc is not None or costs.dtype.kind == "O":
                is_arc &= costs != no_arc
    if marks := Marks(reading):
        is_arc &= ~marks.among(costs)
    network = Network.from_arrays(
        tails[is_arc], heads[is_arc], costs[is_arc], directed=True, node_count=size, labels=labels
    )
    if network.edge_count == size * (size - 1) and not hasattr(matrix, "tocoo"):
        doubt_zeros(network.costs, reading, "inf")
    doubt_costs(network.costs, reading)
    doubt_triangle(network.tails, network.heads, reading)
    return with_matrix_account(network, reading)


def _square_size(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix of costs must be square, but its shape is {shape}")
    return shape[0]


def _frame_entries(frame: Any) -> Any:
    rows, columns = list(frame.index), list(frame.columns)
    if len(rows) != len(columns) or not len(rows) == len(set(rows) & set(columns)):
        raise InputError("the data frame needs the same labels, once each, on rows and columns")
    return _list_entries(frame.loc[:, rows].to_numpy(dtype=object))


def _list_entries(matrix: Any) -> Any:
    """The entries as Python objects, so that an inf among integers does not make them floats."""
    if not _is_list(matrix):
        raise InputError(
            f"expected a networkx graph or a square matrix, not {type(matrix).__name__}"
        )
    rows = list(matrix)
    for i, row in enumerate(rows):
        if not _is_list(row) or not hasattr(row, "__len__") or len(row) != len(rows):
            raise InputError(f"the matrix has {len(rows)} rows, so row {i} needs as many entries")
    entries = (None if _is_missing(entry) else entry for row in rows for entry in row)
    return np.fromiter(entries, dtype=object).reshape(len(rows), len(rows))


def _is_missing(entry: Any) -> bool:
    return entry is np.ma.masked or type(entry).__name__ == "NAType"


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set)
