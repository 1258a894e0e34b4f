import pytest

import treemip as tm
from support.instances import content, edges, stp


@pytest.mark.parametrize(
    ("graph", "expected", "directed"),
    [
        ("E 1 2 4\nE 2 3 1", [(1, 2, 4), (2, 3, 1)], False),
        ("E 1 2 0.1 # short\n\nE 2 3 1e-15", [(1, 2, 0.1), (2, 3, 1e-15)], False),
        ("E 1 2\nE 2 3", [(1, 2, 1), (2, 3, 1)], False),
        ("E 1 3 4611686018427387903", [(1, 3, 2**62 - 1)], False),
        ("E 1 3 9007199254740993", [(1, 3, 2**53 + 1)], False),
        ("Arcs 2\nA 1 2 4\nA 2 3 1", [(1, 2, 4), (2, 3, 1)], True),
        ("Edges 1\nA 1 3 4 9", [(1, 3, 4), (3, 1, 9)], True),
        ("AA 1 3 4 9", [(1, 3, 4), (3, 1, 9)], True),
        ("E 1 2 4 ; 17\nE 2 3;1", [(1, 2, 4), (2, 3, 1)], False),
        ("E 1 2 4\nA 2 3 1", [(1, 2, 4), (2, 1, 4), (2, 3, 1)], True),
    ],
)
def test_tidy_and_untidy_edges_read_alike(read, graph, expected, directed):
    problem = read(stp(graph))
    assert repr(edges(problem)) == repr(expected)
    assert problem.network.directed == directed
    assert content(read(stp(graph).lower())) == content(problem)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stp("E 1 2 4\nE 2 4 1"), "line 4: unknown node '4'"),
        (stp("E 0 2 4"), "line 3: unknown node '0'"),
        (stp("E 1 2 4\nE 2 3"), r"line 4: the cost of the edge \(2, 3\) is missing"),
        (stp("E 1 2 nan"), r"line 3: the cost of the edge \(1, 2\) is 'nan'"),
        (stp("E 1 2 1e999"), "line 3: .* too large"),
        (stp("E 1 2 4\nE 2 3 -1"), r"line 4: the edge \(2, 3\) has a negative cost"),
        (stp("E 1 2 4 5"), "line 3: expected E or A"),
        (stp("E 1 2 1,000"), "line 3: .*--decimal"),
        (stp("Edges 3\nE 1 2 4"), "line 3: 3 edges are declared, but 1 are listed"),
        (stp(terminals="Terminals 3\nT 1"), "line 7: 3 terminals are declared"),
        (stp(terminals="T 9"), "line 7: unknown node '9'"),
        (stp(terminals="T 1 5"), "line 7: .*a prize needs TP"),
        (stp(terminals="TP 1 5\nTP 1 6"), "line 8: node 1 is listed twice"),
        (stp(terminals="Root 1\nRoot 2"), "line 8: .*twice"),
        (stp(terminals="TX 1 2"), "line 7: 'TX' is not supported"),
        (stp(terminals="T"), "line 7: expected T and a node"),
        (stp(terminals="Groups 2\nTG 1 1"), "line 7: 2 groups are declared"),
        (stp(terminals="TR 1 2\nTP 2 1"), "both prizes and weights"),
        (stp(terminals="TB 1 2 3"), "need a SECTION Budget"),
        (stp("E 1 2 4\nE 2 3 1\nEdges 3"), "line 5: 3 edges are declared"),
        (stp("E 1.5 2 4"), "line 3: unknown node '1.5'"),
        (stp(more="T 2"), "line 10: .*outside any section"),
        (stp(more="SECTION Terminals\nT 2\nEND"), "line 10: .*twice"),
        (stp(more="SECTION Presolve\nFIXED -7\nEND"), "line 10: the section 'Presolve'"),
        (stp(more="SECTION Budget\nB 7\nEND"), "line 10: the section 'Budget'"),
        (stp(more="SECTION MaximumDegrees\nMD 2\nEND"), "line 10: 3 nodes need a degree"),
        (stp(more="SECTION Obstacles\nRR 0 0 1 1\nEND"), "sets obstacles"),
        (stp().replace("EOF", ""), "line 9: the file ends without EOF"),
    ],
)
def test_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(tm.InputError, match=r"instance\.txt.*" + message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            stp(more="SECTION MaximumDegrees\nMD 1\nMD 2\nMD 1\nEND"),
            {"max_degree": {1: 1, 2: 2, 3: 1}},
        ),
        (stp(more="SECTION NodeWeights\nNW 0\nNW 2.5\nNW 0\nEND"), {"node_costs": {2: 2.5}}),
        (stp(more="SECTION NodeWeights\nNW 2 7\nEND"), {"node_costs": {2: 7}}),
        (stp(more="SECTION Presolve\nFIXED 7\nED 1 2 3\nEND"), {"node_costs": {1: 7}}),
        (stp(terminals="T 1\nTL 3"), {"leaf_terminals": [3]}),
        (stp("HopLimit = 1 ; at most\nE 1 2 4;"), {"max_edges": 1}),
        (stp("HopLimit 1\nE 1 2 4"), {"max_edges": 1}),
        (stp(more="SECTION HopConstraint\nLimit 1\nEND"), {"max_edges": 1}),
        (stp(more="SECTION Groups\nGroups 2\nG 1 2\nG 3\nEND"), {"groups": [[1, 2], [3]]}),
        (stp(more="SECTION Tree Decomposition\ns td 1 3 3\nb 1 1 2 3\nEND"), {}),
    ],
)
def test_sections_are_honoured(read, text, options):
    problem = read(text)
    assert problem.options == tm.SteinerTree(problem.network, [1, 3], **options).options
    assert set(problem.options) == set(options)


def test_the_meaning_of_a_rooted_hop_limit_is_noted(read, caplog):
    assert read(stp("HopLimit 1\nE 1 2 4", "Root 1\nT 2")).options == {"max_edges": 1}
    assert "--max-depth" in caplog.text


@pytest.mark.parametrize("declared", [2, 3])
def test_rooted_prizes_count_the_root_or_not(read, declared):
    problem = read(stp(terminals=f"Terminals {declared}\nRootP 2\nTP 1 3\nTP 3 0.5"))
    assert (problem.kind, problem.root, problem.prizes) == ("prize-collecting", 2, {1: 3, 3: 0.5})


def test_node_weights_make_a_connected_subgraph(read):
    problem = read(stp("E 1 2\nE 2 3", "T 1 2\nT 2 -1.5"))
    assert problem.node_weights == {1: 2, 2: -1.5, 3: 0}


@pytest.mark.parametrize(
    ("problem", "graph", "expected"),
    [
        ("SAP", "E 1 2 4 5", [(1, 2, 4), (2, 1, 5)]),
        ("SAP", "A 1 2 4 1e15\nA 2 3 1e15 2", [(1, 2, 4), (3, 2, 2)]),
        ("Directed Steiner tree", "E 1 2 4", [(1, 2, 4)]),
    ],
)
def test_arcs_of_a_directed_problem(read, problem, graph, expected):
    found = read(f'SECTION Comment\nProblem "{problem}"\nEND\n' + stp(graph))
    assert (edges(found), found.network.directed) == (expected, True)


def test_a_connected_subgraph_on_a_budget(read):
    text = stp("E 1 2\nE 2 3", "RB 1 -1 0\nTB 2 4 2\nTB 3 9 2", "SECTION Budget\nB 3\nEND")
    assert tm.solve(read(text)).cost == 3


POINTS = """SECTION Graph
Nodes 2
Obstacles 1
END
SECTION Obstacles
RR 1 -1 2 1
END
SECTION Coordinates
DD 2 3 0
DD 1 0 0
END
EOF
"""


def test_points_with_obstacles(read):
    problem = read(POINTS)
    assert (problem.points, problem.obstacles) == ([(0, 0), (3, 0)], [(1, -1, 2, 1)])
    with pytest.raises(tm.InputError, match="sets obstacles"):
        read(POINTS, problem="monotone")
    with pytest.raises(tm.InputError, match="Euclidean Steiner trees are not supported"):
        read('SECTION Comment\nProblem "Euclidean Steiner Tree"\nEND\n' + POINTS)


def test_several_instances_in_a_file(saved):
    problems = tm.read_all(saved(stp() + stp(terminals="T 2"), "pair.stp"))
    assert [(p.name, p.terminals) for p in problems] == [("pair#1", [1, 3]), ("pair#2", [2])]


@pytest.mark.parametrize(
    ("count", "lines"),
    [
        ("Edges 4", "E 1 2 4\nE 2 3 1"),
        ("Arcs 4", "A 1 2 4 5\nA 2 3 1 1"),
        ("Edges 3", "E 1 2 4\nA 2 3 1"),
        ("Edges 2", "A 1 2 4\nA 2 3 1\nA 2 1 4\nA 3 2 1"),
    ],
)
def test_the_two_ways_of_an_edge_may_count_once_or_twice(read, caplog, count, lines):
    expected = content(read(stp(lines)))
    assert not caplog.text
    assert content(read(stp(f"{count}\n{lines}"))) == expected
    assert f"line 3 declares {count[-1]} edges" in caplog.text


@pytest.mark.parametrize("graph", ["Arcs 4\nA 1 2 4\nA 2 3 1", "Edges 1\nE 1 2 4\nE 2 3 1"])
def test_other_counts_are_wrong(read, graph):
    with pytest.raises(tm.InputError, match=r"line 3: \d \w+ are declared, but 2 are listed"):
        read(stp(graph))
