"""Pricing a given design: it agrees with the solvers, and names all that is broken."""

import json
import os
import random

import networkx as nx
import pandas as pd
import pyomo.environ as pyo
import pytest

import treemip as tm
from support import loads, variants
from support.changed import best_by_search, changed_model, small_problem
from support.classics import classic_model
from support.graphs import graph_of
from support.planning import KINDS, planned

COUNT = int(os.environ.get("TREEMIP_SWEEP", 600)) // 15
KITE = graph_of("1-2:1 2-3:2 3-4:3 1-3:4 1-4:9")
PATH = [(1, 2), (2, 3), (3, 4)]


def assert_agrees(source, case):
    if (result := tm.solve(source)).tree is not None:
        design = tm.evaluate(source, result.tree)
        assert design.violations == [], case
        assert design.cost == pytest.approx(result.cost, rel=1e-8, abs=1e-8), case


@pytest.mark.parametrize("kind", KINDS)
def test_every_class_and_form_of_a_tree(kind):
    result = tm.solve(problem := planned(kind, 2))
    for tree in (result, result.tree, result.edges, result.to_frame()):
        design = tm.evaluate(problem, tree)
        assert (design.feasible, design.cost) == (True, pytest.approx(result.cost))
    assert design.to_frame().equals(result.to_frame()) or kind in ("rectilinear", "monotone")


def test_random_problems():
    for seed in range(COUNT):
        assert_agrees(loads.random_problem(seed)[0], seed)
    for kind in ("steiner", "prizes", "subgraph", "forest"):
        for case in variants.cases(kind, "evaluate", COUNT):
            assert_agrees(case.problem(), case)


def test_classic_models():
    for seed in range(COUNT):
        if (m := classic_model(seed)).component("selected") is not None:  # or it has several trees
            assert_agrees(m, seed)


def edges_of(problem, words):
    return [edge for edge in problem.graph.edges if words.get(("edge", *edge))]


def test_any_tree_of_a_changed_model_has_the_value_that_a_search_gives_it():
    for seed in range(COUNT):
        problem, names, rooted, trees = small_problem(seed // 4)
        if not trees:
            continue
        rng = random.Random(seed)
        m, changes = changed_model(rng, problem, names, rooted, rng.choice(trees)[1])
        assert_agrees(m, seed)
        for _, words in rng.sample(trees, min(len(trees), 2)):
            if not (edges := edges_of(problem, words)):
                continue
            alike = [tree for tree in trees if edges_of(problem, tree[1]) == edges]
            best, design = best_by_search(alike, changes), tm.evaluate(m, edges)
            assert design.feasible == (best is not None), seed
            assert best is None or design.cost == pytest.approx(best, abs=1e-6), seed


def steiner(**options):
    return tm.SteinerTree(KITE, [2, 4], 1, **options)


def capacitated(**options):
    return tm.CapacitatedTree(KITE, {2: 1, 3: 2, 4: 4}, 1, **options)


@pytest.mark.parametrize(
    ("problem", "cost", "violations"),
    [
        (steiner(max_distance=2.5), 6, [("max_distance[4]", 3.5), ("max_distance[3]", 0.5)]),
        (steiner(max_depth=2, max_edges=1), 6, [("max_edges", 2), ("max_depth[4]", 1)]),
        (steiner(max_degree={3: 1}, budget=4), 6, [("max_degree[3]", 1), ("budget", 2)]),
        (steiner(leaf_terminals=True), 6, [("leaf_terminals[2]", 1)]),
        (capacitated(capacity=5), 6, [("capacity[2,3]", 1), ("capacity[1,2]", 2)]),
        (capacitated(sizes={"S": (4, 1), "L": (6, 10)}), 33, [("capacity[1,2]", 1)]),
        (tm.BoundedDiameterTree(KITE, 2), 6, [("diameter", 1)]),
        (tm.SpanningArborescence(KITE, 1, max_distance=5), 6, [("max_distance[4]", 1)]),
    ],
)
def test_a_design_that_breaks_limits_is_still_priced(problem, cost, violations):
    for source in (problem, tm.formulate(problem)):
        design = tm.evaluate(source, PATH)
        assert (design.cost, design.feasible, design.violations) == (cost, False, violations)
        assert len(design.to_frame()) == 3
    with pytest.raises(tm.VerificationError):
        tm.verify(problem, PATH)


@pytest.mark.parametrize("problem", [steiner(), capacitated(), tm.SpanningArborescence(KITE, 1)])
def test_a_design_that_is_no_tree(problem):
    (cycle,) = tm.evaluate(problem, [*PATH, (1, 3)]).violations
    assert sorted(cycle.name.removeprefix("cycle")) == sorted("[1,2,3]")
    apart = tm.evaluate(problem, [(1, 2), (3, 4)])
    assert ("cut_off[4]", 1) in apart.violations and "the customer 4 is cut off" in apart.message
    assert (apart.cost, apart.tree, apart.feasible) == (None, None, False)
    with pytest.raises(tm.InputError, match="the design is no tree"):
        apart.to_frame()
    assert tm.evaluate(problem, PATH[:2]).violations == [("cut_off[4]", 1)]
    assert tm.evaluate(problem, [*PATH, (2, 4)]).violations == [("no_edge[2,4]", 1)]
    assert tm.evaluate(problem, [*PATH, (2, 1)]).violations == [("cycle[1,2]", 1)]


def test_one_fault_of_shape_does_not_hide_another():
    names = [name for name, _ in tm.evaluate(steiner(), [*PATH, (1, 3), (2, 4)]).violations]
    assert [name.partition("[")[0] for name in names] == ["no_edge", "cycle"]


def test_a_loose_part_with_no_customer_is_named():
    design = tm.evaluate(tm.SteinerTree(KITE, [2], 1), [(1, 2), (3, 4)])
    assert (design.cost, design.violations) == (None, [("cut_off[3]", 1)])


def test_a_forest_lists_each_node_that_it_does_not_connect():
    design = tm.evaluate(tm.SteinerForest(KITE, [[1, 2], [3, 4]]), [(2, 3)])
    assert (design.cost, design.violations) == (2, [("cut_off[2]", 1), ("cut_off[4]", 1)])


@pytest.mark.parametrize("name", ["A", "B", "C"])
def test_a_model_prices_the_lone_node_that_is_given(name):
    m = tm.formulate(tm.PrizeCollectingTree(KITE, {1: 7, 4: 2}), name)
    assert [tm.evaluate(m, nx.empty_graph([node])).cost for node in (1, 4)] == [2, 7]


def test_a_design_that_is_no_tree_is_not_written(cli, tmp_path, caplog):
    with pytest.raises(tm.InputError, match="there is no tree; the edges close the cycle"):
        tm.write_tree(tm.evaluate(steiner(), [*PATH, (1, 3)]), tmp_path / "out.csv")
    tm.write(steiner(), problem := tmp_path / "kite.json")
    (design := tmp_path / "mine.csv").write_text("1,2\n2,3\n1,3\n")
    assert cli("evaluate", problem, design, "--tree", tmp_path / "out.csv")[0] == 1
    assert "out.csv: it is not written" in caplog.text


def test_slips():
    with pytest.raises(tm.InputError, match="a problem or a model first"):
        tm.evaluate(PATH, steiner())
    with pytest.raises(tm.InputError, match="the design is not a tree"):
        tm.evaluate(steiner(), [1, 2])


def feeder():
    return tm.formulate(steiner(), "B", demands={2: 1, 4: 2})


def test_a_row_on_a_path_is_blamed_and_not_its_sum():
    m = feeder()
    m.drop = pyo.Constraint(
        [2, 3, 4],
        rule=lambda m, v: tm.path_sum(m, v, lambda u, w: tm.flow_on(m, u, w) / 100) <= 0.05,
    )
    design = tm.evaluate(m, PATH)
    assert (design.cost, design.violations) == (6, [("drop[4]", 0.02)])
    assert list(design.to_frame()["load"]) == [3, 2, 2]
    assert tm.solve(m).cost == 8  # the model is as it was


@pytest.mark.parametrize("limit", [{"capacity": 5}, {"sizes": {"S": (4, 1), "L": (6, 10)}}])
def test_a_broken_capacity_does_not_hide_rows_on_flows_and_paths(limit):
    m = tm.formulate(capacitated(**limit), "single-flow")
    m.thin = pyo.Constraint(expr=tm.flow_on(m, 2, 3) <= 4)
    m.far = pyo.Constraint(expr=tm.path_sum(m, 4, "weight") <= 5)
    m.drop = pyo.Constraint(expr=tm.path_sum(m, 4, lambda u, w: tm.flow_on(m, u, w)) <= 10)
    *capacities, thin, far, drop = tm.evaluate(m, PATH).violations
    assert capacities == tm.evaluate(capacitated(**limit), PATH).violations != []
    assert [thin, far, drop] == [("thin", 2), ("far", 1), ("drop", 7)]


@pytest.mark.parametrize("is_separated", [False, True])
def test_a_design_that_breaks_a_row_still_pays_for_its_losses(is_separated):
    problem = tm.CapacitatedTree(KITE, {4: 3 + 4j}, 1, resistance="weight", load_price=1)
    m = tm.formulate(problem, "single-flow")

    def banned(m, _):
        return tm.edge_used(m, 2, 3) <= 0

    if is_separated:
        tm.separated(m, lambda m: [0] * (pyo.value(tm.edge_used(m, 2, 3)) > 0.5))(banned)
    else:
        m.banned = pyo.Constraint([0], rule=banned)
    design = tm.evaluate(m, PATH)
    assert design.violations == [("banned[0]", 1)]
    assert design.cost == pytest.approx(6 * (1 + 5 + 25))


def test_separated_rows_that_define_a_cost_are_not_blamed():
    m = feeder()
    m.fee = pyo.Var(bounds=(0, None))
    m.objective.expr = m.cost + m.fee
    m.short = pyo.Constraint(expr=tm.edge_used(m, 2, 3) <= 0)

    @tm.separated(m, lambda m: [0] * ((m.fee.value or 0) < 7 - 1e-6))
    def least_fee(m, _):
        return m.fee >= 7

    design = tm.evaluate(m, PATH)
    assert (design.cost, design.violations) == (13, [("short", 1)])


def test_a_limit_is_blamed_and_not_the_rows_that_define_its_variable():
    m = feeder()
    m.level = pyo.Var([1, 2, 3, 4])
    m.least = pyo.Constraint([3, 4], rule=lambda m, v: m.level[v] >= 9.5)
    m.source = pyo.Constraint(expr=m.level[1] == 10)
    m.falls = pyo.Constraint(
        PATH, rule=lambda m, u, v: m.level[v] <= m.level[u] - tm.flow_on(m, u, v)
    )
    assert tm.evaluate(m, PATH).violations == [("least[3]", 4.5), ("least[4]", 6.5)]


def test_extra_variables_get_their_best_values():
    m = feeder()
    m.pumps, m.excess = pyo.Var(within=pyo.NonNegativeIntegers), pyo.Var(bounds=(0, None))
    m.enough = pyo.Constraint(expr=2 * m.pumps + m.excess >= tm.flow_on(m, 1, 2))
    m.objective.expr = m.cost + 3 * m.pumps + 2 * m.excess**2
    design = tm.evaluate(m, PATH)
    assert (design.feasible, design.cost) == (True, pytest.approx(11))
    assert (m.pumps.value, m.excess.value) == (1, pytest.approx(1))


def test_a_fixed_edge_and_a_separated_row():
    m = tm.formulate(steiner(), "C")
    (arc,) = (arc for arc, ends in tm.arc_labels(m).items() if ends == (1, 4))
    m.selected[arc].fix(1)

    def too_long(m):
        return [(2, 3)] * (pyo.value(tm.edge_used(m, 2, 3)) > 0.5)

    @tm.separated(m, too_long)
    def banned(m, edge):
        return tm.edge_used(m, *edge) <= 0

    assert tm.evaluate(m, PATH).violations == [(f"selected[{arc}]", 1), ("banned[(2, 3)]", 1)]
    assert (m.selected[arc].fixed, tm.solve(m).cost) == (True, 10)


def test_a_model_from_scratch():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(list(KITE.edges), within=pyo.Binary)
    m.short = pyo.Constraint(expr=sum(m.x.values()) <= 2)
    m.cost = pyo.Objective(expr=sum(10 * w * m.x[u, v] for u, v, w in KITE.edges(data="weight")))
    m.x[1, 2].fix(0)
    design = tm.evaluate(tm.bind_edges(m, steiner(), m.x), PATH)
    assert (design.cost, design.violations) == (60, [("short", 1), ("x[1,2]", 1)])


def test_an_old_tree_follows_a_street_that_a_customer_has_cut():
    old = tm.solve(tm.SteinerTree(graph_of("1-2:10 2-3:1"), [3], 1))
    cut = graph_of("1-7:3 7-8:3 8-2:4 2-3:1 7-9:5")
    design = tm.evaluate(tm.SteinerTree(cut, [3, 9], 1), old)
    assert (design.cost, design.violations) == (11, [("cut_off[9]", 1)])
    detour = graph_of("1-7:30 7-2:4 2-3:1")
    assert tm.evaluate(tm.SteinerTree(detour, [3], 1), old).violations == [
        ("no_edge[1,2]", 1),
        ("cut_off[3]", 1),
    ]


VILLAGE = ["data/village.geojson", "--geographic", "--terminals", "school,café"]


@pytest.mark.parametrize(
    "suffix", [".csv", ".xlsx", ".graphml", ".geojson", ".gpkg", ".shp", ".sol", ".json"]
)
def test_the_command_line_reads_each_saved_tree(example_folder, cli, suffix):
    saved = json.loads(
        cli(
            "solve", *VILLAGE, "--json", "--output" if suffix == ".json" else "--tree", f"t{suffix}"
        )[1]
    )
    status, out, _ = cli("evaluate", VILLAGE[0], f"t{suffix}", *VILLAGE[1:], "--json")
    assert (status, json.loads(out)["cost"]) == (0, pytest.approx(saved["cost"]))
    assert "warm start   used" in cli("solve", *VILLAGE, "--warm-start", f"t{suffix}")[1]


def test_a_design_that_was_only_drawn(example_folder, cli, tmp_path):
    cost = json.loads(cli("solve", *VILLAGE, "--json", "--tree", "t.geojson")[1])["cost"]
    drawn = json.loads((path := tmp_path / "t.geojson").read_text())
    lines = [f | {"properties": {}} for f in drawn["features"] if "parent" in f["properties"]]
    path.write_text(json.dumps(drawn | {"features": lines}))
    out = cli("evaluate", VILLAGE[0], path, *VILLAGE[1:], "--json")[1]
    assert json.loads(out)["cost"] == pytest.approx(cost)
    lines[0]["geometry"]["coordinates"][0][0] += 0.001
    path.write_text(json.dumps(drawn | {"features": lines}))
    status, _, errors = cli("evaluate", VILLAGE[0], path, *VILLAGE[1:])
    assert status == 2 and "feature 1: it does not run along" in errors


@pytest.mark.parametrize("header", ["", "from,to\n", "start of pipe;end of pipe\n"])
def test_the_command_line_lists_what_is_broken(cli, tmp_path, header):
    tm.write(capacitated(capacity=5), tmp_path / "kite.json")
    rows = "1,2\n2,3\n3,4\n".replace(",", ";" if ";" in header else ",")
    (tmp_path / "mine.csv").write_text(header + rows)
    files = tmp_path / "kite.json", tmp_path / "mine.csv"
    status, out, _ = cli("evaluate", *files, "--tree", tmp_path / "priced.csv")
    assert status == 1 and "broken   capacity[1,2] by 2" in out
    assert "feeder" in (tmp_path / "priced.csv").read_text()


def test_parallel_edges_keep_their_keys(cli, tmp_path):
    graph = nx.MultiGraph([(1, 2, "cheap", {"weight": 1}), (1, 2, "dear", {"weight": 5})])
    design = tm.evaluate(problem := tm.SteinerTree(graph, [1, 2]), [(1, 2, None, "dear")])
    assert design.cost == tm.evaluate(problem, design.to_frame()).cost == 5
    tm.write(problem, tmp_path / "p.json")
    tm.write_tree(design, tmp_path / "t.csv")
    assert (
        json.loads(cli("evaluate", tmp_path / "p.json", tmp_path / "t.csv", "--json")[1])["cost"]
        == 5
    )


def test_the_dearer_of_parallel_edges_in_each_form():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from([(0, 1, 1), (0, 1, 3), (1, 2, 4)], weight="metres")
    problem = tm.CapacitatedTree(graph, {2: 1}, 0, "metres", sizes={"S": (1, 10)})
    tree = graph.edge_subgraph([(0, 1, 1), (1, 2, 0)])
    frame = tm.evaluate(problem, tree).to_frame()
    by_hand = pd.concat([frame[:1], pd.DataFrame({"parent": [1], "child": [2]})])
    tables = frame.drop(columns="key"), by_hand, nx.to_pandas_edgelist(tree)
    for design in (tree.edges, list(tree.edges), tree.edges(data="metres"), *tables):
        assert tm.evaluate(problem, design).cost == 70


def test_a_subgraph_ignores_the_weights_of_parallel_edges():
    graph = nx.MultiGraph([(1, 2, {"weight": 9}), (1, 2, {"weight": 4})])
    problem = tm.MaxWeightConnectedSubgraph(graph, {1: 2, 2: 3})
    assert tm.verify(problem, tm.solve(problem).tree) == 5


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_with_spaces_are_read_back(cli, tmp_path, suffix):
    problem = tm.SteinerTree(nx.path_graph([" a", "b\nc", "d "]), [" a", "d "])
    tm.write(problem, tmp_path / "p.json")
    tm.write_tree(tm.solve(problem), tree := tmp_path / f"t{suffix}")
    assert cli("evaluate", tmp_path / "p.json", tree)[0] == 0
