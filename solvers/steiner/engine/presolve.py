"""Reductions, heuristics and dual ascents, taking turns until they gain little."""

from collections.abc import Iterator
from functools import partial
from itertools import count, islice

from treemip.solvers.native._steiner import Dual, Instance
from treemip.solvers.steiner.engine.primal import NOISE, PASSES, recombine, search_within
from treemip.solvers.steiner.engine.reductions import (
    Report,
    ascend_somewhere,
    best_ascent,
    finished,
    reduce_graph,
)
from treemip.solvers.steiner.engine.subsets import try_subsets
from treemip.solvers.steiner.engine.threads import is_worth_threads, side_by_side

EXTENSION_DEPTH = 2
_ROUND_WORK = 6000  # per edge: about what the extended tests take
_FEW_TERMINALS = 32
_MANY_EDGES = 80_000
_OPENING_WORK = 200  # per edge, for an ascent before the reductions that would make it quick
_NARROW = 10  # a gap of more terminals' shares of the tree rules out no edge
_STALLED = 0.8  # the share of the edges that a round leaves


def open_up(instance: Instance, least_gain: float = 0.03, early_bound: bool = True) -> None:
    """The first reductions and the first tree."""
    instance.reduce_by_degree()
    # With few terminals a bound removes more edges than the distance tests do, and sooner.
    # On a large graph those tests take long, and the time may be up before they end.
    if not instance.solved and instance.terminal_count <= _FEW_TERMINALS:
        instance.construct(0, 1)
        if not finished(instance):
            instance.reduce_by_dual(ascend_somewhere(instance))
    elif not instance.solved and early_bound and instance.edge_count > _MANY_EDGES:
        instance.construct(0, 0)
        dual = instance.ascend(-1, work=_OPENING_WORK * instance.edge_count)
        if (instance.upper - instance.lower) * instance.terminal_count < _NARROW * instance.upper:
            instance.reduce_by_dual(dual)
    reduce_graph(instance, least_gain)
    if not instance.solved and not (instance.stopped and instance.has_tree):
        instance.construct(0, PASSES)


def seek_tree(instance: Instance, turn: int) -> Dual | None:
    """One dual ascent, and a tree."""
    if finished(instance):
        return None
    dual = ascend_somewhere(instance, guided=turn % 2 == 1)
    if turn % 2 == 0:
        search_within(instance, dual.tight_edges())
    elif not finished(instance):
        instance.construct(NOISE, PASSES)
    if turn % 4 == 3:
        recombine(instance, 4)
    return None if finished(instance) else dual


def bound_round(instance: Instance, turn: int, depth: int = 0) -> None:
    """The same, and the reductions that the two allow."""
    _seek_and_remove(instance, turn, depth)
    if not finished(instance):
        instance.reduce_by_degree()


def _seek_and_remove(instance: Instance, turn: int, depth: int = 0) -> None:
    if (dual := seek_tree(instance, turn)) and depth:
        instance.reduce_by_extension(dual, depth)
    elif dual:
        instance.reduce_by_dual(dual)


def _cheap_rounds(instance: Instance, turns: Iterator[int], report: Report) -> None:
    if not is_worth_threads(instance):
        for turn in islice(turns, 2):
            report()
            bound_round(instance, turn)
        return
    report()
    chosen = islice(turns, instance.thread_count)
    side_by_side(instance, [partial(_seek_and_remove, turn=turn) for turn in chosen])
    instance.reduce_by_degree()


def presolve(instance: Instance, report: Report, before_lp: bool = False) -> None:
    """Cheap rounds, then rounds with extended tests, each while they remove enough edges.

    An LP is quicker than the extended tests are with so weak a bound, and they gain more after it.
    """
    open_up(instance)
    turns, depth = count(), 0
    while not finished(instance):
        before = instance.edge_count
        if depth:
            report()
            bound_round(instance, next(turns), depth)
        else:
            _cheap_rounds(instance, turns, report)
        if instance.edge_count < 0.9 * before:
            reduce_graph(instance)
        if instance.edge_count <= _STALLED * before or finished(instance):
            continue
        if depth or instance.directed or before_lp:
            return
        if instance.terminal_count <= 1.5 * _FEW_TERMINALS:
            try_subsets(instance, _ROUND_WORK * instance.edge_count, best_ascent(instance, 1))
        depth = EXTENSION_DEPTH
