"""Generators: symbols from which the signal gives all others. What is left is an acyclic set.

The lightest generators are NP-hard to find. Few symbols, or few different side informations, are
searched exhaustively. Otherwise an order of demands is annealed, after Galinier, Lemamou and
Bouzidi: a move puts one more demand into the order, and takes out those that it contradicts.

Reference: Galinier, Lemamou and Bouzidi, "Applying Local Search to the Feedback Vertex Set
Problem", doi:10.1007/s10732-013-9224-z.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from random import Random

from solvers.contract.broadcast import Broadcast, bits
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work

# At most 2^12 closed sets, which take about as long as annealing.
MAX_EXHAUSTIVE = 12
# The relation between demands is a square table of bits, built pair by pair.
MAX_ANNEALED_DEMANDS = 3_000

# With these, graphs of 100 vertices take a third of a second and seldom miss the optimum.
_MOVES_PER_DEMAND = 600
_MOST_MOVES = 150_000
_HOTTEST = 0.4
_COLDEST = 0.1
# A greedy search with steps this quick is finished even after the clock's end.
_QUICK_TICKS = 400
# So many moves of the annealing take about a millisecond.
_MOVES_BETWEEN_CHECKPOINTS = 500

Weight = Callable[[int], float]


def weight_function(problem: Broadcast) -> Weight:
    """A set's size as a float, with the largest symbol as 1."""
    by_size: dict[float, int] = defaultdict(int)
    if len(set(problem.sizes)) < 2:
        return int.bit_count
    largest = max(problem.sizes)
    for i, size in enumerate(problem.sizes):
        by_size[float(size / largest)] |= 1 << i
    classes = list(by_size.items())
    return lambda mask: sum(size * (mask & members).bit_count() for size, members in classes)


class Completions:
    """For a closed set, generators of the rest: the best if ``exact``, and otherwise greedy."""

    def __init__(self, problem: Broadcast, *, exact: bool = False) -> None:
        self._problem, self._exact, self._weight = problem, exact, weight_function(problem)
        self._found = {problem.everything: 0}

    def __len__(self) -> int:
        return len(self._found)

    def lacks(self, known: int) -> list[int]:
        """What each receiver that still wants something lacks, the least for its gain first."""
        weight, unknown = self._weight, ~known
        costs = {
            has & unknown: weight(has & unknown) / (weight(wants & unknown) or math.ulp(1))
            for has, wants in self._problem.decoders
            if wants & unknown
        }
        return sorted(costs, key=costs.__getitem__)

    def __call__(self, known: int, clock: Clock | None = None) -> int:
        found, closure, path = self._found, self._problem.closure, []
        if self._exact and known not in found:
            options = (lack | self(closure(known | lack)) for lack in self.lacks(known))
            found[known] = min(options, key=self._weight)
        start = known
        while known not in found:
            each = Work.COMPLETION_DECODER + Work.COMPLETION_MESSAGE * len(self._problem)
            work = each * len(self._problem.decoders)
            is_cut = clock and clock.checkpoint(work).is_over and work > _QUICK_TICKS
            lack = self._problem.everything ^ known if is_cut else self.lacks(known)[0]
            path.append((known, lack))
            known = closure(known | lack)
        for earlier, lack in reversed(path):
            found[earlier], known = lack | found[known], earlier
        return found[start]


def fewest_generators(problem: Broadcast, clock: Clock, seed: int) -> tuple[int, bool]:
    """A light set of generators, and whether none is lighter."""
    # One run asks about a part several times: for a code, for a floor, and for the last bound.
    key = fewest_generators, problem, seed
    found = clock.run.memo.get(key) or _search(problem, clock, seed)
    if not clock.is_over:
        clock.run.memo[key] = found
    return found


def _search(problem: Broadcast, clock: Clock, seed: int) -> tuple[int, bool]:
    exact = min(len(problem), len(problem.decoders)) <= MAX_EXHAUSTIVE
    found = (completions := Completions(problem, exact=exact))(problem.closure(0), clock)
    decoders = len(problem.decoders) if exact else 0
    clock.charge(len(completions) * (Work.CLOSURE + Work.COMPLETION_DECODER * decoders))
    if (
        not exact
        and len(problem.demands) <= MAX_ANNEALED_DEMANDS
        and not clock.checkpoint().is_over
    ):
        annealed = problem.everything ^ _annealed(problem, clock, Random(seed))
        if problem.closure(annealed) == problem.everything:
            found = min(found, annealed, key=weight_function(problem))
    return found, exact


def _annealed(problem: Broadcast, clock: Clock, random: Random) -> int:
    """An acyclic set. A demand must come before each one that has, or also wants, its symbol."""
    demands, weight = problem.demands, weight_function(problem)
    for_symbol, touching = [0] * len(problem), [0] * len(problem)
    for d, (wanted, has) in enumerate(demands):
        for_symbol[wanted] |= 1 << d
        for i in bits(has | 1 << wanted):
            touching[i] |= 1 << d
    later = [touching[wanted] for wanted, _ in demands]
    earlier = [sum(for_symbol[i] for i in bits(has | 1 << wanted)) for wanted, has in demands]
    scale = len(problem) / weight(problem.everything)
    worth = [weight(1 << wanted) * scale for wanted, _ in demands]
    place, chosen, best, value, most = [0.0] * len(demands), 0, 0, 0.0, 0.0
    moves = min(_MOVES_PER_DEMAND * len(demands), _MOST_MOVES)
    for move in range(moves):
        if not move % _MOVES_BETWEEN_CHECKPOINTS:
            each = Work.ANNEALING_MOVE + Work.ANNEALING_MEMBER * chosen.bit_count()
            if clock.checkpoint(each * _MOVES_BETWEEN_CHECKPOINTS).is_over:
                break
            heat = _HOTTEST * (_COLDEST / _HOTTEST) ** (move / moves)
            # Places are halved again and again, so they are spread out before floats run out.
            for number, e in enumerate(sorted(bits(chosen), key=place.__getitem__)):
                place[e] = number
        if chosen >> (d := int(random.random() * len(demands))) & 1:
            continue
        allowance = worth[d] - heat * math.log(1 - random.random())
        lost = chosen & earlier[d] & later[d]
        if lost & lost - 1 and sum(worth[e] for e in bits(lost)) > allowance:
            continue
        first, second = (list(bits(chosen & side[d] & ~lost)) for side in (earlier, later))
        sign = 1 if move & 1 else -1
        if sign < 0:
            first, second = second, first
        edge = max((sign * place[e] for e in first), default=-math.inf)
        lost |= sum(1 << e for e in second if sign * place[e] <= edge)
        if (loss := sum(worth[e] for e in bits(lost))) <= allowance:
            following = min(
                (sign * place[e] for e in second if not lost >> e & 1), default=math.inf
            )
            place[d] = sign * _between(edge, following)
            chosen, value = chosen ^ lost | 1 << d, value + worth[d] - loss
            if value > most + 1e-9:
                best, most = chosen, value
    return sum(1 << demands[d][0] for d in bits(best))


def _between(low: float, high: float) -> float:
    if math.isinf(low):
        return 0.0 if math.isinf(high) else high - 1
    return low + 1 if math.isinf(high) else (low + high) / 2
