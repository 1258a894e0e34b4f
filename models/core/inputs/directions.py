"""A column of an edge list that says which way each row goes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from treemip.models.core.inputs.column_names import NO, YES, simplified
from treemip.models.core.types import IntArray

# 1: from the first end to the second; -1: the other way; 0: both ways.
_WORDS = {
    **dict.fromkeys(("directed", "->", "-->", "→", "oneway", "one-way", "unidirectional"), 1),
    **dict.fromkeys(("<-", "<--", "←"), -1),
    **dict.fromkeys(("undirected", "mutual", "<->", "↔", "twoway", "two-way", "bidirectional"), 0),
}
_LETTERS = {"d": 1, "u": 0}
_UNDER_A_NAME = _LETTERS | {"arc": 1, "forward": 1, "backward": -1, "reverse": -1}
_UNDER_A_NAME |= {"edge": 0, "both": 0, "--": 0}
_ONE_WAY = dict.fromkeys(YES, 1) | dict.fromkeys(NO, 0) | {"-1": -1}
_TWO_WAY = dict.fromkeys(YES, 0) | dict.fromkeys(NO, 1)
_BY_NAME = {
    **dict.fromkeys(("type", "edgetype", "kind"), _LETTERS | {"arc": 1, "edge": 0}),
    **dict.fromkeys(("direction", "directionality", "dir"), _UNDER_A_NAME),
    **dict.fromkeys(("directed", "isdirected", "oneway"), _UNDER_A_NAME | _ONE_WAY),
    **dict.fromkeys(("undirected", "bidirectional", "bidir", "twoway", "bothways"), _TWO_WAY),
}
_NAMES_DIRECTION = re.compile(
    "oneway|twoway|direct(ed|ion)|^(flow|travel|traf(fic)?)?dir(travel)?$|reversible"
)


@dataclass(frozen=True)
class Directions:
    """`ways` has 1, -1 or 0 for each row, or is None if the column's words are not known."""

    column: int
    ways: IntArray | None
    certain: bool = False  # whether the column can mean nothing else


def find_directions(
    column: Callable[[int], Sequence[str]], header: Sequence[str] | None, candidates: Sequence[int]
) -> Directions | None:
    unread = None
    for index in candidates:
        name, cells = simplified(header[index]) if header else None, column(index)
        meanings = _WORDS | (_LETTERS if name is None else _BY_NAME.get(name, {}))
        words = {cell: cell.lower() for cell in set(cells)}
        known = {word for word in words.values() if word in meanings}
        if known and known >= set(words.values()) - {""}:
            ways = np.array([meanings.get(words[cell], 0) for cell in cells], dtype=np.int64)
            # A street's one-way sign need not bind what is laid under it.
            stated = known <= _WORDS.keys() or name in ("directed", "isdirected")
            return Directions(index, ways, stated and "" not in words)
        if known & _WORDS.keys() or (_NAMES_DIRECTION.search(name or "") and any(words)):
            unread = unread or Directions(index, None)
    return unread


def as_arcs(
    tails: IntArray, heads: IntArray, ways: IntArray
) -> tuple[IntArray, IntArray, IntArray]:
    """The tails and heads of the arcs that the rows stand for, and the row of each arc."""
    kept = np.column_stack([ways >= 0, ways <= 0])
    ends = np.column_stack([tails, heads])
    return ends[kept], ends[:, ::-1][kept], np.nonzero(kept)[0]
