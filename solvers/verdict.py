"""What every checker answers."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    """Whether a witness holds and, if not, the first reason found. True exactly when valid.

    From ``verify``, ``statement`` says what was proved, and ``figures`` has its numbers by name.
    For a folder, ``unchecked`` names the files and subfolders that the statement does not cover.
    """

    valid: bool
    reason: str = ""
    statement: str = dataclasses.field(default="", compare=False, repr=False)
    figures: Mapping[str, object] = dataclasses.field(
        default_factory=dict, compare=False, repr=False
    )
    unchecked: tuple[str, ...] = dataclasses.field(default=(), compare=False, repr=False)

    @property
    def proved_optimal(self) -> bool:
        """Whether a code came with a checked certificate that meets its load."""
        return bool(self.figures.get("proved_optimal"))

    def __bool__(self) -> bool:
        return self.valid
