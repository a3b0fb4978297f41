"""Exhaustive search for the shortest scalar code of a problem with sums.

Only the span of the transmissions matters, so the search walks spans, and visits none twice. A
receiver's *lack* is the rank that its wants add to what it knows, and a row lowers it by one at
most. If a sender has everything, the span must hold some wanted row plus something that its
receiver has, and only those are tried. Otherwise every sum that a sender can make is.
"""

from collections.abc import Iterator
from itertools import product

from solvers.certificates.ranks import unknown_senders
from solvers.codes.code import Transmission
from solvers.numerics.clock import Clock
from solvers.numerics.ranks import Row
from solvers.numerics.spans import Span, combination
from solvers.numerics.work import Work
from solvers.problems.linear import LinearProblem

# With more choices at one step, the search does not get past its first steps.
MAX_CHOICES = 5_000

View = tuple[Span, Span]
"""What a receiver knows, without and with its wants."""


class ScalarSearch:
    """``choices`` is the most that one step may have."""

    def __init__(self, problem: LinearProblem) -> None:
        self._problem, self._field = problem, problem.field
        self._bases = [Span(problem.field).fresh(sender.has) for sender in problem.senders]
        ranks, order = list(map(len, self._bases)), problem.field.order
        self._master = ranks.index(count) if (count := len(problem.symbols)) in ranks else None
        if self._master is None:
            self.choices = sum((order ** min(rank, 64) - 1) // (order - 1) for rank in ranks)
        else:
            held = (len(Span(problem.field, receiver.has)) for receiver in problem.receivers)
            self.choices = order ** min(max(held, default=0), 64)
        # A sender's row is of no use to a receiver that could have made it.
        hearers = [j for k in range(len(problem.receivers)) for j in unknown_senders(problem, k)]
        self._most_helped = max(map(hearers.count, hearers), default=0)
        self._too_few: dict[tuple[Row, ...], int] = {}

    def find(self, rows: int, clock: Clock) -> list[Transmission] | None:
        """A code of at most so many rows. If the clock lasts, None proves that there is none."""
        known = [Span(self._field, receiver.has) for receiver in self._problem.receivers]
        views = [
            (s, s.joined(r.wants)) for s, r in zip(known, self._problem.receivers, strict=True)
        ]
        return self._extend(Span(self._field), views, rows, clock)

    def _extend(
        self, sent: Span, views: list[View], left: int, clock: Clock
    ) -> list[Transmission] | None:
        lacks = [len(goal) - len(known) for known, goal in views]
        if not any(lacks):
            return []
        if max(lacks) > left or sum(lacks) > left * self._most_helped:
            return None
        if self._too_few.get(key := sent.key(), -1) >= left:
            return None
        ranked = []
        for choice in self._choices(sent, views):
            if clock.checkpoint(Work.SPAN_NODE + Work.SPAN_TESTED * len(views)).is_over:
                return None
            if (row := choice.terms) not in sent:
                helps = [row in goal and row not in known for known, goal in views]
                if all(helped or lack < left for helped, lack in zip(helps, lacks, strict=True)):
                    ranked.append((-sum(helps), len(row), choice))
        for *_, choice in sorted(ranked):
            if clock.checkpoint(Work.SPAN_NODE + Work.SPAN_EXTENDED * len(views)).is_over:
                return None
            new = [choice.terms]
            grown = [(known.joined(new), goal.joined(new)) for known, goal in views]
            if (rest := self._extend(sent.joined(new), grown, left - 1, clock)) is not None:
                return [choice, *rest]
        if not clock.is_over:
            self._too_few[key] = left
        return None

    def _choices(self, sent: Span, views: list[View]) -> Iterator[Transmission]:
        if self._master is None:
            for j, basis in enumerate(map(sent.fresh, self._bases)):
                for place, row in enumerate(basis):
                    yield from self._sums(j, row, basis[:place])
            return
        k = min((len(known), k) for k, (known, goal) in enumerate(views) if len(goal) > len(known))[
            1
        ]
        _, has, wants = self._problem.receivers[k]
        yield from self._sums(self._master, views[k][0].fresh(wants)[0], sent.fresh(has))

    def _sums(self, sender: int, first: Row, others: list[Row]) -> Iterator[Transmission]:
        for factors in product(range(self._field.order), repeat=len(others)):
            terms = [(first, 1), *zip(others, factors, strict=True)]
            yield Transmission(sender, combination(self._field, terms))
