"""Which format a file is in. Its content decides, and the suffix only where that cannot."""

import re

from treemip.io.options import spelled
from treemip.io.tables.headers import names_columns
from treemip.io.text.numbers import is_count, is_number
from treemip.io.text.rows import Row, Rows
from treemip.io.text.source import Source

# Each reader, as module:function, takes a Source and returns its instances.
FORMATS = {
    "stp": "stp.reader:read_stp",
    "pace": "stp.reader:read_stp",
    "orlib": "graphs.orlib:read_graph",
    "orlib-points": "graphs.orlib:read_point_sets",
    "orlib-cmst": "graphs.orlib_cmst:read_cmst",
    "diameter": "graphs.orlib:read_diameter",
    "tsplib": "graphs.tsplib:read_tsplib",
    "phylip": "tables.phylip:read_phylip",
    "phylip-distances": "tables.phylip_distances:read_distances",
    "csv": "tables.reader:read_table",
    "edges": "tables.reader:read_table",
    "points": "tables.reader:read_table",
    "matrix": "tables.reader:read_table",
    "characters": "tables.reader:read_table",
    "graphml": "graphs.graphml:read_graphml",
    "json": "json_files:read_json",
    "geojson": "json_files:read_json",
    "dimacs": "graphs.dimacs:read_dimacs",
    "gml": "graphs.gml:read_gml",
    "gexf": "graphs.gexf:read_gexf",
    "sif": "graphs.sif:read_sif",
    "pajek": "graphs.pajek:read_pajek",
    "matrix-market": "graphs.matrix_market:read_matrix_market",
    "edgelist": "graphs.edgelist:read_edgelist",
    "nexus": "tables.nexus:read_nexus",
    "cytoscape": "json_files:read_json",
    "epanet": "engineering.epanet:read_epanet",
    "matpower": "engineering.matpower:read_matpower",
    "tntp": "engineering.tntp:read_tntp",
    "nets": "engineering.nets:read_nets",
}
_SIGNS = {
    "gexf": r"\A\s*(<[?!][\s\S]*?)?<(\w+:)?gexf\b",
    "graphml": r"\A\s*<[?!]|\A\s*<(\w+:)?graphml",
    "json": r'\A\s*(\{\s*("|\}|\Z)|\[\s*[\[{])',
    "epanet": r"^[ \t]*\[(junctions|reservoirs|pipes)\][ \t]*([;,].*)?$",
    "matpower": r"^[ \t]*(function[ \t]+(mpc[ \t]*=|\[basemva\b)|(\w+\.)?basemva[ \t]*=)",
    "tntp": r"^[ \t]*<number of (zones|nodes|links)>",
    "stp": r"^[ \t]*(33d32945\b|section[ \t;,]+(comments?|graph|terminals)[ \t;,]*(#.*)?$)",
    "tsplib": r"^[ \t]*((dimension|edge_weight_type)[ \t]*:|(node_coord|edge_weight)_section)",
    "orlib-cmst": r"\A\s*(tc|te|cm|priz)\d+[\w-]*\.(txt|dat)[ \t]*$",
    "matrix-market": r"\A\s*%%?matrixmarket\b",
    "nexus": r"^[ \t]*#nexus[ \t]*(\[.*|begin\b.*)?$",
    "dimacs": r"^[ \t]*p[ \t]+(sp|edge|col)[ \t]+\d+[ \t]+\d+[ \t]*$",
    "pajek": r"^[ \t]*\*vertices[ \t]+\d",
    "nets": r"^[ \t]*net([ \t]+\d+[ \t]+\S+[ \t]+\d+([ \t]+-\w+)*[ \t]*\n\s*0[ \t]"
    r"|[ \t]+(?=\S*?[a-z])\S++([ \t]+\d+){1,2}[ \t]*\n\S+/\w+[ \t])",
    "gml": r'^[ \t]*(\w+[ \t]+"[^"\n]*"[ \t]+)?graph\s*\[\s*(#|\w+\s+["\d]|(node|edge)\s*\[)',
    "edgelist": r"\A(\s*+#.*+)*+\s*+[^\n{\"]+[ \t,;|]\{('.*)?\}[ \t]*$",
}
_OPENS_AS_STP = re.compile(_SIGNS["stp"], re.IGNORECASE | re.MULTILINE)
_SUFFIXES = {
    "stp": ".stp .gr",
    "tsplib": ".tsp .atsp",
    "phylip": ".phy .phylip",
    "graphml": ".graphml .xml",
    "json": ".json .geojson .cyjs",
    "gml": ".gml",
    "gexf": ".gexf",
    "pajek": ".paj",
    "matrix-market": ".mtx",
    "nexus": ".nex .nexus .nxs",
    "tntp": ".tntp",
    "nets": ".nets",
    "csv": ".csv .tsv .tab .edges .edgelist",
}
_SHARED_SUFFIXES = {  # which other formats have too, so that they need a slight sign
    ".inp": ("epanet", r"^[ \t]*\[\w+\]"),
    ".m": ("matpower", r"^[ \t]*(function\b|[\w.]+[ \t]*=)"),
    ".net": ("nets", r"^[ \t]*net\W.*\d"),
}
_DISTANCE_SUFFIXES = (".dist", ".mldist", ".dst")  # lists of pairs have them too
_SAMPLE = 2**16


def choose_format(source: Source) -> str:
    chosen = source.options.take("format")
    if chosen is not None:
        if chosen.lower() not in FORMATS:
            message = f"unknown format {chosen!r}; {spelled('format')} takes {', '.join(FORMATS)}"
            raise source.error(None, message)
        return str(chosen.lower())
    if source.sheet is not None:
        return "csv"
    start = source.text[:_SAMPLE]
    if _OPENS_AS_STP.match(start):  # spares a search of the whole sample for each earlier sign
        return "stp"
    for name, sign in _SIGNS.items():
        if re.search(sign, start, re.IGNORECASE | re.MULTILINE):
            return name
    for name, suffixes in _SUFFIXES.items():
        if source.suffix in suffixes.split():
            return name
    name, sign = _SHARED_SUFFIXES.get(source.suffix, ("", ""))
    if name and re.search(sign, start, re.IGNORECASE | re.MULTILINE):
        return name
    if source.suffix == ".sif" and "columns" not in source.options:
        return "sif"
    if _holds_distances(source, start):
        return "phylip-distances"
    if any(option in source.options for option in ("columns", "separator", "directed", "weight")):
        return "csv"
    if re.match(r"\s*[,;]", start):  # a table's empty corner
        return "csv"
    whole_lines = start if len(source.text) <= _SAMPLE else start.rpartition("\n")[0]
    return _by_shape(Rows.split(source, whole_lines))


def _holds_distances(source: Source, start: str) -> bool:
    """Whether a count is followed by a taxon: a name alone, or one at 0 from itself."""
    found = re.match(r"\s*([0-9]{1,9})[ \t]*\n\s*(.*)\n?\s*(.*)", start)
    if not found or "columns" in source.options:
        return False
    if source.suffix in _DISTANCE_SUFFIXES:
        return True
    first = found[2].split()
    if first and not is_number(first[0]):
        return not names_columns(tuple(first)) and len(found[3].split()) > 1
    square = len(first) == int(found[1]) + 1 > 3 and "capacity" not in source.options
    return square and re.fullmatch(r"0(\.0*)?", first[1]) is not None


def _by_shape(sample: Rows) -> str:
    """Tell the formats that start with counts from a table of numbers."""
    rows = after_note(sample).cells
    note = sample.cells[: len(sample) - len(rows)]
    if not rows or not all(map(is_count, rows[0])) or any(map(names_columns, note)):
        return "csv"
    header, body = rows[0], rows[1:]
    if len(header) == 1:
        if body and len(body[0]) > 3 and "capacity" in sample.source.options:
            return "orlib-cmst"
        return "orlib-points"
    if len(header) == 2 and body:
        if len(body[0]) == 3 and all(map(is_number, body[0])):
            return "orlib"
        if not all(map(is_number, body[0])) and not is_number(body[0][0]):
            return "phylip"
    if len(header) == 3 and _counts_its_graph(header, body):
        return "csv" if sample.source.options.asks_for_points() else "diameter"
    return "csv"


def _counts_its_graph(header: Row, body: list[Row]) -> bool:
    """Whether `n m D` is a better reading of the first row than an edge or a point."""
    nodes, edges, _ = map(float, header)
    ends = [word for row in body for word in row[:2]]
    inside = sum(is_count(word) and float(word) <= nodes for word in ends)
    if len(body) == edges:
        return inside >= 0.7 * len(ends)
    return edges >= nodes - 1 > 0 and inside >= 0.9 * len(ends)


def after_note(rows: Rows) -> Rows:
    """The rows from the first that holds only numbers: a title or a note may come before it,
    and a note that ends in a ruled line may hold anything."""
    cells = rows.cells
    prose = [index for index, row in enumerate(cells[:100]) if re.fullmatch("[-=_*]{4,}", row[0])]
    start = prose[-1] + 1 if prose and not all(map(is_number, cells[0])) else 0
    while start < len(cells) and not all(map(is_number, cells[start])):
        if sum(map(is_number, cells[start])) > len(cells[start]) / 2:
            break  # a damaged row of data
        start += 1
    return rows[start:]
