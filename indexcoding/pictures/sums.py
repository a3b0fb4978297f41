"""A problem with sums, or a shuffle of a scheme: what each has, and what the signals unlock."""

from typing import NamedTuple

from indexcoding.pictures.scene import GREY, Line, Scene, Text, colour_of, shortened, text_size
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.shuffle import Shuffle, cycle_text
from solvers.codes.linear import LinearCode
from solvers.numerics.ranks import Row
from solvers.problems.demands import wants_of
from solvers.problems.linear import LinearProblem, cut
from solvers.storage.scheme import CodedLayer, Delivery, StorageScheme

# A row each, and more would make a picture several metres tall.
MAX_DRAWN_SUMS = 300
# With more, the lines hide one another, and the labels beside the sums say the same.
_MOST_LINES = 60
# In inches.
_ROW = 0.3
_GAP = 0.25


class Words(NamedTuple):
    """What the parties and the two outer columns are called."""

    party: str = "receiver"
    before: str = "has"
    after: str = "wants"


def scheme_scene(scheme: StorageScheme, shuffle: Shuffle | None) -> Scene:
    """The first coded layer, for a listed shuffle of this one's type; or for the last listed."""
    if not (coded := [layer for layer in scheme.layers if isinstance(layer, CodedLayer)]):
        raise InputError(
            "The scheme lists no coded deliveries to draw. Draw one with q=1 and K <= 12."
        )
    layer, deliveries = coded[0], coded[0].deliveries

    def kind(delivery: Delivery) -> tuple[int, ...]:
        return layer.system.kind_of(delivery.update.workers)

    if shuffle is not None:
        if (shuffle.workers, shuffle.units_per_worker) != (scheme.workers, 1):
            raise InputError(f"The scheme is for K={scheme.workers}. Give a shuffle of so many.")
        same = [d for d in deliveries if d.update.workers == wants_of(shuffle)]
        deliveries = tuple(same or (d for d in deliveries if kind(d) == shuffle.cycle_type))
        if not deliveries:
            example = cycle_text(kind(layer.deliveries[0]))
            raise InputError(
                f"The scheme serves no such shuffle. Give one, as in --cycles {example}."
            )
    delivery = min(deliveries, key=lambda delivery: len(kind(delivery)))
    code = layer.code_of(delivery)
    load = code.load / layer.placement.pieces
    stored = layer.placement.storage
    sizes = stored[:1] if len(set(stored)) == 1 else stored
    size = f"K={scheme.workers}, M={','.join(map(str, sizes))}"
    titles = [
        f"{size}, {layer.system.demand_text(delivery.update.workers)}: load {load}",
        *[f"One layer, with {layer.share} of each unit"] * (layer.share != 1),
    ]
    notes = ["F(i;…) is a part of the unit that worker i owns before the shuffle."]
    return sums_scene(
        code.instance, code, titles, Words("worker", "stores before", "stores after"), notes
    )


def sums_scene(
    problem: LinearProblem,
    code: LinearCode | None,
    titles: list[str],
    words: Words = Words(),  # noqa: B008
    notes: list[str] | None = None,
) -> Scene:
    """A band for each receiver, with the transmissions between its two columns."""
    scene, sent = Scene("sums", notes=notes or []), code.transmissions if code else ()
    heights = [max(len(has), len(wants), 1) for _, has, wants in problem.receivers]
    check_limit(max(sum(heights), len(sent)), MAX_DRAWN_SUMS, "sums to draw", "Print them instead.")

    def label(row: Row, pieces: int = 1) -> str:
        return shortened(problem.text_of(row, pieces))

    def widest(texts: list[str]) -> float:
        return max((text_size(text).real for text in texts), default=0) + 0.16

    signals = [
        f"X{n} from {shortened(problem.senders[j].name)}: {label(row, code.pieces if code else 1)}"
        for n, (j, row) in enumerate(sent, 1)
    ]
    left = widest([words.before, *(label(row) for r in problem.receivers for row in r.has)])
    right = widest([words.after, *(label(row) for r in problem.receivers for row in r.wants)])
    middle = widest(signals) * bool(sent)
    starts = 0.0, left + 0.4, left + 0.4 + middle + 1.3 * bool(sent)
    total = sum(heights) * _ROW + _GAP * (len(heights) - 1)
    pitch = max(_ROW, total / max(len(sent), 1))
    levels = [-1j * (n + 0.5) * pitch for n in range(len(sent))]
    own_senders = [s.name for s in problem.senders] == [r.name for r in problem.receivers]
    for (j, _), text, level in zip(sent, signals, levels, strict=True):
        scene.chip(
            starts[1] + middle / 2 + level, text, colour_of(j) if own_senders else GREY, middle
        )
    uses, top = _uses(code) if code else {}, 0.0
    is_legible = sum(map(len, uses.values())) <= _MOST_LINES
    for k, (name, has, wants) in enumerate(problem.receivers):
        scene.texts.append(
            Text(
                -0.12 - 1j * (top + heights[k] * _ROW / 2),
                f"{words.party} {shortened(name)}",
                "right",
            )
        )
        for place, row in enumerate(has):
            scene.chip(left / 2 - 1j * (top + (place + 0.5) * _ROW), label(row), colour_of(k), left)
        for place, row in enumerate(wants):
            at = starts[2] - 1j * (top + (place + 0.5) * _ROW)
            scene.chip(at + right / 2, label(row), colour_of(k), right)
            if (used := uses.get((k, place))) is not None:
                way = f"by {', '.join(f'X{n + 1}' for n in used)}" if used else "has it"
                scene.texts.append(Text(at + right + 0.1, shortened(way), "left", 9))
                ends = (starts[1] + middle + levels[n] for n in used if is_legible)
                scene.lines += [Line(end, at, colour_of(k), 0.9, arrow=True) for end in ends]
        top += heights[k] * _ROW + _GAP
    columns = zip(starts, (left, middle, right), (words.before, "sent", words.after), strict=True)
    scene.texts += [Text(x + width / 2 + 0.17j, title) for x, width, title in columns if width]
    scene.entitle(titles)
    meaning = f"this transmission, with what the {words.party} has, unlocks that"
    scene.explain([(Line(0, 0, GREY, 0.9, arrow=True), meaning)] * bool(scene.lines))
    return scene


def _uses(code: LinearCode) -> dict[tuple[int, int], list[int]]:
    """For each receiver's each wanted row, the transmissions from which it makes that."""
    from solvers.numerics.spans import recipes

    problem, sent, found = code.instance, [terms for _, terms in code.transmissions], {}
    for k, (_, has, wants) in enumerate(problem.receivers):
        held = cut(has, code.pieces)
        ways = recipes(problem.field, [*held, *sent], cut(wants, code.pieces))
        for place in range(len(wants)):
            own = ways[place * code.pieces : (place + 1) * code.pieces]
            found[k, place] = sorted(
                {i - len(held) for w in own for i, _ in w or () if i >= len(held)}
            )
    return found
