"""The worst case over all shuffles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from indexcoding.files.disk import PathLike
from shuffle_to_graph.display.table import Table
from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.placement import Placement, storage_ratio
from shuffle_to_graph.rationals import Number, decimal
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.framework.clock import Clock, Progress
from solvers.framework.interface import Options
from solvers.paper.formulas import paper_formula

if TYPE_CHECKING:
    from solvers.portfolio.worst_codes import CodeFamily

PLACEMENT_TIME_LIMIT = 120.0
WORST_CASE_TIME_LIMIT = 50.0

# By K. For few workers the converse is soon as good as it gets, and alignment has more to gain.
_CONVERSE_SHARE = {6: 0.3, 7: 0.6}


def search_placement(
    workers: int,
    storage: Number,
    units_per_worker: int = 1,
    *,
    time_limit: float = PLACEMENT_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
) -> CodeFamily:
    """The shares that minimise the worst case of layers and of the paper's blocks.

    The answer has the ``placement``, a verified code for each cycle type in ``codes``, and their
    worst ``load`` over q.

    >>> search_placement(6, 3)
    <CodeFamily: worst case 10/7, placement 2:1/7,3:5/7,4:1/7>
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    options = Options(Clock(time_limit, progress), seed)
    from solvers.portfolio.worst_codes import FamilySearch

    with options.clock.catching_interrupt():
        return FamilySearch(workers, ratio, options).family


def witness_files(
    codes: Mapping[tuple[int, ...], Code], converse: Converse
) -> dict[str, Code | Converse]:
    """Codes by cycle type and a converse, under the names of their files."""
    named = {f"code-{'-'.join(map(str, cycles))}.json": code for cycles, code in codes.items()}
    return {**named, "converse.json": converse}


@dataclass(frozen=True, repr=False)
class WorstCase:
    """Verified codes for every cycle type under one placement, and checked converses.

    ``family`` and ``average_converse`` are for q = 1 with storage M/q.
    """

    family: CodeFamily
    converse: Converse
    average_converse: Converse
    interrupted: bool = False

    @property
    def placement(self) -> Placement:
        """The placement that all the codes share."""
        return self.family.placement

    @property
    def upper(self) -> Fraction:
        """A load that suffices for every shuffle, in data units."""
        return self.family.load * self.converse.units_per_worker

    @property
    def lower(self) -> Fraction:
        """A load that some shuffle needs, under any uncoded placement."""
        return self.converse.value

    @property
    def gap(self) -> Fraction:
        """``upper`` over ``lower``; 1 if they meet."""
        return self.upper / self.lower if self.lower else Fraction(1)

    @property
    def paper_upper(self) -> Fraction:
        """The paper's combined scheme, as a formula."""
        return self._formula("combined")

    @property
    def paper_lower(self) -> Fraction:
        """The paper's Theorem 1, as a formula."""
        return self._formula("converse")

    def witnesses(self) -> dict[str, Code | Converse]:
        """Every code and certificate, by the name of its file."""
        files = witness_files(self.family.codes, self.converse)
        return files | {"average.json": self.average_converse}

    def tables(self) -> list[Table]:
        """The load for each cycle type, then the figures."""
        size = self.converse
        by_type = [
            [",".join(map(str, cycles)), str(code.load), decimal(code.load), str(code.pieces)]
            for cycles, code in self.family.codes.items()
        ]
        figures = [
            ("the paper's best scheme", self.paper_upper, "formula, Corollary 1"),
            ("upper", self.upper, "verified codes, one placement"),
            ("lower", self.lower, "checked certificate, all uncoded placements"),
            ("the paper's converse", self.paper_lower, "formula, Theorem 1"),
            ("gap", self.gap, "closed" if self.gap == 1 else "upper over lower"),
            ("average, upper", self.family.average_load, "the same codes, over all K! shuffles"),
            ("average, lower", self.average_converse.value, "checked certificate, as above"),
        ]
        return [
            Table(
                f"Verified codes for q=1 under the placement {self.placement}",
                ["cycles", "load", "decimal", "pieces"],
                by_type,
            ),
            Table(
                f"Worst case for K={size.workers}, q={size.units_per_worker}, M={size.storage}",
                ["figure", "load", "decimal", "from"],
                [[name, str(value), decimal(value), source] for name, value, source in figures],
                ["The averages are for q=1 with storage M/q."] * (size.units_per_worker > 1),
            ),
        ]

    def _formula(self, name: str) -> Fraction:
        size = self.converse
        return paper_formula(name, size.workers, size.storage, size.units_per_worker) or Fraction()

    def _repr_html_(self) -> str:
        return "".join(table.to_html() for table in self.tables())

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))

    def __repr__(self) -> str:
        return f"<WorstCase: from {self.lower} to {self.upper}, placement {self.placement}>"


def worst_case(
    workers: int,
    storage: Number,
    units_per_worker: int = 1,
    *,
    time_limit: float = WORST_CASE_TIME_LIMIT,
    seed: int = 0,
    start: WorstCase | PathLike | None = None,
    only: str | None = None,
    progress: Progress | None = None,
) -> WorstCase:
    """The worst-case load from both sides. The search ends early if the two sides meet.

    ``start`` is an earlier result, or its folder, to go on from. ``only`` gives all spare time to
    the ``"codes"`` or to the ``"converse"``.

    >>> worst_case(4, 2)
    <WorstCase: from 4/3 to 4/3, placement 2:1>
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    clock = Clock(time_limit, progress)
    options = Options(clock, seed)
    if only not in (None, "codes", "converse"):
        raise InputError(f"The side to search is {quoted(only)}. Choose codes or converse.")
    known_codes, known_proofs = _starting_witnesses(start, workers, ratio)
    from solvers.bounds.converse import ConverseSearch
    from solvers.portfolio.worst_codes import FamilySearch

    with clock.catching_interrupt():
        # Past K = 8 the layers could take all the time, and leave none for the converse.
        share = 0.1 if only == "converse" and known_codes else 0.75 if workers > 8 else 1
        codes = FamilySearch(
            workers, ratio, replace(options, clock=clock.share(share)), known_codes
        )
        worst = ConverseSearch(workers, ratio, clock, seed)
        average = ConverseSearch(workers, ratio, clock, seed, average=True)
        for known in known_proofs:
            worst.learn(known)
            average.learn(known)
        loads = {cycles: code.load for cycles, code in codes.family.codes.items()}
        if only != "codes":
            worst.refine(
                loads, clock.share(1 if only else _CONVERSE_SHARE.get(max(workers, 6), 0.9))
            )
            average.refine(loads, clock.share(0.1), finer=False)
        converse = worst.converse(units_per_worker)
        if only != "converse":
            codes.explore(converse.value / units_per_worker, clock)
        return WorstCase(codes.family, converse, average.converse(), clock.interrupted)


def _starting_witnesses(
    start: WorstCase | PathLike | None, workers: int, ratio: Fraction
) -> tuple[list[Code], list[Converse]]:
    from indexcoding.files.api import load_witnesses

    witnesses = [] if start is None else load_witnesses(start)
    codes = [witness for witness in witnesses if isinstance(witness, Code)]
    proofs = [witness for witness in witnesses if isinstance(witness, Converse)]
    sizes = {
        o and (o.shuffle.workers, o.shuffle.units_per_worker, o.storage, o.centralized)
        for o in (code.instance.origin for code in codes)
    }
    fitting = sizes <= {(workers, 1, ratio, False)} and all(p.workers == workers for p in proofs)
    if start is not None and not (fitting and (codes or proofs)):
        raise InputError(f"The start must hold what worst-case saves for K={workers}, M/q={ratio}.")
    return codes, proofs
