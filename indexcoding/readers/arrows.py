"""Lines such as ``a -> b``, ``a -- b c`` or ``a: b, c``; and arrays as programs print them."""

import re

from indexcoding.readers.edge_lists import Link, instance_of_links
from indexcoding.readers.lines import CAPTION, Line, label_of
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, check_limit

MAX_ARRAY_ROWS = 500_000

_ARROW = re.compile(r"(<->|<?--?>|<--?|--| - |[→←↔]|:)")
_ROW_END = re.compile(r"[\])] ?[,;]? ?[\[(]|;")
_ARRAY = re.compile(r"(?:[\w.]*array\()?\[")


def has_arrows(lines: list[Line]) -> bool:
    """Whether most lines are one label, an arrow and more."""
    fronts = [_ARROW.split(line.text[:200].strip(), maxsplit=1) for line in lines[-200:]]
    return 2 * sum(len(p) == 3 and len(_labels(p[0])) == 1 for p in fronts) > len(fronts)


def read_arrows(lines: list[Line], reading: Reading) -> None:
    """Several labels on a side give several arcs, and a chain gives each of its steps."""
    reading.format = "lines with arrows"
    seen: dict[str, None] = {}
    links: list[Link] = []
    for line in lines:
        parts = _ARROW.split(line.text)
        sides = list(map(_labels, parts[::2]))
        if len(sides) == 1 and (len(sides[0]) > 1 or not seen) and not reading.options.format:
            if seen or len(sides[0]) == 1:
                raise line.error(
                    "it has no arrow. Remove it, or pass --skip-rows or --format edges."
                )
            reading.note("a line above the arrows is taken as a title")
            continue
        for tails, arrow, heads in zip(sides, parts[1::2], sides[1:], strict=False):
            if len(tails) != 1:
                raise line.error("an arrow needs one vertex before it. Write each arc as a -> b.")
            both_ways, turned = arrow in ("<->", "<-->", "--", " - ", "↔"), arrow[0] in "<←"
            pairs = ((head, tails[0]) if turned else (tails[0], head) for head in heads)
            links += [(a, b, both_ways) for a, b in pairs]
        seen.update(dict.fromkeys(label for side in sides for label in side))
        check_vertex_count(len(seen))
    reading.add(instance_of_links(list(seen), links, reading))


def array_rows(lines: list[Line]) -> list[Line] | None:
    """A line for each row of ``[[0,1],[1,0]]``, ``[(1,2),(2,3)]`` or ``A = [0 1; 1 0]``."""
    first = CAPTION.sub("", lines[0].text).strip()
    if not (start := _ARRAY.match(first)):
        return None
    rows: list[Line] = []
    for line in [Line(lines[0].number, first[start.end() :]), *lines[1:]]:
        parts = _ROW_END.split(" ".join(line.text.split()), maxsplit=MAX_ARRAY_ROWS + 1)
        check_limit(len(rows) + len(parts), MAX_ARRAY_ROWS, "rows or more", "Use a smaller graph.")
        rows += [Line(line.number, part.strip(" [](),").replace("'", '"')) for part in parts]
    return rows


def format_of_nested_lists(rows: list[Line]) -> str:
    """``[[...], ...]`` may be a matrix, pairs, or what each receiver has."""
    lists = [_labels(row.text[:100_000]) for row in rows[:200]]
    if all(len(row) == len(rows) for row in lists):
        return "matrix"
    if all(len(row) == 2 for row in lists):
        raise InputError(
            "The pairs may be arcs, or side information. Pass --format edges or --format lists."
        )
    return "lists"


def _labels(text: str) -> list[str]:
    words = re.findall(r'"[^"]*"|[^\s,;]+', text)
    return [label_of(word.strip('"')) for word in words if word != "-"]
