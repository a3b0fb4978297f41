"""The converse over all uncoded placements, by cutting planes in the shares.

By symmetry and convexity, only evenly spread placements matter: shares x_w stored by w workers. A
proof for one permutation never looks at sizes, so it gives a cut, load >= the sum of c_w x_w, for
all shares at once. ``CutPool`` finds the shares at which the cuts so far give least. We then look
for a proof that gives more there, by the recursion and by ever finer entropy LPs, and add its cut.

The result is a checked ``Converse`` whenever the search stops. The time goes into the LPs, so the
next cycle type is the one with the most room for its cost. Cost is modelled and not timed, which
keeps a seed's result the same on every machine.
"""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

import numpy as np
from scipy import sparse

from shuffle_to_graph.errors import LimitError
from shuffle_to_graph.rationals import decimal
from shuffle_to_graph.shuffle import Shuffle, cycle_types, share_of_shuffles
from solvers.bounds.cuts import CutPool
from solvers.bounds.entropy import refinement
from solvers.bounds.entropy.lattice import Lattice
from solvers.bounds.entropy.program import Inequality, Program, exact_prices, proof_of
from solvers.bounds.entropy.terms import TermSpace
from solvers.bounds.recursion import Recursion, induction_proof
from solvers.certificates.checker import every_sub_block, verify_certificate
from solvers.certificates.proofs import Converse
from solvers.contract.reduction import restricted
from solvers.contract.solver import SolverError
from solvers.numerics.clock import Clock
from solvers.numerics.interior import central_optimum
from solvers.numerics.sets import Booleans

Cycles = tuple[int, ...]

# The LPs' tolerance. A cut that gains less would be added again and again.
_MARGIN = 1e-7
# A guard against a hang only: up to K = 10 the recursion ends well within this.
_RECURSION_SECONDS = 60
# A smaller LP is solved in less time than its pilot takes to build.
_UNKNOWNS_WORTH_A_PILOT = 600


class ConverseSearch:
    """Starts from the paper's lemma and the recursion; ``refine`` adds entropy proofs."""

    def __init__(
        self, workers: int, ratio: Fraction, clock: Clock, seed: int, *, average: bool = False
    ) -> None:
        self.workers, self.average, self.seed, self.clock = workers, average, seed, clock
        kinds = list(cycle_types(workers))
        groups: Mapping[Hashable, Fraction] = (
            {cycles: share_of_shuffles(cycles) for cycles in kinds}
            if average
            else {None: Fraction(1)}
        )
        self.pool = CutPool(workers, ratio, groups)
        self._types = {cycles: _CycleType(self, cycles) for cycles in kinds}
        for kind in self._types.values():
            self.pool.add(kind.group, kind.shuffle, induction_proof(kind.instance))
        self.pool.solve()
        # The recursion is quick, so only Ctrl-C cuts it short.
        patience = Clock(_RECURSION_SECONDS)
        while sum(not clock.interrupted and k.recurse(patience) for k in self._types.values()):
            self.pool.solve()

    def learn(self, converse: Converse) -> None:
        """Take the proofs of another converse for this K, whatever its M."""
        for _, shuffle, proof in converse.parts:
            self.pool.add(self._types[shuffle.cycle_type].group, shuffle, proof)
        self.pool.solve()

    def refine(self, loads: Mapping[Cycles, Fraction], clock: Clock, *, finer: bool = True) -> None:
        """Solve entropy LPs until the bound meets the codes with these ``loads``, or time is over.

        The least-tried cycle type comes next, and those with longer codes get more tries.
        Without ``finer``, each type gets its basic LP only.
        """
        self.clock, pool = clock, self.pool
        if self.average:
            ceiling = sum(share_of_shuffles(cycles) * load for cycles, load in loads.items())
        else:
            ceiling = max(loads.values())
        while not clock.expired and pool.value < ceiling - _MARGIN:
            gaps = {
                kind: (float(loads[cycles]) - pool.level(kind.group)) * pool.groups[kind.group]
                for cycles, kind in self._types.items()
                if not kind.exhausted
                and (finer or not kind.tried)
                # A resting worker acts as a master, so such a shuffle is seldom the worst.
                and (self.average or 1 not in cycles)
            }
            if not (open_types := [kind for kind, gap in gaps.items() if gap > _MARGIN]):
                return
            # Squaring the room gives most turns to the types whose codes are longest.
            kind = min(open_types, key=lambda k: (k.effort / gaps[k] ** 2, -gaps[k]))
            level = decimal(pool.value, down=True)
            clock.report(f"converse {level}: proving cycles {kind.shuffle.cycle_type}")
            kind.step()

    def converse(self, units_per_worker: int = 1) -> Converse:
        """The best mix of the proofs so far, checked."""
        parts, value = self.pool.best_mix()
        units, storage = units_per_worker, self.pool.ratio * units_per_worker
        found = Converse(self.workers, units, storage, tuple(parts), value * units, self.average)
        if not (verdict := verify_certificate(found)):
            raise SolverError(f"The converse is not valid. {verdict.reason}")
        return found


def _effort(unknowns: float) -> float:
    """An LP's time, in units of its set-up, which is about that of solving for 250 unknowns."""
    return 1 + (unknowns / 250) ** 2


class _CycleType:
    """One shuffle with every sub-block, and the entropy LPs that it has yet to try."""

    def __init__(self, search: ConverseSearch, cycles: Cycles) -> None:
        self.search, self.pool = search, search.pool
        self.group = cycles if search.average else None
        self.shuffle = Shuffle.from_cycles(cycles)
        self.instance = every_sub_block(self.shuffle)
        self.kinds = [len(holders) - 1 for holders in self.instance.held_by]
        # A guess at the first LP's cost, so that shuffles with much symmetry come early.
        self.effort = _effort(3.5**search.workers * share_of_shuffles(cycles)) / 3
        self.tried = self.exhausted = False
        self._kept: list[Inequality] = []
        self._lattices = self._every_lattice()

    def recurse(self, clock: Clock) -> bool:
        """Add the recursion's cut at the present shares, if it helps there."""
        sizes = (self.pool.sizes / self.pool.unit)[self.kinds].tolist()
        found = Recursion(self.instance, sizes, clock)
        if helps := found.value > self.pool.level(self.group) + _MARGIN / 10:
            self.pool.add(self.group, self.shuffle, found.proof())
        return helps

    def step(self) -> None:
        """Try the next LP."""
        self.tried = True
        for lattice in self._lattices:
            # Even a lattice that is skipped had to be built.
            self.effort += 0.3
            if lattice and self._may_help(lattice):
                self.effort += _effort(lattice.unknown_count)
                self._improve(lattice)
            return
        self.exhausted = True

    def _every_lattice(self) -> Iterator[Lattice | None]:
        search = self.search
        with suppress(LimitError):
            space = TermSpace(self.instance, self.kinds, search.workers)
            while not (basic := refinement.basic_lattice(space, search.clock)):
                yield None
            yield basic

            def in_use() -> Booleans:
                # Generators for a share that is hardly in use cannot move the bound much.
                return np.asarray(self.pool.shares[space.kinds] > 0.15, dtype=np.bool_)

            yield from refinement.finer_lattices(basic, in_use, lambda: search.clock, search.seed)

    def _may_help(self, lattice: Lattice) -> bool:
        """Where the cuts are weakest under one share, try the smaller LP for that share first."""
        pool, space = self.pool, lattice.space
        kind = int(pool.shares.argmax())
        if pool.shares[kind] < 1 - _MARGIN or lattice.unknown_count < _UNKNOWNS_WORTH_A_PILOT:
            return True
        own = [i for i, number in enumerate(self.kinds) if number == kind]
        small = TermSpace(restricted(self.instance, dict.fromkeys(own, 1)), [0] * len(own), 1)
        if (small.count, len(small.group)) != (len(own), len(space.group)):
            return True
        columns = [*own, *range(space.count, space.width)]
        pilot, clock = Lattice(small, lattice.extra[:, columns], lattice.signals), self.search.clock
        while pilot.depth < lattice.depth and pilot.deepen(refinement.MAX_UNKNOWNS, clock):
            pass
        # A pilot that is nearly as large as the LP saves nothing.
        if not pilot.depth or pilot.unknown_count > 0.7 * lattice.unknown_count:
            return True
        self.effort += _effort(pilot.unknown_count)
        kept = [Inequality(row.given[:, columns], row.parts[:, columns]) for row in self._kept]
        program, level = Program(pilot, kept), pool.level(self.group) * pool.unit
        costs, rows, bounds, constant = program.with_sizes(np.ones(1))
        above = level * (1 + _MARGIN) - constant
        return central_optimum(costs, rows, bounds, clock, above=above) is not None

    def _improve(self, lattice: Lattice) -> None:
        """One LP holds this type's entropies, the sizes and all other cuts, so the shares move."""
        pool, program = self.pool, Program(lattice, self._kept)
        costs, outer, bounds = pool.program()
        width, own = program.unknown_count, program.rows.shape[0]
        inner = sparse.vstack([program.rows, sparse.csr_array(-program.load[None])])
        loads = sparse.lil_array((own + 1, len(pool.groups)), dtype=np.int64)
        loads[own, pool.column(self.group) - len(pool.copies)] = 1
        blank = sparse.csr_array((len(outer), width), dtype=np.int64)
        rows = [sparse.hstack([inner, loads]), sparse.hstack([blank, sparse.csr_array(outer)])]
        prices = exact_prices(
            np.pad(costs, (width, 0)),
            sparse.vstack(rows, "csr"),
            np.pad(bounds, (own + 1, 0)),
            self.search.clock,
            above=(pool.value + _MARGIN) * pool.unit * pool.scale,
        )
        if prices and own in prices:
            used = [(w / prices[own], program.inequality(r)) for r, w in prices.items() if r < own]
            pool.add(self.group, self.shuffle, proof_of(lattice.space, used))
            pool.solve()
            self._kept = [row for _, row in used]
            # A type that has just helped is likely to help again.
            self.effort /= 2
