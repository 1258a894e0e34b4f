"""Searching a spanning problem as the Steiner problem of its span."""

from dataclasses import replace

from treemip.models.arborescence.span import Span
from treemip.solvers.core.run import Run


def on_span(span: Span, run: Run) -> Run:
    inner = run.reporting(span.original_value, lambda tree: span.tree(tree.edges, tree.root))
    return replace(inner, warm_start=run.warm_start and span.own_tree(run.warm_start))
