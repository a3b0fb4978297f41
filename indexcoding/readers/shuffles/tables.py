"""Assignments from a table with a row for each unit or worker, in one epoch or in all."""

import re
from collections import defaultdict
from collections.abc import Sequence

from indexcoding.readers.cells import Row, heading, is_units
from indexcoding.readers.lines import has_a_word, label_of
from indexcoding.readers.reading import Reading
from shuffle_to_graph.errors import InputError, quoted

# Each is a pair of Python strings until the shuffles are built.
MAX_ASSIGNED_UNITS = 1_000_000

Pairs = list[tuple[str, str]]
"""One assignment: each unit with its worker."""

_UNIT = re.compile(r"(data)?(unit|item|sample|batch|point|data)(e?s)?(id|index|no)?")
_WORKER = re.compile(r"(worker|node|owner|machine)s?(id|index|no)?")
_EPOCH = re.compile(r"epoch|t|time|round|slot|timeslot")
_BEFORE, _AFTER = (
    re.compile(r"before|old|from|prev|source|initial|start|current|^has"),
    re.compile(r"after|new|^to|next|target|final|^end|^wants"),
)
_NUMBERED = re.compile(r"[a-z]*[ _]*([0-9]{1,9})", re.IGNORECASE)
_LISTED = re.compile(r"[^\s,;+|\[\](){}]+")
AMBIGUOUS = "Each row may be a unit or a worker. Pass --format units or --format workers."


def header_roles(cells: list[str]) -> dict[str, int]:
    """Which columns are the unit, the worker and the epoch."""
    patterns = {"unit": _UNIT, "worker": _WORKER, "epoch": _EPOCH}
    named = list(enumerate(map(heading, cells[:1000])))[::-1]
    return {role: i for role, p in patterns.items() for i, name in named if p.fullmatch(name)}


def epochs_in_table(rows: list[Row], reading: Reading) -> list[Pairs]:
    """Above the header stand titles. Below it every row is data, or gives the columns' units."""
    rows_are = reading.options.format
    width = min((len(row.cells) for row in rows[-3:]), default=0)
    if width < 3:
        raise InputError("A shuffle needs three columns, such as unit,before,after. Add the rest.")
    headers = [i for i, r in enumerate(rows[:10]) if len(r.filled) >= 3 and header_roles(r.cells)]
    if headers:
        place = max(reversed(headers), key=lambda i: len(header_roles(rows[i].cells)))
        reading.titles([row.line for row in rows[:place]])
        header, body = rows[place], rows[place + 1 :]
        if body and is_units(body[0]):
            reading.note(f"{body[0].line} is taken as part of the header")
            body = body[1:]
        roles = header_roles(header.cells)
        for row in body:
            if len(row.cells) <= max(roles.values()):
                raise row.error("it has too few cells. Fill every column.")
        if len(roles) == 3:
            return _from_long_table(body, roles, not any(header.cells[roles["unit"] + 1 :]))
        key = min(roles.get(role, len(header.cells)) for role in ("unit", "worker"))
        if key < len(header.cells):
            by_unit = rows_are == "units" if rows_are else key == roles.get("unit")
            epochs = _epoch_columns(header, body, key)
            _account_for(header, body, {key, *epochs}, reading)
            return _from_wide_table(body, key, epochs, by_unit=by_unit)
    start = next(i for i, row in enumerate(rows) if _is_data(row, rows[-1]))
    reading.titles([row.line for row in rows[:start]])
    if _BEFORE.search(heading(rows[start].at(1))):
        start += 1
    body = rows[start:]
    if rows_are is None:
        owners = ["".join(row.cells[1:2]) for row in body]
        lists = any(len(_LISTED.findall(cell)) > 1 for cell in owners)
        if not lists and len(set(owners)) == len(owners):
            raise InputError(AMBIGUOUS)
        rows_are = "workers" if lists else "units"
    columns = range(1, max((len(row.cells) for row in body), default=0))
    return _from_wide_table(body, 0, columns, by_unit=rows_are == "units")


def _is_data(row: Row, last: Row) -> bool:
    """A title has too few cells, or words where the rows have numbers."""
    worded = has_a_word(row.line.text) and not has_a_word(last.line.text)
    return row is last or (
        len(row.filled) >= 3 and (not worded or bool(_BEFORE.search(heading(row.at(1)))))
    )


def _account_for(header: Row, body: list[Row], used: set[int], reading: Reading) -> None:
    for row in body:
        if any(row.cells[len(header.cells) :]):
            raise row.error("it has more cells than the header. Put quotes round a list of units.")
    if unread := [name for i, name in enumerate(header.cells) if name and i not in used]:
        reading.note(f"the column(s) {quoted(', '.join(unread))} are not read")


def _epoch_columns(header: Row, body: list[Row], key: int) -> Sequence[int]:
    """The columns that are named like epochs, and any other with the same entries as those."""
    names = {i: cell for i, cell in enumerate(header.cells) if i != key and cell}

    def entries(column: int) -> set[str]:
        cells = " ".join(cell for row in body for cell in row.cells[column : column + 1])
        return set(map(label_of, _LISTED.findall(cells.casefold())))

    words = _BEFORE, _AFTER
    named = [
        i
        for i, n in names.items()
        if _NUMBERED.fullmatch(n) or any(w.search(heading(n)) for w in words)
    ]
    if named:
        expected = entries(named[0])
        alike = {i: name for i, name in names.items() if i in named or entries(i) == expected}
        names = alike if len(alike) > 1 else names
    return [list(names)[place] for place in _in_time_order(list(names.values()))]


def _in_time_order(names: list[str]) -> list[int]:
    """By number if all have one, or "before" ahead of "after"; otherwise as they stand."""
    places = list(range(len(names)))
    times = [int(found[1]) for name in names if (found := _NUMBERED.fullmatch(name))]
    if len(times) == len(names):
        return sorted(places, key=times.__getitem__)
    turned = (
        len(names) == 2 and _AFTER.search(heading(names[0])) and _BEFORE.search(heading(names[1]))
    )
    return places[::-1] if turned else places


def _from_wide_table(
    rows: list[Row], key: int, columns: Sequence[int], *, by_unit: bool
) -> list[Pairs]:
    epochs: list[Pairs] = [[] for _ in columns]
    for row in rows:
        for pairs, column in zip(epochs, columns, strict=True):
            if column >= len(row.cells) or not (row.cells[column] and row.cells[key]):
                raise row.error("a cell is empty. Fill every column.")
            name, cell = label_of(row.cells[key]), row.cells[column]
            pairs += [(name, label_of(cell))] if by_unit else _batch(cell, name)
    return epochs


def _from_long_table(rows: list[Row], roles: dict[str, int], units_run_on: bool) -> list[Pairs]:
    epochs: dict[str, Pairs] = defaultdict(list)
    for row in rows:
        end = None if units_run_on else roles["unit"] + 1
        units = " ".join(row.cells[roles["unit"] : end])
        epoch, worker = (
            label_of(row.cells[roles[role]]).casefold() for role in ("epoch", "worker")
        )
        if not (epoch and worker and units.strip()):
            raise row.error("a cell is empty. Give the epoch, the worker and the unit.")
        epochs[epoch] += _batch(units, worker)
    assignments = list(epochs.values())
    return [assignments[place] for place in _in_time_order(list(epochs))]


def _batch(cell: str, worker: str) -> Pairs:
    return [(label_of(unit), worker) for unit in _LISTED.findall(cell)]
