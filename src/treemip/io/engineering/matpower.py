"""MATPOWER's cases of power systems, in versions 1 and 2.

matpowercaseframes is not used: it skips the statements that convert the distribution cases from kW
and ohms, and leaves as text a matrix that has a cell such as 12/sqrt(3).
"""

import math
from typing import Any

import numpy as np

from treemip.io.engineering.common import fed_from
from treemip.io.engineering.matlab import Matrix, Script
from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.graphs.naming import node_labels
from treemip.io.instance import Instance
from treemip.io.options import spelled
from treemip.io.text.source import Source
from treemip.models.core.limits import collection_paused
from treemip.models.core.wording import counted

# MATPOWER's names for the columns of each matrix, in their order.
_COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
}
_BUS_TYPES = {"PQ": 1, "PV": 2, "REF": 3, "NONE": 4}
_CONSTANTS = _BUS_TYPES | {
    name: number for names in _COLUMNS.values() for number, name in enumerate(names.split(), 1)
}
_OTHER_LINES = {"dcline": "DC line", "ne_branch": "candidate line"}


@collection_paused()
def read_matpower(source: Source) -> list[Instance]:
    source.require_memory(100)
    script = Script(source, _CONSTANTS)
    buses, branches = _buses(source, script), _branches(source, script)
    for branch in branches:
        for end in branch.ends:
            if end not in buses:
                raise source.error(branch.line, f"unknown bus {end}")
    _add_generation(source, script, buses)
    _add_ohms(script, buses, branches)
    isolated = [number for number, bus in buses.items() if bus.data["type"] == _BUS_TYPES["NONE"]]
    if isolated:
        count = counted(len(isolated), "isolated bus", "isolated buses")
        source.note(f"left out {count} of type 4 and any branches there, from bus {isolated[0]}")
    for number in isolated:
        del buses[number]
    graph = AttributedGraph(False, nodes=list(buses.values()))
    graph.edges = [branch for branch in branches if all(end in buses for end in branch.ends)]
    graph.costs, graph.in_service = "none", "in_service"
    labels = node_labels(source, graph, names_first=False)
    if not all(str(label).isascii() for label in labels):
        source.check_encoding_of_labels()
    _note_what_is_missing(source, script)
    return [fed_from(source, graph.instance(source, labels), "slack")]


def _columns(source: Source, script: Script, name: str, wanted: str) -> list[tuple[Any, ...]]:
    """For each row of a matrix, its line and the columns that are wanted."""
    matrix = script.matrix(name)
    if matrix is None:
        raise source.error(source.last_line, f"the case has no matrix {name}; is it cut short?")
    titles = wanted.split()
    width = max(_CONSTANTS[title] for title in titles)
    if not matrix.lines:
        return []
    if (found := matrix.values.shape[1]) < width:
        raise source.error(matrix.lines[0], f"{name} needs {width} columns or more, not {found}")
    columns = [_column(source, matrix, title) for title in titles]
    return list(zip(matrix.lines, *columns, strict=True))


def _column(source: Source, matrix: Matrix, title: str) -> list[Any]:
    values = matrix.values[:, _CONSTANTS[title] - 1]
    if title == "RATE_A":
        values = np.where(values == math.inf, 0, values)
    whole = (values == np.floor(values)) & (np.abs(values) < 2**53)
    counts = title.endswith(("BUS", "BUS_I", "TYPE", "STATUS"))
    for row in np.flatnonzero(~(whole if counts else np.isfinite(values)))[:1].tolist():
        kind = "whole" if counts else "finite"
        raise source.error(matrix.lines[row], f"{title} is {values[row]}, not a {kind} number")
    return list((values.astype(np.int64) if whole.all() else values).tolist())


def _buses(source: Source, script: Script) -> dict[Any, Element]:
    buses: dict[Any, Element] = {}
    rows = _columns(source, script, "bus", "BUS_I BUS_TYPE PD QD BUS_AREA BASE_KV")
    for line, number, kind, active, reactive, area, voltage in rows:
        if number in buses:
            raise source.error(line, f"bus {number} is on line {buses[number].line} too")
        if kind not in _BUS_TYPES.values():
            raise source.error(line, f"bus {number} has the type {kind}; the types are 1 to 4")
        data = {"type": kind, "demand": active, "reactive_demand": reactive}
        data |= {"area": area, "base_kv": voltage, "slack": kind == _BUS_TYPES["REF"]}
        buses[number] = Element(line, (number,), data | {"customer": active > 0})
    if len(names := script.texts("bus_name")) == len(buses):
        for bus, name in zip(buses.values(), names, strict=True):
            bus.data["name"] = name
    return buses


def _branches(source: Source, script: Script) -> list[Element]:
    branches = []
    rows = _columns(source, script, "branch", "F_BUS T_BUS BR_R BR_X RATE_A BR_STATUS")
    for line, tail, head, resistance, reactance, rating, status in rows:
        if status not in (0, 1):
            raise source.error(line, f"the branch has the status {status}, which is not 0 or 1")
        data = {"resistance": resistance, "reactance": reactance, "capacity": rating or math.inf}
        branches.append(Element(line, (tail, head), data | {"in_service": status == 1}))
    return branches


def _add_generation(source: Source, script: Script, buses: dict[Any, Element]) -> None:
    if not script.is_known("gen"):
        return
    for bus in buses.values():
        bus.data |= {"generator": False, "generation": 0}
    for line, number, power, status in _columns(source, script, "gen", "GEN_BUS PG GEN_STATUS"):
        if number not in buses:
            raise source.error(line, f"unknown bus {number}")
        if status > 0:
            buses[number].data["generator"] = True
            buses[number].data["generation"] += power


def _add_ohms(script: Script, buses: dict[Any, Element], branches: list[Element]) -> None:
    """If the case has its bases. A transformer's impedance lies on the side of its second bus."""
    base = script.matrix("baseMVA")
    power = base.values.item() if base and base.values.size == 1 else 0
    if power > 0 and all(bus.data["base_kv"] > 0 for bus in buses.values()):
        for branch in branches:
            voltage = buses[branch.ends[1]].data["base_kv"]
            branch.data["resistance_ohm"] = branch.data["resistance"] * voltage * voltage / power


def _note_what_is_missing(source: Source, script: Script) -> None:
    for name, noun in _OTHER_LINES.items():
        if script.is_known(name) and (matrix := script.matrix(name)) and matrix.lines:
            source.note(f"left out the {counted(len(matrix.lines), noun)} of mpc.{name}")
    asked = source.options.asked()
    settled = any(option in source.options for option in ("weight", "built", "geographic"))
    if asked and asked.priced and not settled:
        free = f", or make them free with {spelled('built')} all" * ("demands" in source.options)
        source.note(
            f"a case has no lengths, so each branch costs 1; to settle it, set {spelled('weight')} "
            f"to resistance, reactance or none{free}"
        )
