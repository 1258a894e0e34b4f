"""EPANET's files. In the sample, the well feeds Intake, and two ways lead on to Chapel."""

import pytest

import treemip as tm
from support.instances import edges


@pytest.fixture
def water(edited):
    def read(more="", *changes, **options):
        options = options or {"problem": "arborescence"}
        return edited("hillside.inp", ("[END]", f"{more}\n[END]"), *changes, **options)

    return read


def demands(problem):
    return dict(problem.graph.nodes(data="demand"))


def test_what_reaches_the_problem(water, caplog):
    problem = water()
    assert (problem.root, problem.account.unit) == ("Well", "m")
    assert demands(problem) == {
        "Intake": 0, "Mill": 2.5, "School": 4, "Farm": 1.5, "Chapel": 1, "Well": None,
    }  # fmt: skip
    assert problem.graph.nodes["Mill"].items() >= {"x": 300, "y": 150, "elevation": 15}.items()
    assert problem.graph["Mill"]["Farm"].items() >= {"id": "P3", "diameter": 100}.items()
    assert ("Well", "Intake", 0) in edges(problem)
    assert not caplog.text


def test_demands_load_the_pipes(water):
    tree = tm.solve(water(demands="demand")).tree
    assert [tree[u][v]["load"] for u, v in [("Well", "Intake"), ("Mill", "School")]] == [9, 6.5]


def test_the_reservoirs_are_the_roots(water):
    served = {"demands": {"Farm": 1}}
    assert tm.solve(water(**served)).cost == 700
    assert tm.solve(water(**served, root="Mill")).cost == 610
    assert tm.solve(water(terminals=["Farm", "Mill"])).cost == 610
    assert tm.solve(water(terminals=["Farm"], max_distance=900)).cost == 700
    assert water(problem="arborescence", roots="none").root is None
    lake = "[RESERVOIRS]\nLake 40\n[PIPES]\nP7 Lake Farm 5 100 130"
    assert tm.solve(water(lake, demands={"Farm": 1, "Mill": 1})).cost == 325
    tower = "[TANKS]\nTower 40 1 0 2 5 0\n[PIPES]\nP7 Tower Farm 5 100 130"
    assert tm.solve(water(tower, **served)).cost == 700
    assert tm.solve(water(tower, **served, roots="source")).cost == 5
    assert water("", ("[RESERVOIRS]", "[TANKS]")).root == "Well"
    assert water(terminals="customer").terminals == ["Mill", "School", "Farm", "Chapel"]


def test_listed_demands_replace_the_junctions_own(water):
    listed = "[DEMANDS]\nMill 1 day ;homes\nMill 6 ;works\n"
    assert demands(water(listed)).items() >= {"Mill": 7, "School": 4}.items()
    for doubled in ("[OPTIONS]\nDemand Multiplier 2", "MULTIPLY 2"):
        assert demands(water(listed + doubled)).items() >= {"Mill": 14, "School": 8}.items()


@pytest.mark.parametrize(("units", "unit"), [("", "ft"), ("UNITS mgd", "ft"), ("Units CMH", "m")])
def test_lengths_keep_the_files_unit(water, units, unit):
    problem = water("", ("Units  LPS", units))
    assert (problem.account.unit, edges(problem)[0][2]) == (unit, 320)


@pytest.mark.parametrize(
    ("more", "pipe", "cost"),
    [
        ("", "0 Closed", 1600.5),
        ("", "CLOSED", 1600.5),
        ("[STATUS]\nP2 Closed", "", 1600.5),
        ("[STATUS]\nP2 Open", "0 Closed", 1440.5),
        ("[CONTROLS]\nLINK P2 OPEN AT TIME 4", "0 Closed", 1440.5),
        ("[CONTROLS]\nLINK P2 OPEN AT TIME 4 DISABLED", "0 Closed", 1600.5),
        ("[RULES]\nRULE 1\nIF SYSTEM TIME > 4\nTHEN PIPE P2 STATUS IS OPEN", "0 Closed", 1440.5),
        (
            "[RULES]\nRULE 1\nIF PUMP Lift STATUS IS OPEN\nAND PIPE P2 STATUS IS OPEN",
            "Closed",
            1600.5,
        ),
        ("[VALVES]\nV Mill School 100 TCV 0\n[STATUS]\nV 0", "", 990.5),
        ("[VALVES]\nV Mill School 100 TCV 5\n[STATUS]\nV Closed", "", 1440.5),
        ("[PUMPS]\nB Mill School HEAD 1\n[STATUS]\nB 0.0", "", 1440.5),
        ("[PUMPS]\nB Mill School HEAD 1 SPEED 0", "", 1440.5),
    ],
)
def test_closed_links_are_left_out(water, more, pipe, cost):
    change = ("450     150       130        0          Open", f"450 150 130 {pipe}")
    assert tm.solve(water(more, change)).cost == cost


def test_closed_links_are_told_and_can_be_settled(water, caplog):
    closed = "[STATUS]\nP2 Closed\n"
    water(closed)
    assert "out of service (1 of" in caplog.text
    water(opened := closed + "[CONTROLS]\nLINK P2 OPEN AT TIME 4")
    assert "closes at the start and opens later, from 'P2'" in caplog.text
    caplog.clear()
    assert tm.solve(water(closed, problem="arborescence", where="all")).cost == 1440.5
    assert tm.solve(water(opened, problem="arborescence", where="status=open")).cost == 1600.5
    assert not caplog.text


@pytest.mark.parametrize(
    "link",
    [
        "[PIPES]\nX Farm Intake 0 100 130 0 CV",
        "[VALVES]\nX Farm Intake 100 PRV 30",
        "[PUMPS]\nX Farm Intake HEAD 1",
    ],
)
def test_one_way_links(water, caplog, link):
    route = {"root": "Well", "terminals": ["Farm"]}
    assert tm.solve(water(link, **route, directed=True)).cost == 700
    assert tm.solve(water(link, terminals=["Intake"], root="Chapel", directed=True)).cost == 390.5
    assert tm.solve(water(link, **route, directed=False)).cost == 0
    assert not caplog.text
    assert tm.solve(water(link, **route)).cost == 0
    assert "backwards, such as 'X'; to settle it, set directed" in caplog.text


def test_quoted_ids_and_bends(water):
    problem = water("[VERTICES]\nP1 100 0\nP1 100 150\nGone 1 1", ("Mill", '"Old mill #2"'))
    course = problem.graph["Intake"]["Old mill #2"]["geometry"]
    assert course == "LINESTRING (20 0, 100 0, 100 150, 300 150)"


def test_lost_lines_are_told(edited, caplog):
    edited("hillside.inp", ("[END]", ""), ("[PUMPS]", "[PUMSP]"), problem="arborescence")
    assert "no [END]" in caplog.text
    assert "unknown section '[PUMSP]'" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("P2  Mill", "P1  Mill", "line 19: the id 'P1' is on line 18 too"),
        ("Mill    School", "Mill    Scool", "line 19: .*unknown node 'Scool'"),
        ("450", "nan", "line 19: the length is 'nan'"),
        ("450", "inf", "line 19: the length"),
        ("450", "1 450", "line 19: expected a pipe that ends in"),
        ("450     150       130        0          Open", "", "line 19: expected a pipe"),
        ("LPS", "litres", "line 30: expected a unit of flow"),
        ("[END]", "[STATUS]\nP9 Closed", "line 42: unknown link 'P9'"),
        ("[END]", "[STATUS]\nP1 P3 Closed", "line 42: expected a link and Open"),
        ("[END]", "[DEMANDS]\nMill", "line 42: expected a node and 1 value"),
        ("[PIPES]", "[CONDUITS]", "line 16: .*SWMM"),
    ],
)
def test_errors_name_the_line(edited, old, new, message):
    with pytest.raises(tm.InputError, match=message):
        edited("hillside.inp", (old, new), problem="arborescence")
