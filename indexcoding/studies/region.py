"""``region``: the rates that senders of given capacities can deliver.

The inequalities found so far enclose the region. Each of their corners either gets a code, or is
cut off by a new inequality; cheap tries at both come before dear ones. When every corner has a
code, the region is closed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from indexcoding.results.region import MAX_REGION_MESSAGES, Corner, Inequality, Region
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import Number, dot
from shuffle_to_graph.restriction import at_rates
from solvers.certificates.objective import Objective, per_party
from solvers.certificates.polytopes import Point, Polytope, is_below
from solvers.certificates.proofs import Proof
from solvers.codes.assembly import renamed
from solvers.codes.code import Code
from solvers.contract.runner import check_problem, run
from solvers.contract.solver import Options
from solvers.numerics.budget import remarks
from solvers.numerics.clock import Clock, Progress
from solvers.registry.entry import DEFAULT_BUDGET
from solvers.registry.lookup import as_solver

if TYPE_CHECKING:
    from solvers.bounds.rates import RateProgram

# Every set of messages is tried as a cut, and is a term of the LP.
MAX_RATE_MESSAGES = 10
# Each try's effort in the first round, which closes the regions on four messages.
_FIRST_ROUND = 6

Steps = Callable[[], Clock]
"""Gives a clock for each try."""


def region(
    instance: Instance,
    capacities: Iterable[Number] | Number = 1,
    weights: Iterable[Number] | Number = 1,
    *,
    sum_only: bool = False,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Region:
    """The largest weighted sum of the messages' rates; and for up to five messages, the region.

    The messages' sizes play no part. ``capacities`` has a number for each sender, and ``weights``
    for each wanted message; one number stands for all.

    >>> import indexcoding as ic
    >>> ic.region(ic.parse_problem("(1|-),(2|3),(3|2)", senders="all"))
    <Region: weighted sum from 9 to 9, closed>
    """
    check_problem(instance)
    if not (count := len(instance.wanted)):
        raise InputError("Nobody wants a message, so there are no rates. Give another problem.")
    check_limit(count, MAX_RATE_MESSAGES, "messages in a region", "Use solve --objective busiest.")
    problem = at_rates(instance, [Fraction(bool(wanters)) for wanters in instance.wanted_by])
    limits = tuple(per_party(capacities, len(problem.senders), "capacities", "sender"))
    gains = tuple(per_party(weights, count, "weights", "message"))
    if not any(gains):
        raise InputError("Every weight is 0. Make one positive.")
    whole = count <= MAX_REGION_MESSAGES and not sum_only
    options = Options(clock := DEFAULT_BUDGET.given(time_limit, effort).start(progress), seed)
    with clock.catching_interrupt():
        search = _Search(problem, limits, options)
        for share in clock.rounds(_FIRST_ROUND):
            step = partial(clock.step, share)
            proof, heaviest = search.weighted_sum(gains, step)
            inequalities, corners = search.whole(heaviest, step) if whole else ([proof], [heaviest])
            reached = tuple(corner for corner in corners if any(corner.rates))
            found = Region(problem, limits, gains, tuple(inequalities), reached, whole)
            if found.closed:
                break
    ending = {"effort": clock.effort, "note": "; ".join(remarks(clock)) * (not found.closed)}
    # Making a region anew would check all of it again.
    vars(found).update(ending, interrupted=clock.interrupted)
    return found


class _Search:
    def __init__(
        self, instance: Instance, capacities: Sequence[Fraction], options: Options
    ) -> None:
        from solvers.bounds.rates import cut_inequalities, groupings
        from solvers.portfolio.rate_codes import RateCodes

        self._instance, self._capacities, self._options = instance, capacities, options
        self._codes = RateCodes(instance, capacities, options)
        self._groupings, self._programs = list(groupings(instance)), list["RateProgram"]()
        self._inequalities = list(map(self._checked, cut_inequalities(instance)))
        self._best: Inequality | None = None

    def weighted_sum(self, weights: Sequence[Fraction], step: Steps) -> tuple[Inequality, Corner]:
        """One inequality for it, and the best rates found."""
        from solvers.bounds.rates import sum_of_cuts

        def limit(inequality: Inequality) -> Fraction:
            return inequality.bound_on(weights) or Fraction()

        cuts = [(i.factors, i.limit, i.proof) for i in self._inequalities]
        best = self._best or self._checked(sum_of_cuts(cuts, weights))
        corner = Corner(*self._codes.heaviest(weights, limit(best), step(), quick=True))
        for program in self._each_program():
            if dot(weights, corner.rates) == limit(best):
                break
            proof = program().strongest(self._capacities, weights, step(), each=True)
            if proof and limit(sharper := self._checked(proof)) < limit(best):
                best = sharper
        self._inequalities.append(best)
        self._best = best
        if dot(weights, corner.rates) < limit(best):
            corner = Corner(*self._codes.heaviest(weights, limit(best), step(), quick=False))
        if (
            dot(weights, corner.rates) < limit(best)
            and not self._options.clock.checkpoint().is_over
        ):
            self._ask_best([Fraction(bool(weight)) for weight in weights], step())
            corner = Corner(*self._codes.heaviest(weights, limit(best), step(), quick=True))
        return best, corner

    def whole(self, heaviest: Corner, step: Steps) -> tuple[list[Inequality], list[Corner]]:
        """The inequalities that are needed, and for each of their corners the nearest code."""
        clock, tried = self._options.clock, dict[Point, Corner]()
        outer = self._polytope(self._inequalities)
        while pending := [v for v in outer.corners() if v not in tried]:
            clock.report(f"region: {len(tried)} corners tried, {len(pending)} to go")
            answer = self._settle(pending[0], step)
            if isinstance(answer, Corner):
                tried[pending[0]] = answer
            else:
                self._inequalities.append(answer)
                outer.cut((answer.factors, answer.limit))
        corners = [tried[vertex] for vertex in outer.corners()]
        corners += [heaviest] * any(c.rates not in outer.vertices for c in corners)
        kept = {
            c.rates: c
            for c in corners
            if all(c.rates == o.rates or not is_below(c.rates, o.rates) for o in corners)
        }
        return self._needed(outer), list(kept.values())

    def _settle(self, vertex: Point, step: Steps) -> Corner | Inequality:
        if not any(vertex):
            return Corner(vertex, Code(at_rates(self._instance, vertex), ()))
        corner = Corner(*self._codes.towards(vertex, step(), quick=True))
        for program in self._each_program() if corner.rates != vertex else ():
            if proof := program().strongest(self._capacities, vertex, step(), each=False):
                inequality = self._checked(proof)
                if dot(inequality.factors, vertex) > inequality.limit:
                    return inequality
        if corner.rates != vertex:
            corner = Corner(*self._codes.towards(vertex, step(), quick=False))
        if corner.rates != vertex and not self._options.clock.checkpoint().is_over:
            self._ask_best(vertex, step())
            corner = Corner(*self._codes.towards(vertex, step(), quick=True))
        return corner

    def _ask_best(self, rates: Sequence[Fraction], clock: Clock) -> None:
        """``best`` has more kinds of block, for one choice of sizes."""
        options = replace(self._options, clock=clock)
        if len(self._capacities) > 1 and all(self._capacities):
            costs = tuple(1 / capacity for capacity in self._capacities)
            options = replace(options, objective=Objective(costs, busiest=True))
        code = run(as_solver("best"), at_rates(self._instance, rates), options).code
        messages = [i for i, rate in enumerate(rates) if rate]
        self._codes.offer(renamed(block, messages) for block in code.blocks)

    def _each_program(self) -> Iterator[Callable[[], "RateProgram"]]:
        """Each level's LP, which is built when it is first asked for."""
        for level in range(len(self._groupings)):
            if not self._options.clock.checkpoint().is_over:
                yield partial(self._program, level)

    def _program(self, level: int) -> "RateProgram":
        from solvers.bounds.rates import RateProgram

        if level == len(self._programs):
            self._programs.append(RateProgram(self._instance, self._groupings[level]))
            self._options.clock.charge(self._programs[-1].work)
        return self._programs[level]

    def _checked(self, proof: Proof) -> Inequality:
        return Inequality.of(self._instance, proof, self._capacities)

    def _polytope(self, inequalities: Iterable[Inequality]) -> Polytope:
        return Polytope(len(self._instance.messages), ((i.factors, i.limit) for i in inequalities))

    def _needed(self, outer: Polytope) -> list[Inequality]:
        """Those that give a facet, each by its first and so simplest proof."""
        faces: dict[frozenset[Point], Inequality] = {}
        for inequality in self._inequalities:
            face = frozenset(
                v for v in outer.vertices if dot(inequality.factors, v) == inequality.limit
            )
            faces.setdefault(face, inequality)
        # A rate that must be 0 makes the region flat, and every face of it a lesser one.
        flat = [i for i in self._inequalities if not i.limit and sum(map(bool, i.factors)) == 1]
        proper = [face for face in faces if face and face != outer.vertices.keys()]
        return flat + [faces[face] for face in proper if not any(face < other for other in proper)]
