"""Sentences with formulas, and small tables, written once and shown as text, LaTeX or HTML."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from indexcoding.text.escaping import NOTATION, as_math, html_text, latex_text, printable
from shuffle_to_graph.shuffle import Shuffle

# A line of this length fits a terminal beside an editor, and a page in small type.
WIDTH = 100
# A notebook keeps every line in its file.
_HTML_ITEMS = 400
# A tabular cannot break, so a longer one goes on in another. This is a third of a page.
_TABULAR_ROWS = 20
# If the other columns leave it a quarter of the line, only the widest wraps.
_MOST_UNWRAPPED = 0.75

_CELL = "text-align:left;padding-right:1em"
_OPERATORS = {
    ">=": r"\ge ",
    "<=": r"\le ",
    "->": r"\to ",
    ",  ": r",\;\;",
    ": ": r"\colon ",
    "R*": "R^*",
    "⊕": r"\oplus ",
    "·": r"\cdot ",
    "⊂": r"\subset ",
    "&": r"{\cap}",
    "|": r"\mid ",
    "{": r"\{",
    "}": r"\}",
    ",": r",\allowbreak ",
}
# Only these reach TeX as they are, and none holds a backslash or an unpaired brace.
_TOKEN = re.compile(
    rf"(?P<block>{NOTATION.pattern})|(?P<sum>sum_[a-z]\b)"
    r"|(?P<above>[0-9]+)/(?P<below>[0-9]+)(?= [A-Za-z])"
    r"|(?P<letter>(?<![A-Za-z_])[A-Za-z])"
    r"(?:_\{(?P<list>[0-9A-Za-z,;]+)\}|_(?P<one>[0-9A-Za-z]+)|(?P<n>[0-9]+)\b)"
    r"|(?P<operator>>=|<=|->|,  |: |R\*|[⊕·⊂&|{},])"
    r"|(?P<plain>(?<![A-Za-z_])[A-Za-z]\b|[-+=/()\[\];.0-9 ])"
    r"|(?P<words>[A-Za-z]+|.)"
)


class Math(str):
    """A formula in plain text, such as ``H(X_1 | Z_2) >= 1/2``."""

    __slots__ = ()


class Ref(str):
    """A label of ours in a report: ``eq:...`` for a formula, ``bib:...`` for a source, or other."""

    __slots__ = ()


class Formula(NamedTuple):
    """A displayed line, with a remark beside it. With a ``label`` it has a number."""

    text: str
    remark: Sequence[str] = ()
    label: str = ""


class Line(NamedTuple):
    """A paragraph. A ``heading`` follows a gap, and is bold where that is possible.

    Only reports have ``formulas``, which are displayed under it.
    """

    parts: Sequence[str]
    indent: int = 0
    heading: bool = False
    formulas: Sequence[Formula] = ()


class Grid(NamedTuple):
    """A small table, whose last column may wrap."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


Prose = list[Line | Grid]


def mixed(text: str) -> list[str]:
    """Our own words, with the formulas between backticks. Users' text must not pass through.

    There, ``@`` starts a label.
    """
    return [
        part if at % 2 == 0 else Ref(part[1:]) if part[:1] == "@" else Math(part)
        for at, part in enumerate(text.split("`"))
    ]


def counted(number: int, noun: str) -> str:
    """``1 line`` or ``2 lines``."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def arrows(cycles: Iterable[Sequence[object]]) -> str:
    """A permutation as ``1->2->1, 3->3``, which cannot be taken for a list of values."""
    return ",  ".join("->".join(map(str, [*cycle, cycle[0]])) for cycle in cycles)


def shuffle_arrows(shuffle: Shuffle) -> str:
    """Who wants whose unit."""
    return arrows([k + 1 for k in cycle] for cycle in shuffle.cycles)


def moved_cycles(images: Sequence[int]) -> list[list[int]]:
    """A permutation's cycles without its fixed points, each from its least point."""
    cycles = (cycle_from(point, images) for point in range(len(images)))
    return [cycle for cycle in cycles if len(cycle) > 1 and cycle[0] == min(cycle)]


def cycle_from(start: int, images: Sequence[int]) -> list[int]:
    """The cycle of a permutation that begins there."""
    cycle = [start]
    while images[cycle[-1]] != start:
        cycle.append(images[cycle[-1]])
    return cycle


def say(text: str, indent: int = 0) -> Line:
    """A line of ``mixed`` text."""
    return Line(mixed(text), indent)


def joined(separator: str, parts: Iterable[str]) -> list[str]:
    """These parts with a separator between them."""
    return [piece for part in parts for piece in (separator, part)][1:]


def as_text(prose: Prose, width: int = WIDTH) -> str:
    """No paragraph's line is longer than ``width``. An indented one goes on further in."""
    lines: list[str] = []
    for item in prose:
        if isinstance(item, Grid):
            lines += _text_rows(item)
        else:
            lines += [""] * (item.heading and bool(lines))
            text = "  " * item.indent + "".join(map(_held_together, item.parts))
            lines += _wrapped(text, (2 * item.indent + 2) * bool(item.indent), width)
    return "\n".join(lines)


def as_latex(prose: Prose) -> str:
    """Paragraphs for pdflatex, which need no package."""
    lines = [r"{\raggedright\parindent=0pt\binoppenalty=0\relpenalty=0\relax"]
    for item in prose:
        if isinstance(item, Grid):
            lines += [tabular(item)]
            continue
        text = "".join(map(latex_part, item.parts))
        if item.heading:
            lines.append(rf"\smallskip{{\bfseries\boldmath {text}}}\par\nopagebreak")
        else:
            shape = rf"\leftskip={item.indent * 0.7:.1f}em\hangindent={bool(item.indent):d}em"
            lines.append(rf"{{{shape}\relax {text}\par}}")
    return "\n".join([*lines, "}", ""])


def as_html(prose: Prose) -> str:
    """For notebooks. The classes keep MathJax away from dollar signs in names."""
    items = []
    for item in prose[:_HTML_ITEMS]:
        if isinstance(item, Grid):
            rows = (
                "".join(f'<{tag} style="{_CELL}">{_html(cell)}</{tag}>' for cell in row)
                for tag, row in [("th", item.header), *(("td", row) for row in item.rows)]
            )
            items.append(f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>")
        else:
            style = "font-weight:bold;margin-top:0.6em" if item.heading else ""
            text = "".join(map(_html, item.parts))
            items.append(f'<div style="margin-left:{item.indent * 1.5}em;{style}">{text}</div>')
    if (hidden := len(prose) - _HTML_ITEMS) > 0:
        items.append(f"<div>... and {hidden:,} more lines</div>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(items)}</div>'


def _held_together(part: str) -> str:
    """A formula that fits a line is not broken: its spaces become NULs, which no text keeps."""
    text = printable(part)
    return text.replace(" ", "\0") if isinstance(part, Math) and len(text) < WIDTH - 8 else text


def _wrapped(text: str, hanging: int, width: int = WIDTH) -> list[str]:
    lines = textwrap.wrap(text, width, subsequent_indent=" " * hanging, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def _text_rows(grid: Grid) -> Iterator[str]:
    cells = [[printable(cell) for cell in row] for row in (grid.header, *grid.rows)]
    # One long cell should not push the other rows over the edge.
    most = WIDTH // len(grid.header) + 10
    widths = [min(most, max(map(len, column))) for column in zip(*cells, strict=True)]
    for row in cells:
        text = "  ".join(map(str.ljust, row, widths))
        yield from _wrapped(f"  {text}", min(WIDTH // 2, sum(widths[:-1]) + 2 * len(widths)))


def tabular(grid: Grid, room: int = WIDTH) -> str:
    """If its rows have more than ``room`` characters, the long columns wrap."""
    columns = zip(*filter(None, [grid.header, *grid.rows]), strict=True)
    widths = [min(room, max(map(printed_length, column))) + 3 for column in columns]
    long = [sum(widths) > room and width > room / len(widths) for width in widths]
    if any(long) and sum(widths) - max(widths) < _MOST_UNWRAPPED * room:
        long = [at == widths.index(max(widths)) for at in range(len(widths))]
    wrapped = sum(width for width, wraps in zip(widths, long, strict=True) if wraps)
    free = max(0.2, 0.92 - (sum(widths) - wrapped) / room)
    kinds = "".join(
        rf"p{{{free * width / wrapped:.2f}\linewidth}}" if wraps else "l"
        for width, wraps in zip(widths, long, strict=True)
    )

    def row(cells: Sequence[str]) -> str:
        pairs = zip(long, map(latex_part, cells), strict=True)
        text = " & ".join(r"\raggedright " * wraps + cell for wraps, cell in pairs)
        return text + (r" \tabularnewline" if long[-1] else r" \\")

    lines = []
    for at in range(0, len(grid.rows), _TABULAR_ROWS):
        lines += [rf"\par\smallskip\noindent\begin{{tabular}}{{@{{}}{kinds}@{{}}}}\hline"]
        lines += [row(grid.header) + r" \hline"] if grid.header else []
        lines += [*map(row, grid.rows[at : at + _TABULAR_ROWS]), r"\hline\end{tabular}"]
    return "\n".join([*lines, r"\par\smallskip"])


def printed_length(part: str) -> int:
    """About how many characters' room it takes in LaTeX."""
    return len(re.sub(r"[_{} ]", "", part)) + part.count(" ") // 2 if "_" in part else len(part)


def latex_part(part: str) -> str:
    """Text stays text, whatever it holds."""
    if isinstance(part, Ref):
        command = {"eq": "eqref", "bib": "cite"}.get(part.partition(":")[0], "ref")
        return rf"\{command}{{{part}}}"
    if not isinstance(part, Math):
        return latex_text(part)
    return f"${_TOKEN.sub(_latex_token, printable(part))}$" if part else ""


def _latex_token(token: re.Match[str]) -> str:
    if token["block"]:
        return (as_math(token[0]) or "").strip("$")
    if token["letter"]:
        return f"{token['letter']}_{{{token['list'] or token['one'] or token['n']}}}"
    if token["above"]:
        return rf"\frac{{{token['above']}}}{{{token['below']}}}\,"
    if token["sum"]:
        return f"\\{token[0]} "
    if token["words"]:
        return rf"\mbox{{{latex_text(token[0])}}}"
    return _OPERATORS.get(token[0], token[0])


def _html(part: str) -> str:
    if not isinstance(part, Math):
        return html_text(part)
    return _TOKEN.sub(_html_token, printable(part))


def _html_token(token: re.Match[str]) -> str:
    if token["block"]:
        return f"<i>{token[0][0]}</i><sub>{token[0][3:-1]}</sub>"
    if token["letter"]:
        return f"<i>{token['letter']}</i><sub>{token['list'] or token['one'] or token['n']}</sub>"
    if token["sum"]:
        return f"∑<sub>{token[0][-1]}</sub>"
    return {">=": "≥", "<=": "≤", "&": "∩"}.get(token[0]) or html_text(token[0])
