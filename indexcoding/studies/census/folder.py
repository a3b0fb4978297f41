"""A census on disk: a table, the two witnesses behind each row, and a record of how far it got.

Rows are appended to ``progress/rows.csv`` after their witnesses are written. Now and then,
``progress/state.json`` is replaced by one that says how many are complete. A later run checks those
against its own problems, and keeps them up to the first that fails. ``census.csv`` is written last.
"""

import csv
import logging
import os
import re
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, Self

from indexcoding.files.disk import make_folder, naming, write_atomically
from indexcoding.files.documents import CENSUS, VERSION, document_bytes, format_of, parse_json
from indexcoding.files.folders import add_checker, locked
from indexcoding.files.instances import instance_record
from indexcoding.files.unpacking import read_text, stretches
from indexcoding.studies.census.checking import Witnesses, table_rows, witness_files
from indexcoding.studies.census.collection import Collection
from indexcoding.studies.census.layout import (
    CENSUS_TABLE,
    COLLECTION_FILE,
    PACK,
    Saved,
    file_names,
    gzipped,
    json_line,
)
from indexcoding.studies.census.rows import HEADER, Row
from indexcoding.text.escaping import printable
from indexcoding.text.table import csv_lines
from shuffle_to_graph.errors import InputError
from solvers.numerics.clock import Clock

_WITNESS_FILE = re.compile(r"([0-9]+)-(code|bound)\.json")
# Past this, two files for each would burden a file system, so the witnesses go into one.
MAX_INSTANCES_IN_FILES = 200_000

# A kill loses this much work at the most, besides what was under way.
_SECONDS_BETWEEN_STATES = 1.0
_LOG = logging.getLogger("indexcoding")


class Journal:
    """Goes on from a census of the same collection, unless that ended with other settings."""

    def __init__(
        self, folder: Path, collection: Collection, settings: Mapping[str, object], clock: Clock
    ) -> None:
        self._folder, self._collection, self._clock = folder, collection, clock
        self._count, self.packed = collection.count, collection.count > MAX_INSTANCES_IN_FILES
        self._identity = {"digest": collection.digest, "count": collection.count}
        self._settings = dict(settings)
        self._state, self._rows = (folder / "progress" / n for n in ("state.json", "rows.csv"))
        self._done, self._saved_at = 0, time.monotonic()

    def __enter__(self) -> Self:
        with ExitStack() as stack, self._writing():
            stack.enter_context(locked(make_folder(self._state.parent), "census"))
            was_used = self._state.exists() or (self._folder / CENSUS_TABLE).exists()
            self._done, fault = self._checked(islice(self.rows(), self._finished_before()))
            if fault:
                _LOG.warning("%s The census goes on from row %d.", printable(fault), self._done + 1)
            (self._folder / CENSUS_TABLE).unlink(missing_ok=True)
            self._files: list[IO[bytes]] = [
                stack.enter_context(path.open("ab")) for path in self._cut_back()
            ]
            self._save_state()
            if was_used:
                self._forget_the_rest()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def rows(self) -> Iterator[Row]:
        """Those that are finished."""
        try:
            with self._rows.open(encoding="utf-8", errors="replace", newline="") as file:
                for cells in csv.reader(file):
                    float((row := Row(*cells)).effort or 0)
                    yield row
        except (FileNotFoundError, csv.Error, TypeError, ValueError):
            raise InputError(f"{self._rows} is missing or damaged.") from None

    def add(self, rows: Sequence[Row], saved: Saved) -> None:
        """Keep the next rows, with their witnesses."""
        with self._writing():
            if self.packed:
                self._files[1].writelines(saved.witnesses)
            else:
                numbers = (n for n, row in enumerate(rows, self._done + 1) if row.upper)
                names = (name for number in numbers for name in file_names(number, self._count))
                for name, content in zip(names, saved.witnesses, strict=True):
                    write_atomically(self._folder / name, content)
            self._files[-1].writelines(saved.problems)
            self._files[0].writelines(csv_lines(rows))
            self._done += len(rows)
            if time.monotonic() - self._saved_at >= _SECONDS_BETWEEN_STATES:
                self._save_state()

    def finish(self, rows: Sequence[Row]) -> None:
        """Write the table, in which unfinished rows say so, and the stand-alone checker."""
        with self._writing():
            self._save_state()
        numbered = ((str(number), *row) for number, row in enumerate(rows, 1))
        write_atomically(self._folder / CENSUS_TABLE, csv_lines(chain([HEADER], numbered)))
        add_checker(self._folder)

    def _finished_before(self) -> int:
        """How many rows an earlier run says that it finished. Another census is not replaced."""
        if not self._state.exists():
            if (self._folder / CENSUS_TABLE).exists():
                rows, fault = self._checked(table_rows(self._folder))
                if fault or rows != self._count:
                    raise InputError(
                        f"{self._folder} holds a census of another collection, or a damaged one. "
                        "Choose another folder."
                    )
            elif witness_files(self._folder) or (self._folder / PACK).exists():
                raise InputError(
                    f"{self._folder} holds witnesses of a census whose table is missing, and they "
                    "would be lost. Choose another folder."
                )
            return 0
        with naming(self._state):
            format_of(state := parse_json(read_text(self._state)), CENSUS)
            if type(done := state.get("done")) is not int or done < 0:
                raise InputError("It is damaged. Remove it to start the census again.")
        if done and any(state.get(key) != value for key, value in self._identity.items()):
            which = "a finished" if done == state.get("count") else "an unfinished"
            raise InputError(
                f"{self._folder} holds {which} census of another collection, or of one that was "
                "read with other options. Choose another folder."
            )
        ended_otherwise = done >= self._count and state.get("settings") != self._settings
        return 0 if ended_otherwise else min(done, self._count)

    def _checked(self, rows: Iterator[Row]) -> tuple[int, str]:
        """How many of the first rows hold for the collection's problems, and why the next fails."""
        witnesses, good = Witnesses(self._folder, self._count), 0
        problems = map(instance_record, self._collection.instances())
        try:
            for row in rows:
                self._clock.report(f"checking saved row {good + 1:,}")
                witnesses.check(good + 1, row, problems)
                good += 1
        except InputError as error:
            return good, str(error)
        return good, ""

    def _cut_back(self) -> list[Path]:
        """Write each growing file anew, with the rows that are kept: rows, pack and collection."""
        collection, done, pack = self._collection, self._done, self._folder / PACK
        write_atomically(self._rows, csv_lines(islice(self.rows(), done)))
        if self.packed:
            lines = 2 * sum(bool(row.upper) for row in self.rows())
            write_atomically(pack, gzipped(islice(stretches(pack, 1), lines)))
        listed = map(instance_record, islice(collection.instances(), done * collection.is_listed))
        records = map(json_line, chain([collection.header], listed))
        write_atomically(self._folder / COLLECTION_FILE, gzipped(records))
        return [self._rows, *[pack] * self.packed, self._folder / COLLECTION_FILE]

    def _forget_the_rest(self) -> None:
        """Remove the witnesses of an earlier run that no finished row has."""
        for path in self._folder.iterdir():
            if stem := _WITNESS_FILE.fullmatch(path.name):
                if self.packed or not 0 < int(stem[1]) <= self._done:
                    path.unlink()
            elif path.name == PACK and not self.packed:
                path.unlink()

    def _save_state(self) -> None:
        for file in self._files:
            file.flush()
            os.fsync(file.fileno())
        state: dict[str, Any] = {"format": CENSUS, "version": VERSION} | self._identity
        state |= {"settings": self._settings, "done": self._done}
        # Earlier releases resume by these.
        state["lengths"] = [file.tell() for file in self._files[:-1]]
        write_atomically(self._state, document_bytes(state, gzipped=False))
        self._saved_at = time.monotonic()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"Cannot write into {self._folder}: {error.strerror}. What was saved is kept; "
                "run the same command again to go on."
            ) from None
