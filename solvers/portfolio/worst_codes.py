"""One placement, and under it a verified code for every cycle type."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count

from shuffle_to_graph.constructors import shuffle_instance
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import Shuffle, cycle_types
from solvers.bounds.methods import prove
from solvers.codes.code import Code
from solvers.codes.family import CodeFamily
from solvers.contract.bound import Goal
from solvers.contract.runner import result_of
from solvers.contract.solver import Options
from solvers.layers.pricing import LayerSearch
from solvers.numerics.clock import Clock
from solvers.paper.schemes import combined
from solvers.portfolio.best import best
from solvers.portfolio.placement import PlacementSearch

# Turns start short, since the worst type changes often at first, and then lengthen.
_FIRST_TURN_SECONDS = 2.0
_LONGEST_TURN_SECONDS = 30.0
# A guard against a hang only. This LP must be solved even after the time is over.
_EXACT_STEP_SECONDS = 120.0


def _papers_family(workers: int, ratio: Fraction) -> CodeFamily:
    """The combined scheme, so that a search cut short is still no worse than the paper."""
    codes = {
        cycles: combined(shuffle_instance(Shuffle.from_cycles(cycles), ratio), Options()).code
        for cycles in cycle_types(workers)
    }
    origin = codes[(workers,)].instance.origin
    return CodeFamily(origin.placement if origin else Placement.scheme_b(workers, ratio), codes)


def _verified(family: CodeFamily) -> CodeFamily:
    return replace(family, codes={c: result_of(code).code for c, code in family.codes.items()})


class FamilySearch:
    """``family`` starts with layers and known blocks; ``explore`` may improve it."""

    def __init__(
        self, workers: int, ratio: Fraction, options: Options, start: Sequence[Code] = ()
    ) -> None:
        self.options = options
        self._shares = PlacementSearch(workers, ratio, options)
        paper = _papers_family(workers, ratio)
        self._shares.learn([*start, *paper.codes.values()])
        self._shares.optimise(options.clock.share(0.7))
        layered = self._family(self._shares.placement, options.clock)
        self.family = layered if layered.load <= paper.load else _verified(paper)
        origins = [code.instance.origin for code in start]
        given = {o.shuffle.cycle_type: code for o, code in zip(origins, start, strict=True) if o}
        placements = {origin.placement for origin in origins if origin}
        if len(placements) == 1 and given.keys() == self.family.codes.keys():
            saved = CodeFamily(placements.pop(), {c: given[c] for c in self.family.codes})
            self.family = min(self.family, saved, key=lambda family: family.load)

    def explore(self, floor: Fraction, clock: Clock) -> None:
        """Run ``best`` on the worst cycle type, turn by turn, until the load reaches ``floor``.

        Alignment works best on equal sub-blocks, so Scheme B's placement gets turns too. What is
        found under either placement then goes into the choice of the shares.
        """
        if self.family.load <= floor or clock.expired:
            return
        plain = Placement.scheme_b(self._shares.workers, self._shares.ratio)
        rivals = (
            [self.family]
            if plain == self.family.placement
            else [self._family(plain, clock), self.family]
        )
        for turn in count():
            side = len(rivals) - 1 if turn % 4 == 3 else 0
            rival = rivals[side]
            if clock.expired or rival.load <= floor:
                break
            cycles = rival.worst_cycles
            start = rival.codes[cycles]
            clock.report(f"worst case {min(r.load for r in rivals)}: searching cycles {cycles}")
            seconds = min(_FIRST_TURN_SECONDS + turn / 4, _LONGEST_TURN_SECONDS)
            seed = (self.options.seed + turn) % 2**31
            cheap = prove(start.instance, "recursion", Goal(clock, seed, Fraction))
            turn_options = Options(clock.within(seconds), seed, start=start, bound=cheap)
            code = best(start.instance, turn_options).code
            if code.load < start.load:
                rivals[side] = replace(rival, codes=rival.codes | {cycles: result_of(code).code})
                self._shares.learn([code])
        self.family = min(rivals, key=lambda family: family.load)
        closing = Clock(5 + 5 * (self._shares.workers > 7))
        if (
            not clock.interrupted
            and self._shares.optimise(closing)
            and self._shares.load < self.family.load - 1e-7
        ):
            self.family = min(
                self.family, self._family(self._shares.placement, closing), key=lambda f: f.load
            )

    def _family(self, placement: Placement, clock: Clock) -> CodeFamily:
        codes = {}
        for cycles, master in self._shares.masters(placement):
            clock.report(f"placement {placement}: the code for cycles {cycles}")
            master.solve(Clock(_EXACT_STEP_SECONDS))
            LayerSearch(master.pool, self.options).optimise(master, clock)
            codes[cycles] = result_of(master.code()[0]).code
        return CodeFamily(placement, codes)
