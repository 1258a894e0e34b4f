"""One suite for every solver: each setting works, or is refused by name."""

import io
import itertools
import math
import re
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import treemip as tm
from support.graphs import graph_of, hypercube_problem

SOLVERS = tm.installed_solvers()
every_solver = pytest.mark.parametrize("solver", SOLVERS)
OPTIONS = {
    "highs": {"presolve": "off"},
    "pulp-highs": {"presolve": "off"},
    "cbc": {"presolve": "off"},
    "scip": {"presolving/maxrounds": 0},
    "gurobi": {"Presolve": 0},
    "cplex": {"preprocessing_presolve": 0},
    "xpress": {"presolve": 0},
}


def with_gap():
    """The LP of A gives 6 and the optimum is 7, so the MILP phase has to run."""
    graph = graph_of("0>4:2 0>5:2 0>6:2 4>1:1 4>2:1 5>2:1 5>3:1 6>1:1 6>3:1")
    return tm.SteinerTree(graph, [1, 2, 3], 0)


def test_ci_has_the_real_solvers():
    pytest.importorskip("pyscipopt"), pytest.importorskip("gurobipy")
    assert {"highs", "pulp-highs", "scip", "gurobi"} <= set(SOLVERS)


@every_solver
@pytest.mark.parametrize("method", ["A", "C", "D"])
def test_threads_options_and_log(solver, method, capfd):
    log = io.StringIO()
    result = tm.solve(with_gap(), method, solver, 60, 1, solver_options=OPTIONS[solver], log=log)
    assert (result.status, result.cost, result.solver) == ("optimal", 7, solver)
    assert len(log.getvalue()) > 100
    assert capfd.readouterr().out == ""


@every_solver
def test_silent_by_default(solver, capfd):
    tm.solve(with_gap(), "A", solver)
    assert tuple(capfd.readouterr()) == ("", "")


@every_solver
def test_a_bad_option_is_named(solver):
    with pytest.raises((tm.InputError, tm.SolverError), match="nonsense"):
        tm.solve(with_gap(), "A", solver, solver_options={"nonsense": 1})


@every_solver
def test_a_time_limit_gives_an_honest_status(solver):
    result = tm.solve(hypercube_problem(6), "B", solver, time_limit=1)
    assert result.status in ("feasible", "unknown")
    assert result.message == "the time limit was reached"
    assert (result.lower_bound or 0) <= 39 <= (result.cost or math.inf)
    assert (result.tree is None) == (result.status == "unknown")


@every_solver
def test_a_warm_start_is_used(solver):
    start = [(0, 4), (0, 5), (0, 6), (4, 1), (5, 2), (6, 3)]
    assert tm.solve(with_gap(), "A", solver, warm_start=start).cost == 7
    stopped = tm.solve(with_gap(), "A", solver, time_limit=0, warm_start=start)
    assert (stopped.status, stopped.cost) == ("feasible", 9)


def test_highs_takes_the_start_as_its_incumbent():
    log = io.StringIO()
    problem = hypercube_problem(4)
    tm.solve(problem, "B", warm_start=tm.solve(problem, "C"), log=log)
    assert re.search(r"0\.00% +0 +10 +100\.00%", log.getvalue())  # the best tree, before any LP


def test_an_invalid_warm_start_is_repaired():
    result = tm.solve(with_gap(), "A", warm_start=[(0, 4), (4, 1)])
    assert (result.cost, result.warm_start) == (7, "repaired")
    assert "misses the terminal 2" in result.message


@every_solver
@pytest.mark.parametrize("unit", [1, 1e-15])
def test_no_gap_is_allowed(solver, unit):
    graph = graph_of("1-2:1000000001 1-3:500000000 3-2:500000000")
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] *= unit
    result = tm.solve(tm.SteinerTree(graph, [1, 2]), "B", solver)
    assert (result.status, set(result.tree)) == ("optimal", {1, 2, 3})


@pytest.mark.parametrize(
    ("solver", "option"),
    [("highs", "mip_rel_gap"), ("pulp-highs", "mip_rel_gap"), ("cbc", "ratio")],
)
def test_a_gap_that_the_user_allows_is_not_called_optimal(solver, option):
    if solver not in SOLVERS:
        pytest.skip(f"{solver} is not installed")
    result = tm.solve(hypercube_problem(5), "B", solver, 60, solver_options={option: 0.9})
    assert result.status == "feasible"


@pytest.mark.parametrize("solver", ["gurobi", "cplex", "xpress"])
def test_a_licence_limit_gets_one_line(solver):
    if solver not in SOLVERS:
        pytest.skip(f"{solver} is not installed")
    try:
        result = tm.solve(tm.random_steiner(100, 15), "A", solver)
    except tm.SolverError as error:
        assert "too large for this licence" in str(error) and "\n" not in str(error)
    else:
        assert result.status == "optimal"  # a full licence


def test_a_missing_solver_gets_one_line(capfd):
    with pytest.raises(tm.SolverError, match=r"^Pyomo finds no solver 'nowhere': install it.*$"):
        tm.solve(with_gap(), "A", "nowhere")
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize("solver", ["pyomo:highs", "appsi_highs"])
def test_any_pyomo_solver_by_name(solver):
    assert [tm.solve(with_gap(), m, solver, time_limit=60).cost for m in "AC"] == [7, 7]


def test_the_thread_count_can_change_between_solves():
    assert [tm.solve(with_gap(), "A", threads=n).cost for n in (1, 2, None, 1)] == [7] * 4


def test_solves_from_several_threads_at_once():
    problems = [tm.random_steiner(14, 5, seed=seed) for seed in range(4)]
    expected = [tm.solve(problem, "A").cost for problem in problems]
    settings = [
        ("A", "highs", 1),
        ("C", "highs", 2),
        ("auto", "highs", None),
        ("B", SOLVERS[-1], 1),
    ]

    def cost(job):
        (method, solver, threads), problem = job
        return tm.solve(problem, method, solver, threads=threads).cost

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(cost, itertools.product(settings, problems))) == expected * 4


def test_the_callback_sees_only_improvements():
    seen = []
    tm.solve(hypercube_problem(4), "B", callback=seen.append)
    bounds = [progress.bound for progress in seen if progress.bound is not None]
    assert bounds == sorted(bounds) and len(seen) > 1
    assert seen[-1].cost == pytest.approx(10) == seen[-1].bound


def test_a_model_too_large_is_refused_before_it_is_built():
    problem = tm.SteinerTree(nx.path_graph(30_000), range(30_000))
    with pytest.raises(tm.TooLargeError, match=r"'multi-flow' model.*'auto' or 'cut'"):
        tm.formulate(problem, "A")
    with pytest.raises(tm.TooLargeError, match=r"explicit rows.*'multi-flow'"):
        tm.formulate(problem, "C", explicit=True)


def test_the_time_limit_stops_the_building_of_a_model():
    result = tm.solve(tm.random_steiner(2000, 200), "A", time_limit=0.05)
    assert (result.status, result.tree, result.details) == ("unknown", None, {})


@pytest.mark.parametrize(
    "setting",
    [{"time_limit": -1}, {"time_limit": math.nan}, {"threads": 0}, {"seed": 0.5}, {"colour": 1}],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(tm.InputError, match=next(iter(setting))):
        tm.solve(with_gap(), "A", **setting)
