"""The ``acyclic`` bound: the heaviest set of messages that induces no cycle.

Order some receivers, and count what each wants that no earlier one has or wants. Someone given all
other messages can decode these from the signals, receiver by receiver, so the load is at least
their size. The best order is NP-hard to find. The search is over 2^receivers sets, or else part by
part as in ``closed.generators`` and then by CP-SAT, and for very large instances greedy. Any order
gives a valid bound.

Reference: Bar-Yossef, Birk, Jayram and Kol, "Index Coding with Side Information",
doi:10.1109/FOCS.2006.42.

>>> import indexcoding as ic
>>> instance = ic.catalogue("cycle", 5)
>>> print(ic.bound(instance, "acyclic", effort=1).value)
2
"""

import heapq
import math
from collections.abc import Sequence

from shuffle_to_graph.instance import Instance
from solvers.bounds.closed.generators import MAX_ANNEALED_DEMANDS
from solvers.bounds.recursion import Recursion, relative_sizes
from solvers.certificates.checker import proved_value
from solvers.certificates.proofs import AcyclicProof, Proof
from solvers.contract.bound import Found, Goal
from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.work import Work

# 2^14 sets are searched in about the time that ortools takes to load.
MAX_EXHAUSTIVE_RECEIVERS = 14
# Building a larger model in Python would take longer than a usual time limit.
MAX_MODEL_CONSTRAINTS = 200_000

_FAMILY = "acyclic sets"
# The sum of all weights must fit CP-SAT's 64-bit integers.
_LARGEST_WEIGHT = 10**9


def acyclic(instance: Instance, goal: Goal) -> Found:
    """Exhaustive for few receivers, by annealing and CP-SAT for more, and greedy for very many."""
    sizes = relative_sizes(instance)
    if len(instance.receivers) <= MAX_EXHAUSTIVE_RECEIVERS:
        steps = Recursion(instance, sizes, goal.clock, split=False).proof().steps
        order = tuple(k for step in steps for k in step.receivers if k is not None)
        return Found(AcyclicProof(order), not goal.clock.is_over, _FAMILY)
    found: Proof = _greedy(instance, sizes, goal.clock)
    if sum(map(len, instance.wanted_by)) <= MAX_ANNEALED_DEMANDS:
        # It brings in the LP's libraries, which small problems do without.
        from solvers.bounds.closed.search import PartsSearch

        parts = PartsSearch(instance, goal)
        found = max(parts.proof(), found, key=lambda proof: proved_value(instance, proof))
        if parts.is_best_acyclic or not goal.thorough:
            return Found(found, parts.is_best_acyclic, _FAMILY)
    pairs = zip(instance.wanted_by, instance.stored_by, strict=True)
    count = sum(len(wanters) * len(holders) for wanters, holders in pairs)
    if count > MAX_MODEL_CONSTRAINTS or goal.clock.checkpoint().is_over:
        return Found(found)
    searched, complete = _by_cpsat(instance, goal)
    best = max(searched, found, key=lambda proof: proved_value(instance, proof))
    return Found(best, complete, _FAMILY)


def _greedy(instance: Instance, sizes: Sequence[float], clock: Clock) -> AcyclicProof:
    """Next comes the receiver that gives away least for what it gains."""
    sizes = [
        size if wanters else 0 for size, wanters in zip(sizes, instance.wanted_by, strict=True)
    ]
    gain = [sum(sizes[i] for i in receiver.wants) for receiver in instance.receivers]
    loss = [sum(sizes[i] for i in receiver.has) for receiver in instance.receivers]
    queue = sorted((loss[k] / gain[k], k) for k in range(len(gain)) if gain[k])
    known: set[int] = set()
    order, began = [], clock.ticks
    # A quick search is finished even after the clock's end.
    while queue and not (clock.ticks - began > TICKS / 4 and clock.checkpoint().is_over):
        k = heapq.heappop(queue)[1]
        receiver = instance.receivers[k]
        if receiver.wants <= known:
            continue
        order.append(k)
        touched = set()
        for i in (receiver.has | receiver.wants) - known:
            known.add(i)
            clock.charge(Work.HOLDER_UPDATED * len(instance.stored_by[i]))
            for other in instance.stored_by[i]:
                loss[other] -= sizes[i]
                touched.add(other)
        clock.charge(Work.RECEIVER_QUEUED * (1 + len(touched)))
        for other in sorted(touched):
            if gain[other]:
                heapq.heappush(queue, (loss[other] / gain[other], other))
    return AcyclicProof(tuple(order))


def _by_cpsat(instance: Instance, goal: Goal) -> tuple[AcyclicProof, bool]:
    from ortools.sat.python import cp_model

    from solvers.numerics.cpsat import run_cpsat

    model, receivers = cp_model.CpModel(), instance.receivers
    used = [model.new_bool_var("") for _ in receivers]
    place = [model.new_int_var(0, len(receivers), "") for _ in receivers]
    scale = math.lcm(*{message.size.denominator for message in instance.messages})
    largest = max((message.size * scale for message in instance.messages), default=1)
    shrink = math.ceil(largest / _LARGEST_WEIGHT)
    terms = []
    for i in instance.wanted:
        work = Work.CPSAT_VARIABLE + Work.ACYCLIC_CONSTRAINT * len(instance.stored_by[i])
        if goal.clock.checkpoint(work).is_over:
            return AcyclicProof(()), False
        counted = {
            k: used[k] if len(receivers[k].wants) == 1 else model.new_bool_var("")
            for k in instance.wanted_by[i]
        }
        model.add_at_most_one(counted.values())
        for k, counts in counted.items():
            terms.append(int(instance.messages[i].size * scale / shrink) * counts)
            model.add_implication(counts, used[k])
            for holder in instance.stored_by[i]:
                if receivers[holder].wants <= receivers[k].has:
                    model.add_bool_or(~counts, ~used[holder])
                else:
                    model.add(place[k] < place[holder]).only_enforce_if(counts, used[holder])
    for receiver, is_used in zip(receivers, used, strict=True):
        if not receiver.wants:
            model.add(is_used == 0)
    model.maximize(sum(terms))
    task = "acyclic: searching"
    value, complete = run_cpsat(model, goal.clock, goal.seed, task, linearization_level=2)
    if not value:
        return AcyclicProof(()), False
    order = sorted((k for k in range(len(used)) if value(used[k])), key=lambda k: value(place[k]))
    return AcyclicProof(tuple(order)), complete and shrink == 1
