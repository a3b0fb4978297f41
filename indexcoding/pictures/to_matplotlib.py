"""Draw a scene on matplotlib axes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from indexcoding.files.disk import PathLike
from indexcoding.pictures.canvas import canvas
from indexcoding.pictures.scene import INK, WHITE, Box, Point, Scene
from indexcoding.text.escaping import as_math

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.patches import Patch

# In inches: 4,500 pixels. A larger scene is scaled down.
_LARGEST_SIDE = 30


def render(scene: Scene, ax: Axes | None, out: PathLike | None) -> Axes:
    """New axes get the scene's own size. On the caller's, text and lines scale to fit."""
    low, high = scene.bounds()
    size = high - low
    shrink = min(1.0, _LARGEST_SIDE / max(size.real, size.imag))
    with canvas(ax, out, _xy(size * shrink)) as axes:
        if ax is None:
            axes.set_position((0, 0, 1, 1))
        room = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
        scale = min(room.width / size.real, room.height / size.imag) / axes.figure.dpi
        axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
        axes.set_axis_off()
        _add_shapes(scene, axes, scale)
        for text in scene.texts:
            typeset = as_math(text.text)
            axes.text(
                *_xy(text.at),
                typeset or text.text,
                parse_math=bool(typeset),
                fontsize=text.points * scale,
                color=INK,
                horizontalalignment=text.align,
                verticalalignment="center",
                rotation=text.degrees,
                rotation_mode="anchor",
                zorder=5,
            )
    return axes


def _xy(point: Point) -> tuple[float, float]:
    return point.real, point.imag


def _add_shapes(scene: Scene, axes: Axes, scale: float) -> None:
    from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
    from matplotlib.patches import Circle

    lines, arrows = scene.lines, [line for line in scene.lines if line.arrow]
    dots = [
        Circle(
            _xy(dot.at),
            dot.radius,
            facecolor=WHITE if dot.hollow else dot.colour,
            edgecolor=dot.colour if dot.hollow else INK,
            linewidth=(1.6 if dot.hollow else 0.5) * scale,
        )
        for dot in scene.dots
    ]
    layers = [
        PolyCollection(
            [[_xy(corner) for corner in line.head()] for line in arrows],
            facecolors=[line.colour for line in arrows],
            linewidths=0,
        ),
        LineCollection(
            [(_xy(line.start), _xy(line.shaft_end())) for line in lines],
            colors=[line.colour for line in lines],
            linewidths=[line.width * scale for line in lines],
        ),
        PatchCollection([_patch(box, scale) for box in scene.boxes], match_original=True),
        PatchCollection(dots, match_original=True),
    ]
    for order, layer in enumerate(layers):
        layer.set_zorder(order)
        axes.add_collection(layer, autolim=False)


def _patch(box: Box, scale: float) -> Patch:
    from matplotlib.patches import FancyBboxPatch

    return FancyBboxPatch(
        _xy(box.at - box.size / 2),
        *_xy(box.size),
        boxstyle=f"round,pad=0,rounding_size={box.size.imag / 2}"
        if box.rounded
        else "square,pad=0",
        facecolor=box.fill,
        edgecolor=box.edge,
        linewidth=0.7 * scale,
    )
