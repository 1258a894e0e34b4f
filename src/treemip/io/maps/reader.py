"""A map as a street network: its lines are the streets, and its points the customers."""

from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph

from treemip.io.graphs.attributed import AttributedGraph
from treemip.io.instance import Instance
from treemip.io.maps import customers as joining
from treemip.io.maps.attaching import Lines
from treemip.io.maps.beside import as_table, claim_points
from treemip.io.maps.features import Feature, Layer
from treemip.io.maps.globe import MEASURED, METRES, doubt_plane, not_degrees
from treemip.io.maps.naming import possible_names
from treemip.io.maps.places import COURSE, Place
from treemip.io.maps.snapping import snap
from treemip.io.maps.streets import Street, cut, share_amounts, summed_attributes
from treemip.io.maps.systems import DEGREES, Ruler, could_be_degrees, is_degrees
from treemip.io.options import spelled
from treemip.io.tables.cells import split_table
from treemip.io.tables.edge_table import read_edges
from treemip.io.text.file_reading import FileReading
from treemip.io.text.labels import named_in
from treemip.io.text.numbers import parse_numbers
from treemip.io.text.source import Source
from treemip.models.core.costs import numbers_in_text
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.column_names import has_ends, names_cost, names_length
from treemip.models.core.inputs.cost_column import rival_costs
from treemip.models.core.inputs.edge_columns import EdgeColumns
from treemip.models.core.inputs.edge_list import two_way_costs
from treemip.models.core.inputs.table import Attributes
from treemip.models.core.network import Network
from treemip.models.core.types import FloatArray, Label

_SAME_LENGTH = 0.01  # a property this near the measured lengths is no rival to them
_NAMING_NODES = ("terminals", "root", "roots", "groups", "nodes", "prizes", "demands")


def read_map(layer: Layer) -> Instance:
    """The points of the files that the options `nodes` and `terminals` name join the map's own."""
    source, features = layer.source, [*layer.lines, *layer.points]
    if not features:
        raise source.error(1 if source.text else None, "the map has no lines and no points")
    vertices = np.array([place for each in features for part in each.parts for place in part])
    own = {name: layer.points[index].parts[0][0] for name, index in possible_names(layer).items()}
    ends = _end_names(layer) if not layer.points else {}

    def place_of(name: str) -> Place | None:
        return own.get(name) or ends.get(name)

    options = ("nodes", "terminals")
    beside = [
        *filter(
            None,
            (
                claim_points(source, each, place_of, len(layer.points) or len(ends))
                for each in options
            ),
        )
    ]
    if layer.guessed and beside:
        layer = replace(layer, points=[], guessed=None)
    elif layer.guessed and not any(option in source.options for option in _NAMING_NODES):
        source.note(
            f"the layer {layer.guessed!r} is read as the customers; to settle it, set "
            f"{spelled('layer')} to the streets, and give any customers as {spelled('nodes')}"
        )
    ruler = _ruler(layer, vertices)
    if layer.lines and (
        "columns" in source.options or (ends and not beside and _names_ends(source))
    ):
        return _as_edge_list(layer, ruler, vertices)
    customers = joining.customers_of([layer, *beside], layer.crs, vertices)
    if not layer.lines:
        return _points(layer, customers, vertices)
    with source.placing():
        return _streets([layer, *beside], customers, ruler, vertices)


def _end_names(layer: Layer) -> dict[str, Place]:
    """What two properties of the lines call their ends, as in OSMnx. The places may be swapped."""
    table = Attributes(FileReading(layer.source), [line.properties for line in layer.lines])
    ends = has_ends(table.header or ()) or []
    return {
        name: line.parts[at][at]
        for at, column in zip((0, -1), ends, strict=False)
        for name, line in zip(table.texts(column), layer.lines, strict=True)
    }


def _names_ends(source: Source) -> bool:
    """Whether the options name nodes, and not by their places."""
    options = source.options
    by_place = any(name.startswith("(") for name in named_in(options))
    given = (options.peek(option) for option in _NAMING_NODES)
    return not by_place and any(
        v is not None and not (isinstance(v, list) and not v) for v in given
    )


def _as_edge_list(layer: Layer, ruler: Ruler, vertices: FloatArray) -> Instance:
    """With no property of costs, the lines are measured."""
    source, options = layer.source, layer.source.options
    asked = str(options.peek("weight")).lower() == COURSE
    priced = any(map(names_cost, {name for line in layer.lines for name in line.properties}))
    if asked or not (priced or "weight" in options or "geographic" in options):
        _doubt_plane(layer, ruler, vertices)
        options.replace("weight", "measured_length")
        for line, length in zip(layer.lines, _lengths(layer.lines, ruler).tolist(), strict=True):
            line.properties["measured_length"] = length
    listed = read_edges(split_table(as_table(layer, source.options)))
    assert listed.network is not None
    stated = {"crs": layer.crs} if layer.crs else {}
    return replace(listed, network=replace(listed.network, graph_data=stated))


def _doubt_plane(layer: Layer, ruler: Ruler, vertices: FloatArray) -> None:
    in_degrees = _seems_degrees(layer, vertices) and not ruler.on_globe
    doubt_plane(layer.source, Ruler(DEGREES, vertices, False) if in_degrees else ruler)


def _lengths(lines: list[Feature], ruler: Ruler) -> FloatArray:
    owners = [row for row, line in enumerate(lines) for _ in line.parts]
    lengths = ruler.along([part for line in lines for part in line.parts])
    return np.bincount(owners, lengths).astype(np.float64)


def _ruler(layer: Layer, vertices: FloatArray) -> Ruler:
    """Where a property has the costs, only the globe tells which line is nearest to a point."""
    options = layer.source.options
    priced = (
        str(options.peek("weight") or COURSE).lower() != COURSE and "geographic" not in options.off
    )
    local = is_degrees(layer.crs) or (
        _seems_degrees(layer, vertices) and np.ptp(vertices, 0).max() < 1
    )
    ruler = Ruler(layer.crs, vertices, "geographic" in options or (priced and local))
    if ruler.on_globe and ruler.in_degrees and not (fitting := could_be_degrees(vertices)).all():
        owners = [f for f in (*layer.lines, *layer.points) for part in f.parts for _ in part]
        stray = int(fitting.argmin())
        raise owners[stray].error(layer.source, not_degrees("a vertex", vertices[stray]))
    return ruler


def _seems_degrees(layer: Layer, vertices: FloatArray) -> bool:
    return is_degrees(layer.crs) or (layer.crs is None and bool(could_be_degrees(vertices).all()))


def _points(layer: Layer, customers: list[joining.Customer], vertices: FloatArray) -> Instance:
    unused = tuple(dict.fromkeys(name for each in customers for name in each.data))
    terminals = [customer.name for customer in customers if customer.is_terminal]
    return Instance(
        "steiner" if terminals else "rectilinear",
        points=np.array([customer.place for customer in customers]),
        names=[customer.name for customer in customers],
        point_data=lambda: [dict(customer.data) for customer in customers],
        in_degrees=_seems_degrees(layer, vertices),
        crs=layer.crs,
        given={"terminals": terminals} if terminals else {},
        account=Account(
            layer.source.path.name,
            places=("geometry",),
            unit=Ruler(layer.crs, vertices, False).unit,
            unused=unused,
        ),
    )


def _streets(
    layers: list[Layer], customers: list[joining.Customer], ruler: Ruler, vertices: FloatArray
) -> Instance:
    layer, source, options = layers[0], layers[0].source, layers[0].source.options
    options.take("geographic")
    if asked_to_measure := str(options.peek("weight")).lower() == COURSE:
        options.discard("weight")
    table = Attributes(FileReading(source), [line.properties for line in layer.lines])
    columns = EdgeColumns(table)
    columns.find_reverse_costs()
    columns.find_directions(obey=False)
    columns.find_rows()
    if not columns.costs_given:
        _doubt_plane(layer, ruler, vertices)
    if not columns.costs_given and not asked_to_measure:
        _doubt_lengths(columns, layer.lines, ruler)
    streets, snapped = snap(source, _listed(source, layer.lines, columns), ruler)
    pieces, links = _joined(streets, customers, ruler)
    joining.doubt_far_customers(source, links, ruler, vertices)
    weight, summed = _price(source, columns, pieces, links, ruler)
    if columns.reverse_cost is not None:
        pieces = _both_ways(pieces, columns, weight)
    crs = layer.crs or (DEGREES if "geographic" in options else None)
    graph = AttributedGraph(False, data={"crs": crs} if crs else {})
    instance = joining.street_instance(source, graph, pieces, links, customers, weight, summed)
    instance.measured = True
    assert instance.network is not None
    _note_parts(source, instance.network)
    account = replace(columns.account(graph.directed), places=("geometry",))
    if not columns.costs_given:
        account = replace(account, costs=MEASURED, unit=ruler.unit)
    if snapped:
        account = replace(account, roles={**account.roles, "ends joined": str(snapped)})
    return joining.with_account(instance, account, layers)


def _listed(source: Source, lines: list[Feature], columns: EdgeColumns) -> list[Street]:
    """A street for each part of each line that counts, with its cost as a number."""
    chosen = [lines[row] for row in columns.rows]
    if columns.cost is not None and columns.reverse_cost is None:
        name = columns.table.name(columns.cost)
        costs = parse_numbers(
            source,
            [str(line.properties.get(name, "")).strip() for line in chosen],
            lambda index: chosen[index].line,
            lambda index: f"feature {chosen[index].number}: the {name}",
        )
        for line, cost in zip(chosen, costs.astype(np.float64).tolist(), strict=True):
            line.properties[name] = cost
    ways = (
        np.full(len(lines), "directed" in source.options) if columns.ways is None else columns.ways
    )
    if columns.states_directions and columns.ways is None:
        ways = np.zeros(len(lines))
    return [
        Street(
            part[:: -1 if ways[row] < 0 else 1], line.properties, row, line.line, bool(ways[row])
        )
        for row, line in zip(columns.rows, chosen, strict=True)
        for part in line.parts
    ]


def _joined(
    streets: list[Street], customers: list[joining.Customer], ruler: Ruler
) -> tuple[list[Street], list[Street]]:
    """The pieces between shared vertices, and the links. A point on a line names its node."""
    feet: list[Place] = []
    if customers:
        lines = Lines([street.course for street in streets], ruler)
        lines.insert(found := lines.nearest([customer.place for customer in customers]))
        feet = [foot.place for foot in found]
    uses = Counter(place for street in streets for place, _ in groupby(street.course))
    junctions = {*feet, *(place for place, count in uses.items() if count > 1)}
    named: dict[Place, Label] = {}
    for customer, foot in zip(customers, feet, strict=True):
        if customer.place == foot:
            named.setdefault(foot, customer.name)
    links = joining.links_of(customers, [named.get(foot, foot) for foot in feet], feet)
    return cut(streets, junctions, named), links


def _price(
    source: Source, columns: EdgeColumns, pieces: list[Street], links: list[Street], ruler: Ruler
) -> tuple[str, list[Any]]:
    """Give the pieces and the links their costs. Returns that attribute, and all that add up."""
    names, cost = columns.table.header or (), columns.cost
    weight = METRES if ruler.on_globe else "length"
    weight = f"measured_{weight}" if weight in names else weight
    if columns.costs_given:
        weight = "weight" if cost is None else names[cost]
    summed = summed_attributes(source.options, weight, names)
    lengths = share_amounts(pieces, ruler, summed) + ruler.along([k.course for k in links]).tolist()
    doubt = None if cost is None else f"a point's link to its line has no {weight!r}, and costs 0"
    price = joining.link_price(source, links, float(cost is None), doubt)
    unit_costs = columns.costs_given and cost is None
    for piece, length in zip(pieces if cost is None else (), lengths, strict=False):
        piece.data = {**piece.data, weight: 1 if unit_costs else length}
    for link, length in zip(links, lengths[len(pieces) :], strict=True):
        link.data = {
            weight: 1 if unit_costs and "link_cost" not in source.options else price * length
        }
    return weight, summed


def _both_ways(pieces: list[Street], columns: EdgeColumns, weight: str) -> list[Street]:
    """Arcs with the pieces' shares of the costs and of the reverse costs."""
    back, arcs = columns.table.name(columns.reverse_cost or 0), []
    ways = dict(zip(columns.rows, two_way_costs(columns)[1].tolist(), strict=True))
    for piece in pieces:
        assert piece.ends is not None
        if ways[piece.owner][0]:
            arcs.append(replace(piece, is_arc=True))
        if ways[piece.owner][1]:
            data = {**piece.data, weight: piece.data[back]}
            arcs.append(replace(piece, data=data, is_arc=True, ends=piece.ends[::-1]))
    return arcs


def _doubt_lengths(columns: EdgeColumns, lines: list[Feature], ruler: Ruler) -> None:
    table = columns.table
    if not (rivals := rival_costs(table, columns.spare)):
        return
    lengths, metre = _lengths(lines, ruler), ruler.metre or 1
    factors = (1, metre, 1000 * metre, 0.3048 * metre) if ruler.metre else (1,)
    for column in rivals:
        values = numbers_in_text([*table.cells(column)])
        stated = np.array([v if type(v) in (int, float) else np.nan for v in values], np.float64)
        rounding = 0.5 * metre * np.all(stated == stated.round())
        fits = any(np.allclose(stated * f, lengths, _SAME_LENGTH, rounding) for f in factors)
        if not (fits and names_length(table.name(column))) and not np.allclose(stated, lengths):
            table.reading.note(
                f"the costs are the measured lengths; to use the lines' {table.called(column)}, "
                f"set {spelled('weight')} to it, or else to 'geometry'"
            )
            return


def _note_parts(source: Source, network: Network) -> None:
    shape = (network.node_count, network.node_count)
    joined = coo_array((np.ones(network.edge_count), (network.tails, network.heads)), shape)
    if (
        parts := csgraph.connected_components(joined, directed=False)[0]
    ) > 1 and "snap" not in source.options:
        source.note(
            f"the lines fall into {parts:,} parts; they join where they share a vertex, or where "
            f"one ends within {spelled('snap')} of another"
        )
