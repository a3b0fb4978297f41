"""A coded layer worked out with the users' numbers: what is stored, sent, decoded and kept."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from indexcoding.text.described_layers import update_parts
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
from solvers.numerics.ranks import Echelon, Row
from solvers.numerics.spans import recipes
from solvers.problems.linear import cut
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer, Delivery, shuffle_of

# Up to this many sums to recover in all, every delivery is worked out for every worker.
_MOST_IN_FULL = 24
# An example with more sums than this takes over a page.
_MOST_SUMS = 60


def layer_example(layer: CodedLayer, system: System) -> Prose:
    """Work a small layer out in whole; of a larger one, a worst delivery as one user sees it."""
    placement = layer.placement
    deliveries = sorted(
        (delivery for delivery in layer.deliveries if delivery.transmissions),
        key=lambda d: (-len(d.transmissions) / d.pieces, len(system.kind_of(d.update.workers))),
    )
    if not deliveries:
        return [say("Nothing needs to be sent.")]
    users = range(system.workers)
    each = placement.pieces + (max(map(len, placement.stores)) if system.needs_an_update else 0)
    if sum(d.pieces for d in deliveries) * each * len(users) > _MOST_IN_FULL:
        deliveries, first = deliveries[:1], deliveries[0]
        k = next((k for k in users if _lacks_its_source(layer, k, first.update.workers[k])), 0)
        users, read = range(k, k + 1), sum(len(placement.stores[j]) for j in system.users[k].stores)
        if len(first.transmissions) + first.pieces * (each + read) > _MOST_SUMS:
            return [say("This layer is too large for a worked example.")]
    stored = [
        Formula(
            f"S_{{{j + 1},{at}}} = {_sum(placement.field, row, placement.symbols)}",
            [f"at {system.words.user} {j + 1}"]
            if system.has_private_stores
            else ["in ", Math(f"Z{j + 1}")],
        )
        for j in sorted({j for k in users for j in system.users[k].stores})
        for at, row in enumerate(placement.stores[j], 1)
    ]
    start = "Beside a worker's own unit, the store holds" if system.shuffle else "The caches hold"
    lines: Prose = [Line([f"Example. {start}"], formulas=stored)] if stored else []
    return lines + [line for d in deliveries for line in _delivery(layer, system, d, users)]


def _lacks_its_source(layer: CodedLayer, user: int, source: int) -> bool:
    placement = layer.placement
    known = Echelon(placement.field, placement.read_from(layer.system.users[user].stores))
    return not all(row in known for row in placement.whole(source))


def _known_names(layer: CodedLayer, user: int) -> Iterator[str]:
    """Yield a name for each row that a user reads, in the order of ``read_from``."""
    placement, system = layer.placement, layer.system
    for store in system.users[user].stores:
        for source in system.owned_by(store):
            yield from (placement.symbols[column] for ((column, _),) in placement.whole(source))
        yield from (f"S_{{{store + 1},{at + 1}}}" for at in range(len(placement.stores[store])))


def _delivery(layer: CodedLayer, system: System, delivery: Delivery, users: range) -> Prose:
    placement, count, wants = layer.placement, delivery.pieces, delivery.update.workers
    field, problem = placement.field, layer.code_of(delivery).instance

    def pieces(names: Iterable[str]) -> list[str]:
        return [f"{name}({p + 1})" if count > 1 else name for name in names for p in range(count)]

    def source_of(sender: int) -> str:
        if system.centralized:
            return f"from the {system.words.server}"
        return f"from {system.words.user if system.is_symmetric else 'sender'} {sender + 1}"

    names, rows = pieces(placement.symbols), [row for _, row in delivery.transmissions]
    heard = [f"T_{at + 1}" for at in range(len(rows))]
    sent = [
        Formula(f"{name} = {_sum(field, row, names)}", [source_of(sender)])
        for name, (sender, row) in zip(heard, delivery.transmissions, strict=True)
    ]
    table = []
    for k in users:
        _, held, wanted = problem.receivers[k]
        known, targets = [*pieces(_known_names(layer, k)), *heard], cut(wanted, count)
        ways = recipes(field, [*cut(held, count), *rows], targets)
        for at, (target, way) in enumerate(zip(targets, ways, strict=True)):
            assert way is not None
            text = f"{_sum(field, target, names)} = {_sum(field, way, known)}"
            use = "decodes" if at < placement.pieces * count else "stores next"
            if use != "decodes" or wants[k] not in system.owned_by(k):
                table.append([str(k + 1), use, Math(text)])
    if system.shuffle:
        case = f"the shuffle `{shuffle_arrows(shuffle_of(wants))}`"
    else:
        case = system.demand_text(wants)
    size = Fraction(1, count * placement.pieces)
    start = f"In {case}, the signals are {counted(len(rows), 'sum')} of size `{size}`:"
    stores = "its store" if system.has_private_stores else "its stores"
    lines: Prose = [
        Line(mixed(start), formulas=sent),
        Grid([system.words.user, "task", f"from {stores} and the signals"], table),
    ]
    if system.needs_an_update and any(placement.stores) and len(users) > 1:
        start = "That is the same placement for the new owners, if we rename "
        lines.append(Line([start, *update_parts(layer, delivery), "."]))
    return lines


def _sum(field: Field, row: Row, names: Sequence[str]) -> str:
    text = ""
    for column, factor in row:
        minus = not field.is_binary and 2 * factor > field.order
        size = field.order - factor if minus else factor
        text += f" {'-' if minus else '+'} {f'{size}·' * (size > 1)}{names[column]}"
    return text.removeprefix(" +").strip() or "0"
