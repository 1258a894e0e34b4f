"""`treemip crosscheck`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import treemip as tm
from treemip.cli import options
from treemip.cli.formulations import formulation_in
from treemip.cli.instances import files_in, reads_instances

EXAMPLES = [
    "treemip crosscheck data/example1.stp",
    "treemip crosscheck data/*.stp --algorithm mine:steiner --factor 2",
    "treemip crosscheck --algorithm mine:steiner --problem steiner --output small.json",
    "treemip crosscheck --executable ./solver --connected",
]
_RANDOM = "Random instances, when there is no file"


@reads_instances
def command(
    reading: dict[str, Any],
    files: Annotated[list[Path] | None, typer.Argument(help="The instances.")] = None,
    algorithm: Annotated[
        str | None,
        typer.Option(metavar="MODULE:FUNCTION", help="Your function, or a method's name."),
    ] = None,
    executable: Annotated[
        str | None,
        typer.Option(
            metavar="COMMAND",
            help="Your program. It reads the instance from standard input, or from the file {}.",
        ),
    ] = None,
    executable_format: Annotated[
        str | None, typer.Option(help="What it reads: pace (default) or stp.")
    ] = None,
    claim: Annotated[
        str | None,
        typer.Option(
            help="For yours: exact (default), lower-bound, upper-bound, valid, reduction."
        ),
    ] = None,
    factor: Annotated[
        float | None, typer.Option(help="Claim that yours is within this factor.")
    ] = None,
    methods: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="Run these only. Default: all that apply.")
    ] = None,
    solver: options.Solver = "highs",
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each run.")] = 10,
    seed: options.Seed = 0,
    shrink: Annotated[
        float, typer.Option(metavar="SECONDS", help="Time to spend on shrinking failures.")
    ] = 30,
    as_json: options.AsJson = False,
    output: Annotated[Path | None, typer.Option(help="Save the first counterexample.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw it: .png, .svg or .pdf.")] = None,
    count: Annotated[
        int | None, typer.Option(help="How many. Default: 200.", rich_help_panel=_RANDOM)
    ] = None,
    size: Annotated[
        int | None, typer.Option(help="The most nodes or points.", rich_help_panel=_RANDOM)
    ] = None,
    cost_range: Annotated[
        str | None,
        typer.Option(
            metavar="LEAST,MOST",
            help="The costs that it promises to handle. Two integers ask for integer costs.",
            rich_help_panel=_RANDOM,
        ),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(
            metavar="METHOD",
            help="The exact method that decides, or your own MODULE:FUNCTION.",
            rich_help_panel=_RANDOM,
        ),
    ] = None,
    connected: Annotated[
        bool, typer.Option("--connected", help="Only connected graphs.", rich_help_panel=_RANDOM)
    ] = False,
) -> None:
    """Run all methods, and your own, against each other. A failure is shrunk."""
    from treemip.checking.importing import import_function
    from treemip.io.writing import require_format

    options.check_outputs([*(files or []), *files_in(reading)], output, plot)
    if output:
        require_format(output)
    if executable is not None and algorithm is not None:
        raise tm.InputError("give --algorithm or --executable, not both")
    if executable is None and executable_format is not None:
        raise tm.InputError("--executable-format goes with --executable")
    if algorithm is executable is None and not (files and claim is None and factor is None):
        wanted = "--claim and --factor go with" if files else "give instance files, or"
        raise tm.InputError(f"{wanted} --algorithm MODULE:FUNCTION or --executable COMMAND")
    if not shrink >= 0:
        raise tm.InputError(f"--shrink takes a number of seconds from 0, not {shrink}")
    own = import_function(algorithm) if algorithm and ":" in algorithm else algorithm
    if executable is not None:
        own = tm.Executable(executable, executable_format or "pace")
    settings: dict[str, Any] = {"claim": claim, "factor": factor, "solver": solver, "seed": seed}
    if files:
        if count is not None or size is not None or connected:
            raise tm.InputError("--count, --size and --connected are for a run with no files")
        if cost_range is not None or reference is not None:
            raise tm.InputError("--cost-range and --reference are for a run with no files")
        problems = [problem for file in files for problem in tm.read_all(file, **reading)]
        outcome = _tournament(problems, methods, own, settings, time_limit, shrink, as_json)
        failures = [failure for _, failure in outcome.failures]
    else:
        if methods is not None:
            raise tm.InputError("--methods is for a run on files")
        settings |= {"count": count, "size": size, "connected": connected, "shrink": shrink}
        settings["reference"] = reference and formulation_in(reference)
        settings["cost_range"] = None if cost_range is None else _numbers_in(cost_range)
        outcome = _search(own, reading, timeout=time_limit, **settings)
        failures = outcome.failures
        if not as_json:
            print(outcome)
    if as_json:
        print(json.dumps(outcome.to_data()))
    if failures and output:
        tm.write(failures[0].counterexample, output)
    if failures and plot:
        tm.plot(failures[0], plot)
    raise typer.Exit(130 if outcome.interrupted else 0 if outcome.ok else 1)


def _numbers_in(text: str) -> tuple[Any, ...]:
    from treemip.models.core.costs import numbers_in_text

    return tuple(numbers_in_text(text.split(",")))


def _tournament(
    problems: list[Any],
    methods: str | None,
    own: Any,
    settings: dict[str, Any],
    time_limit: float,
    shrink: float,
    quiet: bool,
) -> Any:
    from rich.console import Console
    from rich.text import Text

    from treemip.checking.display import print_outcome, print_round
    from treemip.checking.examiner import make_entrant
    from treemip.checking.tournament import Tournament, promised_entrants

    entrants = promised_entrants(
        methods, problems, time_limit, settings["solver"], settings["seed"]
    )
    required = []
    if own is not None:
        entrant = make_entrant(own, timeout=time_limit, **settings)
        entrant.require_serves(problems)
        if entrant.function is not None and entrant.name in [each.name for each in entrants]:
            entrant = replace(entrant, name=f"your {entrant.name}")
        entrants = [*(each for each in entrants if each.name != entrant.name), entrant]
        required.append(entrant.name)
    tournament = Tournament(entrants, required, settings["solver"], time_limit)
    console = Console(quiet=quiet)
    with console.status("") as status:
        tournament.run(
            problems,
            shrink,
            starting=lambda what: status.update(Text(what)),
            finished=lambda played: print_round(console, played),
        )
    if not quiet:
        print_outcome(tournament)
    return tournament


def _search(algorithm: Any, reading: dict[str, Any], **settings: Any) -> Any:
    from treemip.models.registry import problem_class, problem_classes
    from treemip.solvers.core.table import find_method

    named = isinstance(algorithm, str) and algorithm != "auto"
    accepted = find_method(algorithm).accepts if named else tm.SteinerTree
    usual = next(kind for kind, each in problem_classes().items() if issubclass(each, accepted))
    chosen, directed = problem_class(reading.pop("problem", usual)), reading.pop("directed", None)
    return tm.crosscheck(algorithm, chosen, directed=directed, options=reading or None, **settings)
