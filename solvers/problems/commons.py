"""A system with further variables, which only linear schemes are sure to have.

In a linear scheme each term is a subspace. Two of them intersect in their *common information*:
each gives it, and its entropy is their mutual information.
"""

from collections.abc import Sequence

from solvers.problems.renamings import Permutation
from solvers.problems.variables import RandomVariables, bits_of

Sides = tuple[int, int]
"""Two terms of the base system."""


class WithCommons(RandomVariables):
    """The variables of ``base``, and then the common information of each of the ``pairs``."""

    def __init__(self, base: RandomVariables, pairs: Sequence[Sides]) -> None:
        self.base, self.pairs, self._first = base, tuple(pairs), base.width

    @property
    def counts(self) -> tuple[int, int, int, int]:
        """Those of the base."""
        return self.base.counts

    @property
    def width(self) -> int:
        """With the common informations."""
        return self._first + len(self.pairs)

    def common(self, sides: Sides) -> int:
        """Its variable."""
        return self._first + self.pairs.index(sides)

    def closed(self, term: int) -> int:
        """A common information is dropped where one of its sides is given."""
        close, commons = self.base.closed, term >> self._first
        closed = plain = close(term ^ commons << self._first)
        for place in bits_of(commons):
            if all(close(plain | side) != plain for side in self.pairs[place]):
                closed |= 1 << self._first + place
        return closed

    def rank(self, sources: int) -> int:
        """That of the base."""
        return self.base.rank(sources)

    def name(self, variable: int) -> str:
        """T1 is the first common information."""
        is_plain = variable < self._first
        return self.base.name(variable) if is_plain else f"T{variable - self._first + 1}"

    def image(self, variable: int, renaming: Permutation) -> int | None:
        """A common information goes to that of the renamed sides, if it is listed."""
        if variable < self._first:
            return self.base.image(variable, renaming)
        sides = self.pairs[variable - self._first]
        images = {frozenset(self.base.image(v, renaming) for v in bits_of(x)) for x in sides}
        listed = (x for x in self.pairs if {frozenset(bits_of(side)) for side in x} == images)
        return next(map(self.common, listed), None)


def with_commons(base: RandomVariables, pairs: Sequence[Sides]) -> RandomVariables:
    """Without any, the base itself, whose closure is quicker."""
    return WithCommons(base, pairs) if pairs else base
