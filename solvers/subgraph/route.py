"""Applying a Steiner algorithm to a connected subgraph whose edges have weights."""

from dataclasses import replace
from functools import partial

from treemip.models.core.tree import Tree
from treemip.models.steiner.connected_subgraph import MaxWeightConnectedSubgraph
from treemip.models.steiner.edge_weights import heaviest_on, with_gains, without_gains
from treemip.solvers.core.hub import HubSolver
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.prizes.route import in_own_terms, solve_variant
from treemip.solvers.subgraph.anywhere import solve_anywhere
from treemip.solvers.subgraph.reductions import reduced


def via_hub(problem: MaxWeightConnectedSubgraph, run: Run, solve: HubSolver) -> Outcome:
    if problem.network.directed:
        return _solve(problem, run, solve)
    smaller = reduced(problem, run.share(0.5))

    def undo(subgraph: Tree) -> Tree:
        nodes = smaller.nodes_behind(subgraph.nodes(smaller.problem.network))
        return heaviest_on(problem.network, nodes)

    outcome = _solve(smaller.problem, run.reporting(undo=undo), solve)
    return replace(outcome, solution=outcome.solution and undo(outcome.solution))


def _solve(problem: MaxWeightConnectedSubgraph, run: Run, solve: HubSolver) -> Outcome:
    network, run = problem.network, run.reporting(problem.from_variant_value)
    free = not (network.directed or len(problem.required_ids))
    if free and (network.costs > 0).any():
        found = solve_anywhere(problem, run, solve)
        if found.proven or run.expired() or problem.check(found.solution) >= 0:
            return in_own_terms(problem, found)
    plain, behind = without_gains(problem.signed_variant())
    undo = partial(with_gains, network, behind=behind)
    outcome = solve_variant(plain, run.reporting(undo=undo), solve)
    tree = outcome.solution and undo(outcome.solution)
    return in_own_terms(problem, replace(outcome, solution=tree))
