"""Example 1, the errata and Table I of Dror, Gavish and Choquette (1990)."""

import math
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any, cast

from treemip.io import read
from treemip.modelling import formulate
from treemip.models.core.errors import InputError
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.result import Status
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.reproduce.figure import Claim, Figure, Row, in_order
from treemip.solvers.core.run import Run
from treemip.solvers.milp.session import Session
from treemip.solving import solve

TITLE = "Dror, Gavish and Choquette (1990): The directed Steiner tree problem"

NO_BOUND = "The ascent of section 4.2.2 gives no lower bound"
ARTIFICIAL_ROOT = "The artificial vertex empties the weak relaxations"
OPEN_CHOICES = "Table I depends on choices that the paper leaves open"

# The optimum, then the lower and upper bounds of LA1, LA2 and the ascent.
TABLE_I = [
    (82, 81.99, 82, 81.44, 82, 72, 83),
    (83, 83.00, 83, 82.88, 90, 60, 124),
    (138, 137.88, 138, 137.07, 177, 107, 160),
    (59, 59.00, 59, 58.95, 77, 48, 93),
    (61, 60.98, 61, 60.58, 65, 49, 109),
    (122, 121.65, 122, 121.33, 148, 84, 154),
    (111, 110.97, 111, 108.79, 123, 92, 138),
    (104, 103.99, 104, 101.81, 118, 73, 125),
    (220, 219.79, 220, 207.81, 234, 207, 255),
    (86, 85.90, 86, 84.81, 124, 61, 175),
    (88, 88.00, 88, 87.79, 127, 64, 192),
    (174, 172.20, 174, 166.20, 228, 139, 204),
    (165, 165.00, 165, 162.77, 192, 94, 263),
    (235, 234.91, 235, 224.56, 277, 131, 310),
    (318, 317.60, 318, 301.27, 353, 249, 387),
    (127, 127.00, 127, 122.65, 162, 73, 256),
    (131, 128.17, 131, 124.52, 143, 101, 163),
    (218, 215.56, 218, 209.52, 280, 182, 260),
]
PRINTED_PROOFS = {"la1": 15, "la2": 1}
_BOUND_ROUNDING = 1e-5  # a float bound is lowered by less than this before it is rounded up


def example_1() -> SteinerTree:
    tails, heads = zip(*combinations(range(7), 2), strict=True)
    costs = [3, 5, 5, 6, 6, 4, 3, 3, 4, 4, 6, 5, 1, 6, 7, 6, 1, 8, 7, 8, 9]
    return SteinerTree(Network.from_arrays(tails, heads, costs, labels=range(1, 8)), [3, 4], 1)


def gap_example() -> SteinerTree:
    """The LP value of A is 6, and the optimum is 7."""
    tails, heads = [0, 0, 0, 4, 4, 5, 5, 6, 6], [4, 5, 6, 1, 2, 2, 3, 1, 3]
    network = Network.from_arrays(tails, heads, [2] * 3 + [1] * 6, directed=True)
    return SteinerTree(network, [1, 2, 3], 0)


def lp_value(problem: Problem[Any], formulation: str, artificial_root: bool = False) -> float:
    session = Session(formulate(problem, formulation, artificial_root=artificial_root), Run())
    bound = session.solve_relaxation().bound
    return math.nan if bound is None else round(session.program.model_value(bound), 6) + 0.0


def figures(set_b: Path | None) -> Iterator[Row]:
    files = [] if set_b is None else _files_of_set_b(set_b)
    yield from _example_1()
    yield from _theorems("Example 1", example_1())
    yield from _theorems("a graph with a gap", gap_example())
    yield from _errata()
    if files:
        yield from _table_1(files)


def _example_1() -> Iterator[Row]:
    ascent = solve(example_1(), "forest-ascent")
    for name, printed, ours in (
        ("the optimum", 9, solve(example_1(), "multi-flow").cost),
        ("the ascent's L_B, step by step", [5, 8, 10, 8], ascent.details["paper_steps"]),
        ("the ascent's tree", 11, ascent.cost),
    ):
        yield Figure(f"Example 1: {name}", printed, ours)


def _theorems(name: str, problem: SteinerTree) -> Iterator[Row]:
    value = {formulation: lp_value(problem, formulation) for formulation in ("A", "A'", *"BCD")}
    value["z(λ*)"] = round(solve(problem, "lagrangean-d").details["raw_bound"], 6)
    for source, claim in (
        ("Theorem 1", "A ≥ A'"),
        ("section 2", "A' = B"),
        ("section 3.2", "A = C"),
        ("Corollary 1", "D ≥ C"),
        ("Theorem 2", "z(λ*) ≥ D"),
    ):
        first, relation, second = claim.split()
        left, right = value[first], value[second]
        holds = left == right if relation == "=" else left >= right
        yield Claim(f"LP values, {name}: {source}", claim, f"{left:g} and {right:g}", holds)


def _errata() -> Iterator[Row]:
    network = Network.from_arrays([0, 0, 2], [1, 2, 1], [4, 3, 2], labels=[1, 2, 3])
    triangle = SteinerTree(network, [1, 2])
    figure, optimum = solve(triangle, "forest-ascent").paper_bound, solve(triangle, "cut").cost
    explained = NO_BOUND if (figure, optimum) == (5, 4) else None
    ours = f"L_B = {figure}, optimum {optimum}"
    yield Claim(
        "the ascent on a triangle", "L_B ≤ optimum", ours, figure <= (optimum or 0), explained
    )
    for formulation in ("A'", "B"):
        values = [lp_value(example_1(), formulation, artificial) for artificial in (False, True)]
        yield Claim(
            f"Example 1: {formulation} with a fixed root, and with vertex 0",
            "vertex 0 is a convenience",
            "{:g} and {:g}".format(*values),
            values[0] == values[1],
            ARTIFICIAL_ROOT if values == [5, 0] else None,
        )


def _files_of_set_b(folder: Path) -> list[Path]:
    found = {path.stem.lower(): path for path in sorted(folder.iterdir())}
    files = []
    for number in range(1, len(TABLE_I) + 1):
        path = found.get(f"b{number:02}") or found.get(f"steinb{number}")
        if path is None:
            raise InputError(f"{folder} has no b{number:02}.stp; Table I needs b01 to b18")
        files.append(path)
    return files


def _table_1(files: list[Path]) -> Iterator[Row]:
    """The methods' cells depend on open choices, so what must hold of them is checked apart."""
    proofs, repeated = dict.fromkeys(PRINTED_PROOFS, 0), dict.fromkeys(PRINTED_PROOFS, 0)
    for path, (printed_optimum, *printed) in zip(files, TABLE_I, strict=True):
        problem, name = cast(SteinerTree, read(path)), f"Table I, {path.stem}"
        best = solve(problem)
        optimum = best.cost if best.status is Status.OPTIMAL else None
        yield Figure(f"{name}: the optimum", printed_optimum, optimum)
        relaxed = lp_value(problem, "C")  # that of A, by section 3.2
        for column, method in enumerate((*PRINTED_PROOFS, "forest-ascent")):
            result, row = solve(problem, method), f"{name}: {method}"
            lower, upper = printed[2 * column : 2 * column + 2]
            bound = result.details["raw_bound" if method in proofs else "paper_bound"]
            yield Figure(f"{row}, bound", lower, round(bound, 2), OPEN_CHOICES, comparable=False)
            yield Figure(f"{row}, cost", upper, result.cost, OPEN_CHOICES, comparable=False)
            for label, low, high in ((row, bound, result.cost), (f"{row}, printed", lower, upper)):
                below = {"bound": low, "LP value": relaxed} if method in proofs else {}
                yield in_order(label, {**below, "optimum": optimum, "cost": high})
            if method in proofs:
                proved = result.status is Status.OPTIMAL
                yield _proof_follows_gap(row, proved, (result.cost or math.inf) - bound)
                proofs[method] += proved
                if upper - lower < 1:
                    repeated[method] += proved or _proved_from_some_root(problem, method)
    for method, count in PRINTED_PROOFS.items():
        name = f"Table I: the paper's proofs that {method} repeats from some root"
        yield Claim(name, f"all {count}", repeated[method], repeated[method] == count)
    for method, count in PRINTED_PROOFS.items():
        name = f"Table I: optima that {method} proves"
        yield Figure(name, count, proofs[method], OPEN_CHOICES, comparable=False)


def _proof_follows_gap(row: str, proved: bool, gap: float) -> Claim:
    """The rule of section 5. A gap within rounding of 1 may go either way."""
    holds = gap < 1 if proved else gap > 1 - _BOUND_ROUNDING
    ours = f"{'proved' if proved else 'not proved'}, with {gap:.6g}"
    return Claim(f"{row}, proof", "proved if cost - bound < 1", ours, holds)


def _proved_from_some_root(problem: SteinerTree, method: str) -> bool:
    """The paper does not say which terminal its tree starts from."""
    rooted = (SteinerTree(problem.network, problem.terminals, root) for root in problem.terminals)
    return any(solve(each, method).status is Status.OPTIMAL for each in rooted)
