"""What a study's tables say, whatever they are then written in."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from treemip.lab.numerals import number, percent
from treemip.lab.studies.counterexamples import Counterexample
from treemip.lab.studies.markup import Table
from treemip.lab.studies.measuring import spelled_out
from treemip.lab.studies.rows import Row, summaries
from treemip.lab.studies.theorems import Check


def records(rows: list[Row], checks: list[Check]) -> list[dict[str, Any]]:
    """The rows as plain values, each with its instance's verdicts."""
    verdicts = _verdicts_by_instance(checks)
    exact = {"exact": None} if any(isinstance(row.bound, Fraction) for row in rows) else {}
    return [
        spelled_out({**asdict(row), "status": row.status.value, **exact})
        | verdicts.get(row.instance, {})
        for row in rows
    ]


def tables_of(
    rows: list[Row],
    checks: list[Check],
    no_optimum: Mapping[str, str],
    counterexamples: Mapping[str, Counterexample],
    most: int | None = None,
) -> list[Table]:
    """The bounds, the totals, the claims and the notes. Each is cut to `most` lines."""
    found = [_bounds(rows), _totals(rows), _theorems(checks), _refutations(counterexamples)]
    found.append(_notes(rows, no_optimum))
    return [table.cut(most, "print shows all") for table in found if table.lines]


def remark(row: Row) -> str:
    """Empty for a run that went as it should."""
    usual = row.status in ("optimal", "finished")
    return "invalid" if row.valid is False else "" if usual else row.status.value


def _bounds(rows: list[Row]) -> Table:
    def cells(row: Row) -> list[str]:
        values = number(row.bound), number(row.optimum), percent(row.gap)
        seconds = "" if row.seconds is None else f"{row.seconds:.3f}"
        size = number(row.rows), number(row.columns)
        return [row.instance, row.method, *values, *size, seconds, remark(row)]

    heads = ["instance", "method", "bound", "optimum", "gap"]
    heads += ["rows", "columns", "seconds", "status"]
    table = Table("Bounds", heads, "llrrrrrrl", [cells(row) for row in rows])
    return table.without_empty_columns()


def _totals(rows: list[Row]) -> Table:
    count = len({row.instance for row in rows})
    lines = [
        [
            total.method,
            f"{total.done} of {count}",
            f"{total.no_gap} of {total.measured}" if total.measured else "",
            percent(total.mean_gap),
            percent(total.max_gap),
            f"{total.seconds:.3f}",
        ]
        for total in (summaries(rows).values() if count > 1 else ())
    ]
    heads = ["method", "done", "no gap", "mean gap", "max gap", "seconds"]
    return Table("By method", heads, "lrrrrr", lines).without_empty_columns()


def _theorems(checks: list[Check]) -> Table:
    claims = list(dict.fromkeys(check.claim for check in checks))
    lines = [[name, *found.values()] for name, found in _verdicts_by_instance(checks).items()]
    return Table("Theorems", ["instance", *claims], "l" * (1 + len(claims)), lines)


def _refutations(counterexamples: Mapping[str, Counterexample]) -> Table:
    lines = [[claim, each.found_on, each.description] for claim, each in counterexamples.items()]
    return Table("Counterexamples", ["claim", "shrunk from", "instance"], "lll", lines, wraps=True)


def _notes(rows: list[Row], no_optimum: Mapping[str, str]) -> Table:
    methods = defaultdict(list)
    for row in rows:
        if row.message:
            methods[row.instance, row.message].append(row.method)
    lines = [[instance, ", ".join(names), note] for (instance, note), names in methods.items()]
    lines += [[instance, "the optimum", reason] for instance, reason in no_optimum.items()]
    return Table("Notes", ["instance", "on", "note"], "lll", lines, wraps=True)


def _verdicts_by_instance(checks: list[Check]) -> dict[str, dict[str, str]]:
    verdicts: dict[str, dict[str, str]] = defaultdict(dict)
    for check in checks:
        verdicts[check.instance][check.claim] = check.verdict.value
    return dict(verdicts)
