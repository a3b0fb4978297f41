"""The atlas as a whole: listing it, verifying it, and holding other witnesses against it."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from indexcoding.files.api import Witness, load_witnesses, save_witnesses
from indexcoding.files.disk import PathLike, make_folder
from indexcoding.records.cell import SUFFIX, Cell, converse_in, family_in, read_cell, write_cell
from indexcoding.worst_case_search import WorstCase, witness_files
from shuffle_to_graph.display.table import Table
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import decimal
from solvers.codes.code import Code
from solvers.codes.verifier import Verdict
from solvers.framework.clock import Clock, Progress
from solvers.framework.runner import Result

SHIPPED = Path(__file__).parent / "cells"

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


@dataclass(frozen=True, repr=False)
class Atlas:
    """Records for the worst-case load over q. ``atlas[K, M]`` is one ``Cell``."""

    cells: tuple[Cell, ...]

    def __getitem__(self, size: tuple[int, Fraction | int]) -> Cell:
        if not isinstance(size, tuple) or len(size) != 2:
            raise InputError("A cell is named by K and M/q, as in atlas()[5, 2].")
        for cell in self.cells:
            if (cell.workers, cell.storage) == size:
                return cell
        raise InputError(f"The atlas has no cell for K={size[0]}, M/q={size[1]}. List its cells.")

    def verify(self, progress: Progress | None = None) -> Verdict:
        """Recheck every witness and every figure, on all cores."""
        from solvers.numerics.parallel import in_order

        clock, cells = Clock(progress=progress), self.cells[::-1]
        checks = in_order(_verify, cells, clock, parallel=len(cells) > 12, lookahead=len(cells))
        for done, (cell, verdict) in enumerate(checks, 1):
            clock.report(
                f"atlas: verified K={cell.workers}, M={cell.storage}; {done} of {len(cells)}"
            )
            if not verdict:
                return verdict
        return Verdict(True)

    def export(self, workers: int, storage: Fraction | int, folder: PathLike) -> None:
        """Write a cell's witnesses as the files that ``worst-case`` saves."""
        save_witnesses(witness_files(*self[workers, storage].witnesses()), folder)

    def check(self, source: Result | WorstCase | Witness | PathLike) -> list[Standing]:
        """Hold a code, a converse, or a folder of codes for all types against the records."""
        witnesses = load_witnesses(source)
        standings = []
        if converse := converse_in(witnesses):
            units = converse.units_per_worker
            record = self[converse.workers, converse.storage / units].lower
            standings.append(
                Standing("The converse", converse.value / units, record, is_bound=True)
            )
        codes = [witness for witness in witnesses if isinstance(witness, Code)]
        if codes:
            family = list(family_in(codes).values()) if len(codes) > 1 else codes
            standings.append(
                self._standing(max(family, key=lambda c: c.load), alone=len(codes) == 1)
            )
        if not standings:
            raise InputError("The atlas holds codes and worst-case converses. Give one of those.")
        return standings

    def table(self) -> Table:
        """A row for each cell. A long fraction is shown as a decimal only."""

        def shown(value: Fraction) -> str:
            exact = str(value)
            if value.denominator == 1 or len(exact) > _LONGEST_FRACTION:
                return exact if value.denominator == 1 else decimal(value)
            return f"{decimal(value)} = {exact}"

        rows = [
            [
                *map(str, (cell.workers, cell.storage)),
                *map(shown, (cell.paper_upper, cell.upper, cell.lower, cell.paper_lower)),
                "closed" if cell.gap == 1 else decimal(cell.gap),
            ]
            for cell in self.cells
        ]
        header = ["K", "M", "paper's scheme", "our codes", "our converse", "Theorem 1", "gap"]
        return Table("Worst-case load over q, with M = M/q", header, rows)

    def _standing(self, code: Code, *, alone: bool) -> Standing:
        origin = code.instance.origin
        if origin is None or origin.centralized or origin.shuffle.units_per_worker != 1:
            raise InputError(
                "The atlas is for decentralized shuffles with q = 1. Give such a code."
            )
        cell, cycles = self[origin.shuffle.workers, origin.storage], origin.shuffle.cycle_type
        if not alone:
            return Standing("The worst case", code.load, cell.upper)
        subject = f"The cycles {','.join(map(str, cycles))} alone, which is no worst case"
        return Standing(subject, code.load, cell.loads[cycles])

    def _repr_html_(self) -> str:
        return self.table().to_html()

    def __str__(self) -> str:
        return str(self.table())

    def __repr__(self) -> str:
        return f"<Atlas: {len(self.cells)} cell(s)>"


def atlas(folder: PathLike | None = None) -> Atlas:
    """The records that ship with the package, or those in a folder of your own.

    >>> atlas()[5, 2].upper
    Fraction(35, 16)
    """
    paths = sorted(Path(SHIPPED if folder is None else folder).glob(f"*{SUFFIX}"))
    if not paths:
        raise InputError(f"{folder} holds no cells of an atlas. Check the path.")
    return Atlas(tuple(sorted(map(read_cell, paths), key=lambda c: (c.workers, c.storage))))


def add_to_atlas(source: PathLike, command: str, folder: PathLike) -> Cell:
    """Enter a folder that ``worst-case`` saved. A side replaces the record if it is better."""
    witnesses = load_witnesses(source)
    codes, converse = family_in(witnesses), converse_in(witnesses)
    if converse is None:
        raise InputError(f"{source} holds no converse for the worst case. Add its converse.json.")
    commands, target = {"upper": command, "lower": command}, make_folder(folder)
    if (path := target / f"K{converse.workers}-M{converse.storage}{SUFFIX}").exists():
        old = read_cell(path)
        old_codes, old_converse = old.witnesses()
        if old.upper <= max(code.load for code in codes.values()):
            codes, commands["upper"] = old_codes, old.commands["upper"]
        if old.lower >= converse.value:
            converse, commands["lower"] = old_converse, old.commands["lower"]
    return write_cell(codes, converse, commands, target)


def _verify(cell: Cell, clock: Clock) -> Verdict:
    return cell.verify()
