"""Files, data frames and graphs go through one column policy, which tells what it guesses."""

import io
import json
import re
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import treemip as tm
from support.formats import workbook
from support.instances import edges

AB = [("a", "b", 2), ("b", "c", 3)]
UNIT = [("a", "b", 1), ("b", "c", 1)]


def outcome(make):
    """The edges, the account and the columns that its warnings name; or that it was refused."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            problem = make()
        except tm.InputError:
            return "refused"
    account = problem.account
    guesses = [message.partition(";")[0] for message in account.warnings]
    return edges(problem), account.costs, account.directed, account.unused, guesses


@pytest.mark.parametrize(
    ("columns", "expected", "told"),
    [
        ({"key": [0, 0]}, UNIT, 0),
        ({"edge_id": [7, 8], "colour": ["red", "tan"]}, UNIT, 0),
        ({"length_km": [2, 3]}, AB, 0),
        ({"year": [2, 3]}, AB, 1),
        ({"mm_len": [2, 3], "lanes": [1, 2]}, AB, 1),
        ({"score": [2, 3]}, AB, 1),
        ({"cost": [2, 3], "travel_time": [7, 1]}, AB, 1),
        ({"cost": [2, 3], "status": ["open", "closed"]}, AB, 1),
        ({"cost": [2, 3], "status": ["open", "open"]}, AB, 0),
        ({"cost": [2, -1]}, [("a", "b", 2), ("b", "c", -1)], 1),
        ({"trip": ["5 min", "7 min"]}, UNIT, 1),
        ({"cost": [2, 3], "length": [1, 1]}, "refused", 0),
        ({"year": [2, 3], "lanes": [1, 1]}, "refused", 0),
    ],
)
def test_every_form_of_a_table_is_read_alike(saved, columns, expected, told):
    frame = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], **columns})
    graph = nx.from_pandas_edgelist(frame, edge_attr=True)
    inputs = [
        saved(frame.to_csv(index=False), "edges.csv"),
        saved(workbook(Edges=[list(frame.columns), *frame.to_numpy().tolist()]), "edges.xlsx"),
        saved("\n".join(nx.generate_graphml(graph)), "edges.graphml"),
        frame,
        graph,
    ]
    found = [outcome(lambda: tm.SpanningArborescence(frame))]
    found += [outcome(lambda each=each: tm.read(each, "arborescence")) for each in inputs]
    assert found == found[:1] * len(found)
    assert found[0] == expected or (found[0][0], len(found[0][-1])) == (expected, told)


DOUBTS = [
    ("u,v,cost,in_service\na,b,2,1\nb,c,3,1\na,c,1,0", {"where": "in_service"}, {"where": "all"}),
    ("u,v,cost,Status\na,b,2,Open\nb,c,3,\na,c,,Closed", {"where": "status!=closed"}, None),
    ("u,v,cost,disabled\na,b,2,no\nb,c,3,no\na,c,1,yes", {"where": "disabled=0"}, {"where": "all"}),
    ("u,v,cost,condition\na,b,2,ok\nb,c,3,fair\na,c,1,Abandoned", {"where": "4=ok,fair"}, {}),
    ("u,v,cost\na,b,2\nb,c,3\na,NA,1\nc,NA,1", {"missing": "NA"}, {"missing": "none"}),
    ("u,v,cost\na,b,2\nb,c,3\na,?,1\n?,c,1", {"missing": ["?"]}, {"terminals": ["?"]}),
    ("u,v,cost\na,b,2\nb,c,3\na,-1,1\nc,-1,1", {"missing": -1}, {"missing": []}),
    ("u,v,cost\na,b,2\nb,c,3\na,c,-999.0", {"missing": "-999"}, {"missing": "none"}),
    ("u,v,cost\na,b,2\nb.,c,3", {"match_names": "loose"}, {"match_names": "exact"}),
    ("u,v,cost\na,b,2\nｂ,c,3", {"match_names": "loose"}, {"match_names": "exact"}),
    ("u,v,cost\na,b,2\nb\u200b,c,3", {"match_names": "loose"}, {"match_names": "exact"}),
]


@pytest.mark.parametrize(("text", "settled", "overruled"), DOUBTS)
def test_a_sign_of_another_meaning_is_told_until_an_option_settles_it(
    read, caplog, text, settled, overruled
):
    kind = {"problem": "steiner" if "terminals" in (overruled or ()) else "arborescence"}
    base = kind | ({"terminals": []} if kind["problem"] == "steiner" else {})
    assert edges(read(text, "edges.csv", **base | settled)) == AB
    if overruled:
        assert len(edges(read(text, "edges.csv", **base | overruled))) == text.count("\n")
    assert caplog.text == ""
    if overruled is not None:
        (warning,) = read(text, "edges.csv", **base).account.warnings
        assert f"{next(iter(settled))}=" in warning and warning in caplog.text


@pytest.mark.parametrize(("text", "settled"), [doubt[:2] for doubt in DOUBTS[4:] + DOUBTS[:1]])
def test_the_options_hold_for_graphs_too(saved, caplog, text, settled):
    frame = pd.read_csv(io.StringIO(text), keep_default_na=False)
    graph = nx.from_pandas_edgelist(frame, "u", "v", edge_attr=True)
    path = saved(json.dumps(nx.node_link_data(graph, edges="edges")), "graph.json")
    for given in (path, graph):
        assert edges(tm.read(given, "arborescence", **settled)) == AB
    assert caplog.text == ""
    assert len(tm.read(path, "arborescence").account.warnings) == 1


def test_a_graph_is_warned_of_at_the_callers_line():
    graph = nx.Graph([("St", "a", {"weight": 1}), ("St.", "a", {"weight": 1})])
    with pytest.warns(UserWarning, match=r"'St' and 'St\.'.*match_names=") as told:
        tm.SteinerTree(graph, [])
    assert told[0].filename == __file__


@pytest.mark.parametrize("name", ["length", "mm_len", "Länge", "d"])
def test_lengths_under_another_name(name):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 50.0), (1, 2, 50.0), (0, 2, 240.0)], name)
    with pytest.warns(UserWarning, match=f"each edge costs 1, though '{name}'.*weight="):
        assert tm.solve(tm.SteinerTree(graph, [0, 2])).cost == 1
    assert tm.SteinerTree(graph, [0, 2], weight=None).account.warnings == ()


def test_a_where_that_fits_nothing(read, caplog):
    text = "u,v,cost,state\na,b,2,on"
    with pytest.raises(tm.InputError, match=r"leaves no edge; 'state' holds 'on'"):
        read(text, terminals=[], where="state=of")
    with pytest.raises(tm.InputError, match=r"--where\) names no column 'stat'"):
        read(text, terminals=[], where="stat=on")
    read(text, terminals=[], where="state!=onn")
    assert "finds no 'onn', but 'state' has 'on'" in caplog.text
    with pytest.raises(tm.InputError, match=r"--where\) does not apply"):
        read("x,y\n1,2", where="all")


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!"])
def test_a_spreadsheets_error_is_no_node(read, error):
    rows = [[None, "from", "to", "cost"], [None, "a", error, 1], [None, error, "b", 1]]
    rows.append([None, "a", "b", 9])
    with pytest.raises(tm.InputError, match=f"in cell C2, .* the error {re.escape(error)}"):
        read(workbook(Lines=rows), "lines.xlsx", terminals=["a", "b"])
    text = "\n".join(",".join(map(str, row[1:])) for row in rows)
    with pytest.raises(tm.InputError, match="line 2: in 'to'"):
        read(text, terminals=["a", "b"])
    assert edges(read(text, terminals=[], missing=error)) == [("a", "b", 9)]


def test_reverse_costs(read, caplog):
    text = "source,target,cost,reverse_cost\n1,2,5,6\n3,2,-1,4\n1,3,20,-1"
    arcs = [(1, 2, 5), (2, 1, 6), (2, 3, 4), (1, 3, 20)]
    assert edges(read(text, terminals=[], directed=True)) == arcs
    assert edges(read("u,v,cost,rcost\na,b,2,2\nb,c,3,3", terminals=[])) == AB
    assert caplog.text == ""
    assert edges(read(text, terminals=[])) == arcs
    assert "'reverse_cost' is read as the cost of the way back" in caplog.text
    text = "u,v,cost_forward,cost_backward\n1,2,5,"
    assert edges(read(text, terminals=[], directed=True)) == [(1, 2, 5)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("u,v,w\n1,2.0,5\n2,3.0,6", [(1, 2, 5), (2, 3, 6)]),
        ("u,v,w\n99999,1e+05,5\n100000,7,6", [(99999, 100000, 5), (100000, 7, 6)]),
        ("1.0e+00 2.0e+00 5\n2.0e+00 3.0e+00 6", [(1, 2, 5), (2, 3, 6)]),
        ("u,v,w\n1E+00,2,5\n1,3,6", [(1, 2, 5), (1, 3, 6)]),
        ("u,v,w\n1.1,1.10,5", [("1.1", "1.10", 5)]),
        ("u;v;w\n1;1.000;5", [("1", "1.000", 5)]),
        ('"u","v","w"\n"1","a","b",2\n"2","b","c",3', AB),
        ("u\tv\tw\n1\ta\tb\t2\n2\tb\tc\t3", AB),
    ],
)
def test_as_numpy_and_r_write_them(read, text, expected):
    assert edges(read(text, terminals=[])) == expected


def test_decimal_commas_are_not_rs_row_names(read):
    with pytest.raises(tm.InputError, match="quote a cell"):
        read("from,to,cost\n1,2,3,5\n2,3,4,5", terminals=[])


def test_an_id_that_equals_some_nodes_is_told(read, caplog):
    read("duct,here,there,len\n2,4,9,1\n3,2,3,40\n4,3,4,40", terminals=[2, 4])
    assert "--columns" in caplog.text


@pytest.mark.parametrize("form", ["bsr", "dia", "csr", "coo", "lil"])
@pytest.mark.parametrize("kind", [tm.SpanningArborescence, lambda m: tm.SteinerTree(m, [0, 2])])
def test_padding_is_no_edge(form, kind):
    costs = np.array([[0, 5, 0, 0], [5, 0, 0, 9], [0, 0, 0, 5], [0, 9, 5, 0]])
    matrix = sparse.bsr_array(costs, blocksize=(2, 2))
    assert (
        tm.solve(kind(matrix if form == "bsr" else sparse.coo_array(costs).asformat(form))).cost
        == 19
    )


def test_matrices_get_the_warnings_of_a_file(caplog):
    half = sparse.csr_array([[0, 9, 8, 1], [0, 0, 3, 2], [0, 0, 0, 1], [0, 0, 0, 0]])
    zeros = np.array([[0, 4, 0, 9], [4, 0, 3, 0], [0, 3, 0, 5], [9, 0, 5, 0]])
    for matrix, told, option, cost in [
        (half, "triangle", {"directed": False}, 4),
        (zeros, "0 is read as a cost", {"missing": 0}, 12),
        (np.where(zeros, zeros, -1), "-1 is read as a cost", {"missing": -1}, 12),
    ]:
        with pytest.warns(UserWarning, match=told):
            tm.SpanningArborescence(matrix)
        assert tm.solve(tm.read(matrix, **option)).cost == cost
    assert caplog.text == ""


def test_the_account(cli, saved):
    lines = saved("no,bus0,bus1,length_km,owner\n1,a,b,2,me", "grid.csv")
    buses = saved("bus,x,y,load,volts\na,0,0,1,9\nb,0,1,7,9", "buses.csv")
    arguments = "solve", lines, "--nodes", buses, "--prizes", "load"
    status, output, errors = cli(*arguments)
    assert (status, errors) == (0, "")
    assert output.splitlines()[1].split(None, 1) == [
        "read",
        "grid.csv: ends bus0, bus1; costs length_km in km; places x, y; nodes bus of buses.csv; "
        "prizes load; undirected; unused no, owner, volts",
    ]
    account = json.loads(cli(*arguments, "--json")[1])["read"]
    assert (account["ends"], account["unit"]) == (["bus0", "bus1"], "km")


def test_an_attribute_with_a_limit_is_in_use():
    graph = nx.Graph([(0, 1, {"weight": 1, "delay": 2, "owner": "me"})])
    account = tm.SteinerTree(graph, [1], root=0, max_distance={"delay": 5}).account
    assert (account.roles, account.unused) == ({"max_distance": "delay"}, ("owner",))


SEWER = "from,to,cost\nh1,m,2\nh2,m,3\nm,out,4\nh1,out,9\nh3,m,5\nh3,h1,1"


@pytest.mark.parametrize(
    "options",
    [
        {"problem": "arborescence", "root": "out"},
        {"problem": "arborescence"},
        {"terminals": ["h2", "h3"], "root": "out"},
        {"demands": {"h2": 1, "h3": 1}, "root": "out", "capacity": 2},
    ],
)
def test_arcs_that_drain_to_the_root(read, options):
    result = tm.solve(read(SEWER, directed=True, **options))
    assert result.status == "infeasible" and "lead to 'out'" in result.message
    assert "--to-root" in result.message
    assert tm.solve(read(SEWER, to_root=True, **options)).cost == 10


def test_no_turning_round_is_suggested_where_it_would_not_help(read):
    result = tm.solve(read(SEWER + "\nx,y,1", directed=True, problem="arborescence", root="out"))
    assert result.status == "infeasible" and "--to-root" not in result.message


def test_two_directions_that_differ_by_rounding_are_one_edge(read):
    text = "u,v,w\na,b,0.30000000000000004\nb,a,0.3\nb,c,41.002\nc,b,41.001\nc,d,1.0\nd,c,1.01"
    graph = nx.from_pandas_edgelist(pd.read_csv(io.StringIO(text)), "u", "v", "w", nx.DiGraph)
    assert sorted(tm.read(graph, terminals=[], directed=False).network.costs) == [
        0.3,
        1,
        1.01,
        41.001,
    ]
    assert 41.002 in tm.read(graph, maximize=True, directed=False).network.costs


@pytest.mark.parametrize(
    ("text", "options", "cost"),
    [
        ("Mast ID,POINT_X,POINT_Y\n7,0,0\n1,3,4\n2,9,9", {"terminals": [7, 1]}, 5),
        ("x,y,name,code\n0,0,p,1\n3,4,q,2\n9,9,r,3", {"terminals": ["p", "q"]}, 5),
        ("name,x,y,terminal\np,0,0,yes\nq,3,4,yes\nr,9,9,", {"problem": "steiner"}, 5),
        ("name,x,y,prize,root\np,0,0,,x\nq,3,4,9,\nr,0,99,1,", {"problem": "prize-collecting"}, 6),
        ("name,x,y,kW\np,0,0,NA\nq,3,4,9\nr,0,99,1", {"prizes": "KW", "root": "p"}, 6),
        ("mast,rw,hw\nT1,0,0\nT2,600,800\nT3,600,1500", {"problem": "arborescence"}, 1700),
    ],
)
def test_points_have_ids_and_attributes(read, caplog, text, options, cost):
    assert tm.solve(read(text, **options)).cost == cost
    assert caplog.text == ""


def test_guesses_about_points(read, caplog):
    text = "bus,x,y,cost\n7,0,0,1\n1,3,4,1\n2,9,9,1"
    assert tm.solve(read(text, terminals=[2, 1])).cost == pytest.approx(61**0.5)
    assert "named by 'bus'" in caplog.text and "--node-costs" in caplog.text
    caplog.clear()
    assert tm.solve(read(text, terminals=[1, 2], node_column="none", node_costs="cost")).cost == 7
    assert caplog.text == ""
    with pytest.warns(UserWarning, match="tm.read"):
        tm.SteinerTree(pd.DataFrame({"x": [1, 2, 3], "y": [2, 3, 4]}), [])


@pytest.mark.parametrize(
    "place",
    [
        "55°30.6'N,2°06'W",
        "55°30'36\"N,2°06'00\"W",
        "55° 30′ 36″ N,2° 6′ W",
        "N55 30.6,W002 06.0",
        "55:30:36,-2:06:00",
        "55d30m36s,2.1W",
        "55.51N,-2.1",
    ],
)
def test_degrees_with_minutes(read, saved, place):
    assert read(f"name,lat,lon\na,{place}").points == [pytest.approx((55.51, -2.1))]
    nodes = saved(f"name,lat,lon\na,{place}", "nodes.csv")
    graph = read("u,v\na,b", nodes=nodes, terminals=[]).graph
    assert graph.nodes["a"] == pytest.approx({"lat": 55.51, "lon": -2.1})


@pytest.mark.parametrize("place", ["55°61'N,2W", "2°W,55°N", "-55°N,2W", "55.5°30'N,2W"])
def test_what_is_no_angle(read, place):
    with pytest.raises(tm.InputError, match=r"line 2: in 'lat', .* is no latitude"):
        read(f"name,lat,lon\na,{place}")


def test_unknown_states(read, caplog):
    text = "taxon,a,b,c\nx,0,1,9\ny,1,1,0"
    read(text, missing="none")
    assert caplog.text == ""
    read(text)
    assert "9 is read as a state" in caplog.text
    with pytest.raises(tm.InputError, match="the state 9 means 'missing'"):
        read(text, missing=9)
    with pytest.warns(UserWarning, match="-1 is read as a state"):
        tm.MonotoneSteinerTree(pd.DataFrame({"a": [1, -1], "b": [0, 1]}))


@pytest.mark.parametrize("text", ["1 -1 3 2\n", "name,xmin,xmax,ymin,ymax\nram,1,3,-1,2\n"])
def test_obstacles_from_a_table(cli, saved, text):
    pins = saved("x,y\n0,0\n4,0", "pins.csv")
    output = cli("solve", pins, "--obstacles", saved(text, "blocks.txt"), "--json")[1]
    assert json.loads(output)["cost"] == 6


@pytest.mark.parametrize(
    ("text", "options", "cost", "note"),
    [
        ("from,to,service_cost\na,b,1\nb,c,2\na,c,9", {}, 3, "taken from 'service_cost'"),
        ("from,to,pct_id\na,b,1.5\nb,c,1.5\na,c,9", {}, 3, "taken from 'pct_id'"),
        ("from,to,cost_center\na,b,1\nb,c,2\na,c,9", {}, 3, "taken from 'cost_center'"),
        ("feeder,parent,child,length\nF,a,b,1\nF,b,c,2\nF,a,c,9", {}, 3, ""),
        ("parent,child,feeder,length\na,b,F,1\nb,c,F,2\na,c,F,9", {}, 3, ""),
        ("parent,child,feeder,distance\na,b,7,1\nb,c,7,2\na,c,7,9", {}, 3, ""),
        ("id,parent,child,distance,feeder\n1,a,b,1,F\n2,b,c,2,F\n3,a,c,9,F", {}, 3, ""),
        ("east,north,w\na,b,1\nb,c,2\na,c,9", {}, 3, ""),
        ("outV,inV,w\na,b,1\nb,c,2\nc,a,1", {"root": "a", "directed": True}, 3, ""),
        ("DEST,ORIGIN,w\nb,a,1\nc,b,2\na,c,1", {"root": "a", "directed": True}, 3, ""),
        ("u,v,FT_time,TF_time\nc,a,1,3", {"root": "a", "directed": True}, 3, "'FT_time'"),
        ("u,v,cost,reverse_cost,oneway\nc,a,1,3,1", {"root": "a", "directed": True}, 3, ""),
        ("u,v,length,r_length\na,c,3,0.1", {"root": "c", "weight": "length"}, 3, ""),
        ("u,v,w\na,0,1\n0,c,2\na,c,0", {"missing": 0}, 3, ""),
        ("u,v,w\na,<Null>,1\n<Null>,c,2\na,c,-1", {"missing": -1}, 3, "'<Null>'"),
        ("u,v,w,OPSTATUS\na,c,3,A\na,c,4,I", {}, 3, "'OPSTATUS=A'"),
        ("u,v,w,status,open\na,c,3,on,1\na,c,4,on,0", {"where": "status=on"}, 3, "'open!=0'"),
        ("u,v,w,status,open\na,c,3,on,1\na,c,1,on,0", {"where": "status=on; open"}, 3, ""),
        ("u,v,w,status\na,c,3,on\na,,1,off", {"where": "status=on"}, 3, ""),
        ("u,v,w,open_cut\na,c,3,0\na,c,4,1", {}, 3, ""),
    ],
)
def test_other_forms_of_edges(read, caplog, text, options, cost, note):
    assert tm.solve(read(text, "edges.csv", terminals=["a", "c"], **options)).cost == cost
    assert note in caplog.text if note else caplog.text == ""


@pytest.mark.parametrize(
    "text",
    [
        "X,Y,tower\n0,0,3\n30,40,2\n3,4,1",
        "FID,Well,x,y\n1,3,0,0\n2,2,30,40\n3,1,3,4",
        "X,x,y,site_id\n1,0,0,3\n2,30,40,1000\n3,3,4,1",
        "id,UTM_E,UTM_N\n3,0,0\n2,30,40\n1,3,4",
    ],
)
def test_the_points_own_ids(read, text):
    problem = read(text, terminals=[3, 1])
    assert problem.network.labels[0] == 3 and tm.solve(problem).cost == 5


def test_degrees_under_longer_names(read):
    problem = read(
        "name,stop_lat,stop_lon\na,60,10\nb,60,11", problem="arborescence", geographic=True
    )
    assert round(tm.solve(problem).cost / 1000, 1) == 55.6


def test_objects_are_read_as_their_constructors_read_them():
    graph = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": ["a", "b", "a"]})
    with pytest.raises(tm.InputError, match="'a' is listed twice"):
        tm.read(graph, terminals=[])
    assert not tm.read(sparse.csr_array([[0, 2], [2, 0]]), diameter=2).network.directed
    with pytest.raises(tm.InputError, match="no directions"):
        tm.read(nx.path_graph(2), terminals=[], directed=True)
    with pytest.warns(UserWarning, match="'nan' is read as a node"):
        tm.SteinerTree(nx.Graph([("a", float("nan"))]), [])
    arcs = nx.DiGraph([(1, 2, {"cost": 5, "reverse_cost": 6})])
    assert edges(tm.read(arcs, terminals=[], directed=True)) == [(1, 2, 5), (2, 1, 6)]
