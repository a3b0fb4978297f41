"""An edge list's header, and which columns are what."""

import re
from dataclasses import dataclass, replace
from itertools import product

from indexcoding.readers.cells import Row, has_row_numbers, heading, is_total, is_units
from indexcoding.readers.graphs.first_rows import SETTLE, check_first_row, title_count
from indexcoding.readers.lines import MOST_TITLES, number_in
from indexcoding.readers.reading import AmbiguityError, Reading
from indexcoding.readers.source import Source

# Where a header has several such pairs, the earlier one names the ends.
_PAIRS = [
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("tail", "head"), ("u", "v")),
    *(("origin", "destination"), ("src", "dest"), ("src", "tgt"), ("i", "j"), ("start", "end")),
    *(("node1", "node2"), ("vertex1", "vertex2"), ("nodea", "nodeb"), ("id1", "id2")),
    *(("row", "col"), ("row", "column"), ("endnodes1", "endnodes2")),
    *(("sender", "receiver"), ("parent", "child"), ("caller", "callee")),
]
_AFFIXES = list(product(("", "node", "vertex"), ("", "id", "node", "nodeid", "vertex", "name")))
_SIDES = [[{a + word + b for a, b in _AFFIXES} for word in pair] for pair in _PAIRS]
# What R, pandas and spreadsheets call columns that have no name.
_DEFAULT = re.compile(r"(v|x|var|col|column|level|field|)([012])")
_WEIGHTS = {"weight", "weights", "w", "value", "val", "freq", "count", "adjacency", "connected"}
_ROW_NUMBERS = {"", "id", "index", "edge", "edgeid", "row", "no", "key", "unnamed0"}
_KINDS = {"type", "direction", "directed", "edgetype"}
_GRAPHS = {"graph", "graphid", "graphno", "instance", "instanceid"}


@dataclass(frozen=True)
class Columns:
    """Without ``names`` there is no header, and cells close up.

    ``kind`` may say that an edge is undirected, and ``graph`` which graph of several it is of.
    """

    source: int = 0
    target: int = 1
    weight: int | None = None
    kind: int | None = None
    graph: int | None = None
    names: tuple[str, ...] = ()

    @property
    def ends(self) -> tuple[int, int]:
        """The columns of an arc's tail and head."""
        return self.source, self.target

    @property
    def unknown(self) -> list[int]:
        """The named columns that mean nothing to us."""
        known = *self.ends, self.weight, self.kind, self.graph
        return [i for i, n in enumerate(self.names) if i not in known and n not in _ROW_NUMBERS]

    def says_undirected(self, row: Row) -> bool:
        """Whether the row's edge runs both ways."""
        if self.kind is None:
            return False
        word = heading(row.at(self.kind))
        denies = self.names[self.kind] == "directed" and word in ("false", "no", "0")
        return denies or word in ("undirected", "mutual", "both")


def named_columns(cells: list[str]) -> Columns | None:
    """The columns of a header that names an edge's ends."""
    names = tuple(map(heading, cells[:100]))
    found = [[[i for i, name in enumerate(names) if name in s] for s in pair] for pair in _SIDES]
    # Failing a whole pair, the names may come from two, as in source,to.
    mixed = [[i for pair in found for i in pair[side]] for side in (0, 1)]
    for sources, targets in (*found, mixed):
        if sources and targets:
            return _columns(names, sources[0], targets[0])
    return None


def below_the_header(source: Source, reading: Reading) -> tuple[list[Row], Columns]:
    """The rows of data, and their columns."""
    rows = source.rows
    start, columns = _known_header(rows)
    if columns is None and reading.options.skip_rows is None:
        start = title_count(rows)
        above = rows[start - 1].cells if start else []
        if len(above) == len(rows[start].cells) > 1 and all(above[1:]):
            columns = _unknown_header(above)
        check_first_row(rows[start:], had_title=start > 0)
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
    def first_of(wanted: set[str]) -> int | None:
        others = (i for i in range(len(names)) if i not in (source, target))
        return next((i for i in others if names[i] in wanted), None)

    weight, kind, graph = map(first_of, (_WEIGHTS, _KINDS, _GRAPHS))
    return Columns(source, target, weight, kind, graph, names)


def _known_header(rows: list[Row]) -> tuple[int, Columns | None]:
    """The place of the first row below a header, and its columns."""
    for place, row in enumerate(rows[: MOST_TITLES + 1]):
        named = named_columns(row.cells)
        if columns := named or _default_header(row):
            below = [other for other in rows[place + 1 :] if other.cells != row.cells]
            if _follows_arcs(row, rows[:place], below):
                break
            if _is_header(row, columns, below, is_named=named is not None):
                return place + 1, columns
    return 0, None


def _follows_arcs(row: Row, above: list[Row], below: list[Row]) -> bool:
    """Whether a row of its width stands above it, with a label that comes again."""
    ends = {
        cell for other in above if len(other.filled) == len(row.filled) for cell in other.filled[:2]
    }
    return bool(ends) and any(not ends.isdisjoint(other.filled[:2]) for other in (row, *below))


def _is_header(row: Row, columns: Columns, below: list[Row], *, is_named: bool) -> bool:
    """In "u v", "v w", the first row is an arc: a header's names never recur as labels."""
    names = [row.cells[i] for i in columns.ends]
    has_a_weight = any(number_in(cell) is not None for cell in row.cells)
    if is_named and has_a_weight and max(map(len, names)) == 1:
        return False
    if not below:
        return is_named
    # A title may mention "from" and "to".
    if len(row.filled) > max(len(other.cells) for other in below[:50]):
        return False
    above_an_index = not row.cells[0] or (row.line.text[:2] == "  " and _has_row_names(row, below))
    if above_an_index and not is_named:
        return True
    labels = {cell for other in below for cell in other.cells[:3]}
    if not labels.isdisjoint(names):
        return False
    stem = names[0].rstrip("012")
    continues = stem != names[0] and any(label.rstrip("0123456789") == stem for label in labels)
    if continues and stem and not above_an_index:
        raise AmbiguityError(f"{row.line}: this may be a header or an arc. {SETTLE}")
    return is_named or not continues


def _default_header(row: Row) -> Columns | None:
    """Two names that count on, as ``V1,V2`` and ``0,1`` do, perhaps after one for an index."""
    shift = int(heading(row.cells[0]) in _ROW_NUMBERS and len(row.cells) > 2)
    first, second = (_DEFAULT.fullmatch(heading(row.at(shift + i))) for i in (0, 1))
    if not first or not second:
        return None
    counts_on = first[1] == second[1] and int(second[2]) == int(first[2]) + 1
    if not counts_on or first[0] == "1":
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
    """Whether the column that lacks a name is the first. It may be a last one, of weights."""
    if not has_row_numbers(header, body):
        return False
    if header.line.text.startswith('"') and body[0].line.text.startswith('"'):
        return True
    numbers = [row.cells[0] for row in body]
    if not any(numbers == [str(first + i) for i in range(len(body))] for first in (0, 1)):
        return False
    is_printed = header.line.text.startswith("  ") or body[0].line.text.startswith('"')
    others = {cell for row in body for cell in row.cells[1:3]}
    heads_are_tails = not {row.cells[1] for row in body}.isdisjoint(row.cells[2] for row in body)
    ends_in_a_word = number_in(body[0].cells[-1]) is None
    return is_printed or (heads_are_tails and (ends_in_a_word or numbers[-1] not in others))
