"""A study as a paper prints it: instances in rows, and methods in columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from treemip.files import PathLike, write_text
from treemip.lab.numerals import number, percent
from treemip.lab.studies import markup
from treemip.lab.studies.rows import Row
from treemip.lab.studies.tables import remark
from treemip.models.core.errors import InputError

_ROUNDED: dict[str, Callable[[Any, int | None], str]] = {
    "bound": number,
    "gap": percent,
    "seconds": lambda seconds, digits: number(seconds, 2 if digits is None else digits),
}
CELLS = (*_ROUNDED, "rows", "columns", "nonzeros", "rounds")
_MOST_DIGITS = 15
_WRITERS = {".md": "markdown", ".tex": "latex", ".html": "html"}


@dataclass(frozen=True, repr=False)
class WideTable:
    """What `Study.wide` returns. It prints as text, and shows as a table in a notebook."""

    _table: markup.Table

    def to_latex(self, path: PathLike | None = None) -> str:
        """A `tabular` that needs the package booktabs. Each `to_` method writes to a given path."""
        return written(markup.latex([self._table], booktabs=True), path)

    def to_markdown(self, path: PathLike | None = None) -> str:
        """The table in Markdown."""
        return written(markup.markdown([self._table]), path)

    def to_html(self, path: PathLike | None = None) -> str:
        """The table in HTML."""
        return written(markup.html([self._table]), path)

    def save(self, path: PathLike) -> None:
        """Write the form that the suffix names: .md, .tex or .html."""
        getattr(self, f"to_{wide_writer_for(path)}")(path)

    def __repr__(self) -> str:
        return markup.text([self._table])

    def _repr_html_(self) -> str:
        return self.to_html()


def wide_table(rows: list[Row], cells: Any, digits: Any) -> WideTable:
    decimals = checked_cells(cells, digits)
    methods = list(dict.fromkeys(row.method for row in rows))
    by_instance: dict[str, dict[str, Row]] = {}
    for row in rows:
        by_instance.setdefault(row.instance, {})[row.method] = row

    def figures(row: Row) -> list[str]:
        """The first one carries the remark on a run that did not end as it should."""
        first, *rest = (_ROUNDED.get(q, number)(getattr(row, q), d) for q, d in decimals.items())
        note = remark(row)
        first = f"{first} ({note})" if first and note else first or note
        return [figure or "-" for figure in (first, *rest)]

    lines, missing = [], "-" if any(row.optimum is not None for row in rows) else ""
    for name, own in by_instance.items():
        optimum = next(iter(own.values())).optimum
        shown = number(optimum, None if isinstance(optimum, int) else decimals.get("bound"))
        lines.append([name, shown or missing, *(x for m in methods for x in figures(own[m]))])
    several = len(decimals) > 1
    heads = ["instance", "optimum", *([*decimals] * len(methods) if several else methods)]
    groups = ["", "", *(method for method in methods for _ in decimals)] if several else []
    title, sides = f"{', '.join(decimals).capitalize()} by method", "l".ljust(len(heads), "r")
    return WideTable(
        markup.Table(title, heads, sides, lines, groups=groups).without_empty_columns()
    )


def checked_cells(cells: Any, digits: Any) -> dict[str, int | None]:
    """Each quantity to show, with its decimals if they are given."""
    names = list(cells) if isinstance(cells, list | tuple) else [cells]
    if not names or not all(name in CELLS for name in names):
        raise InputError(f"a wide table's cells hold some of {', '.join(CELLS)}, not {cells!r}")
    rounded = [name for name in names if name in _ROUNDED]
    if digits is None:
        return dict.fromkeys(names)
    given = digits if isinstance(digits, Mapping) else dict.fromkeys(rounded or names, digits)
    for name, count in given.items():
        if name not in rounded:
            raise InputError(f"digits are for the table's bounds, gaps or seconds, not {name!r}")
        if not (isinstance(count, Integral) and 0 <= int(count) <= _MOST_DIGITS):
            raise InputError(
                f"digits must be a whole number from 0 to {_MOST_DIGITS}, not {count!r}"
            )
    return {name: int(given[name]) if name in given else None for name in names}


def wide_writer_for(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in _WRITERS:
        raise InputError(f"cannot write a wide table to {path}; end it in {' or '.join(_WRITERS)}")
    return _WRITERS[suffix]


def written(text: str, path: PathLike | None) -> str:
    if path is not None:
        write_text(path, text)
    return text
