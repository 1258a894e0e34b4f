"""The order in which the engine tries its means. Work counters decide, never the clock."""

from collections.abc import Callable

from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import Instance, Multipliers
from treemip.solvers.steiner.engine.branch_and_cut import BranchAndCut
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
from treemip.solvers.steiner.engine.treewidth import try_before_lp, try_beside_lp
from treemip.solvers.steiner.engine.windows import Windows

_ROOT_WORK = 60_000  # per edge: about what the cutting planes of the root take
_BRANCHING_SHARE = 0.8  # of the edges; with fewer undecided, it pays to reduce again first
_LUCKY_SHARE, _IDLE_SHARE = 0.2, 0.04  # of the work, for heuristics that did or did not just gain
_MANY_EDGES = 10_000  # with more, the tree is improved piece by piece


def solve_exactly(instance: Instance, run: Run, report: Report) -> None:
    presolve(instance, report)
    _search(instance, run, report)


def solve_small_blocks(instance: Instance, run: Run) -> None:
    """Solve every block but the largest on its own, and contract it."""
    blocks = instance.blocks()  # farthest first, so that fixing one leaves the later ones intact
    if blocks:
        blocks.remove(max(blocks, key=lambda block: block.edge_count))
    for block in blocks:
        part = instance.block_part(block)
        presolve(part, ignore)
        _search(part, run, ignore)
        if not part.solved:
            return
        if not part.has_tree:
            instance.raise_lower(instance.upper)
            return
        instance.fix_block(block, part)
    instance.reduce_by_degree()


def _search(instance: Instance, run: Run, report: Report) -> None:
    windows, share = Windows(), _IDLE_SHARE

    def over() -> bool:
        return finished(instance) or run.expired()

    def take_turns(
        advance: Callable[[float], bool | None], root: Multipliers | None = None
    ) -> None:
        """Each time the work has doubled, the heuristics and the two DPs get a turn."""
        nonlocal share
        while not over():
            if advance(2 * instance.work + _ROOT_WORK // 3 * instance.edge_count):
                return
            try_beside_lp(instance, search.model, root)
            before, work = instance.upper, int(share * instance.work)
            if instance.edge_count > _MANY_EDGES:
                windows.improve_for(instance, work, report)
            else:
                improve_for(instance, work, report)
            share = _LUCKY_SHARE if instance.upper < before else _IDLE_SHARE
            try_subsets(instance, 2 * instance.work)

    previous = None
    while not over():
        solve_small_blocks(instance, run)
        if over():
            return
        dual = previous.ascend_again() if previous else best_ascent(instance, 4)
        try_before_lp(instance, _ROOT_WORK * instance.edge_count, dual)
        try_subsets(instance, _ROOT_WORK // (10 if previous else 1) * instance.edge_count, dual)
        report()
        if over():
            return
        search = BranchAndCut(instance, dual, previous, run, report)
        take_turns(search.cut_root)
        if not over() and search.model.live_share() > _BRANCHING_SHARE:
            root = Multipliers(search.model)
            try_beside_lp(instance, search.model, root)
            take_turns(search.branch, root)
        if over():
            return
        search.model.conclude(EXTENSION_DEPTH)
        previous = search.model
        reduce_graph(instance)
