"""The check behind every reported load. It shares no logic with any solver.

Blocks use disjoint slices, so each is checked alone. A receiver strikes out the symbols that it
has; it can then decode a symbol exactly if that unit vector lies in the span of what is left.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Integral

from shuffle_to_graph.errors import check_limit, quoted
from shuffle_to_graph.instance import Instance
from solvers.codes.code import Block, Code
from solvers.numerics.field import Field
from solvers.verdict import Verdict

# About 50 MB for one block's matrix, packed into bits or listed for flint.
MAX_BINARY_MATRIX_BITS = 400_000_000
MAX_PRIME_MATRIX_ENTRIES = 4_000_000


def verify_code(code: Code) -> Verdict:
    """Check that every sender can encode, every receiver can decode, and nothing is left out.

    The cost is one Gaussian elimination per block and receiver that wants part of it.
    """
    instance = code.instance
    for block in code.blocks:
        _check_size(block)
    for number, block in enumerate(code.blocks):
        fault = (
            _malformed(instance, block)
            or _sender_fault(instance, block)
            or _receiver_fault(instance, block)
        )
        if fault:
            return Verdict(False, f"In block {number} (counting from 0), {fault}.")
    fault = _coverage_fault(code)
    return Verdict(not fault, fault)


def _check_size(block: Block) -> None:
    entries = len(block.symbols) * len(block.transmissions) * block.field.degree**2
    limit = MAX_BINARY_MATRIX_BITS if block.field.is_binary else MAX_PRIME_MATRIX_ENTRIES
    check_limit(entries, limit, "matrix entries in one block", "Split it into smaller blocks.")


def _is_below(value: object, count: int) -> bool:
    return (type(value) is int or isinstance(value, Integral)) and 0 <= int(value) < count


def _malformed(instance: Instance, block: Block) -> str:
    if not isinstance(block.symbol_size, Fraction | int) or block.symbol_size <= 0:
        return f"the symbol size {block.symbol_size} is not a positive fraction"
    for message in block.symbols:
        if not _is_below(message, len(instance.messages)):
            return f"a symbol is a slice of message {quoted(message)}, which does not exist"
    for row, (sender, terms) in enumerate(block.transmissions):
        if not _is_below(sender, len(instance.senders)):
            return f"transmission {row} is from sender {quoted(sender)}, who does not exist"
        for symbol, factor in terms:
            if not _is_below(symbol, len(block.symbols)):
                return f"transmission {row} uses symbol {quoted(symbol)}, which does not exist"
            if not _is_below(factor, block.field.order):
                return f"transmission {row} has a coefficient {quoted(factor)} not in {block.field}"
        if len({symbol for symbol, _ in terms}) < len(terms):
            return f"transmission {row} lists a symbol twice"
    return ""


def _sender_fault(instance: Instance, block: Block) -> str:
    for row, (index, terms) in enumerate(block.transmissions):
        sender = instance.senders[index]
        for symbol, coefficient in terms:
            if coefficient and block.symbols[symbol] not in sender.has:
                name = instance.messages[block.symbols[symbol]].name
                return (
                    f"sender {quoted(sender.name)} does not have {quoted(name)}, "
                    f"which its transmission {row} uses"
                )
    return ""


def _receiver_fault(instance: Instance, block: Block) -> str:
    listeners = sorted({k for message in block.symbols for k in instance.wanted_by[message]})
    equations = (_BinaryEquations if block.field.is_binary else _PrimeEquations)(block)
    for index in listeners:
        receiver = instance.receivers[index]
        unknown = [i for i, message in enumerate(block.symbols) if message not in receiver.has]
        wanted = [i for i in unknown if block.symbols[i] in receiver.wants]
        symbol = equations.first_undetermined(unknown, wanted)
        if symbol is not None:
            name = instance.messages[block.symbols[symbol]].name
            return (
                f"receiver {quoted(receiver.name)} cannot decode symbol {symbol}, "
                f"a slice of {quoted(name)}"
            )
    return ""


def _coverage_fault(code: Code) -> str:
    instance = code.instance
    # Whole multiples of one small unit add up much faster than fractions.
    scale = math.lcm(*{block.symbol_size.denominator for block in code.blocks})
    units = [0] * len(instance.messages)
    for block in code.blocks:
        size = block.symbol_size.numerator * (scale // block.symbol_size.denominator)
        for index in block.symbols:
            units[index] += size
    for message, total, wanters in zip(instance.messages, units, instance.wanted_by, strict=True):
        if total * message.size.denominator == message.size.numerator * scale:
            continue
        if (amount := Fraction(total, scale)) > message.size:
            return (
                f"The slices of {quoted(message.name)} add up to {amount}, more than its size "
                f"{message.size}."
            )
        if wanters:
            return (
                f"Receiver {quoted(instance.receivers[wanters[0]].name)} gets only {amount} of "
                f"{quoted(message.name)}, whose size is {message.size}."
            )
    return ""


class _BinaryEquations:
    """A block over GF(2^k), seen over GF(2): a row is an integer with k bits per symbol.

    The GF(2^k)-span of a row is the GF(2)-span of its multiples by 1, x, ..., x^(k-1).
    """

    def __init__(self, block: Block) -> None:
        self.width = block.field.degree
        self.rows = [
            multiple
            for _, terms in block.transmissions
            for multiple in self._multiples(terms, block.field, len(block.symbols))
        ]

    def _multiples(self, terms: Iterable[tuple[int, int]], field: Field, count: int) -> list[int]:
        multiples = [sum(int(factor) << (int(symbol) * self.width) for symbol, factor in terms)]
        if field.modulus:
            lowest_bits = ((1 << (count * self.width)) - 1) // (field.order - 1)
            for _ in range(self.width - 1):
                overflow = (multiples[-1] >> (self.width - 1)) & lowest_bits
                shifted = (multiples[-1] ^ (overflow << (self.width - 1))) << 1
                multiples.append(shifted ^ (overflow * (field.modulus ^ field.order)))
        return multiples

    def first_undetermined(self, unknown: Sequence[int], wanted: Sequence[int]) -> int | None:
        mask = sum(((1 << self.width) - 1) << (symbol * self.width) for symbol in unknown)
        pivots: dict[int, int] = {}

        def remainder(row: int) -> int:
            while pivot := pivots.get(row.bit_length()):
                row ^= pivot
            return row

        for row in self.rows:
            if rest := remainder(row & mask):
                pivots[rest.bit_length()] = rest
        return next((i for i in wanted if remainder(1 << (i * self.width))), None)


class _PrimeEquations:
    """A block over GF(p): a symbol is determined when a reduced row holds it alone."""

    def __init__(self, block: Block) -> None:
        self.prime = block.field.order
        self.rows = [dict(terms) for _, terms in block.transmissions]

    def first_undetermined(self, unknown: Sequence[int], wanted: Sequence[int]) -> int | None:
        from flint import nmod_mat

        entries = [int(row.get(symbol, 0)) for row in self.rows for symbol in unknown]
        reduced, _ = nmod_mat(len(self.rows), len(unknown), entries, self.prime).rref()
        determined = set()
        for row in reduced.tolist():
            support = [symbol for symbol, entry in zip(unknown, row, strict=True) if entry != 0]
            if len(support) == 1:
                determined.add(support[0])
        return next((symbol for symbol in wanted if symbol not in determined), None)
