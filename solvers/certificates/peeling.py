"""Check a peeling proof by counting sub-blocks, without listing them.

Every cycle is cut into paths at random. The demands of the paths' last workers are given, and the
other workers are peeled, path by path. ``docs/results.md`` proves that

    (the largest chance of a worker not being first in its path) * load >= gain - loss.

The gain is what the peeled workers decode. The loss is what their signals fail to cover of the
first workers' signals. To the loss, a sub-block is only its holders and wanter in the sender's own
cycle, and the number of other paths that it touches. Each other cycle therefore enters as a
polynomial in those counts, and the time is linear in K.

Sets of places in a cycle are held as bits.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from shuffle_to_graph.errors import check_limit
from solvers.certificates.masks import InvalidProofError, mask_of, members_of, require_indices
from solvers.certificates.proofs import Indices, PeelingPlan, PeelingProof

# A cycle's 2^length sets of holders are listed.
MAX_CYCLE_LENGTH = 12
# The polynomials have about the square of this many terms.
MAX_HOLDERS = 40
# Each is tried on every set of holders. Our plans have under half as many.
MAX_PLAN_ENTRIES = 300

Census = dict[tuple[bool, int, int], int]
"""Ways to pick from some cycles, by (whether a wanter is picked, holders, paths touched)."""
Exposure = tuple[int | None, ...]
"""For each source, how many paths must come after the sender's for a sub-block to be still unknown
when the sender is peeled. None if it is known in any case."""


class Account(NamedTuple):
    """``kept`` * load >= the ``gains`` less the ``shortfalls``, which both count sub-blocks.

    They are by holders, and the latter also by how far short a sub-block's cover is.
    """

    kept: Fraction
    gains: dict[int, Fraction]
    shortfalls: dict[tuple[int, Fraction], Fraction]


def peeling_costs(cycles: Indices, proof: PeelingProof) -> dict[int, Fraction]:
    """The c_w of a permutation with these cycles. A wrong proof raises ``InvalidProofError``."""
    kept, gains, shortfalls = peeling_account(cycles, proof)
    workers = sum(cycles)
    net = {w: gains.get(w, Fraction()) for w in range(1, workers + 1)}
    for (holders, short), count in shortfalls.items():
        net[holders] -= short * count
    return {w: net[w] / kept / math.comb(workers - 1, w - 1) for w in net}


@lru_cache(maxsize=64)
def peeling_account(cycles: Indices, proof: PeelingProof) -> Account:
    """What the costs are made of."""
    plans, most = _checked_plans(cycles, proof), proof.holders
    kept = 1 - min(_paths(plan) / plan.length for plan in plans.values())
    if not kept:
        raise InvalidProofError("Every worker ends a path, so none is peeled.")
    shortfalls: dict[tuple[int, Fraction], Fraction] = defaultdict(Fraction)
    for length, plan in plans.items():
        rest, scale = other_cycles(cycles, plans, length, most)
        for target, chance in targets(plan).items():
            covers = [cover for cover in plan.covers if mask_of(cover.target) == target]
            sources = [mask_of(cover.source) for cover in covers]
            firsts = chance * length * cycles.count(length) / scale
            for exposure, counts in exposures(length, target, sources, rest, most).items():
                pairs = zip(covers, exposure, strict=True)
                paid = sum(Fraction(c.weight, after + 1) for c, after in pairs if after is not None)
                for holders, count in counts.items() if paid < chance else ():
                    shortfalls[holders, 1 - paid / chance] += firsts * count
    return Account(kept, _gain([plans[length] for length in cycles], most), dict(shortfalls))


def chances(plan: PeelingPlan) -> dict[int, Fraction]:
    """The probability of each set of ends."""
    found: dict[int, Fraction] = defaultdict(Fraction)
    for weight, ends in plan.cuts:
        for turn in range(plan.length):
            found[mask_of((end + turn) % plan.length for end in ends)] += Fraction(
                weight, plan.length
            )
    return dict(found)


def targets(plan: PeelingPlan) -> dict[int, Fraction]:
    """The same for the sets of ends under which place 0 is first in its path."""
    return {ends: chance for ends, chance in chances(plan).items() if ends >> plan.length - 1}


def other_cycles(
    cycles: Indices, plans: Mapping[int, PeelingPlan], own: int, most: int
) -> tuple[Census, int]:
    """The mean census of all cycles but one of the length ``own``, over a common denominator."""
    total, scale = {(False, 0, 0): 1}, 1
    for length, count in (Counter(cycles) - Counter([own])).items():
        cuts, single = plans[length].cuts, Counter[tuple[bool, int, int]]()
        common = math.lcm(*(weight.denominator for weight, _ in cuts))
        for weight, places in cuts:
            paths, times = _peeled_paths(length, ends := mask_of(places)), int(weight * common)
            for held, wanter in _sub_blocks(length, ends, most):
                touched = sum(bool(path & (held | wanter)) for path in paths)
                single[bool(wanter), held.bit_count(), touched] += times
        for _ in range(count):
            total, scale = _product(total, single, most), scale * common
    return total, scale


def exposures(
    length: int, target: int, sources: Sequence[int], rest: Census, most: int
) -> dict[Exposure, Counter[int]]:
    """The sub-blocks at place 0 that ``target`` leaves unknown, by exposure and then holders."""
    views = []
    for ends in sources:
        own, *others = _peeled_paths(length, ends)
        # The places ahead of 0 in its path are the last ones of the cycle.
        views.append((ends, own >> ends.bit_length() << ends.bit_length(), others))
    inside = Counter[tuple[Exposure, bool, int]]()
    for held, wanter in _sub_blocks(length, target, most):
        if held & 1:
            met = held | wanter
            exposure = tuple(
                None if wanter & ends or met & ahead else sum(bool(met & path) for path in others)
                for ends, ahead, others in views
            )
            inside[exposure, bool(wanter), held.bit_count()] += 1
    found: dict[tuple[Exposure, int], Counter[int]] = defaultdict(Counter)
    for (exposure, wanted, held), count in inside.items():
        for (wanted_outside, more, touched), ways in rest.items():
            if wanted != wanted_outside and held + more <= most:
                found[exposure, touched][held + more] += count * ways
    merged: dict[Exposure, Counter[int]] = defaultdict(Counter)
    for (exposure, touched), counts in found.items():
        merged[tuple(n if n is None else n + touched for n in exposure)].update(counts)
    return merged


def _sub_blocks(length: int, ends: int, most: int) -> Iterator[tuple[int, int]]:
    """A cycle's part of a sub-block: its holders, and a wanter that ends no path, or 0 for none."""
    for held in range(1 << length):
        if held.bit_count() <= most:
            yield held, 0
            before_a_holder = held >> 1 | (held & 1) << length - 1
            yield from ((held, 1 << k) for k in members_of(before_a_holder & ~held & ~ends))


def _peeled_paths(length: int, ends: int) -> list[int]:
    """Each path without its end, starting with the one through place 0."""
    paths = []
    for end in members_of(ends):
        path, place = 0, (end - 1) % length
        while not ends >> place & 1:
            path, place = path | 1 << place, (place - 1) % length
        paths.append(path)
    return paths


def _product(left: Census, right: Census, most: int) -> Census:
    found: Census = defaultdict(int)
    for (wanted, held, touched), ways in left.items():
        for (also, more, others), times in right.items():
            if not (wanted and also) and held + more <= most:
                found[wanted or also, held + more, touched + others] += ways * times
    return found


def _paths(plan: PeelingPlan) -> Fraction:
    return sum((weight * len(ends) for weight, ends in plan.cuts), Fraction())


def _gain(by_cycle: Sequence[PeelingPlan], most: int) -> dict[int, Fraction]:
    """The i-th worker peeled decodes C(K-i-1, w-1) sub-blocks, and n paths leave K - n to peel."""
    workers, paths = sum(plan.length for plan in by_cycle), {0: Fraction(1)}
    for plan in by_cycle:
        before, paths = paths, defaultdict(Fraction)
        for count, chance in before.items():
            for weight, ends in plan.cuts:
                paths[count + len(ends)] += chance * weight
    return {
        w: math.comb(workers - 1, w)
        - sum((p * math.comb(n - 1, w) for n, p in paths.items()), Fraction())
        for w in range(1, most + 1)
    }


def _checked_plans(cycles: Indices, proof: PeelingProof) -> dict[int, PeelingPlan]:
    if sorted(plan.length for plan in proof.plans) != sorted(set(cycles)):
        raise InvalidProofError("It needs one plan for each length of the shuffle's cycles.")
    if type(proof.holders) is not int or not 1 <= proof.holders <= sum(cycles):
        raise InvalidProofError("Its number of holders must be from 1 to K.")
    check_limit(max(cycles), MAX_CYCLE_LENGTH, "workers in a peeled cycle", "Use shorter cycles.")
    check_limit(proof.holders, MAX_HOLDERS, "holders in a peeling proof", "Use fewer.")
    for plan in proof.plans:
        weights = [cut.weight for cut in plan.cuts] + [cover.weight for cover in plan.covers]
        check_limit(len(weights), MAX_PLAN_ENTRIES, "cuts and covers in a plan", "Use fewer.")
        if not all(isinstance(weight, Fraction | int) and weight > 0 for weight in weights):
            raise InvalidProofError("Each cut and cover needs a positive weight.")
        for places in [cut.ends for cut in plan.cuts] + [s for c in plan.covers for s in c[1:]]:
            require_indices(places, plan.length, "place")
            if not 0 < len(places) == len(set(places)):
                raise InvalidProofError("A set of ends is empty, or lists a place twice.")
        if sum(cut.weight for cut in plan.cuts) != 1:
            raise InvalidProofError("The weights of a plan's cuts must add up to 1.")
        left = {ends: chance for ends, chance in chances(plan).items() if not ends & 1}
        firsts = targets(plan)
        for weight, source, target in plan.covers:
            left[mask_of(source)] = left.get(mask_of(source), Fraction()) - weight
            if left[mask_of(source)] < 0:
                raise InvalidProofError(f"The covers use more of the ends {source} than is peeled.")
            if mask_of(target) not in firsts:
                raise InvalidProofError(f"No cut with the ends {target} makes place 0 the first.")
    return {plan.length: plan for plan in proof.plans}
