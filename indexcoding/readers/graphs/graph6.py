"""graph6, sparse6, and digraph6 by rows (with ``&`` or no prefix) or by columns (with ``+``).

networkx reads sparse6. It has no digraph6, and graph6 is the same few lines.
"""

import math
import re
from functools import partial
from itertools import chain

from indexcoding.files.unpacking import damaged
from indexcoding.readers.graphs.edge_headers import named_columns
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
_NAME = re.compile(r"[gds]6|(di)?graph(s|6)?|sparse6", re.IGNORECASE)
# What nauty's programs say on standard error.
_LOG = re.compile(r">[AZ] ")
_DIALECTS = {"&": "digraph6", "+": "digraph6 by columns", ":": "sparse6"}

Code = tuple[Line, re.Match[str]]


def is_graph6(text: str) -> bool:
    """Whether a text is a whole graph in one of the dialects, or has the prefix of one."""
    parts = _CODE.fullmatch(text.strip())
    return bool(parts and (parts[1] or _fits(parts, False) or _fits(parts, True)))


def read_graph6(source: Source, reading: Reading) -> None:
    """A graph on each line, below any titles."""
    _check_count(source)
    lines = [line._replace(text=_bare(line.text)) for line in source.lines]
    lines = [line for line in lines if line.text and not _LOG.match(line.text)]
    start = next((i for i, line in enumerate(lines) if not _is_title(line.text)), 0)
    reading.titles(lines[:start])
    codes = []
    for line in lines[start:]:
        if not (parts := _CODE.fullmatch(line.text)):
            raise line.error("this is not graph6, digraph6 or sparse6. Put one graph on each line.")
        codes.append((line, parts))
    _add(codes, source, reading)


def read_columns(source: Source, reading: Reading) -> None:
    """A table with a graph in one column of every row, below any titles and header."""
    have_graphs = [
        any(map(is_graph6, _CELL.findall(line.text))) for line in source.first_lines[-MOST_TITLES:]
    ]
    if not have_graphs or not have_graphs[-1]:
        return
    if all(have_graphs):
        _check_count(source)
    lines = source.lines
    # Bars and brackets are graph6's own characters, so the usual table grammar cannot serve.
    delimiter = next((mark for mark in "\t;," if mark in lines[-1].text), " ")
    for split in (partial(_delimited, delimiter), _CELL.findall)[delimiter == " " :]:
        rows = [split(line.text) for line in lines]
        if found := _graph_column(rows):
            break
    else:
        return
    column, start = found
    is_named = any(re.search("g6|graph6", line.text, re.IGNORECASE) for line in lines[:start])
    has_figures = any(cell[:1].isdigit() for cell in rows[-1])
    has_names = sum(cell.isalpha() for cell in rows[-1]) > 1
    repeats = len(rows) - start > 1 and len({cells[column] for cells in rows[start:]}) == 1
    reading.loose = not is_named and (not has_figures or (has_names and repeats))
    # A table has one header, so more rows of its width above the graphs are an edge list's.
    alike = [cells for cells in rows[:start] if len(cells) == len(rows[-1]) and all(cells)]
    if not is_named and (len(alike) > 1 or any(map(named_columns, alike))):
        return
    reading.titles(lines[:start])
    reading.note(f"the graphs are in column {column + 1}, and the others are not read")
    codes = (_CODE.fullmatch(cells[column]) for cells in rows[start:])
    _add(
        [(x, parts) for x, parts in zip(lines[start:], codes, strict=True) if parts],
        source,
        reading,
    )


def _delimited(delimiter: str, text: str) -> list[str]:
    """No graph holds a quote, so a quoted cell with delimiters in it may as well be emptied."""
    text = re.sub(r'"([^"]*)"', lambda cell: "" if delimiter in cell[1] else cell[1], text)
    return [cell.strip() for cell in text.split(delimiter)]


def _graph_column(rows: list[list[str]]) -> tuple[int, int] | None:
    """The one column that holds graphs from some row to the last, and that row."""

    def has_graph(cells: list[str], column: int) -> bool:
        return column < len(cells) and is_graph6(cells[column])

    below_any_title = rows[-max(1, len(rows) - MOST_TITLES) :]
    width = len(rows[-1])
    columns = [i for i in range(width) if all(has_graph(cells, i) for cells in below_any_title)]
    if len(columns) > 1:
        headed = {
            i for cells in rows[:MOST_TITLES] for i, c in enumerate(cells) if _NAME.fullmatch(c)
        }
        columns = [i for i in columns if i in headed]
    if len(columns) != 1 or width < 2:
        return None
    fits = [has_graph(cells, columns[0]) for cells in rows]
    start = fits.index(True)
    if not all(fits[start:]):
        return None
    titles, body = rows[:start], rows[start:]
    # A name such as Cy is graph6 by chance, but then the rows above it are no titles.
    later = {cell for cells in body for cell in cells if cell} if titles else set()
    if any(not later.isdisjoint(cells[:1]) for cells in titles):
        return None
    # Nor is a row whose graph has only slipped into another column.
    slipped = any(is_graph6(c) and not _is_title(c) and len(c) > 1 for c in chain(*titles))
    is_header = bool(titles) and any(map(_NAME.fullmatch, titles[-1]))
    return None if slipped and not is_header else (columns[0], start)


def _bare(text: str) -> str:
    return _HEADER.sub("", text).strip().strip('"')


def _is_title(text: str) -> bool:
    """ "Graphs" happens to be a graph on 8 vertices."""
    return " " in text or bool(_NAME.fullmatch(text)) or (text.isalpha() and not is_graph6(text))


def _check_count(source: Source) -> None:
    count = sum(1 for _ in re.finditer(r"^[^#%/\n].*\S", source.text, re.MULTILINE))
    check_limit(count - MOST_TITLES, MAX_INSTANCES, "instances or more", "Split the file.")


def _add(codes: list[Code], source: Source, reading: Reading) -> None:
    """Without a prefix, the length of the lines tells graph6 from digraph6."""
    bare = [parts for _, parts in codes if not parts[1]]
    check_vertex_count(max((_order(parts) for _, parts in codes), default=0))
    if stated := reading.options.format or ("digraph6" if ">>digraph6<<" in source.head else None):
        bare_directed = stated == "digraph6"
    else:
        bare_directed = sum(_fits(parts, True) - _fits(parts, False) for parts in bare) > 0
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
    if any(_HEADER.match(line.text.strip()) for line in source.first_lines):
        return True
    texts = [_bare(line.text) for line in source.first_lines if not _LOG.match(line.text)]
    alone = [not re.search(r"[\s,;]", text) for text in texts]
    start = alone.index(True) if True in alone else len(texts)
    if start > MOST_TITLES or not alone[start:] or not all(alone[start:]):
        return False
    title_cells = (cell for text in texts[:start] for cell in _CELL.findall(text)[:2])
    if any(is_graph6(cell) and len(cell) > 1 and not _is_title(cell) for cell in title_cells):
        return False
    words = texts[start:]
    return 2 * sum(map(is_graph6, words)) >= len(words)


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
