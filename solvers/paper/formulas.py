"""The paper's closed forms for the worst case. These are formulas, not verified codes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number
from solvers.paper import corners

# An envelope is built from K exact points, which takes seconds here.
MAX_FORMULA_WORKERS = 100_000


class Pair(NamedTuple):
    """A storage-load pair (M/q, R/q)."""

    ratio: Fraction
    load: Fraction


@dataclass(frozen=True)
class Curve:
    """The lower convex envelope of ``points(K)``, and where the paper states it."""

    source: str
    points: Callable[[int], Sequence[corners.Point]]


def _at_integers(load: Callable[[int, int], Fraction]) -> Callable[[int], list[Pair]]:
    return lambda workers: [Pair(Fraction(m), load(workers, m)) for m in range(1, workers + 1)]


CURVES = {
    "converse": Curve("Theorem 1", _at_integers(corners.converse_load)),
    "scheme-a": Curve("Theorem 2", corners.scheme_a_corners),
    "scheme-b": Curve("Theorem 3", corners.scheme_b_corners),
    "scheme-c": Curve("Theorem 4", corners.scheme_c_corners),
    "combined": Curve("Corollary 1", corners.combined_corners),
    "doubling": Curve("Remark 2", _at_integers(lambda k, m: Fraction(2 * (k - m), m))),
    "centralized-cliques": Curve("Section III", corners.centralized_clique_corners),
    "centralized-optimal": Curve("Section III", _at_integers(lambda k, m: Fraction(k - m, m))),
    "individual-converse": Curve(
        "Section V-C", _at_integers(lambda k, m: corners.converse_load(k, m) / k)
    ),
}


@lru_cache(maxsize=64)
def curve_corners(name: str, workers: int) -> list[corners.Point]:
    """The points on one curve's envelope."""
    return corners.envelope(CURVES[name].points(workers))


def _load(name: str, workers: int, ratio: Fraction) -> Fraction | None:
    parts = corners.weights_on(curve_corners(name, workers), ratio)
    return sum((weight * point.load for weight, point in parts), Fraction()) if parts else None


def _gap(workers: int, ratio: Fraction) -> Fraction:
    """At M = Kq both loads are 0, and the gap is its limit from the left."""
    upper, lower = (_load(name, workers, ratio) for name in ("combined", "converse"))
    return upper / lower if upper and lower else Fraction(1)


def _gap_bound(workers: int, ratio: Fraction) -> Fraction:
    """Theorem 6. At K = 5 its 3/2 - 1/K is below Scheme C's own gap, which takes its place."""
    m = int(ratio)
    if workers <= 4 or m >= workers - 2:
        return Fraction(1)
    if m == 1:
        return Fraction(4, 3)
    if m == 2:
        return max(Fraction(4, 3), Fraction(3, 2) - Fraction(1, workers))
    return 1 - Fraction(1, workers) + Fraction(1, m - 1)


# The converse is K/(K-1) times the centralized optimum at every M.
RATIOS: dict[str, Callable[[int, Fraction], Fraction]] = {
    "gap": _gap,
    "gap-bound": _gap_bound,
    "peer-to-peer-cost": lambda k, ratio: _gap(k, ratio) * Fraction(k, k - 1),
    "peer-to-peer-bound": lambda k, ratio: _gap_bound(k, ratio) * Fraction(k, k - 1),
}
FORMULAS = (*CURVES, *RATIOS)
LOWER_BOUNDS = ("converse", "individual-converse")


def paper_formula(
    name: str, workers: int, storage: Number, units_per_worker: int = 1
) -> Fraction | None:
    """One of the paper's worst-case figures, or None at an M where the paper states none.

    Loads are in data units; gaps and costs are ratios. ``docs/paper.md`` lists the names.

    >>> paper_formula("converse", workers=5, storage=2)
    Fraction(15, 8)
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    check_limit(workers, MAX_FORMULA_WORKERS, "workers in a formula", "Use a smaller K.")
    if name not in FORMULAS:
        raise InputError(f"No formula is named {quoted(name)}. Choose from {', '.join(FORMULAS)}.")
    if name in RATIOS:
        return RATIOS[name](workers, ratio)
    load = _load(name, workers, ratio)
    return None if load is None else load * units_per_worker
