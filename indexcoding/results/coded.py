"""Both sides of a system's load: at one point, as a curve, or in several parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from indexcoding.results.cases import ANY_STORAGE, UNCODED_STORAGE, StorageCase
from indexcoding.text.escaping import file_stem
from indexcoding.text.loads import loads_table
from indexcoding.text.table import Table, short
from shuffle_to_graph.rationals import decimal, gap_between
from solvers.certificates.converses import CodedConverse, uncoded_points
from solvers.certificates.lines import Line
from solvers.paper.corners import weights_on
from solvers.paper.formulas import Pair, curve_corners, paper_formula
from solvers.problems.sizes import Storage, as_point, scaled
from solvers.problems.system import System
from solvers.storage.scheme import Layer, StorageScheme

# With its heading, the table then fits a screen.
_MOST_ROWS = 16


@dataclass(frozen=True, repr=False, kw_only=True)
class CodedResult:
    """Verified ``schemes`` and a checked ``converse``. A side that was left out is empty or None.

    Its ``effort`` replays the search, and the ``note`` says how to search on. If ``uncoded``, both
    sides are for caches that store no sums. If ``linear``, the converse was free to assume a linear
    scheme, and ``scope`` says whether it does.
    """

    system: System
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
            file_stem(scheme_stem(scheme)) + ".json": scheme for scheme in self.schemes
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

    def _title(self, storage: Storage | None) -> str:
        case = self.system.case(storage, self.units_per_worker)
        if self.system.shuffle:
            load = "Average" if self.system.is_average else "Worst case"
            return f"{load} with {self.scope} for {case}"
        return (
            f"{case[0].upper()}{case[1:]}, under {self.scope}: the {self.system.objective} in files"
        )

    def tables(self) -> list[Table]:
        """The figures first."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return "".join(table.to_html() for table in self.tables())

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))


@dataclass(frozen=True, repr=False, kw_only=True)
class CodedWorstCase(CodedResult):
    """Both sides at one ``storage``: the number M, or a tuple with a value for each parameter."""

    storage: Storage

    @property
    def size(self) -> tuple[int, Storage, int]:
        """K, M and q."""
        return self.system.workers, self.storage, self.units_per_worker

    @property
    def scheme(self) -> StorageScheme | None:
        """The witness of ``upper``."""
        return next(iter(self.schemes), None)

    @property
    def upper(self) -> Fraction | None:
        """The load that the scheme reaches; in a shuffle, in every epoch."""
        return self.scheme.load if self.scheme else None

    @property
    def lower(self) -> Fraction | None:
        """The load that every scheme within the ``scope`` needs."""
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
    def paper_upper(self) -> Fraction | None:
        """The paper's combined scheme, as a formula; with a master, the uncoded optimum.

        In caching, it is the load of Yu, Maddah-Ali and Avestimehr, or of Ji, Caire and Molisch.
        For any other system it is None.
        """
        return self._papers("combined")

    @property
    def paper_lower(self) -> Fraction | None:
        """The paper's Theorem 1, or that optimum again. It holds for uncoded storage alone."""
        return self._papers("converse")

    def _papers(self, name: str) -> Fraction | None:
        if not self.system.is_plain:
            return None
        if not self.system.shuffle:
            return uncoded_load(self.system, self.storage, of_codes=name == "combined")
        name = "centralized-optimal" if self.system.centralized else name
        return paper_formula(name, *self.size) or Fraction()

    def tables(self) -> list[Table]:
        """Return the figures, and then the load for each type of demand."""
        by_formula, system = self.upper_kind == "formula", self.system
        source = (
            "verified deliveries and updates" if system.needs_an_update else "verified deliveries"
        )
        source = "proved formula" if by_formula else source
        figures = [
            ("upper", self.upper, f"{source}, {self.scope}"),
            ("lower", self.lower, f"checked certificate, {self.scope}"),
            ("gap", self.gap, "closed" if self.gap == 1 else "upper over lower"),
        ]
        if not system.shuffle:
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
class CodedRange(CodedResult):
    """Both sides at all sizes. The ``schemes`` are the corners, between which memory is shared."""

    @property
    def upper(self) -> list[tuple[Storage, Fraction]]:
        """The schemes' points (M, R)."""
        return [(scheme.storage, scheme.load) for scheme in self.schemes]

    @property
    def lower(self) -> list[tuple[Storage, Fraction]]:
        """The converse's corners."""
        return self.converse.corners if self.converse else []

    @property
    def gap(self) -> Fraction | float | None:
        """The largest ratio of the sides at any sizes. It is infinite where we have no scheme."""
        if self.schemes and self.converse and not all(point.schemes for point in self._points):
            return math.inf
        return max(filter(None, (point.gap for point in self._points)), default=None)

    def points(self) -> list[CodedWorstCase]:
        """Return both sides at each corner of either."""
        return list(self._points)

    @cached_property
    def _points(self) -> list[CodedWorstCase]:
        return [self.at(storage) for storage in sorted({m for m, _ in self.upper + self.lower})]

    def at(self, storage: Any) -> CodedWorstCase:
        """Return both sides at one M, or at a value for each parameter, with their witnesses."""
        units = self.units_per_worker
        size = scaled(self.system.sizes.ratio(storage, units), units)
        return CodedWorstCase(
            system=self.system,
            units_per_worker=units,
            uncoded=self.uncoded,
            linear=self.linear,
            storage=size,
            schemes=tuple(filter(None, [self._scheme_at(size)])),
            converse=replace(self.converse, storage=size).trimmed() if self.converse else None,
        )

    def _scheme_at(self, storage: Storage) -> StorageScheme | None:
        raise NotImplementedError

    def _rows(self, points: list[CodedWorstCase]) -> list[list[str]]:
        return [
            [
                *map(short, as_point(x.storage)),
                *(_cells(x.upper, down=False) if x.schemes or not self.schemes else ["none", ""]),
                *_cells(x.lower, down=True),
                "closed" if x.gap == 1 else _cells(x.gap, down=False)[1],
            ]
            for x in points
        ]

    @property
    def _header(self) -> list[str]:
        return [*self.system.parameters, "upper", "decimal", "lower", "decimal", "gap"]

    def __repr__(self) -> str:
        corners = f"{len(self.upper)} and {len(self.lower)} corners"
        return f"<{type(self).__name__}: {corners}, gap {self.gap}; {self.case}>"


@dataclass(frozen=True, repr=False, kw_only=True)
class CodedCurve(CodedRange):
    """Both sides for every value of the system's one parameter, M."""

    def _scheme_at(self, storage: Storage) -> StorageScheme | None:
        for left, right in pairwise(self.schemes):
            if left.storage <= storage <= right.storage:
                return left.shared_with(right, storage)
        return next((scheme for scheme in self.schemes if scheme.storage == storage), None)

    @property
    def published(self) -> list[tuple[Fraction, Fraction]]:
        """The corners of ``paper_upper``, which is for uncoded storage."""
        system, units = self.system, self.units_per_worker
        if not system.is_plain:
            return []
        if not system.shuffle:
            return [(m, uncoded_load(system, m, of_codes=True)) for m, _ in uncoded_points(system)]
        name = "centralized-optimal" if system.centralized else "combined"
        return [(x.ratio * units, x.load * units) for x in curve_corners(name, system.workers)]

    def tables(self) -> list[Table]:
        """Both sides at each corner. If those are many: at the schemes', and at the widest gap."""
        points, own = self.points(), {storage for storage, _ in self.upper}
        (name,) = self.system.parameters
        notes = [
            f"Both sides hold for {self.scope}, and are linear between these values of {name}."
        ]
        if len(points) > _MOST_ROWS and own and self.converse:
            widest = max(points, key=lambda point: point.gap or 0)
            points = [point for point in points if point.storage in own or point is widest]
            notes = [f"Both sides hold for {self.scope}. --json has the converse's other corners."]
        header, rows = self._header, self._rows(points)
        if (system := self.system).is_plain:
            name = "yma" if system.centralized else "jcm"
            header.append("the paper's scheme" if system.shuffle else f"the scheme {name}")
            for row, point in zip(rows, points, strict=True):
                row.append(_cells(point.paper_upper, down=False)[1])
        if any(scheme.kind == "formula" for scheme in self.schemes):
            notes.append("The upper side rests on proved formulas.")
        return [Table(self._title(None), header, rows, notes)]


@dataclass(frozen=True, repr=False, kw_only=True)
class CodedSurface(CodedRange):
    """Both sides for all values of several parameters. Each storage is a tuple of their values."""

    @property
    def planes(self) -> list[Line]:
        """The converse's planes. The load is at least the highest of them, and at least 0."""
        return [proved.line for proved in self.converse.lines] if self.converse else []

    def _scheme_at(self, storage: Storage) -> StorageScheme | None:
        from solvers.storage.mixing import mixed, simplest

        every = (replace(x, share=Fraction(1)) for scheme in self.schemes for x in scheme.layers)
        layers = list[Layer]()
        layers += (layer for layer in every if layer not in layers)
        if own := next((scheme for scheme in self.schemes if scheme.storage == storage), None):
            return own
        found = mixed(self.system, storage, self.units_per_worker, layers) if layers else None
        return simplest(self.system, found, layers) if found else None

    def tables(self) -> list[Table]:
        """Return both sides at each corner, and then the converse's planes."""
        notes = [f"The figures hold for {self.scope}. Between these corners, memory is shared."]
        corners = Table(self._title(None), self._header, self._rows(self.points()), notes)
        units, names = self.units_per_worker, self.system.parameters
        planes = [[Line(x.slope, x.height * units).text(names)] for x in self.planes]
        return [corners, Table("The converse's planes", ["plane"], planes)] if planes else [corners]


def result_for(system: System, storage: Storage | None, **fields: Any) -> CodedResult:
    """Return the result of the type that fits: for one storage, one parameter or several."""
    if storage is not None:
        return CodedWorstCase(system=system, storage=storage, **fields)
    kind = CodedCurve if len(system.parameters) == 1 else CodedSurface
    return kind(system=system, **fields)


def scheme_stem(scheme: StorageScheme) -> str:
    """Return the start of the name of a scheme's file, which tells it from the other corners."""
    return f"scheme-M{'_'.join(map(str, as_point(scheme.storage)))}"


def uncoded_load(system: System, storage: Fraction, *, of_codes: bool) -> Fraction:
    """The published curve for uncoded caches: with a server it meets the bound by counting."""
    points = [Pair(*point) for point in uncoded_points(system)]
    if of_codes and not system.centralized:
        points = [Pair(m, system.sources / m - 1) for m, _ in points]
    return sum((weight * point.load for weight, point in weights_on(points, storage)), Fraction())


def _cells(value: Fraction | float | None, *, down: bool) -> list[str]:
    return ["", ""] if value is None else [short(value), decimal(value, down=down)]
