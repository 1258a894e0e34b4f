"""The column policy's view of a file: its options, and notes and errors that name it."""

from typing import Any

from treemip.io.options import spelled
from treemip.io.text.labels import named_in
from treemip.io.text.source import Source
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.reading import Reading


class FileReading(Reading):
    def __init__(self, file: Source, line: int | None = None) -> None:
        """An error about the columns points at `line`."""
        super().__init__(file.path.name)
        self.file, self._line, options, asked = file, line, file.options, file.options.asked()
        self.notes, self.named = options.notes, named_in(options)
        self.in_use = options.columns_in_use()
        self.priced = not asked or asked.priced or asked.priced_by in options

    def __contains__(self, option: str) -> bool:
        options = self.file.options
        return "geographic" in options.off if option == "planar" else option in options

    def take(self, option: str) -> Any:
        return self.file.options.take(option)

    def spelled(self, option: str) -> str:
        return spelled(option)

    def note(self, message: str) -> None:
        self.file.note(message)

    def error(self, message: str) -> InputError:
        return self.file.error(self._line, message)
