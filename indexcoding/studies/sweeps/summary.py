"""A sweep's summary files: writing them, and checking them against the results."""

from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from indexcoding.files.contents import entries_of, listed_name
from indexcoding.files.disk import PathLike, naming, write_atomically
from indexcoding.files.documents import SWEEP, Document, parse_json
from indexcoding.files.folders import csv_rows
from indexcoding.files.unpacking import read_text
from indexcoding.results.sweep import LINEAR_CODES, Sweep, as_shown, row_of
from indexcoding.studies.sweeps.saved import numbers_of, read_result
from indexcoding.tasks.store import Store
from indexcoding.text.escaping import spreadsheet_cell
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import exact
from solvers.contract.solver import Status
from solvers.numerics.clock import Clock, Progress
from solvers.verdict import Verdict

# The check of a sweep answers for these files and subfolders.
SWEEP_ENTRIES = frozenset(["results", "witnesses", "results.csv", "results.jsonl"])

_PROBLEM = ("K", "q", "M", "cycles")
_CLAIMS = (*_PROBLEM, "kind", "method", "seed", "field", "max_pieces", "value", "pieces")
# Files of earlier releases lack some of these. One that has the last has them all.
_NEWER_CLAIMS = ("placement", "centralized", "proved_optimal", "source", "scope")


def write_summary(whole: Sweep, folder: Path) -> None:
    """Write ``results.csv`` and ``results.jsonl``."""
    write_atomically(folder / "results.csv", whole.table(whole=True).to_csv())
    write_atomically(folder / "results.jsonl", whole.to_json_lines())


def load_sweep(folder: PathLike, *, progress: Progress | None = None) -> Sweep:
    """Every result in a sweep's folder, with each witness verified.

    >>> import indexcoding as ic
    >>> found = ic.sweep("runs", [3], [2], bounds=["induction"], processes=1)
    >>> ic.load_sweep("runs")
    <Sweep: 3 row(s)>
    """
    results = _results(folder, Clock(progress=progress))
    return Sweep(tuple(map(row_of, results, results.values())), reused=len(results))


def _results(folder: PathLike, clock: Clock) -> dict[str, Document]:
    store, results = Store(folder, SWEEP), dict[str, Document]()
    if not (keys := store.keys()):
        raise InputError(f"{folder} holds no results of a sweep. Check the path.")
    for key in keys:
        clock.report(f"verifying result {len(results) + 1:,} of {len(keys):,}")
        results[key] = read_result(store, key)
    return results


def check_sweep_folder(folder: Path, clock: Clock) -> Verdict:
    """Raise unless each result has its witness, and each row of the summaries its result."""
    results, summaries = _results(folder, clock), _summary_rows(folder)
    rows = list(map(row_of, results, results.values()))
    numbers = {key: set(map(str, numbers_of(result))) or {""} for key, result in results.items()}
    for name, _, listed in summaries:
        # Earlier releases noted only here that a result serves several instances.
        if name == "results.jsonl" and "scope" not in listed:
            numbers.get(_cell(listed, "key"), set()).add(_cell(listed, "instance"))
    candidates: dict[tuple[str, ...], list[Document]] = defaultdict(list)
    for row in rows:
        for number in numbers[row["key"]]:
            candidates[_place(row | {"instance": number})].append(row)
    witnesses = {row["witness"] for row in rows if row["witness"]}
    for name, line, listed in summaries:
        causes = [_unsupported(listed, row, name) for row in candidates[_place(listed)]]
        if all(causes):
            lost = "its instance" if _cell(listed, "witness") in witnesses else "its result"
            raise InputError(
                f"Row {line} of {name} is not supported by a result: check {[*causes, lost][0]}. "
                "Running the sweep again rewrites that file."
            )
    unproved = sum(r["status"] == Status.OPTIMAL and not r.get("proved_optimal") for r in rows)
    linear = sum(row["scope"] == LINEAR_CODES for row in rows)
    statement = f"a sweep of {len(rows):,} task(s), {len(witnesses):,} with a verified witness"
    statement += f"\nThe status {Status.OPTIMAL} is unproved in {unproved:,}." * bool(unproved)
    statement += f"\n{linear:,} bound(s) hold for {LINEAR_CODES}." * bool(linear)
    unchecked = _other_files(folder, {*witnesses, *(f"results/{key}.json" for key in results)})
    figures = {"results": len(rows), "witnesses": len(witnesses)}
    return Verdict(True, "", statement, figures, tuple(unchecked))


def _other_files(folder: Path, checked: set[str]) -> list[str]:
    """Return the names in the sweep's subfolders that are no result, and no result's witness."""
    paths = []
    for home in (folder / "results", folder / "witnesses"):
        if home.exists():
            paths += entries_of(home) if home.is_dir() else [home]
    names = (listed_name(path, folder) for path in paths)
    return [name for name in names if name not in checked]


def _summary_rows(folder: Path) -> list[tuple[str, int, Document]]:
    """A sweep that was killed has no summaries, or older ones."""
    found: list[tuple[str, int, Document]] = []
    if (path := folder / "results.csv").exists():
        rows = list(csv_rows(path, ["value", "witness"]))
        found += [(path.name, number, row) for number, row in enumerate(rows, 1)]
    if (path := folder / "results.jsonl").exists() and path.stat().st_size:
        with naming(path):
            for number, row in enumerate(map(parse_json, read_text(path).splitlines()), 1):
                if not isinstance(row, dict):
                    raise InputError(f"Line {number} is no JSON object. Copy the file again.")
                found.append((path.name, number, row))
    return found


def _cell(row: Document, name: str) -> str:
    return "" if row.get(name) is None else str(row[name])


def _place(row: Document) -> tuple[str, ...]:
    """What finds a row's result: its witness, or for lack of one its problem."""
    names = ["witness"] if _cell(row, "witness") else _PROBLEM
    return tuple(_cell(row, name) for name in (*names, "instance"))


def _unsupported(listed: Document, row: Document, file: str) -> str:
    """The first claim of a summary's row that its result does not make."""
    newer = (name for name in _NEWER_CLAIMS if name in listed or "scope" in listed)
    # Release 0.1 did not mark a status that is unproved.
    marked = file == "results.csv" and "proved_optimal" in listed
    expected = row | {"status": (as_shown(row) if marked else row)["status"]}
    for name in (*_CLAIMS, *newer, "status"):
        if _cell(listed, name) not in (true := _cell(expected, name), spreadsheet_cell(true)):
            return f"its {name}"
    if not (stated := _cell(listed, "decimal")):
        return ""
    with suppress(InputError):
        # Earlier releases rounded to the nearest of the four places.
        if row["witness"] and abs(exact(stated, "") - row["value"]) < Fraction(1, 10**4):
            return ""
    return "its decimal"
