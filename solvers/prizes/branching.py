"""Branch, cut and price on the prizes themselves, by turns with simulated annealing."""

from collections.abc import Iterator
from itertools import count

from treemip.solvers.native._steiner import PrizeInstance, is_shallow, search_nodes
from treemip.solvers.steiner.engine.reductions import finished

_FEW_PRIZES = 12  # the engine's programme over their subsets is the quicker
_MOST_EDGES = 100_000  # each level of the search holds a copy
_FIRST_WORK = 1000  # per edge, in a turn
_GROWTH = 0.3  # of the work so far, in a turn
_LUCKY_SHARE, _IDLE_SHARE, _DECAY = 0.6, 0.1, 0.7  # of a turn's work, for annealing


def suits_branching(instance: PrizeInstance) -> bool:
    """Whether this search is likely to beat the engine, whose best reductions need long paths and
    no costs on nodes."""
    if finished(instance) or not (instance.terminal_count and instance.has_tree):
        return False
    if instance.edge_count > _MOST_EDGES:
        return False
    weights = instance.remainder()[0]
    many = max((weights > 0).sum(), instance.terminal_count) > _FEW_PRIZES
    return bool(many and (is_shallow(instance) or (weights < 0).any()))


def branching_turns(instance: PrizeInstance, step: int) -> Iterator[None]:
    """Each turn may lower the ceiling or find a tree. Gains of less than `step` are not sought."""
    search, start, share = search_nodes(instance, step), instance.work, _LUCKY_SHARE
    for turn in count():
        work = max(_GROWTH * (instance.work - start), _FIRST_WORK * instance.edge_count)
        if not search.advance(int(work)) or finished(instance):
            return
        yield
        before = instance.best_profit
        if turn % 2:
            _anneal_within(instance, search.support(), int(share * work))
        else:
            instance.anneal(int(share * work))
        share = _LUCKY_SHARE if instance.best_profit > before else max(_DECAY * share, _IDLE_SHARE)


def _anneal_within(instance: PrizeInstance, edges: list[int], work: int) -> None:
    if edges:
        part = instance.part(edges)
        part.reduce_by_degree()
        part.anneal(work)
        instance.adopt([edges[edge] for edge in part.best_edges()], 1)
