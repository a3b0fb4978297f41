"""``sum-layers``, with its code and verification, against the same LP written out whole."""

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
        ic.solve(ic.shuffle_instance(shuffle, Fraction(halves * units, 2)), "sum-layers")
        for shuffle in shuffles
        for halves in range(2, 2 * workers)
    ]
    if any(run.status == "time-limit" for run in runs):
        raise RuntimeError("A run did not finish.")
    return max((run.seconds, str(run.code.instance.origin)) for run in runs)


def whole(workers: int, storage: int, time_limit: float) -> float | None:
    instance = ic.shuffle_instance(ic.Shuffle.from_cycles([workers]), storage)
    return layer_lp_written_out(instance, time_limit, sums=True)


def main() -> None:
    for workers, units in [(7, 1), (8, 1), (8, 4)]:
        run = measure(slowest, workers, units)
        print("slowest: {:.2f} s for {}; all of them: {}".format(*run.value, run))
    ours = measure(on_cycle, "sum-layers", 10, 7, warm_up=("sum-layers", 3, 2))
    print(f"10-cycle, M=7: load {ours.value}, {ours}")
    # At M=3 the whole LP needs over 12 GB.
    ours = measure(on_cycle, "sum-layers", 9, 2, warm_up=("sum-layers", 3, 2))
    theirs = measure(whole, 9, 2, 25 * ours.seconds, warm_up=(3, 2, 10))
    stopped = "stopped unfinished" if theirs.value is None else f"load {theirs.value:.4f}"
    print(f"9-cycle, M=2: load {ours.value}, {ours}")
    print(f"written out: {stopped}, {theirs}: {theirs.seconds / ours.seconds:.0f}x the time")
