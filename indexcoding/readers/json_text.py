"""JSON as people pass it on: with a title, a code fence, comment lines or a comma too many."""

import re
from typing import Any

from indexcoding.files.documents import check_json_size, parse_json
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Source
from shuffle_to_graph.errors import InputError, quoted

_LAST_COMMA = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)|(?<=[^\s,\[{]),(?=\s*[\]}])')
_COMMENT_LINE = re.compile(r"^[ \t]*(//|#).*", re.MULTILINE)


def json_in(source: Source, opening: re.Pattern[str], reading: Reading) -> Any:
    """The document. No JSON string holds a line end, so such a line is a comment for sure."""
    text = source.from_opening(opening, reading)
    check_json_size(text)
    text = _COMMENT_LINE.sub("", text) if "//" in text or "#" in text else text
    if re.search(r",\s*[\]}]", text):
        text = _LAST_COMMA.sub(lambda found: found[1] or "", text)
    return parse_json(text)


def folded(record: Any, what: str) -> dict[str, Any]:
    """An object with its keys trimmed and in lower case."""
    if not isinstance(record, dict):
        raise InputError(f"{what} is {quoted(record, 30)}. Make it a JSON object.")
    found = {key.strip().lower(): value for key, value in record.items()}
    if len(found) < len(record):
        raise InputError(f"{what} has two keys that differ only in case. Remove one.")
    return found
