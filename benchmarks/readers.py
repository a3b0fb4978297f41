"""Reading time against size, the refusal of oversized files, minrank, and a census."""

import random
import tempfile
import time
import timeit
from collections.abc import Iterator
from itertools import combinations, permutations
from pathlib import Path

import indexcoding as ic
from benchmarks.measure import measure
from benchmarks.oversized import FILES


def texts(scale: int) -> Iterator[tuple[str, str]]:
    count, choose = 500 * scale, random.Random(0).randrange
    arcs = [(i, choose(count)) for i in range(count) for _ in range(10)]
    side = round(150 * scale**0.5)
    yield "edge list", "".join(f"{a},{b}\n" for a, b in arcs)
    yield "matrix", "\n".join(" ".join("0001"[choose(4)] for _ in range(side)) for _ in range(side))
    yield "DIMACS", f"p edge {count} {len(arcs)}\n" + "".join(f"e {a} {b}\n" for a, b in arcs)
    body = [f"node [ id {i} ]" for i in range(count)]
    body += [f"edge [ source {a} target {b} ]" for a, b in arcs]
    yield "GML", "graph [\n" + "\n".join(body) + "]"
    body = [f'<node id="{i}"/>' for i in range(count)]
    body += [f'<edge source="{a}" target="{b}"/>' for a, b in arcs]
    yield "GraphML", "<graphml><graph>" + "\n".join(body) + "</graph></graphml>"
    yield "list form", "{[2,3],[1,5],[1,2,4],[3],[1]}\n" * 2 * count
    yield "literature", "(1|2,3),(2|-),(3|1)\n" * 2 * count
    yield "graph6", "DQc\n" * 2 * count


def refusal(path: Path) -> str:
    try:
        ic.load_instance(path)
    except ic.LimitError as error:
        return str(error)
    raise RuntimeError(f"{path} was read.")


def minrank(name: tuple, prime: int) -> str:
    result = ic.solve(ic.catalogue(*name), "ilp", field=prime)
    return f"{result.load}, {result.status}"


def every_problem(count: int) -> list[ic.Instance]:
    """One digraph from each isomorphism class."""
    pairs = [p for a, b in combinations(range(count), 2) for p in ((a, b), (b, a))]
    moves = [[pairs.index((to[a], to[b])) for a, b in pairs] for to in permutations(range(count))]
    seen, found = bytearray(2 ** len(pairs)), []
    for graph in range(len(seen)):
        if not seen[graph]:
            present = [i for i in range(len(pairs)) if graph >> i & 1]
            for move in moves:
                seen[sum(1 << move[i] for i in present)] = 1
            has = {k: [pairs[i][0] for i in present if pairs[i][1] == k] for k in range(count)}
            found.append(ic.from_dict(has))
    return found


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        for (name, usual), (_, large) in zip(texts(1), texts(10), strict=True):
            seconds = []
            for text in (usual, large):
                path.write_text(text)
                seconds.append(
                    min(
                        timeit.repeat(
                            lambda: ic.load_instances(path), "gc.enable()", number=1, repeat=3
                        )
                    )
                )
            print(f"{name}: {seconds[0]:.3f} s; ten times the size, {seconds[1] / seconds[0]:.1f}x")
        for name, content in FILES.items():
            path.write_bytes(content())
            print(f"refusing {name}: {measure(refusal, path)}")
    for name, prime in [
        (("paley", 13), 2),
        *((("fano",), p) for p in (2, 3)),
        *((("non-fano",), p) for p in (2, 3)),
    ]:
        run = measure(minrank, name, prime)
        print(f"minrank of {name[0]} over GF({prime}): {run.value}; {run}")
    problems, began = every_problem(5), time.perf_counter()
    print(f"{ic.census(problems)!r} in {time.perf_counter() - began:.1f} s")
