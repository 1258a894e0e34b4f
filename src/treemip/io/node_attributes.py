"""Attributes of nodes that have the usual name of a problem's keyword, such as `prize`."""

from collections.abc import Collection, Iterable
from typing import Any

from treemip.io.options import spelled
from treemip.io.tables.node_table import marked_rows
from treemip.io.text.source import Source
from treemip.models.core.inputs.column_names import NODE_VALUES, simplified
from treemip.models.core.network import Network

_FILLED = ("terminals", "roots", "prizes")  # by a table of points; the others only on request


def usual_attributes(names: Iterable[Any]) -> dict[str, Any]:
    """By keyword."""
    plain = {simplified(name): name for name in names if isinstance(name, str)}
    return {
        key: plain[name] for key, usual in NODE_VALUES.items() for name in usual if name in plain
    }


def attribute_names(network: Network) -> list[Any]:
    return list(dict.fromkeys(name for data in network.node_data or () for name in data))


def keywords_from_attributes(
    source: Source, network: Network, accepted: Collection[str], set_: Collection[str], fill: bool
) -> dict[str, Any]:
    """With `fill`, the keywords that they give. A note tells of each that is left unused."""
    options = source.options
    settled = {*set_, *options, *options.off}
    settled |= {"roots"} if "root" in settled else set()
    found: dict[str, Any] = {}
    for key, name in usual_attributes(attribute_names(network)).items():
        own: Any = name
        if key in ("terminals", "roots"):
            cells = [str(data.get(name, "")) for data in network.node_data or ()]
            own = [network.labels[node] for node in marked_rows(cells, key) or ()]
        given = "root" if key == "roots" and len(own) == 1 else key
        if key in settled or given not in accepted or name in options.columns_in_use() or not own:
            continue
        if (fill and key in _FILLED) or key == "terminals":
            found[given] = own[0] if given == "root" else own
        else:
            source.note(
                f"the nodes' attribute {name!r} is not used; set {spelled(key)} to it, or to none"
            )
    return found
