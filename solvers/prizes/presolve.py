"""Reductions, heuristics and dual ascents that know about prizes, taking turns."""

from itertools import count

import numpy as np

from treemip.solvers.native._steiner import PrizeDual, PrizeInstance
from treemip.solvers.steiner.engine.primal import NOISE, PASSES
from treemip.solvers.steiner.engine.reductions import Report, finished

_STALLED = 0.9  # the share of the edges that a round leaves
_PATIENCE = 3  # stalled rounds in a row, which differ in their roots and trees
_WORTH_POLISHING = 30  # edges for each of a tree's; with more, local search takes too long
_MANY_EDGES = 3000  # if a bound leaves more, a better tree is sought in their core
_CORE_SHARE, _SMALLEST_CORE = 1 / 32, 1000  # of those edges
_MOST_TIES = 4  # times the core's size, since it needs all the edges that add nothing
_CORE_WORK, _MOST_WORK = 30, 3000  # for annealing: per edge left, and per edge of the reduced core


def presolve(instance: PrizeInstance, report: Report) -> None:
    instance.reduce_by_degree()
    stalled = 0
    for turn in count():
        before = instance.edge_count
        if finished(instance) or stalled == _PATIENCE:
            break
        # The first bound often removes most edges, and sooner than the path tests.
        if turn == 1 or (turn and not stalled):
            reduce_graph(instance)
        _bound_round(instance, turn)
        report()
        stalled = stalled + 1 if instance.edge_count >= _STALLED * before else 0
    if not instance.has_tree:
        instance.construct(0, 0)
    report()


def reduce_graph(instance: PrizeInstance) -> None:
    for test in (instance.remove_detours, instance.require_profitable_nodes):
        if not finished(instance):
            test()
            instance.reduce_by_degree()


def _bound_round(instance: PrizeInstance, turn: int) -> None:
    dual = instance.ascend(guided=turn % 2 == 1)
    if turn % 2 == 0 and not finished(instance):
        _search_within(instance, dual.tight_edges())
    elif not finished(instance):
        instance.construct(NOISE, PASSES)
    _reduce_by_dual(instance, dual)
    instance.reduce_by_degree()


def _reduce_by_dual(instance: PrizeInstance, dual: PrizeDual) -> None:
    """The core is the edges that add the least to the bound."""
    ceilings = instance.reduce_by_dual(dual)
    if len(ceilings) > _MANY_EDGES and not finished(instance):
        size = max(int(_CORE_SHARE * len(ceilings)), _SMALLEST_CORE)
        least = np.partition(ceilings, -size)[-size]
        better, tied = np.flatnonzero(ceilings > least), np.flatnonzero(ceilings == least)
        core = np.concatenate([better, tied[: _MOST_TIES * size]])
        _search_within(instance, core.tolist(), _CORE_WORK * len(ceilings))
        instance.remove_edges(np.flatnonzero(ceilings < instance.goal))


def _search_within(instance: PrizeInstance, edges: list[int], annealing_work: int = 0) -> None:
    """Look for a good tree among some edges, where reductions often find the best outright."""
    if not edges:
        return
    part = instance.part(edges)
    part.reduce_by_degree()
    for turn in range(3):
        before = part.edge_count
        reduce_graph(part)
        part.construct(NOISE if turn else 0, PASSES)
        if finished(part):
            break
        part.reduce_by_dual(part.ascend())
        part.reduce_by_degree()
        if part.edge_count > _STALLED * before:
            break
    if annealing_work:
        part.anneal(min(annealing_work, _MOST_WORK * part.edge_count))
    found = [edges[edge] for edge in part.best_edges()]
    if instance.edge_count < _WORTH_POLISHING * len(found):
        instance.adopt(found, 1)
    else:
        instance.take(found)
