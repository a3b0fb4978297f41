"""Assignments from JSON."""

import json
from typing import Any

from indexcoding.files.documents import SHUFFLE, format_of
from indexcoding.readers.cells import Row, heading
from indexcoding.readers.json_text import frame_rows
from indexcoding.readers.lines import Line, label_of
from indexcoding.readers.reading import Reading
from indexcoding.readers.shuffles.headers import header_roles, in_time_order, timed
from indexcoding.readers.shuffles.tables import (
    AMBIGUOUS,
    MAX_ASSIGNED_UNITS,
    Pairs,
    epochs_in_table,
    is_header,
)
from shuffle_to_graph.errors import InputError, check_limit, quoted


def epochs_in_json(document: Any, reading: Reading) -> list[Pairs]:
    """``before`` and ``after``, a list of ``epochs``, or the rows of a table."""
    if isinstance(document, dict) and "format" in document:
        format_of(document, SHUFFLE)
    if table := _table(document):
        cells = [[_table_cell(value) for value in row] for row in table]
        return epochs_in_table([Row(Line(i, ",".join(c)), c) for i, c in enumerate(cells)], reading)
    if isinstance(document, dict):
        document = _listed_epochs(document)
    if not isinstance(document, list):
        raise InputError('Give "before" and "after", or a list of assignments under "epochs".')
    return [_assignment(item, reading.options.format) for item in document]


def _table(document: Any) -> list[list[Any]] | None:
    """A header and rows, if the document is a data frame in one of pandas's layouts."""
    first = document[0] if isinstance(document, list) and document else document
    names = list(first) if isinstance(first, dict) else []
    if first is not document:
        return frame_rows(document) if is_header(names) else None
    # Beside "before" and "after", plural keys such as "workers" list names and are no column.
    roles = header_roles([name for name in names if not heading(name).endswith("s")])
    is_table = "unit" in roles or "worker" in roles or "columns" in names
    return frame_rows(document) if is_table else None


def _listed_epochs(document: dict[str, Any]) -> Any:
    keys = {heading(key): value for key, value in document.items()}
    if "before" in keys and "after" in keys:
        return [keys["before"], keys["after"]]
    listed = keys.get("epochs", keys.get("assignments"))
    if listed is None:
        names = [name for name, value in document.items() if isinstance(value, list | dict)]
        listed = {names[place]: document[names[place]] for place in timed(names)} or None
    if isinstance(listed, dict):
        assignments = list(listed.values())
        return [assignments[place] for place in in_time_order(list(listed))]
    return listed


def _table_cell(value: Any) -> str:
    """A column that we do not read may hold anything."""
    if value is None:
        return ""
    is_other = isinstance(value, bool | dict) or (type(value) is float and not value.is_integer())
    return json.dumps(value) if is_other else _cell(value)


def _cell(value: Any, *, nested: bool = False) -> str:
    if isinstance(value, list) and not nested:
        return " ".join(_cell(item, nested=True) for item in value)
    if type(value) is float and value.is_integer():
        value = int(value)
    if type(value) not in (int, str):
        raise InputError(f"{quoted(value, 30)} is no unit or worker. Use whole numbers or names.")
    return label_of(str(value).strip())


def _assignment(item: Any, rows_are: str | None) -> Pairs:
    """A list is by worker, as in the paper's tuples, unless a worker repeats in it."""
    if not isinstance(item, list | dict):
        raise InputError(f"The assignment {quoted(item, 30)} must be a list or an object.")
    check_limit(len(item), MAX_ASSIGNED_UNITS, "assigned units", "Use a smaller shuffle.")
    entries = list(item.items() if isinstance(item, dict) else enumerate(item, 1))
    if not any(isinstance(value, list) for _, value in entries):
        pairs = [(_cell(key), _cell(value)) for key, value in entries]
        repeats = len({value for _, value in pairs}) < len(pairs)
        if rows_are == "units" or (repeats and rows_are is None):
            return pairs
        if isinstance(item, dict) and rows_are is None:
            raise InputError(AMBIGUOUS.replace("row", "key"))
    batches = [(key, value if isinstance(value, list) else [value]) for key, value in entries]
    if not all(batch for _, batch in batches):
        raise InputError("A worker has no units. Give every worker the same number.")
    return [(_cell(unit, nested=True), _cell(key)) for key, batch in batches for unit in batch]
