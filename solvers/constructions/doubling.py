"""The construction of Porter and Wootters: a decentralized code from a linear centralized one.

A receiver decodes by forming a sum of the master's transmissions that equals its wanted symbol plus
symbols that it stores. These sums span all that anyone needs, so a basis of them will do. The
receiver can send the stored part of its sum, and any holder the wanted symbol. So the load is at
most twice the master's. It costs one elimination for each block and receiver.

Reference: Porter and Wootters, "Embedded Index Coding".

>>> import indexcoding as ic
>>> instance = ic.shuffle_instance(ic.Shuffle.from_cycles([4]), storage=2)
>>> print(*(ic.solve(instance, name).load for name in ("centralized-optimal", "doubling")))
1 2
"""

from dataclasses import replace

import numpy as np

from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.instance import Instance, how_to_shrink
from solvers.codes.code import Block, Code, Transmission
from solvers.codes.decoding import decodings, listeners
from solvers.contract.solver import NotApplicableError, Options, Outcome, Status
from solvers.numerics.field_algebra import row_reduce
from solvers.paper.centralized import centralized_optimal

# Each receiver's decoding is a dense elimination on a matrix of this size.
MAX_DOUBLED_ENTRIES = 3_000_000


def doubling(instance: Instance, options: Options) -> Outcome:
    """At most twice the load of ``options.start``, or of a centralized code found here."""
    spokesmen = _spokesmen(instance)
    source, name = _source(instance, options)
    for block in source.blocks:
        entries = len(block.symbols) * len(block.transmissions)
        check_limit(
            entries, MAX_DOUBLED_ENTRIES, "matrix entries to double", how_to_shrink(instance)
        )
    blocks = tuple(_doubled(instance, block, spokesmen) for block in source.blocks)
    note = f"from {name}, of load {source.load}"
    return Outcome(Code(instance, blocks), Status.CONSTRUCTED, note)


def _source(instance: Instance, options: Options) -> tuple[Code, str]:
    if options.start is not None:
        theirs = options.start.instance
        if (theirs.messages, theirs.receivers) != (instance.messages, instance.receivers):
            raise InputError(
                "The code to double has other messages or receivers. Use the same shuffle and "
                "placement."
            )
        return options.start, "the starting code"
    if instance.origin:
        return centralized_optimal(instance, options).code, "centralized-optimal"
    from solvers.covers.fractional_covers import fractional_clique_cover

    centralized = Instance(instance.messages, instance.receivers)
    return fractional_clique_cover(centralized, options).code, "a centralized clique cover"


def _spokesmen(instance: Instance) -> dict[int, int]:
    """For each receiver with a demand, a sender that has all that it has; itself if possible."""
    if len(instance.senders) == 1:
        raise NotApplicableError("There is one sender, so a centralized code needs no doubling.")
    found = {}
    for k, receiver in enumerate(instance.receivers):
        able = [j for j, sender in enumerate(instance.senders) if receiver.has <= sender.has]
        if able:
            found[k] = k if k in able else able[0]
        elif receiver.wants:
            raise NotApplicableError(
                "Doubling needs receivers that can send, but no sender has all that receiver "
                f"{quoted(receiver.name)} has."
            )
    return found


def _doubled(instance: Instance, block: Block, spokesmen: dict[int, int]) -> Block:
    """Send a basis of the receivers' decoding sums, each as its stored part and its symbol."""
    sums = [
        (k, decoding)
        for k in listeners(instance, block)
        for decoding in decodings(block, instance.receivers[k])
    ]
    weights = np.zeros((len(block.transmissions), len(sums)), dtype=np.int64)
    for column, (_, decoding) in enumerate(sums):
        for row, weight in decoding.transmissions:
            weights[row, column] = weight
    rows = []
    for column in row_reduce(block.field, weights)[1]:
        k, decoding = sums[column]
        holder = instance.held_by[block.symbols[decoding.symbol]][0]
        rows += [
            Transmission(spokesmen[k], decoding.stored),
            Transmission(holder, ((decoding.symbol, 1),)),
        ]
    sent = tuple(dict.fromkeys(row for row in rows if row.terms))
    return replace(block, transmissions=sent, label="doubled")
