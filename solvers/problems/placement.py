"""What the stores of a system hold, where that may be sums. Here q is 1.

Each source is cut into equal pieces, and piece p of source k is column k * pieces + p. A source is
a file, or in a shuffle the unit of the worker who owns it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from string import ascii_uppercase
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, check_limit, whole_number
from solvers.numerics.field import Field
from solvers.numerics.ranks import Echelon, Row, Rows
from solvers.problems.demands import NOTHING
from solvers.problems.linear import (
    MAX_LINEAR_TERMS,
    LinearProblem,
    LinearReceiver,
    LinearSender,
    check_linear_size,
    malformed,
    singles,
)
from solvers.problems.system import System


class Renaming(NamedTuple):
    """Piece p of source k goes to piece ``pieces[k][p]`` of that source's image.

    In a symmetry, ``workers`` has the images of all the system's points. In a delivery it is the
    demand, and only a shuffle's has ``pieces``.
    """

    workers: tuple[int, ...]
    pieces: tuple[tuple[int, ...], ...]

    def columns(self, system: System) -> list[int]:
        """Return where each column goes."""
        points = system.renamings
        pairs = zip(points.on(points.sources, self.workers), self.pieces, strict=True)
        return [k * len(images) + p for k, images in pairs for p in images]

    def permutes(self, units: int, pieces: int) -> bool:
        """Return whether it has a permutation of so many pieces for each of so many sources."""
        return list(map(sorted, self.pieces)) == [list(range(pieces))] * units


def renamed(row: Row, columns: list[int]) -> Row:
    """The row on other columns."""
    return tuple((columns[column], factor) for column, factor in row)


@dataclass(frozen=True, repr=False)
class CodedPlacement:
    """``stores[k]`` has the sums in store k, beside any source that it owns.

    The ``system`` is a ``shape``, whose sizes play no part. ``names`` are those of the columns.
    """

    system: System
    field: Field
    pieces: int
    stores: tuple[Rows, ...]
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if len(self.stores) != (count := len(self.system.stores)):
            raise InputError(f"The placement is for {len(self.stores)} stores. Give it {count}.")
        columns = self.units * whole_number(self.pieces, "The pieces", 1)
        check_linear_size(columns, self.workers)
        rows = [row for own in self.stores for row in own]
        # A shuffle's problem has each sum three times, and each piece.
        check_limit(sum(map(len, rows)), MAX_LINEAR_TERMS // 4, "stored terms", "Use fewer.")
        if len(self.names) not in (0, columns):
            raise InputError(f"The placement has {columns} pieces in all. Give each a name.")
        for fault in filter(None, (malformed(row, columns, self.field) for row in rows)):
            raise InputError(f"A stored sum {fault}. Correct it.")

    @property
    def workers(self) -> int:
        """K, the number of users."""
        return self.system.workers

    @property
    def units(self) -> int:
        """The number of sources."""
        return self.system.sources

    @property
    def files(self) -> int:
        """N, or 0 in a shuffle."""
        return self.system.files

    @property
    def has_sums(self) -> bool:
        """False if every row is one piece."""
        return any(len(row) > 1 for rows in self.stores for row in rows)

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        """A name for each column."""
        places = (divmod(column, self.pieces) for column in range(self.units * self.pieces))
        if not (self.system.shuffle or self.names):
            return tuple(f"{ascii_uppercase[file]}_{{p{p + 1}}}" for file, p in places)
        return self.names or tuple(f"F({k + 1};p{p + 1})" for k, p in places)

    def held_by(self, store: int) -> Rows:
        """Return the pieces of the sources that a store owns, and then its sums."""
        owned = (row for source in self.system.owned_by(store) for row in self.whole(source))
        return (*owned, *self.stores[store])

    def read_from(self, stores: Iterable[int]) -> Rows:
        """Return all that a user or a sender can read in these stores."""
        return tuple(row for store in stores for row in self.held_by(store))

    def whole(self, source: int) -> Rows:
        """Return the pieces of a source, or none for ``NOTHING``."""
        first = source * self.pieces
        return () if source == NOTHING else singles(range(first, first + self.pieces))

    @cached_property
    def storage(self) -> tuple[Fraction, ...]:
        """The size that each store needs."""
        ranks = (len(Echelon(self.field, self.held_by(k))) for k in range(len(self.stores)))
        return tuple(Fraction(rank, self.pieces) for rank in ranks)

    def problem(self, update: Renaming) -> LinearProblem:
        """Return the problem of one demand, in which user k wants source ``update.workers[k]``.

        In a shuffle, each worker wants all that it must store afterwards. The ``update`` then takes
        each piece, as it is named after the shuffle, to its name before.
        """
        system = self.system
        held = [self.read_from(user.stores) for user in system.users]
        if system.needs_an_update:
            columns = update.columns(system)
            wants = [tuple(renamed(row, columns) for row in rows) for rows in held]
        else:
            wants = list(map(self.whole, update.workers))
        pairs = enumerate(zip(held, wants, strict=True), 1)
        receivers = tuple(LinearReceiver(str(k), *pair) for k, pair in pairs)
        senders = tuple(
            LinearSender(str(j), self.read_from(sender.stores))
            for j, sender in enumerate(system.senders, 1)
        )
        problem = LinearProblem(self.field, self.symbols, receivers, senders)
        return problem.with_senders("master") if system.centralized else problem

    def __repr__(self) -> str:
        return f"<CodedPlacement: K={self.workers}, M={max(self.storage)}, {self.pieces} piece(s)>"
