"""graph6, and digraph6 by rows (with ``&`` or no prefix) or by columns (with ``+``)."""

import math
import re
from functools import partial

from indexcoding.readers.lines import Line
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.digraph import CONVENTION, REVERSE_CONVENTION
from shuffle_to_graph.errors import check_limit, quoted
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.limits import MAX_STORED_COPIES

HEADER = re.compile(r">>(di)?graph6<<")

_CODE = re.compile(r"([&+]?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")
_BITS = {code: f"{code - 63:06b}" for code in range(63, 127)}


def is_graph6(text: str) -> bool:
    """Whether a line is a whole graph in one of the dialects, or has the prefix of one."""
    parts = _CODE.fullmatch(text.strip())
    return bool(parts and (parts[1] or _fits(parts, False) or _fits(parts, True)))


def read_graph6(lines: list[Line], reading: Reading) -> None:
    """Without a prefix, the length of the lines tells graph6 from digraph6."""
    codes = []
    for line in lines:
        text = HEADER.sub("", line.text).strip()
        if parts := _CODE.fullmatch(text):
            check_vertex_count(_order(parts))
            codes.append((line, parts))
        elif text and (codes or " " not in text):
            raise line.error("this is not graph6 or digraph6. Put one graph on each line.")
        elif text:
            reading.note(f"{quoted(text, 40)} is taken as a title")
    bare = [parts for _, parts in codes if not parts[1]]
    by_length = sum(_fits(p, True) for p in bare) > sum(_fits(p, False) for p in bare)
    stated = reading.options.format or ("digraph6" if ">>digraph6<<" in lines[0].text else None)
    bare_directed = stated == "digraph6" if stated else by_length
    dialects = {"&": "digraph6", "+": "digraph6 by columns"}
    dialects[""] = "digraph6 with no prefix" if bare_directed else "graph6"
    reading.format = ", ".join(sorted({dialects[parts[1]] for _, parts in codes}))
    reading.convention = REVERSE_CONVENTION if reading.options.reverse else CONVENTION
    for line, parts in codes:
        directed = bool(parts[1]) or bare_directed
        if not _fits(parts, directed):
            raise line.error(
                f"this is not {dialects[parts[1]]} on {_order(parts)} vertices. Is it cut short?"
            )
        reading.builders.append(partial(_instance, parts, directed, reading))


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
