"""The points (sizes, load) that lie on or above some lines or planes, and their corners."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from solvers.certificates.lines import Line
from solvers.certificates.polytopes import Polytope
from solvers.problems.sizes import Point, Sizes, Storage, as_storage

Corner = tuple[Storage, Fraction]
"""The sizes over q, and the least load there."""


class Envelope:
    """The loads from 0 to ``ceiling`` that ``lines`` allow, at all sizes that a scheme can have."""

    def __init__(
        self, sizes: Sizes, lines: Iterable[Line], ceiling: Fraction | None = None
    ) -> None:
        count, listed = len(sizes.parameters), list(lines)
        self.ceiling = ceiling or 1 + max([Fraction(), *(line.height for line in listed)])
        axes = [[Fraction(i == j) for j in range(count + 1)] for i in range(count + 1)]
        limits = [*[sizes.most] * count, self.ceiling]
        self._region = Polytope(count + 1, zip(axes, limits, strict=True))
        for factors, least in sizes.floors:
            self.require([*factors, Fraction()], least)
        for line in listed:
            self.require([*line.slopes, Fraction(1)], line.height)

    def require(self, factors: Sequence[Fraction], least: Fraction) -> None:
        """Keep the points at which the parameters and the load, so weighted, sum to ``least``."""
        self._region.cut(([-factor for factor in factors], -least))

    @property
    def all_vertices(self) -> list[Point]:
        """The ``vertices``, and then the points at the ceiling where the region's edges end."""
        return sorted(self._region.vertices, key=lambda vertex: vertex[::-1])

    @property
    def vertices(self) -> list[Point]:
        """The corners in ascending order, each as its parameters and then its load."""
        return sorted(vertex for vertex in self._region.vertices if vertex[-1] < self.ceiling)

    @property
    def corners(self) -> list[Corner]:
        """The points between which the least load is linear."""
        return [(as_storage(sizes), load) for *sizes, load in self.vertices]

    def faces(self, lines: Iterable[Line]) -> dict[Line, list[Corner]]:
        """Return the lines that are the highest in a whole region, each with that region's corners.

        R >= 0 counts as one of them.
        """
        corners = self.corners
        every = [Line(as_storage(Fraction() for _ in self.vertices[0][1:]), Fraction()), *lines]
        tight = {x: {i for i, (at, load) in enumerate(corners) if x.at(at) == load} for x in every}
        faces: dict[Line, list[Corner]] = {}
        for line, own in tight.items():
            region = [corners[i] for i in sorted(own)]
            if not (any(own < other for other in tight.values()) or region in faces.values()):
                faces[line] = region
        return faces
