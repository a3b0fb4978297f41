"""What every folder of witnesses has besides them: the stand-alone checker, and often a table."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from indexcoding.files.disk import naming, write_atomically
from indexcoding.files.unpacking import read_text
from shuffle_to_graph.errors import InputError

CHECKER = Path(__file__).parent.parent / "check.py"
# The opening words of check.py in every release, by which we know a copy of our own.
_SIGNATURE = b'"""Check what indexcoding saved'


def add_checker(folder: Path) -> None:
    """Copy ``check.py`` into a folder. Where a user's file has that name, ours takes another."""
    target = folder / CHECKER.name
    if target.exists() and not (target.is_file() and target.read_bytes().startswith(_SIGNATURE)):
        target = folder / "indexcoding-check.py"
    write_atomically(target, CHECKER.read_bytes())


def read_csv(path: Path, columns: Sequence[str]) -> list[dict[str, str]]:
    """The rows of a CSV file that we wrote, which must have these columns."""
    with naming(path):
        reader = csv.DictReader(io.StringIO(read_text(path)), restval="")
        try:
            rows = list(reader)
        except csv.Error as error:
            raise InputError(f"It is not valid CSV ({error}). Copy the file again.") from None
        if missing := [name for name in columns if name not in (reader.fieldnames or ())]:
            raise InputError(f"The column {missing[0]} is missing. Copy the file again.")
    return rows
