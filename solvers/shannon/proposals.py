"""Propose the variables whose inequalities might raise a converse.

A *window* is a few demands, perhaps with some common informations. Its inequalities are all those
on its variables. Windows with one demand come first. Then sets of demands are drawn at random, half
of them by changing a set that has helped before.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from solvers.numerics.lp import Floats
from solvers.problems.demand_orbits import Moves
from solvers.problems.demands import Demand
from solvers.problems.system import System
from solvers.shannon.inequalities import Lattice
from solvers.shannon.keys import Label
from solvers.shannon.program import Entropies
from solvers.shannon.spaces import Terms

# Each further demand doubles a window's terms.
MOST_DEMANDS_IN_A_WINDOW = 4
MOST_COMMONS_IN_A_WINDOW = 2
# Products of this many generators are close to random symmetries.
_WORD_LENGTH = 30
# Larger pairs have not helped, and there are very many.
_MOST_COMMONS = 2_000
# A smaller difference between entropies is noise.
_NOISE = 1e-5


class Window(NamedTuple):
    """Of each of the ``demands``, a term has all signals, or at most ``free`` of them."""

    demands: tuple[Demand, ...]
    free: int = 0
    commons: tuple[Label, ...] = ()


def single_demands(system: System, leaders: Sequence[Demand]) -> Iterator[Window]:
    """Yield each of these demands alone, with ever more of its senders' signals apart."""
    senders = len(system.sender_names)
    for free in sorted({min(1, senders - 1), min(2, senders - 1), senders - 1}):
        yield from (Window((demand,), free) for demand in leaders)


class DemandSets:
    """Draws sets of demands. ``leaders`` has one of each orbit, with the likeliest worst first."""

    def __init__(self, system: System, leaders: Sequence[Demand], moves: Moves, seed: int) -> None:
        self._system, self._leaders, self._moves = system, leaders, sorted(moves)
        self._random = Random(seed)

    def draw(self, helpful: Sequence[Window], largest: int) -> Window:
        """Return a window of 2 to ``largest`` demands, or of fewer if the draws coincide."""
        random, demands = self._random, list[Demand]()
        size = min(random.randint(2, largest + 1), random.randint(2, largest))
        if helpful and random.random() < 0.5:
            known = random.choice(helpful).demands
            demands = random.sample(known, min(len(known), size - 1))
        while len(demands) < size:
            is_near = demands and random.random() < 0.5
            demands.append(self._near(random.choice(demands)) if is_near else self._any(demands))
        return Window(tuple(sorted(set(demands))))

    def _any(self, others: Sequence[Demand]) -> Demand:
        """Return a random demand, half the time from the orbit of one of the ``others``."""
        random = self._random
        place = int(len(self._leaders) * random.random() ** 2)
        demand = random.choice(others) if others and random.random() < 0.5 else self._leaders[place]
        for _ in range(_WORD_LENGTH + random.randrange(2) if self._moves else 0):
            demand = self._system.renamings.renamed(demand, random.choice(self._moves))
        return demand

    def _near(self, demand: Demand) -> Demand:
        """Return a demand in which some users exchange their wishes, or two sources their roles."""
        random, changed = self._random, list(demand)
        for step in count(1):
            users = random.choices(range(len(demand)), k=2)
            a, b = random.choices(range(self._system.sources), k=2)
            match random.randrange(3):
                case 0:
                    changed[users[0]], changed[users[1]] = changed[users[1]], changed[users[0]]
                case 1:
                    changed = [b if x == a else a if x == b else x for x in changed]
                case _:
                    changed[users[0]] = a
            if tuple(changed) not in self._system.demands:
                changed = list(demand)
            if step > _WORD_LENGTH or (tuple(changed) != demand and random.random() < 0.6):
                break
        return tuple(changed)


def common_informations(lattice: Lattice, entropies: Entropies) -> list[Label]:
    """Return pairs of a term and one variable whose common information is none of the terms.

    The smallest pairs come first. Reference, for common informations in the LP of caching: Cao and
    Xu; see ``docs/references.md``. The choice of them is our own.
    """
    space, found = lattice.space, set[tuple[int, int]]()
    values = entropies.of(lattice.keys) * lattice.values
    terms = lattice.terms[lattice.terms >> space.variables.width == 0]

    def entropy(closed: Terms) -> Floats:
        places = np.minimum(np.searchsorted(lattice.terms, closed), len(lattice.terms) - 1)
        return np.where(lattice.terms[places] == closed, values[places], np.nan)

    own = entropy(terms)
    for single in np.intersect1d(space.closed(lattice.generators), terms).tolist():
        alone = entropy(space.array([single]))
        mutual = own + alone - entropy(space.closed(terms | single))
        # Otherwise what the sides share, or one of the sides, serves as the common information.
        is_open = entropy(space.closed(terms & single)) + _NOISE < mutual
        is_open &= mutual < np.minimum(own, alone) - _NOISE
        found.update((max(term, single), min(term, single)) for term in terms[is_open].tolist())
    pairs = sorted(found, key=lambda pair: (sum(side.bit_count() for side in pair), pair))
    return [frozenset(map(space.labels_in, pair)) for pair in pairs[:_MOST_COMMONS]]
