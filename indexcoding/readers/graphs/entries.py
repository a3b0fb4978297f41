"""A matrix's entries, and the graph that they give."""

from dataclasses import dataclass

from indexcoding.readers.lines import is_count, label_of, number_in
from indexcoding.readers.reading import Reading

_WORDS = dict.fromkeys(("true", "yes", "x", "*", "?"), 1.0)
_WORDS |= dict.fromkeys(("false", "no", "", "-", "."), 0.0)


def entry(cell: str) -> float | None:
    """A cell's value in a matrix, or None."""
    return _WORDS.get(cell.lower()) if (value := number_in(cell)) is None else value


def is_binary(cells: list[str]) -> bool:
    """Whether the cells hold only 0 and 1, in any spelling."""
    return all(entry(cell) in (0, 1) for cell in set(cells))


@dataclass
class Matrix:
    """Entries with the columns in the order of the rows. ``matched``: both carry the labels."""

    labels: list[str] | None
    entries: list[list[str]]
    notes: list[str]
    matched: bool = False
    titled: bool = False

    @property
    def is_binary(self) -> bool:
        """Whether it holds only 0 and 1."""
        return all(map(is_binary, self.entries))

    @property
    def is_loose(self) -> bool:
        """Whether it has what an adjacency matrix seldom has, and a short edge list often."""
        size, has_numbers = len(self.entries), any(map(is_count, self.labels or ()))
        if self.matched and (size > 3 or not has_numbers):
            return False
        if size == 1:
            return not self.matched
        hollow = is_hollow(self.entries)
        if has_numbers and size == 2:
            return not (self.is_binary and (hollow or self.matched))
        may_be_under_a_header = self.titled and size <= 3
        return not self.is_binary and (not hollow or may_be_under_a_header)

    def add_to(self, reading: Reading) -> None:
        """A nonzero in row a and column b is the arc a -> b."""
        for note in self.notes + ["every entry that is not 0 is an arc"] * (not self.is_binary):
            reading.note(note)
        present = {cell for cell in set().union(*self.entries) if entry(cell)}
        arcs = (
            (a, b) for a, row in enumerate(self.entries) for b, x in enumerate(row) if x in present
        )
        reading.add_graph(self.labels or numbered(len(self.entries), reading), arcs)
        reading.loose |= self.is_loose
        reading.invents_names = not (self.labels or self.is_binary)


def is_hollow(entries: list[list[str]]) -> bool:
    """Whether the diagonal is 0."""
    return not any(entry(row[i]) for i, row in enumerate(entries))


def numbered(count: int, reading: Reading) -> list[str]:
    """The labels of a matrix that has none."""
    first = 1 if reading.options.numbering is None else reading.options.numbering
    return [str(first + i) for i in range(count)]


def all_entries(table: list[list[str]]) -> bool:
    """Whether every cell has a value."""
    return all(entry(cell) is not None for cell in set().union(*table))


def distinct_labels(cells: list[str]) -> list[str] | None:
    """The cells as labels, unless one is empty or repeats."""
    labels = list(map(label_of, cells))
    return labels if all(labels) and len(set(labels)) == len(labels) else None
