"""A sweep's folder: a result and a witness for each task, and locks that a kill releases."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from indexcoding.files.api import read_witness
from indexcoding.files.disk import PathLike, make_folder, naming, read_text, write_atomically
from indexcoding.files.documents import (
    SWEEP,
    VERSION,
    Document,
    format_of,
    parse_json,
    write_document,
)
from shuffle_to_graph.errors import InputError
from solvers.codes.code import Code


class Store:
    """A task is finished exactly when its result exists; its witness is written before that."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def create(self) -> None:
        """Make the folders."""
        for name in ("results", "witnesses", "locks"):
            make_folder(self.folder / name)

    def lock(self, name: str) -> Any:
        """A lock that other sweeps on this folder respect."""
        from filelock import FileLock

        return FileLock(self.folder / "locks" / name)

    def keys(self) -> list[str]:
        """The finished tasks."""
        return sorted(path.stem for path in self.folder.glob("results/*.json"))

    def has(self, key: str) -> bool:
        """Whether a result has been saved."""
        return self._result(key).exists()

    def witness(self, key: str) -> Path:
        """Where a task's code or certificate is."""
        return self.folder / "witnesses" / f"{key}.json.gz"

    def write(self, key: str, record: Document, witness: bytes) -> None:
        """Save a task's outcome."""
        if witness:
            write_atomically(self.witness(key), witness)
        write_document(self._result(key), {"format": SWEEP, "version": VERSION} | record)

    def read(self, key: str) -> Document:
        """A saved outcome. Its value is checked against its witness, and that is verified."""
        from indexcoding.files import schemas

        with naming(self._result(key)):
            document = parse_json(read_text(self._result(key)))
            format_of(document, SWEEP)
            record = schemas.validated(schemas.SweepRecord, document)
            if "value" in record:
                witness, verdict = read_witness(self.witness(key))
                value = witness.load if isinstance(witness, Code) else witness.value
                if not verdict or value != record["value"]:
                    cause = verdict.reason or f"It gives {value}."
                    raise InputError(f"Its witness does not support it. {cause} Delete the result.")
        return {name: item for name, item in document.items() if name not in ("format", "version")}

    def _result(self, key: str) -> Path:
        return self.folder / "results" / f"{key}.json"
