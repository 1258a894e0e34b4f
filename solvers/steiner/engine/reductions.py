"""The reductions that need no bound, taking turns."""

from collections.abc import Callable
from functools import partial

from treemip.solvers.native._steiner import Dual, Instance, PrizeInstance
from treemip.solvers.steiner.engine.threads import is_worth_threads, side_by_side

Report = Callable[[], None]  # called between steps, when the bounds may have moved


def ignore() -> None:
    """The report of a part, whose bounds say nothing of the whole."""


def finished(instance: Instance | PrizeInstance) -> bool:
    return instance.solved or instance.stopped


def reduce_graph(instance: Instance, least_gain: float = 0.03) -> None:
    """Go on while a round removes that share of the edges. A test that gains little drops out."""
    if instance.directed:
        tests = [instance.remove_unreachable, instance.remove_detours]
    else:
        tests = [
            instance.remove_long_edges,
            instance.contract_short_links,
            instance.remove_detours,
            instance.replace_nodes,
        ]
    if not finished(instance):
        instance.reduce_by_degree()
    while tests:
        before = instance.edge_count
        for test in tests.copy():
            if finished(instance):
                return
            size = instance.edge_count
            test()
            instance.reduce_by_degree()
            if instance.edge_count > (1 - least_gain / 4) * size:
                tests.remove(test)
        if instance.edge_count >= (1 - least_gain) * before:
            return


def ascend_somewhere(instance: Instance, guided: bool = False, keep_chains: bool = False) -> Dual:
    """A dual ascent, from a random terminal if the graph is undirected."""
    return instance.ascend(instance.random_below(instance.terminal_count), guided, keep_chains)


def best_ascent(instance: Instance, tries: int) -> Dual:
    duals: list[Dual] = []

    def ascend(copy: Instance, turn: int) -> None:
        duals.append(ascend_somewhere(copy, turn % 2 == 0, True))

    steps = [partial(ascend, turn=turn) for turn in range(tries)]
    at_once = instance.thread_count if is_worth_threads(instance) else 1
    for first in range(0, tries, at_once):
        side_by_side(instance, steps[first : first + at_once])
    return max(duals, key=lambda dual: dual.bound)
