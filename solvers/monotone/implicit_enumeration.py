"""The implicit enumeration of section 4 of Nastansky, Selkow and Stewart (1974)."""

import math
from functools import partial
from itertools import count
from typing import NamedTuple

from treemip.models.core.limits import memory_budget
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost
from treemip.models.monotone.acyclic import successors_first
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.run import Outcome, Run

MAX_BYTES = 2**28  # for the sets of violated rows that are remembered


class _Arc(NamedTuple):
    cost: Cost
    tail: int  # the number of its row
    edge: int


class _Choice(NamedTuple):
    row: int
    place: int  # among the row's arcs
    opened: bool  # whether it made the row of its tail violated
    cost_before: Cost


def implicit_enumeration(problem: SteinerTree, run: Run) -> Outcome:
    """An optimal arborescence in an acyclic digraph, in exponential time.

    Each node has a row, (4.2) or (4.3), which is violated if the node is a terminal or the tail
    of a chosen arc, and no chosen arc enters it. Expansion mends the rows in order, each with its
    cheapest arc; backtracking moves the last choice on to its next arc. Successors come first,
    so a choice can violate only later rows, and only trees are enumerated.

    The paper cuts a branch when its cost reaches the best. Two more cuts leave the improving trees
    and their order as they are: the cost includes the cheapest arc of each violated row, and a
    branch ends if the same rows were violated before at no higher cost.
    """
    rows, violated = _rows(problem)  # bit r of `violated` stands for row r; the root's stays set
    cheapest = [arcs[0].cost if arcs else 0 for arcs in rows]
    bound = cost = sum(cheapest[row] for row in range(len(rows)) if violated >> row & 1)
    choices: list[_Choice] = []
    seen: dict[int, Cost] = {}
    capacity = min(memory_budget(), MAX_BYTES) // (120 + len(rows) // 7)
    best, best_cost, place = None, math.inf, 0
    for step in count():
        if step % 256 == 0 and run.expired():
            return Outcome(best, bound, details={"iterations": step})
        row = (violated & -violated).bit_length() - 1
        if not rows[row]:  # only the root is left, so the tree is complete
            best, best_cost = Tree([rows[c.row][c.place].edge for c in choices]), cost
            run.report(best_cost, bound, partial(Tree, best.edges))
        elif place < len(rows[row]):
            arc = rows[row][place]
            opens = not violated >> arc.tail & 1
            after = violated ^ 1 << row | 1 << arc.tail
            raised = cost + (arc.cost - cheapest[row]) + (cheapest[arc.tail] if opens else 0)
            if raised < best_cost and raised < seen.get(after, math.inf):
                if len(seen) >= capacity:
                    seen.clear()
                seen[after] = raised
                choices.append(_Choice(row, place, opens, cost))
                violated, cost, place = after, raised, 0
            else:
                place += 1
            continue
        if not choices:
            break
        row, place, opened, cost = choices.pop()
        violated ^= 1 << row | opened << rows[row][place].tail
        place += 1
    return Outcome(best, proven=True, details={"iterations": step})


def _rows(problem: SteinerTree) -> tuple[list[list[_Arc]], int]:
    """The entering arcs of each node that the root reaches, by cost; and the required rows."""
    network = problem.network
    root, *terminals = problem.required_ids.tolist()
    tails, heads, edges = network.arcs()
    entering: list[list[tuple[Cost, int, int]]] = [[] for _ in range(network.node_count)]
    arcs = zip(network.costs[edges].tolist(), tails.tolist(), edges.tolist(), strict=True)
    for head, arc in zip(heads.tolist(), arcs, strict=True):
        entering[head].append(arc)
    order, reached = successors_first(network), {root}
    for node in reversed(order):
        if any(tail in reached for _, tail, _ in entering[node]):
            reached.add(node)
    row_of = {node: row for row, node in enumerate(v for v in order if v in reached)}
    rows = [
        sorted(_Arc(cost, row_of[u], edge) for cost, u, edge in entering[node] if u in reached)
        for node in row_of
    ]
    return rows, sum(1 << row_of[node] for node in (root, *terminals))
