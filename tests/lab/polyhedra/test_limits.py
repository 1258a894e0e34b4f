"""Sizes, time, memory and Ctrl-C, and the process that the library for hulls runs in."""

import signal
import sys
import threading
from fractions import Fraction

import numpy as np
import pytest

import treemip as tm
from support.polyhedra import complete
from treemip.lab.polyhedra import library, polytope, race
from treemip.lab.polyhedra.trees import TreeList
from treemip.models.core.errors import Stopped
from treemip.solvers.core.run import Run

LARGE_WHEEL = tm.gap_instance("odd-wheel", 5)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: tm.polytope(complete(9)), "sets of edges"),
        (lambda: tm.polytope(complete(15), "A"), "105 edges"),
        (lambda: tm.polytope(complete(14), "goemans-myung"), "rows for 'no_subtour'"),
        (lambda: tm.polytope(complete(7), "C").facets(), "21 dimensions.*time_limit"),
        (lambda: tm.polytope(complete(9), "C", time_limit=1e6).vertices(), "limit of 30"),
        (lambda: tm.dominates("C", "B", complete(7)), "21 dimensions.*time_limit"),
        (lambda: tm.polytope(complete(7)).facets(), "16,807 trees.*time_limit"),
        (lambda: tm.worst_gap(complete(9), "C", time_limit=1e6), "limit of 30"),
    ],
)
def test_a_large_graph_is_refused(ask, message):
    with pytest.raises(tm.TooLargeError, match=message):
        ask()


def test_with_no_time_nothing_is_decided():
    answer = tm.dominates("C", "B", complete(4), time_limit=0)
    assert (answer.status, answer.holds, answer.costs) == ("undecided", None, None)
    with pytest.raises(ValueError, match="undecided"):
        bool(answer)
    gap = tm.worst_gap(complete(4), "B", time_limit=0)
    assert (gap.status, gap.ratio, gap.message) == ("undecided", 1, "the time limit was reached")
    with pytest.raises(TimeoutError, match="undecided"):
        tm.polytope(complete(4), time_limit=0)


def test_a_time_limit_stops_a_hull():
    P = tm.polytope(complete(8), "C", dominant=True, time_limit=1)
    with pytest.raises(TimeoutError, match="undecided"):
        P.facets()
    assert len(tm.polytope(complete(4)).facets()) == 16


@pytest.mark.parametrize(
    "ask",
    [
        lambda P: P.facets(),
        lambda P: P.separate({(0, 1): 2}),
        lambda P: P.is_facet(tm.Inequality({(0, 1): 1}, ">=", 0)),
    ],
)
def test_each_question_starts_the_clock_once(ask, monkeypatch):
    P, limits = tm.polytope(complete(3), dominant=True, time_limit=600), []
    monkeypatch.setattr(polytope, "make_run", lambda time_limit: limits.append(time_limit) or Run())
    ask(P)
    assert limits == [600]
    P.is_valid(tm.Inequality({}, ">=", 0))
    assert limits == [600, 600]


def test_the_clock_is_read_among_trees_of_one_size(monkeypatch):
    readings = iter([False, True])
    monkeypatch.setattr(Run, "expired", lambda run: next(readings))
    with pytest.raises(Stopped):
        TreeList(np.eye(5, dtype=np.int64)).minimal(Run())


def test_the_clock_is_read_while_a_hulls_points_are_converted(monkeypatch):
    converted = []
    monkeypatch.setattr(library, "homogeneous", converted.append)
    with pytest.raises(Stopped):
        library.hull([(x,) for x in range(10**4)], False, Run(deadline=0))
    assert len(converted) < 10**4


def test_ctrl_c_in_a_hull_keeps_the_best_ratio(monkeypatch):
    def interrupted(*arguments, hull=library.hull):
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        return hull(*arguments)

    monkeypatch.setattr(library, "hull", interrupted)
    gap = tm.worst_gap(LARGE_WHEEL, "C")
    assert (gap.status, gap.message) == ("undecided", "interrupted")
    assert gap.ratio == gap.optimum / gap.value >= Fraction(16, 15)
    assert "at least" in str(gap)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not cap a process's data")
def test_a_hull_that_outgrows_the_memory_is_refused(monkeypatch):
    P = tm.polytope(complete(7), time_limit=60)
    assert tm.polytope(complete(3)).facets()  # it leaves a worker with the usual limit
    monkeypatch.setenv("TREEMIP_MEMORY_GB", "0.01")
    with pytest.raises(tm.TooLargeError, match="MEMORY_GB"):
        P.facets()


def test_the_second_way_stops_a_first_that_does_not_end(monkeypatch):
    def endless(run):
        run.interrupt.wait()
        run.stop_if_expired()

    monkeypatch.setattr(race, "_HEAD_START", 0)
    assert race.first_answer(endless, lambda run: "second", Run()) == "second"


def test_a_way_that_outgrows_the_memory_leaves_the_other(monkeypatch):
    def too_large(run):
        raise tm.TooLargeError("no room")

    monkeypatch.setattr(race, "_HEAD_START", 0.1)
    assert race.first_answer(too_large, lambda run: "second", Run()) == "second"
    with pytest.raises(tm.TooLargeError):
        race.first_answer(too_large, too_large, Run())


def test_the_library_stays_out_of_this_process():
    assert len(tm.polytope(complete(3)).facets()) == 3
    assert "ppl" not in sys.modules
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "ppl", None)
    with pytest.raises(tm.InputError, match=r"treemip\[polyhedra\]"):
        tm.worst_gap(complete(3), "C")
