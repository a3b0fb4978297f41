"""Assignments from a table with a row for each unit or worker, in one epoch or in all."""

import re
from collections import defaultdict
from collections.abc import Sequence

from indexcoding.readers.cells import Row, has_row_numbers, is_total, is_units
from indexcoding.readers.lines import MOST_TITLES, Line, has_a_word, label_of
from indexcoding.readers.reading import Reading
from indexcoding.readers.shuffles.headers import header_roles, in_a_series, in_time_order, timed
from shuffle_to_graph.errors import InputError, quoted

# Each is a pair of Python strings until the shuffles are built.
MAX_ASSIGNED_UNITS = 1_000_000

Pairs = list[tuple[str, str]]
"""One assignment: each unit with its worker."""

# The + of 1.0e+00 parts no units.
_LISTED = re.compile(r"(?:[^\s,;+|\[\](){}]|(?<=[0-9][eE])\+)+")
AMBIGUOUS = "Each row may be a unit or a worker. Pass --format units or --format workers."


def is_header(cells: list[str]) -> bool:
    """Whether the cells name a unit, a worker or an epoch, or else two times."""
    return bool(header_roles(cells)) or len(timed(cells)) > 1


def epochs_in_table(
    rows: list[Row], reading: Reading, comments: Sequence[Line] = ()
) -> list[Pairs]:
    """Above the header stand titles. Below it every row is data, its units, or a total."""
    if min((len(row.cells) for row in rows[-3:]), default=0) < 3:
        raise InputError("A shuffle needs three columns, such as unit,before,after. Add the rest.")
    if (place := _header_place(rows)) is not None:
        reading.titles([row.line for row in rows[:place]])
        return _below_a_header(rows[place], rows[place + 1 :], reading)
    start = next(i for i, row in enumerate(rows) if _is_data(row, rows[-1]))
    reading.titles([row.line for row in rows[:start]])
    body = rows[start:]
    if header := _commented_header(comments, body[0]):
        return _below_a_header(header, body, reading)
    columns = range(1, max(len(row.cells) for row in body))
    return _from_wide_table(body, 0, columns, by_unit=_rows_are_units(body, 1, reading))


def _header_place(rows: list[Row]) -> int | None:
    """A title may use a header's words, but it names fewer columns, or has too many words."""
    widest = max(len(row.cells) for row in rows[-MOST_TITLES:])

    def fit(place: int) -> tuple[int, int]:
        cells = rows[place].cells
        return len({*header_roles(cells).values(), *timed(cells)}), place

    def may_be(row: Row) -> bool:
        names_times = len(timed(row.cells)) > 1
        is_full = len(row.filled) >= 3 and (len(row.filled) <= widest or names_times)
        return is_header(row.cells) and (is_full or (names_times and len(row.cells) == widest))

    return max(
        (i for i, row in enumerate(rows[:MOST_TITLES]) if may_be(row)), key=fit, default=None
    )


def _commented_header(comments: Sequence[Line], first: Row) -> Row | None:
    """As ``numpy.savetxt`` writes one."""
    if not (above := [line for line in comments if line.number < first.line.number]):
        return None
    text = above[-1].text[:1000].strip("#%/ \t")
    names = [name.strip() for name in re.split(r"[,;\t]", text)]
    names = names if len(names) > 1 else text.split()
    is_clear = len(header_roles(names)) == 3 or len(timed(names)) > 1
    return Row(above[-1], names) if is_clear and len(names) == len(first.cells) else None


def _is_data(row: Row, last: Row) -> bool:
    """A title has too few cells, or words where the rows have numbers."""
    worded = has_a_word(row.line.text) and not has_a_word(last.line.text)
    return row is last or (len(row.filled) >= 3 and not worded)


def _below_a_header(header: Row, body: list[Row], reading: Reading) -> list[Pairs]:
    if body and is_units(body[0]):
        reading.note(f"{body.pop(0).line} is taken as part of the header")
    if body and is_total(body[-1]):
        reading.note(f"{body.pop().line} is taken as a total")
    if header.line.text.startswith('"') and has_row_numbers(header, body):
        header = header._replace(cells=["", *header.cells])
    roles = header_roles(header.cells)
    for row in body:
        if len(row.cells) <= max(roles.values(), default=0):
            raise row.error("it has too few cells. Fill every column.")
    if len(roles) == 3:
        return _from_long_table(body, roles, not any(header.cells[roles["unit"] + 1 :]))
    key = _key_column(header, body, roles)
    epochs = _epoch_columns(header, body, key)
    _account_for(header, body, {key, *epochs}, reading)
    if key in roles.values() and key != roles.get("epoch") and not reading.options.format:
        by_unit = key == roles.get("unit")
    else:
        by_unit = _rows_are_units(body, min(epochs, default=1), reading)
    return _from_wide_table(body, key, epochs, by_unit=by_unit)


def _key_column(header: Row, body: list[Row], roles: dict[str, int]) -> int:
    """The column that says whose row it is. It names no time, and its cells all differ."""
    times = timed(header.cells)
    others = [i for i in range(len(header.cells)) if i not in times]
    named = sorted(roles[role] for role in ("unit", "worker") if role in roles)
    # A column without a name is an index, which is the key only if no other is.
    candidates = named or sorted(others, key=lambda i: not header.cells[i]) or [0]
    distinct = (i for i in candidates if len({row.at(i) for row in body}) == len(body))
    return next(distinct, candidates[0])


def _rows_are_units(body: list[Row], column: int, reading: Reading) -> bool:
    """A worker's row lists several units, and a worker recurs in the rows of units."""
    if reading.options.format:
        return reading.options.format == "units"
    cells = [row.at(column) for row in body]
    if len(set(cells)) < len(cells):
        return True
    if not any(len(_LISTED.findall(cell)) > 1 for cell in cells):
        raise InputError(AMBIGUOUS)
    return False


def _account_for(header: Row, body: list[Row], used: set[int], reading: Reading) -> None:
    for row in body:
        if any(row.cells[len(header.cells) :]):
            raise row.error("it has more cells than the header. Put quotes round a list of units.")
    if unread := [name for i, name in enumerate(header.cells) if name and i not in used]:
        reading.note(f"the column(s) {quoted(', '.join(unread))} are not read")


def _epoch_columns(header: Row, body: list[Row], key: int) -> Sequence[int]:
    """The columns that are named like epochs, and any other with the same entries as those."""

    def entries(column: int) -> set[str]:
        cells = " ".join(row.at(column) for row in body)
        return set(map(label_of, _LISTED.findall(cells.casefold())))

    columns = [i for i, cell in enumerate(header.cells) if i != key and cell]
    if named := {*timed(header.cells), *in_a_series(header.cells)} - {key}:
        expected = entries(min(named))
        alike = [i for i in columns if i in named or entries(i) == expected]
        columns = alike if len(alike) > 1 else columns
    return [columns[place] for place in in_time_order([header.cells[i] for i in columns])]


def _from_wide_table(
    rows: list[Row], key: int, columns: Sequence[int], *, by_unit: bool
) -> list[Pairs]:
    epochs: list[Pairs] = [[] for _ in columns]
    for row in rows:
        for pairs, column in zip(epochs, columns, strict=True):
            if not (row.at(column) and row.at(key)):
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
    return [assignments[place] for place in in_time_order(list(epochs))]


def _batch(cell: str, worker: str) -> Pairs:
    return [(label_of(unit), worker) for unit in _LISTED.findall(cell)]
