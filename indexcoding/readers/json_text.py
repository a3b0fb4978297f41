"""JSON as people pass it on: with a title, a code fence, comment lines or a comma too many."""

import re
from itertools import chain
from typing import Any

from indexcoding.files.documents import check_json_size, parse_json
from indexcoding.readers.cells import MAX_CELLS
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Source
from shuffle_to_graph.errors import InputError, check_limit, quoted

_LAST_COMMA = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)|(?<=[^\s,\[{]),(?=\s*[\]}])')
_COMMENT_LINE = re.compile(r"^[ \t]*(//|#).*", re.MULTILINE)


def json_in(source: Source, opening: re.Pattern[str], reading: Reading) -> Any:
    """The document. No JSON string holds a line end, so such a line is a comment for sure."""
    text = source.from_opening(opening, reading)
    check_json_size(text)
    text = _COMMENT_LINE.sub("", text) if "//" in text or "#" in text else text
    if re.search(r",\s*[\]}]", text):
        text = _LAST_COMMA.sub(lambda found: found[1] or "", text)
    return parse_json(text)


def folded(record: Any, what: str) -> dict[str, Any]:
    """An object with its keys trimmed and in lower case."""
    if not isinstance(record, dict):
        raise InputError(f"{what} is {quoted(record, 30)}. Make it a JSON object.")
    found = {key.strip().lower(): value for key, value in record.items()}
    if len(found) < len(record):
        raise InputError(f"{what} has two keys that differ only in case. Remove one.")
    return found


def frame_rows(document: Any) -> list[list[Any]] | None:
    """A header and rows, if the document could be a table: by records, by columns, or split."""
    if isinstance(document, list):
        if not document or not all(isinstance(record, dict) for record in document):
            return None
        records = [folded(record, "A row") for record in document]
        header = list(records[0])
        _check_cells(len(header) * len(records))
        return [header, *([record.get(key) for key in header] for record in records)]
    if not isinstance(document, dict) or not document:
        return None
    columns = list(document.values())
    if all(isinstance(column, dict) for column in columns):
        index = list(dict.fromkeys(chain.from_iterable(columns)))
        _check_cells(len(columns) * len(index))
        return [list(document), *([column.get(row) for column in columns] for row in index)]
    if not all(isinstance(column, list) for column in columns):
        return None
    if {"columns", "data"} <= (keys := {key.lower(): document[key] for key in document}).keys():
        labels = keys.get("index", [None] * len(keys["data"]))
        if len(labels) != len(keys["data"]) or not all(isinstance(r, list) for r in keys["data"]):
            raise InputError('"data" needs a list for each row of "index". Is it cut short?')
        rows = ([label, *row] for label, row in zip(labels, keys["data"], strict=True))
        return [[None, *keys["columns"]], *rows]
    if len(set(map(len, columns))) > 1:
        return None
    return [list(document), *map(list, zip(*columns, strict=True))]


def _check_cells(count: int) -> None:
    """Missing keys become empty cells, so a small document could fill a large table."""
    check_limit(count, MAX_CELLS, "cells", "Use a smaller table.")
