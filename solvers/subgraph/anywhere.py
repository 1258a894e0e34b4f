"""Undirected subgraphs with positive edges that may lie anywhere.

Any number of subgraphs are allowed, and each pays the best weight so far as a penalty. That needs
no choice of a root. If one is worth its penalty, the penalty rises; if none is, the best so far is
optimal.
Only if every subgraph weighs less than nothing does this prove too little.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from treemip.models.core.disjoint_sets import DisjointSets
from treemip.models.core.errors import Stopped
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.models.steiner.connected_subgraph import MaxWeightConnectedSubgraph
from treemip.models.steiner.edge_weights import gains_between, heaviest_on, without_gains
from treemip.models.steiner.variant import Variant
from treemip.solvers.core.hub import HubSolver
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.root_penalty import less_penalty
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.prizes.route import solve_variant
from treemip.solvers.steiner.calls import bound_of


def solve_anywhere(problem: MaxWeightConnectedSubgraph, run: Run, solve: HubSolver) -> Outcome:
    """Its values are losses, as a variant's are: how far a weight is below all positive ones."""
    everything = problem.from_variant_value(0)
    best: Incumbent[Tree] = Incumbent(lambda subgraph: everything - problem.check(subgraph), run)
    best.offer(Tree([], int(problem.weight_values.argmax())))
    best.offer(run.warm_start)
    variant = replace(problem.signed_variant(), starts=_starts(problem))
    bound: Cost = 0
    with suppress(Stopped):
        while not best.meets(bound) and not run.expired():
            penalty = max(everything - best.value, 0)
            forests, behind = without_gains(variant, penalty)
            part_of = partial(_best_part, problem, forests, behind=behind)
            watched = best.relaxed(run).reporting(less_penalty(penalty, best), part_of)
            outcome = solve_variant(forests, watched, solve)
            bound = max(bound, bound_of(forests, outcome) - penalty)
            run.report(bound=min(bound, best.value))
            if not best.offer(outcome.solution and part_of(outcome.solution)):
                break
    return best.outcome(bound)


def _starts(problem: MaxWeightConnectedSubgraph) -> IntArray:
    """A subgraph with nothing positive is no better than a lone node."""
    network = problem.network
    return np.union1d(network.tails[network.costs > 0], np.flatnonzero(problem.weight_values > 0))


def _best_part(
    problem: MaxWeightConnectedSubgraph, forests: Variant, forest: Tree, behind: IntArray
) -> Tree | None:
    """Trees that a positive edge joins count as one."""
    network, nodes = problem.network, forest.nodes(forests.network)
    nodes = nodes[nodes < network.node_count]
    if not len(nodes):
        return None
    edges = np.union1d(np.setdiff1d(behind[forest.edges], [-1]), gains_between(network, nodes))
    parts = DisjointSets(network.node_count)
    for u, v in zip(network.tails[edges].tolist(), network.heads[edges].tolist(), strict=True):
        parts.merge(u, v)
    part = np.array([parts.find(node) for node in range(network.node_count)])
    weights = np.bincount(
        part[np.append(nodes, network.tails[edges])],
        np.append(problem.weight_values[nodes], network.costs[edges]),
    )
    heaviest = part[nodes[weights[part[nodes]].argmax()]]
    return heaviest_on(network, nodes[part[nodes] == heaviest])
