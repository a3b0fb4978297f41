"""``best`` against each single solver with a quarter of its time, on problems of mixed kinds."""

import random
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import networkx as nx

import indexcoding as ic

SECONDS = 8
PROBLEMS = 40


def problem(seed: int) -> tuple[str, ic.Instance]:
    draw = random.Random(seed)
    size, density = draw.choice([8, 12, 16, 24, 40]), draw.choice([0.2, 0.35, 0.5, 0.7])
    graph = nx.gnp_random_graph(size, density, seed, directed=seed % 10 > 1)
    match seed % 10:
        case 0 | 1 | 2 | 3:
            return f"{'di' * graph.is_directed()}graph {size}, {density}", ic.from_networkx(graph)
        case 4:
            nx.set_node_attributes(graph, {v: draw.randint(1, 3) for v in graph}, "size")
            return f"sizes {size}, {density}", ic.from_networkx(graph)
        case 5:
            steps = draw.sample(range(1, size), round(size * density))
            has = {i: [(i + step) % size for step in steps] for i in range(size)}
            return f"circulant {size}, {density}", ic.from_dict(has)
        case 6:
            count = min(size, 12)
            sets = [
                draw.sample(range(count), 1 + round((count - 1) * density))
                for _ in range(2 * count)
            ]
            receivers = [ic.Receiver(str(k), has, [want]) for k, (want, *has) in enumerate(sets)]
            return f"multicast {count}, {density}", ic.Instance(
                map(ic.Message, range(count)), receivers
            )
        case 7:
            field = draw.choice([2, 3, 5])
            matrix = [[draw.randrange(field) for _ in range(8)] for _ in range(4)]
            return f"matroid over GF({field})", ic.matroid(matrix=matrix, field=field)
        case 8:
            graph = nx.gnp_random_graph(count := draw.randint(7, 14), 0.5, seed, directed=True)
            nx.add_cycle(graph, range(count))
            return f"embedded {count}", ic.from_networkx(graph, senders="receivers")
    shuffle = ic.Shuffle.random(draw.randint(5, 7), 1, seed)
    return f"shuffle {shuffle.cycle_type}", ic.shuffle_instance(shuffle, draw.choice([2, "5/2", 3]))


def rivals(instance: ic.Instance, limit: dict[str, float]) -> Iterator[ic.Result]:
    for name in ic.available_solvers():
        with suppress(ic.NotApplicableError, ic.LimitError):
            if name != "best":
                result = ic.solve(instance, name, **limit)
                yield from [result] * (result.code.instance == instance)


def verdict(seed: int, limit: str = "time_limit") -> tuple[bool, str]:
    """Whether ``best`` is as good as every other, and a line about it. Tests limit the effort."""
    name, instance = problem(seed)
    ours = ic.solve(instance, **{limit: SECONDS})
    line = f"{seed} {name}: {float(ours.load):.4f} in {ours.seconds:.1f} s"
    line += f", {ours.code.pieces} piece(s)" + " by the 1% rule" * (
        rule := "preferred" in ours.note
    )
    if ours.status == ic.Status.OPTIMAL:
        return True, f"{line}, optimal"
    other = min(rivals(instance, {limit: SECONDS / 4}), key=lambda other: other.load)
    held = ours.load * (Fraction(99, 100) if rule else 1) <= other.load
    return held, f"{line}; {other.solver} {float(other.load):.4f}, {other.code.pieces} piece(s)"


def main() -> None:
    ic.compare(ic.catalogue("cycle", 5))  # Keeps the imports out of the first problem's time.
    behind = 0
    for seed in range(PROBLEMS):
        held, line = verdict(seed)
        print(line, "" if held else "BEHIND", flush=True)
        behind += not held
    print(f"best is behind on {behind} of {PROBLEMS}")
