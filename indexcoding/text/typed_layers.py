"""A coded layer of a symmetric system as a few patterns, which read back as a typed scheme.

A pattern is one sum with letters for its workers. It stands for all its copies, and is used only if
the layer has them all.
"""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from indexcoding.text.escaping import printable
from indexcoding.text.layer_symmetries import names_follow
from indexcoding.text.part_labels import with_labels
from indexcoding.text.prose import (
    WIDTH,
    Line,
    Math,
    Prose,
    cycle_from,
    joined,
    mixed,
    say,
    shuffle_arrows,
)
from indexcoding.text.sums import field_lines
from indexcoding.text.systems import wants_text
from solvers.numerics.ranks import Row
from solvers.numerics.spans import Span, monic
from solvers.problems.demand_orbits import gives_every_renaming, orbit_leaders
from solvers.problems.placement import CodedPlacement
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer, Delivery, shuffle_of
from solvers.storage.symmetries import Carrier
from solvers.storage.verifier import MAX_DEMANDS_WITHOUT_SYMMETRY, missing_demands

_WORKER = re.compile(r"(?<![A-Za-z0-9])[0-9]+")
_SET = re.compile(r"\{([0-9,]+)\}")
_LETTERS = "ijlmnpr"

Words = Mapping[int, str]
"""How each worker is written."""


class _Lead(NamedTuple):
    """Who does something. With a ``kind`` that is each such worker k, for all of its letters."""

    party: str
    kind: str | None = None
    letters: tuple[str, ...] = ()

    def typed(self, verb: str) -> str:
        each = f"for each k{self.kind}: " * (self.kind is not None)
        letters = f"for each {', '.join(self.letters)}: " * bool(self.letters)
        return f"{each}{letters}{self.party} {verb}"

    def sentence(self, verb: str, sums: Sequence[str]) -> list[str]:
        who = self.party.capitalize() if " " in self.party else f"The {self.party}"
        who = who if self.kind is None else f"Each{self.kind} worker `k`"
        others = "all different other workers" if self.letters[1:] else "each other worker"
        end = f", for {others} `{', '.join(self.letters)}`" * bool(self.letters)
        listed = joined("; ", (Math(text.replace("*", "·")) for text in sums))
        return [*mixed(f"{who} {verb} "), *(listed or ["nothing"]), *mixed(f"{end}. ")]


class _Pattern(NamedTuple):
    lead: _Lead
    words: Words
    renamings: list[dict[int, int]]


class SumWriter:
    """Sums on a placement's parts, each cut into ``pieces``."""

    def __init__(self, placement: CodedPlacement, pieces: int = 1) -> None:
        self._names, self._pieces, self.field = placement.symbols, pieces, placement.field
        self._columns = {name: column for column, name in enumerate(self._names)}

    def workers_in(self, row: Row) -> list[int]:
        """Return the workers that the names of a sum's parts mention, in order."""
        names = (self._names[column // self._pieces] for column, _ in row)
        return list(dict.fromkeys(int(k) - 1 for name in names for k in _WORKER.findall(name)))

    def text(self, row: Row, words: Words) -> str:
        """Write a sum, with ``words`` in place of the workers' numbers."""
        text = ""
        for column, factor in monic(self.field, row):
            name = self._names[column // self._pieces]
            name = _written(name, lambda k: words.get(k, str(k + 1))) if words else name
            name += f"({column % self._pieces + 1})" * (self._pieces > 1)
            minus = not self.field.is_binary and 2 * factor > self.field.order
            size = self.field.order - factor if minus else factor
            text += f" {'-' if minus else '+'} {f'{size}*' * (size > 1)}{name}"
        return printable(text[3:])

    def moved(self, row: Row, to: Mapping[int, int]) -> Row:
        """Return a sum with its workers renamed; or an empty one, if a part has no such image."""
        terms = []
        for column, factor in row:
            name = _written(self._names[column // self._pieces], lambda k: str(to.get(k, k) + 1))
            name = _SET.sub(lambda s: f"{{{','.join(sorted(s[1].split(','), key=int))}}}", name)
            if name not in self._columns:
                return ()
            terms.append((self._columns[name] * self._pieces + column % self._pieces, factor))
        return monic(self.field, tuple(terms))


def _written(name: str, word: Callable[[int], str]) -> str:
    return _WORKER.sub(lambda found: word(int(found[0]) - 1), name)


def layer_lines(layer: CodedLayer) -> list[str]:
    """Return the placement and the deliveries of a symmetric system's layer, as a typed scheme."""
    layer, system = with_labels(layer), layer.system
    files = "" if system.shuffle else f"N = {system.sources}, "
    lines = [f"{files}K = {system.workers}", *field_lines(layer.placement.field)]
    lines += _placement_lines(layer)
    for delivery in _typed_deliveries(layer):
        lines += ["", f"{system.demand_text(delivery.update.workers).removeprefix('the ')}:"]
        lines += [f"  pieces {delivery.pieces}"] if delivery.pieces > 1 else []
        lines += [f"  {line}" for line in delivery_lines(layer, delivery)]
    return lines


def _typed_deliveries(layer: CodedLayer) -> list[Delivery]:
    """Return the deliveries that send something, up to the symmetries that the names show.

    A typed scheme states no symmetry. So if the parts' names hide one, the deliveries that it would
    give are written out.
    """
    system, deliveries = layer.system, list(layer.deliveries)
    shown = [symmetry for symmetry in layer.symmetries if names_follow(layer, symmetry)]
    if len(shown) < len(layer.symmetries) and system.demands.count <= MAX_DEMANDS_WITHOUT_SYMMETRY:
        carrier, listed = Carrier(layer), [delivery.update.workers for delivery in deliveries]
        leaders = orbit_leaders(system, layer.moves)
        served = set(map(leaders.get, listed))
        missing = (x for x in missing_demands(system, shown, listed) if leaders[x] in served)
        deliveries += map(carrier.delivery_for, missing)
    return [delivery for delivery in deliveries if delivery.transmissions]


def placement_prose(layer: CodedLayer) -> Prose:
    """Say in sentences what ``layer_lines`` has on the stores."""
    if not any(layer.placement.stores):
        return [say("Nothing else is stored." if layer.system.shuffle else "Nothing is cached.")]
    return [Line([x for lead, sums in _stored(layer) for x in lead.sentence("stores", sums)])]


def deliveries_prose(layer: CodedLayer) -> Prose:
    """Say what ``layer_lines`` has on the deliveries, with a paragraph for each."""
    lines: Prose = []
    for delivery in _typed_deliveries(layer):
        case = demand_opening(layer.system, delivery)
        sent = (x for lead, sums in _sent(layer, delivery) for x in lead.sentence("sends", sums))
        lines.append(Line([*mixed(case), *sent]))
    return lines


def demand_opening(system: System, delivery: Delivery) -> str:
    """Return the words that open the paragraph on a delivery, for ``mixed``."""
    wants = delivery.update.workers
    if system.shuffle:
        case = f"In the shuffle `{shuffle_arrows(shuffle_of(wants))}`"
    else:
        case = f"When {wants_text(system, wants)}"
    if delivery.pieces > 1:
        case += f", with each part cut into {delivery.pieces} pieces"
    return f"{case}: "


def _placement_lines(layer: CodedLayer) -> Iterator[str]:
    if layer.system.shuffle:
        for lead, sums in _stored(layer):
            yield from listed_sums(lead.typed("stores"), sums)
        yield from _owners_parts(layer.placement)
        return
    yield from [] if layer.centralized else ["d2d"]
    yield f"parts {layer.placement.pieces}"
    for k, (_, sums) in enumerate(_stored(layer), 1):
        yield from listed_sums(f"Z_{k} =", sums or ["nothing"])


def _owners_parts(placement: CodedPlacement) -> Iterator[str]:
    """Name the parts that only their owner holds. A reader knows no part that nobody stores."""
    stored = {column for rows in placement.stores for row in rows for column, _ in row}
    for k in range(placement.workers):
        own = (column for ((column, _),) in placement.whole(k) if column not in stored)
        names = [printable(placement.symbols[column]) for column in own]
        yield from listed_sums(f"worker {k + 1} stores", names)


def _stored(layer: CodedLayer) -> Iterator[tuple[_Lead, list[str]]]:
    placement, writer = layer.placement, SumWriter(layer.placement)
    count, written = placement.workers, Span(placement.field)
    patterns = [
        (row, _with_letters(0, {0: "k"}, writer, row, count))
        for row in (placement.stores[0] if layer.system.shuffle else ())
    ]
    theirs = Span(placement.field, placement.held_by(0))
    are_true = all(
        (image := writer.moved(row, to)) and image in theirs
        for row, pattern in patterns
        for to in pattern.renamings
    )
    is_even = gives_every_renaming(layer.system, layer.moves) and all(
        names_follow(layer, symmetry) for symmetry in layer.symmetries
    )
    if not (patterns and is_even and are_true):
        for k, rows in enumerate(placement.stores, 1):
            yield _Lead(f"{layer.system.words.user} {k}"), [writer.text(row, {}) for row in rows]
        return
    for row, (lead, words, renamings) in patterns:
        if row not in written:
            written = written.joined(writer.moved(row, to) for to in renamings)
            yield lead, [writer.text(row, words)]


def _with_letters(sender: int, words: Words, writer: SumWriter, row: Row, count: int) -> _Pattern:
    """Each other worker of the row becomes a letter, for any worker but the sender."""
    others = [k for k in writer.workers_in(row) if k != sender][: len(_LETTERS)]
    letters = dict(zip(others, _LETTERS, strict=False))
    choices = permutations([k for k in range(count) if k != sender], len(others))
    renamings = [dict(zip(others, choice, strict=True)) for choice in choices]
    return _Pattern(_Lead("worker k", "", tuple(letters.values())), {**letters, **words}, renamings)


def _patterns(sender: int, row: Row, wants: Sequence[int], writer: SumWriter) -> Iterator[_Pattern]:
    """Yield patterns for the workers that move as the sender does, by letter or by place."""
    count, cycles = len(wants), [cycle_from(k, wants) for k in range(len(wants))]
    alike = [k for k in range(count) if (wants[k] == k) == (wants[sender] == sender)]
    kind = "" if len(alike) == count else " resting" if wants[sender] == sender else " moving"
    lead, words, renamings = _with_letters(sender, {sender: "k"}, writer, row, count)
    swaps = [{sender: k, k: sender} for k in alike]
    free = [
        {k: s.get(i, i) for k, i in (to | {sender: sender}).items()}
        for s in swaps
        for to in renamings
    ]
    yield _Pattern(lead._replace(kind=kind), words, free)
    turns = [
        {k: cycles[j][i % len(cycles[j])] for i, k in enumerate(cycles[sender])} for j in alike
    ]
    places = {k: f"k+{i}" if i else "k" for i, k in enumerate(cycles[sender])}
    yield _Pattern(_Lead("worker k", kind), places, turns)


def delivery_lines(layer: CodedLayer, delivery: Delivery) -> Iterator[str]:
    """Who sends what."""
    for lead, sums in _sent(layer, delivery):
        yield from listed_sums(lead.typed("sends"), sums)


def _sent(layer: CodedLayer, delivery: Delivery) -> list[tuple[_Lead, list[str]]]:
    writer, wants = SumWriter(layer.placement, delivery.pieces), delivery.update.workers
    left = [(sender, monic(writer.field, row)) for sender, row in delivery.transmissions]
    by_lead: dict[_Lead, list[str]] = {}
    while left:
        sender, row = left[0]
        worker, _, _, master = layer.system.words
        lead = _Lead(master if layer.centralized else f"{worker} {sender + 1}")
        best = {left[0]}, lead, writer.text(row, {})
        for each, words, renamings in (
            ()
            if layer.centralized or not layer.system.shuffle
            else _patterns(sender, row, wants, writer)
        ):
            copies = {(to[sender], writer.moved(row, to)) for to in renamings}
            if len(copies) > len(best[0]) and copies <= set(left):
                best = copies, each, writer.text(row, words)
        left = [pair for pair in left if pair not in best[0]]
        by_lead.setdefault(best[1], []).append(best[2])
    return sorted(by_lead.items(), key=lambda item: item[0].typed("sends"))


def listed_sums(lead: str, sums: Sequence[str]) -> list[str]:
    """Put as many sums on a line as fit after the ``lead``. A sum is never broken."""
    whole, width = ", ".join(text.replace(" ", "\0") for text in sums), WIDTH - len(lead) - 3
    lines = textwrap.wrap(whole, max(width, 1), break_long_words=False, break_on_hyphens=False)
    return [f"{lead} {line.replace(chr(0), ' ').removesuffix(',')}" for line in lines]
