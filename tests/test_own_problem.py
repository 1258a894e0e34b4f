"""The laboratory on a problem that has no Steiner form, and no method but the user's."""

import ast
import json
from fractions import Fraction
from functools import partial
from pathlib import Path

import networkx as nx
import pytest

import treemip as tm
from support import own_problem
from support.graphs import graph_of
from support.own_problem import CMST, enumeration, greedy, instance, mcf, scf

HERE = {"timeout": None, "shrink": False}
SMALL = instance(1, 7)  # scf 290, mcf 291, optimum 291
NO_TREE = CMST(graph_of("0-1:1 1-2:1"), 0, 1)
too_roomy = partial(scf, slack=1)


class Relaxed(CMST):
    """Its `to_steiner` forgets the capacity, so treemip's own methods fail on it."""

    def to_steiner(self):
        return tm.SteinerTree(self.network, list(self.graph), self.root).to_steiner()


@pytest.fixture(autouse=True)
def nothing_stays_registered(monkeypatch):
    monkeypatch.setattr("treemip.solvers.core.table._added", [])


def is_complete(problem):
    return nx.density(problem.graph) == 1


def test_it_is_written_from_public_names_alone():
    nodes = list(ast.walk(ast.parse(Path(own_problem.__file__).read_text(encoding="utf-8"))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [node.name for node in nodes if isinstance(node, ast.alias)]
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = {node.attr for node in attributes if ast.unparse(node.value) == "tm"}
    assert [name for name in modules if "treemip" in name] == ["treemip"]
    assert used and used <= set(dir(tm))


def test_only_a_class_with_to_steiner_gets_the_steiner_methods():
    assert tm.methods(CMST) == [] and "engine" in [m.name for m in tm.methods(Relaxed)]
    with pytest.raises(tm.InputError, match="no to_steiner"):
        tm.solve(SMALL)


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ([(0, 1)], "misses the node 2"),
        ([(0, 1), (1, 2), (0, 2)], "cycle"),
        ([(0, 1), (1, 2)], "over capacity"),
    ],
)
def test_the_base_class_checks_the_tree(edges, words):
    problem = CMST(graph_of("0-1:1 1-2:2 0-2:4"), 0, 1)
    assert tm.verify(problem, [(0, 1), (0, 2)]) == 5
    with pytest.raises(tm.VerificationError, match=words):
        tm.verify(problem, edges)


def test_the_base_class_knows_roots_terminals_and_arcs():
    class Reach(tm.GraphProblem):
        def __init__(self, graph, terminals, root, *, name=""):
            super().__init__(graph, name=name)
            self.terminals, self.root = terminals, root

        def check(self, solution):
            return super().check(solution)

    problem = Reach(graph_of("0>1:1 1>2:2 2>0:4 1>0:8"), [1], 0)
    assert tm.verify(problem, [(0, 1)]) == 1
    for edges, words in ([(2, 0)], "terminal 1"), ([(1, 2)], "root 0"), ([(1, 0)], "enters"):
        with pytest.raises(tm.VerificationError, match=words):
            tm.verify(problem, edges)
    with pytest.raises(tm.InputError, match="undirected"):
        CMST(problem.graph, 0, 1)


@pytest.mark.parametrize(
    "register",
    [
        lambda: tm.register_formulation("mine", scf, CMST),
        lambda: tm.register_algorithm("mine", scf, CMST, exact=True),
        lambda: tm.register_algorithm("mine", lambda p: tm.solve(p, scf), CMST, exact=True),
        lambda: tm.register_algorithm("mine", lambda p: tm.solve(p, scf).tree, CMST, exact=True),
    ],
)
def test_a_registered_exact_method_is_the_default_everywhere(register):
    register()
    result = tm.solve(SMALL)
    assert (result.status, result.cost, tm.solve(NO_TREE).status) == ("optimal", 291, "infeasible")
    assert tm.compare(SMALL, scf, workers=0).rows[0].optimum == 291
    assert tm.find_gap(scf, instances=[SMALL], shrink=False).values == (291, pytest.approx(290))
    report = tm.crosscheck(mcf, [SMALL, NO_TREE], **HERE)
    assert (report.ok, report.checked, report.coverage.infeasible) == (True, 2, 1)


def test_a_heuristic_that_gives_up_proves_nothing():
    tm.register_algorithm("shy", lambda problem: None, CMST)
    assert tm.solve(SMALL, "shy").status == "unknown"


def test_a_registered_method_reaches_other_processes():
    tm.register_formulation("scf", scf, CMST)
    assert tm.crosscheck(own_problem.solved_afresh, SMALL, reference=mcf).ok
    problem = CMST(graph_of("0-1:2 1-2:1 0-3:1"), 0, 3)
    study = tm.compare(problem, "scf", claims="scf = optimum", workers=1)
    assert (study.rows[0].bound, study.rows[0].optimum) == (pytest.approx(11 / 3), 4)
    assert len(study.counterexamples["scf = optimum"].problem.graph) == 3


def test_a_model_is_not_its_own_reference_if_there_is_another():
    tm.register_formulation("scf", scf, CMST)
    tm.register_formulation("mcf", mcf, CMST)
    references = [tm.crosscheck(each, SMALL, **HERE).reference for each in ("scf", scf, mcf)]
    assert references == ["mcf on highs", "mcf on highs", "scf on highs"]


def test_a_study_shrinks_a_counterexample_to_a_false_claim(tmp_path):
    claims = ["mcf >= scf", "mcf<=scf", "optimum >= mcf >= scf"]
    settings = {"optimum": scf, "claims": claims, "exact": True, "workers": 0}
    study = tm.compare([SMALL, NO_TREE], [scf, mcf], **settings)
    assert not study.ok and list(study.counterexamples) == ["mcf<=scf"]
    assert study.verdicts == {
        "mcf >= scf": {"strict": 1, "equal": 1},
        "mcf<=scf": {"violated": 1, "equal": 1},
        "optimum >= mcf": {"equal": 2},
    }
    small = study.counterexamples["mcf<=scf"]
    values = {f.__name__: tm.relax(small.problem, f, exact=True).value for f in (scf, mcf)}
    assert small.values == values and values["mcf"] > values["scf"]
    assert small.minimal and len(small.problem.graph) <= 4 and enumeration(small.problem)
    assert small.found_on == SMALL.name and "Counterexamples" in str(study)
    assert json.loads(study.to_json(tmp_path / "study.json"))["version"] == 3
    loaded = tm.load_study(tmp_path / "study.json").counterexamples["mcf<=scf"]
    assert loaded.code == small.code != "" and isinstance(loaded.values["scf"], Fraction)


def test_a_true_claim_leaves_the_study_ok():
    study = tm.compare(SMALL, [scf, mcf], optimum=scf, claims=["mcf = optimum"], workers=0)
    assert study.ok and not study.counterexamples and study.checks[0].verdict == "equal"


def test_a_claim_may_use_any_name_of_a_method_and_reads_as_strength_in_a_maximum(data):
    problem = tm.MaxWeightConnectedSubgraph(nx.path_graph(4), {0: 5, 1: -3, 2: -1, 3: 5})
    study = tm.compare(problem, ["C", "B"], claims="cut >= single-flow")
    assert study.rows[0].bound < study.rows[1].bound and study.checks[-1].verdict == "strict"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"claims": ["scf"]}, "reads like"),
        ({"claims": [3]}, "reads like"),
        ({"claims": ["scf > mcf"]}, "write >="),
        ({"claims": ["scf >= layered"]}, "'layered', which is not in the study"),
        ({"claims": ["scf = optimum"], "optimum": False}, "switched off"),
        ({"optimum": "heuristic"}, "not an exact method"),
        ({"optimum": "engine"}, "does not serve"),
        ({"optimum": [291]}, "not list"),
        ({"shrink": -1}, "shrink"),
    ],
)
def test_bad_requests(settings, words):
    with pytest.raises(tm.InputError, match=words):
        tm.compare(SMALL, [scf, mcf], **settings)


@pytest.mark.parametrize(
    ("function", "optimum", "reason"),
    [
        (scf, 291, None),
        (lambda p: tm.solve(p, mcf).edges, 291, None),
        (lambda p: 290.9999999999, 291, None),
        (lambda p: None, None, "infeasible"),
        (lambda p: tm.solve(p, greedy), None, "stopped: the optimum was not proved"),
        (too_roomy, None, "over capacity"),
        (lambda p: 1 / 0, None, "ZeroDivisionError"),
        (True, None, "give a function as optimum"),
    ],
)
def test_what_gives_the_optimum_is_used_and_its_failure_is_told(function, optimum, reason):
    study = tm.compare(SMALL, scf, optimum=function, workers=0)
    assert study.rows[0].optimum == optimum
    assert reason in study.no_optimum[SMALL.name] if reason else not study.no_optimum


def test_a_study_file_keeps_the_claims_and_notices_another_optimum(tmp_path):
    path = tmp_path / "study.jsonl"

    def optimum_and_runs(function):
        study = tm.compare(SMALL, scf, optimum=function, claims="optimum >= scf", **settings)
        assert tm.load_study(path).verdicts == study.verdicts == {"optimum >= scf": {"strict": 1}}
        return tm.load_study(path).rows[0].optimum, path.read_text().count('"run"')

    settings = {"file": path, "workers": 0}
    found = [optimum_and_runs(each) for each in (scf, scf, lambda problem: 300)]
    assert found == [(291, 2), (291, 2), (300, 3)]
    assert json.loads(path.read_text().splitlines()[0])["version"] == 3
    for function, runs in ((scf, 4), (mcf, 5)):
        tm.register_formulation("mine", function, CMST)
        assert optimum_and_runs(True) == (291, runs)


@pytest.mark.parametrize("made_by", [CMST, Relaxed])
def test_a_gap_is_found_although_no_optimum_is(made_by):
    problem = made_by(instance(2).graph, 0, 3)
    found = tm.find_gap(mcf, scf, instances=[problem], shrink=False)
    assert found.values == pytest.approx((324.75, 1855 / 6))


def test_a_gap_search_draws_and_shrinks():
    found = tm.find_gap(scf, problem_class=CMST, optimum=mcf, size=5)
    optimum = tm.verify(found.problem, enumeration(found.problem))
    assert found.minimal and found.values[0] == optimum > tm.relax(found.problem, scf).value


def test_a_gap_search_says_what_it_could_not_decide():
    star = CMST(graph_of("0-1:1 0-2:1"), 0, 3)
    roomiest = partial(scf, slack=5)  # neither side's integer program gives a valid tree
    found = tm.find_gap(too_roomy, roomiest, instances=[SMALL, star])
    assert (found.found, found.equal, found.undecided) == (False, 1, 1)
    assert "1 not decided: scf is stronger, but no tree was found (refused" in str(found)
    assert tm.find_gap(mcf, scf, instances=[NO_TREE]).skipped == {
        "mcf has no value (infeasible)": 1
    }
    with pytest.raises(tm.InputError, match="give a function as optimum"):
        tm.find_gap(scf, instances=[SMALL])


def test_a_cross_check_draws_and_shrinks():
    assert tm.crosscheck(scf, CMST, reference=enumeration, size=4, count=30, **HERE).checked == 30
    settings = {"reference": scf, "where": is_complete, "timeout": None, "count": 50}
    assert tm.crosscheck(greedy, CMST, "valid", **settings).ok
    report = tm.crosscheck(greedy, CMST, stop_at_first=True, **settings)
    assert report.kind == "wrong cost" and report.replay(mcf).ok


@pytest.mark.parametrize("reference", [scf, enumeration, lambda problem: float("inf")])
def test_a_reference_can_say_that_there_is_no_tree(reference):
    assert tm.crosscheck(mcf, NO_TREE, reference=reference, **HERE).coverage.infeasible == 1
    assert (
        tm.crosscheck(lambda p: 2, NO_TREE, reference=reference, **HERE).kind == "false feasibility"
    )


@pytest.mark.parametrize(
    ("reference", "words"), [(too_roomy, "over capacity"), (lambda p: 1 / 0, "ZeroDivisionError")]
)
def test_a_reference_that_fails_is_blamed(reference, words):
    report = tm.crosscheck(scf, SMALL, reference=reference, **HERE)
    assert report.kind == "wrong reference" and words in report.failures[0].message


def test_a_solvers_float_will_do_as_the_reference():
    problem = CMST(graph_of("0-1:0.1 1-2:0.2"), 0, 2)
    assert tm.crosscheck(scf, problem, reference=lambda p: 0.3 - 1e-8, **HERE).ok
    assert tm.crosscheck(scf, problem, reference=lambda p: 0.3 + 1e-8, **HERE).ok
    assert not tm.crosscheck(scf, problem, reference=lambda p: 0.299, **HERE).ok


def test_attributes_are_drawn_and_survive_shrinking():
    class Coloured(tm.GraphProblem):
        spanning, accepts_arcs = True, False
        sampling = tm.Sampling(
            {"banned": lambda draw: draw.pairs[:1]},
            edge_attributes={"colour": lambda draw: draw.rng.choice("rgb")},
            node_attributes={"load": lambda draw: draw.size},
        )

        def __init__(self, graph, banned=(), *, name=""):
            super().__init__(graph, name=name)
            self.banned = banned
            if not all(self.graph.has_edge(*edge) for edge in banned):
                raise KeyError("no such edge")

        def check(self, solution):
            return super().check(solution)

    def blind_to_red(problem):
        graph = problem.graph
        assert all(load for _, load in graph.nodes(data="load"))
        return nx.minimum_spanning_tree(graph).size("weight") + len(red(graph))

    def red(graph):
        return [edge for edge in graph.edges if graph.edges[edge]["colour"] == "r"]

    settings = {"options": ["banned"], "connected": True, "timeout": None, "count": 10}
    reference = lambda problem: nx.minimum_spanning_tree(problem.graph)  # noqa: E731
    report = tm.crosscheck(blind_to_red, Coloured, reference=reference, **settings)
    assert len(report.failures) == 1 and len(red(report.counterexample.graph)) == 1


def test_the_command_line_takes_it_too(cli, tmp_path):
    tm.write(SMALL, path := tmp_path / "small.json")
    mine = "support.own_problem:"
    models, by = f"{mine}scf,{mine}mcf", ["--optimum-by", f"{mine}scf"]
    status, output, _ = cli(
        "compare", path, "-f", models, *by, "--claim", "scf >= mcf", "--workers", 0
    )
    assert status == 1 and "Counterexamples" in output and "291" in output
    assert cli("search", f"{mine}scf", "--problem", "cmst", "--size", 4, *by)[0] == 0
    checking = ["--algorithm", f"{mine}mcf", "--reference", f"{mine}scf", "--problem", "cmst"]
    status, output, _ = cli("crosscheck", *checking, "--count", 5, "--cost-range", "7,7")
    assert status == 0 and "against scf" in output and "costs from 7 to 7" in output
