"""The storage-load trade-off: the paper's formulas at every corner point."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from indexcoding.studies.atlas.table import Atlas
from indexcoding.text.table import ShownAsTable, Table
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number, decimal
from shuffle_to_graph.shuffle import check_counts
from solvers.paper.formulas import CURVES, LOWER_BOUNDS, curve_corners, paper_formula

# The table has a row for each corner point, up to 2K.
MAX_TRADEOFF_WORKERS = 2_000

PAPER_FIGURE = ("doubling", "combined", "converse", "centralized-optimal")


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
            if decimals:
                down = name in (*LOWER_BOUNDS, "atlas-lower")
                rounded = ["" if v is None else decimal(v, down=down) for v in values]
                columns[f"{name} decimal"] = rounded
        title = (
            f"The paper's formulas for the worst case, K={self.workers}, q={self.units_per_worker}"
        ) + ", and the atlas's records" * ("atlas-upper" in self.values)
        return Table(title, list(columns), list(zip(*columns.values(), strict=True)))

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

    With an ``atlas``, its records for this K are added as ``atlas-upper`` and ``atlas-lower``.

    >>> tradeoff(3).values["converse"]
    (Fraction(3, 1), Fraction(3, 4), Fraction(0, 1))
    """
    names = list(curves)
    check_counts(workers, units_per_worker)
    cells = {Fraction(c.storage): c for c in (atlas.cells if atlas else ()) if c.workers == workers}
    if atlas and not cells:
        raise InputError(f"The atlas has no cells for K={workers}. Leave it out, or change K.")
    if storages is None:
        check_limit(
            workers, MAX_TRADEOFF_WORKERS, "workers in a trade-off", "Give single M values."
        )
        drawn = {name if name in CURVES else "combined" for name in ["converse", *names]}
        ratios = {point.ratio for name in drawn for point in curve_corners(name, workers)}
        ratios |= cells.keys()
    else:
        ratios = {storage_ratio(workers, units_per_worker, storage) for storage in storages}
    sizes = tuple(ratio * units_per_worker for ratio in sorted(ratios))
    values = {
        name: tuple(paper_formula(name, workers, size, units_per_worker) for size in sizes)
        for name in names
    }
    for side in ("upper", "lower") if cells else ():
        found = (cells.get(ratio) for ratio in sorted(ratios))
        values[f"atlas-{side}"] = tuple(
            getattr(c, side) * units_per_worker if c else None for c in found
        )
    return Tradeoff(workers, units_per_worker, sizes, values)
