"""The storage-load trade-off: the paper's formulas and our curves, at every corner point."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from indexcoding.results.coded import CodedCurve
from indexcoding.studies.atlas.curves import coded_atlas, recorded_sizes
from indexcoding.studies.atlas.table import Atlas
from indexcoding.text.table import ShownAsTable, Table
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number, decimal
from shuffle_to_graph.shuffle import check_counts
from solvers.certificates.checker import MAX_CONVERSE_WORKERS
from solvers.certificates.converses import CodedConverse
from solvers.constructions.formulas import UpperFormula
from solvers.paper.formulas import CURVES, LOWER_BOUNDS, curve_corners, paper_formula
from solvers.problems.system import shuffling_system
from solvers.shannon.counting import known_lines
from solvers.storage.formula_layers import formula_layers

# The table has a row for each corner point, up to 2K.
MAX_TRADEOFF_WORKERS = 2_000
# A mixture of cuts can have 20 digits a side. The screen shows longer fractions than this rounded.
_READABLE = 12

PAPER_FIGURE = ("doubling", "combined", "converse", "centralized-optimal")
OUR_CURVES = ("our-codes", "our-converse")
CODED_CURVES = ("coded-codes", "coded-converse")
_NOTES = {
    "our-codes": "our-codes: the proved formulas of our constructions, with memory sharing.",
    "our-converse": "our-converse: checked peeling certificates, or Theorem 1 where it is as good.",
    "coded-codes": "coded-codes, coded-converse: for any storage; the rest for uncoded storage.",
}


@dataclass(frozen=True, repr=False)
class Tradeoff(ShownAsTable):
    """``values[name][i]`` is that formula at M = ``storages[i]``, or None if it is not stated."""

    workers: int
    units_per_worker: int
    storages: tuple[Fraction, ...]
    values: dict[str, tuple[Fraction | None, ...]]

    def table(self, *, decimals: bool = False) -> Table:
        """A row for each M. With ``decimals``, each exact column has a rounded one beside it."""
        columns: dict[str, list[str]] = {}
        for name, values in {"M": self.storages, **self.values}.items():
            columns[name] = ["" if value is None else str(value) for value in values]
            down = name in (*LOWER_BOUNDS, "atlas-lower", "our-converse", "coded-converse")
            rounded = ["" if v is None else decimal(v, down=down) for v in values]
            if decimals:
                columns[f"{name} decimal"] = rounded
            elif name in ("M", "our-converse", *CODED_CURVES):
                pairs = zip(columns[name], rounded, strict=True)
                columns[name] = [exact if len(exact) <= _READABLE else r for exact, r in pairs]
        title = (
            f"The paper's formulas for the worst case, K={self.workers}, q={self.units_per_worker}"
            + ", and ours" * any(name in self.values for name in OUR_CURVES + CODED_CURVES)
            + ", and the atlas's records" * ("atlas-upper" in self.values)
        )
        notes = [note for name, note in _NOTES.items() if name in self.values]
        return Table(title, list(columns), list(zip(*columns.values(), strict=True)), notes)

    def __repr__(self) -> str:
        return f"<Tradeoff: K={self.workers}, {', '.join(self.values)}>"


def tradeoff(
    workers: int,
    units_per_worker: int = 1,
    *,
    curves: Iterable[str] = (*PAPER_FIGURE, "gap"),
    storages: Iterable[Number] | None = None,
    atlas: Atlas | None = None,
) -> Tradeoff:
    """Evaluate formulas at the given M, or else at every corner point of the chosen curves.

    The curves ``our-codes`` and ``our-converse`` are our results for every K, the latter up to 200.
    ``coded-codes`` and ``coded-converse`` are for any storage, up to K = 200.
    With an ``atlas``, its records for this K are added as ``atlas-upper`` and ``atlas-lower``.

    >>> tradeoff(3).values["converse"]
    (Fraction(3, 1), Fraction(3, 4), Fraction(0, 1))
    """
    names = list(curves)
    check_counts(workers, units_per_worker)
    if "our-converse" in names:
        fix = "Leave that curve out."
        check_limit(workers, MAX_CONVERSE_WORKERS, "workers for our-converse", fix)
    coded = coded_curve(workers, units_per_worker) if set(CODED_CURVES) & set(names) else None
    cells = {Fraction(c.storage): c for c in (atlas.cells if atlas else ()) if c.workers == workers}
    if atlas and not cells:
        raise InputError(f"The atlas has no cells for K={workers}. Leave it out, or change K.")
    if storages is None:
        check_limit(
            workers, MAX_TRADEOFF_WORKERS, "workers in a trade-off", "Give single M values."
        )
        drawn = {name if name in CURVES else "combined" for name in ["converse", *names]}
        ratios = {point.ratio for name in drawn for point in curve_corners(name, workers)}
        ratios |= cells.keys() | {
            m / units_per_worker for m, _ in (coded.upper + coded.lower if coded else ())
        }
    else:
        ratios = {storage_ratio(workers, units_per_worker, storage) for storage in storages}
    sizes = tuple(ratio * units_per_worker for ratio in sorted(ratios))

    def value(name: str, size: Fraction) -> Fraction | None:
        if coded and name in CODED_CURVES:
            return coded.at(size).upper if name == CODED_CURVES[0] else coded.at(size).lower
        if name in OUR_CURVES:
            return our_load(name, workers, size / units_per_worker) * units_per_worker
        return paper_formula(name, workers, size, units_per_worker)

    values = {name: tuple(value(name, size) for size in sizes) for name in names}
    for side in ("upper", "lower") if cells else ():
        found = (cells.get(ratio) for ratio in sorted(ratios))
        values[f"atlas-{side}"] = tuple(
            getattr(c, side) * units_per_worker if c else None for c in found
        )
    return Tradeoff(workers, units_per_worker, sizes, values)


def our_load(name: str, workers: int, ratio: Fraction) -> Fraction:
    """One of our curves at M/q = ``ratio``, over q."""
    if name == "our-codes":
        return UpperFormula(workers, ratio).load
    from solvers.bounds.converse import converse_by_counting
    from solvers.bounds.peeling import peeling_cuts

    if any(peeling_cuts(workers, ratio)):
        return converse_by_counting(workers, ratio).value
    return paper_formula("converse", workers, ratio) or Fraction()


@lru_cache(maxsize=4)
def coded_curve(workers: int, units: int = 1) -> CodedCurve:
    """The atlas's, if it has this K; and otherwise the proved formulas and the two lines.

    The atlas's schemes are for q = 1, and its lines for any q.
    """
    system = shuffling_system(workers)
    record = coded_atlas(workers) if workers in recorded_sizes() else None
    if record and units == 1:
        return record
    from solvers.storage.mixing import corners

    lines = (record and record.converse) or CodedConverse(system, tuple(known_lines(system)))
    return CodedCurve(
        system=system,
        units_per_worker=units,
        schemes=tuple(corners(system, units, formula_layers(system))),
        converse=replace(lines, units_per_worker=units),
    )
