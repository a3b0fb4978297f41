"""The bounds by name. Each search's proof gets its value from the checker, and from nothing else.

A new bound is a function of ``(instance, goal)`` that returns ``Found``, and a line in the table.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pkgutil import resolve_name

from shuffle_to_graph.errors import InputError, LimitError, quoted
from shuffle_to_graph.instance import Instance
from solvers.certificates.checker import proved_value
from solvers.certificates.proofs import Certificate
from solvers.contract.bound import Bound, Found, Goal
from solvers.contract.broadcast import master_of
from solvers.contract.solver import Options, Status

SEARCHES = {
    "induction": "recursion:induction",
    "acyclic": "acyclic:acyclic",
    "recursion": "recursion:recursion",
    "cut-set": "cut_sets:cut_set",
    "entropy": "entropy.search:entropy",
    "shannon": "entropy.search:shannon",
    "non-shannon": "non_shannon:non_shannon",
    "linear": "non_shannon:linear",
}
METHODS = (*SEARCHES, "best")
# The others bound the total load, from which the checker gets an objective's bound.
_WEIGH_SENDERS = ("cut-set", "entropy", "shannon")

# A bound only lets a solver stop early, and the ones that do so come quickly or not at all.
FLOOR_EFFORT = 10


def check_method(method: str) -> None:
    """Refuse a name that is no method's."""
    if method not in METHODS:
        raise InputError(f"No bound is named {quoted(method)}. Choose from {', '.join(METHODS)}.")


def prove(instance: Instance, method: str, goal: Goal) -> Bound:
    """One method's checked bound, on the caller's clock."""
    if method == "best":
        return _best(instance, goal)
    began, clock = time.perf_counter(), goal.clock
    clock.report(method)
    search: Callable[[Instance, Goal], Found] = resolve_name(f"solvers.bounds.{SEARCHES[method]}")
    found = search(instance, goal if method in _WEIGH_SENDERS else goal.for_the_load())
    value = proved_value(instance, found.proof, goal.objective)
    certificate = Certificate(instance, found.proof, value, goal.objective)
    goal.reached(value)
    status, note = Status.at_the_end(clock), ""
    if found.complete:
        status = Status.OPTIMAL_IN_FAMILY if found.family else Status.CONSTRUCTED
        note = found.family and f"optimal over {found.family}"
    seconds, note = time.perf_counter() - began, "; ".join(filter(None, [note, found.note]))
    return Bound(method, certificate, status, note, seconds, method, clock.effort)


def floor_for(
    instance: Instance,
    options: Options,
    ceiling: Callable[[], Fraction],
    reached: Callable[[Fraction], None] = lambda _: None,
) -> Bound:
    """The bound at which a solver may stop: the caller's, or one from a limited effort."""
    if options.bound is not None:
        reached(options.bound.value)
        return options.bound
    clock = options.clock.step(FLOOR_EFFORT)
    return _best(instance, Goal(clock, options.seed, ceiling, False, options.objective, reached))


def counting_floor(instance: Instance, options: Options) -> Bound:
    """The same from the methods that need no LP."""
    return floor_for(instance, options, Fraction)


def _best(instance: Instance, goal: Goal) -> Bound:
    """The cheap methods first. Among equal values the earlier, and so simpler, proof wins."""
    began, goal = time.perf_counter(), replace(goal, thorough=False)
    best = last = prove(instance, "acyclic", goal)
    for method in ("induction", "recursion", "cut-set", "entropy", "non-shannon"):
        by_lp = method in ("cut-set", "entropy", "non-shannon")
        if by_lp and (goal.clock.checkpoint().is_over or best.value >= goal.ceiling()):
            break
        # Steps beyond Shannon's are sought once his are known to give no more.
        useless = {
            "recursion": len(instance.senders) < 2,
            # In a shuffle, the recursion gives more for the total load.
            "cut-set": len(instance.senders) < 2 or (instance.setting and not goal.objective),
            "non-shannon": last.status != Status.OPTIMAL_IN_FAMILY or master_of(instance) is None,
        }
        if not useless.get(method):
            with suppress(LimitError):
                last = prove(instance, method, goal)
                best = max(best, last, key=lambda found: found.value)
    seconds, note = time.perf_counter() - began, f"by {best.method}"
    status, effort = Status.at_the_end(goal.clock), goal.clock.effort
    return Bound("best", best.certificate, status, note, seconds, best.method, effort)
