"""The search for a bound by ranks: a good order after each first receiver, and their weights.

``docs/sums.md`` has our proof. It extends to sums and several senders the acyclic bound of
Bar-Yossef, Birk, Jayram and Kol, "Index Coding with Side Information", doi:10.1109/FOCS.2006.42.

>>> import indexcoding as ic
>>> problem = ic.parse_problem("(1|2+3),(2|1+3),(3|1+2)")
>>> print(rank_bound(problem, Clock(effort=1)).value)
1
"""

import time
from fractions import Fraction
from functools import cache

from solvers.certificates.ranks import RankCertificate, RankOrder, unknown_senders, value_of_orders
from solvers.contract.linear import LinearBound
from solvers.contract.solver import Status
from solvers.numerics.clock import Clock
from solvers.numerics.spans import Span
from solvers.numerics.work import Work
from solvers.problems.linear import LinearProblem

# Every order is tried by a recursion over the sets of receivers. With more, the choice is greedy.
MAX_ORDERED_RECEIVERS = 9

Order = tuple[int, tuple[int, ...]]
"""Its total, and its receivers."""


def rank_bound(problem: LinearProblem, clock: Clock) -> LinearBound:
    """A checked bound for all codes. Where the clock ends, the orders are shorter."""
    began, count = time.perf_counter(), len(problem.receivers)
    exhaustive, orders = count <= MAX_ORDERED_RECEIVERS, _Orders(problem, clock)
    # Each receiver alone comes first, so that a search which is cut short has a bound.
    found: list[Order] = [(orders.step(frozenset(), k), (k,)) for k in range(count)]
    for k, (alone, _) in enumerate(found):
        total, rest = (orders.best if exhaustive else orders.greedy)(frozenset([k]))
        if clock.checkpoint().is_over:
            break
        found[k] = alone + total, (k, *rest)
    proof = _weighted(problem, [order for order in found if order[0]], clock)
    certificate = RankCertificate(problem, proof, value_of_orders(problem, proof))
    status, note = Status.at_the_end(clock), ""
    if exhaustive and not clock.is_over:
        status, note = Status.OPTIMAL_IN_FAMILY, "optimal over weighted orders of the receivers"
    seconds = time.perf_counter() - began
    return LinearBound("ranks", certificate, status, note, seconds, "ranks", clock.effort)


class _Orders:
    """Orders that follow a set of ``given`` receivers."""

    def __init__(self, problem: LinearProblem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._known = {frozenset[int](): Span(problem.field)}
        self.best = cache(self._best)

    def step(self, given: frozenset[int], k: int) -> int:
        _, has, wants = self._problem.receivers[k]
        known = self._known[given].joined(has)
        self._known[given | {k}] = after = known.joined(wants)
        terms = sum(len(row) + 1 for row in has + wants)
        self._clock.charge(
            Work.SPAN_NODE + Work.SPAN_ROW_COPIED * len(known) + Work.SPAN_TERM * terms
        )
        return len(after) - len(known)

    def _others(self, given: frozenset[int]) -> list[int]:
        is_full = len(self._known[given]) == len(self._problem.symbols)
        others = (k for k in range(len(self._problem.receivers)) if k not in given)
        return [] if is_full or self._clock.checkpoint().is_over else list(others)

    def _best(self, given: frozenset[int]) -> Order:
        steps = [(self.step(given, k), k) for k in self._others(given)]
        orders = ((gain, k, *self.best(given | {k})) for gain, k in steps if gain)
        return max(((gain + total, (k, *rest)) for gain, k, total, rest in orders), default=(0, ()))

    def greedy(self, given: frozenset[int]) -> Order:
        """Next comes the receiver that gives away least for what it gains."""
        total, order = 0, list[int]()
        while steps := [(gain, k) for k in self._others(given) if (gain := self.step(given, k))]:
            known = len(self._known[given])
            gain, k = min(steps, key=lambda s: (len(self._known[given | {s[1]}]) - known) / s[0])
            self._known = {s: v for s, v in self._known.items() if len(s) < 2 or s == given | {k}}
            total, given = total + gain, given | {k}
            order.append(k)
        return total, tuple(order)


def _weighted(problem: LinearProblem, orders: list[Order], clock: Clock) -> tuple[RankOrder, ...]:
    """The best single order; or with several senders, the best weights by an LP."""
    if not orders:
        return ()
    single = (RankOrder(Fraction(1), max(orders)[1]),)
    unknown = [unknown_senders(problem, order[0]) for _, order in orders]
    if set(unknown[0]).intersection(*unknown) or clock.checkpoint().is_over:
        return single
    from solvers.numerics.lp import Program

    program = Program()
    for _ in problem.senders:
        program.add_row(-1)
    for (total, _), senders in zip(orders, unknown, strict=True):
        program.add_column(-total, [(j, -1) for j in senders])
    if not (program.solve(clock) and (weights := program.exact(clock))):
        return single
    return tuple(RankOrder(w, order) for w, (_, order) in zip(weights, orders, strict=True) if w)
