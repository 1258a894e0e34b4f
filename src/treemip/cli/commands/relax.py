"""`treemip relax`."""

import json
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import treemip as tm
from treemip.cli import options
from treemip.cli.formulations import formulation_in
from treemip.cli.instances import files_in, reads_instances

if TYPE_CHECKING:
    from treemip.lab.relaxation.lp_result import Relaxation

EXAMPLES = [
    "treemip relax data/example1.stp --formulation B",
    "treemip relax data/example1.stp --formulation cut --duals --json",
    "treemip relax data/example1.stp --formulation B --exact",
]
_LINES_SHOWN = 40


@reads_instances
def command(
    file: Annotated[Path, typer.Argument(help="The instance.")],
    reading: dict[str, Any],
    formulation: Annotated[
        str,
        typer.Option(
            "--formulation", "--method", "-f", help="See `treemip methods`; or MODULE:FUNCTION."
        ),
    ] = "auto",
    solver: options.Solver = "highs",
    time_limit: options.TimeLimit = None,
    artificial_root: options.ArtificialRoot = False,
    explicit: options.Explicit = False,
    exact: options.Exact = False,
    solver_option: options.SolverOptions = None,
    duals: Annotated[bool, typer.Option("--duals", help="Add the nonzero duals.")] = False,
    as_json: options.AsJson = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the point: .png, .svg or .pdf.")] = None,
) -> None:
    """Solve one formulation's LP relaxation, and show its bound and its fractional point."""
    options.check_outputs([file, *files_in(reading)], None, plot)
    chosen = formulation_in(formulation)  # its module may define the file's problem class
    lp = tm.relax(
        tm.read(file, **reading),
        chosen,
        solver,
        time_limit,
        artificial_root=artificial_root,
        explicit=explicit,
        exact=exact,
        solver_options=options.settings(solver_option, "--solver-option"),
    )
    print(json.dumps(_data(lp, duals)) if as_json else _text(lp, duals))
    if plot and lp.edges is not None:
        lp.plot(plot)
    raise typer.Exit(130 if lp.interrupted else 0 if lp.status == "optimal" else 1)


def _nonzero_duals(lp: "Relaxation") -> dict[str, list[tuple[Any, Any]]]:
    families = (lp.labelled_duals or {}).items()
    return {name: [(index, y) for index, y in rows.items() if y] for name, rows in families}


def _data(lp: "Relaxation", duals: bool) -> Any:
    from treemip.models.core.labels import plain

    def spelled(value: Any) -> Any:
        return str(value) if isinstance(value, Fraction) else value

    names = "formulation status bound value maximize rows columns nonzeros rounds seconds message"
    data = {name: spelled(getattr(lp, name)) for name in names.split()}
    for name, point in [("edges", lp.edges), ("arcs", lp.arcs)]:
        data[name] = (
            None if point is None else [(*e[:2], spelled(x), *e[2:]) for e, x in point.items()]
        )
    if duals:
        families = _nonzero_duals(lp).items()
        found = {name: [(index, spelled(y)) for index, y in rows] for name, rows in families}
        data["duals"] = None if lp.duals is None else found
    return plain(data)


def _text(lp: "Relaxation", duals: bool) -> str:
    from treemip.lab.numerals import number
    from treemip.lab.studies.markup import Table, text

    facts = [
        ["status", lp.status.value + (f" ({lp.message})" if lp.message else "")],
        *([["proof", "in rational arithmetic"]] if isinstance(lp.value, Fraction) else []),
        ["upper bound" if lp.maximize else "lower bound", number(lp.bound) or "-"],
        *([["value", number(lp.value)]] if lp.value is not None and lp.bound is None else []),
        *([name, number(getattr(lp, name)) or "-"] for name in ("rows", "columns", "rounds")),
        ["seconds", f"{lp.seconds:.3f}"],
    ]
    tables = [Table("LP relaxation", ["formulation", lp.formulation], "ll", facts)]
    if lp.edges:
        ranked = sorted(lp.edges.items(), key=lambda item: not item[1] % 1)
        lines = [[str(edge[0]), str(edge[1]), number(x)] for edge, x in ranked]
        title = f"Point: {len(lp.fractional or ())} of {len(lines)} edges are fractional"
        tables.append(Table(title, ["from", "to", "value"], "llr", lines))
    for name, rows in _nonzero_duals(lp).items() if duals else ():
        lines = [["" if index is None else str(index), number(y)] for index, y in rows]
        tables += [Table(f"Duals of {name}", ["index", "dual"], "lr", lines)] if rows else []
    note = "\n\nThis solver gives no duals." if duals and lp.edges and not lp.duals else ""
    return text([table.cut(_LINES_SHOWN, "--json has all") for table in tables]) + note
