"""Nodes, and values by node, in the containers of pandas and NumPy."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from treemip.models.core.errors import InputError
from treemip.models.core.inputs.reading import warn
from treemip.models.core.types import Label
from treemip.models.core.wording import counted

BOOLEANS = (bool, np.bool_)


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def as_frame(value: Any) -> Any:
    """A GeoSeries as a GeoDataFrame. Anything else stays as it is."""
    return value.to_frame("geometry") if _is_series(value) and hasattr(value, "crs") else value


def listed_nodes(given: Any, labels: Sequence[Label], role: str) -> list[Any]:
    """The labels in a list, a Series or a frame of one column; or those that a mask marks."""
    given = _one_column(given, f"{role}s")
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"the {role}s must be a list of nodes, not {given!r}")
    keyed = isinstance(given, Mapping) or _is_series(given)
    values = list(given.values() if isinstance(given, Mapping) else given)
    if values and all(isinstance(value, BOOLEANS) for value in values):
        if keyed:
            return [label for label, marked in given.items() if marked]  # type: ignore[attr-defined]
        if any(isinstance(label, BOOLEANS) for label in labels):
            return values
        if len(values) != len(labels) or isinstance(given, set | frozenset):
            raise InputError(
                f"the {role}s are {counted(len(values), 'truth value')} for "
                f"{counted(len(labels), 'node')}; give one a node, or list the nodes"
            )
        return [label for label, marked in zip(labels, values, strict=True) if marked]
    if len(values) == len(labels) > 2 and all(
        isinstance(v, Integral) and v in (0, 1) for v in values
    ):
        warn(f"the {role}s are read as nodes, not as a mask; for a mask, give True and False")
    return list(given) if isinstance(given, Mapping) else values


def series_as_dict(given: Any, what: str) -> Any:
    """A Series, or a frame of one column, as a dict by its index. Anything else stays as it is."""
    given = _one_column(given, f"{what}s")
    if not _is_series(given):
        return given
    for label in given.index[given.index.duplicated()][:1].tolist():
        raise InputError(f"the {what} of node {label!r} is given twice")
    return dict(given.items())


def _is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and not is_frame(value)


def _one_column(given: Any, what: str) -> Any:
    if not is_frame(given):
        return given
    if len(given.columns) != 1:
        names = ", ".join(map(repr, list(given.columns)[:10]))
        raise InputError(f"the {what} are a data frame; give one of its columns: {names}")
    return given[given.columns[0]]
