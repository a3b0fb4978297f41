"""Write a scene as TikZ, with no library beyond the package itself."""

from indexcoding.pictures.scene import INK, WHITE, Point, Scene
from indexcoding.text.escaping import latex_text
from indexcoding.text.table import latex_document
from shuffle_to_graph.errors import check_limit

# TeX holds a whole picture in its fixed main memory.
MAX_TIKZ_SHAPES = 10_000

_ANCHORS = {"left": "west", "center": "center", "right": "east"}


def tikz_picture(scene: Scene) -> str:
    """A ``tikzpicture``. Colours are defined at its top, so that they are easy to change."""
    shapes = len(scene.lines) + len(scene.boxes) + len(scene.dots) + len(scene.texts)
    check_limit(shapes, MAX_TIKZ_SHAPES, "shapes for TeX to hold", "Use a smaller view, or PDF.")
    names: dict[str, str] = {}

    def colour(code: str) -> str:
        return names.setdefault(code, f"ic{len(names)}")

    low, high = scene.bounds()
    body = [f"\\useasboundingbox {_at(low)} rectangle {_at(high)};"]
    for line in scene.lines:
        style = f"{colour(line.colour)}, line width={line.width}pt{', -latex' * line.arrow}"
        body.append(f"\\draw[{style}] {_at(line.start)} -- {_at(line.end)};")
    for box in scene.boxes:
        style = f"fill={colour(box.fill)}, draw={colour(box.edge)}"
        style += f", rounded corners={box.size.imag / 2:.3f}in" * box.rounded
        corners = _at(box.at - box.size / 2), _at(box.at + box.size / 2)
        body.append(f"\\path[{style}] {corners[0]} rectangle {corners[1]};")
    for dot in scene.dots:
        fill, edge = (WHITE, dot.colour) if dot.hollow else (dot.colour, INK)
        style = f"fill={colour(fill)}, draw={colour(edge)}{', line width=1.6pt' * dot.hollow}"
        body.append(f"\\path[{style}] {_at(dot.at)} circle ({dot.radius});")
    for text in scene.texts:
        font = r"\normalsize" if text.points >= 10 else r"\small" if text.points >= 8 else r"\tiny"
        style = f"anchor={_ANCHORS[text.align]}, font={font}"
        style += f", rotate={text.degrees:.1f}" * bool(text.degrees)
        body.append(f"\\node[{style}] at {_at(text.at)} {{{latex_text(text.text)}}};")
    colours = [f"\\definecolor{{{name}}}{{HTML}}{{{code[1:]}}}" for code, name in names.items()]
    opening = r"\begin{tikzpicture}[x=1in, y=1in, inner sep=0pt]"
    return "\n".join([opening, *colours, *body, r"\end{tikzpicture}", ""])


def tikz_document(scene: Scene) -> str:
    """The picture on a page of its own size."""
    low, high = scene.bounds()
    size = high - low + (0.3 + 0.3j)
    page = f"paperwidth={size.real:.2f}in,paperheight={size.imag:.2f}in,margin=0.1in"
    return latex_document("\\noindent\n" + tikz_picture(scene), "tikz", page)


def _at(point: Point) -> str:
    return f"({point.real:.3f},{point.imag:.3f})"
