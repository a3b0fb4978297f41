"""A table of text cells."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass

from indexcoding.reports.escaping import printable, spreadsheet_cell


@dataclass(frozen=True)
class Table:
    """A title, a header, rows of plain text, and notes to print below them."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def to_csv(self) -> str:
        """The header and the rows."""
        text = io.StringIO()
        cells = (map(spreadsheet_cell, row) for row in (self.header, *self.rows))
        csv.writer(text, lineterminator="\n").writerows(cells)
        return text.getvalue()

    def __str__(self) -> str:
        """Aligned columns. Cells are never cut or wrapped, so numbers can be copied."""
        cells = [[printable(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        notes = [f"  {printable(note)}" for note in self.notes]
        return "\n".join(filter(None, [printable(self.title), *lines, *notes]))
