"""Several roots, against exhaustive search over forests."""

from itertools import combinations
from random import Random

import networkx as nx
import pyomo.environ as pyo
import pytest

import treemip as tm
from support.exhaustive import Candidate
from support.graphs import graph_of
from support.variants import OPTIONS, ROUNDS, Case, assert_solved, random_case

KINDS = ["steiner", "prizes"]


class Forests(Case):
    """A forest is valid if a new node before all roots makes it a tree."""

    def solutions(self):
        given, edges = dict(self.keywords), list(self.graph.edges(keys=True))
        roots, deepest = given["roots"], given.pop("max_depth", len(self.graph))
        if given.get("leaf_terminals") is True:
            given["leaf_terminals"] = set(given["terminals"]) - set(roots)
        is_tree = nx.is_arborescence if self.graph.is_directed() else nx.is_tree
        others = Case(self.kind, self.graph, given | {"root": roots[0]})
        for size in range(len(self.graph) - len(roots) + 1):
            for chosen in combinations(edges, size):
                joined = type(self.graph)([*chosen, *(("all", root, 0) for root in roots)])
                forest = Candidate(chosen, set(joined) - {"all"}, roots[0])
                depths = nx.single_source_shortest_path_length(joined, "all")
                if len(depths) < len(joined) or max(depths.values()) > deepest + 1:
                    continue
                if is_tree(joined) and others._allows(forest):
                    yield self._value(forest), forest.nodes, list(chosen)


def forests(kind, salt, options=None, count=ROUNDS):
    for seed in range(count):
        rng = Random(f"{kind} {salt} {seed}")
        case = random_case(rng, kind, options, nodes=6, edges=8)
        roots = rng.sample(list(case.graph), min(len(case.graph), rng.choice([1, 2, 2, 3])))
        given = case.keywords | {"root": None, "roots": roots}
        if isinstance(given.get("leaf_terminals"), list):
            given["leaf_terminals"] = [v for v in given["leaf_terminals"] if v not in roots]
        yield Forests(kind, case.graph, given)


@pytest.mark.parametrize("kind", KINDS)
def test_each_option_combines_with_roots(kind):
    for options in [None, [], ["max_degree"], *([option] for option in OPTIONS[kind])]:
        for case in forests(kind, options, options, ROUNDS // 4):
            assert_solved(case, result := tm.solve(case.problem()))
            if result.tree is not None:
                parts = nx.connected_components(result.tree.to_undirected())
                assert sorted(map(sorted, parts)) == sorted(map(sorted, result.components)), case
                assert [part[0] for part in result.components] == case.keywords["roots"]
                assert tm.verify(case.problem(), result.tree) == result.cost


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["A", "B", "cut-balance"])
def test_formulations(kind, method):
    for case in forests(kind, method, count=ROUNDS // 3):
        assert_solved(case, tm.solve(case.problem(), method))


@pytest.mark.parametrize("kind", KINDS)
def test_the_best_forests_in_order(kind):
    for case in forests(kind, "ranking", count=ROUNDS // 3):
        marked, values = case.marked() | set(case.keywords["roots"]), []
        for value, _, edges in case.solutions():
            degrees = nx.MultiGraph(edge[:2] for edge in edges).degree
            values += [value] * all(node in marked for node, degree in degrees if degree == 1)
        found = [result.cost for result in tm.k_best(case.problem(), 4)]
        assert found == pytest.approx(sorted(values)[:4]), case


@pytest.mark.parametrize("kind", KINDS)
def test_a_forced_edge_keeps_the_roots_apart(kind):
    for case in forests(kind, "forced", count=ROUNDS // 2):
        for edge in list(case.graph.edges(keys=True))[:1]:
            model = tm.formulate(case.problem(), "C")
            model.row = pyo.Constraint(expr=tm.edge_used(model, *edge) == 1)
            best = min((v for v, _, edges in case.solutions() if edge in edges), default=None)
            assert tm.solve(model).cost == (best and pytest.approx(best)), case


GRID = graph_of("p-a:1 a-b:1 b-c:5 c-q:1 p-q:0 q-d:9 x-y:1")
PLANTS = tm.SteinerTree(GRID, ["b", "c"], roots=["p", "q", "x"])


def test_the_words_name_each_root():
    model = tm.formulate(PLANTS, demands={"b": 2, "c": 3, "q": 7})
    assert tm.solve(model).components == [["p", "a", "b"], ["q", "c"], ["x"]]
    assert [pyo.value(tm.flow_on(model, *arc)) for arc in ("pa", "qc", "cq", "pq")] == [2, 3, 0, 0]
    assert [pyo.value(tm.node_used(model, node)) for node in "pqxy"] == [1, 1, 1, 0]
    assert ("q", "c") in [ends for a, ends in tm.arc_labels(model).items() if model.selected[a]()]
    model.outage = pyo.Constraint(expr=tm.flow_on(model, "q", "c") <= 2)
    assert tm.solve(model).cost == 7


WRONG = {
    "joins the roots 'p' and 'q'": ["pa", "ab", "bc", "cq"],
    "joins node 'b' to no root": ["bc"],
    "misses the terminal 'b'": ["cq"],
}


@pytest.mark.parametrize("message", WRONG)
def test_the_verifier_names_the_fault(message):
    with pytest.raises(tm.VerificationError, match=message):
        tm.verify(PLANTS, [tuple(edge) for edge in WRONG[message]])


def test_no_arc_may_enter_a_root():
    problem = tm.SteinerTree(graph_of("a>p:1 q>b:1"), ["a"], roots=["p", "q"])
    with pytest.raises(tm.VerificationError, match="an arc enters the root 'p'"):
        tm.verify(problem, [("a", "p")])
    assert tm.solve(problem).message.startswith("the terminal 'a' cannot be reached from any root;")


def test_a_limit_on_a_root_is_named_as_it_was_given():
    problem = tm.SteinerTree(GRID, ["b"], roots=["p", "q"], max_degree={"p": 0, "q": 0})
    assert tm.solve(problem).message.endswith("within max_degree")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"roots": ["p"], "root": "q"}, "either root or roots"),
        ({"roots": []}, "roots is empty"),
        ({"roots": "pq"}, "list of nodes"),
        ({"roots": ["p", "z"]}, "root 'z' is not a node"),
        ({"roots": ["p", "b"], "leaf_terminals": ["b"]}, "cannot hold the root"),
    ],
)
def test_bad_roots_are_refused(given, message):
    with pytest.raises(tm.InputError, match=message):
        tm.SteinerTree(GRID, ["b"], **given)


def test_a_cross_check_draws_roots_and_shrinks_them():
    def first_root_only(problem):
        return tm.solve(tm.SteinerTree(problem.graph, problem.terminals, problem.roots[0])).cost

    assert tm.crosscheck("auto", tm.SteinerTree, count=10, options=["roots"], timeout=None).ok
    report = tm.crosscheck(
        first_root_only, tm.SteinerTree, count=10, options=["roots"], timeout=None
    )
    assert len(report.counterexample.graph) == len(report.counterexample.roots) == 2
