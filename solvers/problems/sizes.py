"""A system's sizes as functions of its parameters, and the values that leave room for a scheme."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import exact, storage_size
from solvers.problems.renamings import Structure

Point = tuple[Fraction, ...]
"""A value for each parameter."""
Storage = Any
"""The same as users see it: the number M if there is one parameter, and otherwise a ``Point``."""


def as_point(storage: Storage) -> Point:
    """Return a storage as a tuple, even if it is one number."""
    return storage if isinstance(storage, tuple) else (storage,)


def as_storage(point: Iterable[Fraction]) -> Storage:
    """Return one number as itself, and any other count of them as a tuple."""
    values = tuple(point)
    return values[0] if len(values) == 1 else values


def scaled(storage: Storage, factor: Fraction | int) -> Storage:
    """Return a storage with each value times the factor."""
    return as_storage(value * factor for value in as_point(storage))


class Need(NamedTuple):
    """These ``stores`` must together hold at least so many ``sources``, for the sake of a user."""

    user: str
    stores: tuple[int, ...]
    sources: int


class Sizes:
    """The sizes of one system. All but ``require_a_scheme`` count in batches, as if q were 1."""

    def __init__(self, system: Structure) -> None:
        self._system, self._sizes = system, list(system.stores.values())
        self.parameters = tuple(dict.fromkeys(x for x in self._sizes if isinstance(x, str)))
        self.most = Fraction(system.demands.sources)

    def at(self, storage: Storage) -> tuple[Fraction, ...]:
        """Return each store's size, for these values of the parameters."""
        values = dict(zip(self.parameters, as_point(storage), strict=True))
        return tuple(values[x] if isinstance(x, str) else x for x in self._sizes)

    def weighted(self, weights: Sequence[Fraction | int]) -> tuple[Point, Fraction]:
        """Write a weighted sum of the sizes as a factor for each parameter, and a constant."""
        factors, constant = dict.fromkeys(self.parameters, Fraction()), Fraction()
        for weight, size in zip(weights, self._sizes, strict=True):
            if isinstance(size, str):
                factors[size] += weight
            else:
                constant += weight * size
        return tuple(factors.values()), constant

    @cached_property
    def needs(self) -> list[Need]:
        """What every scheme must store. Without a server, a user's files come from the stores."""
        system = self._system
        if system.shuffle:
            return [Need(name, stores, 1) for name, stores in system.users]
        sent = {k for sender in system.senders for k in sender.stores}
        return [
            Need(name, tuple(sorted(sent.union(stores))), len(system.demands.wanted_by(k)))
            for k, (name, stores) in enumerate(system.users if sent else ())
        ]

    @cached_property
    def floors(self) -> list[tuple[Point, Fraction]]:
        """The ``needs`` as inequalities: factors of the parameters, and their least sum."""
        found: dict[tuple[Point, Fraction], None] = {}
        for _, stores, sources in self.needs:
            factors, constant = self.weighted([k in stores for k in range(len(self._sizes))])
            if any(factors) and sources > constant:
                found[factors, sources - constant] = None
        return list(found)

    @property
    def range(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest value of a system's only parameter."""
        return max((least / a for (a,), least in self.floors), default=Fraction()), self.most

    def require_a_scheme(self) -> None:
        """Refuse fixed sizes that are too small, whatever the parameters are."""
        units = self._system.q
        self._require_room(self.at(as_storage(self.most * units for _ in self.parameters)), units)

    def ratio(self, storage: Any, units: int = 1) -> Storage:
        """Read a storage, and return it over q. A value out of range raises ``InputError``.

        It is a number, a number for each parameter in order, or a dict by the parameters' names.
        """
        system = self._system
        if units != 1 and not system.shuffle:
            raise InputError("Caching has no q. Leave it at 1.")
        values = self._values(storage)
        if set(self._sizes) == {"M"} and system.has_private_stores:
            return self._one_size(values[0], units)
        point = [
            exact(x, f"The size {name}") for name, x in zip(self.parameters, values, strict=True)
        ]
        for name, value in zip(self.parameters, point, strict=True):
            if not 0 <= value <= self.most * units:
                raise InputError(
                    f"The size {name} is {value}. Choose it from 0 to {self.most * units}, which "
                    "holds all the data."
                )
        ratio = as_storage(value / units for value in point)
        self._require_room([size * units for size in self.at(ratio)], units)
        return ratio

    def _values(self, storage: Any) -> list[Any]:
        names = self.parameters
        if isinstance(storage, Mapping):
            self.refuse_unknown(storage)
            values = [storage[name] for name in names if name in storage]
        else:
            values = list(storage) if isinstance(storage, list | tuple) else [storage]
        if len(values) != len(names):
            example = ",".join(f"{name}=1" for name in names)
            raise InputError(
                f"The system has {self._named}. "
                + (f"Give a value for each, as in {example}." if names else "Give no size.")
            )
        return values

    def refuse_unknown(self, names: Iterable[object]) -> None:
        """Raise for the first of these names that is no parameter."""
        for name in (name for name in names if name not in self.parameters):
            raise InputError(f"The system has {self._named}, and no {quoted(name)}. Correct it.")

    @property
    def _named(self) -> str:
        return (
            f"the parameter(s) {', '.join(self.parameters)}" if self.parameters else "fixed sizes"
        )

    def _one_size(self, storage: Any, units: int) -> Fraction:
        """Read the size M of published shuffling or caching, whose errors use their symbols."""
        if self._system.shuffle:
            return storage_ratio(len(self._sizes), units, storage)
        size, (least, most) = storage_size(storage), self.range
        if not least <= size <= most:
            why = "Without a server, KM is at least N. " if 0 <= size < least else ""
            raise InputError(f"{why}Choose the storage M from {least} to {most} files.")
        return size

    def _require_room(self, sizes: Sequence[Fraction], units: int) -> None:
        names = list(self._system.stores)
        for user, stores, sources in self.needs:
            if (total := sum(sizes[k] for k in stores)) >= sources * units:
                continue
            keys = ", ".join(quoted(f"stores.{names[k]}") for k in stores)
            if self._system.shuffle:
                why = f"a worker stores at least the {units} unit(s) that it owns"
            else:
                why = f"user {quoted(user)} may want {sources} file(s), which only they can give"
            raise InputError(
                f"No scheme exists: the size of {keys} is {total} in all, but {why}. "
                f"Raise it to {sources * units} or more."
            )

    def in_words(self, storage: Storage | None, units: int = 1) -> list[str]:
        """Return phrases such as ``M1=1``. They list the stores' sizes, unless all are just M."""
        values = [] if storage is None else as_point(storage)
        phrases = [f"{name}={x}" for name, x in zip(self.parameters, values, strict=False)]
        is_evident = self.parameters == tuple(self._sizes) and storage is not None
        if is_evident or set(self._sizes) == {"M"}:
            return phrases
        sizes = (x if isinstance(x, str) else str(x * units) for x in self._sizes)
        return [f"sizes {', '.join(sizes)}", *phrases]
