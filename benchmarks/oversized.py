"""Files that a reader must refuse quickly. The tests check that, and ``readers`` times it."""

import gzip

_ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))


def _lines(template: str, count: int) -> bytes:
    return "".join(template.format(i, i + 1) for i in range(count)).encode()


FILES = {
    "gzip of 2 GB": lambda: gzip.compress(b"0 1\n" * 2**20) * 512,
    "many lines": lambda: b"1 2\n" * 5_000_000,
    "many vertices": lambda: _lines("{} {}\n", 450_000),
    "one long row": lambda: b"10," * 10_000_000,
    "large matrix": lambda: (b"0 " * 3_000 + b"\n") * 3_000,
    "DIMACS size": lambda: b"p edge 999999999999 1\ne 1 2\n",
    "graph6 size": lambda: b"&~~~~~~~~\n",
    "dense graph6": lambda: b"~@MG" + b"~" * (5_000 * 4_999 // 12) + b"{",
    "many lists": lambda: b"{" + b"[]," * 500_000 + b"[]}",
    "many receivers": lambda: _lines("({}|{}),", 500_000),
    "deep JSON": lambda: b'{"a":' + b"[" * 1_000_000,
    "wide JSON": lambda: b'{"a":[' + b"[]," * 20_000_000 + b"[]]}",
    "deep GML": lambda: b"graph [" + b" a [" * 100_000,
    "wide GML": lambda: b"graph [" + _lines("node [ id {} ]\n", 400_000) + b"]",
    "deep XML": lambda: b"<graphml>" + b"<a>" * 100_000,
    "wide XML": lambda: b"<graphml><graph>" + _lines('<node id="{}"/>', 500_000),
    "XML entities": lambda: (
        f'<!DOCTYPE g [<!ENTITY e0 "x">{_ENTITIES}]><graphml>&e12;</graphml>'.encode()
    ),
}
