"""Optimal results get certificates, and no change to one or to its problem proves a falsehood."""

import ast
import copy
import json
import os
import random
import sys
from itertools import islice
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given

import treemip as tm
from support.exhaustive import steiner_optimum
from support.graphs import graph_of, hypercube_problem, small_steiner_problems
from treemip.instances.families import make_family
from treemip.models.core.certificate import checker
from treemip.solvers.certifying.prover import certified
from treemip.solvers.core.run import Run

SWEEP = int(os.environ.get("TREEMIP_SWEEP", 300))
STORED = Path(__file__).parents[2] / "stored"
JUNK = [None, True, -1, 0, 1, 2, 7, 0.5, 1e400, 10**700, "1", [], [[]], [1, 1], {}, {"node": 1}]


def saved(result, folder, **changes):
    tm.save_result(result, path := folder / "result.json")
    path.write_text(json.dumps(json.loads(path.read_bytes()) | changes))
    return path


def covering(rng, **options):
    """Terminals that hang on two hubs each, where the LP often has a gap."""
    graph = nx.DiGraph() if rng.random() < 0.5 else nx.Graph()
    graph.add_weighted_edges_from((0, hub, rng.randint(4, 5)) for hub in (1, 2, 3))
    for terminal, hubs in {4: (1, 2), 5: (2, 3), 6: (1, 3)}.items():
        graph.add_weighted_edges_from((hub, terminal, rng.randint(4, 5)) for hub in hubs)
    return tm.SteinerTree(graph, [4, 5, 6], 0, **options)


@given(small_steiner_problems())
def test_the_certificate_proves_what_exhaustive_search_finds(problem):
    result, optimum = tm.solve(problem, certify=True), steiner_optimum(problem)
    if optimum is None:
        assert result.certificate is None and "no certificate: no tree" in result.message
    else:
        assert problem.certified_bound(result.certificate) == pytest.approx(optimum, rel=1e-10)


@pytest.mark.parametrize(
    ("problem_class", "options"),
    [
        (tm.SteinerTree, "all"),
        (tm.PrizeCollectingTree, "all"),
        (tm.MaxWeightConnectedSubgraph, "all"),
        (tm.SpanningArborescence, "all"),
        (tm.BoundedDiameterTree, "all"),
        (tm.MonotoneSteinerTree, "all"),
        (tm.RectilinearSteinerTree, ()),
    ],
)
def test_problems_that_transform(problem_class, options, tmp_path):
    free = dict.fromkeys(["size", "directed", "multigraph", "dimension", "costs"])
    family = make_family(problem_class, True, connected=True, options=options, **free)
    for problem in islice(family.instances(0, lambda problem: True), SWEEP // 25):
        result = tm.solve(problem, certify=True)
        if result.status == "optimal":
            assert result.certificate is not None, (problem, result.message)
            assert tm.load_result(saved(result, tmp_path)).certificate is not None


@pytest.mark.parametrize("unit", [1, 10**12, 0.1, 1e-200, 1e200])
def test_a_gap_is_closed_by_branching_at_any_scale(unit):
    graph = nx.Graph((skutella := tm.gap_instance("skutella")).graph)
    nx.set_edge_attributes(graph, unit, "weight")
    problem = tm.SteinerTree(graph, skutella.terminals)
    result = tm.solve(problem, certify=True)
    assert any("node" in step for step in result.certificate["steps"])
    bound = problem.certified_bound(result.certificate)
    assert bound == pytest.approx(10 * unit, rel=1e-10, abs=0)


def test_limits_are_kept_through_a_long_search():
    graph = nx.petersen_graph()
    for number, edge in enumerate(graph.edges):
        graph.edges[edge]["weight"] = 1 + 7 * number % 11
    problem = tm.SteinerTree(graph, [1, 7], 0, groups=[[3, 8]], max_depth=3, max_degree=2)
    assert problem.certified_bound(tm.solve(problem, certify=True).certificate) == 24


def test_an_arborescence_from_a_formulation_gets_one_too(tmp_path):
    problem = tm.SpanningArborescence([[0, 1, 5], [-2, 0, 1], [9, 9, 0]], maximize=True)
    result = tm.solve(problem, "bock-primal", certify=True)
    assert problem.certified_bound(tm.load_result(saved(result, tmp_path)).certificate) == 18


def test_a_result_says_why_it_has_none():
    problem = hypercube_problem(4)
    result = tm.solve(problem)
    late = certified(result, Run(deadline=0))
    assert (late.status, late.edges, late.certificate) == ("optimal", result.edges, None)
    assert late.message == "no certificate: the time limit was reached"
    assert "Pyomo" in tm.solve(tm.formulate(problem, "C"), certify=True).message
    stations = tm.RectilinearSteinerTree([(0, 0), (1, 2), (2, 1)], 1.2)
    assert "station_weight" in tm.solve(stations, certify=True).message
    graph = graph_of("0-5:12 0-3:19 0-1:13 2-5:6 4-5:14 5-6:1")
    forest = tm.SteinerForest(graph, [[1, 2], [0, 4]])
    assert "cannot state" in tm.solve(forest, certify=True).message


def test_a_false_optimum_gets_none():
    problem = tm.SteinerTree(nx.cycle_graph(5), [0, 2])
    detour = problem.parse([(0, 4), (4, 3), (3, 2)])
    with pytest.raises(tm.VerificationError, match="calls 3 optimal, but a tree costs 2"):
        certified(tm.Result(problem, tm.Status.OPTIMAL, "liar", 0, detour, 3, 3), Run())


def places(data):
    for key in list(data) if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


def mutated(certificate, rng):
    certificate = copy.deepcopy(certificate)
    certificate["bound"] += rng.choice([0, 1, certificate["scale"]])
    for _ in range(rng.randint(0, 3)):
        holder, key = rng.choice(list(places(certificate)))
        value, move = holder[key], rng.random()
        if move < 0.6 and type(value) is int:
            holder[key] = rng.choice([value + 1, value - 1, 2 * value, -value, rng.randrange(7)])
        elif move < 0.75:
            del holder[key]
        elif move < 0.9 and isinstance(holder, list):
            holder.insert(rng.randrange(len(holder)), copy.deepcopy(value))
        else:
            holder[key] = copy.deepcopy(rng.choice(JUNK))
    return certificate


def changed(problem, rng):
    graph, terminals, move = problem.graph, problem.terminals, rng.randrange(4)
    if move == 0:
        graph.edges[rng.choice(list(graph.edges))]["weight"] -= rng.randint(1, 4)
    elif move == 1:
        graph.add_edge(*rng.sample(list(graph), 2), weight=rng.randint(0, 5))
    elif move == 2:
        terminals.remove(rng.choice(terminals))
    return tm.SteinerTree(graph.to_undirected() if move == 3 else graph, terminals, 0)


@pytest.mark.parametrize("seed", range(6))
def test_no_mutation_proves_a_falsehood(seed):
    rng, verdicts = random.Random(seed), set()
    problem = covering(rng, **({"max_degree": 2} if seed == 5 else {}))
    problem = problem if tm.solve(problem).cost else covering(rng, max_degree=3)
    result = tm.solve(problem, certify=True)
    others = [changed(problem, rng) for _ in range(1 + SWEEP // 40)]
    cases = [(other, steiner_optimum(other)) for other in others]
    for _ in range(3 * SWEEP):
        target, optimum = rng.choice(cases) if rng.random() < 0.5 else (problem, result.cost)
        try:
            assert target.certified_bound(mutated(result.certificate, rng)) <= optimum
            verdicts.add("accepted")
        except tm.VerificationError:
            verdicts.add("refused")
    assert verdicts == {"accepted", "refused"}


@pytest.mark.parametrize("path", sorted(STORED.glob("result-4-cert*")), ids=lambda path: path.stem)
def test_nor_does_one_of_a_reduction_or_a_table(path):
    result, rng, verdicts = tm.load_result(path), random.Random(0), set()
    for _ in range(SWEEP):
        try:
            assert result.problem.certified_bound(mutated(result.certificate, rng)) <= result.cost
            verdicts.add("accepted")
        except tm.VerificationError:
            verdicts.add("refused")
    assert verdicts == {"accepted", "refused"}


def leaf(hills=(), balances=(), limits=()):
    return {"hills": list(hills), "balances": list(balances), "limits": list(limits)}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"steps": [leaf([[2, [[9, [0, 1, 2]]]]])]}, "holds the root"),
        ({"steps": [leaf(balances=[[2, 9]])]}, "may be a leaf"),
        ({"steps": [leaf([[2, [[-9, [2]]]]])]}, "negative"),
        ({"steps": [leaf(limits=[[0, 9]])]}, "out of range"),
        ({"steps": [{"node": 0}, leaf(), leaf()]}, "decides nothing"),
        ({"steps": [{"node": 1}, {"node": 1}]}, "decides nothing"),
        ({"steps": [{"node": 2}, leaf()]}, "has no leaf"),
        ({"steps": [{"arc": 1}, leaf(), leaf()]}, "step 2: it falls short"),
        ({"steps": []}, "has no leaf"),
        ({"root": 2}, "need not start"),
        ({"scale": 0}, "above 0"),
        ({"version": 3}, "up to version 2"),
        ({"version": True}, "its version is unknown"),
        ({"version": 2.0}, "its version is unknown"),
        ({"scale": 1.0}, "its scale is negative, not whole"),
        ({"bound": 2**2200}, "its bound is .* out of range"),
        ({"bound": 0, "root": None}, "its root is"),
        ({"bound": 0, "steps": None}, "its steps must be a list"),
        ({"steps": [{"node": 2}, leaf(), leaf([[2, None]])]}, "step 2: a list is missing"),
        ({"steps": [{"node": 2}, {"arc": 2}]}, "step 1: a number is .* out of range"),
    ],
)
def test_forgeries(change, reason):
    problem = tm.SteinerTree(graph_of("0>1:1 1>2:1"), [2], 0)
    forged = tm.solve(problem, certify=True).certificate | {"scale": 1, "bound": 3} | change
    with pytest.raises(tm.VerificationError, match=reason):
        problem.certified_bound(forged)


def test_a_certificate_is_checked_though_the_file_states_no_bound(tmp_path):
    result = tm.solve(tm.SteinerTree(graph_of("0-1:1 1-2:1"), [0, 2]), certify=True)
    unbounded = {"status": "feasible", "lower_bound": None}
    assert tm.load_result(saved(result, tmp_path, **unbounded)).certificate == result.certificate
    for wrong in (5, {"format": checker.FORMAT}, result.certificate | {"bound": 10**30}):
        with pytest.raises(tm.VerificationError, match="the certificate does not hold"):
            tm.load_result(saved(result, tmp_path, certificate=wrong, **unbounded))


def test_a_deep_tree_needs_no_recursion():
    problem = tm.SteinerTree(nx.path_graph(20_000), [0, 1])
    steps = [{"node": node} for node in range(2, 20_000)]
    with pytest.raises(tm.VerificationError, match="has no leaf"):
        problem.certified_bound(tm.solve(problem, certify=True).certificate | {"steps": steps})


def test_rounding_in_the_file_hides_no_dearer_tree(tmp_path):
    graph = graph_of(f"0-1:{10**12} 0-2:{10**12} 2-1:1")
    result = tm.solve(tm.SteinerTree(graph, [0, 1]), certify=True)
    stated = dict.fromkeys(["cost", "lower_bound"], 10**12 + 0.5)
    with pytest.raises(tm.VerificationError, match="the certificate proves"):
        tm.load_result(saved(result, tmp_path, edges=[[0, 2], [2, 1]], nodes=[], **stated))
    with pytest.raises(tm.VerificationError, match="the stated cost"):
        tm.load_result(saved(result, tmp_path, cost=10**12 - 50.5, lower_bound=10**12 - 50.5))


def test_digits_lost_in_a_shift_prove_nothing():
    header = {"format": checker.FORMAT, "version": 1, "root": 0, "scale": 1}
    steps = [{"hills": [], "balances": [], "limits": []}]
    arcs = nx.DiGraph()
    arcs.add_weighted_edges_from([(0, 1, 9.0), (0, 2, 23.0), (1, 2, 9.0), (2, 0, -1e17)])
    forged = {**header, "bound": 2 * (10**17 + 16), "steps": steps}  # 9 and 23 both round to 16
    assert tm.SpanningArborescence(arcs, root=0).certified_bound(forged) <= 18

    graph = nx.Graph([(0, 1)])
    graph.add_node(2)
    subgraph = tm.MaxWeightConnectedSubgraph(graph, {0: 1.0, 1: 2.0, 2: 1e17}, root=0)
    lost = {**steps[0], "hills": [[4, [[10**17, [2, 4]]]]]}  # node 4 stands for the prize of 2
    assert subgraph.certified_bound({**header, "bound": 10**17, "steps": [lost]}) >= 3
    subgraph = tm.MaxWeightConnectedSubgraph(nx.path_graph(3), {0: -1e17, 1: 1e17, 2: 3.0}, root=0)
    assert subgraph.certified_bound({**header, "bound": 0, "steps": []}) >= 3


def test_the_command_line(cli, data, tmp_path):
    path = tmp_path / "result.json"
    for name, trusts in (("example1.stp", False), ("prizes.stp", True)):
        assert "certificate" in cli("solve", data / name, "--certify", "--output", path)[1]
        report = json.loads(cli("verify", path, data / name, "--json")[1])
        assert report["certified"] and ("trusts" in report["message"]) == trusts


@pytest.mark.parametrize("path", sorted(STORED.glob("*-certified-*")), ids=lambda path: path.stem)
def test_stored_certificates_still_fit_their_transformations(path):
    version = 2 if path.name.startswith("result-4") else 1
    assert tm.load_result(path).certificate["version"] == version


def test_the_checker_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert names and {name.partition(".")[0] for name in names} <= sys.stdlib_module_names
