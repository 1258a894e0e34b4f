"""Points that join streets: their names, their links, and which of them are terminals."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.instance import Instance
from treemip.io.maps.features import Layer
from treemip.io.maps.naming import point_names
from treemip.io.maps.places import COURSE, Place, as_wkt
from treemip.io.maps.streets import Street
from treemip.io.maps.systems import DEGREES, Ruler, could_be_degrees, transformed
from treemip.io.node_attributes import usual_attributes
from treemip.io.options import spelled
from treemip.io.text.source import Source
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.account import Account
from treemip.models.core.types import FloatArray, Label

# The options that give the points their roles, so that a point is no terminal by itself.
_OTHER_ROLES = ("prizes", "node_weights", "groups", "nodes")


@dataclass(slots=True)
class Customer:
    name: Label
    place: Place
    data: dict[str, Any]
    line: int | None
    layer: Layer

    @property
    def is_terminal(self) -> bool:
        return self.layer.role == "terminals"


def customers_of(
    layers: Sequence[Layer], crs: Any, streets: FloatArray, taken: Collection[str] = ()
) -> list[Customer]:
    """The layers' points, in the system of the streets' vertices. No name is one of `taken`."""
    names = iter(point_names(layers, taken))
    return [
        Customer(next(names), (x, y), point.properties, point.line, layer)
        for layer in layers
        for point, (x, y) in zip(layer.points, _places(layer, crs, streets).tolist(), strict=True)
    ]


def link_price(source: Source, links: list[Street], guess: float, doubt: str | None) -> float:
    """What a unit of a link's length costs."""
    if (given := source.options.take("link_cost")) is not None:
        return float(given)
    if doubt and any(link.course[0] != link.course[1] for link in links):
        source.note(f"{doubt}; to settle it, set {spelled('link_cost')}")
    return guess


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
    if terminals := _required(source, customers):
        instance.given["terminals"] = terminals
    return instance


def _required(source: Source, customers: list[Customer]) -> list[Label]:
    """The terminals that go without saying. Marks on the points are read with other attributes."""
    options = source.options
    usual = usual_attributes(name for each in customers for name in each.data)
    if "terminals" in usual:
        return []
    if listed := [customer.name for customer in customers if customer.is_terminal]:
        return listed
    if any(option in options for option in _OTHER_ROLES):
        return []
    if "prizes" in usual and "prizes" not in options.off and "terminals" not in options:
        if any(customer.layer.is_table for customer in customers):
            return []
        source.note(
            f"all points are required, though they have a {usual['prizes']!r}; "
            f"set {spelled('prizes')} to it, or to none"
        )
    return [customer.name for customer in customers]


def with_account(instance: Instance, account: Account, layers: Sequence[Layer]) -> Instance:
    """The account also names the files of the customers."""
    assert instance.network is not None
    files = [layer.source.path.name if layer.role else layer.guessed for layer in layers]
    if any(files):
        account = replace(
            account, roles={**account.roles, "customers": ", ".join(filter(None, files))}
        )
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
    """A system that is not stated is the other one or degrees, whichever brings the maps nearer."""
    places = np.array([point.parts[0][0] for point in layer.points]).reshape(-1, 2)
    if not len(places) or (layer.crs is None and crs is None):
        return places
    if layer.crs is not None and crs is not None:
        with layer.source.placing():
            return transformed(places, layer.crs, crs)
    readings = [places]
    if could_be_degrees(places if layer.crs is None else streets).all():
        with suppress(InputError):
            readings.append(transformed(places, layer.crs or DEGREES, crs or DEGREES))
    low, high = streets.min(axis=0), streets.max(axis=0)
    return min(readings, key=lambda each: np.median(np.hypot(*(each - each.clip(low, high)).T)))
