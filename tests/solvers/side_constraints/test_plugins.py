"""What each plug-in in the registry must keep to. A new one is tested here with no further line."""

import os
from functools import cache

import numpy as np
import pytest

import treemip as tm
from support.classics import KINDS, all_solutions, classic_model, side_problem, solve_with
from treemip.solvers.core.run import Run
from treemip.solvers.milp.compiler import CompiledModel
from treemip.solvers.native._propagation import INFEASIBLE
from treemip.solvers.side_constraints.plugins import Point, Propagator, Separator
from treemip.solvers.side_constraints.presolve.edge_columns import with_edge_columns
from treemip.solvers.side_constraints.presolve.shrinking import shrink
from treemip.solvers.side_constraints.registry import PLUGINS
from treemip.solvers.side_constraints.scheduler import Scheduler

SEEDS = range(max(int(os.environ.get("TREEMIP_SWEEP", 1000)) // 250, 4) * len(KINDS))
OPTIONAL = {name for name, made in PLUGINS.items() if not getattr(made, "essential", True)}


def names(kind):
    return [name for name, made in PLUGINS.items() if issubclass(made, kind)]


@cache
def reduced(seed):
    """A problem, its reduction, and all solutions of that."""
    problem = side_problem(classic_model(seed))
    scheduler = Scheduler(PLUGINS, Run())
    scheduler.load(Separator, problem)  # so that its structures are mapped, not found again
    part = shrink(problem, problem.domain, scheduler)
    part = part and with_edge_columns(part)
    return problem, part, np.array(all_solutions(part.problem) if part else [])


def plugins_at_work(name, kind):
    for seed in SEEDS:
        problem, part, solutions = reduced(seed)
        if len(solutions) and part.problem.arc_count:
            for loaded in Scheduler(PLUGINS, Run()).load(kind, problem, part):
                if loaded.name == name:
                    yield np.random.default_rng(seed), loaded.plugin, solutions


def has_needless_leaf(problem, point):
    is_leaf = point[problem.nodes] > 0
    is_leaf[problem.tails[point[problem.arcs] > 0]] = False
    return np.any(is_leaf & ~problem.may_be_leaf)


def random_point(rng, problem):
    """Each node has one parent at most, in fractions."""
    point = rng.random(problem.width) ** 3 * np.minimum(problem.domain.upper, 9)
    arcs, required = point[problem.arcs], problem.domain.lower[problem.nodes]
    point[problem.nodes] = np.maximum(rng.random(problem.node_count), required)
    arcs *= (point[problem.nodes] / np.maximum(problem.entered(arcs), 1e-9))[problem.heads]
    point[problem.edges] = np.minimum(arcs[problem.edge_arcs].sum(axis=0), 1)
    return point if rng.random() < 0.8 else np.where(point > 0, 0.5, 0)


@pytest.mark.parametrize("name", names(Separator))
def test_a_separator_cuts_off_no_solution_without_needless_leaves(name):
    cuts = 0
    for rng, separator, solutions in plugins_at_work(name, Separator):
        problem = separator.problem
        kept = [point for point in solutions if not has_needless_leaf(problem, point)]
        assert min(kept @ problem.costs) == pytest.approx(min(solutions @ problem.costs))
        for _ in range(12):
            point, guide = random_point(rng, problem), problem.domain.copy()
            guide.upper[rng.integers(problem.arc_count)] = 0
            rows = separator.separate(Point(point, True, 1e-3), guide)
            cuts += np.count_nonzero(rows.violations(point) > 0)
            assert all(rows.violations(solution).max(initial=0) < 1e-9 for solution in kept)
    assert cuts > 5


@pytest.mark.parametrize("name", names(Propagator))
def test_a_propagator_loses_no_solution(name):
    moves = 0
    for rng, propagator, solutions in plugins_at_work(name, Propagator):
        problem = propagator.problem
        for _ in range(30):
            domain = problem.domain.copy()
            for column in rng.choice(np.flatnonzero(problem.binary), rng.integers(1, 4)):
                if domain.free[column]:
                    domain.lower[column] = domain.upper[column] = rng.random() < 0.3

            def within(domain=domain, solutions=solutions):
                above, below = solutions > domain.lower - 1e-9, solutions < domain.upper + 1e-9
                return np.all(above & below, axis=1)

            before, moved = within(), propagator.propagate(domain)
            assert not before.any() if moved == INFEASIBLE else np.array_equal(before, within())
            moves += moved != 0
    assert moves > 5


@cache
def optimum(seed):
    m = classic_model(seed)
    problem, scale = side_problem(m), CompiledModel(m).program.scale
    best = min(all_solutions(problem), key=problem.costs.dot, default=None)
    return None if best is None else scale * (problem.offset + best @ problem.costs)


@pytest.mark.parametrize("name", [*sorted(OPTIONAL), "none", "all"])
def test_the_search_is_right_with_each_plugin_alone(name):
    disabled = frozenset(() if name == "all" else OPTIONAL - {name})
    for seed in SEEDS[: len(SEEDS) // 2]:
        m, best = classic_model(seed), optimum(seed)
        result = solve_with(m, disabled=disabled, simplex_arcs=400 * (seed % 2))
        assert result.status == ("infeasible" if best is None else "optimal"), seed
        assert best is None or result.cost == pytest.approx(best, rel=1e-9), seed
        assert result.route != "milp", (seed, result.message)
        assert result.statistics is None or not disabled & result.statistics.plugins.keys()


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_larger_models_agree_with_the_plain_route(seed):
    """Here the search branches and restarts. Each run leaves out another mix of plug-ins."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(7, 11)), int(rng.integers(5, 10))
    plain = tm.solve(classic_model(seed, *size), method="milp")
    for share in (0, 0.5):
        result = solve_with(
            classic_model(seed, *size),
            disabled=frozenset(name for name in sorted(OPTIONAL) if rng.random() < share),
            simplex_arcs=rng.choice([0, 400]),
            late_core=rng.choice([0, 10**9]),
            costly_start=0,
            first_strong_node=0,
            nodes_per_turn=2,
        )
        assert (result.status, result.route != "milp") == (plain.status, True)
        assert plain.cost is None or result.cost == pytest.approx(plain.cost, rel=1e-8, abs=1e-7)
