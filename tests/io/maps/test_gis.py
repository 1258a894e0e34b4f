"""Streets and customers in every format of maps, and in any mix."""

import json
import math
import os
import random
import zipfile

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
from shapely import LineString, MultiLineString, Point, box

import treemip as tm
from support.formats import feature, geojson, line, point
from support.instances import mutated

UTM, X, Y = "EPSG:25832", 500_000, 5_500_000
CORNERS = {"w": (X, Y), "m": (X + 100, Y), "e": (X + 200, Y), "n": (X + 100, Y + 100)}
STREETS = [("w", "m"), ("m", "e"), ("m", "n")]
HOUSES = {"plant": (X + 20, Y + 10), "school": (X + 150, Y - 20), "mill": (X + 105, Y + 60)}
COST = 80 + 50 + 60 + 10 + 20 + 5


def streets(crs=UTM):
    lines = [LineString([CORNERS[u], CORNERS[v]]) for u, v in STREETS]
    columns = {"name": ["High", "High", "Mill"], "Shape_Leng": 100.0}
    return gpd.GeoDataFrame(columns, geometry=lines, crs=UTM).to_crs(crs)


def houses(crs=UTM):
    areas = [box(x - 2, y - 3, x + 2, y + 3) for x, y in HOUSES.values()]
    columns = {"name": list(HOUSES), "heat": [None, 500, 1]}
    return gpd.GeoDataFrame(columns, geometry=areas, crs=UTM).to_crs(crs)


def street_graph(kind=nx.Graph, crs=UTM):
    corners = gpd.GeoSeries(map(Point, CORNERS.values()), crs=UTM).to_crs(crs)
    graph = nx.Graph(STREETS, crs=crs)
    nx.set_edge_attributes(graph, 100.0, "length")
    graph.add_nodes_from((v, {"x": p.x, "y": p.y}) for v, p in zip(CORNERS, corners, strict=True))
    return kind(graph)


def stored(frame, form, folder, name):
    path = folder / f"{name}.{form}"
    if form == "frame":
        return frame
    if form in ("csv", "table"):
        centres = frame.to_crs(UTM).centroid.to_crs(frame.crs)
        axes = ("lon", "lat") if frame.crs.is_geographic else ("x", "y")
        table = pd.DataFrame(frame.drop(columns="geometry"))
        table[axes[1]], table[axes[0]] = centres.y, centres.x
        table.to_csv(path, index=False)
        return table if form == "table" else path
    if form == "zip":
        stored(frame, "shp", folder, name)
        with zipfile.ZipFile(path, "w") as archive:
            for suffix in ("shp", "shx", "dbf", "prj"):
                archive.write(folder / f"{name}.{suffix}", f"data/{name}.{suffix}")
    else:
        frame.to_file(path)
    return path


def stored_streets(form, folder, crs):
    if form in ("graph", "graphml", "arcs"):
        graph = street_graph(nx.MultiDiGraph if form == "arcs" else nx.Graph, crs)
        nx.write_graphml(graph, folder / "streets.graphml")
        return graph if form == "graph" else folder / "streets.graphml"
    return stored(streets(crs), form, folder, "streets")


@pytest.mark.parametrize(
    "form", ["shp", "zip", "gpkg", "geojson", "frame", "graphml", "graph", "arcs"]
)
def test_any_mix(tmp_path, caplog, form):
    forms = ["shp", "gpkg", "geojson", "frame", "csv", "table"]
    systems = [
        (UTM, UTM),
        (UTM, "EPSG:4326"),
        ("EPSG:4326", "EPSG:4326"),
        ("EPSG:3857", "EPSG:4326"),
    ]
    for index, (other, (crs, own)) in enumerate(zip(forms * 2, systems * 3, strict=True)):
        (folder := tmp_path / str(index)).mkdir()
        network, option = stored_streets(form, folder, crs), ("nodes", "terminals")[index % 3 % 2]
        measure = crs != UTM and form not in ("graph", "graphml", "arcs")
        customers = {option: stored(houses(own), other, folder, "houses")}
        problem = tm.read(network, root="plant", geographic=measure or None, **customers)
        assert {*problem.terminals} == {*HOUSES}, (other, crs, own)
        # A sphere's metres are within a third of a percent of the ellipsoid's.
        assert tm.solve(problem).cost == pytest.approx(COST, rel=1e-6 if crs == UTM else 4e-3)
        assert caplog.text == ""


@pytest.mark.parametrize("form", ["shp", "gpkg", "frame", "csv"])
def test_customers_bring_their_attributes(tmp_path, form):
    customers = stored(houses(), form, tmp_path, "houses")
    for network in (streets(), street_graph()):
        result = tm.solve(tm.read(network, nodes=customers, prizes="heat", root="plant"))
        assert (result.cost, "mill" in result.tree) == (pytest.approx(161), False)
        problem = tm.read(network, nodes=customers, demands="heat", root="plant", capacity=501)
        assert tm.solve(problem).cost == pytest.approx(COST)


def test_layers(tmp_path, caplog):
    path = tmp_path / "town.gpkg"
    streets().to_file(path, layer="roads")
    houses().to_file(path, layer="houses")
    assert tm.solve(tm.read(path)).cost == pytest.approx(COST)
    assert "the layer 'houses' is read as the customers" in caplog.text
    caplog.clear()
    assert tm.read(f"{path}#houses").kind == "rectilinear"
    streets()[:1].to_file(path, layer="rails")
    with pytest.raises(tm.InputError, match=r"the layers roads, rails; .*town\.gpkg#roads"):
        tm.read(path)
    with pytest.raises(tm.InputError, match="no layer 'lanes'; there are: roads, houses, rails"):
        tm.read(path, layer="lanes")
    for problem in (
        tm.read(f"{path}#roads", terminals=f"{path}#houses"),
        tm.read(path, layer="roads", nodes=path),
    ):
        assert tm.solve(problem).cost == pytest.approx(COST)
    assert caplog.text == ""


def test_layers_that_name_the_nodes(tmp_path):
    """As OSMnx saves a graph."""
    lines = (
        streets().assign(u=[1, 2, 2], v=[2, 3, 4], key=0).rename(columns={"Shape_Leng": "length"})
    )
    nodes = gpd.GeoDataFrame(
        {"osmid": [1, 2, 3, 4]}, geometry=[*map(Point, CORNERS.values())], crs=UTM
    )
    lines.to_file(path := tmp_path / "graph.gpkg", layer="edges")
    nodes.to_file(path, layer="nodes")
    indexed = lines.set_index(["u", "v", "key"])
    for given in (path, f"{path}#edges", lines, indexed):
        assert tm.solve(tm.read(given, terminals=[1, 4])).cost == 200
    assert tm.solve(tm.SteinerTree(indexed, [1, 4])).cost == 200
    table = pd.DataFrame(lines[["u", "v", "length"]])
    graph = tm.read(table, nodes=f"{path}#nodes", terminals=[1, 4]).graph
    assert (len(graph), graph.nodes[4]["y"]) == (4, Y + 100)
    with pytest.raises(tm.InputError, match=r"tm\.read"):
        tm.SteinerTree(streets(), [])


def test_numbers_that_nodes_and_customers_share(caplog):
    graph = nx.convert_node_labels_to_integers(street_graph(), 1)
    problem = tm.read(graph, nodes=houses().drop(columns="name"))
    assert (tm.solve(problem).cost, caplog.text) == (pytest.approx(COST), "")
    problem = tm.read(graph, nodes=houses().assign(name=[1, 2, 3]))
    assert tm.solve(problem).cost == pytest.approx(COST)
    assert "--node-column" in caplog.text


def test_a_link_costs_what_the_streets_do(caplog):
    graph = street_graph()
    nx.set_edge_attributes(graph, 0.1, "length")
    assert tm.solve(tm.read(graph, nodes=houses())).cost == pytest.approx(COST / 1000)
    assert caplog.text == ""
    nx.set_edge_attributes(graph, 700, "length")
    assert tm.solve(tm.read(graph, nodes=houses())).cost == pytest.approx(COST * 7)
    assert "costs 7 for each m" in caplog.text


def test_what_adds_up_is_shared_among_the_pieces():
    graph = street_graph()
    nx.set_edge_attributes(graph, 10, "lag")
    for network in (graph, streets().assign(lag=10)):
        for limit, status in ((14, "optimal"), (13.9, "infeasible")):
            problem = tm.read(network, nodes=houses(), root="plant", max_distance={"lag": limit})
            assert tm.solve(problem).status == status


def test_columns_of_lines(caplog):
    lines = streets().assign(status=["open", "open", "closed"], oneway=[True, False, False])
    tm.read(lines, nodes=houses())
    assert "--where" in caplog.text and "--undirected" in caplog.text
    caplog.clear()
    problem = tm.read(lines, nodes=houses(), where="status=open", directed=False)
    assert tm.solve(problem).cost == pytest.approx(80 + 50 + 10 + 20 + 60)
    for root, status in (("plant", "optimal"), ("mill", "infeasible")):
        problem = tm.read(lines, nodes=houses(), where="all", directed=True, root=root)
        assert tm.solve(problem).status == status
    tm.read(streets().assign(price=7), nodes=houses(), weight="geometry")
    assert caplog.text == ""


def test_swapped_axes_are_told(caplog):
    table = pd.DataFrame({"x": [y for _, y in HOUSES.values()], "y": X})
    tm.read(streets(), nodes=table)
    assert "far from all streets" in caplog.text


@pytest.mark.parametrize("seed", range(20))
def test_a_grid_whose_ends_miss_a_little(read, caplog, seed):
    """Short streets between long ones, each end on its line, short of it, or past it."""
    rng = random.Random(seed)
    long = [line((0, y), (400, y)) for y in (0, 100, 200)]
    rungs = [(rng.randrange(10, 390, 10), y) for y in (0, 100)]
    short = [
        line((x, y + rng.choice([0, 0.03, -0.03])), (x, y + 100 + rng.choice([0, 0.03, -0.03])))
        for x, y in rungs
    ]
    features = [*long, *short]
    rng.shuffle(features)
    text = geojson(*features, point(0, 0), point(0, 200))
    (first, _), (second, _) = rungs
    exact = first + abs(first - second) + second + 200
    assert tm.solve(read(text, snap=0.05)).cost == pytest.approx(exact, abs=0.25)
    assert caplog.text == ""
    assert tm.solve(read(text)).cost == pytest.approx(exact, abs=0.25)


def test_what_is_not_joined(read, caplog):
    bridge = geojson(
        line((0, 0), (200, 0)), line((100, -50), (100, 50)), point(0, 0), point(100, 50)
    )
    assert tm.solve(read(bridge)).status == "infeasible"
    caplog.clear()
    stub = line((200, 0), (200, 0.01)), line((200, 0.01), (300, 0.01))
    assert (
        len(read(geojson(line((0, 0), (200, 0)), *stub), "a.json", terminals=[]).graph.edges) == 3
    )
    assert caplog.text == ""
    read(geojson(line((0, 0), (200, 0)), line((100, 1), (100, 200))), terminals=[])
    assert "are not joined to a line up to 1 away" in caplog.text


def test_the_antimeridian(read):
    across = 0.015 * math.radians(6_371_009) * math.cos(math.radians(16.8))
    ends = point(179.99, -16.8), point(-179.995, -16.8)
    halves = [[(179.99, -16.8), (180, -16.8)], [(-180, -16.8), (-179.99, -16.8)]]
    for street in (line((179.99, -16.8), (-179.99, -16.8)), feature("MultiLineString", halves)):
        assert tm.solve(read(geojson(street, *ends), geographic=True)).cost == pytest.approx(across)


@pytest.mark.parametrize("code", [4283, 7844, 4979])
def test_other_degrees(read, caplog, code):
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    text = geojson(line((151, -33), (151.01, -33)), point(151, -33), point(151.01, -33), crs=crs)
    assert round(tm.solve(read(text, geographic=True)).cost) == 933
    read(text)
    assert "degrees are taken" in caplog.text


def test_mercator_is_measured_truly_in_every_form(caplog):
    for given, options in [
        (streets("EPSG:3857"), {"problem": "arborescence"}),
        (street_graph(crs="EPSG:3857"), {"problem": "arborescence"}),
    ]:
        cost = tm.solve(tm.read(given, geographic=True, **options)).cost
        assert cost == pytest.approx(300 / 0.9996, rel=1e-5)  # UTM's scale on its meridian
    pair = houses("EPSG:3857")[:2]
    cost = tm.solve(tm.read(pair, "arborescence", geographic=True)).cost
    assert (cost, caplog.text) == (pytest.approx(math.hypot(130, 30) / 0.9996, rel=1e-5), "")
    tm.read(pair)
    assert "times the true ones" in caplog.text


@pytest.mark.parametrize(
    ("name", "geometry", "sides"),
    [
        ("geometry", "MULTILINESTRING ((0 0, 0 0.01, 0.01 0.01, 0.01 0))", 3),
        (
            "geometry",
            "MULTILINESTRING ((0 0.01, 0 0), (0 0.01, 0.01 0.01), (0.01 0, 0.01 0.01))",
            3,
        ),
        ("WKT", "LINESTRING ZM (0 0 1 1, 0 0.01 1 1, 0.01 0.01 1 1, 0.01 0 1 1)", 3),
        ("geometry", "MULTILINESTRING ((0 0, 0 0.01), (0.01 0.01, 0.01 0))", 1),
    ],
)
def test_an_edges_geometry_is_followed_or_told(caplog, name, geometry, sides):
    graph = nx.Graph([("a", "b", {name: geometry})])
    graph.add_nodes_from([("a", {"x": 0.0, "y": 0.0}), ("b", {"x": 0.01, "y": 0.0})])
    (cost,) = tm.read(graph, terminals=[], geographic=True).network.costs
    assert (round(cost / 1112), "straight line" in caplog.text) == (sides, sides == 1)


def test_parts_and_heights(tmp_path):
    parts = MultiLineString([[(X, Y, 1), (X + 30, Y, 2)], [(X + 30, Y, 2), (X + 30, Y + 40, 9)]])
    gpd.GeoDataFrame(geometry=[parts, None], crs=UTM).to_file(path := tmp_path / "a.shp")
    assert tm.solve(tm.read(path, "arborescence")).cost == 70


@pytest.mark.parametrize("form", ["shp", "gpkg", "geojson"])
def test_a_tree_is_written_and_read_again(tmp_path, form):
    result = tm.solve(tm.read(streets(), nodes=houses()))
    tm.write_tree(result, path := tmp_path / f"tree.{form}")
    assert tm.solve(tm.read(path, "arborescence")).cost == pytest.approx(COST)


def test_damaged_files(tmp_path, caplog):
    path = stored(streets(), "shp", tmp_path, "streets")
    whole = path.read_bytes()
    path.write_bytes(whole[:-20])
    with pytest.raises(tm.InputError, match=r"streets\.shp: .*(cut short|damaged)"):
        tm.read(path, "arborescence")
    path.write_bytes(whole)
    path.with_suffix(".dbf").unlink()
    tm.read(path, "arborescence")
    assert "streets.dbf is missing" in caplog.text
    path.with_suffix(".shx").unlink()
    with pytest.raises(tm.InputError, match=r"streets\.shx"):
        tm.read(path, "arborescence")


@pytest.mark.parametrize("part", ["shp", "shx", "dbf", "prj", "gpkg", "zip"])
def test_any_bytes_give_a_problem_or_an_input_error(tmp_path, part):
    path = stored(streets(), part if part in ("gpkg", "zip") else "shp", tmp_path, "streets")
    target, rng = path.with_suffix(f".{part}"), random.Random(part)
    whole = target.read_bytes()
    for _ in range(int(os.environ.get("TREEMIP_FUZZ", 15))):
        target.write_bytes(mutated(whole, rng))
        try:
            assert tm.read(path, "arborescence").network.node_count
        except tm.InputError as error:
            assert str(path) in str(error) and len(str(error)) < 1000


def test_size_is_limited(tmp_path, monkeypatch):
    path = stored(streets(), "gpkg", tmp_path, "streets")
    monkeypatch.setenv("TREEMIP_MEMORY_GB", "0.0005")
    with pytest.raises(tm.TooLargeError, match="cut out the area"):
        tm.read(path)


def test_piedmont_with_buildings(shared_parent, cli, saved):
    path = shared_parent / "real" / "piedmont.graphml.xz"
    network = tm.read(path, terminals=[], directed=False).network
    pairs = list(map(frozenset, zip(network.tails, network.heads, strict=True)))
    assert len({*zip(pairs, network.costs.round(), strict=True)}) == len(pairs)
    buildings = saved(geojson(point(-122.2318, 37.8244), point(-122.2250, 37.8200)), "b.geojson")
    costs = [
        json.loads(cli("solve", path, "--nodes", buildings, "--json", *more)[1])["cost"]
        for more in (["--undirected"], ["--root", "1"])
    ]
    straight = math.hypot(0.0068 * math.cos(math.radians(37.8)), 0.0044) * 111_195
    assert straight < costs[0] <= costs[1] + 1e-6 < 2 * straight


def test_customers_with_prizes_in_a_table_are_optional(tmp_path, caplog):
    prizes = houses().rename(columns={"heat": "prize"})
    problem = tm.read(streets(), nodes=stored(prizes, "csv", tmp_path, "houses"), root="plant")
    assert (tm.solve(problem).cost, caplog.text) == (pytest.approx(161), "")
    assert tm.solve(tm.read(streets(), nodes=prizes)).cost == pytest.approx(COST)
    assert "--prizes" in caplog.text


def test_degrees_beside_a_map_that_reaches_the_origin(saved):
    road = gpd.GeoDataFrame(geometry=[LineString([(530e3, 180e3), (325e3, 673e3)])], crs=27700)
    towns = gpd.GeoSeries(map(Point, road.geometry[0].coords), crs=27700).to_crs(4326)
    path = saved(geojson(*(point(each.x, each.y) for each in towns)), "towns.geojson")
    assert tm.solve(tm.read(road, nodes=path)).cost == pytest.approx(road.length[0])


def test_what_customers_share_with_other_points_makes_them_no_nodes(saved):
    plant = geojson(line((0, 0), (200, 0)), point(0, 0, name="plant", city="Ulm"))
    house = saved(geojson(point(50, 5, name="a", city="Ulm", fed_by="plant")), "houses.geojson")
    assert tm.solve(tm.read(saved(plant, "map.geojson"), nodes=house)).cost == 55
    near = pd.DataFrame({"x": [X + 20, X + 150], "y": Y + 10, "near": ["w", "m"]})
    assert tm.solve(tm.read(street_graph(), nodes=near)).cost == pytest.approx(150)


def test_lines_that_name_their_ends(caplog):
    lines = streets().drop(columns="Shape_Leng").assign(US_MH=[11, 12, 12], DS_MH=[12, 13, 14])
    assert tm.solve(tm.read(lines, terminals=pd.Series([11, 14]))).cost == 200
    assert tm.solve(tm.read(lines, root=11, terminals=houses())).cost == pytest.approx(COST + 20)
    assert caplog.text == ""


def test_a_customer_joins_both_directions_of_a_street():
    both = pd.concat([streets(), streets().set_geometry(streets().reverse())])
    for root in HOUSES:
        problem = tm.read(both, nodes=houses(), directed=True, root=root)
        assert tm.solve(problem).cost == pytest.approx(COST)


def test_reverse_costs_of_lines():
    lines = streets().assign(cost=[10, 10, -1], reverse_cost=[-1, 30, 50])
    options = {"weight": "cost", "directed": True, "link_cost": 1, "nodes": houses()}
    result = tm.solve(tm.read(lines, root="mill", terminals=["school"], **options))
    assert result.cost == pytest.approx(5 + 30 + 5 + 20)


def test_a_link_costs_what_the_option_says(caplog):
    graph = street_graph()
    nx.set_edge_attributes(graph, 120, "minutes")
    assert tm.solve(tm.read(graph, nodes=houses(), weight="minutes", link_cost=2)).cost == (
        pytest.approx(190 * 1.2 + 70)
    )
    assert caplog.text == ""
    tm.read(graph, nodes=houses(), weight="minutes")
    assert "costs 1.2 for each m" in caplog.text


def test_a_line_that_ends_on_itself_or_under_a_bridge(read):
    loop = line((0, 0), (200, 0), (200, 50), (100, 50), (100, 0))
    assert tm.solve(read(geojson(loop, point(0, 0), point(100, 50)))).cost == 150
    under = line((100, -50), (100, 0)), line((100, 0), (100, 50))
    for tags, status in (({"bridge": "yes"}, "infeasible"), ({}, "optimal")):
        text = geojson(line((0, 0), (200, 0), **tags), *under, point(0, 0), point(100, 50))
        assert tm.solve(read(text)).status == status


def test_geometry_as_text_in_a_table(tmp_path, caplog):
    for name, frame in (("streets", streets()), ("houses", houses())):
        frame.to_wkt().to_csv(tmp_path / f"{name}.csv", index=False)
    problem = tm.read(tmp_path / "streets.csv", nodes=tmp_path / "houses.csv")
    assert (tm.solve(problem).cost, caplog.text) == (pytest.approx(COST), "")
