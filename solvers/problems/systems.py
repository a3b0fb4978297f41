"""A system says who stores, who sends, which demands can come, and what renames them.

Its *variables* are the sources, whose entropies are known; the storages, of which only the size is
known; and a signal for each listed demand and sender. A *term* is a set of variables, as the bits
of an integer, in that order.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from solvers.numerics.ranks import Echelon, Row, Rows
from solvers.problems.linear import LinearProblem, singles

Permutation = tuple[int, ...]
Demand = tuple[int, ...]
"""The source that each worker wants."""


def bits_of(term: int) -> Iterator[int]:
    """The variables in a term."""
    while term:
        yield (lowest := term & -term).bit_length() - 1
        term ^= lowest


class System(ABC):
    """What the rules of a proof, and the search for one, need to know of a problem."""

    @property
    @abstractmethod
    def counts(self) -> tuple[int, int, int, int]:
        """The numbers of sources, storages, listed demands and senders."""

    @abstractmethod
    def closed(self, term: int) -> int:
        """With all that it determines, but for signals that its senders' stores in it give."""

    @abstractmethod
    def rank(self, sources: int) -> int:
        """The entropy of some sources."""

    @abstractmethod
    def name(self, variable: int) -> str:
        """How a proof prints it."""

    def image(self, variable: int, renaming: Permutation) -> int | None:
        """None unless the renaming keeps the system, and its image is a listed variable."""
        return None

    def renamings(self) -> list[Permutation]:
        """All that keep the system, whatever demands are listed."""
        return [()]

    def meaning(self, variable: int, renaming: Permutation) -> object:
        """What a variable becomes, listed or not: its kind or its demand, and whose it is."""
        return 0, variable

    @property
    def width(self) -> int:
        """The number of variables."""
        return self.signal(self.counts[2], 0)

    def storage(self, worker: int) -> int:
        """Its variable."""
        return self.counts[0] + worker

    def signal(self, demand: int, sender: int) -> int:
        """Its variable."""
        sources, storages, _, senders = self.counts
        return sources + storages + demand * senders + sender

    def signals(self, demand: int) -> range:
        """The variables of all senders."""
        return range(self.signal(demand, 0), self.signal(demand + 1, 0))

    def entropy(self, closed: int) -> int | None:
        """That of a closed term, if it is known."""
        return None if closed >> self.counts[0] else self.rank(closed)


class Sums(System):
    """A problem with sums: one demand, and stores that are known.

    The sources are the symbols, and then the other sums in the order in which the problem has them.
    """

    def __init__(self, problem: LinearProblem) -> None:
        self.problem = problem
        listed = [*singles(range(len(problem.symbols))), *problem.rows]
        self.rows: list[Row] = list(dict.fromkeys(listed))
        self._places = {row: place for place, row in enumerate(self.rows)}
        self.has, self.wants = (
            [self._term(getattr(r, side)) for r in problem.receivers] for side in ("has", "wants")
        )
        self.stores = [self._term(sender.has) for sender in problem.senders]
        self._spans: dict[int, tuple[int, int]] = {}

    def _term(self, rows: Rows) -> int:
        return sum({1 << self._places[row] for row in rows})

    @property
    def counts(self) -> tuple[int, int, int, int]:
        """There is no storage to be chosen."""
        return len(self.rows), 0, 1, len(self.stores)

    def _span(self, sources: int) -> tuple[int, int]:
        """The sources that these give, and their rank."""
        if sources not in self._spans:
            span = Echelon(self.problem.field, (self.rows[i] for i in bits_of(sources)))
            inside = sum(1 << i for i, row in enumerate(self.rows) if row in span)
            self._spans[sources] = inside, len(span)
        return self._spans[sources]

    def closed(self, term: int) -> int:
        """Sums give their span, a sender's store its signal, and all signals what is wanted."""
        count = len(self.rows)
        known, heard = term & (1 << count) - 1, term >> count
        while True:
            known = decoded = self._span(known)[0]
            unmade = sum(1 << j for j, store in enumerate(self.stores) if store & ~known)
            if not unmade & ~heard:
                for has, wants in zip(self.has, self.wants, strict=True):
                    decoded |= 0 if has & ~known else wants
            if decoded == known:
                return known | (heard & unmade) << count
            known = decoded

    def rank(self, sources: int) -> int:
        """That of their rows."""
        return self._span(sources)[1]

    def name(self, variable: int) -> str:
        """A sum, or the signal of a sender."""
        if variable < len(self.rows):
            return self.problem.text_of(self.rows[variable])
        return f"X[{self.problem.senders[variable - len(self.rows)].name}]"
