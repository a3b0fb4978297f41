"""A text's lines without comments, and labels as people type them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, check_limit, quoted

MAX_TEXT_CHARACTERS = 32_000_000
MAX_LINES = 500_000

CAPTION = re.compile(r"^[^(){}\[\]|:=]{1,60}[:=]")

# A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment.
_COMMENT = re.compile(r'[ \t"]*(#(?!N/A|[A-Z/0]+[!?])|%|//|```)')
_TRAILING_COMMENT = re.compile(r"[ \t](#|%|//)( |$)")
_NUMBER = re.compile(r"[+-]?([0-9]{1,40}([.,][0-9]{0,40})?|[.,][0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_PLAIN = str.maketrans({"\xa0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None})
_PLAIN |= {0xFF10 + digit: str(digit) for digit in range(10)}


class Line(NamedTuple):
    """A line and its number in the file, from 1."""

    number: int
    text: str

    def error(self, cause: str) -> InputError:
        """An error that points here."""
        return InputError(f"Line {self.number}, {quoted(self.text.strip(), 40)}: {cause}")


def check_text_size(text: str) -> None:
    """Refuse, before any parsing, a text that no reader would finish quickly."""
    check_limit(len(text), MAX_TEXT_CHARACTERS, "characters", "Use a smaller file.")
    check_limit(text.count("\n"), MAX_LINES, "lines", "Split the file.")


def content_lines(text: str) -> list[Line]:
    """The lines that are neither empty nor comments. Rows of bare delimiters are empty."""
    lines = []
    for number, line in enumerate(
        (text if text.isascii() else text.translate(_PLAIN)).split("\n"), 1
    ):
        if line.strip(' \t\f\v,;"') and not _COMMENT.match(line):
            marked = "#" in line or "%" in line or "//" in line
            remark = _TRAILING_COMMENT.search(line) if marked and '"' not in line else None
            lines.append(Line(number, line[: remark.start()] if remark else line))
    return lines


@lru_cache(maxsize=2**16)
def number_in(cell: str) -> float | None:
    """A cell's value, with a decimal point or comma; None if it is no number."""
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


@lru_cache(maxsize=2**16)
def label_of(cell: str) -> str:
    """A label, with whole numbers in one spelling: ``01``, ``1.0`` and ``1e0`` are all ``1``."""
    if cell.isascii() and cell.isdigit():
        return cell.lstrip("0") or "0"
    value = number_in(cell)
    whole = value is not None and abs(value) < 2**53 and value.is_integer()
    return str(int(value or 0)) if whole else " ".join(cell.split())


def is_count(label: str) -> bool:
    """Whether a label is a whole number of ordinary length."""
    return label.isascii() and label.isdigit() and len(label) <= 18


def in_natural_order(labels: Iterable[str]) -> list[str]:
    """Sorted with numbers by value, so that ``w2`` comes before ``w10``."""

    def key(label: str) -> list[tuple[int, str]]:
        parts = re.split("([0-9]+)", label.casefold())
        return [(len(part) * (i % 2), part) for i, part in enumerate(parts)]

    return sorted(labels, key=key)
