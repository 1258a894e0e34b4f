"""Trees from LP points, for a solve that stalls or is stopped before the solver has one."""

from contextlib import suppress
from typing import Any

import numpy as np

from treemip.formulations.support.binding import tree_blocks
from treemip.formulations.support.formulation import Model
from treemip.models.arborescence.problem import SpanningArborescence
from treemip.models.core.costs import same_cost
from treemip.models.core.errors import VerificationError
from treemip.models.core.network import Network
from treemip.models.core.types import Cost
from treemip.solvers.arborescence.edmonds import edmonds
from treemip.solvers.core.incumbent import Incumbent
from treemip.solvers.core.root_penalty import penalised, prohibitive_penalty
from treemip.solvers.core.run import Run
from treemip.solvers.milp.separation import selection_values

_FIRST_STALL = 4  # LP rounds with one bound before a tree is tried; then twice as many
_MAX_ARCS = 200_000  # beyond, a try after the deadline would take over a second


class Rounding:
    """Keeps the `best` tree made from the points that the model's variables have held."""

    def __init__(self, model: Model, run: Run) -> None:
        self._model, self._binding = tree_blocks(model)[0]
        self._sign = sign = -1 if self._binding.graph.problem.maximize else 1
        self.best: Incumbent[Any] = Incumbent(
            lambda solution: sign * self._binding.graph.problem.check(solution),
            run.reporting(lambda value: sign * value),
        )
        self.best.offer(run.warm_start)
        self._bound: Cost | None = None
        self._stalled, self._rounds, self._is_eager = 0, 0, run.gap > 0

    def meets(self, bound: Cost) -> bool:
        """Told each LP round's bound, whether a tree meets it. Ties can keep an LP fractional."""
        self._stalled = self._stalled + 1 if bound == self._bound else 0
        self._bound = bound
        self._rounds += 1
        waited = self._rounds if self._is_eager else self._stalled  # a gap needs a tree
        if waited >= _FIRST_STALL and waited.bit_count() == 1:
            self.try_point()
        return same_cost(self.best.value, self._sign * bound)

    def try_point(self) -> None:
        """Span the graph with and without a discount on the point's arcs, and prune."""
        graph = self._binding.graph
        if len(graph) > _MAX_ARCS:
            return
        costs, tails = np.array(graph.cost, dtype=np.float64), np.array(graph.tail, dtype=np.int64)
        heads, nodes = np.array(graph.head, dtype=np.int64), range(graph.node_count)
        for prices in (costs * (1 - 0.99 * selection_values(self._model)), costs):
            network = Network(nodes, tails, heads, prices, graph.directed)
            if graph.one_root_arc:
                network = penalised(network, graph.root, prohibitive_penalty(network))
            spanning = SpanningArborescence(network, graph.root, reachable_only=True)
            with suppress(VerificationError):  # it may break a condition of the problem
                arcs = edmonds(spanning, Run()).solution.edges.tolist()
                self.best.offer(self._binding.solution(arcs, prune=True))
