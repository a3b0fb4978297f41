"""``solve`` and ``bound`` for a problem with sums. Nothing comes out that is not checked."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from shuffle_to_graph.errors import InputError, quoted
from solvers.codes.linear import LinearCode, verify_linear_code
from solvers.contract.linear import LinearBound, LinearResult
from solvers.contract.runner import run
from solvers.contract.solver import NotApplicableError, Options, Solver, SolverError, Status
from solvers.linear import solvers
from solvers.linear.entropy_bound import entropy_bound
from solvers.linear.graphs import Digraph
from solvers.linear.rank_bound import rank_bound
from solvers.numerics.budget import remarks
from solvers.numerics.clock import TICKS, Clock
from solvers.problems.linear import LinearProblem
from solvers.registry.builtin import BUILT_IN

_OURS = {"uncoded": solvers.uncoded, "ilp": solvers.ilp, "alignment": solvers.alignment}


def solve_linear(solver: Solver, problem: LinearProblem, options: Options) -> LinearResult:
    """A solver that does not take sums gets their digraph."""
    if options.field not in (None, problem.field):
        raise InputError(
            f"The problem's sums are over {problem.field}. For {options.field}, state it over that."
        )
    if options.rows or options.symmetry:
        raise InputError("A problem with sums takes no rows or symmetry. Leave them out.")
    problem.require_solvable()
    began, clock = time.perf_counter(), options.clock
    with clock.catching_interrupt():
        code, status, note, bound = _found(solver, problem, options)
        if code.instance != problem:
            raise SolverError(f"Solver {quoted(solver.name)} returned a code for another problem.")
        if not (verdict := verify_linear_code(code)):
            raise SolverError(f"The code from {quoted(solver.name)} is not valid. {verdict.reason}")
    if bound and bound.value == code.load:
        status = Status.OPTIMAL
        note = f"optimal over {bound.certificate.scope}: it meets a checked bound"
    elif status == Status.FOUND:
        status = Status.at_the_end(clock)
        note = "; ".join(filter(None, [note, *remarks(clock)]))
    seconds = time.perf_counter() - began
    return LinearResult(
        solver.name, code, status, note, seconds, options.seed, bound, effort=clock.effort
    )


def _found(solver: Solver, problem: LinearProblem, options: Options) -> solvers.Found:
    start: Any = options.start
    if start and not (start.instance == problem and verify_linear_code(start)):
        raise InputError("The starting code is not valid for this problem. Use the same for both.")
    plain = replace(options, start=None)
    if solver in BUILT_IN and solver.name == "best":
        return solvers.best(problem, plain, [start] * bool(start))
    if solver in BUILT_IN and solver.name in _OURS:
        return _OURS[solver.name](problem, plain)
    if solver.takes_sums:
        return solvers.Found(_of_a_plug_in(solver, problem, options))
    graph = Digraph(problem)
    field = problem.field if "field" in solver.reads and problem.field.order > 2 else None
    # A step of the clock, so that the run is not taken for a whole search.
    result = run(solver, graph.instance, replace(plain, field=field, clock=options.clock.step()))
    code = graph.code_of(result.code) if result.code.instance == graph.instance else None
    if not (code and verify_linear_code(code)):
        raise NotApplicableError(
            f"The code of {solver.name} for the digraph of the sums does not carry over to "
            f"{problem.field}, or has too many pieces."
        )
    return solvers.Found(code, note="on the digraph of the sums, as if they were independent")


def _of_a_plug_in(solver: Solver, problem: Any, options: Options) -> LinearCode:
    began, clock = time.perf_counter(), options.clock
    own = options if solver.counts_work else replace(options, clock=clock.share(1))
    returned: Any = solver.solve(problem, own)
    clock.charge((time.perf_counter() - began) * TICKS * (solver.searches > solver.counts_work))
    returned = getattr(returned, "code", returned)
    if isinstance(returned, LinearCode):
        return returned
    try:
        if isinstance(returned, Iterable):
            return LinearCode(problem, tuple(returned))
    except (TypeError, ValueError):
        pass
    raise SolverError(
        f"Solver {quoted(solver.name)} returned {quoted(returned)}. For a problem with sums, it "
        "must return transmissions or a LinearCode."
    )


def bound_linear(problem: LinearProblem, method: str, clock: Clock) -> LinearBound:
    """The bound by ranks, which ``acyclic`` means here; and then Shannon's, if that is higher."""
    if method not in ("best", "entropy", "acyclic", "ranks"):
        raise InputError(f"The bound {method} takes no sums. Use ranks or entropy.")
    problem.require_solvable()
    with clock.catching_interrupt():
        found = rank_bound(problem, clock)
        if method in ("best", "entropy"):
            found = entropy_bound(found, clock)
    return replace(found, note="; ".join(filter(None, [found.note, *remarks(clock)])))
