"""GeoJSON streets, metres on the globe, and drawing a graph where it lies."""

import math
import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import treemip as tm
from support.formats import feature, geojson, line, point
from support.instances import edges
from treemip.io.maps.places import places_of

DEGREE = 6_371_009 * math.pi / 180  # of a great circle, in metres
UTM = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}


def test_lines_join_only_where_they_share_a_vertex(read, caplog):
    streets = [line((0, 0), (2, 0), (4, 0), (4, 3)), line((2, 0), (2, 5)), line((1, -1), (1, 1))]
    assert edges(read(geojson(*streets, crs=UTM), terminals=[])) == [
        ((0, 0), (2, 0), 2),
        ((2, 0), (4, 3), 5),
        ((2, 0), (2, 5), 5),
        ((1, -1), (1, 1), 2),
    ]
    assert "fall into 2 parts" in caplog.text and "--geographic" not in caplog.text


def test_points_attach_to_the_nearest_line(read, caplog):
    points = [point(7, 2, name="b"), point(3, 0, name="a"), point(7, -1, name="c")]
    points += [point(13, 4, name="d"), point(3, 0, name="e")]
    problem = read(geojson(feature("MultiLineString", [[(0, 0), (10, 0)]]), *points))
    assert problem.terminals == list("bacde")
    assert tm.solve(problem).cost == 7 + 2 + 1 + 5
    assert "--geographic" in caplog.text


@pytest.mark.parametrize("seed", range(10))
def test_links_are_shortest_and_the_lines_keep_their_length(read, seed):
    rng = random.Random(seed)
    streets = [[(rng.randrange(6), rng.randrange(6)) for _ in range(4)] for _ in range(4)]
    spots = [(rng.randrange(14) / 2, rng.randrange(14) / 2) for _ in range(12)]
    text = geojson(*(line(*s, street=True) for s in streets), *(point(*spot) for spot in spots))
    network = read(text).network
    is_street = np.array(["street" in data for data in network.edge_data])
    segments = [[complex(*end) for end in pair] for s in streets for pair in pairwise(s)]

    def distance(spot, a, b):
        share = 0 if a == b else min(1, max(0, ((spot - a) / (b - a)).real))
        return abs(a + share * (b - a) - spot)

    nearest = [min(distance(complex(*spot), *segment) for segment in segments) for spot in spots]
    assert network.costs[is_street].sum() == pytest.approx(sum(abs(a - b) for a, b in segments))
    assert network.costs[~is_street].sum() == pytest.approx(sum(nearest))


def test_the_nearest_line_on_the_globe_is_not_the_nearest_in_degrees(read):
    east, north = line((10.003, 69.99), (10.003, 70.01)), line((9.99, 70.002), (10.002, 70.002))
    link = read(geojson(east, north, point(10, 70)), geographic=True).network.costs[-1]
    assert link == pytest.approx(0.003 * DEGREE * math.cos(math.radians(70)), abs=1e-3)


def test_a_property_is_shared_among_a_lines_pieces(read, caplog):
    text = geojson(line((0, 0), (8, 0), cost="40"), point(0, 0), point(2, 1))
    assert tm.solve(read(text, weight="cost")).cost == 10
    assert "costs 0" in caplog.text
    assert tm.solve(read(text)).cost == 3
    assert "to use the lines' 'cost'" in caplog.text


def test_points_with_prizes_are_optional(read, saved):
    points = point(0, 0, name="plant"), point(2, 0, name="a", heat=5), point(9, 0, name="b", heat=1)
    problem = read(geojson(line((0, 0), (9, 0)), *points), prizes="heat", root="plant")
    assert tm.solve(problem).edges == [("plant", "a", 2)]
    table = saved("name,prize\na,5\nb,1\n", "prizes.csv")
    problem = read(geojson(line((0, 0), (9, 0)), *points), nodes=table, root="plant")
    assert tm.solve(problem).edges == [("plant", "a", 2)]


def test_one_way_lines(read):
    text = geojson(line((0, 0), (9, 0)), point(1, 1), point(5, 1))
    assert tm.solve(read(text, directed=True, root=1)).cost == 6
    assert tm.solve(read(text, directed=True, root=2)).status == "infeasible"


@pytest.mark.parametrize(
    ("bad", "options", "message"),
    [
        (feature("Circle", []), {}, "the geometry 'Circle' is not a line, a point or an area"),
        (feature("Polygon", [[[0, 0], [1, 1]]]), {}, "each ring of an area needs four"),
        (line((0, 0)), {}, "a line needs two or more positions"),
        (line((0, 0), ("1", 2)), {}, "expected a position of two finite numbers"),
        (point(math.nan, 0), {}, "expected a position of two finite numbers"),
        (point(60, 120), {"geographic": True}, r"a vertex lies at \(60.0, 120.0\)"),
        (line((0, 0), (1, 0)), {"weight": "cost"}, "the cost is missing"),
    ],
)
def test_errors_name_the_feature(read, bad, options, message):
    with pytest.raises(tm.InputError, match=rf"map\.geojson, line 3: feature 2: {message}"):
        read(geojson(line((0, 0), (1, 1), cost=1), bad), "map.geojson", **options)


def test_points_on_the_globe(read):
    corners = [(10, 60), (11, 60), (10, 60.7), (11, 60.7)]
    for text in (
        "x,y\n" + "".join(f"{x},{y}\n" for x, y in corners),
        "Latitude,Longitude,people\n" + "".join(f"{y},{x},{x * y}\n" for x, y in corners),
        geojson(*(point(*corner) for corner in corners)),
    ):
        problem = read(text, problem="arborescence", geographic=True)
        assert round(tm.solve(problem).cost / 1000, 1) == 187.8


def test_degrees_in_the_plane_are_noted(shared_parent, caplog):
    path = shared_parent / "faults" / "lonlat.csv"
    assert round(tm.solve(tm.read(path, "arborescence", geographic=True)).cost / 1000, 1) == 187.8
    assert not caplog.text
    assert tm.solve(tm.read(path, "arborescence")).cost == pytest.approx(2.4)
    assert "degrees are taken as coordinates in a plane" in caplog.text


def test_edges_may_have_a_place_too(read):
    text = "bus0,bus1,km,lat,lon\na,b,3,50.1,8.2\nb,c,4,50.2,8.1\n"
    assert edges(read(text, terminals=[], weight="km")) == [("a", "b", 3), ("b", "c", 4)]


def test_points_from_a_file_of_their_own(read, saved):
    streets = geojson(line((0, 0), (9, 0)), point(0, 0, name="plant"))
    houses = saved(geojson(point(2, 1, name="a"), point(5, 1, name="b")), "houses.geojson")
    assert tm.solve(read(streets, nodes=houses)).cost == 7
    assert tm.solve(read(streets, terminals=str(houses))).cost == 5


def test_tables_of_edges_and_nodes_on_the_globe(data):
    book = data / "ferries.xlsx"
    problem = tm.read(f"{book}#Ferries", "arborescence", nodes=f"{book}#Islands", geographic=True)
    metres = pytest.approx(DEGREE * math.hypot(4, 1), rel=1e-4)
    assert problem.graph.edges["Holm", "Sund"] == {"cost": 4, "operator": "North", "metres": metres}


def test_a_graph_on_the_globe_follows_its_geometry(read, data):
    graph = nx.Graph()
    graph.add_nodes_from([("a", {"lon": "179", "lat": "0"}), ("b", {"lon": "-179", "lat": "0"})])
    graph.add_node("c", lon="179", lat="1")
    graph.add_edge("a", "b", length="1")
    graph.add_edge("a", "c", length="1", geometry="LINESTRING (179 1, 179 3, 179 0)")
    problem = read("\n".join(nx.generate_graphml(graph)), terminals=[], geographic=True)
    assert problem.network.costs == pytest.approx([2 * DEGREE, 5 * DEGREE])
    road = tm.read(data / "ferries.gr", terminals=[], geographic=True)
    assert road.network.costs[0] == pytest.approx(DEGREE * math.hypot(0.036, 0.009), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("pins.csv", {}, "does not apply to the rectilinear problem"),
        ("towns.tsp", {}, "defines its own distances"),
        ("wheel.gr", {}, "needs each node's x and y"),
        ("ferries.gml", {"weight": "weight"}, "both set the costs"),
        ("ferries.gml", {"weight": "none"}, "both set the costs"),
    ],
)
def test_the_option_is_refused_by_name(data, name, options, message):
    with pytest.raises(tm.InputError, match=rf"{name}: .*--geographic.*{message}"):
        tm.read(data / name, geographic=True, **options)


def test_nodes_lie_where_their_streets_meet():
    graph = nx.Graph()
    graph.add_edge("end", "fork", geometry="LINESTRING (1 1, 1 0, 0 0)")  # against the edge
    graph.add_edge("fork", "east", geometry="LINESTRING (1 1, 5 1)")
    graph.add_edge("east", "far")
    places = places_of(tm.SteinerTree(graph, [], weight=None).network)
    assert places.coordinates[:3].tolist() == [[0, 0], [1, 1], [5, 1]]
    assert places.known.tolist() == [True, True, True, False]
    assert places.course(0).tolist() == [[0, 0], [1, 0], [1, 1]]


def drawn_points(figure):
    return {tuple(xy) for each in figure.axes[0].lines for xy in each.get_xydata().tolist()}


def test_a_graph_is_drawn_where_it_lies(data):
    figure = tm.plot(tm.solve(tm.read(data / "ferries.gexf", terminals=["Holm", "Vik"])))
    assert drawn_points(figure) == {(0, 0), (4, 1), (7, 0), (4, -3)}
    assert figure.axes[0].get_aspect() == 1
    figure = tm.plot(tm.solve(tm.read(data / "village.geojson", geographic=True)))
    assert figure.axes[0].get_aspect() == pytest.approx(2, rel=1e-3)


def test_costs_tell_degrees_from_a_plane():
    graph = nx.grid_2d_graph(range(10, 14), range(58, 63))
    for across, aspect in ((1, 1), (0.5, 2)):
        for (x, _), (other, _), attributes in graph.edges(data=True):
            attributes["weight"] = across if x != other else 1
        assert tm.plot(tm.SteinerTree(graph, [])).axes[0].get_aspect() == pytest.approx(aspect)


def test_the_latitude_may_come_first_when_a_table_of_nodes_chooses_the_problem(read, saved):
    prizes = saved("name,prize\na,1e9\nb,1e9\n", "prizes.csv")
    problem = read("name,lat,lon\na,0,80\nb,0,82\n", nodes=prizes, geographic=True)
    assert problem.network.costs == pytest.approx([2 * DEGREE])
