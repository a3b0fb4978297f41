"""The storage-load plot. Curves differ in dashes and markers, so it reads in greyscale."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from indexcoding.files.disk import PathLike
from indexcoding.pictures.canvas import canvas
from indexcoding.pictures.scene import GREY, PALETTE
from indexcoding.results.coded import CodedCurve
from indexcoding.studies.atlas.table import Atlas
from indexcoding.studies.tradeoff import (
    CODED_CURVES,
    OUR_CURVES,
    PAPER_FIGURE,
    coded_curve,
    our_load,
    tradeoff,
)
from shuffle_to_graph.errors import InputError
from solvers.constructions.formulas import our_corners
from solvers.paper.corners import Point
from solvers.paper.formulas import Pair, curve_corners

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More would hide the line's dashes.
_MAX_MARKERS = 25
# Our curves leave the paper's below this M/q. From twice that K on, an inset enlarges that part.
_ZOOM = 7
# Our converse has corners between whole M/q, so it is sampled this often in each such step.
_SAMPLES = 4
# So many characters of a title fit above the axes.
_TITLE_WIDTH = 60


class _Style(NamedTuple):
    label: str
    colour: str
    dashes: tuple[float, ...]
    marker: str
    size: float = 6


_STYLES = {
    "doubling": _Style("Doubled centralized code", PALETTE[5], (6, 2, 1, 2), "^"),
    "combined": _Style("Combined scheme", PALETTE[0], (4, 2), "o", 9),
    "converse": _Style("Converse (Theorem 1)", "black", (), "x", 5),
    "centralized-optimal": _Style("Centralized optimum", PALETTE[2], (1, 1.5), "s", 5),
    "scheme-a": _Style("Scheme A", PALETTE[1], (2, 2), "v"),
    "scheme-b": _Style("Scheme B", PALETTE[3], (8, 2), "D", 9),
    "scheme-c": _Style("Scheme C", PALETTE[3], (), "*", 15),
    "centralized-cliques": _Style("Centralized cliques", PALETTE[4], (3, 1, 1, 1, 1, 1), "+"),
    "individual-converse": _Style("Converse on the largest sender's load", GREY, (), "1", 8),
    "our-codes": _Style("Our constructions", PALETTE[1], (), "", 0),
    "our-converse": _Style("Our converse", PALETTE[4], (1, 1), "", 0),
    "coded-codes": _Style("Any storage: our schemes", PALETTE[2], (), "o", 4),
    "coded-converse": _Style("Any storage: our converse", PALETTE[3], (5, 1.5), "", 0),
}
_RECORDS = {
    "atlas-upper": _Style("Atlas: verified codes", PALETTE[1], (), "v"),
    "atlas-lower": _Style("Atlas: checked converse", PALETTE[4], (), "^", 5),
}


def plot_tradeoff(
    workers: int,
    out: PathLike | None = None,
    *,
    curves: Iterable[str] = PAPER_FIGURE,
    atlas: Atlas | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the worst-case load R/q against M/q; by default the four curves of the paper's figure.

    ``out`` is a PNG, SVG or PDF file to write. An ``atlas`` is drawn over the curves.

    >>> import indexcoding as ic
    >>> ic.plot_tradeoff(6, "k6.svg", atlas=ic.atlas()).get_title()
    '$K = 6$'
    """
    figures = tradeoff(workers, curves=curves, atlas=atlas)
    names = [name for name in figures.values if name in _STYLES]
    if not names:
        raise InputError(f"Only loads are plotted, not ratios. Choose from {', '.join(_STYLES)}.")
    with canvas(ax, out, (6.4, 4.6)) as axes:
        lines = {name: _points(name, workers) for name in names}
        _draw(axes, lines, clipped=False)
        if lines.keys() >= set(CODED_CURVES):
            shade_gap(axes, coded_curve(workers))
        if zoomed := workers >= 2 * _ZOOM and bool(lines.keys() & OUR_CURVES):
            _enlarge(axes, lines, workers)
        for name, style in _RECORDS.items() if atlas else ():
            known = zip(figures.storages, figures.values[name], strict=True)
            records = [(float(size), float(load)) for size, load in known if load is not None]
            # A converse holds at its own M only, so these are points and no curve.
            axes.scatter(
                [size for size, _ in records],
                [load for _, load in records],
                s=style.size**2,
                color=style.colour,
                marker=style.marker,
                label=style.label,
                edgecolors="black",
                linewidths=0.4,
                zorder=3,
                clip_on=False,
            )
        axes.set(xlabel="Storage $M/q$", ylabel="Worst-case load $R/q$", title=f"$K = {workers}$")
        axes.set_xlim(1, workers)
        axes.set_ylim(bottom=0)
        axes.locator_params(axis="x", integer=True)
        axes.grid(color="0.9")
        title = "Uncoded storage, unless said" if lines.keys() & CODED_CURVES else None
        size = "small" if zoomed or title else None
        axes.legend(handlelength=4, ncols=1 + zoomed, fontsize=size, title=title)
    return axes


def plot_curve(curve: CodedCurve, out: PathLike | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot both sides of a curve, and for plain shuffling or caching the published scheme.

    >>> import indexcoding as ic
    >>> ic.plot_curve(ic.caching(2, 2), "caching.svg").get_title()
    'caching with N=2, K=2'
    """
    if not isinstance(curve, CodedCurve):
        raise InputError("Only a whole curve is plotted. Leave just one size without a value.")
    system, scope = curve.system, curve.scope.capitalize()
    published = "Uncoded storage: " + (
        "the paper's" if system.needs_an_update else "the published scheme"
    )
    sides = [
        (curve.published, _STYLES["combined"]._replace(label=published)),
        (curve.upper, _STYLES["coded-codes"]._replace(label=f"{scope}: our schemes")),
        (curve.lower, _STYLES["coded-converse"]._replace(label=f"{scope}: our converse")),
    ]
    with canvas(ax, out, (6.4, 4.6)) as axes:
        for points, style in (side for side in sides if side[0]):
            _line(axes, [Pair(*point) for point in points], style, clipped=False)
        shade_gap(axes, curve)
        (name,), unit = system.parameters, "" if system.needs_an_update else ", in files"
        axes.set(
            xlabel=f"Storage {'$M$' if name == 'M' else name}{unit}",
            ylabel=f"{system.objective.capitalize()} $R${unit}",
            title=textwrap.fill(system.case(None, curve.units_per_worker), _TITLE_WIDTH),
        )
        axes.margins(0)
        axes.set_ylim(bottom=0)
        axes.grid(color="0.9")
        axes.legend(handlelength=4)
    return axes


def shade_gap(axes: Axes, curve: CodedCurve) -> None:
    """Where the optimum may still lie."""
    if curve.gap not in (1, None):
        # Where we have no scheme, the gap has no upper edge.
        lower = [(x.storage, x.lower or 0) for x in curve.points() if x.upper is not None]
        outline = [*curve.upper, *reversed(lower)]
        sides = ([float(point[side]) for point in outline] for side in (0, 1))
        axes.fill(*sides, color=PALETTE[2], alpha=0.25, linewidth=0, label="Open gap")


def _points(name: str, workers: int) -> Sequence[Point]:
    if name == "our-codes":
        return our_corners(workers)
    if name in CODED_CURVES:
        curve = coded_curve(workers)
        return [Pair(*point) for point in (curve.upper if name == "coded-codes" else curve.lower)]
    if name != "our-converse":
        return curve_corners(name, workers)
    fine = {Fraction(i, _SAMPLES) for i in range(_SAMPLES, _SAMPLES * min(workers, _ZOOM))}
    ratios = sorted(fine | set(map(Fraction, range(1, workers + 1))))
    return [Pair(ratio, our_load(name, workers, ratio)) for ratio in ratios]


def _draw(axes: Axes, lines: Mapping[str, Sequence[Point]], *, clipped: bool) -> None:
    for name, points in lines.items():
        _line(axes, points, _STYLES[name], clipped=clipped)


def _line(axes: Axes, points: Sequence[Point], style: _Style, *, clipped: bool) -> None:
    axes.plot(
        [float(point.ratio) for point in points],
        [float(point.load) for point in points],
        label=style.label,
        color=style.colour,
        linestyle=(0, style.dashes) if style.dashes else "-",
        linewidth=1.9 if style.dashes or not style.marker else 1.0,
        marker=style.marker,
        markersize=style.size,
        markerfacecolor="none",
        markevery=1 if clipped else -(-len(points) // _MAX_MARKERS),
        clip_on=clipped,
    )


def _enlarge(axes: Axes, lines: Mapping[str, Sequence[Point]], workers: int) -> None:
    inset = axes.inset_axes((0.36, 0.24, 0.6, 0.54))
    _draw(inset, lines, clipped=True)
    inset.set(xlim=(1.7, _ZOOM), ylim=(workers / _ZOOM / 1.5, 0.75 * workers))
    inset.tick_params(labelsize="small")
    inset.grid(color="0.9")
