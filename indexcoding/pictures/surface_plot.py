"""The load in two size parameters, seen from above: each plane's region, and the corner points."""

from __future__ import annotations

import cmath
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from indexcoding.files.disk import PathLike
from indexcoding.pictures.canvas import canvas
from indexcoding.pictures.scene import INK, PALETTE, WHITE, extent, text_size, tint
from indexcoding.results.coded import CodedSurface, CodedWorstCase
from indexcoding.text.table import short
from shuffle_to_graph.errors import InputError
from solvers.certificates.lines import Line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Beside the range of sizes, this share of it is left for the corners' labels.
_MARGIN = 0.09
# The side of the axes in inches, the size of small text in points, and a title's characters.
_SIDE = 4.6
_POINTS = 8
_TITLE_WIDTH = 60
# A formula is tried at these angles, in degrees, until it fits its region.
_TURNS = (0, 90, -45, 45, -63, 63, -27, 27)


def plot_surface(
    surface: CodedSurface, out: PathLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot the regions in which each of the converse's planes is the highest.

    A corner has its load beside it where there is room, and is filled if a scheme meets the
    converse there. A region is hatched unless schemes meet its plane at all its corners, and so
    everywhere in it.

    Parameters
    ----------
    surface : CodedSurface
        A result of ``system`` with two parameters left open.
    out : path, optional
        A PNG, SVG or PDF file to write.
    ax : matplotlib axes, optional
        The axes to draw on.

    Examples
    --------
    >>> import indexcoding as ic
    >>> two = ic.System(files=1, stores={"Z1": "M1", "Z2": "M2"}, users={1: ["Z1"], 2: ["Z2"]})
    >>> ic.plot_surface(ic.system(two), "regions.svg").get_xlabel()
    'Storage M1, in files'
    """
    if not isinstance(surface, CodedSurface) or len(surface.system.parameters) != 2:
        raise InputError("Regions are plotted for two parameters. Leave just two without a value.")
    system, corners = surface.system, {sizes for sizes, _ in surface.lower or surface.upper}
    points = [point for point in surface.points() if point.storage in corners]
    with canvas(ax, out, (_SIDE / 0.775, _SIDE / 0.77)) as axes:
        most = float(system.sizes.most * surface.units_per_worker)
        least = min((float(size) for point in points for size in point.storage), default=0)
        margin = _MARGIN * (most - least or 1)
        inches_per_unit = _SIDE / (most - least + 2 * margin)
        labels = _Labels(axes, inches_per_unit)
        _add_regions(axes, surface, labels)
        _add_corners(axes, points, labels)
        limits = least - margin, most + margin
        names = [f"Storage {name}, in {system.words.source}s" for name in system.parameters]
        axes.set(xlim=limits, ylim=limits, xlabel=names[0], ylabel=names[1], aspect="equal")
        case = system.case(None, surface.units_per_worker)
        title = f"The {system.objective} R under {surface.scope}"
        axes.set_title(f"{title}\n{textwrap.fill(case, _TITLE_WIDTH)}", fontsize=10)
        if points:
            axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), fontsize=9, frameon=False)
    return axes


class _Labels:
    """The texts on the axes, of which none may cover another. A point is a complex number."""

    def __init__(self, axes: Axes, inches_per_unit: float) -> None:
        self._axes, self._scale = axes, inches_per_unit
        self._taken: list[tuple[complex, complex]] = []

    def corners(self, text: str, at: complex, degrees: float = 0) -> list[complex]:
        """Return the corners of a turned text with its middle at a point."""
        size = text_size(text, _POINTS) / self._scale
        box = (complex(x * size.real, y * size.imag) / 2 for x in (-1, 1) for y in (-1, 1))
        return [at + corner * 1j ** (degrees / 90) for corner in box]

    def write(self, text: str, at: complex, degrees: float = 0, behind: str = WHITE) -> None:
        """Write a text with its middle at a point."""
        self._taken.append(extent(self.corners(text, at, degrees)))
        self._axes.text(
            at.real,
            at.imag,
            text,
            fontsize=_POINTS,
            rotation=degrees,
            rotation_mode="anchor",
            horizontalalignment="center",
            verticalalignment="center",
            bbox={"facecolor": behind, "edgecolor": "none", "pad": 1},
        )

    def write_beside(self, text: str, point: complex) -> None:
        """Write a text on the first side of a point that is free, or leave it out."""
        reach = self.corners(text, 0)[-1] + (0.04 + 0.04j) / self._scale
        for x, y in ((0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)):
            at = point + complex(x * reach.real, y * reach.imag)
            low, high = extent(self.corners(text, at))
            if not any(
                low.real < b.real
                and a.real < high.real
                and low.imag < b.imag
                and a.imag < high.imag
                for a, b in self._taken
            ):
                self.write(text, at)
                return


def _add_regions(axes: Axes, surface: CodedSurface, labels: _Labels) -> None:
    """Fill each region. It holds its formula if that fits, and otherwise its number."""
    regions = surface.converse.regions() if surface.converse else {}
    met = {point.storage for point in surface.points() if point.gap == 1}
    with_a_gap = []
    for number, (plane, corners) in enumerate(regions.items(), 1):
        outline = [complex(*map(float, sizes)) for sizes, _ in corners]
        centre = sum(outline) / len(outline)
        outline.sort(key=lambda at: cmath.phase(at - centre))
        height = plane.height * surface.units_per_worker
        formula = Line(plane.slope, height).text(surface.system.parameters).replace(">=", "≥")
        sides = [at.real for at in outline], [at.imag for at in outline]
        colour = tint(PALETTE[(number - 1) % (len(PALETTE) - 1)])
        axes.fill(*sides, facecolor=colour, edgecolor=INK, lw=0.7, label=f"({number}) {formula}")
        if surface.schemes and not met.issuperset(sizes for sizes, _ in corners):
            with_a_gap.append(sides)
        fitting = (x for x in _TURNS if _encloses(outline, labels.corners(formula, centre, x)))
        degrees = next(fitting, None)
        labels.write(f"({number})" if degrees is None else formula, centre, degrees or 0, colour)
    for sides in with_a_gap:
        label = "schemes do not meet this plane everywhere" if sides is with_a_gap[0] else None
        axes.fill(*sides, fill=False, hatch="//", edgecolor=tint(INK), lw=0, label=label)


def _encloses(outline: Sequence[complex], points: Sequence[complex]) -> bool:
    """Return whether points lie within a convex outline that runs anticlockwise."""
    edges = pairwise([*outline, outline[0]])
    return all(((at - a) * (b - a).conjugate()).imag > 0 for a, b in edges for at in points)


def _add_corners(axes: Axes, points: Sequence[CodedWorstCase], labels: _Labels) -> None:
    """Mark each corner point, and write its load or the range in which that lies."""
    by_standing: dict[str, list[CodedWorstCase]] = {}
    for point in points:
        standing, load = _standing_of(point)
        by_standing.setdefault(standing, []).append(point)
        labels.write_beside(load, complex(*map(float, point.storage)))
    for standing, own in by_standing.items():
        xs, ys = ([float(point.storage[side]) for point in own] for side in (0, 1))
        marker = "s" if own[0].upper is None else "o"
        fill = INK if own[0].gap == 1 else WHITE
        axes.scatter(xs, ys, 30, fill, marker=marker, edgecolors=INK, zorder=4, label=standing)


def _standing_of(point: CodedWorstCase) -> tuple[str, str]:
    """Return what is known at a corner, for the legend, and its load as a label."""
    upper, lower = point.upper, point.lower
    if upper is None:
        return "the converse's R, with no scheme", f"≥ {short(lower or 0)}"
    if lower is None:
        return "a scheme's R", f"≤ {short(upper)}"
    if upper == lower:
        return "R, where a scheme meets the converse", short(upper)
    return "R, from the converse to the best scheme", f"{short(lower)} to {short(upper)}"
