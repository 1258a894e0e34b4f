from treemip.models.core.types import CostArray, IntArray

def breaks_before_words(text: str, /) -> list[tuple[int, int]]:
    """Each line end, as its offset and the number of those before it, unless the next line's
    first word has one or two letters."""

def read_table(
    text: str, keyword: str, ids: int, numbers: int, /
) -> tuple[IntArray, CostArray] | None:
    """The ids, less 1, and the numbers of lines that each have the keyword and so many of both.

    None if a line is of another form and not blank, or if a number might lose digits.
    """
