"""The converse for any K up to 200, from the cuts that are checked by counting.

These are Theorem 1's and the peeling cuts. Their best mix at one M is an LP in the shares.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from scipy import sparse

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.shuffle import Shuffle
from solvers.bounds.cuts import checked_converse
from solvers.bounds.peeling import peeling_cuts
from solvers.certificates.checker import MAX_CONVERSE_WORKERS, least_cost, proved_costs
from solvers.certificates.proofs import Converse, ConversePart, InductionProof, Proof
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats, minimise


def converse_by_counting(
    workers: int,
    ratio: Fraction,
    units_per_worker: int = 1,
    known: Iterable[tuple[Shuffle, Proof]] = (),
) -> Converse:
    """The best mix of those cuts and the ``known`` ones, checked. One is preferred to several."""
    check_limit(workers, MAX_CONVERSE_WORKERS, "workers in a converse", "Use a smaller K.")
    theorem_1 = Shuffle.from_cycles([workers]), InductionProof(tuple(range(workers)))
    cuts = [theorem_1, *peeling_cuts(workers, ratio), *known]
    costs = [proved_costs(*cut) for cut in cuts]

    def value(weights: dict[int, Fraction]) -> Fraction:
        mixed = {
            w: sum((x * costs[i][w] for i, x in weights.items()), Fraction()) for w in costs[0]
        }
        return least_cost(mixed, ratio)

    prices = _prices(np.array([list(cut.values()) for cut in costs], dtype=float), ratio)
    mixes = [{i: Fraction(1)} for i in range(len(cuts))]
    for denominator in (10**2, 10**4, 10**7):
        near = [Fraction(max(price, 0)).limit_denominator(denominator) for price in prices]
        mixes += [{i: x / sum(near) for i, x in enumerate(near) if x}] * any(near)
    best = max(mixes, key=value)
    parts = [ConversePart(weight, *cuts[i]) for i, weight in best.items()]
    return checked_converse(parts, ratio, units_per_worker, value(best))


def _prices(costs: Floats, ratio: Fraction) -> Floats:
    """The cuts' prices in the LP for the shares, and the load, at which their largest is least."""
    cuts, workers = costs.shape
    shares = np.array([np.ones(workers), float(ratio) - np.arange(1, workers + 1)])
    rows = np.block([[-costs, np.ones((cuts, 1))], [shares, np.zeros((2, 1))]])
    objective, bounds = np.eye(workers + 1)[-1], np.eye(cuts + 2)[cuts]
    found = minimise(objective, sparse.csr_array(rows), bounds, Clock())
    return found.prices[:cuts] if found else np.zeros(cuts)
