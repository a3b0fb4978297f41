"""From labels to vertices, where a format does not declare them and where it does."""

import re
from collections.abc import Iterable, Sequence

from indexcoding.readers.lines import in_natural_order, is_count, label_of
from indexcoding.readers.reading import AmbiguityError, Reading
from indexcoding.readers.source import Source
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, quoted

Link = tuple[str, str, bool]
"""A tail, a head, and whether the reverse arc is there too."""

_MISSING = {"nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "infinity", "<na>"}
_NOTATION = frozenset("|\\[]{}")


class Declared:
    """Vertices that a file lists by name. A reference may differ in case, if it fits only one."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = {name: place for place, name in enumerate(names)}
        self._near: dict[str, list[int]] = {}
        for name, place in self._exact.items():
            self._near.setdefault(label_of(name).casefold(), []).append(place)

    def place(self, name: str, who: str) -> int:
        """Where a vertex stands in the list."""
        if (place := self._exact.get(name)) is not None:
            return place
        if len(near := self._near.get(label_of(name).casefold(), [])) != 1:
            raise InputError(f"{who} names {quoted(name)}, which is no node. Add or correct it.")
        return near[0]


def check_labels(labels: Iterable[str], source: Source) -> None:
    """Refuse a label that is more likely a remark, a missing value or a notation than a vertex."""
    seen = list(labels)
    known, words = set(seen), [label for label in seen if not is_count(label.removeprefix("-"))]
    causes = {word: cause for word in words if (cause := _oddity(word, known))}
    if words and 2 * len(words) <= len(seen):
        causes = {words[0]: "stands among numbered vertices"} | causes
    hidden = {c.text.replace(",", " ").split()[0] for c in source.comments if c.text.strip(", \t")}
    causes |= dict.fromkeys(set(words) & hidden, "also starts a line, which is then a comment")
    for label, cause in causes.items():
        where = next((f"{line}: " for line in source.lines if label in line.text), "")
        raise InputError(f"{where}{quoted(label)} {cause}. Correct it, or pass --format.")


def add_links(seen: Sequence[str], links: Sequence[Link], source: Source, reading: Reading) -> None:
    """Keep the graph on these labels, in their natural order."""
    check_vertex_count(len(seen))
    options = reading.options
    same = _spellings(seen, links, source, reading)
    labels = _with_lone_vertices(in_natural_order(dict.fromkeys(same.values())), reading)
    index = {label: i for i, label in enumerate(labels)}
    place = {label: index[spelling] for label, spelling in same.items()}
    arcs = [(place[a], place[b]) for a, b, _ in links]
    if repeats := len(set(arcs)) < len(arcs):
        reading.note("arcs that are listed twice count once")
    reading.loose |= repeats or any(a == b for a, b in arcs)
    arcs += [(b, a) for (a, b), link in zip(arcs, links, strict=True) if link[2]]
    if arcs and not options.undirected and {(b, a) for a, b in arcs if a != b}.isdisjoint(arcs):
        reading.note("no arc has its reverse; if the edges have no direction, pass --undirected")
    reading.add_graph(labels, arcs)


def _oddity(word: str, labels: set[str]) -> str | None:
    has_marks = not _NOTATION.isdisjoint(word) or word.count("(") != word.count(")")
    if not any(map(str.isalnum, word)) or (has_marks and not _is_name(word)):
        return "looks like a notation that is not read"
    if word.casefold() in _MISSING and word not in ("Na", "Nan"):
        return "marks a missing value"
    if word[-1] in ".,;:" and word[:-1] in labels:
        return "differs from another only by its last mark"
    if len(parts := re.split(r" ?[,;] ?| ", word)) > 1 and labels.issuperset(parts):
        return "may be a list of vertices"
    return None


def _is_name(word: str) -> bool:
    """A URL, or the paper's F_{1,{2,3}}."""
    return "://" in word or (word[0].isalpha() and "_{" in word and word.endswith("}"))


def _spellings(
    seen: Sequence[str], links: Sequence[Link], source: Source, reading: Reading
) -> dict[str, str]:
    """For each label, the first that differs from it in case at most, unless case matters here."""
    first: dict[str, str] = {}
    same = {x: first.setdefault(x if "://" in x else x.casefold(), x) for x in seen}
    if len(first) == len(same):
        return same
    if reading.options.case_sensitive or any(a != b and same[a] == same[b] for a, b, _ in links):
        return {label: label for label in seen}
    if source.code_page_assumed and any(x != y and not x.isascii() for x, y in same.items()):
        raise AmbiguityError(
            "The text is no UTF-8, so which names are the same is unclear. Pass --encoding."
        )
    reading.note("labels that differ only in case are one vertex; see --case-sensitive")
    return same


def _with_lone_vertices(labels: list[str], reading: Reading) -> list[str]:
    """An edge list cannot show a vertex that has no arc."""
    count, numbered = reading.options.vertices, all(map(is_count, labels))
    reading.took_vertices = True
    if count is None:
        if numbered and labels and (absent := int(labels[-1]) + (labels[0] == "0") - len(labels)):
            reading.note(
                f"{absent:,} number(s) below {labels[-1]} never appear and are no messages; "
                "--vertices adds them"
            )
        return labels
    first = reading.options.numbering
    first = int("0" not in labels) if first is None else first
    every = [str(first + i) for i in range(count)]
    if strays := set(labels) - set(every):
        raise InputError(
            f"The vertex {quoted(min(strays))} is not among {first}..{first + count - 1}. "
            "Correct --vertices or --numbering."
        )
    return every
