"""The ``cut-set`` bound: some senders alone must deliver what the others do not have.

Give everyone the stores of the senders outside a set S. Their signals then say nothing, so the
loads in S add up to at least the heaviest acyclic set among the other messages. An LP weighs these
cuts for the objective. For cooperative data exchange, where everyone wants everything, that is the
rate.

With few senders every S is tried. With more, a minimum cut finds for each receiver the S that the
LP's loads serve worst.

Reference, for data exchange: Courtade and Wesel, "Coded Cooperative Data Exchange in Multihop
Networks", arXiv:1203.3445. ``docs/bounds.md`` has our form for any demands.

>>> import indexcoding as ic
>>> instance = ic.parse_problem("(1|2,3),(2|1,3),(3|1,2)", senders="receivers")
>>> print(ic.bound(instance, "acyclic", effort=1).value)
1
>>> print(ic.bound(instance, "cut-set", effort=1).value)
3/2
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance
from solvers.bounds.closed.generators import MAX_EXHAUSTIVE, Completions, weight_function
from solvers.bounds.closed.search import MAX_DEMANDS
from solvers.certificates.objective import Objective
from solvers.certificates.proofs import AcyclicProof, EntropyProof, EntropyStep, Variables
from solvers.contract.bound import Found, Goal
from solvers.contract.broadcast import Broadcast, bits
from solvers.numerics.exact import nearest
from solvers.numerics.lp import TOLERANCE, Floats, minimise
from solvers.numerics.sets import tightest_cut, unpacked
from solvers.numerics.work import Work

# 2^10 cuts take about as long as the rounds of minimum cuts would.
_MOST_SENDERS_TO_LIST = 10
# The LP is dense in the senders.
MAX_CUT_SENDERS = 300


def cut_set(instance: Instance, goal: Goal) -> Found:
    """The best weighted sum of cuts."""
    count, demands = len(instance.senders), sum(map(len, instance.wanted_by))
    check_limit(count, MAX_CUT_SENDERS, "senders in a cut-set bound", "Use acyclic.")
    check_limit(demands, 10 * MAX_DEMANDS, "demands in a cut-set bound", "Use acyclic.")
    if not instance.wanted:
        return Found(AcyclicProof(()), complete=True)
    cuts, objective = _Cuts(instance), goal.objective or Objective((Fraction(1),) * count)
    listed = count <= _MOST_SENDERS_TO_LIST
    fresh = list(range(1, 2**count)) if listed else [2**count - 1]
    weights = {2**count - 1: Fraction(1)}
    while fresh and not goal.clock.checkpoint().is_over:
        for senders in fresh:
            if not goal.clock.checkpoint(Work.LP_COLUMN_ADDED + Work.CUT_DEMAND * demands).is_over:
                cuts.add(senders)
        if goal.clock.is_over or not (solved := cuts.weighed(objective, goal)):
            break
        weights, loads = solved
        fresh = [] if listed else [s for s in cuts.tightest(loads) if s not in cuts.given]
    cuts.add(2**count - 1)
    proof = cut_proof(
        instance, {senders: (w, cuts.messages(senders)) for senders, w in weights.items()}
    )
    return Found(proof, not fresh and listed and cuts.exact, "cut sets")


def cut_proof(
    instance: Instance, cuts: Mapping[int, tuple[Fraction, Sequence[int]]]
) -> EntropyProof:
    """For each set of senders, a weight, and messages with which their signals give everything."""
    count = len(instance.senders)
    sets = [Variables((), (j,)) for j in range(count)]
    steps, weights = [], [Fraction()] * count
    for senders, (weight, given) in cuts.items():
        steps.append(EntropyStep(weight, (), (*bits(senders), len(sets))))
        sets.append(Variables(tuple(given)))
        for j in bits(senders):
            weights[j] += weight
    return EntropyProof(tuple(sets), tuple(steps), weights=tuple(weights))


class _Cuts:
    """``given`` has, for each set of senders, the symbols that are given away."""

    def __init__(self, instance: Instance) -> None:
        self._instance, wanted = instance, instance.wanted
        self._problem = problem = Broadcast.of(instance, wanted)
        self.exact = min(len(problem), len(problem.decoders)) <= MAX_EXHAUSTIVE
        self._completions = Completions(problem, exact=self.exact)
        self._weight = weight_function(problem)
        self._stores = [
            sum(1 << at for at, i in enumerate(wanted) if i in s.has) for s in instance.senders
        ]
        self.given: dict[int, int] = {}

    def add(self, senders: int) -> None:
        problem, known = self._problem, 0
        for j, store in enumerate(self._stores):
            known |= 0 if senders >> j & 1 else store
        # Greedy steps may miss the plainest choice: all that one receiver wants.
        choices = [self._completions(problem.closure(known))]
        choices += [problem.everything ^ wants for _, wants in problem.decoders * (not self.exact)]
        self.given[senders] = min((known | choice for choice in choices), key=self._weight)

    def messages(self, senders: int) -> list[int]:
        counted = {
            self._instance.wanted[i] for i in bits(self._problem.everything ^ self.given[senders])
        }
        return [i for i in range(len(self._instance.messages)) if i not in counted]

    def weighed(
        self, objective: Objective, goal: Goal
    ) -> tuple[dict[int, Fraction], Floats] | None:
        """The cuts' weights, and the loads. For the busiest sender, one cut decides."""
        sets, count = list(self.given), len(self._stores)
        needs = np.array([self._weight(self._problem.everything ^ self.given[s]) for s in sets])
        members = unpacked(sets, count)
        costs = [c / (max(objective.costs) or 1) for c in objective.costs]
        prices = np.array(costs, dtype=float)
        if objective.busiest:
            reach = 1 / np.maximum(prices, TOLERANCE)
            levels = needs / (members @ reach)
            return {sets[int(levels.argmax())]: Fraction(1)}, reach * levels.max()
        if not (found := minimise(-needs, -1.0 * members.T, [-cost for cost in costs], goal.clock)):
            return None
        weights = found.exact(goal.clock) or [nearest(max(0, x), 10**6) for x in found.values]
        return {s: w for s, w in zip(sets, weights, strict=True) if w}, found.prices

    def tightest(self, loads: Floats) -> Iterator[int]:
        problem = self._problem
        holders = unpacked(self._stores, len(problem)).T
        sizes = np.array([self._weight(1 << i) for i in range(len(problem))], dtype=float)
        for _, wants in problem.decoders:
            wanted = list(bits(wants))
            side = tightest_cut(holders[wanted], sizes[wanted], loads)
            if side.any():
                yield sum(1 << j for j in np.flatnonzero(side).tolist())
