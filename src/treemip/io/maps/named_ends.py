"""Lines whose properties name their ends, as in OSMnx's files: a table of edges."""

from dataclasses import replace

from treemip.io.instance import Instance
from treemip.io.maps.beside import as_table
from treemip.io.maps.features import Layer
from treemip.io.maps.globe import on_the_globe
from treemip.io.maps.graph_customers import with_customers
from treemip.io.maps.line_costs import doubt_layer, line_lengths
from treemip.io.maps.places import COURSE, Place
from treemip.io.maps.systems import Ruler
from treemip.io.tables.cells import split_table
from treemip.io.tables.edge_table import read_edges
from treemip.io.text.file_reading import FileReading
from treemip.io.text.labels import named_in
from treemip.io.text.source import Source
from treemip.models.core.inputs.column_names import has_ends, names_cost
from treemip.models.core.inputs.table import Attributes
from treemip.models.core.types import FloatArray

NAMING_NODES = ("terminals", "root", "roots", "groups", "nodes", "prizes", "demands")


def end_names(layer: Layer) -> dict[str, Place]:
    """What two properties of the lines call their ends, as in OSMnx. The places may be swapped."""
    table = Attributes(FileReading(layer.source), [line.properties for line in layer.lines])
    ends = has_ends(table.header or ()) or []
    return {
        name: line.parts[at][at]
        for at, column in zip((0, -1), ends, strict=False)
        for name, line in zip(table.texts(column), layer.lines, strict=True)
    }


def names_ends(source: Source) -> bool:
    """Whether the options name nodes, and not by their places."""
    options = source.options
    by_place = any(name.startswith("(") for name in named_in(options))
    given = (options.peek(option) for option in NAMING_NODES)
    return not by_place and any(
        v is not None and not (isinstance(v, list) and not v) for v in given
    )


def as_edge_list(layer: Layer, beside: list[Layer], ruler: Ruler, vertices: FloatArray) -> Instance:
    """With no property of costs, the lines are measured."""
    source, options = layer.source, layer.source.options
    asked = str(options.peek("weight")).lower() == COURSE
    priced = any(map(names_cost, {name for line in layer.lines for name in line.properties}))
    if asked or not (priced or "weight" in options or "geographic" in options):
        doubt_layer(layer, ruler, vertices)
        options.replace("weight", "measured_length")
        for line, length in zip(
            layer.lines, line_lengths(layer.lines, ruler).tolist(), strict=True
        ):
            line.properties["measured_length"] = length
    listed = read_edges(split_table(as_table(layer, source.options)))
    assert listed.network is not None
    stated = {"crs": layer.crs} if layer.crs else {}
    listed = replace(listed, network=replace(listed.network, graph_data=stated))
    if not beside:
        return listed
    listed = replace(on_the_globe(source, listed), measured=True)
    return with_customers(source, listed, beside)
