"""The best code and bound for each instance of a collection."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import TypeVar

from indexcoding.results.efforts import Efforts, budgets, effort_text
from indexcoding.studies.census.rows import INTERRUPTED_ROW, Row, effort_of, summary_text, table_of
from indexcoding.text.table import ShownAsTable, Table
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from solvers.contract.bound import Bound
from solvers.contract.runner import Result
from solvers.contract.solver import Options
from solvers.numerics.budget import Budget
from solvers.numerics.clock import Clock, Progress

# Small problems settle in milliseconds, and one hard one should not stall the rest.
CENSUS_BUDGET = Budget(effort=10, patience=5)

# A hundred five-message problems: enough work to outweigh the trip to a process.
_MESSAGES_IN_A_TASK = 500
# A problem that takes all its time then holds up no other process for long.
_TASKS_AHEAD = 32

Answer = TypeVar("Answer")
Batch = tuple[Sequence[Instance], list[Budget]]


@dataclass(frozen=True)
class Entry:
    """One instance's verified code and checked bound, or in ``note`` why it has none."""

    result: Result | None = None
    bound: Bound | None = None
    note: str = ""
    cut: bool = False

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

    def row(self) -> Row:
        """Its figures."""
        if not (self.result and self.bound):
            return Row(code=self.note)
        pieces = str(self.result.code.pieces)
        figures = str(self.lower), str(self.upper), pieces, self.result.solver, self.bound.method
        return Row(*figures, effort_text(self.result.effort), "yes" * self.cut)


@dataclass(frozen=True, repr=False)
class Census(ShownAsTable):
    """An entry for each instance, in the collection's order."""

    entries: tuple[Entry, ...]
    interrupted: bool = False

    @property
    def effort(self) -> Efforts:
        """What replays it: one figure, or one for each instance if they were cut at several."""
        return effort_of([entry.row() for entry in self.entries])

    def table(self) -> Table:
        """A row for each instance."""
        return table_of([entry.row() for entry in self.entries])

    def __str__(self) -> str:
        return summary_text([entry.row() for entry in self.entries])

    def __repr__(self) -> str:
        return (
            f"<Census: {sum(e.settled for e in self.entries):,} of {len(self.entries):,} settled>"
        )


def census(
    instances: Iterable[Instance],
    *,
    time_limit: float | None = None,
    effort: Efforts | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Census:
    """Settle each instance as cheaply as possible, on all cores, with the limits for each.

    Ctrl-C keeps the entries that are finished.

    >>> import indexcoding as ic
    >>> ic.census([ic.catalogue("cycle", 5)]).entries[0].upper
    Fraction(5, 2)
    """
    listed = list(instances) if isinstance(instances, Iterable) else [instances]
    if not all(isinstance(instance, Instance) for instance in listed):
        raise InputError("A census takes instances. For a file, pass load_instances(path).")
    Options(seed=seed)
    budget_for = budgets(CENSUS_BUDGET, time_limit, effort)
    budget_for(max(0, len(listed) - 1))  # Too few efforts are refused before any work.
    clock, entries = Clock(progress=progress), list[Entry]()
    work = partial(settle_each, seed=seed)
    with clock.catching_interrupt():
        for done in settling(
            work,
            in_batches(listed, len(listed)),
            range(len(listed)),
            budget_for,
            clock,
            lost_entries,
        ):
            entries += done
            clock.report(f"census: {len(entries):,} of {len(listed):,}")
    entries += [Entry(note=INTERRUPTED_ROW.code)] * (len(listed) - len(entries))
    return Census(tuple(entries), clock.interrupted)


def settling(
    work: Callable[[Batch, Clock], Answer],
    batches: Iterable[Sequence[Instance]],
    places: range,
    budget_for: Callable[[int], Budget],
    clock: Clock,
    lost: Callable[[Batch], Answer],
) -> Iterator[Answer]:
    """The answer for each batch of the instances at these places, in order, from all cores."""
    from solvers.execution.machine import process_count
    from solvers.execution.ordered import in_order

    limits, ahead = map(budget_for, places), _TASKS_AHEAD * process_count()
    tasks = ((batch, list(islice(limits, len(batch)))) for batch in batches)
    for _, answer in in_order(
        work, tasks, clock, parallel=len(places) > 1, lost=lost, lookahead=ahead
    ):
        yield answer


def in_batches(instances: Iterable[Instance], count: int) -> Iterator[list[Instance]]:
    """Tiny instances travel together. Others go alone, since each may take all its time."""
    from solvers.execution.machine import process_count

    most = min(_MESSAGES_IN_A_TASK, math.ceil(count / process_count()))
    batch, weight = [], 0
    for instance in instances:
        batch.append(instance)
        weight += len(instance.messages) if len(instance.messages) <= 6 else most // 2 + 1
        if weight >= most:
            yield batch
            batch, weight = [], 0
    if batch:
        yield batch


def lost_entries(batch: Batch) -> list[Entry]:
    """Those of a batch that no process survived."""
    return [Entry(note="its process was killed, again and again")] * len(batch[0])


def settle_each(batch: Batch, clock: Clock, *, seed: int) -> list[Entry]:
    """An entry for each instance. One that is refused gets the reason."""
    from indexcoding.studies.census.settle import settle

    entries = []
    for instance, budget in zip(*batch, strict=True):
        try:
            result, bound = settle(instance, Options(own := clock.apart(*budget), seed))
            result, bound = replace(result, effort=own.effort), replace(bound, effort=own.effort)
            entries.append(Entry(result, bound, cut=own.is_over))
        except InputError as error:
            entries.append(Entry(note=str(error)))
    return entries
