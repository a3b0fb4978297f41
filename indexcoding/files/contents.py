"""Sort the files of a folder by what they hold, so that none is passed over in silence."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from indexcoding.files.disk import naming
from indexcoding.files.documents import (
    BOUND,
    CODE,
    CONVERSE,
    LINEAR_BOUND,
    LINEAR_CODE,
    REGION,
    SCHEME,
    format_of,
    parse_json,
)
from indexcoding.files.folders import is_our_checker
from indexcoding.files.unpacking import read_text
from shuffle_to_graph.errors import InputError

_WITNESS_FORMATS = (CODE, BOUND, SCHEME, CONVERSE, REGION, LINEAR_CODE, LINEAR_BOUND)
# Our commands save witnesses under such names, so such a JSON file that holds none is damaged.
_WITNESS_NAMES = ("code-", "converse", "scheme", "average.")


@dataclass
class Contents:
    """The files of a folder, in the order of their names. No witness has been checked yet.

    ``coded`` has the storage schemes and the converses in the format for any storage, and
    ``plain`` has all other witnesses. ``unchecked`` has the names of the remaining files, with a
    subfolder as one name that ends in a slash.
    """

    coded: list[Path] = field(default_factory=list)
    plain: list[Path] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)


def contents_of(folder: Path, accounted_for: Collection[str]) -> Contents:
    """Sort the folder's files, except for our checker and the names that are ``accounted_for``."""
    contents = Contents()
    for path in entries_of(folder):
        if path.name in accounted_for or is_our_checker(path):
            continue
        if (kind := _witness_format(path)) is None:
            contents.unchecked.append(listed_name(path, folder))
        elif kind in (SCHEME, CONVERSE):
            contents.coded.append(path)
        else:
            contents.plain.append(path)
    return contents


def entries_of(folder: Path) -> list[Path]:
    """Return the files and subfolders of a folder, in the order of their names."""
    try:
        return sorted(folder.iterdir(), key=lambda path: path.name)
    except OSError as error:
        raise InputError(f"Cannot list {folder}: {error.strerror}. Check the path.") from None


def listed_name(path: Path, folder: Path) -> str:
    """Return the path from ``folder`` on. The name of a subfolder ends in a slash."""
    name = path.relative_to(folder).as_posix()
    return f"{name}/" if path.is_dir() else name


def holds_uncoded_converse(path: Path) -> bool:
    """Return whether a valid witness's file holds a converse over all uncoded placements."""
    document = parse_json(read_text(path))
    return document["format"] == BOUND and document.get("scope") in ("worst-case", "average")


def _witness_format(path: Path) -> str | None:
    """Return the format of the witness in a file, or None if the file holds no witness."""
    if not (path.name.endswith((".json", ".json.gz")) and path.is_file()):
        return None
    if path.name.startswith(_WITNESS_NAMES):
        with naming(path):
            return format_of(parse_json(read_text(path)), *_WITNESS_FORMATS)
    try:
        document = parse_json(read_text(path))
    except InputError:
        return None
    stated = document.get("format") if isinstance(document, dict) else None
    return stated if stated in _WITNESS_FORMATS else None
