"""EPANET's water networks.

WNTR's reader is not used: it converts every number to SI units, fails on a file that leaves its
units to the default, and keeps just one of two pipes that have one id.
"""

import re
from collections import defaultdict

from treemip.io.engineering.common import fed_from, store_numbers
from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.instance import Instance
from treemip.io.options import spelled
from treemip.io.text.labels import typed_labels
from treemip.io.text.numbers import is_number
from treemip.io.text.rows import Rows
from treemip.io.text.source import Source, quoted
from treemip.models.core.limits import collection_paused
from treemip.models.core.wording import counted

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_TITLE = re.compile(r"\[\s*(\w+)\s*\]")
# Each kind with the words that it needs, and its numbers. A link's numbers follow its ends.
_NODES = {
    "junction": (1, ("elevation", "demand")),
    "reservoir": (2, ("head",)),
    "tank": (2, ("elevation",)),
}
_LINKS = {
    "pipe": (4, ("length", "diameter", "roughness")),
    "pump": (3, ()),
    "valve": (5, ("diameter",)),
}
_READ = "demands status controls rules options coordinates vertices"
_SKIPPED = (
    "title tags patterns curves energy emitters leakage quality sources reactions roughness "
    "mixing times report labels backdrop"
)
_SECTIONS = (*(f"{kind}s" for kind in (*_NODES, *_LINKS)), *_READ.split())
_LENGTH_UNITS = dict.fromkeys(("cfs", "gpm", "mgd", "imgd", "afd"), "ft")
_LENGTH_UNITS |= dict.fromkeys(("lps", "lpm", "mld", "cmh", "cmd", "cms", "si"), "m")
_VALVES = ("prv", "psv", "fcv", "pbv", "tcv", "gpv", "pcv")
_ONE_WAY_VALVES = ("prv", "psv")
ById = dict[str, Element]


@collection_paused()
def read_epanet(source: Source) -> list[Instance]:
    source.require_memory(120)
    sections = _sections(source)
    nodes, links = _elements(sections, _NODES, 0), _elements(sections, _LINKS, 2)
    if not links:
        raise source.error(source.last_line, "the file has no [PIPES]; is it cut short?")
    if not all(name.isascii() for name in nodes):
        source.check_encoding_of_labels()
    _read_demands(sections, nodes)
    _read_states(sections, links)
    _read_places(sections, nodes, links)
    feeding = "reservoir" if sections["reservoirs"] else "tank"
    for node in nodes.values():
        kind = node.data["kind"]
        node.data |= {"reservoir": kind == "reservoir", "tank": kind == "tank"}
        node.data["source"] = kind != "junction"
        node.data["customer"] = node.data.get("demand", 0) > 0
    graph = AttributedGraph(False, nodes=list(nodes.values()))
    graph.costs, graph.unit, graph.in_service = "length", _unit(sections["options"]), "in_service"
    _add_links(source, graph, nodes, links)
    return [fed_from(source, graph.instance(source, typed_labels(list(nodes))), feeding)]


def _sections(source: Source) -> dict[str, Rows]:
    """The rows of each section that is read. A section may come in several parts."""
    sections = {name: Rows(source, [], []) for name in _SECTIONS}
    rows = None
    for number, whole in enumerate(source.text.split("\n"), 1):
        line = whole.partition(";")[0].strip()
        if title := _TITLE.match(line):
            name = title[1].lower()
            if name == "end":
                return sections
            if name == "conduits":
                raise source.error(number, "[CONDUITS] belongs to SWMM, whose files are not read")
            rows = sections.get(name, sections.get(name + "s"))
            if rows is None and name not in _SKIPPED.split():
                source.note(f"the unknown section {quoted(title[0])} on line {number} is skipped")
        elif line and rows is not None:
            words = [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
            rows.lines.append(number)
            rows.cells.append(tuple(words))
    if sections["pipes"]:
        source.note("the file has no [END], so it may be cut short")
    return sections


def _elements(
    sections: dict[str, Rows], kinds: dict[str, tuple[int, tuple[str, ...]]], ends: int
) -> ById:
    found: ById = {}
    for kind, (needed, numbers) in kinds.items():
        rows, elements = sections[f"{kind}s"], []
        for index, (line, row) in enumerate(rows):
            if len(row) < needed:
                raise rows.unexpected(index, f"a {kind}, in {needed} words or more")
            if row[0] in found:
                raise rows.error(
                    index, f"the id {quoted(row[0])} is on line {found[row[0]].line} too"
                )
            element = Element(line, row[1:3] if ends else row[:1], {"kind": kind})
            element.data |= {"id": row[0], "length": 0} if ends else {}
            found[row[0]] = element
            elements.append(element)
        for column, name in enumerate(numbers, 1 + ends):
            store_numbers(rows, column, elements, name)
    return found


def _named(rows: Rows, known: ById, noun: str, width: int) -> list[Element]:
    """The element that each row is about."""
    for index, row in enumerate(rows.cells):
        if row[0] not in known:
            raise rows.error(index, f"unknown {noun} {quoted(row[0])}")
        if len(row) < width:
            raise rows.unexpected(index, f"a {noun} and {counted(width - 1, 'value')}")
    return [known[row[0]] for row in rows.cells]


def _option(options: Rows, *words: str) -> Rows:
    """The last row that sets an option, if any does, as its one value."""
    rows = options.where(lambda row: tuple(map(str.lower, row[: len(words)])) == words)[-1:]
    rows.require_width(len(words) + 1, f"{' '.join(words).upper()} and its value")
    return rows.one_per_row(skip=len(words))


def _unit(options: Rows) -> str:
    """Of the lengths. That of the flows decides it."""
    stated = _option(options, "units")
    flow = stated.cells[0][0].lower() if stated else "gpm"
    if flow not in _LENGTH_UNITS:
        raise stated.unexpected(0, "a unit of flow, such as GPM or LPS")
    return _LENGTH_UNITS[flow]


def _read_demands(sections: dict[str, Rows], nodes: ById) -> None:
    """A junction's rows in [DEMANDS] add up, and replace its demand in [JUNCTIONS]."""
    rows = sections["demands"]
    multiplier = _option(sections["options"], "demand", "multiplier") or _option(rows, "multiply")
    factor = multiplier.numbers([0], "the multiplier").item() if multiplier else 1
    rows = rows.where(lambda row: row[0].lower() != "multiply")
    listed, totals = _named(rows, nodes, "node", 2), defaultdict[object, float](int)
    for node, demand in zip(listed, rows.numbers([1], "the demand")[:, 0].tolist(), strict=True):
        totals[node.ends[0]] += demand
    for name, node in nodes.items():
        if node.data["kind"] == "junction":
            demand = totals.get(name, node.data.get("demand", 0))
            node.data["demand"] = demand if factor == 1 else demand * factor


def _read_states(sections: dict[str, Rows], links: ById) -> None:
    """`status` is a link's state at the start. One that opens later is in service."""
    for link in links.values():
        link.data |= {"status": "open", "one_way": link.data["kind"] == "pump"}
    pipes, valves, states = sections["pipes"], sections["valves"], sections["status"]
    for index, row in enumerate(pipes.cells):
        *losses, state = [word.lower() for word in row[6:]] or ["open"]
        state = "open" if is_number(state) and not losses else state
        if state not in ("open", "closed", "cv") or not all(map(is_number, losses)) or losses[1:]:
            raise pipes.unexpected(index, "a pipe that ends in a minor loss and Open, Closed or CV")
        links[row[0]].data |= {"one_way": True} if state == "cv" else {"status": state}
    for index, row in enumerate(valves.cells):
        if row[4].lower() not in _VALVES:
            raise valves.error(index, f"unknown type of valve {quoted(row[4])}")
        links[row[0]].data["one_way"] = row[4].lower() in _ONE_WAY_VALVES
    opened = _opened_later(sections, links)
    for row in sections["pumps"].cells:
        settings = dict(zip(map(str.lower, row[3::2]), row[4::2], strict=False))
        links[row[0]].data["status"] = _state(links[row[0]], settings.get("speed", "open"))
        opened |= {row[0]} if "pattern" in settings else set()
    for index, link in enumerate(_named(states, links, "link", 2)):
        link.data["status"] = _state(link, states.cells[index][1])
        if link.data["status"] is None or len(states.cells[index]) > 2:
            raise states.unexpected(index, "a link and Open, Closed or a setting")
    for name, link in links.items():
        link.data["in_service"] = link.data["status"] != "closed" or name in opened
    late = [name for name, link in links.items() if link.data["status"] == "closed"]
    if (late := [name for name in late if name in opened]) and "where" not in pipes.source.options:
        pipes.source.note(
            f"kept {counted(len(late), 'link')} that the file closes at the start and opens later, "
            f"from {quoted(late[0])}; for the state at the start, set {spelled('where')} to "
            "status=open"
        )


def _state(link: Element, word: str) -> str | None:
    """What a status or a setting makes of a link. A valve that is set to 0 still works."""
    if is_number(word):
        stopped = not re.search("[1-9]", word.lower().partition("e")[0])
        return "closed" if stopped and link.data["kind"] != "valve" else "open"
    return {"open": "open", "active": "open", "closed": "closed"}.get(word.lower())


def _opened_later(sections: dict[str, Rows], links: ById) -> set[str]:
    """From controls, `LINK id value ...`, and rules' actions, `THEN PUMP id STATUS IS value`."""
    controls = (row for row in sections["controls"].cells if row[-1].lower() != "disabled")
    actions, acting = [row[1:3] for row in controls if len(row) > 2], False
    for row in sections["rules"].cells:
        acting = row[0].lower() in ("then", "else") or (acting and row[0].lower() == "and")
        if acting and len(row) > 5:
            actions.append((row[2], row[5]))
    return {name for name, word in actions if name in links and _state(links[name], word) == "open"}


def _read_places(sections: dict[str, Rows], nodes: ById, links: ById) -> None:
    """Like EPANET, this skips the places of what is no longer in the network."""
    rows = sections["coordinates"].where(lambda row: row[0] in nodes)
    placed = _named(rows, nodes, "node", 3)
    for node, (x, y) in zip(placed, rows.numbers([1, 2], "a coordinate").tolist(), strict=True):
        node.data |= {"x": x, "y": y}
    rows, bends = sections["vertices"].where(lambda row: row[0] in links), defaultdict(list)
    _named(rows, links, "link", 3)
    for row, place in zip(rows.cells, rows.numbers([1, 2], "a coordinate").tolist(), strict=True):
        bends[row[0]].append(place)
    for name, places in bends.items():
        ends = [nodes[end].data for end in map(str, links[name].ends) if end in nodes]
        if len(ends := [end for end in ends if "x" in end]) == 2:
            first, last = ([end["x"], end["y"]] for end in ends)
            course = ", ".join(f"{x} {y}" for x, y in [first, *places, last])
            links[name].data["geometry"] = f"LINESTRING ({course})"


def _add_links(source: Source, graph: AttributedGraph, nodes: ById, links: ById) -> None:
    """Pumps and some valves are arcs if the caller asks for directions."""
    graph.edges = list(links.values())
    if "directed" in source.options:
        two_way = [link for link in graph.edges if not link.data["one_way"]]
        graph.edges += [Element(link.line, link.ends[::-1], dict(link.data)) for link in two_way]
        return
    sources = {name for name, node in nodes.items() if node.data.get("reservoir")}
    one_way = [
        name
        for name, link in links.items()
        if link.data["one_way"] and link.data["in_service"] and link.ends[0] not in sources
    ]
    if one_way and "undirected" not in source.options:
        source.note(
            f"a tree may pass pumps and one-way valves backwards, such as {quoted(one_way[0])}; "
            f"to settle it, set {spelled('directed')} or {spelled('undirected')}"
        )
