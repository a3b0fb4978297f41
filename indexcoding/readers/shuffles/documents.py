"""Assignments from JSON."""

from typing import Any

from indexcoding.files.documents import SHUFFLE, format_of
from indexcoding.readers.cells import Row, heading
from indexcoding.readers.lines import Line, label_of
from indexcoding.readers.reading import Reading
from indexcoding.readers.shuffles.tables import (
    AMBIGUOUS,
    MAX_ASSIGNED_UNITS,
    Pairs,
    epochs_in_table,
    header_roles,
)
from shuffle_to_graph.errors import InputError, check_limit, quoted


def epochs_in_json(document: Any, reading: Reading) -> list[Pairs]:
    """``before`` and ``after``, a list of ``epochs``, or the rows of a table."""
    rows_are = reading.options.format
    if isinstance(document, dict):
        if "format" in document:
            format_of(document, SHUFFLE)
        keys = {heading(key): value for key, value in document.items()}
        if "before" in keys and "after" in keys:
            document = [keys["before"], keys["after"]]
        else:
            document = keys.get("epochs", keys.get("assignments"))
    if not isinstance(document, list):
        raise InputError('Give "before" and "after", or a list of assignments under "epochs".')
    if document and all(isinstance(item, dict) for item in document):
        header = list(document[0])
        if header_roles(header):
            cells = [header, *([_cell(item.get(key, "")) for key in header] for item in document)]
            return epochs_in_table(
                [Row(Line(i, ",".join(c)), c) for i, c in enumerate(cells)], reading
            )
    return [_assignment(item, rows_are) for item in document]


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
