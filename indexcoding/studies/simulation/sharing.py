"""Cut a data set into a scheme's sources, and each source into the shares of its layers."""

import io
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from indexcoding.studies.simulation.data import Data, open_data
from indexcoding.studies.simulation.layout import MAX_STORED_BYTES, how_to_store_less
from shuffle_to_graph.errors import check_limit
from solvers.problems.sizes import scaled
from solvers.storage.scheme import StorageScheme


class LayerRun(Protocol):
    """A layer runs on real bytes. Its part of each source is a multiple of ``step`` bytes."""

    step: int

    def place(self, units: int, unit_bytes: int, read: Callable[[int], bytes]) -> None:
        """Fill the stores from so many sources of so many bytes, which ``read`` gives in turn."""


class Placed(NamedTuple):
    """The sizes in bytes of the data, of each padded source, of the padding and of each store."""

    data_bytes: int
    unit_bytes: int
    padding: int
    capacities: list[int]


def place_layers(scheme: StorageScheme, runs: Sequence[LayerRun], data: Data, seed: int) -> Placed:
    """Pad the data until every layer's pieces are whole bytes, and give each run its share."""
    system, batch = scheme.system, scheme.units_per_worker
    units, shares = system.sources * batch, [layer.share for layer in scheme.layers]
    sizes = [size * batch for size in system.sizes.at(scaled(scheme.storage, Fraction(1, batch)))]
    step = math.lcm(
        *(Fraction(x / run.step).denominator for x, run in zip(shares, runs, strict=True))
    )
    with open_data(data, seed) as (length, read):
        unit_bytes = -(-length // (units * step)) * step
        capacities = [int(size * unit_bytes) for size in sizes]
        # No store holds more than all the data, and the data itself is in memory too.
        stored = sum(min(capacity, units * unit_bytes) for capacity in capacities)
        fix = how_to_store_less(length, units, step)
        check_limit(max(stored, units * unit_bytes), MAX_STORED_BYTES, "bytes to store", fix)
        whole = read(length).ljust(units * unit_bytes, b"\0")
    offset = 0
    for share, run in zip(shares, runs, strict=True):
        size = int(share * unit_bytes)
        starts = range(offset, len(whole), unit_bytes)
        run.place(units, size, io.BytesIO(b"".join(whole[i : i + size] for i in starts)).read)
        offset += size
    return Placed(length, unit_bytes, units * unit_bytes - length, capacities)
