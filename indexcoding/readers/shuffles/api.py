"""Load shuffles: from assignments by name to numbered workers and units."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from indexcoding.files.disk import PathLike, naming
from indexcoding.readers.cells import split_rows
from indexcoding.readers.json_text import json_in
from indexcoding.readers.lines import in_natural_order, is_count
from indexcoding.readers.opening import open_source
from indexcoding.readers.reading import Reading, ReadOptions
from indexcoding.readers.shuffles.documents import epochs_in_json
from indexcoding.readers.shuffles.tables import MAX_ASSIGNED_UNITS, Pairs, epochs_in_table
from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.shuffle import Shuffle

_JSON = re.compile(r'\{\s*["}]|\[\s*[\[{]')


def load_shuffles(path: PathLike, *, format: str | None = None, **options: Any) -> list[Shuffle]:
    """The shuffles between a file's consecutive assignments.

    Where nothing in the file says whether its rows are ``units`` or ``workers``, ``format`` does.
    The other options are ``sheet``, ``encoding`` and ``skip_rows``.

    >>> import indexcoding as ic
    >>> with open("epochs.json", "w") as file:
    ...     print('{"epochs": [[1, 2, 3], [2, 3, 1], [2, 1, 3]]}', file=file)
    >>> [shuffle.cycle_type for shuffle in ic.load_shuffles("epochs.json")]
    [(3,), (1, 2)]
    """
    return read_shuffles(path, ReadOptions.of(options | {"format": format}))[0]


def load_shuffle(
    path: PathLike, epoch: int | None = None, *, format: str | None = None, **options: Any
) -> Shuffle:
    """The one shuffle in a file, or of several the one that leads to ``epoch``, from 1.

    >>> import indexcoding as ic
    >>> ic.save(ic.Shuffle.from_cycles([2, 3]), "shuffle.json")
    >>> ic.load_shuffle("shuffle.json").cycle_type
    (2, 3)
    """
    return shuffle_at(path, load_shuffles(path, format=format, **options), epoch)


def shuffle_at(path: PathLike, shuffles: Sequence[Shuffle], epoch: int | None) -> Shuffle:
    """One of a file's shuffles."""
    with naming(path):
        if (epoch is None and len(shuffles) > 1) or (epoch or 0) > len(shuffles):
            raise InputError(
                f"It holds {len(shuffles)} shuffle(s). Pick one, from 1, with --epoch."
            )
        return shuffles[whole_number(1 if epoch is None else epoch, "The epoch", 1) - 1]


def read_shuffles(path: PathLike, options: ReadOptions) -> tuple[list[Shuffle], list[str]]:
    """The shuffles, and lines that say what was read."""
    if options.format not in (None, "units", "workers"):
        raise InputError(f"A shuffle's format is units or workers; got {quoted(options.format)}.")
    with naming(path):
        source, notes = open_source(path, options)
        reading = Reading(options, notes=notes)
        if source.data:
            raise InputError("A shuffle is read from a table or JSON. Save it as CSV or .xlsx.")
        if source.opens_with(_JSON):
            epochs = epochs_in_json(json_in(source, _JSON, reading), reading)
        else:
            rows = split_rows(source.lines, source.delimiter)
            epochs = epochs_in_table(rows, reading, source.comments)
        shuffles, lines = _shuffles(epochs)
        return shuffles, lines + [f"Note: {note}" for note in reading.notes]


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
