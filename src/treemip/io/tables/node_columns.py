"""What the columns of a table of nodes hold."""

from treemip.io.options import BY_NODE, Options, spelled
from treemip.io.tables import headers
from treemip.io.tables.cells import split_table
from treemip.io.text.labels import LabelMatcher
from treemip.io.text.numbers import is_count, is_number
from treemip.io.text.source import Source, quoted
from treemip.models.core.inputs.column_names import NODE_VALUES, names_amount

_ROLE_COLUMNS = ("type", "role", "kind")  # whose cells may say terminal or root
NAMING = (*headers.NAME_COLUMNS, "nodeid", "nodename", "nodes", "vertex", "osmid")


class NodeColumns:
    """The `header` and `body`, the column of `names`, and the one that `fills` each keyword."""

    def __init__(self, source: Source, matcher: LabelMatcher, options: Options) -> None:
        self._source, self._options, self._matcher = source, options, matcher
        rows = split_table(source)
        first = rows.cells[0]
        known = [headers.simplified(cell) for cell in first if cell]
        has_header = not any(map(is_number, first)) and (
            matcher.find(first[0]) is None or any(name in NAMING for name in known)
        )
        self.header = first if has_header else tuple(str(n + 1) for n in range(len(first)))
        self.titles = [headers.simplified(name) for name in self.header]
        self.body = rows[has_header:]
        if not self.body:
            raise rows.error(1, "the table has a header and no nodes")
        self.names = self._find_names()
        self.fills = self._find_columns()
        if not has_header and not self.fills:
            flags = " or ".join(map(spelled, ("prizes", "node_costs")))
            raise rows.error(
                0, f"the table has no header; add one, or give a column's number as {flags}"
            )

    def _column_called(self, name: str) -> int | None:
        for titles, wanted in ((self.header, name), (self.titles, headers.simplified(name))):
            if wanted and wanted in titles:
                return titles.index(wanted)
        return None

    def _find_names(self) -> int:
        """The column that is called a name and holds the most nodes; or any that holds them."""
        width, matcher = len(self.header), self._matcher
        if (given := self._options.take("node_column")) is not None:
            column = self._column_called(str(given))
            if column is None and is_count(str(given)) and 1 <= float(given) <= width:
                column = int(given) - 1
            if column is None:
                listed = ", ".join(map(quoted, self.header[:20]))
                raise self._source.error(
                    None, f"{spelled('node_column')} names no column {given!r}; there are: {listed}"
                )
            return column
        taken = {*self._named_columns().values()}
        values = {name for names in NODE_VALUES.values() for name in names} | {"x", "y", "weight"}
        found = {
            column: len({matcher.find(cell) for cell in set(self.body.column(column))} - {None})
            for column in range(width)
            if column not in taken and self.titles[column] not in values
        }
        most = max(found.values(), default=0)
        if not most:
            raise self._source.error(
                None,
                f"no column holds nodes of the graph, such as {matcher.example()}; "
                f"the table starts with {quoted(self.body.cells[0][0])}",
            )
        called = [c for c in found if self.titles[c] in NAMING and 2 * found[c] >= most]
        # A column with no title is most often a row number that pandas or R has added.
        likely = (
            [c for c in called if self.titles[c]]
            or [c for c in found if c == 0 and 2 * found[c] >= most]
            or [*found]
        )
        best = max(likely, key=found.__getitem__)
        rivals = [
            c
            for c in found
            if c != best
            and self.titles[c]
            and found[c] >= found[best]
            and self.body.column(c) != self.body.column(best)
        ]
        by_chance = headers.counts_up(self.body.column(best)) and any(
            len({*self.body.column(c)}) == len(self.body) and not names_amount(self.header[c])
            for c in rivals
        )
        doubtful = best not in called or {*rivals} & {*called} or by_chance
        if rivals and doubtful and self.header[0] != "1":
            self._source.note(
                f"the nodes are taken from {quoted(self.header[best])}, not from "
                f"{quoted(self.header[rivals[0]])}; to settle it, set {spelled('node_column')}"
            )
        return best

    def _named_columns(self) -> dict[str, int]:
        """The columns that the options name."""
        found = {}
        for option in NODE_VALUES:
            given = self._options.peek(option)
            if option not in BY_NODE and isinstance(given, list) and len(given) == 1:
                (word,) = given  # from the command line, where a node goes first
                given = word if self._matcher.find(word) is None else None
            if isinstance(given, str) and (column := self._column_called(given)) is not None:
                found[option] = column
        return found

    def _find_columns(self) -> dict[str, int]:
        found, options = self._named_columns(), self._options
        free = [c for c in range(len(self.header)) if c not in (self.names, *found.values())]
        open_ = [
            o
            for o in NODE_VALUES
            if o not in (*options, *options.off) and not (o == "roots" and "root" in options)
        ]
        for option in open_:
            fitting = [column for column in free if self.titles[column] in NODE_VALUES[option]]
            if len(fitting) > 1:
                names = " or ".join(quoted(self.header[column]) for column in fitting)
                raise self._source.error(None, f"set {spelled(option)} to the column {names}")
            if fitting:
                found[option] = fitting[0]
        for column in (c for c in free if self.titles[c] in _ROLE_COLUMNS):
            words = {cell.lower() for cell in self.body.column(column)}
            for option in (o for o in open_ if o not in found and o.removesuffix("s") in words):
                # Where nodes have prizes, the field calls them terminals although none is required.
                if option == "roots" or (
                    option == "terminals" and "prizes" not in (*found, *options)
                ):
                    found[option] = column
                elif option == "terminals":
                    self._source.note(
                        "the nodes called terminals may be left out at the loss of their prizes; "
                        f"to require them, set {spelled(option)} to {quoted(self.header[column])}"
                    )
        return found
