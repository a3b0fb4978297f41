"""A local search for pieces inside a large strong component.

It starts from an acyclic set, in which each symbol is a piece. A move takes in a few more symbols,
which tie some pieces into one small strong component, and keeps that as a piece if its own LP gives
more than they did. An induced odd cycle, for one, is worth half a symbol more than its acyclic set.
"""

from collections.abc import Callable
from fractions import Fraction
from random import Random

from solvers.bounds.closed.pieces import Piece, joined
from solvers.contract.broadcast import Broadcast, bits
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work

# A larger region's LP takes as long as hundreds of small ones.
_SIZES = (5, 5, 6, 7, 7, 8, 9, 11, 13)


class Regions:
    """For a problem with one demand for each symbol. ``bound`` gives a small problem's piece."""

    def __init__(
        self,
        problem: Broadcast,
        generators: int,
        random: Random,
        clock: Clock,
        bound: Callable[[Broadcast, Fraction], Piece | None],
    ) -> None:
        self._problem, self._random, self._clock, self._bound = problem, random, clock, bound
        self._has = problem.known_to_all
        self._holders = [0] * len(problem)
        for k, has in enumerate(self._has):
            for i in bits(has):
                self._holders[i] |= 1 << k
        self._inside = problem.everything ^ generators
        self._pieces = {1 << i: self._single(i) for i in bits(self._inside)}
        self._tried: set[int] = set()

    def whole(self) -> Piece:
        """The pieces so far, joined."""
        order = self._problem.components(self._inside)
        return joined(self._problem, [self._pieces[members] for members in order])

    def move(self) -> bool:
        """Try one move, and say whether the bound rose."""
        random, outside = self._random, self._problem.everything ^ self._inside
        if not outside:
            return False
        added = 1 << (first := random.choice(list(bits(outside))))
        region, most = self._component(added, added), random.choice(_SIZES)
        if region != added and random.random() < 0.5:
            self._swap(first, region)
            return False
        while region.bit_count() <= most:
            near = _union(self._has, region) & _union(self._holders, region) & outside & ~added
            grown = {i: self._component(added, added | 1 << i) for i in bits(near)}
            fitting = [i for i, members in grown.items() if members.bit_count() <= most]
            if not fitting:
                return self._replace(region)
            chosen = min(fitting, key=lambda i: grown[i].bit_count() + 3 * random.random())
            added, region = added | 1 << chosen, grown[chosen]
        return False

    def _single(self, i: int) -> Piece:
        return Piece.acyclic(self._problem.restricted(1 << i), 0).within(1 << i)

    def _component(self, seed: int, added: int) -> int:
        """The strong component of ``seed``, among the pieces and the ``added`` symbols."""
        component = self._inside | added
        self._clock.charge(Work.CLOSURE + Work.REGION_MESSAGE * len(self._problem))
        for arcs in (self._has, self._holders):
            reached = new = seed
            while new := _union(arcs, new) & component & ~reached:
                reached |= new
            component = reached
        return component

    def _swap(self, new: int, region: int) -> None:
        """A step sideways, to another set of pieces that is as good."""
        old, sizes = self._random.choice(list(bits(region ^ 1 << new))), self._problem.sizes
        if 1 << old in self._pieces and sizes[old] <= sizes[new]:
            self._inside ^= 1 << old
            if self._component(1 << new, 1 << new) == 1 << new:
                del self._pieces[1 << old]
                self._pieces[1 << new], old = self._single(new), new
            self._inside |= 1 << old

    def _replace(self, region: int) -> bool:
        old = [members for members in self._pieces if members & region]
        value = sum((self._pieces[members].value for members in old), Fraction())
        if region in self._tried:
            return False
        self._tried.add(region)
        piece = self._bound(self._problem.restricted(region), value)
        if piece is None or piece.value <= value:
            return False
        for members in old:
            del self._pieces[members]
        self._pieces[region], self._inside = piece.within(region), self._inside | region
        return True


def _union(sets: list[int], chosen: int) -> int:
    union = 0
    for i in bits(chosen):
        union |= sets[i]
    return union
