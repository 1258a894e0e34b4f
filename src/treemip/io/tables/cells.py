"""A text table split into cells, whatever its separator, and without its title."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from io import StringIO
from itertools import islice

from treemip.io.options import spelled
from treemip.io.tables.headers import folded_names, is_header, names_columns, recurs
from treemip.io.text.numbers import is_number
from treemip.io.text.rows import MEMORY_PER_BYTE, Row, Rows
from treemip.io.text.source import Source
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.column_names import counts_up, end_columns, twin_columns

_SEPARATORS = "\t;|, "  # where two fit equally well, the rarer in text comes first
_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum):?")
_NO_NAME = re.compile(r"(?i)|[-–—]|[(\[].*[)\]]|units?:?")
_UNIT = re.compile(
    r"(?i)(in )?([kmcµ]?(m|s|g|l|v|w|wh|va|a|hz|b|ohm)|mi|ft|in|h|min|deg|°|%"
    r"|[€$£¥]|eur|usd|gbp|chf|jpy"
    r"|(kilo)?met(er|re)s|miles|feet|hours|minutes|seconds|degrees|euros?|dollars|id)[²³23]?(/\w+)?"
)
WKT = re.compile(
    r"(?i)(?:srid=([0-9]+);)?((?:multi)?(?:point|linestring|polygon) ?z?m? ?\(+-?[0-9])"
)
_SAMPLE_ROWS = 100


def split_table(source: Source) -> Rows:
    """Rows of one width, from the header or the first row of data."""
    source.require_memory(MEMORY_PER_BYTE)
    source.check_encoding_of_labels()
    separator = _separator(source)
    lines, cells = [], []
    for line, row in _split(source, source.text, separator):
        lines.append(line)
        cells.append(row)
    rows = Rows(source, lines, cells, doubt_points=separator == ";")
    rows = rows[_title_rows(source, cells) :]
    if not rows:
        message = "expected a table of two or more columns, or another of the known formats"
        raise source.error(1, f"{message}; see {spelled('format')} and {spelled('separator')}")
    rows = _rectangular(_with_corner(rows, separator), separator)
    if _has_row_of_units(rows):
        rows = rows.only([0, *range(2, len(rows))])
    if len(rows.cells[0]) < 2:
        raise rows.error(0, f"the table has one column; check {spelled('separator')}")
    last = rows.cells[-1][0]
    if _TOTAL.fullmatch(last) and not any(last in row for row in rows.cells[:-1]):
        raise rows.error(-1, "this looks like a row of totals; remove it, or give it another name")
    return rows


def _separator(source: Source) -> str:
    if source.sheet is not None:
        return "\t"
    given = source.options.take("separator")
    if given is not None:
        separator = _WORDS.get(given.lower(), str(given))
        if len(separator) != 1 or separator in '"\r\n\0':
            raise source.error(None, f"{spelled('separator')} takes one character, tab or space")
        return separator
    if declared := re.match(r'(?i)"?sep=([^\n"])', source.text):  # Excel's hint
        return declared[1]
    sample = source.text[: 2**16]
    separators = _SEPARATORS.strip(" ") if WKT.search(sample) else _SEPARATORS
    return max(separators, key=lambda separator: _fit(source, sample, separator))


def _fit(source: Source, sample: str, separator: str) -> float:
    """High if the rows have one width, their cells are numbers, and a header is known."""
    rows = []
    with suppress(InputError):
        for _, row in islice(_split(source, sample, separator), _SAMPLE_ROWS):
            rows.append(row)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0
    cells = [cell for row in rows for cell in row[:20] if cell]
    header = any(map(names_columns, rows[:20])) or _names_ends(rows[0])
    numeric = sum(map(is_number, cells)) / len(cells)
    regular = (max(widths.values()) + widths.total()) / 2 / len(rows)
    return regular + numeric / 2 + header


def _split(source: Source, text: str, separator: str) -> Iterator[tuple[int, Row]]:
    if separator == " ":
        text = text.replace("\t", " ")
    if '"' in text:  # a space after a closing quote is no damage
        text = re.sub(rf'" ++(?=[{re.escape(separator.strip(" "))}\n])', '"', text)
    reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    commented: tuple[int, Row] | None = None  # perhaps the header
    started = False
    try:
        for cells in reader:
            row = tuple(map(str.strip, cells))
            if separator == " " and row and not row[-1]:
                row = row[:-1]
            if any(row) and not (row[0].startswith("#") and _is_comment(row, separator)):
                if commented and _heads(commented[1], row):
                    yield commented
                commented, started = None, True
                yield line, row
            elif not started and any(row[1:]):
                words = row[1:] if row[0] == "#" else (row[0][1:].lstrip(), *row[1:])
                commented = line, ("#" + words[0], *words[1:])
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"a quoted cell is damaged or cut short ({error})") from None


def _is_comment(row: Row, separator: str) -> bool:
    return not any(row[1:]) or (separator == " " and row[0] == "#") or row[0].startswith("# ")


def _heads(comment: Row, below: Row) -> bool:
    """Whether a comment such as `# from to cost` is the header of the row below it."""
    if len(comment) != len(below) or any(map(is_number, comment)) or _names_ends(below):
        return False
    return _names_ends(comment)


def _names_ends(row: Row) -> bool:
    twins = twin_columns(row[:1000]).values()
    return bool(end_columns(row[:1000])) or any(len(stem) > 1 for stem in twins)


def _has_row_of_units(rows: Rows) -> bool:
    """Whether the second row has units above numbers, and nothing that could be a name."""
    if len(rows) < 3 or any(map(is_number, rows.cells[0] + rows.cells[1])):
        return False
    sample, found = rows[2:_SAMPLE_ROWS], False
    for column, cell in enumerate(rows.cells[1]):
        above_numbers = any(map(is_number, sample.column(column)))
        found |= above_numbers and bool(cell)
        if not (_NO_NAME.fullmatch(cell) or (above_numbers and _UNIT.fullmatch(cell))):
            return False
    return found


def _title_rows(source: Source, cells: list[Row]) -> int:
    """How many rows stand above the table."""
    given = [source.options.peek("weight"), *(source.options.peek("columns") or ())]
    named = {
        name.casefold().removeprefix("#")
        for name in given
        if isinstance(name, str) and not is_number(name)
    }
    start = cells[:30]
    width = Counter(map(len, cells[:_SAMPLE_ROWS][::-1])).most_common(1)[0][0] if cells else 0
    for index, row in enumerate(start):
        named_here = named and named <= {*folded_names(row)}
        last = len(row) == width or not any(map(names_columns, start[index + 1 :]))
        if last and (named_here or is_header(cells, index)):
            return index
        if len(row) == width > 2 and is_number(row[-1]) and all(row):
            break  # data has begun
    for index, row in enumerate(start):
        filled = [cell for cell in row if cell]
        numeric = is_number(filled[0]) or (len(row) <= width and is_number(filled[-1]))
        in_table = len(filled) > 1 and len(row) == width
        if in_table or numeric or recurs(cells, index):
            return index
    return len(cells)


def _with_corner(rows: Rows, separator: str) -> Rows:
    """R's write.table puts no cell of the header above the rows' names."""
    header, *body = rows.cells
    if not body or any(len(row) != len(header) + 1 or not row[-1] for row in body):
        return rows
    names = [row[0] for row in body]
    if len(set(names)) < len(names) or any(map(is_number, header)):
        return rows
    in_quotes = rows.source.text.count('\n"') >= len(body)
    if not in_quotes and names != [*header]:
        if separator == "," or not (counts_up(names) or not any(map(is_number, names))):
            return rows  # a decimal comma makes a cell too many, too
        rows.source.note(
            "the header is one cell short, so the first column is taken for the rows' names, as R "
            "writes them; if that is wrong, name each column"
        )
    return replace(rows, cells=[("", *header), *body])


def _rectangular(rows: Rows, separator: str) -> Rows:
    """Drop the empty columns that spreadsheets leave at either side, and refuse ragged rows."""
    cells = rows.cells
    width = max(column for column, cell in enumerate(cells[0]) if cell) + 1
    if any(len(row) != width for row in cells):
        if all(len(row) == len(cells[0]) for row in cells):
            width = max(c for c in range(len(cells[0])) if any(row[c] for row in cells)) + 1
        for index, row in enumerate(cells):
            if len(row) < width or any(row[width:]):
                cause = "; quote a cell that holds a comma" if separator == "," else ""
                message = f"expected {width} cells as in line {rows.lines[0]}, not {len(row)}"
                raise rows.error(index, message + (cause if len(row) > width else ""))
        cells = [row[:width] for row in cells]
    margin = next(column for column in range(width) if any(row[column] for row in cells))
    if margin and len(cells) > 1:
        cells = [row[margin:] for row in cells]
    return replace(rows, cells=cells, margin=margin if len(cells) > 1 else 0)
