"""Saved trees, read back by other programs' libraries, and PACE's files."""

import csv
import json

import geopandas as gpd
import networkx as nx
import openpyxl
import pandas as pd
import pytest

import treemip as tm
from support.formats import ISLANDS
from support.instances import content, stp

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", "#N/A", 'a,"b"\nc', "bell\x07", "Ekö"]


@pytest.fixture
def written(tmp_path):
    def write(problem, suffix):
        tm.write_tree(tm.solve(problem), tmp_path / f"tree{suffix}")
        return tmp_path / f"tree{suffix}"

    return write


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def path_through(labels, **attributes):
    graph = nx.Graph()
    nx.add_path(graph, labels, weight=1, **attributes)
    return tm.SteinerTree(graph, labels)


def test_a_table_keeps_its_ids_and_columns(read, written):
    problem = read("line,from,to,cost,owner\nL1,007,b,2,x\nL2,b,c,3,y\n", terminals=["007", "b"])
    expected = [
        ["from", "to", "cost", "line", "owner", "parent", "child", "distance", "feeder"],
        ["007", "b", "2", "L1", "x", "007", "b", "2", "b"],
    ]
    assert rows_of(written(problem, ".csv")) == expected
    book = openpyxl.load_workbook(written(problem, ".XLSX"))
    assert [[str(value) for value in row] for row in book["Edges"].values] == expected
    assert list(book["Nodes"].values) == [("name", "terminal"), ("007", True), ("b", True)]


def edges_in(path):
    if path.suffix == ".graphml":
        return nx.to_pandas_edgelist(nx.read_graphml(path))
    if path.suffix in (".csv", ".xlsx"):
        return pd.read_csv(path) if path.suffix == ".csv" else pd.read_excel(path)
    frame = gpd.read_file(path, layer="edges" if path.suffix == ".gpkg" else None)
    return frame[frame.geom_type == "LineString"]


def placed(crs="EPSG:32632", **attributes):
    graph = nx.Graph(crs=crs)
    nx.add_path(graph, ["b", "a", "r"], weight=2, **attributes)
    for place, node in enumerate(graph):
        graph.nodes[node].update(x=500_000 + 100 * place, y=6_000_000)
    return graph


TABLES = [".csv", ".xlsx", ".graphml", ".geojson", ".gpkg", ".shp"]


@pytest.mark.parametrize("suffix", TABLES)
@pytest.mark.parametrize("as_model", [False, True])
def test_every_export_has_the_frames_columns_and_the_users(tmp_path, suffix, as_model):
    demands = {"a": 1, "b": 2}
    source = tm.CapacitatedTree(placed(), demands, "r", sizes={"S": (2, 1), "L": (5, 3)})
    if as_model:
        source = tm.formulate(tm.SteinerTree(placed(), demands, "r"), "B", demands=demands)
    result = tm.solve(source)
    nx.set_edge_attributes(result.tree, {("a", "b"): 2031, ("a", "r"): 2030}, "year")
    tm.write_tree(result, tmp_path / f"tree{suffix}")
    frame, back = result.to_frame(), edges_in(tmp_path / f"tree{suffix}").sort_values("distance")
    assert {"load", "year"} <= set(frame)
    assert back[list(frame)].values.tolist() == frame.values.tolist()


@pytest.mark.parametrize("suffix", TABLES)
def test_an_export_reads_back_at_its_cost(tmp_path, suffix):
    graph = placed()
    for *_, data in graph.edges(data=True):
        data["length"] = 50 * data.pop("weight")
    result = tm.solve(tm.CapacitatedTree(graph, {"b": 2}, "r", "length", sizes={"S": (2, 3)}))
    tm.write_tree(result, tmp_path / f"tree{suffix}")
    assert tm.solve(tm.read(tmp_path / f"tree{suffix}", terminals=["r", "b"])).cost == 200


def test_the_input_keeps_a_name_and_the_user_overrules_it(tmp_path):
    result = tm.solve(path_through(["a", "b"], distance=9, load=1))
    nx.set_edge_attributes(result.tree, 5, "load")
    result.tree.nodes["a"]["owner"] = "city"
    tm.write_tree(result, tmp_path / "tree.xlsx")
    edges, nodes = pd.read_excel(tmp_path / "tree.xlsx", None).values()
    assert edges[["distance", "distance_", "load"]].values.tolist() == [[9, 1, 5]]
    assert nodes["owner"][0] == "city"


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_a_layer_keeps_its_system_and_its_awkward_columns(written, suffix, caplog):
    columns = {"fid": "x", "Feeder": "Ekö", "pipe_diameter_a": 1.5, "pipe_diameter_b": 10**19}
    path = written(tm.SteinerTree(placed(**columns), ["r", "b"]), suffix)
    back = edges_in(path)
    assert (back.crs.to_epsg(), back.length.sum()) == (32632, 200)
    assert back.iloc[0].tolist()[3:7] == ["x", "Ekö", 1.5, str(10**19)]
    assert "'feeder' is 'feeder_2'" in caplog.text
    if suffix == ".gpkg":
        assert gpd.read_file(path, layer="nodes")["terminal"].tolist() == [True, False, True]
    written(tm.SteinerTree(placed(crs=None), ["r"]), suffix)
    assert (edges_in(path).crs, len(edges_in(path))) == (None, 0)


def test_a_formula_stays_text(written):
    problem = path_through(FORMULAS, **{"=x": "=y", "lon": "-1.5"})
    header, *rows = rows_of(written(problem, ".csv"))
    assert header[3] == "'=x" and rows[0][3:5] == ["'=y", "-1.5"]
    assert [row[0] for row in rows[:7]] == [f"'{text}" for text in FORMULAS[:5]] + FORMULAS[5:7]
    book = openpyxl.load_workbook(written(problem, ".xlsx"))
    assert not [c for sheet in book for row in sheet for c in row if c.data_type in "fe"]
    assert [row[0] for row in book["Nodes"].values][1:8] == FORMULAS[:7]
    assert len(nx.read_graphml(written(problem, ".graphml"))) == len(FORMULAS)


def test_long_ids_keep_their_digits_in_excel(written):
    book = openpyxl.load_workbook(written(path_through([1, 10**17 + 1]), ".xlsx"))
    assert list(book["Edges"].values)[1][:3] == (1, str(10**17 + 1), 1)


def test_graphml_takes_any_attribute(written):
    graph = nx.MultiDiGraph()
    graph.add_edge("a", (1, 2), key="k", weight=1, ref=[1, 2], lanes=2, source="map")
    graph.add_edge((1, 2), 3, weight=2.5, ref=None, lanes="many")
    back = nx.read_graphml(written(tm.SteinerTree(graph, [3], "a"), ".graphml"))
    kept = [(u, v, {k: d[k] for k in list(d)[:-5]}) for u, v, d in back.edges(data=True)]
    assert kept == [
        ("a", "(1, 2)", {"weight": 1, "key": "k", "ref": "[1, 2]", "lanes": "2", "source": "map"}),
        ("(1, 2)", "3", {"weight": 2.5, "key": "0", "lanes": "many"}),
    ]
    assert back.nodes["a"] == {"terminal": False, "root": True}


def test_a_tree_of_one_node(written):
    problem = tm.SteinerTree(nx.path_graph(["a", "b"]), ["b"])
    assert rows_of(written(problem, ".csv"))[1][0] == "b"
    assert list(nx.read_graphml(written(problem, ".graphml"))) == ["b"]


def test_geojson_follows_the_streets_and_reads_back(data, written):
    problem = tm.read(
        data / "village.geojson", geographic=True, terminals=["school", "(10.004, 60.0015)"]
    )
    path = written(problem, ".geojson")
    again = tm.read(path, geographic=True)
    assert again.network.costs.sum() == pytest.approx(tm.solve(problem).cost)
    assert set(again.terminals) == {"school", "(10.004, 60.0015)"}
    features = json.loads(path.read_text())["features"]
    courses = [f["geometry"]["coordinates"] for f in features if "source" in f["properties"]]
    assert max(map(len, courses)) > 2


def test_a_wire_keeps_its_length_on_a_map(written):
    path = written(tm.RectilinearSteinerTree([(0, 0), (3, 4)]), ".geojson")
    assert tm.solve(tm.read(path)).cost == 7


@pytest.mark.parametrize("geographic", [False, True])
def test_a_tree_on_a_table_of_places(read, written, geographic):
    problem = read(
        "name,lat,lon\na,60,10\nb,61,12\n", problem="arborescence", geographic=geographic
    )
    street = json.loads(written(problem, ".geojson").read_text())["features"][0]
    assert street["geometry"]["coordinates"] == [[10, 60], [12, 61]]
    assert (street["properties"]["source"], "metres" in street["properties"]) == ("a", geographic)


@pytest.mark.parametrize("titles", [["lat", "lon"], ["lon", "lat"]])
@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.filterwarnings("ignore:degrees are taken")
def test_wires_between_degrees_have_the_longitude_first(read, written, titles, as_frame):
    frame = pd.DataFrame({"lat": [60, 60], "lon": [10, 12]})[titles]
    problem = tm.RectilinearSteinerTree(frame) if as_frame else read(frame.to_csv(index=False))
    wire, *points = json.loads(written(problem, ".geojson").read_text())["features"]
    assert sorted(wire["geometry"]["coordinates"]) == [[10, 60], [12, 60]]
    assert sorted(point["geometry"]["coordinates"] for point in points) == [[10, 60], [12, 60]]
    drawn = tm.plot(problem).axes[0].dataLim
    assert (drawn.x0, drawn.x1, drawn.y0) == (10, 12, 60)


def test_an_stp_file_places_its_nodes(read, written):
    problem = read(stp(more="SECTION Coordinates\nDD 1 0 0\nDD 3 5 1\nDD 2 4 0\nEND"))
    street = json.loads(written(problem, ".geojson").read_text())["features"][1]
    assert street["geometry"]["coordinates"] == [[4, 0], [5, 1]]


def test_points_keep_their_names(read, written):
    assert rows_of(written(read("name,x,y\nA,0,0\nB,0,2\n"), ".csv"))[1][:5] == [
        "A",
        "B",
        "2",
        "A",
        "B",
    ]


def test_taxa_keep_their_names(data, written):
    named = {
        cell for row in rows_of(written(tm.read(data / "beetles.nex"), ".csv")) for cell in row
    }
    assert {"Plain", "Horned", "Spotted b.", "Giant", "Glow"} <= named


def test_pace_files_agree_on_the_numbers(data, tmp_path, written, caplog):
    wheel = tm.read(data / "wheel.gr")
    tm.write(wheel, tmp_path / "copy.gr")
    assert content(tm.read(tmp_path / "copy.gr")) == content(wheel) and not caplog.text
    islands = tm.read(data / "ferries.gml", **ISLANDS)
    tm.write(islands, tmp_path / "islands.gr")
    assert "'Holm' is 1" in caplog.text
    assert written(islands, ".sol").read_text() == "VALUE 7\n1 2\n2 3\n"
    assert tm.solve(tm.read(tmp_path / "islands.gr")).edges == [(1, 2, 4), (2, 3, 3)]
    assert written(path_through([2, 3, 1]), ".ost").read_text() == "VALUE 2\n2 3\n3 1\n"


@pytest.mark.parametrize(
    ("name", "options", "what"),
    [
        ("prizes.stp", {}, "prizes"),
        ("pins.csv", {}, "the rectilinear problem"),
        ("wheel.gr", {"problem": "arborescence"}, "the arborescence problem"),
        ("ferries.gr", {"terminals": [1]}, "arcs"),
        ("campus.json", {}, "the cost .*integers"),
        ("wheel.gr", {"max_edges": 5}, "max_edges"),
    ],
)
def test_what_a_pace_file_cannot_hold(data, tmp_path, name, options, what):
    with pytest.raises(tm.InputError, match=f"a PACE file cannot hold {what}"):
        tm.write(tm.read(data / name, **options), tmp_path / "copy.gr")


def test_no_tree_no_file(tmp_path):
    result = tm.solve(tm.SteinerTree(nx.empty_graph(2), [0, 1]))
    with pytest.raises(tm.InputError, match="there is no tree; the status is infeasible"):
        tm.write_tree(result, tmp_path / "tree.csv")
    assert not list(tmp_path.iterdir())


def test_the_command_line(example_folder, cli, tmp_path):
    solve = ["solve", "data/ferries.xlsx#Ferries", "--terminals", "Holm,Vik", "--tree"]
    assert cli(*solve, "tree.csv", "--output", "result.csv")[0] == 0
    assert len(rows_of(tmp_path / "tree.csv")) == 3
    assert tm.load_result("result.csv").cost == 7
    for more, message in [
        (["tree.json"], "ends in one of .csv"),
        (["tree.geojson"], "needs two coordinates"),
        (["data/ferries.xlsx"], "it is the input file"),
        (["tree.csv", "--output", "tree.csv"], "--tree and --output"),
    ]:
        status, out, errors = cli(*solve, *more)
        assert (status, out) == (2, "") and message in " ".join(errors.split())
