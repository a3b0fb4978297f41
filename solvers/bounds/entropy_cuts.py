"""One try at a better cut, by an entropy LP for one cycle type.

The LP holds that type's entropies on the sub-blocks of every size, the shares, and all cuts so far.
So the shares move as the bound rises, and the dual gives a cut that is best where it is needed.

Such an LP is large. When the cuts are weakest under a single share, a *pilot* runs first, on that
share's sub-blocks alone, where far more terms coincide. If it proves nothing new, neither can the
whole LP. If it does, the whole LP keeps only the terms that become those of the pilot's proof when
the other sub-blocks are ignored. That can lose something, but leaves a fraction of the unknowns.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shuffle_to_graph.errors import LimitError
from shuffle_to_graph.orbits import Indices
from shuffle_to_graph.restriction import restricted
from shuffle_to_graph.shuffle import Shuffle
from solvers.bounds.beyond.lattices import violated_rows
from solvers.bounds.beyond.separation import Separation
from solvers.bounds.cuts import MARGIN, CutPool
from solvers.bounds.entropy import refinement
from solvers.bounds.entropy.lattice import MAX_TERMS, Lattice
from solvers.bounds.entropy.program import (
    Inequality,
    Program,
    exact_prices,
    inequalities_of,
    proof_of,
)
from solvers.bounds.entropy.terms import TermSpace
from solvers.certificates.checker import every_sub_block
from solvers.certificates.proofs import EntropyProof
from solvers.certificates.rules import ZHANG_YEUNG
from solvers.numerics.clock import Clock
from solvers.numerics.interior import central_optimum
from solvers.numerics.lp import Floats, SparseMatrix

# A smaller LP is solved in less time than its pilot takes to build.
_UNKNOWNS_WORTH_A_PILOT = 600
# Generators for a share below this cannot move the bound much.
_LEAST_SHARE = 0.15
# Each try keeps the inequalities of so many of its type's last proofs: two may have been found side
# by side.
_PROOFS_KEPT = 2
# Each solves the LP again.
_ROUNDS_BEYOND = 3


class Tried(NamedTuple):
    """How many ``unknowns`` the largest LP had, and whether the type has nothing further to try."""

    unknowns: int = 0
    helped: bool = False
    exhausted: bool = False


def try_cut(
    pool: CutPool,
    cycles: tuple[int, ...],
    number: int,
    seed: int,
    clock: Clock,
    beyond: bool = False,
) -> Tried:
    """Try one of this type's LPs, and add its cut to the pool. Number 0 is the basic LP.

    ``beyond`` adds rows that Shannon's inequalities do not give, and so runs no pilot.
    """
    try:
        kind = _cycle_type(cycles, seed)
        if not (basic := kind.basic(clock)):
            return Tried()
    except LimitError:
        return Tried(exhausted=True)
    attempt = _Attempt(kind, pool, clock, np.random.default_rng([seed, number]) if beyond else None)
    if number == 0:
        return attempt.whole(basic)
    round_, place = divmod(number - 1, len(kind.choices))
    choice = kind.choices[place]
    if round_ >= len(refinement.budgets(basic.unknown_count // 3)):
        return Tried(exhausted=True)
    in_use = pool.shares[kind.space.kinds] > _LEAST_SHARE
    if len(choice.extra) and not (choice.extra[0, : kind.space.count] & in_use).any():
        return Tried()
    share = int(pool.shares.argmax())
    pure = pool.shares[share] > 1 - MARGIN and basic.unknown_count > _UNKNOWNS_WORTH_A_PILOT
    if pure and not beyond and (pilot := kind.pilot(share, clock)):
        return attempt.after_a_pilot(*pilot, choice, round_)
    lattice = _within_budget(basic, choice, round_, clock)
    return attempt.whole(lattice) if lattice else Tried()


def _within_budget(
    basic: Lattice, choice: refinement.Choice, round_: int, clock: Clock
) -> Lattice | None:
    budgets, lattice = [0, *refinement.budgets(basic.unknown_count)], Lattice(basic.space, *choice)
    if round_ + 1 < len(budgets) and refinement.deepened(
        lattice, budgets[round_ + 1], budgets[round_], clock
    ):
        return lattice
    return None


class _CycleType:
    """What the tries for one type share within a process. Each is charged as if it had built it."""

    def __init__(self, cycles: tuple[int, ...], seed: int) -> None:
        self.shuffle = Shuffle.from_cycles(cycles)
        self.instance, self._seed = every_sub_block(self.shuffle), seed
        kinds = [len(holders) - 1 for holders in self.instance.held_by]
        self.space = TermSpace(self.instance, kinds, self.shuffle.workers)
        self._built: dict[int | None, tuple[Lattice | None, int]] = {}

    @cached_property
    def choices(self) -> list[refinement.Choice]:
        return refinement.finer_choices(self.space, self._seed)

    def basic(self, clock: Clock) -> Lattice | None:
        return self._lattice(None, lambda: self.space, clock)

    def pilot(self, share: int, clock: Clock) -> tuple[Lattice, list[int]] | None:
        """The basic lattice on one share's sub-blocks, and their columns among the whole's."""
        space, own = self.space, np.flatnonzero(self.space.kinds == share).tolist()

        def small_space() -> TermSpace | None:
            small = TermSpace(restricted(self.instance, dict.fromkeys(own, 1)), [0] * len(own), 1)
            # With other twins or another group, the two lattices' terms would not correspond.
            sizes = len(self.instance.messages), len(own), len(space.group)
            return small if (space.count, small.count, len(small.group)) == sizes else None

        basic = self._lattice(share, small_space, clock)
        return (basic, [*own, *range(space.count, space.width)]) if basic else None

    def _lattice(
        self, key: int | None, space: Callable[[], TermSpace | None], clock: Clock
    ) -> Lattice | None:
        if key in self._built:
            clock.charge(self._built[key][1])
        else:
            began, terms = clock.ticks, space()
            lattice = refinement.basic_lattice(terms, clock) if terms else None
            if clock.is_over:
                return None
            self._built[key] = lattice, clock.ticks - began
        return self._built[key][0]


# A lattice takes up to some hundred MB, and the tries go round a few types.
_cycle_type = lru_cache(maxsize=4)(_CycleType)


class _Attempt:
    def __init__(
        self, kind: _CycleType, pool: CutPool, clock: Clock, beyond: np.random.Generator | None
    ) -> None:
        self.kind, self.pool, self.clock, self._beyond = kind, pool, clock, beyond
        self.group = pool.group_of(kind.shuffle)
        proofs = [cut.proof for cut in pool.cuts if cut.shuffle == kind.shuffle]
        own = [proof for proof in proofs if isinstance(proof, EntropyProof)][-_PROOFS_KEPT:]
        self.kept = [row for proof in own for row in inequalities_of(kind.space, proof)]

    def after_a_pilot(
        self, basic: Lattice, columns: list[int], choice: refinement.Choice, round_: int
    ) -> Tried:
        narrowed = choice._replace(extra=choice.extra[:, columns])
        if not (pilot := _within_budget(basic, narrowed, round_, self.clock)):
            return Tried()
        kept = [
            Inequality(row.given[:, columns], row.parts[:, columns], row.rule) for row in self.kept
        ]
        program = Program(pilot, kept, self.clock)
        level = self.pool.level(self.group) * self.pool.unit
        costs, rows, bounds, constant = program.with_sizes(np.ones(1))
        above = level * (1 + MARGIN) - constant
        if not (prices := exact_prices(costs, rows, bounds, self.clock, above=above)):
            return Tried(pilot.unknown_count)
        lattice = Lattice(self.kind.space, *choice)
        while lattice.depth < pilot.depth and lattice.deepen(MAX_TERMS, self.clock):
            pass
        needed = basic.space.unknowns(np.vstack([program.inequality(r).terms() for r in prices]))[0]
        lattice.keep_only(np.isin(basic.space.unknowns(lattice.terms[:, columns])[0], [0, *needed]))
        fits = lattice.depth and lattice.unknown_count <= refinement.MAX_UNKNOWNS
        return self.whole(lattice) if fits else Tried(pilot.unknown_count)

    def _joined(self, program: Program) -> tuple[Indices, SparseMatrix, Floats]:
        """The costs, rows and bounds of the LP with the shares and all cuts so far."""
        pool = self.pool
        costs, outer, bounds = pool.program()
        width, own = program.unknown_count, program.rows.shape[0]
        inner = sparse.vstack([program.rows, sparse.csr_array(-program.load[None])])
        loads = sparse.lil_array((own + 1, len(pool.groups)), dtype=np.int64)
        loads[own, pool.column(self.group) - len(pool.copies)] = 1
        blank = sparse.csr_array((len(outer), width), dtype=np.int64)
        rows = [sparse.hstack([inner, loads]), sparse.hstack([blank, sparse.csr_array(outer)])]
        return np.pad(costs, (width, 0)), sparse.vstack(rows, "csr"), np.pad(bounds, (own + 1, 0))

    def _program(self, lattice: Lattice) -> Program:
        program, clock = Program(lattice, self.kept, self.clock), self.clock
        separation = Separation(ZHANG_YEUNG, None if self._beyond else [])
        for random in [self._beyond] * _ROUNDS_BEYOND if self._beyond else ():
            centre = central_optimum(*self._joined(program), clock, above=-math.inf)
            point = centre.values / max(1, abs(centre.values).max()) if centre else None
            if point is None or not (
                rows := violated_rows(program, point, separation, random, clock)
            ):
                break
            program = Program(lattice, [*program.kept, *rows], clock)
        return program

    def whole(self, lattice: Lattice) -> Tried:
        pool, program = self.pool, self._program(lattice)
        width, own = program.unknown_count, program.rows.shape[0]
        above = (pool.value + MARGIN) * pool.unit * pool.scale
        prices = exact_prices(*self._joined(program), self.clock, above=above)
        if not prices or own not in prices:
            return Tried(width)
        used = [(w / prices[own], program.inequality(r)) for r, w in prices.items() if r < own]
        pool.add(self.kind.shuffle, proof_of(lattice.space, used))
        pool.solve()
        return Tried(width, helped=True)
