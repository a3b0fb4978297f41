"""The examples, tables and figures of "Fundamental Limits of Decentralized Data Shuffling".

The paper is by Wan, Tuninetti, Ji, Caire and Piantanida. Each load is checked against the value
that it states. Pictures are written to the current folder.
"""

from fractions import Fraction
from itertools import combinations

import indexcoding as ic

BEFORE, AFTER = (5, 1, 2, 3, 4), (1, 2, 3, 4, 5)


def heading(text):
    print(f"\n=== {text}")


def show(instance, solver, expected, transmissions=True):
    result = ic.solve(instance, solver)
    if transmissions:
        print(ic.format_transmissions(result.code))
    print(result)
    if result.load != Fraction(expected):
        raise SystemExit(f"The paper's value is {expected}.")


def running_example(storage, after=AFTER):
    return ic.shuffle_instance(ic.Shuffle(BEFORE, after), storage)


heading("Table I: the storage for K=3, M=7/3 (g=2) and the assignment (3,1,2)")
for worker, owned in enumerate((3, 1, 2), 1):
    stored = [
        f"G_{{{unit},{{{a},{b}}}}}"
        for unit in (1, 2, 3)
        for a, b in combinations((1, 2, 3), 2)
        if worker in (a, b) or unit == owned
    ]
    print(f"worker {worker} stores", *stored)
three_workers = ic.Shuffle((3, 1, 2), (1, 2, 3))
show(ic.shuffle_instance(three_workers, "7/3"), "centralized-cliques", "1/3")
show(ic.shuffle_instance(three_workers, "7/3"), "scheme-a", "1/2")

heading("Example 1: the converse for K=3, with sub-blocks of every kind")
instance = ic.shuffle_instance(
    three_workers, placement=ic.Placement(3, {1: "1/4", 2: "1/2", 3: "1/4"})
)
bound = sum(
    m.size / len(held) for m, held in zip(instance.messages, instance.stored_by, strict=True)
)
print("The sum of |F_{i,W}| / |W| over the demanded sub-blocks is", bound)
show(instance, "scheme-b", bound)

for after, load in [(AFTER, "5/6"), ((5, 2, 3, 4, 1), "13/18"), ((5, 1, 3, 4, 2), "2/3")]:
    heading(f"Example 2 and Table II: Scheme B at K=5, M=3, from {BEFORE} to {after}")
    instance = running_example(3, after)
    for worker in instance.receivers:
        wanted = [instance.messages[i].name for i in sorted(worker.wants)]
        print(f"worker {worker.name} wants", *wanted or ["nothing"])
    show(instance, "scheme-b", load)

heading("Example 3: the ten messages V_J at K=5, M=2")
instance = running_example(2)
show(instance, "scheme-b", "5/2")
print("Theorem 1 gives", ic.paper_formula("converse", 5, 2))
print("The example's 27/8 for Scheme A is not on Theorem 2's envelope:")
show(instance, "scheme-a", "45/16", transmissions=False)

heading("Example 3, phase 2: the five lone sub-blocks, in 4 pieces each, as 15 combinations")
pairs = [block for block in ic.solve(instance, "scheme-b").code.blocks if len(block.symbols) == 2]
lone = sorted(set(instance.wanted).difference(*(block.symbols for block in pairs)))
symbols = tuple(message for message in lone for _ in range(4))
# Powers of distinct numbers stand in for the example's random coefficients.
rows = tuple(
    ic.Transmission(
        j, tuple((i, pow(2 + 3 * j + r, i, 257)) for i, m in enumerate(symbols) if m in sender.has)
    )
    for j, sender in enumerate(instance.senders)
    for r in range(3)
)
phase_2 = ic.Block(ic.Field(257), Fraction(1, 16), symbols, rows)
show(instance, ic.Solver("two-phase", lambda _: [*pairs, phase_2]), "35/16", transmissions=False)

heading("Proposition 1 and Figure 3: three messages, two senders, two sums")
triple = ic.Instance(
    [ic.Message("a"), ic.Message("b"), ic.Message("c")],
    [ic.Receiver("u(a)", [1], [0]), ic.Receiver("u(b)", [0], [1]), ic.Receiver("u(c)", [0], [2])],
    [ic.Sender("k1", [0, 2]), ic.Sender("k2", [1, 2])],
)
print("arcs:", *(f"{'abc'[a]}->{'abc'[b]}" for a, b in ic.to_networkx(triple).edges))
show(triple, "unconventional-cover", 2)
ic.draw(ic.solve(triple, "unconventional-cover"), "proposition-1.png")

heading("Example 4 and Table III: Scheme C at K=5, M=2")
show(running_example(2), "scheme-c", "5/2")

for workers in (4, 8):
    heading(f"Figure 2, K={workers}: written to tradeoff-k{workers}.png")
    print(ic.tradeoff(workers))
    ic.plot_tradeoff(workers, f"tradeoff-k{workers}.png")
