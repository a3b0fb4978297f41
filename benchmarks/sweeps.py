"""A sweep of single-threaded tasks on two processes against one, and ``atlas --verify``."""

import tempfile
import time

import indexcoding as ic


def seconds(processes: int) -> tuple[float, int]:
    """Each task runs to its end, so both sweeps do the same work."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        found = ic.sweep(
            folder, [7, 8], solvers=["partial-clique"], seeds=range(2), processes=processes
        )
        return time.perf_counter() - began, found.ran


def main() -> None:
    (one, tasks), (two, _) = seconds(1), seconds(2)
    print(f"{tasks} tasks: {one:.1f} s on one process, {two:.1f} s on two: {one / two:.2f}x")
    began, records = time.perf_counter(), ic.atlas()
    print(f"{records!r}: {records.verify()} in {time.perf_counter() - began:.0f} s")
