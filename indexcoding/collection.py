"""The best code and bound for each instance of a collection."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

from indexcoding.files.api import load_certificate, load_code, save
from indexcoding.files.disk import PathLike, make_folder, write_atomically
from indexcoding.files.folders import add_checker, read_table
from shuffle_to_graph.display.table import Table
from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.instance import Instance
from solvers.bounds.interface import Bound
from solvers.certificates.proofs import Certificate
from solvers.codes.verifier import Verdict
from solvers.framework.clock import Clock, Progress
from solvers.framework.interface import Options
from solvers.framework.runner import Result

CENSUS_TIME_LIMIT = 10.0
CENSUS_TABLE = "census.csv"

_MESSAGES_IN_A_TASK = 500
_ROWS_SHOWN = 40


@dataclass(frozen=True)
class Entry:
    """One instance's verified code and checked bound, or in ``note`` why it has none."""

    result: Result | None = None
    bound: Bound | None = None
    note: str = ""

    @property
    def lower(self) -> Fraction | None:
        """The bound."""
        return self.bound.value if self.bound else None

    @property
    def upper(self) -> Fraction | None:
        """The code's load."""
        return self.result.load if self.result else None

    @property
    def settled(self) -> bool:
        """Whether the two meet, so that the rate is known."""
        return self.upper is not None and self.upper == self.lower


@dataclass(frozen=True, repr=False)
class Census:
    """An entry for each instance, in the collection's order."""

    entries: tuple[Entry, ...]
    interrupted: bool = False

    def table(self) -> Table:
        """A row for each instance."""
        rows = [
            [
                str(number),
                str(e.lower),
                str(e.upper),
                str(e.result.code.pieces),
                e.result.solver,
                e.bound.method,
            ]
            if e.result and e.bound
            else [str(number), "", "", "", e.note, ""]
            for number, e in enumerate(self.entries, 1)
        ]
        return Table("", ["instance", "lower", "upper", "pieces", "code", "bound"], rows)

    def __str__(self) -> str:
        settled = sum(entry.settled for entry in self.entries)
        total = f"Settled {settled:,} of {len(self.entries):,}: the bound equals the code's load."
        if len(self.entries) <= _ROWS_SHOWN:
            return f"{self.table()}\n{total}"
        counts = Counter((e.lower, e.upper) for e in self.entries if e.result)
        rows = [[str(low), str(high), f"{n:,}"] for (low, high), n in sorted(counts.items())]
        return f"{Table('', ['lower', 'upper', 'instances'], rows)}\n{total}"

    def _repr_html_(self) -> str:
        return self.table().to_html()

    def __repr__(self) -> str:
        return (
            f"<Census: {sum(e.settled for e in self.entries):,} of {len(self.entries):,} settled>"
        )


def census(
    instances: Iterable[Instance],
    *,
    time_limit: float = CENSUS_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
) -> Census:
    """Settle each instance as cheaply as possible, on all cores, with ``time_limit`` for each.

    Ctrl-C keeps the entries that are finished.
    """
    from solvers.numerics.parallel import in_order, process_count

    listed = list(instances) if isinstance(instances, Iterable) else [instances]
    if not all(isinstance(instance, Instance) for instance in listed):
        raise InputError("A census takes instances. For a file, pass load_instances(path).")
    Options(Clock(time_limit), seed)
    clock, entries = Clock(progress=progress), list[Entry]()
    processes = process_count()
    work = partial(_settle_each, time_limit=time_limit, seed=seed)
    with clock.catching_interrupt():
        tasks = _batches(listed, processes)
        for _, done in in_order(
            work, tasks, clock, parallel=len(listed) > 1, lost=_lost, lookahead=8 * processes
        ):
            entries += done
            clock.report(f"census: {len(entries):,} of {len(listed):,}")
    entries += [Entry(note="interrupted")] * (len(listed) - len(entries))
    return Census(tuple(entries), clock.interrupted)


def save_census(found: Census, folder: PathLike, progress: Progress) -> None:
    """Write each entry's two witnesses, and then the table that they support."""
    target = make_folder(folder)
    for number, entry in enumerate(found.entries, 1):
        progress(f"saving the witnesses of instance {number:,}")
        if entry.result and entry.bound:
            code_name, bound_name = _file_names(number, len(found.entries))
            save(entry.result, target / code_name)
            save(entry.bound, target / bound_name)
    write_atomically(target / CENSUS_TABLE, found.table().to_csv())
    add_checker(target)


def check_census_folder(folder: Path, clock: Clock) -> Verdict:
    """Raise unless each row's figures are those of a code and a certificate for one instance."""
    rows = read_table(folder / CENSUS_TABLE, ["instance", "lower", "upper", "pieces"])
    unused = {
        path.name for kind in ("code", "bound") for path in folder.glob(f"[0-9]*-{kind}.json")
    }
    solved = settled = 0
    for number, row in enumerate(rows, 1):
        clock.report(f"verifying instance {number:,} of {len(rows):,}")
        where, listed = (
            f"Row {number} of {CENSUS_TABLE}",
            [row["lower"], row["upper"], row["pieces"]],
        )
        if row["instance"] != str(number):
            raise InputError(f"{where} is for instance {quoted(row['instance'])}. One is missing.")
        if any(listed):
            names = _file_names(number, len(rows))
            code, floor = load_code(folder / names[0]), load_certificate(folder / names[1])
            if not isinstance(floor, Certificate) or floor.instance != code.instance:
                raise InputError(f"{names[0]} and {names[1]} are for different problems.")
            if listed != [str(floor.value), str(code.load), str(code.pieces)]:
                raise InputError(
                    f"{where} differs from its witnesses, which give {floor.value} to {code.load}, "
                    f"with {code.pieces} piece(s)."
                )
            unused -= set(names)
            solved, settled = solved + 1, settled + (floor.value == code.load)
    if unused:
        raise InputError(f"{min(unused)} belongs to no row of {CENSUS_TABLE}.")
    statement = (
        f"a census of {len(rows):,} instance(s): {solved:,} with a code and a bound, "
        f"{settled:,} settled"
    )
    return Verdict(True, "", statement, {"instances": len(rows), "settled": settled})


def _file_names(number: int, count: int) -> tuple[str, str]:
    stem = str(number).zfill(len(str(count)))
    return f"{stem}-code.json", f"{stem}-bound.json"


def _batches(instances: Sequence[Instance], processes: int) -> Iterator[list[Instance]]:
    """Tiny instances travel together. Others go alone, since each may take all its time."""
    most = min(_MESSAGES_IN_A_TASK, math.ceil(len(instances) / processes))
    batch, weight = [], 0
    for instance in instances:
        batch.append(instance)
        weight += len(instance.messages) if len(instance.messages) <= 6 else most // 2 + 1
        if weight >= most:
            yield batch
            batch, weight = [], 0
    if batch:
        yield batch


def _lost(batch: list[Instance]) -> list[Entry]:
    return [Entry(note="its process was killed, again and again")] * len(batch)


def _settle_each(
    batch: list[Instance], clock: Clock, *, time_limit: float, seed: int
) -> list[Entry]:
    from solvers.portfolio.settle import settle

    entries = []
    for instance in batch:
        try:
            entries.append(Entry(*settle(instance, Options(clock.within(time_limit), seed))))
        except InputError as error:
            entries.append(Entry(note=str(error)))
    return entries
