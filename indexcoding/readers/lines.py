"""A text's lines without comments, and labels as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, quoted

CAPTION = re.compile(r"^[^(){}\[\]|:=]{1,60}[:=]")
# A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment.
COMMENT = re.compile(r'[ \t"]*(#(?!N/A|[A-Z/0]+[!?])|%|//|```[\w+-]{0,20}\W*$)')
# A title that runs longer than this is more likely data in a form that we do not know.
MOST_TITLES = 10

_TRAILING_COMMENT = re.compile(r"[ \t](#|%|//)( |$)")
_NUMBER = re.compile(r"[+-]?([0-9]{1,40}([.,][0-9]{0,40})?|[.,][0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_PLAIN = str.maketrans({"\xa0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None})
_PLAIN |= {code + 0xFEE0: chr(code) for code in range(128) if chr(code).isalnum()}


class Line(NamedTuple):
    """A line and its number in the file, from 1. ``spaced``: an empty line stands above it."""

    number: int
    text: str
    spaced: bool = False

    def __str__(self) -> str:
        return f"Line {self.number}, {quoted(self.text.strip(), 40)}"

    def error(self, cause: str) -> InputError:
        """An error that points here."""
        return InputError(f"{self}: {cause}")


def plain(text: str) -> str:
    """Without invisible marks, with full-width letters narrow, and with accents composed."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_PLAIN))


def sorted_lines(text: str, first: int = 1) -> tuple[list[Line], list[Line]]:
    """The lines with content, and the comments. Rows of bare delimiters are empty."""
    lines, comments, spaced = [], [], False
    for number, line in enumerate(plain(text).split("\n"), first):
        marked = "#" in line or "%" in line or "//" in line or "`" in line
        if not line.strip(' \t\f\v,;"'):
            spaced = True
        elif marked and COMMENT.match(line):
            comments.append(Line(number, line))
        else:
            remark = _TRAILING_COMMENT.search(line) if marked and '"' not in line else None
            lines.append(Line(number, line[: remark.start()] if remark else line, spaced))
            spaced = False
    return lines, comments


def has_a_word(text: str) -> bool:
    """Whether a line could be a title. The e of 1e3 is no word."""
    return any(
        number_in(part) is None and any(map(str.isalpha, part))
        for part in re.split(r'[\s,;"]+', text[:1000])
    )


# Both caches hold more than the vertices of any graph, so each label is parsed once.
@lru_cache(maxsize=2**16)
def number_in(cell: str) -> float | None:
    """A cell's value, with a decimal point or comma; None if it is no number."""
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


@lru_cache(maxsize=2**16)
def label_of(cell: str) -> str:
    """A label, with whole numbers in one spelling: ``01``, ``1.0`` and ``1e0`` are all ``1``."""
    if cell.isascii() and cell.isdigit():
        return cell.lstrip("0") or "0"
    value = number_in(cell := " ".join(plain(cell).split()))
    whole = value is not None and abs(value) < 2**53 and value.is_integer()
    return str(int(value or 0)) if whole else cell


def is_count(label: str) -> bool:
    """Whether a label is a whole number of ordinary length."""
    return label.isascii() and label.isdigit() and len(label) <= 18


def in_natural_order(labels: Iterable[str]) -> list[str]:
    """Sorted with numbers by value, so that ``w2`` comes before ``w10``."""

    def key(label: str) -> list[tuple[int, str]]:
        parts = re.split("([0-9]+)", label.casefold())
        return [(len(part) * (i % 2), part) for i, part in enumerate(parts)]

    return sorted(labels, key=key)
