"""The options that name nodes: a list, a file of names, or an attribute that marks them."""

import csv
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from treemip.files import split_sheet
from treemip.io.node_attributes import attribute_names
from treemip.io.options import BY_NODE, Options, spelled
from treemip.io.tables import headers
from treemip.io.tables.node_columns import NAMING
from treemip.io.tables.node_table import NodeTable, marked_rows, side_file
from treemip.io.text.labels import LabelMatcher
from treemip.io.text.source import Source, quoted
from treemip.io.unknown_nodes import report_strangers
from treemip.models.core.inputs.column_names import same_name
from treemip.models.core.inputs.containers import listed_nodes, series_as_dict
from treemip.models.core.network import Network
from treemip.models.core.types import Label

_LISTS = {"terminals": "terminal", "roots": "root", "leaf_terminals": "leaf terminal"}
_TITLES = (*NAMING, "terminal", "terminals", "root", "roots")


class NamedNodes:
    """Puts the graph's own labels into a problem's keywords, and reports what is not a node."""

    def __init__(self, source: Source, network: Network) -> None:
        self._source, self._network = source, network
        self._matcher = LabelMatcher(network, source.options)
        source.options.take("drop_unknown")

    def resolved(self, option: str, value: Any) -> Any:
        if option == "root":
            return value if (label := self._matcher.find(value)) is None else label
        if option in _LISTS and not isinstance(value, bool):
            return self._list(option, value)
        if option == "groups" and _is_collection(value) and not isinstance(value, Mapping):
            return [self._known(group, "group member", self._source) for group in value]
        if option in BY_NODE and isinstance(value, str):
            return same_name(value, attribute_names(self._network)) or value
        if option in BY_NODE and isinstance(value := series_as_dict(value, option), Mapping):
            self._known(list(value), "name", self._source)
            found = ((self._matcher.find(label), amount) for label, amount in value.items())
            return {label: amount for label, amount in found if label is not None}
        return value

    def _list(self, option: str, value: Any) -> Any:
        word = value[0] if isinstance(value, list) and len(value) == 1 else value
        is_node = isinstance(word, str) and self._matcher.find(word) is not None
        if isinstance(word, str) and not is_node and (marked := self._marked(word, option)):
            return marked
        if isinstance(value, os.PathLike | Source) or (isinstance(value, str) and not is_node):
            file = side_file(value, self._source.options)
            return self._known(self._names_in(file, option), _LISTS[option], file)
        if isinstance(value, str) and is_file(value):
            self._source.note(f"{quoted(value)} is read as a node; for the file, write ./{value}")
            value = [value]
        return self._known(value, _LISTS[option], self._source)

    def _marked(self, name: str, option: str) -> list[Label]:
        cells = [str(data.get(name, "")) for data in self._network.node_data or ()]
        return [self._network.labels[node] for node in marked_rows(cells, option) or ()]

    def _known(self, given: Any, role: str, source: Source) -> Any:
        if not _is_collection(given):
            return given  # the constructor says what is wrong with it
        names = listed_nodes(given, self._network.labels, role)
        found = [self._matcher.find(name) for name in names]
        strangers = [name for name, label in zip(names, found, strict=True) if label is None]
        if role == "root" and strangers:
            raise source.error(None, f"the root {strangers[0]!r} is not a node of the graph")
        report_strangers(source, self._source.options, strangers, len(names), role)
        known = [label for label in found if label is not None]
        return set(known) if isinstance(given, set | frozenset) else known

    def _names_in(self, file: Source, option: str) -> list[Any]:
        """A name a line, or several; or a table whose header tells the column of the names."""
        file.check_encoding_of_labels()
        lines = [line.strip() for line in file.text.split("\n")]
        rows = [row for line in lines if (row := self._split(line))]
        if not rows:
            raise file.error(None, f"the file lists no {option}")
        title = [name for name in rows[0] if self._matcher.find(name) is None]
        headed = title == rows[0] and any(headers.simplified(name) in _TITLES for name in title)
        stated = "node_column" in self._source.options and "nodes" not in self._source.options
        if (headed or stated) and len(title) > 1:
            options = self._source.options
            own = {} if "nodes" in options else {"node_column": options.take("node_column")}
            return NodeTable(file, self._matcher, Options(own)).names(option)
        if len(rows) > 1 and len({len(row) for row in rows}) == 1 and len(rows[0]) > 1:
            file.note(
                f"every cell is read as one of the {option}; if the file is a table, "
                f"give it a header with a column `name`, or pass it as {spelled('nodes')}"
            )
        return [name for row in rows[headed:] for name in row]

    def _split(self, line: str) -> list[str]:
        if not line or self._matcher.find(line) is not None:
            return [line] if line else []
        if line.startswith("#"):
            return []
        if marks := re.findall(r"[\t;,]", re.sub(r'"[^"]*"', "", line)):
            separator = min(marks, key="\t;,".index)
        else:  # spaces part names only if that gives nodes: New York is one name
            parts = any(self._matcher.find(word.strip('"')) is not None for word in line.split())
            separator = " " if parts else ","
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
        return [cell.strip() for cell in cells if cell.strip()]


def is_file(text: str) -> bool:
    """Whether there is a file, a pipe or a workbook's sheet of that name."""
    path = split_sheet(text)[0]
    return os.path.exists(path) and not os.path.isdir(path)


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)
