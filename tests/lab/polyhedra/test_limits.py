"""Sizes, time, memory and Ctrl-C, and the process that the library for hulls runs in."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import treemip as tm
from support.polyhedra import complete
from treemip.lab.polyhedra import library, race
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
    P = tm.polytope(complete(7), time_limit=600)
    monkeypatch.setenv("TREEMIP_MEMORY_GB", "0.01")
    with ThreadPoolExecutor() as thread, pytest.raises(tm.TooLargeError, match="MEMORY_GB"):
        thread.submit(P.facets).result()  # each thread has its own worker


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
