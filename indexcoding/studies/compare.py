"""Every solver on one problem, beside the paper's worst-case figures."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from indexcoding.text.escaping import html_text
from indexcoding.text.table import Table
from shuffle_to_graph.errors import InputError, LimitError, quoted
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import decimal
from solvers.contract.bound import Bound
from solvers.contract.runner import Result, check_problem, run
from solvers.contract.solver import NotApplicableError, Options, Solver, Status
from solvers.numerics.clock import Clock, Progress
from solvers.numerics.field import Field
from solvers.paper.formulas import CURVES, LOWER_BOUNDS, paper_formula
from solvers.registry.entry import quick_bound
from solvers.registry.lookup import SolverLike, as_solver, available_solvers

# With the constructions and the imports, the table then comes within ten seconds.
COMPARE_TIME_LIMIT = 7.0

_MARK = "*"
_STOP_AT_A_BOUND = ("ilp", "alignment", "best")


@dataclass(frozen=True)
class Row:
    """One solver's line: its verified result, or in ``note`` the reason that it has none."""

    solver: str
    status: Status
    note: str
    result: Result | None = None
    centralized: bool = False

    @classmethod
    def of(cls, result: Result) -> Row:
        """The row of a solver that found a code."""
        origin = result.code.instance.origin
        return cls(
            result.solver, result.status, result.note, result, bool(origin and origin.centralized)
        )

    @property
    def load(self) -> Fraction | None:
        """The verified load, if there is a code."""
        return self.result.load if self.result else None


@dataclass(frozen=True, repr=False)
class Comparison:
    """``rows`` hold the loads for this one problem, and ``bound`` a lower bound on them."""

    instance: Instance
    rows: tuple[Row, ...]
    interrupted: bool = False
    bound: Bound | None = None

    def meets_bound(self, row: Row) -> bool:
        """Whether a row's code is for this very instance, and no code for it is shorter."""
        ours = row.result is not None and row.result.code.instance == self.instance
        return ours and self.bound is not None and row.load == self.bound.value

    @property
    def paper(self) -> dict[str, Fraction]:
        """The paper's worst-case formulas for this K, q and M, by name."""
        return _paper_figures(self.instance)

    def __getitem__(self, solver: str) -> Row:
        return {row.solver: row for row in self.rows}[solver]

    def tables(self) -> list[Table]:
        """The verified loads, then the bound, then the paper's figures."""
        origin = self.instance.origin
        scope = "this shuffle only" if origin else "this instance"
        master = (
            "a master sends"
            if origin and origin.centralized
            else "an easier problem: a master sends"
        )
        groups = {
            f"Verified codes for {scope} (loads in data units)": False,
            f"Verified centralized codes for {scope} ({master})": True,
        }
        tables = [
            _results_table(title, members, self.meets_bound)
            for title, centralized in groups.items()
            if (members := [row for row in self.rows if row.centralized == centralized])
        ]
        if found := self.bound:
            cells = [
                found.proved_by,
                str(found.value),
                decimal(found.value, down=True),
            ]
            title = f"Checked lower bound on {found.certificate.scope}"
            note = f"{_MARK} marks the codes that meet it."
            tables.append(Table(title, ["method", "load", "decimal"], [cells], [note]))
        if self.paper:
            title = "The paper's formulas for the worst case over all shuffles"
            rows = [
                [*_formula_cells(name, value), CURVES[name].source]
                for name, value in self.paper.items()
            ]
            note = "These are for the worst shuffle; an easier one may cost less than any of them."
            tables.append(Table(title, ["figure", "load", "decimal", "source"], rows, [note]))
        return tables

    def flat_table(self) -> Table:
        """Everything in one table, with a column that says what kind of figure each row is."""
        results = _results_table("", self.rows, lambda _: False)
        rows = [
            [
                "centralized code" if row.centralized else "code",
                *("" if c == "-" else c for c in cells),
                row.note,
            ]
            for row, cells in zip(self.rows, results.rows, strict=True)
        ]
        if found := self.bound:
            figures = [found.method, str(found.value), decimal(found.value, down=True)]
            rows.append(["lower bound", *figures, *[""] * 5, found.certificate.scope])
        rows += [
            ["worst-case formula", *_formula_cells(name, value), *[""] * 5, CURVES[name].source]
            for name, value in self.paper.items()
        ]
        return Table(str(self.instance), ["kind", *results.header, "note"], rows)

    def _repr_html_(self) -> str:
        heading = f"<p>{html_text(str(self.instance).splitlines()[0])}</p>"
        return heading + "".join(table.to_html() for table in self.tables())

    def __str__(self) -> str:
        return "\n\n".join(map(str, [self.instance, *self.tables()]))

    def __repr__(self) -> str:
        return f"<Comparison: {', '.join(f'{row.solver} {row.load}' for row in self.rows)}>"


def compare(
    instance: Instance,
    solvers: Iterable[SolverLike] | None = None,
    *,
    time_limit: float = COMPARE_TIME_LIMIT,
    seed: int = 0,
    field: Field | int | None = None,
    pieces: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run every available solver, or the given ones. Searches and bound share ``time_limit``.

    A solver that does not apply or that fails gets a row with the reason. Ctrl-C keeps the rows
    found so far.

    >>> import indexcoding as ic
    >>> five = ic.shuffle_instance(ic.Shuffle.from_cycles([5]), storage=2)
    >>> ic.compare(five, ["scheme-c", "cycle-cover"])
    <Comparison: scheme-c 5/2, cycle-cover 35/16>
    """
    check_problem(instance)
    if isinstance(solvers, str):
        raise InputError(f"Pass the solvers as a list, such as [{quoted(solvers)}].")
    chosen = list(available_solvers().values() if solvers is None else map(as_solver, solvers))
    clock = Clock(time_limit, progress)
    options = Options.of(clock, seed, field, pieces)
    has_master = instance.origin is not None and instance.origin.centralized
    rows: list[Row] = []
    for place, solver in enumerate(chosen):
        if solver.name in _STOP_AT_A_BOUND:
            options = _with_bound(instance, options)
        # Most early searches end long before their time, so each may take more than an even share.
        searches_left = sum(later.searches for later in chosen[place:])
        turn = clock.share(1 / math.sqrt(searches_left or 1))
        known = tuple(row.result.code for row in rows if row.result)
        row = _row(solver, instance, replace(options, clock=turn, known=known))
        rows.append(replace(row, centralized=solver.centralized or has_master))
    bound = _with_bound(instance, options).bound
    return Comparison(instance, tuple(rows), clock.interrupted, bound)


def _with_bound(instance: Instance, options: Options) -> Options:
    if options.bound is not None:
        return options
    with options.clock.catching_interrupt():
        turn = replace(options, clock=options.clock.share(0.35))
        return replace(options, bound=quick_bound(instance, turn))


def _row(solver: Solver, instance: Instance, options: Options) -> Row:
    try:
        if not options.clock.interrupted:
            return Row.of(run(solver, instance, options))
    except KeyboardInterrupt:
        options.clock.interrupt()
    except (NotApplicableError, LimitError) as error:
        return Row(solver.name, Status.NOT_APPLICABLE, str(error))
    except Exception as error:  # One broken solver must not cost the user the other rows.
        return Row(solver.name, Status.FAILED, f"{type(error).__name__}: {error}")
    return Row(solver.name, Status.INTERRUPTED, "")


def _paper_figures(instance: Instance) -> dict[str, Fraction]:
    if (origin := instance.origin) is None:
        return {}
    shuffle = origin.shuffle
    figures = {
        name: paper_formula(name, shuffle.workers, origin.storage, shuffle.units_per_worker)
        for name in CURVES
        if name != "individual-converse"
        and (name.startswith("centralized") or not origin.centralized)
    }
    return {name: value for name, value in figures.items() if value is not None}


def _formula_cells(name: str, value: Fraction) -> list[str]:
    return [name, str(value), decimal(value, down=name in LOWER_BOUNDS)]


def _results_table(title: str, rows: Iterable[Row], marked: Callable[[Row], bool]) -> Table:
    header = ["solver", "load", "decimal", "placement", "pieces", "field", "time", "status"]
    cells, notes = [], []
    for row in rows:
        details = ["-"] * 6
        if row.result:
            code = row.result.code
            details = [
                str(code.load),
                decimal(code.load, down=False),
                str(code.instance.origin.placement) if code.instance.origin else "-",
                str(code.pieces),
                " ".join(map(str, code.fields)),
                f"{row.result.seconds:.2f} s",
            ]
        cells.append([row.solver, *details, f"{row.status} {_MARK}" if marked(row) else row.status])
        if row.note:
            notes.append(f"{row.solver}: {row.note}")
    return Table(title, header, cells, notes)
