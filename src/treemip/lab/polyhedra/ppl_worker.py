"""The calls of the Parma Polyhedra Library. They run in a worker process, on plain integers.

A point travels as its numerators followed by their denominator, and a row `a @ x >= b` as a and b.
The double description method takes them in the order given, which decides its speed.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

Integers = tuple[int, ...]


def set_up(memory: int) -> Callable[..., Any]:
    """Gives the function that calls another of this module with the library first."""
    ppl = import_module("ppl")
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a lower limit holds already
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    return lambda function, *arguments: function(ppl, *arguments)


def hull(
    ppl: Any, points: list[Integers], dominant: bool
) -> tuple[list[Integers], list[tuple[Integers, int]]]:
    generators = ppl.Generator_System()
    for place in range(len(points[0]) - 1 if dominant else 0):
        generators.insert(ppl.ray(ppl.Variable(place)))
    for *numerators, denominator in points:
        generators.insert(ppl.point(ppl.Linear_Expression(numerators, 0), denominator))
    polyhedron = ppl.C_Polyhedron(generators)
    return _vertices_of(polyhedron), [
        (tuple(map(int, row.coefficients())), -int(row.inhomogeneous_term()))
        for row in polyhedron.minimized_constraints()
        if row.is_inequality()
    ]


def vertices(ppl: Any, rows: list[tuple[Integers, int]]) -> list[Integers]:
    polyhedron = ppl.C_Polyhedron(len(rows[0][0]), "universe")
    for factors, side in rows:
        polyhedron.add_constraint(ppl.Linear_Expression(list(factors), -side) >= 0)
    return _vertices_of(polyhedron)


def minimum(
    ppl: Any, costs: Integers, rows: list[tuple[dict[int, int], int]]
) -> tuple[str, Integers]:
    """By the simplex method. The status is "optimized", "unfeasible" or "unbounded"."""
    lp = ppl.MIP_Problem(len(costs))
    for terms, side in rows:
        lp.add_constraint(ppl.Linear_Expression(terms, -side) >= 0)
    lp.set_objective_function(ppl.Linear_Expression(list(costs), 0))
    lp.set_optimization_mode("minimization")
    status = lp.solve()["status"]
    return status, _as_integers(lp.optimizing_point()) if status == "optimized" else ()


def _vertices_of(polyhedron: Any) -> list[Integers]:
    return [_as_integers(each) for each in polyhedron.minimized_generators() if each.is_point()]


def _as_integers(point: Any) -> Integers:
    return *map(int, point.coefficients()), int(point.divisor())
