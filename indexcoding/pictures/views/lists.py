"""Views made of labelled columns: what one worker sees, and what one block sends."""

from indexcoding.pictures.scene import GREY, Line, Scene, Text, colour_of, shortened, text_size
from indexcoding.pictures.subject import Subject
from indexcoding.text.transmissions import sender_title, symbol_names
from shuffle_to_graph.errors import InputError, check_limit

# A row each, and more would make a picture several metres tall.
MAX_LISTED = 1_000
MAX_BLOCK_SYMBOLS = 200

# In inches: a line of text with subscripts.
_ROW = 0.3
# With more, the labels cover the lines that they belong to.
_MAX_COEFFICIENT_LABELS = 30


def worker_view(subject: Subject, scene: Scene) -> None:
    """What one receiver stores, what it wants, and the rest, which is interference to it."""
    instance, k = subject.instance, (subject.worker or 1) - 1
    if not instance.receivers:
        raise InputError("The instance has no receivers, so there is no worker view.")
    check_limit(len(instance.messages), MAX_LISTED, "messages to list", "Use the summary view.")
    receiver, everything = instance.receivers[k], range(len(instance.messages))
    panels = {
        "stores": sorted(receiver.has),
        "wants": sorted(receiver.wants),
        "interference": sorted(set(everything) - receiver.has - receiver.wants),
    }
    width = max((text_size(subject.label(i)).real for i in everything), default=0) + 0.16
    height = max(8, round(2 * len(everything) ** 0.5))
    left = 0.0
    for name, members in panels.items():
        for place, message in enumerate(members):
            column, row = divmod(place, height)
            at = complex(left + column * (width + 0.06) + width / 2, -(row + 1.2) * _ROW)
            scene.chip(at, subject.label(message), subject.colour(message), width)
        title = f"{name} ({len(members)})"
        span = max(-(-len(members) // height) * (width + 0.06), text_size(title).real)
        scene.texts.append(Text(left, title, "left"))
        scene.lines.append(Line(left - 0.13j, left + span - 0.06 - 0.13j))
        left += span + 0.35
    scene.entitle([*subject.titles(), f"The view of {subject.receiver_title(k)}"])
    scene.explain(
        [
            (None, f"Colour: the {subject.party} who wants the message."),
            (None, "Interference: messages that it neither stores nor wants."),
        ]
    )


def block_view(subject: Subject, scene: Scene) -> None:
    """One block's transmissions, each joined to the symbols that it combines."""
    code, number = subject.need_code(), subject.block or 0
    if not code.blocks:
        raise InputError("The code sends nothing, so it has no block to show.")
    block = code.blocks[number]
    rows, names = block.transmissions, list(map(shortened, symbol_names(code)[number]))
    count = max(len(names), len(rows))
    check_limit(count, MAX_BLOCK_SYMBOLS, "symbols or sums in one block", "Use the matrix view.")
    titles = [f"{shortened(sender_title(code.instance, sender))} sends" for sender, _ in rows]
    left, right = (max((text_size(t).real for t in ts), default=0) + 0.16 for ts in (titles, names))
    span = 1.4 + 0.06 * count

    def level(place: int, total: int) -> complex:
        return -1j * (place + 0.5) * count / total * (_ROW + 0.04)

    for i, name in enumerate(names):
        message, at = block.symbols[i], span + level(i, len(names))
        scene.chip(at + right / 2, name, subject.colour(message), right)
        wanters = ", ".join(map(subject.receiver_title, code.instance.wanted_by[message]))
        scene.texts.append(
            Text(at + right + 0.1, f"for {shortened(wanters or 'nobody')}", "left", 9)
        )
    labelled = sum(len(terms) for _, terms in rows) <= _MAX_COEFFICIENT_LABELS
    for row, (sender, terms) in enumerate(rows):
        start = level(row, len(rows))
        scene.chip(start - left / 2, titles[row], colour_of(sender), left)
        used = [(i, factor) for i, factor in terms if factor]
        scene.lines += [
            Line(start, span + level(i, len(names)), colour_of(sender), 1.2) for i, _ in used
        ]
        if labelled and block.field.order > 2:
            factors = ", ".join(str(factor) for _, factor in sorted(used))
            scene.texts.append(Text(start - left - 0.1, f"({factors})", "right", 9))
    label = f", {shortened(block.label)}" if block.label else ""
    scene.entitle(
        [*subject.titles(), f"Block {number}{label}: size {block.symbol_size}, {block.field}"]
    )
    legend = [(Line(0, 0, GREY, 1.2), "the transmission combines this symbol")]
    if block.field.order > 2:
        scene.notes.append(
            "In brackets: its coefficients, top to bottom."
            if labelled
            else "The matrix view has the coefficients."
        )
    scene.explain(legend)
