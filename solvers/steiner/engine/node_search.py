"""Branch, cut and price, by turns with simulated annealing. It suits shallow graphs."""

from treemip.solvers.native._steiner import Instance, PrizeInstance, is_shallow, search_nodes
from treemip.solvers.steiner.engine.reductions import Report, best_ascent, finished

_MOST_EDGES = 100_000  # each level of the search holds a copy
_MOST_DEEP_EDGES = 20_000  # on a larger graph that is not shallow, the flow LP bounds sooner
_FEW_PRIZES = 12  # the programme over their subsets is the quicker
_FIRST_WORK = 1000  # per edge, in a turn
_GROWTH = 0.3  # of the work so far, in a turn
_LUCKY_SHARE, _IDLE_SHARE, _DECAY = 0.6, 0.1, 0.7  # of a turn's work, for annealing


def suits_node_search(instance: Instance) -> bool:
    fits = not instance.directed and instance.edge_count <= _MOST_EDGES
    return fits and instance.has_tree and is_shallow(instance)


def suits_prizes(instance: PrizeInstance) -> bool:
    """Whether it is likely to beat the rest of the engine, whose best reductions need long paths
    and no costs on nodes."""
    if not (instance.terminal_count and instance.has_tree and instance.edge_count <= _MOST_EDGES):
        return False
    weights = instance.remainder()[0]
    many = max((weights > 0).sum(), instance.terminal_count) > _FEW_PRIZES
    has_node_costs = (weights < 0).any() and instance.edge_count <= _MOST_DEEP_EDGES
    return bool(many and (has_node_costs or is_shallow(instance)))


def _best(instance: Instance | PrizeInstance) -> int:
    return instance.upper if isinstance(instance, Instance) else instance.best_profit


class NodeTurns:
    """The instance's graph must not change while this is in use."""

    def __init__(self, instance: Instance | PrizeInstance, report: Report, step: int = 0) -> None:
        """With prizes, gains of less than `step` are not sought."""
        self._instance, self._report = instance, report
        if isinstance(instance, Instance):
            self._search = search_nodes(instance, best_ascent(instance, 2))
        else:
            self._search = search_nodes(instance, step)
        self._start, self._share = instance.work, _LUCKY_SHARE

    def advance(self, until: float) -> bool:
        """Search until the work done reaches `until`. Return whether the search has ended."""
        instance = self._instance
        while instance.work < until:
            work = max(_GROWTH * (instance.work - self._start), _FIRST_WORK * instance.edge_count)
            if not self._search.advance(int(work)) or finished(instance):
                return True
            before = _best(instance)
            instance.anneal(int(self._share * work))
            gained = _best(instance) != before
            self._share = _LUCKY_SHARE if gained else max(_DECAY * self._share, _IDLE_SHARE)
            self._report()
        return False
