"""The best code and bound for each instance of a collection."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from indexcoding.text.table import ShownAsTable, Table
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from solvers.contract.bound import Bound
from solvers.contract.runner import Result
from solvers.contract.solver import Options
from solvers.numerics.clock import Clock, Progress

# Small problems settle in milliseconds, and one hard one should not stall the rest.
CENSUS_TIME_LIMIT = 10.0

# A hundred five-message problems: enough work to outweigh the trip to a process.
_MESSAGES_IN_A_TASK = 500
# One screen.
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
class Census(ShownAsTable):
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

    >>> import indexcoding as ic
    >>> ic.census([ic.catalogue("cycle", 5)]).entries[0].upper
    Fraction(5, 2)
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
    from indexcoding.studies.census.settle import settle

    entries = []
    for instance in batch:
        try:
            entries.append(Entry(*settle(instance, Options(clock.within(time_limit), seed))))
        except InputError as error:
            entries.append(Entry(note=str(error)))
    return entries
