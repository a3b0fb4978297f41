"""The worst case over all shuffles, from both sides, and the check that the two belong together."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from indexcoding.text.table import Table, short
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.rationals import decimal, gap_between
from shuffle_to_graph.shuffle import cycle_text
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.codes.family import CodeFamily, family_of
from solvers.constructions.formulas import UpperFormula
from solvers.paper.formulas import paper_formula

# There are 42 cycle types and 2^10 receiver sets here, and each K more triples the work.
MAX_WORKERS_WITH_CODES = 10

CODE_FILE = re.compile(r"code-[0-9-]+\.json")
"""The names that ``code_file`` gives."""


class TwoSides:
    """What follows from an ``upper`` and a ``lower`` figure for one K, M and q."""

    if TYPE_CHECKING:

        @property
        def upper(self) -> Fraction: ...
        @property
        def lower(self) -> Fraction: ...
        @property
        def size(self) -> tuple[int, Fraction, int]: ...

    @property
    def gap(self) -> Fraction | float:
        """``upper`` over ``lower``: 1 only if they meet, and ``inf`` if only ``lower`` is 0."""
        return gap_between(self.upper, self.lower)

    @property
    def paper_upper(self) -> Fraction:
        """The paper's combined scheme, as a formula."""
        return paper_formula("combined", *self.size) or Fraction()

    @property
    def paper_lower(self) -> Fraction:
        """The paper's Theorem 1, as a formula."""
        return paper_formula("converse", *self.size) or Fraction()


def code_file(cycles: tuple[int, ...]) -> str:
    """The name of the file with the code for a cycle type."""
    return f"code-{cycle_text(cycles, '-')}.json"


def witness_files(
    codes: Mapping[tuple[int, ...], Code], converse: Converse
) -> dict[str, Code | Converse]:
    """Codes by cycle type and a converse, under the names of their files."""
    return {**{code_file(c): code for c, code in codes.items()}, "converse.json": converse}


def check_same_cell(placement: Placement, converse: Converse) -> None:
    """Raise unless the converse is for the K and M/q of the codes' placement."""
    ratio = converse.storage / converse.units_per_worker
    if (converse.workers, ratio) != (placement.workers, placement.storage_ratio):
        raise InputError(
            f"A converse is for K={converse.workers}, M/q={ratio}, but the codes are for "
            f"K={placement.workers}, M/q={placement.storage_ratio}. Keep each case apart."
        )


@dataclass(frozen=True, repr=False)
class WorstCase(TwoSides):
    """Verified codes for every cycle type under one placement, and checked converses.

    ``family`` and ``average_converse`` are for q = 1 with storage M/q. Past K = 10 both are None,
    and the upper side is a ``formula``. The search ``ran`` so many tasks, and ``reused`` so many.
    Its ``effort`` replays it, and the ``note`` says how to search on.
    """

    family: CodeFamily | None
    converse: Converse
    average_converse: Converse | None
    interrupted: bool = False
    ran: int = field(default=0, compare=False)
    reused: int = field(default=0, compare=False)
    effort: float = field(default=0, compare=False)
    note: str = field(default="", compare=False)

    @property
    def upper_kind(self) -> str:
        """``"codes"`` if verified codes give ``upper``, and ``"formula"`` if a proved one does."""
        return "codes" if self.family else "formula"

    @property
    def formula(self) -> UpperFormula:
        """What the constructions for every K give here."""
        workers, storage, units = self.size
        return UpperFormula(workers, storage / units)

    @property
    def placement(self) -> Placement:
        """The placement that all the codes share."""
        return (self.family or self.formula).placement

    @property
    def upper(self) -> Fraction:
        """A load that suffices for every shuffle, in data units."""
        return (self.family or self.formula).load * self.converse.units_per_worker

    @property
    def lower(self) -> Fraction:
        """A load that some shuffle needs, under any uncoded placement."""
        return self.converse.value

    @property
    def size(self) -> tuple[int, Fraction, int]:
        """K, M and q."""
        return self.converse.workers, self.converse.storage, self.converse.units_per_worker

    def check_complete(self) -> None:
        """Raise unless the witnesses, if each is valid, prove the figures."""
        if self.family or self.converse.workers <= MAX_WORKERS_WITH_CODES:
            (self.family or family_of([])).check_complete()
        mean = self.average_converse
        if self.converse.average or (mean and not mean.average):
            raise InputError("A converse stands in the wrong place: worst case or average.")
        for converse in filter(None, (self.converse, mean)):
            check_same_cell(self.placement, converse)

    def witnesses(self) -> dict[str, Code | Converse]:
        """Every code and certificate, by the name of its file."""
        files = witness_files(self.family.codes if self.family else {}, self.converse)
        return files | ({"average.json": self.average_converse} if self.average_converse else {})

    def tables(self) -> list[Table]:
        """The load for each cycle type, if there are codes, and then the figures."""
        if not self.family:
            return [self._figures()]
        rows = [
            [cycle_text(cycles), str(code.load), decimal(code.load, down=False), str(code.pieces)]
            for cycles, code in self.family.codes.items()
        ]
        title = f"Verified codes for q=1 under the placement {self.placement}"
        return [Table(title, ["cycles", "load", "decimal", "pieces"], rows), self._figures()]

    def _figures(self) -> Table:
        workers, storage, units = self.size
        source = "verified codes, one placement" if self.family else f"formula, {self.formula}"
        figures = [
            ("the paper's best scheme", self.paper_upper, "formula, Corollary 1"),
            ("upper", self.upper, source),
            ("lower", self.lower, "checked certificate, all uncoded placements"),
            ("the paper's converse", self.paper_lower, "formula, Theorem 1"),
            ("gap", self.gap, "closed" if self.gap == 1 else "upper over lower"),
        ]
        notes = ["No codes are built at this K: the upper side is a proved formula."]
        if self.family and self.average_converse:
            figures += [
                (
                    "average, upper",
                    self.family.average_load,
                    "the same codes, over all K! shuffles",
                ),
                ("average, lower", self.average_converse.value, "checked certificate, as above"),
            ]
            notes = ["The averages are for q=1 with storage M/q."] * (units > 1)
        rows = [
            [name, short(value), decimal(value, down=name.endswith(("lower", "converse"))), source]
            for name, value, source in figures
        ]
        title = f"Worst case for K={workers}, q={units}, M={storage}"
        return Table(title, ["figure", "load", "decimal", "from"], rows, notes)

    def _repr_html_(self) -> str:
        return "".join(table.to_html() for table in self.tables())

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))

    def __repr__(self) -> str:
        source = f"placement {self.placement}" if self.family else "by formula"
        return f"<WorstCase: from {self.lower} to {self.upper}, {source}; under uncoded storage>"
