"""Arrays from numpy, MATLAB and Matrix Market, through numpy and scipy.io.

A square array is an adjacency matrix, a stack of them is a collection, and two columns of whole
numbers are an edge list. Shapes are checked from the headers, before any entry is loaded.
"""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

from indexcoding.files.unpacking import check_byte_count, damaged, member_bytes, zip_members
from indexcoding.readers.graphs.matrices import numbered
from indexcoding.readers.lines import Line, is_count, number_in, plain
from indexcoding.readers.reading import AmbiguityError, Reading
from indexcoding.readers.source import MAX_LINES, Format, Source
from indexcoding.readers.vertices import add_links
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.limits import MAX_STORED_COPIES

_BANNER = re.compile(
    r"^[ \t]*%%?MatrixMarket[ \t]+(\w+)[ \t]+(\w+)[ \t]+(\w+)[ \t]+([\w-]+)", re.I | re.M
)
_NOT_NUMBERS = ("char", "cell", "struct", "object", "function", "opaque", "unknown")
# The tag of a compressed variable in a MAT-file, and the length of the file's header.
_COMPRESSED = 15
_MAT_HEADER = 128

Shape = tuple[int, ...]
Variables = dict[str, tuple[Shape, Callable[[], Any]]]
"""By name, the shape of each numeric array, and a function that loads it."""


def read_numpy(source: Source, reading: Reading) -> None:
    """``numpy.save``, ``numpy.savez`` and ``scipy.sparse.save_npz``. No pickle is ever loaded."""
    if not source.data:
        return
    members = {"": source.data}
    if source.data.startswith(b"PK"):
        archive = zip_members(source.data)
        members = {n.removesuffix(".npy"): member_bytes(archive, n) for n in archive.namelist()}
    with damaged("numpy file"):
        if {"format", "shape", "data"} <= members.keys():
            variables = _sparse_variable(source.data, members)
        else:
            variables = {
                name: _numpy_variable(data, alone=len(members) == 1)
                for name, data in members.items()
            }
        _add_chosen(variables, source, reading)


def read_matlab(source: Source, reading: Reading) -> None:
    """MAT-files up to ``save -v7``."""
    if not source.data:
        return
    if source.data.startswith(b"MATLAB 7.3"):
        raise InputError("A MAT-file of version 7.3 is HDF5. Save it again with save -v7.")
    with damaged("MAT-file"), warnings.catch_warnings():
        warnings.simplefilter("error")  # scipy only warns of a variable that it cannot read.
        _check_unpacked_size(source.data)
        from scipy.io import loadmat, whosmat

        def load(name: str) -> Any:
            return loadmat(io.BytesIO(source.data), variable_names=[name], spmatrix=False)[name]

        variables: Variables = {
            name: (() if kind in _NOT_NUMBERS or len(shape) > 2 else shape, partial(load, name))
            for name, shape, kind in whosmat(io.BytesIO(source.data))
        }
        _add_chosen(variables, source, reading)


def read_matrix_market(source: Source, reading: Reading) -> None:
    """scipy passes over what follows a line's numbers, so each line is looked at here too."""
    if not (banner := _BANNER.search(head := plain(source.head))):
        raise InputError(
            "Matrix Market needs a line such as %%MatrixMarket matrix array real general."
        )
    _, layout, entries, _ = (words := [word.lower() for word in banner.groups()])
    above = head.count("\n", 0, banner.start()) + 1
    reading.titles([line for line in source.first_lines if line.number < above])
    sizes = next((x for x in source.first_lines if x.number > above), Line(above, "")).text.split()
    if len(sizes) != 2 + (layout == "coordinate") or not all(map(is_count, sizes)):
        raise InputError("The Matrix Market file lacks its line of sizes. Add it.")
    _check_shape(shape := (int(sizes[0]), int(sizes[1])))
    check_limit(
        int(sizes[-1]) if len(sizes) > 2 else math.prod(shape), MAX_LINES, "entries", "Use fewer."
    )
    lines = [line for line in source.lines if line.number > above]
    width = 2 * (layout == "coordinate") + {"pattern": 0, "complex": 2}.get(entries, 1)
    for line in lines[1:]:
        if len(cells := line.text.split()) != width or any(
            number_in(c) is None or "," in c for c in cells
        ):
            raise line.error(f"each entry of this matrix has {width} number(s). Correct it.")
    from scipy.io import mmread

    text = "\n".join([f"%%MatrixMarket {' '.join(words)}", *(x.text.strip() for x in lines), ""])
    with damaged("Matrix Market file"):
        _add_array(mmread(io.BytesIO(text.encode()), spmatrix=False), source, reading)


def _numpy_variable(data: bytes, *, alone: bool) -> tuple[Shape, Callable[[], Any]]:
    import numpy as np
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    old = npy.read_magic(stream) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if kind.hasobject and alone:
        raise InputError("The array holds a pickle, which is never loaded. Save plain numbers.")
    check_byte_count(math.prod(shape) * kind.itemsize)
    return shape if kind.kind in "biufc" else (), partial(
        np.load, io.BytesIO(data), allow_pickle=False
    )


def _sparse_variable(data: bytes, members: dict[str, bytes]) -> Variables:
    from scipy import sparse

    loaders = {name: _numpy_variable(part, alone=True)[1] for name, part in members.items()}

    load = partial(sparse.load_npz, io.BytesIO(data))
    return {"": (tuple(map(int, loaders["shape"]())), load)}


def _check_unpacked_size(data: bytes) -> None:
    """Each variable is compressed by itself, and states no size that can be trusted."""
    order, at, total = "<" if data[126:128] == b"IM" else ">", _MAT_HEADER, 0
    while data[126:128] in (b"IM", b"MI") and at + 8 <= len(data):
        tag, length = struct.unpack_from(f"{order}II", data, at)
        rest, unpacker = data[at + 8 : at + 8 + length], zlib.decompressobj()
        while tag == _COMPRESSED and rest and not unpacker.eof:
            total += len(unpacker.decompress(rest, 2**22))
            rest = unpacker.unconsumed_tail
            check_byte_count(total)
        at += 8 + length


def _add_chosen(variables: Variables, source: Source, reading: Reading) -> None:
    graphs = [name for name, (shape, _) in variables.items() if _kind(shape)]
    chosen = [name for name in graphs if math.prod(variables[name][0]) > 1] or graphs
    if (asked := reading.options.variable) is not None:
        if asked not in variables:
            listed = quoted(", ".join(variables))
            raise InputError(f"No variable is named {quoted(asked)}. Choose from {listed}.")
        chosen = [asked] if asked in graphs else []
    if not chosen:
        raise InputError("It holds no square matrix of numbers, and no two columns of arcs.")
    if len(chosen) > 1:
        raise InputError(f"{quoted(', '.join(chosen))} may each be the graph. Pass --variable.")
    if chosen[0]:
        reading.note(
            f"from the variable {quoted(chosen[0])}" + ", and no other" * (len(variables) > 1)
        )
    shape, load = variables[chosen[0]]
    _check_shape(shape)
    _add_array(load(), source, reading)


def _kind(shape: Shape) -> str | None:
    if len(shape) in (2, 3) and shape[-1] == shape[-2] > 0:
        return "matrix"
    return "edges" if len(shape) == 2 and shape[1] == 2 and shape[0] else None


def _check_shape(shape: Shape) -> None:
    if _kind(shape) is None:
        raise InputError(f"The array has shape {shape}. Make it square, or two columns of arcs.")
    check_vertex_count(shape[-1])
    check_limit(shape[0], MAX_LINES, "rows", "Use a smaller graph.")


def _add_array(array: Any, source: Source, reading: Reading) -> None:
    import numpy as np

    is_sparse, stated = hasattr(array, "tocoo"), reading.options.format
    if is_sparse:
        # Compiled code trusts the indices, so they are checked before it runs.
        getattr(array, "check_format", lambda **_: None)(full_check=True)
        array = array.tocoo()
    values = array.data if is_sparse else array
    if values.dtype.kind in "fc" and not np.isfinite(values).all():
        raise InputError("The array has a NaN or an infinity. Write 0 for no arc.")
    check_limit(int(np.count_nonzero(values)), MAX_STORED_COPIES, "arcs", "Use a smaller graph.")
    as_edges = not is_sparse and array.shape[1:] == (2,) and stated != "matrix"
    as_edges = as_edges and bool((array == array.real.round()).all())
    if as_edges and len(array) == 2 and stated != "edges":
        if (
            array.real.max() > 1
            and array[0, 0] != array[0, 1]
            and array[1, 0] != array[1, 1]
            and array.trace()
        ):
            raise AmbiguityError(
                "A 2 by 2 array may be two arcs. Pass --format matrix or --format edges."
            )
        as_edges = False
    if as_edges:
        reading.format += ", with an arc in each row"
        check_vertex_count(len(np.unique(array)))
        links = [(str(int(a)), str(int(b)), False) for a, b in array.real.tolist()]
        return add_links(
            list(dict.fromkeys(x for link in links for x in link[:2])), links, source, reading
        )
    if _kind(array.shape) != "matrix" or (is_sparse and array.ndim > 2):
        raise InputError(f"The matrix has shape {array.shape}. Make it square.")
    reading.format += ", with an arc from the row to the column"
    if not np.isin(values, (0, 1)).all():
        reading.note("every entry that is not 0 is an arc")
    for matrix in [array] if array.ndim == 2 else array:
        arcs = zip(*(ends.tolist() for ends in matrix.nonzero()), strict=True)
        reading.add_graph(numbered(matrix.shape[0], reading), arcs)
    return None


def _is_numpy(source: Source) -> bool:
    return source.data.startswith((b"\x93NUMPY", b"PK\x03\x04"))


FORMATS = (
    Format("numpy", "a numpy array", read_numpy, _is_numpy),
    Format("matlab", "a MATLAB array", read_matlab, lambda s: s.data and not _is_numpy(s)),
    Format(
        "matrix-market",
        "Matrix Market",
        read_matrix_market,
        lambda source: re.search(r"^[ \t]*%%?MatrixMarket", source.head[:5000], re.I | re.M),
    ),
)
