"""What the caller has stated about an input, and how a guess is told."""

import sys
import warnings
from collections.abc import Collection
from typing import Any

from treemip.models.core.errors import InputError


class Reading:
    """The reading of an object that a problem's constructor was given. Files have a subclass.

    Attributes:
        source: What the input is called.
        notes: What has been told so far.
        named: The text of labels that have to be nodes.
        in_use: The columns that other options name.
        priced: Whether the problem's edges have costs.
    """

    named: Collection[str] = ()
    in_use: Collection[str] = ()
    priced = True

    def __init__(self, source: str, **stated: Any) -> None:
        self.source, self._stated = source, stated
        self.notes: list[str] = []

    def __contains__(self, option: str) -> bool:
        return option in self._stated

    def take(self, option: str) -> Any:
        """The option's value, or None."""
        return self._stated.get(option)

    def spelled(self, option: str) -> str:
        """The option as the caller would write it."""
        if option == "weight":
            return "weight="
        return f"tm.read's {'directed=False' if option == 'undirected' else option + '='}"

    def note(self, message: str) -> None:
        self.notes.append(message)
        warn(message)

    def error(self, message: str) -> InputError:
        return InputError(message)


def warn(message: str) -> None:
    """A warning that points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_NOT_THE_CALLER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


_NOT_THE_CALLER = ("treemip.", "contextlib")
