"""A table of text, as the column policy reads it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from treemip.io.text.file_reading import FileReading
from treemip.io.text.labels import numbered_labels
from treemip.io.text.numbers import is_number
from treemip.io.text.rows import Rows
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.table import SAMPLE, Table
from treemip.models.core.types import Label


class TextTable(Table):
    def __init__(
        self, body: Rows, header: Sequence[str] | None, first_line: int | None = None
    ) -> None:
        width = len(header or body.cells[0])
        super().__init__(FileReading(body.source, first_line), header, width, len(body))
        self.body = body

    @classmethod
    def of(cls, rows: Rows, has_header: bool, what: str) -> "TextTable":
        if has_header and len(rows) == 1:
            raise rows.error(1, f"the table has a header and no {what}")
        return cls(rows[has_header:], rows.cells[0] if has_header else None, rows.lines[0])

    def only(self, rows: Sequence[int]) -> "TextTable":
        return TextTable(self.body.only(rows), self.header)

    def cells(self, column: int, stop: int | None = None) -> list[str]:
        return [row[column] for row in self.body.cells[:stop]]

    texts = cells

    def values(self, column: int) -> list[Any]:
        """Numbers, unless the column holds text or codes such as 007."""
        texts = self.cells(column)
        if not any(re.match(r"0[0-9]|\+", text) for text in texts):
            with suppress(InputError):
                return list(self.body.numbers([column], "an attribute")[:, 0].tolist())
        return texts

    def holds_numbers(self, column: int) -> bool:
        return any(map(is_number, self.cells(column, SAMPLE)))

    def costs(self, column: int, rows: Sequence[int], ends: Sequence[int]) -> Any:
        body = self.body if len(rows) == self.height else self.body.only(rows)
        return body.edge_costs(ends[0], ends[1], [column])[:, 0]

    def labels(self, cells: list[Any]) -> Sequence[Label]:
        return numbered_labels(cells)

    def error(self, row: int, column: int, message: str) -> InputError:
        place = self.called(column)
        if self.body.source.sheet is not None:
            from openpyxl.utils import get_column_letter

            place = f"cell {get_column_letter(self.body.margin + column + 1)}{self.body.lines[row]}"
        return self.body.error(row, f"in {place}, {message}")
