"""Converses for any storage; and one line at K=3 against PSITIP, if that is installed."""

from fractions import Fraction
from importlib.util import find_spec
from itertools import permutations

import indexcoding as ic
from benchmarks.measure import measure


def converse(workers: int, storage: str | None) -> str:
    """In one process, so that its peak is the whole search's."""
    from indexcoding.studies.any_storage.lines import Lines
    from indexcoding.tasks.counting import workshop
    from solvers.numerics.clock import Clock
    from solvers.problems.system import shuffling_system

    ratio, lines = storage and Fraction(storage), Lines(shuffling_system(workers))
    with workshop(Clock(), None, None, None, True) as shop:
        for stage in lines.stages:
            lines.search(stage, shop, ratio, lambda m: ic.paper_formula("combined", workers, m))
    return str(lines.converse.at(ratio)) if ratio else f"{len(lines.converse.lines)} lines"


def ours(storage: str) -> str:
    """From K and M to the line, with its proof, exact and checked."""
    from solvers.numerics.clock import Clock
    from solvers.problems.system import shuffling_system
    from solvers.shannon.search import best_line

    return str(best_line(shuffling_system(3), 0, Fraction(storage), Fraction(), Clock()).line)


def psitip(height: int, shuffles: int) -> bool:
    """One query. It is given the line, and the symmetry that the proof needs."""
    from psitip import H, PsiOpts, alland, indep, real, rv_seq

    PsiOpts.setting(solver="ortools.GLOP")
    units, stores = (rv_seq(name, 3) for name in "FZ")
    size, storage, load = (real(name) for name in "BMR")
    facts = [indep(*units), H(stores | units) == 0]
    for k in range(3):
        facts += [H(units[k]) == size, H(stores[k]) <= storage, H(units[k] | stores[k]) == 0]
    for name, wants in [("X", (1, 2, 0)), ("Y", (0, 2, 1))][:shuffles]:
        facts += [sum(map(H, signals := rv_seq(name, 3))) <= load]
        for k, wanted in enumerate(wants):
            facts += [H(signals[k] | stores[k]) == 0, H(units[wanted] | stores[k] + signals) == 0]
    pairs = [H(stores[k] + units[i]) for k, i in permutations(range(3), 2)]
    facts += [pair == pairs[0] for pair in pairs[1:]]
    return bool(alland(facts) >> (6 * storage + 4 * load >= height * size))


def main() -> None:
    for case in [(4, None), *((5, storage) for storage in ("5/4", "3/2", "2", "3")), (6, "2")]:
        run = measure(converse, *case, warm_up=(3, "7/4"))
        print("K={}, M={}:".format(*case), run.value, run, flush=True)
    if not find_spec("psitip"):
        print("For the peer: pip install --no-deps psitip && pip install lark-parser")
        return
    sides = [(ours, ("7/4",), ("5/4",)), *((psitip, (15, n), (14, 1)) for n in (2, 1))]
    runs = [[measure(side, *x, warm_up=first) for side, x, first in sides] for _ in range(3)]
    own, *peers = (min(side, key=lambda run: run.seconds) for side in zip(*runs, strict=True))
    print(f"{own.value} in {own.seconds:.4f} s")
    for peer, variables in zip(peers, ["our 12 variables", "the 9 that suffice"], strict=True):
        ratio = peer.seconds / own.seconds
        print(f"PSITIP on {variables} says {peer.value} in {peer.seconds:.2f} s: {ratio:.0f}x")
