"""Angles with minutes and seconds, or with the letter of a hemisphere."""

import re

_PART = r"([0-9]{1,3}(?:[.,][0-9]+)?)"
_ANGLE = re.compile(
    rf"([-+−]|[NSEW])?\s*{_PART}\s*(?:(?:[°º˚:\s]|deg|d)\s*"
    rf"(?:{_PART}\s*(?:(?:['′’´:\s]|min|m)\s*(?:{_PART}\s*(?:[\"″”]|''|′′|’’|sec|s)?)?)?)?)?"
    r"\s*([NSEWnsew])?"
)
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}


def decimal_degrees(text: str, axis: str) -> float | None:
    """Such as 55°30'N or W 2 06 00, as a longitude or a latitude. None if it is not one."""
    found = _ANGLE.fullmatch(text.strip()) if len(text) < 60 else None
    if not found:
        return None
    before, *written, after = found.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    if (before and after) or max(parts[1:], default=0) >= 60 or any(p % 1 for p in parts[:-1]):
        return None
    sign = (before or after or "+").upper()
    if sign.isalpha() and sign not in _HEMISPHERES[axis]:
        return None
    angle = sum(part / 60.0**place for place, part in enumerate(parts))
    return -angle if sign in "-−SW" else angle
