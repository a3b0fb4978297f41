"""Building and verifying the paper's schemes on large shuffles."""

import tracemalloc
from fractions import Fraction

import indexcoding as ic
from benchmarks.measure import measure


def on_cycle(solver: str, workers: int, storage: Fraction) -> Fraction:
    return ic.solve(ic.shuffle_instance(ic.Shuffle.from_cycles([workers]), storage), solver).load


def on_random(solver: str, units: int) -> Fraction:
    shuffle = ic.Shuffle.random(5, units, seed=1)
    return ic.solve(ic.shuffle_instance(shuffle, 2 * units), solver).load


def allocated(solver: str, units: int) -> int:
    tracemalloc.start()
    on_random(solver, units)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    for solver, workers, storage in [("scheme-a", 12, Fraction(13, 2)), ("scheme-c", 40, 2)]:
        run = measure(on_cycle, solver, workers, storage)
        print(f"{solver}, K={workers}, M={storage}: load {run.value}, {run}")
    for solver in ("scheme-a", "scheme-b", "scheme-c", "unconventional-cover"):
        times = [
            min(measure(on_random, solver, q, warm_up=(solver, 2)).seconds for _ in range(3))
            for q in (100, 1000)
        ]
        memory = [measure(allocated, solver, q, warm_up=(solver, 2)).value for q in (100, 1000)]
        print(
            f"{solver}, K=5, M=2q, q=1000 over q=100: {times[1] / times[0]:.1f}x the time "
            f"({times[1]:.2f} s), {memory[1] / memory[0]:.1f}x the memory allocated"
        )
