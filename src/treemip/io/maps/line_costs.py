"""What a map's lines cost: their measured lengths, or a property."""

from dataclasses import replace
from typing import Any

import numpy as np

from treemip.io.maps import customers as joining
from treemip.io.maps.features import Feature, Layer
from treemip.io.maps.globe import METRES, doubt_plane, not_degrees
from treemip.io.maps.places import COURSE
from treemip.io.maps.streets import Street, share_amounts, summed_attributes
from treemip.io.maps.systems import DEGREES, Ruler, could_be_degrees, is_degrees
from treemip.io.options import spelled
from treemip.io.text.source import Source
from treemip.models.core.costs import numbers_in_text
from treemip.models.core.inputs.column_names import names_length
from treemip.models.core.inputs.cost_column import rival_costs
from treemip.models.core.inputs.edge_columns import EdgeColumns
from treemip.models.core.inputs.edge_list import two_way_costs
from treemip.models.core.types import FloatArray

_SAME_LENGTH = 0.01  # a property this near the measured lengths is no rival to them


def ruler_of(layer: Layer, vertices: FloatArray) -> Ruler:
    """Where a property has the costs, only the globe tells which line is nearest to a point."""
    options = layer.source.options
    priced = str(options.peek("weight") or COURSE).lower() != COURSE
    small = np.ptp(vertices, axis=0).max() < 1  # or the numbers may only happen to fit degrees
    in_degrees = is_degrees(layer.crs) or (small and seems_degrees(layer, vertices))
    implied = priced and in_degrees and "geographic" not in options.off
    ruler = Ruler(layer.crs, vertices, "geographic" in options or implied)
    if ruler.on_globe and ruler.in_degrees and not (fitting := could_be_degrees(vertices)).all():
        owners = [f for f in (*layer.lines, *layer.points) for part in f.parts for _ in part]
        stray = int(fitting.argmin())
        raise owners[stray].error(layer.source, not_degrees("a vertex", vertices[stray]))
    return ruler


def seems_degrees(layer: Layer, vertices: FloatArray) -> bool:
    return is_degrees(layer.crs) or (layer.crs is None and bool(could_be_degrees(vertices).all()))


def doubt_layer(layer: Layer, ruler: Ruler, vertices: FloatArray) -> None:
    in_degrees = seems_degrees(layer, vertices) and not ruler.on_globe
    doubt_plane(layer.source, Ruler(DEGREES, vertices, False) if in_degrees else ruler)


def line_lengths(lines: list[Feature], ruler: Ruler) -> FloatArray:
    owners = [row for row, line in enumerate(lines) for _ in line.parts]
    lengths = ruler.along([part for line in lines for part in line.parts])
    return np.bincount(owners, lengths).astype(np.float64)


def doubt_lengths(columns: EdgeColumns, lines: list[Feature], ruler: Ruler) -> None:
    table = columns.table
    if not (rivals := rival_costs(table, columns.spare)):
        return
    lengths, metre = line_lengths(lines, ruler), ruler.metre or 1
    factors = (1, metre, 1000 * metre, 0.3048 * metre) if ruler.metre else (1,)
    planar = line_lengths(lines, Ruler(None, lengths, False)) if ruler.on_globe else lengths
    for column in rivals:
        values = numbers_in_text([*table.cells(column)])
        stated = np.array([v if type(v) in (int, float) else np.nan for v in values], np.float64)
        rounding = 0.5 * metre * np.all(stated == stated.round())
        fits = any(np.allclose(stated * f, lengths, _SAME_LENGTH, rounding) for f in factors)
        fits |= np.allclose(stated, planar)  # as a GIS computes them, even from degrees
        if not (fits and names_length(table.name(column))) and not np.allclose(stated, lengths):
            table.reading.note(
                f"the costs are the measured lengths; to use the lines' {table.called(column)}, "
                f"set {spelled('weight')} to it, or else to 'geometry'"
            )
            return


def set_costs(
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


def both_ways(pieces: list[Street], columns: EdgeColumns, weight: str) -> list[Street]:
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
