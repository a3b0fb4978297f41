"""Converses for any storage; and one line at K=3 against PSITIP, if that is installed."""

from fractions import Fraction
from importlib.util import find_spec
from itertools import permutations

from benchmarks.measure import measure
from solvers.numerics.clock import Clock
from solvers.problems.system import shuffling_system
from solvers.shannon.search import ConverseSearch

# K, M, and the bound at which the search stops.
CASES = [
    (4, "3/2", "16/7"),
    (5, "5/4", "1505/396"),
    (5, "3/2", "140/47"),
    (5, "2", "2"),
    (5, "7/2", "5/9"),
    (6, "2", "2.5001"),
]


def converse(workers: int, storage: str, goal: str) -> str:
    """Search until the line reaches the goal. One process does it all, and so has the peak."""
    search = ConverseSearch(shuffling_system(workers), Fraction(storage), Clock())
    search.grow(effort=100, ceiling=float(Fraction(goal)))
    proved = search.line()
    return f"{float(proved.line.at(Fraction(storage))):.4f} in {len(proved.proof.steps)} steps"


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
    for case in CASES:
        run = measure(converse, *case, warm_up=(3, "7/4", "9/8"))
        print("K={}, M={}:".format(*case), run.value, run, flush=True)
    if not find_spec("psitip"):
        print("For the peer: pip install --no-deps psitip && pip install lark-parser")
        return
    sides = [
        (converse, (3, "7/4", "9/8"), (3, "5/4", "9/4")),
        *((psitip, (15, n), (14, 1)) for n in (2, 1)),
    ]
    runs = [[measure(side, *x, warm_up=first) for side, x, first in sides] for _ in range(3)]
    own, *peers = (min(side, key=lambda run: run.seconds) for side in zip(*runs, strict=True))
    print(f"{own.value} in {own.seconds:.4f} s")
    for peer, variables in zip(peers, ["our 12 variables", "the 9 that suffice"], strict=True):
        ratio = peer.seconds / own.seconds
        print(f"PSITIP on {variables} says {peer.value} in {peer.seconds:.2f} s: {ratio:.0f}x")
