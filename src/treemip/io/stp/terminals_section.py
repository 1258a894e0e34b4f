"""The section Terminals of an STP file, with SCIP-Jack's lines for its variants."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from treemip.io.stp.graph_section import GraphSection
from treemip.io.stp.sections import Block, Keywords, Section
from treemip.io.text.rows import Rows
from treemip.models.core.types import CostArray, IntArray, Label

BUDGETED = "cost"  # the node attribute that holds what TB and RB lines spend
_OF_NODES = ("T", "TP", "TF", "TL", "TG", "TR", "TB", "RB")
_KEYWORDS = ("Terminals", *_OF_NODES, "Root", "RootP", "Groups", "Unrooted")


class TerminalSection:
    """`given` has the problem's keywords; `spending`, what each node takes from a budget."""

    def __init__(
        self, section: Section, graph: GraphSection, labels: Sequence[Label], stated: str
    ) -> None:
        self._labels, self._nodes = labels, range(1, len(labels) + 1)
        free = not (graph.has_costs and graph.network.costs.any())
        takes_weights = free or names_subgraph(stated)
        self._block, self._keywords = self._split(section, takes_weights)
        block, keywords = self._block, self._keywords
        self.given: dict[str, Any] = {}
        self.spending: CostArray | None = None
        if keywords.count("Root", "RootP") is not None:
            (self.given["root"],) = self._named(keywords.rows("Root", "RootP"))
        if block and block.keyword == "T":
            prized, weighted = False, block.values.shape[1] == 1
        else:
            plain, prized = keywords.rows("T"), bool(block or keywords.rows("TP", "TF", "RootP"))
            weighted = bool(plain) and len(plain.cells[0]) == 3 and takes_weights
        if keywords.rows("TR", "TB", "RB") or (weighted and not prized):
            self._read_weights()
            if not free:
                section.source.note("the edges' costs count for nothing in a connected subgraph")
        else:
            self._read_terminals(prized or "prize" in stated)
        if keywords.rows("Unrooted") and "root" in self.given:  # a terminal stood in for a root
            self.given["terminals"] = [self.given.pop("root"), *self.given.get("terminals", ())]
        self._check_count()

    def _split(self, section: Section, takes_weights: bool) -> tuple[Block | None, Keywords]:
        """The TP lines if they are tidy, or T lines that stand alone; and the other lines."""
        block = section.tidy_block(("TP",), 1) or section.tidy_block(("T",), 1)
        if block and block.lies_in(self._nodes) and np.bincount(block.ids[:, 0]).max() == 1:
            rest, width = block.rest.keywords(*_KEYWORDS), block.values.shape[1]
            if block.keyword == "TP" and width == 1 and not rest.rows("TP", "TR", "TB", "RB"):
                return block, rest
            alone = not rest.rows(*_OF_NODES, "RootP")
            if block.keyword == "T" and width <= takes_weights and alone:
                return block, rest
        return None, section.keywords(*_KEYWORDS)

    def _read_terminals(self, prized: bool) -> None:
        block, keywords = self._block, self._keywords
        required, leaves = keywords.rows("T", "TF", "TL"), keywords.rows("TL")
        required.require_width(2, "T and a node (a prize needs TP; a weight, edges with no costs)")
        if block and block.keyword == "TP":
            self.given["prizes"] = self._spread(block.ids[:, 0], block.values[:, 0])
        elif prized:
            self.given["prizes"] = self._values(keywords.rows("TP"), 2, 3, "prize")
        if block and block.keyword == "T":
            self.given["terminals"] = self._labelled(block.ids[:, 0])
        elif required or not prized:
            self.given["terminals"] = self._named(required)
        if leaves:
            self.given["leaf_terminals"] = self._named(leaves)
        if members := keywords.rows("TG"):
            self.given["groups"] = self._groups(members)

    def _groups(self, members: Rows) -> list[list[Label]]:
        members.require_width(3, "TG, a node and the number of its group")
        groups: dict[int, list[Label]] = {}
        for row, label in enumerate(self._named(members)):
            (number,) = members.counts(row, 1, "TG, a node and the number of its group", skip=2)
            groups.setdefault(number, []).append(label)
        self._keywords.check_count(("Groups",), len(groups))
        return [groups[number] for number in sorted(groups)]

    def _read_weights(self) -> None:
        block, keywords = self._block, self._keywords
        if block:
            self.given["node_weights"] = self._spread(block.ids[:, 0], block.values[:, 0])
            return
        budgeted = bool(keywords.rows("TB", "RB"))
        lines = ("TB", "RB") if budgeted else ("T", "TR")
        if keywords.rows("TP"):
            raise keywords.section.error("the section has both prizes and weights")
        if others := keywords.rows(*(keyword for keyword in _OF_NODES if keyword not in lines)):
            raise others.unexpected(0, f"only {' and '.join(lines)} lines for the nodes")
        rows = keywords.rows(*lines)
        self.given["node_weights"] = self._values(rows, 2, 3 + budgeted, "weight")
        if budgeted:
            self.spending = self._values(rows, 3, 4, "cost")
        if required := self._named(keywords.rows(lines[1])):
            self.given["root"] = self.given["root"] if "root" in self.given else required.pop(0)
            self.given["terminals"] = required

    def _check_count(self) -> None:
        """Files count their lines or their nodes, with the root or without, or their groups."""
        rows = self._keywords.rows(*_OF_NODES)
        ids = rows.node_ids([1], self._nodes)[:, 0]
        ids = np.concatenate([ids, self._block.ids[:, 0]]) if self._block else ids
        root = self._keywords.rows("Root", "RootP").node_ids([1], self._nodes)[:, 0]
        apart = sum(node not in ids for node in root.tolist())
        distinct = int(np.count_nonzero(np.bincount(ids)))
        counts = len(ids), len(ids) + apart, distinct + apart
        groups = len(self.given.get("groups", ()))
        by_group = [groups + len(self.given.get("terminals", ()))] if groups else []
        self._keywords.check_count(("Terminals",), *counts, *by_group)

    def _named(self, rows: Rows) -> list[Label]:
        return self._labelled(rows.node_ids([1], self._nodes)[:, 0])

    def _labelled(self, ids: IntArray) -> list[Label]:
        return [self._labels[node] for node in ids.tolist()]

    def _values(self, rows: Rows, column: int, width: int, what: str) -> CostArray:
        rows.require_width(
            width, f"a keyword, a node and its {'weight and cost' if width > 3 else what}"
        )
        ids = rows.distinct_node_ids(1, self._nodes)
        return self._spread(ids, rows.numbers([column], f"the {what}")[:, 0])

    def _spread(self, ids: IntArray, values: CostArray) -> CostArray:
        """A value for every node, 0 where none is given."""
        spread = np.zeros(len(self._nodes), dtype=values.dtype)
        spread[ids] = values
        return spread


def names_subgraph(stated: str) -> bool:
    return "connected subgraph" in stated or "mwcs" in stated
