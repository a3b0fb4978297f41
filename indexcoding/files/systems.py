"""The case that a scheme or a converse states: its system, q, and the values of its parameters.

Plain shuffling and caching are named by K, N, q and M. Any other system is described in full, with
the keys of a system's file, so a witness says by itself what it is about.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from indexcoding.files.documents import Document
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import as_written
from solvers.problems.sizes import Storage, as_point, as_storage
from solvers.problems.system import System


def described_record(system: System, units: int) -> Document:
    """Return the key ``system``. A witness in memory keeps its q apart, and a file does not."""
    return {"system": system.with_units(units).description()}


def described_system(description: Mapping[str, Any]) -> tuple[System, int]:
    """Return the system for one batch that a witness describes, and its q."""
    keys = dict(description)
    if isinstance(stores := keys.get("stores"), dict):
        # As everywhere in our JSON files, a float means the decimal that is written.
        keys["stores"] = {
            name: as_written(size, "A store's size") if isinstance(size, float) else size
            for name, size in stores.items()
        }
    system = System.from_keys(keys)
    return system.with_units(1), system.q


def by_parameter(system: System, values: Storage) -> dict[str, str]:
    """Return a number for each parameter, as a file holds them."""
    return dict(zip(system.parameters, map(str, as_point(values)), strict=True))


def from_parameters(system: System, values: Mapping[str, Fraction], key: str) -> Storage:
    """Return the numbers that a file has under ``key``, in the order of the parameters."""
    if set(values) != set(system.parameters):
        names = ", ".join(system.parameters) or "none"
        raise InputError(f'"{key}" needs a number for each of the system\'s parameters: {names}.')
    return as_storage(values[name] for name in system.parameters)
