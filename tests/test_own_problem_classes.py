"""A problem class that strays from the example in the manual is served, or told why not."""

import networkx as nx
import pytest

import treemip as tm
from support.graphs import graph_of
from support.own_problem import CMST, enumeration, instance, mcf, scf

TRIANGLE = graph_of("0-1:1 1-2:2 0-2:4")


def cheapest(problem, weight="weight"):
    return nx.minimum_spanning_tree(problem.graph, weight)


def dearest(problem, weight="weight"):
    return nx.maximum_spanning_tree(problem.graph, weight)


HERE = {"timeout": None, "connected": True, "count": 8, "size": 5, "reference": cheapest}


class Spanning(tm.GraphProblem):
    spanning, accepts_arcs = True, False

    def check(self, solution):
        return super().check(solution)


class Limited(Spanning):
    def __init__(self, graph, limit, *, name=""):
        super().__init__(graph, name=name)
        self.limit = limit


@pytest.fixture(autouse=True)
def nothing_stays_registered(monkeypatch):
    monkeypatch.setattr("treemip.solvers.core.table._added", [])


def test_a_class_with_no_kind_is_checked_but_not_stored(tmp_path):
    assert "wrong cost: its tree costs 3" in str(tm.crosscheck(dearest, Spanning, **HERE))
    with pytest.raises(tm.InputError, match='kind = "spanning"'):
        tm.compare(Spanning(TRIANGLE), scf, file=tmp_path / "study.jsonl", workers=0)


def test_a_constructor_needs_neither_name_nor_weight(tmp_path):
    class Bare(Spanning):
        kind = "bare"

        def __init__(self, graph):
            super().__init__(graph)

    failure = tm.crosscheck(dearest, Bare, **HERE).failures[0]
    assert failure.minimal and len(failure.counterexample.graph) == 3 and failure.code
    tm.write(Bare(TRIANGLE), tmp_path / "bare.json")
    assert nx.utils.graphs_equal(tm.read(tmp_path / "bare.json").graph, Bare(TRIANGLE).graph)


def test_costs_are_drawn_under_the_name_that_the_class_expects():
    class Long(Spanning):
        kind = "long"

        def __init__(self, graph, weight="length", *, name=""):
            super().__init__(graph, weight, name=name)

    settings = HERE | {"reference": lambda problem: cheapest(problem, "length")}
    failure = tm.crosscheck(lambda p: dearest(p, "length"), Long, **settings).failures[0]
    assert (failure.kind, failure.value, failure.optimum) == ("wrong cost", 3, 2)
    given = Long(TRIANGLE, "weight")
    report = tm.crosscheck(dearest, given, reference=cheapest, timeout=None)
    assert report.failures[0].value == 3 and "weight='weight'" in report.failures[0].code


def test_an_argument_that_is_not_kept_is_named(tmp_path):
    class Renamed(Spanning):
        kind = "renamed"

        def __init__(self, graph, limit, *, name=""):
            super().__init__(graph, name=name)
            self.most = limit

    problem = Renamed(TRIANGLE, 2)
    report = tm.crosscheck(dearest, problem, reference=cheapest, timeout=None)
    assert "cannot be shrunk or listed: Renamed does not keep its argument 'limit'" in str(report)
    with pytest.raises(tm.InputError, match=r"self\.limit"):
        tm.write(problem, tmp_path / "renamed.json")


@pytest.mark.parametrize(
    ("on_request", "options", "limits"),
    [((), None, {1, 2}), ((), {"limit": 7}, {7}), (("limit",), None, {9})],
)
def test_a_sampled_argument_is_drawn_despite_its_default(on_request, options, limits):
    class Optional(Limited):
        sampling = tm.Sampling({"limit": lambda d: d.rng.randint(1, 2)}, on_request=on_request)

        def __init__(self, graph, limit=9, *, name=""):
            super().__init__(graph, limit, name=name)

    seen = set()
    tm.crosscheck(lambda p: seen.add(p.limit) or cheapest(p), Optional, options=options, **HERE)
    assert seen == limits


def test_a_misspelt_sampling_is_refused():
    class Misspelt(Spanning):
        sampling = tm.Sampling({"limt": lambda draw: 1})

    with pytest.raises(tm.InputError, match="draws 'limt'"):
        tm.crosscheck(cheapest, Misspelt, **HERE)


def test_a_fixed_argument_needs_no_sampling():
    assert tm.crosscheck(cheapest, Limited, options={"limit": 2}, **HERE).ok
    with pytest.raises(tm.InputError, match=r"tm\.Sampling\(\{'limit'"):
        tm.crosscheck(cheapest, Limited, **HERE)


def test_a_counterexample_shows_the_attributes():
    graph = graph_of("0-1:1 1-2:2 0-2:4")
    graph.edges[0, 1]["delay"], graph.nodes[2]["colour"] = 5, "red"
    report = tm.crosscheck(dearest, Spanning(graph), reference=cheapest, timeout=None, shrink=False)
    lines = [line.strip() for line in str(report).splitlines()]
    assert {"delay 0-1:5", "colour 2:'red'"} <= set(lines)
    assert not any(line.startswith("weight") for line in lines)


def test_a_rare_condition_does_not_end_a_check_halfway():
    calls = iter(range(10**6))
    rare = {"where": lambda problem: next(calls) in (0, 1, 1000, 1001), "count": 2, "size": 3}
    assert tm.crosscheck(cheapest, Spanning, **HERE | rare).checked == 2


def test_the_only_exact_method_is_not_checked_against_itself():
    small = instance(1, 4)
    tm.register_algorithm("all trees", enumeration, CMST, exact=True)
    for tested in "all trees", enumeration:
        with pytest.raises(tm.InputError, match="against itself"):
            tm.crosscheck(tested, small, timeout=None)
    tm.register_algorithm("mip", scf, CMST, exact=True)
    assert tm.crosscheck(enumeration, small, timeout=None).reference == "mip"


def test_an_exact_algorithm_that_was_cut_short_proves_nothing():
    problem = tm.gap_instance("skutella")
    stopped = tm.solve(problem, "dual-ascent")
    assert stopped.status == "feasible" and stopped.bound < stopped.cost
    tm.register_algorithm("mine", lambda problem: stopped, exact=True)
    assert tm.solve(problem, "mine").status == "feasible"


def test_a_study_defaults_to_the_registered_formulations():
    with pytest.raises(tm.InputError, match="a CMST has no formulation"):
        tm.compare(instance(1, 4), workers=0)
    tm.register_formulation("scf", scf, CMST)
    tm.register_formulation("mcf", mcf, CMST)
    assert tm.compare(instance(1, 4), workers=0).methods == ["scf", "mcf"]


def test_a_claim_takes_names_that_hold_a_sign():
    named = {"k=1": scf, "k=n": mcf}
    study = tm.compare(instance(1, 7), named, claims="k=n >= k=1", optimum=False, workers=0)
    assert study.verdicts == {"k=n >= k=1": {"strict": 1}}


def test_a_wide_table_marks_a_missing_optimum():
    problems = {"yes": CMST(TRIANGLE, 0, 2), "no": CMST(graph_of("0-1:1 1-2:1"), 0, 1)}
    table = tm.compare(problems, scf, optimum=scf, workers=0).wide().to_markdown()
    assert table.splitlines()[-1] == "| no | - | infeasible |"


def test_a_fine_epsilon_is_exposed_by_smaller_costs():
    def rounded(problem):
        graph = problem.graph
        coarse = {(u, v): round(cost, 6) for u, v, cost in graph.edges(data="weight")}
        nx.set_edge_attributes(graph, coarse, "coarse")
        return list(nx.minimum_spanning_edges(graph, weight="coarse", data=False))

    settings = HERE | {"count": 50, "shrink": False}
    assert tm.crosscheck(rounded, Spanning, **settings).ok
    assert tm.crosscheck(rounded, Spanning, cost_range=(1e-9, 1.0), **settings).kind == "wrong cost"
