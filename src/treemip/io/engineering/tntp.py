"""TNTP, the format of the Transportation Networks collection: metadata, then a link a line."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from treemip.io.engineering.common import store_numbers
from treemip.io.engineering.zones import keep_out_of_zones
from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.instance import Instance
from treemip.io.text.numbers import is_count, is_number
from treemip.io.text.rows import Rows
from treemip.io.text.source import Source, load, quoted
from treemip.models.core.limits import collection_paused
from treemip.models.core.wording import counted

_METADATA = re.compile(r"(?m)^[ \t\xa0]*<([^<>\n]*)>(.*)")
_COMMENT = re.compile(r"~(.*)")
_SPACED_THOUSANDS = re.compile(r"[0-9] *+\t *+([0-9]{1,3}[^\S\t\n][0-9]{3})(?![0-9])")
_MOST_COLUMNS = 100
_USUAL = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_SYNONYMS = {"fftt": "free_flow_time", "ftime": "free_flow_time", "speed_limit": "speed"}
_SYNONYMS |= {"type": "link_type", "total_capacity": "capacity"}


@collection_paused()
def read_tntp(source: Source) -> list[Instance]:
    source.require_memory(120)
    stated = {
        " ".join(found[1].upper().split()): found for found in _METADATA.finditer(source.text)
    }
    if "NUMBER OF LINKS" not in stated:
        message = "expected <NUMBER OF LINKS>; of TNTP's files, give the network, NAME_net.tntp"
        raise source.error(1, message)
    end = max(found.end() for found in stated.values())
    body, first_line = _COMMENT.sub("", source.text[end:]), source.line_at(end)
    if grouped := _SPACED_THOUSANDS.search(body):
        message = f"{quoted(grouped[1])} may be one number or two; write it with no space, or a tab"
        raise source.error(first_line + body.count("\n", 0, grouped.start()), message)
    rows = Rows.split(source, body, first_line)
    if rows and not any(map(is_number, rows.cells[0])):  # a header that is no comment
        rows = rows[1:]
    _restore_empty_cells(rows)
    _require_links(rows, _count(source, stated, "NUMBER OF LINKS"))
    graph = AttributedGraph(True, edges=_links(rows))
    names, units = _header(rows)
    for column, name in enumerate(names, 2):
        store_numbers(rows, column, graph.edges, name)
    numbers = _node_numbers(rows, graph.edges, _count(source, stated, "NUMBER OF NODES"))
    zones = _count(source, stated, "NUMBER OF ZONES")
    nodes = {n: Element(None, (n,), {"zone": n <= zones}) for n in numbers}
    if path := source.options.claim_file("nodes", "tntp") or _node_file(source):
        _read_places(load(path, source.options), nodes)
    graph.nodes = list(nodes.values())
    if "length" in names:
        graph.costs, graph.unit = "length", units.get("length")
    instance = graph.instance(source)
    if (first := _count(source, stated, "FIRST THRU NODE")) > 1:
        instance.restrict = partial(keep_out_of_zones, [n for n in numbers if n < first])
        if (network := instance.network) and (account := network.account):
            roles = {**account.roles, "no way through": f"the zones below {first}"}
            instance.network = replace(network, account=replace(account, roles=roles))
    return [instance]


def _count(source: Source, stated: dict[str, re.Match[str]], name: str) -> int:
    """0 if the file does not say."""
    if name not in stated:
        return 0
    word = stated[name][2].partition("~")[0].strip(" \t\xa0;,")
    if not is_count(word) or len(word) > 18:
        line = source.line_at(stated[name].start())
        raise source.error(line, f"<{name}> needs a whole number, not {quoted(word)}")
    return int(word)


def _restore_empty_cells(rows: Rows) -> None:
    """In a row that is short, two tabs in a row stand for a value that is not known."""
    width = len(rows.cells[0]) if rows else 0
    short = [index for index, row in enumerate(rows.cells) if len(row) < width]
    lines = rows.source.text.split("\n") if short else []
    for index in short:
        cells = lines[rows.lines[index] - 1].strip(" \t;").split("\t")
        if len(cells) == width:
            rows.cells[index] = tuple(map(str.strip, cells))


def _require_links(rows: Rows, count: int) -> None:
    if len(rows) != count or not rows:
        raise rows.error(count, f"{count} links are declared, but the file has {len(rows)}")
    width = min(max(len(rows.cells[0]), 2), _MOST_COLUMNS)
    rows.require_width(width, f"a link of {width} numbers")
    source = rows.source
    if source.open_ended and rows.lines[-2:] == [source.last_line - 1, source.last_line]:
        before, last = source.text.rstrip().rsplit("\n", 2)[-2:]
        if ";" in before and ";" not in last:
            raise rows.error(-1, "the last link has no semicolon; is the file cut short?")


def _links(rows: Rows) -> list[Element]:
    for index, row in enumerate(rows.cells):
        if not all(is_count(word) and len(word) < 19 for word in row[:2]):
            raise rows.unexpected(index, "a link that starts with the numbers of its two nodes")
    return [Element(line, (int(row[0]), int(row[1])), {}) for line, row in rows]


def _header(rows: Rows) -> tuple[list[str], dict[str, str]]:
    """The names of the columns after the ends, and the units that any header gives them."""
    width = len(rows.cells[0]) - 2
    names = [*_USUAL, *(f"column_{number}" for number in range(11, width + 3))][:width]
    units: dict[str, str] = {}
    for line in rows.source.text.split("\n", rows.lines[0] - 1)[:-1]:
        line = line.rpartition(">")[2].strip(" \t\xa0~;,").lower()
        titles = re.split("[\t;,]", line) if re.search("[\t;,]", line) else line.split()
        titles = [title.strip() for title in titles if title.strip()]
        if not re.match("(init|tail|from).*\t(term|head|to)", "\t".join(titles[:2])):
            continue
        plain = ["_".join(re.findall(r"\w+", title.partition("(")[0])) for title in titles[2:]]
        plain = [_SYNONYMS.get(name, name) for name in plain]
        for name, title in zip(plain, titles[2:], strict=True):
            units |= {name: unit[1]} if (unit := re.search(r"\((\w+)\)", title)) else {}
        if len(set(plain)) == len(plain) <= width and ("length" in plain or len(plain) == width):
            names[: len(plain)] = plain
    for at, name in enumerate(names):
        names[at] = f"column_{at + 3}" if name in names[:at] else name
    return names, units


def _node_numbers(rows: Rows, links: list[Element], declared: int) -> list[int]:
    """Those that the links use. Some networks skip numbers, and some use ids of their own."""
    numbers = sorted({end for link in links for end in link.ends if isinstance(end, int)})
    if declared and len(numbers) != declared and (numbers[0] < 1 or numbers[-1] > declared):
        rows.node_ids([0, 1], range(1, declared + 1))  # names the line of the stranger
    asked = rows.source.options.asked()
    if len(numbers) < declared and asked and asked.spanning:
        rows.source.note(
            f"left out {counted(declared - len(numbers), 'node')} that no link reaches"
        )
    return numbers


def _node_file(source: Source) -> Path | None:
    """NAME_node.tntp beside NAME_net.tntp."""
    for word in ("node", "nodes", "Node", "Nodes"):
        name = re.sub(r"(?i)(?<=_)net(work)?(?=[._])", word, source.path.name)
        if name != source.path.name and source.path.with_name(name).is_file():
            return source.path.with_name(name)
    return None


def _read_places(file: Source, nodes: dict[int, Element]) -> None:
    rows = Rows.split(file, _COMMENT.sub("", file.text))
    rows = rows[1:] if rows and not is_number(rows.cells[0][0]) else rows
    rows.require_width(3, "a node and its two coordinates")
    numbers = rows.distinct_node_ids(0, range(10**18)).tolist()
    for number, (x, y) in zip(numbers, rows.numbers([1, 2], "a coordinate").tolist(), strict=True):
        if number in nodes:
            nodes[number].data |= {"x": x, "y": y}
