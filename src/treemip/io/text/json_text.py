"""JSON, with errors that name the line."""

import json
import re
from itertools import accumulate
from typing import Any

from treemip.io.text.source import Source


def parsed(source: Source) -> Any:
    source.require_memory(30)
    source.check_encoding_of_labels()
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        line = min(error.lineno, source.last_line)
        raise source.error(line, f"the JSON is damaged or cut short ({error.msg})") from None
    except (RecursionError, ValueError):
        raise source.error(1, "the JSON is nested too deeply, or has an endless number") from None


def lines_of_key(source: Source, key: str) -> list[int]:
    """The line of each use of a key, since the JSON parser keeps no positions."""
    before = re.split(rf'"{key}"[ \t]*:', source.text)[:-1]
    return list(accumulate((part.count("\n") for part in before), initial=1))[1:]
