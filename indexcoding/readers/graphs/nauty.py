"""The listings of nauty's ``listg`` and ``showg``, and the lines of ``directg -T``."""

import re
from itertools import takewhile

from indexcoding.readers.lines import MOST_TITLES, Line, has_a_word, is_count
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.constructors import check_vertex_count

_HEADING = re.compile(r"\s*(?:Di)?graph [0-9]+, order ([0-9]{1,18})\.\s*$", re.I | re.M)
_COMPACT = re.compile(r";n[0-9]+d?g")
_NEIGHBOURS = re.compile(r"\s*([0-9]{1,18})\s*:([0-9\s]*)")

Arcs = list[tuple[int, int]]


def read_listing(source: Source, reading: Reading) -> None:
    """Under each heading: neighbours, a matrix (``-a``, ``-A``), or counts and pairs (``-e``)."""
    lines = source.lines
    starts = {i: int(m[1]) for i, line in enumerate(lines) if (m := _HEADING.match(line.text))}
    reading.titles(lines[: min(starts, default=len(lines))])
    graphs = []
    for (start, order), end in zip(starts.items(), [*list(starts)[1:], len(lines)], strict=False):
        check_vertex_count(order)
        body = lines[start + 1 : end]
        words = " ".join(line.text for line in body).split()
        if ":" in "".join(words[:2]):
            graphs.append((lines[start], order, _neighbours(body, order, lines[start]), False))
        elif (ones := _matrix(body, order)) is not None:
            graphs.append((lines[start], order, ones, False))
        elif (pairs := _counted_pairs(words)) is not None and int(words[0]) == order:
            graphs.append((lines[start], order, pairs, True))
        else:
            raise lines[start].error("what follows is no whole listing. Is the file cut short?")
    # An undirected graph's pairs all rise, and nothing else tells it from a digraph.
    rising = all(a <= b for *_, arcs, paired in graphs if paired for a, b in arcs)
    for heading, order, arcs, paired in graphs:
        if paired and rising and reading.options.format != "nauty-arcs":
            reading.note("every pair rises, so each is an edge; --format nauty-arcs reads arcs")
            arcs = arcs + [(b, a) for a, b in arcs]
        elif not paired and arcs and all(a < b for a, b in arcs) and not reading.options.undirected:
            reading.note("every arc rises; if this is the upper half from -t, pass --undirected")
        first = int(any(order in arc for arc in arcs))
        _add(heading, range(first, first + order), arcs, reading)


def read_directg(source: Source, reading: Reading) -> None:
    """A digraph on each line: its numbers of vertices and arcs, then the arcs."""
    titles = list(takewhile(lambda line: has_a_word(line.text), source.first_lines[:MOST_TITLES]))
    digraphs = []
    for line in source.lines[len(titles) :]:
        if (arcs := _counted_pairs(words := line.text.split())) is None:
            return
        if any(max(arc) >= int(words[0]) or arc[0] == arc[1] for arc in arcs):
            return
        digraphs.append((line, int(words[0]), arcs))
    if not any(arcs for *_, arcs in digraphs):
        return
    reading.titles(titles)
    for line, order, arcs in digraphs:
        check_vertex_count(order)
        _add(line, range(order), arcs, reading)


def _neighbours(body: list[Line], order: int, heading: Line) -> Arcs:
    *entries, rest = " ".join(line.text for line in body).split(";")
    found = list(filter(None, map(_NEIGHBOURS.fullmatch, entries)))
    tails = [int(parts[1]) for parts in found]
    if (
        rest.strip()
        or len(found) < len(entries)
        or tails not in (list(range(i, order + i)) for i in (0, 1))
    ):
        raise heading.error(f"what follows does not list {order} vertices. Is the file cut short?")
    heads = [parts[2].split() for parts in found]
    if not all(
        is_count(head) and tails[0] <= int(head) <= tails[-1] for row in heads for head in row
    ):
        raise heading.error("a neighbour below is none of its vertices. Correct it.")
    return [(tail, int(head) - tails[0]) for tail, row in enumerate(heads) for head in row]


def _matrix(body: list[Line], order: int) -> Arcs | None:
    """The arcs of a whole matrix, or of the triangle above the diagonal that ``-t`` prints."""
    rows = ["".join(line.text.split()) for line in body]
    if any(row.strip("01") for row in rows):
        return None
    ones = [(a, one.start()) for a, row in enumerate(rows) for one in re.finditer("1", row)]
    lengths = list(map(len, rows))
    if lengths == [order] * order:
        return ones
    if lengths == list(range(order - 1, 0, -1)):
        return [arc for a, step in ones for arc in ((a, a + step + 1), (a + step + 1, a))]
    return None


def _refuse_compact(source: Source, _: Reading) -> None:
    raise source.lines[0].error("this is listg's compact form. List it again without -c.")


def _counted_pairs(words: list[str]) -> Arcs | None:
    if len(words) < 2 or not all(map(is_count, words)) or len(words) != 2 + 2 * int(words[1]):
        return None
    return list(zip(map(int, words[2::2]), map(int, words[3::2]), strict=True))


def _add(heading: Line, vertices: range, arcs: Arcs, reading: Reading) -> None:
    if any(end not in vertices for arc in arcs for end in arc):
        raise heading.error("an edge below ends at none of its vertices. Correct it.")
    shifted = [(a - vertices.start, b - vertices.start) for a, b in arcs]
    reading.defer(lambda: reading.graph(list(map(str, vertices)), shifted), has_arcs=True)


FORMATS = (
    Format("nauty", "nauty's listing", read_listing, lambda source: source.opens_with(_HEADING)),
    Format("nauty-arcs", "nauty's listing", read_listing, lambda _: False),
    Format("nauty", "nauty's listing", _refuse_compact, lambda s: s.opens_with(_COMPACT)),
    Format("directg", "the lines of nauty's directg -T", read_directg),
)
