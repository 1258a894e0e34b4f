"""`treemip solve`."""

import inspect
import json
from pathlib import Path
from typing import Annotated, Any

import typer

import treemip as tm
from treemip.cli import options
from treemip.cli.instances import files_in, reads_instances

EXAMPLES = [
    "treemip solve data/example1.stp",
    "treemip solve data/example1.stp --method A --solver highs --time-limit 60",
    "treemip solve data/example1.stp --json --output result.json",
]


@reads_instances
def command(
    file: Annotated[Path, typer.Argument(help="The instance.")],
    reading: dict[str, Any],
    method: Annotated[str, typer.Option(help="See `treemip methods`.")] = "auto",
    solver: options.Solver = "highs",
    time_limit: options.TimeLimit = None,
    threads: Annotated[int | None, typer.Option(help="Threads to use.")] = None,
    seed: options.Seed = 0,
    as_json: options.AsJson = False,
    output: Annotated[
        Path | None, typer.Option(help="Save the result as JSON, for `verify`.")
    ] = None,
    tree: Annotated[
        Path | None,
        typer.Option(help="Save the tree: .csv, .xlsx, .graphml, .geojson, .gpkg, .shp or .sol."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the tree: .png, .svg, .pdf, or .html for a web map.")
    ] = None,
    warm_start: Annotated[
        Path | None, typer.Option(help="A saved result or tree to start from. It is repaired.")
    ] = None,
    gap: Annotated[
        float | None, typer.Option(help="Stop once the gap is this small, such as 0.01.")
    ] = None,
    certify: Annotated[
        bool, typer.Option("--certify", help="Also find a proof that `verify` can check.")
    ] = False,
    log: Annotated[bool, typer.Option("--log", help="Show the solver's log.")] = False,
    solver_option: options.SolverOptions = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A setting of the method; repeatable."),
    ] = None,
    explicit: options.Explicit = False,
    artificial_root: options.ArtificialRoot = False,
) -> None:
    """Find the best tree of an instance."""
    from treemip.cli.display import live_bounds, print_result
    from treemip.result_file import summary

    options.check_outputs([file, *files_in(reading)], output, plot)
    flags = {"explicit": explicit, "artificial_root": artificial_root}
    own = {name: True for name, on in flags.items() if on} | options.settings(option, "--option")
    for name in own.keys() & inspect.signature(tm.solve).parameters.keys():
        raise tm.InputError(f"{name!r} is not a setting of a method; see --help for its flag")
    problem = tm.read(file, **reading)
    if tree:
        from treemip.io.trees.saving import require_tree_file

        options.check_outputs([file, *files_in(reading)], tree)
        if output and output.resolve() == tree.resolve():
            raise tm.InputError("--tree and --output need a file each")
        require_tree_file(tree, problem)
    start = None
    if warm_start:
        from treemip.io.trees.reading import read_tree

        start = read_tree(warm_start, problem)
    with live_bounds(enabled=not log) as show:
        result = tm.solve(
            problem,
            method,
            solver,
            time_limit,
            threads,
            seed,
            warm_start=start,
            solver_options=options.settings(solver_option, "--solver-option"),
            log=log,
            callback=show,
            certify=certify,
            gap=gap,
            **own,
        )
    try:  # a closed pipe must not lose the file, nor a full disk the printed tree
        read = problem.account and problem.account.to_data()
        print(json.dumps(summary(result) | {"read": read})) if as_json else print_result(result)
    finally:
        if output:
            tm.save_result(result, output)
        if tree and result.solution is not None:
            tm.write_tree(result, tree)
    if plot:
        tm.plot(result, plot)
    raise typer.Exit(130 if result.interrupted else 1 if result.solution is None else 0)
