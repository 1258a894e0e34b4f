"""PHYLIP's matrices of distances: the number of taxa, then each taxon's name and its distances.

The file does not say whether a matrix is square or triangular, nor where a name ends, so each
layout is tried.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treemip.io.distances import MAX_COMPLETE_NODES, matrix_network
from treemip.io.instance import Instance
from treemip.io.options import spelled
from treemip.io.text.file_reading import FileReading
from treemip.io.text.labels import typed_labels
from treemip.io.text.numbers import is_number, parse_numbers
from treemip.io.text.source import Source, quoted
from treemip.models.core.errors import TooLargeError
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.missing import Marks
from treemip.models.core.limits import require_at_most
from treemip.models.core.wording import counted

COUNT = re.compile(r"\s*([0-9]{1,18})[\s,;]*")
_NAME_WIDTH = 10
_MISSING = frozenset(["na", "n/a", "nan", "-nan", "inf", "infinity", "?", "-"])
_WITH_DIAGONAL = re.compile(r".{10}0\.0+")  # a name of full width, and the 0 that touches it
_PLAIN = re.compile(r"(?:\s*+[0-9]++(?:\.[0-9]++)?+(?!\S))*+\s*+")
Line = tuple[int, str]
Splitter = Callable[[str], tuple[str, str]]
Layout = Callable[[int, int], range]  # the columns that a row holds, given it and the size
_LAYOUTS: list[Layout] = [
    lambda row, size: range(size),
    lambda row, size: range(row + 1),
    lambda row, size: range(row),
    lambda row, size: range(row, size),
    lambda row, size: range(row + 1, size),
]


class _Misfit(Exception):
    """One layout does not fit. Its arguments are the taxa completed, the line, and why."""


@dataclass
class _Matrix:
    names: dict[str, int]  # with their lines
    words: list[str]
    lines: list[int]  # of the words
    layout: Layout
    end: int  # the position after it


def _is_distance(word: str) -> bool:
    return is_number(word) or word.lower() in _MISSING


def _split_at(pattern: str) -> Splitter:
    def split(line: str) -> tuple[str, str]:
        name, *rest = re.split(pattern, line.strip(), maxsplit=1)
        return name, "".join(rest)

    return split


def _fixed_width(line: str) -> tuple[str, str]:
    """A name may touch the first distance, but it holds no part of one."""
    name, rest = line[:_NAME_WIDTH], line[_NAME_WIDTH:]
    holds_cells = re.search(r"\t|  | \S*[0-9][.,][0-9]| \S+ [0-9]+ ", name.strip())
    splits_number = re.search(r"\S +[-0-9.]+$", name) and rest[:1].strip()
    return ("", "") if holds_cells or splits_number else (name, rest)


def _before_numbers(line: str) -> tuple[str, str]:
    """A name of any length, with single spaces between its words."""
    words = line.split()
    first = next((at for at in range(1, len(words)) if _is_distance(words[at])), len(words))
    name = " ".join(words[:first])
    return (name, " ".join(words[first:])) if line.lstrip().startswith(name) else ("", "")


_SPLITTERS = [_split_at(r"\s"), _split_at(r"\t|\s\s"), _fixed_width, _before_numbers]


def read_distances(source: Source) -> list[Instance]:
    source.check_encoding_of_labels()
    source.require_memory(100)
    text = source.text
    if not re.search(r"[^\s,;][ \t\xa0]++[-0-9]\S*+[ \t]*+\n", text):  # a spreadsheet's cells
        text = text.replace(";" if ";" in text else ",", "\t")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    position = next((at for at, (_, line) in enumerate(lines) if COUNT.fullmatch(line)), 0)
    instances: list[Instance] = []
    while position < len(lines) or not instances:
        matrix = _matrix(source, lines or [(1, "")], position)
        instances.append(_instance(source, matrix))
        position = matrix.end
    return instances


def _matrix(source: Source, lines: Sequence[Line], position: int) -> _Matrix:
    number, line = lines[position]
    if not (header := COUNT.fullmatch(line)) or not (size := int(header[1])):
        raise source.error(number, f"expected the number of taxa, not {quoted(line)}")
    try:
        require_at_most(size, MAX_COMPLETE_NODES, "taxa", "give the near pairs as an edge list")
    except TooLargeError as error:
        raise source.located(error, number) from None
    misfits = []
    for split, layout in product(_SPLITTERS, _LAYOUTS):
        try:
            return _rows(lines, position + 1, size, split, layout)
        except _Misfit as misfit:
            misfits.append(misfit.args)
    _, number, message = max(misfits, key=lambda misfit: misfit[0])  # the one that got furthest
    raise source.error(number, message)


def _rows(
    lines: Sequence[Line], position: int, size: int, split: Splitter, layout: Layout
) -> _Matrix:
    """Each taxon starts a line, and its distances may go on over further lines."""
    matrix = _Matrix({}, [], [], layout, position)
    for row in range(size):
        if position == len(lines):
            message = f"{size} taxa are declared, but the file ends after {row}"
            raise _Misfit(row, lines[-1][0], message)
        number, text = lines[position]
        name, text = split(text)
        if not (name := name.strip()) or _WITH_DIAGONAL.fullmatch(name):
            raise _Misfit(row, number, "a taxon's name is missing")
        if name in matrix.names:
            raise _Misfit(row, number, f"{quoted(name)} is on line {matrix.names[name]} too")
        matrix.names[name] = number
        columns, start = layout(row, size), len(matrix.words)
        while True:
            words = text.split()
            if not _PLAIN.fullmatch(text) and not all(map(_is_distance, words)):
                if lines[position][0] != number and not _is_distance(words[0]):
                    break  # the next taxon
                stranger = quoted(next(word for word in words if not _is_distance(word)))
                raise _Misfit(row, lines[position][0], f"the distance {stranger} is not a number")
            matrix.words += words
            matrix.lines += [lines[position][0]] * len(words)
            position += 1
            if len(matrix.words) - start >= len(columns) or position == len(lines):
                break
            text = lines[position][1]
        if (found := len(matrix.words) - start) != len(columns):
            message = f"{quoted(name)} has {counted(found, 'distance')}, not {len(columns)}"
            raise _Misfit(row, number, message)
        # A diagonal of zeros is all that tells a triangle from one whose names end in a number.
        has_diagonal = row in columns and layout is not _LAYOUTS[0]
        if has_diagonal and re.match("[^eE]*[1-9]", matrix.words[start + columns.index(row)]):
            raise _Misfit(row, number, f"{quoted(name)} is not at 0 from itself")
    if position < len(lines) and not COUNT.fullmatch(lines[position][1]):
        number, line = lines[position]
        raise _Misfit(size, number, f"expected the end after {size} taxa, not {quoted(line)}")
    matrix.end = position
    return matrix


def _instance(source: Source, matrix: _Matrix) -> Instance:
    names, options = list(matrix.names), source.options
    unknown = np.array([word.lower() in _MISSING for word in matrix.words], bool)
    words = ["0" if skipped else word for word, skipped in zip(matrix.words, unknown, strict=True)]
    values = parse_numbers(source, words, matrix.lines.__getitem__, lambda _: "a distance")
    # PHYLIP writes -1 for a distance that it cannot estimate.
    unknown |= Marks(FileReading(source)).among(values) if "missing" in options else values == -1
    costs, present = _square(matrix, values), ~_square(matrix, unknown)
    if (costs.diagonal() > 1e-9 * costs.max()).any() and "maximize" not in options:
        way_out = f"if the matrix holds similarities, set {spelled('maximize')}"
        source.note(f"not every taxon is at 0 from itself; {way_out}")
    np.fill_diagonal(present, True)
    if "missing" not in options and not present.all():
        pair = " and ".join(quoted(names[taxon]) for taxon in np.argwhere(~present)[0])
        source.note(
            f"a distance that is unknown or -1 gives no edge, as between {pair}; "
            f"to settle it, set {spelled('missing')} to -1 or to none"
        )
    directed = options.take("directed", False)
    network = matrix_network(costs, present, typed_labels(names), directed)
    if network.directed and not directed and "undirected" not in options:
        ways_out = f"{spelled('directed')} or {spelled('undirected')}"
        source.note(
            f"the matrix is not symmetric, so it is read as arcs; to settle it, set {ways_out}"
        )
    account = Account(source.path.name, costs="distances", directed=network.directed)
    return Instance("arborescence", network=replace(network, account=account))


def _square(matrix: _Matrix, values: NDArray[Any]) -> NDArray[Any]:
    """A value for each word, in its place. A triangle is mirrored."""
    size = len(matrix.names)
    listed, square = np.zeros((size, size), bool), np.zeros((size, size), values.dtype)
    for row in range(size):
        columns = matrix.layout(row, size)
        listed[row, columns.start : columns.stop] = True
    square[listed] = values
    return np.where(listed, square, square.T)
