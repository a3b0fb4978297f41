"""Run a search for a bound, and let nothing out that the checker has not accepted."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pkgutil import resolve_name

from shuffle_to_graph.errors import InputError, LimitError, quoted
from shuffle_to_graph.instance import Instance
from solvers.bounds.interface import Bound, Found, Goal
from solvers.certificates.checker import proved_value
from solvers.certificates.proofs import Certificate
from solvers.codes.code import Code
from solvers.framework.clock import Clock, Progress
from solvers.framework.interface import Options, Status
from solvers.framework.registry import as_solver
from solvers.framework.runner import DEFAULT_TIME_LIMIT, Result, check_problem, result_of, run

_SEARCHES = {
    "induction": "recursion:induction",
    "acyclic": "acyclic:acyclic",
    "recursion": "recursion:recursion",
    "entropy": "entropy.search:entropy",
    "shannon": "entropy.search:shannon",
}
METHODS = (*_SEARCHES, "best")

_FLOOR_SECONDS = 4


def bound(
    instance: Instance,
    method: str = "best",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    known: Code | Result | None = None,
    progress: Progress | None = None,
) -> Bound:
    """A lower bound on the load of every code for ``instance``, with its checked certificate.

    The methods are ``acyclic``, ``induction``, ``recursion``, ``entropy``, ``shannon`` and
    ``best``. ``entropy`` and ``best`` refine until they meet the ``known`` code; without one, they
    find one by ``partial-clique``. A method past its size limit raises ``LimitError``.

    >>> from indexcoding import Shuffle, shuffle_instance
    >>> bound(shuffle_instance(Shuffle.from_cycles([5]), 2), "recursion").value
    Fraction(95, 48)
    """
    check_method(method)
    check_problem(instance)
    options = Options(Clock(time_limit, progress), seed)
    code = known.code if isinstance(known, Result) else known
    if not isinstance(code, Code | None):
        raise InputError(f"known is {quoted(known)}. Pass a code, or the result of solve.")
    if code is not None and result_of(code, "known code").code.instance != instance:
        raise InputError("The known code is for another problem. Use the same instance for both.")

    with options.clock.catching_interrupt():
        ceiling = (lambda: code.load) if code else _layer_load(instance, options)
        return prove(instance, method, Goal(options.clock, seed, ceiling))


def check_method(method: str) -> None:
    """Refuse a name that is no method's."""
    if method not in METHODS:
        raise InputError(f"No bound is named {quoted(method)}. Choose from {', '.join(METHODS)}.")


def prove(instance: Instance, method: str, goal: Goal) -> Bound:
    """``bound``, for callers that manage the clock themselves."""
    if method == "best":
        return _best(instance, goal)
    began, clock = time.perf_counter(), goal.clock
    clock.report(method)
    search: Callable[[Instance, Goal], Found] = resolve_name(f"solvers.bounds.{_SEARCHES[method]}")
    found = search(instance, goal)
    certificate = Certificate(instance, found.proof, proved_value(instance, found.proof))
    status, note = _unfinished(clock), ""
    if found.complete:
        status = Status.OPTIMAL_IN_FAMILY if found.family else Status.CONSTRUCTED
        note = found.family and f"optimal over {found.family}"
    return Bound(method, certificate, status, note, time.perf_counter() - began)


def quick_bound(instance: Instance, options: Options) -> Bound:
    """The best bound that ``options.clock`` allows."""
    return _best(instance, Goal(options.clock, options.seed, _layer_load(instance, options)))


def floor_for(instance: Instance, options: Options, ceiling: Fraction) -> Bound:
    """The bound at which a solver may stop: the caller's, or one from a fifth of the time."""
    if options.bound is not None:
        return options.bound
    clock = options.clock.share(0.2).within(_FLOOR_SECONDS)
    return _best(instance, Goal(clock, options.seed, lambda: ceiling))


def _layer_load(instance: Instance, options: Options) -> Callable[[], Fraction]:
    @cache
    def load() -> Fraction:
        with suppress(LimitError):
            turn = Options(options.clock.share(0.3), options.seed)
            return run(as_solver("partial-clique"), instance, turn).load
        return instance.size_of(instance.wanted)

    return load


def _best(instance: Instance, goal: Goal) -> Bound:
    """The cheap methods first. Among equal values the earlier, and so simpler, proof wins."""
    began = time.perf_counter()
    best = prove(instance, "acyclic", replace(goal, clock=goal.clock.share(0.5)))
    for method in ("induction", "recursion", "entropy"):
        if method == "entropy" and (goal.clock.expired or best.value >= goal.ceiling()):
            break
        if method != "recursion" or len(instance.senders) > 1:
            with suppress(LimitError):
                best = max(best, prove(instance, method, goal), key=lambda found: found.value)
    seconds = time.perf_counter() - began
    return Bound("best", best.certificate, _unfinished(goal.clock), f"by {best.method}", seconds)


def _unfinished(clock: Clock) -> Status:
    if clock.interrupted:
        return Status.INTERRUPTED
    return Status.TIME_LIMIT if clock.expired else Status.FOUND
