"""DIMACS and PACE: a ``p`` line with two counts, then edges. Each further ``p`` starts a graph."""

import re

from indexcoding.readers.lines import Line, is_count
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError

_PROBLEM = re.compile(
    r"^[ \t]*p[ \t]+([a-z]+)[ \t]+([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]*$", re.I | re.M
)
# The problems whose bare lines are a graph's edges, and not clauses or hyperedges.
_OF_PACE = ("tw", "td", "tdp", "cep", "ds", "tww", "vc", "edge", "col")
_IGNORED = {"n": "vertex weights", "d": "geometry", "v": "coordinates", "x": "parameters"}

Edge = tuple[int, int, bool, Line]


def read_dimacs(source: Source, reading: Reading) -> None:
    """``e a b`` is an edge and ``a a b`` an arc, perhaps with a weight. PACE leaves out the e."""
    if first := _PROBLEM.search(source.head):
        check_vertex_count(int(first[2]))
    lines = [line for line in source.lines if not re.match(r"\s*c(\s|$)", line.text, re.I)]
    starts = [
        i
        for i, line in enumerate(lines)
        if line.text.lstrip()[:1] in "pP" and _PROBLEM.match(line.text)
    ]
    if not starts:
        raise InputError("There is no line such as p edge 5 7. Add it above the edges.")
    reading.titles(lines[: starts[0]])
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        _, problem, count, promised = lines[start].text.lower().split()
        check_vertex_count(int(count))
        edges = [e for line in lines[start + 1 : end] if (e := _edge(line, problem, reading))]
        _check_count(lines[start], int(promised), edges)
        _add(int(count), edges, reading)


def _edge(line: Line, problem: str, reading: Reading) -> Edge | None:
    kind, *rest = line.text.lower().split() or ["?"]
    if kind in _IGNORED:
        reading.note(f"the {_IGNORED[kind]} on {kind} lines are not read")
        return None
    if is_count(kind) and problem in _OF_PACE and len(rest) == 1:
        kind, rest = "e", [kind, *rest]
    if kind not in ("e", "a") or len(rest) < 2 or not (is_count(rest[0]) and is_count(rest[1])):
        raise line.error("this is no edge, arc or comment. Write it as e 1 2, a 1 2 or c text.")
    if not reading.is_arc(rest[2] if len(rest) == 3 else None, line):
        rest[1] = rest[0]
    return int(rest[0]), int(rest[1]), kind == "e", line


def _check_count(problem: Line, promised: int, edges: list[Edge]) -> None:
    """Some writers count each edge twice and list it once, and some the reverse."""
    distinct = len({(min(a, b), max(a, b)) if both else (a, b) for a, b, both, _ in edges})
    doubled = 2 * len(edges) if all(both for _, _, both, _ in edges) else None
    if promised not in (len(edges), distinct, doubled):
        fix = "Is it cut short?" if len(edges) < promised else "Correct the count."
        raise problem.error(f"it promises {promised} edges, and there are {len(edges)}. {fix}")


def _add(count: int, edges: list[Edge], reading: Reading) -> None:
    first = reading.options.numbering
    first = int(all(a and b for a, b, *_ in edges)) if first is None else first
    arcs = []
    for a, b, both_ways, line in edges:
        if not (first <= a < count + first and first <= b < count + first):
            raise line.error(f"the vertices are {first}..{count + first - 1}. Correct the line.")
        arcs += [(a - first, b - first), *[(b - first, a - first)] * both_ways]
    reading.add_graph([str(first + i) for i in range(count)], arcs)


FORMATS = (Format("dimacs", "DIMACS", read_dimacs, lambda source: _PROBLEM.search(source.head)),)
