"""`treemip evaluate`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import treemip as tm
from treemip.cli import options
from treemip.cli.instances import files_in, reads_instances

EXAMPLES = [
    "treemip solve data/example1.stp --tree tree.csv",
    "treemip evaluate data/example1.stp tree.csv",
    "treemip evaluate data/example1.stp tree.csv --max-edges 9 --json",
]


@reads_instances
def command(
    file: Annotated[Path, typer.Argument(help="The instance.")],
    design: Annotated[
        Path, typer.Argument(metavar="TREE", help="A table or a map of edges, or a saved result.")
    ],
    reading: dict[str, Any],
    as_json: options.AsJson = False,
    tree: Annotated[
        Path | None, typer.Option(help="Save the design with its figures, as `solve` does.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw it: .png, .svg, .pdf or .html.")] = None,
) -> None:
    """Price a design of your own, and list the limits that it breaks."""
    from treemip.cli.display import print_evaluation
    from treemip.evaluating import evaluate
    from treemip.io.text.source import note
    from treemip.io.trees.reading import read_tree
    from treemip.io.trees.saving import require_tree_file

    options.check_outputs([file, design, *files_in(reading)], tree, plot)
    problem = tm.read(file, **reading)
    if tree:
        require_tree_file(tree, problem)
    found = evaluate(problem, read_tree(design, problem))
    if as_json:
        violations = [each._asdict() for each in found.violations]
        report = {"feasible": found.feasible, "cost": found.cost, "violations": violations}
        read = problem.account and problem.account.to_data()
        print(json.dumps(report | {"message": found.message, "read": read}))
    else:
        print_evaluation(problem, found)
    if tree and found.cost is None:
        note(tree, "it is not written, as the design is no tree")
    elif tree:
        tm.write_tree(found, tree)
    if plot:
        tm.plot(found, plot)
    raise typer.Exit(0 if found.feasible else 1)
