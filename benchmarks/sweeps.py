"""A sweep of single-threaded tasks on two processes against one, and ``atlas --verify``."""

import tempfile
import time

import indexcoding as ic

SWEEPS = {
    "short tasks": {"workers": [7, 8], "seeds": range(2)},
    "longer tasks": {"workers": [9, 10], "storages": [3, 4, 5], "cycles": "moving"},
}


def seconds(processes: int, ranges: dict) -> tuple[float, int]:
    """Each task runs to its end, so both sweeps do the same work. Start-up and the plot count."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        found = ic.sweep(
            folder, solvers=["partial-clique"], time_limit=600, processes=processes, **ranges
        )
        return time.perf_counter() - began, found.ran


def main() -> None:
    for name, ranges in SWEEPS.items():
        (one, tasks), (two, _) = seconds(1, ranges), seconds(2, ranges)
        print(f"{tasks} {name}: {one:.1f} s on one process, {two:.1f} s on two: {one / two:.2f}x")
    began, records = time.perf_counter(), ic.atlas()
    print(f"{records!r}: {records.verify()} in {time.perf_counter() - began:.0f} s")
