"""A map as a street network: its lines are the streets, and its points the customers."""

from collections import Counter
from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy.sparse import coo_array, csgraph

from treemip.io.graphs.attributed import AttributedGraph
from treemip.io.instance import Instance
from treemip.io.maps import customers as joining
from treemip.io.maps.attaching import Lines
from treemip.io.maps.beside import claim_points
from treemip.io.maps.features import Feature, Layer
from treemip.io.maps.globe import MEASURED
from treemip.io.maps.line_costs import (
    both_ways,
    doubt_layer,
    doubt_lengths,
    ruler_of,
    seems_degrees,
    set_costs,
)
from treemip.io.maps.named_ends import NAMING_NODES, as_edge_list, end_names, names_ends
from treemip.io.maps.naming import possible_names
from treemip.io.maps.places import COURSE, Place
from treemip.io.maps.snapping import snap
from treemip.io.maps.streets import Street, cut
from treemip.io.maps.systems import DEGREES, Ruler
from treemip.io.options import spelled
from treemip.io.text.file_reading import FileReading
from treemip.io.text.labels import named_in
from treemip.io.text.numbers import parse_numbers
from treemip.io.text.source import Source
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.edge_columns import EdgeColumns
from treemip.models.core.inputs.table import Attributes
from treemip.models.core.network import Network
from treemip.models.core.types import FloatArray, Label


def read_map(layer: Layer) -> Instance:
    """The points of the files that the options `nodes` and `terminals` name join the map's own."""
    source, features = layer.source, [*layer.lines, *layer.points]
    if not features:
        raise source.error(1 if source.text else None, "the map has no lines and no points")
    vertices = np.array([place for each in features for part in each.parts for place in part])
    own = {name: layer.points[index].parts[0][0] for name, index in possible_names(layer).items()}
    ends = end_names(layer) if not layer.points else {}

    def place_of(name: str) -> Place | None:
        return own.get(name) or ends.get(name)

    count = len(layer.points) or len(ends)
    claimed = (claim_points(source, option, place_of, count) for option in ("nodes", "terminals"))
    beside = [*filter(None, claimed)]
    if layer.guessed and beside:
        layer = replace(layer, points=[], guessed=None)
    elif layer.guessed and not any(option in source.options for option in NAMING_NODES):
        source.note(
            f"the layer {layer.guessed!r} is read as the customers; to settle it, set "
            f"{spelled('layer')} to the streets, and give any customers as {spelled('nodes')}"
        )
    ruler = ruler_of(layer, vertices)
    by_ends = ends and not beside and names_ends(source)
    if layer.lines and ("columns" in source.options or by_ends):
        return as_edge_list(layer, beside, ruler, vertices)
    customers = joining.customers_of([layer, *beside], layer.crs, vertices)
    if ends.keys() & named_in(source.options) - {str(customer.name) for customer in customers}:
        return as_edge_list(layer, beside, ruler, vertices)
    if not layer.lines:
        return _points(layer, customers, vertices)
    with source.placing():
        return _streets([layer, *beside], customers, ruler, vertices)


def _points(layer: Layer, customers: list[joining.Customer], vertices: FloatArray) -> Instance:
    unused = tuple(dict.fromkeys(name for each in customers for name in each.data))
    terminals = [customer.name for customer in customers if customer.is_terminal]
    return Instance(
        "steiner" if terminals else "rectilinear",
        points=np.array([customer.place for customer in customers]),
        names=[customer.name for customer in customers],
        point_data=lambda: [dict(customer.data) for customer in customers],
        in_degrees=seems_degrees(layer, vertices),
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
        doubt_layer(layer, ruler, vertices)
    if not columns.costs_given and not asked_to_measure:
        doubt_lengths(columns, layer.lines, ruler)
    streets, snapped = snap(source, _listed(source, layer.lines, columns), ruler)
    pieces, links = _joined(streets, customers, ruler)
    joining.doubt_far_customers(source, links, ruler, vertices)
    weight, summed = set_costs(source, columns, pieces, links, ruler)
    if columns.reverse_cost is not None:
        pieces = both_ways(pieces, columns, weight)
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
    all_arcs = "directed" in source.options and not columns.states_directions
    ways = np.full(len(lines), int(all_arcs)) if columns.ways is None else columns.ways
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


def _note_parts(source: Source, network: Network) -> None:
    shape = (network.node_count, network.node_count)
    joined = coo_array((np.ones(network.edge_count), (network.tails, network.heads)), shape)
    parts = csgraph.connected_components(joined, directed=False)[0]
    if parts > 1 and "snap" not in source.options:
        source.note(
            f"the lines fall into {parts:,} parts; they join where they share a vertex, or where "
            f"one ends within {spelled('snap')} of another"
        )
