"""Each part of the engine alone, and the whole, against the oracle.

TREEMIP_SWEEP sets the number of problems, and TREEMIP_FIRST_SEED the first.
"""

import pytest
from hypothesis import given

import treemip as tm
from support.engine import SEEDS, case, optimum
from support.exhaustive import assert_exact, steiner_optimum
from support.graphs import small_steiner_problems
from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import Commodities, FlowModel
from treemip.solvers.steiner.engine import entry as methods, exact, threads
from treemip.solvers.steiner.engine.branch_and_cut import BranchAndCut
from treemip.solvers.steiner.engine.flows import FlowLp
from treemip.solvers.steiner.engine.reductions import ascend_somewhere


def by_subsets(instance, run, report):
    if not instance.solved:
        dual = ascend_somewhere(instance, keep_chains=True)
        instance.solve_by_subsets(dual, 10**12, 10**9)


def by_branching(instance, run, report):
    instance.construct(1, 0)
    if not instance.solved:
        search = BranchAndCut(instance, instance.ascend(-1), None, run, report)
        search.branch()


def by_cuts(instance, run, report):
    instance.construct(1, 0)
    if not instance.solved:
        search = BranchAndCut(instance, instance.ascend(-1, keep_chains=True), None, run, report)
        search.solve_root()
        search.model.conclude(2)
        by_subsets(instance, run, report)


def flow_lp(instance, background, run, report):
    dual = instance.ascend(-1, keep_chains=run.seed % 5 > 0)
    model = FlowModel(instance, dual, Commodities(instance, dual, 1))
    return FlowLp(instance, model, background, run, report)


def by_flows(instance, run, report):
    instance.construct(1, 0)
    if not instance.solved:
        search = flow_lp(instance, background := threads.Background(instance), run, report)
        search.solve_root()
        background.wait()
        search.model.conclude(2)
        by_subsets(instance, run, report)


def by_subsets_with_the_flows_dual(instance, run, report):
    if not instance.solved:
        model = flow_lp(instance, None, run, report).model
        model.iterate(1 + run.seed % 40)
        instance.solve_by_subsets(model.chained_dual(), 10**12, 10**9)


REDUCTIONS = {
    "degree": lambda i: i.reduce_by_degree(),
    "unreachable": lambda i: i.remove_unreachable(),
    "detours": lambda i: i.remove_detours(),
    "long edges": lambda i: i.remove_long_edges(),
    "short links": lambda i: i.contract_short_links(),
    "replacement": lambda i: i.replace_nodes(),
    "reduced costs": lambda i: i.reduce_by_dual(ascend_somewhere(i)),
    "extension": lambda i: i.reduce_by_extension(ascend_somewhere(i), 3),
    "blocks": lambda i: exact.solve_small_blocks(i, Run()),
}


def assert_agrees(strategy, seed):
    problem, best = case(seed)
    outcome = methods.apply(strategy, problem, Run(seed=seed))
    cost = problem.check(outcome.solution)
    slack = 0 if problem.integral else 1e-10 * best
    assert best - slack <= outcome.bound <= best <= cost + slack / 1e5, seed
    assert cost <= best + slack, seed


@pytest.mark.parametrize("name", REDUCTIONS)
def test_a_reduction_keeps_an_optimal_tree(name):
    removed = 0

    def strategy(instance, run, report):
        nonlocal removed
        if run.seed % 4 == 0:
            instance.use_threads(2)
        # The tightest cutoff that still admits an optimal tree, or else none at all.
        if run.seed % 3:
            solved = instance.fork()
            by_subsets(solved, run, report)
            instance.cut_off(solved.upper + 2 * solved.step - (solved.step % 2 == 0) * solved.step)
        before = instance.edge_count
        for _ in range(3):
            if not instance.solved:
                REDUCTIONS[name](instance)
        removed += before - instance.edge_count
        by_subsets(instance, run, report)

    for seed in SEEDS:
        assert_agrees(strategy, seed)
    assert removed > len(SEEDS) / 4


@pytest.mark.parametrize(
    "strategy",
    [
        by_subsets,
        by_branching,
        by_cuts,
        by_flows,
        by_subsets_with_the_flows_dual,
        exact.solve_exactly,
    ],
)
def test_an_exact_strategy_finds_and_proves_the_optimum(strategy):
    for seed in SEEDS:
        assert_agrees(strategy, seed)


@pytest.mark.parametrize("strategy", [by_subsets, by_cuts, by_flows, exact.solve_exactly])
def test_three_threads_find_and_prove_the_optimum(strategy, monkeypatch):
    def threaded(instance, run, report):
        instance.use_threads(3)
        strategy(instance, run, report)

    monkeypatch.setattr(threads, "_WORTH_THREADS", 0)
    for seed in SEEDS[::3]:
        assert_agrees(threaded, seed)


def test_given_time_the_heuristic_ends_on_a_small_problem():
    for seed in SEEDS[::3]:
        problem, best = case(seed)
        assert_exact(tm.solve(problem, "heuristic", seed=seed, time_limit=600), best)


def test_the_heuristic_brackets_the_optimum():
    for seed in SEEDS:
        problem, best = case(seed)
        result = tm.solve(problem, "heuristic", seed=seed)
        slack = 0 if problem.integral else 1e-10 * best
        assert result.lower_bound - slack <= best <= result.cost + slack, seed


@given(small_steiner_problems())
def test_the_engine_and_the_oracle_agree_with_exhaustive_search(problem):
    best = steiner_optimum(problem)
    assert_exact(tm.solve(problem, "engine"), best)
    if best and problem.root is not None:
        assert optimum(problem) == pytest.approx(best)
