"""The solvers that cut messages freely and cover the pieces with cliques, or triples too.

Give each pattern a weight, the size of its symbols. A clique costs its weight and a triple twice
that, and the weights at each message must add up to its size. That LP is optimal among such covers
when every pattern was listed; the listing is the exponential part.

References: for fractional covers, Blasiak, Kleinberg and Lubetzky, "Index Coding via Linear
Programming", arXiv:1004.1379; for the triples, Proposition 1 of Wan, Tuninetti, Ji, Caire and
Piantanida, "Fundamental Limits of Decentralized Data Shuffling", arXiv:1807.00056.

>>> import indexcoding as ic
>>> print(ic.solve(ic.catalogue("cycle", 5), "fractional-clique-cover", effort=1).load)
5/2
>>> print(ic.solve(ic.catalogue("two-senders"), "unconventional-cover", effort=1).load)
2
"""

from fractions import Fraction
from functools import partial

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.symmetry import Group
from solvers.codes.assembly import assemble, uncoded
from solvers.codes.twins import Twins
from solvers.contract.solver import Options, Outcome
from solvers.covers.restricted_lp import Pattern, Pool, RestrictedLP
from solvers.covers.triples import triple_block, two_sender_triples
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.lp import TOLERANCE, coverage_matrix
from solvers.numerics.work import Work

# Each solve has a fixed cost, so at least so many patterns join at once.
_JOINING = 2_000
# Even after the clock has ended, this much goes into making the last solution exact.
_EFFORT_FOR_THE_CODE = 1


def fractional_clique_cover(instance: Instance, options: Options) -> Outcome:
    """The cheapest weighted cover by distributed cliques."""
    return _cover(instance, options.clock, with_triples=False)


def unconventional_cover(instance: Instance, options: Options) -> Outcome:
    """The cheapest weighted cover by distributed cliques and two-sender triples."""
    return _cover(instance, options.clock, with_triples=True)


def _cover(instance: Instance, clock: Clock, *, with_triples: bool) -> Outcome:
    family = f"fractional covers by distributed cliques{' and triples' if with_triples else ''}"
    if not instance.wanted:
        return Outcome.of_search(uncoded(instance), family, complete=True, clock=clock)
    twins = Twins(instance)
    lp = RestrictedLP(twins.merged, Pool(twins.merged, Group(twins.merged, most=1)))
    graph = lp.pool.graph
    cliques, all_cliques = graph.maximal_cliques(clock)
    triples, all_triples = two_sender_triples(graph, clock) if with_triples else ([], True)
    listed = [] if clock.checkpoint().is_over else [*cliques, *triples]
    coverage = coverage_matrix(listed, len(twins.merged.messages)).T
    costs = 1 + (np.arange(len(listed)) >= len(cliques))

    def pattern(index: int) -> Pattern:
        build = graph.block if index < len(cliques) else partial(triple_block, graph)
        # Without symmetry, nothing asks who sends a row before the block is built.
        senders = (0,) * costs[index]
        return Pattern(listed[index], senders, partial(build, listed[index], Fraction(1)))

    def add_the_best(clock: Clock) -> bool:
        gains = coverage @ lp.prices / costs - 1
        best = np.argsort(-gains, kind="stable")[: max(_JOINING, 4 * coverage.shape[1])]
        best = best[gains[best] > TOLERANCE].tolist()
        clock.charge(
            Work.CLIQUE_ROUND + Work.CLIQUE_PRICED * len(listed) + Work.CLIQUE_TAKEN * len(best)
        )
        return sum(lp.pool.add(pattern(index)) for index in best) > 0

    optimal = generate_columns(lp.solve, [add_the_best], clock)
    code, exact = (
        lp.code(clock)
        or lp.code(Clock(effort=_EFFORT_FOR_THE_CODE))
        or (assemble(twins.merged, lp.pool.greedy), False)
    )
    complete = optimal and exact and all_cliques and all_triples
    return Outcome.of_search(twins.lift(code), family, complete=complete, clock=clock)
