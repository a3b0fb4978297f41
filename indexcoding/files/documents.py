"""JSON documents: parsing them with care, and writing them so that people can read them."""

import gzip
import json
import re
from pathlib import Path
from typing import Any

from indexcoding.files.disk import PathLike, write_atomically
from indexcoding.files.unpacking import MAX_FILE_BYTES
from shuffle_to_graph.errors import InputError, LimitError, check_limit, quoted
from shuffle_to_graph.limits import MAX_NUMBER_LENGTH

Document = dict[str, Any]

_LONG_NUMBER = re.compile(rf'"([0-9/]{{{MAX_NUMBER_LENGTH + 1},}})"')

BOUND = "indexcoding.bound"
CENSUS = "indexcoding.census-progress"
COLLECTION = "indexcoding.census-collection"
CELL = "indexcoding.atlas-cell"
CURVE = "indexcoding.atlas-curve"
SWEEP = "indexcoding.sweep-result"
STEP = "indexcoding.worst-case-step"
CODE = "indexcoding.code"
CONVERSE = "indexcoding.converse"
INSTANCE = "indexcoding.instance"
LINEAR_BOUND = "indexcoding.linear-bound"
LINEAR_CODE = "indexcoding.linear-code"
LINEAR_PROBLEM = "indexcoding.linear-problem"
LISTING = "indexcoding.listing"
SCHEME = "indexcoding.scheme"
TRACE = "indexcoding.trace"
REGION = "indexcoding.region"
SHUFFLE = "indexcoding.shuffle"
# Raised only if an older reader would take a new file for something else.
VERSION = 1

# Counted in the text, before parsing. Within them, the parsed objects take some hundred MB.
MAX_CONTAINERS = 1_500_000
MAX_VALUES = 6_000_000


def parse_json(text: str) -> Any:
    """Parse JSON, refusing a key given twice: a witness must mean one thing."""
    check_json_size(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"This is not valid JSON: {error.msg.removesuffix(' at')} at line {error.lineno}, "
            f"column {error.colno}. Repair it there."
        ) from None
    except RecursionError:
        raise LimitError(
            "The JSON is nested too deeply, past the parser's limit; our formats need 8 levels. "
            "Check that this is the right file."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise LimitError("A number is past the limit of 4,300 digits. Shorten it.") from None


def format_of(document: Any, *accepted: str) -> str:
    """The document's format, if it is an accepted one in a version that this release reads."""
    found = document.get("format") if isinstance(document, dict) else None
    if found not in accepted:
        if found in (LISTING, TRACE):
            raise InputError(
                f"This is a {found.removeprefix('indexcoding.')}, which writes a scheme out for "
                "your own code to check. It names no system and claims no load. Use the scheme's "
                "own file or folder."
            )
        seen = 'There is no "format" key' if found is None else f"The format is {quoted(found)}"
        raise InputError(f"{seen}, and {' or '.join(accepted)} is needed. Check the file.")
    version = document.get("version")
    if type(version) is not int:
        raise InputError(f'"version" is {quoted(version)}. Make it a whole number, such as 1.')
    if version != VERSION:
        raise InputError(
            f"The file has version {quoted(version)}, and this release reads version {VERSION}. "
            "Upgrade indexcoding if a later release wrote it."
        )
    return str(found)


def write_document(path: PathLike, document: Document) -> None:
    """Save a document, gzipped if the name ends in ``.gz``."""
    write_atomically(path, document_bytes(document, gzipped=Path(path).suffix == ".gz"))


def document_bytes(document: Document, *, gzipped: bool) -> bytes:
    """A document as its file holds it."""
    text, fix = _layout(document, depth=0) + "\n", "It could not be read back."
    check_limit(len(data := text.encode()), MAX_FILE_BYTES, "bytes in one file", fix)
    check_json_size(text, fix)
    if found := _LONG_NUMBER.search(text):
        advice = f"{fix} Round M, or whichever size has so many digits."
        check_limit(len(found[1]), MAX_NUMBER_LENGTH, "characters in a number to save", advice)
    return gzip.compress(data, 6, mtime=0) if gzipped else data


def check_json_size(text: str, fix: str = "Use a smaller file.") -> None:
    """Refuse a text that would parse into too many objects."""
    check_limit(text.count("[") + text.count("{"), MAX_CONTAINERS, "JSON lists and objects", fix)
    check_limit(text.count(","), MAX_VALUES, "JSON values", fix)


def _layout(value: Any, depth: int) -> str:
    """One line for each key near the top, and for each record of a list."""
    indent = "\n" + " " * (depth + 1)
    if isinstance(value, dict) and depth < 2 and value:
        lines = (f"{json.dumps(key)}: {_layout(item, depth + 1)}" for key, item in value.items())
        return "{" + indent + f",{indent}".join(lines) + "}"
    if isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        lines = (json.dumps(item, separators=(",", ":")) for item in value)
        return "[" + indent + f",{indent}".join(lines) + "]"
    return json.dumps(value)


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    document: Document = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"The key {quoted(key)} appears twice in one object. Remove one.")
        document[key] = value
    return document
