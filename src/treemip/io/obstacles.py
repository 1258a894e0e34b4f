"""The option `obstacles` as a table, with a row for each rectangle."""

import os
from typing import Any

from treemip.io.options import Options
from treemip.io.tables.cells import split_table
from treemip.io.tables.node_table import side_file
from treemip.io.text.numbers import is_number
from treemip.models.core.inputs.column_names import simplified
from treemip.models.core.inputs.containers import is_frame

_CORNERS = (
    "x0 y0 x1 y1",
    "x1 y1 x2 y2",
    "xmin ymin xmax ymax",
    "minx miny maxx maxy",
    "left bottom right top",
    "llx lly urx ury",
)


def rectangles(given: Any, options: Options) -> Any:
    """What is no file and no data frame stays as it is."""
    if not (isinstance(given, str | os.PathLike) or is_frame(given)):
        return given
    rows, columns = split_table(side_file(given, options)), [0, 1, 2, 3]
    if not all(map(is_number, first := rows.cells[0])) or len(first) != 4:
        titles = [simplified(cell) for cell in first]
        names = next((each.split() for each in _CORNERS if {*each.split()} <= {*titles}), None)
        if names is None:
            raise rows.error(0, "obstacles need four bare numbers a row, or columns x0, y0, x1, y1")
        rows, columns = rows[1:], [titles.index(name) for name in names]
    return [tuple(row) for row in rows.numbers(columns, "a corner").tolist()]
