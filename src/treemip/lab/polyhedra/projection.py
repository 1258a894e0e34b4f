"""A formulation's LP relaxation, projected on the edges or arcs of its problem."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from treemip.formulations.support.arcs import Arcs
from treemip.formulations.support.binding import tree_blocks
from treemip.formulations.support.formulation import Model, until_stopped
from treemip.formulations.support.separated import active_families
from treemip.lab.exact.rational_lp import ExactRow, NotProved, Range, RationalLp, Terms, dot, within
from treemip.lab.polyhedra.exact_lp import ExactLp, bounds_and_rows
from treemip.lab.polyhedra.families import RootCutSeparator, listed_rows
from treemip.lab.polyhedra.library import Unbounded
from treemip.lab.polyhedra.space import Space
from treemip.lab.polyhedra.vectors import Point, Row
from treemip.modelling import only_tree_block
from treemip.models.core.costs import Exact, plainest, rational
from treemip.models.core.errors import InputError
from treemip.solvers.core.run import Run
from treemip.solvers.core.table import find_method, route_for
from treemip.solvers.milp.compiler import CompiledModel
from treemip.solvers.milp.formulated import model_of

Formulation: TypeAlias = str | Callable[[Any], Model]
Form: TypeAlias = tuple[Terms, Exact]  # a linear function of the LP's columns, and its constant


@dataclass(frozen=True)
class Projection:
    """An oracle. Each coordinate is a linear function of the LP's columns."""

    lp: ExactLp
    coordinates: list[Form]

    @property
    def size(self) -> int:
        return len(self.coordinates)

    def minimum(self, costs: Sequence[int], run: Run) -> Point | None:
        """Raises Unbounded."""
        point = self.lp.minimum(self.form(costs)[0], run)
        if point is None:
            return None
        return tuple(plainest(dot(terms, point) + rest) for terms, rest in self.coordinates)

    def face(self, equation: Row) -> "Projection":
        terms, constant = self.form(equation.factors)
        side = equation.side - constant
        return replace(self, lp=self.lp.with_rows(ExactRow(terms, (side, side))))

    def copy(self) -> "Projection":
        return replace(self, lp=self.lp.with_rows())

    def form(self, factors: Iterable[Exact]) -> Form:
        return _summed(zip(factors, self.coordinates, strict=True))


class RelaxedModel:
    """A formulation's model in rational numbers."""

    def __init__(self, space: Space, formulation: Formulation, run: Run) -> None:
        self.name, self._space = name_of(formulation), space
        model = _model(space, formulation, run)
        block, binding = only_tree_block(model)
        self.is_of_another_problem = binding.graph.problem is not space.problem
        places = _places(space, binding.graph, self.name)
        compiled = CompiledModel(model, run.expired)
        self._columns = [variable.name for variable in compiled.variables]
        try:
            self.lp = lp = RationalLp(model, compiled.variables)
            rows, self._separators = list(compiled.constraints), []
            for owner, family in active_families(model):
                if separator := RootCutSeparator.of(lp, owner, family):
                    self._separators.append(separator)
                else:
                    rows += until_stopped(listed_rows(owner, family), run.expired)
            lp.rows = [lp.row_of(row) for row in until_stopped(rows, run.expired)]
        except NotProved as reason:
            raise InputError(f"{self.name!r} has no exact polyhedron: {reason}") from None
        parts: list[list[tuple[Exact, Form]]] = [[] for _ in range(space.size)]
        for arc, place in places.items():
            variable = block.selected[arc]
            column = compiled.column_of(variable)
            form: Form = ({}, rational(variable.value)) if column is None else ({column: 1}, 0)
            parts[place].append((1, form))
        self.projection = Projection(ExactLp(lp, self._separators), list(map(_summed, parts)))

    def require_bounded(self, run: Run, *, above: bool) -> None:
        """No coordinate may be negative, nor, if `above`, as large as one likes."""
        names = self._space.names()
        for name, (terms, rest) in zip(names, self.projection.coordinates, strict=True):
            if not self._keeps(terms, (-rest, None), run):
                raise InputError(f"{self.name!r} lets {name!r} be negative; bound it by 0")
        try:
            self.projection.minimum([-1 if above else 0] * len(names), run)
        except Unbounded:
            raise InputError(
                f"the relaxation of {self.name!r} is unbounded; bound its edges, "
                "or ask for dominant=True"
            ) from None

    def has_rows_of(self, other: "RelaxedModel") -> bool:
        """Whether the two are the same but for their objectives."""
        return self._statement() == other._statement()

    def implies(self, other: "RelaxedModel", run: Run) -> bool:
        """Whether each point here is one there, if variables of one name are taken for the same.

        That is how most dominations are proved by hand, and it needs no hull.
        """
        column = {name: place for place, name in enumerate(self._columns)}
        if len(column.keys() & other._columns) < len(other._columns):  # or two share a name
            return False
        if other.lp.fixed_outside_bounds:
            return False

        def renamed(terms: Terms) -> Terms:
            return {column[other._columns[j]]: factor for j, factor in terms.items()}

        coordinates = [(renamed(terms), rest) for terms, rest in other.projection.coordinates]
        if coordinates != self.projection.coordinates:
            return False
        own = [separator.statement for separator in self._separators]
        if any(separator.statement not in own for separator in other._separators):
            return False
        held = {(frozenset(row.terms.items()), row.sides) for row in bounds_and_rows(self.lp)}
        for row in bounds_and_rows(other.lp):
            terms, sides = renamed(row.terms), row.sides
            if (frozenset(terms.items()), sides) not in held and not self._keeps(terms, sides, run):
                return False
        return True

    def minimises(self, costs: Sequence[Exact], run: Run) -> bool:
        """Whether the objective is to minimise `costs @ x`, at each point of the relaxation."""
        lp = self.lp
        terms, constant = _summed([(1, (lp.costs, lp.offset)), (-1, self.projection.form(costs))])
        return lp.sign > 0 and self._keeps(terms, (-constant, -constant), run)

    def _keeps(self, terms: Terms, sides: Range, run: Run) -> bool:
        """Whether the terms stay within the sides at each point."""
        for sign in (sign for sign, side in zip((1, -1), sides, strict=True) if side is not None):
            try:
                point = self.projection.lp.minimum({j: sign * c for j, c in terms.items()}, run)
            except Unbounded:
                return False
            if point is not None and not within(dot(terms, point), sides):
                return False
        return True

    def _statement(self) -> tuple[object, ...]:
        """In the variables' names, as their order may follow the costs."""

        def named(terms: Terms) -> frozenset[tuple[str, Exact]]:
            return frozenset((self._columns[j], factor) for j, factor in terms.items() if factor)

        return (
            {(named(row.terms), row.sides) for row in self.lp.rows},
            [separator.statement for separator in self._separators],
            set(zip(self._columns, self.lp.bounds, strict=True)),
            [(named(terms), constant) for terms, constant in self.projection.coordinates],
        )


def name_of(formulation: Formulation) -> str:
    if isinstance(formulation, str):
        return formulation
    if not callable(formulation) or hasattr(formulation, "block_data_objects"):
        raise InputError(
            "a formulation is a name such as 'C', or a function from a problem to a Pyomo model, "
            f"not {type(formulation).__name__}"
        )
    return getattr(formulation, "__name__", type(formulation).__name__)


def _model(space: Space, formulation: Formulation, run: Run) -> Model:
    problem = space.problem
    if isinstance(formulation, str):
        name = route_for(problem).formulation(problem) if formulation == "auto" else formulation
        return model_of(find_method(name, problem), problem, should_stop=run.expired)
    model = formulation(problem)
    if not (hasattr(model, "block_data_objects") and tree_blocks(model)):
        raise InputError(
            f"{name_of(formulation)!r} must return a model from tm.formulate or tm.bind_edges"
        )
    return model


def _places(space: Space, graph: Arcs, name: str) -> dict[int, int]:
    """The coordinate of each of the model's arcs that stands for an edge."""
    network, own = space.network, graph.names.network
    edges = range(network.edge_count)
    if own.edge_count != len(edges) or any(
        own.edge_label(e) != network.edge_label(e) for e in edges
    ):
        raise InputError(f"the model of {name!r} is not on the problem's graph")
    if graph.transformation.waived_by:
        raise InputError("edges with prizes may close cycles, so they make no polyhedron of trees")
    if space.both_ways and not graph.directed:
        raise InputError(f"{name!r} has no variables for directions; leave out arcs=True")
    return {
        arc: space.place(graph.names.edge_of(arc), network.node_id(tail))
        for arc, (tail, _) in graph.names.ends().items()
    }


def _summed(parts: Iterable[tuple[Exact, Form]]) -> Form:
    terms: Terms = {}
    constant: Exact = 0
    for weight, (factors, rest) in parts:
        constant += weight * rest
        for column, factor in factors.items() if weight else ():
            terms[column] = terms.get(column, 0) + weight * factor
    return terms, constant
