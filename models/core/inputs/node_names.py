"""Names that may be one node in two spellings, and the option `match_names`, which settles it."""

import re
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from treemip.models.core.inputs.missing import doubt_nodes
from treemip.models.core.inputs.reading import Reading
from treemip.models.core.types import IntArray, Label
from treemip.models.core.wording import quoted

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad"))
_ALIKE = _INVISIBLE | str.maketrans("‐‑–—−‘’`´。", "-----''''.")
_NUMBER = re.compile(r"0*([0-9]+?)(?:\.0*)?")
_EXPONENT = re.compile(r"[0-9](\.[0-9]{1,25})?e\+0[0-9]")
_SHORT = 2  # names no longer than this, such as a and A, often differ by case on purpose


def spelling(label: Label) -> Label:
    """A form in which an accent is the same, whether stored with its letter or after it."""
    return normalize("NFC", label) if isinstance(label, str) else label


def distinct_nodes(labels: Sequence[Label], reading: Reading) -> tuple[list[Label], IntArray]:
    """The nodes, each in its first spelling, and the node of each label."""
    rule = reading.take("match_names")
    key = loose_spelling if rule == "loose" else spelling
    ids: dict[Label, int] = {}
    node_of = np.array([ids.setdefault(key(label), len(ids)) for label in labels], np.int64)
    nodes = [labels[first] for first in np.unique(node_of, return_index=True)[1].tolist()]
    doubt_names(nodes, reading)
    return nodes, node_of


def doubt_names(labels: Sequence[Label], reading: Reading) -> None:
    doubt_nodes(labels, reading)
    if "match_names" in reading or not any(isinstance(label, str) for label in labels):
        return
    first: dict[Label, Label] = {}
    for label in labels:
        other = first.setdefault(loose_spelling(label), label)
        if other is not label and not _differ_on_purpose(str(other), str(label)):
            shown = (quoted(each) if isinstance(each, str) else each for each in (other, label))
            reading.note(
                "{} and {} are read as different nodes; ".format(*shown)
                + f"set {reading.spelled('match_names')} to loose, or to exact"
            )
            return


def loose_spelling(label: Label) -> Label:
    """Without case, accents, a word's final period, width, odd spaces and a number's zeros."""
    if not isinstance(label, str):
        return str(label) if type(label) is int else label
    text = label
    if not label.isascii():
        text = re.sub("[\u0300-\u036f]", "", normalize("NFKD", label.translate(_ALIKE)))
    text = re.sub(r"\x1b\[[0-9;]*m", "", text) if "\x1b" in text else text  # a terminal's colours
    text = " ".join(text.casefold().replace(". ", " ").split()).rstrip(". ") or text
    if text[:1].isdigit() and _EXPONENT.fullmatch(text):
        text = f"{float(text):.6f}"
    return number[1] if text[:1].isdigit() and (number := _NUMBER.fullmatch(text)) else text


def _differ_on_purpose(one: str, other: str) -> bool:
    return len(one) <= _SHORT and one != other and one.casefold() == other.casefold()
