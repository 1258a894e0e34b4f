"""What the readers of engineering networks share."""

import math
from collections.abc import Sequence
from typing import Any

from treemip.io.graphs.attributed import Element
from treemip.io.instance import Instance
from treemip.io.options import Options
from treemip.io.text.rows import Rows
from treemip.io.text.source import Source
from treemip.models.core.types import Label


def store_numbers(rows: Rows, column: int, elements: Sequence[Element], name: str) -> None:
    """Give each row's element an attribute, if the row has a value in that column."""
    present = [index for index, row in enumerate(rows.cells) if len(row) > column and row[column]]
    finite = [index for index in present if rows.cells[index][column].lower() != "inf"]
    values = rows.only(finite).numbers([column], f"the {name}")[:, 0].tolist()
    value_of = dict(zip(finite, values, strict=True))
    for index in present:
        elements[index].data[name] = value_of.get(index, math.inf)


def fed_from(source: Source, instance: Instance, mark: str) -> Instance:
    """The instance, with the nodes that have the attribute `mark` as its roots."""
    network = instance.network
    assert network is not None
    marked = zip(network.labels, network.node_data or (), strict=True)
    roots = [label for label, data in marked if data.get(mark)]
    instance.given |= as_roots(source.options, roots)
    return instance


def as_roots(options: Options, sources: list[Label]) -> dict[str, Any]:
    """The keyword for a file's sources. Empty if the caller lists just what is to be connected."""
    listed = "terminals" in options or "groups" in options
    rooted = any(option in options for option in ("demands", "max_distance", "max_depth"))
    if not sources or "roots" in options.off or (listed and not rooted):
        return {}
    return {"root": sources[0]} if len(sources) == 1 else {"roots": sources}
