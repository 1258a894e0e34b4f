"""Heuristics that reduce and search a promising subgraph."""

from treemip.solvers.native._steiner import Instance
from treemip.solvers.steiner.engine.reductions import (
    Report,
    ascend_somewhere,
    finished,
    reduce_graph,
)
from treemip.solvers.steiner.engine.threads import side_by_side

PASSES = 3  # of local search
NOISE = 0.3  # on the costs that a construction sees


def search_within(instance: Instance, edges: list[int], depth: int = 0) -> None:
    """Look for a good tree among some edges, where reductions often find the best outright."""
    if finished(instance):
        return
    part = instance.part(edges)
    reduce_graph(part, 0.1)
    for turn in range(3):
        if finished(part):
            break
        before = part.edge_count
        part.construct(NOISE if turn else 0, PASSES)
        dual = ascend_somewhere(part)
        if depth and not part.solved and len(tight := dual.tight_edges()) < 0.9 * before:
            search_within(part, tight, depth - 1)
        part.reduce_by_dual(dual)
        if part.edge_count < 0.95 * before:
            reduce_graph(part, 0.1)
        elif not depth:
            break
    if part.has_tree:
        instance.adopt([edges[edge] for edge in part.best_edges()], PASSES)


def with_best_trees(instance: Instance, edges: list[int]) -> list[int]:
    return sorted({*edges, *instance.elite_edges(2)})


def search_support(instance: Instance, support: list[int]) -> None:
    """Search the edges that an LP's point uses, and the best trees."""
    search_within(instance, with_best_trees(instance, support), 1)


def recombine(instance: Instance, count: int) -> None:
    """Search the union of the best trees."""
    if not finished(instance) and len(edges := instance.elite_edges(count)) < instance.edge_count:
        search_within(instance, edges, 1)


def improve_for(instance: Instance, work: int, report: Report) -> None:
    """Generations, on each thread, until they have done that much work in all."""
    threads = instance.thread_count
    until = instance.work + work // threads
    while not finished(instance) and instance.work < until:
        side_by_side(instance, [_improve] * threads)
        report()


def _improve(instance: Instance) -> None:
    """One generation: new trees from scratch and near the best, then their recombination."""
    for _ in range(3):
        if not finished(instance):
            instance.construct(2 * NOISE, 2 * PASSES)
        for _ in range(4):
            if not finished(instance):
                instance.mutate(2 * PASSES)
    recombine(instance, 2 + instance.random_below(6))
