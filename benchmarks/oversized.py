"""Files that a reader must refuse quickly. The tests check that, and ``readers`` times it."""

import bz2
import gzip
import io
import lzma
import struct
import zipfile
import zlib

_ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))


def _lines(template: str, count: int) -> bytes:
    return "".join(template.format(i, i + 1) for i in range(count)).encode()


def saved(write, *arguments, **options) -> bytes:
    buffer = io.BytesIO()
    write(buffer, *arguments, **options)
    return buffer.getvalue()


def _zeros(save: str, side: int) -> bytes:
    import numpy as np

    return saved(getattr(np, save), np.zeros((side, side), dtype=np.int8))


def _sparse(how: str) -> bytes:
    from scipy import io as scipy_io
    from scipy import sparse

    matrix = sparse.eye_array(20_000, format="csc")
    if how == "npz":
        return saved(sparse.save_npz, matrix)
    return saved(scipy_io.savemat, {"A": matrix})


def _inflating_mat() -> bytes:
    packed = zlib.compress(bytes(100 * 2**20))
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    return header + struct.pack("<II", 15, len(packed)) + packed


def _zipped(name: str, content: bytes, into: bytes = b"") -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(into), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def _workbook(rows: int) -> bytes:
    import openpyxl

    book = openpyxl.Workbook()
    for row in range(rows):
        book.active.append([2 * row, 2 * row + 1])
    return saved(book.save)


FILES = {
    "bzip2 of 1 GB": lambda: bz2.compress(bytes(2**24)) * 64,
    "xz of 1 GB": lambda: lzma.compress(bytes(2**24), preset=0) * 64,
    "zip of 100 MB": lambda: _zipped("a.txt", bytes(100 * 2**20)),
    "text of 60 MB": lambda: gzip.compress(b"0 1\n" * 2**20) * 15,
    "npy of 100 MB": lambda: gzip.compress(_zeros("save", 10_001), 1),
    "npz of 100 MB": lambda: _zeros("savez_compressed", 10_001),
    "sparse npz": lambda: _sparse("npz"),
    "sparse MAT": lambda: _sparse("mat"),
    "inflating MAT": _inflating_mat,
    "workbook of many vertices": lambda: _workbook(6_000),
    "workbook of many cells": lambda: _zipped("xl/a.xml", b"<c />" * 10**7, _workbook(1)),
    "Matrix Market size": lambda: b"%%MatrixMarket matrix array real general\n99999 99999\n1\n",
    "sparse6 size": lambda: b":~~~~~~~~\n",
    "long sparse6": lambda: b":D" + b"a" * 20_000_000,
    "many graphs": lambda: b"DQc\n" * 450_000,
    "many graphs with columns": lambda: b"DQc 3 2\n" * 450_000,
    "Pajek size": lambda: b"*Vertices 20000\n*Arcs\n" + _lines("{} {}\n", 450_000),
    "LEDA size": lambda: b"LEDA.GRAPH\nvoid\nvoid\n-1\n400000\n" + b"|{}|\n" * 400_000 + b"0\n",
    "PACE size": lambda: b"p tw 450001 450000\n" + _lines("{} {}\n", 450_000),
    "nauty size": lambda: b"Graph 1, order 450000.\n" + _lines("{} : {};\n", 450_000),
    "many neighbours": lambda: _lines("{}: {}\n", 450_000),
    "many arrows": lambda: _lines("{} -> {}\n", 450_000),
    "many rows of receivers": lambda: b"receiver,has\n" + _lines("{},{}\n", 450_000),
    "many adjacency lists": lambda: b"# adjlist\n" + _lines("{0} {1} 0\n", 450_000),
    "one vertex too many, last": lambda: b"".join(
        b"%d %d\n" % (i // 45, i % 45) for i in range(10_001 * 45)
    ),
    "wide Mathematica": lambda: b"Graph[{" + _lines("{} -> {}, ", 450_000) + b"0 -> 1}]",
    "many nodes in TGF": lambda: _lines("{} n{}\n", 450_000) + b"#\n0 1\n",
    "many KONECT edges": lambda: b"% asym unweighted\n" + _lines("{} {}\n", 450_000),
    "many arrows in a line": lambda: _lines("{} -> {}, ", 450_000),
    "wide DOT": lambda: b"digraph {" + _lines("{} -> {};", 500_000) + b"}",
    "deep DOT": lambda: b"digraph {" + b"{" * 100_000,
    "DOT of all pairs": lambda: b"digraph {{%s} -> {%s}}" % ((_lines("{} ", 9_000),) * 2),
    "many nodes in JSON": lambda: (
        b'{"links":[],"nodes":[' + _lines('{{"id":{}}},', 400_000) + b"0]}"
    ),
    "many edges in JSON": lambda: (
        b'{"nodes":[0],"links":[' + b'{"source":0,"target":0},' * 10**6 + b"0]}"
    ),
    "wide GEXF": lambda: b"<gexf><graph><nodes>" + _lines('<node id="{}"/>', 500_000),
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
    "deep XML": lambda: b"<graphml><desc>" + b"<a>" * 100_000,
    "wide XML": lambda: b"<graphml><graph>" + _lines('<node id="{}"/>', 500_000),
    "XML entities": lambda: (
        f'<!DOCTYPE g [<!ENTITY e0 "x">{_ENTITIES}]><graphml>&e12;</graphml>'.encode()
    ),
}
