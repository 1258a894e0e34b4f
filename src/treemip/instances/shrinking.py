"""Shrinking an instance until no single step makes it simpler and keeps what is of interest."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from inspect import Parameter
from itertools import islice
from numbers import Real
from typing import Any

from treemip.instances import graph_moves, value_moves
from treemip.instances.recipe import Recipe, recipe_of
from treemip.instances.value_moves import complexity
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem

_STRUCTURE = (
    graph_moves.delete_nodes,
    value_moves.drop_options,
    graph_moves.contract_edges,
    graph_moves.bypass_nodes,
    graph_moves.delete_edges,
    value_moves.drop_items,
)
_NUMBERS = (
    value_moves.simplify_all_numbers,
    value_moves.simplify_equal_numbers,
    value_moves.simplify_one_number,
)


def shrink(
    problem: Problem[Any],
    still_holds: Callable[[Problem[Any]], bool],
    should_stop: Callable[[], bool] = lambda: False,
    *,
    kept: Collection[str] = (),
    fixed: Mapping[str, Any] = {},
    name: str = "counterexample",
) -> Problem[Any]:
    """The last and simplest problem for which `still_holds` said yes, or else the given one.

    The options in `kept` stay, and those in `fixed` also keep their values.
    """
    recipe = recipe_of(problem)
    if recipe is None:
        return problem
    required = [name for name, value in problem.parameters().items() if value is Parameter.empty]
    roots = ["root", "roots"] if recipe.directed else []  # without one it is another problem
    kept = [*kept, *required, *roots]
    recipe = recipe.setting(**fixed)
    state = _Shrinking(problem, recipe, still_holds, should_stop, kept, fixed, name)
    while any([*map(state.apply, _STRUCTURE)]) or any([*map(state.apply, _NUMBERS)]):
        pass
    return state.problem


def seconds_to_shrink(given: Any, default: float) -> float:
    """The argument `shrink` of a cross-check or a study."""
    seconds = default if given is True else given
    if not (isinstance(seconds, Real) and float(seconds) >= 0):
        raise InputError(f"shrink must be True, False or a number of seconds, not {given!r}")
    return float(seconds)


@dataclass
class _Shrinking:
    problem: Problem[Any]
    recipe: Recipe
    still_holds: Callable[[Problem[Any]], bool]
    should_stop: Callable[[], bool]
    kept: Collection[str]
    fixed: Collection[str]
    name: str
    tried: set[int] = field(default_factory=set)

    def apply(self, moves: Callable[[Recipe], graph_moves.Moves]) -> bool:
        """Try each move once. After a success, go on from the same place in the new list."""
        position, improved = 0, False
        pending = moves(self.recipe)
        while not self.should_stop() and (move := next(pending, None)):
            if self._take(move()):
                pending, improved = islice(moves(self.recipe), position, None), True
            else:
                position += 1
        return improved

    def _take(self, candidate: Recipe) -> bool:
        current = self.recipe
        numbered = list(current.nodes) == list(range(len(current.nodes)))
        if numbered and len(candidate.nodes) < len(current.nodes):  # keep the labels 0, 1, ...
            ranks: dict[Any, Any] = {node: rank for rank, node in enumerate(candidate.nodes)}
            candidate = graph_moves.renamed(candidate, ranks)
        if not self._allowed(candidate) or complexity(candidate) >= complexity(current):
            return False
        if (digest := hash(repr(candidate))) in self.tried:
            return False
        self.tried.add(digest)
        try:
            problem = candidate.build(self.name)
        except Exception:  # a user's class may refuse its arguments in any way
            return False
        try:
            if not self.still_holds(problem):
                return False
        except InputError:
            return False
        self.problem, self.recipe = problem, candidate
        return True

    def _allowed(self, candidate: Recipe) -> bool:
        """Empty graphs and lists are left out: they break algorithms for reasons of their own."""
        before, after = self.recipe.arguments, candidate.arguments
        return (
            bool(candidate.nodes or not self.recipe.nodes)
            and all((after.get(key) is None) == (before.get(key) is None) for key in self.kept)
            and all(after.get(key) == before.get(key) for key in self.fixed)
            and all(value not in ([], {}) or value == before[key] for key, value in after.items())
        )
