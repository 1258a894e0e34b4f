"""The samples in data/ of other programs' formats, and makers of workbooks and maps."""

import io
import json

ISLANDS = {"terminals": ["Holm", "Vik"]}
# Each text sample with the options that it needs, and the cost of its optimal tree.
FORMAT_SAMPLES = {
    "ferries.gml": (ISLANDS, 7),
    "ferries.gexf": (ISLANDS, 7),
    "ferries.net": (ISLANDS, 7),
    "ferries.edgelist": (ISLANDS, 7),
    "ferries.cyjs": (ISLANDS, 7),
    "ferries.sif": (ISLANDS, 2),
    "ferries.mtx": ({"terminals": [1, 3]}, 7),
    "ferries.gr": ({"terminals": [4], "root": 1}, 11),
    "beetles.nex": ({}, 8),
    "hillside.inp": ({"problem": "arborescence"}, 1440.5),
    "feeder5.m": ({"terminals": [1, 4], "weight": "resistance_ohm"}, 6.25),
    "town_net.tntp": ({"root": 1, "terminals": [3]}, 11),
    "isolates.dist": ({}, 27),
    "chip.nets": ({"instance": 2}, 900),
    "village.geojson": ({"weight": "cost", "terminals": ["plant", "café"]}, 75),
}


def workbook(**sheets):
    """The bytes of a workbook with these rows in each sheet."""
    from openpyxl import Workbook

    book, out = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def line(*places, **properties):
    return feature("LineString", places, **properties)


def point(x, y, **properties):
    return feature("Point", [x, y], **properties)


def geojson(*features, **members):
    """Feature n is on line n + 1."""
    start = json.dumps({"type": "FeatureCollection", **members})[:-1]
    return start + ', "features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}\n"
