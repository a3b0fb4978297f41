"""graph6, sparse6, and digraph6 by rows (with ``&`` or no prefix) or by columns (with ``+``).

networkx reads sparse6. It has no digraph6, and graph6 is the same few lines.
"""

import math
import re
from functools import partial

from indexcoding.files.unpacking import damaged
from indexcoding.readers.lines import MOST_TITLES, Line
from indexcoding.readers.reading import MAX_INSTANCES, Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.limits import MAX_STORED_COPIES

# networkx builds a sparse6 graph edge by edge, at some 300 bytes each.
MAX_SPARSE6_CHARACTERS = 1_000_000

_HEADER = re.compile(r">>((di)?graph|sparse)6<<")
_CODE = re.compile(r"([&+:]?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")
_BITS = {code: f"{code - 63:06b}" for code in range(63, 127)}
_CELL = re.compile(r'[^\s,;"]+')
_DIALECTS = {"&": "digraph6", "+": "digraph6 by columns", ":": "sparse6"}

Code = tuple[Line, re.Match[str]]


def is_graph6(text: str) -> bool:
    """Whether a text is a whole graph in one of the dialects, or has the prefix of one."""
    parts = _CODE.fullmatch(text.strip())
    return bool(parts and (parts[1] or _fits(parts, False) or _fits(parts, True)))


def read_graph6(source: Source, reading: Reading) -> None:
    """A graph on each line, below any titles."""
    _check_count(source)
    lines = [line._replace(text=_HEADER.sub("", line.text).strip()) for line in source.lines]
    lines = [line for line in lines if line.text]
    start = next(
        (
            i
            for i, line in enumerate(lines)
            if " " not in line.text and (is_graph6(line.text) or not line.text.isalpha())
        ),
        0,
    )
    reading.titles(lines[:start])
    codes = []
    for line in lines[start:]:
        if not (parts := _CODE.fullmatch(line.text)):
            raise line.error("this is not graph6, digraph6 or sparse6. Put one graph on each line.")
        codes.append((line, parts))
    _add(codes, source, reading)


def read_columns(source: Source, reading: Reading) -> None:
    """A table with a graph in one column of every row, below any titles and header."""
    if not source.first_lines or not any(
        map(is_graph6, _CELL.findall(source.first_lines[-1].text))
    ):
        return
    if all(any(map(is_graph6, _CELL.findall(x.text))) for x in source.first_lines[-MOST_TITLES:]):
        _check_count(source)
    rows = [(line, _CELL.findall(line.text)) for line in source.lines]
    tail = [cells for _, cells in rows[-max(1, len(rows) - MOST_TITLES) :]]
    columns = [
        i for i in range(len(tail[-1])) if all(is_graph6("".join(c[i : i + 1])) for c in tail)
    ]
    graphs = [is_graph6("".join(cells[columns[0] :][:1])) for _, cells in rows] if columns else []
    if len(columns) != 1 or len(tail[-1]) < 2 or not all(graphs[(start := graphs.index(True)) :]):
        return
    # A name such as Cy is graph6 by chance, but then it is seldom alone in that.
    if start > MOST_TITLES or (
        start
        and any(
            cells[0] in {c for _, r in rows[start:] for c in r}
            for _, cells in rows[:start]
            if cells
        )
    ):
        return
    named = any(re.search("g6|graph6", line.text, re.IGNORECASE) for line, _ in rows[:start])
    reading.loose = not named and not any(cell[0].isdigit() for cell in tail[-1])
    reading.titles([line for line, _ in rows[:start]])
    reading.note(f"the graphs are in column {columns[0] + 1}, and the others are not read")
    found = [(line, _CODE.fullmatch(cells[columns[0]])) for line, cells in rows[start:]]
    _add([(line, parts) for line, parts in found if parts], source, reading)


def _check_count(source: Source) -> None:
    count = sum(1 for _ in re.finditer(r"^[^#%/\n].*\S", source.text, re.MULTILINE))
    check_limit(count - MOST_TITLES, MAX_INSTANCES, "instances or more", "Split the file.")


def _add(codes: list[Code], source: Source, reading: Reading) -> None:
    """Without a prefix, the length of the lines tells graph6 from digraph6."""
    bare = [parts for _, parts in codes if not parts[1]]
    check_vertex_count(max((_order(parts) for _, parts in codes), default=0))
    stated = reading.options.format or ("digraph6" if ">>digraph6<<" in source.head else None)
    if stated is None and all(_fits(parts, False) for parts in bare):
        stated = "graph6"
    by_length = not stated and sum(_fits(p, True) - _fits(p, False) for p in bare) > 0
    bare_directed = stated == "digraph6" or by_length
    dialects = _DIALECTS | {"": "digraph6 with no prefix" if bare_directed else "graph6"}
    reading.format = ", ".join(sorted({dialects[parts[1]] for _, parts in codes}))
    for line, parts in codes:
        directed = bool(parts[1]) or bare_directed
        if parts[1] == ":":
            check_limit(
                len(parts[3]), MAX_SPARSE6_CHARACTERS, "characters in a graph", "Use fewer."
            )
            reading.defer(partial(_sparse, parts, reading), has_arcs=True)
        elif _fits(parts, directed):
            reading.defer(partial(_instance, parts, directed, reading), has_arcs=True)
        else:
            raise line.error(
                f"this is not {dialects[parts[1]]} on {_order(parts)} vertices. Is it cut short?"
            )


def _sparse(parts: re.Match[str], reading: Reading) -> Instance:
    import networkx

    with damaged("sparse6"):
        edges = list(networkx.from_sparse6_bytes(parts[0].encode()).edges())
    return reading.graph(list(map(str, range(_order(parts)))), edges + [e[::-1] for e in edges])


def _is_marked(source: Source) -> bool:
    """A header, or else lines of one word, of which most are whole graphs."""
    lines = [line.text.strip() for line in source.first_lines]
    start = next((i for i, text in enumerate(lines) if not re.search(r"[\s,;]", text)), len(lines))
    words = lines[start:]
    if any(_HEADER.match(text) for text in lines):
        return True
    alone = bool(words) and not any(re.search(r"[\s,;]", text[:1000]) for text in words)
    return (
        alone
        and start <= MOST_TITLES
        and 2 * sum(map(is_graph6, words)) >= len(words)
        and not any(
            is_graph6(c) and len(c) > 1 for text in lines[:start] for c in _CELL.findall(text)[:2]
        )
    )


def _order(parts: re.Match[str]) -> int:
    digits = parts[2][(len(parts[2]) > 1) + (len(parts[2]) > 4) :]
    return int(digits.translate(_BITS), 2)


def _fits(parts: re.Match[str], directed: bool) -> bool:
    count = _order(parts)
    bits = count * count if directed else count * (count - 1) // 2
    padding = parts[3][-1:].translate(_BITS)[bits % 6 or 6 :]
    return len(parts[3]) == -(-bits // 6) and "1" not in padding


def _instance(parts: re.Match[str], directed: bool, reading: Reading) -> Instance:
    count = _order(parts)
    ones = sum(parts[3].count(chr(code)) * bits.count("1") for code, bits in _BITS.items())
    check_limit(ones * (2 - directed), MAX_STORED_COPIES, "arcs", "Use a smaller graph.")
    arcs = []
    for place in (one.start() for one in re.finditer("1", parts[3].translate(_BITS))):
        if directed:
            row, column = divmod(place, count)
            arcs.append((column, row) if parts[1] == "+" else (row, column))
        else:
            column = (1 + math.isqrt(1 + 8 * place)) // 2
            row = place - column * (column - 1) // 2
            arcs += [(row, column), (column, row)]
    return reading.graph(list(map(str, range(count))), arcs)


FORMATS = (
    Format("graph6", "graph6", read_graph6, _is_marked),
    # These names only state the dialect.
    *(Format(name, name, read_graph6, lambda _: False) for name in ("digraph6", "sparse6")),
    Format("graph6-columns", "graph6 with columns beside it", read_columns),
)
