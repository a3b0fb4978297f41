"""The solvers that cut messages freely and cover the pieces with cliques, or triples too.

Give each pattern a weight, the size of its symbols. A clique costs its weight and a triple twice
that, and the weights at each message must add up to its size. That LP is optimal among such covers
when every pattern was listed; the listing is the exponential part.
"""

from shuffle_to_graph.instance import Instance
from solvers.codes.assembly import assemble, uncoded
from solvers.codes.twins import Twins
from solvers.contract.solver import Options, Outcome
from solvers.covers.cliques import CliqueGraph
from solvers.covers.mixing import cheapest_mix, coverage_matrix
from solvers.covers.triples import triple_block, two_sender_triples
from solvers.numerics.clock import Clock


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
    graph = CliqueGraph(twins.merged)
    sizes = [message.size for message in twins.merged.messages]
    greedy = graph.greedy_cover()
    cliques, all_cliques = graph.maximal_cliques(clock.share(0.4))
    triples, all_triples = (
        two_sender_triples(graph, clock.share(0.4)) if with_triples else ([], True)
    )
    coverage = coverage_matrix([*cliques, *triples], len(sizes))
    costs = [1] * len(cliques) + [2] * len(triples)
    weights, optimal = cheapest_mix(coverage, costs, sizes, len(greedy), clock)
    if weights is None:
        weights = {index: max(sizes[i] for i in clique) for index, clique in enumerate(greedy)}
    blocks = [
        graph.block(cliques[index], weight)
        if index < len(cliques)
        else triple_block(graph, triples[index - len(cliques)], weight)
        for index, weight in weights.items()
    ]
    code = twins.lift(assemble(twins.merged, blocks))
    complete = optimal and all_cliques and all_triples
    return Outcome.of_search(code, family, complete=complete, clock=clock)
