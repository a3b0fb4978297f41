"""Run a solver, and let nothing out that the verifier has not accepted."""

import time
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import with_decimal
from solvers.certificates.checker import verify_certificate
from solvers.certificates.objective import Objective
from solvers.codes.assembly import uncoded
from solvers.codes.code import Block, Code
from solvers.codes.verifier import verify_code
from solvers.contract.bound import Bound, master_clause
from solvers.contract.setup_guard import guarded
from solvers.contract.solver import (
    NotApplicableError,
    Options,
    Outcome,
    Solver,
    SolverError,
    Status,
)
from solvers.numerics.budget import remarks
from solvers.numerics.clock import TICKS
from solvers.problems.linear import TAKES_NO_SUMS, LinearProblem


@dataclass(frozen=True, repr=False)
class Result:
    """A verified code, with what its solver knows about it, such as a checked ``bound``.

    ``effort`` is the work done. Given as the limit, it replays the search.
    """

    solver: str
    code: Code
    status: Status
    note: str
    seconds: float
    seed: int
    bound: Bound | None = None
    objective: Objective | None = None
    effort: float = 0

    @property
    def value(self) -> Fraction:
        """That of the objective, which is the load unless another was asked for."""
        return self.objective.value(self.code.sender_loads) if self.objective else self.load

    @property
    def load(self) -> Fraction:
        """The code's load, in data units."""
        return self.code.load

    def __repr__(self) -> str:
        master = master_clause(self.code.instance)
        return f"<Result: {self.solver}, load {self.load}, {self.status}{master}>"

    def __str__(self) -> str:
        fields = ", ".join(map(str, self.code.fields))
        note = f" ({self.note})" if self.note else ""
        value = f"{self.objective} is {with_decimal(self.value, down=False)}; "
        return (
            f"{self.solver}: load {with_decimal(self.load, down=False)}, verified; "
            f"{value * bool(self.objective)}"
            f"{fields}, {self.code.pieces:,} piece(s) per message; {self.status}{note}"
        )


def result_of(code: Code, name: str = "code") -> Result:
    """Verify a code that came from elsewhere, so that it can stand beside a solver's."""
    check_problem(code.instance, solvable=False)
    if not (verdict := verify_code(code)):
        raise InputError(f"The {name} is not valid. {verdict.reason}")
    return Result(name, code, Status.FOUND, "", 0.0, 0)


def check_problem(instance: object, *, solvable: bool = True) -> None:
    """Refuse what is not an instance, or has no code."""
    if isinstance(instance, LinearProblem):
        raise InputError(TAKES_NO_SUMS)
    if not isinstance(instance, Instance):
        raise InputError(
            f"Expected an Instance, got a {type(instance).__name__}. Build one with "
            "shuffle_instance(shuffle, storage), from_networkx(graph) or load_instance(path)."
        )
    if solvable:
        instance.require_solvable()


def run(solver: Solver, instance: Instance, options: Options) -> Result:
    """One solver's verified code, on the caller's clock."""
    check_problem(instance)
    if options.start is not None:
        result_of(options.start, "starting code")
    began, clock = time.perf_counter(), options.clock
    own = options if "objective" in solver.reads else replace(options, objective=None)
    own = own if solver.counts_work else replace(own, clock=clock.share(1))
    clock.report(solver.name)

    def plain() -> Code:
        start = own.start if "start" in solver.reads and not own.pieces else None
        return start if start and start.instance == instance else uncoded(instance)

    with clock.catching_interrupt() if solver.searches else nullcontext():
        if solver.counts_work:
            returned, effort = guarded(partial(solver.solve, instance, own), plain, instance, clock)
        else:
            returned = solver.solve(instance, own)
            effort = clock.charge((time.perf_counter() - began) * TICKS * solver.searches).effort
        outcome = _as_outcome(solver, instance, returned)
        code = Code(_problem_solved(solver, instance, outcome.code.instance), outcome.code.blocks)
        verdict = verify_code(code)
    if not verdict:
        raise SolverError(f"The code from {quoted(solver.name)} is not valid. {verdict.reason}")
    if options.objective and len(options.objective.costs) != len(code.instance.senders):
        raise NotApplicableError("This solver chooses its own senders, so it takes no objective.")
    if own.objective != options.objective:
        # What it knows is about the load.
        status = Status.FOUND if "optimal" in outcome.status else outcome.status
        outcome = Outcome(code, status)
    outcome = _against_its_bound(solver, replace(outcome, code=code), options.objective)
    status = outcome.status
    if status is Status.TIME_LIMIT and clock.interrupted:
        status = Status.INTERRUPTED
    elif status is Status.FOUND and solver.counts_work:
        status = Status.at_the_end(clock)
    notes = [outcome.note, *remarks(clock) * (solver.searches and "optimal" not in status)] + [
        f"does not use the {name} option"
        for name in ("field", "pieces", "start", "rows", "symmetry", "objective")
        if getattr(options, name) is not None and name not in solver.reads
    ]
    note = "; ".join(filter(None, notes))
    seconds = time.perf_counter() - began
    found = outcome.bound, options.objective, effort
    return Result(solver.name, code, status, note, seconds, options.seed, *found)


def _against_its_bound(solver: Solver, outcome: Outcome, objective: Objective | None) -> Outcome:
    """Only a checked certificate makes a code optimal over all codes."""
    bound = outcome.bound
    if bound and not (
        bound.certificate.instance == outcome.code.instance
        and bound.certificate.objective == objective
        and verify_certificate(bound.certificate)
    ):
        raise SolverError(f"The bound from {quoted(solver.name)} does not hold for this problem.")
    if bound and bound.certificate.proves_optimal(outcome.code.sender_loads):
        aim = f" for {objective}," * bool(objective)
        note = f"optimal{aim} over {bound.certificate.scope}: it meets a checked bound"
        return replace(outcome, status=Status.OPTIMAL, note=note)
    return replace(outcome, status=Status.FOUND) if outcome.status == Status.OPTIMAL else outcome


def _as_outcome(solver: Solver, instance: Instance, returned: object) -> Outcome:
    if isinstance(returned, Outcome):
        return returned
    if isinstance(returned, Code):
        return Outcome(returned)
    if isinstance(returned, Iterable):
        blocks = tuple(returned)
        if all(isinstance(block, Block) for block in blocks):
            return Outcome(Code(instance, blocks))
    raise SolverError(
        f"Solver {quoted(solver.name)} returned {quoted(returned)}. "
        "It must return blocks, a Code or an Outcome."
    )


def _problem_solved(solver: Solver, asked: Instance, answered: Instance) -> Instance:
    """The instance asked about, or the variant of its shuffle that the solver may choose."""
    old, new = asked.origin, answered.origin
    allowed = solver.variant(old, new.placement) if old and new else old
    expected = allowed.build() if allowed and allowed != old else asked
    if answered != expected:
        raise SolverError(f"Solver {quoted(solver.name)} returned a code for another problem.")
    return expected
