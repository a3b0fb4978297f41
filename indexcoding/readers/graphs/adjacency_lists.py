"""Lists of the heads of each vertex's arcs, as networkx and igraph write them."""

import re
from dataclasses import replace

from indexcoding.readers.cells import Row
from indexcoding.readers.lines import MOST_TITLES, has_a_word, is_count, label_of, number_in
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from indexcoding.readers.vertices import Link, add_links

_NETWORKX_HEADER = re.compile(r"#.*\n# GMT \w{3} \w{3} [ \d]\d [\d:]{8} \d{4}\s*\n#", re.IGNORECASE)
_SAYS_SO = re.compile(r"\s*#(?!.*\b(edge|from)).*(adjlist|adjacency.list)", re.IGNORECASE)
_LGL_VERTEX = re.compile(r"\s*#\s+(\S+)\s*")


def read_adjacency_list(source: Source, reading: Reading) -> None:
    """A row for each vertex: its label, then its neighbours."""
    if source.printed and not reading.options.format:
        return
    is_meant = reading.options.format or source.suffix == ".adjlist" or _says_so(source)
    rows = source.rows
    if (
        not is_meant
        and len({row.filled[0] for row in rows[-200:]}) < len(rows[-200:]) - MOST_TITLES
    ):
        return
    lists = [
        [label_of(c.removesuffix(":")) for c in row.filled if c != ":"] or [""] for row in rows
    ]
    start = 0 if reading.options.format else _title_count(rows, lists)
    lists = lists[start:]
    tails, heads = [labels[0] for labels in lists], {x for labels in lists for x in labels[1:]}
    regular = len(set(tails)) == len(tails) and heads <= set(tails)
    regular &= all(len(set(labels[1:])) == len(labels) - 1 for labels in lists)
    numbered = set(tails) in ({str(first + i) for i in range(len(tails))} for first in (0, 1))
    # With one neighbour at most, the rows are an edge list, whose grammar is stricter.
    branches = any(len(labels) > 2 for labels in lists)
    if any(row.attributes is not None for row in rows) or not lists:
        return
    if is_meant or (regular and (branches or (numbered and not heads))):
        reading.titles([row.line for row in rows[:start]])
        links = [(labels[0], head, False) for labels in lists for head in labels[1:]]
        add_links(list(dict.fromkeys([*tails, *sorted(heads)])), links, source, reading)
        reading.loose |= not (regular and (heads or is_meant))


def read_multiline(source: Source, reading: Reading) -> None:
    """networkx's longer form: a vertex and its degree, then a line for each neighbour."""
    links: list[Link] = []
    seen: list[str] = []
    rows = iter(source.rows)
    for row in rows:
        if len(row.cells) != 2 or not is_count(row.cells[1]) or row.attributes is not None:
            return
        seen.append(label_of(row.cells[0]))
        for _ in range(int(row.cells[1])):
            if (end := next(rows, None)) is None or len(end.cells) > 1 or end.attributes is None:
                return
            if reading.is_arc(end.weight, end.line):
                links.append((seen[-1], label_of(end.cells[0]), False))
    if links or (seen and (reading.options.format or _NETWORKX_HEADER.match(source.head))):
        labels = dict.fromkeys([*seen, *(head for _, head, _ in links)])
        add_links(list(labels), links, source, reading)


def read_lgl(source: Source, reading: Reading) -> None:
    """LGL: ``# vertex``, then a line for each neighbour, perhaps with a weight."""
    heads = {line.number: _LGL_VERTEX.fullmatch(line.text) for line in source.comments}
    if (
        not heads
        or not all(heads.values())
        or any(line.number < min(heads) for line in source.lines[:1])
    ):
        return
    named = {number: label_of(found[1]) for number, found in heads.items() if found}
    links: list[Link] = []
    seen, weighted = dict.fromkeys(named.values()), False
    for line in sorted([*source.comments, *source.lines]):
        label, *weight = line.text.split()
        if line.number in named:
            tail = named[line.number]
            continue
        if len(weight) > 1 or re.search("[,;]", label) or (weight and number_in(weight[0]) is None):
            return
        seen[label_of(label)], weighted = None, weighted or bool(weight)
        if reading.is_arc(weight[0] if weight else None, line, in_a_table=True):
            links.append((tail, label_of(label), False))
    # With weights, it also reads as an edge list under comments, so the comments must be labels.
    alike = len({label[-1].isdigit() for label in seen}) == 1
    is_meant = source.suffix == ".lgl" or reading.options.format
    if is_meant or (
        alike and (len(named) > 1 or not weighted or is_count(tail)) and (links or is_count(tail))
    ):
        add_links(list(seen), links, source, reading)


def _says_so(source: Source) -> bool:
    return bool(_NETWORKX_HEADER.match(source.head) or _SAYS_SO.match(source.head[:1000]))


def _title_count(rows: list[Row], lists: list[list[str]]) -> int:
    """A title has several words, none of which is a neighbour further down."""
    for place, row in enumerate(rows[: min(MOST_TITLES, len(rows) - 1)]):
        below = {label for labels in lists[place + 1 :] for label in labels}
        words = " ".join(lists[place]).split()
        if (
            not has_a_word(row.line.text)
            or len(words) < 2
            or any(w in below for w in words if not is_count(w))
            or (len(lists[place]) > 1 and set(lists[place][1:]) <= below)
        ):
            return place
    return min(MOST_TITLES, max(0, len(rows) - 1))


FORMATS: tuple[Format, ...] = (
    Format("adjacency-list", "an adjacency list", read_adjacency_list, suffixes=(".adjlist",)),
    Format("multiline-adjacency-list", "a multiline adjacency list", read_multiline),
    Format("lgl", "LGL", read_lgl, suffixes=(".lgl",)),
)
# Under networkx's header, or a comment that says so, only its two forms are in question.
FORMATS += tuple(replace(grammar, marks=_says_so) for grammar in FORMATS[:2])
