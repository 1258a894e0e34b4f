"""Points that join streets: their names, their links, and which of them are terminals."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.instance import Instance
from treemip.io.maps.features import Layer, member
from treemip.io.maps.places import COURSE, Place, as_wkt
from treemip.io.maps.streets import Street
from treemip.io.maps.systems import DEGREES, Ruler, could_be_degrees, transformed
from treemip.io.options import spelled
from treemip.io.text.labels import named_in, numbered_labels
from treemip.io.text.source import Source
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.column_names import NODE_VALUES, names_row, simplified
from treemip.models.core.types import FloatArray, Label

# The options that give the points their roles, so that a point is no terminal by itself.
_OTHER_ROLES = ("prizes", "node_weights", "groups", "nodes")


@dataclass(slots=True)
class Customer:
    name: Label
    place: Place
    data: dict[str, Any]
    line: int | None
    is_terminal: bool  # whether its file was given as the terminals


def customers_of(
    layers: Sequence[Layer], crs: Any, streets: FloatArray, taken: Collection[str] = ()
) -> list[Customer]:
    """The layers' points, in the system of the streets' vertices. No name is one of `taken`."""
    names = iter(_names(layers, taken))
    return [
        Customer(next(names), (x, y), point.properties, point.line, layer.role == "terminals")
        for layer in layers
        for point, (x, y) in zip(layer.points, _places(layer, crs, streets).tolist(), strict=True)
    ]


def links_of(customers: list[Customer], feet: list[Label], places: list[Place]) -> list[Street]:
    """From each customer's foot, unless the customer is that node."""
    return [
        Street([place, customer.place], {}, 0, customer.line, ends=(foot, customer.name))
        for customer, foot, place in zip(customers, feet, places, strict=True)
        if foot != customer.name
    ]


def street_instance(
    source: Source,
    graph: AttributedGraph,
    streets: list[Street],
    links: list[Street],
    customers: list[Customer],
    weight: str,
    summed: list[Any],
) -> Instance:
    """Completes a graph that has its old nodes. The streets and links have their costs."""
    options = source.options
    spare: dict[Any, Any] = {name: 0 for name in summed if name in options.columns_in_use()}
    if isinstance(capacity := options.peek("capacity"), str):
        spare[capacity] = math.inf
    for link in links:
        link.data = {**spare, **link.data, COURSE: as_wkt(link.course)}
    pieces: list[Any] = [*streets, *links]
    graph.add_edges([(Element(p.line, p.ends, dict(p.data)), p.is_arc) for p in pieces])
    for customer in customers:
        place = dict(zip("xy", customer.place, strict=True))
        graph.nodes.append(Element(customer.line, (customer.name,), customer.data | place))
    known = len(graph.nodes)
    graph.add_ends_as_nodes()
    for node in graph.nodes[known:]:
        node.data = dict(zip("xy", node.ends[0], strict=True))  # type: ignore[call-overload]
    instance = graph.instance(source, weight=weight)
    marks = NODE_VALUES["terminals"]
    marked = any(simplified(name) in marks for each in customers for name in each.data)
    if terminals := [customer.name for customer in customers if customer.is_terminal]:
        instance.given["terminals"] = terminals
    elif customers and not marked and not any(option in options for option in _OTHER_ROLES):
        instance.given["terminals"] = [customer.name for customer in customers]
    return instance


def with_account(instance: Instance, account: Account, layers: Sequence[Layer]) -> Instance:
    """The account also names the files of the customers."""
    assert instance.network is not None
    if files := [layer.source.path.name for layer in layers if layer.role]:
        account = replace(account, roles={**account.roles, "customers": ", ".join(files)})
    network = replace(instance.network, account=account)
    return replace(instance, network=network, from_table=any(each.is_table for each in layers))


def doubt_far_customers(source: Source, links: list[Street], ruler: Ruler, streets: Any) -> None:
    """Swapped axes, or another system that is not stated, put them far outside the map."""
    if links:
        lengths = ruler.along([link.course for link in links])
        size = np.hypot(*np.ptp(ruler.to_plane(streets), axis=0)) / ruler.in_plane
        if lengths.max() > 10 * size:
            far = links[int(lengths.argmax())]
            source.note(
                f"the point {far.ends and far.ends[1]!r} lies far from all streets; check that its "
                "coordinates are in their order and their reference system"
            )


def _places(layer: Layer, crs: Any, streets: FloatArray) -> FloatArray:
    """A system that is not stated is the other one if the maps overlap, or else degrees."""
    places = np.array([point.parts[0][0] for point in layer.points]).reshape(-1, 2)
    own = layer.crs
    if not len(places) or (own is None and crs is None):
        return places
    if own is None or crs is None:
        low, high = streets.min(axis=0), streets.max(axis=0)
        margin = (high - low).max()
        overlap = ((low - margin <= places) & (places <= high + margin)).all(axis=1).any()
        if overlap:
            return places
        if not could_be_degrees(places if own is None else streets).all():
            if own is None:
                return places
            message = "its reference system is stated, but that of the streets is not"
            raise layer.source.error(None, f"{message}; save both in the same one")
    with layer.source.placing():
        return transformed(places, own or DEGREES, crs or DEGREES)


def _names(layers: Sequence[Layer], taken: Collection[str]) -> list[Label]:
    """A property that tells all points apart; else each layer's own; else numbers from 1."""
    points = [point.properties for layer in layers for point in layer.points]
    if not points:
        return []
    options = layers[0].source.options
    given, mentioned = options.peek("node_column"), named_in(options)
    if given is not None and "nodes" not in options:
        options.take("node_column")
        wanted = [] if str(given).lower() == "none" else [str(given)]
        if wanted and all(member(each, wanted[0]) is None for each in points):
            message = f"{spelled('node_column')} names no property {given!r} of the points"
            raise layers[-1].source.error(None, message)
    else:
        ids = dict.fromkeys(name for each in points for name in each if name and names_row(name))
        wanted, given = ["name", "id", "label", *ids], None
    own = [name for layer in layers for name in layer.names or [None] * len(layer.points)]
    readings = [
        [
            member(each, key) if name is None else name
            for each, name in zip(points, own, strict=True)
        ]
        for key in wanted
    ]
    complete = [names for names in readings if None not in names and _distinct(names)]
    # A name that only some points have still counts where the options use it.
    partial = [names for names in readings if given or mentioned & {*map(str, names)}]
    numbered = mentioned <= {str(number) for number in range(1, len(points) + 1)} and not given
    usable = [names for names in complete if mentioned <= {*map(str, names)}]
    usable = [names for names in usable if not numbered or names in readings[:3] or not mentioned]
    names = next(iter(usable or ([] if numbered else partial) or complete[: not numbered]), None)
    texts = _completed(names or [None] * len(points))
    if any(text in taken for text in texts):
        stem = layers[0].source.name
        if names is not None:
            layers[0].source.note(
                f"some points have the names of nodes, so each goes as in '{stem} {texts[0]}'; "
                f"if they are those nodes, set {spelled('node_column')}"
            )
        texts = [f"{stem} {text}" for text in texts]
    return list(numbered_labels(texts))


def _distinct(names: list[Any]) -> bool:
    return len({*map(str, names)}) == len(names)


def _completed(names: list[Any]) -> list[str]:
    """A point with no name of its own gets its number."""
    counts = Counter(map(str, names))
    texts = []
    for number, name in enumerate(names, 1):
        own = name is not None and counts[str(name)] == 1
        texts.append(str(name) if own else f"#{number}" if str(number) in counts else str(number))
    return texts
