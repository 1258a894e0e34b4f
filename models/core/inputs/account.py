"""What a file, a table or a graph was taken for."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from treemip.models.core.types import Json
from treemip.models.core.wording import first_few


@dataclass(frozen=True)
class Account:
    """How a problem's input was read. A column with no name goes by its number, from 1.

    Attributes:
        source: The file's name, or the kind of object.
        ends: The columns of an edge's ends.
        costs: The column or attribute of the costs, "1" if each edge costs 1, or how they were
            measured.
        places: The columns or attributes of the coordinates.
        directed: Whether the edges are arcs. None for a problem on points.
        unit: The unit of length, where it is known.
        roles: What else was read, such as the prizes, and from which column.
        unused: The columns and attributes that change nothing.
        warnings: The guesses that could change the answer.
    """

    source: str
    ends: tuple[str, ...] = ()
    costs: str | None = None
    places: tuple[str, ...] = ()
    directed: bool | None = None
    unit: str | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        facts = {
            "ends": ", ".join(self.ends),
            "costs": self.costs and self.costs + (f" in {self.unit}" if self.unit else ""),
            "places": first_few(self.places) if self.places else "",
            **self.roles,
        }
        parts = [f"{role} {text}" for role, text in facts.items() if text]
        if self.directed is not None:
            parts.append("directed" if self.directed else "undirected")
        if self.unused:
            parts.append(f"unused {first_few(self.unused)}")
        return f"{self.source}: {'; '.join(parts)}" if parts else self.source

    def given(self, arguments: Mapping[str, Any]) -> "Account":
        """With the unused attributes that a problem's arguments name put to their use."""
        roles = {
            role: name
            for role, value in arguments.items()
            for name in (value if isinstance(value, Mapping) else [value])
            if isinstance(name, str) and name in self.unused and role != "root"
        }
        unused = tuple(name for name in self.unused if name not in roles.values())
        return replace(self, roles={**self.roles, **roles}, unused=unused)

    def to_data(self) -> Json:
        return asdict(self)
