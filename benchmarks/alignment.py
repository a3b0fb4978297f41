"""How soon ``alignment`` has an exact code at K=7, M=3, with shuffled worker numbers."""

import random
import re
import time
from fractions import Fraction

import indexcoding as ic

SECONDS = 60


def improvements(cycles: tuple[int, ...], seed: int) -> dict[Fraction, float]:
    plain, order = ic.Shuffle.from_cycles(cycles), random.Random(seed).sample(range(7), 7)
    shuffle = ic.Shuffle([plain.before[k] for k in order], [plain.after[k] for k in order])
    began, first_seen = time.perf_counter(), {}

    def note(text: str) -> None:
        if found := re.match(r"alignment: load (\S+)", text):
            first_seen.setdefault(Fraction(found[1]), time.perf_counter() - began)

    instance = ic.shuffle_instance(shuffle, 3)
    result = ic.solve(instance, "alignment", time_limit=SECONDS, seed=seed, progress=note)
    return {result.load: result.seconds} | first_seen


def main() -> None:
    # The two cycle types that ``sum-layers`` leaves above 9/5.
    for cycles in [(2, 5), (2, 2, 3)]:
        for seed in range(2):
            steps = sorted(improvements(cycles, seed).items(), reverse=True)
            print(cycles, f"seed {seed}:", ", ".join(f"{load} at {at:.1f} s" for load, at in steps))
