"""Adjacency matrices, with or without labels on the rows and the columns."""

from dataclasses import dataclass

from indexcoding.readers.cells import Row
from indexcoding.readers.lines import label_of, number_in
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import quoted
from shuffle_to_graph.instance import Instance

_WORDS = dict.fromkeys(("true", "yes", "x", "*", "?"), 1.0)
_WORDS |= dict.fromkeys(("false", "no", "", "-", "."), 0.0)
_TITLE_ROWS = 10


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

    @property
    def is_binary(self) -> bool:
        """Whether it holds only 0 and 1."""
        return all(map(is_binary, self.entries))

    def instance(self, reading: Reading) -> Instance:
        """A nonzero in row a and column b is the arc a -> b."""
        first = 1 if reading.options.numbering is None else reading.options.numbering
        labels = self.labels or [str(first + i) for i in range(len(self.entries))]
        reading.format = "an adjacency matrix, with an arc from the row to the column"
        for note in self.notes + ["every entry that is not 0 is an arc"] * (not self.is_binary):
            reading.note(note)
        present = {cell for cell in set().union(*self.entries) if entry(cell)}
        arcs = (
            (a, b) for a, row in enumerate(self.entries) for b, x in enumerate(row) if x in present
        )
        return reading.graph(labels, arcs)


def find_matrix(rows: list[Row], *, titles: bool) -> Matrix | None:
    """The matrix that the rows hold, after any title, if they have the shape of one."""
    for start in range(min(len(rows), _TITLE_ROWS if titles else 1)):
        table = _unpacked(rows[start:])
        if matrix := _labelled_twice(table) or _plain(table) or _labelled_once(table):
            if start and len(matrix.entries) < 2:
                return None
            check_vertex_count(len(matrix.entries))
            if start:
                matrix.notes.append(f"{quoted(rows[0].line.text.strip(), 40)} is taken as a title")
            return matrix
        filled = rows[start].filled
        if all(entry(cell) is not None for cell in filled[len(filled) > 1 :]) and len(filled) > 1:
            states_size = set(filled) == {str(len(rows) - start - 1)} and len(rows) - start > 3
            if not states_size and (
                len(filled) == len(rows[-1].filled) or entry(filled[0]) is not None
            ):
                break
    return None


def _unpacked(rows: list[Row]) -> list[Row]:
    """Rows such as ``0110``, with no delimiter."""
    packed = all(len(r.cells) == 1 and len(r.cells[0]) == len(rows) for r in rows)
    if packed and len(rows) > 1 and not any(row.cells[0].strip("01*") for row in rows):
        return [Row(line, list(cells[0])) for line, cells in rows]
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
    if len(labels) < 3 and any(number_in(cell) is None for row in entries for cell in row):
        return None
    return Matrix(labels, entries, [f"the first {where} holds the labels"])


def _labels_first(rows: list[Row]) -> list[Row]:
    """The column of labels may stand anywhere: it is the one that the header repeats."""
    names = {cell for cell in rows[0].cells if entry(cell) is None}
    if len(rows) > 3 and all(len(row.cells) == len(rows[0].cells) for row in rows):
        for i in range(1, len(rows[0].cells)):
            if all(row.cells[i] in names for row in rows[1:]) and rows[1].cells[0] not in names:
                return [Row(line, [cells[i], *cells[:i], *cells[i + 1 :]]) for line, cells in rows]
    return rows


def _labelled_twice(rows: list[Row]) -> Matrix | None:
    header, *body = _labels_first(rows)
    if (
        not body
        or len(header.cells) < len(body)
        or all(is_binary(r.cells) and all(r.cells) for r in rows)
    ):
        return None
    if (labels := _distinct([row.cells[0] for row in body])) is None:
        return None
    # Without an empty corner, two or three short edges could pass for a labelled matrix.
    worded = all(entry(k) is None for k in labels) and all(
        number_in(r.cells[-1]) is not None for r in body
    )
    if len(body) < 3 and header.cells[0] and not (worded and len(body) == 2):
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
    notes = []
    for i in sorted(set(range(1, len(names) + 1)) - {column[key] for key in keys}):
        cells = [row.cells[i] for row in body if i < len(row.cells)]
        if names[i - 1] in keys or (names[i - 1] and any(cells) and is_binary(cells)):
            raise header.error(
                f"the column {quoted(names[i - 1])} has no row. Add the row, or remove it."
            )
        notes = ["columns that name no row are ignored"]
    return Matrix(labels, entries, notes, matched=True)
