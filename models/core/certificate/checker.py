"""Checks a certificate that no Steiner tree costs less than a bound. See docs/certificates.md.

This module computes in Python's integers, and imports only from the standard library.

Suppose that a tree costs less. Direct it away from the root, and prune its leaves until all are
terminals. No cost and no weight of a limit is negative, so it is no dearer and keeps the limits.
A case says which arcs the tree may use and which nodes it must hold. At first that is all arcs, and
the terminals. A branch splits a case in two, a reduction narrows it, and a leaf or a table shows
that the tree is not in it. When no case is left, there is no such tree. The first step may
also bypass nodes, which turns the tree into one that has some of its arcs and is no dearer.

Leaves and reductions take multiples of these inequalities off the costs, which leaves prices:

(1) Hills. Give the nodes heights from 0, with the root at 0. If the tree holds the node s, its path
    to s climbs at least the height of s. (A root cut with its weight is a hill with one level.)
(2) Balances. A node that is neither the root nor a terminal is left at least as often as entered.
(3) Limits. The weights of its edges sum to no more than the limit.

Then the tree costs at least a constant plus the prices of its arcs. One arc enters each of its
nodes but the root, so the cheapest choice of such arcs, node by node, gives a lower bound. Each
dearer choice adds its excess to that bound. For an arc, the excess is its reduced cost.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import accumulate, chain, islice, repeat
from typing import Any, NamedTuple, TypeVar

FORMAT = "treemip-certificate"
VERSION = 2  # adds bypasses, reductions, tables, and hills that are given by their rises
_END = 2**2200  # of all numbers: enough for any float's scale, and quick to compute with
_LEAF = {"hills", "balances", "limits"}
_NEW_STEPS = ({"bypass"}, _LEAF | {"keep", "need"}, {"unit", "table"})  # their fields

T = TypeVar("T")
Decisions = dict[tuple[str, int], bool]  # whether the tree holds ("node", v) or ("arc", a)


class InvalidCertificate(ValueError):
    """The certificate is malformed, or does not prove its bound."""


class Statement(NamedTuple):
    """A Steiner problem on the nodes 0, 1, ...

    Attributes:
        edges: (tail, head, cost). A float stands for its exact value.
        terminals: The nodes that a tree must hold. In a digraph it starts at the first.
        limits: Pairs of whole weights by edge, and the most that a tree's may sum to.
    """

    node_count: int
    edges: Sequence[tuple[int, int, int | float]]
    directed: bool
    terminals: Sequence[int]
    limits: Sequence[tuple[Mapping[int, int], int]] = ()


def proven_bound(
    statement: Statement, certificate: Any, poll: Callable[[], object] = lambda: None
) -> Fraction:
    """A value that no tree's cost is below. Raises InvalidCertificate if the proof fails.

    `poll` is called often, so that it can end the check by raising.
    """
    fields = {"format", "version", "root", "scale", "bound", "steps"}
    _require(isinstance(certificate, dict), "it must be an object")
    _require(certificate.get("format") == FORMAT, f"its format must be {FORMAT!r}")
    version = certificate.get("version")
    is_known = type(version) is int and 1 <= version <= VERSION
    _require(is_known, f"its version is unknown; this treemip reads up to version {VERSION}")
    _require(certificate.keys() == fields, f"its fields must be {', '.join(sorted(fields))}")
    weights = [weight for by_edge, _ in statement.limits for weight in by_edge.values()]
    costs = [cost for _, _, cost in statement.edges]
    _require(min(costs + weights, default=0) >= 0, "a cost or a weight is negative")
    numbers = "root", "scale", "bound"
    root, scale, bound = (_whole(certificate[key], name=f"its {key}") for key in numbers)
    _require(isinstance(certificate["steps"], list), "its steps must be a list")
    _require(scale > 0, "its scale must be above 0")
    if bound == 0:
        return Fraction(0)
    roots = statement.terminals[:1] if statement.directed else statement.terminals
    _require(root in roots, f"a tree need not start at node {root}")
    _check_steps(_Graph(statement, root, scale, version, poll), certificate["steps"], bound)
    if all(cost % 1 == 0 for cost in costs):
        return Fraction(-(-bound // scale))  # every tree's cost is whole, so round up
    return Fraction(bound, scale)


class _Graph:
    """Arc e is edge e. In an undirected graph with m edges, arc m + e is its reverse."""

    def __init__(
        self, statement: Statement, root: int, scale: int, version: int, poll: Callable[[], object]
    ) -> None:
        self.statement, self.root, self.terminals = statement, root, set(statement.terminals)
        self.node_count, self.version, self.poll = statement.node_count, version, poll
        self.tails = [tail for tail, _, _ in statement.edges]
        self.heads = [head for _, head, _ in statement.edges]
        ratios = (cost.as_integer_ratio() for _, _, cost in self.polling(statement.edges))
        self.costs = [scale * above // below for above, below in ratios]  # rounded down
        if not statement.directed:
            self.tails, self.heads = self.tails + self.heads, self.heads + self.tails
            self.costs *= 2

    def bypass(self, nodes: list[int]) -> None:
        """Take out nodes that are no terminals and have at most two neighbours, one by one.

        A tree that enters such a node goes on to the other neighbour, and only there. So each
        entering arc is extended by the cheapest arc onwards. The arcs left over become loops.
        """
        tails, heads, costs = self.tails, self.heads, self.costs
        arcs_at: dict[int, list[int]] = {node: [] for node in nodes}
        _require(self.terminals.isdisjoint(nodes), "a terminal is bypassed")
        _require(len(arcs_at) == len(nodes), "a node is bypassed twice")
        for arc in self.polling(range(len(costs))):
            for end in (tails[arc], heads[arc]):
                arcs_at.get(end, []).append(arc)
        for node in self.polling(nodes):
            arcs = [arc for arc in arcs_at.pop(node) if tails[arc] != heads[arc]]
            neighbours = {end for arc in arcs for end in (tails[arc], heads[arc])} - {node}
            _require(len(neighbours) <= 2, f"node {node} has more than two neighbours")
            onward: dict[int, int] = {}
            for arc in (arc for arc in arcs if tails[arc] == node):
                onward[heads[arc]] = min(costs[arc], onward.get(heads[arc], costs[arc]))
            for arc in arcs:
                others = onward.keys() - {tails[arc]} if heads[arc] == node else set()
                heads[arc] = min(others, default=tails[arc])
                if others:
                    costs[arc] += onward[heads[arc]]
                    arcs_at.get(heads[arc], []).append(arc)

    def polling(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a poll before each batch."""
        rest = iter(items)
        while batch := list(islice(rest, 1000)):
            self.poll()
            yield from batch


def _check_steps(graph: _Graph, steps: list[Any], bound: int) -> None:
    """The steps list the branching tree in preorder.

    An open case has the first so many of the present decisions, some more, and the arcs that the
    last reduction kept.
    """
    decided: Decisions = {}
    open_cases: list[tuple[int, Decisions, Iterable[int]]] = [(0, {}, range(len(graph.costs)))]
    for number, step in enumerate(steps):
        graph.poll()
        _require(bool(open_cases), f"step {number} comes after the last leaf")
        depth, decisions, arcs = open_cases.pop()
        while len(decided) > depth:
            decided.popitem()
        decided |= decisions
        try:
            left = _cases_left(graph, decided, arcs, step, bound, is_first=number == 0)
        except InvalidCertificate as error:
            raise InvalidCertificate(f"step {number}: {error}") from None
        open_cases += [(len(decided), more, kept) for more, kept in left]
    _require(not open_cases, "the steps end while a case has no leaf")


def _cases_left(
    graph: _Graph, decided: Decisions, arcs: Iterable[int], step: Any, bound: int, *, is_first: bool
) -> list[tuple[Decisions, Iterable[int]]]:
    """The further decisions and the arcs of each case that the step leaves open, last one first."""
    _require(isinstance(step, dict), "it must be an object")
    sizes = {"node": graph.node_count, "arc": len(graph.costs)}
    if step.keys() in ({"node"}, {"arc"}):
        ((kind, index),) = step.items()
        item = kind, _whole(index, sizes[kind])
        _require(item not in decided and item != ("node", graph.root), "it decides nothing")
        return [({item: held}, arcs) for held in (True, False)]
    is_known = step.keys() == _LEAF or (graph.version > 1 and step.keys() in _NEW_STEPS)
    _require(is_known, f"a step with these fields is unknown in version {graph.version}")
    if "bypass" in step:
        _require(is_first, "only the first step may be a bypass")
        graph.bypass(_wholes(step["bypass"], sizes["node"]))
        return [({}, arcs)]
    case = _Case(graph, decided, arcs)
    if "keep" in step:
        keep, need = _wholes(step["keep"], sizes["arc"]), _wholes(step["need"], sizes["node"])
        _require(case.narrows_to(set(keep), need, step, bound), "it rules out more than it proves")
        needed = {("node", node): True for node in need}
        _require(decided.keys().isdisjoint(needed), "it decides a node again")
        return [(needed, keep)]
    if "table" in step:
        value = case.table_bound(step["table"], _whole(step["unit"]))
    else:
        value, _, _ = case.cheapest_choice(step, bound)
    _require(value >= bound, "it falls short of the bound")
    return []


class _Case:
    """The arcs that the tree may use, with their ends, and the nodes that it must enter."""

    def __init__(self, graph: _Graph, decided: Decisions, arcs: Iterable[int]) -> None:
        def those(kind: str, held: bool) -> set[int]:
            return {i for (of, i), value in decided.items() if (of, value) == (kind, held)}

        tails, heads, root = graph.tails, graph.heads, graph.root
        banned, absent = those("arc", False), those("node", False)
        forced = {heads[arc]: arc for arc in those("arc", True)}
        self.graph = graph
        self.needed = (graph.terminals | those("node", True) | forced.keys()) - {root}
        self.arcs = [
            arc
            for arc in graph.polling(arcs)
            if tails[arc] != heads[arc] != root and arc not in banned
            if tails[arc] not in absent and heads[arc] not in absent
            if heads[arc] not in forced or forced[heads[arc]] == arc
        ]
        self.tails, self.heads = [tails[a] for a in self.arcs], [heads[a] for a in self.arcs]
        self.entering = self.places_by(self.heads)

    def places_by(self, ends: list[int]) -> list[list[int]]:
        """For each node, the places in `arcs` of those with that end."""
        places: list[list[int]] = [[] for _ in range(self.graph.node_count)]
        for place, node in enumerate(self.graph.polling(ends)):
            places[node].append(place)
        return places

    def priced(self, step: Mapping[str, Any]) -> tuple[int, list[int]]:
        """The tree costs at least the constant plus the prices of its arcs, given by place."""
        graph, tails, entering = self.graph, self.tails, self.entering
        constant, prices = 0, [graph.costs[arc] for arc in self.arcs]
        for hill in _list(step["hills"]):  # (1)
            sink, height = _hill(hill, graph.node_count, graph.version)
            _require(graph.root not in height, "a hill holds the root")
            for place in entering[sink]:
                prices[place] += height.get(sink, 0)
            for head, top in graph.polling(height.items()):
                for place in entering[head]:
                    if (climb := top - height.get(tails[place], 0)) > 0:
                        prices[place] -= climb
        balance, weight_of = [0] * graph.node_count, [0] * len(graph.statement.edges)
        for node, multiple in _pairs(step["balances"]):  # (2)
            _require(_whole(node, len(balance)) not in graph.terminals, "a terminal may be a leaf")
            balance[node] += _whole(multiple)
        for limit, multiple in _pairs(step["limits"]):  # (3)
            weights, most = graph.statement.limits[_whole(limit, len(graph.statement.limits))]
            constant -= _whole(multiple) * most
            for edge, weight in weights.items():
                weight_of[edge] += multiple * weight
        if step["balances"] or step["limits"]:
            for place, arc in enumerate(graph.polling(self.arcs)):
                prices[place] += balance[self.heads[place]] - balance[tails[place]]
                prices[place] += weight_of[arc % len(weight_of)]
        return constant, prices

    def cheapest_choice(
        self, step: Mapping[str, Any], bound: int
    ) -> tuple[int, list[int], list[int]]:
        """The lower bound, the arcs' prices, and the price of each node's cheapest choice."""
        constant, prices = self.priced(step)
        least = []
        for node, places in enumerate(self.graph.polling(self.entering)):
            choices = [prices[place] for place in places] + [0] * (node not in self.needed)
            if not choices:  # the case is empty, so any bound holds
                return bound, [], []
            least.append(min(choices))
        return constant + sum(least), prices, least

    def narrows_to(
        self, keep: set[int], need: list[int], step: Mapping[str, Any], bound: int
    ) -> bool:
        """Whether the tree can use no other arc than those kept, and must hold those needed.

        With an arc, it holds a path from the root to that arc, and one from there to a terminal.
        The three share no arc, so their reduced costs all add to the lower bound.
        """
        value, prices, least = self.cheapest_choice(step, bound)
        if (gap := bound - value) <= 0:
            return True
        reduced = [price - least[head] for head, price in zip(self.heads, prices, strict=True)]
        before = self.distances([self.graph.root], self.tails, self.heads, reduced, gap)
        after = self.distances(self.graph.terminals, self.heads, self.tails, reduced, gap)
        arcs = self.graph.polling(zip(self.arcs, self.tails, self.heads, reduced, strict=True))
        return all(node in self.needed or -least[node] >= gap for node in need) and all(
            arc in keep or before[tail] + cost + after[head] >= gap
            for arc, tail, head, cost in arcs
        )

    def distances(
        self, sources: Iterable[int], starts: list[int], ends: list[int], cost: list[int], most: int
    ) -> list[int]:
        """Dijkstra's algorithm. A node that is farther than `most` gets that value."""
        leaving = self.places_by(starts)
        distance, heap = [most] * len(leaving), sorted((0, node) for node in sources)
        while heap:
            reached, node = heappop(heap)
            if reached < distance[node]:
                self.graph.poll()
                distance[node] = reached
                for place in leaving[node]:
                    if reached + cost[place] < distance[ends[place]]:
                        heappush(heap, (reached + cost[place], ends[place]))
        return distance

    def table_bound(self, table: Any, unit: int) -> int:
        """Dreyfus and Wagner's recursion, as inequalities on a row for each set of terminals.

        A tree that starts at a node and holds the set is that node alone, or an arc and such a
        tree, or two such trees. By induction, it costs at least the node's entry, in units.
        """
        graph, sinks = self.graph, sorted(self.graph.terminals - {self.graph.root})
        nodes = sorted(graph.terminals.union(self.tails, self.heads))
        column = {node: place for place, node in enumerate(nodes)}
        rows = [[0] * len(nodes), *(_wholes(row, 2**64) for row in graph.polling(_list(table)))]
        fits = len(rows) == 2 ** len(sinks) and all(len(row) == len(nodes) for row in rows)
        _require(fits and unit > 0, "a table has the wrong shape, or no unit")
        alone = (rows[1 << bit][column[sink]] for bit, sink in enumerate(sinks))
        _require(not any(alone), "a table charges for a lone terminal")
        ends = zip(self.arcs, self.tails, self.heads, strict=True)
        arcs = [(column[u], column[v], graph.costs[arc] // unit) for arc, u, v in ends]
        # A row is packed into one number, to compare all entries at once. Each field of `spare`
        # has its top bit set, and in a + b - c it stays set just if a + b >= c in that field.
        width = max(map(max, rows)).bit_length() // 8 + 2
        spare = int.from_bytes((b"\x80" + bytes(width - 1)) * len(nodes))
        packed = []
        for whole, row in enumerate(rows):
            graph.poll()
            packed.append(int.from_bytes(b"".join(entry.to_bytes(width) for entry in row)))
            holds = all(row[u] <= cost + row[v] for u, v, cost in arcs)
            _require(holds, "a table's entry is dearer than an arc and the entry beyond it")
            part, room = whole, spare - packed[whole]
            while (part := (part - 1) & whole) > whole - part:
                holds = (room + packed[part] + packed[whole - part]) & spare == spare
                _require(holds, "a table's entry is dearer than its two parts")
        return unit * rows[-1][column[graph.root]]


def _hill(hill: Any, count: int, version: int) -> tuple[int, dict[int, int]]:
    """The sink and the heights, from [sink, levels] or [sink, nodes, rises]."""
    _require(len(_list(hill)) in (2, 1 + version), "a hill has too many parts, or too few")
    heights: dict[int, int] = {}
    if len(hill) == 3:
        sums = accumulate(chain(_wholes(hill[2]), repeat(0)))
        heights |= zip(_wholes(hill[1], count), sums, strict=False)
    else:
        for level, nodes in _pairs(hill[1]):
            heights |= dict.fromkeys(_wholes(nodes, count), _whole(level))
    return _whole(hill[0], count), heights


def _require(holds: bool, reason: str) -> None:
    if not holds:
        raise InvalidCertificate(reason)


def _whole(value: Any, end: int = _END, name: str = "a number") -> int:
    if type(value) is not int or not 0 <= value < end:
        raise InvalidCertificate(f"{name} is negative, not whole, or out of range")
    return value


def _wholes(values: Any, end: int = _END) -> list[int]:
    numbers = _list(values)
    _require(set(map(type, numbers)) <= {int}, "a number is not whole")
    if numbers:
        _whole(min(numbers), end), _whole(max(numbers), end)
    return numbers


def _list(value: Any) -> list[Any]:
    _require(isinstance(value, list), "a list is missing")
    return list(value)


def _pairs(value: Any) -> list[Any]:
    _require(all(len(_list(pair)) == 2 for pair in _list(value)), "a pair is missing")
    return list(value)
