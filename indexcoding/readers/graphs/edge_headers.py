"""The top of an edge list: its titles, its header, and which columns are what."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from indexcoding.readers.cells import Row, heading, is_total, is_units
from indexcoding.readers.lines import MOST_TITLES, has_a_word, is_count, label_of, number_in
from indexcoding.readers.reading import AmbiguityError, Reading
from indexcoding.readers.source import Source

# Where a header has several such pairs, the earlier one names the ends.
_PAIRS = [
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("tail", "head"), ("u", "v")),
    *(("origin", "destination"), ("src", "dest"), ("src", "tgt"), ("i", "j"), ("start", "end")),
    *(("node1", "node2"), ("vertex1", "vertex2"), ("nodea", "nodeb"), ("id1", "id2")),
    *(("row", "col"), ("row", "column"), ("endnodes1", "endnodes2")),
]
_AFFIXES = [(a, b) for a in ("", "node", "vertex") for b in ("", "id", "node", "nodeid", "vertex")]
_SIDES = [[{a + word + b for a, b in _AFFIXES} for word in pair] for pair in _PAIRS]
# What R, pandas and spreadsheets call columns that have no name.
_DEFAULT = re.compile(r"(v|x|var|col|column|level|field|)([012])")
_WEIGHTS = {"weight", "weights", "w", "value", "val", "freq", "count", "adjacency", "connected"}
_ROW_NUMBERS = {"", "id", "index", "edge", "edgeid", "row", "no", "key", "unnamed0"}
_TITLE_WORDS = {"graph", "digraph", "example", "figure", "fig", "table", "problem", "network"}
_SETTLE = "Pass --skip-rows 1 to leave it out, or --skip-rows 0 to keep it."


@dataclass(frozen=True)
class Columns:
    """``kind`` may say "undirected". Without ``names`` there is no header, and cells close up."""

    source: int = 0
    target: int = 1
    weight: int | None = None
    kind: int | None = None
    names: tuple[str, ...] = ()

    @property
    def unknown(self) -> list[int]:
        """The named columns that mean nothing to us."""
        known = self.source, self.target, self.weight, self.kind
        return [i for i, n in enumerate(self.names) if i not in known and n not in _ROW_NUMBERS]


def named_columns(cells: list[str]) -> Columns | None:
    """The columns of a header that names an edge's ends."""
    names = tuple(map(heading, cells[:100]))
    ends = [[i for i, name in enumerate(names) if name in side] for pair in _SIDES for side in pair]
    pairs = [(a[0], b[0]) for a, b in zip(ends[::2], ends[1::2], strict=True) if a and b]
    sources, targets = ([i for found in ends[side::2] for i in found] for side in (0, 1))
    pairs += [(sources[0], targets[0])] if sources and targets else []
    return _columns(names, *pairs[0]) if pairs else None


def below_the_header(source: Source, reading: Reading) -> tuple[list[Row], Columns]:
    """The rows of data, and their columns."""
    rows = source.rows
    start, columns = _known_header(rows)
    if columns is None and reading.options.skip_rows is None:
        start = _title_count(rows)
        above = rows[start - 1].cells if start else []
        if len(above) == len(rows[start].cells) > 1 and all(above[1:]):
            columns = _unknown_header(above)
        _check_first_row(rows[start:], had_title=start > 0)
    reading.titles([row.line for row in rows[: start - bool(columns)]])
    if columns is None:
        return rows[start:], _commented_header(source, rows[start:]) or Columns(weight=2)
    header, body = rows[start - 1], rows[start:]
    reading.note(f"the arcs start below {header.line.text.strip()[:40]!r}")
    if body and is_units(body[0]):
        reading.note(f"{body.pop(0).line} is taken as part of the header")
    if body and is_total(body[-1]) and not body[-1].at(columns.target):
        reading.note(f"{body.pop().line} is taken as a total")
    if _has_row_names(header, body):
        columns = _columns(("", *columns.names), columns.source + 1, columns.target + 1)
    return body, columns


def _columns(names: tuple[str, ...], source: int, target: int) -> Columns:
    weight = next((i for i, name in enumerate(names) if name in _WEIGHTS), None)
    return Columns(source, target, weight, names.index("type") if "type" in names else None, names)


def _known_header(rows: list[Row]) -> tuple[int, Columns | None]:
    """In "u v", "v w", the first row is an arc: a header's names never recur as labels."""
    for place, row in enumerate(rows[: MOST_TITLES + 1]):
        named = named_columns(row.cells)
        if columns := named or _default_header(row):
            below = [other for other in rows[place + 1 :] if other.cells != row.cells]
            labels = {cell for other in below for cell in other.cells[:3]}
            names = [row.cells[columns.source], row.cells[columns.target]]
            # A title may mention "from" and "to".
            is_title = bool(below) and len(row.filled) > max(len(r.cells) for r in below[:50])
            if is_title or (not labels.isdisjoint(names) and (named or row.cells[0])):
                continue
            stem = names[0].rstrip("012")
            if not named and row.cells[0] and any(x.rstrip("0123456789") == stem for x in labels):
                if not stem:
                    continue
                raise AmbiguityError(f"{row.line}: this may be a header or an arc. {_SETTLE}")
            if named or below:
                return place + 1, columns
    return 0, None


def _default_header(row: Row) -> Columns | None:
    shift = int(heading(row.cells[0]) in _ROW_NUMBERS and len(row.cells) > 2)
    found = [_DEFAULT.fullmatch(heading(cell)) for cell in row.cells[shift : shift + 2]]
    if len(found) < 2 or not (found[0] and found[1]) or found[0][1] != found[1][1]:
        return None
    if int(found[1][2]) != int(found[0][2]) + 1 or not (found[0][1] or found[0][2] == "0"):
        return None
    columns = _columns(tuple(map(heading, row.cells)), shift, shift + 1)
    third_unnamed = len(row.cells) == shift + 3 and columns.names[-1][-1:].isdigit()
    return replace(columns, weight=shift + 2) if third_unnamed else columns


def _unknown_header(cells: list[str]) -> Columns:
    names = tuple(map(heading, cells))
    ends = [i for i, name in enumerate(names) if name not in _ROW_NUMBERS | _WEIGHTS]
    return _columns(names, *(ends[:2] if len(ends) > 1 else (0, 1)))


def _commented_header(source: Source, body: list[Row]) -> Columns | None:
    above = [line for line in source.comments if body and line.number < body[0].line.number]
    words = re.split(r"[\s,;]+", above[-1].text[:200].strip("#%/ \t")) if above else []
    return named_columns(words) if words and len(words) <= len(body[0].cells) else None


def _has_row_names(header: Row, body: list[Row]) -> bool:
    """R and pandas print a number before each row, and no name above it."""
    first = body[0].cells[0] if body else ""
    return (
        first in ("0", "1")
        and all(
            len(row.cells) == len(header.cells) + 1 and row.cells[0] == str(number)
            for number, row in enumerate(body, int(first))
        )
        and (body[0].line.text.startswith('"') or header.line.text.startswith("  "))
    )


def _is_numeric(row: Row) -> bool:
    return all(number_in(cell) is not None for cell in row.filled[:2])


def _title_count(rows: list[Row]) -> int:
    """How many rows at the top can be no part of the graph below them."""
    last = rows[-3 * MOST_TITLES :]
    numeric = _is_numeric(rows[-1]) and (
        len(rows) == len(last) or 2 * sum(map(_is_numeric, last)) > len(last)
    )
    for place, row in enumerate(rows[: min(MOST_TITLES + 1, len(rows) - 1)]):
        below = rows[place + 1 :]
        if not has_a_word(row.line.text) or not _is_title(row, below, numeric):
            return place
    return min(MOST_TITLES + 1, len(rows) - 1)


def _is_title(row: Row, below: list[Row], numeric: bool) -> bool:
    words, labels = row.filled, {cell for other in below for cell in other.filled[:2]}
    if words[0] in labels or _is_numeric(row):
        return False
    if heading(words[0]) in _TITLE_WORDS or words[0].endswith(":") or words[-1] == "=":
        return True
    if numeric:
        return len(words) != 2 or words[1] not in labels
    spaced = len(words) == 1 and " " in words[0] and not any(" " in x for x in _labels(below[-1:]))
    widest = max(len(other.filled) for other in below[-50:])
    return (spaced and sum(" " in x for x in labels) < len(labels) / 2) or (
        len(words) > widest == 2 and number_in(words[2]) is None and words[1] not in labels
    )


def _labels(rows: list[Row]) -> list[str]:
    return [label_of(cell) for row in rows for cell in row.filled[:2]]


def _paired(rows: list[Row]) -> list[Row]:
    return [row for row in rows if len(row.filled) > 1] or rows


def _check_first_row(rows: list[Row], *, had_title: bool) -> None:
    """A title, an unknown header or a line of counts would add vertices that do not exist."""
    first, cause = rows[0].filled, ""
    if len(rows) == 1:
        wide = len(first) > 3 and not _is_numeric(rows[0])
        cause = "be a header with nothing below it, or an arc" * wide
    elif _is_numeric(rows[0]):
        cause = "give the graph's size, or be part of it" * _may_be_counts(first, rows[1:])
    elif _stands_apart(first, rows[1:]):
        cause = "be a title or a header, or be part of the graph"
    if cause:
        settle = _SETTLE if not had_title else "Pass --skip-rows with the rows to leave out."
        raise AmbiguityError(f"{rows[0].line}: this may {cause}. {settle}")


def _may_be_counts(first: list[str], below: list[Row]) -> bool:
    """``n``, or ``n m`` above m arcs, or above a row of neighbours for each vertex as in METIS."""
    if not all(map(is_count, first)) or not all(
        map(is_count, later := set(_labels(_paired(below))))
    ):
        return False
    size, arcs, top = int(first[0]), int(first[-1]), max(map(int, later))
    if len(first) == 1:
        return size >= top
    entries = sum(len(row.filled) for row in below)
    by_vertex = len(below) == size > 2 and entries in (int(first[1]), 2 * int(first[1]))
    return size >= top and (by_vertex or (arcs == len(below) and (arcs > 2 or size > top)))


def _stands_apart(first: list[str], below: list[Row]) -> bool:
    later = Counter(_labels(_paired(below)))
    folded = {label.casefold() for label in later}
    if any(label_of(cell).casefold() in folded for cell in first[:2]):
        return False
    wordy = max(map(len, first[:2])) > 2 and not any(map(str.isdigit, "".join(first[:2])))
    odd_width = len(first) != len(below[0].filled) and max(map(len, first)) > 3
    odd_shape = not set(map(_shape, first[:2])) <= set(map(_shape, later))
    return odd_width or odd_shape or (wordy and "://" not in first[0] and max(later.values()) > 1)


def _shape(label: str) -> tuple[int, bool]:
    """Whether it has no letter, one or more, and whether it has a digit."""
    return min(sum(map(str.isalpha, label)), 2), any(map(str.isdigit, label))
