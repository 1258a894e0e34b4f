"""A chip's nets, as rectilinear routers take them: a line `Net ...`, then a pin a line.

SALT writes `Net number name pins`, and its first pin is the driver. OpenROAD writes
`Net name driver`, or `Net name pins driver`, where the driver is a pin's place from 0.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from treemip.io.engineering.common import as_roots
from treemip.io.instance import Instance
from treemip.io.text.labels import typed_labels
from treemip.io.text.numbers import is_count, is_number
from treemip.io.text.rows import Row, Rows
from treemip.io.text.source import Source, quoted
from treemip.models.core.inputs.account import Account
from treemip.models.core.limits import collection_paused
from treemip.models.core.types import CostArray


@collection_paused()
def read_nets(source: Source) -> list[Instance]:
    source.require_memory(150)
    source.check_encoding_of_labels()
    rows = Rows.split(source, source.text)
    starts = [index for index, row in enumerate(rows.cells) if _starts_net(row)]
    if not starts:
        raise rows.unexpected(0, "a line `Net number name pins`")
    for index, row in enumerate(rows.cells[: starts[0]]):  # a title and PARAMETERS may come first
        if len(row) > 2 and all(map(is_number, row[1:])):
            raise rows.error(index, "this pin comes before any line `Net`")
    return [_net(rows, start, stop) for start, stop in pairwise([*starts, len(rows)])]


def _starts_net(row: Row) -> bool:
    return row[0].lower() == "net" and any(map(is_count, row[2:]))


def _net(rows: Rows, start: int, stop: int) -> Instance:
    pins = rows[start + 1 : stop]
    name, driver = _title(rows, start, len(pins))
    with_loads = "-cap" in map(str.lower, rows.cells[start])
    width = max(len(pins.cells[0]), 3 + with_loads)
    pins.require_width(width, f"a pin, its x and y{', and its capacitance' * with_loads}")
    if width > 3 and not any(word.startswith("-") for word in rows.cells[start]):
        raise pins.unexpected(0, "a pin and its x and y, as the net has no flag -cap")
    names, seen = typed_labels(pins.column(0)), set()
    for index, pin in enumerate(names):
        if pin in seen:
            raise pins.error(index, f"the net {quoted(name)} has the pin {pin!r} twice")
        seen.add(pin)
    points = pins.numbers([1, 2], "a coordinate")
    instance = Instance("rectilinear", points=points, names=names, distance=_manhattan)
    options = rows.source.options
    instance.account = Account(
        rows.source.path.name,
        costs="rectilinear distances",
        places=("x", "y"),
        roles={"net": quoted(name)},
    )

    def point_data() -> list[dict[Any, Any]]:
        loads = pins.numbers([3], "a capacitance")[:, 0].tolist() if with_loads else []
        return [{"capacitance": load} for load in loads]

    instance.point_data = point_data
    if (asked := options.asked()) and not asked.on_points:
        instance.given = as_roots(options, [names[driver]])
    return instance


def _title(rows: Rows, start: int, found: int) -> tuple[str, int]:
    """The net's name, and its driver's place among the pins."""
    words = [word for word in rows.cells[start][1:] if not word.startswith("-")]
    counts = [int(word) if is_count(word) and len(word) < 19 else None for word in words]
    match counts:
        case [int(), _, int(count)]:
            name, driver = words[1], 0
        case [_, int(count), int(driver)]:
            name = words[0]
        case [_, int(driver)]:
            name, count = words[0], found
        case _:
            raise rows.unexpected(start, "`Net number name pins` or `Net name driver`")
    if count != found:
        raise rows.error(start, f"the net {quoted(name)} declares {count} pins, but has {found}")
    if driver >= found:
        raise rows.error(start, f"the net {quoted(name)} has {found} pins, and no driver {driver}")
    return name, driver


def _manhattan(point: CostArray, others: CostArray) -> CostArray:
    return np.asarray(np.abs(others - point).sum(axis=1))
