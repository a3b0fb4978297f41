"""Encoding and decoding 256 MB, against bare numpy XORs of the same bytes."""

import time

import numpy as np

import indexcoding as ic
from benchmarks.measure import measure
from solvers.codes.decoding import decodings, listeners

DATA_BYTES = 256 * 2**20
EPOCHS = 3
CASES = [
    ("scheme-a", 5, "13/5"),
    ("scheme-b", 5, 3),
    ("scheme-c", 5, 2),
    ("combined", 6, 3),
    ("scheme-b", 5, 1),
]


def problem(workers: int, storage: str | int) -> ic.Instance:
    return ic.shuffle_instance(ic.Shuffle.from_cycles([workers]), storage)


def coding_seconds(solver: str, workers: int, storage: str | int) -> tuple[float, int]:
    instance = problem(workers, storage)
    shuffle = instance.origin.shuffle
    run = ic.simulate(instance, solver, epochs=EPOCHS, data=DATA_BYTES, shuffles=shuffle)
    if not run.intact:
        raise RuntimeError(str(run))
    return min(epoch.coding_seconds for epoch in run.epochs), run.storage_limit * workers


def bare_seconds(solver: str, workers: int, storage: str | int) -> float:
    """One XOR chain for each transmission and decoded symbol, over as many operands as it has."""
    code = ic.solve(problem(workers, storage), solver).code
    chains = []
    for block in code.blocks:
        operands = [len(terms) for _, terms in block.transmissions]
        for k in listeners(code.instance, block):
            found = decodings(block, code.instance.receivers[k])
            operands += [len(way.stored) + len(way.transmissions) for way in found]
        chains += [(int(block.symbol_size * DATA_BYTES / workers), count) for count in operands]
    pool = np.frombuffer(np.random.default_rng(0).bytes(2 * DATA_BYTES), dtype=np.uint8)
    times = []
    for _ in range(EPOCHS):
        began, at = time.perf_counter(), 0
        for length, count in chains:
            at = at if at + count * length <= len(pool) else 0
            first, *others = pool[at : at + count * length].reshape(count, length)
            total = first ^ others[0] if others else first.copy()
            for other in others[1:]:
                total ^= other
            at += count * length
        times.append(time.perf_counter() - began)
    return min(times)


def main() -> None:
    for case in CASES:
        ours, bare = measure(coding_seconds, *case), measure(bare_seconds, *case).value
        seconds, stored = ours.value
        print(
            "{}, K={}, M={}:".format(*case),
            f"{seconds:.3f} s an epoch, {seconds / bare:.2f}x bare XORs; peak "
            f"{ours.peak_megabytes:.0f} MB, {ours.peak_megabytes * 2**20 / stored:.2f}x storage",
        )
