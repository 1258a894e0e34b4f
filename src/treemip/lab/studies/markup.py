"""Tables for a terminal, or as HTML, Markdown, LaTeX or CSV. In each, a name stays text."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from itertools import groupby
from typing import Any, Self

from treemip.printable import inert, printable

_COLOURS = {"violated": "red", "invalid": "red", "failed": "red", "strict": "green"}
_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: "{" + mark + "}" for mark in "[]*"},  # they would be options of the \\ before them
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": "$<$",
    ">": "$>$",
}


@dataclass(frozen=True)
class Table:
    """`sides` has an "l" or an "r" for each column. If it `wraps`, its last column is prose.

    `groups` may name, for each column, the wider head above it. Only LaTeX has a line for those.
    """

    title: str
    heads: list[str]
    sides: str
    lines: list[list[str]]
    wraps: bool = False
    groups: list[str] = field(default_factory=list)

    def without_empty_columns(self) -> Self:
        kept = [i for i in range(len(self.heads)) if any(line[i] for line in self.lines)]
        heads, *lines = ([line[i] for i in kept] for line in [self.heads, *self.lines])
        sides, groups = (
            "".join(self.sides[i] for i in kept),
            [self.groups[i] for i in kept if self.groups],
        )
        return replace(self, heads=heads, sides=sides, lines=lines, groups=groups)

    def cut(self, most: int | None, way_to_all: str) -> Self:
        if most is None or len(self.lines) <= most:
            return self
        title = f"{self.title} (the first {most} of {len(self.lines):,} lines; {way_to_all})"
        return replace(self, title=title, lines=self.lines[:most])

    def escaped(self, protect: Callable[[str], str]) -> list[list[str]]:
        """The heads, each after its group's name, then the lines."""
        heads = [
            f"{group} {head}".lstrip() for group, head in zip(self.groups, self.heads, strict=False)
        ]
        lines = [heads or self.heads, *self.lines]
        return [[protect(printable(cell)) for cell in line] for line in lines]


def text(tables: Sequence[Table], *, colour: bool = False) -> str:
    from rich import box, console, table
    from rich.text import Text

    shown = []
    for each in tables:
        heads, *lines = each.escaped(str)
        drawn = table.Table(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        for head, side in zip(heads, each.sides, strict=True):
            width = 70 if each.wraps and head == heads[-1] else None
            justify: Any = "left" if side == "l" else "right"
            drawn.add_column(Text(head), justify=justify, max_width=width, overflow="fold")
        cells = [[Text(cell, style=_COLOURS.get(cell, "")) for cell in line] for line in lines]
        if not each.wraps:  # rich draws one tall row several times as fast as many short ones
            cells = [[Text("\n").join(column) for column in zip(*cells, strict=True)]]
        for row in cells:
            drawn.add_row(*row)
        # So wide that no figure is ever cut short.
        page = console.Console(
            file=io.StringIO(), width=10_000, force_terminal=colour, force_jupyter=False
        )
        with page.capture() as captured:
            page.print(Text(each.title, style="bold"), drawn)
        shown.append("\n".join(line.rstrip() for line in captured.get().splitlines()))
    return "\n\n".join(shown).replace("─", "-")


def html(tables: Sequence[Table]) -> str:
    def line(tag: str, cells: list[str], sides: str) -> str:
        styles = [
            f"text-align:{'left' if side == 'l' else 'right'}"
            + (f";color:{_COLOURS[cell]}" if cell in _COLOURS else "")
            for cell, side in zip(cells, sides, strict=True)
        ]
        parts = (
            f'<{tag} style="{s}">{cell}</{tag}>' for s, cell in zip(styles, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>\n"

    shown = []
    for table in tables:
        heads, *lines = table.escaped(
            lambda c: escape(c).encode("ascii", "xmlcharrefreplace").decode()
        )
        body = "".join(line("td", cells, table.sides) for cells in lines)
        shown.append(
            f'<table class="tex2jax_ignore mathjax_ignore">\n<caption style="caption-side:top;'
            f'text-align:left;font-weight:bold">{escape(table.title)}</caption>\n'
            f"<thead>{line('th', heads, table.sides)}</thead>\n<tbody>\n{body}</tbody>\n</table>\n"
        )
    return "".join(shown)


def markdown(tables: Sequence[Table]) -> str:
    shown = []
    for table in tables:
        heads, *lines = table.escaped(lambda cell: re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", cell))
        rule = [":--" if side == "l" else "--:" for side in table.sides]
        body = "".join(f"| {' | '.join(line)} |\n" for line in [heads, rule, *lines])
        shown.append(f"**{table.title}**\n\n{body}")
    return "\n".join(shown)


def latex(tables: Sequence[Table], *, booktabs: bool = False) -> str:
    top, middle, bottom = (
        (r"\toprule", r"\midrule", r"\bottomrule") if booktabs else [r"\hline"] * 3
    )

    def protect(cell: str) -> str:
        return "".join(_LATEX.get(mark, mark) for mark in cell).replace("$>$=", r"$\geq$")

    shown = []
    for table in tables:
        cells = replace(table, groups=[]).escaped(protect)
        heads, *lines = (" & ".join(line) + r" \\" for line in cells)
        if table.groups:
            heads = _group_heads([protect(printable(name)) for name in table.groups]) + heads
        sides = table.sides[:-1] + "p{8cm}" if table.wraps else table.sides
        opening = [f"% {table.title}", rf"\begin{{tabular}}{{{sides}}}", top, heads]
        shown.append("\n".join([*opening, middle, *lines, bottom, r"\end{tabular}", ""]))
    return "\n".join(shown)


def _group_heads(groups: list[str]) -> str:
    """A line of heads that span their columns, with booktabs' short rules below."""
    cells, rules, last = [], "", 0
    for name, members in groupby(groups):
        width = len(list(members))
        cells += [rf"\multicolumn{{{width}}}{{c}}{{{name}}}"] if name else [""] * width
        rules += rf"\cmidrule(lr){{{last + 1}-{last + width}}}" if name else ""
        last += width
    return " & ".join(cells) + rf" \\ {rules}" + "\n"


def csv_text(records: Sequence[Mapping[str, Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def protect(value: Any) -> Any:
        return printable(inert(value)) if isinstance(value, str) else value

    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(records[0] if records else ())
    writer.writerows(map(protect, record.values()) for record in records)
    return out.getvalue()
