"""The order in which the engine tries its means. Work counters decide, never the clock."""

import math
from collections.abc import Callable

from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import (
    CutModel,
    Dual,
    FlowModel,
    Instance,
    Multipliers,
    Relaxation,
)
from treemip.solvers.steiner.engine.branch_and_cut import BranchAndCut
from treemip.solvers.steiner.engine.flows import FlowLp, plan_flows, root_work
from treemip.solvers.steiner.engine.node_search import NodeTurns, suits_node_search
from treemip.solvers.steiner.engine.presolve import EXTENSION_DEPTH, presolve
from treemip.solvers.steiner.engine.primal import improve_for, with_best_trees
from treemip.solvers.steiner.engine.reductions import (
    Report,
    best_ascent,
    finished,
    ignore,
    reduce_graph,
)
from treemip.solvers.steiner.engine.root_lp import RootLp
from treemip.solvers.steiner.engine.subsets import has_few_terminals, try_subsets
from treemip.solvers.steiner.engine.threads import Background
from treemip.solvers.steiner.engine.treewidth import (
    solve_within,
    suits_partitions,
    try_before_lp,
    try_partitions,
)
from treemip.solvers.steiner.engine.windows import Windows

_CUT_WORK = 30_000  # per edge: about what the cutting planes of the root take
_ASCENTS = 2  # of which the best starts the LP
# What the dynamic programmes may take, as multiples of the root's LP, or of the work so far.
_PARTITIONS_FIRST, _SUBSETS_FIRST, _SUBSETS_LATER = 4.0, 0.5, 2.0
_BRANCHING_SHARE = 0.8  # of the edges; with fewer undecided, it pays to reduce again first
_SHRUNK = 0.9  # of the edges; with fewer left, a flow LP that had stalled is worth another try
_LUCKY_SHARE, _IDLE_SHARE = 0.2, 0.04  # of the work, for heuristics that did or did not just gain
_TRIAL_SHARE = 0.06  # of the work so far, for a try that relies on the LP's bound to prune
_MANY_EDGES = 10_000  # with more, the tree is improved piece by piece


def solve_exactly(instance: Instance, run: Run, report: Report) -> None:
    presolve(instance, report, before_lp=True)
    _Search(instance, run, report).solve()


def solve_small_blocks(instance: Instance, run: Run) -> None:
    """Solve every block but the largest on its own, and contract it."""
    blocks = instance.blocks()  # farthest first, so that fixing one leaves the later ones intact
    if blocks:
        blocks.remove(max(blocks, key=lambda block: block.edge_count))
    for block in blocks:
        part = instance.block_part(block)
        presolve(part, ignore, before_lp=True)
        _Search(part, run, ignore).solve()
        if not part.solved:
            return
        if not part.has_tree:
            instance.raise_lower(instance.upper)
            return
        instance.fix_block(block, part)
    instance.reduce_by_degree()


class _Search:
    """Root LPs, with a restart whenever one has decided enough of the graph; then branching."""

    def __init__(self, instance: Instance, run: Run, report: Report) -> None:
        self._instance, self._run, self._report = instance, run, report
        self._windows, self._share = Windows(), _IDLE_SHARE
        self._background = Background(instance)
        self._previous: Relaxation | None = None
        self._root_work, self._most_flow_edges = 0, math.inf
        self._chains: Dual | None = None  # the best dual of this graph that has them

    def solve(self) -> None:
        try:
            while not self._over():
                solve_small_blocks(self._instance, self._run)
                if not self._over():
                    self._solve_until_restart()
        finally:
            self._background.wait(cancel=True)

    def _solve_until_restart(self) -> None:
        if (lp := self._first_lp()) is None:
            return
        self._take_turns(lp, lp.solve_root)
        if isinstance(lp, FlowLp) and self._is_stuck(lp) and (cuts := self._go_beyond_flows(lp)):
            lp = cuts  # which frees the flows
            self._take_turns(lp, lp.solve_root)
        if isinstance(lp, BranchAndCut) and self._is_stuck(lp):
            self._try_programmes(lp, root := lp.root_bound(), stalled=True)
            self._take_turns(lp, lp.branch, root)
        if not self._over():
            lp.model.conclude(EXTENSION_DEPTH)
            self._previous = lp.model
            reduce_graph(self._instance)

    def _first_lp(self) -> RootLp | None:
        """None if a dynamic programme was quicker than the LP would be."""
        instance, previous = self._instance, self._previous
        dual = previous.ascend_again() if previous else best_ascent(instance, _ASCENTS)
        cuts = previous if isinstance(previous, CutModel) else None
        self._previous = previous = None  # which frees the flows
        by_flows = not cuts and instance.edge_count <= self._most_flow_edges
        commodities = plan_flows(instance, dual) if by_flows else None
        work = root_work(instance, commodities) if commodities else _CUT_WORK * instance.edge_count
        self._root_work, self._chains = work, dual

        def try_programmes(instance: Instance) -> None:
            try_before_lp(instance, int(_PARTITIONS_FIRST * work), dual)
            try_subsets(instance, int(_SUBSETS_FIRST * work), dual)

        self._background.start(try_programmes)
        self._report()
        if self._over():
            return None
        if commodities:
            model = FlowModel(instance, dual, commodities)
            return FlowLp(instance, model, self._background, self._run, self._report)
        return BranchAndCut(instance, dual, cuts, self._run, self._report)

    def _go_beyond_flows(self, flows: FlowLp) -> BranchAndCut | None:
        """The cut models are a little stronger, and quicker at a node. None means a restart."""
        instance = self._instance
        self._try_programmes(flows, stalled=True)
        if not self._over() and suits_node_search(instance):
            nodes = NodeTurns(instance, self._report)
            while not nodes.advance(2 * instance.work):
                try_subsets(instance, instance.work, self._chains)
        if self._over() or not has_few_terminals(instance):
            # No programme needs this graph's dual, and reductions may strengthen the next LP.
            self._most_flow_edges = _SHRUNK * instance.edge_count
            return None
        return BranchAndCut(instance, flows.model.ascend_again(), None, self._run, self._report)

    def _take_turns(
        self, lp: RootLp, advance: Callable[[float], bool | None], root: Multipliers | None = None
    ) -> None:
        """Each time the work has doubled, the heuristics and the two programmes get a turn."""
        instance = self._instance
        while not self._over():
            done = advance(2 * instance.work + 2 * self._root_work)
            self._background.wait(cancel=self._over())
            if done or self._over():
                return
            before, work = instance.upper, int(self._share * instance.work)
            if instance.edge_count > _MANY_EDGES:
                self._windows.improve_for(instance, work, self._report)
            else:
                improve_for(instance, work, self._report)
            self._share = _LUCKY_SHARE if instance.upper < before else _IDLE_SHARE
            self._try_programmes(lp, root, stalled=root is not None)

    def _try_programmes(
        self, lp: RootLp, root: Multipliers | None = None, *, stalled: bool
    ) -> None:
        instance = self._instance
        if self._over() or not (suits_partitions(instance) or has_few_terminals(instance)):
            return
        bound = root or lp.root_bound()
        if suits_partitions(instance):
            solve_within(instance, with_best_trees(instance, lp.model.support()))
        trial = int(_TRIAL_SHARE * instance.work) if stalled else 0
        try_partitions(instance, 2 * instance.work, bound, trial)
        if isinstance(bound, Dual):
            self._chains = bound
        try_subsets(instance, int(_SUBSETS_LATER * instance.work), self._chains)

    def _is_stuck(self, lp: RootLp) -> bool:
        return not self._over() and lp.model.live_share() > _BRANCHING_SHARE

    def _over(self) -> bool:
        return finished(self._instance) or self._run.expired()
