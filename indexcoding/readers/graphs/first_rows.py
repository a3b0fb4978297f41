"""Above an edge list with no known header: which rows are titles, and when that is unclear."""

import re
from collections import Counter

from indexcoding.readers.cells import Row, heading
from indexcoding.readers.lines import MOST_TITLES, has_a_word, is_count, label_of, number_in
from indexcoding.readers.reading import AmbiguityError

TITLE_WORDS = {"graph", "digraph", "example", "figure", "fig", "table", "problem", "network"}
SETTLE = "Pass --skip-rows 1 to leave it out, or --skip-rows 0 to keep it."

# Two columns of one kind, as in gene1,gene2 or user_a,user_b.
_TWINS = re.compile(r"([^\W\d]{3,40})(?:1 \1(?:2)|a \1b)")


def title_count(rows: list[Row]) -> int:
    """How many rows at the top can be no part of the graph below them."""
    last = rows[-3 * MOST_TITLES :]
    mostly_numeric = len(rows) == len(last) or 2 * sum(map(_is_numeric, last)) > len(last)
    numeric = _is_numeric(rows[-1]) and mostly_numeric
    most = min(MOST_TITLES + 1, len(rows) - 1)
    for place, row in enumerate(rows[:most]):
        if not has_a_word(row.line.text) or not _is_title(row, rows[place + 1 :], numeric):
            return place
    return most


def check_first_row(rows: list[Row], *, had_title: bool) -> None:
    """A title, an unknown header or a line of counts would add vertices that do not exist."""
    first, below, is_numeric = rows[0].filled, rows[1:], _is_numeric(rows[0])
    if not below and len(first) > 3 and not is_numeric:
        doubt = "be a header with nothing below it, or an arc"
    elif below and is_numeric and _may_be_counts(first, below):
        doubt = "give the graph's size, or be part of it"
    elif below and not is_numeric and _stands_apart(first, below):
        doubt = "be a title or a header, or be part of the graph"
    else:
        return
    settle = "Pass --skip-rows with the rows to leave out." if had_title else SETTLE
    raise AmbiguityError(f"{rows[0].line}: this may {doubt}. {settle}")


def _is_numeric(row: Row) -> bool:
    return all(number_in(cell) is not None for cell in row.filled[:2])


def _is_title(row: Row, below: list[Row], numeric: bool) -> bool:
    words, labels = row.filled, {cell for other in below for cell in other.filled[:2]}
    if words[0] in labels or _is_numeric(row):
        return False
    if heading(words[0]) in TITLE_WORDS or words[0].endswith(":") or words[-1] == "=":
        return True
    if numeric:
        return len(words) != 2 or words[1] not in labels
    if len(words) == 1:
        spaces_are_rare = 2 * sum(" " in label for label in labels) < len(labels)
        return " " in words[0] and spaces_are_rare and " " not in "".join(below[-1].filled[:2])
    only_pairs_below = max(len(other.filled) for other in below[-50:]) == 2
    is_sentence = len(words) > 2 and number_in(words[2]) is None
    return only_pairs_below and is_sentence and words[1] not in labels


def _ends(rows: list[Row]) -> list[str]:
    """The labels in the rows that hold a pair, or in all if none does."""
    paired = [row for row in rows if len(row.filled) > 1] or rows
    return [label_of(cell) for row in paired for cell in row.filled[:2]]


def _may_be_counts(first: list[str], below: list[Row]) -> bool:
    """``n``, or ``n m`` above m arcs, or above a row of neighbours for each vertex as in METIS."""
    if not all(map(is_count, first)):
        return False
    later = set(_ends(below))
    if not all(map(is_count, later)):
        return all(number_in(label) is None for label in later)
    size, arcs, top = int(first[0]), int(first[-1]), max(map(int, later))
    if size < top or len(first) == 1:
        return size >= top
    entries = sum(len(row.filled) for row in below)
    a_row_each_vertex = len(below) == size > 2 and entries in (int(first[1]), 2 * int(first[1]))
    a_row_each_arc = arcs == len(below) and (arcs > 2 or size > top)
    return a_row_each_vertex or a_row_each_arc


def _stands_apart(first: list[str], below: list[Row]) -> bool:
    """Whether its labels never recur, and are unlike those that follow."""
    later, ends = Counter(_ends(below)), first[:2]
    folded = {label.casefold() for label in later}
    if any(label_of(cell).casefold() in folded for cell in ends):
        return False
    twins = _TWINS.fullmatch(" ".join(map(heading, ends)))
    own_stem = twins and not any(heading(label).startswith(twins[1]) for label in later)
    odd_width = len(first) != len(below[0].filled) and max(map(len, first)) > 3
    odd_shape = not set(map(_shape, ends)) <= set(map(_shape, later))
    are_words = max(map(len, ends)) > 2 and not re.search(r"\d|://", " ".join(ends))
    others_recur = max(later.values()) > 1
    return bool(own_stem) or odd_width or odd_shape or (are_words and others_recur)


def _shape(label: str) -> tuple[int, bool]:
    """Whether it has no letter, one or more, and whether it has a digit."""
    return min(sum(map(str.isalpha, label)), 2), any(map(str.isdigit, label))
