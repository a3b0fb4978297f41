"""All linear codes on a given list of symbols, as a CP-SAT model.

Each sender's rows are in reduced row echelon form. That keeps exactly one encoder for each choice
of row spaces, and so breaks the symmetry of reordering and recombining rows. A sender has one
possible row for each symbol that it holds, the row's pivot; the objective counts those in use.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
from ortools.sat.python import cp_model

from shuffle_to_graph.instance import Instance, Receiver
from solvers.codes.code import Transmission
from solvers.numerics.clock import Clock
from solvers.numerics.cpsat import Variable
from solvers.numerics.field import Field
from solvers.numerics.field_algebra import multiply, row_reduce
from solvers.numerics.work import Work

Row = tuple[int, int]
"""A sender and a pivot symbol."""


def useful_senders(instance: Instance) -> list[int]:
    """The senders whose messages no other sender has all of; the first among equals."""
    stores = [sender.has for sender in instance.senders]
    return [
        j
        for j, has in enumerate(stores)
        if has
        and not any(has < other or (has == other and i < j) for i, other in enumerate(stores))
    ]


def product_count(instance: Instance, pieces: Sequence[int]) -> int:
    """About how many products of two unknowns the model has, with ``pieces`` of each message."""
    held = [sum(pieces[i] for i in sender.has) for sender in instance.senders]
    wanted = sum(pieces[i] * len(wanters) for i, wanters in enumerate(instance.wanted_by))
    return wanted * sum(count * (count + 1) // 2 for count in held) // 2


class LinearModel:
    """The encoders and decoders over a small field for ``symbols``, each a slice of a message."""

    def __init__(self, instance: Instance, symbols: Sequence[int], field: Field) -> None:
        self.instance, self.symbols, self.field = instance, symbols, field
        self.order = field.order
        self.model = cp_model.CpModel()
        self.in_use: dict[Row, Variable] = {}
        self.entries: dict[Row, dict[int, Variable]] = {}
        for sender in useful_senders(instance):
            self._add_encoder(sender)
        self.length = cp_model.LinearExpr.sum(list(self.in_use.values()))
        self.model.minimize(self.length)

    def add_decoders(self, clock: Clock) -> bool:
        """Require every receiver to decode. False if the time ran out first."""
        product = Work.CPSAT_BINARY_PRODUCT if self.order == 2 else Work.CPSAT_FIELD_PRODUCT
        work = product * sum(map(len, self.entries.values()))
        for receiver in self.instance.receivers:
            for symbol, message in enumerate(self.symbols):
                if message in receiver.wants:
                    if clock.checkpoint(work).is_over:
                        return False
                    self._add_decoder(receiver, symbol)
        return True

    def suggest(self, transmissions: Sequence[Transmission]) -> None:
        """Start the search near a known code on the same symbols."""
        senders = sorted({sender for sender, _ in self.in_use})
        rows = defaultdict(list)
        for sender, terms in transmissions:
            has = self.instance.senders[sender].has
            heir = next(j for j in senders if has <= self.instance.senders[j].has)
            coefficients = dict(terms)
            rows[heir].append([coefficients.get(i, 0) for i in range(len(self.symbols))])
        echelon = {}
        for sender, dense in rows.items():
            reduced, pivots = row_reduce(self.field, np.array(dense, dtype=np.int64))
            for pivot, values in zip(pivots, reduced.tolist(), strict=False):
                echelon[sender, pivot] = values
        for key, entries in self.entries.items():
            for symbol, entry in entries.items():
                self.model.add_hint(entry, echelon[key][symbol] if key in echelon else 0)

    def transmissions(self, value: Callable[[Variable], int]) -> tuple[Transmission, ...]:
        """The rows in use in a solution."""
        return tuple(
            Transmission(row[0], tuple((i, v) for i, e in entries.items() if (v := value(e))))
            for row, entries in self.entries.items()
            if value(self.in_use[row])
        )

    def _element(self) -> Variable:
        if self.order == 2:
            return self.model.new_bool_var("")
        return self.model.new_int_var(0, self.order - 1, "")

    def _zero_if(self, element: Variable, condition: Variable) -> None:
        if self.order == 2:
            self.model.add_implication(condition, ~element)
        else:
            self.model.add(element == 0).only_enforce_if(condition)

    def _add_encoder(self, sender: int) -> None:
        has = self.instance.senders[sender].has
        held = [symbol for symbol, message in enumerate(self.symbols) if message in has]
        for pivot in held:
            self.in_use[sender, pivot] = self.model.new_bool_var("")
        for place, pivot in enumerate(held):
            entries = self.entries[sender, pivot] = {pivot: self.in_use[sender, pivot]}
            for symbol in held[place + 1 :]:
                entries[symbol] = self._element()
                self._zero_if(entries[symbol], ~self.in_use[sender, pivot])
                self._zero_if(entries[symbol], self.in_use[sender, symbol])

    def _add_decoder(self, receiver: Receiver, wanted: int) -> None:
        """Some combination of the rows is the wanted symbol plus symbols that it has."""
        columns: dict[int, list[Variable]] = {wanted: []}
        for row, entries in self.entries.items():
            unknown = [symbol for symbol in entries if self.symbols[symbol] not in receiver.has]
            if unknown:
                weight = self._element()
                self._zero_if(weight, ~self.in_use[row])
                for symbol in unknown:
                    term = weight if symbol == row[1] else self._product(weight, entries[symbol])
                    columns.setdefault(symbol, []).append(term)
        for symbol, terms in columns.items():
            self._add_sum(terms, int(symbol == wanted))

    def _product(self, left: Variable, right: Variable) -> Variable:
        product = self._element()
        if self.order == 2:
            self.model.add_bool_and(left, right).only_enforce_if(product)
            self.model.add_bool_or(~left, ~right, product)
        else:
            elements = range(self.order)
            products = multiply(self.field, np.array(elements)[:, None], np.array(elements))
            table = [(a, b, int(products[a, b])) for a in elements for b in elements]
            self.model.add_allowed_assignments([left, right, product], table)
        return product

    def _add_sum(self, terms: list[Variable], total: int) -> None:
        if self.order == 2:
            self.model.add_bool_xor(terms if total else [*terms, True])
        elif self.order == 4:
            # Each of the two bits adds up on its own.
            lows, highs = ([self.model.new_bool_var("") for _ in terms] for _ in range(2))
            for term, low, high in zip(terms, lows, highs, strict=True):
                self.model.add(term == low + 2 * high)
            self.model.add_bool_xor(lows if total else [*lows, True])
            self.model.add_bool_xor([*highs, True])
        else:
            carry = self.model.new_int_var(0, len(terms), "")
            self.model.add(cp_model.LinearExpr.sum(terms) == total + self.order * carry)
