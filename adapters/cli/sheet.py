"""Solutions as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable

from ..xcsp3.files import STANDARD_OUTPUT, check_writable, descriptor_of, write_text

_STARTS_OF_A_FORMULA = "=", "+", "-", "@", "\t", "\r"


class Sheet:
    """It is written whole or not at all. No spreadsheet takes its text for a formula."""

    def __init__(self, path: str) -> None:
        check_writable(path)
        self._path, self._text = path, io.StringIO()
        self._writer = csv.writer(self._text, quoting=csv.QUOTE_NONNUMERIC)
        self.is_standard_output = descriptor_of(path) == STANDARD_OUTPUT

    def add(self, cells: Iterable[object]) -> None:
        self._writer.writerow(
            f"'{own}" if isinstance(own, str) and own.startswith(_STARTS_OF_A_FORMULA) else own
            for own in cells
        )

    def write(self) -> None:
        write_text(self._path, self._text.getvalue())
