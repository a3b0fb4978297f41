"""The tasks of a worst-case search. Each gives codes or a converse, for q = 1.

A step's key names what it tries, and not what it starts from or how long it has. So a search that
is run again meets its finished steps whatever it knows by then, and only those cut short are
redone.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from indexcoding.files.documents import Document
from indexcoding.files.witnesses import witness_document
from indexcoding.tasks.counting import outcome_of
from indexcoding.tasks.task import digest_of
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import Shuffle
from solvers.bounds.methods import prove
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.contract.bound import Goal
from solvers.contract.solver import Options
from solvers.numerics.clock import Clock

if TYPE_CHECKING:
    from solvers.bounds.cuts import CutPool

Cycles = tuple[int, ...]

# Layers for one type, and the search for shares, end within these for K <= 8. If not, the step is
# taken again, with the next number and so many times the effort.
_EFFORT_FOR_A_CODE = 3
_EFFORT_FOR_SHARES = 30
_GROWTH = 4
# Some dozens of starts.
_EFFORT_FOR_ALIGNMENT = 10


@dataclass(frozen=True)
class SearchStep:
    """``kind`` names the method that does the work. ``given`` is what that method starts from.

    It is cut short after ``effort``, or at the ``deadline``, by the wall clock of any machine.
    """

    kind: str
    workers: int
    ratio: Fraction
    seed: int
    effort: float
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
        """The outcome, and the witnesses. A step that is cut short has none."""
        clock, outcome = Clock(self.deadline - time.time(), effort=self.effort), dict[str, Any]()
        found = getattr(self, f"_{self.kind}")(Options(clock, self.seed), outcome, **self.given)
        documents = [] if clock.checkpoint().is_over else list(map(witness_document, found))
        return outcome | outcome_of(clock), {"witnesses": documents}

    def _code(
        self, options: Options, outcome: Document, known: list[Code], enough: float
    ) -> list[Code]:
        from solvers.portfolio.worst_codes import layered_code, starting_patterns

        placement = self.placement or Placement.scheme_b(self.workers, self.ratio)
        origin = Origin(Shuffle.from_cycles(self.cycles), placement)
        step = options.clock.step(_EFFORT_FOR_A_CODE * _GROWTH**self.number)
        code = layered_code(origin, starting_patterns(origin, known), options, enough, step)
        outcome["unfinished"] = step.is_over
        return [code]

    def _placement(self, options: Options, outcome: Document, known: list[Code]) -> list[Code]:
        from solvers.portfolio.placement import PlacementSearch

        search = PlacementSearch(self.workers, self.ratio, replace(options, known=tuple(known)))
        search.optimise(step := options.clock.step(_EFFORT_FOR_SHARES * _GROWTH**self.number))
        outcome["unfinished"] = step.is_over
        improves = search.load < max(code.load for code in known) - 1e-7
        return list(search.codes()) if improves and not options.clock.is_over else []

    def _alignment(self, options: Options, _: Document, start: Code) -> list[Code]:
        from solvers.portfolio.best import best

        cheap = prove(start.instance, "recursion", Goal(options.clock, self.seed, Fraction))
        clock, seed = options.clock.step(_EFFORT_FOR_ALIGNMENT), (self.seed + self.number) % 2**31
        code = best(start.instance, Options(clock, seed, start=start, bound=cheap)).code
        return [code] * (code.load < start.load)

    def _counting(self, options: Options, _: Document) -> list[Converse]:
        from solvers.bounds.converse import counting_cuts
        from solvers.constructions.formulas import UpperFormula

        enough = float(UpperFormula(self.workers, self.ratio).load)
        return [counting_cuts(self.workers, self.ratio, options.clock, enough=enough).converse()]

    def _cut(self, options: Options, outcome: Document, pool: CutPool) -> list[Converse]:
        from solvers.bounds.entropy_cuts import try_cut

        tried = try_cut(
            pool, self.cycles, self.number, self.seed, options.clock, self.kind == "beyond"
        )
        outcome["tried"] = tried
        return [pool.converse()] if tried.helped else []

    _beyond = _cut
