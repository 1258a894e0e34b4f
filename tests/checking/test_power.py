"""The default instances expose bugs planted in exact algorithms. TREEMIP_SEEDS=N tries more."""

import math
import os
from functools import partial
from itertools import combinations, product

import networkx as nx
import pytest

import treemip as tm
from support.graphs import graph_of
from treemip.checking.report import Failure
from treemip.instances.listing import listing, source_code
from treemip.models.registry import fingerprint, problem_classes

QUICK = {"reference": "auto", "timeout": None, "shrink": False, "stop_at_first": True}
SEEDS = range(int(os.environ.get("TREEMIP_SEEDS", 1)))


def distances(graph, bug):
    distance = {u: {v: 0 if u == v else math.inf for v in graph} for u in graph}
    for u, v, cost in graph.edges(data="weight"):
        if cost or bug != "takes a zero for no edge":
            distance[u][v] = distance[v][u] = int(cost) if bug == "truncates costs" else cost
    for via, u, v in product(graph, repeat=3):
        if bug == "nests Floyd's loops wrongly":
            u, v, via = via, u, v
        distance[u][v] = min(distance[u][v], distance[u][via] + distance[via][v])
    return distance


def splits(group, bug):
    for size in range(1, len(group) // 2 + 1):
        if bug == f"never splits {size} and {len(group) - size}":
            continue
        for part in combinations(group, size):
            if bug != "splits only runs" or part in (group[:size], group[-size:]):
                yield part, tuple(t for t in group if t not in part)


def dreyfus_wagner(problem, bug=None, last_is_root=False):
    graph, terminals = problem.graph, problem.terminals[:: -1 if last_is_root else 1]
    root, *others = terminals[:7] if bug == "has seven bits for terminals" else terminals
    distance = distances(graph, bug)
    forks = [v for v in graph if bug != "never forks at a Steiner node" or v in terminals]
    cost = {(t,): distance[t] for t in others}
    if bug != "forgets a lone terminal":
        cost[()] = {root: 0}
    for size in range(2, len(others) + 1):
        for group in combinations(others, size):
            pairs = [(cost[a], cost[b]) for a, b in splits(group, bug)]
            fork = {u: min((a[u] + b[u] for a, b in pairs), default=math.inf) for u in forks}
            cost[group] = {v: min(distance[v][u] + fork[u] for u in forks) for v in graph}
    value = cost[tuple(others)][root]
    return min(value, 10**9) if bug == "has a finite infinity" else value


def enumeration(problem, bug=None):
    graph, best = problem.graph, math.inf
    optional = [v for v in graph if v not in problem.terminals]
    for size in range(3 if bug == "adds two nodes at most" else len(optional) + 1):
        for added in combinations(optional, size):
            part = graph.subgraph([*problem.terminals, *added])
            if nx.is_connected(part):
                best = min(best, nx.minimum_spanning_tree(part).size("weight"))
    return best


def long_edges(problem, bug=None):
    """Drops the edges that a detour over one node beats."""
    graph, beaten = problem.graph, []
    for u, v, cost in graph.edges(data="weight"):
        ways = [(graph[u][w]["weight"], graph[w][v]["weight"]) for w in graph[u] if w in graph[v]]
        length = max if bug == "takes any node for a terminal" else sum
        detour = min(map(length, ways), default=math.inf)
        if detour < cost or (detour == cost and bug == "drops tied edges at once"):
            beaten.append((u, v))
    graph.remove_edges_from(beaten)
    return tm.SteinerTree(graph, problem.terminals)


BUGS = {
    "never splits 3 and 3": dreyfus_wagner,
    "never splits 2 and 3": dreyfus_wagner,
    "never splits 2 and 2": partial(dreyfus_wagner, last_is_root=True),
    "splits only runs": dreyfus_wagner,
    "never forks at a Steiner node": dreyfus_wagner,
    "has seven bits for terminals": dreyfus_wagner,
    "forgets a lone terminal": dreyfus_wagner,
    "has a finite infinity": dreyfus_wagner,
    "takes a zero for no edge": dreyfus_wagner,
    "truncates costs": dreyfus_wagner,
    "nests Floyd's loops wrongly": dreyfus_wagner,
    "adds two nodes at most": enumeration,
    "takes any node for a terminal": long_edges,
    "drops tied edges at once": long_edges,
}


def checked(algorithm, bug, **settings):
    claim = "reduction" if algorithm is long_edges else "exact"
    return tm.crosscheck(partial(algorithm, bug=bug), tm.SteinerTree, claim, **QUICK, **settings)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_found(bug, seed):
    report = checked(BUGS[bug], bug, seed=seed)
    assert report.failures and report.replay(partial(BUGS[bug], bug=None)).ok


@pytest.mark.parametrize("algorithm", [dreyfus_wagner, enumeration, long_edges])
def test_without_its_bug_it_passes(algorithm):
    assert checked(algorithm, None, count=25).ok


@pytest.mark.parametrize("size", [5, 6, 10, (30, 30)])
def test_a_tree_can_be_planted_at_every_size(size):
    seen = []
    settings = QUICK | {"stop_at_first": False, "size": size}
    tm.crosscheck(lambda p: seen.append(p) or "junk", tm.SteinerTree, **settings)
    planted = [problem for problem in seen if problem.name.startswith("planted")]
    assert len(planted) == 80 and all(nx.is_connected(problem.graph) for problem in planted)


def test_a_reduction_may_fix_a_cost():
    path = tm.SteinerTree(graph_of("0-1:2 1-2:3"), [0, 2])
    rest = tm.SteinerTree(graph_of("1-2:3"), [1, 2])

    def messages(returned):
        report = tm.crosscheck(lambda problem: returned, path, "reduction", **QUICK)
        return [failure.message for failure in report.failures]

    assert messages((rest, 2)) == messages((2, rest)) == []
    assert messages(rest) == ["before it the optimum is 5, but after it the optimum is 3"]
    assert messages(None) == ["before it the optimum is 5, but after it there is no tree"]
    assert "not a problem" in messages(5)[0]
    with pytest.raises(tm.InputError, match="is a method"):
        tm.crosscheck("engine", path, "reduction")


def test_coverage_counts_what_was_checked():
    problems = [
        tm.SteinerTree(graph_of("0-1:1 0-2:1 0-3:0 1-2:5"), [1, 2, 3]),
        tm.SteinerTree(graph_of("0-1:1 1-2:2 0-2:4"), [0, 2]),
        tm.SteinerTree(graph_of("0-1:1 2-3:2"), [0, 2]),
    ]
    report = tm.crosscheck(dreyfus_wagner, problems, **QUICK)
    counts = {"sizes": {"3": 1, "4": 2}, "terminals": {"2": 2, "3": 1}, "forks": {"3": 1}}
    counts |= {"costs": [1, 5], "closest": 0.5}
    assert report.to_data()["coverage"] == dict(counts, ties=1, zeros=1, infeasible=1, trivial=1)
    assert "size 3 to 4, terminals 2 to 3" in str(report) and "degree 3 in 1" in str(report)


def rebuilt(code):
    exec(code, names := {"nx": nx, "tm": tm})
    return names["problem"]


def test_a_printed_counterexample_replays():
    def dislikes_floats(problem):
        return dreyfus_wagner(problem) + (not problem.integral)

    report = tm.crosscheck(dislikes_floats, tm.SteinerTree, **QUICK | {"shrink": True})
    printed = str(report).partition("to replay:\n")[2]
    code = "\n".join(line.strip() for line in printed.splitlines())
    assert tm.crosscheck(dislikes_floats, rebuilt(code), **QUICK).kind == "wrong cost"
    lone = nx.Graph([(0, 1, {"weight": 1.0})])
    lone.add_node(2)
    assert listing(tm.SteinerTree(lone, [0]))[:2] == ["edges 0-1:1.0", "lone nodes [2]"]
    assert source_code(tm.SteinerTree(nx.path_graph([Failure, "a"]), ["a"])) == []


@pytest.mark.parametrize(
    "problem_class", [c for c in problem_classes().values() if c.__module__.startswith("treemip.")]
)
def test_the_code_gives_back_every_sort_of_instance(problem_class):
    seen = []
    settings = QUICK | {"stop_at_first": False, "multigraph": True, "size": 5, "options": "all"}
    tm.crosscheck(lambda p: seen.append(p) or "junk", problem_class, count=30, **settings)
    for problem in seen:
        assert fingerprint(rebuilt("\n".join(source_code(problem)))) == fingerprint(problem)
