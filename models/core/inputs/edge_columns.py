"""What the columns of edges mean. Files, data frames, graphs and maps all ask here.

An option settles a question. Failing that, evidence in the columns does; and where the evidence is
not enough, the guess is told, with the option.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from treemip.models.core.inputs import column_names as names
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.cost_column import guess_costs
from treemip.models.core.inputs.directions import Directions, find_directions
from treemip.models.core.inputs.ends import guess_ends
from treemip.models.core.inputs.missing import Marks, lone_negative
from treemip.models.core.inputs.switches import chosen_rows
from treemip.models.core.inputs.table import Table
from treemip.models.core.types import BoolArray, CostArray, IntArray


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
        self._selecting: list[int] = []
        self.costs_given = "weight" in self._reading
        weight = self._reading.take("weight")
        is_none = str(weight).lower() == "none" and weight not in (table.header or ())
        if weight is not None and not is_none and table.height:
            self.cost = table.find(weight, "weight")

    @property
    def spare(self) -> list[int]:
        taken = {*self.ends, self.cost, self.reverse_cost, *self._roles.values(), *self._selecting}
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

    def find_costs(self) -> None:
        if not self.costs_given and "geographic" not in self._reading:
            name, stated = self.table.name, self._direction_column
            costs = [name(c) for c in self.spare if names.resembles_cost(name(c))][:20]
            spare = [
                column
                for column in self.spare
                if not (stated and stated.column == column and stated.ways is not None)
                and not any(names.names_reverse(name(column), cost) for cost in costs)
            ]
            self.cost = guess_costs(self.table, spare, self.ends)

    def find_reverse_costs(self, *, obey: bool = True) -> None:
        """They matter if they differ from the costs, if some are negative, or if rows are arcs."""
        table, reading, cost = self.table, self._reading, self.cost
        own = "" if cost is None else table.name(cost)
        for column in self.spare:
            name = table.name(column)
            if cost is None or not names.names_reverse(name, own):
                if "directed" in reading and name.lower() == "reverse_cost":
                    reading.note(
                        f"each row is one arc, though {table.called(column)} may give some a way "
                        f"back; to use it, set {reading.spelled('weight')} to 'cost'"
                    )
                continue
            self.states_directions, cells = True, table.texts(column)
            alike = cells == table.texts(cost) and not any(cell[:1] == "-" for cell in cells)
            if alike and "directed" not in reading:
                return
            self.reverse_cost = column if obey else None
            if "directed" not in reading and "undirected" not in reading:
                reading.note(
                    f"{table.called(column)} is {'read as' if obey else 'not read as'} the cost of "
                    f"the way back, which makes the rows arcs; set {reading.spelled('directed')} "
                    f"or {reading.spelled('undirected')}"
                )
            return

    def find_directions(self, *, obey: bool = True) -> None:
        """Without `obey`, the rows stay edges unless the option `directed` is set."""
        reading = self._reading
        stated = self._direction_column
        if stated is None or self.reverse_cost is not None or (obey and "directed" in reading):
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

    def find_rows(self, in_service: int | None = None) -> None:
        """Obey the options `where` and `missing`."""
        columns, kept = chosen_rows(self.table, self.spare, in_service)
        self._selecting = columns
        priced = [] if self.cost is None or self.reverse_cost is not None else [self.cost]
        for column in (*self.ends, *priced):
            if marks := Marks(self._reading, ends=column in self.ends):
                kept &= np.array([cell not in marks for cell in self.table.cells(column)], bool)
        if not kept.all():
            self.rows = np.flatnonzero(kept).tolist()

    def ways_of(self, costs: CostArray) -> BoolArray:
        """Which costs and reverse costs stand for an arc. pgRouting's are never negative."""
        marked = Marks(self._reading).among(costs)
        is_pg_routing = names.simplified(self.table.name(self.cost or 0)) == "cost"
        if is_pg_routing or lone_negative(costs[~marked]) is not None:
            marked |= costs < 0
        return ~marked

    def account(self, directed: bool) -> Account:
        title, cost = self.table.title, self.cost
        columns = {"reverse costs": self.reverse_cost, **self._roles}
        roles = {role: title(column) for role, column in columns.items() if column is not None}
        return Account(
            self._reading.source,
            ends=tuple(map(title, self.ends)),
            costs="1 each" if cost is None else title(cost),
            directed=directed,
            unit=None if cost is None else names.unit_of(self.table.name(cost)),
            roles=roles
            | ({"where": ", ".join(map(title, self._selecting))} if self._selecting else {}),
            unused=tuple(map(title, self.spare)),
            warnings=tuple(self._reading.notes),
        )

    @cached_property
    def _direction_column(self) -> Directions | None:
        return find_directions(self.table.texts, self.table.header, self.spare)

    def _named_ends(self) -> list[int] | None:
        """In graph theory an arc leaves its tail, but in a knowledge graph its head."""
        header = self.table.header or ()
        ends = [0, 1] if names.is_saved_tree(header, with_ends=True) else names.end_columns(header)
        if ends and names.simplified(header[ends[0]]) == "tail":
            of_knowledge = any(map(names.names_relation, header))
            if (of_knowledge or ends[1] < ends[0]) and "directed" in self._reading:
                self._note_ends(ends[::-1] if of_knowledge else ends, "the arcs lead from {} to {}")
            return ends[::-1] if of_knowledge else ends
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
