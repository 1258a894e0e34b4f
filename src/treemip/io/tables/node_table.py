"""A table of nodes beside the graph: prizes, costs, terminals, roots, limits and coordinates."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from treemip.files import as_path
from treemip.io.options import BY_NODE, Options, spelled
from treemip.io.tables.node_columns import NodeColumns
from treemip.io.tables.point_table import filled_rows
from treemip.io.tables.text_table import TextTable
from treemip.io.text.labels import LabelMatcher
from treemip.io.text.source import Source, load, quoted
from treemip.io.unknown_nodes import report_strangers
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.column_names import NO, YES, axis_of, degree_columns
from treemip.models.core.inputs.containers import is_frame
from treemip.models.core.inputs.point_columns import ANGLES, angles_in
from treemip.models.core.network import Network
from treemip.models.core.types import Label

_NO = {*NO, "", "-"}


def side_file(given: Any, options: Options) -> Source:
    """A file that an option names, or a data frame as one."""
    if isinstance(given, Source):
        return given
    if is_frame(given):
        return frame_as_file(given, "the data frame", Options({}, options.notes))
    shared = {name: options.take(name) for name in ("encoding", "decimal")}
    return load(as_path(given), Options(shared, options.notes))


def frame_as_file(frame: Any, name: str, options: Options) -> Source:
    if not hasattr(frame, "index"):  # Polars
        return written_table(Path(name), frame.write_csv(), options)
    indexed = frame.index.name is not None or list(frame.index) != list(range(len(frame)))
    return written_table(Path(name), frame.to_csv(index=indexed, lineterminator="\n"), options)


def written_table(path: Path, text: str, options: Options) -> Source:
    """Text between commas that a program has written, so that nothing about its form is a guess."""
    for option, mark in (("separator", ","), ("decimal", ".")):
        if option in options:
            raise InputError(f"the option {spelled(option)} does not apply to {path}")
        options.replace(option, mark)
        options.take(option)
    return Source(path, text, options, False, False)


def marked_rows(cells: Sequence[str], option: str) -> list[int] | None:
    """The rows that say terminal or root, or else yes. None if the cells say neither yes nor no."""
    role, words = option.removesuffix("s"), [cell.strip().lower() for cell in cells]
    if role not in words and not {*words} <= {*YES, *_NO}:
        return None
    wanted = (role,) if role in words else YES
    return [row for row, word in enumerate(words) if word in wanted]


class NodeTable:
    """`columns` has the column that fills each keyword; `labels`, each row's node or None."""

    def __init__(self, source: Source, matcher: LabelMatcher, options: Options) -> None:
        self.source, self._options = source, options
        layout = NodeColumns(source, matcher, options)
        self._header, self._titles, self._body = layout.header, layout.titles, layout.body
        self._table = TextTable(self._body, self._header)
        self._name_column, self.columns = layout.names, layout.fills
        self.labels = [matcher.find(name) for name in self._body.column(layout.names)]
        self._refuse_repeats()
        self._used: dict[str, int] = {}

    def names(self, option: str) -> list[str]:
        """The names that the table marks as terminals or roots; with no marks, all of them."""
        if option not in self.columns:
            return self._body.column(self._name_column)
        return [self._name(row) for row in self._marks(self.columns[option], option)]

    def attached(self, network: Network) -> Network:
        """The graph with the table's other columns as attributes of its nodes."""
        data = [dict(each) for each in network.node_data or [{}] * network.node_count]
        nodes = [None if label is None else network.node_id(label) for label in self.labels]
        degrees = dict(zip(degree_columns(self._header) or (), ANGLES, strict=False))
        for column, name in enumerate(self._header):
            if column == self._name_column or not name:
                continue
            filled = filled_rows(self._table, column)
            axis = None if (axis := axis_of(name)) == "z" else axis
            table = self._table.only(filled)
            values: Sequence[Any] = table.values(column)
            if axis:
                values = table.body.numbers([column], f"the coordinate {name}")[:, 0].tolist()
            elif column in degrees and isinstance(next(iter(values), 0), str):
                values = angles_in(table, column, degrees[column])
            for row, value in zip(filled, values, strict=True):
                if (node := nodes[row]) is not None:
                    data[node][name] = value
                    if axis and axis not in self._titles:
                        data[node][axis] = value
        stated = {"crs": self.source.crs} if self.source.crs else {}
        return replace(network, node_data=data, graph_data={**network.graph_data, **stated})

    def keywords(self, accepted: Collection[str], kind: str, spanning: bool) -> dict[str, Any]:
        """The values that the table gives a problem. Names that are not nodes are reported."""
        if (
            "node_weights" in accepted
            and "weight" in self._titles
            and "node_weights" not in self._options
        ):
            self.columns.setdefault("node_weights", self._titles.index("weight"))
        keywords: dict[str, Any] = {}
        telling: set[int] = set()  # the rows that the answer depends on
        for option, column in self.columns.items():
            values = self._numbers(column) if option in BY_NODE else self._marks(column, option)
            known = {
                self.labels[row]: x for row, x in values.items() if self.labels[row] is not None
            }
            key = "root" if option == "roots" and len(values) <= 1 else option
            if key not in accepted:
                self._pass_over(option, column, kind)
                continue
            self._options.take(option)
            self._used[key] = column
            telling |= {row for row, value in values.items() if value or option == "max_degree"}
            if option == "roots" and len(known) < len(values):
                row = next(row for row in values if self.labels[row] is None)
                raise self._body.error(
                    row, f"the root {quoted(self._name(row))} is not a node of the graph"
                )
            if option in BY_NODE:
                keywords[key] = known
            elif known or option != "roots":
                keywords[key] = next(iter(known)) if key == "root" else list(known)
        strangers = [row for row, label in enumerate(self.labels) if label is None]
        harmless = not spanning and telling.isdisjoint(strangers)
        names = [self._name(row) for row in strangers]
        report_strangers(
            self.source, self._options, names, len(self.labels), "name", harmless=harmless
        )
        return keywords

    def roles(self) -> dict[str, str]:
        used = {key.replace("_", " "): self._header[c] for key, c in self._used.items()}
        return {
            "nodes": f"{self._table.title(self._name_column)} of {self.source.path.name}",
            **used,
        }

    def _name(self, row: int) -> str:
        return self._body.cells[row][self._name_column]

    def _refuse_repeats(self) -> None:
        first: dict[Label, int] = {}
        for row, label in enumerate(self.labels):
            earlier = first.setdefault(label, row)
            if label is not None and self._body.cells[earlier] != self._body.cells[row]:
                line = self._body.lines[earlier]
                raise self._body.error(row, f"the node {label!r} has other values in line {line}")

    def _pass_over(self, option: str, column: int, kind: str) -> None:
        """A column that the problem has no use for. A limit is never dropped."""
        called = quoted(self._header[column])
        message = f"the {kind} problem has no {option}, which the column {called} gives"
        if option in ("max_degree", "roots") and option not in self._options:
            raise self.source.error(
                None, f"{message}; to go without, set {spelled(option)} to none"
            )
        if option not in self._options:  # else the option is refused by name
            self.source.note(f"{message}; to use it, choose another {spelled('problem')}")

    def _numbers(self, column: int) -> dict[int, Any]:
        filled = filled_rows(self._table, column)

        def what(index: int) -> str:
            return f"the {self._header[column]} of {quoted(self._name(filled[index]))}"

        values = self._body.only(filled).numbers([column], what)[:, 0].tolist()
        return dict(zip(filled, values, strict=True))

    def _marks(self, column: int, option: str) -> dict[int, Any]:
        cells = self._body.column(column)
        if (rows := marked_rows(cells, option)) is None:
            row = next(row for row, cell in enumerate(cells) if cell.lower() not in (*YES, *_NO))
            message = f"must say yes or no, not {quoted(cells[row])}"
            raise self._body.error(row, f"{quoted(self._header[column])} {message}")
        return dict.fromkeys(rows, True)
