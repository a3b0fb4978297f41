"""What every folder of witnesses has besides them: the stand-alone checker, and often a table."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from indexcoding.files.disk import naming, write_atomically
from indexcoding.files.unpacking import decoded, stretches
from shuffle_to_graph.errors import InputError

CHECKER = Path(__file__).parent.parent / "check.py"
_OTHER_NAME = "indexcoding-check.py"
# The opening words of check.py in every release, by which we know a copy of our own.
_SIGNATURE = b'"""Check what indexcoding saved'
# A few MB.
_ROWS_AT_ONCE = 100_000


def add_checker(folder: Path) -> None:
    """Copy ``check.py`` into a folder. Where a user's file has that name, ours takes another."""
    target = folder / CHECKER.name
    if target.exists() and not is_our_checker(target):
        target = folder / _OTHER_NAME
    write_atomically(target, CHECKER.read_bytes())


def is_our_checker(path: Path) -> bool:
    """Return whether a file is a copy of ``check.py`` that some release put into a folder."""
    if path.name not in (CHECKER.name, _OTHER_NAME) or not path.is_file():
        return False
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_SIGNATURE)) == _SIGNATURE
    return False


def csv_rows(path: Path, columns: Sequence[str]) -> Iterator[dict[str, str]]:
    """The rows of a CSV file that we wrote, which must have these columns."""
    with naming(path):
        texts = (decoded(part)[0] for part in stretches(path, _ROWS_AT_ONCE) if part.strip())
        reader = csv.DictReader(chain.from_iterable(map(io.StringIO, texts)), restval="")
        try:
            if missing := [name for name in columns if name not in (reader.fieldnames or ())]:
                raise InputError(f"The column {missing[0]} is missing. Copy the file again.")
            yield from reader
        except csv.Error as error:
            raise InputError(f"It is not valid CSV ({error}). Copy the file again.") from None


@contextmanager
def locked(folder: Path, work: str) -> Iterator[None]:
    """Refuse a folder in which another run does this work. A kill releases the lock."""
    from filelock import FileLock, Timeout

    try:
        with FileLock(folder / "lock", timeout=0):
            yield
    except Timeout:
        raise InputError(
            f"Another {work} is using {folder}. Wait for it, or choose another."
        ) from None
