"""MATPOWER's cases, and the MATLAB that they are written in."""

import math

import pytest

import treemip as tm
from support.instances import content, edges

LAST = "mpc.bus(:, [PD QD]) / 1000;"
LOSSES = {"demands": ("demand", "reactive_demand"), "resistance": "resistance_ohm", "built": "all"}


@pytest.fixture
def case(edited):
    def read(more="", *changes, **options):
        options = options or {"problem": "arborescence", "weight": "resistance", "where": "all"}
        return edited("feeder5.m", (LAST, f"{LAST}\n{more}"), *changes, **options)

    return read


def demands(problem):
    return [demand for _, demand in problem.graph.nodes(data="demand")]


def test_what_reaches_the_problem(case, caplog):
    problem = case()
    assert problem.root == 1
    assert demands(problem) == [0, 1, 1, 2, 0.5]
    assert [cost for *_, cost in edges(problem)] == [0.125, 0.25, 0.25, 0.125, 0.5]
    assert [problem.graph[1][far]["capacity"] for far in (2, 5)] == [8, math.inf]
    assert [bus for bus, marked in problem.graph.nodes(data="generator") if marked] == [1]
    assert not caplog.text


def test_losses_with_and_without_the_open_line(case, caplog):
    # Each line's ohms times its P² + Q².
    assert tm.solve(case(**LOSSES)).cost == 1.25 * 18.25 + 2.5 * 10 + 2.5 * 5 + 1.25 * 0.25
    assert "out of service (1 of" in caplog.text
    switched = tm.solve(case(**LOSSES, where="all"))
    assert switched.cost == 1.25 * 4.25 + 2.5 * 1 + 1.25 * 7.25 + 5 * 5
    assert tm.solve(case(**LOSSES, capacity="capacity", where="all")).cost == switched.cost


def test_unit_costs_are_told(case, caplog):
    assert tm.solve(case(terminals=[1, 4])).cost == 3
    assert "each branch costs 1; to settle it, set weight" in caplog.text


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("mpc.bus(:, PD) = 2 * mpc.bus(:, PD);", [0, 2, 2, 4, 1]),
        ("mpc.bus(:,3:4)=mpc.bus(:,3:4).*2", [0, 2, 2, 4, 1]),
        ("mpc.bus(2:end-1, PD) = 7; mpc.bus(end, 3) = -2^2;", [0, 7, 7, 7, -4]),
        ("pf = 0.6;\nmpc.bus(:, PD) = mpc.bus(:, PD) * sin(acos(pf));", [0, 0.8, 0.8, 1.6, 0.4]),
        ("old = mpc.bus;\nmpc.bus(:, PD) = 0;\nmpc.bus(2, PD) = old(4, PD);", [0, 2, 0, 0, 0]),
        ("[PQ, PV, ...\n REF] = idx_bus;\nmpc.bus([2 3], PD) = ... more\n 5;", [0, 5, 5, 2, 0.5]),
        ("%{\nmpc.bus(:, PD) = 0;\n%}\n% mpc.bus(:, PD) = 0;", [0, 1, 1, 2, 0.5]),
        ("note = '50% [more'; mpc.bus(1, PD) = 3; % it's so", [3, 1, 1, 2, 0.5]),
        ("if fixed\n k = find(isinf(mpc.gen(:, 4)));\n mpc.gen(k, 2) = 0;\nend", [0, 1, 1, 2, 0.5]),
        ("return;\nmpc.bus(:, PD) = 0;", [0, 1, 1, 2, 0.5]),
    ],
)
def test_statements_after_the_matrices(case, statements, expected):
    assert demands(case(statements)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "statements",
    [
        "mpc = scale_load(2, mpc);",
        "double_the_loads",
        "mpc.bus(mpc.bus(:, 2) == 1, PD) = 0;",
        "mpc.branch(5, :) = [];",
        "mpc.bus(6, PD) = 1;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * factor;",
        "mpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) * mpc.bus([1 2], [PD QD]);",
        "mpc.bus(1, PD) = 2^3^2;",
        "mpc.bus(1, PD) = [2 -1];",
        "mpc.bus(1, PD) = 2j;",
        "if peak, mpc.bus(:, PD) = 0; end",
        "if peak, return; end, mpc.bus(:, PD) = 0;",
        "mpc.bus(1, PD) = 1:1e12;",
    ],
)
def test_what_only_matlab_can_run_is_refused(case, statements):
    with pytest.raises(tm.InputError, match=r"line 33: .*only MATLAB can run it"):
        case(statements)


@pytest.mark.parametrize(
    "changes",
    [
        [("mpc.", ""), ("function mpc", "function [baseMVA, bus, gen, branch]")],
        [("mpc", "grid")],
        [("0.95;", "0.95"), ("  1  1  0  10  ", ", 1, 1, 0, 20/sqrt(4), ")],
        [("360;\n", "360; "), ("1  2  1.25", "1 ... from\n 2 1.25")],
    ],
)
def test_other_ways_to_write_a_case(case, edited, changes):
    options = {"problem": "arborescence", "weight": "resistance"}
    assert content(edited("feeder5.m", *changes, **options)) == content(case(**options))


def test_isolated_buses_other_lines_and_several_slack_buses(case, caplog):
    problem = case("mpc.bus(5, BUS_TYPE) = NONE; mpc.dcline = [1 4 1];")
    assert list(problem.graph.edges) == [(1, 2), (2, 3), (3, 4)]
    assert "1 isolated bus" in caplog.text
    assert "1 DC line" in caplog.text
    assert case("mpc.bus(4, 2) = REF;", demands=1, weight=None).roots == [1, 4]


def test_buses_by_name(case):
    names = "mpc.bus_name = {\n'Yard ';\n'King''s';\n'C';\n'D';\n'E; 5%';\n};"
    problem = case(names, terminals=["King's", "E; 5%"], max_depth=1, weight=None)
    assert (problem.root, tm.solve(problem).cost) == ("Yard", 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3  4  2.5", "3  9  2.5", "line 24: unknown bus 9"),
        ("3  4  2.5", "3  4", "line 24: this row of branch has 12 numbers"),
        ("3  4  2.5", "3  4  2,5", "line 24: a comma parts numbers"),
        ("3  4  2.5", "3  4  NaN", "line 24: BR_R is nan"),
        ("3  4  2.5", "3  4  ohm", "line 24: 'ohm' is not a number"),
        ("3  4  2.5", "3  4.5  2.5", "line 24: T_BUS is 4.5, not a whole number"),
        ("3  1  1000", "2  1  1000", "line 10: bus 2 is on line 9 too"),
        ("3  1  1000", "3  7  1000", "line 10: bus 3 has the type 7"),
        ("0  -360  360;\n];", "0  -360  360;", "line 21: a bracket is not closed"),
        ("mpc.branch", "mpc.line", "line 32: the case has no matrix branch"),
    ],
)
def test_errors_name_the_line(edited, old, new, message):
    with pytest.raises(tm.InputError, match=message):
        edited("feeder5.m", (old, new), problem="arborescence")
