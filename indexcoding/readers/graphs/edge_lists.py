"""Edge lists: titles, perhaps a header, and then a row for each arc.

A row has two labels, or one for a vertex without arcs. Without a header, a third cell is a weight,
and further ones are allowed only if every row has them. An arc of weight 0 is none.
"""

import re

from indexcoding.readers.cells import Row, heading, is_total
from indexcoding.readers.graphs.edge_headers import Columns, below_the_header, named_columns
from indexcoding.readers.graphs.graph6 import is_graph6
from indexcoding.readers.graphs.matrices import looks_like_a_matrix
from indexcoding.readers.lines import is_count, label_of, number_in
from indexcoding.readers.reading import AmbiguityError, Reading
from indexcoding.readers.source import Format, Source
from indexcoding.readers.vertices import Link, add_links, check_labels
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import quoted
from shuffle_to_graph.limits import MAX_PARTIES

# As SNAP and KONECT open their files.
_UNDIRECTED = re.compile(r"# Undirected graph|% sym\b")


def read_edges(source: Source, reading: Reading) -> None:
    """Labels come from the two columns of ends, and nothing else becomes a vertex."""
    stated, rows = reading.options.format is not None, source.rows
    has_header = any(named_columns(row.cells) for row in rows[:10])
    if not rows or (not (stated or has_header) and looks_like_a_matrix(rows)):
        return
    reading.titles(source.printed[0] if source.printed else [])
    body, columns = below_the_header(source, reading)
    if not stated:
        _check_shape(body, columns, source, reading)
    if undirected := any(_UNDIRECTED.match(line.text) for line in source.comments[:3]):
        reading.note("a comment says that the graph is undirected, so each edge is two arcs")
    links: list[Link] = []
    seen: dict[str, None] = {}
    for row in body:
        row = row if columns.names or all(row.cells) else row._replace(cells=row.filled)
        ends = [label_of(cell) for cell in (row.at(columns.source), row.at(columns.target)) if cell]
        seen.update(dict.fromkeys(ends))
        if len(seen) > MAX_PARTIES:
            check_vertex_count(len(seen))
        if len(ends) < 2:
            _check_lone(row, ends, reading)
        elif reading.is_arc(row.weight or row.at(columns.weight) or None, row, in_a_table=True):
            both_ways = columns.kind is not None and heading(row.at(columns.kind)) == "undirected"
            links.append((ends[0], ends[1], undirected or both_ways))
    if not stated:
        check_labels(seen, source)
        _check_blocks(body, links)
    if any(len(row.filled) > 2 for row in body):
        reading.note(f"only columns {columns.source + 1} and {columns.target + 1} are read as arcs")
    has_pairs = any(
        len(row.filled) > 1 and (row.at(columns.target) or not columns.names) for row in body
    )
    if has_pairs or (seen and stated) or (columns.names and reading.options.vertices):
        add_links(list(seen), links, source, reading)
    elif columns.names:
        raise rows[-1].error("no row below the header holds an arc. Add one, or pass --vertices.")


def _check_lone(row: Row, ends: list[str], reading: Reading) -> None:
    if reading.options.format is None and (not ends or row.attributes is not None):
        raise row.error("it has no arc. Give it two labels, or remove it.")
    reading.note("a row with one label is a vertex without an arc")


def _check_shape(body: list[Row], columns: Columns, source: Source, reading: Reading) -> None:
    """Account for every cell that is no end of an arc."""
    paired = [row for row in body if len(row.filled) > 1]
    if not paired:
        return
    widths = {len(row.filled) for row in paired}
    if is_total(body[-1]) and len(body) > 1:
        raise body[-1].error("this looks like a total. Remove it, or pass --format edges.")
    spaced = any(" " in row.at(i) for row in paired for i in (columns.source, columns.target))
    for row in () if spaced or len(paired) == len(body) else body:
        if len(row.filled) == 1 and " " in row.filled[0]:
            raise row.error("this may be a remark or a vertex. Remove it, or pass --format edges.")
    if columns.names:
        _check_named_columns(body, columns, reading)
    elif len(widths) > 1 and (max(widths) > 3 or len(paired) < len(body)):
        row = next(row for row in paired if len(row.filled) != len(paired[0].filled))
        raise row.error(
            "the rows differ in length. Make them alike, or pass --format edges or --format "
            "adjacency-list."
        )
    else:
        _check_third_column(paired, reading)
        nested = source.printed and "(" not in source.lines[-1].text
        reading.loose |= max(widths) > 3 or bool(nested and (widths != {2} or paired != body))
    ends = [{row.at(i) for row in paired[:200]} for i in (columns.source, columns.target)]
    kinds = {
        (all(map(is_graph6, side)), all(not cell[:1].isalpha() for cell in side)) for side in ends
    }
    reading.loose |= len(kinds) > 1 and any(graphs for graphs, _ in kinds)
    if any(
        cell and not is_count(label_of(cell).lstrip("-")) and number_in(cell) for cell in ends[1]
    ):
        reading.loose = True


def _check_named_columns(body: list[Row], columns: Columns, reading: Reading) -> None:
    reading.loose |= len(columns.unknown) > 1
    ends = [columns.names[columns.source], columns.names[columns.target]]
    for row in body:
        if any(row.cells[len(columns.names) :]):
            raise row.error(
                "it has more cells than the header. Correct it, or pass --format edges."
            )
        if (
            not is_count(ends[0])
            and [row.at(columns.source).lower(), row.at(columns.target).lower()] == ends
        ):
            raise row.error("a second header, as if of another graph. Put each in its own file.")
    for column in () if reading.options.zero_weight == "arc" else columns.unknown:
        values = [number_in(row.at(column)) for row in body]
        if 0 in values and None not in values and values != list(range(len(values))):
            raise AmbiguityError(
                f"{body[values.index(0)].line}: the 0 under {quoted(columns.names[column])} may "
                "mean that there is no arc. Name that column weight, or pass --zero-weight arc."
            )


def _check_third_column(rows: list[Row], reading: Reading) -> None:
    """Without a header, the columns might be other than two ends and a weight."""
    if len(rows[0].filled) < 3 or len({len(row.filled) for row in rows}) > 1:
        return
    first, second, third = ([label_of(row.filled[i]) for row in rows] for i in range(3))
    if set(third) == {"0"} and reading.options.zero_weight is None:
        raise rows[0].error("every weight is 0. Pass --zero-weight arc, or --zero-weight none.")
    counting = is_count(first[0]) and first == [str(int(first[0]) + i) for i in range(len(rows))]
    worded = not any(map(is_count, second)) and not set(second).isdisjoint(third)
    beyond = len(set(first) - {*second, *third}) > 1 and len(set(second) & set(third)) > 1
    if counting and first[0] in "01" and (worded or (beyond and set(third) <= set(first) | {"0"})):
        raise AmbiguityError(
            f"{rows[0].line}: the first column may number the rows. Add a header such as "
            "id,source,target, or pass --format edges."
        )


def _check_blocks(body: list[Row], links: list[Link]) -> None:
    """Below an empty line, an arc that was listed above may be the start of another graph."""
    starts = [place for place, row in enumerate(body) if row.line.spaced and place]
    if starts and len(starts) < len(body) / 2 and len(set(links)) < len(links):
        above = {tuple(row.filled) for row in body[: starts[0]]}
        if any(tuple(row.filled) in above for row in body[starts[0] :]):
            raise AmbiguityError(
                f"{body[starts[0]].line}: another graph may start here. Head them Graph 1, Graph 2 "
                "and so on, or pass --format edges to merge them."
            )


FORMATS = (Format("edges", "an edge list", read_edges, suffixes=(".edgelist", ".edges", ".ncol")),)
