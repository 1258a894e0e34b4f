"""Lines of a file, split into cells, which remember where they came from."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from treemip.io.text.numbers import is_count, parse_numbers
from treemip.io.text.source import Source, quoted
from treemip.models.core.errors import InputError
from treemip.models.core.types import CostArray, IntArray

MEMORY_PER_BYTE = 50  # of text that is split into cells
Row = tuple[str, ...]  # unlike lists, the garbage collector soon stops visiting these


@dataclass(frozen=True)
class Rows:
    source: Source
    lines: list[int]
    cells: list[Row]
    doubt_points: bool = False
    margin: int = 0  # the columns that were cut off at the left

    @classmethod
    def split(cls, source: Source, text: str, first_line: int = 1) -> "Rows":
        """Words between spaces, tabs or semicolons, with comments and blank lines left out.

        Commas separate words too, unless the text has other separators between its numbers.
        """
        if len(text) > 2**20:
            source.require_memory(MEMORY_PER_BYTE)
        text = without_comments(text).replace(";", " ")
        if "," in text and not re.search(r"(?m)[0-9] *[ \t][-+.,0-9]|^[ \t]*\w+[ \t]+\d+,\d", text):
            text = text.replace(",", " ")
        elif "," in text:
            text = re.sub(r",(?![0-9])|(?<=[A-Za-z]),", " ", text)
        split = [tuple(line.split()) for line in text.split("\n")]
        lines = [number for number, row in enumerate(split, first_line) if row]
        return cls(source, lines, [row for row in split if row])

    def __len__(self) -> int:
        return len(self.cells)

    def __iter__(self) -> Iterator[tuple[int, Row]]:
        return zip(self.lines, self.cells, strict=True)

    def __getitem__(self, part: slice) -> "Rows":
        return replace(self, lines=self.lines[part], cells=self.cells[part])

    def where(self, wanted: Callable[[Row], bool]) -> "Rows":
        return self.only([index for index, row in enumerate(self.cells) if wanted(row)])

    def only(self, rows: Sequence[int]) -> "Rows":
        lines, cells = [self.lines[row] for row in rows], [self.cells[row] for row in rows]
        return Rows(self.source, lines, cells, self.doubt_points, self.margin)

    def error(self, row: int, message: str) -> InputError:
        """An error at a row, or at the end of the file if there is no such row."""
        line = self.lines[row] if -len(self) <= row < len(self) else self.source.last_line
        return self.source.error(line, message)

    def unexpected(self, row: int, expected: str) -> InputError:
        if row >= len(self):
            return self.error(row, f"expected {expected}, but the file ends; is it cut short?")
        return self.error(row, f"expected {expected}, not {quoted(' '.join(self.cells[row]))}")

    def require_width(self, width: int, expected: str) -> None:
        for index, row in enumerate(self.cells):
            if len(row) != width:
                raise self.unexpected(index, expected)

    def block(self, start: int, count: int, width: int, what: str) -> "Rows":
        """The `count` rows of `width` numbers that a header has declared."""
        rows = self[start : start + count]
        rows.require_width(width, f"{width} numbers for each of the {count} {what} declared")
        if len(rows) < count:
            message = f"{count} {what} are declared, but the file ends after {len(rows)}"
            raise self.error(len(self), message)
        return rows

    def counts(self, row: int, width: int, expected: str, skip: int = 0) -> list[int]:
        """A row of `width` whole numbers, after `skip` words."""
        words = self.cells[row][skip:] if row < len(self) else ()
        if len(words) != width or not all(is_count(word) and len(word) < 100 for word in words):
            raise self.unexpected(row, expected)
        return [int(word) for word in words]

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.cells]

    def numbers(self, columns: Sequence[int], what: str | Callable[[int], str]) -> CostArray:
        """The columns as a matrix. `what` names a cell in errors; if a function, by its row."""
        width = len(columns)
        words = [row[column] for row in self.cells for column in columns]
        return parse_numbers(
            self.source,
            words,
            lambda index: self.lines[index // width],
            lambda index: what if isinstance(what, str) else what(index // width),
            doubt_points=self.doubt_points,
        ).reshape(len(self), width)

    def edge_costs(self, tail: int, head: int, columns: Sequence[int]) -> CostArray:
        def what(row: int) -> str:
            return f"the cost of the edge ({self.cells[row][tail]}, {self.cells[row][head]})"

        return self.numbers(columns, what)

    def node_ids(self, columns: Sequence[int], nodes: range) -> IntArray:
        """The columns' node numbers, as positions in `nodes`."""
        words = [row[column] for row in self.cells for column in columns]
        ids = np.array(
            [int(word) if len(word) < 19 and word.isdecimal() else -1 for word in words], np.int64
        )
        for index in np.flatnonzero((ids < nodes.start) | (ids >= nodes.stop)).tolist():
            raise self.error(
                index // len(columns),
                f"unknown node {quoted(words[index])}; "
                f"the nodes are numbered from {nodes.start} to {nodes.stop - 1}",
            )
        return (ids - nodes.start).reshape(len(self), len(columns))

    def distinct_node_ids(self, column: int, nodes: range) -> IntArray:
        ids = self.node_ids([column], nodes)[:, 0]
        first = np.unique(ids, return_index=True)[1]
        for row in np.setdiff1d(np.arange(len(ids)), first).tolist():
            raise self.error(row, f"node {self.cells[row][column]} is listed twice")
        return ids

    def one_per_row(self, skip: int = 0) -> "Rows":
        """Each word as a row of its own, for lists that run freely over lines."""
        lines = [line for line, row in self for _ in row[skip:]]
        return Rows(self.source, lines, [(word,) for row in self.cells for word in row[skip:]])


def without_comments(text: str) -> str:
    return re.sub(r"#.*", "", text) if "#" in text else text
