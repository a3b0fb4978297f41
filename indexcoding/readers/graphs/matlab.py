"""MAT-files up to ``save -v7``, through scipy.io.

scipy's compiled reader trusts a file's tags, and a damaged one ends the interpreter. So it is
handed only the numeric variables, unpacked and with their tags checked.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from indexcoding.files.unpacking import check_byte_count, damaged
from indexcoding.readers.graphs.arrays import Variables, add_chosen, is_numpy
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.errors import InputError

# The format's own numbers: the header's length, the tags of a variable and of a packed one,
# the class of sparse arrays, and the flag of complex ones.
_HEADER = 128
_VARIABLE = 14
_COMPRESSED = 15
_SPARSE = 5
_COMPLEX = 0x800
# The classes from sparse to uint64, and the tags of integers, floats and UTF-8.
_NUMERIC_CLASSES = range(_SPARSE, 16)
_PLAIN_TAGS = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16)


def read_matlab(source: Source, reading: Reading) -> None:
    """Text, cells, structs and objects are passed over."""
    if not source.data:
        return
    if source.data.startswith(b"MATLAB 7.3"):
        raise InputError("A MAT-file of version 7.3 is HDF5. Save it again with save -v7.")
    with damaged("MAT-file"), warnings.catch_warnings():
        warnings.simplefilter("error")  # scipy only warns of a variable that it cannot read.
        is_version_4 = 0 in source.data[:4]
        data = source.data if is_version_4 else _numeric_part(source.data)
        from scipy.io import loadmat, whosmat

        def load(name: str) -> Any:
            return loadmat(io.BytesIO(data), variable_names=[name], spmatrix=False)[name]

        variables: Variables = {
            name: (() if kind == "char" or len(shape) > 2 else shape, partial(load, name))
            for name, shape, kind in whosmat(io.BytesIO(data))
        }
        add_chosen(variables, source, reading)


def _numeric_part(data: bytes) -> bytes:
    """A MAT-file of only the numeric variables."""
    order = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"
    kept, total, at = [data[:_HEADER]], 0, _HEADER
    while at + 8 <= len(data):
        tag, length = struct.unpack_from(f"{order}II", data, at)
        variable = data[at : at + 8 + length]
        at += 8 + length
        if tag == _COMPRESSED:
            variable = _unpacked(variable[8:], total)
        total += len(variable)
        if _is_numeric(variable, order):
            kept.append(variable)
    return b"".join(kept)


def _unpacked(packed: bytes, total: int) -> bytes:
    """In pieces, since a packed variable states no size that can be trusted."""
    content, unpacker = io.BytesIO(), zlib.decompressobj()
    while packed and not unpacker.eof:
        content.write(unpacker.decompress(packed, 2**22))
        packed = unpacker.unconsumed_tail
        check_byte_count(total + content.tell())
    return content.getvalue()


def _is_numeric(variable: bytes, order: str) -> bool:
    """Whether it is an array of numbers. Such a one must have just the parts of its class."""
    tag, length, _, flags_length, flags = struct.unpack_from(f"{order}5I", variable)
    if tag != _VARIABLE or length != len(variable) - 8 or flags_length != 8:
        raise ValueError("a variable has a wrong tag or length")
    if (kind := flags & 0xFF) not in _NUMERIC_CLASSES:
        return False
    # Flags, shape, name and values; then a sparse array's two indices, and any imaginary part.
    expected = 4 + 2 * (kind == _SPARSE) + bool(flags & _COMPLEX)
    tags = _tags(variable, order)
    if not all(next(tags, None) in _PLAIN_TAGS for _ in range(expected)) or any(tags):
        raise ValueError("an array has parts of a wrong type")
    return True


def _tags(variable: bytes, order: str) -> Iterator[int]:
    at = 8
    while at < len(variable):
        tag, length = struct.unpack_from(f"{order}II", variable, at)
        if tag >> 16:  # A small part shares eight bytes with its tag.
            tag, length = tag & 0xFFFF, 0
        if at + 8 + length > len(variable):
            raise ValueError("an array is cut short")
        at += 8 + length + -length % 8
        yield tag


FORMATS = (Format("matlab", "a MATLAB array", read_matlab, lambda s: s.data and not is_numpy(s)),)
