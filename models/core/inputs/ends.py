"""Which columns of an edge list hold the ends, where no usual name says so.

The first two stay the ends unless the evidence is against them. The nodes that the caller names
only choose between pairs that have evidence of their own, or a mistyped terminal that happens to
equal a cost would turn the costs into nodes.
"""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import combinations
from operator import eq

from treemip.models.core.inputs.column_names import counts_up, measures, names_row, twin_columns

Pair = tuple[int, int]
_MOST_COLUMNS = 24  # every pair of these may be compared
_SAMPLE = 100  # rows that show what kind of values a column has
_ENOUGH_ROWS = 20  # in fewer, how much two columns share is chance
_MUCH = 1 / 3  # two columns of numbers that share less of their values may do so by chance
_FRACTION = re.compile(r"[-+]?[0-9]*[.,][0-9]*[1-9][0-9]*")
_NUMBER = re.compile(r"[-+]?[0-9.,]+")
_ROW_KINDS = ("edge", "link", "line", "arc", "row", "object")


def guess_ends(
    column: Callable[[int], Sequence[str]],
    header: Sequence[str] | None,
    candidates: Sequence[int],
    named: Collection[str] = (),
    *,
    needs_costs: bool = True,
) -> tuple[Pair, bool]:
    """The likeliest pair of the candidate columns, and whether the evidence settles it.

    Args:
        column: Gives the cells of a column.
        header: The columns' names, if they have any.
        candidates: Two columns or more.
        named: Labels that have to be nodes.
        needs_costs: Whether the costs, if there are any, are among the candidates.
    """
    usual = candidates[0], candidates[1]
    twins = [pair for pair in twin_columns(header or ()) if {*pair} <= {*candidates}]
    if usual[::-1] in twins:
        usual = usual[::-1]
    if len(candidates) == 2 or twins == [usual]:
        return usual, True
    table = _Evidence(column, header)
    twins = [pair for pair in twins if table.may_be_ends(pair)]
    sound = table.may_be_ends(usual) and not any(map(table.is_id, usual)) and table.shared(usual)
    if twins:
        sharing = [pair for pair in twins if table.shared(pair)]
        plausible = [*(sharing if sound else sharing or twins), usual]
        plausible = [usual, *sharing] if sound and usual in twins else plausible
    elif sound and (table.shared(usual) >= _MUCH or table.rows < _ENOUGH_ROWS):
        # The first column may still be an id that happens to equal some nodes.
        after = candidates[1], candidates[2]
        room = len(candidates) > 3 or not needs_costs
        fits = table.may_be_ends(after) and table.shared(after) > 0
        return usual, not (room and fits and table.never_repeats(usual[0]))
    else:
        rivals = table.rivals(usual, candidates[:_MOST_COLUMNS])
        # Bare numbers u v cost are too common to give up for a first column that never repeats.
        bare = needs_costs and len(candidates) == 3
        stronger = [pair for pair in rivals if not sound and table.displaces(pair, usual, bare)]
        plausible = [*stronger, usual, *rivals]
    held = {pair: table.held(pair, named) for pair in plausible}
    best, *others = (pair for pair in held if held[pair] == max(held.values()))
    if best in twins:
        return best, not others or (others == [usual] and not sound and table.shared(best) > 0)
    unlike = table.is_numeric(best[0]) != table.is_numeric(best[1]) and not table.shared(best)
    return best, best == usual and not others and not unlike


class _Evidence:
    def __init__(self, column: Callable[[int], Sequence[str]], header: Sequence[str] | None):
        self._column, self._header = cache(column), header
        self._values = cache(lambda index: set(self._column(index)))
        self.rows = len(self._column(0))

    def may_be_ends(self, pair: Pair) -> bool:
        for index in pair:
            sample = self._column(index)[:_SAMPLE]
            if self._header and measures(self._header[index]):
                return False
            if any(map(_FRACTION.fullmatch, sample)) or 2 * sample.count("") > len(sample):
                return False
        return True

    def is_numeric(self, index: int) -> bool:
        return all(map(_NUMBER.fullmatch, filter(None, self._column(index)[:_SAMPLE])))

    def is_called_id(self, index: int) -> bool:
        name = self._header[index] if self._header else None
        return name is not None and (names_row(name) or name.lower() in _ROW_KINDS)

    def is_id(self, index: int) -> bool:
        """Whether no value repeats, in a column that is called an id, counts up, or is long."""
        cells = self._column(index)
        if len(cells) < _ENOUGH_ROWS and not self.is_called_id(index):
            return counts_up(cells)
        return self.never_repeats(index)

    def never_repeats(self, index: int) -> bool:
        return len(self._values(index)) == self.rows

    def shared(self, pair: Pair) -> float:
        """The share of the two columns' values that both have."""
        first, second = map(self._values, pair)
        both = len(first & second)
        return both / (len(first) + len(second) - both)

    def held(self, pair: Pair, named: Collection[str]) -> int:
        first, second = map(self._values, pair)
        return sum(label in first or label in second for label in named)

    def rivals(self, usual: Pair, candidates: Sequence[int]) -> list[Pair]:
        """The other pairs that share values as ends do, and make no more loops. Best first."""
        allowed_loops = self._loops(usual) + self.rows // _ENOUGH_ROWS
        found = [
            pair
            for pair in combinations(candidates, 2)
            if pair != usual
            and self.may_be_ends(pair)
            and self.shared(pair) > 0
            and (
                self.shared(pair) >= _MUCH
                or not self.is_numeric(pair[0])
                or self._follows_id(pair, usual)
            )
            and self._loops(pair) <= allowed_loops
        ]
        return sorted(found, key=lambda p: (-len(self._values(p[0]) & self._values(p[1])), p))

    def displaces(self, rival: Pair, usual: Pair, bare: bool) -> bool:
        """Whether the values speak for the rival. A star or a list of parents must stay."""
        if (
            not self.may_be_ends(usual)
            or not self.is_numeric(rival[0])
            or self._follows_id(rival, usual)
        ):
            return True
        if self.is_numeric(usual[0]) != self.is_numeric(usual[1]):
            return not self.shared(usual)
        after_id = self.is_id(usual[0]) and rival == (usual[1], usual[1] + 1)
        return after_id and not bare and 2 * self.shared(rival) > self.shared(usual)

    def _follows_id(self, pair: Pair, usual: Pair) -> bool:
        next_two = pair == (usual[1], usual[1] + 1)
        of_nodes = self._header is not None and "parent" in self._header[usual[1]].lower()
        return next_two and not of_nodes and self.is_called_id(usual[0]) and self.is_id(usual[0])

    def _loops(self, pair: Pair) -> int:
        return sum(map(eq, *map(self._column, pair)))
