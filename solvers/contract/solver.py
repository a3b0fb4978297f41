"""What goes into a solver and what comes out of it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum

from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.instance import Instance, Origin
from shuffle_to_graph.placement import Placement
from solvers.certificates.objective import Objective
from solvers.codes.code import Block, Code
from solvers.contract.bound import Bound
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field


class NotApplicableError(InputError):
    """This method does not handle this problem. The message says why."""


class SolverError(RuntimeError):
    """A solver returned something other than a valid code for the problem."""


class Status(StrEnum):
    """What is known about a load, beyond the fact that a verified code reaches it."""

    CONSTRUCTED = "constructed"
    FOUND = "found"
    OPTIMAL_IN_FAMILY = "optimal-in-family"
    OPTIMAL = "optimal-all-codes"
    TIME_LIMIT = "time-limit"
    INTERRUPTED = "interrupted"
    NOT_APPLICABLE = "not-applicable"
    FAILED = "failed"

    @classmethod
    def at_the_end(cls, clock: Clock) -> Status:
        """That of a search which has proved nothing. One that gave up has ended by itself."""
        if not clock.is_over or clock.gave_up:
            return cls.FOUND
        return cls.INTERRUPTED if clock.interrupted else cls.TIME_LIMIT


@dataclass(frozen=True)
class Options:
    """The settings of one run. Those from ``field`` to ``symmetry`` are None unless given.

    ``known`` holds verified codes that earlier solvers found for the problem, and ``bound`` a
    checked lower bound on it. ``memo`` is shared by related runs, so that isomorphic problems are
    searched once. ``objective`` is what to minimise, if that is not the load.
    """

    clock: Clock = dataclasses.field(default_factory=Clock)
    seed: int = 0
    field: Field | None = None
    pieces: int | None = None
    start: Code | None = None
    rows: tuple[int, ...] | None = None
    symmetry: int | None = None
    known: tuple[Code, ...] = ()
    bound: Bound | None = None
    memo: dict[object, Outcome] = dataclasses.field(default_factory=dict, repr=False)
    objective: Objective | None = None

    def __post_init__(self) -> None:
        if whole_number(self.seed, "The seed") >= 2**31:
            raise InputError(f"The seed must be below 2^31; got {quoted(self.seed)}.")
        if self.pieces is not None:
            whole_number(self.pieces, "The number of pieces", 1)
        if self.symmetry is not None:
            whole_number(self.symmetry, "The order of the symmetry", 1)
        for count in self.rows or ():
            check_limit(whole_number(count, "A number of rows"), 1000, "rows", "Use fewer.")

    @classmethod
    def of(
        cls,
        clock: Clock,
        seed: int,
        field: Field | int | None,
        pieces: int | None,
        start: Code | None = None,
    ) -> Options:
        """Options from users' arguments, where a field may be named by its order."""
        chosen = field if field is None or isinstance(field, Field) else Field(field)
        return cls(clock, seed, chosen, pieces, start)

    def start_for(self, instance: Instance) -> Code | None:
        """The starting code, if there is one, after checking that it is for this instance."""
        if self.start is not None and self.start.instance != instance:
            raise InputError(
                "The starting code is for another problem. Use the same shuffle and placement."
            )
        return self.start


@dataclass(frozen=True)
class Outcome:
    """A solver's code, not verified yet. With ``OPTIMAL_IN_FAMILY``, ``note`` names the family.

    The status becomes ``OPTIMAL`` exactly if the code meets ``bound``.
    """

    code: Code
    status: Status = Status.FOUND
    note: str = ""
    bound: Bound | None = None

    @classmethod
    def of_search(cls, code: Code, family: str, *, complete: bool, clock: Clock) -> Outcome:
        """The outcome of a search through ``family``, which may have been cut short."""
        if complete:
            return cls(code, Status.OPTIMAL_IN_FAMILY, f"optimal over {family}")
        return cls(code, Status.at_the_end(clock), f"not proved optimal over {family}")


SolveFunction = Callable[[Instance, Options], Outcome | Code | Iterable[Block]]


@dataclass(frozen=True)
class Solver:
    """A named way to find a code, and what it declares about itself.

    ``solve`` raises ``NotApplicableError`` for a problem that it does not handle.

    - ``searches``: it watches ``options.clock``, so it gets a share of the work in ``compare``.
    - ``counts_work``: it calls ``options.clock.spend``. Otherwise its effort is its seconds.
    - ``reads``: which of ``field``, ``pieces``, ``start``, ``rows``, ``symmetry`` and
      ``objective`` it uses.
    - ``own_placement``: its code may be for the same shuffle and M under another placement.
    - ``centralized``: its code may be for the same shuffle with a master as the one sender.
    - ``takes_sums``: it takes a ``LinearProblem`` too. Otherwise it gets the digraph of the sums.
    """

    name: str
    solve: SolveFunction
    summary: str = ""
    searches: bool = False
    reads: tuple[str, ...] = ()
    own_placement: bool = False
    centralized: bool = False
    counts_work: bool = False
    takes_sums: bool = False

    def variant(self, asked: Origin, placement: Placement) -> Origin:
        """The problem that its code must be for, if it would like this placement."""
        allowed = self.own_placement and placement.storage_ratio <= asked.placement.storage_ratio
        allowed &= placement.workers == asked.placement.workers
        chosen = placement if allowed else asked.placement
        return Origin(asked.shuffle, chosen, asked.centralized or self.centralized)
