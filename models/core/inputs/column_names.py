"""What the usual names of columns say. Files and data frames share these."""

import re
from collections.abc import Sequence
from typing import Any

_END_NAMES = (
    "source/target from/to u/v tail/head src/dst src/dest src/tgt start/end origin/destination "
    "source/destination source/dest source/sink parent/child node1/node2 nodea/nodeb "
    "vertex1/vertex2 fromnode/tonode fromid/toid sourceid/targetid sourcenode/targetnode "
    "startnode/endnode fromnodeid/tonodeid subject/object fbus/tbus von/nach upstream/downstream "
    "origin/dest orig/dest regulator/target sender/receiver"
)
# What tells the two ends apart where they share a stem, as in bus0 and bus1.
_END_MARKS = (
    "0/1 1/2 a/b i/j u/v f/t from/to source/target src/dst start/end begin/end init/term in/out "
    "up/down us/ds origin/destination origin/dest parent/child von/nach"
)
_MOST_COLUMNS = 1000  # a wider table is a matrix
YES = frozenset(("true", "yes", "y", "t", "1", "1.0", "x", "wahr", "ja", "vrai", "oui"))
NO = frozenset(("false", "no", "n", "f", "0", "0.0", "falsch", "nein", "faux", "non"))
_COST_NAMES = ("weight", "cost", "length", "distance", "dist", "len", "w", "c", "price")
_COST_UNITS = re.compile(
    "k?m|(kilo)?met(er|re)s?|miles?|mi|ft|feet|(travel)?time|duration|delay|latency|minutes?|mins?"
    "|hours?|seconds?|eur|euros?|usd|fare|toll"
)
_COST_WORDS = re.compile(
    "(weight|cost|length|distance|price)s?|dist|len|leng|lengt|lngth|wt|capex|impedance|time"
    "|traveltime|duration|delay|latency|fare|toll|kosten|l(ä|ae)nge|longueur|co[uû]t|cost[eo]"
)
_WAYS_BACK = {"forward": "backward", "fwd": "bwd", "ab": "ba", "ft": "tf"}
_LENGTH_UNITS = {
    "m": "m|met(er|re)s?", "km": "km|kilomet(er|re)s?", "mi": "mi|miles?", "ft": "ft|feet|foot",
}  # fmt: skip
_ROW_NAME = re.compile(
    "(edge|link|line|arc|row|object|node|point|osm|f|g|u|uu)?(id|no|nr|number|index)|key|unnamed0|"
)
_AXES = {
    "x": "x(loc|utm|m|km|ft)?|(point|utm|centroid)x|(utm)?east(ing)?m?|rechtswert",
    "y": "y(loc|utm|m|km|ft)?|(point|utm|centroid)y|(utm)?north(ing)?m?|hochwert",
    "z": "z(loc|m|km|ft)?|pointz",
}
# For each keyword of a problem, the columns of a table of nodes that fill it.
NODE_VALUES = {
    "prizes": ("prize", "prizes", "nodeprize"),
    "node_costs": ("cost", "costs", "nodecost", "nodecosts"),
    "node_weights": ("nodeweight", "nodeweights"),
    "max_degree": ("maxdegree", "maximumdegree", "degreelimit", "maxdeg"),
    "demands": (),  # only on request, since they change the problem
    "terminals": ("terminal", "terminals", "isterminal"),
    "roots": ("root", "roots", "isroot"),
}
_SCORE = re.compile(
    "score|confid|similar|probab|correl|strength|capacit|bandwidth|affinit|reliab|likelih"
    "|frequen|support|rating|trust|benefit|profit|speed|count(?!r|y)"
)
_DEGREE_NAMES = (
    ("lon", "lng", "long", "longitude", "längengrad", "laengengrad", "longitud"),
    ("lat", "latitude", "breitengrad", "latitud"),
)
# Beside a cost's name, these words give it another meaning, as in cost_center or price_per_m.
_QUALIFIERS = frozenset(
    [
        "center",
        "centre",
        "code",
        "type",
        "class",
        "per",
        "limit",
        "max",
        "unit",
        "rank",
        "factor",
        "rate",
    ]
)
NAME_COLUMNS = ("", "name", "id", "label", "node", "point", "city", "site", "index", "no")
REMARK_COLUMNS = ("remark", "remarks", "note", "notes", "comment", "comments", "description")
TAXON_COLUMNS = ("taxon", "taxa", "species", "otu")


def simplified(name: str) -> str:
    """A column's name without case, spacing, or a unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", name.casefold())


def same_name(wanted: str, names: Sequence[Any]) -> Any:
    """The one name that is the wanted one but for case and spacing, or None."""
    key = re.sub(r"[\W_]", "", wanted.casefold())
    alike = [name for name in names if re.sub(r"[\W_]", "", str(name).casefold()) == key]
    return wanted if wanted in names else alike[0] if key and len(alike) == 1 else None


def words_of(name: str) -> list[str]:
    """Such as shape and leng in Shape_Leng, or in shapeLeng."""
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def counts_up(cells: Sequence[str]) -> bool:
    return any(list(cells) == list(map(str, range(n, n + len(cells)))) for n in (0, 1))


def end_columns(header: Sequence[str]) -> list[int] | None:
    names = [simplified(name) for name in header]
    for pair in _END_NAMES.split():
        tail, head = pair.split("/")
        if tail in names and head in names:
            return [names.index(tail), names.index(head)]
    return None


def twin_columns(header: Sequence[str]) -> dict[tuple[int, int], str]:
    """The columns whose names differ as two ends do, such as from_bus and to_bus, with the stem."""
    names = [simplified(name) for name in header[:_MOST_COLUMNS]]
    column_of = {name: column for column, name in reversed(list(enumerate(names)))}
    twins = {}
    for column, name in enumerate(names):
        for first, second in (marks.split("/") for marks in _END_MARKS.split()):
            before, found, after = name.rpartition(first)
            if (len(first) > 1 or first == "f") and name.startswith(first):
                before, found, after = name.partition(first)
            other, stem = column_of.get(before + second + after), before + after
            if found and other is not None and not measures(stem) and not axis_of(stem):
                # Programs disagree on whether an arc leaves its `in` or its `out`.
                twins[(other, column) if first == "in" and other < column else (column, other)] = (
                    stem
                )
    return twins


def cost_columns(header: Sequence[str]) -> list[int]:
    """The columns that may hold costs, such as `Cost` and `length_km`; `weight` stands alone."""
    names = [simplified(name) for name in header]
    if names.count("weight") == 1:
        return [names.index("weight")]
    return [column for column, name in enumerate(header) if names_cost(name)]


def names_cost(name: str) -> bool:
    first = re.findall(r"[a-z]+", name.casefold())[:1]
    return simplified(name) in _COST_NAMES or any(
        len(word) > 1 and word.rstrip("s") in _COST_NAMES for word in first
    )


def names_unit(name: str) -> bool:
    """Whether the name is a unit of cost, such as km or minutes."""
    return bool(_COST_UNITS.fullmatch(simplified(name)))


def resembles_cost(name: str) -> bool:
    """Whether any word of the name speaks of costs, as in mm_len or travel_time."""
    plain = simplified(name)
    worded = any(map(_COST_WORDS.fullmatch, words_of(name))) or plain.endswith(("length", "cost"))
    named = len(plain) > 1 and (names_cost(name) or names_unit(name))
    return (worded or named) and not names_row(name)


def is_qualified(name: str) -> bool:
    return len(words := words_of(name)) > 1 and not _QUALIFIERS.isdisjoint(words)


def names_length(name: str) -> bool:
    return bool(unit_of(name) or re.search("len|dist|l(ä|ae)nge|longueur", simplified(name)))


def names_score(name: str) -> bool:
    return bool(_SCORE.search(simplified(name)))


def measures(name: str) -> bool:
    """Whether a column with this name holds amounts, and so no nodes."""
    return resembles_cost(name) or names_score(name)


def names_reverse(name: str, cost: str) -> bool:
    """Whether it is to the costs' name as reverse_cost is to cost, or TF_time to FT_time."""
    own, other = words_of(cost), words_of(name)
    marked = [_WAYS_BACK.get(word, word) for word in own]
    if marked != own and other == marked:
        return True
    way_back, plain = "(reversed?|rev|backward)", re.escape(simplified(cost))
    pattern = f"{way_back}{plain}|{plain}{way_back}" + "|rcost|tocost" * (plain == "cost")
    return bool(plain and re.fullmatch(pattern, simplified(name)))


def names_row(name: str) -> bool:
    """Whether the column numbers or identifies the rows."""
    words = words_of(name)
    if not simplified(name) and words:  # a tuple, as pandas calls a column of several levels
        return False
    return bool(_ROW_NAME.fullmatch(simplified(name))) or words[-1:] in (["id"], ["no"], ["nr"])


def counts_rows(name: str) -> bool:
    """Whether it is a column that a program adds, and no id of the user's."""
    return simplified(name) in ("", "fid", "objectid", "ogcfid", "index", "unnamed0")


def is_saved_tree(header: Sequence[str], *, with_ends: bool = False) -> bool:
    """Whether treemip wrote the columns. Those of the input then come first."""
    names = [name.rstrip("_") for name in header]
    if not {"parent", "child", "distance", "feeder"} <= {*names}:
        return False
    last = {name: column for column, name in enumerate(names)}
    if with_ends and last["parent"] == 1:  # the second column is the second end
        return False
    return last["feeder"] > max(last["child"], names.index("distance"))


def has_ends(header: Sequence[str]) -> list[int] | None:
    """By the usual names, or by a stem that two names share."""
    twins = [pair for pair, stem in twin_columns(header).items() if stem]
    return end_columns(header) or (list(twins[0]) if twins else None)


def names_point(name: str) -> bool:
    plain = simplified(name)
    return plain in (*NAME_COLUMNS, *TAXON_COLUMNS, "unnamed0", "nodeid", "pointid", "nodename")


def names_amount(name: str) -> bool:
    """Whether a node's or a point's column holds amounts, and so no names."""
    amounts = ("demand", "load", "population", "elev", "elevation", "height")
    usual = any(simplified(name) in each for each in (*NODE_VALUES.values(), amounts))
    return usual or measures(name)


def names_relation(name: str) -> bool:
    return simplified(name) in ("relation", "rel", "predicate", "relationship", "relationtype")


def names_course(name: str) -> bool:
    """Whether the column may hold an edge's line."""
    return bool(re.fullmatch("(the)?geom(etry)?(wkt)?|wkt.*|shape", simplified(name)))


def unit_of(name: str) -> str | None:
    """The unit of length that a name ends in, as in length_km or Length (m)."""
    last = words_of(name)[-1:] if "per" not in words_of(name) and "/" not in name else []
    return next(
        (unit for unit, forms in _LENGTH_UNITS.items() if last and re.fullmatch(forms, last[0])),
        None,
    )


def axis_of(name: str) -> str | None:
    """x, y or z, if the name is that of a coordinate in a plane or in space."""
    plain = re.sub("coord(inate)?|pos(ition)?", "", simplified(name))
    return next((axis for axis, forms in _AXES.items() if re.fullmatch(forms, plain)), None)


def degree_columns(header: Sequence[str]) -> list[int] | None:
    """The columns of the longitude and of the latitude, in that order."""
    names = [
        re.sub("^decimal|(deg(rees)?|dd|dms|ddm|wgs84)$", "", simplified(name)) for name in header
    ]
    found = [next((names.index(n) for n in axis if n in names), -1) for axis in _DEGREE_NAMES]
    return _on_one_stem(header, _DEGREE_NAMES) if -1 in found else found


def _on_one_stem(header: Sequence[str], axes: Sequence[Sequence[str]]) -> list[int] | None:
    """The only pair of columns whose names differ in just the axis, as stop_lon and stop_lat."""
    stems: list[dict[tuple[str, ...], int]] = [{}, {}]
    for column, words in enumerate(map(words_of, header[:_MOST_COLUMNS])):
        for found, axis in zip(stems, axes, strict=True):
            if len(rest := tuple(word for word in words if word not in axis)) < len(words):
                found[rest] = column
    shared = stems[0].keys() & stems[1].keys()
    return [found[stem] for stem in shared for found in stems] if len(shared) == 1 else None


def coordinate_columns(header: Sequence[str]) -> list[int] | None:
    names = [re.sub("coord(inate)?|pos(ition)?", "", simplified(name)) for name in header]
    for axes in (names, [*map(axis_of, header)]):
        if "x" in axes and "y" in axes:
            y = axes.index("y")  # R calls its row numbers X, too
            x = min((c for c, axis in enumerate(axes) if axis == "x"), key=lambda c: abs(c - y))
            return [x, y, *([axes.index("z")] if "z" in axes else [])]
    if degrees := degree_columns(header):
        return sorted(degrees)
    if pair := _on_one_stem(header, (("x", "e"), ("y", "n"))):
        words = words_of(header[pair[0]])  # but name_x and name_y come from a merge in pandas
        if (words[0] in ("x", "utm") and len(words) > 1) or names[pair[0]] == "e":
            return pair
    numbered = [column for column, name in enumerate(names) if re.fullmatch("x[0-9]+", name)]
    return numbered if len(numbered) > 1 and not {"y1", "y2"} & set(names) else None
