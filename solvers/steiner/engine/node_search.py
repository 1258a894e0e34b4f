"""Branch, cut and price, by turns with simulated annealing. It suits shallow graphs."""

from treemip.solvers.native._steiner import Instance, is_shallow, search_nodes
from treemip.solvers.steiner.engine.reductions import Report, best_ascent, finished

MOST_EDGES = 100_000  # each level of the search holds a copy
_FIRST_WORK = 1000  # per edge, in a turn
_GROWTH = 0.3  # of the work so far, in a turn
_LUCKY_SHARE, _IDLE_SHARE, _DECAY = 0.6, 0.1, 0.7  # of a turn's work, for annealing


def suits_node_search(instance: Instance) -> bool:
    fits = not instance.directed and instance.edge_count <= MOST_EDGES
    return fits and instance.has_tree and is_shallow(instance)


class NodeTurns:
    """The instance's graph must not change while this is in use."""

    def __init__(self, instance: Instance, report: Report) -> None:
        self._instance, self._report = instance, report
        self._search = search_nodes(instance, best_ascent(instance, 2))
        self._start, self._share = instance.work, _LUCKY_SHARE

    def advance(self, until: float) -> bool:
        """Search until the work done reaches `until`. Return whether the search has ended."""
        instance = self._instance
        while instance.work < until:
            work = max(_GROWTH * (instance.work - self._start), _FIRST_WORK * instance.edge_count)
            if not self._search.advance(int(work)) or finished(instance):
                return True
            before = instance.upper
            instance.anneal(int(self._share * work))
            gained = instance.upper < before
            self._share = _LUCKY_SHARE if gained else max(_DECAY * self._share, _IDLE_SHARE)
            self._report()
        return False
