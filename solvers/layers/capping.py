"""Whole-number weights, so that no message is cut into more pieces than the user allows."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from ortools.sat.python import cp_model

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.orbits import set_orbit
from shuffle_to_graph.rationals import common_divisor
from solvers.codes.assembly import assemble
from solvers.codes.code import Code
from solvers.contract.solver import Options
from solvers.covers.restricted_lp import Pattern, Pool, RestrictedLP
from solvers.layers.coefficients import layer_block
from solvers.layers.diving import candidate_images, dive
from solvers.layers.hall import Receivers
from solvers.layers.pricing import MAX_LAYER_ROWS
from solvers.numerics.cpsat import Variable, run_cpsat
from solvers.numerics.work import Work

# With more integer variables than this allows, CP-SAT finds nothing in its effort.
_MAX_FLOWS = 5_000
# Each size is a search of its own, and the finest few hold the best chances.
_SIZES_TRIED = 4
# For each model. What CP-SAT has not found by then, it seldom finds.
_EFFORT = 2.2

_sum = cp_model.LinearExpr.sum


def symbol_sizes(instance: Instance, pieces: int) -> list[Fraction]:
    """The symbol sizes worth trying: finest first, and none that a finer one divides."""
    sizes = [message.size for message in instance.messages]
    divisor = common_divisor(sizes)
    most = int(pieces * divisor / max(sizes))
    return [divisor / cuts for cuts in range(most, most // 2, -1)[:_SIZES_TRIED]]


def capped_code(lp: RestrictedLP, sizes: Iterable[Fraction], options: Options) -> Code:
    """The best code that CP-SAT finds with one of these symbol sizes.

    It first chooses among the pool's patterns, to beat a dive. If that leaves a gap to the LP, some
    receiver sets also get a layer of free shape: with few pieces, the best are not LP vertices.
    """
    instance, images = lp.pool.instance, candidate_images(lp)
    best = assemble(instance, lp.pool.greedy)
    for size in sizes:
        least = math.ceil(lp.load / size - 1e-6)
        if best.load > least * size and (dived := dive(lp, size, options.clock)):
            best = min(best, dived, key=lambda code: code.load)
        for receiver_sets in ([], _receiver_sets(lp)):
            work = Work.CPSAT_VARIABLE * len(images)
            if best.load > least * size and not options.clock.checkpoint(work).is_over:
                cover = _IntegerCover(lp.pool, size, images, receiver_sets)
                best = cover.solve(least, math.ceil(best.load / size) - 1, options) or best
    return best


def _receiver_sets(lp: RestrictedLP) -> list[Receivers]:
    """All listeners together, and the sets that the LP uses, as far as the model has room."""
    instance, group = lp.pool.instance, lp.pool.group
    sets = [tuple(k for k, receiver in enumerate(instance.receivers) if receiver.wants)]
    for pattern in lp.used():
        listeners = sorted({k for message in pattern.symbols for k in instance.wanted_by[message]})
        sets += set_orbit(group.receivers, listeners)
    chosen: list[Receivers] = []
    room = _MAX_FLOWS
    for receivers in dict.fromkeys(sets):
        wanted = (i for k in receivers for i in instance.receivers[k].wants)
        flows = len(receivers) * sum(len(instance.held_by[i]) for i in wanted) // 2
        if flows <= room:
            chosen, room = [*chosen, receivers], room - flows
    return chosen


class _IntegerCover:
    """Whole numbers of patterns, and a layer of whole amounts for each receiver set."""

    def __init__(
        self, pool: Pool, size: Fraction, images: list[tuple[Pattern, int]], sets: list[Receivers]
    ) -> None:
        self.pool, self.size, self.model = pool, size, cp_model.CpModel()
        self.counts = [int(message.size / size) for message in pool.instance.messages]
        self.covering: list[list[Variable]] = [[] for _ in self.counts]
        self.uses = {image: self.model.new_int_var(0, max(self.counts), "") for image in images}
        for (pattern, element), use in self.uses.items():
            for message in pool.group.messages[element, pattern.symbols]:
                self.covering[message].append(use)
        self.layers = [self._add_layer(receivers) for receivers in sets]
        for terms, count in zip(self.covering, self.counts, strict=True):
            self.model.add(_sum(terms) >= count)

    def solve(self, least: int, most: int, options: Options) -> Code | None:
        """A code with at most ``most`` rows, if one is found."""
        costs = [pattern.cost * use for (pattern, _), use in self.uses.items()]
        rows = _sum(costs + [row for _, by_sender in self.layers for row in by_sender.values()])
        self.model.add_linear_constraint(rows, least, most)
        self.model.minimize(rows)
        task = f"layers: symbols of size {self.size}"
        clock, instance = options.clock.step(_EFFORT), self.pool.instance
        value = run_cpsat(self.model, clock, options.seed, task, linearization_level=2)[0]
        if not value:
            return None
        blocks = [
            self.pool.image(*image, self.size * value(use))
            for image, use in self.uses.items()
            if value(use)
        ]
        for layer in self.layers:
            symbols, senders = (
                [i for i, n in part.items() for _ in range(value(n))] for part in layer
            )
            if symbols:
                if not (
                    block := layer_block(
                        instance, [(i,) for i in symbols], senders, options.seed, options.field
                    )
                ):
                    return None
                blocks.append(block.resized(self.size))
        return assemble(instance, blocks)

    def _add_layer(self, receivers: Receivers) -> tuple[dict[int, Variable], dict[int, Variable]]:
        instance, model = self.pool.instance, self.model
        served = [i for i in instance.wanted if set(instance.wanted_by[i]) <= set(receivers)]
        amounts = {i: model.new_int_var(0, self.counts[i], "") for i in served}
        rows = {j: model.new_int_var(0, MAX_LAYER_ROWS, "") for j in range(len(instance.senders))}
        for i, amount in amounts.items():
            self.covering[i].append(amount)
        for k in receivers:
            routed = defaultdict(list)
            for i in set(served) - instance.receivers[k].has:
                for j in instance.held_by[i]:
                    routed[j].append(model.new_int_var(0, self.counts[i], ""))
                model.add(_sum([routed[j][-1] for j in instance.held_by[i]]) == amounts[i])
            for j, flows in routed.items():
                model.add(_sum(flows) <= rows[j])
        return amounts, rows
