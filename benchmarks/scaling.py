"""Reading, converting and verifying take time and memory in proportion to the size.

    python benchmarks/scaling.py [--edges N] [--only REGEX]

Each step runs on a generated instance with N edges, points or cells, and on one with ten times
as many. Linear growth gives a ratio of 10; the target leaves room for sorting and for caches.
"""

import argparse
import gc
import gzip
import json
import logging
import re
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import openpyxl

import treemip as tm

TIME_TARGET = 20
MEMORY_TARGET = 13
OPTIONS = {".geojson": {"geographic": True}, ".tntp": {"root": 1, "terminals": []}}
OPTIONS |= {suffix: {} for suffix in (".nex", ".dist", ".pins", ".nets")}


def lines(pattern, rows):
    return "".join(pattern.format(*row) + "\n" for row in rows)


def other_programs_files(edges, nodes, states):
    """Each format's name, with its suffix and its text."""
    numbers, count = [[node] for node in range(1, nodes + 1)], len(edges)
    gml = lines("node [ id {} ]", numbers) + lines("edge [ source {} target {} weight {} ]", edges)
    gexf = "<nodes>\n" + lines('<node id="{}"/>', numbers) + "</nodes><edges>\n"
    gexf += lines('<edge source="{}" target="{}" weight="{}"/>', edges) + "</edges>"
    banner = f"%%MatrixMarket matrix coordinate integer general\n{nodes} {nodes} {count}\n"
    nexus = f"#NEXUS\nbegin data; dimensions ntax={len(states)} nchar=50; matrix\n"
    return {
        "DIMACS": (".gr", f"p sp {nodes} {count}\n" + lines("a {} {} {}", edges)),
        "GML": (".gml", f"graph [\n{gml}]\n"),
        "GEXF": (".gexf", f"<gexf><graph>{gexf}</graph></gexf>"),
        "SIF": (".sif", lines("{}\tpp\t{}", edges)),
        "Pajek": (".net", f"*Vertices {nodes}\n*Edges\n" + lines("{} {} {}", edges)),
        "Matrix Market": (".mtx", banner + lines("{} {} {}", edges)),
        "networkx edge list": (".edgelist", lines("{} {} {{'weight': {}}}", edges)),
        "NEXUS": (".nex", nexus + lines("T{} {}", enumerate(states)) + ";\nend;\n"),
        "GeoJSON": (".geojson", streets(count)),
    }


def engineering_files(edges, nodes, points, matrix):
    """Likewise."""
    numbers = [[node] for node in range(1, nodes + 1)]
    pipes = lines("P{} {} {} {} 100 130 0 Open", [(n, *edge) for n, edge in enumerate(edges)])
    water = f"[JUNCTIONS]\n{lines('{} 10 1.5', numbers)}[PIPES]\n{pipes}[COORDINATES]\n"
    case = "mpc.baseMVA = 10;\nmpc.bus = [\n" + lines("{} 1 9 4 0 0 1 1 0 11 1 1.1 0.9;", numbers)
    case += "];\nmpc.branch = [\n" + lines("{} {} {} 1 0 0 0 0 0 0 1 -360 360;", edges)
    case += "];\nmpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) / 1e3;\n"
    roads = f"<FIRST THRU NODE> {nodes // 10}\n<NUMBER OF LINKS> {len(edges)}\n"
    elements = [{"data": {"id": str(node)}} for (node,) in numbers]
    elements += [{"data": {"source": str(u), "target": str(v), "cost": c}} for u, v, c in edges]
    rows = [(taxon, " ".join(row[:taxon])) for taxon, row in enumerate(matrix)]
    pins = lines("{0} {1[0]} {1[1]}", enumerate(points))
    nets = lines("Net {0} n{0} 3\n0 0 0\n1 8 {0}\n2 3 5", numbers)
    return {
        "EPANET": (".inp", water + lines("{0} {0} 7", numbers) + "[END]\n"),
        "MATPOWER": (".m", case),
        "TNTP": (".tntp", roads + lines("{} {} 900 {} 1.5 0.15 4 0 0 1 ;", edges)),
        "Cytoscape": (".cyjs", json.dumps({"elements": elements}, indent=1)),
        "PHYLIP distances": (".dist", f"{len(matrix)}\n" + lines("T{} {}", rows)),
        "a chip's net": (".pins", f"Net 0 clock {len(points)}\n{pins}"),
        "a chip's many nets": (".nets", nets),
    }


def streets(size):
    """A grid of about that many short streets, with a house for each ten."""
    side, rng = round((size / 2) ** 0.5), np.random.default_rng(1)
    corners = (np.indices((side, side)).reshape(2, -1).T).tolist()
    shapes = [
        ("LineString", [[x / 1e3, y / 1e3], [(x + east) / 1e3, (y + 1 - east) / 1e3]])
        for x, y in corners
        for east in (0, 1)
    ]
    shapes += [("Point", house) for house in (rng.random((size // 10, 2)) * side / 1e3).tolist()]
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}} for kind, at in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def maps(geojson):
    """The same streets and houses in the other forms of a map."""
    frame = geopandas.read_file(geojson)
    lines, houses = (frame[frame.geom_type == kind] for kind in ("LineString", "Point"))
    for suffix in (".shp", ".gpkg"):
        lines.to_file(path := geojson.with_suffix(suffix))
        yield f"read a map, {suffix}", partial(tm.read, path, nodes=houses, geographic=True)
    graph = tm.read(lines, terminals=[], geographic=True).graph
    yield "read a map's houses into a graph", partial(tm.read, graph, nodes=houses)


def save_workbook(edges, path):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("source", "target", "weight"), *edges]:
        sheet.append(row)
    book.save(path)


def steps(size, folder, wanted):
    """Each step's name, with a function that runs it."""
    rng, nodes, side = np.random.default_rng(0), size // 4, round(size**0.5)
    tails = np.concatenate([rng.integers(np.arange(1, nodes)), rng.integers(nodes, size=size)])
    heads = np.concatenate([np.arange(1, nodes), rng.integers(nodes, size=size)])
    table = np.column_stack([tails + 1, heads + 1, rng.integers(1, 1000, len(tails))])[:size]
    edges, points = table.tolist(), rng.random((size, 2)).round(7).tolist()
    matrix = rng.integers(1, 1000, (side, side)).astype(str).tolist()
    graph = nx.MultiGraph(terminals=list(range(1, nodes + 1, 10)))
    graph.add_weighted_edges_from(edges)
    problem = tm.SteinerTree(graph, graph.graph["terminals"])
    plain = nx.MultiGraph(graph.edges(data=True))

    stp = f"SECTION Graph\nNodes {nodes}\n{lines('E {} {} {}', edges)}END\n"
    stp += "SECTION Terminals\nT 1\nT 2\nEND\nEOF\n"
    header = f"DIMENSION: {side}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    states = ["".join(row) for row in rng.integers(2, size=(size // 10, 50)).astype(str).tolist()]
    files = {
        "STP": stp,
        "STP, gzip": gzip.compress(stp.encode(), 1),
        "STP, line by line": stp.lower(),
        "OR-Library graph": f"{nodes} {size}\n{lines('{} {} {}', edges)}2\n1 2\n",
        "OR-Library points": f"1\n{size}\n{lines('{} {}', points)}",
        "bounded diameter": f"{nodes + 1} {size} 6\n{lines('{} {} {}', edges)}",
        "TSPLIB": header + "EDGE_WEIGHT_SECTION\n" + lines("{}", zip(map(" ".join, matrix))),
        "PHYLIP": f"{len(states)} 50\n{lines('T{:<9}{}', enumerate(states))}",
        "CSV edges": "source,target,weight\n" + lines("n{},n{},{}", edges),
        "CSV points": "x,y\n" + lines("{},{}", points),
        "CSV matrix": lines("{}", zip(map(",".join, matrix))),
        "GraphML": "\n".join(nx.generate_graphml(plain, prettyprint=False)),
        "node-link JSON": json.dumps(nx.node_link_data(graph, edges="edges")),
    }
    for number, (name, content) in enumerate(files.items()):
        path = folder / f"{size}-{number}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        options = {"terminals": []} if name in ("CSV edges", "GraphML") else {}
        yield f"read {name}", partial(tm.read, path, **options)
    others = other_programs_files(edges, nodes, states[: size // 20])
    for name, (suffix, text) in (others | engineering_files(edges, nodes, points, matrix)).items():
        (path := folder / f"{size}{suffix}").write_text(text)
        yield f"read {name}", partial(tm.read_all, path, **OPTIONS.get(suffix, {"terminals": []}))
    if wanted("read Excel"):
        save_workbook(edges, folder / "book.xlsx")
        yield "read Excel", partial(tm.read, folder / "book.xlsx", terminals=[])
    if wanted("read a map"):
        yield from maps(folder / f"{size}.geojson")
    places = rng.random((nodes + 1, 2)).tolist()
    placed = nx.MultiGraph()
    placed.add_nodes_from((v, {"x": places[v][0], "y": places[v][1]}) for v in graph)
    placed.add_weighted_edges_from(edges)
    result = tm.solve(tm.SpanningArborescence(placed, 1))
    for suffix in (".csv", ".xlsx", ".graphml", ".geojson", ".sol"):
        yield f"write a tree as {suffix}", partial(tm.write_tree, result, folder / f"tree{suffix}")
    yield "write PACE", partial(tm.write, problem, folder / "saved.gr")
    yield "write STP", partial(tm.write, problem, folder / "saved.stp")
    yield "write JSON", partial(tm.write, problem, folder / "saved.json")
    tm.write(problem, folder / "saved.json")
    yield "read treemip JSON", partial(tm.read, folder / "saved.json")
    yield "convert from networkx", partial(tm.SteinerTree, graph, problem.terminals)
    yield "convert to networkx", lambda: problem.graph
    yield "verify a tree", partial(tm.verify, problem, [tuple(e) for e in edges[: nodes - 1]])


def measure(step, repeats):
    """The least processor time of some runs, and the peak of memory in another."""
    seconds = []
    for _ in range(repeats):
        gc.collect()
        gc.freeze()  # or the collector would charge the step for our own large inputs
        start = time.process_time()
        step()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    step()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="?", help="not needed: the instances are generated")
    parser.add_argument("--edges", type=int, default=10_000, help="the smaller size")
    parser.add_argument("--only", default="", help="the steps whose names match this")
    arguments = parser.parse_args()
    size, wanted = arguments.edges, re.compile(arguments.only).search
    logging.getLogger("treemip").setLevel(logging.ERROR)  # no notes
    small, large = {}, {}
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        both = steps(size, Path(first), wanted), steps(10 * size, Path(second), wanted)
        for (name, short), (_, long) in zip(*both, strict=True):
            if wanted(name):  # one after the other, so that the machine's state is the same
                small[name], large[name] = measure(short, 3), measure(long, 2)
    print(f"| Step | {size:,} (s) | {10 * size:,} (s) | Time ratio | Peak (MB) | Memory ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    ratios = {name: np.divide(large[name], small[name]) for name in small}
    for name, (slower, bigger) in ratios.items():
        cells = f"{small[name][0]:.4f} | {large[name][0]:.3f} | {slower:.1f}"
        print(f"| {name} | {cells} | {large[name][1] / 1e6:.0f} | {bigger:.1f} |")
    print()
    for column, (what, target) in enumerate([("time", TIME_TARGET), ("memory", MEMORY_TARGET)]):
        worst = max(ratios, key=lambda name: ratios[name][column])
        verdict = "met" if ratios[worst][column] <= target else "missed"
        print(
            f"Ten times the size takes at most {target} times the {what}: {verdict} "
            f"({ratios[worst][column]:.1f}, {worst})"
        )


if __name__ == "__main__":
    main()
