"""Streets, which are cut where they meet others or where a customer joins them."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from numbers import Real
from typing import Any

import numpy as np

from treemip.io.maps.places import COURSE, Place, as_wkt
from treemip.io.maps.systems import Ruler
from treemip.io.options import Options
from treemip.models.core.costs import numbers_in_text
from treemip.models.core.inputs.column_names import resembles_cost
from treemip.models.core.types import Label


@dataclass(slots=True)
class Street:
    """The streets of one `owner` share its amounts, such as its cost, by their lengths."""

    course: list[Place]
    data: Mapping[Any, Any]
    owner: int
    line: int | None = None
    is_arc: bool = False
    ends: tuple[Label, Label] | None = None  # None where the nodes go by their places


def cut(
    streets: list[Street], junctions: Container[Place], named: Mapping[Place, Label]
) -> list[Street]:
    """The pieces between the junctions on each street. A node's label is its name, or its place."""
    pieces = []
    for street in streets:
        course = [place for place, _ in groupby(street.course)]
        last = len(course) - 1
        cuts = [at for at, place in enumerate(course) if at in (0, last) or place in junctions]
        labels = [named.get(course[at], course[at]) for at in cuts]
        if street.ends is not None:
            cuts, labels = cuts if last else [0, 0], [street.ends[0], *labels[1:-1], street.ends[1]]
        for (start, end), ends in zip(pairwise(cuts), pairwise(labels), strict=True):
            pieces.append(replace(street, course=course[start : end + 1], ends=ends))
    return pieces


def summed_attributes(options: Options, weight: Any, names: Any) -> list[Any]:
    """Those that add up along a path."""
    limits = [options.peek(option) for option in ("budget", "max_distance")]
    named = {name for limit in limits if isinstance(limit, Mapping) for name in limit}
    named |= {weight, options.peek("resistance"), "resistance"}
    return [name for name in names if name in named or _names_total(str(name))]


def _names_total(name: str) -> bool:
    return resembles_cost(name) and not any(word in name.lower() for word in ("per", "unit", "/"))


def share_amounts(pieces: list[Street], ruler: Ruler, summed: list[Any]) -> list[float]:
    """Give each piece attributes of its own, with its part of the amounts. Returns the lengths."""
    lengths = ruler.along([piece.course for piece in pieces])
    owners = np.array([piece.owner for piece in pieces], np.int64)
    own = np.maximum(lengths, np.finfo(float).tiny)
    for piece, share in zip(pieces, (own / np.bincount(owners, own)[owners]).tolist(), strict=True):
        piece.data = data = {**piece.data, COURSE: as_wkt(piece.course)}
        for name in summed if share < 1 else ():
            (amount,) = numbers_in_text([data.get(name)])
            if isinstance(amount, Real):
                data[name] = amount * share
    return list(lengths.tolist())
