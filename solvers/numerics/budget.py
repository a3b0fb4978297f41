"""How long a search may run: by the user's time limit and effort, or else until it stalls."""

from __future__ import annotations

import math
from numbers import Real
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, quoted
from solvers.numerics.clock import Clock, Progress


class Budget(NamedTuple):
    """The limits of a clock that has not started."""

    seconds: float = math.inf
    effort: float = math.inf
    patience: float = math.inf

    def given(self, time_limit: float | None, effort: float | None) -> Budget:
        """The user's limits; or this default, if there are none."""
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise InputError(
                f"The time limit must be a positive number of seconds; got {quoted(time_limit)}."
            )
        if effort is not None and not (isinstance(effort, Real) and effort >= 0):
            raise InputError(f"The effort must be a number, 0 or more; got {quoted(effort)}.")
        if time_limit is None and effort is None:
            return self
        return Budget(*(math.inf if most is None else float(most) for most in (time_limit, effort)))

    def start(self, progress: Progress | None = None) -> Clock:
        """The clock."""
        return Clock(self.seconds, progress, effort=self.effort, patience=self.patience)


def remarks(clock: Clock, *, has_a_status: bool = True) -> list[str]:
    """Return the notes of a whole search: its faults, and why it stopped and how to go on.

    A result that ``has_a_status`` says there that the user's limit or Ctrl-C cut it short. So its
    note says only when the default ended it.
    """
    if clock.root is not clock:
        return []
    notes, by_default = sorted(clock.run.faults), math.isfinite(clock.run.patience)
    if not clock.is_over or clock.has_lost_a_step:
        return notes
    if has_a_status and (clock.interrupted or not by_default):
        return notes
    if clock.interrupted:
        why = "it was interrupted"
    elif clock.gave_up:
        why = "it had long found nothing"
    elif by_default:
        why = "the default effort was spent"
    else:
        why = "its effort was spent" if clock.ticks > clock.run.most else "its time was up"
    more = 10 * max(1, math.ceil(0.3 * clock.effort))
    return [*notes, f"stopped as {why}; to search on, give --effort {more} or a --time-limit"]
