"""The rows of an entropy LP, and the way from its floating-point optimum to an exact proof.

The LP is: minimise load.h subject to rows.h >= 0. Its dual weights the rows so that every unknown
entropy cancels against the load, and those weights are the proof.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import sparse

from shuffle_to_graph.limits import MAX_NUMBER_LENGTH
from shuffle_to_graph.orbits import Indices, members_by_orbit
from shuffle_to_graph.rationals import whole_multiples
from solvers.bounds.entropy.lattice import Lattice
from solvers.bounds.entropy.terms import TermSpace
from solvers.certificates.masks import members_of
from solvers.certificates.objective import Objective
from solvers.certificates.proofs import EntropyProof, EntropyStep, Quadruple, Variables
from solvers.certificates.rules import Rule, rule_factors
from solvers.numerics.clock import Clock
from solvers.numerics.interior import Centre, central_optimum
from solvers.numerics.lp import Floats, SparseMatrix, minimise
from solvers.numerics.sets import Booleans
from solvers.numerics.work import Work


@dataclass(frozen=True)
class Inequality:
    """An ``EntropyStep`` without its weight. ``given`` and ``parts`` have a term in each row.

    With a ``rule``, it is a ``Quadruple``.
    """

    given: Booleans
    parts: Booleans
    rule: Rule | None = None

    @property
    def factors(self) -> list[int]:
        """Those of its terms."""
        if self.rule:
            return list(rule_factors(self.rule).values())
        return [*[1] * len(self.parts), -1, 1 - len(self.parts)]

    def terms(self) -> Booleans:
        """The given term with each part, with all parts, and alone; or with a rule's unions."""
        given = self.given.any(axis=0)
        if self.rule:
            unions = (self.parts[members_of(union)] for union in rule_factors(self.rule))
            return np.array([given | parts.any(axis=0) for parts in unions])
        return np.vstack([self.parts | given, self.parts.any(axis=0) | given, given])


class Program:
    """Rows over the unknown entropies and then the kinds' sizes, none of which is negative.

    They are the lattice's inequalities, each once, and the ``kept`` ones of an earlier proof.
    ``signals`` has each signal's entropy in the same columns, and ``load`` their sum.
    """

    def __init__(self, lattice: Lattice, kept: Sequence[Inequality], clock: Clock) -> None:
        self.lattice, self.kept, space = lattice, kept, lattice.space
        signals = np.eye(len(space.stores), space.width, space.count, dtype=bool)
        unknowns, counts = space.unknowns(np.vstack([signals, *(row.terms() for row in kept)]))
        keys, column = np.unique([0, *lattice.unknowns, *unknowns], return_inverse=True)
        self.unknown_count, self._keys = len(keys) - 1, keys
        places = np.arange(len(column) - 1), column[1:]
        picks = sparse.csr_array((np.ones(len(column) - 1, dtype=int), places))[:, 1:]
        values = sparse.hstack(
            [picks, sparse.csr_array(np.vstack([lattice.counts, counts]))], "csr"
        )
        at = len(lattice.terms) + len(signals)
        self.signals: SparseMatrix = values[len(lattice.terms) : at]
        self.load: Indices = self.signals.sum(axis=0)
        sums = []
        if kept:
            factors = [row.factors for row in kept]
            ends = np.cumsum([0, *map(len, factors)])
            entries = np.concatenate(factors), at + np.arange(ends[-1]), ends
            sums.append(sparse.csr_array(entries, shape=(len(kept), values.shape[0])))
        self._sources: list[tuple[Indices, Indices]] = []
        for given, parts, terms in self._distinct(values):
            listed = lattice.terms.shape[0] * len(lattice.generators)
            if clock.checkpoint(Work.TERM_BATCH + Work.INEQUALITY * listed).is_over:
                break
            sums.append(_sums(np.column_stack([terms, given]), values.shape[0]))
            self._sources.append((given, parts))
        blank = sparse.csr_array((0, values.shape[0]), dtype=int)
        self.rows: SparseMatrix = sparse.vstack([blank, *sums], "csr") @ values
        self.rows.eliminate_zeros()

    def with_sizes(self, sizes: Floats) -> tuple[Indices, SparseMatrix, Floats, float]:
        """The costs, rows and lower bounds for fixed sizes, and the constant part of the load."""
        width = self.unknown_count
        bounds = -(self.rows[:, width:] @ sizes)
        return self.load[:width], self.rows[:, :width], bounds, float(self.load[width:] @ sizes)

    def entropies(self, terms: Booleans, point: Floats) -> Floats:
        """At a point with the unknowns and then the sizes. NaN for a term that is no unknown."""
        keys, counts = self.lattice.space.unknowns(terms)
        places = np.minimum(np.searchsorted(self._keys, keys), self.unknown_count)
        values = np.where(self._keys[places] == keys, np.append(0, point)[places], np.nan)
        return np.asarray(values + counts @ point[self.unknown_count :][: counts.shape[1]])

    def inequality(self, row: int) -> Inequality:
        """What a row stands for, with a short list of generators for its given term."""
        if row < len(self.kept):
            return self.kept[row]
        row -= len(self.kept)
        for given, parts in self._sources:
            if row < len(given):
                term, generators = self.lattice.terms[given[row]], self.lattice.generators
                return Inequality(self._spanning(term), generators[parts[row]])
            row -= len(given)
        raise IndexError(row)

    def _spanning(self, term: Booleans) -> Booleans:
        generators = self.lattice.generators
        inside = generators[~(generators & ~term).any(axis=1)]
        # Signals that the term's messages encode need no mention.
        space, chosen = self.lattice.space, []
        encoded = ~(space.stores & ~term[: space.count]).any(axis=1)
        left = term & ~np.concatenate([np.zeros(space.count, dtype=bool), encoded])
        while left.any():
            chosen.append(int((inside & left).sum(axis=1).argmax()))
            left = left & ~inside[chosen[-1]]
        return inside[sorted(chosen)]

    def _distinct(self, values: SparseMatrix) -> Iterator[tuple[Indices, Indices, Indices]]:
        """The inequalities that have an unknown, each once, found by hashing."""
        weights = np.random.default_rng(0).integers(2**63 - 1, size=values.shape[1])
        whole = values @ weights
        unknown = values[:, : self.unknown_count] @ weights[: self.unknown_count]
        seen = np.zeros(0, dtype=np.int64)
        for given, parts, terms in self.lattice.inequalities():
            hashes, live = (
                h[terms[:, :-1]].sum(axis=1) - h[terms[:, -1]] - (parts.shape[1] - 1) * h[given]
                for h in (whole, unknown)
            )
            hashes, first = np.unique(hashes, return_index=True)
            fresh = (live[first] != 0) & ~np.isin(hashes, seen, assume_unique=True)
            seen = np.append(seen, hashes[fresh])
            yield given[first[fresh]], parts[first[fresh]], terms[first[fresh]]


def _sums(terms: Indices, width: int) -> SparseMatrix:
    count, parts = len(terms), terms.shape[1] - 2
    factors = np.tile([*[1] * parts, -1, 1 - parts], count)
    places = np.repeat(np.arange(count), parts + 2), terms.ravel()
    return sparse.csr_array((factors, places), shape=(count, width))


def exact_prices(
    costs: Indices, matrix: SparseMatrix, bounds: Floats, clock: Clock, *, above: float
) -> dict[int, Fraction] | None:
    """Exact weights with which few rows of ``matrix @ v >= bounds`` add up to ``costs``.

    They are an optimal dual solution. None if the optimum is not above ``above``, or time runs out.
    """
    if clock.checkpoint().is_over or not costs.any():
        return None if clock.is_over else {}
    centre = central_optimum(costs, matrix, bounds, clock, above=above)
    return None if centre is None else exact_weights(costs, matrix, centre, clock)


def exact_weights(
    costs: Indices, matrix: SparseMatrix, centre: Centre, clock: Clock
) -> dict[int, Fraction] | None:
    """Return exact weights with which a few rows that are tight at ``centre`` give ``costs``."""
    # Any weights on rows that are tight at the optimum are optimal, so the least sum is sought.
    for threshold in (1e2, 1e-3):
        rows = np.flatnonzero(centre.tightness > threshold)
        found = minimise(np.ones(len(rows)), matrix[rows].T, costs.tolist(), clock, equal=True)
        weights = found and found.exact(clock)
        if weights and max(w.denominator for w in weights) < 10 ** (MAX_NUMBER_LENGTH // 8):
            return {int(row): weight for row, weight in zip(rows, weights, strict=True) if weight}
    return None


def weighted_prices(
    program: Program, sizes: Floats, objective: Objective, clock: Clock, known: float
) -> tuple[dict[int, Fraction] | None, tuple[Fraction, ...]]:
    """``exact_prices`` for an objective above ``known``, and the senders' weights in their sum.

    The busiest sender's cost is one more unknown, with a row for each sender. Those rows' prices,
    averaged over the symmetries, are the weights.
    """
    multiples, scale = whole_multiples(objective.costs, down=True)
    width, costs = program.unknown_count, np.array(multiples)
    _, rows, bounds, _ = program.with_sizes(sizes)
    signals = sparse.csr_array(program.signals.multiply(costs[:, None]))
    constants, known = signals[:, width:] @ sizes, known / float(scale)
    if not objective.busiest:
        total, above = signals[:, :width].sum(axis=0), known - constants.sum()
        weights = tuple(map(Fraction, costs.tolist()))
        return exact_prices(total, rows, bounds, clock, above=above), weights
    level = np.ones((len(costs), 1), dtype=int)
    matrix = sparse.block_array([[rows, None], [-signals[:, :width], level]], format="csr")
    target = np.append(np.zeros(width, dtype=int), 1)
    prices = exact_prices(target, matrix, np.append(bounds, constants), clock, above=known)
    if prices is None:
        return None, ()
    shares = [
        prices.pop(len(bounds) + j, Fraction()) * cost for j, cost in enumerate(costs.tolist())
    ]
    orbit_of = program.lattice.space.group.sender_orbit_of
    means = [sum(shares[j] for j in o) / Fraction(len(o)) for o in members_by_orbit(orbit_of)]
    return prices, tuple(means[orbit] for orbit in orbit_of)


def proof_of(space: TermSpace, weighted: Sequence[tuple[Fraction, Inequality]]) -> EntropyProof:
    """The inequalities in the instance's own indices."""
    numbers: dict[bytes, int] = {}
    sets: list[Variables] = []

    def numbered(terms: Booleans) -> tuple[int, ...]:
        for term in terms:
            if term.tobytes() not in numbers:
                numbers[term.tobytes()] = len(sets)
                sets.append(space.variables(term))
        return tuple(numbers[term.tobytes()] for term in terms)

    steps = [
        EntropyStep(w, numbered(row.given), numbered(row.parts))
        for w, row in weighted
        if not row.rule
    ]
    beyond = tuple(
        Quadruple(w, row.rule, numbered(row.given), numbered(row.parts))
        for w, row in weighted
        if row.rule
    )
    steps.sort(key=lambda step: len(step.given))
    return EntropyProof(tuple(sets), tuple(steps), space.symmetries(), beyond)


def inequalities_of(space: TermSpace, proof: EntropyProof) -> list[Inequality]:
    """The reverse of ``proof_of``, without the weights."""
    sets = np.array(list(map(space.term, proof.sets)), dtype=bool).reshape(-1, space.width)
    steps = [(None, *step[1:]) for step in proof.steps] + [step[1:] for step in proof.quadruples]
    return [Inequality(sets[list(given)], sets[list(parts)], rule) for rule, given, parts in steps]
