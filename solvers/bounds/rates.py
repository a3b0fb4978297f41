"""Inequalities between the messages' rates and the senders' capacities.

An entropy proof mentions no sizes, so one that weighs the senders shows that a sum of rates is at
most a sum of capacities. The simplest are cuts: an acyclic set, and the senders that touch it. For
more, an LP has a term for each set of messages with each union of some *groups* of senders, as in
the grouping bound of Liu, Sadeghi, Arbabjolfaei and Kim. The groups are the holders of one
message; or the senders who store nothing beyond one sender's store; or those who hold just one of
some messages, whose signals are independent given the other messages; or, if they are few, single
senders.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations
from operator import or_

import numpy as np
from scipy import sparse

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import LARGEST_WHOLE_FLOAT, whole_multiples
from solvers.bounds.cut_sets import cut_proof
from solvers.bounds.entropy.program import exact_prices
from solvers.certificates.entropies import Rewriter
from solvers.certificates.masks import mask_of
from solvers.certificates.proofs import EntropyProof, EntropyStep, Proof, Variables
from solvers.contract.broadcast import Broadcast, bits, least_sets
from solvers.numerics.clock import Clock
from solvers.numerics.lp import minimise
from solvers.numerics.work import Work

# The steps are listed one by one in Python, some tens for each term.
MAX_RATE_TERMS = 3_000

# Every set of five messages or fewer gives a split. Of more, the pairs and some triples do.
_MOST_SPLITS = 30
# With more groups than this, a term grows only by those that add least, or the steps are too many.
_FEW_GROUPS = 8
# A small cost for each cut, so that of equally good sums a short one comes out.
_PER_STEP = 1e-6

RateStep = tuple[int, tuple[int, ...]]
"""A given term and the parts, each with bits for the messages and then the signals."""


def cut_inequalities(instance: Instance) -> Iterator[EntropyProof]:
    """One for each acyclic set, smallest first. Every message must be wanted."""
    problem = Broadcast.of(instance, instance.wanted)
    for counted in sorted(range(1, problem.everything + 1), key=int.bit_count):
        if problem.closure(given := problem.everything ^ counted) == problem.everything:
            senders = mask_of(j for i in bits(counted) for j in instance.held_by[i])
            yield cut_proof(instance, {senders: (Fraction(1), list(bits(given)))})


def sum_of_cuts(
    cuts: Sequence[tuple[Sequence[Fraction], Fraction, Proof]], weights: Sequence[Fraction]
) -> EntropyProof:
    """From cuts with their factors and limits: the least sum whose factors reach the weights."""
    matrix = sparse.csr_array(np.array([factors for factors, *_ in cuts], dtype=float).T)
    costs = np.array([limit for _, limit, _ in cuts], dtype=float)
    bounds = [weight / max(weights) for weight in weights]
    found = minimise(costs / (costs.max() or 1) + _PER_STEP, matrix, bounds, Clock())
    # The first cuts are the single messages', which always add up.
    amounts = (found and found.exact(Clock())) or bounds
    sets: list[Variables] = []
    steps, senders = [], np.array(Fraction())
    for amount, (*_, proof) in zip(amounts, cuts, strict=False):
        if amount and isinstance(proof, EntropyProof):
            steps += [
                EntropyStep(amount, (), tuple(len(sets) + i for i in s.parts)) for s in proof.steps
            ]
            sets, senders = [*sets, *proof.sets], senders + amount * np.array(proof.weights)
    return EntropyProof(tuple(sets), tuple(steps), weights=tuple(senders.tolist()))


def groupings(instance: Instance) -> Iterator[list[int]]:
    """Lists of groups of senders, the likeliest first, whose unions are few enough."""
    count, holders = len(instance.messages), [mask_of(held) for held in instance.held_by]
    stores, everyone = [mask_of(s.has) for s in instance.senders], (1 << len(instance.senders)) - 1
    within = [
        mask_of(j for j, other in enumerate(stores) if not other & ~store) for store in stores
    ]
    splits, seen = [], []
    for some in (c for size in range(2, count + 1) for c in combinations(holders, size)):
        several = reduce(or_, (a & b for a, b in combinations(some, 2)))
        splits.append([*(held & ~several for held in some), several])
    splits = splits[:_MOST_SPLITS]
    levels = [holders, within, *splits, *(holders + split[:-1] for split in splits)]
    levels.append([1 << j for j in range(len(stores))])
    for groups in levels:
        unions = _unions([everyone, *groups], MAX_RATE_TERMS >> count)
        if unions and unions not in seen:
            seen.append(unions)
            yield sorted({everyone, *groups} - {0})


def _unions(groups: Sequence[int], most: int = MAX_RATE_TERMS) -> set[int]:
    """Nothing if there are more than ``most``."""
    unions = {0}
    for group in groups:
        unions |= {union | group for union in unions}
        if len(unions) > most:
            return set()
    return unions


class RateProgram:
    """The steps among the terms of one grouping, and the ``work`` of listing them."""

    def __init__(self, instance: Instance, groups: Sequence[int]) -> None:
        self._instance, self._count = instance, len(instance.messages)
        self._rewriter = Rewriter(instance, EntropyProof((), ()))
        self._rows: dict[int, int] = {}
        signals = [1 << self._count + j for j in range(len(instance.senders))]
        columns: dict[frozenset[tuple[int, int]], RateStep] = {}
        for given, parts in self._steps(groups):
            terms = [(-1, given | part) for part in parts]
            whole = reduce(or_, parts, given)
            columns.setdefault(
                self._column([*terms, (1, whole), (len(parts) - 1, given)]), (given, parts)
            )
        columns.pop(frozenset(), None)
        self._steps_in_use = list(columns.values())
        self.work = Work.RATE_COLUMN * len(columns)
        listed = [*(self._column([(1, signal)]) for signal in signals), *columns]
        entries = [(f, row, at) for at, column in enumerate(listed) for row, f in column]
        factors, *places = zip(*entries, strict=True)
        shape = self._count + len(self._rows), len(listed)
        self._matrix = sparse.csr_array((factors, places), shape=shape)

    def strongest(
        self, capacities: Sequence[Fraction], rates: Sequence[Fraction], clock: Clock, *, each: bool
    ) -> EntropyProof | None:
        """The proof with the least sum of capacities, among those whose factors are at least the
        ``rates`` one by one (if ``each``), or else give them the sum 1."""
        count, senders, unit = self._count, len(capacities), max(capacities) or 1
        scale = math.lcm(*(rate.denominator for rate in rates))
        multiples = [int(rate * scale) for rate in rates]
        if max(multiples) > LARGEST_WHOLE_FLOAT:
            multiples = whole_multiples(rates, down=False)[0]
        whole, width = np.array(multiples), self._matrix.shape[0]
        # The unknowns are the rates, the entropies, and a multiple of the given rates.
        floor = sparse.hstack(
            [sparse.eye_array(count, width, dtype=int), -whole[:, None] * (not each)]
        )
        multiple = sparse.csr_array(([1], ([0], [width])))
        steps = sparse.hstack(
            [-self._matrix.T, sparse.csr_array((self._matrix.shape[1], 1), dtype=int)]
        )
        matrix = sparse.vstack([steps, floor, multiple], "csr")
        costs, bounds = np.zeros(width + 1, dtype=int), np.zeros(matrix.shape[0])
        costs[:count], costs[-1] = (-whole, 1) if each else (0, -whole.max())
        bounds[:senders] = [-capacity / unit for capacity in capacities]
        if (prices := exact_prices(costs, matrix, bounds, clock, above=-np.inf)) is None:
            return None
        weights = [prices.get(row, Fraction()) for row in range(steps.shape[0])]
        return self._proof(weights[:senders], weights[senders:])

    def _steps(self, groups: Sequence[int]) -> Iterator[RateStep]:
        """Submodularity on each two least additions, and independent sums from the bottom."""
        count = self._count
        for union in sorted(_unions(groups)):
            larger = sorted({group & ~union for group in groups} - {0})
            larger = larger if len(groups) <= _FEW_GROUPS else least_sets(larger)
            for group in larger:
                yield (
                    0,
                    tuple(filter(None, [union << count, *(1 << count + j for j in bits(group))])),
                )
            for messages in range(1 << count):
                given = messages | union << count
                additions = [1 << i for i in bits((1 << count) - 1 ^ messages)]
                additions += [group << count for group in larger]
                yield from ((given, pair) for pair in combinations(additions, 2))
                if len(additions) == 1 or len(larger) > 1:
                    yield from ((given, (addition, addition)) for addition in additions)

    def _column(self, terms: list[tuple[int, int]]) -> frozenset[tuple[int, int]]:
        """A sum of entropies: the messages' sizes in the first rows, and the unknowns after."""
        column: Counter[int] = Counter()
        for factor, term in terms:
            counted, unknown = self._rewriter.rewrite(term)
            for i in bits(counted):
                column[i] += factor
            if unknown is not None:
                column[self._count + self._rows.setdefault(unknown, len(self._rows))] += factor
        return frozenset(item for item in column.items() if item[1])

    def _proof(self, senders: list[Fraction], weights: list[Fraction]) -> EntropyProof:
        numbers: dict[int, int] = {}

        def number(term: int) -> int:
            return numbers.setdefault(term, len(numbers))

        everything = (1 << self._count) - 1
        steps = [
            EntropyStep(
                weight,
                tuple(
                    map(
                        number,
                        filter(
                            None, [given & ~everything, *(1 << i for i in bits(given & everything))]
                        ),
                    )
                ),
                tuple(map(number, parts)),
            )
            for weight, (given, parts) in zip(weights, self._steps_in_use, strict=True)
            if weight
        ]
        sets = (
            Variables(tuple(bits(t & everything)), tuple(bits(t >> self._count))) for t in numbers
        )
        return EntropyProof(tuple(sets), tuple(steps), weights=tuple(senders))
