"""The multicast messages V_J, and the ways in which the paper's schemes send them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.shuffle import Shuffle
from shuffle_to_graph.sub_blocks import SubBlock, worker_set
from solvers.codes.code import Block
from solvers.codes.verifier import MAX_BINARY_MATRIX_BITS
from solvers.numerics.binary import independent_rows

Group = tuple[int, ...]
Multicasts = dict[Group, dict[int, int]]
"""For each worker set J, the message that each worker of J wants from V_J, if it wants one."""


def multicasts(origin: Origin, permutation: Shuffle, copies: int) -> Multicasts:
    """The non-empty V_J of one permutation, over the sub-blocks that ``copies`` workers store."""
    found: Multicasts = defaultdict(dict)
    for worker in range(permutation.workers):
        for unit in permutation.incoming(worker):
            for holders in origin.holder_sets(unit, copies):
                group = tuple(sorted((worker, *holders)))
                found[group][worker] = origin.message_of[SubBlock(unit, holders)]
    return dict(sorted(found.items()))


def shared_out(group: Group, wanted: Mapping[int, int], size: Fraction, label: str) -> list[Block]:
    """Each worker of J sends the XOR of one piece of every sub-block that the others want."""
    blocks = []
    piece = size / (len(group) - 1)
    for sender in group:
        if symbols := [message for worker, message in wanted.items() if worker != sender]:
            blocks.append(Block.of_sums(piece, symbols, [(sender, range(len(symbols)))], label))
    return blocks


def centralized_block(
    sums: Multicasts, size: Fraction, sender: int, resting: Iterable[int]
) -> Block:
    """The optimal centralized code of Elmahdy and Mohajer, for the V_J in ``sums``.

    X_D is the XOR of the V_J whose J is D plus one worker, and a basis of the X_D is sent. The
    ``resting`` workers are in every J and are no part of the problem.
    """
    fixed = set(resting)
    symbols: list[int] = []
    rows: dict[Group, list[int]] = defaultdict(list)
    for group, wanted in sums.items():
        positions = range(len(symbols), len(symbols) + len(wanted))
        symbols += wanted.values()
        for left_out in group:
            if left_out not in fixed:
                rows[tuple(k for k in group if k != left_out)] += positions
    # The X_D whose D avoids any one worker already span the rest.
    last = max(k for group in sums for k in group if k not in fixed)
    spanning = [rows[subset] for subset in sorted(rows) if last not in subset]
    check_limit(
        len(spanning) * len(symbols),
        MAX_BINARY_MATRIX_BITS,
        "matrix entries in one centralized block",
        "Use a smaller K.",
    )
    basis = independent_rows(sum(1 << position for position in row) for row in spanning)
    label = f"X_D, stored by {worker_set(fixed)}" if fixed else "X_D"
    return Block.of_sums(size, symbols, [(sender, spanning[row]) for row in basis], label)


def split_by_resting_holders(
    permutation: Shuffle, sums: Multicasts, size: Fraction
) -> tuple[Multicasts, list[Block]]:
    """Let workers that keep their unit act as masters for what they store.

    Returns the V_J that no resting worker stores, and the blocks that deliver all the others.
    """
    resting = {k for k in range(permutation.workers) if not permutation.incoming(k)}
    parts: dict[Group, Multicasts] = defaultdict(dict)
    for group, wanted in sums.items():
        parts[tuple(k for k in group if k in resting)][group] = wanted
    among_movers = parts.pop((), {})
    blocks = [centralized_block(part, size, masters[0], masters) for masters, part in parts.items()]
    return among_movers, blocks
