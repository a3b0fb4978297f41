"""``storage_scheme``: from a file or a typed placement to a verified scheme."""

import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from indexcoding.files.api import load_storage_scheme
from indexcoding.files.disk import PathLike, naming
from indexcoding.readers.opening import require_json, text_or_sheet
from indexcoding.readers.systems import refuse_a_system
from indexcoding.studies.systems import has_several_sizes, variant_of
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import Number, exact
from solvers.contract.solver import Options
from solvers.numerics.clock import Progress
from solvers.numerics.field import Field
from solvers.registry.entry import DEFAULT_BUDGET
from solvers.storage.scheme import CodedLayer, StorageScheme
from solvers.storage.verifier import verify_scheme

Kinds = Sequence[Sequence[int]]


class Variant(NamedTuple):
    """How the options change the system that a scheme is held to: its sizes, demands and load."""

    storage: Number | Sequence[Number] | None = None
    types: Kinds | None = None
    cycles: Kinds | None = None
    average: bool = False

    @property
    def one_size(self) -> Fraction | None:
        """The storage M, if one is given for all stores."""
        size: Any = self.storage
        return None if size is None or has_several_sizes(size) else exact(size, "The storage M")

    def applied_to(self, scheme: StorageScheme) -> StorageScheme:
        """Return the scheme for the changed system, without the deliveries that cannot come.

        The result is not verified.
        """
        own, units = scheme.system, scheme.units_per_worker
        if self.types is not None and own.needs_an_update:
            raise InputError("This scheme is for shuffles. Give --cycles in place of --types.")
        if self.cycles is not None and not own.needs_an_update:
            raise InputError("This scheme is for caching. Give --types in place of --cycles.")
        stated = {"types": self.types, "cycles": self.cycles}
        demands = {key: kinds for key, kinds in stated.items() if kinds is not None} or None
        several = self.storage if has_several_sizes(self.storage) else None
        if not (demands or self.average or several is not None):
            return scheme
        system, sizes = variant_of(own, several, demands, average=self.average)
        layers = [
            x.serving(system) if isinstance(x, CodedLayer) and not system.can_run(x.system) else x
            for x in scheme.layers
        ]
        if None in layers:
            raise InputError(f"The scheme is for {own.case()}. Ask for just those demands.")
        storage = scheme.storage if sizes is None else system.sizes.ratio(sizes)
        return StorageScheme.of(system, storage, list(filter(None, layers)), units)


def storage_scheme(
    source: PathLike,
    workers: int | None = None,
    storage: Number | Sequence[Number] | None = None,
    *,
    field: Field | int | None = None,
    pieces: int | None = None,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    types: Kinds | None = None,
    cycles: Kinds | None = None,
    average: bool = False,
) -> StorageScheme:
    """Return the verified scheme of a saved file, a typed placement or typed caches.

    Deliveries that are not typed are searched for, with the limits of ``solve``. A wrong scheme
    raises ``InputError``.

    A scheme may serve some demands only. For caches, ``types`` says how many users want each wanted
    file, as in ``[[2, 2]]``. For a shuffle, ``cycles`` lists the cycle types, as in ``[[3]]``. With
    ``average``, the load is the mean over equally likely demands. The ``storage`` of a typed scheme
    may have a size for each user, as in ``[1, 2, 2]``.

    >>> import indexcoding as ic
    >>> ic.storage_scheme("for each k: worker k stores F(k+1;k) + F(k+2;k)", 3).load
    Fraction(3, 2)
    """
    from indexcoding.readers.schemes.cache_grammar import is_about_caches
    from indexcoding.readers.schemes.caches import read_caches
    from indexcoding.readers.schemes.storage import is_a_placement, read_storage

    def is_typed(text: str) -> bool:
        return (is_a_placement(text) or is_about_caches(text)) and text.lstrip()[:1] != "{"

    # Unlike pathlib's, these tests say False to a text that is too long to be a name.
    is_file, is_folder = os.path.isfile(source), os.path.isdir(source)  # noqa: PTH112, PTH113
    is_text = not (is_file or is_folder) and is_typed(str(source))
    changes = types, cycles, average
    with naming("The text" if is_text else source):
        text = str(source).replace("\r\n", "\n") if is_text or is_folder else text_or_sheet(source)
        refuse_a_system(text)
        if is_typed(text):
            clock = DEFAULT_BUDGET.given(time_limit, effort).start(progress)
            options, variant = Options.of(clock, seed, field, pieces), Variant(storage, *changes)
            with clock.catching_interrupt():
                if is_a_placement(text):
                    typed = read_storage(text, workers, variant.one_size, options.field)
                else:
                    sizes = {"K": workers} if workers else {}
                    typed = read_caches(text, sizes, variant.one_size, options.field)
                return typed._replace(scheme=variant.applied_to(typed.scheme)).completed(options)
        require_json(text if is_file else "")
    saved = load_storage_scheme(source)
    with naming(source):
        scheme = Variant(None, *changes).applied_to(saved)
        if scheme is not saved and not (verdict := verify_scheme(scheme)):
            raise InputError(f"The scheme is not valid. {verdict.reason}")
    return scheme
