"""`treemip compare`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import treemip as tm
from treemip.cli import options
from treemip.cli.formulations import OptimumBy, formulation_in, formulations_in
from treemip.cli.instances import files_in, reads_instances, refuse_reading
from treemip.files import require_writable
from treemip.plots import require_plottable

EXAMPLES = [
    "treemip compare data/example1.stp",
    "treemip compare data/example1.stp --formulations A,B,la1,dual-ascent --output bounds.csv",
    "treemip compare data/example1.stp --exact --wide bound --output table.tex",
    "treemip compare data/example1.stp -f A,B --claim 'A >= B' --wide bound,gap --digits 1",
    "treemip compare *.stp --formulations A,mine.py:build --time-limit 60 --study study.jsonl",
]
_RUNNING = "Large studies"


@reads_instances
def command(
    reading: dict[str, Any],
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            help="The instances. With none, show what --study holds.", metavar="FILE..."
        ),
    ] = None,
    formulations: Annotated[
        list[str] | None,
        typer.Option(
            "--formulations",
            "--methods",
            "-f",
            metavar="A,B,...",
            help="Formulations, bounding algorithms, or your own MODULE:FUNCTION. "
            "Default: A,A',B,C,D.",
        ),
    ] = None,
    solver: options.Solver = "highs",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each run, and each optimum.")
    ] = None,
    optimum: Annotated[bool, typer.Option(help="Solve each instance, to measure the gaps.")] = True,
    optimum_by: OptimumBy = None,
    claim: Annotated[
        list[str] | None,
        typer.Option(
            metavar="'X >= Y'", help="Check this too, and shrink a counterexample; repeatable."
        ),
    ] = None,
    artificial_root: options.ArtificialRoot = False,
    explicit: options.Explicit = False,
    exact: options.Exact = False,
    solver_option: options.SolverOptions = None,
    seed: options.Seed = 0,
    as_json: options.AsJson = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(help="Save the table: .csv, .json, .md, .tex or .html; repeatable."),
    ] = None,
    wide: Annotated[
        str | None,
        typer.Option(
            metavar="CELLS",
            help="Show and save columns for each formulation, with some of bound, gap, seconds, "
            "rows, columns, nonzeros and rounds, such as bound,gap. LaTeX then uses booktabs.",
        ),
    ] = None,
    digits: Annotated[int | None, typer.Option(help="The decimals in a --wide table.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the gaps: .png, .svg or .pdf.")] = None,
    study: Annotated[
        Path | None,
        typer.Option(help="Keep each run here, and resume from it.", rich_help_panel=_RUNNING),
    ] = None,
    retry_failed: Annotated[
        bool,
        typer.Option("--retry-failed", help="Repeat the failed runs.", rich_help_panel=_RUNNING),
    ] = False,
    workers: Annotated[
        int | None,
        typer.Option(help="Local processes. Default: one per core.", rich_help_panel=_RUNNING),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.", rich_help_panel=_RUNNING),
    ] = None,
) -> None:
    """Compare LP bounds with each other and with the optimum, and check the theorems on them."""
    from treemip.lab.studies import markup, tables
    from treemip.lab.studies.plan import LADDER, names_in_file, unique

    files, output = files or [], output or []
    _check_outputs([*files, *files_in(reading)], study, output, plot)
    cells = [] if wide is None else [name.strip() for name in wide.split(",")]
    if cells:
        _check_wide(cells, digits, output, as_json)
    elif digits is not None:
        raise tm.InputError("--digits goes with --wide")
    if optimum_by and not optimum:
        raise tm.InputError("give --optimum-by or --no-optimum, not both")
    if files:
        # The user's modules come first, since one may define the files' problem class.
        targets = formulations_in(formulations) if formulations else LADDER
        solved_by = formulation_in(optimum_by) if optimum_by else optimum
        read = (names_in_file(file, tm.read_all(file, **reading)) for file in files)
        result = tm.compare(
            unique([pair for pairs in read for pair in pairs]),
            targets,
            solver,
            time_limit,
            optimum=solved_by,
            claims=claim or (),
            artificial_root=artificial_root,
            explicit=explicit,
            exact=exact,
            solver_options=options.settings(solver_option, "--solver-option"),
            seed=seed,
            file=study,
            retry_failed=retry_failed,
            workers=workers,
            scheduler=scheduler,
        )
    elif study and (exact or claim or optimum_by):
        flag = "--exact" if exact else "--claim" if claim else "--optimum-by"
        raise tm.InputError(f"{flag} is for new runs; give the files to compare on")
    elif study:
        refuse_reading(reading, "a study alone is shown as it was saved")
        result = tm.load_study(study)
    else:
        raise tm.InputError("give the files to compare on, or the --study file of an earlier run")
    try:  # a closed pipe must not lose the files, nor a full disk the printed table
        if as_json:
            print(result.to_json(), end="")
        elif cells:
            print(result.wide(cells, digits))
        else:
            shown = tables.tables_of(
                result.rows, result.checks, result.no_optimum, result.counterexamples
            )
            print(markup.text(shown, colour=sys.stdout.isatty()))
    finally:
        for path in () if result.interrupted else output:
            (result.wide(cells, digits) if cells else result).save(path)
    if result.interrupted:
        advice = "the same command resumes" if study else "--study FILE would let it resume"
        print(f"interrupted; {advice}", file=sys.stderr)
        raise typer.Exit(130)
    if plot:
        result.plot(plot)
    raise typer.Exit(0 if result.ok else 1)


def _check_wide(cells: list[str], digits: int | None, output: list[Path], as_json: bool) -> None:
    from treemip.lab.studies.pivot_table import checked_cells, wide_writer_for

    checked_cells(cells, digits)
    if as_json:
        raise tm.InputError("give --wide or --json, not both")
    for path in output:
        wide_writer_for(path)


def _check_outputs(
    files: list[Path], study: Path | None, output: list[Path], plot: Path | None
) -> None:
    from treemip.lab.studies.study import writer_for

    for path in output:
        writer_for(path)
    taken = {path.resolve() for path in [*files, *filter(None, [study])]}
    for path in [*output, *filter(None, [plot])]:
        if path.resolve() in taken:
            raise tm.InputError(f"cannot write {path}: this command also reads it")
        require_writable(path)
    if plot:
        require_plottable(plot)
