"""A sweep's folder: a result and a witness for each task, and locks that a kill releases."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from indexcoding.files.disk import PathLike, make_folder, naming, write_atomically
from indexcoding.files.documents import (
    SWEEP,
    VERSION,
    Document,
    format_of,
    parse_json,
    write_document,
)
from indexcoding.files.folders import add_checker
from indexcoding.files.unpacking import read_text
from indexcoding.files.witnesses import Witness, checked_witness
from indexcoding.tasks.task import Problem, Task, shuffle_problems
from shuffle_to_graph.errors import InputError
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.contract.solver import Solver
from solvers.registry.builtin import BUILT_IN


class Store:
    """A task is finished exactly when its result exists; its witness is written before that."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def create(self) -> None:
        """Make the folders, and put the stand-alone checker beside them."""
        for name in ("results", "witnesses", "locks"):
            make_folder(self.folder / name)
        add_checker(self.folder)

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
        # An older result must not outlive its witness.
        self._result(key).unlink(missing_ok=True)
        if witness:
            write_atomically(self.witness(key), witness)
        write_document(self._result(key), {"format": SWEEP, "version": VERSION} | record)

    def read(self, key: str, task: Task | None = None) -> Document:
        """A saved outcome. Its witness is verified, and must be for it and for the ``task``."""
        from indexcoding.files import schemas

        with naming(self._result(key)):
            document = parse_json(read_text(self._result(key)))
            format_of(document, SWEEP)
            typed = schemas.validated(schemas.SweepRecord, document)
            record = {k: item for k, item in document.items() if k not in ("format", "version")}
            settings = task.settings if task else {}
            if record.get("task", key) != key or any(
                record.get(k) != v for k, v in settings.items()
            ):
                raise InputError("It is the result of another task. Delete it.")
            if "value" not in typed:
                return record
            with naming(self.witness(key)):
                saved = parse_json(read_text(self.witness(key)))
                witness, verdict = checked_witness(saved)
            value = witness.load if isinstance(witness, Code) else witness.value
            cause = verdict.reason or _foreign(record, saved, witness, task)
            if cause or value != typed["value"]:
                cause = cause or f"It gives {value}."
                raise InputError(f"Its witness does not support it. {cause} Delete the result.")
        return record | (
            code_facts(witness, verdict.proved_optimal) if isinstance(witness, Code) else {}
        )

    def _result(self, key: str) -> Path:
        return self.folder / "results" / f"{key}.json"


def code_facts(code: Code, proved_optimal: bool) -> Document:
    """What a row says of its code. On reading, these come from the witness alone."""
    facts: Document = {"pieces": code.pieces, "proved_optimal": proved_optimal}
    if origin := code.instance.origin:
        facts |= {"placement": str(origin.placement), "centralized": origin.centralized}
    return facts


def _foreign(record: Document, saved: Document, witness: Witness, task: Task | None) -> str:
    """Why a valid witness is not this result's, if it is not."""
    is_code = record["kind"] == "code"
    if isinstance(witness, Converse) or isinstance(witness, Code) != is_code:
        return f"It is no {record['kind']} for one problem."
    made = {"solver": record["method"], "seed": record.get("seed")}
    made = made if is_code else {"method": record["method"]}
    if any(saved.get(k) != v for k, v in made.items()) or saved.get("task") != record.get("task"):
        return "It is the witness of another task."
    if isinstance(witness, Code) and record.get("pieces", witness.pieces) != witness.pieces:
        return f"It has {witness.pieces} piece(s)."
    if task:
        problems, solver = [task.problem], task.method if isinstance(task.method, Solver) else None
    else:
        problems, solver = _shuffle_of(record), _solver_of(record) if is_code else None
    if all(problem.is_answered_by(witness.instance, solver) for problem in problems):
        return ""
    return "It is for another problem."


def _shuffle_of(record: Document) -> list[Problem]:
    """The shuffle that a result names. Any other instance is known only from its witness."""
    if not record.keys() & {"K", "q", "M", "cycles"}:
        return []
    with suppress(KeyError, ValueError):
        cycles = [[int(length) for length in record["cycles"].split(",")]]
        if found := shuffle_problems([record["K"]], [record["M"]], cycles, record["q"]):
            return found
    raise InputError("Its K, q, M and cycles describe no shuffle. Delete the result.")


def _solver_of(record: Document) -> Solver:
    """A user's solver is not at hand, so it may choose any variant; the row then shows which."""
    ours = [s for s in BUILT_IN if s.name == record["method"] and "source" not in record]
    return ours[0] if ours else replace(BUILT_IN[0], own_placement=True, centralized=True)
