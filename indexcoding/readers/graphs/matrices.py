"""Adjacency matrices: square, with or without labels on the rows and the columns.

Above it may stand titles, or its size. Every other cell is a label or an entry, unless the labels
stand on both sides and show that a column is none of the matrix's.
"""

from dataclasses import dataclass
from itertools import pairwise

from indexcoding.readers.cells import Row, is_total, is_units
from indexcoding.readers.graphs.edge_headers import named_columns
from indexcoding.readers.lines import MOST_TITLES, has_a_word, is_count, label_of, number_in
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, quoted

_WORDS = dict.fromkeys(("true", "yes", "x", "*", "?"), 1.0)
_WORDS |= dict.fromkeys(("false", "no", "", "-", "."), 0.0)


def entry(cell: str) -> float | None:
    """A cell's value in a matrix, or None."""
    return _WORDS.get(cell.lower()) if (value := number_in(cell)) is None else value


def is_binary(cells: list[str]) -> bool:
    """Whether the cells hold only 0 and 1, in any spelling."""
    return all(entry(cell) in (0, 1) for cell in set(cells))


@dataclass
class Matrix:
    """Entries with the columns in the order of the rows. ``matched``: both carry the labels."""

    labels: list[str] | None
    entries: list[list[str]]
    notes: list[str]
    matched: bool = False
    titled: bool = False

    @property
    def is_binary(self) -> bool:
        """Whether it holds only 0 and 1."""
        return all(map(is_binary, self.entries))

    @property
    def is_loose(self) -> bool:
        """Whether it has what an adjacency matrix seldom has, and a short edge list often."""
        size, numbers = len(self.entries), any(map(is_count, self.labels or ()))
        if self.matched and (size > 3 or not numbers):
            return False
        hollow = _is_hollow(self.entries)
        if size == 1 or (numbers and size == 2):
            return (
                not self.matched if size == 1 else not (self.is_binary and (hollow or self.matched))
            )
        return not (self.is_binary or (hollow and not (self.titled and size <= 3)))

    def add_to(self, reading: Reading) -> None:
        """A nonzero in row a and column b is the arc a -> b."""
        for note in self.notes + ["every entry that is not 0 is an arc"] * (not self.is_binary):
            reading.note(note)
        present = {cell for cell in set().union(*self.entries) if entry(cell)}
        arcs = (
            (a, b) for a, row in enumerate(self.entries) for b, x in enumerate(row) if x in present
        )
        reading.add_graph(self.labels or numbered(len(self.entries), reading), arcs)
        reading.loose |= self.is_loose
        reading.invents_names = not (self.labels or self.is_binary)


def _is_hollow(entries: list[list[str]]) -> bool:
    return not any(entry(row[i]) for i, row in enumerate(entries))


def numbered(count: int, reading: Reading) -> list[str]:
    """The labels of a matrix that has none."""
    first = 1 if reading.options.numbering is None else reading.options.numbering
    return [str(first + i) for i in range(count)]


def read_matrices(source: Source, reading: Reading) -> None:
    """One matrix, or several of 0 and 1 with empty lines between."""
    rows, stated = source.rows, reading.options.format is not None
    if not rows or any(row.attributes is not None for row in rows[-3:]):
        return
    if source.printed:
        found = [_plain(rows)]
    elif not (found := [find_matrix(rows, titles=reading.options.skip_rows is None)])[0]:
        starts = [place for place, row in enumerate(rows) if row.line.spaced or not place]
        blocks = [rows[a:b] for a, b in pairwise([*starts, len(rows)])]
        if (
            len(blocks) > 1
            and len(blocks[-1]) > 1
            and all(is_binary(r.cells) or len(r.cells) == 1 for r in rows[-9:])
        ):
            found = [find_matrix(block, titles=True) for block in blocks]
    if all(found):
        reading.titles(source.printed[0] if source.printed else [])
        for matrix in filter(None, found):
            matrix.add_to(reading)
    elif stated or looks_like_a_matrix(rows):
        raise _no_matrix(rows)


def looks_like_a_matrix(rows: list[Row]) -> bool:
    """Whether most rows are 0 and 1 from the second cell on, as no edge list's are."""
    sample = [row.cells for row in rows[-200:]]
    mostly = 2 * sum(len(cells) > 2 and is_binary(cells[1:]) for cells in sample) > len(sample)
    if len(sample[-1]) > 3:
        return mostly
    # With three columns, arcs into the vertices 0, 1 or x would look the same.
    cells = [cell for row in sample[len(sample) > 3 :] for cell in row]
    numbers = [value for value in map(number_in, cells) if value is not None]
    return mostly and len(sample) > 2 and 2 * len(numbers) > len(cells) and set(numbers) <= {0, 1}


def _no_matrix(rows: list[Row]) -> InputError:
    for row in rows[1:]:
        if any(entry(cell) is None for cell in row.cells[1:]):
            return row.error("an entry of the matrix is no number. Write 0 or 1.")
    return rows[-1].error(
        f"the table ends after {len(rows)} rows of about {len(rows[-1].cells)} cells, which is no "
        "square matrix with matching labels. Complete it, or pass --skip-rows or --format edges."
    )


def find_matrix(rows: list[Row], *, titles: bool) -> Matrix | None:
    """The matrix that the rows hold, after any title, if they have the shape of one."""
    for start in range(min(len(rows), MOST_TITLES if titles else 1)):
        table = _unpacked(rows[start:])
        if matrix := _labelled_twice(table) or _plain(table) or _labelled_once(table):
            headed = start and named_columns(rows[start - 1].cells)
            if (start and len(matrix.entries) < 2) or (
                headed and _fits_under(rows[start - 1], table)
            ):
                return None
            matrix.titled = start > 0
            check_vertex_count(len(matrix.entries))
            if start:
                matrix.notes.append(f"{quoted(rows[0].line.text.strip(), 40)} taken as a title")
            return matrix
        filled = rows[start].filled
        if all(entry(cell) is not None for cell in filled[len(filled) > 1 :]) and len(filled) > 1:
            states_size = set(filled) == {str(len(rows) - start - 1)} and len(rows) - start > 3
            if not states_size and (
                len(filled) == len(rows[-1].filled) or entry(filled[0]) is not None
            ):
                break
            if not (states_size or has_a_word(rows[start].line.text)):
                break
        elif not has_a_word(rows[start].line.text) and filled != [str(len(rows) - start - 1)]:
            break
    return None


def _fits_under(header: Row, rows: list[Row]) -> bool:
    """Whether a row that names an edge's ends is as wide as a header of these rows would be."""
    return 0 <= len(rows[0].cells) - len(header.filled) <= 1 and not looks_like_a_matrix(rows)


def _unpacked(rows: list[Row]) -> list[Row]:
    """Rows such as ``0110``, with no delimiter."""
    packed = all(len(r.cells) == 1 and len(r.cells[0]) == len(rows) for r in rows)
    if packed and len(rows) > 1 and not any(row.cells[0].strip("01*") for row in rows):
        return [Row(line, list(cells[0])) for line, cells, _ in rows]
    return rows


def _all_entries(table: list[list[str]]) -> bool:
    return all(entry(cell) is not None for cell in set().union(*table))


def _plain(rows: list[Row]) -> Matrix | None:
    square = all(len(row.cells) == len(rows) for row in rows)
    square &= all(all(row.cells) for row in rows) or (
        len(rows) > 2 and all(is_binary(row.cells) for row in rows)
    )
    entries = [row.cells for row in rows]
    return Matrix(None, entries, []) if square and _all_entries(entries) else None


def _distinct(cells: list[str]) -> list[str] | None:
    labels = list(map(label_of, cells))
    return labels if all(labels) and len(set(labels)) == len(labels) else None


def _labelled_once(rows: list[Row]) -> Matrix | None:
    if all(len(row.cells) == len(rows) - 1 for row in rows) and len(rows) > 1:
        labels, entries, where = _distinct(rows[0].cells), [r.cells for r in rows[1:]], "row"
    elif all(len(row.cells) == len(rows) + 1 for row in rows):
        labels, entries = _distinct([r.cells[0] for r in rows]), [r.cells[1:] for r in rows]
        where = "column"
    else:
        return None
    if labels is None or not _all_entries(entries):
        return None
    # A row of a matrix that lost another row is no header, and neither is a column.
    weighted = not all(map(is_binary, entries)) and all(map(is_count, labels))
    counted = set(labels) in ({str(i + first) for i in range(len(labels))} for first in (0, 1))
    if weighted and not (counted and _is_hollow(entries)):
        return None
    if len(labels) < 3 and named_columns(labels):
        return None
    if len(labels) < 3 and any(number_in(cell) is None for row in entries for cell in row):
        return None
    return Matrix(labels, entries, [f"the first {where} holds the labels"])


def _labels_first(rows: list[Row]) -> list[Row]:
    """The column of labels may stand anywhere: it is the one that the header repeats."""
    names = {cell for cell in rows[0].cells if entry(cell) is None}
    if len(rows) > 3 and all(len(row.cells) == len(rows[0].cells) for row in rows):
        for i in range(1, len(rows[0].cells)):
            if all(row.cells[i] in names for row in rows[1:]) and rows[1].cells[0] not in names:
                return [
                    Row(line, [cells[i], *cells[:i], *cells[i + 1 :]]) for line, cells, _ in rows
                ]
    return rows


def _labelled_twice(rows: list[Row]) -> Matrix | None:
    header, *body = _labels_first(rows)
    notes = []
    if len(body) > 2 and not body[0].cells[0] and is_units(body[0]):
        notes.append(f"{body.pop(0).line} is taken as part of the header")
    if len(body) > 2 and is_total(body[-1]) and body[-1].cells[0] not in header.cells:
        notes.append(f"{body.pop().line} is taken as a total")
    indented = header.line.text.startswith("   ") and len(header.cells) < len(rows[-1].cells)
    if (
        not body
        or len(header.cells) < len(body)
        or (all(is_binary(r.cells) and all(r.cells) for r in rows) and not indented)
    ):
        return None
    if (labels := _distinct([row.cells[0] for row in body])) is None:
        return None
    # Without an empty corner, two or three short edges could pass for a labelled matrix.
    worded = all(entry(k) is None for k in labels) and all(
        number_in(r.cells[-1]) is not None for r in body
    )
    if len(body) < 3 and header.cells[0] and not (indented or (worded and len(body) == 2)):
        return None
    # R leaves out the corner, and so does any table that spaces delimit.
    cornerless = bool(header.cells[0]) and len(header.cells) + 1 == max(len(r.cells) for r in body)
    names = [label_of(cell) for cell in header.cells[not cornerless :]]
    keys = labels
    if not set(labels) <= set(names):
        keys, names = [k.casefold() for k in labels], [name.casefold() for name in names]
    if not set(keys) <= set(names) and len(names) == len(keys):
        names = [name.lstrip("vx") for name in names]  # R heads the columns V1, V2, ...
    column = {name: i for i, name in enumerate(names, 1)}
    if not set(keys) <= set(names) or len(set(keys)) < len(keys):
        return None
    for row in body:
        if not len(names) >= len(row.cells) - 1 >= max(column[key] for key in keys):
            if len(body) < 3:
                return None
            raise row.error(f"the header has {len(names)} columns. Give each row as many entries.")
    entries = [[row.cells[column[key]] for key in keys] for row in body]
    if not _all_entries(entries):
        return None
    for i in sorted(set(range(1, len(names) + 1)) - {column[key] for key in keys}):
        cells = [row.cells[i] for row in body if i < len(row.cells)]
        if names[i - 1] in keys or (names[i - 1] and any(cells) and is_binary(cells)):
            raise header.error(
                f"the column {quoted(names[i - 1])} has no row. Add the row, or remove it."
            )
        notes.append("columns that name no row are ignored")
    return Matrix(labels, entries, notes, matched=True)


TITLE = "an adjacency matrix, with an arc from the row to the column"
FORMATS = (Format("matrix", TITLE, read_matrices, suffixes=(".adj", ".mat")),)
