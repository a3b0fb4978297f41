"""Decide whether a table is a matrix or an edge list."""

import re
from dataclasses import replace

from indexcoding.readers import edge_lists
from indexcoding.readers.cells import Row, split_rows
from indexcoding.readers.demand_tables import read_demand_table
from indexcoding.readers.lines import Line, is_count, label_of, number_in
from indexcoding.readers.matrices import Matrix, entry, find_matrix, is_binary
from indexcoding.readers.reading import Reading
from shuffle_to_graph.errors import InputError

_WIDEST_EDGE_LIST = 5


def read_table(lines: list[Line], reading: Reading, comment: str) -> None:
    """``comment`` is the last comment above the table, which may name its columns."""
    rows, stated = split_rows(lines), reading.options.format
    if not rows:
        raise InputError("There is no table in the file. Check the path.")
    if stated is None and read_demand_table(rows, reading):
        return None
    if stated == "adjacency-list":
        return reading.add(edge_lists.read_adjacency_list(rows, reading))
    words = re.split(r"[\s,;]+", comment.strip("#%/ \t"))
    hint = edge_lists.named_columns(words) if len(words) <= len(rows[0].cells) else None
    if stated != "edges":
        matrix = find_matrix(rows, titles=reading.options.skip_rows is None)
        if matrix and (stated or _is_no_edge_list(matrix, rows, reading)):
            return reading.add(matrix.instance(reading))
        if stated or (not matrix and _looks_like_a_matrix(rows)):
            raise _no_matrix(rows)
    return reading.add(edge_lists.read_edges(rows, reading, hint))


def _is_no_edge_list(matrix: Matrix, rows: list[Row], reading: Reading) -> bool:
    """A small table can have the shape of both."""
    size, body = len(matrix.entries), rows[-len(matrix.entries) :]
    if matrix.matched:
        return matrix.is_binary or size > 2 or not rows[-size - 1].cells[0]
    if any(edge_lists.named_columns(row.cells) for row in rows[:-size]):
        return size > 2 and matrix.is_binary and len(set(rows[-size - 1].cells[0])) == 1
    if size > _WIDEST_EDGE_LIST or (matrix.is_binary and size > 2):
        return True
    if not matrix.labels and not all(is_count(label_of(c)) for r in body for c in r.cells[:2]):
        return True
    empty_diagonal = not any(entry(row[i]) for i, row in enumerate(matrix.entries))
    if not (empty_diagonal or matrix.is_binary) or (size == 1 and matrix.labels):
        return False
    if matrix.labels and all(number_in(label) is None for label in matrix.labels):
        return True
    if size > 1 and not any(len(set(map(label_of, row.cells[:2]))) == 1 for row in body):
        trial = Reading(replace(reading.options, format="edges"))
        as_edges, as_matrix = edge_lists.read_edges(rows, trial, None), matrix.instance(trial)
        if [r.has for r in as_edges.receivers] != [r.has for r in as_matrix.receivers]:
            raise InputError(
                "This table may be an adjacency matrix or an edge list. "
                "Pass --format matrix or --format edges."
            )
        return matrix.is_binary
    return True


def _looks_like_a_matrix(rows: list[Row]) -> bool:
    if any(edge_lists.named_columns(row.cells) for row in rows[:10]):
        return False
    sample = [row.cells for row in rows[-200:]]
    binary = sum(len(cells) > 2 and is_binary(cells[len(cells) > 3 :]) for cells in sample)
    return 2 * binary > len(sample)


def _no_matrix(rows: list[Row]) -> InputError:
    width = max(len(row.cells) for row in rows[-2:])
    for row in rows[1:]:
        if any(entry(cell) is None for cell in row.cells[1:]):
            return row.error("an entry of the matrix is no number. Write 0 or 1.")
    return InputError(
        f"The table has {len(rows)} rows of about {width} cells, which is no square matrix with "
        "matching labels. Complete it, or pass --skip-rows or --format edges."
    )
