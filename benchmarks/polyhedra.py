"""How long exact questions about polyhedra take, as the graph grows."""

import time

import networkx as nx

import treemip as tm


def complete(nodes, terminals):
    return tm.SteinerTree(nx.complete_graph(nodes), range(terminals), weight=None)


def facets(problem, *formulation):
    return f"{len(tm.polytope(problem, *formulation).facets())} facets"


def ratio(problem, formulation):
    return tm.worst_gap(problem, formulation).ratio


def dominates(problem, first, second):
    return tm.dominates(first, second, problem).status


WHEEL, GOEMANS = tm.gap_instance("odd-wheel"), tm.gap_instance("goemans")
QUESTIONS = {
    "The spanning trees of K5": (facets, complete(5, 5)),
    "The spanning trees of K6": (facets, complete(6, 6)),
    "The projection of C, on the wheel with 3 spokes": (facets, WHEEL, "C"),
    "The worst gap of C, on the wheel with 3 spokes": (ratio, WHEEL, "C"),
    "The same with 5 spokes": (ratio, tm.gap_instance("odd-wheel", 5), "C"),
    "C dominates `cut-balance`, on Goemans's graph": (dominates, GOEMANS, "C", "cut-balance"),
    "C dominates `goemans-myung`, on K6": (dominates, complete(6, 4), "C", "goemans-myung"),
    "A dominates A', on K8": (dominates, complete(8, 4), "A", "A'"),
}

if __name__ == "__main__":
    ratio(WHEEL, "C")  # loads the libraries
    print("| Question | Edges | Answer | Seconds |\n|---|--:|---|--:|")
    for title, (ask, problem, *formulations) in QUESTIONS.items():
        started = time.perf_counter()
        answer = ask(problem, *formulations)
        seconds = time.perf_counter() - started
        print(f"| {title} | {problem.graph.size()} | {answer} | {seconds:.1f} |", flush=True)
