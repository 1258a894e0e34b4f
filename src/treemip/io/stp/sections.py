"""The outline of an STP file: its instances, their sections, and a section's keywords."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from treemip.io.text.rows import Rows, without_comments
from treemip.io.text.source import Source, quoted
from treemip.models.core.errors import InputError
from treemip.models.core.types import CostArray, IntArray
from treemip.solvers.native import _text

OWN_LINE = "#treemip "  # starts a line that treemip reads, and other programs take for a comment
# Not in a label, nor between two numbers.
_SEMICOLON_COMMENT = re.compile(r"(?m)^(?![ \t]*L[ \t])((?:[^;\n]|(?<=[0-9]);(?=[0-9]))*+);.*")
_MARK = re.compile(r"\n[^\S\n]*+(?i:section[ \t\xa0;,](.*)|(end|eof)[ \t\xa0;,]*(?=\n))")
_DATA = re.compile(
    r"(?im)^[ \t]*(?:e|aa?|t[pflgrb]?|rb|md|nw|rr|dd+|nodes|edges|arcs|terminals|rootp?|hoplimit)"
    r"[ \t]+\d"
)


@dataclass(frozen=True)
class Section:
    source: Source
    title: str
    line: int  # of the title
    text: str  # from the end of that line

    @property
    def key(self) -> str:
        return re.sub("[^a-z]", "", self.title.lower())

    def error(self, message: str) -> InputError:
        return self.source.error(self.line, message)

    def keywords(self, *allowed: str) -> "Keywords":
        text = self.text
        if ":" in text or "=" in text:  # as in Nodes = 7
            text = re.sub(r"(?m)^([ \t]*[A-Za-z]+)[ \t]*[:=]", r"\1 ", text)
        return Keywords(self, Rows.split(self.source, text, self.line), allowed)

    def tidy_block(self, keywords: tuple[str, ...], nodes: int) -> "Block | None":
        """The lines of a keyword, `nodes` nodes and perhaps numbers, read in one native pass.

        None unless they stand together, are alike, and hold nothing that needs a message.
        """
        text = self.text
        first = re.search(rf"\n[ \t]*((?i:{'|'.join(keywords)}))[ \t](.*)", text)
        if first is None or "decimal" in self.source.options:
            return None
        last = text.rfind(text[first.start() : first.end(1) + 1])
        end = found if (found := text.find("\n", last + 1)) >= 0 else len(text)
        lines, values = text[first.start() : end], len(first[2].split()) - nodes
        if not (0 <= values <= 3 and lines.isascii()):
            return None
        if (table := _text.read_table(lines, first[1], nodes, values)) is None:
            return None
        gap = "\n" * lines.count("\n") if text[end:].strip() else ""
        rest = replace(self, text=text[: first.start()] + gap + text[end:])
        return Block(first[1].upper(), *table, rest)


@dataclass(frozen=True)
class Block:
    keyword: str
    ids: IntArray  # a row for each line, from 0
    values: CostArray
    rest: Section

    def lies_in(self, nodes: range) -> bool:
        return bool(self.ids.min() >= 0 and self.ids.max() < len(nodes))


class Keywords:
    """A section's rows, each of which starts with one of the allowed keywords."""

    def __init__(self, section: Section, rows: Rows, allowed: tuple[str, ...]) -> None:
        self.section, self._rows = section, rows
        known = {keyword.lower() for keyword in allowed}
        self._places: dict[str, list[int]] = {keyword: [] for keyword in known}
        for place, (line, row) in enumerate(rows):
            if (keyword := row[0].lower()) not in known:
                raise section.source.error(
                    line,
                    f"{quoted(row[0])} is not supported in the section {section.title}, "
                    f"which takes {', '.join(allowed)}",
                )
            self._places[keyword].append(place)

    def rows(self, *keywords: str) -> Rows:
        places = (self._places.get(keyword.lower(), ()) for keyword in keywords)
        return self._rows.only(sorted(chain.from_iterable(places)))

    def count(self, *keywords: str) -> int | None:
        """The whole number after a keyword that may come once."""
        rows = self.rows(*keywords)
        if len(rows) > 1:
            raise rows.error(1, f"{' or '.join(keywords)} comes twice")
        return rows.counts(0, 1, f"{keywords[0]} and a whole number", skip=1)[0] if rows else None

    def check_count(self, keywords: tuple[str, ...], *found: int) -> None:
        """Hold the declared count, if there is one, against the acceptable ones."""
        declared = self.count(*keywords)
        if declared is not None and declared not in found:
            rows = self.rows(*keywords)
            what = rows.cells[0][0].lower()
            raise rows.error(0, f"{declared} {what} are declared, but {found[0]} are listed")


def outline(source: Source) -> Iterator[list[Section]]:
    """The sections of each instance. Only its EOF shows that no section has been cut off."""
    text = "\n" + _uncommented(source.text)
    sections: list[Section] = []
    title: str | None = None
    line, position, finished = 0, 0, False
    for offset, lines_before in _text.breaks_before_words(text):
        if not (mark := _MARK.match(text, offset)):
            continue
        body = text[position : mark.start()]
        if title is None:
            _refuse_stray_data(source, body, line)
        else:
            sections.append(Section(source, title, line, body))
        line, position = lines_before + 1, mark.end()
        title = None if mark[1] is None else mark[1].strip(" \t\xa0;,")
        if (mark[2] or "").lower() == "eof" and sections:
            yield sections
            sections, finished = [], True
    rest = text[position:]
    if not position:
        raise source.error(source.last_line, "the file has no SECTION Graph; is it cut short?")
    if sections or title is not None or not finished or re.search(r"(?im)^\s?33d", rest):
        raise source.error(source.last_line, "the file ends without EOF; is it cut short?")
    _refuse_stray_data(source, rest, line)


def _uncommented(text: str) -> str:
    if "#" in text:
        text = without_comments(text.replace("\n" + OWN_LINE, "\n"))
    if ";" in text and not re.search(
        r"(?im)^[ \t]*nodes[ \t]*;", text
    ):  # else a spreadsheet's cells
        text = _SEMICOLON_COMMENT.sub(r"\1", text)
    return text


def _refuse_stray_data(source: Source, text: str, first_line: int) -> None:
    if stray := _DATA.search(text):
        line = first_line + text.count("\n", 0, stray.start())
        raise source.error(line, "this line of data stands outside any section")
