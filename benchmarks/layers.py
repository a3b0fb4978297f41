"""``partial-clique``, with its code and verification, against the same LP written out whole."""

from fractions import Fraction

import indexcoding as ic
from benchmarks.measure import measure
from benchmarks.schemes import on_cycle
from benchmarks.whole_layer_lp import layer_lp_written_out


def slowest(workers: int, units: int) -> tuple[float, str]:
    """Over every cycle type, or three random shuffles for q > 1, and every M/q in halves."""
    shuffles = [ic.Shuffle.random(workers, units, seed) for seed in range(3)]
    if units == 1:
        shuffles = list(map(ic.Shuffle.from_cycles, ic.cycle_types(workers)))
    runs = [
        ic.solve(ic.shuffle_instance(shuffle, Fraction(halves * units, 2)), "partial-clique")
        for shuffle in shuffles
        for halves in range(2, 2 * workers)
    ]
    if any(run.status == "time-limit" for run in runs):
        raise RuntimeError("A run did not finish.")
    return max((run.seconds, str(run.code.instance.origin)) for run in runs)


def whole(workers: int, storage: int, time_limit: float) -> float | None:
    instance = ic.shuffle_instance(ic.Shuffle.from_cycles([workers]), storage)
    return layer_lp_written_out(instance, time_limit)


def main() -> None:
    for workers, units in [(7, 1), (8, 1), (8, 4)]:
        print("slowest: {:.2f} s for {}".format(*measure(slowest, workers, units).value))
    ours = measure(on_cycle, "partial-clique", 10, 2, warm_up=("partial-clique", 3, 2))
    theirs = measure(whole, 10, 2, 30 * ours.seconds, warm_up=(3, 2, 10))
    stopped = "stopped unfinished" if theirs.value is None else f"load {theirs.value:.4f}"
    print(f"10-cycle, M=2: load {ours.value}, {ours}")
    print(f"written out whole: {stopped}, {theirs}: {theirs.seconds / ours.seconds:.0f}x the time")
