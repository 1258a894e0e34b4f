"""Other programs' formats in any encoding, damaged, and too large."""

import gzip
import os
import random
import re

import pytest

import treemip as tm
from support.formats import FORMAT_SAMPLES
from support.instances import content, edges, mutated

every_sample = pytest.mark.parametrize("name", FORMAT_SAMPLES)
SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "stray spaces": lambda text: "  " + text.replace("\n", " \t\n  "),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@every_sample
def test_any_way_of_saving(data, read, name):
    options, text = FORMAT_SAMPLES[name][0], (data / name).read_text(encoding="utf-8")
    expected = content(tm.read(data / name, **options))
    for saving, change in SAVINGS.items():
        assert content(read(change(text), name, **options)) == expected, saving
    if not name.endswith(".sif"):  # which has no sign but its suffix
        assert content(read(text, "download", **options)) == expected


# MATLAB and JavaScript tell the cases apart.
@pytest.mark.parametrize("name", [n for n in FORMAT_SAMPLES if not n.endswith((".m", ".cyjs"))])
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_any_letter_case(data, read, name, case):
    def summary(problem):
        return case(str(problem.points if problem.on_points else edges(problem)))

    options = {} if name.endswith((".nex", ".geojson")) else {"terminals": []}
    options = FORMAT_SAMPLES[name][0] if name.endswith(".nets") else options
    changed = read(case((data / name).read_text(encoding="utf-8")), case(name), **options)
    assert summary(changed) == summary(tm.read(data / name, **options))


@every_sample
def test_any_bytes_give_a_problem_or_an_input_error(data, saved, name):
    options, rng, original = (
        FORMAT_SAMPLES[name][0],
        random.Random(name),
        (data / name).read_bytes(),
    )
    refused, count = 0, int(os.environ.get("TREEMIP_FUZZ", 150))
    for _ in range(count):
        path = saved(mutated(original, rng), name)
        try:
            tm.read_all(path, **rng.choice([options, options, {**options, "geographic": True}]))
        except tm.InputError as error:
            assert str(path) in str(error)
            assert len(str(error)) < 1000
            refused += 1
    assert 0 < refused < count


@pytest.mark.parametrize(
    "name",
    [
        *("ferries.gml", "ferries.gexf", "ferries.gr", "ferries.mtx", "ferries.cyjs"),
        *("beetles.nex", "village.geojson", "town_net.tntp"),
    ],
)
def test_a_truncated_file_is_never_a_smaller_problem(data, read, name):
    options, whole = FORMAT_SAMPLES[name][0], (data / name).read_bytes()
    expected = content(tm.read(data / name, **options))
    for length in range(12, len(whole)):
        try:
            assert content(read(whole[:length], name, **options)) == expected, whole[:length]
        except tm.InputError as error:
            assert re.search(r", line \d+: ", str(error)), whole[:length]


@pytest.mark.parametrize(
    "text",
    [
        "p sp {0} 1\na 1 2 3\n",
        "*Vertices {0}\n*Edges\n1 2\n",
        "%%MatrixMarket matrix coordinate real general\n{0} {0} 1\n1 2 3\n",
    ],
)
def test_declared_nodes_are_limited(read, text, monkeypatch):
    with pytest.raises(tm.TooLargeError, match=r"line \d: 1,000,000,000,000 nodes pass the limit"):
        read(text.format(10**12))
    monkeypatch.setenv("TREEMIP_MEMORY_GB", "1")
    with pytest.raises(tm.TooLargeError, match=r"line \d: a graph of 40,000,000 nodes needs"):
        read(text.format(40_000_000))


@every_sample
def test_the_memory_budget_holds(data, read, name, monkeypatch):
    monkeypatch.setenv("TREEMIP_MEMORY_GB", "0.02")
    padded = (data / name).read_bytes() + b"\n" * 2_000_000  # under the limit on any file
    with pytest.raises(tm.TooLargeError, match=rf"reading .*{name} needs"):
        read(padded, name)
