"""A coded layer worked out with the workers' numbers: what is stored, sent, decoded and kept."""

from collections.abc import Sequence
from fractions import Fraction

from indexcoding.text.prose import (
    Formula,
    Grid,
    Line,
    Math,
    Prose,
    counted,
    mixed,
    say,
    shuffle_arrows,
)
from solvers.numerics.field import Field
from solvers.numerics.ranks import Row
from solvers.numerics.spans import recipes
from solvers.problems.linear import cut
from solvers.storage.scheme import CodedLayer, Delivery, shuffle_of

# Up to this many sums to recover in all, every delivery is worked out for every worker.
_MOST_IN_FULL = 24
# An example with more sums than this takes over a page.
_MOST_SUMS = 60


def layer_example(layer: CodedLayer) -> Prose:
    """A small layer in whole; of a larger one, a worst delivery as one worker sees it."""
    placement, system = layer.placement, layer.system
    deliveries = sorted(
        (delivery for delivery in layer.deliveries if delivery.transmissions),
        key=lambda d: (-len(d.transmissions) / d.pieces, len(system.kind_of(d.update.workers))),
    )
    if not deliveries:
        return [say("Nothing needs to be sent.")]
    workers = range(placement.workers)
    each = placement.pieces + len(placement.stores[0]) * (not placement.files)
    if sum(d.pieces for d in deliveries) * each * len(workers) > _MOST_IN_FULL:
        deliveries, first = deliveries[:1], deliveries[0]
        workers = range(k := next((k for k in workers if first.update.workers[k] != k), 0), k + 1)
        if len(first.transmissions) + first.pieces * (each + len(placement.stores[k])) > _MOST_SUMS:
            return [say("This layer is too large for a worked example.")]
    who = "User" if placement.files else "Worker"
    stored = [
        Formula(
            f"S_{{{k + 1},{at}}} = {_sum(placement.field, row, placement.symbols)}",
            [f"at {who.lower()} {k + 1}"],
        )
        for k in workers
        for at, row in enumerate(placement.stores[k], 1)
    ]
    start = "Example. " + (
        "The caches hold" if placement.files else "Beside a worker's own unit, the store holds"
    )
    lines: Prose = [Line([start], formulas=stored)] if stored else []
    return lines + [line for d in deliveries for line in _delivery(layer, d, workers, who)]


def _delivery(layer: CodedLayer, delivery: Delivery, workers: range, who: str) -> Prose:
    placement, count, wants = layer.placement, delivery.pieces, delivery.update.workers
    field, problem = placement.field, layer.code_of(delivery).instance

    def pieces(names: Sequence[str]) -> list[str]:
        return [name + f"({p + 1})" * (count > 1) for name in names for p in range(count)]

    names, rows = pieces(placement.symbols), [row for _, row in delivery.transmissions]
    heard = [f"T_{at + 1}" for at in range(len(rows))]
    master = "the server" if placement.files else "the master"
    sent = [
        Formula(
            f"{name} = {_sum(field, row, names)}",
            [f"from {master if layer.centralized else f'{who.lower()} {sender + 1}'}"],
        )
        for name, (sender, row) in zip(heard, delivery.transmissions, strict=True)
    ]
    table = []
    for k in workers:
        sums = [f"S_{{{k + 1},{at + 1}}}" for at in range(len(placement.stores[k]))]
        held = placement.held_by(k)
        own = [placement.symbols[row[0][0]] for row in held[: len(held) - len(sums)]]
        known, targets = [*pieces([*own, *sums]), *heard], cut(problem.receivers[k].wants, count)
        ways = recipes(field, [*cut(held, count), *rows], targets)
        for at, (target, way) in enumerate(zip(targets, ways, strict=True)):
            assert way is not None
            text = f"{_sum(field, target, names)} = {_sum(field, way, known)}"
            use = "decodes" if at < placement.pieces * count else "stores next"
            if use != "decodes" or placement.files or wants[k] != k:
                table.append([str(k + 1), use, Math(text)])
    if placement.files:
        case = layer.system.demand_text(wants)
    else:
        case = f"the shuffle `{shuffle_arrows(shuffle_of(wants))}`"
    size = Fraction(1, count * placement.pieces)
    start = f"In {case}, the signals are {counted(len(rows), 'sum')} of size `{size}`:"
    lines: Prose = [
        Line(mixed(start), formulas=sent),
        Grid([who.lower(), "task", "from its store and the signals"], table),
    ]
    if not placement.files and any(placement.stores) and len(workers) > 1:
        pairs = zip(placement.symbols, delivery.update.columns(layer.system), strict=True)
        moved = [(placement.symbols[old], new) for new, old in pairs]
        parts = [part for old, new in moved for part in (", ", Math(old), " as ", Math(new))]
        lines.append(
            Line(["That is the same placement for the new owners, if we rename ", *parts[1:], "."])
        )
    return lines


def _sum(field: Field, row: Row, names: Sequence[str]) -> str:
    text = ""
    for column, factor in row:
        minus = not field.is_binary and 2 * factor > field.order
        size = field.order - factor if minus else factor
        text += f" {'-' if minus else '+'} {f'{size}·' * (size > 1)}{names[column]}"
    return text.removeprefix(" +").strip() or "0"
