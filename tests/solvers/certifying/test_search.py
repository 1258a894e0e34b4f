"""Each way of finding a proof gives steps that the checker passes."""

import json
import random
from itertools import combinations, count
from threading import Event

import networkx as nx
import pytest
from hypothesis import given

import treemip as tm
from support.exhaustive import steiner_optimum
from support.graphs import hypercube_problem, small_steiner_problems
from treemip.solvers.certifying import bypass, prover, search, steps
from treemip.solvers.certifying.prover import certified
from treemip.solvers.certifying.subsets import table_of
from treemip.solvers.core.run import Run

SCALES = [1, 1, 0.1, 10**11, 2.0**70]


def kinds(certificate):
    names = {"node", "arc", "bypass", "keep", "table"}
    return {name for step in certificate["steps"] for name in names & step.keys()}


def covering(rng):
    """Six hubs, and terminals on two of them. Also the optimum, by trying all hubs."""
    graph, scale = rng.choice([nx.MultiDiGraph, nx.MultiGraph])(), rng.choice(SCALES)
    opening = [rng.choice([0, 4, 4, 4, 4, 5]) for _ in range(6)]
    serving = [{hub: rng.choice([9, 9, 10]) for hub in rng.sample(range(6), 2)} for _ in range(9)]
    graph.add_weighted_edges_from(("root", hub, scale * cost) for hub, cost in enumerate(opening))
    for terminal, costs in enumerate(serving, 6):
        for hub, cost in costs.items():
            graph.add_edge(hub, terminal, weight=scale * cost)
            if rng.random() < 0.2:
                graph.add_edge(hub, terminal, weight=scale * rng.choice([cost, 10**4]))
    optimum = min(
        sum(opening[hub] for hub in hubs)
        + sum(min(costs.get(hub, 999) for hub in hubs) for costs in serving)
        for size in range(1, 7)
        for hubs in combinations(range(6), size)
    )
    return tm.SteinerTree(graph, range(6, 15), "root"), scale * optimum


def proofs(seeds):
    for rng in map(random.Random, seeds):
        problem, optimum = covering(rng)
        result = tm.solve(problem, certify=True, seed=rng.randrange(99))
        assert result.certificate is not None, result.message
        bound = problem.certified_bound(result.certificate)
        assert bound == pytest.approx(optimum, rel=0 if problem.integral else 1e-10)
        yield result.certificate


def test_reductions_and_branches_prove_what_exhaustive_search_finds():
    assert set().union(*map(kinds, proofs(range(120)))) >= {"keep", "node"}


def test_tables_do_too(monkeypatch):
    monkeypatch.setattr(prover, "steps_from", lambda ascent: iter([table_of(ascent.task)]))
    assert all(kinds(certificate) == {"table"} for certificate in proofs(range(15)))


def test_a_table_hides_no_false_optimum(monkeypatch):
    monkeypatch.setattr(search, "table_size", lambda task: 1)
    problem = tm.gap_instance("skutella")
    graph = nx.Graph(problem.graph)
    tree = next(t for t in (nx.dfs_tree(graph, v) for v in graph) if t.size() > 10)
    dearer = problem.parse(list(tree.edges))
    cost = problem.check(dearer)
    with pytest.raises(tm.VerificationError, match=f"calls {cost} optimal, but a tree costs"):
        certified(tm.Result(problem, tm.Status.OPTIMAL, "liar", 0, dearer, cost, cost), Run())


@given(small_steiner_problems())
def test_a_bypass_keeps_what_exhaustive_search_finds(problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bypass, "_FEW_ARCS", 0)
        result = tm.solve(problem, certify=True)
    if (optimum := steiner_optimum(problem)) is not None:
        assert problem.certified_bound(result.certificate) == pytest.approx(optimum, rel=1e-10)


def test_a_long_ring_is_bypassed_and_hides_no_false_optimum():
    problem = tm.SteinerTree(nx.cycle_graph(6000), [0, 1000, 2000])
    certificate = tm.solve(problem, certify=True).certificate
    assert len(certificate["steps"][0]["bypass"]) == 5997
    assert problem.certified_bound(certificate) == 2000
    detour = problem.parse([(node, (node + 1) % 6000) for node in range(1000, 6000)])
    with pytest.raises(tm.VerificationError, match="calls 5000 optimal, but a tree costs 2000"):
        certified(tm.Result(problem, tm.Status.OPTIMAL, "liar", 0, detour, 5000, 5000), Run())


def test_a_wide_gap_with_few_terminals_gets_a_table(shared):
    problem = tm.read(shared / "pace" / "Track1" / "instance011.gr")
    certificate = tm.solve(problem, certify=True).certificate
    assert "table" in kinds(certificate) and problem.certified_bound(certificate) == 23


def test_rome(shared_parent, tmp_path):
    result = tm.solve(tm.read(shared_parent / "real" / "rome.stp.xz"), certify=True)
    tm.save_result(result, path := tmp_path / "rome.json")
    loaded = tm.load_result(path)
    assert loaded.problem.certified_bound(loaded.certificate) == 194278
    assert "keep" in kinds(loaded.certificate)
    assert (json.loads(path.read_bytes())["version"], loaded.certificate["version"]) == (4, 2)


def test_the_same_seed_gives_the_same_proof():
    first, second = (tm.solve(hypercube_problem(5), certify=True) for _ in range(2))
    assert first.certificate == second.certificate is not None


def test_a_proof_too_large_for_memory_is_given_up(monkeypatch):
    monkeypatch.setattr(steps, "_MOST_NUMBERS", 100)
    result = tm.solve(hypercube_problem(5), certify=True)
    assert (result.status, result.certificate) == ("optimal", None)
    assert "more than 100 numbers" in result.message


class SetAfter(Event):
    """An interrupt that comes once it has been asked for so many times."""

    def __init__(self, calls):
        super().__init__()
        self.calls, self.asked = calls, count()

    def is_set(self):
        return next(self.asked) >= self.calls


def test_it_can_be_stopped_anywhere_even_in_the_check():
    result, never = tm.solve(tm.gap_instance("skutella")), SetAfter(10**9)
    assert certified(result, Run(interrupt=never)).certificate is not None
    total = next(never.asked)
    for calls in range(0, total - 20, total // 25):
        stopped = certified(result, Run(interrupt=SetAfter(calls)))
        assert (stopped.status, stopped.message) == ("optimal", "no certificate: interrupted")
