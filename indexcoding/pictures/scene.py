"""A picture as plain shapes, in inches, that matplotlib and TikZ both draw."""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from indexcoding.text.escaping import as_math, printable

# Okabe and Ito's colours for colour-blind readers. Their blue is darkened, because it comes too
# near their green for those who lack blue cones.
PALETTE = ("#00559F", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
INK, GREY, FAINT, WHITE = "#222222", "#777777", "#CCCCCC", "#FFFFFF"

# In inches, to suit text of about ten points.
DOT_RADIUS = 0.065
LINE_HEIGHT = 0.21
# Holds any sub-block's name up to K = 16, and keeps one long name from shrinking the picture.
_LONGEST_LABEL = 48

Point = complex


def colour_of(party: int) -> str:
    """A receiver's or sender's colour. Past eight they repeat, and labels tell them apart."""
    return PALETTE[party % len(PALETTE)]


def tint(colour: str, strength: float = 0.3) -> str:
    """A pale version of a colour, to write on."""
    return "#" + "".join(
        f"{round(255 - (255 - c) * strength):02X}" for c in bytes.fromhex(colour[1:])
    )


def shortened(name: str) -> str:
    """A name cut to the length that a picture has room for."""
    shown = printable(name)
    return shown if len(shown) <= _LONGEST_LABEL else shown[: _LONGEST_LABEL - 1] + "…"


def text_size(text: str, points: float = 10) -> Point:
    """A slight overestimate of a text's width and height."""
    if as_math(text):
        ems = 0.6 + sum(0.37 if char == "," else 0.47 for char in text[3:-1])
    else:
        ems = sum(map(_ems, text))
    return complex(ems, 1.3) * points / 72


def _ems(char: str) -> float:
    if char in " .,:;'|!iljtfr()[]/\\-":
        return 0.39
    if char in "mwMW%@…⊕→" or unicodedata.east_asian_width(char) in "WF":
        return 1.0
    return 0.64 if char.islower() or char.isdigit() or char in "{}_$" else 0.82


@dataclass(frozen=True)
class Line:
    start: Point
    end: Point
    colour: str = GREY
    width: float = 0.8
    arrow: bool = False

    def head(self) -> tuple[Point, Point, Point]:
        """The corners of the arrowhead."""
        back = (
            (self.start - self.end) / (abs(self.start - self.end) or 1) * (0.06 + self.width / 25)
        )
        return self.end, self.end + back * (1 + 0.3j), self.end + back * (1 - 0.3j)

    def shaft_end(self) -> Point:
        """Where the line stops: at the base of its arrowhead, if it has one."""
        return sum(self.head()[1:]) / 2 if self.arrow else self.end


@dataclass(frozen=True)
class Dot:
    at: Point
    colour: str
    hollow: bool = False
    radius: float = DOT_RADIUS


@dataclass(frozen=True)
class Box:
    at: Point
    size: Point
    fill: str
    edge: str = FAINT
    rounded: bool = False


@dataclass(frozen=True)
class Text:
    """Text centred vertically at ``at``. It is typeset only if it is in the paper's notation."""

    at: Point
    text: str
    align: Literal["left", "center", "right"] = "center"
    points: float = 10
    degrees: float = 0

    def corners(self) -> list[Point]:
        """The corners of the space that it takes."""
        size = text_size(self.text, self.points)
        left = {"left": 0, "center": -size.real / 2, "right": -size.real}[self.align]
        turn = complex(math.cos(math.radians(self.degrees)), math.sin(math.radians(self.degrees)))
        return [
            self.at + complex(x, y) * turn
            for x in (left, left + size.real)
            for y in (-size.imag / 2, size.imag / 2)
        ]


def extent(points: Iterable[Point]) -> tuple[Point, Point]:
    """The lower left and upper right corners of the box around these points."""
    xs, ys = zip(*((point.real, point.imag) for point in points), strict=True)
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


@dataclass
class Scene:
    """Lines lie at the back, then boxes, dots and texts. ``notes`` say what was left out."""

    view: str
    lines: list[Line] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def bounds(self) -> tuple[Point, Point]:
        """The corners of everything drawn, with a small margin."""
        points = [corner for text in self.texts for corner in text.corners()]
        points += [box.at + side * box.size / 2 for box in self.boxes for side in (-1, 1)]
        points += [dot.at + side * dot.radius * (1 + 1j) for dot in self.dots for side in (-1, 1)]
        low, high = extent(points or [0j])
        return low - (0.08 + 0.08j), high + (0.08 + 0.08j)

    def append_below(self, other: "Scene") -> None:
        """Add another scene's shapes below everything, with the same left edge."""
        (low, _), (their_low, their_high) = self.bounds(), other.bounds()
        shift = low - complex(their_low.real, their_high.imag + LINE_HEIGHT)
        self.lines += [replace(x, start=x.start + shift, end=x.end + shift) for x in other.lines]
        self.boxes += [replace(x, at=x.at + shift) for x in other.boxes]
        self.dots += [replace(x, at=x.at + shift) for x in other.dots]
        self.texts += [replace(x, at=x.at + shift) for x in other.texts]
        self.notes += other.notes

    def chip(self, at: Point, text: str, colour: str, width: float) -> None:
        """A label in a pale box."""
        self.boxes.append(Box(at, complex(width, 0.24), tint(colour), colour, rounded=True))
        self.texts.append(Text(at, text))

    def entitle(self, titles: Iterable[str]) -> None:
        """Put lines of text above everything."""
        low, high = self.bounds()
        for row, title in enumerate(reversed(list(titles))):
            at = complex((low.real + high.real) / 2, high.imag + 0.12 + row * LINE_HEIGHT)
            self.texts.append(Text(at, printable(title)))

    def explain(self, entries: Iterable[tuple[Line | Dot | Box | None, str]]) -> None:
        """Put a legend below everything. Each sample shape is given around the origin."""
        low, _ = self.bounds()
        for row, (sample, meaning) in enumerate([*entries, *((None, note) for note in self.notes)]):
            at = low + complex(0.3, -0.14 - row * LINE_HEIGHT)
            if isinstance(sample, Line):
                ends = at - 0.2, at + 0.2
                self.lines.append(Line(*ends, sample.colour, sample.width, sample.arrow))
            elif isinstance(sample, Dot):
                self.dots.append(Dot(at, sample.colour, sample.hollow))
            elif isinstance(sample, Box):
                self.boxes.append(Box(at, 0.26 + 0.16j, sample.fill, sample.edge, sample.rounded))
            self.texts.append(Text(at + (0.3 if sample else -0.2), meaning, "left", points=9))
