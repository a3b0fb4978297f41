"""Read typed caches, with or without their deliveries, as a caching scheme or as one problem."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from string import ascii_uppercase

from indexcoding.readers.lines import in_natural_order
from indexcoding.readers.reading import Reading, ReadOptions
from indexcoding.readers.schemes.cache_grammar import CacheText, PartTerm, Section, Statement
from indexcoding.readers.schemes.linear import Typed, code_of, row_of
from indexcoding.readers.schemes.names import Term
from indexcoding.readers.schemes.sampling import MAX_TERMS
from indexcoding.readers.schemes.storage import TypedStorage
from indexcoding.readers.source import Source
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.instance import Instance, Message, Receiver, Sender
from solvers.codes.linear import failures
from solvers.numerics.field import Field
from solvers.numerics.ranks import Echelon, Row
from solvers.problems.linear import check_linear_size
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.problems.renamings import Permutation
from solvers.problems.system import caching_system
from solvers.storage.scheme import MAX_LISTED_WORKERS, CodedLayer, Delivery, StorageScheme
from solvers.storage.symmetries import symmetries_of
from solvers.storage.verifier import delivery_faults


class Caches:
    """Every file is cut equally: a part for each label that is used, and any more as stated.

    A label that names a file, as in A_{B;1}, is one of each other file's.
    """

    def __init__(
        self, text: str, reading: Reading, over: Field | None, sizes: dict[str, int]
    ) -> None:
        Source(text, ReadOptions()).check_size()
        self.typed = typed = CacheText(text, reading, over)
        sent = [statement for section in typed.sections.values() for statement in section.sent]
        terms = [term for statement in (*typed.stored, *sent) for term in statement.terms]
        files = max([1, *(term.file for term in terms)]) + 1
        if terms and all(term.file for term in terms) and "N" not in typed.sizes:
            raise InputError("No part is of the first file. Call it A or W_1, or state N.")
        used = in_natural_order({term.label for term in terms if term.label is not None})

        def labels_of(file: int) -> list[str]:
            return [label for label in used if ascii_uppercase[file] not in label]

        least = {
            "K": typed.users,
            "N": files,
            "F": max(1, *(len(labels_of(f)) for f in range(files))),
        }
        for name, seen in least.items():
            stated = {typed.sizes.get(name), sizes.get(name)} - {None} or {seen}
            if len(stated) > 1 or (size := stated.pop() or 0) < seen or size % 1:
                raise InputError(
                    f"{name} must be one whole number, and at least {seen}. Give it once."
                )
            least[name] = int(size)
        self.system = caching_system(least["N"], least["K"], d2d=typed.d2d)
        check_linear_size(least["N"] * least["F"], least["K"])
        count, spare = least["F"], ["'" * n for n in range(1, least["F"] + 1)]
        parts = [(f, label) for f in range(least["N"]) for label in (labels_of(f) + spare)[:count]]
        self._count, self._column = count, {part: column for column, part in enumerate(parts)}
        rows = [statement.terms for statement in (*typed.stored, *sent)]
        written = sum(len(row) * self._copies(row) for row in rows)
        fix = "Use fewer parts, or fewer sums of whole files."
        check_limit(written, MAX_TERMS, "terms with each whole file cut into its parts", fix)
        for line, _, row in (*typed.stored, *sent):
            if any(x.label is not None and (x.file, x.label) not in self._column for x in row):
                raise line.error("a label names its own file. Leave that letter out.")
        self.placement = self._placement()

    def _placement(self) -> CodedPlacement:
        field, users = self.typed.field, range(self.system.workers)
        stores, spans = [list[Row]() for _ in users], [Echelon(field) for _ in users]
        for line, user, terms in self.typed.stored:
            if any(term.piece for term in terms):
                raise line.error("only a delivery cuts parts into pieces. Give each part a label.")
            for columns in self._columns(terms):
                row = row_of(
                    [(i, x.factor) for i, x in zip(columns, terms, strict=True)], field, line
                )
                stores[user or 0] += [row] * spans[user or 0].extend([row])
        names = tuple(
            ascii_uppercase[file]
            + (f"_{label}" if len(label) == 1 else f"_{{{label}}}") * (self._count > 1)
            for file, label in self._column
        )
        return CodedPlacement(self.system, field, self._count, tuple(map(tuple, stores)), names)

    def _copies(self, terms: Sequence[PartTerm]) -> int:
        """Return how many sums a typed sum stands for. With a whole file, each part has one."""
        return self._count if any(term.label is None for term in terms) else 1

    def _columns(self, terms: Sequence[PartTerm]) -> Iterator[list[int]]:
        """Those of one sum; or for a sum with whole files, those of one for each part."""
        count = self._count
        for part in range(self._copies(terms)):
            yield [
                x.file * count + part if x.label is None else self._column[x.file, x.label]
                for x in terms
            ]

    def renaming(self, to: Permutation) -> Renaming | None:
        """A label's digits are taken for users, in order or as sets. None if that leads nowhere."""
        count, files = self.system.workers, range(self.system.sources)
        images = {str(k + 1): str(to[k] + 1) for k in range(count)}
        images |= {ascii_uppercase[f]: ascii_uppercase[to[count + f] - count] for f in files}
        point = re.compile("[A-Z]|[0-9]" + "+" * (count > 9))
        ordered = [
            (to[count + file] - count, point.sub(lambda x: images.get(x[0], x[0]), label))
            for file, label in self._column
        ]
        as_sets = [(file, ";".join(map(_sorted_users, x.split(";")))) for file, x in ordered]
        for parts in (parts for parts in (ordered, as_sets) if set(parts) == self._column.keys()):
            pieces = iter(self._column[part] % self._count for part in parts)
            return Renaming(to, tuple(tuple(islice(pieces, self._count)) for _ in files))
        return None

    def delivery(self, demand: str, section: Section) -> tuple[Delivery, str]:
        """As typed, and its first fault."""
        try:
            update = Renaming(self.system.demand_of(demand), ())
        except InputError as error:
            raise section.line.error(str(error)) from None
        rows = [row for statement in section.sent for row in self._typed(statement)]
        problem = self.placement.problem(update)
        code, lines = code_of(rows, next(iter(section.pieces), None), problem)
        delivery = Delivery(update, code.transmissions, code.pieces)
        if not (failed := next(failures(code), None)):
            return delivery, ""
        where = lines[failed.place] if failed.of_sender else section.line
        return delivery, f"{where}: {next(delivery_faults(code, self.placement))}."

    def _typed(self, statement: Statement) -> Iterator[Typed]:
        line, user, terms = statement
        if (user is None) != self.system.centralized or (user or 0) >= self.system.workers:
            raise line.error("either the server sends, or users from 1 to K do. Name the sender.")
        for columns in self._columns(terms):
            pairs = zip(columns, terms, strict=True)
            yield Typed(line, user or 0, [Term(i, x.piece, "", x.factor) for i, x in pairs])

    def instance(self) -> Instance:
        """The digraph in which user k wants the k-th file, as far as there are files."""
        placement, files = self.placement, self.system.sources
        if placement.has_sums:
            raise InputError(
                "These caches store sums, and it does not say who wants what. For all demands, "
                "run: indexcoding caching FILE. For one, add lines such as: user 1 wants A."
            )
        has = [{column for ((column, _),) in rows} for rows in placement.stores]
        parts = [range(f * placement.pieces, (f + 1) * placement.pieces) for f in range(files)]
        wants = [set(parts[k % files]) - own for k, own in enumerate(has)]
        place = {column: i for i, column in enumerate(sorted(set().union(*wants)))}
        receivers = [
            Receiver(str(k), *({place[c] for c in side if c in place} for side in sides))
            for k, sides in enumerate(zip(has, wants, strict=True), 1)
        ]
        senders = [Sender(user.name, user.has) for user in receivers]
        return Instance(
            (Message(placement.symbols[c], Fraction(1, placement.pieces)) for c in place),
            receivers,
            [Sender("server", range(len(place)))] if self.system.centralized else senders,
        )


def _sorted_users(users: str) -> str:
    return ",".join(in_natural_order(users.split(","))) if "," in users else "".join(sorted(users))


def read_caches(
    text: str, sizes: dict[str, int], storage: Fraction | None = None, over: Field | None = None
) -> TypedStorage:
    """A wrong scheme comes back with its fault. ``sizes`` may have N and K."""
    caches = Caches(text, reading := Reading(ReadOptions()), over, sizes)
    placement, system, typed = caches.placement, caches.system, caches.typed
    check_limit(system.workers, MAX_LISTED_WORKERS, "users", "Use fewer.")
    found = [caches.delivery(*pair) for pair in typed.sections.items()]
    symmetries = symmetries_of(placement, caches.renaming)
    layer = CodedLayer(Fraction(1), placement, symmetries, tuple(d for d, _ in found))
    size = next(x for x in (storage, typed.sizes.get("M"), max(placement.storage)) if x is not None)
    scheme = StorageScheme.of(system, size, [layer])
    faults = [(delivery.update.workers, fault) for delivery, fault in found]
    return TypedStorage(scheme, lambda demand: [Renaming(demand, ())], faults, reading.notes)
