"""``best``: pool the other solvers' blocks, then let the master's prices steer the search for more.

Any block can stand beside any other, so one LP mixes those of the constructions, the covers and the
layers. Its duals price each message, and ``exploration`` looks for blocks that beat those prices.

The code is never longer than any that went in. The search ends on meeting a bound, when every
target has had its tries, or at the time limit.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from shuffle_to_graph.errors import LimitError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import common_divisor
from solvers.bounds.methods import floor_for
from solvers.codes.code import Code
from solvers.constructions.cycle_cover import cycle_cover
from solvers.constructions.doubling import doubling
from solvers.contract.reduction import (
    Reduction,
    has_several_permutations,
    solve_by_permutation,
    solve_whole,
)
from solvers.contract.solver import NotApplicableError, Options, Outcome, Status
from solvers.covers.fractional_covers import unconventional_cover
from solvers.layers.master import Master
from solvers.layers.pricing import LayerSearch
from solvers.layers.simplify import may_simplify, simple_code, simplest
from solvers.layers.solver import check_distinct_messages, distinct_messages, within_cap
from solvers.numerics.clock import Clock
from solvers.paper import centralized, schemes
from solvers.portfolio.exploration import Exploration, meets

_CONSTRUCTIONS = (
    schemes.scheme_a,
    schemes.scheme_b,
    schemes.scheme_c,
    schemes.combined,
    centralized.centralized_cliques,
    centralized.centralized_optimal,
    doubling,
    cycle_cover,
)
# Triples grow with the cube of the messages, and on larger instances the layers supply them.
_MAX_MESSAGES_FOR_TRIPLES = 100
# The grid has a step of 1/lcm(1..pieces), which past this is too fine to save any search.
_MOST_PIECES_TO_ROUND = 12


def best(instance: Instance, options: Options) -> Outcome:
    """The shortest code found under this placement, never longer than ``options.start``."""
    check_distinct_messages(instance)
    options.start_for(instance)
    options = replace(options, field=None, rows=None, symmetry=None)
    known = tuple(code for code in options.known if code.instance == instance)
    if has_several_permutations(instance):
        # Permutations alone are small and symmetric, so they get the larger part of the time.
        turn = replace(options, clock=options.clock.share(0.6), bound=None)
        known += (solve_by_permutation(instance, turn, _portfolio).code,)
    outcome = solve_whole(instance, replace(options, known=known), _portfolio)
    # A remembered outcome may come with the bound of an isomorphic instance.
    ours = outcome.bound is not None and outcome.bound.certificate.instance == instance
    return outcome if ours else replace(outcome, bound=None)


def _portfolio(reduction: Reduction, options: Options) -> Outcome:
    clock, master = options.clock, Master(reduction.form)
    given = [
        *filter(None, [options.start]),
        *options.known,
        *_constructed(reduction.instance, options),
    ]
    lowered = [Code(reduction.form, tuple(map(reduction.lower, code.blocks))) for code in given]
    # The rest of the time goes to finding whole weights, of which a cap on pieces needs more.
    search_clock = clock.share(0.7 if options.pieces else 0.9)
    layers = LayerSearch(master.pool, options)
    simple = None
    if may_simplify(master):
        # The layers alone come first: other blocks move the prices to where only larger layers tie.
        layers.optimise(master, search_clock.share(0.5))
        simple = simple_code(master, layers, options)[0]
    for code in lowered:
        master.pool.add_blocks(code.blocks)
    layers.optimise(master, search_clock)
    layered = master.code()[0]
    bound = floor_for(reduction.instance, options, layered.load)
    floor = _rounded_up(bound.value, reduction.instance, options.pieces)
    if not (search_clock.expired or meets(master, floor)):
        Exploration(master, layers, replace(options, clock=search_clock), floor, layered).run()
    status = Status.TIME_LIMIT if search_clock.expired else Status.FOUND
    # Even after the deadline, the last blocks found must be weighed in; it takes milliseconds.
    master.solve(Clock(2))
    if simple is None or master.code()[0].load < simple.load:
        simple = simple_code(master, layers, options)[0]
    outcome = within_cap(Outcome(simple, status, _describe(simple)), master, options)
    allowed = [c for c in lowered if options.pieces is None or c.pieces <= options.pieces]
    shortest = simplest([outcome.code, *allowed])
    if shortest is not outcome.code:
        outcome = Outcome(shortest, status, _describe(shortest))
    return replace(outcome, bound=bound)


def _rounded_up(bound: Fraction, instance: Instance, pieces: int | None) -> Fraction:
    """With a cap, each message is cut into at most ``pieces``, so loads lie on a grid."""
    if pieces is None or pieces > _MOST_PIECES_TO_ROUND or not instance.wanted:
        return bound
    sizes = {instance.messages[i].size for i in instance.wanted}
    grid = common_divisor(size / count for size in sizes for count in range(1, pieces + 1))
    return math.ceil(bound / grid) * grid


def _constructed(instance: Instance, options: Options) -> Iterator[Code]:
    """The codes of the quick solvers that keep this placement and these senders."""
    # Only the covers search here, and the layers contain them, so they get little time.
    plain = Options(options.clock.share(0.1), options.seed)
    small = distinct_messages(instance) <= _MAX_MESSAGES_FOR_TRIPLES
    for solver in (*_CONSTRUCTIONS, *[unconventional_cover] * small):
        with suppress(NotApplicableError, LimitError):
            if (code := solver(instance, plain).code).instance == instance:
                yield code


def _describe(code: Code) -> str:
    kinds = {"clique", "triple", "layer", "alignment", "exact"}
    used = {block.label if block.label in kinds else "other" for block in code.blocks}
    return f"mixes {', '.join(sorted(used)) or 'no'} blocks"
