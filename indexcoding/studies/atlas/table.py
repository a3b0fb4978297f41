"""The atlas as a whole: listing it, verifying it, and holding other witnesses against it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path

from indexcoding.files.api import load_witnesses, save_witnesses
from indexcoding.files.destinations import check_uncoded_destination
from indexcoding.files.disk import PathLike, make_folder
from indexcoding.files.proofs import format_proof
from indexcoding.files.witnesses import Witness
from indexcoding.results.worst_case import WorstCase, witness_files
from indexcoding.studies.atlas.cell import SUFFIX, Cell, cell_of, converse_in, read_cell, write_cell
from indexcoding.text.code_patterns import CodePatterns
from indexcoding.text.table import ShownAsTable, Table
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import decimal, with_decimal
from shuffle_to_graph.shuffle import cycle_text
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.codes.family import family_of, permutation_of
from solvers.contract.runner import Result
from solvers.numerics.clock import Clock, Progress
from solvers.verdict import Verdict

SHIPPED = Path(__file__).parent / "cells"

# A longer one tells a reader nothing, and widens the whole column.
_LONGEST_FRACTION = 13


@dataclass(frozen=True)
class Standing:
    """A verified figure of the user's, over q, beside the record for the same thing."""

    subject: str
    value: Fraction
    record: Fraction
    is_bound: bool = False

    @property
    def outcome(self) -> str:
        """``improves``, ``equals`` or ``falls-short``."""
        if self.value == self.record:
            return "equals"
        return "improves" if (self.value > self.record) == self.is_bound else "falls-short"

    def __str__(self) -> str:
        verb = {"improves": "improves on", "equals": "equals"}.get(self.outcome, "falls short of")
        return f"{self.subject}: {self.value} {verb} the record, {self.record}."


class Atlas(ShownAsTable):
    """Records for the worst-case load over q. ``atlas[K, M]`` is one ``Cell``.

    A cell from outside the package is verified before its figures are handed out.
    """

    def __init__(self, cells: Iterable[Cell]) -> None:
        self._cells = tuple(cells)
        self._verified = [cell for cell in self._cells if _is_shipped(cell)]

    @property
    def cells(self) -> tuple[Cell, ...]:
        """Every cell, by K and then M."""
        return tuple(map(self._checked, self._cells))

    def __getitem__(self, size: tuple[int, Fraction | int]) -> Cell:
        if not isinstance(size, tuple) or len(size) != 2:
            raise InputError("A cell is named by K and M/q, as in atlas()[5, 2].")
        for cell in self._cells:
            if (cell.workers, cell.storage) == size:
                return self._checked(cell)
        raise InputError(f"The atlas has no cell for K={size[0]}, M/q={size[1]}. List its cells.")

    def only(self, workers: int | None, storage: Fraction | None) -> Atlas:
        """The cells for this K and this M/q; None stands for any."""
        cells = [
            c for c in self._cells if workers in (None, c.workers) and storage in (None, c.storage)
        ]
        if not cells:
            raise InputError("The atlas has no such cell. Run it without -K and -M to list them.")
        return Atlas(cells)

    def verify(self, progress: Progress | None = None) -> Verdict:
        """Recheck every witness and every figure, on all cores."""
        from solvers.execution.ordered import in_order

        clock, cells = Clock(progress=progress), self._cells[::-1]
        checks = in_order(
            _verify, cells, clock, parallel=len(cells) > 12, lost=Cell.verify, lookahead=len(cells)
        )
        for done, (cell, verdict) in enumerate(checks, 1):
            clock.report(
                f"atlas: verified K={cell.workers}, M={cell.storage}; {done} of {len(cells)}"
            )
            if not verdict:
                return verdict
            self._verified.append(cell)
        return Verdict(True)

    def export(self, workers: int, storage: Fraction | int, folder: PathLike) -> None:
        """Write a cell's witnesses as the files that ``worst-case`` saves."""
        cell = self[workers, storage]
        check_uncoded_destination(folder, cell.workers, Fraction(cell.storage), 1)
        save_witnesses(witness_files(*cell.witnesses()), folder)

    def check(self, source: Result | WorstCase | Witness | PathLike) -> list[Standing]:
        """Hold a code, a converse, or a folder of codes for all types against the records."""
        witnesses = load_witnesses(source)
        codes = [witness for witness in witnesses if isinstance(witness, Code)]
        converses = [witness for witness in witnesses if isinstance(witness, Converse)]
        origins = [permutation_of(code.instance) for code in codes]
        sizes = {(origin.shuffle.workers, origin.storage) for origin in origins}
        sizes |= {(c.workers, c.storage / c.units_per_worker) for c in converses}
        if len(sizes) > 1:
            listed = " and ".join(f"K={k}, M/q={m}" for k, m in sorted(sizes)[:2])
            raise InputError(f"The witnesses are of different cells, {listed}. Keep each apart.")
        standings = []
        if converse := converse_in(witnesses):
            value, record = converse.value / converse.units_per_worker, self[min(sizes)].lower
            standings.append(Standing("The converse", value, record, is_bound=True))
        if len(codes) > 1:
            record = self[min(sizes)].upper
            standings.append(Standing("The worst case", family_of(codes).load, record))
        elif codes:
            cycles = origins[0].shuffle.cycle_type
            subject = f"The cycles {cycle_text(cycles)} alone, which is no worst case"
            standings.append(Standing(subject, codes[0].load, self[min(sizes)].loads[cycles]))
        if not standings:
            raise InputError("The atlas holds codes and worst-case converses. Give one of those.")
        return standings

    def table(self) -> Table:
        """A row for each cell. A long fraction is shown as a decimal only."""

        def shown(value: Fraction, *, down: bool) -> str:
            is_long = len(str(value)) > _LONGEST_FRACTION
            return (decimal if is_long else with_decimal)(value, down=down)

        rows = [
            [
                *map(str, (cell.workers, cell.storage)),
                *(shown(load, down=False) for load in (cell.paper_upper, cell.upper)),
                *(shown(bound, down=True) for bound in (cell.lower, cell.paper_lower)),
                "closed" if cell.gap == 1 else decimal(cell.gap, down=False),
            ]
            for cell in self.cells
        ]
        header = ["K", "M", "paper's scheme", "our codes", "our converse", "Theorem 1", "gap"]
        return Table("Worst-case load over q, with M = M/q", header, rows)

    def _checked(self, cell: Cell) -> Cell:
        if cell not in self._verified:
            cell.witnesses()
            self._verified.append(cell)
        return cell

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atlas) and self._cells == other._cells

    def __repr__(self) -> str:
        return f"<Atlas: {len(self._cells)} cell(s)>"


def atlas(folder: PathLike | None = None) -> Atlas:
    """The records that ship with the package, or those in a folder of your own.

    >>> atlas()[5, 2].upper
    Fraction(35, 16)
    """
    paths = () if folder is None else sorted(Path(folder).glob(f"*{SUFFIX}"))
    if not (cells := _shipped_cells() if folder is None else tuple(map(read_cell, paths))):
        raise InputError(f"{folder} holds no cells of an atlas. Check the path.")
    return Atlas(sorted(cells, key=lambda c: (c.workers, c.storage)))


def add_to_atlas(source: PathLike, command: str, folder: PathLike) -> Cell:
    """Enter a folder that ``worst-case`` saved. A side replaces the record if it is better.

    Under one placement each cycle type keeps its shorter code, or that with fewer pieces, or
    patterns. Of two equal converses, the one that prints shorter stays.
    """
    witnesses = load_witnesses(source)
    codes = family_of(w for w in witnesses if isinstance(w, Code)).codes
    converse = converse_in(witnesses)
    if converse is None:
        raise InputError(f"{source} holds no converse for the worst case. Add its converse.json.")
    cell_of(codes, converse, {}, Path(folder))  # Sides of two cells must not meet a third.
    commands, target = {"upper": command, "lower": command}, make_folder(folder)
    if (path := target / f"K{converse.workers}-M{converse.storage}{SUFFIX}").exists():
        old = read_cell(path)
        old_codes, old_converse = old.witnesses()
        ours, theirs = family_of(codes.values()), family_of(old_codes.values())
        if ours.placement == theirs.placement:
            # Of codes with one load and as many pieces, the last is kept.
            both = [*codes.values(), *old_codes.values()]
            ours = family_of(sorted(both, key=lambda code: -len(CodePatterns(code))))
        if (theirs.load, theirs.pieces) <= (ours.load, ours.pieces):
            commands["upper"] = old.commands["upper"]
            ours = ours if ours.placement == theirs.placement else theirs
        codes = ours.codes
        if old.lower > converse.value or (
            old.lower == converse.value
            and len(format_proof(old_converse)) <= len(format_proof(converse))
        ):
            converse, commands["lower"] = old_converse, old.commands["lower"]
    return write_cell(codes, converse, commands, target)


@cache
def _shipped_cells() -> tuple[Cell, ...]:
    return tuple(map(read_cell, SHIPPED.glob(f"*{SUFFIX}")))


def _is_shipped(cell: Cell) -> bool:
    return cell.path.parent == SHIPPED and cell in _shipped_cells()


def _verify(cell: Cell, clock: Clock) -> Verdict:
    return cell.verify()
