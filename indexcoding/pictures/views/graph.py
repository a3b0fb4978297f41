"""The side-information digraph, with a code's blocks marked on it."""

import cmath
import math
from collections import Counter

from indexcoding.pictures.ring import Ring, beside, overlap
from indexcoding.pictures.scene import (
    DOT_RADIUS,
    FAINT,
    GREY,
    INK,
    WHITE,
    Box,
    Dot,
    Line,
    Scene,
    Text,
    colour_of,
    shortened,
    text_size,
    tint,
)
from indexcoding.pictures.subject import Subject
from shuffle_to_graph.digraph import arc_count
from shuffle_to_graph.errors import check_limit

# Room for K = 8 at every M. Larger rings are unreadable, and take minutes to draw.
MAX_DRAWN_MESSAGES = 400
MAX_DRAWN_ARCS = 40_000


def full_view(subject: Subject, scene: Scene) -> None:
    """Every arc."""
    _ring_view(subject, scene, one_way=True)


def mutual_view(subject: Subject, scene: Scene) -> None:
    """Only the arcs that run both ways, which are those that cliques use."""
    _ring_view(subject, scene, one_way=False)


def checked_ring(subject: Subject) -> Ring:
    """The layout, for a graph that is small enough to draw."""
    fix = "Use the summary view."
    check_limit(len(subject.instance.messages), MAX_DRAWN_MESSAGES, "messages to draw", fix)
    check_limit(arc_count(subject.instance), MAX_DRAWN_ARCS, "arcs to draw", fix)
    return Ring(subject)


def _ring_view(subject: Subject, scene: Scene, *, one_way: bool) -> None:
    ring = checked_ring(subject)
    mutual, single = ring.edges
    # Under a code the arcs recede, so that its links stand out.
    strength = min(
        0.4 if ring.marks else 0.8, (3 if ring.marks else 7) / math.sqrt(len(mutual) or 1)
    )
    line = Line(0, 0, tint(INK, strength), 0.9 if len(mutual) < 100 else 0.5)
    arrow = Line(
        0, 0, FAINT if ring.marks else "#AAAAAA" if len(single) > 40 else GREY, 0.5, arrow=True
    )
    for a, b in single if one_way else []:
        start, end = ring.position(a), ring.position(b)
        tip = end - (end - start) / abs(end - start) * (DOT_RADIUS + 0.03)
        scene.lines.append(Line(start, tip, arrow.colour, arrow.width, arrow=True))
    scene.lines += [
        Line(ring.position(a), ring.position(b), line.colour, line.width) for a, b in mutual
    ]
    _add_nodes(ring, scene)
    _add_marks(ring, scene)
    legend: list[tuple[Line | Dot | Box | None, str]] = [
        (Dot(0, colour_of(0)), f"a message, in the colour of the {subject.party} who wants it"),
        (arrow if one_way else None, subject.convention),
        (line, "mutual arcs: a → b and b → a"),
    ]
    kinds = {mark.is_clique for mark in ring.marks}
    if True in kinds:
        legend.append((Box(0, 0, WHITE, INK, rounded=True), "a clique sent as one sum; its sender"))
    if False in kinds:
        legend.append(
            (Box(0, 0, WHITE, INK), "a triple or other block of several sums; its senders")
        )
    if kinds:
        legend.append(
            (Line(0, 0, colour_of(1), 1.8), "what a sender combines, in the sender's colour")
        )
    elif subject.code and subject.code.blocks:
        scene.notes.append("The code has too many blocks to mark; choose one block to see it.")
    scene.entitle(subject.titles())
    scene.explain(sorted(legend, key=lambda entry: entry[0] is None))


def _add_nodes(ring: Ring, scene: Scene) -> None:
    subject = ring.subject
    for message, direction in ring.directions.items():
        scene.dots.append(Dot(ring.position(message), subject.colour(message)))
        if ring.upright:
            scene.texts.append(Text(ring.label_centre(message), subject.label(message)))
        else:
            at, flipped = ring.position(message) + 0.12 * direction, direction.real < 0
            degrees = math.degrees(cmath.phase(-direction if flipped else direction))
            scene.texts.append(
                Text(at, subject.label(message), "right" if flipped else "left", 9, degrees)
            )
    if ring.grouped:
        _add_group_titles(ring, scene)


def _add_group_titles(ring: Ring, scene: Scene) -> None:
    """Each title moves outwards until it is clear of all labels."""
    taken = []
    for text in scene.texts:
        corners = text.corners()
        xs, ys = [c.real for c in corners], [c.imag for c in corners]
        taken.append((sum(corners) / 4, complex(max(xs) - min(xs), max(ys) - min(ys))))
    for wanters, members in ring.groups.items():
        names = ",".join(ring.subject.instance.receivers[k].name for k in wanters)
        title = f"{ring.subject.party} {shortened(names)} wants" if wanters else "not wanted"
        first, last = ring.directions[members[0]], ring.directions[members[-1]]
        direction = first * cmath.exp(-0.5j * (cmath.phase(first / last) % math.tau))
        size, gap = text_size(title) + (0.14 + 0.1j), 0.36
        while any(
            overlap(beside(ring.radius * direction, direction, size, gap), size, *t) for t in taken
        ):
            gap += 0.05
        taken.append((beside(ring.radius * direction, direction, size, gap), size))
        scene.chip(taken[-1][0], title, ring.subject.colour(members[0]), size.real)


def _add_marks(ring: Ring, scene: Scene) -> None:
    for mark, at in zip(ring.marks, ring.mark_positions(), strict=True):
        total, drawn = Counter(message for _, message in mark.links), Counter[int]()
        for sender, message in mark.links:
            # Links from several senders to one message run side by side.
            end = ring.position(message)
            aside = (
                1j * (end - at) / abs(end - at) * 0.03 * (drawn[message] - (total[message] - 1) / 2)
            )
            scene.lines.append(Line(at + aside, end + aside, colour_of(sender), 1.6))
            drawn[message] += 1
        fill = tint(colour_of(mark.links[0][0])) if mark.is_clique and mark.links else WHITE
        scene.boxes.append(Box(at, mark.size, fill, INK, rounded=mark.is_clique))
        scene.texts.append(Text(at, mark.label, points=9))
