"""The worst case of our constructions and the paper's schemes together, in closed form.

These are proved formulas, not verified codes. ``docs/results.md`` has the proofs.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from shuffle_to_graph.placement import Placement
from solvers.paper import corners

# By K modulo 3: the least that cycles whose length is no multiple of 3 save, in sub-blocks.
_FORCED_SAVING = (Fraction(), Fraction(2, 3), Fraction(5, 12))


def cycle_cover_load(workers: int) -> Fraction:
    """The worst case of ``cycle-cover`` over q, for K >= 6."""
    return (Fraction(workers * (4 * workers - 9), 6) - _FORCED_SAVING[workers % 3]) / (workers - 1)


def dense_cover_load(workers: int) -> Fraction:
    """The worst case of ``dense-cover`` over q, for K >= 5."""
    excess = Fraction(1, (workers - 2) * (workers - 3))
    return corners.converse_load(workers, workers - 3) * (1 + excess)


class Construction(NamedTuple):
    """One of ours at its own M/q, which is whole."""

    name: str
    ratio: Fraction
    load: Fraction

    def placement(self, workers: int) -> Placement:
        """Scheme B's placement."""
        return Placement.scheme_b(workers, self.ratio)

    def __str__(self) -> str:
        return self.name


Corner = Construction | corners.Corner


@lru_cache(maxsize=64)
def our_corners(workers: int) -> list[Corner]:
    """The points on the lower convex envelope."""
    points: list[Corner] = list(corners.combined_corners(workers))
    if workers >= 5:
        points.append(Construction("dense-cover", Fraction(workers - 3), dense_cover_load(workers)))
    if workers >= 6:
        points.append(Construction("cycle-cover", Fraction(2), cycle_cover_load(workers)))
    return corners.envelope(points)


@dataclass(frozen=True)
class UpperFormula:
    """Memory sharing between the corner points on either side of M/q = ``ratio``."""

    workers: int
    ratio: Fraction

    @property
    def parts(self) -> list[tuple[Fraction, Corner]]:
        """One or two corner points, with their weights."""
        return corners.weights_on(our_corners(self.workers), self.ratio)

    @property
    def load(self) -> Fraction:
        """A load over q that suffices for every shuffle."""
        return sum((weight * corner.load for weight, corner in self.parts), Fraction())

    @property
    def placement(self) -> Placement:
        """The placement under which it does."""
        return Placement.mix((w, corner.placement(self.workers)) for w, corner in self.parts)

    def __str__(self) -> str:
        return " + ".join(f"{w} of {corner}" if w < 1 else str(corner) for w, corner in self.parts)
