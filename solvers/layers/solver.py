"""``sum-layers`` and ``partial-clique``: the cheapest cover by layers.

An item is the XOR of a clique. In a layer, each sender sends generic combinations of the items that
it holds. A set of receivers decodes every item, and each then peels its own message from the items
that have one. ``partial-clique`` is the case in which every item is a single message.

``restricted_lp`` mixes the known layers and prices the messages, and ``pricing`` finds layers that
are worth more than they cost, until none is left. The code is then optimal among mixes of layers,
if every class of ``items`` and every set of receivers was tried: 3^K and 2^K of them, before
symmetry.

Layers are our own; see ``docs/better-codes.md``. They extend to several senders the partial cliques
of Birk and Kol, "Coding on Demand by an Informed Source (ISCOD) for Efficient Broadcast of
Different Supplemental Data to Caching Clients".

>>> import indexcoding as ic
>>> instance = ic.shuffle_instance(ic.Shuffle.from_cycles([5]), storage=2)
>>> print(ic.solve(instance, "partial-clique", effort=1).load)
35/16
"""

from dataclasses import replace
from functools import partial

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance, how_to_shrink
from shuffle_to_graph.moves import twin_classes
from solvers.contract.reduction import (
    Reduction,
    Search,
    has_several_permutations,
    solve_by_permutation,
    solve_whole,
)
from solvers.contract.solver import Options, Outcome
from solvers.covers.cliques import MAX_COVER_MESSAGES
from solvers.covers.restricted_lp import RestrictedLP
from solvers.layers.finishing import Finisher
from solvers.layers.objectives import ObjectiveSearch
from solvers.layers.pricing import LayerSearch
from solvers.numerics.interleaving import Job

# A shuffle with q > 1 has little symmetry, so past this its joint LP is much the slower.
MAX_MESSAGES_ACROSS_PERMUTATIONS = 120


def sum_layers(instance: Instance, options: Options) -> Outcome:
    """The cheapest cover by layers of sums."""
    return _solve(instance, options, sum_cover)


def partial_clique(instance: Instance, options: Options) -> Outcome:
    """The cheapest cover by layers of single messages."""
    return _solve(instance, options, layer_cover)


def _solve(instance: Instance, options: Options, search: Search) -> Outcome:
    """Small shuffles with q > 1 are coded across permutations."""
    check_distinct_messages(instance)
    options = replace(options, start=None, known=())
    if options.objective:
        return ObjectiveSearch(instance, options, sums=search is sum_cover).run(options.clock)
    small = len(twin_classes(instance)) <= MAX_MESSAGES_ACROSS_PERMUTATIONS
    across = has_several_permutations(instance) and small and options.pieces is None
    return (solve_whole if across else solve_by_permutation)(instance, options, search)


def check_distinct_messages(instance: Instance) -> None:
    """Refuse, before any symmetry is computed, what the restricted LP cannot take."""
    count = len(twin_classes(instance))
    check_limit(count, MAX_COVER_MESSAGES, "distinct messages to cover", how_to_shrink(instance))


def sum_cover(reduction: Reduction, options: Options) -> Outcome:
    """The search behind ``sum_layers``, on one canonical form."""
    return layer_cover(reduction, options, sums=True)


def layer_cover(reduction: Reduction, options: Options, *, sums: bool = False) -> Outcome:
    """The search behind ``partial_clique``, on one canonical form."""
    finisher = Finisher(RestrictedLP(reduction.form), options, polish=True)
    job = Job(partial(finisher.add_layers, LayerSearch(finisher.lp.pool, options, sums=sums)))
    code = finisher.run([job])
    family = "covers by layers of sums" if sums else "partial-clique covers"
    complete = job.answer and finisher.has_the_optimum
    outcome = Outcome.of_search(code, family, complete=complete, clock=options.clock)
    return replace(outcome, note="; ".join(filter(None, [outcome.note, finisher.remark])))
