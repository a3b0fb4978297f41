"""Drawing K=8, M=4 with a code, against the same view of K=5, M=2. Imports are included."""

import tempfile
from pathlib import Path

import indexcoding as ic
from benchmarks.measure import measure


def draw(workers: int, storage: int, view: str) -> None:
    instance = ic.shuffle_instance(ic.Shuffle.from_cycles([workers]), storage)
    with tempfile.TemporaryDirectory() as folder:
        ic.draw(ic.solve(instance, "scheme-b"), Path(folder) / "picture.png", view=view)


def main() -> None:
    for view in ("auto", "mutual", "graph"):
        small, large = measure(draw, 5, 2, view), measure(draw, 8, 4, view)
        print(f"{view}: {large}, {large.seconds / small.seconds:.1f}x the time of K=5, M=2")
