"""A finished comparison, and the forms that it can take."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from treemip.files import PathLike
from treemip.lab.studies import markup, tables
from treemip.lab.studies.counterexamples import Counterexample
from treemip.lab.studies.measuring import Measurement, RowStatus, read_back, spelled_out
from treemip.lab.studies.pivot_table import WideTable, wide_table, written
from treemip.lab.studies.plan import Plan
from treemip.lab.studies.rows import Row, Summary, row_of, summaries
from treemip.lab.studies.theorems import Check, Verdict, checks_of
from treemip.models.core.errors import InputError
from treemip.models.core.labels import plain
from treemip.models.core.types import Json

# An exact study needs version 2, and one with counterexamples version 3.
FORMAT, VERSION = "treemip-comparison", 3
WRITERS = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex", ".html": "html"}
ROWS_AT_A_GLANCE = 120  # of each table, in a notebook or at the prompt


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Instances × methods, as `compare` returns them. Printing it shows its tables.

    Iterating gives the rows, and `study[instance, method]` gives one by its names.

    Attributes:
        rows: A `Row` for each instance and method, in the order in which they were given.
        checks: The verdicts on the theorems and on your claims, instance by instance.
        no_optimum: For each instance whose optimum was sought in vain, the reason.
        settings: The solver and the options that the runs were made with.
        interrupted: Whether Ctrl-C ended the study early.
        counterexamples: For each claim of yours that is violated, a small instance that shows it.

    Example:
        >>> import treemip as tm
        >>> study = tm.compare("data/example1.stp", ["A", "A'"])
        >>> study.ok, study["example1", "A"].gap, study.verdicts
        (True, 0.0, {"A >= A'": Counter({'strict': 1})})
    """

    rows: list[Row]
    checks: list[Check]
    no_optimum: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    counterexamples: dict[str, Counterexample] = field(default_factory=dict)

    @classmethod
    def of(
        cls, plan: Plan, found: Mapping[tuple[str, str], Measurement], interrupted: bool = False
    ) -> Self:
        """From the measurements, which are keyed by the keys of instance and entrant."""
        rows, no_optimum = [], {}
        checks: list[Check] = []
        for instance in plan.instances:
            runs = {n: found.get(key, Measurement()) for n, key in plan.keys_of(instance).items()}
            optimum = runs[None]
            if optimum.bound is None and optimum.status is not RowStatus.NOT_RUN:
                no_optimum[instance.name] = f"{optimum.status}: {optimum.message}".rstrip(": ")
            rows += [row_of(instance, e.name, runs[e.name], optimum) for e in plan.entrants]
            built_in = {entrant.built_in: runs[entrant.name] for entrant in plan.entrants}
            own = {c.claim: c for c in checks_of(instance.name, built_in, instance.maximize)}
            for claim in plan.claims:
                verdict = claim.verdict(runs[claim.first], runs[claim.second], instance.maximize)
                own[claim.text] = Check(instance.name, claim.text, verdict)
            checks += own.values()
        return cls(rows, checks, no_optimum, plain(plan.settings.to_data()), interrupted)

    @classmethod
    def from_data(cls, data: Json) -> Self:
        """The inverse of `to_json`, once that is parsed."""
        rows = [Row(**read_back(row)) for row in data["rows"]]
        checks = [Check(c["instance"], c["claim"], Verdict(c["verdict"])) for c in data["checks"]]
        small = {c: Counterexample.from_data(d) for c, d in data.get("counterexamples", {}).items()}
        return cls(rows, checks, data["no_optimum"], data["settings"], data["interrupted"], small)

    @cached_property
    def instances(self) -> list[str]:
        """The instances' names."""
        return list(dict.fromkeys(row.instance for row in self.rows))

    @cached_property
    def methods(self) -> list[str]:
        """The methods' names."""
        return list(dict.fromkeys(row.method for row in self.rows))

    @property
    def ok(self) -> bool:
        """Whether no claim is violated, no bound passes its optimum, no run or proof failed."""
        return not (
            any(check.verdict is Verdict.VIOLATED for check in self.checks)
            or any(
                row.status in (RowStatus.FAILED, RowStatus.UNPROVED) or row.valid is False
                for row in self.rows
            )
            or any(reason.startswith(RowStatus.FAILED) for reason in self.no_optimum.values())
        )

    @property
    def verdicts(self) -> dict[str, Counter[str]]:
        """For each claim, how many instances had each verdict."""
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for check in self.checks:
            counts[check.claim][check.verdict.value] += 1
        return dict(counts)

    @property
    def summary(self) -> dict[str, Summary]:
        """Each method's gaps and time over all instances."""
        return summaries(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, names: tuple[str, str]) -> Row:
        if names not in self._by_names:
            raise KeyError(f"no row {names!r}; give one of .instances and one of .methods")
        return self._by_names[names]

    @cached_property
    def _by_names(self) -> dict[tuple[str, str], Row]:
        return {(row.instance, row.method): row for row in self.rows}

    def to_frame(self) -> Any:
        """A pandas data frame with a line per row, and a column for each claim's verdict."""
        try:
            import pandas
        except ImportError:
            raise InputError("a data frame needs pandas: pip install 'treemip[pandas]'") from None
        types = dict.fromkeys(["rows", "columns", "nonzeros", "rounds"], "Int64")
        types |= dict.fromkeys(["bound", "optimum", "gap", "seconds"], "float64")
        return pandas.DataFrame(tables.records(self.rows, self.checks)).astype(
            types | {"valid": "boolean"}
        )

    def to_csv(self, path: PathLike | None = None) -> str:
        """The lines of `to_frame`. Like the other `to_` methods, it also writes to a given path."""
        return written(markup.csv_text(tables.records(self.rows, self.checks)), path)

    def to_json(self, path: PathLike | None = None) -> str:
        """The whole study, in a form that `load_study` reads."""
        version = VERSION if self.counterexamples else 2 if self.settings.get("exact") else 1
        data: Json = {"format": FORMAT, "version": version, "ok": self.ok}
        data |= asdict(replace(self, counterexamples={}))
        data["counterexamples"] = {c: each.to_data() for c, each in self.counterexamples.items()}
        if not self.counterexamples:
            del data["counterexamples"]
        data["rows"] = [spelled_out(row) for row in data["rows"]]
        data["summary"] = [asdict(summary) for summary in self.summary.values()]
        return written(json.dumps(data) + "\n", path)

    def to_markdown(self, path: PathLike | None = None) -> str:
        """The tables in Markdown."""
        return written(markup.markdown(self._tables()), path)

    def to_latex(self, path: PathLike | None = None) -> str:
        """`tabular` environments that need no package."""
        return written(markup.latex(self._tables()), path)

    def to_html(self, path: PathLike | None = None) -> str:
        """The tables in HTML."""
        return written(markup.html(self._tables()), path)

    def wide(
        self, cells: str | Sequence[str] = "bound", digits: int | Mapping[str, int] | None = None
    ) -> WideTable:
        """The table for a paper: a line for each instance, and columns for each method.

        Args:
            cells: What is shown of each method: one or a list of "bound", "gap", "seconds",
                "rows", "columns", "nonzeros" and "rounds".
            digits: The decimals of bounds, gaps and seconds: one number, or a dict for some.

        Returns:
            A table with `to_latex` (for booktabs), `to_markdown`, `to_html` and `save`. The cell
            of a run that did not end as it should says so.

        Example:
            >>> import treemip as tm
            >>> study = tm.compare("data/example1.stp", ["A", "B"])
            >>> study.wide().to_markdown().splitlines()[-1]
            '| example1 | 9 | 9 | 5 |'
            >>> study.wide(["bound", "gap"], digits=1).to_markdown().splitlines()[-1]
            '| example1 | 9 | 9.0 | 0.0% | 5.0 | 44.4% |'
        """
        return wide_table(self.rows, cells, digits)

    def save(self, path: PathLike) -> None:
        """Write the form that the suffix names: .csv, .json, .md, .tex or .html."""
        getattr(self, f"to_{writer_for(path)}")(path)

    def plot(self, path: PathLike | None = None, **options: Any) -> Any:
        """Draw the gaps by formulation; see `treemip.plot` for the other kinds."""
        from treemip.plots import plot

        return plot(self, path, **options)

    def _tables(self, most: int | None = None) -> list[markup.Table]:
        return tables.tables_of(self.rows, self.checks, self.no_optimum, self.counterexamples, most)

    def __str__(self) -> str:
        return markup.text(self._tables())

    def __repr__(self) -> str:
        return markup.text(self._tables(ROWS_AT_A_GLANCE))

    def _repr_html_(self) -> str:
        return markup.html(self._tables(ROWS_AT_A_GLANCE))


def writer_for(path: PathLike) -> str:
    if Path(path).suffix.lower() not in WRITERS:
        raise InputError(f"cannot tell a format from {path}; end it in one of {' '.join(WRITERS)}")
    return WRITERS[Path(path).suffix.lower()]
