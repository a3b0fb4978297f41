"""The minimum distributed clique cover: each message goes, whole, into one XOR.

It is set cover over the maximal cliques, which is NP-hard. CP-SAT starts from a greedy cover, and
the result is optimal among such covers if it finishes and every clique was listed.

References: for one sender, Birk and Kol, "Coding on Demand by an Informed Source (ISCOD) for
Efficient Broadcast of Different Supplemental Data to Caching Clients"; for distributed cliques,
Wan, Tuninetti, Ji, Caire and Piantanida, "Fundamental Limits of Decentralized Data Shuffling",
arXiv:1807.00056.

>>> import indexcoding as ic
>>> instance = ic.catalogue("cycle", 5)
>>> print(ic.solve(instance, "clique-cover", effort=1).load)
3
"""

from collections import defaultdict
from fractions import Fraction

from ortools.sat.python import cp_model

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import common_divisor
from solvers.codes.assembly import assemble, renamed
from solvers.codes.code import Code
from solvers.codes.twins import Twins
from solvers.contract.solver import Options, Outcome
from solvers.covers.cliques import Clique, CliqueGraph
from solvers.numerics.cpsat import run_cpsat
from solvers.numerics.work import Work

# The objective must fit CP-SAT's 64-bit integers.
_MAX_COST = 2**32


def clique_cover(instance: Instance, options: Options) -> Outcome:
    """Choose cliques by CP-SAT. A clique costs the size of its largest message."""
    cover = _Cover(instance)
    cliques, all_cliques = cover.graph.maximal_cliques(options.clock)
    chosen, optimal = cover.cheapest(cliques, options)
    code = min(cover.code(chosen), cover.code({}), key=lambda code: code.load)
    return Outcome.of_search(
        code, "distributed clique covers", complete=optimal and all_cliques, clock=options.clock
    )


class _Cover:
    """Twins of equal size are one node, which must be covered once for each of them."""

    def __init__(self, instance: Instance) -> None:
        self.twins = Twins(instance, same_size=True)
        self.graph = CliqueGraph(self.twins.merged)
        self.sizes = [instance.messages[members[0]].size for members in self.twins.classes]
        self.counts = [len(members) for members in self.twins.classes]
        self.greedy = {c: max(self.counts[i] for i in c) for c in self.graph.greedy_cover}

    def cheapest(self, maximal: list[Clique], options: Options) -> tuple[dict[Clique, int], bool]:
        """How often to send each clique, and whether that is proved to be the cheapest way."""
        # Without its largest messages a clique is cheaper, so those parts are candidates too.
        rank = {size: place for place, size in enumerate(sorted(set(self.sizes)))}
        levels = [rank[size] for size in self.sizes]
        candidates = dict.fromkeys(
            tuple(i for i in clique if levels[i] <= level)
            for clique in maximal
            for level in sorted({levels[i] for i in clique})
        )
        unit = max(common_divisor(self.sizes), max(self.sizes, default=Fraction(1)) / _MAX_COST)
        costs = [round(size / unit) for size in self.sizes]
        model = cp_model.CpModel()
        uses, covering = {}, defaultdict(list)
        for clique in candidates:
            if options.clock.checkpoint(
                Work.CPSAT_VARIABLE + Work.CPSAT_TERM * len(clique)
            ).is_over:
                return {}, False
            uses[clique] = model.new_int_var(0, max(self.counts[i] for i in clique), "")
            model.add_hint(uses[clique], self.greedy.get(clique, 0))
            for node in clique:
                covering[node].append(uses[clique])
        for node, count in enumerate(self.counts):
            model.add(cp_model.LinearExpr.sum(covering[node]) >= count)
        prices = [max(costs[i] for i in clique) for clique in uses]
        model.minimize(cp_model.LinearExpr.weighted_sum(list(uses.values()), prices))
        value, complete = run_cpsat(
            model, options.clock, options.seed, "choosing cliques", linearization_level=2
        )
        if not value:
            return {}, False
        exact_costs = all(cost * unit == size for cost, size in zip(costs, self.sizes, strict=True))
        chosen = {clique: value(variable) for clique, variable in uses.items()}
        return chosen, complete and exact_costs

    def code(self, chosen: dict[Clique, int]) -> Code:
        """Hand out the messages to the chosen cliques, or to the greedy ones if there are none."""
        waiting = [members[::-1] for members in self.twins.classes]
        blocks = []
        for clique, times in (chosen or self.greedy).items():
            for _ in range(times):
                if taken := {node: waiting[node].pop() for node in clique if waiting[node]}:
                    block = self.graph.block(tuple(taken), max(self.sizes[node] for node in taken))
                    blocks.append(renamed(block, taken))
        return assemble(self.twins.instance, blocks)
