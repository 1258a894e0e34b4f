"""What the columns of edges mean. Files, data frames, graphs and maps all ask here.

An option settles a question. Failing that, evidence in the columns does; and where the evidence is
not enough, the guess is told, with the option.
"""

from collections.abc import Sequence

import numpy as np

from treemip.models.core.inputs import column_names as names
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.cost_column import guess_costs
from treemip.models.core.inputs.directions import find_directions
from treemip.models.core.inputs.ends import guess_ends
from treemip.models.core.inputs.missing import Marks
from treemip.models.core.inputs.switches import chosen_rows
from treemip.models.core.inputs.table import Table
from treemip.models.core.types import IntArray


class EdgeColumns:
    """A reader asks the questions that its format leaves open, in the order of the methods here.

    Attributes:
        ends: The columns of the tail and the head, where the edges are a list.
        cost: The column of the costs, or None.
        reverse_cost: The column of the costs from the head to the tail, or None.
        ways: Each row's direction, if a column makes any row an arc.
        rows: The rows that are edges.
    """

    def __init__(self, table: Table) -> None:
        self.table, self._reading = table, table.reading
        self.ends: list[int] = []
        self.cost: int | None = None
        self.reverse_cost: int | None = None
        self.ways: IntArray | None = None
        self.rows: Sequence[int] = range(table.height)
        self.states_directions = False
        self._roles: dict[str, int] = {}
        self.costs_given = "weight" in self._reading
        weight = self._reading.take("weight")
        is_none = str(weight).lower() == "none" and weight not in (table.header or ())
        if weight is not None and not is_none and table.height:
            self.cost = table.find(weight, "weight")

    @property
    def spare(self) -> list[int]:
        taken = {*self.ends, self.cost, self.reverse_cost, *self._roles.values()}
        return [column for column in range(self.table.width) if column not in taken]

    def find_ends(self) -> None:
        table, reading = self.table, self._reading
        chosen = [table.find(name, "columns") for name in reading.take("columns") or ()]
        if len(chosen) not in (0, 2, 3) or len(set(chosen)) < len(chosen):
            raise reading.error(
                "an edge list needs two columns for the ends, and may have one of costs"
            )
        if len(chosen) == 3:
            if self.costs_given and self.cost != chosen[2]:
                options = " and ".join(map(reading.spelled, ("columns", "weight")))
                raise reading.error(f"{options} name different costs; give one")
            self.cost, self.costs_given = chosen[2], True
        self.ends = chosen[:2] or self._named_ends() or self._guessed_ends()
        if self.cost in self.ends:
            raise reading.error(
                f"{reading.spelled('weight')} names {table.called(self.cost)}, which holds an end"
            )

    def find_directions(self, *, obey: bool = True) -> None:
        """Without `obey`, the rows stay edges unless the option `directed` is set."""
        reading = self._reading
        stated = find_directions(self.table.texts, self.table.header, self.spare)
        if stated is None or (obey and "directed" in reading):
            return
        called = self.table.called(stated.column)
        settled = "directed" in reading or "undirected" in reading
        ways_out = f"{reading.spelled('directed')} or {reading.spelled('undirected')}"
        if stated.ways is not None and (obey or "directed" in reading or not stated.ways.any()):
            self._roles["directions"], self.states_directions = stated.column, True
            self.ways = stated.ways if stated.ways.any() else None
            if self.ways is not None and not (settled or stated.certain):
                reading.note(
                    f"{called} is read as each row's direction; to overrule it, set {ways_out}"
                )
        elif not settled:
            reading.note(
                f"{called} may state directions, but the rows are read as edges; set {ways_out}"
            )

    def find_costs(self) -> None:
        if not self.costs_given and "geographic" not in self._reading:
            self.cost = guess_costs(self.table, self._without_reverse_costs(), self.ends)

    def find_reverse_costs(self) -> None:
        """As pgRouting has them. They matter if they differ from the costs, or if rows are arcs."""
        table, reading = self.table, self._reading
        if self.cost is None or self.ways is not None:
            return
        for column in self.spare:
            if names.names_reverse(table.name(column), table.name(self.cost)):
                self.states_directions = True
                if "directed" in reading or table.texts(column) != table.texts(self.cost):
                    self.reverse_cost = column
                if self.reverse_cost is not None and not (
                    "directed" in reading or "undirected" in reading
                ):
                    reading.note(
                        f"{table.called(column)} is read as the cost of the way back, so the rows "
                        f"are arcs; set {reading.spelled('directed')} or "
                        f"{reading.spelled('undirected')}"
                    )
                return

    def find_rows(self, in_service: int | None = None) -> None:
        """Obey the options `where` and `missing`."""
        column, chosen = chosen_rows(self.table, self.spare, in_service)
        kept = np.ones(self.table.height, bool) if chosen is None else np.array(chosen, bool)
        if column is not None:
            self._roles["where"] = column
        if marks := Marks(self._reading):
            priced = [] if self.cost is None or self.reverse_cost is not None else [self.cost]
            for column in (*self.ends, *priced):
                kept &= np.array([cell not in marks for cell in self.table.cells(column)], bool)
        if not kept.all():
            self.rows = np.flatnonzero(kept).tolist()

    def account(self, directed: bool) -> Account:
        title, cost = self.table.title, self.cost
        roles = {"reverse costs": self.reverse_cost, **self._roles}
        return Account(
            self._reading.source,
            ends=tuple(map(title, self.ends)),
            costs="1 each" if cost is None else title(cost),
            directed=directed,
            unit=None if cost is None else names.unit_of(self.table.name(cost)),
            roles={role: title(column) for role, column in roles.items() if column is not None},
            unused=tuple(map(title, self.spare)),
            warnings=tuple(self._reading.notes),
        )

    def _without_reverse_costs(self) -> list[int]:
        name, spare = self.table.name, self.spare
        costs = [name(column) for column in spare if names.resembles_cost(name(column))][:20]
        return [c for c in spare if not any(names.names_reverse(name(c), cost) for cost in costs)]

    def _named_ends(self) -> list[int] | None:
        """In graph theory an arc leaves its tail, but in a knowledge graph its head."""
        table, ends = self.table, names.end_columns(self.table.header or ())
        if ends and ends[1] < ends[0] and names.simplified(table.name(ends[0])) == "tail":
            ends = ends[::-1] if any(map(names.names_relation, table.header or ())) else ends
            if "directed" in self._reading:
                self._note_ends(ends, "the arcs lead from {} to {}")
        return ends

    def _guessed_ends(self) -> list[int]:
        table, spare = self.table, self.spare
        if len(spare) < 2:
            raise self._reading.error(
                "an edge list needs two columns for the ends, beside the costs"
            )
        if not table.height:
            return spare[:2]
        # With unit costs, the column that is passed over most likely holds the real ones.
        ends, settled = guess_ends(
            table.texts, table.header, spare, self._reading.named, needs_costs=self.cost is None
        )
        if not settled:
            self._note_ends(ends, "the edges' ends are taken from {} and {}")
        return list(ends)

    def _note_ends(self, ends: Sequence[int], guess: str) -> None:
        self._reading.note(
            f"{guess.format(*map(self.table.called, ends))}; to settle it, set "
            f"{self._reading.spelled('columns')}, as in {ends[0] + 1},{ends[1] + 1}"
        )
