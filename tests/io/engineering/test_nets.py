"""A chip's nets."""

import pytest

import treemip as tm

PINS = [(0, 0), (8, 0), (3, 5)]


def test_each_net_is_an_instance(data, caplog):
    problems = tm.read_all(data / "chip.nets")
    assert [tm.solve(problem).cost for problem in problems] == [1600, 900]
    assert "net 'reset'" in str(problems[1].account)
    assert not caplog.text


@pytest.mark.parametrize("name", ["pins.net", "pins.nets", "pins.txt"])
@pytest.mark.parametrize(
    ("text", "driver"),
    [
        ("Net 0 clk 3\n0 0 0\n1 8 0\n2 3 5", 0),
        ("# one net\nNet 7 12 3 -cap\n0 0 0 0\n1 8 0 1e-15\n2 3 5 2e-15\n", 0),
        ("Net clk 1\nu1/A 0 0\nu2/Z 8 0\nu3/A 3 5\n\n", "u2/Z"),
        ("Net bus[3] 3 2\nu1/A 0.00 0.00\nu2/A 8.00 0.00\nu3/Z 3.00 5.00\n\n", "u3/Z"),
    ],
)
def test_each_routers_form(read, text, driver, name):
    assert read(text, name).points == PINS
    spanning = read(text, name, problem="arborescence")
    assert (spanning.root, tm.solve(spanning).cost) == (driver, 16)


def test_capacitances_are_attributes(data):
    problem = tm.read(data / "chip.nets#2", demands="capacitance")
    assert [load for _, load in problem.graph.nodes(data="capacitance")] == [0, 2e-15, 1e-15]


def test_pajek_shares_the_suffix(read):
    text = '*Network net 1\n*Vertices 2\n1 "Net 0 a 1"\n2 "b"\n*Edges\n1 2 4\n'
    assert tm.solve(read(text, "pins.net", problem="arborescence")).cost == 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 600 700 1e-15\n", "", "line 7: the net 'clock' declares 4 pins, but has 3"),
        ("Net 1 reset 3 -cap\n", "", "line 7: the net 'clock' declares 4 pins, but has 7"),
        ("Net 0 clock 4 -cap\n", "", "line 7: this pin comes before any line `Net`"),
        ("Net 0 clock 4", "Net clock 4", "line 7: .*has 4 pins, and no driver 4"),
        ("3 600 700", "2 600 700", "line 11: the net 'clock' has the pin 2 twice"),
        ("3 600 700", "3 600", "line 11: expected a pin, its x and y, and its capacitance"),
        ("3 600 700", "3 600 top", "line 11: a coordinate is 'top'"),
        ("4 -cap", "4", "line 8: .*no flag -cap"),
    ],
)
def test_errors_name_the_line(edited, old, new, message):
    with pytest.raises(tm.InputError, match=message):
        edited("chip.nets", (old, new), instance=1)
