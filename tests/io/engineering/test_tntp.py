"""TNTP's networks. In the sample, the short cut from 4 to 5 leads through the zone 2."""

import random
from itertools import combinations

import networkx as nx
import pytest

import treemip as tm
from support.instances import content, edges

ROUTE = {"root": 1, "terminals": [3]}


def tntp(links, first=1, nodes=0):
    head = f"<NUMBER OF NODES> {nodes}\n<FIRST THRU NODE> {first}\n<NUMBER OF LINKS> {len(links)}\n"
    return head + "".join(f"{u} {v} 900 {length} ;\n" for u, v, length in links)


def test_what_reaches_the_problem(data, caplog):
    problem = tm.read(data / "town_net.tntp", root=1, terminals="zone")
    assert (problem.terminals, problem.account.unit) == ([1, 2, 3], "km")
    wanted = {"capacity": 1800, "length": 6, "free_flow_time": 9, "speed": 40, "link_type": 1}
    assert problem.graph[4][5].items() >= wanted.items()
    assert tm.solve(tm.read(data / "town_net.tntp", **ROUTE, weight="free_flow_time")).cost == 10
    assert not caplog.text


def test_zones_are_not_passed_through(edited):
    assert tm.solve(edited("town_net.tntp", **ROUTE)).cost == 11
    assert tm.solve(edited("town_net.tntp", ("NODE> 4", "NODE> 1"), **ROUTE)).cost == 7
    with pytest.raises(tm.InputError, match="zones may not be passed through"):
        edited("town_net.tntp", diameter=5, directed=False)


def cheapest(links, zones, required, root, directed):
    """By trying every set of links."""
    costs = []
    for size in range(len(required) - 1, 5):
        for chosen in combinations(links, size):
            tree = nx.MultiDiGraph([link[:2] for link in chosen])
            if (
                all(node in tree for node in required)
                and (nx.is_arborescence(tree) if directed else nx.is_tree(tree))
                and not (
                    directed and all(tree.in_degree(n) for n in ([root] if root else required))
                )
                and all(tree.degree(zone) == 1 for zone in zones if zone in tree and zone != root)
            ):
                costs.append(sum(link[2] for link in chosen))
    return min(costs, default=None)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("root", [None, 1, 5])
@pytest.mark.parametrize("spanning", [True, False])
def test_zones_against_exhaustive_search(read, spanning, root, directed):
    rng = random.Random(f"{spanning} {root} {directed}")
    for _ in range(4):
        pairs = [(5, 1), (1, 2), (2, 3), (3, 4), (4, 5)]
        pairs += [rng.sample(range(1, 6), 2) for _ in range(5)]
        links = [(u, v, rng.randrange(5)) for u, v in pairs]
        required = range(1, 6) if spanning else rng.sample(range(1, 6), 3)
        options = {"problem": "arborescence"} if spanning else {"terminals": required}
        problem = read(tntp(links, first=3), root=root, directed=directed, **options)
        required = {*required, root} - {None}
        assert tm.solve(problem).cost == cheapest(links, [1, 2], required, root, directed)


def test_a_limit_on_degrees_holds_beside_the_zones(read):
    links = [(3, 1, 1), (1, 4, 1), (3, 4, 5), (3, 5, 1), (4, 5, 9)]
    options = {"problem": "arborescence", "directed": False}
    assert tm.solve(read(tntp(links, first=2), **options)).cost == 7
    assert tm.solve(read(tntp(links, first=2), **options, max_degree={3: 1})).cost == 11


@pytest.mark.parametrize(
    "changes",
    [
        [("\t;", ";")],
        [("\t;", "")],
        [("\t", "   ")],
        [("\t", " "), ("Free Flow Time B Power Speed limit Toll Type", "Time")],
        [("~", "<ORIGINAL HEADER>~")],
        [("<END OF METADATA>\n\n", "<END OF METADATA> ")],
        [("\t4\t5\t", "~ a remark\n\t4\t5\t")],
        [("\t6\t9\t", "\t6\t\t"), ("\t4.5\t", "\tinf\t")],
    ],
)
def test_other_ways_to_write_a_network(edited, changes):
    expected = content(edited("town_net.tntp", **ROUTE))
    assert content(edited("town_net.tntp", *changes, **ROUTE)) == expected


def test_the_header_gives_the_order_of_the_columns(edited):
    swapped = ("Length (km)\tFree Flow Time", "fftt (min)\tlength (miles)")
    problem = edited("town_net.tntp", swapped, **ROUTE)
    assert (tm.solve(problem).cost, problem.account.unit) == (10, "miles")


def test_node_numbers_with_gaps(read, caplog):
    assert edges(read(tntp([(7001, 2**33, 4)], nodes=2), terminals=[])) == [(7001, 2**33, 4)]
    assert tm.solve(read(tntp([(1, 3, 4)], nodes=3), problem="arborescence")).cost == 4
    assert "left out 1 node that no link reaches" in caplog.text


def test_coordinates_beside_the_network(edited, saved):
    other = saved("4 7 8\n", "places.tntp")
    saved("Node\tX\tY\t;\n4\t1.5\t2\t;\n", "town_node.tntp")
    assert edited("town_net.tntp", **ROUTE).graph.nodes[4]["x"] == 1.5
    assert edited("town_net.tntp", **ROUTE, nodes=other).graph.nodes[4]["x"] == 7


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("LINKS> 14", "LINKS> 15", "line 21: 15 links are declared, but the file has 14"),
        ("1800", "1 800", "line 8: '1 800' may be one number or two"),
        ("LINKS> 14", "LINKS> many", "line 4: <NUMBER OF LINKS> needs a whole number"),
        ("<NUMBER OF LINKS> 14", "<TOTAL OD FLOW> 9", "line 1: .*NAME_net.tntp"),
        ("\t2\t5\t", "\t2\t9\t", "line 10: unknown node '9'"),
        ("\t2\t5\t", "\t2\tx\t", "line 10: expected a link that starts"),
        ("\t2\t5\t1800", "\t2\t5", "line 10: expected a link of 10 numbers"),
        ("\t2\t5\t1800\t1", "\t2\t5\t1800\t", "line 10: the length of the edge .* is missing"),
    ],
)
def test_errors_name_the_line(edited, old, new, message):
    with pytest.raises(tm.InputError, match=message):
        edited("town_net.tntp", (old, new), **ROUTE)
