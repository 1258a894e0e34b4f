"""Undirected problems with prizes: reduce them natively, and hand on what is left."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from treemip.models.core.costs import EXACT_IN_FLOATS, RELATIVE_TOLERANCE, same_cost
from treemip.models.core.errors import Infeasible, Stopped
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, CostArray
from treemip.models.steiner.conditions import Conditions
from treemip.models.steiner.steiner_tree import restate
from treemip.models.steiner.variant import Variant
from treemip.solvers.core.hub import HubSolver, SteinerAlgorithm
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.method import Promise
from treemip.solvers.core.run import Outcome, Run, usable_cores
from treemip.solvers.core.screening import require_reachable
from treemip.solvers.native._steiner import INFINITY, PrizeInstance, make_prize_instance
from treemip.solvers.prizes.presolve import presolve
from treemip.solvers.steiner.calls import bound_of
from treemip.solvers.steiner.engine.node_search import NodeTurns, suits_prizes
from treemip.solvers.steiner.engine.reductions import finished, ignore
from treemip.solvers.steiner.engine.scaling import scale_costs

VariantSolver = Callable[[Variant, Run, HubSolver], Outcome]

_MAX_SPLITS = 12  # each keeps a copy of the graph; past this, the rest is solved at once


def suits(variant: Variant) -> bool:
    """Whether the native code takes the problem."""
    if not variant.is_reducible or variant.conditions.groups or variant.starts is not None:
        return False
    values = _values(variant)
    return values.dtype.kind == "f" or values.sum(dtype=np.float64) <= EXACT_IN_FLOATS


def solve_natively(variant: Variant, run: Run, solve: HubSolver, then: VariantSolver) -> Outcome:
    """`then` applies `solve` to what is left. Only the engine's own methods get bounds as well."""
    search = _Search(variant, run)
    outcome = search.outcome(solve, then)
    if outcome.solution is None or not search.has_lost_digits(outcome.solution) or run.expired():
        return outcome
    best = Incumbent(variant.value, run)
    best.offer(outcome.solution)
    with suppress(Stopped):
        again = then(variant, run, solve)
        best.offer(again.solution)
        outcome = replace(outcome, bound=max(outcome.bound or 0, bound_of(variant, again)))
    return best.outcome(outcome.bound)


def _values(variant: Variant) -> CostArray:
    costs = variant.network.costs[variant.edges()]
    return np.concatenate([variant.prize_values, variant.node_costs, costs])


class _Search:
    """It counts in the scaled profits of the native code."""

    def __init__(self, variant: Variant, run: Run) -> None:
        self._variant, self._run, self._edges = variant, run, variant.edges()
        network, count = variant.network, variant.network.node_count
        self._scaling = scale_costs(_values(variant), 3 * count)
        prizes, node_costs, costs = np.split(self._scaling.costs, [count, 2 * count])
        self._all_prizes = int(prizes.sum())
        ends = network.tails[self._edges], network.heads[self._edges]
        self._whole = make_prize_instance(
            prizes - node_costs, *ends, costs, variant.terminals,
            self._scaling.grain, run.seed % 2**64, run.expired,
        )  # fmt: skip
        if (start := run.warm_start) is not None and np.isin(start.edges, self._edges).all():
            node = start.nodes(network)[0] if variant.root is None else variant.root
            self._whole.start_from(int(node), self._edges.searchsorted(start.edges))
        self._parts: list[PrizeInstance] = []  # each holds some of the trees, and `_whole` the rest

    def outcome(self, solve: HubSolver, then: VariantSolver) -> Outcome:
        whole = self._whole
        if isinstance(solve, SteinerAlgorithm) and solve.method.is_engine:
            self._split()
            if solve.method.promise is Promise.EXACT:
                self._branch()
        else:
            whole.reduce_by_degree()
        waiting = [part for part in (*self._parts, whole) if self._is_open(part)]
        cut_short = []  # they get the time that the others leave
        for part in waiting:
            share = self._run if part is waiting[-1] else self._run.share(0.5)
            self._hand_on(part, share, solve, then)
            if share.expired():
                cut_short.append(part)
        for part in cut_short:
            self._hand_on(part, self._run, solve, then)
        if not whole.has_tree:
            require_reachable(restate(self._variant))
            return Outcome(bound=self._bound())
        return Outcome(self._tree(), self._bound())

    def has_lost_digits(self, tree: Tree) -> bool:
        """Whether some numbers dwarf the others, so that the scaled value is not the tree's."""
        if not self._scaling.tolerance:
            return False
        scaled, value = self._value(self._whole.best_profit), self._variant.value(tree)
        return value > scaled and not same_cost(scaled, value, RELATIVE_TOLERANCE / 2)

    def _split(self) -> None:
        """Try the likeliest nodes as roots, until the trees without them are ruled out."""
        whole = self._whole
        presolve(whole, self._report)
        while not finished(whole) and not whole.terminal_count and len(self._parts) < _MAX_SPLITS:
            self._parts.append(part := whole.split_off_heaviest())
            presolve(part, self._report)
            presolve(whole, self._report)

    def _branch(self) -> None:
        """Search the parts that this suits, always the one with the highest ceiling."""
        whole, run, searches = self._whole, self._run, {}
        for part in (*self._parts, whole):
            part.accept(whole)
            if not finished(part) and suits_prizes(part):
                # The step shrinks as the trees improve.
                searches[part] = NodeTurns(part, ignore, self._step() // 2)
        if searches and run.threads:
            whole.use_threads(min(run.threads, usable_cores()))
        while searches and not run.expired():
            part = max(searches, key=lambda part: part.ceiling)
            part.accept(whole)
            if searches[part].advance(part.work + 1):
                del searches[part]
            whole.accept(part)
            self._report()

    def _step(self) -> int:
        """The least gain that is sought."""
        value = self._all_prizes - self._whole.best_profit
        return max(self._scaling.grain, int(self._scaling.tolerance * value))

    def _is_open(self, part: PrizeInstance) -> bool:
        return part.ceiling >= self._whole.best_profit + self._step()

    def _hand_on(
        self, part: PrizeInstance, run: Run, solve: HubSolver, then: VariantSolver
    ) -> None:
        part.accept(self._whole)
        weights, tails, heads, costs, required = part.remainder()
        if not self._is_open(part) or run.expired():
            return
        grain, exact = self._scaling.grain, not self._scaling.tolerance

        def counted(values: CostArray) -> CostArray:
            return values // grain if exact else values.astype(np.float64)

        network = Network.from_arrays(tails, heads, counted(costs), node_count=len(weights))
        prizes, node_costs = counted(weights.clip(min=0)), counted((-weights).clip(min=0))
        rest = Variant(network, required, None, Conditions(node_costs), prizes)
        most_profit = int(weights.clip(min=0).sum())

        def listen(_: Cost | None, bound: Cost | None) -> None:
            if bound is not None:
                part.lower_ceiling(max(most_profit - int(bound) * grain, -INFINITY))
            self._run.report(None, self._bound())

        def take(tree: Tree) -> None:
            part.adopt(tree.edges.tolist(), 0)
            self._whole.accept(part)
            self._report()

        if exact and len(required) and part.has_tree and isinstance(solve, SteinerAlgorithm):
            solve = replace(solve, cutoff=(most_profit - part.best_profit) // grain)
        try:
            watched = replace(run.relaxed(take), listener=run.listener and listen)
            outcome = then(rest, watched, solve)
        except Infeasible:
            part.lower_ceiling(-INFINITY)
            return
        except Stopped:
            return
        if outcome.solution is not None:
            take(outcome.solution)
        listen(None, bound_of(rest, outcome))

    def _value(self, profit: int) -> Cost:
        return self._scaling.original(max(self._all_prizes - profit, 0))

    def _tree(self) -> Tree:
        whole, root = self._whole, self._variant.root
        return Tree(self._edges[whole.best_edges()], whole.best_node if root is None else root)

    def _bound(self) -> Cost:
        profit = max(self._whole.best_profit, *(p.ceiling for p in (self._whole, *self._parts)))
        return self._scaling.bound(max(self._all_prizes - profit, 0))

    def _report(self) -> None:
        if self._parts:
            self._whole.accept(self._parts[-1])
        if self._run.listener and self._whole.has_tree:
            tree = self._tree()
            self._run.report(self._variant.value(tree), self._bound(), lambda: tree)
