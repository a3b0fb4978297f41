"""The data set: a file, bytes, or seeded random bytes, read once as a stream."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from indexcoding.files.disk import PathLike
from shuffle_to_graph.errors import InputError, whole_number

Data = PathLike | bytes | int


@contextmanager
def open_data(data: Data, seed: int) -> Iterator[tuple[int, Callable[[int], bytes]]]:
    """The data's length, and a function that reads its next bytes."""
    if isinstance(data, int):
        yield whole_number(data, "The number of random bytes", 1), np.random.default_rng(seed).bytes
    elif isinstance(data, bytes):
        yield _not_empty(len(data), "The data"), io.BytesIO(data).read
    else:
        path = Path(data)
        try:
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is not a regular file. Give the data as one file.")
            with path.open("rb") as file:
                yield _not_empty(path.stat().st_size, str(path)), file.read
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def _not_empty(length: int, name: str) -> int:
    if not length:
        raise InputError(f"{name} is empty, so there is nothing to send. Give at least one byte.")
    return length
