"""Cytoscape's JSON, from each of its writers."""

import json

import networkx as nx
import pytest

import treemip as tm
from support.instances import edges

NODES = [{"data": {"id": name}} for name in "abc"]
EDGES = [
    {"data": {"id": "ab", "source": "a", "target": "b", "weight": 2}},
    {"data": {"id": "bc", "source": "b", "target": "c", "weight": 3}},
]


@pytest.mark.parametrize(
    "data",
    [
        {"elements": {"nodes": NODES, "edges": EDGES}},
        {"elements": {"edges": EDGES, "nodes": NODES}, "style": [], "data": {}},
        {"elements": [*EDGES, *NODES]},
        {"elements": [{"group": "nodes", **node} for node in NODES] + EDGES},
        {"nodes": NODES, "edges": EDGES},
        [*NODES, *EDGES],
    ],
)
def test_each_form_of_the_elements(read, caplog, data):
    assert edges(read(json.dumps(data), terminals=["a"])) == [("a", "b", 2), ("b", "c", 3)]
    assert not caplog.text


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_what_networkx_writes(read, kind):
    graph = kind()
    graph.add_weighted_edges_from([(0, 1, 2.5), (1, 2, 3), (1, 2, 1), (2, 0, 7)])
    problem = read(json.dumps(nx.cytoscape_data(graph)), terminals=[0, 2])
    assert edges(problem) == list(graph.edges(data="weight"))
    assert problem.network.directed == graph.is_directed()


def test_the_desktop_programs_own_numbers_are_no_costs(data, read, caplog):
    text = (data / "ferries.cyjs").read_text().replace('"cost"', '"selected": false, "SUID"')
    problem = read(text, terminals=["Holm", "Vik"])
    assert [cost for *_, cost in edges(problem)] == [1, 1, 1]
    assert problem.graph.nodes["Sund"] == {"name": "Sund", "x": 40, "y": 30}
    assert read(text, terminals=[71]).terminals == [71]
    assert not caplog.text


def test_a_box_round_nodes_is_no_node(read):
    nodes = [{"data": {"id": "box"}}, *({"data": {**n["data"], "parent": "box"}} for n in NODES)]
    assert tm.solve(read(json.dumps({"elements": nodes + EDGES}), problem="arborescence")).cost == 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"target": "72"', '"target": "99"', "line 11: .*unknown node '99'"),
        ('"target": "72"', '"to": "72"', "line 11: an edge needs its `target`"),
        ('"id": "72"', '"id": "71"', "line 7: the node '71' is listed twice"),
        ('"id": "72"', '"id": null', "line 7: a node needs its `id`"),
        ('"cost": 3', '"cost": "near"', "line 12: .*'near'"),
        ('"nodes"', '"vertices"', "line 1: `elements` must be"),
    ],
)
def test_errors_name_the_line(data, read, old, new, message):
    with pytest.raises(tm.InputError, match=message):
        read((data / "ferries.cyjs").read_text().replace(old, new), terminals=[])
