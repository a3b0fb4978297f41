"""What a simulation measured."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any

from indexcoding.results.efforts import Efforts
from indexcoding.text.table import ShownAsTable, Table
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import Shuffle
from solvers.problems.system import System

Channel = Callable[[int, Any], Any]
"""Takes a transmission's number in the run and its bytes; returns what is heard, or None."""


def numbered_through(channel: Channel | None) -> Channel:
    """Return a channel that numbers the transmissions of all layers and epochs in one sequence."""
    numbers = count()
    return lambda _, packet: channel(next(numbers), packet) if channel else packet


@dataclass(frozen=True)
class Epoch:
    """An epoch serves one ``shuffle`` or one ``demand``. Its ``fault`` is empty on success."""

    shuffle: Shuffle | None
    load: Fraction
    uncoded_load: Fraction
    predicted_bytes: Fraction
    bytes_sent: int
    largest_storage: int
    coding_seconds: float
    fault: str
    demand: str = ""

    @property
    def padding(self) -> Fraction:
        """The bytes sent beyond the predicted load, because symbols have whole lengths."""
        return max(self.bytes_sent - self.predicted_bytes, Fraction())


@dataclass(frozen=True, repr=False)
class Simulation(ShownAsTable):
    """A run of epochs. It stops at the first one with a fault. A scheme's placement is in words.

    For a storage scheme, ``storage_limits`` has the bytes that each store may hold, and
    ``storage_limit`` is the largest of them.
    """

    solver: str
    placement: Placement | str
    data_bytes: int
    unit_bytes: int
    data_padding: int
    storage_limit: int
    epochs: tuple[Epoch, ...]
    interrupted: bool
    effort: Efforts = 0
    storage_limits: tuple[int, ...] = ()

    @property
    def intact(self) -> bool:
        """Whether content, size and structure of all storage were right after every epoch."""
        return not any(epoch.fault for epoch in self.epochs)

    @property
    def bytes_sent(self) -> int:
        """All bytes broadcast, padding included."""
        return sum(epoch.bytes_sent for epoch in self.epochs)

    @property
    def worst_load(self) -> Fraction:
        """The highest load of an epoch."""
        return max((epoch.load for epoch in self.epochs), default=Fraction())

    @property
    def average_load(self) -> Fraction:
        """The mean load of the epochs."""
        return sum((epoch.load for epoch in self.epochs), Fraction()) / max(len(self.epochs), 1)

    def _limits_text(self, holder: str) -> str:
        if len(set(self.storage_limits)) > 1:
            return f"the {holder}s may hold {' / '.join(f'{x:,}' for x in self.storage_limits)}"
        return (
            f"each {holder} may {'store' if holder == 'worker' else 'hold'} {self.storage_limit:,}"
        )

    def table(self) -> Table:
        """Return a table with a row for each epoch."""
        title = (
            f"{self.solver}, placement {self.placement}: {self.data_bytes:,} bytes and "
            f"{self.data_padding:,} of padding, in units of {self.unit_bytes:,}; "
            f"{self._limits_text('worker')}"
        )
        header = [
            "epoch",
            "load",
            "uncoded load",
            "predicted bytes",
            "bytes sent",
            "padding",
            "check",
        ]
        rows = [
            [
                str(number),
                str(epoch.load),
                str(epoch.uncoded_load),
                f"{round(epoch.predicted_bytes):,}",
                f"{epoch.bytes_sent:,}",
                f"{round(epoch.padding):,}",
                epoch.fault or "intact",
            ]
            for number, epoch in enumerate(self.epochs, 1)
        ]
        uncoded = sum(epoch.uncoded_load for epoch in self.epochs) * self.unit_bytes
        total = (
            f"{'Intact' if self.intact else 'NOT INTACT'} after {len(self.epochs):,} epoch(s)"
            f"{', interrupted' if self.interrupted else ''}: {self.bytes_sent:,} bytes sent, "
            f"where uncoded takes {round(uncoded):,}."
        )
        return Table(title, header, rows, [total])

    def __repr__(self) -> str:
        return f"<Simulation: {len(self.epochs)} epochs, intact={self.intact}>"


@dataclass(frozen=True, repr=False)
class DemandSimulation(Simulation):
    """A run of a ``system`` with files. Each epoch serves another demand from the same stores."""

    system: System = field(kw_only=True)

    @property
    def load(self) -> Fraction:
        """The worst or the average load of the demands that were served, as the system asks."""
        return self.average_load if self.system.is_average else self.worst_load

    def table(self) -> Table:
        """Return a table with a row for each demand."""
        title = (
            f"The scheme has {self.placement}: {self.data_bytes:,} bytes and {self.data_padding:,} "
            f"of padding, in files of {self.unit_bytes:,}; {self._limits_text('store')}"
        )
        table, served, possible = super().table(), len(self.epochs), self.system.demands.count
        header = ["demand", "load", "files wanted", *table.header[3:]]
        rows = [[x.demand, *row[1:]] for x, row in zip(self.epochs, table.rows, strict=True)]
        demands = f"all {served:,}" if served == possible else f"{served:,} of the {possible:,}"
        total = (
            f"{'Intact' if self.intact else 'NOT INTACT'} after {demands} demand(s)"
            f"{', interrupted' if self.interrupted else ''}: {self.bytes_sent:,} bytes sent, and "
            f"their {self.system.objective} is {self.load}."
        )
        return Table(title, header, rows, [total])

    def __repr__(self) -> str:
        return f"<Simulation: {len(self.epochs)} demands, intact={self.intact}>"
