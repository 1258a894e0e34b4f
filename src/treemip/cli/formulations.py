"""Formulations as the command line names them."""

from typing import Annotated, Any

import typer

OptimumBy = Annotated[
    str | None,
    typer.Option(
        metavar="METHOD", help="What finds the optimum: an exact method, or MODULE:FUNCTION."
    ),
]


def formulation_in(text: str) -> Any:
    """A method's name as it is, or the function that MODULE:FUNCTION or FILE.py:FUNCTION names."""
    if ":" not in text:
        return text.strip()
    from treemip.checking.importing import import_function

    return import_function(text.strip())


def formulations_in(texts: list[str]) -> list[Any]:
    """The items of comma-separated lists. A function keeps the name that it was asked for by."""
    items = [item.strip() for text in texts for item in text.split(",") if item.strip()]
    return [{item.rpartition(":")[2]: formulation_in(item)} for item in items]
