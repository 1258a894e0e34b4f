import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

import treemip as tm
from treemip.lab.studies import study_file
from treemip.lab.studies.digest import digest

STORED = Path(__file__).with_name("study-version-1.jsonl")


def runs_in(file):
    lines = file.read_bytes().splitlines(keepends=True) if file.exists() else []
    return [r for r in (json.loads(line) for line in lines if line.endswith(b"\n")) if "run" in r]


@pytest.fixture
def file(tmp_path):
    return tmp_path / "study.jsonl"


def test_runs_are_keyed_by_content_and_settings(gap, path, file):
    first = tm.compare(gap, ["A", "B"], file=file)
    kept = file.read_bytes()
    assert tm.compare(gap, ["A", "B"], file=file).rows == first.rows and file.read_bytes() == kept
    renamed = tm.compare({"other": gap}, "multi-flow", file=file)
    assert renamed.rows[0].seconds == first.rows[0].seconds and len(runs_in(file)) == 3
    assert tm.compare({"gap": path}, "A", file=file).rows[0].bound == 5
    tm.compare(gap, "B", file=file, artificial_root=True)
    assert len(runs_in(file)) == 6  # the optimum is the same under any settings


def test_loading_gives_all_that_was_asked_for(gap, path, file):
    tm.compare(gap, ["A", "A'"], file=file)
    tm.compare(path, "A", file=file)
    study = tm.load_study(file)
    assert [row.status for row in study] == ["optimal", "optimal", "optimal", "not run"]
    assert [check.verdict for check in study.checks] == ["strict", "not decided"]


def test_an_unfinished_run_is_repeated_only_with_more_time_or_on_request(gap, file):
    def study(formulation, **options):
        return tm.compare(gap, formulation, file=file, optimum=False, workers=0, **options).rows[0]

    assert study("A", time_limit=0) == study("A", time_limit=0) and len(runs_in(file)) == 1
    assert study("A").status == study("A", time_limit=0).status == "optimal"
    source = file.with_name("name")

    def reading(problem):
        return tm.formulate(problem, source.read_text())

    assert study(reading).status == "failed"
    source.write_text("B")
    assert study(reading).status == "failed" and study(reading, retry_failed=True).bound == 3


def test_an_edited_function_has_another_key():
    def defined(text):
        exec(text, space := {"__name__": "__main__"})
        return digest(space["f"])

    original = "K = {'a', 'b'}\ndef g(p): return K, 1\ndef f(p, n=2): return [g(q) for q in p]"
    assert defined("\n\n# moved\n" + original) == defined(original)
    for before, after in [("'b'", "'c'"), ("K, 1", "K, 2"), ("n=2", "n=3"), ("g(q)", "g(p)")]:
        assert defined(original.replace(before, after)) != defined(original)
    closures = list(map(lambda name: lambda p: tm.formulate(p, name), "AB"))
    partials = [partial(tm.formulate, method=name) for name in "AB"]
    assert len({digest(function) for function in closures + partials}) == 4


def test_a_file_cut_at_any_point_resumes(path, file):
    tm.compare(path, "B", file=file)
    whole = file.read_bytes()
    ends = [place for place, byte in enumerate(whole) if byte == ord("\n")]
    for length in {0, *(end + step for end in ends for step in (-9, 0, 1))}:
        file.write_bytes(whole[:length])
        assert tm.compare(path, "B", file=file).rows[0].gap == 0
        assert len(runs_in(file)) == 2 and file.read_bytes().startswith(
            whole[:length].rpartition(b"\n")[0]
        )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"my thesis", "not a study file"),
        (b"\n", "not a study file"),
        (b'{"a": 1}\n{"b"', "not a study file"),
        (bytes(range(256)) * 9, "not a study file"),
        (b'{"format": "treemip-study", "version": 4}\n{', "upgrade"),
        (b'{"format": "treemip-study", "version": 1}\n[1]\n{}\n', "line 2"),
    ],
)
def test_a_foreign_or_damaged_file_is_left_alone(path, file, content, words):
    file.write_bytes(content)
    for use in (lambda: tm.compare(path, file=file), lambda: tm.load_study(file)):
        with pytest.raises(tm.InputError, match=words):
            use()
    assert file.read_bytes() == content


def test_two_studies_cannot_share_a_file(path, file):
    with study_file.opened(file), pytest.raises(tm.InputError, match="in use"):
        tm.compare(path, file=file)


def test_version_1_still_loads_and_resumes(gap, file):
    study = tm.load_study(STORED)
    assert [row.bound for row in study] == pytest.approx([6, 3, 3, 6, 6]) and study.ok
    shutil.copy(STORED, file)
    assert tm.compare(gap, file=file).rows == study.rows
    assert file.read_bytes() == STORED.read_bytes()


@pytest.mark.parametrize("novelty", [None, "exact", "side_rows"])
def test_a_file_becomes_version_2_with_the_first_line_that_needs_it(gap, file, novelty):
    shutil.copy(STORED, file)
    limited = tm.SteinerTree(gap.graph, gap.terminals, gap.root, max_edges=5, name="limited")
    problem = limited if novelty == "side_rows" else gap
    study = tm.compare(problem, "cut-balance", exact=novelty == "exact", file=file)
    header, rest = file.read_bytes().split(b"\n", 1)
    assert json.loads(header)["version"] == (2 if novelty else 1)
    assert json.loads(study.to_json())["version"] == (2 if novelty == "exact" else 1)
    assert rest.startswith(STORED.read_bytes().split(b"\n", 1)[1])
    runs = runs_in(file)
    assert tm.compare(gap, file=file).rows == tm.load_study(STORED).rows and runs_in(file) == runs


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize(("ending", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_the_same_command_resumes(ending, status, tmp_path, file):
    (tmp_path / "mine.py").write_text(
        "import os, time, treemip as tm\n"
        "def gated(problem):\n"
        "    while len(problem.terminals) == 3 and not os.path.exists('open'):\n"
        "        time.sleep(0.05)\n"
        "    return tm.formulate(problem, 'B')\n"
    )
    for terminals in (2, 3, 4):
        tm.write(tm.random_steiner(8, terminals), tmp_path / f"{terminals}.stp")
    command = [sys.executable, "-m", "treemip", "compare", "2.stp", "3.stp", "4.stp", "--json"]
    command += ["-f", "A,mine:gated", "--study", file, "--workers", "1"]
    environment = {**os.environ, "PYTHONHASHSEED": "1"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, preexec_fn=hear_ctrl_c
    ) as first:
        try:
            deadline = time.monotonic() + 120
            while len(runs_in(file)) < 4 and first.poll() is None and time.monotonic() < deadline:
                time.sleep(0.05)
            children = psutil.Process(first.pid).children()
            first.send_signal(getattr(signal, ending))
            printed, _ = first.communicate(timeout=60)
        finally:
            first.kill()
    assert first.returncode == status and (
        ending == "SIGKILL" or json.loads(printed)["interrupted"]
    )
    assert children and all(map(ends_soon, children))
    before = runs_in(file)
    (tmp_path / "open").touch()
    rows = json.loads(subprocess.check_output(command, cwd=tmp_path, timeout=120))["rows"]
    after = runs_in(file)
    assert len(before) == 4 and after[:4] == before
    assert len({tuple(run["key"]) for run in after}) == len(after) == 9
    assert [row["status"] for row in rows] == ["optimal"] * 6


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background shell passes it on as ignored


def ends_soon(process):
    try:
        for _ in range(200):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.05)
    except psutil.NoSuchProcess:
        return True
    return False
