"""A file's table, a data frame or a graph's attributes, as the column policy sees them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from treemip.models.core.costs import numbers_in_text
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.column_names import same_name
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.types import Label
from treemip.models.core.wording import quoted

SAMPLE = 100  # rows that show what kind of values a column has


class Table(ABC):
    """Columns of one length, with or without names."""

    def __init__(self, reading: Reading, header: Sequence[str] | None, width: int, height: int):
        self.reading, self.header, self.width, self.height = reading, header, width, height

    @abstractmethod
    def cells(self, column: int, stop: int | None = None) -> Sequence[Any]:
        """A column as it is stored, up to a row. A missing value is None, or empty text."""

    def texts(self, column: int, stop: int | None = None) -> Sequence[str]:
        return ["" if cell is None else str(cell) for cell in self.cells(column, stop)]

    def values(self, column: int) -> Sequence[Any]:
        """A column as an attribute."""
        return self.cells(column)

    def holds_numbers(self, column: int) -> bool:
        return any(map(_is_number, numbers_in_text([*self.cells(column, SAMPLE)])))

    def costs(self, column: int, rows: Sequence[int], ends: Sequence[int]) -> Sequence[Any]:
        """Some cells of a column as numbers. What is none is refused here or by the network."""
        cells = self.cells(column)
        return numbers_in_text([cells[row] for row in rows])

    def labels(self, cells: list[Any]) -> Sequence[Label]:
        """The node that each of these different cells stands for."""
        return cells

    def error(self, row: int, column: int, message: str) -> InputError:
        return self.reading.error(f"row {row} of {self.reading.source}: {message}")

    def name(self, column: int) -> str:
        return self.header[column].removeprefix("#") if self.header else ""

    def title(self, column: int) -> str:
        return self.name(column) or f"column {column + 1}"

    def called(self, column: int) -> str:
        return quoted(self.name(column)) if self.name(column) else self.title(column)

    def find(self, wanted: Any, option: str) -> int:
        """The column that an option gives by its name in any letter case, or its number from 1."""
        name, header = str(wanted), list(self.header or ())
        folded = [each.casefold().removeprefix("#") for each in header]
        if name in header:
            return header.index(name)
        if name.casefold().removeprefix("#") in folded:
            return folded.index(name.casefold().removeprefix("#"))
        if name.isascii() and name.isdigit() and 1 <= float(name) <= self.width:
            return int(name) - 1
        if (alike := same_name(name, header)) is not None:
            return header.index(alike)
        raise self.unknown_column(name, option)

    def unknown_column(self, name: str, option: str) -> InputError:
        listed = ", ".join(map(self.called, range(min(self.width, 20))))
        message = f"{self.reading.spelled(option)} names no column {name!r}; there are: {listed}"
        return self.reading.error(message)


class Attributes(Table):
    """The attributes of a graph's edges. `names` are their keys, which need not be text."""

    def __init__(self, reading: Reading, data: Sequence[Mapping[Any, Any]]) -> None:
        self._data = data
        self.names = list(dict.fromkeys(name for each in data for name in each))
        super().__init__(reading, [*map(str, self.names)], len(self.names), len(data))

    def cells(self, column: int, stop: int | None = None) -> Sequence[Any]:
        name = self.names[column]
        return [each.get(name) for each in self._data[:stop]]

    def holds_numbers(self, column: int) -> bool:
        """Numbers in text count only where the edges carry nothing else, as yEd's labels."""
        cells = self.cells(column)
        if any(map(_is_number, cells)):
            return True
        others = (c for c in range(self.width) if c != column and self.names[c] != "id")
        return all(map(_is_number, numbers_in_text([*cells]))) and not any(
            text.strip() for other in others for text in self.texts(other)
        )

    def find(self, wanted: Any, option: str) -> int:
        if wanted in self.names:
            return self.names.index(wanted)
        raise self.unknown_column(wanted, option)

    def unknown_column(self, name: str, option: str) -> InputError:
        listed = ", ".join(map(self.called, range(min(self.width, 20)))) or "none"
        return self.reading.error(f"no edge has the attribute {name!r}; they have: {listed}")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
