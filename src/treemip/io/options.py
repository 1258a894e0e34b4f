"""The caller's reading options. Each must be used by something, or it is refused by name."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from treemip.models.core.errors import InputError
from treemip.models.core.inputs.containers import as_frame
from treemip.models.core.problem import Problem
from treemip.models.registry import problem_class, problem_classes

_FILE_OPTIONS: dict[str, Any] = {
    "problem": str,
    "instance": Integral,
    "format": str,
    "encoding": str,
    "directed": bool,
    "geographic": bool,
    "weight": str | None,
    "columns": list | tuple,
    "separator": str,
    "decimal": str,
    "nodes": object,
    "node_column": str | Integral,
    "drop_unknown": bool,
    "where": str,
    "missing": object,
    "match_names": str,
    "to_root": bool,
    "snap": Real,
    "link_cost": Real,
    "layer": str,
}
# The keywords with a value for each node.
BY_NODE = ("prizes", "node_costs", "node_weights", "max_degree", "demands")


def keywords_of(problem: type[Problem[Any]]) -> list[str]:
    """The options that go to a problem's constructor, which checks them."""
    return [name for name in problem.parameters() if name not in ("points", "names")]


def takers_of(option: str) -> list[str]:
    return [kind for kind, each in problem_classes().items() if option in keywords_of(each)]


def spelled(option: str) -> str:
    """An option as both Python and the command line write it."""
    if option == "undirected":
        return "directed=False (--undirected)"
    if option == "planar":
        return "geographic=False (--planar)"
    return f"{option}= (--{option.replace('_', '-')})"


class Options:
    """`directed=False` is held as the option `undirected`. `off` has the keywords that the caller
    has switched off, whatever the file says. `notes` has what the readers have told."""

    def __init__(self, given: dict[str, Any], notes: list[str] | None = None) -> None:
        self.notes = [] if notes is None else notes
        keywords = (name for each in problem_classes().values() for name in keywords_of(each))
        known = dict.fromkeys([*_FILE_OPTIONS, *keywords])
        for name in given:
            if name not in known:
                close = get_close_matches(name, known) or known
                raise InputError(f"unknown reading option {name!r}; try {', '.join(close)}")
        self.off = {name for name, value in given.items() if _switches_off(name, value)}
        self._given = {
            name: as_frame(value)
            for name, value in given.items()
            if name == "weight"  # None: unit costs
            or not (value is None or value is False or name in self.off)
        }
        if given.get("directed") is False:
            self._given["undirected"] = True
        if "to_root" in self:
            if "undirected" in self:
                raise InputError(f"give {spelled('to_root')} or {spelled('undirected')}, not both")
            self._given["directed"] = True
        self._used: set[str] = set()
        self.reactive: str | None = None  # the second of two columns of demands
        pair = self.peek("demands")
        if isinstance(pair, list | tuple) and [*map(type, pair)] == [str, str]:
            self._given["demands"], self.reactive = pair
        if "edge_weights" in self:
            self._choose_edge_weights(self._given["edge_weights"])
        for name, value in self._given.items():
            if not isinstance(value, _FILE_OPTIONS.get(name, object)):
                raise InputError(f"the option {spelled(name)} cannot be {value!r}")
        if self.peek("decimal") not in (None, ".", ","):
            raise InputError(f"the option {spelled('decimal')} must be '.' or ','")
        if self.peek("match_names") not in (None, "loose", "exact"):
            raise InputError(f"the option {spelled('match_names')} must be loose or exact")
        for name in ("snap", "link_cost"):
            if not 0 <= (self.peek(name) or 0) < float("inf"):
                raise InputError(f"the option {spelled(name)} must be finite and not negative")

    def _choose_edge_weights(self, given: Any) -> None:
        """They are what the readers take for the costs, so a name is handed to those."""
        if not isinstance(given, str | bool):
            raise InputError(f"{spelled('edge_weights')} must be the name of a column, or 'auto'")
        if given not in (True, "auto") and self._given.setdefault("weight", given) != given:
            raise InputError(f"{spelled('edge_weights')} and {spelled('weight')} differ; give one")
        self._given["edge_weights"] = True

    def __contains__(self, name: str | None) -> bool:
        return name in self._given

    def __iter__(self) -> Iterator[str]:
        return iter(self._given)

    def peek(self, name: str) -> Any:
        """The option's value or None, as a hint that does not count as a use."""
        return self._given.get(name)

    def take(self, name: str, default: Any = None) -> Any:
        self._used.add(name)
        return self._given.get(name, default)

    def discard(self, name: str) -> None:
        """For an option that a reader has made a part of its instance."""
        del self._given[name]

    def claim_file(self, name: str, suffixes: str) -> Path | None:
        """The file that an option names, if its suffix fits. The option is then gone."""
        value = self.peek(name)
        pattern = rf"(?i)\.({suffixes})(\.gz|\.bz2|\.xz)?$"
        if isinstance(value, str | os.PathLike) and re.search(pattern, str(value)):
            return Path(self._given.pop(name))
        return None

    def replace(self, name: str, value: Any) -> None:
        """For an option whose file has been loaded, or that another reading has handed on."""
        if value is not None:
            self._given[name] = value

    def columns_in_use(self) -> set[str]:
        """The columns and attributes that the problem's keywords name."""
        values = (v for name, v in self._given.items() if name not in (*_FILE_OPTIONS, "root"))
        listed = (value if isinstance(value, Mapping) else [value] for value in values)
        return {name for each in listed for name in (*each, self.reactive) if isinstance(name, str)}

    def unused(self) -> list[str]:
        return [name for name in self._given if name not in self._used]

    def asked(self, also: Iterable[str] = ()) -> type[Problem[Any]] | None:
        """The problem that the options name; or of those they imply, the one that takes most.

        `also` has further keywords that count as given.
        """
        if "problem" in self:
            return problem_class(self.peek("problem").strip().lower().replace("_", "-"))
        keys = {*self._given, *also}
        implied = [c for c in problem_classes().values() if not keys.isdisjoint(c.implied_by)]
        return max(implied, key=lambda c: len(keys.intersection(keywords_of(c))), default=None)

    def asks_for_points(self) -> bool:
        return (asked := self.asked()) is not None and asked.on_points


def _switches_off(name: str, value: Any) -> bool:
    if name in ("leaf_terminals", "geographic"):
        return value is False
    word = value[0] if name == "roots" and isinstance(value, list) and len(value) == 1 else value
    return (
        name in (*BY_NODE, "roots", "edge_weights")
        and isinstance(word, str)
        and word.lower() == "none"
    )
