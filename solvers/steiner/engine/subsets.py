"""The dynamic programme over sets of terminals, within limits."""

from treemip.solvers.native._steiner import MAX_SUBSET_TERMINALS, Dual, Instance
from treemip.solvers.steiner.engine.reductions import best_ascent, finished

PROGRAMME_MEMORY = 2**29  # bytes


def has_few_terminals(instance: Instance) -> bool:
    return instance.terminal_count - 1 <= MAX_SUBSET_TERMINALS


def try_subsets(instance: Instance, work: int, dual: Dual | None = None) -> None:
    """Solve the instance, unless that looks like taking more work. The dual needs its chains."""
    if not finished(instance) and has_few_terminals(instance):
        instance.solve_by_subsets(dual or best_ascent(instance, 4), work, PROGRAMME_MEMORY)
