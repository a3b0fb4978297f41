"""The worst case where the storage may be coded: at one M, or as a whole curve."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from indexcoding.results.cases import ANY_STORAGE, UNCODED_STORAGE, StorageCase
from indexcoding.text.escaping import file_stem
from indexcoding.text.sums import loads_table
from indexcoding.text.table import Table, short
from shuffle_to_graph.rationals import Number, decimal, gap_between
from solvers.certificates.lines import CodedConverse, uncoded_points
from solvers.paper.corners import weights_on
from solvers.paper.formulas import Pair, curve_corners, paper_formula
from solvers.problems.storing import Storing
from solvers.storage.scheme import StorageScheme

# With its heading, the table then fits a screen.
_MOST_ROWS = 16


@dataclass(frozen=True, repr=False, kw_only=True)
class CodedResult:
    """Verified ``schemes`` and a checked ``converse``. A side that was left out is empty or None.

    Its ``effort`` replays the search, and the ``note`` says how to search on. If ``uncoded``, both
    sides are for caches that store no sums. If ``linear``, the converse was free to assume a linear
    scheme, and ``scope`` says whether it does.
    """

    system: Storing
    units_per_worker: int = 1
    schemes: tuple[StorageScheme, ...] = ()
    converse: CodedConverse | None = None
    interrupted: bool = False
    uncoded: bool = False
    linear: bool = False
    effort: float = field(default=0, compare=False)
    note: str = field(default="", compare=False)

    def witnesses(self) -> dict[str, StorageScheme | CodedConverse]:
        """Each by the name of its file."""
        files: dict[str, StorageScheme | CodedConverse] = {
            file_stem(f"scheme-M{scheme.storage}") + ".json": scheme for scheme in self.schemes
        }
        if len(self.schemes) == 1:
            files = {"scheme.json": self.schemes[0]}
        return files | ({"converse.json": self.converse} if self.converse else {})

    @property
    def scope(self) -> str:
        """What both sides hold for."""
        if self.uncoded:
            return UNCODED_STORAGE
        return self.converse.holds_for if self.converse else ANY_STORAGE

    @property
    def case(self) -> StorageCase:
        """The system, q, M and scope that both sides are about."""
        storage = getattr(self, "storage", None)
        return StorageCase(self.system, self.units_per_worker, storage, self.scope)

    def _title(self, storage: Fraction | None) -> str:
        case = self.system.case(storage, self.units_per_worker)
        if self.system.files:
            return f"{case[0].upper()}{case[1:]}, under {self.scope}: the worst-case load in files"
        return f"Worst case with {self.scope} for {case}"

    def tables(self) -> list[Table]:
        """The figures first."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return "".join(table.to_html() for table in self.tables())

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))


@dataclass(frozen=True, repr=False, kw_only=True)
class CodedWorstCase(CodedResult):
    """At one ``storage`` M."""

    storage: Fraction

    @property
    def size(self) -> tuple[int, Fraction, int]:
        """K, M and q."""
        return self.system.workers, self.storage, self.units_per_worker

    @property
    def scheme(self) -> StorageScheme | None:
        """The witness of ``upper``."""
        return next(iter(self.schemes), None)

    @property
    def upper(self) -> Fraction | None:
        """A load that suffices for every shuffle, in every epoch."""
        return self.scheme.load if self.scheme else None

    @property
    def lower(self) -> Fraction | None:
        """A load that some shuffle needs, under any storage."""
        return self.converse.at(self.storage) if self.converse else None

    @property
    def gap(self) -> Fraction | float | None:
        """``upper`` over ``lower``, which is 1 only if they meet."""
        upper, lower = self.upper, self.lower
        return None if upper is None or lower is None else gap_between(upper, lower)

    @property
    def upper_kind(self) -> str | None:
        """``"formula"`` if ``upper`` rests on a proved one, and otherwise ``"codes"``."""
        return self.scheme.kind if self.scheme else None

    @property
    def paper_upper(self) -> Fraction:
        """The paper's combined scheme, as a formula; with a master, the uncoded optimum.

        In caching, it is the load of Yu, Maddah-Ali and Avestimehr, or of Ji, Caire and Molisch.
        """
        return self._papers("combined")

    @property
    def paper_lower(self) -> Fraction:
        """The paper's Theorem 1, or that optimum again. It holds for uncoded storage alone."""
        return self._papers("converse")

    def _papers(self, name: str) -> Fraction:
        if self.system.files:
            return uncoded_load(self.system, self.storage, of_codes=name == "combined")
        name = "centralized-optimal" if self.system.centralized else name
        return paper_formula(name, *self.size) or Fraction()

    def tables(self) -> list[Table]:
        """The figures, and then the load for each cycle type."""
        by_formula, files = self.upper_kind == "formula", self.system.files
        source = (
            "proved formula" if by_formula else "verified deliveries" + " and updates" * (not files)
        )
        figures = [
            ("upper", self.upper, f"{source}, {self.scope}"),
            ("lower", self.lower, f"checked certificate, {self.scope}"),
            ("gap", self.gap, "closed" if self.gap == 1 else "upper over lower"),
        ]
        if files:
            name = "yma" if self.system.centralized else "jcm"
            figures += [(f"the scheme {name}", self.paper_upper, "formula, uncoded storage")]
        else:
            cited = ["Section III"] * 2 if self.system.centralized else ["Corollary 1", "Theorem 1"]
            figures += [
                (
                    "the paper's best scheme",
                    self.paper_upper,
                    f"formula, {cited[0]}, uncoded storage",
                ),
                (
                    "the paper's converse",
                    self.paper_lower,
                    f"formula, {cited[1]}, uncoded storage only",
                ),
            ]
        rows = [
            [name, short(value), decimal(value, down=name.endswith(("lower", "converse"))), origin]
            for name, value, origin in figures
            if value is not None
        ]
        notes = ["The shuffles are too many to list. The scheme still runs in simulate."]
        header = ["figure", "load", "decimal", "from"]
        figures_table = Table(self._title(self.storage), header, rows, notes * by_formula)
        return [figures_table, *map(loads_table, self.schemes)]

    def __repr__(self) -> str:
        sides = []
        if self.converse:
            sides.append(f"at least {self.lower}")
        if self.schemes:
            sides.append(f"at most {self.upper}, by {self.upper_kind}")
        return f"<CodedWorstCase: {', '.join(sides)}; {self.case}>"


@dataclass(frozen=True, repr=False, kw_only=True)
class CodedCurve(CodedResult):
    """For every M. The ``schemes`` are its corners, and between two, memory is shared."""

    @property
    def upper(self) -> list[tuple[Fraction, Fraction]]:
        """The schemes' points (M, R)."""
        return [(scheme.storage, scheme.load) for scheme in self.schemes]

    @property
    def lower(self) -> list[tuple[Fraction, Fraction]]:
        """The converse's corners."""
        return self.converse.corners if self.converse else []

    @property
    def gap(self) -> Fraction | float | None:
        """The largest at any M, which is at a corner of one side."""
        return max(filter(None, (point.gap for point in self.points())), default=None)

    @property
    def published(self) -> list[tuple[Fraction, Fraction]]:
        """The corners of ``paper_upper``, which is for uncoded storage."""
        system, units = self.system, self.units_per_worker
        if system.files:
            return [(m, uncoded_load(system, m, of_codes=True)) for m, _ in uncoded_points(system)]
        name = "centralized-optimal" if system.centralized else "combined"
        return [(x.ratio * units, x.load * units) for x in curve_corners(name, system.workers)]

    def points(self) -> list[CodedWorstCase]:
        """At each corner of either side."""
        return list(self._points)

    @cached_property
    def _points(self) -> list[CodedWorstCase]:
        return [self.at(storage) for storage in sorted({m for m, _ in self.upper + self.lower})]

    def at(self, storage: Number) -> CodedWorstCase:
        """Both sides at one M, with their witnesses."""
        size = self.system.ratio(storage, self.units_per_worker) * self.units_per_worker
        pairs = (pair for pair in pairwise(self.schemes) if size <= pair[1].storage)
        return CodedWorstCase(
            system=self.system,
            units_per_worker=self.units_per_worker,
            uncoded=self.uncoded,
            linear=self.linear,
            storage=size,
            schemes=tuple(left.shared_with(right, size) for left, right in [*pairs][:1]),
            converse=replace(self.converse, storage=size).trimmed() if self.converse else None,
        )

    def tables(self) -> list[Table]:
        """Both sides at each corner. If those are many: at the schemes', and at the widest gap."""
        points, own = self.points(), {storage for storage, _ in self.upper}
        notes = [f"Both sides hold for {self.scope}, and are linear between these M."]
        if len(points) > _MOST_ROWS and own and self.converse:
            widest = max(points, key=lambda point: point.gap or 0)
            points = [point for point in points if point.storage in own or point is widest]
            notes = [f"Both sides hold for {self.scope}. --json has the converse's other corners."]
        rows = [
            [
                short(x.storage),
                *_cells(x.upper, down=False),
                *_cells(x.lower, down=True),
                "closed" if x.gap == 1 else _cells(x.gap, down=False)[1],
                decimal(x.paper_upper, down=False),
            ]
            for x in points
        ]
        header = ["M", "upper", "decimal", "lower", "decimal", "gap", "the paper's scheme"]
        if self.system.files:
            header[-1] = f"the scheme {'yma' if self.system.centralized else 'jcm'}"
        notes += ["The upper side rests on proved formulas."] * any(
            x.kind == "formula" for x in self.schemes
        )
        return [Table(self._title(None), header, rows, notes)]

    def __repr__(self) -> str:
        corners = f"{len(self.upper)} and {len(self.lower)} corners"
        return f"<CodedCurve: {corners}, gap {self.gap}; {self.case}>"


def uncoded_load(system: Storing, storage: Fraction, *, of_codes: bool) -> Fraction:
    """The published curve for uncoded caches: with a server it meets the bound by counting."""
    points = [Pair(*point) for point in uncoded_points(system)]
    if of_codes and not system.centralized:
        points = [Pair(m, system.files / m - 1) for m, _ in points]
    return sum((weight * point.load for weight, point in weights_on(points, storage)), Fraction())


def _cells(value: Fraction | float | None, *, down: bool) -> list[str]:
    return ["", ""] if value is None else [short(value), decimal(value, down=down)]
