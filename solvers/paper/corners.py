"""The corner points of the paper's schemes, and memory sharing between them."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, Protocol, TypeVar

from shuffle_to_graph.placement import Placement


class Point(Protocol):
    """A storage-load pair (M/q, R/q)."""

    @property
    def ratio(self) -> Fraction: ...

    @property
    def load(self) -> Fraction: ...


P = TypeVar("P", bound=Point)


@dataclass(frozen=True)
class Corner:
    """One scheme at one of its own storage sizes. ``parameter`` is g for A, and m for B and C."""

    scheme: Literal["A", "B", "C"]
    parameter: int
    ratio: Fraction
    load: Fraction

    def placement(self, workers: int) -> Placement:
        """The placement that this corner point uses."""
        build = Placement.scheme_a if self.scheme == "A" else Placement.scheme_b
        return build(workers, self.parameter)

    def __str__(self) -> str:
        return f"Scheme {self.scheme} at {'g' if self.scheme == 'A' else 'm'}={self.parameter}"


def converse_load(workers: int, copies: int) -> Fraction:
    """Theorem 1 at the integer M/q = ``copies``, over q."""
    return Fraction((workers - copies) * workers, copies * (workers - 1))


def scheme_a_ratio(workers: int, gain: int) -> Fraction:
    """M/q of Scheme A's placement with parameter g."""
    return 1 + Fraction(gain * (workers - 1), workers)


def scheme_a_corners(workers: int) -> list[Corner]:
    """Theorem 2. Its two trivial points are g = 0 and g = K."""
    return [
        Corner("A", g, scheme_a_ratio(workers, g), Fraction(workers - g, g or 1))
        for g in range(workers + 1)
    ]


def scheme_b_corners(workers: int) -> list[Corner]:
    """Theorem 3."""
    return [
        Corner("B", m, Fraction(m), converse_load(workers, m))
        for m in range(max(1, workers - 2), workers + 1)
    ]


def scheme_c_corners(workers: int) -> list[Corner]:
    """Theorem 4."""
    return [Corner("C", 2, Fraction(2), converse_load(workers, 2) * Fraction(4, 3))]


def combined_corners(workers: int) -> list[Corner]:
    """Corollary 1."""
    from_a = [
        corner
        for corner in scheme_a_corners(workers)
        if corner.parameter == 0 or 2 <= corner.parameter <= workers - 3
    ]
    return scheme_b_corners(workers) + scheme_c_corners(workers) + from_a


def centralized_clique_corners(workers: int) -> list[Corner]:
    """Section III: Scheme A's placements, with a master who sends each W_J whole."""
    return [
        Corner("A", g, scheme_a_ratio(workers, g), Fraction(workers - g, g + 1))
        for g in range(workers + 1)
    ]


OWN_CORNERS = {
    "scheme-a": scheme_a_corners,
    "combined": combined_corners,
    "centralized-cliques": centralized_clique_corners,
}
"""The solvers that choose their placement from corner points."""


def envelope(points: Iterable[P]) -> list[P]:
    """The points on the lower convex envelope, from left to right."""
    hull: list[P] = []
    for point in sorted(points, key=lambda point: (point.ratio, point.load)):
        if hull and hull[-1].ratio == point.ratio:
            continue
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) > _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def mixture(points: Iterable[P], ratio: Fraction) -> list[tuple[Fraction, P]]:
    """The weights of the one or two points that give the envelope at M/q = ``ratio``."""
    return weights_on(envelope(points), ratio)


def weights_on(hull: Sequence[P], ratio: Fraction) -> list[tuple[Fraction, P]]:
    """``mixture`` for an envelope at hand. It is empty if ``ratio`` lies outside the range."""
    if not hull[0].ratio <= ratio <= hull[-1].ratio:
        return []
    place = bisect_left(hull, ratio, key=lambda point: point.ratio)
    left, right = hull[place - 1], hull[place]
    if right.ratio == ratio:
        return [(Fraction(1), right)]
    weight = (ratio - left.ratio) / (right.ratio - left.ratio)
    return [(1 - weight, left), (weight, right)]


def mixed_placement(parts: Iterable[tuple[Fraction, Corner]], workers: int) -> Placement:
    """The placement that shares memory between these corner points."""
    return Placement.mix((weight, corner.placement(workers)) for weight, corner in parts)


def describe_mixture(parts: Iterable[tuple[Fraction, Corner]]) -> str:
    """The corner points and their weights, in words."""
    return " + ".join(f"{w} of {corner}" if w < 1 else str(corner) for w, corner in parts)


def _slope(left: Point, right: Point) -> Fraction:
    return (right.load - left.load) / (right.ratio - left.ratio)
