"""Lines into cells: delimited, or as programs print an array."""

import csv
import re
from typing import NamedTuple

from indexcoding.readers.lines import CAPTION, Line, is_count, number_in
from shuffle_to_graph.errors import InputError, check_limit

# Each cell is a Python string, so this many take over 100 MB.
MAX_CELLS = 2_000_000
# A matrix's row within that limit is far shorter; such a line has lost its line ends.
MAX_ROW_CHARACTERS = 1_000_000
# As many as a file may have lines.
MAX_ARRAY_ROWS = 500_000

# The delimiter is judged from the last lines, where no title is.
_SAMPLE = 200
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_QUOTED = re.compile(r'"[^"]*"')
_SEPARATOR_LINE = re.compile(r'\s*"?sep=.?"?\s*', re.IGNORECASE)
# As Markdown and database clients draw it.
_RULE = re.compile(r"(?=.*--)(?=.*[|+])[-:|+\s]+")
# R prints these where a matrix has no names.
_R_COLUMNS = re.compile(r"(\s*\[,[0-9]+\])+\s*")
_R_ROW = re.compile(r"\s*\[([0-9]+),\]")
_TUPLE = re.compile(r'\([^()"]*\)')
_UNIT_OF_MEASURE = re.compile(r"[-_=\u2013]+|[(\[][^\d,]{0,20}[)\]]")
_ENTRY_AT = re.compile(r"\s*\( ?([0-9]+) ?, ?([0-9]+) ?\)\s+(\S+)\s*")
_WEIGHT_KEY = re.compile(r"""['"]weight['"]: ?(?:np\.\w+\()?([^,})]+)""", re.IGNORECASE)
_ARRAY = re.compile(r"(?:[\w.]*(?:array|matrix|View)\()?\[|\{(?=\s*[{(])", re.IGNORECASE)
_ROW_END = re.compile(r"[\])}] ?[,;]? ?[\[({]|;")


class Row(NamedTuple):
    """A line's cells, trimmed. With ``attributes``, networkx's ``{...}`` followed them."""

    line: Line
    cells: list[str]
    attributes: str | None = None

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return self.cells if all(self.cells) else [cell for cell in self.cells if cell]

    @property
    def weight(self) -> str | None:
        """The weight among the attributes."""
        found = _WEIGHT_KEY.search(self.attributes) if self.attributes else None
        return found[1] if found else None

    def at(self, column: int | None) -> str:
        """One cell, which is empty past the row's end."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def error(self, cause: str) -> InputError:
        """An error that points here."""
        return self.line.error(cause)


def split_rows(lines: list[Line], delimiter: str | None = None) -> list[Row]:
    """The delimiter is the tab, semicolon, comma or bar that most lines have, or else any space."""
    longest = max((len(line.text) for line in lines), default=0)
    check_limit(longest, MAX_ROW_CHARACTERS, "characters in a row", "Check the line ends.")
    lines = _without_r_indices([line for line in lines if not _is_furniture(line.text)])
    delimiter = delimiter or _delimiter(lines[-_SAMPLE:])
    fix = "Use a smaller table, or an edge list."
    if delimiter:
        check_limit(sum(line.text.count(delimiter) for line in lines), MAX_CELLS, "cells", fix)
    rows, total = [], 0
    for line in lines:
        row = _split(line, delimiter)
        if (total := total + len(row.cells)) > MAX_CELLS:
            check_limit(total, MAX_CELLS, "cells or more", fix)
        if any(row.cells):
            rows.append(row)
    return _without_margins(rows)


def array_rows(lines: list[Line]) -> list[Line] | None:
    """A line for each row of ``[[0,1],[1,0]]``, ``[(1,2),(2,3)]`` or ``A = [0 1; 1 0]``.

    None unless the lines are one bracketed array and nothing else.
    """
    first = CAPTION.sub("", lines[0].text).strip()
    if not (start := _ARRAY.match(first)):
        return None
    rows: list[Line] = []
    pending: list[Line] = []
    depth = 1
    for line in [Line(lines[0].number, first[start.end() :]), *lines[1:]]:
        if depth <= 0:
            return None
        depth += sum(map(line.text.count, "[{")) - sum(map(line.text.count, "]}"))
        check_limit(sum(map(line.text.count, "[({;")), MAX_ARRAY_ROWS, "rows", "Use fewer.")
        pending.append(line)
        if depth > 1:  # A row in brackets of its own may run over several lines.
            continue
        text = " ".join(" ".join(part.text for part in pending).split())
        text = re.sub(r", ?(dtype|shape)=.*|(^|(?<=;) ?)\.\.\.$", "", text)
        parts = (part.strip(" [](){},").replace("'", '"') for part in _ROW_END.split(text))
        rows += [Line(pending[0].number, part) for part in parts]
        pending = []
        check_limit(len(rows), MAX_ARRAY_ROWS, "rows or more", "Use a smaller graph.")
    if depth:
        raise lines[-1].error("a bracket is never closed. Is the file cut short?")
    return rows


def heading(cell: str) -> str:
    """A column's name, without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, cell.casefold()))


def is_units(row: Row) -> bool:
    """Whether a row below a header only gives the columns' units, as in ``-,(kB)``."""
    return all(map(_UNIT_OF_MEASURE.fullmatch, row.filled))


def is_total(row: Row) -> bool:
    """Whether a row starts as a spreadsheet's sum does."""
    return heading(row.cells[0]) in ("total", "sum")


def has_row_numbers(header: Row, body: list[Row]) -> bool:
    """R and pandas print a number before each row, and no name above it."""
    numbers = [row.cells[0] for row in body]
    one_longer = all(len(row.cells) == len(header.cells) + 1 for row in body)
    return bool(body) and one_longer and all(map(is_count, numbers)) and is_distinct(numbers)


def is_distinct(cells: list[str]) -> bool:
    """Whether no cell repeats."""
    return len(set(cells)) == len(cells)


def _is_furniture(text: str) -> bool:
    """Whether a line is a rule, or Excel's hint at the delimiter."""
    if "--" in text:
        return bool(_RULE.fullmatch(text))
    return "=" in text and bool(_SEPARATOR_LINE.fullmatch(text[:20]))


def _without_r_indices(lines: list[Line]) -> list[Line]:
    if not lines or not _R_ROW.match(lines[-1].text):
        return lines
    kept, count = [], 0
    for line in lines:
        if index := _R_ROW.match(line.text):
            if index[1] != str(count := count + 1):
                raise line.error("R printed this matrix in parts. Save it with write.csv.")
            kept.append(line._replace(text=line.text[index.end() :]))
        elif not _R_COLUMNS.fullmatch(line.text):
            kept.append(line)
    return kept


def _delimiter(lines: list[Line]) -> str | None:
    sample = [_QUOTED.sub("x", _bare(line.text)[0]).strip(" ") for line in lines]
    counts = {mark: sum(mark in text.rstrip("\t") for text in sample) for mark in "\t;,|"}
    spaced = sum(len(text.split()) > 1 and not any(m in text for m in counts) for text in sample)
    mark = max(counts, key=counts.__getitem__)
    # A title may have a comma of its own, and the last row is no title.
    in_titles_only = len(sample) > 1 and mark not in sample[-1] and spaced >= counts[mark]
    return mark if counts[mark] and counts[mark] + 1 >= spaced and not in_titles_only else None


def _bare(text: str) -> tuple[str, str | None]:
    """The cells' text without the brackets that Python prints, and networkx's attributes."""
    if "}" in text and (found := re.search(r"[ \t,;]\{(.*)\}\s*$", text[:10_000])):
        # The vertices of networkx's grids and products are tuples.
        labels = text[: found.start()]
        has_tuples = labels.count("(") == 2 and labels.startswith("(")
        return _TUPLE.sub(r'"\g<0>"', labels) if has_tuples else labels, found[1]
    if "(" in text or "[" in text:
        if found := _ENTRY_AT.fullmatch(text[:1000]):
            return " ".join(found.groups()), None
        inside = text.strip(" \t,;")
        if inside[0] + inside[-1] in ("()", "[]") and not set(inside[1:-1]) & set("()[]"):
            return inside[1:-1].replace("'", '"'), None
    return text, None


def _split(line: Line, delimiter: str | None) -> Row:
    text, attributes = _bare(line.text)
    if text.count('"') % 2:
        raise line.error("a quote is not closed on its line. Keep each row on one line.")
    if delimiter is None:
        words = [a.strip() or b for a, b in _WORD.findall(text)] if '"' in text else text.split()
        return Row(line, words, attributes)
    if '"' not in text:
        cells = text.split(delimiter)
    else:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise line.error(f"{error}. Check the quotes.") from None
    cells = [cell.strip() for cell in cells]
    if not any(cells[1:]) and len(words := re.split(r"[\s,;]+", cells[0])) > 1:
        # A line of numbers typed with another delimiter must not become one vertex.
        cells = words if all(number_in(word) is not None for word in words) else cells
    return Row(line, cells, attributes)


def _without_margins(rows: list[Row]) -> list[Row]:
    """Spreadsheets save the empty columns beside a table."""
    left = right = 0
    if not any(row.cells[0] for row in rows):
        left = min((next(i for i, c in enumerate(row.cells) if c) for row in rows), default=0)
    for _, cells, _ in rows:
        if len(cells) > right:
            right = next((i for i in range(len(cells), right, -1) if cells[i - 1]), right)
    for _, cells, _ in rows:
        del cells[right:], cells[:left]
    return rows
