"""What averaging over some symmetries does to the sizes, the load and an uncoded placement.

A proof that renames terms is about the mean of a scheme's entropies over a group of symmetries. The
``moves`` generate that group. ``docs/any-storage.md`` proves the three rules here.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeVar

from shuffle_to_graph.errors import check_limit
from solvers.problems.demands import Demand
from solvers.problems.renamings import Permutation
from solvers.problems.system import MAX_PARTIES, System
from solvers.problems.variables import bits_of, term_of

Item = TypeVar("Item", bound=Hashable)
Holding = tuple[int, int]
"""A source, and the set of stores that hold some bit of it."""


def _orbits(
    items: Iterable[Item], moves: Sequence[Permutation], image: Callable[[Item, Permutation], Item]
) -> Iterator[list[Item]]:
    seen = set[Item]()
    for item in items:
        if item not in seen:
            seen.add(item)
            for known in (orbit := [item]):
                fresh = {image(known, to) for to in moves} - seen
                seen |= fresh
                orbit += fresh
            yield orbit


def weights_of_sizes(moves: Sequence[Permutation], weights: Sequence[Fraction]) -> list[Fraction]:
    """Spread each store's weight over its orbit, whose mean size bounds its mean entropy."""
    spread = list(weights)
    for orbit in _orbits(range(len(weights)), moves, lambda store, to: to[store]):
        mean = Fraction(sum(weights[k] for k in orbit), len(orbit))
        for k in orbit:
            spread[k] = mean
    return spread


def weight_of_the_load(
    system: System, moves: Sequence[Permutation], weights: Mapping[Demand, Fraction]
) -> Fraction:
    """Return the least w such that w times the system's load bounds the demands' weighted loads.

    The worst load bounds each demand's. The average load is a sum over the orbits of demands, each
    with its probability, so the orbit whose weight is largest for its probability decides.
    """
    if not system.is_average:
        return Fraction(sum(weights.values()))
    return max(
        Fraction(sum(weights.get(demand, 0) for demand in orbit) * system.demands.count, len(orbit))
        for orbit in _orbits(weights, moves, system.renamings.renamed)
    )


def holdings(system: System) -> list[Holding]:
    """List the ways to store a bit that leave it within reach of every user who may want it."""
    count = len(system.stores)
    check_limit(count, MAX_PARTIES, "stores in a bound for uncoded storage", "Use fewer.")
    sent = term_of(k for sender in system.senders for k in sender.stores)
    found = []
    for source in range(system.sources):
        # Each of these sets needs a store that holds the bit.
        needs = [1 << k for k in range(count) if source in system.owned_by(k)]
        for k, user in enumerate(system.users if sent else ()):
            if source in system.demands.wanted_by(k):
                needs.append(sent | term_of(user.stores))
        found += [(source, held) for held in range(1 << count) if all(held & x for x in needs)]
    return found


def orbits_of_holdings(system: System, moves: Sequence[Permutation]) -> list[list[Holding]]:
    """Group the ``holdings`` by the orbits of the moves."""
    return list(_orbits(holdings(system), moves, partial(_moved_holding, system)))


def _moved_holding(system: System, holding: Holding, to: Permutation) -> Holding:
    (source, held), points = holding, system.renamings.sources
    return to[points[source]] - points.start, term_of(to[k] for k in bits_of(held))


def least_when_uncoded(
    system: System, moves: Sequence[Permutation], weights: Mapping[int, Fraction]
) -> Fraction:
    """Return the least that a weighted sum of terms without signals can be, for uncoded storage.

    Such a term's entropy is the number of bits that its sources and its stores hold. So the sum is
    least if each source is stored whole in the way that counts least.
    """
    least: dict[int, Fraction] = {}
    for orbit in orbits_of_holdings(system, moves):
        bits = [1 << source | held << system.sources for source, held in orbit]
        total = sum(x * sum(bool(term & bit) for bit in bits) for term, x in weights.items())
        mean = Fraction(total, len(orbit))
        for source, _ in orbit:
            least[source] = min(least.get(source, mean), mean)
    return sum(least.values(), Fraction())
