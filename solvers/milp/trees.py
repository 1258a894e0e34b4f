"""The tree that a model's variables stand for."""

from typing import Any

import numpy as np

from treemip.formulations.support.binding import Binding, members_of
from treemip.formulations.support.formulation import Model
from treemip.formulations.support.own_model import is_own, own_tree
from treemip.models.core.types import FloatArray
from treemip.solvers.milp.compiler import CompiledModel


def selection(block: Model) -> FloatArray:
    """The value of `selected[a]` for each arc."""
    values = np.zeros(len(block.ARCS))
    for variable in members_of(block.selected):
        values[variable._index] = variable._value or 0
    return values


def selection_at(block: Model, compiled: CompiledModel, point: FloatArray) -> FloatArray:
    """The same at a point that the variables need not hold."""
    columns = compiled.columns_of(block.selected)
    return np.where(columns >= 0, np.append(point, 0)[columns], selection(block))


def tree_of(block: Model, binding: Binding, values: FloatArray, *, prune: bool = False) -> Any:
    """Pruning drops arcs that serve nothing."""
    if is_own(block):
        return own_tree(binding, values)
    return binding.solution(np.flatnonzero(values > 0.5).tolist(), prune=prune)
