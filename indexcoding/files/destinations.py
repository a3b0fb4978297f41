"""Refuse to save into a folder that holds the witnesses of another case."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from indexcoding.files.converses import CONVERSE_FILE
from indexcoding.files.disk import PathLike, naming
from indexcoding.files.documents import BOUND, CODE, CONVERSE, SCHEME, parse_json
from indexcoding.files.schemes import SCHEME_FILES
from indexcoding.files.unpacking import read_text
from indexcoding.results.worst_case import CODE_FILE
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import exact
from shuffle_to_graph.shuffle import Shuffle

# This key marks a scheme that needs no master, but was saved for the case in which one sends.
SAVED_FOR_MASTER = "saved_for_master"

_AVERAGE_FILE = "average.json"


def another_result(folder: PathLike, held: object, wanted: object) -> InputError:
    """Return the error for a folder whose result would be overwritten by that of another case."""
    return InputError(
        f"{folder} holds another result, for {held}, which would be lost. "
        f"Choose another folder for {wanted}."
    )


def check_uncoded_destination(
    folder: PathLike, workers: int, storage: Fraction, units: int
) -> None:
    """Raise unless the worst case for uncoded storage with this K, M and q may be saved here."""
    wanted = f"K={workers}, q={units}, M={storage}, under uncoded storage"
    for name, document in _saved_results(Path(folder)):
        if not _is_part_of(document, workers, storage, units):
            raise another_result(folder, f"the case in {name}", wanted)


def check_no_uncoded_result(folder: PathLike, wanted: object) -> None:
    """Raise if the folder holds part of a worst case for uncoded storage, or a foreign file."""
    for name, document in _saved_results(Path(folder)):
        if _format(document) not in (SCHEME, CONVERSE):
            raise another_result(folder, f"the case in {name}", wanted)


def was_saved_for_master(folder: PathLike) -> bool:
    """Return whether a scheme in the folder says that it was saved for the case with a master."""
    schemes = (x for _, x in _saved_results(Path(folder)) if _format(x) == SCHEME)
    return any(scheme.get(SAVED_FOR_MASTER) is True for scheme in schemes)


def _saved_results(folder: Path) -> Iterator[tuple[str, Any]]:
    """Yield the name and the document of each file that is named like a worst case's witness."""
    codes = (path for path in folder.glob("code-*.json") if CODE_FILE.fullmatch(path.name))
    converses = folder / CONVERSE_FILE, folder / _AVERAGE_FILE
    for path in filter(Path.is_file, [*converses, *sorted([*codes, *folder.glob(SCHEME_FILES)])]):
        try:
            with naming(path):
                document = parse_json(read_text(path))
        except InputError:
            # Running a search again is the way to repair a damaged code or average.
            if path.name == CONVERSE_FILE or path.match(SCHEME_FILES):
                raise
        else:
            yield path.name, document


def _format(document: Any) -> object:
    return document.get("format") if isinstance(document, dict) else None


def _is_part_of(document: Any, workers: int, storage: Fraction, units: int) -> bool:
    """Return whether a document states this case. Codes and averages are for q = 1 and M/q."""
    with suppress(InputError, AttributeError, KeyError, TypeError, ValueError):
        if _format(document) == BOUND:
            stated = document["K"], exact(document["M"], "M"), document["q"]
            if document["scope"] == "average":
                return stated == (workers, storage / units, 1)
            return stated == (workers, storage, units)
        if _format(document) == CODE:
            origin = document["instance"]["origin"]
            shuffle = Shuffle(origin["before"], origin["after"])
            ratio = sum(int(w) * exact(x, "A share") for w, x in origin["placement"].items())
            size = shuffle.workers, ratio, shuffle.units_per_worker
            return size == (workers, storage / units, 1) and not origin["centralized"]
    return False
