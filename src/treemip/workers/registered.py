"""Taking the user's registered methods along to another process, where a function may name them."""

import pickle
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from treemip.models.core.problem import Problem
from treemip.solvers.core.method import Method
from treemip.solvers.core.table import add_method, methods
from treemip.workers.pickling import packings


def packed_methods() -> dict[str, bytes | None]:
    """By name. None stands for a method that cannot be pickled."""
    return {
        method.name: next(packings(method, getattr(method.target, "rows", method.target)), None)
        for method in methods()
        if not isinstance(method.target, str)
    }


def unpacked_methods(pickles: Iterable[bytes | None]) -> list[Method]:
    found = []
    for packing in filter(None, pickles):
        with suppress(Exception):  # a run that needs it says that the method is unknown
            found.append(pickle.loads(packing))
    return found


def register_for(problem: Problem[Any], own: Iterable[Method]) -> None:
    """A user's class can arrive twice, as a copy and by import. The problem's own one counts."""
    classes = {(each.__module__, each.__qualname__): each for each in type(problem).__mro__}
    for method in own:
        accepts = classes.get((method.accepts.__module__, method.accepts.__qualname__))
        add_method(replace(method, accepts=accepts or method.accepts))
