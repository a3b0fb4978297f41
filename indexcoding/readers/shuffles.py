"""Shuffles from CSV or JSON, over one or many epochs."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from indexcoding.files.disk import PathLike, naming, read_text
from indexcoding.files.documents import SHUFFLE, format_of, parse_json
from indexcoding.readers.cells import Row, heading, split_rows
from indexcoding.readers.lines import (
    Line,
    check_text_size,
    content_lines,
    in_natural_order,
    is_count,
    label_of,
)
from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.shuffle import Shuffle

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
_AMBIGUOUS = "Each row may be a unit or a worker. Pass --format units or --format workers."


def load_shuffles(path: PathLike, *, format: str | None = None) -> list[Shuffle]:
    """The shuffles between a file's consecutive assignments.

    Where nothing in the file says whether its rows are ``units`` or ``workers``, ``format`` does.

    >>> import indexcoding as ic
    >>> with open("epochs.json", "w") as file:
    ...     print('{"epochs": [[1, 2, 3], [2, 3, 1], [2, 1, 3]]}', file=file)
    >>> [shuffle.cycle_type for shuffle in ic.load_shuffles("epochs.json")]
    [(3,), (1, 2)]
    """
    return read_shuffles(path, format)[0]


def load_shuffle(path: PathLike, epoch: int | None = None, *, format: str | None = None) -> Shuffle:
    """The one shuffle in a file, or of several the one that leads to ``epoch``, from 1.

    >>> import indexcoding as ic
    >>> ic.save(ic.Shuffle.from_cycles([2, 3]), "shuffle.json")
    >>> ic.load_shuffle("shuffle.json").cycle_type
    (2, 3)
    """
    return shuffle_at(path, load_shuffles(path, format=format), epoch)


def shuffle_at(path: PathLike, shuffles: Sequence[Shuffle], epoch: int | None) -> Shuffle:
    """One of a file's shuffles."""
    with naming(path):
        if (epoch is None and len(shuffles) > 1) or (epoch or 0) > len(shuffles):
            raise InputError(
                f"It holds {len(shuffles)} shuffle(s). Pick one, from 1, with --epoch."
            )
        return shuffles[whole_number(1 if epoch is None else epoch, "The epoch", 1) - 1]


def read_shuffles(path: PathLike, rows_are: str | None) -> tuple[list[Shuffle], list[str]]:
    """The shuffles, and lines that say what was read."""
    if rows_are not in (None, "units", "workers"):
        raise InputError(f"A shuffle's format is units or workers; got {quoted(rows_are)}.")
    with naming(path):
        text = read_text(path)
        if re.match(r"(\s*(#|//|```).*\n){0,50}\s*[\[{]", text):
            epochs = _from_json(parse_json(text), rows_are)
        else:
            check_text_size(text)
            epochs = _from_table(split_rows(content_lines(text)), rows_are)
        return _shuffles(epochs)


def _shuffles(epochs: list[Pairs]) -> tuple[list[Shuffle], list[str]]:
    if len(epochs) < 2:
        raise InputError("A shuffle needs two assignments, before and after. Add the other.")
    check_limit(sum(map(len, epochs)), MAX_ASSIGNED_UNITS, "assigned units", "Use fewer epochs.")
    units = {unit.casefold() for unit, _ in epochs[0]}
    workers = in_natural_order({worker.casefold() for _, worker in epochs[0]})
    numbered = all(map(is_count, units))
    if not numbered and 2 * sum(map(is_count, units)) > len(units):
        stray = min(unit for unit in units if not is_count(unit))
        raise InputError(f"The unit {quoted(stray)} stands among numbered units. Give it a number.")
    number = {u: int(u) if numbered else i for i, u in enumerate(in_natural_order(units), 1)}
    assignments = []
    for count, pairs in enumerate(epochs, 1):
        batches: dict[str, list[int]] = {worker: [] for worker in workers}
        for unit, worker in pairs:
            if unit.casefold() not in number or worker.casefold() not in batches:
                raise InputError(
                    f"Assignment {count} gives unit {quoted(unit)} to worker {quoted(worker)}, and "
                    "one of them is not in the first. Use the same units and workers throughout."
                )
            batches[worker.casefold()].append(number[unit.casefold()])
        assignments.append(list(batches.values()))
    shuffles = []
    for count, pair in enumerate(pairwise(assignments), 1):
        with naming(f"Shuffle {count}"):
            shuffles.append(Shuffle(*pair))
    lines = [
        f"Read {len(shuffles):,} shuffle(s) of {len(units):,} units among {len(workers)} workers"
    ]
    if workers != [str(k + 1) for k in range(len(workers))]:
        lines.append(f"Note: workers 1..{len(workers)} are {quoted(', '.join(workers))}")
    return shuffles, lines + ["Note: units are numbered in the order of their names"] * (
        not numbered
    )


def _from_json(document: Any, rows_are: str | None) -> list[Pairs]:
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
        if _header_roles(header):
            cells = [header, *([_cell(item.get(key, "")) for key in header] for item in document)]
            return _from_table(
                [Row(Line(i, ",".join(c)), c) for i, c in enumerate(cells)], rows_are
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
            raise InputError(_AMBIGUOUS.replace("row", "key"))
    batches = [(key, value if isinstance(value, list) else [value]) for key, value in entries]
    if not all(batch for _, batch in batches):
        raise InputError("A worker has no units. Give every worker the same number.")
    return [(_cell(unit, nested=True), _cell(key)) for key, batch in batches for unit in batch]


def _header_roles(cells: list[str]) -> dict[str, int]:
    patterns = {"unit": _UNIT, "worker": _WORKER, "epoch": _EPOCH}
    named = list(enumerate(map(heading, cells[:1000])))[::-1]
    return {role: i for role, p in patterns.items() for i, name in named if p.fullmatch(name)}


def _from_table(rows: list[Row], rows_are: str | None) -> list[Pairs]:
    width = min((len(row.cells) for row in rows[-3:]), default=0)
    if width < 3:
        raise InputError("A shuffle needs three columns, such as unit,before,after. Add the rest.")
    headers = [i for i, r in enumerate(rows[:10]) if len(r.filled) >= 3 and _header_roles(r.cells)]
    if headers:
        place = max(reversed(headers), key=lambda i: len(_header_roles(rows[i].cells)))
        header, body = rows[place], rows[place + 1 :]
        roles = _header_roles(header.cells)
        for row in body:
            if len(row.cells) <= max(roles.values()):
                raise row.error("it has too few cells. Fill every column.")
        if len(roles) == 3:
            return _from_long_table(body, roles, not any(header.cells[roles["unit"] + 1 :]))
        key = min(roles.get(role, len(header.cells)) for role in ("unit", "worker"))
        if key < len(header.cells):
            by_unit = rows_are == "units" if rows_are else key == roles.get("unit")
            return _from_wide_table(body, key, _epoch_columns(header, body, key), by_unit=by_unit)
    start = next(i for i, row in enumerate(rows) if len(row.filled) >= 3 or row is rows[-1])
    if _BEFORE.search(heading("".join(rows[start].cells[1:2]))):
        start += 1
    body = rows[start:]
    if rows_are is None:
        owners = ["".join(row.cells[1:2]) for row in body]
        lists = any(len(_LISTED.findall(cell)) > 1 for cell in owners)
        if not lists and len(set(owners)) == len(owners):
            raise InputError(_AMBIGUOUS)
        rows_are = "workers" if lists else "units"
    columns = range(1, max((len(row.cells) for row in body), default=0))
    return _from_wide_table(body, 0, columns, by_unit=rows_are == "units")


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
