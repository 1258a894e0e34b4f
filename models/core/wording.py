"""Counts, costs and users' text in messages and notebooks."""

from collections.abc import Mapping, Sequence
from html import escape

_ITEMS_AT_A_GLANCE, _LETTERS_AT_A_GLANCE = 12, 80


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 node" or "2 nodes". Give `plural` where an added s does not make it."""
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def show(value: float | None) -> str:
    """A cost: an integer in full, and a float without its rounding error."""
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.12g}"


def printable(value: object) -> str:
    """The text with line breaks and terminal codes spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def quoted(text: str) -> str:
    """A piece of a user's text, short and harmless enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def html_card(title: str, facts: Mapping[str, object]) -> str:
    """A table of names and values for a notebook, in which all text stays text."""

    def cell(tag: str, text: object, style: str = "") -> str:
        return f'<{tag} style="text-align:left{style}">{escape(printable(text))}</{tag}>'

    rows = "".join(f"<tr>{cell('th', name)}{cell('td', v)}</tr>\n" for name, v in facts.items())
    caption = cell("caption", title, ";caption-side:top;font-weight:bold")
    return f'<table class="tex2jax_ignore mathjax_ignore">\n{caption}\n{rows}</table>\n'


def first_few(items: Sequence[object]) -> str:
    """The start of a list, and how many more there are."""
    more = len(items) - _ITEMS_AT_A_GLANCE
    shown = ", ".join(str(item)[:_LETTERS_AT_A_GLANCE] for item in items[:_ITEMS_AT_A_GLANCE])
    return (shown or "none") + f" and {more:,} more" * (more > 0)
