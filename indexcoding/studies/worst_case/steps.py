"""The tasks of a worst-case search. Each gives codes or a converse, for q = 1.

A step's key names what it tries, and not what it starts from or how long it has. So a search that
is run again meets its finished steps whatever it knows by then, and only those cut short are
redone.
"""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from indexcoding.files.documents import Document
from indexcoding.files.witnesses import witness_document
from indexcoding.tasks.task import digest_of
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import Shuffle
from solvers.bounds.methods import prove
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.contract.bound import Goal
from solvers.contract.solver import Options, Status
from solvers.numerics.clock import Clock

if TYPE_CHECKING:
    from solvers.bounds.cuts import CutPool

Cycles = tuple[int, ...]


@dataclass(frozen=True)
class Step:
    """``kind`` names the method that does the work. ``given`` is what that method starts from.

    It ends after ``seconds``, or at the ``deadline``, which is by the wall clock of any machine.
    """

    kind: str
    workers: int
    ratio: Fraction
    seed: int
    seconds: float
    deadline: float
    cycles: Cycles = ()
    placement: Placement | None = None
    number: int = 0
    given: dict[str, Any] = field(default_factory=dict)
    is_foreign = False

    @property
    def description(self) -> Document:
        """What decides its result."""
        names = "kind", "seed", "cycles", "number"
        case = {"K": self.workers, "M": str(self.ratio), "placement": str(self.placement or "")}
        return case | {name: getattr(self, name) for name in names}

    @cached_property
    def key(self) -> str:
        """The name of its files."""
        return digest_of(self.description)

    def perform(self) -> tuple[Document, Document]:
        """The outcome, and the witnesses."""
        clock, outcome = (
            Clock(max(min(self.seconds, self.deadline - time.time()), 1e-9)),
            dict[str, Any](),
        )
        found = getattr(self, f"_{self.kind}")(Options(clock, self.seed), outcome, **self.given)
        documents = list(map(witness_document, found))
        status = (
            Status.TIME_LIMIT if clock.expired and self.kind not in _ALWAYS_WHOLE else Status.FOUND
        )
        return outcome | {"status": status}, {"witnesses": documents}

    def _code(self, options: Options, _: Document, known: list[Code], enough: float) -> list[Code]:
        from solvers.portfolio.worst_codes import layered_code, starting_patterns

        placement = self.placement or Placement.scheme_b(self.workers, self.ratio)
        origin = Origin(Shuffle.from_cycles(self.cycles), placement)
        return [layered_code(origin, starting_patterns(origin, known), options, enough)]

    def _placement(self, options: Options, _: Document, known: list[Code]) -> Iterable[Code]:
        from solvers.portfolio.placement import PlacementSearch

        search = PlacementSearch(self.workers, self.ratio, replace(options, known=tuple(known)))
        search.optimise(options.clock)
        improves = search.load < max(code.load for code in known) - 1e-7
        return search.codes(options.clock.within(1e-9)) if improves else ()

    def _alignment(self, options: Options, _: Document, start: Code) -> list[Code]:
        from solvers.portfolio.best import best

        cheap = prove(start.instance, "recursion", Goal(options.clock, self.seed, Fraction))
        seed = (self.seed + self.number) % 2**31
        code = best(start.instance, replace(options, seed=seed, start=start, bound=cheap)).code
        return [code] * (code.load < start.load)

    def _counting(self, options: Options, _: Document) -> list[Converse]:
        from solvers.bounds.converse import counting_cuts
        from solvers.constructions.formulas import UpperFormula

        enough = float(UpperFormula(self.workers, self.ratio).load)
        return [counting_cuts(self.workers, self.ratio, options.clock, enough=enough).converse()]

    def _cut(self, options: Options, outcome: Document, pool: CutPool) -> list[Converse]:
        from solvers.bounds.entropy_cuts import try_cut

        tried = try_cut(pool, self.cycles, self.number, self.seed, options.clock)
        outcome["tried"] = tried
        return [pool.converse()] if tried.helped else []

    def _average(
        self,
        options: Options,
        _: Document,
        known: Converse,
        loads: dict[Cycles, Fraction],
        patience: float,
    ) -> list[Converse]:
        from solvers.bounds.converse import average_converse

        return [average_converse(known, loads, self.seed, options.clock, patience)]


# The recursion takes no notice of the time, and the others always use all of theirs.
_ALWAYS_WHOLE = ("counting", "alignment", "average")
