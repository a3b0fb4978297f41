"""Bring a code and a bound together for one instance, cheapest methods first."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from shuffle_to_graph.errors import LimitError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import common_divisor
from solvers.bounds.methods import prove
from solvers.codes.assembly import uncoded
from solvers.codes.code import Block, Code
from solvers.contract.bound import Bound, Goal
from solvers.contract.runner import Result, check_problem, run
from solvers.contract.solver import Options, Solver
from solvers.minrank import columns
from solvers.numerics.clock import Clock
from solvers.numerics.field import GF2
from solvers.registry.lookup import as_solver

# Most small problems have a scalar binary code that the search meets at once.
_QUICK_STEPS = 300
# About a second, which is worth it once the bound is known to be the best at hand.
_PATIENT_STEPS = 30_000


def settle(instance: Instance, options: Options) -> tuple[Result, Bound]:
    """The best code and bound found before they meet or the time is over."""
    check_problem(instance)
    clock = options.clock
    bound = prove(instance, "acyclic", Goal(clock.share(0.2), options.seed, Fraction))
    if result := _meeting(instance, bound, options, _QUICK_STEPS):
        return result, bound
    result = _shorter(run(as_solver("uncoded"), instance, options), "sum-layers", options, 0.3)
    if bound.value < result.load:
        ceiling = result.load
        better = prove(instance, "best", Goal(clock.share(0.4), options.seed, lambda: ceiling))
        if better.value > bound.value:
            bound = replace(better, method=better.proved_by, note="")
    if bound.value < result.load:
        result = _meeting(instance, bound, options, _PATIENT_STEPS) or result
    for solver, share in (("ilp", 0.3), ("best", 1)):
        if bound.value < result.load and not clock.expired:
            turn = replace(options, bound=bound, known=(result.code,))
            result = _shorter(result, solver, turn, share)
    return result, bound


def _shorter(known: Result, solver: str, options: Options, share: float) -> Result:
    with suppress(LimitError):
        turn = replace(options, clock=options.clock.share(share))
        found = run(as_solver(solver), known.code.instance, turn)
        return found if found.load < known.load else known
    return known


def _meeting(instance: Instance, bound: Bound, options: Options, steps: int) -> Result | None:
    """A binary code of exactly the bound's load, with the fewest pieces that allow one."""
    code = _by_columns(instance, bound.value, options.clock.share(0.3), steps)
    return run(Solver("ilp", lambda *_: code), instance, options) if code else None


def _by_columns(instance: Instance, load: Fraction, clock: Clock, steps: int) -> Code | None:
    if not (instance.wanted and load):
        return None if instance.wanted else uncoded(instance)
    sizes = {i: instance.messages[i].size for i in instance.wanted}
    size, master = common_divisor([load, *sizes.values()]), columns.master_of(instance)
    count, rows = int(sum(sizes.values()) / size), int(load / size)
    if master is None or not columns.fits(count, rows, 2):
        return None
    symbols = tuple(i for i, whole in sizes.items() for _ in range(int(whole / size)))
    found, _ = columns.ColumnSearch(instance, symbols, 2).transmissions(rows, master, clock, steps)
    return Code(instance, (Block(GF2, size, symbols, found),)) if found else None
