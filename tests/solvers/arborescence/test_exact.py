"""Every method against exhaustive search."""

import networkx as nx
import pytest
from hypothesis import given, settings, strategies as st

import treemip as tm
from support.exhaustive import all_trees, assert_exact
from support.graphs import graph_of, optima, small_graphs
from treemip.solvers.core.run import Run
from treemip.solvers.milp.session import Session

ALGORITHMS = ["bock", "edmonds"]
MANY = settings(max_examples=8 * settings().max_examples)


@st.composite
def problems(draw, scales=(1,)):
    graph = draw(small_graphs(draw(st.sampled_from([True, True, True, False])), 5, 10))
    shift, scale = draw(st.sampled_from([0, 2, 0, 15])), draw(st.sampled_from(scales))
    for *_, data in graph.edges(data=True):
        data["weight"] = (data["weight"] - shift) * scale
    root = draw(st.sampled_from([0, None, None, len(graph) - 1]))
    reachable_only = root is not None and draw(st.booleans())
    return tm.SpanningArborescence(
        graph, root, maximize=draw(st.booleans()), reachable_only=reachable_only
    )


def optimum(problem):
    graph, root = problem.graph, problem.root
    nodes = {root, *nx.descendants(graph, root)} if problem.reachable_only else set(graph)
    costs = [
        tree.cost
        for tree in all_trees(graph)
        if tree.nodes == nodes and (root is None or tree.source in (root, None) or len(nodes) == 1)
    ]
    return (max if problem.maximize else min)(costs, default=None)


def assert_optimal(result, best):
    if isinstance(best, float) and abs(best) < 1e-12:  # a sum of tenths that cancel
        assert result.status == "optimal" and abs(result.cost) < 1e-12
    else:
        assert_exact(result, best)


@MANY
@given(problems(scales=(1, 2**57 + 1)))
def test_algorithms_are_exact_and_prove_it(problem):
    best = optimum(problem)
    for method in ALGORITHMS:
        result = tm.solve(problem, method)
        if best is not None and problem.integral:
            assert result.cost == problem.certified_bound(result.certificate) == best
        if problem.integral or abs(problem.network.costs).max() < 100:
            assert_optimal(result, best)
        else:
            assert result.status == ("infeasible" if best is None else "optimal")


@pytest.mark.parametrize("method", ["bock-primal", "mtz", "cut", "multi-flow", "single-flow"])
@given(problem=problems())
def test_formulations_are_exact(method, problem):
    assert_optimal(tm.solve(problem, method), optimum(problem))


@pytest.mark.parametrize("explicit", [False, True])
@pytest.mark.parametrize("method", ["bock-primal", "bock-dual"])
@given(problem=problems())
def test_lp_value_is_the_optimum(method, explicit, problem):
    best = optimum(problem)
    session = Session(tm.formulate(problem, method, explicit=explicit), Run())
    answer = session.solve_relaxation()
    if best is None:
        assert answer.point is None
    else:
        assert session.program.model_value(answer.bound) == pytest.approx(best, abs=1e-7)


@given(problems())
def test_dual_gives_the_optimum_as_a_bound_and_no_tree(problem):
    result, best = tm.solve(problem, "bock-dual"), optimum(problem)
    assert result.tree is None
    if best is None:
        assert result.status == "infeasible"
    else:
        assert result.bound == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("method", [*ALGORITHMS, "bock-primal", "mtz", "cut"])
def test_awkward_inputs(method):
    def solve(graph, root=None):
        return tm.solve(tm.SpanningArborescence(graph, root), method)

    best_root = solve(graph_of("0>1:50 1>0:5 1>3:2 3>0:50 2>3:50"))
    assert (best_root.cost, best_root.root) == (150, 2)
    assert solve(graph_of("r>a:5 a>r:1 a>b:2 b>a:1"), "r").cost == 7
    assert solve(graph_of("r>a:1 r>b:2 r>c:3"), "r").cost == 6
    parallel = solve(graph_of("a>b:7 a>b:2 b>c:3 b>b:0", nx.MultiDiGraph))
    assert parallel.edges == [("a", "b", 2, 1), ("b", "c", 3, 0)]
    assert list(solve([[0]]).tree) == [0]
    assert_exact(solve(nx.DiGraph()), 0)
    apart = solve(graph_of("r>a:1 x>a:1"), "r")
    assert apart.status == "infeasible"
    assert apart.message == "the node 'x' cannot be reached from 'r'"


@pytest.mark.parametrize("method", ALGORITHMS)
def test_no_possible_root_names_two_nodes(method):
    result = tm.solve(tm.SpanningArborescence(graph_of("r>a:1 x>a:1")), method)
    assert result.message.startswith("no root reaches both 'r' and 'x'; the arcs lead to 'a'")


@pytest.mark.parametrize("method", [*ALGORITHMS, "bock-primal"])
def test_tsplib_values(shared, method):
    for name, value in optima(shared / "tsplib", "arborescence-from-node-1.csv").items():
        if method in ALGORITHMS or name in ("br17", "ftv33"):
            network = tm.read(shared / "tsplib" / f"{name}.atsp").network
            assert_exact(tm.solve(tm.SpanningArborescence(network, 1), method), value)


@pytest.mark.parametrize("method", ["la1", "dual-ascent"])
@given(problem=problems())
def test_steiner_algorithms_serve_it(method, problem):
    result, best = tm.solve(problem, method), optimum(problem)
    if best is None:
        assert result.status == "infeasible"
    else:
        assert result.lower_bound - 1e-9 <= best <= result.upper_bound + 1e-9
