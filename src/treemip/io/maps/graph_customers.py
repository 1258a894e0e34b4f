"""Customers that join a graph of any format, at the nearest place on its edges."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from treemip.io.graphs.attributed import AttributedGraph, Element
from treemip.io.instance import Instance
from treemip.io.maps import customers as joining
from treemip.io.maps.attaching import Lines
from treemip.io.maps.features import Layer
from treemip.io.maps.places import Place, Places, places_of
from treemip.io.maps.streets import Street, cut, share_amounts, summed_attributes
from treemip.io.maps.systems import DEGREES, Ruler, could_be_degrees, known_system
from treemip.io.options import spelled
from treemip.io.text.source import Source
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.column_names import names_course, names_length
from treemip.models.core.types import Label
from treemip.models.core.wording import counted

_METRE_IN = {"m": 1.0, "km": 1e-3, "ft": 1 / 0.3048, "mi": 1 / 1609.344}
_DETOURS = (0.98, 1.3)  # a street's length is within these multiples of its drawn course
_NOISE = 0.02  # the same for costs that are not called lengths


def with_customers(source: Source, instance: Instance, layers: list[Layer]) -> Instance:
    network = instance.network
    assert network is not None
    places = places_of(network)
    streets, unplaced = _streets(places)
    if not streets:
        raise source.error(None, "no edge has a known course, to which the points could be linked")
    if unplaced:
        source.note(
            f"no point is linked to {counted(len(unplaced), 'edge')} whose nodes have no "
            f"coordinates; they may come from {spelled('nodes')}"
        )
    vertices = np.array([place for street in streets for place in street.course])
    ruler, price, doubt = _ruler(source, places, streets, vertices)
    crs = places.crs or (DEGREES if ruler.on_globe else None)
    customers = joining.customers_of(layers, crs, vertices, {*map(str, network.labels)})
    pieces, whole, links = _joined(streets, customers, ruler)
    joining.doubt_far_customers(source, links, ruler, vertices)
    price = joining.link_price(source, links, price, doubt)
    names = dict.fromkeys(name for street in streets for name in street.data)
    summed = summed_attributes(source.options, network.weight, names)
    share_amounts(pieces, ruler, summed)
    for link, length in zip(links, ruler.along([k.course for k in links]).tolist(), strict=True):
        link.data = {network.weight: price * length}
    graph = AttributedGraph(network.directed, _nodes(places), data={**network.graph_data})
    graph.data |= {"crs": crs} if crs else {}
    kept = [*whole, *unplaced, *pieces]
    joined = joining.street_instance(source, graph, kept, links, customers, network.weight, summed)
    assert joined.network is not None
    joined.network = replace(joined.network, column_names=network.column_names)
    if network.node_data and "pos" in network.node_data[0]:  # which would hide x and y
        for node in graph.nodes[network.node_count :]:
            node.data["pos"] = node.data["x"], node.data["y"]
    given = instance.given | joined.given
    if all(layer.role == "nodes" for layer in layers) and "terminals" in instance.given:
        given["terminals"] = [*instance.given["terminals"], *joined.given.get("terminals", ())]
    joined = replace(instance, network=joined.network, edge_lines=None, given=given)
    account = network.account or Account(source.path.name)
    courses = tuple(filter(names_course, account.unused))[:1]
    return joining.with_account(joined, replace(account, places=account.places or courses), layers)


def _nodes(places: Places) -> list[Element]:
    network, nodes = places.network, []
    for node, (label, (x, y)) in enumerate(
        zip(network.labels, places.coordinates.tolist(), strict=True)
    ):
        data = dict(network.node_data[node]) if network.node_data else {}
        nodes.append(Element(None, (label,), data | ({} if np.isnan(x) else {"x": x, "y": y})))
    return nodes


def _streets(places: Places) -> tuple[list[Street], list[Street]]:
    """The edges whose course is known, and the others."""
    network, bent = places.network, {*places.bent_edges()}
    spots: list[Any] = [*map(tuple, places.coordinates.tolist())]
    known = places.known.tolist()
    found: tuple[list[Street], list[Street]] = [], []
    rows = zip(network.tails.tolist(), network.heads.tolist(), network.costs.tolist(), strict=True)
    for edge, (tail, head, cost) in enumerate(rows):
        placed, course = known[tail] and known[head], [spots[tail], spots[head]]
        if placed and edge in bent:
            course[1:1] = map(tuple, places.course(edge)[1:-1].tolist())
        data = {**(network.edge_data[edge] if network.edge_data else {}), network.weight: cost}
        ends = network.labels[tail], network.labels[head]
        found[not placed].append(Street(course, data, edge, None, network.directed, ends))
    return found


def _ruler(
    source: Source, places: Places, streets: list[Street], vertices: Any
) -> tuple[Ruler, float, str | None]:
    """The way of measuring that the costs fit best, the cost of its unit, and any doubt of that."""
    network, crs = places.network, places.crs
    if "geographic" in source.options:
        return Ruler(crs, vertices, True), 1.0, None
    may_be_globe = known_system(str(crs)) if crs else could_be_degrees(vertices).all()
    rulers = [Ruler(crs, vertices, False), *([Ruler(crs, vertices, True)] if may_be_globe else [])]
    costs = np.array([street.data[network.weight] for street in streets], np.float64)
    are_lengths = names_length((network.account and network.account.costs) or "")
    least, most = _DETOURS if are_lengths else (1 - _NOISE, 1 + _NOISE)
    fits = []
    for ruler in rulers:
        lengths = ruler.along([street.course for street in streets])
        ratios = costs[lengths > 0] / lengths[lengths > 0] if lengths.any() else np.zeros(1)
        price = float(np.median(ratios))
        units = [unit / ruler.metre for unit in _METRE_IN.values()] if ruler.metre else []
        fits += [
            (False, abs(price / unit - 1), ruler, unit)
            for unit in (1.0, *units)
            if least <= price / unit <= most
        ]
        spread = np.median(np.abs(ratios - price)) / (price or 1)
        fits.append((True, np.inf if ruler.unit == "degrees" else spread, ruler, price))
    guessed, _, ruler, price = min(fits, key=lambda fit: fit[:2])
    doubt = (
        f"the costs are no lengths, so a point's link costs {price:.4g} for each "
        f"{ruler.unit or 'unit'} of its length, the median of the edges"
    )
    return ruler, price, doubt if guessed else None


def _joined(
    streets: list[Street], customers: list[joining.Customer], ruler: Ruler
) -> tuple[list[Street], list[Street], list[Street]]:
    """The pieces of the streets that are cut, the other streets, and the links.

    Edges that run along one course between the same nodes, as a street's two directions do, are
    cut together.
    """
    alike: dict[Any, list[Street]] = defaultdict(list)
    for street in streets:
        course = min(street.course, street.course[::-1])
        alike[frozenset(street.ends or ()), *course].append(street)
    groups, courses = list(alike.values()), [list(key[1:]) for key in alike]
    lines = Lines(courses, ruler)
    lines.insert(feet := lines.nearest([customer.place for customer in customers]))
    named: dict[Place, Label] = {}
    inner: dict[int, set[Place]] = defaultdict(set)
    nodes: list[Label | None] = []
    for customer, foot in zip(customers, feet, strict=True):
        street = groups[foot.line][0]
        ends = dict(zip((street.course[0], street.course[-1]), street.ends or (), strict=True))
        nodes.append(ends.get(foot.place))
        if foot.place not in ends:
            inner[foot.line].add(foot.place)
            named |= (
                {foot.place: named.get(foot.place, customer.name)}
                if customer.place == foot.place
                else {}
            )
    pieces = []
    for line, junctions in inner.items():
        for street in groups[line]:
            forward = street.course <= street.course[::-1]
            data = {k: v for k, v in street.data.items() if not names_course(str(k))}
            own = replace(street, course=courses[line][:: 1 if forward else -1], data=data)
            pieces += cut([own], junctions, named)
    whole = [street for line, group in enumerate(groups) if line not in inner for street in group]
    labels = [
        named.get(foot.place, foot.place) if node is None else node
        for node, foot in zip(nodes, feet, strict=True)
    ]
    return pieces, whole, joining.links_of(customers, labels, [foot.place for foot in feet])
