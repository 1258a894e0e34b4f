import json
from dataclasses import replace
from pathlib import Path

import pytest

import treemip as tm
from treemip.reproduce import bock, dror, nastansky
from treemip.reproduce.figure import Figure

ERRATA = Path(__file__).parent.parent / "docs" / "errata.md"


def test_every_difference_is_explained_in_the_errata(cli):
    status, output, _ = cli("reproduce", "--json")
    papers = json.loads(output)["papers"]
    assert status == 0 and len(papers) == 5 and all(papers.values())
    headings = ERRATA.read_text(encoding="utf-8").splitlines()
    assert f"### {dror.OPEN_CHOICES}" in headings
    for figures in papers.values():
        for figure in figures:
            assert figure["agrees"] or f"### {figure['explained_by']}" in headings
            assert figure["verdict"] != "agrees" or figure["printed"] == figure["ours"]


def test_a_wrong_answer_exits_1(cli, monkeypatch):
    monkeypatch.setattr(bock, "solve", lambda *a, **k: replace(tm.solve(*a, **k), cost=88))
    status, output, _ = cli("reproduce", "--paper", "bock")
    assert status == 1 and "3 differ for none" in output


def test_other_data_never_agrees():
    assert Figure("nodes", 74, 74, nastansky.UNPUBLISHED, False).verdict == "not comparable"


@pytest.fixture
def table_1(data, monkeypatch):
    """Example 1 as the table's only line, with one method's results changed."""

    def rows(method, change, printed=(9, 8.99, 9, 7.5, 9, 8, 11), unrooted_only=False):
        def faulty(problem, name="auto"):
            changed = name == method and not (unrooted_only and problem.root is not None)
            return replace(tm.solve(problem, name), **(change if changed else {}))

        monkeypatch.setattr(dror, "solve", faulty)
        monkeypatch.setattr(dror, "TABLE_I", [printed])
        monkeypatch.setattr(dror, "PRINTED_PROOFS", {"la1": 1, "la2": 0})
        return list(dror._table_1([data / "example1.stp"]))

    return rows


def failing(rows):
    return [row.name.partition(": ")[2] for row in rows if not row.passes]


NO_PROOF = {"status": tm.Status.FEASIBLE, "details": {"raw_bound": 0.0}}
REPEATS = "the paper's proofs that la1 repeats from some root"


@pytest.mark.parametrize(
    ("method", "change", "names"),
    [
        ("la1", {}, []),
        ("la1", {"details": {"raw_bound": 9.01}}, ["la1"]),
        ("la1", {"details": {"raw_bound": 7.9}}, ["la1, proof"]),
        ("la1", {"status": tm.Status.FEASIBLE}, ["la1, proof", REPEATS]),
        ("la1", NO_PROOF, [REPEATS]),
        ("la2", {"cost": 8}, ["la2"]),
        ("forest-ascent", {"cost": None}, ["forest-ascent"]),
        ("auto", {"cost": 8}, ["the optimum", "la1", "la1, printed", "la2", "la2, printed"]),
    ],
)
def test_table_1_fails_where_the_theory_is_broken(method, change, names, table_1):
    assert failing(table_1(method, change)) == names


def test_a_printed_bound_above_the_lp_value_fails(table_1):
    assert failing(table_1("la1", {}, (9, 9.2, 9, 7.5, 9, 8, 11))) == ["la1, printed"]


def test_one_unlucky_root_fails_nothing(table_1):
    rows = table_1("la1", NO_PROOF, unrooted_only=True)
    assert failing(rows) == [] and rows[-2].ours == 0


def test_cells_and_counts_that_depend_on_open_choices_never_agree(table_1):
    figures = [row for row in table_1("la1", {}) if getattr(row, "reason", None)]
    assert len(figures) == 6 + 2 and any(row.printed == row.ours for row in figures)
    assert {row.verdict for row in figures} == {"not comparable"}
