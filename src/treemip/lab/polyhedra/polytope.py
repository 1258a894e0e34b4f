"""`polytope`: the hull of a problem's trees, or the projection of a relaxation."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from typing import Any

from treemip.lab.polyhedra import library, sizes
from treemip.lab.polyhedra.affine import AffineHull, affine_hull, hull_of_dominant
from treemip.lab.polyhedra.inequality import Inequality
from treemip.lab.polyhedra.inner_approximation import hull_from_inside
from treemip.lab.polyhedra.outer_approximation import hull_from_outside
from treemip.lab.polyhedra.projection import Formulation, Projection
from treemip.lab.polyhedra.race import first_answer
from treemip.lab.polyhedra.repricing import exact_model
from treemip.lab.polyhedra.separation import Separator
from treemip.lab.polyhedra.space import Space
from treemip.lab.polyhedra.trees import TreeList, listed_trees, minimal_trees
from treemip.lab.polyhedra.vectors import Hull, Point, Row
from treemip.lab.relaxation.point import Edge
from treemip.models.core.costs import Exact
from treemip.models.core.errors import InputError, Stopped
from treemip.models.core.problem import Problem
from treemip.models.core.wording import counted
from treemip.solvers.core.run import Run
from treemip.solving import make_run


class Polytope:
    """A polyhedron over a graph's edges or arcs. `polytope` makes one. Every answer is exact.

    A point is a dict by `(u, v)` or `(u, v, key)`, in which what is left out is 0.

    Attributes:
        coordinates: The edges or arcs.
    """

    def __init__(
        self,
        space: Space,
        oracle: TreeList | Projection,
        dominant: bool,
        title: str,
        time_limit: float | None,
    ) -> None:
        self._space, self._oracle, self._dominant = space, oracle, dominant
        self._title, self._time_limit = title, time_limit
        self._run: Run | None = None
        self.coordinates = space.names()

    def __repr__(self) -> str:
        title = f"the dominant of {self._title}" if self._dominant else self._title
        return f"Polytope({title}, on {counted(self._space.size, self._space.noun)})"

    @property
    def dimension(self) -> int:
        """The dimension of the affine hull, and -1 if there is no point."""
        return -1 if self._span is None else self._space.size - len(self._span.equations)

    def equations(self) -> list[Inequality]:
        """Independent equations that describe the affine hull."""
        rows = [Row((0,) * self._space.size, 1)] if self._span is None else self._span.equations
        return [self._named(row, "==") for row in rows]

    def vertices(self) -> list[dict[Edge, Exact]]:
        """The vertices, each with its nonzero values."""
        oracle = self._oracle
        points = oracle.points() if isinstance(oracle, TreeList) else self._hull.vertices
        return list(map(self._space.named, sorted(points, reverse=True)))

    def facets(self) -> list[Inequality]:
        """One inequality for each facet, in coprime integers, the shortest first.

        With `equations()` they describe the polyhedron. Adding an equation to a facet's inequality
        gives the same facet, so a form with few terms is chosen.
        """
        hull, span = self._hull, self._span
        rows = set() if span is None else set(map(span.plainest, hull.facets))
        by_length = sorted(sorted(rows, reverse=True), key=lambda row: sum(map(abs, row.factors)))
        return list(map(self._named, by_length))

    def is_valid(self, row: Inequality) -> bool:
        """Whether every point obeys the row."""
        with self._question() as run:
            return all(self._is_valid(half, run) for half in self._halves(row))

    def is_facet(self, row: Inequality) -> bool:
        """Whether the row is valid, and is tight on a face of one dimension less."""
        with self._question() as run:
            if not self.is_valid(row) or row.sense == "==" or self.dimension < 1:
                return False
            (half,) = self._halves(row)
            places = [place for place, factor in enumerate(half.factors) if factor]
            # A dominant's face holds the ray of each coordinate that the row lacks.
            face = affine_hull(self._oracle.face(half), run, places if self._dominant else None)
        wanted = len(places) if self._dominant else self.dimension
        return face is not None and len(face.points) == wanted

    def separate(self, point: Mapping[Any, Any]) -> Inequality | None:
        """A valid inequality that the point violates, or None if the point is inside.

        It is a facet, unless the point violates an equation. Then it is one side of that.
        """
        if not isinstance(point, Mapping):
            raise InputError(f"a point is a dict such as lp.edges, not {type(point).__name__}")
        vector = self._space.vector(point)
        with self._question() as run:
            if (span := self._span) is None:
                return Inequality({}, ">=", 1)
            for equation in span.equations:
                if slack := equation.slack(vector):
                    return self._named(equation if slack < 0 else equation.reversed())
            facet = Separator(self._oracle, span, self._dominant, run).cutting_facet(vector)
        return facet and self._named(span.plainest(facet))

    @contextmanager
    def _question(self) -> Iterator[Run]:
        """The questions that one asks on its way share its time limit."""
        if self._run is not None:
            yield self._run
            return
        with _limited(self._time_limit) as self._run:
            try:
                yield self._run
            finally:
                self._run = None

    @cached_property
    def _span(self) -> AffineHull | None:
        with self._question() as run:
            return (hull_of_dominant if self._dominant else affine_hull)(self._oracle, run)

    @cached_property
    def _hull(self) -> Hull:
        with self._question() as run:
            if self._span is None or not self.dimension:
                return Hull([] if self._span is None else self._span.points, [])
            if isinstance(self._oracle, TreeList):
                sizes.require_small_hull(self.dimension, run, len(self._oracle))
                return library.hull(self._oracle.points(), self._dominant, run)
            sizes.require_small_hull(self.dimension, run)
            return self._hull_of_relaxation(self._oracle, self._span, run)

    def _hull_of_relaxation(self, relaxation: Projection, span: AffineHull, run: Run) -> Hull:
        space, dominant = self._space, self._dominant
        from_outside = partial(hull_from_outside, relaxation.copy(), span, dominant)

        def from_inside(run: Run) -> Hull:
            trees: list[Point] = []
            with suppress(InputError):  # they serve only the speed
                trees = _trees(space, False, dominant, run).points()
            return hull_from_inside(relaxation, span, dominant, trees, run)

        fullest = None if dominant else relaxation.minimum([-1] * space.size, run)
        if fullest is None or sum(fullest) < space.network.node_count:  # as in a tree
            return first_answer(from_inside, from_outside, run)
        return first_answer(from_outside, from_inside, run)

    def _is_valid(self, row: Row, run: Run) -> bool:
        if self._dominant and min(row.factors, default=0) < 0:
            return self._span is None
        lowest = self._oracle.minimum(row.factors, run)
        return lowest is None or row.slack(lowest) >= 0

    def _halves(self, row: Inequality) -> list[Row]:
        if not isinstance(row, Inequality):
            raise InputError(f"expected a tm.Inequality, not {type(row).__name__}")
        above = Row.of(self._space.vector(row.coefficients), row.rhs)
        return {">=": [above], "<=": [above.reversed()], "==": [above, above.reversed()]}[row.sense]

    def _named(self, row: Row, sense: str = ">=") -> Inequality:
        if any(row.factors) and max(row.factors) <= 0:
            row, sense = row.reversed(), sense.replace(">", "<")
        return Inequality(self._space.named(row.factors), sense, row.side)


def polytope(
    problem: Problem[Any],
    formulation: Formulation | None = None,
    *,
    trees: str = "all",
    arcs: bool = False,
    dominant: bool = False,
    time_limit: float | None = None,
) -> Polytope:
    """The convex hull of a problem's trees, or a formulation's relaxation projected on the edges.

    Args:
        problem: A problem on a small graph, of any class. Its costs play no part, unless it has a
            limit on them.
        formulation: A name from `methods()`, or a function from a problem to a Pyomo model.
        trees: Which trees count. "all": each that `verify` accepts. "pruned": those with no
            needless leaf, as in `k_best`.
        arcs: Give each edge of an undirected graph two coordinates, for its directions away from
            the root. With no root given, that is the first terminal.
        dominant: Add all points that lie above one of the polytope. Only the dominant matters to
            nonnegative costs.
        time_limit: Seconds for this call, and again for each question.

    Returns:
        A `Polytope` with `dimension`, `equations()`, `vertices()`, `facets()`, `is_valid(row)`,
        `is_facet(row)` and `separate(point)`. All are proved in rational arithmetic.

    Raises:
        TooLargeError: If the graph passes a limit of the manual's page on polyhedra.
        TimeoutError: If the time limit leaves a question undecided.

    Example:
        >>> import networkx as nx, treemip as tm
        >>> problem = tm.SteinerTree(nx.complete_graph(4), range(4), weight=None)
        >>> P = tm.polytope(problem)
        >>> P.dimension, len(P.vertices()), len(P.facets())
        (5, 16, 16)
        >>> P.is_facet(tm.Inequality({(0, 1): 1, (1, 2): 1, (0, 2): 1}, "<=", 2))
        True
    """
    if not isinstance(trees, str) or trees not in ("all", "pruned"):
        raise InputError(f"trees must be 'all' or 'pruned', not {trees!r}")
    if trees != "all" and formulation is not None:
        raise InputError("trees is for the hull of the trees; a formulation's own rows decide")
    space = Space(problem, arcs)
    library.require_ppl()
    sizes.require_few_coordinates(space)
    oracle: TreeList | Projection
    with _limited(time_limit) as run:
        if formulation is None:
            title, oracle = f"{trees} trees", _trees(space, trees == "pruned", dominant, run)
        else:
            model = exact_model(space, formulation, run)
            model.require_bounded(run, above=not dominant)
            title, oracle = f"the relaxation of {model.name!r}", model.projection
    return Polytope(space, oracle, dominant, title, time_limit)


def _trees(space: Space, pruned: bool, dominant: bool, run: Run) -> TreeList:
    return minimal_trees(space, run) if dominant else listed_trees(space, pruned, run)


@contextmanager
def _limited(time_limit: float | None) -> Iterator[Run]:
    try:
        yield make_run(time_limit=time_limit)
    except Stopped:
        raise TimeoutError("undecided: the time limit was reached") from None
