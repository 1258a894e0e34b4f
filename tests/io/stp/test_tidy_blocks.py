"""The native reading of like lines, against Python's numbers and the reading line by line."""

import re
from random import Random

import pytest
from hypothesis import given, strategies as st

import treemip as tm
from treemip.io.stp.sections import Section
from treemip.solvers.native import _text

NUMBER = r"[-+]?([0-9]{1,22}\.?[0-9]{0,22}|\.[0-9]{1,22})([eE][-+]?[0-9]{1,3})?"


@given(st.lists(st.from_regex(NUMBER, fullmatch=True), min_size=1, max_size=4))
def test_numbers_are_those_that_python_reads(words):
    table = _text.read_table("".join(f"\nE 7\t{word} " for word in words), "E", 1, 1)
    integral = all(re.fullmatch("[-+]?[0-9]+", word) for word in words)
    values = [int(word) if integral else float(word) for word in words]
    if table is None:
        assert max(map(len, words)) > 18 or max(map(abs, values)) >= 2**53
    else:
        assert table[0].tolist() == [[6]] * len(words)
        assert table[1][:, 0].tolist() == values
        assert table[1].dtype.kind == ("i" if integral else "f")


@pytest.mark.parametrize(
    "line",
    ["E 1", "E 1 2 3", "E1 2", "A 1 2", "E 1.0 2", "E -1 2", "E 1 .", "E 1 2e", "E 1 2,5",
     "E 1 nan", "E 1 1e999", "E 1 +-2", "E 1 1_0", f"E {2**64 + 1} 2", f"E 1 {2**53 + 1}"],
)  # fmt: skip
def test_a_line_of_another_form_is_passed_on(line):
    assert _text.read_table("E 1 0.5\n\nE 1 2", "E", 1, 1) is not None
    assert _text.read_table(f"E 1 0.5\n{line}", "E", 1, 1) is None


@given(st.text("\nEa1 \té→😀", max_size=30))
def test_only_lines_of_data_are_skipped(text):
    breaks = re.finditer(r"\n(?![ \t]*[A-Za-z]{1,2}[ \t])", text)
    expected = [(found.start(), text.count("\n", 0, found.start())) for found in breaks]
    assert _text.breaks_before_words(text) == expected


def reading(path):
    try:
        problem = tm.read(path)
    except tm.InputError as error:
        return str(error)
    tm.write(problem, copy := path.with_name("copy.json"))
    return copy.read_bytes()


def test_both_ways_of_reading_agree(tmp_path, monkeypatch):
    odd = ["", "T 2", "T 9", "T 3 1", "TP 1 2", "TP 4 x", "Root 2", "RootP 1", "TR 4 1", "TL 4"]
    path, kinds = tmp_path / "mixed.stp", set()
    for seed in range(200):
        rng = Random(seed)
        cost, form = rng.choice(["", " 2", " 0.25"]), rng.choice(["T {}", "T {} -1.5", "TP {} 3"])
        nodes = [form.format(node) for node in rng.sample([1, 2, 3], rng.randint(1, 3))]
        nodes.insert(rng.randint(0, 3), rng.choice(["", rng.choice(odd)]))
        stated = rng.choice(["", "MWCS", "Prize-collecting"])
        lines = ["SECTION Comment", f'Problem "{stated}"', "END", "SECTION Graph", "Nodes 4"]
        lines += [f"E {node} {node + 1}{cost}" for node in (1, 2, 3)]
        path.write_text("\n".join([*lines, "END", "SECTION Terminals", *nodes, "END", "EOF"]))
        fast = reading(path)
        with monkeypatch.context() as patch:
            patch.setattr(Section, "tidy_block", lambda *_: None)
            assert reading(path) == fast, path.read_text()
        kinds.add(type(fast))
    assert kinds == {str, bytes}
