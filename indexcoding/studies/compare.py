"""Every solver on one problem, beside the paper's worst-case figures."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from indexcoding.text.escaping import html_text
from indexcoding.text.table import Table
from shuffle_to_graph.errors import InputError, LimitError, quoted
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import decimal
from solvers.contract.bound import Bound
from solvers.contract.runner import Result, check_problem, run
from solvers.contract.solver import NotApplicableError, Options, Solver, Status
from solvers.numerics.budget import Budget
from solvers.numerics.clock import Clock, Progress
from solvers.numerics.field import Field
from solvers.numerics.interleaving import Job, interleave
from solvers.paper.formulas import CURVES, LOWER_BOUNDS, paper_formula
from solvers.registry.builtin import BUILT_IN
from solvers.registry.entry import find_bound
from solvers.registry.lookup import SolverLike, as_solver, available_solvers

# With the constructions and the imports, the table then comes within ten seconds.
COMPARE_BUDGET = Budget(effort=7, patience=7)
# The bound's limit, and its start on the solvers that can stop at it.
_EFFORT_FOR_THE_BOUND = 3
_HEAD_START = 1
# ``best`` is the row that users read, so it gets the work of so many others.
_WEIGHT_OF_BEST = 4

_MARK = "*"
_TWO_SENDERS = "unconventional-cover adds Scheme C's triples, from two senders, to the cliques."
# The paper's schemes, the clique cover, Scheme C's two-sender cover, the ILP, and the best.
_MAIN_SOLVERS = (
    *("scheme-a", "scheme-b", "scheme-c", "combined", "centralized-cliques", "centralized-optimal"),
    *("clique-cover", "unconventional-cover", "ilp", "best"),
)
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
    effort: float = 0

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

    def short_table(self) -> Table:
        """The main solvers that have a code, with any that failed or that a user has added."""
        origin, ours = self.instance.origin, {solver.name for solver in BUILT_IN}
        rows = [
            row
            for row in self.rows
            if (
                row.centralized == bool(origin and origin.centralized)
                and (row.solver in _MAIN_SOLVERS if row.result else row.status is Status.FAILED)
            )
            or row.solver not in ours
        ]
        table = _results_table("", rows, self.meets_bound)
        notes = [f"{row.solver}: {row.note}" for row in rows if not row.result and row.note]
        if self.bound and any(map(self.meets_bound, rows)):
            notes.append(f"{_MARK} meets the checked lower bound.")
        notes += [_TWO_SENDERS] * any(row.solver == "unconventional-cover" for row in rows)
        return replace(table, notes=notes)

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
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    field: Field | int | None = None,
    pieces: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run every available solver, or the given ones. The searches and the bound share the limits.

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
    clock = COMPARE_BUDGET.given(time_limit, effort).start(progress)
    options, rows = Options.of(clock, seed, field, pieces), dict[int, Row]()
    searches = [place for place, solver in enumerate(chosen) if solver.searches]

    def take(place: int, clock: Clock) -> None:
        solver, known = chosen[place], tuple(row.result.code for row in rows.values() if row.result)
        if solver.searches and not solver.counts_work:
            # It cannot pause for the others. Most end early, so it gets more than an even share.
            clock = clock.share(1 / math.sqrt(len(searches)))
        bound = floor.answer if floor.runs and solver.name in _STOP_AT_A_BOUND else None
        rows[place] = _row(
            solver, instance, replace(options, clock=clock, known=known, bound=bound)
        )

    def find_a_bound(clock: Clock) -> Bound:
        return find_bound(instance, "best", Options(clock.step(_EFFORT_FOR_THE_BOUND), seed))

    floor, jobs = Job(find_a_bound, _WEIGHT_OF_BEST), dict[int, Job[None]]()
    for place, name in ((place, chosen[place].name) for place in searches):
        weight, delay = _WEIGHT_OF_BEST if name == "best" else 1, name in _STOP_AT_A_BOUND
        pauses = chosen[place].counts_work
        jobs[place] = Job(partial(take, place), weight, delay * _HEAD_START, pauses=pauses)
    first = min(searches, default=len(chosen))
    for place in range(first):
        take(place, clock.step())
    with clock.catching_interrupt():
        interleave([*jobs.values(), floor], clock)
    for place in range(first, len(chosen)):
        if place not in jobs:
            take(place, clock.step())
        elif result := rows[place].result:
            rows[place] = Row.of(replace(result, seconds=jobs[place].seconds))
    has_master = instance.origin is not None and instance.origin.centralized
    listed = tuple(
        replace(
            _no_worse(rows[place], rows.values(), pieces),
            centralized=solver.centralized or has_master,
        )
        for place, solver in enumerate(chosen)
    )
    bounds = [floor.answer, *(r.result.bound for r in listed if r.solver == "best" and r.result)]
    bound = max(filter(None, bounds), key=lambda found: found.value)
    return Comparison(instance, listed, clock.interrupted, bound, clock.effort)


def _no_worse(row: Row, others: Iterable[Row], pieces: int | None) -> Row:
    """``best`` ran beside the other searches, and takes the code of one that ended ahead of it."""
    for other in others if row.solver == "best" else ():
        if (ours := row.result) and (theirs := other.result) and theirs.load < ours.load:
            code = theirs.code
            if code.instance == ours.code.instance and code.pieces <= (pieces or code.pieces):
                row = Row.of(replace(ours, code=code, note=f"the code of {other.solver}"))
    return row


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
