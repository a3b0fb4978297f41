"""The entropy bound for problems with many demands: part by part, each with a lazy LP.

All signals count as one, so the bound holds for any senders, and is sharpest for a single one. The
problem falls into ``Broadcast.parts``. Each starts with an acyclic set, and the parts then take
turns: ``growth`` enlarges a part's LP, and in a large part ``regions`` looks for small pieces that
are worth more than their acyclic sets. ``pieces`` joins all that into one proof.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from random import Random

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.moves import twin_classes
from shuffle_to_graph.rationals import decimal
from solvers.bounds.closed.generators import fewest_generators
from solvers.bounds.closed.growth import Growth
from solvers.bounds.closed.pieces import Piece, entropy_proof, joined
from solvers.bounds.closed.regions import Regions
from solvers.certificates.entropies import MAX_STEPS
from solvers.certificates.proofs import AcyclicProof, Proof
from solvers.contract.bound import Goal
from solvers.contract.broadcast import Broadcast, Part, bits
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work

# Decoding walks the list of demands, and the search decodes from very many sets.
MAX_DEMANDS = 10_000
# A lazy LP's sets grow with the square of the symbols before it finds anything.
MAX_LAZY_SYMBOLS = 300

# A smaller part is a region itself.
_LEAST_FOR_REGIONS = 12
# A round then takes about as long as an early round of the LP. Late rounds seldom gain.
_TICKS_PER_SYMBOL = 700
_ROUNDS_OF_REGIONS = 60
# Enough for an odd cycle.
_ROUNDS_IN_A_REGION = 3

Finer = Callable[[Growth, Clock], Iterator[float]]
"""More rounds for an LP that has all its Shannon inequalities."""


class PartsSearch:
    """``pieces`` has the best bound so far for each part."""

    def __init__(self, instance: Instance, goal: Goal) -> None:
        self._instance, self._goal, self._atoms = instance, goal, twin_classes(instance)
        count = sum(len(instance.wanted_by[atom[0]]) for atom in self._atoms)
        check_limit(count, MAX_DEMANDS, "demands in an entropy LP", "Use acyclic or recursion.")
        sides = Broadcast.of(instance, [atom[0] for atom in self._atoms]).sides
        self._problem = Broadcast(tuple(map(instance.size_of, self._atoms)), sides)
        self._parts = [_PartSearch(self._problem, p, goal) for p in self._problem.parts()]

    @property
    def value(self) -> Fraction:
        """The bound so far."""
        return sum((part.best.value for part in self._parts), Fraction())

    @property
    def is_best_acyclic(self) -> bool:
        """Whether the search started from a heaviest acyclic set."""
        return all(part.exact for part in self._parts)

    @property
    def is_complete(self) -> bool:
        """Whether Shannon's inequalities give no more for a single sender."""
        return all(part.complete for part in self._parts)

    @property
    def open_parts(self) -> int:
        """How many need an LP."""
        return sum(part.is_open for part in self._parts)

    def improve(self, finer: Finer | None = None) -> None:
        """Until the bound meets the ceiling, every search has ended, or the time is over."""
        goal, first = self._goal, True
        running = [(part, part.rounds(finer)) for part in self._parts if not part.complete]
        while running and not goal.clock.checkpoint().is_over:
            for part, rounds in list(running):
                # A first round is quicker than finding a code to stop at, and may be the last.
                if not first and self.value >= goal.ceiling():
                    return
                if not next(rounds, False) or (part.complete and not finer):
                    running.remove((part, rounds))
                goal.reached(self.value)
                goal.clock.report(f"entropy: at least {decimal(self.value, down=True)}")
            first = False

    def proof(self) -> Proof:
        """An acyclic proof if that is all that was found."""
        if len(self._parts) == 1:
            whole = self._parts[0].best
        else:
            whole = joined(self._problem, [p.best.within(p.members) for p in self._parts])
        if len(whole.steps) > MAX_STEPS // 2:
            whole = joined(self._problem, [p.acyclic.within(p.members) for p in self._parts])
        if (generators := whole.generators) is None:
            return entropy_proof(self._instance, self._atoms, self._problem, whole)
        return self._order(generators)

    def _order(self, generators: int) -> AcyclicProof:
        instance, order = self._instance, []
        known = set(range(len(instance.messages))).difference(
            *(self._atoms[i] for i in bits(self._problem.everything ^ generators))
        )
        while len(known) < len(instance.messages):
            for k, receiver in enumerate(instance.receivers):
                if receiver.has <= known and not receiver.wants <= known:
                    order.append(k)
                    known |= receiver.wants
        return AcyclicProof(tuple(order))


class _PartSearch:
    def __init__(self, whole: Broadcast, part: Part, goal: Goal) -> None:
        self.members, self._goal = part.members, goal
        self._problem = problem = whole.restricted(part.members)
        self.exact = self.complete = part.leader is not None
        self.is_open = part.leader is None
        if part.leader is None:
            self._generators, self.exact = fewest_generators(problem, goal.clock, goal.seed)
        else:
            place = (part.members & (1 << part.leader) - 1).bit_count()
            self._generators = problem.everything ^ 1 << place
        self.best = self.acyclic = Piece.acyclic(problem, self._generators)

    def rounds(self, finer: Finer | None) -> Iterator[bool]:
        problem = self._problem
        searches = [self._by_lp(finer)] * (len(problem) <= MAX_LAZY_SYMBOLS)
        if len(problem.demands) == len(problem) >= _LEAST_FOR_REGIONS:
            searches.append(self._by_regions())
        while searches:
            for search in list(searches):
                if not next(search, False):
                    searches.remove(search)
                yield True

    def _keep(self, piece: Piece | None) -> None:
        if piece and piece.value > self.best.value:
            self.best = piece

    def _by_lp(self, finer: Finer | None) -> Iterator[bool]:
        growth, clock = Growth(self._problem, self._generators, self._goal.seed), self._goal.clock
        for rounds in (growth.rounds(clock), finer(growth, clock) if finer else ()):
            for most in rounds:
                piece = _proved(growth, most, self.best.value, clock)
                self._keep(piece)
                lost = piece is not self.best and _beats(self._problem, most, self.best.value)
                self.complete = growth.complete and not lost
                yield True

    def _by_regions(self) -> Iterator[bool]:
        clock, random = self._goal.clock, Random(self._goal.seed)
        regions = Regions(self._problem, self._generators, random, clock, self._of_region)
        for _ in range(_ROUNDS_OF_REGIONS):
            end, gained = clock.ticks + _TICKS_PER_SYMBOL * len(self._problem), False
            while clock.ticks < end and not clock.checkpoint(Work.CLOSED_SET).is_over:
                gained |= regions.move()
            if gained:
                self._keep(regions.whole())
            yield True

    def _of_region(self, region: Broadcast, known: Fraction) -> Piece | None:
        """A few rounds of the region's LP, unless a quick code shows that it cannot gain."""
        if _packed_load(region) <= known:
            return None
        clock = self._goal.clock
        clock.charge(Work.REGION_PROGRAM)
        generators = fewest_generators(region, clock, self._goal.seed)[0]
        growth = Growth(region, generators, self._goal.seed)
        best = Piece.acyclic(region, generators)
        rounds = islice(growth.rounds(clock), _ROUNDS_IN_A_REGION if generators else 0)
        most = min(rounds, default=math.inf)
        return _proved(growth, most, best.value, clock) or best


def _beats(problem: Broadcast, most: float, known: Fraction) -> bool:
    """Whether h(everything) <= ``most`` is a better bound, by more than the LP's tolerance."""
    return most < float((problem.size_of(problem.everything) - known) / max(problem.sizes)) - 1e-6


def _proved(growth: Growth, most: float, known: Fraction, clock: Clock) -> Piece | None:
    problem = growth.program.problem
    if not _beats(problem, most, known):
        return None
    steps = growth.program.proof(clock)
    return Piece.of(problem, steps, growth.program) if steps else None


def _packed_load(problem: Broadcast) -> Fraction:
    """The load of a greedy cover by cliques."""
    has, left, load = problem.known_to_all, problem.everything, Fraction()
    for first in sorted(bits(left), key=lambda i: has[i].bit_count()):
        clique = left & 1 << first
        for i in bits(left & has[first] if clique else 0):
            if all(has[i] >> j & has[j] >> i & 1 for j in bits(clique)):
                clique |= 1 << i
        left, load = left ^ clique, load + max((problem.sizes[i] for i in bits(clique)), default=0)
    return load
