"""Read a typed placement, with or without its deliveries, as a storage scheme."""

import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from indexcoding.readers.lines import Line
from indexcoding.readers.reading import Reading, ReadOptions
from indexcoding.readers.schemes.linear import Typed, code_of, row_of
from indexcoding.readers.schemes.names import Term
from indexcoding.readers.schemes.storage_grammar import Section, Statement, StorageText
from indexcoding.readers.source import Source
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.shuffle import cycle_text
from solvers.codes.linear import failures
from solvers.contract.solver import Options
from solvers.numerics.field import Field
from solvers.numerics.ranks import Echelon, Row
from solvers.problems.demands import Demand
from solvers.problems.linear import singles
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.problems.system import shuffling_system
from solvers.storage.parts import Parts, name_of
from solvers.storage.scheme import CodedLayer, Delivery, StorageScheme
from solvers.storage.symmetries import symmetries_of
from solvers.storage.verifier import delivery_faults, verify_scheme

_STORES = re.compile(
    r"^[^#%/\n]{0,200}(\bstores?\b|\bZ_?\S{1,9} ?=).{0,200}?F_?(\(|\{[^{}]{0,20};)", re.MULTILINE
)
# A placement starts near the top.
_HEAD = 5_000


def is_a_placement(text: str) -> bool:
    """Whether a text says that someone stores a part."""
    return bool(_STORES.search(text[:_HEAD]))


class TypedStorage(NamedTuple):
    """The scheme as typed, the updates for each demand, and each typed delivery's first fault.

    A delivery that is right has an empty text in ``typed_faults``.
    """

    scheme: StorageScheme
    updates: Callable[[Demand], Iterable[Renaming]]
    typed_faults: list[tuple[Demand, str]]
    notes: list[str]

    @property
    def layer(self) -> CodedLayer:
        """The scheme's one layer."""
        (layer,) = self.scheme.layers
        assert isinstance(layer, CodedLayer)
        return layer

    @property
    def typed_fault(self) -> str:
        """The first fault in a typed delivery for a demand that can come."""
        demands = self.scheme.system.demands
        return next((fault for x, fault in self.typed_faults if fault and x in demands), "")

    @property
    def fault(self) -> str:
        """The reason why this is no whole scheme, or an empty text if it is one."""
        reason = self.typed_fault or verify_scheme(self.scheme).reason
        if not reason.startswith("There is no"):
            return reason
        system = self.scheme.system
        command, option = (
            ("solve", "--cycles") if system.needs_an_update else ("caching", "--types")
        )
        reason += f" To search for the missing ones, run {command}."
        if not system.has_every_demand:
            return reason
        typed = [demand for demand, _ in self.typed_faults] or system.demands.examples()[:1]
        kinds = dict.fromkeys(cycle_text(system.kind_of(demand)) for demand in typed)
        options = " ".join(f"{option} {kind}" for kind in kinds)
        return f"{reason} To check some {system.words.demand}s only, give verify {options}."

    def completed(self, options: Options) -> StorageScheme:
        """Return the verified scheme, with a search for each delivery that was not typed."""
        from solvers.storage.deliveries import completed

        scheme, fault = self.scheme, self.typed_fault
        needed, sizes = self.layer.placement.storage, scheme.system.sizes.at(scheme.storage)
        if not fault and all(map(operator.le, needed, sizes)):
            scheme = replace(scheme, layers=(completed(self.layer, self.updates, options),))
        elif not fault and len(set(sizes)) == 1:
            fault = f"It needs M = {max(needed)}, and has {sizes[0]}."
        elif not fault:
            fault = (
                f"It needs M = {','.join(map(str, needed))}, and has {','.join(map(str, sizes))}."
            )
        if fault := fault or verify_scheme(scheme).reason:
            raise InputError(f"The scheme is not valid. {fault}")
        return scheme


def read_storage(
    text: str,
    workers: int | None = None,
    storage: Fraction | None = None,
    over: Field | None = None,
) -> TypedStorage:
    """A wrong scheme comes back with its fault. One that cannot be read raises ``InputError``."""
    Source(text, ReadOptions()).check_size()
    typed = StorageText(text, reading := Reading(ReadOptions()), workers, over)
    parts = Parts(
        shuffling_system(typed.workers), (term.part for row in typed.stored for term in row.terms)
    )
    placement = _placement(typed, parts)
    found = [_delivery(section, placement, parts) for section in typed.sections]
    layer = CodedLayer(
        Fraction(1), placement, symmetries_of(placement, parts.symmetry), tuple(d for d, _ in found)
    )
    # Where nothing moves, nothing need be sent.
    if (rest := tuple(range(typed.workers))) not in [d.update.workers for d, _ in found]:
        layer = replace(layer, deliveries=(Delivery(parts.symmetry(rest), ()), *layer.deliveries))
    scheme = StorageScheme(
        typed.workers, storage or typed.storage or max(placement.storage), (layer,)
    )
    faults = [(delivery.update.workers, fault) for delivery, fault in found]
    return TypedStorage(scheme, parts.updates, faults, reading.notes)


def _placement(typed: StorageText, parts: Parts) -> CodedPlacement:
    """Sums that a worker can make of its unit and of its earlier ones are left out."""
    stores: list[list[Row]] = [[] for _ in range(typed.workers)]
    own = (range(k * parts.pieces, (k + 1) * parts.pieces) for k in range(typed.workers))
    spans = [Echelon(typed.field, singles(columns)) for columns in own]
    for line, worker, terms in typed.stored:
        if any(term.piece for term in terms):
            raise line.error("only a delivery cuts parts into pieces. Give each part a label.")
        row = row_of([(parts.column[term.part], term.factor) for term in terms], typed.field, line)
        stores[worker] += [row] * spans[worker].extend([row])
    return CodedPlacement(
        parts.system, typed.field, parts.pieces, tuple(map(tuple, stores)), parts.names
    )


def _delivery(section: Section, placement: CodedPlacement, parts: Parts) -> tuple[Delivery, str]:
    """Under the update that has fewest faults, and the first of those."""
    rows, tried = [_typed(statement, parts) for statement in section.sent], []
    for update in parts.updates(section.wants):
        code, lines = code_of(rows, section.pieces, placement.problem(update))
        delivery, failed = Delivery(update, code.transmissions, code.pieces), list(failures(code))
        if not failed:
            return delivery, ""
        where: Line = lines[failed[0].place] if failed[0].of_sender else section.line
        tried.append((len(failed), delivery, f"{where}: {next(delivery_faults(code, placement))}."))
    return min(tried, key=lambda entry: entry[0])[1:]


def _typed(statement: Statement, parts: Parts) -> Typed:
    line, worker, terms = statement
    for part in (term.part for term in terms if term.part not in parts.column):
        raise line.error(f"there is no part {name_of(part)}. One is {parts.names[0]}.")
    return Typed(line, worker, [Term(parts.column[t.part], t.piece, "", t.factor) for t in terms])
