"""The entropies of terms without signals, where the storage is uncoded.

Each bit of a source is held by some set of stores. The unknowns are the sizes of these parts, one
for each orbit. A term's entropy is the total size of the parts that its sources and stores hold.
"""

from typing import Any

import numpy as np
from scipy import sparse

from shuffle_to_graph.orbits import Indices
from solvers.certificates.averaging import orbits_of_holdings
from solvers.numerics.lp import SparseMatrix
from solvers.problems.demand_orbits import Moves
from solvers.shannon.keys import TermKeys
from solvers.shannon.spaces import KNOWN


class UncodedEntropies:
    """The part that all stores hold takes the rest of each source, so it needs no unknown."""

    def __init__(self, keys: TermKeys, moves: Moves) -> None:
        self._keys, system = keys, keys.system
        everyone, shift = (1 << len(system.stores)) - 1, system.sources
        orbits = [x for x in orbits_of_holdings(system, sorted(moves)) if x[0][1] != everyone]
        parts = [(number, *holding) for number, orbit in enumerate(orbits) for holding in orbit]
        numbers, sources, holders = np.array(parts, dtype=np.int64).reshape(-1, 3).T
        self._holders, self._rests = (
            1 << sources | holders << shift,
            1 << sources | everyone << shift,
        )
        self._every_rest = 1 << np.arange(system.sources) | everyone << shift
        self._members = (numbers[:, None] == np.arange(len(orbits))).astype(np.int64)
        self._taken = (np.arange(system.sources)[:, None] == sources) @ self._members

    def decides(self, keys: Indices) -> Any:
        """Say for each key whether the placement alone decides its entropy."""
        return (keys == KNOWN) | self._keys.has_no_signal(keys)

    def substitution(self, keys: Indices) -> tuple[SparseMatrix, SparseMatrix]:
        """Return each key's entropy as a sum of new unknowns, and the rows that these must satisfy.

        The new unknowns are the constant 1, the parts' sizes, and the entropies with signals. The
        ascending ``keys`` have ``KNOWN`` first, and then those without signals.
        """
        terms = keys[self._keys.has_no_signal(keys), None] & (1 << self._keys.width) - 1
        gains = (terms & self._holders != 0).astype(np.int64) - (terms & self._rests != 0)
        constants = (terms & self._every_rest != 0).sum(axis=1, keepdims=True)
        count, others = self._members.shape[1], len(keys) - 1 - len(terms)
        placed = np.vstack([np.eye(1, 1 + count), np.hstack([constants, gains @ self._members])])
        entropies = sparse.block_diag([placed, sparse.eye_array(others)], "csr", dtype=np.int64)
        rests = np.hstack([np.ones((len(self._taken), 1)), -self._taken])
        rows = np.pad(np.vstack([np.eye(1 + count)[1:], rests]), [(0, 0), (0, others)])
        return sparse.csr_array(entropies), sparse.csr_array(rows, dtype=np.int64)
