"""A system says what is stored, who reads it, who sends, and what may be demanded.

Coded caching and the paper's data shuffling are two systems, which ``caching_system`` and
``shuffling_system`` make. ``docs/systems.md`` shows how to describe another.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.limits import MAX_WORKERS
from shuffle_to_graph.shuffle import cycle_text
from solvers.problems import description
from solvers.problems.demands import Demand, Demands, DemandsByType, Kind, letters_of
from solvers.problems.description import Party, Size
from solvers.problems.renamings import Renamings
from solvers.problems.sizes import Sizes, Storage

# Plain shuffling and caching have limits of their own. For any other system, a scheme is checked on
# every demand, and a bound for uncoded storage on every set of stores.
MAX_PARTIES = 12
MAX_DESCRIBED_DEMANDS = 50_000


class Words(NamedTuple):
    """What the field calls the parts of a system."""

    user: str
    source: str
    demand: str
    server: str


class System:
    """A storage and delivery system, whose best scheme and converse ``system`` finds.

    The parameters are the keys of a system's file.

    Parameters
    ----------
    files : int
        How many files there are. Each has the size 1, and they are named A, B, C, and so on.
    stores : dict
        Each store's size: a number, a fraction such as ``"1/2"``, or the name of a parameter.
    users : dict
        The stores that each user reads. A demand lists the users in this order.
    senders : dict, optional
        The stores that each sender reads. By default one server, which has all files, sends.
    demands : str, dict or list
        ``"all"``; ``"distinct"``; ``{"types": [[2, 2]]}``, for how many users want each wanted
        file; or a list such as ``["A,B", "B,-"]``, where ``-`` wants nothing.
    load : str
        ``"worst"``, or ``"average"`` over equally likely demands.
    shuffle : bool
        If true, each store is a worker, which owns ``q`` units, sends, and must restore the
        placement. Then there are no ``files``, ``users`` or ``senders``, and ``demands`` may be
        ``{"cycles": [[4], [2, 2]]}``.
    q : int
        The number of units that each worker of a shuffle owns.
    centralized : bool
        Whether a master sends in a shuffle, in place of the workers.

    Examples
    --------
    >>> import indexcoding as ic
    >>> ic.System(files=2, stores={"Z1": "M1", "Z2": "M2"}, users={1: ["Z1"], 2: ["Z2"]})
    <System: caching with N=2, K=2, sizes M1, M2>
    """

    def __init__(
        self,
        files: int | None = None,
        stores: Mapping[Any, Any] | None = None,
        users: Mapping[Any, Any] | None = None,
        senders: Mapping[Any, Any] | None = None,
        demands: object = "all",
        load: str = "worst",
        shuffle: bool = False,
        q: int = 1,
        centralized: bool = False,
        **unknown: object,
    ) -> None:
        description.refuse_unknown_keys(list(unknown))
        self.shuffle = description.read_flag(shuffle, "shuffle")
        self.q = whole_number(q, "The key q", 1)
        self.is_average = description.read_average(load)
        self.stores: dict[str, Size] = description.read_stores(stores)
        check_limit(len(self.stores), MAX_WORKERS, "stores or workers", "Use fewer.")
        self.users: tuple[Party, ...]
        self.senders: tuple[Party, ...]
        self.demands: Demands
        has_a_master = description.read_flag(centralized, "centralized")
        if self.shuffle:
            self._read_a_shuffle({"files": files, "users": users, "senders": senders}, demands)
            self.files, self.senders = 0, () if has_a_master else self.users
        else:
            if self.q > 1 or has_a_master:
                key = "q" if self.q > 1 else "centralized"
                raise InputError(
                    f"The key {key} is for a shuffle. Remove it, or add shuffle = true."
                )
            self.files, names = description.read_files(files), list(self.stores)
            self.users = description.read_parties(users, "users", names)
            check_limit(len(self.users), MAX_WORKERS, "users", "Use fewer.")
            self.senders = (
                () if senders is None else description.read_parties(senders, "senders", names)
            )
            if demands != "all":
                self._check_the_parties()
            self.demands = description.read_requests(demands, len(self.users), self.files)
        if not self.is_plain:
            self._check_the_parties()
            fix = "Use fewer users or files, or restrict the key demands."
            check_limit(self.demands.count, MAX_DESCRIBED_DEMANDS, "demands in this system", fix)
            self.sizes.require_a_scheme()

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any]) -> System:
        """Return the system that the keys of a file describe."""
        description.refuse_unknown_keys([key for key in keys if key not in description.KEYS])
        return cls(**keys)

    def _read_a_shuffle(self, needless: Mapping[str, object], demands: object) -> None:
        for key in (key for key, value in needless.items() if value is not None):
            raise InputError(f"A shuffle has no key {key}: its stores are the workers. Remove it.")
        if len(self.stores) < 2:
            raise InputError("The key stores has one worker. A shuffle needs two or more.")
        self.users = tuple(Party(name, (k,)) for k, name in enumerate(self.stores))
        if demands != "all":
            self._check_the_parties()
        self.demands = description.read_shuffles(demands, len(self.users))
        if self.q > 1 and (self.is_average or not self.has_every_demand):
            key = "load" if self.is_average else "demands"
            raise InputError(f"With q above 1, a shuffle has no cycle type. Remove q, or {key}.")

    def _check_the_parties(self) -> None:
        for key in ("stores", "users", "senders"):
            count = len(getattr(self, key, ()))
            check_limit(count, MAX_PARTIES, f"{key} in this system", f"List fewer {key}.")

    # What the system is.

    @property
    def workers(self) -> int:
        """K, the number of users. In a shuffle they are the workers."""
        return len(self.users)

    @property
    def sources(self) -> int:
        """The number of files, or in a shuffle that of the workers' batches."""
        return self.demands.sources

    @property
    def centralized(self) -> bool:
        """Whether one sender, who has all the data, sends everything."""
        return not self.senders

    @property
    def sender_names(self) -> list[str]:
        """The name of each sender, or that of the one who has all the data."""
        return [sender.name for sender in self.senders] or [self.words.server]

    def owned_by(self, store: int) -> tuple[int, ...]:
        """Return the sources that a store holds whole, whatever the placement."""
        return (store,) if self.shuffle else ()

    @property
    def needs_an_update(self) -> bool:
        """Whether a delivery must also let each store make its part of the placement anew."""
        return self.shuffle

    @property
    def words(self) -> Words:
        """The field's words for this system."""
        if self.shuffle:
            return Words("worker", "unit", "shuffle", "master")
        return Words("user", "file", "demand", "server")

    @cached_property
    def sizes(self) -> Sizes:
        """The stores' sizes, as functions of the parameters."""
        return Sizes(self)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the size parameters, in the order in which the stores have them."""
        return self.sizes.parameters

    @cached_property
    def renamings(self) -> Renamings:
        """How a permutation acts on the stores, the sources, the users and the demands."""
        return Renamings(self)

    @cached_property
    def has_private_stores(self) -> bool:
        """Whether user k reads store k and no other, and every store has such a user."""
        return [user.stores for user in self.users] == [(k,) for k in range(len(self.stores))]

    @property
    def has_every_demand(self) -> bool:
        """Whether every shuffle, or every request for one file each, can come."""
        return isinstance(self.demands, DemandsByType) and self.demands.types is None

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether, sizes apart, every renaming of the users and of the files keeps the system."""
        sent_from = [sender.stores for sender in self.senders]
        senders_fit = sent_from in ([], [user.stores for user in self.users])
        is_large_enough = min(self.workers, self.sources) > 1
        return (
            self.has_private_stores and senders_fit and is_large_enough and not self.demands.listed
        )

    @cached_property
    def is_plain(self) -> bool:
        """Whether this is shuffling or caching as published: one size M, and the worst demand."""
        is_unrestricted = self.has_every_demand and not self.is_average
        return self.is_symmetric and is_unrestricted and set(self.stores.values()) == {"M"}

    # Its demands.

    def kind_of(self, demand: Demand) -> Kind:
        """Return a demand's type: its cycle lengths, or how many users want each wanted file."""
        return self.demands.kind_of(demand)

    def demand_text(self, demand: Demand) -> str:
        """Name a demand as it is typed, as in ``the demand A,B``."""
        return self.demands.text(demand)

    def demand_of(self, typed: str | Sequence[str | int]) -> Demand:
        """Read one of this system's demands: each user's file, or whose unit each worker wants."""
        demand = description.read_demand(typed, self.workers, self.sources)
        if demand not in self.demands:
            first = self.demands.examples()[0]
            example = cycle_text(k + 1 for k in first) if self.shuffle else letters_of(first)
            raise InputError(
                f"The {self.words.demand} {quoted(typed)} cannot come in this system. "
                f"Choose one that can, such as {example}."
            )
        return demand

    # Related systems.

    def description(self) -> dict[str, Any]:
        """Return the keys that make this system, as its file or a witness holds them."""
        names, found = list(self.stores), dict[str, Any]()
        found |= {"shuffle": True, "q": self.q} if self.shuffle else {"files": self.files}
        if self.shuffle and self.centralized:
            found["centralized"] = True
        found["demands"] = self.demands.stated()
        found["load"] = "average" if self.is_average else "worst"
        found["stores"] = {name: str(size) for name, size in self.stores.items()}
        for key, parties in (("users", self.users), ("senders", self.senders)):
            if parties and not self.shuffle:
                found[key] = {name: [names[k] for k in stores] for name, stores in parties}
        return found

    def changed(self, **keys: Any) -> System:
        """Return this system with other values for some keys, as in ``changed(load="average")``."""
        return System(**self.description() | keys)

    def with_sizes(self, sizes: Sequence[Size]) -> System:
        """Return this system with these sizes for its stores."""
        return self.changed(stores=dict(zip(self.stores, sizes, strict=True)))

    def with_units(self, units: int) -> System:
        """Return the shuffle in which each worker owns so many units, and all sizes scale along."""
        if units == self.q:
            return self
        scale = Fraction(units, self.q)
        sizes = {name: x if isinstance(x, str) else x * scale for name, x in self.stores.items()}
        return self.changed(stores=sizes, q=units)

    @cached_property
    def shape(self) -> System:
        """This system with one size M and the worst load, which is all that a layer depends on."""
        if set(self.stores.values()) == {"M"} and not self.is_average and self.q == 1:
            return self
        return self.changed(stores=dict.fromkeys(self.stores, "M"), load="worst", q=1)

    def with_a_server(self, *, sends: bool = True) -> System:
        """Return this system with one sender who has all the data; or else with users who send."""
        if self.shuffle:
            return self.changed(centralized=sends)
        return self.changed(senders=None if sends else self.description()["users"])

    def can_run(self, other: System) -> bool:
        """Return whether a delivery for the ``other`` system is one for this system too.

        Sizes play no part. A sender who has all the data can send whatever the users would.
        """
        ours, theirs = self.shape._key, other.shape._key
        if self.centralized and [x.stores for x in other.senders] == [
            x.stores for x in other.users
        ]:
            theirs = theirs._replace(senders=())
        return ours == theirs

    # In words.

    @property
    def objective(self) -> str:
        """What is minimised: the ``worst-case load``, or the ``average load``."""
        return "average load" if self.is_average else "worst-case load"

    def case(self, storage: Storage | None = None, units: int = 1) -> str:
        """Describe the system in a few words, with its sizes at this ``storage``."""
        if self.shuffle:
            parts = [f"K={self.workers}, q={units * self.q}"]
        elif self.is_symmetric:
            model = "caching" if self.centralized else "device-to-device caching"
            parts = [f"{model} with N={self.files}, K={self.workers}"]
        else:
            counts = {"file": self.files, "store": len(self.stores), "user": self.workers}
            counts |= {"sender": len(self.senders)} if self.senders else {}
            *first, last = (f"{n} {noun}{'' if n == 1 else 's'}" for noun, n in counts.items())
            parts = [f"a system of {', '.join(first)} and {last}"]
        parts += self.sizes.in_words(storage, units)
        if self.demands.listed:
            parts.append(f"{self.demands.count} listed demand(s)")
        elif isinstance(self.demands, DemandsByType) and self.demands.types:
            types = " or ".join(f"({cycle_text(kind)})" for kind in self.demands.kinds())
            parts.append(f"{'cycles' if self.shuffle else 'demands of the type'} {types}")
        if self.is_average:
            parts.append(f"equally likely {self.words.demand}s")
        if self.shuffle and self.centralized:
            parts.append("where a master sends")
        return ", ".join(parts)

    def __repr__(self) -> str:
        return f"<System: {self.case()}>"

    # Two systems are equal if they differ only in the names of their stores, users and senders.

    @cached_property
    def _key(self) -> _Key:
        users, senders = (tuple(x.stores for x in side) for side in (self.users, self.senders))
        sizes = tuple(self.stores.values())
        return _Key(self.shuffle, self.q, sizes, users, senders, self.demands, self.is_average)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, System) and self._key == other._key)

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return System.from_keys, (self.description(),)


class _Key(NamedTuple):
    shuffle: bool
    q: int
    sizes: tuple[Size, ...]
    users: tuple[tuple[int, ...], ...]
    senders: tuple[tuple[int, ...], ...]
    demands: Demands
    is_average: bool


@lru_cache(maxsize=256, typed=True)
def shuffling_system(workers: int, *, centralized: bool = False) -> System:
    """Return the paper's system for K workers, each of which owns one unit and can store M."""
    check_limit(whole_number(workers, "K", 2), MAX_WORKERS, "workers", "Use fewer.")
    stores = {f"Z{k}": "M" for k in range(1, workers + 1)}
    return System(stores=stores, shuffle=True, centralized=centralized)


@lru_cache(maxsize=256, typed=True)
def caching_system(files: int, users: int, *, d2d: bool = False) -> System:
    """Return coded caching with N files and K users. With ``d2d`` the users send, and no server."""
    count = whole_number(files, "The number of files N", 2)
    check_limit(count, description.MAX_FILES, "files", "Use fewer.")
    check_limit(whole_number(users, "K", 2), MAX_WORKERS, "workers", "Use fewer.")
    own = {str(k): [f"Z{k}"] for k in range(1, users + 1)}
    return System(files, {f"Z{k}": "M" for k in own}, own, own if d2d else None)


def system_of(workers: int, files: int, centralized: bool) -> System:
    """Return the plain system that a saved file names by K and N. With no N, it is a shuffle."""
    if files:
        return caching_system(files, workers, d2d=not centralized)
    return shuffling_system(workers, centralized=centralized)
