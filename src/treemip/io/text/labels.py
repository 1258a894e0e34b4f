"""Node labels in text: when they are numbers, and which node a user's text means."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from treemip.io.options import BY_NODE, Options
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.node_names import loose_spelling, spelling as spelling
from treemip.models.core.network import Network
from treemip.models.core.types import Label

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")  # text that a number gives back unchanged
_AS_FLOAT = re.compile(r"-?(0|[1-9][0-9]{0,14})\.0*|-?[0-9](\.[0-9]{1,25})?[eE][-+](0[0-9]|1[0-4])")


def typed_labels(texts: Sequence[str]) -> Sequence[Label]:
    """Integers if every label is written as one, else the texts: 007 is not the number 7."""
    return [int(text) for text in texts] if all(map(_INTEGER.fullmatch, texts)) else texts


def whole_number(text: str) -> int | None:
    """Also as programs write one that they hold as a float: 2.0, 2.000e+00 or 1e+05."""
    if _INTEGER.fullmatch(text):
        return int(text)
    return int(float(text)) if _AS_FLOAT.fullmatch(text) and float(text).is_integer() else None


def numbered_labels(texts: Sequence[str]) -> Sequence[Label]:
    """Integers if all labels are whole numbers. Beside plain integers, 1.000 may be a thousand."""
    numbers = []
    for text in texts:
        if (number := whole_number(text)) is None:
            return texts
        numbers.append(number)
    thousands = any(re.fullmatch(r"[1-9][0-9]{0,2}\.000", text) for text in texts if "." in text)
    return texts if thousands and any(map(_INTEGER.fullmatch, texts)) else numbers


class LabelMatcher:
    """Finds the node that is meant, where the command line or a file lost the label's type."""

    def __init__(self, network: Network, options: Options) -> None:
        self._network, self._loose = network, options.peek("match_names") == "loose"

    def find(self, label: Any) -> Label | None:
        """The graph's own label, or None if no node is meant."""
        labels = self._network.labels
        if isinstance(label, str):
            if isinstance(labels, range):
                return n if (n := whole_number(label)) is not None and n in labels else None
            if label in self._texts:
                return label
        else:
            with suppress(InputError):
                return labels[self._network.node_id(label)]
        if isinstance(labels, range):
            return None
        found = self._by_text.get(self._as_text(label))
        if found is None and (number := whole_number(str(label))) is not None:
            found = self._by_text.get(str(number))
        return found

    def example(self) -> str:
        return ", ".join(map(repr, self._network.labels[:3]))

    @cached_property
    def _texts(self) -> set[str]:
        return {label for label in self._network.labels if isinstance(label, str)}

    @cached_property
    def _by_text(self) -> dict[str, Label]:
        return {self._as_text(label): label for label in reversed(self._network.labels)}

    def _as_text(self, label: Any) -> str:
        return str((loose_spelling if self._loose else spelling)(str(label))).replace(", ", ",")


def named_in(options: Options) -> set[str]:
    """The text of the labels that the options list, which have to be nodes."""
    listed = [options.peek("root")]
    for option in ("terminals", "roots", *BY_NODE):
        value = options.peek(option)
        value = value.tolist() if getattr(value, "ndim", 0) == 1 else value
        if isinstance(value, list | tuple | set | Mapping):
            listed += value if option not in BY_NODE or isinstance(value, Mapping) else ()
    return {str(label) for label in listed if label is not None}
