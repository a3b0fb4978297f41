"""The one case that the storage schemes and converses of a result, or of a folder, are about."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from solvers.certificates.converses import CodedConverse
from solvers.problems.sizes import Storage
from solvers.problems.system import System
from solvers.storage.scheme import StorageScheme

ANY_STORAGE = "any storage"
LINEAR_SCHEMES = "linear schemes"
UNCODED_STORAGE = "uncoded storage"


@dataclass(frozen=True)
class StorageCase:
    """A system with q units for each worker, at one storage M or, if that is None, at every M.

    ``scope`` names the schemes that compete: any storage, linear schemes, or uncoded storage.
    """

    system: System
    units_per_worker: int
    storage: Storage | None
    scope: str = ANY_STORAGE

    @classmethod
    def of(cls, witness: StorageScheme | CodedConverse) -> Self:
        """Return the case that one witness states."""
        scope = witness.holds_for if isinstance(witness, CodedConverse) else ANY_STORAGE
        return cls(witness.system, witness.units_per_worker, witness.storage, scope)

    @classmethod
    def of_schemes(cls, schemes: Sequence[StorageScheme]) -> Self:
        """Return the case of schemes that have no converse. A master sends if one needs it."""
        leading = next((scheme for scheme in schemes if scheme.system.centralized), schemes[0])
        is_a_curve = any(scheme.storage != leading.storage for scheme in schemes)
        return cls(
            leading.system, leading.units_per_worker, None if is_a_curve else leading.storage
        )

    def admits(self, witness: StorageScheme | CodedConverse) -> bool:
        """Return whether the witness bounds the load in this case.

        A scheme in which the workers send also serves the case with a master, who can send the
        same. A converse for any storage also holds for the narrower scopes.
        """
        storages = {self.storage, witness.storage} - {None}
        if witness.units_per_worker != self.units_per_worker or len(storages) > 1:
            return False
        if isinstance(witness, CodedConverse):
            return witness.system == self.system and witness.holds_for in (ANY_STORAGE, self.scope)
        if self.scope == UNCODED_STORAGE and witness.has_sums:
            return False
        if self.system.is_plain and witness.system.is_plain:
            return self.system.can_run(witness.system)
        return witness.system == self.system

    def __str__(self) -> str:
        return f"{self.system.case(self.storage, self.units_per_worker)}, under {self.scope}"
