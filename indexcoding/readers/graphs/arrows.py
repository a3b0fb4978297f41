"""Lines such as ``a -> b``, ``a -- b c`` or ``a <- b``; and ``a: b, c``, a vertex and its heads."""

import re
from collections.abc import Callable

from indexcoding.readers.lines import MOST_TITLES, Line, is_count, label_of, number_in
from indexcoding.readers.reading import AmbiguityError, Reading
from indexcoding.readers.source import Format, Source
from indexcoding.readers.vertices import Link, add_links, check_labels
from shuffle_to_graph.constructors import check_vertex_count

_ARROW = re.compile(r"""("[^"]*"|\w+://\S+)|(<-{1,2}>|<--?|--?>|--| - |[→←↔])""")
_BOTH_WAYS = ("<->", "<-->", "--", " - ", "↔")
_COLON = re.compile(r"""\s*("[^"]*"|\w+://\S+(?=\s*: )|[^\s:,;"()]+)\s*:(?!//)((?:[^:]|://)*)""")
_WORD = re.compile(r'"[^"]*"|[^\s,;]+')
_NO_LABEL = re.compile(r"""(?!"|\w+://)\S*[\[\]{}()=<>:+]""")


def read_arrows(source: Source, reading: Reading) -> None:
    """Several labels after an arrow give several arcs, and a chain gives each of its steps."""
    lines = source.lines
    start = next((i for i, line in enumerate(lines) if _is_arrow(line)), len(lines))
    # Lone vertices may come first.
    while start and len(words := lines[start - 1].text.split()) == 1 and len(words[0]) < 4:
        start -= 1
    reading.titles(lines[:start])
    seen: dict[str, None] = {}
    links: list[Link] = []
    for line in lines[start:]:
        texts, arrows = _pieces(line.text)
        sides = [_labels(text, line) for text in texts]
        if any(len(side) != 1 for side in sides[:-1] or sides):
            raise line.error("each arrow needs one vertex before it. Write each arc as a -> b.")
        for (tail,), arrow, heads in zip(sides, arrows, sides[1:], strict=False) if arrows else ():
            pairs = ((head, tail) if arrow[0] in "<←" else (tail, head) for head in heads)
            links += [(a, b, arrow in _BOTH_WAYS) for a, b in pairs]
        seen.update(dict.fromkeys(label for side in sides for label in side))
        check_vertex_count(len(seen))
    _add(seen, links, source, reading)


def read_colons(source: Source, reading: Reading) -> None:
    """Once every vertex has had its line, a vertex that comes again starts another graph."""
    lines = source.lines
    found = [_COLON.fullmatch(line.text) for line in lines]
    numeric = bool(found[-1] and is_count(found[-1][1]))
    start = next((i for i, m in enumerate(found) if m and (is_count(m[1]) or not numeric)), 0)
    reading.titles(lines[:start])
    lists: dict[str, list[str]] = {}
    previous = None
    for line, parts in zip(lines[start:], found[start:], strict=True):
        if parts is None and len(lone := _labels(line.text, line)) != 1:
            raise line.error("this is no vertex with its neighbours. Write it as 1: 2 3.")
        (tail,) = _labels(parts[1], line) or ["-"] if parts else lone
        if tail == next(iter(lists), None) != previous:
            whole = {head for heads in lists.values() for head in heads} <= lists.keys()
            if whole and line.spaced:
                _add_lists(lists, source, reading)
                lists = {}
            elif (whole or line.spaced) and not reading.options.format:
                raise AmbiguityError(
                    f"{line}: another graph may start here. Put each vertex on one line and an "
                    "empty line between graphs, or pass --format neighbours to merge them."
                )
        lists.setdefault(previous := tail, []).extend(_labels(parts[2], line) if parts else ())
        check_vertex_count(len(lists))
    _add_lists(lists, source, reading)


def _add_lists(lists: dict[str, list[str]], source: Source, reading: Reading) -> None:
    links = [(tail, head, False) for tail, heads in lists.items() for head in heads]
    _add(dict.fromkeys([*lists, *(head for _, head, _ in links)]), links, source, reading)


def _add(seen: dict[str, None], links: list[Link], source: Source, reading: Reading) -> None:
    if not reading.options.format:
        check_labels(seen, source)
    add_links(list(seen), links, source, reading)


def _pieces(text: str) -> tuple[list[str], list[str]]:
    """The texts between the arrows, and the arrows. Those inside quotes or a URL are none."""
    found = [match for match in _ARROW.finditer(text) if match[2]]
    cuts = [0, *(at for match in found for at in match.span()), len(text)]
    return [text[a:b] for a, b in zip(cuts[::2], cuts[1::2], strict=True)], [m[2] for m in found]


def _labels(text: str, line: Line) -> list[str]:
    inside = text.strip(" \t;")
    if inside[:1] + inside[-1:] in ("[]", "{}"):
        inside = inside[1:-1].replace("'", '"')
    words = [word for word in _WORD.findall(inside) if word not in ("-", "\u2205")]
    labels = [label_of(word.strip('"')) for word in words]
    weighed = (
        len(labels) > 1 and number_in(labels[-1]) is not None and not all(map(is_count, labels))
    )
    if weighed or not all(labels) or any(map(_NO_LABEL.match, words)):
        raise line.error("it has a weight or a notation that is not read. Leave only the labels.")
    return labels


def _is_arrow(line: Line) -> bool:
    texts, arrows = _pieces(line.text[:1000].strip())
    return bool(arrows) and len(_WORD.findall(texts[0])) == 1


def _mostly(source: Source, test: Callable[[Line], object]) -> bool:
    """Titles aside, whether most of the first lines pass."""
    passed = [bool(test(line)) for line in source.first_lines]
    start = passed.index(True) if True in passed[: MOST_TITLES + 1] else None
    if start is None:
        return False
    rest = [
        p or len(_WORD.findall(line.text[:99])) == 1
        for p, line in zip(passed, source.first_lines, strict=True)
    ][start:]
    return rest[-1] and 2 * sum(rest) > len(rest) and (2 * sum(passed) >= len(rest) or all(rest))


FORMATS = (
    Format("arrows", "lines with arrows", read_arrows, lambda source: _mostly(source, _is_arrow)),
    Format(
        "neighbours",
        "lines of a vertex and its neighbours",
        read_colons,
        lambda source: _mostly(source, lambda line: _COLON.fullmatch(line.text[:1000])),
    ),
)
