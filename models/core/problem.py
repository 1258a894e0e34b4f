"""What every problem class provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from functools import cache
from inspect import signature
from typing import Any, ClassVar, Generic, Self, TypeVar, cast

import numpy as np

from treemip.models.core.certificate.statement import certified_bound
from treemip.models.core.costs import lost_digits
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.account import Account
from treemip.models.core.labels import decode_argument, encode_argument
from treemip.models.core.sampling import Sampling
from treemip.models.core.transformation import Hub, Transformation
from treemip.models.core.types import Cost, Graph, Json, Label
from treemip.models.core.wording import first_few, html_card

Solution = TypeVar("Solution")


class _DefinesToSteiner:
    """A trait that a class has by writing the method."""

    def __get__(self, instance: object, owner: "type[Problem[Any]]") -> bool:
        return owner.to_steiner is not Problem.to_steiner


class Problem(ABC, Generic[Solution]):
    """An immutable instance, checked once when it is made.

    A `Solution` is the problem's own compact form of a tree. Users see it through `to_graph`.
    Shared code tells graphs from points by their base classes. For all else it asks these traits,
    and the methods that have defaults.

    Attributes:
        kind: Its name in files and after --problem.
        on_points: Whether it is given by points, and not by a graph.
        on_characters: Whether its points are taxa, so that each column of a table counts.
        spanning: Whether every tree holds all nodes, so that costs may be negative.
        accepts_arcs: Whether the graph may be directed.
        acyclic: Whether `to_steiner` always gives a digraph with no cycle.
        priced: Whether the edges have costs.
        priced_by: The argument that names their attribute, if they have costs only with it. Those
            may have either sign, and the instance is then `priced`.
        has_steiner_form: Whether `to_steiner` works, so that the Steiner methods serve it. By
            default, whether the class defines that method.
        implied_by: The reading options that ask for this problem, where a file names none.
        stp_title: What an STP file calls it. None if that format cannot hold it.
        sampling: How its random instances are drawn.
    """

    kind: ClassVar[str]
    on_points: ClassVar[bool] = False
    on_characters: ClassVar[bool] = False
    spanning: ClassVar[bool] = False
    accepts_arcs: ClassVar[bool] = True
    acyclic: ClassVar[bool] = False
    priced: ClassVar[bool] = True
    priced_by: ClassVar[str | None] = None
    has_steiner_form: ClassVar[bool] = cast(bool, _DefinesToSteiner())
    implied_by: ClassVar[tuple[str, ...]] = ()
    stp_title: ClassVar[str | None] = None
    sampling: ClassVar[Sampling] = Sampling()
    name: str = ""

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__dict__:
            raise AttributeError(f"a problem cannot be changed; make a new {type(self).__name__}")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        named = f"{self.name!r}, " if self.name else ""
        return f"{type(self).__name__}({named}{self.summary()})"

    def _repr_html_(self) -> str:
        facts, defaults = {"size": self.summary()}, self.kind_class().parameters()
        for name, value in self.arguments().items():
            if isinstance(value, Mapping):
                value = [f"{key}: {item}" for key, item in value.items()]
            if isinstance(value, list | tuple | np.ndarray):
                facts |= {name: first_few(list(value))} if len(value) else {}
            elif value != defaults.get(name):
                facts[name] = first_few([value])
        return html_card(type(self).__name__ + f": {self.name}" * bool(self.name), facts)

    @classmethod
    @cache
    def parameters(cls) -> Mapping[str, Any]:
        """The constructor's arguments with their defaults, but for the graph, weight and name."""
        found = list(signature(cls).parameters.values())[0 if cls.on_points else 1 :]
        return {p.name: p.default for p in found if p.name not in ("weight", "name")}

    @classmethod
    @cache
    def common_parameters(cls) -> Mapping[str, Any]:
        """`weight` and `name` with their defaults, as far as the constructor takes them."""
        found = signature(cls).parameters
        common = {"weight": "weight", "name": ""}
        if any(each.kind is each.VAR_KEYWORD for each in found.values()):
            return common | {name: found[name].default for name in common if name in found}
        return {name: found[name].default for name in common if name in found}

    @classmethod
    def kind_class(cls) -> type[Self]:
        """The class that declares the `kind`, as which an instance is stored."""
        return next((base for base in cls.__mro__ if "kind" in vars(base)), cls)

    @classmethod
    def completed(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        """The arguments found in a file, with any that go without saying."""
        return arguments

    def arguments(self) -> dict[str, Any]:
        """The values of the `parameters`, by which it is shrunk, drawn and written as STP."""
        names = self.kind_class().parameters()
        return {name: getattr(self, name) for name in names if hasattr(self, name)}

    def why_arguments_are_lost(self) -> str | None:
        """Why the instance cannot be made again from its attributes, to store or shrink it."""
        lost = [name for name in self.kind_class().parameters() if not hasattr(self, name)]
        if not lost:
            return None
        return f"{type(self).__name__} does not keep its argument {lost[0]!r} as self.{lost[0]}"

    @property
    def account(self) -> Account | None:
        """What the file, table or graph was taken for. It is not stored."""
        return vars(self).get("_account")

    @property
    def maximize(self) -> bool:
        return False

    @property
    def file_version(self) -> int:
        """The first version of the JSON formats that holds this instance."""
        return 1

    @property
    def is_hub(self) -> bool:
        """Whether the Steiner algorithms can take the problem as it is."""
        return False

    @property
    @abstractmethod
    def integral(self) -> bool:
        """Whether every tree's cost is an integer, so that bounds may be rounded."""

    @property
    @abstractmethod
    def graph(self) -> Graph:
        """The instance as a new networkx graph."""

    @abstractmethod
    def summary(self) -> str:
        """The size in a few words."""

    def to_steiner(self) -> Transformation:
        """The same problem as a plain Steiner problem, with nothing pruned by cost. Optional."""
        raise InputError(
            f"this needs the problem restated as a Steiner tree, and a {type(self).__name__} "
            "has no to_steiner"
        )

    @abstractmethod
    def check(self, solution: Solution) -> Cost:
        """The solution's cost, computed afresh. Raises VerificationError if it is not valid."""

    def why_infeasible(self) -> str | None:
        """A reason in the problem's own terms, asked for once a method has found no tree exists."""
        return None

    def why_inexact(self) -> str | None:
        """Why no exact value can be given for the numbers that the problem was made with."""
        if any(map(lost_digits, _arrays_in(list(vars(self).values())))):
            return (
                "the problem holds a number such as Fraction(1, 3) as the nearest float; "
                "multiply its numbers until all are whole"
            )
        return None

    def certified_bound(self, certificate: Mapping[str, Any]) -> Cost:
        """The bound that a certificate proves, checked with no solver. It trusts `to_steiner`."""
        return certified_bound(self.to_steiner(), certificate)

    @abstractmethod
    def to_graph(self, solution: Solution) -> Graph:
        """The solution as a new networkx graph."""

    @abstractmethod
    def edge_list(self, solution: Solution) -> list[tuple[Any, ...]]:
        """The solution's edges as (u, v, cost), or (u, v, cost, key) in a multigraph."""

    @abstractmethod
    def node_list(self, solution: Solution) -> list[Label]:
        """The labels of the solution's nodes."""

    @abstractmethod
    def parse(self, edges: Sequence[Sequence[Any]], nodes: Sequence[Label] = ()) -> Solution:
        """The inverse of `edge_list` and `node_list`. An edge may be just (u, v).

        Raises VerificationError for an edge or a node that the problem does not have.
        """

    def describe(self, solution: Solution) -> dict[str, Any]:
        """Further views of a solution, which a Result offers as attributes."""
        return {}

    def lone_node(self) -> list[Label]:
        """The node, if any, that a tree given as a list of no edges is taken to hold."""
        return []

    def as_tree(self, answer: Any) -> Any:
        """The tree that is meant by the graph or list that a cross-checked function returns."""
        return answer

    def case(self) -> str:
        """A case that algorithms treat apart, so that a fault in one hides none in another."""
        return ""

    def pictures(self) -> tuple[str, ...]:
        """The ways to draw a solution, the default first."""
        return ("tree",)

    def derived_graph(self) -> Hub:
        """What a relaxation's point is drawn on, if it does not lie on the problem's own edges."""
        return self.to_steiner().steiner

    @abstractmethod
    def to_data(self) -> Json:
        """The instance as JSON. Saved files hold this, so fields may be added but never changed."""

    @classmethod
    @abstractmethod
    def from_data(cls, data: Json) -> Self:
        """The inverse of `to_data`."""

    def _stored(self) -> Json:
        """The name and the arguments as JSON, but for the graph or the points."""
        if not self.on_points and (reason := self.why_arguments_are_lost()):
            raise InputError(f"the problem cannot be stored: {reason}")
        names = [name for name in self.kind_class().parameters() if name != "points"]
        return {name: encode_argument(getattr(self, name)) for name in ("name", *names)}

    @classmethod
    def _restored(cls, data: Json) -> dict[str, Any]:
        names = [name for name in cls.kind_class().parameters() if name != "points"]
        names += cls.common_parameters().keys() & {"name"}
        return {name: decode_argument(data[name]) for name in names}


def _arrays_in(value: Any, depth: int = 4) -> Iterator[Any]:
    """As deep as a budget's amounts lie. A label may hold itself."""
    if isinstance(value, np.ndarray):
        yield value
    elif depth and (is_dataclass(value) or isinstance(value, list | tuple)):
        parts = (
            value if isinstance(value, list | tuple) else getattr(value, "__dict__", {}).values()
        )
        for part in parts:
            yield from _arrays_in(part, depth - 1)
