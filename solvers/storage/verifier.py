"""The check behind a storage scheme's load. It shares no logic with any search.

Each delivery lets every user decode, and a symmetry carries it to the demands that are like its
own. In a shuffle, it also lets every worker make the placement again, on renamed pieces. So the
state after any shuffle is the first one, renamed, and the load holds for ever.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from shuffle_to_graph.errors import InputError, LimitError, check_limit, quoted
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import cycle_text
from solvers.certificates.converses import check_units
from solvers.codes.linear import LinearCode, failures, form_fault
from solvers.codes.verifier import verify_code
from solvers.numerics.ranks import Echelon
from solvers.problems.demand_orbits import gives_every_renaming, orbit_leaders
from solvers.problems.demands import Demand
from solvers.problems.placement import CodedPlacement, Renaming, renamed
from solvers.problems.system import System
from solvers.storage.scheme import (
    MAX_LISTED_WORKERS,
    CodedLayer,
    Layer,
    StorageScheme,
    UncodedLayer,
)
from solvers.verdict import Verdict

# Without every symmetry, a plain system's demands are all listed. Seven workers have so many
# shuffles.
MAX_DEMANDS_WITHOUT_SYMMETRY = 5_040
# An LP's vertex has a layer for each cycle type at most.
MAX_LAYERS = 100
# Two symmetries generate all renamings of the users, and two those of the files.
MAX_SYMMETRIES = 32


def verify_scheme(scheme: StorageScheme) -> Verdict:
    """Check the shares, each layer's symmetries, deliveries and update, and the storage."""
    try:
        fault = next(_faults(scheme), "")
    except LimitError:
        raise
    except InputError as error:
        fault = str(error)
    return Verdict(not fault, fault)


def _faults(scheme: StorageScheme) -> Iterator[str]:
    system, layers, units = scheme.system, scheme.layers, scheme.units_per_worker
    check_units(system, units)
    sizes = system.sizes.at(system.sizes.ratio(scheme.storage, units))
    check_limit(len(layers), MAX_LAYERS, "layers", "Use fewer.")
    shares = [layer.share for layer in layers]
    if not all(isinstance(x, Fraction | int) and x > 0 for x in shares) or sum(shares) != 1:
        yield "The layers' shares must be positive, and add up to 1."
    for number, layer in enumerate(layers, 1):
        where = f"In layer {number}: " * (len(layers) > 1)
        yield from (where + fault for fault in _layer_faults(layer, scheme))
    by_layer = [[layer.share * size for size in layer.storage(len(sizes))] for layer in layers]
    for k, used in enumerate(map(sum, zip(*by_layer, strict=True))):
        if used > sizes[k]:
            yield _overfull(system, k, Fraction(used * units), sizes[k] * units)


def _overfull(system: System, store: int, stored: Fraction, size: Fraction) -> str:
    name, stated = list(system.stores.items())[store]
    limit = f"{stated} = {size}" if isinstance(stated, str) else f"its size {size}"
    if system.has_private_stores:
        subject = f"{system.words.user.capitalize()} {store + 1} stores"
    else:
        subject = f"The store {quoted(name)} holds"
    sources = system.words.source if stored == 1 else f"{system.words.source}s"
    return f"{subject} {stored} {sources}, which is more than {limit}."


def _layer_faults(layer: Layer, scheme: StorageScheme) -> Iterator[str]:
    system = scheme.system
    if isinstance(layer, CodedLayer | UncodedLayer):
        check_limit(system.workers, MAX_LISTED_WORKERS, "workers with listed codes", "Use fewer.")
        placement = layer.placement if isinstance(layer, CodedLayer) else layer.family.placement
        if placement.workers != system.workers:
            yield f"The placement is for {placement.workers} workers, and K is {system.workers}."
    if isinstance(layer, CodedLayer):
        fits = system.can_run(layer.system)
    else:
        fits = system.shuffle and (system.centralized or not layer.centralized)
    if not fits:
        yield "It is for another system: for other files, users, senders or demands."
    if isinstance(layer, UncodedLayer):
        layer.family.check_complete()
        for cycles, code in layer.family.codes.items():
            if not (verdict := verify_code(code)):
                yield f"The code for the cycles {cycle_text(cycles)} is wrong. {verdict.reason}"
        yield from uncoded_update_faults(layer.family.placement, layer.update)
    elif isinstance(layer, CodedLayer):
        # Without sums, each of a shuffle's q permutations has its units to itself.
        if scheme.units_per_worker != 1 and (system.is_plain or layer.placement.has_sums):
            yield "Listed deliveries for coded storage need q = 1."
        yield from _coded_faults(layer)


def uncoded_update_faults(placement: Placement, update: Sequence[int]) -> Iterator[str]:
    """When a unit moves from worker 0 to 1, only that one may gain a sub-block of it."""
    count = placement.workers
    if sorted(update) != list(range(count)) or update[0] != 1:
        yield "The update must be a renaming of the workers that takes the first to the second."
    for copies, _ in placement.shares:
        for others in combinations(range(1, count), copies - 1):
            for k in {update[holder] for holder in others} - {0, 1, *others}:
                yield f"Worker {k + 1} cannot update: it would need a sub-block that it never had."


def _coded_faults(layer: CodedLayer) -> Iterator[str]:
    placement, system = layer.placement, layer.system
    check_limit(len(layer.symmetries), MAX_SYMMETRIES, "symmetries", "List only generators.")
    check_limit(
        len(layer.deliveries), MAX_DEMANDS_WITHOUT_SYMMETRY, "deliveries", "Use the symmetries."
    )
    for symmetry in layer.symmetries:
        if not (
            system.renamings.is_symmetry(symmetry.workers)
            and symmetry.permutes(placement.units, placement.pieces)
        ):
            yield "A symmetry is no renaming of the pieces, or does not keep the system."
    for update, *_ in layer.deliveries:
        if not (
            update.workers in system.demands
            and update.permutes(placement.units if system.needs_an_update else 0, placement.pieces)
        ):
            yield "A delivery's demand cannot come, or its update is no renaming of the pieces."
    for number, symmetry in enumerate(layer.symmetries, 1):
        if (k := broken_by(placement, symmetry)) is not None:
            yield (
                f"Symmetry {number} is false: it does not take what store {k + 1} holds to what "
                f"store {symmetry.workers[k] + 1} does."
            )
    for delivery in layer.deliveries:
        code, where = layer.code_of(delivery), system.demand_text(delivery.update.workers)
        faults = filter(None, [form_fault(code)])
        yield from (f"For {where}: {fault}" for fault in faults)
        yield from (f"For {where}, {fault}." for fault in delivery_faults(code, placement))
    listed = [delivery.update.workers for delivery in layer.deliveries]
    for wants in missing_demands(system, layer.symmetries, listed):
        yield f"There is no delivery for {system.demand_text(wants)}."


def delivery_faults(code: LinearCode, placement: CodedPlacement) -> Iterator[str]:
    """Who cannot send, decode or update, and what."""
    problem, who = code.instance, placement.system.words.user
    sender = who if placement.system.is_symmetric else "sender"
    for of_sender, k, place in failures(code):
        if of_sender:
            what = problem.text_of(code.transmissions[place].terms, code.pieces)
            yield f"{sender} {k + 1} cannot send {what}"
        else:
            what = problem.text_of(problem.receivers[k].wants[place])
            verb = "decode" if place < placement.pieces else "update: it cannot make"
            yield f"{who} {k + 1} cannot {verb} {what}"


def broken_by(placement: CodedPlacement, symmetry: Renaming) -> int | None:
    """Return a store whose sums do not go into its image's. If there is none, each goes onto it."""
    columns = symmetry.columns(placement.system)
    for k, image in enumerate(symmetry.workers[: len(placement.stores)]):
        theirs = Echelon(placement.field, placement.held_by(image))
        if not all(renamed(row, columns) in theirs for row in placement.stores[k]):
            return k
    return None


def missing_demands(
    system: System, symmetries: Sequence[Renaming], listed: Sequence[Demand]
) -> list[Demand]:
    """Return one demand of each orbit that no symmetry makes of a listed one."""
    moves = frozenset(symmetry.workers for symmetry in symmetries)
    if gives_every_renaming(system, moves):
        kinds = set(map(system.kind_of, listed))
        absent = (x for x in system.demands.examples() if system.kind_of(x) not in kinds)
        return sorted(absent, key=system.kind_of)
    if system.is_plain:
        fix, what = "Use a placement that every renaming keeps.", "demands without every symmetry"
        check_limit(system.demands.count, MAX_DEMANDS_WITHOUT_SYMMETRY, what, fix)
    leaders = orbit_leaders(system, moves)
    return sorted(set(leaders.values()).difference(map(leaders.get, listed)))
