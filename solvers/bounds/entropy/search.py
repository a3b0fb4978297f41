"""The ``entropy`` and ``shannon`` bounds for one instance.

The entropies of a code's messages and signals obey Shannon's inequalities, so the least sum of
H(X_j) under those is a lower bound. All subsets are too many: ``terms`` merges those with equal
entropy, ``lattice`` keeps the unions of a few generators, ``program`` writes the LP and turns its
dual into a proof, and ``refinement`` chooses the next generators. Any such LP gives a valid bound;
only ``shannon``, with every set, is optimal. The cost is the cube of the unknowns, which grow
exponentially with the generators. For one sender, ``closed`` has a lazy LP that reaches further.

Reference, for one sender: Blasiak, Kleinberg and Lubetzky, "Index Coding via Linear Programming",
arXiv:1004.1379. The choice of generators is our own; see ``docs/bounds.md``.

>>> import indexcoding as ic
>>> instance = ic.catalogue("cycle", 5)
>>> print(ic.bound(instance, "entropy", effort=1).value)
5/2
>>> print(ic.bound(instance, "shannon", effort=1).value)
5/2
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from shuffle_to_graph.errors import LimitError, check_limit
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.moves import twin_classes
from shuffle_to_graph.rationals import decimal
from solvers.bounds.closed.search import PartsSearch
from solvers.bounds.cut_sets import cut_set
from solvers.bounds.entropy import refinement
from solvers.bounds.entropy.lattice import Lattice
from solvers.bounds.entropy.program import (
    Inequality,
    Program,
    exact_prices,
    inequalities_of,
    proof_of,
    weighted_prices,
)
from solvers.bounds.entropy.terms import MAX_PARTIES, TermSpace
from solvers.certificates.checker import proved_value
from solvers.certificates.proofs import AcyclicProof, EntropyProof, Proof
from solvers.contract.bound import Found, Goal
from solvers.contract.broadcast import master_of
from solvers.numerics.interior import central_optimum
from solvers.numerics.lp import Floats
from solvers.numerics.work import Work

_SHANNON = "all Shannon inequalities"
# With 2^11 sets, the full LP is quicker than a series of partial ones.
QUICK_SHANNON_VARIABLES = 11
# Past this, small messages drown in the LP's tolerances: the bound holds, but may not be the best.
_TRUSTED_SIZE_RATIO = 10_000
# On so few demands, closed sets end within this.
_EFFORT_BEFORE_UNIONS = 12


def entropy(instance: Instance, goal: Goal) -> Found:
    """By parts and closed sets, by unions of generators, or by one after the other.

    Closed sets suit one sender and receivers that want a message each. They are also what is left
    when the demands are too many for the unions.
    """
    if not instance.wanted:
        return Found(AcyclicProof(()), complete=True)
    if goal.objective and len(instance.senders) > 1:
        return _by_unions(instance, goal)
    atoms = twin_classes(instance)
    one_sender = master_of(instance) is not None
    goal = goal.for_the_load()
    demands = len({receiver.wants for receiver in instance.receivers if receiver.wants})
    crowded = demands > refinement.MAX_GENERATING_PARTIES
    crowded |= max(len(instance.receivers), len(instance.senders)) > MAX_PARTIES
    # With all signals as one, nothing is left of what makes a decentralized shuffle hard.
    crowded &= one_sender or instance.setting is None
    if not (crowded or (one_sender and demands >= len(atoms))):
        return _by_unions(instance, goal)
    clock = goal.clock if crowded else goal.clock.step(_EFFORT_BEFORE_UNIONS)
    parts = PartsSearch(instance, replace(goal, clock=clock))
    parts.improve()
    found = Found(parts.proof(), one_sender and parts.is_complete, _SHANNON)
    if not (
        crowded
        or found.complete
        or goal.clock.checkpoint().is_over
        or parts.value >= goal.ceiling()
    ):
        with suppress(LimitError):
            other = _by_unions(instance, goal)
            if proved_value(instance, other.proof) > parts.value:
                return other
            return replace(other, proof=found.proof)
    return found


def _by_unions(instance: Instance, goal: Goal) -> Found:
    """The basic LP, then finer ones until the bound meets a code or the time is over."""
    search = UnionSearch(instance, goal)
    refinement.check_lattice_size(search.space)
    if basic := refinement.basic_lattice(search.space, goal.clock):
        solved = search.improve(basic)
        if refinement.is_shannon(basic):
            return Found(search.proof, solved, _SHANNON)
        if search.space.width <= QUICK_SHANNON_VARIABLES and search.value < goal.ceiling():
            return search.shannon()
        for lattice in search.while_a_gap_remains(basic):
            search.improve(lattice)
    return Found(search.proof)


def shannon(instance: Instance, goal: Goal) -> Found:
    """The LP on every set of messages and signals."""
    if not instance.wanted:
        return Found(AcyclicProof(()), complete=True)
    search = UnionSearch(instance, goal)
    what = "distinct messages and senders in the full Shannon bound"
    check_limit(search.space.width, refinement.MAX_SHANNON_VARIABLES, what, "Use entropy.")
    return search.shannon()


class UnionSearch:
    """The best proof so far. Its inequalities stay in each later LP, so gains add up."""

    def __init__(self, instance: Instance, goal: Goal) -> None:
        self.instance, self.goal = instance, goal
        sizes = sorted({message.size for message in instance.messages})
        kind = {size: number for number, size in enumerate(sizes)}
        costs = goal.objective.costs if goal.objective else ()
        self.space = TermSpace(
            instance, [kind[m.size] for m in instance.messages], len(sizes), costs
        )
        self._unit = instance.size_of(range(len(instance.messages))) / self.space.count
        self._sizes = np.array([float(size / self._unit) for size in sizes])
        self.proof: Proof = AcyclicProof(())
        self.value = Fraction()
        self._kept: list[Inequality] = []
        if goal.objective:
            # Unions of generators have few sets of signals, and unequal costs call for more.
            self.proof = cuts = cut_set(instance, goal).proof
            self.value = proved_value(instance, cuts, goal.objective)
            self._kept = inequalities_of(self.space, cuts) if isinstance(cuts, EntropyProof) else []

    def shannon(self) -> Found:
        lattice = refinement.shannon_lattice(self.space, self.goal.clock)
        solved = lattice is not None and self.improve(lattice)
        return Found(self.proof, solved, _SHANNON)

    def while_a_gap_remains(self, basic: Lattice) -> Iterator[Lattice]:
        clock = self.goal.clock
        finer = refinement.finer_lattices(basic, clock, self.goal.seed)
        while not clock.checkpoint().is_over and self.value < self.goal.ceiling():
            lattice = next(finer, basic)
            if lattice is basic:
                return
            if lattice:
                yield lattice

    def centre(self, program: Program) -> Floats | None:
        """An optimum for the total load: the unknowns, and then the sizes."""
        costs, rows, bounds, _ = program.with_sizes(self._sizes)
        found = costs.any() and central_optimum(
            costs, rows, bounds, self.goal.clock, above=-math.inf
        )
        return np.append(found.values, self._sizes) if found else None

    def improve(self, lattice: Lattice, more: Sequence[Inequality] = ()) -> bool:
        """Solve one LP, and say whether its optimum is now proved."""
        clock, program = self.goal.clock, Program(lattice, [*self._kept, *more], self.goal.clock)
        width = program.unknown_count
        clock.report(f"entropy: at least {decimal(self.value, down=True)}; {width:,} unknowns next")
        known, objective = float(self.value / self._unit) * (1 + 1e-7), self.goal.objective
        if objective:
            prices, weights = weighted_prices(program, self._sizes, objective, clock, known)
        else:
            costs, rows, bounds, constant = program.with_sizes(self._sizes)
            prices, weights = exact_prices(costs, rows, bounds, clock, above=known - constant), ()
        if prices is None:
            return False
        weighted = [(weight, program.inequality(row)) for row, weight in prices.items()]
        proof = replace(proof_of(self.space, weighted), weights=weights)
        clock.charge(len(weighted) * (Work.PROOF_STEP + Work.PROOF_VARIABLE * self.space.width))
        if (value := proved_value(self.instance, proof, objective)) > self.value:
            self.proof, self.value, self._kept = proof, value, [row for _, row in weighted]
            self.goal.reached(value)
        return bool(self._sizes[-1] <= _TRUSTED_SIZE_RATIO * self._sizes[0])
