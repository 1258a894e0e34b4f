"""Numbers as the laboratory prints them."""

from fractions import Fraction


def number(value: float | Fraction | None, digits: int | None = None) -> str:
    """With no `digits`: six decimals at most, no trailing zeros, and a fraction stays one."""
    if value is not None and digits is not None:
        scaled: int = round(Fraction(value) * 10**digits)
        whole, rest = divmod(abs(scaled), 10**digits)
        return f"{'-' * (scaled < 0)}{whole}" + (f".{rest:0{digits}}" if digits else "")
    if value is None or isinstance(value, int | Fraction):
        return "" if value is None else str(value)
    if value and not 1e-3 <= abs(value) < 1e16:
        return f"{value:.7g}"
    return f"{value:.6f}".rstrip("0").rstrip(".")


def percent(fraction: float | None, digits: int | None = None) -> str:
    if fraction is None:
        return ""
    if digits is not None:
        return f"{number(100 * fraction, digits)}%"
    return f"{100 * fraction:.1g}%" if 0 < abs(fraction) < 1e-4 else f"{fraction:.2%}"
