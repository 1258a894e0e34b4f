import csv
import io
import json
import re
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import pytest

import treemip as tm
from treemip.lab.numerals import number

NASTY = "=1+1|<b>&_\\x{$%}[red]\x1b[2J\n"
SHOWN = "=1+1|<b>&_\\x{$%}[red]\\x1b[2J\\n"


@pytest.fixture
def study(gap):
    return tm.compare({NASTY: gap}, {"@A": "A", "weak": "A'", "refused": "undirected-cut"})


def test_the_terminal_table(study):
    assert re.search(re.escape(SHOWN) + r" +weak +3 +7 +57.14% +30 +36 ", str(study))
    assert "strict" in str(study) and "needs an undirected graph" in str(study)


def test_csv_holds_no_formula_and_exact_numbers(study):
    first, second, third = csv.DictReader(io.StringIO(study.to_csv()))
    assert (first["instance"], first["method"], first["A >= A'"]) == ("'" + SHOWN, "'@A", "strict")
    assert float(second["gap"]) == study.rows[1].gap and third["bound"] == ""


def test_html_keeps_names_as_text(study):
    page = ElementTree.fromstring(f"<div>{study._repr_html_()}</div>")
    assert page.find(".//b") is None and page.find(".//td").text == SHOWN


def test_markdown_keeps_its_columns(study):
    lines = study.to_markdown().split("\n\n")[1].splitlines()
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in lines} == {10}
    assert r"=1+1\|\<b\>\&\_\\x{\$%}\[red\]" in lines[2]


def test_latex_is_escaped(study):
    text = study.to_latex()
    assert r"=1+1\textbar{}$<$b$>$\&\_\textbackslash{}x\{\$\%\}{[}red{]}" in text
    assert r"57.14\%" in text and r"A $\geq$ A'" in text


def test_the_data_frame(study):
    frame = study.to_frame()
    assert frame["instance"][0] == NASTY and frame["rows"].dtype == "Int64"
    assert frame["bound"][:2].tolist() == pytest.approx([6, 3]) and frame["bound"].isna()[2]


def test_json_reads_back(study, tmp_path):
    study.save(tmp_path / "study.json")
    again = tm.load_study(tmp_path / "study.json")
    assert (again.rows, again.checks, str(again)) == (study.rows, study.checks, str(study))
    assert json.loads(study.to_json())["version"] == 1
    with pytest.raises(tm.InputError, match=r"\.csv"):
        study.save(tmp_path / "study.xyz")


def test_a_long_study_is_cut_only_at_a_glance(path, monkeypatch):
    monkeypatch.setattr("treemip.lab.studies.study.ROWS_AT_A_GLANCE", 2)
    study = tm.compare({"x": path, "y": path, "last": path}, "B")
    assert "last" in str(study) and "last" not in repr(study) + study._repr_html_()


def test_the_wide_table(gap):
    study = tm.compare({"a_1": gap, "b|2": gap}, ["B", "C", "undirected-cut"])
    assert study.wide().to_latex().splitlines()[1:] == [
        r"\begin{tabular}{lrrrr}",
        r"\toprule",
        r"instance & optimum & B & C & undirected-cut \\",
        r"\midrule",
        r"a\_1 & 7 & 3 & 6 & refused \\",
        r"b\textbar{}2 & 7 & 3 & 6 & refused \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]
    last = study.wide("gap").to_markdown().splitlines()[-1]
    assert last == r"| b\|2 | 7 | 57.14% | 14.29% | refused |"
    with pytest.raises(tm.InputError, match="bound, gap"):
        study.wide("value")


def test_a_relaxation_in_a_notebook():
    graph = nx.Graph([("<b>", "y", {"weight": 2}), ("<b>", "z", {"weight": 3})])
    shown = tm.relax(tm.SteinerTree(graph, graph.nodes), "B", exact=True)._repr_html_()
    assert "5/2 (proved" in shown and "&lt;b&gt;–y: 1/2" in shown and "<b>" not in shown
    assert "time limit" in tm.relax(tm.SteinerTree(graph, ["y", "z"]), time_limit=0)._repr_html_()


def test_a_wide_table_takes_several_quantities_and_digits(data):
    study = tm.compare(data / "example1.stp", {"a_1": "A", "B": "B"}, exact=True)
    table = study.wide(["bound", "gap", "columns"], digits={"bound": 2, "gap": 0})
    columns = [row.columns for row in study]
    assert table.to_markdown().splitlines()[-1] == (
        "| example1 | 9 | 9.00 | 0% | {} | 5.00 | 44% | {} |".format(*columns)
    )
    assert "B gap" in str(table) and "B gap" in table.to_html()
    assert table.to_latex().splitlines()[3:5] == [
        r" &  & \multicolumn{3}{c}{a\_1} & \multicolumn{3}{c}{B} \\ "
        r"\cmidrule(lr){3-5}\cmidrule(lr){6-8}",
        r"instance & optimum & bound & gap & columns & bound & gap & columns \\",
    ]


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(Fraction(35, 4), 3, "8.750"), (-2 / 3, 2, "-0.67"), (-1e-9, 1, "0.0"), (9.96, 1, "10.0")],
)
def test_digits_are_rounded(value, digits, text):
    assert number(value, digits) == text


@pytest.mark.parametrize(
    ("cells", "digits"),
    [
        ([], None),
        (["gap", "size"], None),
        ("gap", -1),
        ("gap", 1.5),
        ("rows", 2),
        ("gap", {"bound": 1}),
    ],
)
def test_a_bad_wide_table_is_refused(cells, digits, data):
    with pytest.raises(tm.InputError, match=r"cells|digits"):
        tm.compare(data / "example1.stp", "B").wide(cells, digits)
