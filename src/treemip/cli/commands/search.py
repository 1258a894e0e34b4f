"""`treemip search`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import treemip as tm
from treemip.cli import options
from treemip.cli.formulations import OptimumBy, formulation_in

EXAMPLES = [
    "treemip search A A-prime",
    "treemip search A --directed --output gap.stp",
    "treemip search D C --tries 200",
    "treemip search C --undirected --size 7 --largest --exact --tries 20",
]


def command(
    first: Annotated[str, typer.Argument(help="A formulation, or your own MODULE:FUNCTION.")],
    second: Annotated[
        str | None,
        typer.Argument(help="The one that FIRST is to beat. With none, FIRST is to have a gap."),
    ] = None,
    problem: Annotated[
        str | None, typer.Option(metavar="KIND", help="Default: what the formulations are for.")
    ] = None,
    directed: Annotated[
        bool | None, typer.Option("--directed/--undirected", help="Default: both.")
    ] = None,
    size: Annotated[int | None, typer.Option(help="The most nodes or points.")] = None,
    tries: Annotated[int, typer.Option(help="The most instances to try.")] = 2000,
    time_limit: options.TimeLimit = 30.0,
    seed: options.Seed = 0,
    solver: options.Solver = "highs",
    artificial_root: options.ArtificialRoot = False,
    exact: options.Exact = False,
    largest: Annotated[
        bool, typer.Option("--largest", help="Use all tries, and give the largest ratio found.")
    ] = False,
    optimum_by: OptimumBy = None,
    as_json: options.AsJson = False,
    output: Annotated[Path | None, typer.Option(help="Save the instance: .stp or .json.")] = None,
) -> None:
    """Look for a small instance on which a formulation beats another, or has a gap."""
    from treemip.io.writing import require_format
    from treemip.models.registry import problem_class

    options.check_outputs([], output)
    if output:
        require_format(output)
    search = tm.find_gap(
        formulation_in(first),
        None if second is None else formulation_in(second),
        None if problem is None else problem_class(problem),
        directed=directed,
        size=size,
        tries=tries,
        time_limit=time_limit,
        seed=seed,
        solver=solver,
        artificial_root=artificial_root,
        exact=exact,
        largest=largest,
        optimum=formulation_in(optimum_by or "auto"),
    )
    print(json.dumps(search.to_data()) if as_json else search)
    if output and search.problem is not None:
        tm.write(search.problem, output)
    raise typer.Exit(130 if search.interrupted else 0 if search.found else 1)
