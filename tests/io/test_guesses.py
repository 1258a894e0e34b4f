"""A guess that could change the answer is settled by evidence in the file, or is told."""

import random
import re

import pytest

import treemip as tm
from support.instances import edges

AB = [("a", "b", 2), ("b", "c", 3)]
UNIT = [("a", "b", 1), ("b", "c", 1)]
NUMBERED = [(11, 22, 1), (22, 33, 1)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("line,bus0,bus1,length\n1,a,b,2\n2,b,c,3", {}, AB),
        ("to_bus,from_bus,km\nb,a,2\nc,b,3", {}, AB),
        (",Site A,Site B,cost\n0,a,b,2\n1,b,c,3", {}, AB),
        ("p,q,cost1,cost2\na,b,7,2\nb,c,8,3", {"weight": "cost2"}, AB),
        ("2,a,b\n3,b,c", {"weight": "1"}, AB),
        ("# to from cost\nb a 2\nc b 3", {}, AB),
        ("# Link\tGene A\tGene B\n7\t11\t22\n8\t22\t33", {"weight": None}, NUMBERED),
        ("#p,q,w\na,b,2\nb,c,3", {"columns": ["p", "q"]}, AB),
        ("protein1 protein2\na b\nb c", {}, UNIT),
        ("pc1 pc2\npc3 pc4", {}, [("pc1", "pc2", 1), ("pc3", "pc4", 1)]),
        ("1 2 3\n2 3 4\n3 4 5", {"terminals": [1, 4]}, [(1, 2, 3), (2, 3, 4), (3, 4, 5)]),
        ("u,v,length\n,,km\na,b,2\nb,c,3", {}, AB),
        ("u;v;length\n-;-;[furlongs]\na;b;2\nb;c;3", {}, AB),
        ("u,v,cost,type\na,b,2,Undirected\nb,c,3,Undirected", {}, AB),
        ("u,v,cost,type\na,b,2,Directed\nb,c,3,Mutual", {}, [*AB, ("c", "b", 3)]),
        ("u,v,cost,directed\na,b,2,true\nb,c,3,false", {}, [*AB, ("c", "b", 3)]),
        ("b,a,2,<-\nb,c,3,->", {"weight": "3"}, AB),
        ("u,v,cost,regulation\na,b,2,U\nb,c,3,D", {}, AB),
        ("u,v,cost,oneway\na,b,2,yes\nb,c,3,no", {"directed": False}, AB),
        ("u,v,score\na,b,2\nb,c,3", {"weight": "score"}, AB),
    ],
)
def test_evidence_settles_it(read, caplog, text, options, expected):
    assert edges(read(text, "edges.csv", **{"terminals": [], **options})) == expected
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("text", "options", "expected", "note"),
    [
        ("e1,a,b,2\ne2,b,c,3", {"weight": "4"}, AB, "column 2 and column 3.*--columns"),
        ("id,p,q,km\n1,a,b,2\n2,b,c,3", {}, AB, "'p' and 'q'.*--columns"),
        ("11 pp 22\n22 pp 33", {}, NUMBERED, "column 1 and column 3"),
        ("1,11,22\n2,22,33", {"terminals": [33]}, NUMBERED, "column 2 and column 3"),
        ("1 2 3\n2 3 4\n3 4 5", {"terminals": [2]}, [(1, 2, 3), (2, 3, 4), (3, 4, 5)], "--columns"),
        (
            "id1,id2,gene1,gene2\n1,2,a,b\n2,3,b,c",
            {"weight": None},
            [(1, 2, 1), (2, 3, 1)],
            "'id1'",
        ),
        ("p1 p2 confidence\na b 2\nb c 3", {}, AB, "'confidence' is minimised.*--weight"),
        ("p,q,year\na,b,2\nb,c,3", {}, AB, "taken from 'year'.*--weight"),
        ("u,v,weight,length\na,b,2,7\nb,c,3,7", {}, AB, "not from 'length'"),
        ("u,v,trip\na,b,5 min\nb,c,7 min", {}, UNIT, "each edge costs 1.*'trip'"),
        ("a,b,2,D\nb,c,3,U", {}, [*AB, ("c", "b", 3)], "column 4.*--undirected"),
        ("u,v,cost,oneway\na,b,2,1\nc,b,3,-1", {}, AB, "'oneway' is read as"),
        ("u,v,cost,direction\na,b,2,N\nb,c,3,E", {}, AB, "'direction' may state"),
        ("a,b,2\nb,a,3", {}, [("a", "b", 2), ("b", "a", 3)], "both ways.*--directed"),
    ],
)
def test_a_guess_is_told(read, caplog, text, options, expected, note):
    assert edges(read(text, "edges.csv", **{"terminals": [], **options})) == expected
    assert len(caplog.messages) == 1
    assert re.search(note, caplog.text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0", "0 is read as a cost"),
        (",a,b\na,,\nb,4,", "--undirected"),
        ("east,up,demand\n1.5,2,9\n3,4,9", "'demand'; to settle it, set columns="),
        (
            '{"nodes": [{"id": 1}], "edges": [{"source": 1, "target": 1, "weight": 1, "cost": 2}]}',
            "not from 'cost'",
        ),
    ],
)
def test_guesses_in_other_files(read, caplog, text, note):
    read(text, problem="arborescence" if "east" not in text else None)
    assert note in caplog.text


def test_the_terminals_choose_between_pairs(read, caplog):
    text = "id1,id2,gene1,gene2\n1,2,a,b\n2,3,b,c"
    assert edges(read(text, terminals=["a", "c"], weight=None)) == UNIT
    assert caplog.text == ""


def test_a_mistyped_terminal_does_not_turn_costs_into_nodes(read):
    with pytest.raises(tm.InputError, match="terminal 9 is not a node"):
        read("1,2,9\n1,3,2\n2,3,1", "edges.csv", terminals=[1, 9])


@pytest.mark.parametrize("seed", range(20))
def test_random_tables_without_a_header(read, caplog, seed):
    rng = random.Random(seed)
    count = rng.choice([30, 200])
    ends = [(rng.randrange(v), v) for v in range(1, count)]
    ends += [tuple(rng.sample(range(count), 2)) for _ in range(count)]
    rows = [(u, v, rng.randint(1, rng.choice([5, count]))) for u, v in ends]
    plain = "\n".join(f"{u},{v},{cost}" for u, v, cost in rows)
    assert edges(read(plain, "edges.csv", terminals=[1, 2])) == rows
    assert caplog.text == ""
    numbered = "\n".join(f"{n},{line}" for n, line in enumerate(plain.split("\n")))
    assert edges(read(numbered, "edges.csv", terminals=[1, 2], weight="4")) == rows


@pytest.mark.parametrize(
    "rows",
    [
        [(1, 2, 3), (1, 3, 2), (1, 4, 2)],
        [(2, 1, 3), (3, 1, 2), (4, 2, 1), (5, 2, 3)],
        [(1, 4, 5), (2, 4, 6), (1, 5, 4), (2, 6, 5)],
    ],
    ids=["star", "parents", "bipartite"],
)
def test_costs_that_look_like_nodes_stay_costs(read, rows):
    text = "\n".join(",".join(map(str, row)) for row in rows)
    assert edges(read(text, "edges.csv", terminals=[4])) == rows


def test_a_numbered_line_with_unknown_names(read):
    text = "line,p,q,length\n1,3,4,5\n2,1,2,40\n3,2,3,40"
    assert tm.solve(read(text, terminals=[1, 3])).cost == 80


def test_a_row_of_units_above_points(read):
    assert read("name,x,y\n,m,m\na,1,2\nb,3,4").points == [(1, 2), (3, 4)]
    with pytest.raises(tm.InputError, match="line 2"):
        read("name,x,y\nc,m,m\na,1,2\nb,3,4")


ARCS = "u,v,cost,delay,type\na,b,2,1,directed\nb,a,2,5,directed\nb,c,3,1,directed\nc,b,4,1,directed"


def test_undirected_makes_one_edge_of_opposite_arcs_that_are_alike(read, tmp_path):
    problem = read(ARCS, terminals=["a"], directed=False)
    assert (edges(problem), problem.network.directed) == ([*AB, ("c", "b", 4)], False)
    assert len(edges(read(ARCS, terminals=["a"], directed=False, budget={"delay": 3}))) == 4
    tm.write(read(ARCS, terminals=["a"], max_degree=2), saved := tmp_path / "saved.json")
    again = tm.read(saved, directed=False)
    assert (edges(again), again.options) == (edges(problem), tm.read(saved).options)


def test_undirected_applies_to_every_graph(data):
    assert tm.solve(tm.read(data / "wheel-orlib.txt", directed=False)).cost == 9
    assert not tm.read(data / "fares.atsp", directed=False).network.directed
    with pytest.raises(tm.InputError, match=r"--undirected\) does not apply to the monotone"):
        tm.read(data / "beetles.csv", directed=False)


def test_options_with_no_file_to_read_are_refused(cli, data, tmp_path):
    result = tmp_path / "result.json"
    assert cli("solve", data / "wheel.gr", "--output", result)[0] == 0
    status, _, errors = cli("verify", result, "--terminals", "1,2")
    assert (status, "--terminals" in errors) == (2, True)
    status, _, errors = cli("solve", data / "cables.csv", "--directed", "--undirected")
    assert (status, "not both" in errors) == (2, True)
