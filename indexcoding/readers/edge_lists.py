"""Edge lists and adjacency lists."""

import re
from collections import Counter
from dataclasses import dataclass

from indexcoding.readers.cells import Row, heading
from indexcoding.readers.lines import in_natural_order, is_count, label_of, number_in
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.limits import MAX_PARTIES

_PAIRS = [
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("tail", "head"), ("start", "end")),
    *(("origin", "destination"), ("src", "dest"), ("src", "tgt"), ("u", "v"), ("i", "j")),
]
_SOURCES, _TARGETS = (
    {
        front + word + back
        for word in words
        for front in ("", "node")
        for back in ("", "id", "node", "nodeid")
    }
    for words in zip(*_PAIRS, strict=True)
)
_SOURCES |= {"node1", "vertex1", "nodea", "id1"}
_TARGETS |= {"node2", "vertex2", "nodeb", "id2"}
_ROW_NUMBERS = {"", "id", "index", "edge", "edgeid", "row", "no"}
_NO_LABEL = re.compile(r"^\W*$|[|\\\[\]{}]")
_TITLE_ROWS = 10
_SETTLE = "Pass --skip-rows 1 to leave it out, or --skip-rows 0 to keep it."

Link = tuple[str, str, bool]
"""A tail, a head, and whether the reverse arc is there too."""


@dataclass(frozen=True)
class Columns:
    """Where an edge's ends stand. ``kind`` is a column that may say "undirected"."""

    source: int = 0
    target: int = 1
    kind: int | None = None


def named_columns(cells: list[str]) -> Columns | None:
    """The columns of a header that names an edge's ends."""
    names = list(map(heading, cells[:100]))
    kind = names.index("type") if "type" in names else None
    ends = [[i for i, name in enumerate(names) if name in side] for side in (_SOURCES, _TARGETS)]
    return Columns(ends[0][0], ends[1][0], kind) if all(ends) else None


def read_edges(rows: list[Row], reading: Reading, hint: Columns | None) -> Instance:
    """Two labels make an arc, and one alone a vertex. ``hint`` is a header from a comment."""
    reading.format = "an edge list"
    body, stated = _below_the_header(rows, reading)
    columns = stated or hint or Columns()
    links: list[Link] = []
    seen: dict[str, None] = {}
    for row in body:
        cells, both_ways = row.cells if stated else row.filled, False
        ends = [
            label_of(c) for i in (columns.source, columns.target) for c in cells[i : i + 1] if c
        ]
        if columns.kind is not None:
            both_ways = heading("".join(cells[columns.kind : columns.kind + 1])) == "undirected"
        if len(ends) == 2:
            links.append((ends[0], ends[1], both_ways))
        elif ends:
            reading.note("a row with one label is a vertex without an arc")
        seen.update(dict.fromkeys(ends))
        if len(seen) > MAX_PARTIES:
            check_vertex_count(len(seen))
    _check_stray_words(body, seen, reading)
    if not stated and reading.options.format is None:
        _check_widths(body)
    if any(len(row.filled) > 2 for row in body):
        reading.note(f"only columns {columns.source + 1} and {columns.target + 1} are read as arcs")
    if not links and not reading.options.format:
        raise InputError("No line holds an arc, and this is no other known format. Check the file.")
    return instance_of_links(list(seen), links, reading)


def read_adjacency_list(rows: list[Row], reading: Reading) -> Instance:
    """Each row is a vertex, then the heads of its arcs."""
    reading.format = "an adjacency list"
    lists = [
        [label_of(cell.removesuffix(":")) for cell in row.filled if cell != ":"] for row in rows
    ]
    links = [(labels[0], head, False) for labels in lists for head in labels[1:]]
    seen = list(dict.fromkeys(label for labels in lists for label in labels))
    check_vertex_count(len(seen))
    return instance_of_links(seen, links, reading)


def _is_numeric(row: Row) -> bool:
    return all(number_in(cell) is not None for cell in row.filled[:2])


def _below_the_header(rows: list[Row], reading: Reading) -> tuple[list[Row], Columns | None]:
    start, columns = _named_header(rows)
    settled = reading.options.skip_rows is not None
    if columns is None and not settled:
        start = next((i for i, row in enumerate(rows[:_TITLE_ROWS]) if _is_numeric(row)), 0)
        if (
            2 * sum(map(_is_numeric, rows[start:])) <= len(rows) - start
            or len(rows) == start
            or (_labels_in(rows[:start]) & _labels_in(rows[start:]) and len(rows[0].filled) == 2)
        ):
            start = 0
        elif start and len(header := rows[start - 1].cells) == len(rows[start].cells):
            shift = len(header) > 2 and heading(header[0]) in _ROW_NUMBERS
            columns = Columns(int(shift), 1 + shift)
        _check_first_row(rows[start:], had_header=start > 0)
    if columns and _has_row_names(rows[start - 1], rows[start:]):
        columns = Columns(columns.source + 1, columns.target + 1)
    if start:
        reading.note(f"the arcs start below {quoted(rows[start - 1].line.text.strip(), 40)}")
    return rows[start:], columns


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """R puts a quoted number before each row, and no name above it."""
    return all(
        len(row.cells) == len(header.cells) + 1 and row.line.text.startswith(f'"{number}"')
        for number, row in enumerate(rows, 1)
    )


def _named_header(rows: list[Row]) -> tuple[int, Columns | None]:
    for place, row in enumerate(rows[:_TITLE_ROWS]):
        if columns := named_columns(row.cells):
            names = {row.cells[columns.source], row.cells[columns.target]}
            below = [other for other in rows[place + 1 :] if other.cells != row.cells]
            # In "u v", "v w", the first row is an arc; a title may mention "from" and "to".
            is_title = bool(below) and len(row.filled) > max(len(r.cells) for r in below[:50])
            if not (names & _labels_in(below) or is_title):
                return place + 1, columns
    return 0, None


def _labels_in(rows: list[Row]) -> set[str]:
    return {cell for row in rows for cell in row.cells[:3]}


def _check_first_row(rows: list[Row], *, had_header: bool) -> None:
    """A title, an unknown header or a line of counts would add vertices that do not exist."""
    if len(rows) == 1 and len(rows[0].filled) > 3 and not _is_numeric(rows[0]):
        raise rows[0].error(f"this may be a header with nothing below it, or an arc. {_SETTLE}")
    if len(rows) < 2:
        return
    arcs = [row for row in rows[1:] if len(row.filled) > 1] or rows[1:]
    first, later = rows[0].filled, Counter(cell for row in arcs for cell in row.filled[:2])
    if all(map(is_count, [*first, *later])):
        size, top = int(first[0]), max(map(int, later))
        counts_rows = len(first) > 1 and int(first[-1]) == len(rows) - 1 and len(rows) > 3
        if not had_header and ((len(first) == 1 and size > top) or (counts_rows and size >= top)):
            raise rows[0].error(f"this may give the graph's size, or be part of it. {_SETTLE}")
        return
    wordy = all(len(cell) > 2 and not any(map(str.isdigit, cell)) for cell in first[:2])
    folded = {label.casefold() for label in later}
    apart = not any(cell.casefold() in folded for cell in first[:2])
    odd_width = len(first) != len(rows[1].filled) and max(map(len, first)) > 3
    odd_shape = not set(map(_shape, first[:2])) <= set(map(_shape, later))
    if apart and (odd_width or odd_shape or (wordy and max(later.values()) > 1)):
        raise rows[0].error(f"this may be a title or a header, or be part of the graph. {_SETTLE}")


def _shape(label: str) -> tuple[int, bool]:
    """Whether it has no letter, one or more, and whether it has a digit."""
    return min(sum(map(str.isalpha, label)), 2), any(map(str.isdigit, label))


def _check_stray_words(rows: list[Row], seen: dict[str, None], reading: Reading) -> None:
    if (
        len(rows) > 1
        and heading(rows[-1].cells[0]) in ("total", "sum")
        and not reading.options.format
    ):
        raise rows[-1].error("this looks like a total. Remove it, or pass --format edges.")
    if (odd := next(filter(_NO_LABEL.search, seen), None)) and not reading.options.format:
        raise InputError(
            f"The label {quoted(odd)} looks like a notation that is not read. Write one arc to a "
            "row, or pass --format edges."
        )
    words = [label for label in seen if not is_count(label.removeprefix("-"))]
    if words and 2 * len(words) <= len(seen) and reading.options.format is None:
        row = next(row for row in rows if words[0] in map(label_of, row.cells))
        raise row.error(
            f"{quoted(words[0])} stands among numbered vertices. Remove it, or pass --format edges."
        )


def _check_widths(rows: list[Row]) -> None:
    widths = {len(row.filled) for row in rows}
    extras = {label_of(cell) for row in rows for cell in row.filled[2:]}
    ends = {label_of(cell) for row in rows for cell in row.filled[:2]}
    if len(widths - {1}) > 1 and extras & ends:
        raise InputError(
            "The rows may be edges with extra columns, or vertices with their neighbours. "
            "Pass --format edges or --format adjacency-list."
        )


def instance_of_links(seen: list[str], links: list[Link], reading: Reading) -> Instance:
    """The graph on these labels, in their natural order."""
    options = reading.options
    distinct = options.case_sensitive or any(
        a != b and a.casefold() == b.casefold() for a, b, _ in links
    )
    spelling: dict[str, str] = {}
    same = {x: spelling.setdefault(x if distinct else x.casefold(), x) for x in seen}
    if len(spelling) < len(seen):
        reading.note("labels that differ only in case are one vertex; see --case-sensitive")
    labels = _with_lone_vertices(in_natural_order(spelling.values()), reading)
    index = {label: i for i, label in enumerate(labels)}
    arcs = [(index[same[a]], index[same[b]]) for a, b, _ in links]
    if len(set(arcs)) < len(arcs):
        reading.note("arcs that are listed twice count once")
    arcs += [(b, a) for (a, b), link in zip(arcs, links, strict=True) if link[2]]
    if not options.undirected and not {(b, a) for a, b in arcs if a != b} & set(arcs):
        reading.note("no arc has its reverse; if the edges have no direction, pass --undirected")
    return reading.graph(labels, arcs)


def _with_lone_vertices(labels: list[str], reading: Reading) -> list[str]:
    """An edge list cannot show a vertex that has no arc."""
    count, numbered = reading.options.vertices, all(map(is_count, labels))
    if count is None:
        if numbered and labels and (absent := int(labels[-1]) + (labels[0] == "0") - len(labels)):
            reading.note(
                f"{absent:,} number(s) below {labels[-1]} never appear and are no messages; "
                "--vertices adds them"
            )
        return labels
    first = reading.options.numbering
    first = int("0" not in labels) if first is None else first
    every = [str(first + i) for i in range(count)]
    if strays := set(labels) - set(every):
        raise InputError(
            f"The vertex {quoted(min(strays))} is not among {first}..{first + count - 1}. "
            "Correct --vertices or --numbering."
        )
    return every
