"""A result's table, its customers and its profit."""

import networkx as nx
import pyomo.environ as pyo
import pytest

import treemip as tm
from support.graphs import graph_of
from support.planning import KINDS, planned

FORK = graph_of("3-2:2 1-2:1 2-4:4 1-5:8")


def rows(result, *names):
    return result.to_frame()[list(names)].values.tolist()


def test_the_columns():
    sizes = {"S": (2, 1), "L": (9, 3)}
    result = tm.solve(tm.CapacitatedTree(FORK, {3: 1, 4: 2, 5: 1}, 1, sizes=sizes, load_price=1))
    frame = result.to_frame()
    assert list(frame) == [
        "parent",
        "child",
        "cost",
        "distance",
        "feeder",
        "load",
        "size",
        "weight",
    ]
    assert frame.values.tolist() == [
        [1, 2, 6, 1, 2, 3, "L", 1],
        [1, 5, 16, 8, 5, 1, "S", 8],
        [2, 3, 4, 3, 2, 1, "S", 2],
        [2, 4, 12, 5, 2, 2, "S", 4],
    ]
    assert frame["cost"].sum() == result.cost


@pytest.mark.parametrize("kind", KINDS)
def test_parents_come_first_and_distances_add_up(kind):
    result, distances = tm.solve(planned(kind, 2)), {}
    frame, weights = result.to_frame(), {frozenset(edge[:2]): edge[2] for edge in result.edges}
    assert len(frame) == len(result.edges)
    for parent, child, distance in zip(frame.parent, frame.child, frame.distance, strict=True):
        if kind != "edge weights" or child not in distances:  # that one has cycles
            assert child not in distances
            distances[child] = distances.setdefault(parent, 0) + weights[frozenset((parent, child))]
        assert distance == pytest.approx(distances[child])
    assert set(result.served) <= set(result.tree)


def test_no_tree_and_no_edge():
    assert tm.solve(tm.SteinerTree(FORK, [1])).to_frame().shape == (0, 5)
    none = tm.solve(tm.SteinerTree(nx.empty_graph(2), [0, 1]))
    assert (none.to_frame().shape, none.served) == ((0, 5), None)


def test_the_inputs_columns_and_the_users():
    graph = nx.Graph([("r", "a", {"weight": 2, "distance": "far", "cost": 2})])
    result = tm.solve(tm.SteinerTree(graph, ["a"], "r"))
    nx.set_edge_attributes(result.tree, 7, "year")
    assert result.to_frame().to_dict("records") == [
        {"parent": "r", "child": "a", "cost": 2, "distance": 2, "feeder": "a"}
        | {"weight": 2, "distance_": "far", "year": 7}
    ]


def heating(name="B"):
    problem = tm.PrizeCollectingTree(
        nx.path_graph(["plant", "a", "b"]), {"a": 10, "b": 100}, "plant"
    )
    m = tm.formulate(problem, name, demands={"a": 5, "b": 5})
    m.plant = pyo.Constraint(expr=tm.flow_on(m, "plant", "a") <= 5)
    return m, 30 * tm.edge_used(m, "plant", "a")


@pytest.mark.parametrize("name", ["A", "B"])
@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_model_passes_a_customer_by(name, method, tmp_path):
    m, surcharge = heating(name)
    m.objective.expr = m.cost + surcharge
    tm.save_result(solved := tm.solve(m, method), tmp_path / "result.json")
    for result in (solved, tm.load_result(tmp_path / "result.json")):
        assert (result.collected, result.forgone, result.spent, result.profit) == (100, 10, 32, 68)
        assert result.served == ["b"]
        assert rows(result, "child", "load") == [["a", 5], ["b", 5]]
        assert result.tree["a"]["b"]["load"] == 5


def pipes(m):
    return 31 * tm.edge_used(m, "plant", "a") + tm.edge_used(m, "a", "b")


def income(m):
    return 10 * tm.node_used(m, "a") + 100 * tm.node_used(m, "b")


@pytest.mark.parametrize(
    ("objective", "sense"),
    [
        (lambda m: m.cost + 30 * tm.edge_used(m, "plant", "a"), pyo.minimize),
        (lambda m: m.cost + 30, pyo.minimize),
        (lambda m: 80 - m.cost, pyo.maximize),
        (lambda m: -30 - m.cost, pyo.maximize),
        (lambda m: income(m) - pipes(m), pyo.maximize),
        (lambda m: pipes(m) - income(m), pyo.minimize),
        (lambda m: pipes(m) + 110 - income(m), pyo.minimize),
        (lambda m: income(m) - 110 - pipes(m), pyo.maximize),
        (pipes, pyo.minimize),
    ],
)
@pytest.mark.parametrize(("name", "method"), [("C", "auto"), ("B", "milp"), ("A", "milp")])
def test_one_profit_however_the_objective_is_written(objective, sense, name, method):
    problem = tm.PrizeCollectingTree(
        nx.path_graph(["plant", "a", "b"]), {"a": 10, "b": 100}, "plant"
    )
    m = tm.formulate(problem, name)
    m.quota = pyo.Constraint(expr=tm.node_used(m, "b") == 1)
    m.objective.expr, m.objective.sense = objective(m), sense
    result = tm.solve(m, method)
    assert (result.collected, result.spent, result.profit) == (110, 32, 78)
    assert result.served == ["a", "b"]


@pytest.mark.parametrize("kind", ["prizes", "prizes anywhere", "prizes on arcs", "sizes"])
def test_an_unchanged_model_has_the_problems_accounts(kind):
    result = tm.solve(tm.formulate(problem := planned(kind, 1, 4, 4)))
    for name, value in problem.describe(result.solution).items():
        assert getattr(result, name) == value


def test_a_capacitated_models_profit():
    m = tm.formulate(tm.CapacitatedTree(FORK, {3: 1, 5: 1}, 1, prizes={3: 20, 5: 6}))
    m.objective.expr = m.cost + 4 * tm.edge_used(m, 1, 2)
    result = tm.solve(m)
    assert (result.served, result.collected, result.spent, result.profit) == ([3], 20, 7, 13)
