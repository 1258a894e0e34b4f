"""What the points of maps are called."""

from collections import Counter
from collections.abc import Collection, Sequence

from treemip.io.maps.features import Layer
from treemip.io.options import spelled
from treemip.io.text.file_reading import FileReading
from treemip.io.text.labels import named_in, numbered_labels
from treemip.models.core.inputs.column_names import names_point, names_row
from treemip.models.core.inputs.point_columns import find_names
from treemip.models.core.inputs.table import Attributes
from treemip.models.core.types import Label


class _Properties(Attributes):
    def holds_numbers(self, column: int) -> bool:
        return any(type(cell) in (int, float) for cell in self.cells(column))


def point_names(layers: Sequence[Layer], taken: Collection[str]) -> list[Label]:
    """Each layer's by the column policy. A point with no name of its own gets its number."""
    layers = [layer for layer in layers if layer.points]
    if not layers:
        return []
    source, mentioned = layers[-1].source, named_in(layers[-1].source.options)
    given = [_names(layer, mentioned, layer is layers[-1]) for layer in layers]
    texts = [text for each in given for text in each]
    numbers = [str(number) for number in range(1, len(texts) + 1)]
    if "" in texts and mentioned and mentioned <= {*numbers} and not mentioned <= {*texts}:
        texts = [""] * len(texts)
    counts = Counter(texts)
    texts = [
        text if text and counts[text] == 1 else f"#{number}" if number in counts else number
        for text, number in zip(texts, numbers, strict=True)
    ]
    if any(text in taken for text in texts):
        if any(text in taken for text in counts) and "node_column" not in source.options:
            source.note(
                f"some points have the names of nodes, so each goes as in 'customer {texts[0]}'; "
                f"set {spelled('node_column')} to their column if they are those nodes, or to none"
            )
        texts = [f"customer {text}" for text in texts]
    return list(numbered_labels(texts))


def possible_names(layer: Layer) -> dict[str, int]:
    """Whatever a table may call the layer's points, with the point that it would mean."""
    return {
        str(name): index
        for index, point in enumerate(layer.points)
        for name in (
            index + 1,
            *(
                value
                for key, value in point.properties.items()
                if names_point(key) or names_row(key)
            ),
        )
    }


def _names(layer: Layer, mentioned: set[str], is_last: bool) -> Sequence[str]:
    """Empty where a point has none. A name that only some have counts if the options use it."""
    reading = FileReading(layer.source)
    table = _Properties(reading, [point.properties for point in layer.points])
    usual = [column for column in range(table.width) if names_point(table.name(column))]
    complete = [c for c in range(table.width) if len({*table.texts(c)} - {""}) == table.height]
    stated = "node_column" in reading and "nodes" not in reading
    if stated and not is_last:  # the option is for the customers' own file
        best = next((column for column in usual if column in complete), None)
    else:
        best = find_names(table, complete, needed=True)
    used = [c for c in (best, *usual) if c is not None and mentioned.intersection(table.texts(c))]
    best = used[0] if used and not stated else best
    return [""] * table.height if best is None else table.texts(best)
