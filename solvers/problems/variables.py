"""The random variables of a problem, and which of them determine which.

The variables are the *sources*, whose entropies are known; the stores, of which only the size is
known; and a signal for each listed demand and sender. A *term* is a set of variables, held as the
bits of an integer in that order. It stands for their joint entropy.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase

from shuffle_to_graph.errors import InputError, check_limit
from solvers.numerics.ranks import Echelon, Row, Rows
from solvers.problems.demands import NOTHING, Demand
from solvers.problems.linear import LinearProblem, singles
from solvers.problems.renamings import Permutation
from solvers.problems.system import System

# Six workers have so many shuffles.
MAX_DEMANDS = 720


def bits_of(term: int) -> Iterator[int]:
    """Yield the variables in a term."""
    while term:
        yield (lowest := term & -term).bit_length() - 1
        term ^= lowest


def term_of(variables: Iterable[int]) -> int:
    """Return the term of these variables."""
    return sum({1 << variable for variable in variables})


class RandomVariables(ABC):
    """What the rules of a proof, and the search for one, need to know of a problem."""

    @property
    @abstractmethod
    def counts(self) -> tuple[int, int, int, int]:
        """The numbers of sources, stores, listed demands and senders."""

    @abstractmethod
    def closed(self, term: int) -> int:
        """Return the closure of ``term``, without the signals that its stores can compute."""

    @abstractmethod
    def rank(self, sources: int) -> int:
        """Return the entropy of some sources."""

    @abstractmethod
    def name(self, variable: int) -> str:
        """Return the name under which a proof prints a variable."""

    def image(self, variable: int, renaming: Permutation) -> int | None:
        """Return a variable's image; or None, if that is not listed or this is no symmetry."""
        return None

    @property
    def width(self) -> int:
        """The number of variables."""
        return self.signal(self.counts[2], 0)

    def storage(self, store: int) -> int:
        """Return the variable for what a store holds."""
        return self.counts[0] + store

    def signal(self, demand: int, sender: int) -> int:
        """Return the variable for what a sender sends under a listed demand."""
        sources, stores, _, senders = self.counts
        return sources + stores + demand * senders + sender

    def signals(self, demand: int) -> range:
        """Return the variables for what all senders send under a listed demand."""
        return range(self.signal(demand, 0), self.signal(demand + 1, 0))

    def entropy(self, closed: int) -> int | None:
        """Return the entropy of a closed term, if it is known."""
        return None if closed >> self.counts[0] else self.rank(closed)


@dataclass(frozen=True)
class SystemVariables(RandomVariables):
    """The variables of a ``system``, with the signals of some of its ``demands``."""

    system: System
    demands: tuple[Demand, ...] = ()

    def __post_init__(self) -> None:
        check_limit(len(self.demands), MAX_DEMANDS, "demands in a proof", "Use fewer.")
        can_come = all(demand in self.system.demands for demand in self.demands)
        if len(self._places) < len(self.demands) or not can_come:
            raise InputError("A demand is listed twice, or is none of this system's.")

    @cached_property
    def counts(self) -> tuple[int, int, int, int]:
        """The numbers of sources, stores, listed demands and senders. A server is one sender."""
        system = self.system
        return system.sources, len(system.stores), len(self.demands), len(system.sender_names)

    @cached_property
    def _places(self) -> dict[Demand, int]:
        return {demand: place for place, demand in enumerate(self.demands)}

    @cached_property
    def _by_stores(self) -> dict[int, tuple[int, int, list[int]]]:
        return {}

    def given_by(self, stores: int) -> tuple[int, int, list[int]]:
        """Return the sources that these stores determine, and the senders and users they serve."""
        if stores not in self._by_stores:
            system = self.system
            senders, users = (
                [k for k, party in enumerate(side) if not term_of(party.stores) & ~stores]
                for side in (system.senders, system.users)
            )
            sources = [source for k in bits_of(stores) for source in system.owned_by(k)]
            if len(senders) == len(system.senders) > 0:
                # These stores determine the signals of every demand, listed or not.
                sources += [source for k in users for source in system.demands.wanted_by(k)]
            self._by_stores[stores] = term_of(sources), term_of(senders), users
        return self._by_stores[stores]

    def closed(self, term: int) -> int:
        """Return the closure of ``term``, without the signals that its stores can compute.

        A store determines the sources that it owns, and a sender's stores its signals. A user's
        stores and all signals of a demand determine what it wants. All sources determine the rest.
        """
        sources, count, _, senders = self.counts
        whole, all_senders = (1 << sources) - 1, (1 << senders) - 1
        stores = term >> sources & (1 << count) - 1
        known, made, users = self.given_by(stores)
        known, rest, kept = known | term & whole, term >> sources + count, 0
        while rest:
            demand = (rest.bit_length() - 1) // senders
            heard = rest >> (shift := demand * senders)
            rest ^= heard << shift
            kept |= (heard & ~made) << shift
            if heard | made == all_senders:
                wants = self.demands[demand]
                known |= term_of(wants[k] for k in users if wants[k] != NOTHING)
        return whole if known == whole else known | stores << sources | kept << sources + count

    def rank(self, sources: int) -> int:
        """Count the sources, which are independent and have the entropy 1."""
        return sources.bit_count()

    def image(self, variable: int, renaming: Permutation) -> int | None:
        """Return a variable's image. A signal's is the renamed sender's, for the renamed demand."""
        points, (sources, count, _, senders) = self.system.renamings, self.counts
        if not points.is_symmetry(renaming):
            return None
        if variable < sources:
            return renaming[points.sources[variable]] - points.sources.start
        if variable < sources + count:
            return self.storage(renaming[variable - sources])
        demand, sender = divmod(variable - sources - count, senders)
        place = self._places.get(points.renamed(self.demands[demand], renaming))
        whose = points.on_senders(renaming)
        return None if place is None or whose is None else self.signal(place, whose[sender])

    def name(self, variable: int) -> str:
        """F1 is a unit, A a file, Z1 a store, and X1 a signal; with several demands, X_1a."""
        sources, count, _, senders = self.counts
        if variable < sources:
            return f"F{variable + 1}" if self.system.shuffle else ascii_uppercase[variable]
        if variable < sources + count:
            return f"Z{variable - sources + 1}"
        demand, sender = divmod(variable - sources - count, senders)
        index = f"{'' if self.system.centralized else sender + 1}{self.demand_name(demand)}"
        return f"X_{index}" if self.demand_name(demand) else f"X{index}"

    def demand_name(self, demand: int) -> str:
        """Return the letters that tell a demand from the others, if there are any."""
        return "" if len(self.demands) == 1 else chr(ord("a") + demand % 26) * (1 + demand // 26)


class Sums(RandomVariables):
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
