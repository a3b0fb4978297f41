"""Lines into cells, whatever the delimiter."""

import csv
import re
from typing import NamedTuple

from indexcoding.readers.lines import Line, number_in
from shuffle_to_graph.errors import InputError, check_limit

MAX_CELLS = 2_000_000
MAX_ROW_CHARACTERS = 1_000_000

_SAMPLE = 200
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_QUOTED = re.compile(r'"[^"]*"')


class Row(NamedTuple):
    """A line's cells, trimmed."""

    line: Line
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    def error(self, cause: str) -> InputError:
        """An error that points here."""
        return self.line.error(cause)


def split_rows(lines: list[Line]) -> list[Row]:
    """The delimiter is the tab, semicolon or comma that most lines have, or else any space."""
    longest = max((len(line.text) for line in lines), default=0)
    check_limit(longest, MAX_ROW_CHARACTERS, "characters in a row", "Check the line ends.")
    lines = [line for line in lines if not re.fullmatch(r'\s*"?sep=.?"?\s*', line.text[:20], re.I)]
    sample = [_QUOTED.sub("x", _bare(line.text)).strip(" ") for line in lines[-_SAMPLE:]]
    counts = {mark: sum(mark in text.rstrip("\t") for text in sample) for mark in "\t;,"}
    spaced = sum(len(text.split()) > 1 and not any(m in text for m in counts) for text in sample)
    mark = max(counts, key=counts.__getitem__)
    delimiter = mark if counts[mark] and counts[mark] + 1 >= spaced else None
    rows, total = [], 0
    for line in lines:
        cells = _split(line, delimiter)
        if (total := total + len(cells)) > MAX_CELLS:
            check_limit(total, MAX_CELLS, "cells or more", "Use a smaller table, or an edge list.")
        if any(cells):
            rows.append(Row(line, cells))
    return _without_margins(rows)


def heading(cell: str) -> str:
    """A column's name, without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, cell.casefold()))


def _bare(text: str) -> str:
    """Without the attributes that networkx appends, or the brackets that Python prints."""
    if text.rstrip().endswith("}") and " {" in text:
        text = text[: text.index(" {")]
    if text.lstrip()[:1] in ("[", "(") and text.rstrip(" ,;")[-1:] in ("]", ")"):
        return text.strip(" \t[](),;")
    return text


def _split(line: Line, delimiter: str | None) -> list[str]:
    text = _bare(line.text)
    if delimiter is None:
        return [a.strip() or b for a, b in _WORD.findall(text)] if '"' in text else text.split()
    if '"' not in text:
        cells = text.split(delimiter)
    elif text.count('"') % 2:
        raise line.error("a quote is not closed on its line. Keep each row on one line.")
    else:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise line.error(f"{error}. Check the quotes.") from None
    cells = [cell.strip() for cell in cells]
    if not any(cells[1:]) and len(words := re.split(r"[\s,;]+", cells[0])) > 1:
        # A line typed with another delimiter must not become one vertex.
        return words if all(number_in(word) is not None for word in words) else cells
    return cells


def _without_margins(rows: list[Row]) -> list[Row]:
    """Spreadsheets save the empty columns beside a table."""
    left = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    right = 0
    for _, cells in rows:
        right = next((i for i in range(len(cells), right, -1) if cells[i - 1]), right)
    return [Row(line, cells[left:right]) for line, cells in rows]
