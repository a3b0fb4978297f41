"""The most valuable layer for one set of receivers.

A layer has an amount x_c of each kind of item, and r_j generic combinations from each sender j. By
Hall's theorem, receiver k decodes all that it lacks exactly when, for each set S of senders,

    the sum of x_c over the items that k lacks and that only senders in S hold  <=  r(S).

We maximise the items' value with rows that cost 1 in all. There are exponentially many rows (k, S),
and as many columns, but a vertex needs few of either. So the LP starts with one row for each
receiver. It takes in the columns whose value exceeds their cost at its duals, and the rows that its
solution breaks, until there are none. Both stay for the next prices, when GLOP restarts from its
basis.
"""

from functools import cache

import numpy as np

from shuffle_to_graph.orbits import Indices
from solvers.layers.items import Items
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.lp import TOLERANCE, Floats, Program
from solvers.numerics.sets import Booleans, tightest_cut
from solvers.numerics.work import Work

# Up to 2^12 sets of senders are tested in one matrix product, sooner than a cut for each receiver.
_MOST_SENDERS_TO_ENUMERATE = 12
# Each solve has a fixed cost, so several join at once; many more would only bloat the LP.
_COLUMNS_AT_ONCE = 12
_ROWS_AT_ONCE = 8

Receivers = tuple[int, ...]


class LayerProgram:
    """Items with the same holders, that the same receivers of the set lack, are one column."""

    def __init__(self, items: Items, receivers: Receivers, row_prices: Floats) -> None:
        inside = np.zeros(items.wanters.shape[1], dtype=bool)
        inside[list(receivers)] = True
        served = np.flatnonzero(~items.wanters[1:, ~inside].any(axis=1)) + 1
        holders, lackers = items.holders[served], ~items.knowers[served][:, inside]
        self.senders = np.flatnonzero(holders.any(axis=0))
        self._row_prices = row_prices[self.senders]
        keys = np.packbits(np.hstack([holders[:, self.senders], lackers]), axis=1)
        order = np.lexsort(keys.T)
        fresh = np.append(True, (keys[order][1:] != keys[order][:-1]).any(axis=1))[: len(order)]
        self._items, self._classes, self._starts = items, served[order], np.flatnonzero(fresh)
        self._holders: Booleans = holders[order[fresh]][:, self.senders]
        self._lackers: Booleans = lackers[order[fresh]]
        self._program: Program | None = None
        # The rows so far over all columns, and the columns so far.
        self._matrix: Booleans = np.zeros((0, len(self._starts)), dtype=bool)
        self._entered: list[int] = []
        # What each column costs at some feasible duals: at first, 1/|R| for each who lacks it.
        self._costs: Floats = self._lackers.sum(axis=1) / len(receivers) * row_prices.min()

    @property
    def table_bytes(self) -> int:
        """About the bytes that this program's classes and columns take."""
        return self._classes.nbytes + 100 * len(self._starts)

    @property
    def size(self) -> int:
        """About the bytes that this program keeps, with those of its solver."""
        return self.table_bytes + 100_000

    def worth(self, clock: Clock) -> float | None:
        """The best layer's value for each unit sent, or a bound on it if that is at most 1.

        None if the LP was not solved.
        """
        if not len(self._starts):
            return 0
        self._values: Floats
        self._values = values = np.maximum.reduceat(self._items.values[self._classes], self._starts)
        ratios = values / np.maximum(self._costs, 1e-12)
        clock.charge(Work.RECEIVER_SET + Work.LAYER_CLASS_PRICED * len(self._classes))
        if (ceiling := float(ratios.max())) <= 1 + TOLERANCE:
            return ceiling
        if not self._program:
            clock.charge(Work.LP_LOAD + Work.LP_ROW_ADDED * self._lackers.shape[1])
        program = self._program or self._start(ratios)
        program.set_costs([0] * len(self.senders) + (-values[self._entered]).tolist())
        return -program.cost if generate_columns(program.solve, [self._extend], clock) else None

    def _extend(self, clock: Clock) -> bool:
        program = self._program
        assert program is not None
        worth, duals = -program.cost, program.prices[1:]
        self._rates, self._amounts = np.split(program.values, [len(self.senders)])
        costs = duals[duals > 0] @ self._matrix[duals > 0]
        gains = self._values - costs
        gains[self._entered] = 0
        joining = np.argsort(-gains, kind="stable")[:_COLUMNS_AT_ONCE]
        joining = joining[gains[joining] > TOLERANCE / 10]
        if not len(joining) and worth > TOLERANCE:
            self._costs = costs / worth
        # With rows missing, the value is too high if anything; so at most 1 is final.
        broken = self._broken_rows() if worth > 1 + TOLERANCE else []
        clock.charge(
            Work.LAYER_STEP
            + Work.LAYER_COLUMN_PRICED * len(gains)
            + Work.LP_ROW_ADDED * len(broken)
            + Work.LP_COLUMN_ADDED * len(joining)
        )
        for receiver, senders in broken:
            self._add_row(program, receiver, senders)
        self._add_columns(program, joining)
        return bool(broken or len(joining))

    def solution(self) -> tuple[list[int], Floats, Floats]:
        """The last optimum: the classes in use, their amounts, and each of ``senders``' rates."""
        used, ends = self._amounts > TOLERANCE / 100, [*self._starts[1:].tolist(), None]
        runs = (self._classes[self._starts[c] : ends[c]] for c in np.array(self._entered)[used])
        heaviest = [int(run[self._items.values[run].argmax()]) for run in runs]
        return heaviest, self._amounts[used], self._rates

    def _start(self, ratios: Floats) -> Program:
        self._program = program = Program()
        total = program.add_row(0, 1)
        for price in self._row_prices.tolist():
            program.add_column(0, [(total, price)])
        for receiver, lacks in enumerate(self._lackers.T):
            self._add_row(program, receiver, self._holders[lacks].any(axis=0))
        self._add_columns(program, np.argsort(-ratios, kind="stable")[:_COLUMNS_AT_ONCE])
        return program

    def _add_row(self, program: Program, receiver: int, senders: Booleans) -> None:
        row = self._lackers[:, receiver] & ~self._holders[:, ~senders].any(axis=1)
        self._matrix = np.vstack([self._matrix, row])
        amounts = (np.flatnonzero(row[self._entered]) + len(senders)).tolist()
        entries = [(j, 1) for j in np.flatnonzero(senders).tolist()] + [(c, -1) for c in amounts]
        program.add_row(0, entries=entries)

    def _add_columns(self, program: Program, columns: Indices) -> None:
        for column in columns.tolist():
            rows = np.flatnonzero(self._matrix[:, column]).tolist()
            program.add_column(-self._values[column], [(row + 1, -1) for row in rows])
            self._entered.append(column)

    def _broken_rows(self) -> list[tuple[int, Booleans]]:
        used = self._amounts > TOLERANCE / 100
        columns = np.array(self._entered)[used]
        holders, needs = self._holders[columns], self._lackers[columns] * self._amounts[used, None]
        if len(self.senders) <= _MOST_SENDERS_TO_ENUMERATE:
            sets = _every_set(len(self.senders))
        else:
            sets = np.array(
                [tightest_cut(holders, need, self._rates) for need in needs.T], dtype=float
            )
        excess = ((1 - sets) @ holders.T == 0) @ needs - (sets @ self._rates)[:, None]
        # Of two equally broken rows, the one with fewer senders is the stronger.
        most = excess.max(axis=1)
        broken = np.flatnonzero(most > TOLERANCE / 10)
        broken = broken[np.lexsort([sets[broken].sum(axis=1), -most[broken].round(9)])]
        return [(int(excess[s].argmax()), sets[s] > 0) for s in broken[:_ROWS_AT_ONCE]]


@cache
def _every_set(count: int) -> Floats:
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)
