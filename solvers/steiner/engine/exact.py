"""The order in which the engine tries its means. Work counters decide, never the clock."""

from collections.abc import Callable

from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import CutModel, Dual, Instance, Multipliers, Relaxation
from treemip.solvers.steiner.engine.branch_and_cut import BranchAndCut
from treemip.solvers.steiner.engine.flows import FlowSearch, plan_flows, root_work
from treemip.solvers.steiner.engine.presolve import EXTENSION_DEPTH, presolve
from treemip.solvers.steiner.engine.primal import improve_for
from treemip.solvers.steiner.engine.reductions import (
    Report,
    best_ascent,
    finished,
    ignore,
    reduce_graph,
)
from treemip.solvers.steiner.engine.subsets import try_subsets
from treemip.solvers.steiner.engine.tree_search import TreeSearch
from treemip.solvers.steiner.engine.treewidth import search_support, try_before_lp, try_partitions
from treemip.solvers.steiner.engine.windows import Windows

_ROOT_WORK = 60_000  # per edge: about what the cutting planes of the root take
_ASCENTS = 2  # of which the best starts the LP
# What the dynamic programmes may take, as multiples of the root's LP, or of the work so far.
_PARTITIONS_FIRST, _SUBSETS_FIRST, _SUBSETS_LATER = 4.0, 1.0, 2.0
_BRANCHING_SHARE = 0.8  # of the edges; with fewer undecided, it pays to reduce again first
_LUCKY_SHARE, _IDLE_SHARE = 0.2, 0.04  # of the work, for heuristics that did or did not just gain
_TRIAL_SHARE = 0.06  # of the work so far, for a try that relies on the LP's bound to prune
_MANY_EDGES = 10_000  # with more, the tree is improved piece by piece


def solve_exactly(instance: Instance, run: Run, report: Report) -> None:
    presolve(instance, report)
    _Search(instance, run, report).solve()


def solve_small_blocks(instance: Instance, run: Run) -> None:
    """Solve every block but the largest on its own, and contract it."""
    blocks = instance.blocks()  # farthest first, so that fixing one leaves the later ones intact
    if blocks:
        blocks.remove(max(blocks, key=lambda block: block.edge_count))
    for block in blocks:
        part = instance.block_part(block)
        presolve(part, ignore)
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
        self._previous: Relaxation | None = None
        self._root_work = 0

    def solve(self) -> None:
        instance = self._instance
        while not self._over():
            solve_small_blocks(instance, self._run)
            if self._over() or (search := self._start()) is None:
                return
            self._take_turns(search, search.solve_root)
            if not self._over() and search.model.live_share() > _BRANCHING_SHARE:
                root = search.root_bound()
                self._try_programmes(search, root, stalled=True)
                self._take_turns(search, search.branch, root)
            if self._over():
                return
            search.model.conclude(EXTENSION_DEPTH)
            self._previous = search.model
            reduce_graph(instance)

    def _start(self) -> TreeSearch | None:
        """The search, unless a dynamic programme is quicker than its first LP would be."""
        instance, previous = self._instance, self._previous
        dual = previous.ascend_again() if previous else best_ascent(instance, _ASCENTS)
        commodities = plan_flows(instance, dual)
        work = root_work(instance, commodities) if commodities else _ROOT_WORK * instance.edge_count
        self._root_work = work
        try_before_lp(instance, int(_PARTITIONS_FIRST * work), dual)
        try_subsets(instance, int(_SUBSETS_FIRST * work), dual)
        self._report()
        if self._over():
            return None
        if commodities:
            return FlowSearch(instance, dual, commodities, self._run, self._report)
        cuts = previous if isinstance(previous, CutModel) else None
        return BranchAndCut(instance, dual, cuts, self._run, self._report)

    def _take_turns(
        self,
        search: TreeSearch,
        advance: Callable[[float], bool | None],
        root: Dual | Multipliers | None = None,
    ) -> None:
        """Each time the work has doubled, the heuristics and the two programmes get a turn."""
        instance = self._instance
        while not self._over():
            if advance(2 * instance.work + 2 * self._root_work) or self._over():
                return
            before, work = instance.upper, int(self._share * instance.work)
            if instance.edge_count > _MANY_EDGES:
                self._windows.improve_for(instance, work, self._report)
            else:
                improve_for(instance, work, self._report)
            self._share = _LUCKY_SHARE if instance.upper < before else _IDLE_SHARE
            if not self._over():
                self._try_programmes(search, root or search.root_bound(), stalled=root is not None)

    def _try_programmes(self, search: TreeSearch, bound: Dual | Multipliers, stalled: bool) -> None:
        instance = self._instance
        search_support(instance, search.model)
        trial = int(_TRIAL_SHARE * instance.work) if stalled else 0
        try_partitions(instance, 2 * instance.work, bound, trial)
        try_subsets(
            instance,
            int(_SUBSETS_LATER * instance.work),
            bound if isinstance(bound, Dual) else None,
        )

    def _over(self) -> bool:
        return finished(self._instance) or self._run.expired()
