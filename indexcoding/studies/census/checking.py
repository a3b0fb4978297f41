"""Check a saved census, a row at a time, and that its rows are those of its collection."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from indexcoding.files.disk import naming
from indexcoding.files.documents import COLLECTION, format_of, parse_json
from indexcoding.files.folders import csv_rows
from indexcoding.files.unpacking import decoded, read_text, stretches
from indexcoding.files.witnesses import checked_witness
from indexcoding.studies.census.layout import CENSUS_TABLE, COLLECTION_FILE, PACK, file_names
from indexcoding.studies.census.rows import HEADER, Row
from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.instance import Instance
from solvers.certificates.proofs import Certificate
from solvers.codes.code import Code
from solvers.numerics.clock import Clock
from solvers.verdict import Verdict

if TYPE_CHECKING:
    from indexcoding.files.schemas import CollectionRecord
    from indexcoding.studies.census.completeness import Orbits

# Earlier releases wrote these columns only, and no collection.
_COLUMNS = HEADER[: HEADER.index("effort")]


class Witnesses:
    """Those of a census of so many rows, to be asked for in the order of the rows."""

    def __init__(self, folder: Path, count: int) -> None:
        self._folder, self._count = folder, count
        self._pack = _json_lines(folder / PACK) if (folder / PACK).exists() else None
        self._unused = witness_files(folder)

    def check(self, number: int, row: Row, listed: Iterator[Any] | None) -> Instance | None:
        """The row's problem, if it has figures. It must be the next of any ``listed`` records."""
        problem = listed and next(listed, None)
        if not any(row[:3]):
            return None
        (saved, code), (proof, floor) = (self._next(n) for n in file_names(number, self._count))
        if not (
            isinstance(code, Code)
            and isinstance(floor, Certificate)
            and saved["instance"] == proof["instance"]
        ):
            raise InputError(f"The code and the bound of row {number} are for different problems.")
        if listed and saved["instance"] != problem:
            raise InputError(f"Row {number} is not for problem {number} of the collection.")
        if floor.linear_only or floor.objective:
            raise InputError(f"Row {number} has a bound that is not on the load of all codes.")
        figures = str(floor.value), str(code.load), str(code.pieces)
        if row[:5] != (*figures, saved.get("solver"), proof.get("method")):
            raise InputError(
                f"Row {number} differs from its witnesses, which give {floor.value} to "
                f"{code.load}, with {code.pieces} piece(s), by {quoted(saved.get('solver'))} and "
                f"{quoted(proof.get('method'))}."
            )
        return code.instance

    def check_all_used(self) -> None:
        """Raise if a witness is left."""
        if self._pack and any(True for _ in self._pack):
            self._unused.add(f"The end of {PACK}")
        if self._unused:
            raise InputError(f"{min(self._unused)} belongs to no row of {CENSUS_TABLE}.")

    def _next(self, name: str) -> tuple[Any, object]:
        document = self._pack and next(self._pack, None)
        with naming(f"{name} in {PACK}" if self._pack else self._folder / name):
            if not self._pack:
                self._unused.discard(name)
                document = parse_json(read_text(self._folder / name))
            elif document is None:
                raise InputError("It is missing.")
            witness, verdict = checked_witness(document)
            if not verdict:
                raise InputError(f"The witness is not valid. {verdict.reason}")
        return document, witness


def witness_files(folder: Path) -> set[str]:
    """Return the names of the files that are named like the witness of a row."""
    return {path.name for kind in ("code", "bound") for path in folder.glob(f"[0-9]*-{kind}.json")}


def census_files(folder: Path) -> set[str]:
    """Return the names of all files that ``check_census_folder`` answers for."""
    return {CENSUS_TABLE, COLLECTION_FILE, PACK, *witness_files(folder)}


def table_rows(folder: Path) -> Iterator[Row]:
    """Those of ``census.csv``, which must be numbered from 1."""
    for number, row in enumerate(csv_rows(folder / CENSUS_TABLE, _COLUMNS), 1):
        if row["instance"] != str(number):
            raise InputError(
                f"Row {number} of {CENSUS_TABLE} is for instance {quoted(row['instance'])}. "
                "A row is missing or repeated."
            )
        yield Row(*(row.get(name, "") for name in HEADER[1:]))


def check_census_folder(folder: Path, clock: Clock) -> Verdict:
    """Raise unless each row's figures are those of a code and a certificate for its problem."""
    if not (count := sum(1 for _ in table_rows(folder))):
        raise InputError(f"{CENSUS_TABLE} has no rows.")
    header, lines = _collection(folder, count)
    witnesses, orbits, solved, settled = Witnesses(folder, count), _orbits(header), 0, 0
    for number, row in enumerate(table_rows(folder), 1):
        clock.report(f"verifying instance {number:,} of {count:,}")
        if problem := witnesses.check(number, row, lines if header and not orbits else None):
            solved, settled = solved + 1, settled + row.settled
            if orbits:
                orbits.add(number, problem)
    witnesses.check_all_used()
    if any(True for _ in lines):
        raise InputError(f"The end of {COLLECTION_FILE} belongs to no row of {CENSUS_TABLE}.")
    figures: dict[str, object] = {"instances": count, "settled": settled}
    if orbits:
        figures["complete"] = orbits.covered == orbits.total
        is_whole = solved == count and not orbits.is_one_row_for_each_digraph(count)
        if figures["complete"] != is_whole:
            raise InputError(
                f"The rows are not all problems: {solved:,} of {count:,} have witnesses, whose "
                f"orbits hold {orbits.covered:,} of the {orbits.total:,} digraphs."
            )
    statement = (
        f"a census of {count:,} instance(s): {solved:,} with a code and a bound, "
        f"{settled:,} settled\n{_tie(header, orbits)}"
    )
    return Verdict(True, "", statement, figures)


def _collection(folder: Path, count: int) -> tuple[CollectionRecord | None, Iterator[Any]]:
    """Its first line, and the others."""
    from indexcoding.files import schemas

    path = folder / COLLECTION_FILE
    if not path.exists() and "effort" not in next(csv_rows(folder / CENSUS_TABLE, _COLUMNS)):
        return None, iter(())
    first = next(lines := _json_lines(path), None)
    with naming(path):
        format_of(first, COLLECTION)
        header = schemas.validated(schemas.CollectionRecord, first)
    if header["count"] != count:
        raise InputError(
            f"{CENSUS_TABLE} has {count:,} row(s), and the collection {header['count']:,}."
        )
    return header, lines


def _orbits(header: CollectionRecord | None) -> Orbits | None:
    if not header or "all" not in header:
        return None
    from indexcoding.studies.census.completeness import Orbits

    return Orbits(header["all"], header.get("senders", "master"))


def _tie(header: CollectionRecord | None, orbits: Orbits | None) -> str:
    """What is known of the rows' problems."""
    if not header:
        return "Nothing ties the rows to a collection. To tie them, run the same census again."
    if not orbits:
        return f"The rows are for the problems in {COLLECTION_FILE}, in order."
    is_complete, senders = orbits.covered == orbits.total, header.get("senders", "master")
    share = "all" if is_complete else f"only {orbits.covered:,} of the"
    tie = (
        f"No two rows are isomorphic, and up to renaming they are {share} {orbits.total:,} "
        f"digraphs on {header['all']} message(s). The senders are: {senders}"
    )
    if isinstance(senders, list):
        tie += ", which a renaming must keep"
    return tie if is_complete else f"{tie}\nThe census is not complete."


def _json_lines(path: Path) -> Iterator[Any]:
    with naming(path):
        for number, line in enumerate(stretches(path, 1), 1):
            with naming(f"line {number}"):
                document = parse_json(decoded(line)[0])
            yield document
