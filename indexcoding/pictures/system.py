"""Who reads what in a system: its senders, its stores with their sizes, and its users."""

import textwrap
from collections.abc import Sequence

from indexcoding.pictures.scene import (
    GREY,
    INK,
    WHITE,
    Box,
    Line,
    Point,
    Scene,
    Text,
    colour_of,
    shortened,
    text_size,
)
from solvers.problems.system import System

# In inches: from one row to the next, between two columns, and from the boxes to the broadcast.
_ROW = 0.45
_GAP = 0.9
_MARGIN = 0.3
# The characters in one line of a title.
_TITLE_WIDTH = 70


class _Column:
    """Labels of one width below a heading, centred on the height 0."""

    def __init__(self, heading: str, labels: Sequence[str], left: float) -> None:
        self.heading, self.labels, self.left = heading, labels, left
        self.width = max(text_size(text).real for text in (heading, *labels)) + 0.24
        self.right = left + self.width

    def centre(self, row: int) -> Point:
        """Return the middle of a label."""
        return complex(self.left + self.width / 2, ((len(self.labels) - 1) / 2 - row) * _ROW)

    def edge(self, row: int, side: int) -> Point:
        """Return the middle of a label's left edge for the side -1, or of its right for 1."""
        return self.centre(row) + side * self.width / 2


def system_scene(system: System) -> Scene:
    """Draw the stores between the senders and the users, with an arrow to each of their readers."""
    scene, words = Scene("system"), system.words
    data = "all units" if system.needs_an_update else "all files"
    names = [shortened(x.name) for x in system.senders] or [f"{words.server}, with {data}"]
    senders = _Column("senders" if system.senders else "sender", names, 0)
    sizes = [f"{shortened(name)}: {shortened(str(size))}" for name, size in system.stores.items()]
    # The more rows there are, the steeper the arrows would be.
    gap = max(_GAP, 0.25 * len(sizes))
    stores = _Column("stores: sizes", sizes, senders.right + (gap if system.senders else _MARGIN))
    users = _Column(f"{words.user}s", [shortened(x.name) for x in system.users], stores.right + gap)
    for row, label in enumerate(stores.labels):
        scene.boxes.append(Box(stores.centre(row), complex(stores.width, 0.3), WHITE, INK))
        scene.texts.append(Text(stores.centre(row), label))
    for column, parties, side in ((senders, system.senders, -1), (users, system.users, 1)):
        has_colours = parties == system.users
        for row, label in enumerate(column.labels):
            colour = colour_of(row) if has_colours else GREY
            scene.chip(column.centre(row), label, colour, column.width)
            for store in parties[row].stores if parties else ():
                ends = stores.edge(store, side), column.edge(row, -side)
                scene.lines.append(Line(*ends, colour, 1.1, arrow=True))
    columns = senders, stores, users
    top = max(column.centre(0).imag for column in columns)
    scene.texts += [Text(complex(x.centre(0).real, top + 0.33), x.heading) for x in columns]
    _add_the_broadcast(scene, senders, users, -top - _MARGIN - 0.15)
    case = system.case()
    scene.entitle(textwrap.wrap(case[0].upper() + case[1:], _TITLE_WIDTH))
    legend: list[tuple[Line | None, str]] = [
        (Line(0, 0, GREY, 1.1, arrow=True), "from a store to one who reads it")
    ]
    if system.needs_an_update:
        legend.append((None, f"Each worker owns {system.q} unit(s), which its store holds whole."))
    scene.explain(legend)
    return scene


def _add_the_broadcast(scene: Scene, senders: _Column, users: _Column, bottom: float) -> None:
    """Draw one link that leaves every sender, passes below the stores, and reaches every user."""
    left, right = senders.left - _MARGIN, users.right + _MARGIN
    for row in range(len(senders.labels)):
        start = senders.edge(row, -1)
        scene.lines.append(Line(start, complex(left, start.imag), INK))
    for row in range(len(users.labels)):
        end = users.edge(row, 1)
        scene.lines.append(Line(complex(right, end.imag), end, INK, arrow=True))
    for x, column in ((left, senders), (right, users)):
        scene.lines.append(Line(complex(x, column.centre(0).imag), complex(x, bottom), INK))
    scene.lines.append(Line(complex(left, bottom), complex(right, bottom), INK))
    scene.texts.append(Text(complex((left + right) / 2, bottom - 0.12), "broadcast", points=9))
    # A scene's bounds leave lines out, so two empty texts keep the link within the picture.
    scene.texts += [Text(complex(x, bottom), "") for x in (left, right)]
