"""Figure 1 of Bock (1971), and its solution."""

from collections.abc import Iterator
from itertools import permutations
from pathlib import Path

from treemip.models.arborescence.problem import SpanningArborescence
from treemip.models.core.network import Network
from treemip.reproduce.figure import Figure
from treemip.solving import solve

TITLE = "Bock (1971): An algorithm to construct a minimum directed spanning tree"

_MATRIX = [
    [0, 52, 88, 7, 2, 9, 9, 29, 69, 79],
    [12, 0, 2, 13, 1, 9, 9, 64, 31, 93],
    [5, 82, 0, 7, 1, 9, 9, 27, 83, 49],
    [10, 3, 59, 0, 0, 9, 9, 74, 16, 42],
    [17, 55, 96, 32, 0, 9, 9, 75, 65, 87],
    [22, 89, 96, 30, 67, 0, 5, 52, 42, 86],
    [36, 47, 64, 72, 56, 8, 0, 51, 52, 61],
    [58, 30, 33, 43, 95, 28, 25, 0, 3, 47],
    [73, 55, 64, 43, 69, 42, 81, 6, 0, 7],
    [89, 61, 97, 63, 25, 26, 71, 72, 43, 0],
]
_ROWS = {
    "u1": "32 30 29 34 15 19 16 0 0 0",
    "i_star": "6 4 2 1 4 7 0 0 0 0",
    "i_bar": "1 3 3 3 5 6 0 0 0 0",
    "j_bar": "6 1 1 1 1 7 0 0 0 0",
    "span": "14 14 14 14 14 14 14 8 9 10",
}


def figure_1() -> SpanningArborescence:
    tails, heads = zip(*permutations(range(10), 2), strict=True)
    costs = [_MATRIX[tail][head] for tail, head in zip(tails, heads, strict=True)]
    network = Network.from_arrays(tails, heads, costs, directed=True, labels=range(1, 11))
    return SpanningArborescence(network, root=10)


def figures(set_b: Path | None) -> Iterator[Figure]:
    problem = figure_1()
    result = solve(problem, "bock", trace=True)
    step = [step for step in result.details["trace"] if step["k"] == 7][-1]
    compared: list[tuple[str, object, object]] = [
        ("Figure 1: the circled element", (8, 2), step["candidate"]),
        ("Figure 1: critical submatrices", 4, max(step["span"]) - len(_MATRIX)),
    ]
    for row, printed in _ROWS.items():
        ours = " ".join(str(entry or 0) for entry in step[row])
        compared.append((f"Figure 1: {row.upper().replace('_', ' ')}", printed, ours))
    compared += [
        ("z by Algorithm 1", 87, result.cost),
        ("w of its duals, checked against (4)", 87, result.lower_bound),
        ("z by the primal (1)-(3)", 87, solve(problem, "bock-primal").cost),
        ("w by the dual (4)-(5)", 87, solve(problem, "bock-dual").lower_bound),
        ("z by edmonds", 87, solve(problem, "edmonds").cost),
    ]
    for name, expected, found in compared:
        yield Figure(name, expected, found)
