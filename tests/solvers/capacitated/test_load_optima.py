"""Every exact method for a capacitated tree agrees with exhaustive search, with any options."""

import math
import os
from dataclasses import replace
from itertools import combinations, islice
from random import Random

import networkx as nx
import numpy as np
import pyomo.core as pyo
import pytest
from scipy.sparse import csr_array

import treemip as tm
from support.loads import optimum, random_arguments, random_problem
from treemip.models.core.errors import SolverError
from treemip.solvers.capacitated import branching, separation
from treemip.solvers.capacitated.arc_space import ArcSpace
from treemip.solvers.capacitated.distance_cuts import arcs_within_reach
from treemip.solvers.capacitated.flow_cuts import lagrangean_rounds
from treemip.solvers.capacitated.local_search import LocalSearch
from treemip.solvers.capacitated.meshed_flow import least_losses
from treemip.solvers.capacitated.recombination import FeederPool
from treemip.solvers.capacitated.search import solve_loads
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.run import Run
from treemip.solvers.lp.program import Rows
from treemip.solvers.lp.warm_lp import WarmLp

COUNT = int(os.environ.get("TREEMIP_EXAMPLES", 120))
FORMULATIONS = ["single-flow", "multi-flow", "capacity-indexed", "capacity-cuts"]


def assert_optimal(result, best, seed, tolerance=1e-9):
    assert result.status == ("infeasible" if best is None else "optimal"), seed
    assert best is None or result.cost == pytest.approx(best, rel=tolerance), seed


@pytest.fixture
def no_heuristic(monkeypatch):
    """A good first tree would hide a bound that is too high."""
    monkeypatch.setattr(LocalSearch, "run", lambda *_: None)


def test_the_default_method():
    for seed in range(COUNT):
        problem, best = random_problem(seed)
        seen = []
        assert_optimal(tm.solve(problem, callback=seen.append), best, seed)
        for progress in seen if best is not None else ():
            assert (progress.bound or 0) <= best * (1 + 1e-9), seed


def test_the_search_alone(no_heuristic):
    for seed in range(1000, 1000 + COUNT):
        problem, best = random_problem(seed)
        assert_optimal(tm.solve(problem), best, seed)


def test_the_search_goes_on_if_the_lp_fails(no_heuristic, monkeypatch):
    def fail(*_):
        raise SolverError("no LP")

    monkeypatch.setattr(WarmLp, "solve", fail)
    for seed in range(COUNT // 6):
        problem, best = random_problem(seed, most_nodes=5)
        assert_optimal(tm.solve(problem), best, seed)


@pytest.mark.parametrize("name", FORMULATIONS)
def test_a_formulation(name):
    for seed in range(2000, 2000 + COUNT // 4):
        problem, best = random_problem(seed, most_nodes=6)
        if name != "capacity-indexed" or problem.load_problem.unit:
            assert_optimal(tm.solve(problem, name), best, seed, tolerance=1e-6)


@pytest.mark.parametrize(("costs", "loads"), [(1e-12, 1), (1e9, 1e-9), (1, 1e12)])
def test_badly_scaled_numbers(no_heuristic, costs, loads):
    for seed in range(COUNT // 8):
        graph, given = random_arguments(seed)
        demands = {v: abs(demand) for v, demand in given["demands"].items()}
        capacity = 2 * max(demands.values())
        best = optimum(graph, demands, 0, capacity=capacity, load_price=1)
        for *_, data in graph.edges(data=True):
            data["weight"] *= costs
        scaled = {v: demand * loads for v, demand in demands.items()}
        problem = tm.CapacitatedTree(
            graph, scaled, 0, capacity=capacity * loads, load_price=1 / loads
        )
        result = tm.solve(problem)
        assert result.status == ("infeasible" if best is None else "optimal"), seed
        assert best is None or result.cost / costs == pytest.approx(best, rel=1e-9), seed


def scattered(seed, count, amounts, **options):
    """A complete graph with the root in a corner, where the LP needs cuts and branching."""
    rng, graph = Random(seed), nx.Graph()
    places = [(0, 0), *((rng.randint(20, 99), rng.randint(20, 99)) for _ in range(count))]
    for u, v in combinations(range(count + 1), 2):
        graph.add_edge(u, v, weight=round(math.dist(places[u], places[v])))
    return graph, {v: rng.choice(amounts) for v in range(1, count + 1)}, options


def best_partition(graph, demands, capacity):
    """Each feeder is a cheapest tree on its customers, joined to the root by its cheapest edge."""
    nodes, best = list(demands), {0: 0}
    feeders = {}
    for mask in range(1, 1 << len(nodes)):
        group = [v for place, v in enumerate(nodes) if mask >> place & 1]
        if sum(demands[v] for v in group) <= capacity:
            inner = nx.minimum_spanning_tree(graph.subgraph(group)).size("weight")
            feeders[mask] = inner + min(graph[0][v]["weight"] for v in group)
        first = mask & -mask
        parts = (part for part in feeders if part & first and part & mask == part)
        best[mask] = min(feeders[part] + best[mask ^ part] for part in parts)
    return best[(1 << len(nodes)) - 1]


@pytest.mark.parametrize(("amounts", "capacity"), [([1], 4), ([1, 2, 3], 7), (range(20, 99), 200)])
def test_larger_complete_graphs(no_heuristic, amounts, capacity):
    for seed in range(COUNT // 40):
        graph, demands, _ = scattered(seed, 11, amounts)
        result = tm.solve(tm.CapacitatedTree(graph, demands, 0, capacity=capacity))
        assert_optimal(result, best_partition(graph, demands, capacity), seed)


def test_branching_on_the_arcs_that_enter_a_set(no_heuristic, monkeypatch):
    """With no cuts on loads and no other candidates, these branches must close the gap."""
    for name in ("_on_arcs", "_on_loads"):
        monkeypatch.setattr(branching, name, lambda *_: [])
    for name in ("capacity_cuts", "extended_cuts"):
        monkeypatch.setattr(separation, name, lambda *_: Rows.none())
    sizes, parts = set(), branching.InflowSplit.parts

    def spy(split, domain):
        sizes.add(len(split.key))
        return parts(split, domain)

    monkeypatch.setattr(branching.InflowSplit, "parts", spy)
    for seed in range(max(COUNT // 30, 4)):
        graph, demands, _ = scattered(seed, 6, [2, 3, 4, 5])
        options = {"capacity": 9, "prizes": {1: 60, 2: 90} if seed % 2 else {}}
        result = tm.solve(tm.CapacitatedTree(graph, demands, 0, **options))
        assert_optimal(result, optimum(graph, demands, 0, **options), seed)
    assert {2, 3, 4} <= sizes


def test_feeders_of_poor_trees_are_recombined():
    graph, demands, _ = scattered(0, 11, [1, 2, 3])
    loads = tm.CapacitatedTree(graph, demands, 0, capacity=6).load_problem
    pool, best = FeederPool(loads, Run()), Incumbent(loads.cost, Run())
    best.offer(np.flatnonzero(loads.tails == loads.root))
    for seed in range(5):
        LocalSearch(loads).run(None, 1e6, seed, lambda: False, pool)
    pool.recombine(best)
    assert best.value == best_partition(graph, demands, 6)


@pytest.mark.parametrize(
    "options",
    [{"load_price": 0.02}, {"sizes": {"a": (60, 2), "b": (150, 3), "c": (400, 5)}}],
    ids=["load price", "sizes"],
)
def test_streets_against_a_milp(no_heuristic, options):
    for seed in range(COUNT // 40):
        rng, graph = Random(seed), nx.grid_2d_graph(4, 5)
        nx.set_edge_attributes(graph, {e: rng.randint(5, 12) for e in graph.edges}, "weight")
        demands = {v: rng.randint(10, 50) for v in rng.sample(list(graph), 7)}
        problem = tm.CapacitatedTree(graph, demands, (0, 0), **options)
        assert_optimal(tm.solve(problem), tm.solve(problem, "multi-flow").cost, seed)


def test_further_rows_may_force_an_edge():
    for seed in range(COUNT // 8):
        graph, demands, _ = scattered(seed, 5, [1, 2])
        del demands[4], demands[5]
        problem = tm.CapacitatedTree(graph, demands, 0, capacity=3, load_price=1)
        loads = problem.load_problem
        forced = loads.edges == problem.network.edges_between(4, 5)[0]
        rows = csr_array([-1.0 * forced])
        tree, bound = solve_loads(replace(loads, rows=rows, limits=-np.ones(1)), Run())
        model = tm.formulate(problem, "multi-flow")
        model.forced = pyo.Constraint(expr=tm.edge_used(model, 4, 5) == 1)
        assert forced[tree].any() and bound == tm.solve(model, "milp").cost


def test_the_heuristic_is_mostly_optimal():
    hits = []
    for seed in range(COUNT // 2):
        problem, best = random_problem(seed)
        if best is not None:
            hits.append(tm.solve(problem, "ruin-and-recreate").cost == pytest.approx(best))
    assert np.mean(hits) > 0.9


def test_a_start_is_kept_when_there_is_no_time():
    graph, demands, _ = scattered(0, 25, [1, 2, 3])
    problem = tm.CapacitatedTree(graph, demands, 0, capacity=9)
    best = tm.solve(problem)
    again = tm.solve(problem, warm_start=best, time_limit=0)
    assert (again.method, again.cost) == ("branch-cut-and-price", best.cost)
    assert tm.solve(problem, time_limit=0).status == "feasible"


def test_the_formulations_are_in_their_known_order():
    problems = [random_problem(seed, most_nodes=6)[0] for seed in range(COUNT // 8)]
    graph, demands, _ = scattered(0, 8, [1, 2])
    problems.append(tm.CapacitatedTree(graph, demands, 0, capacity=5))
    study = tm.compare(problems, FORMULATIONS, workers=0)
    assert all(row.valid is not False for row in study)
    for name in FORMULATIONS[1:]:
        verdicts = {c.verdict for c in study.checks if c.claim == f"{name} >= single-flow"}
        assert "strict" in verdicts and "violated" not in verdicts


def test_separating_capacity_cuts_misses_none():
    for seed in range(4):
        graph, demands, _ = scattered(seed, 7, [1, 2, 3])
        problem = tm.CapacitatedTree(graph, demands, 0, capacity=5)
        listed = tm.relax(problem, "capacity-cuts", explicit=True).value
        assert tm.relax(problem, "capacity-cuts").value == pytest.approx(listed)


@pytest.mark.parametrize("name", FORMULATIONS)
def test_a_user_limits_one_load(name):
    graph = nx.Graph(
        [("r", "a", {"weight": 1}), ("a", "b", {"weight": 1}), ("r", "b", {"weight": 3})]
    )
    problem = tm.CapacitatedTree(graph, {"a": 2, "b": 3}, "r", load_price=1)
    model = tm.formulate(problem, name)
    assert tm.solve(model).cost == 10 and pyo.value(tm.flow_on(model, "r", "a")) == pytest.approx(5)
    model.limit = pyo.Constraint(expr=tm.flow_on(model, "r", "a") <= 4)
    assert tm.solve(model).cost == 15


def test_no_tree_loses_less_than_the_meshed_network():
    for seed in range(COUNT):
        graph, given = random_arguments(seed, most_nodes=6)
        given |= {"resistance": "ohms", "sizes": {"free": (math.inf, 0)}, "load_price": 0}
        given["prizes"] = dict.fromkeys(given.get("prizes", ()), 0)
        if (best := optimum(graph, **given)) is not None:
            assert least_losses(tm.CapacitatedTree(graph, **given).load_problem) <= best, seed
    ring = nx.cycle_graph(4)  # two paths of two ohms each share the load
    nx.set_edge_attributes(ring, 1, "ohms")
    problem = tm.CapacitatedTree(ring, {2: 3 + 4j}, 0, resistance="ohms")
    assert least_losses(problem.load_problem) == pytest.approx(25)


def test_the_feeder_with_33_buses(shared_parent):
    def table(name):
        return np.loadtxt(shared_parent / "real" / name, delimiter=",", skiprows=1).tolist()

    graph = nx.Graph((int(u), int(v), {"r": r}) for u, v, r, _ in table("feeder33-lines.csv"))
    demands = {int(bus): complex(p, q) for bus, p, q in table("feeder33-loads.csv")}
    result = tm.solve(tm.CapacitatedTree(graph, demands, 1, resistance="r", built=graph.edges))
    assert (result.status, result.cost) == ("optimal", pytest.approx(20.412928215, abs=1e-9))


def test_the_lagrangean_bound_holds_for_a_target_that_is_too_high():
    shares = []
    for seed in range(max(3 * COUNT, 120)):
        graph, given = random_arguments(seed, most_nodes=6)
        if "sizes" in given and (best := optimum(graph, **given)):
            loads = tm.CapacitatedTree(graph, **given).load_problem
            tree, usable = solve_loads(loads, Run())[0], arcs_within_reach(loads)
            rounds = lagrangean_rounds(ArcSpace(loads), usable, lambda best=best: 1.5 * best, Run())
            for bound, by_arc, _ in islice(rounds, 5):
                assert max(bound, *by_arc[tree]) <= best * (1 + 1e-12), seed
                shares.append(bound / best)
    assert np.median(shares) > 0.95


def test_a_customer_out_of_reach_is_named_with_its_distance():
    graph = nx.Graph([("r", "a", {"weight": 2}), ("a", "b", {"weight": 3})])
    for method in ("auto", "single-flow"):
        result = tm.solve(tm.CapacitatedTree(graph, {"a": 1, "b": 1}, "r", max_distance=4), method)
        assert result.status == "infeasible" and result.message == (
            "the customer 'b' cannot be reached from a root within max_distance of 4; "
            "its least distance is 5"
        )


def test_streets_with_a_distance_limit_against_a_milp(no_heuristic):
    for seed in range(COUNT // 40):
        graph, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4)), Random(seed)
        for *_, data in graph.edges(data=True):
            data.update(weight=rng.randint(1, 9), delay=rng.randint(0, 9) / 10)
        demands = {v: rng.randint(1, 3) for v in rng.sample(range(1, 12), 6)}
        near = nx.single_source_dijkstra_path_length(graph, 0, weight="delay")
        limit, sizes = {"delay": max(map(near.get, demands))}, {"s": (4, 2), "l": (99, 3)}
        problem = tm.CapacitatedTree(graph, demands, 0, sizes=sizes, max_distance=limit)
        assert_optimal(tm.solve(problem), tm.solve(problem, "multi-flow").cost, seed)
