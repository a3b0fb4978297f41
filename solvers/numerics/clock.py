"""A clock that counts work, so that a search takes the same steps on every machine.

A search counts each step with ``charge``, in the units of ``work.py``. Every few tenths of a second
it comes to a ``checkpoint``. Only there can the time limit or a stop end the clock, or another
search take its turn. ``is_over`` then says whether to go on, and asking changes nothing.

The limits can thus only cut a fixed sequence of steps short. A checkpoint costs one tick, so no two
see the same work, and the work at a cut replays it. Hence a search must never ask how much is left,
and must drop a step that the wall clock broke off.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from solvers.numerics.interrupts import ctrl_c_sets, stops_in_force
from solvers.numerics.threads import leave_if_python_exits
from solvers.numerics.work import TICKS as TICKS

Progress = Callable[[str], None]

# Rounds that start afresh then waste at most half as much as the last one takes.
_GROWTH = 3


@dataclass
class Run:
    """What a clock shares with all its steps. ``faults`` has what went wrong, for the note.

    The search is to stop once any of the ``stops`` is set. The first of them is its own.
    ``memo`` is a cache for this search. One that outlived it would change the next one's work.
    """

    progress: Progress | None
    most: float
    patience: float
    stops: list[threading.Event] = field(default_factory=lambda: [threading.Event()])
    faults: set[str] = field(default_factory=set)
    memo: dict[object, Any] = field(default_factory=dict)


class Clock:
    """It ends after ``seconds``, after ``effort``, or ``patience`` after its last gain.

    ``ticks`` is the work so far.
    """

    def __init__(
        self,
        seconds: float = math.inf,
        progress: Progress | None = None,
        *,
        effort: float = math.inf,
        patience: float = math.inf,
    ) -> None:
        leave_if_python_exits()
        self._deadline = time.monotonic() + seconds
        self.run = Run(progress, _ticks(effort), _ticks(patience))
        self.ticks, self._limit = 0, self.run.most
        self._above: tuple[Clock, ...] = ()
        self._steps: list[Clock] | None = None
        self._late = self.has_lost_a_step = False
        # ``interleave`` sets these, to take the turn from a search and to pass on its reports.
        self.relay: Progress | None = None
        self.pause_at: float = math.inf
        self.pause: Callable[[], None] | None = None

    def charge(self, work: float) -> Clock:
        """Count ``work``, in ticks, and return the clock. Nothing else happens."""
        ticks = int(work)
        self.ticks += ticks
        for clock in self._above:
            clock.ticks += ticks
        return self

    def afford(self, ticks: int) -> bool:
        """Count work that was done elsewhere, and say whether its result came within the limit."""
        left = self.ticks_left
        self.charge(min(ticks, left + 1))
        return ticks <= left

    def checkpoint(self, work: float = 0) -> Clock:
        """Count ``work``, read the wall clock, and let any search that is due take its turn.

        It returns the clock, as in ``if clock.checkpoint(Work.PIVOT).is_over: return``.
        """
        ticks, now, over, pause = int(work) + 1, self._now(), False, None
        for clock in (self, *self._above):
            clock.ticks += ticks
            if now >= clock._deadline:
                clock._end_by_the_wall_clock()
            if clock.ticks > clock._limit:
                over = True
            elif clock.ticks > clock.pause_at:
                pause = clock.pause
        if pause and not over:
            pause()
        return self

    def _now(self) -> float:
        return math.inf if self.interrupted else time.monotonic()

    def _end_by_the_wall_clock(self) -> None:
        if self.ticks <= self._limit:
            self._limit, self._late = self.ticks - 1, True

    @property
    def is_over(self) -> bool:
        """Whether the clock has ended, by its work or at a checkpoint. Asking changes nothing."""
        for clock in self._above:
            if clock.ticks > clock._limit:
                return True
        return self.ticks > self._limit

    @property
    def ticks_left(self) -> float:
        """The work that is still allowed, to cap what runs elsewhere. No choice may rest on it."""
        return min(clock._limit - clock.ticks for clock in (self, *self._above))

    @property
    def effort_left(self) -> float:
        """The same in effort, for the whole search, were its patience never to run out."""
        return max(0, self.run.most - self.root.ticks) / TICKS

    @property
    def seconds_left(self) -> float:
        """The same by the wall clock; 0 after Ctrl-C."""
        deadline = min(clock._deadline for clock in (self, *self._above))
        return 0.0 if self.interrupted else max(0.0, deadline - time.monotonic())

    @property
    def effort(self) -> float:
        """The work done, as the limit that replays it."""
        if 0 <= self._limit < self.ticks:
            return self._limit / TICKS
        return math.ceil(self.ticks / 1000) / (TICKS / 1000)

    @property
    def root(self) -> Clock:
        """The clock of the whole search."""
        return self._above[-1] if self._above else self

    @property
    def is_shared(self) -> bool:
        """Whether other searches wait for their turn, and no step's limit would give them one."""
        for clock in (self, *self._above):
            if clock.pause or math.isfinite(clock._limit):
                return bool(clock.pause)
        return False

    def step(self, effort: float = math.inf) -> Clock:
        """A clock for one step: it ends after so much effort, or with this one."""
        step = Clock(effort=effort)
        step._above, step.run = (self, *self._above), self.run
        if self._steps is not None:
            self._steps.append(step)
        return step

    def rounds(self, effort: float) -> Iterator[float]:
        """Ever larger efforts for ``step``, until a round in which no step has run out."""
        while True:
            self._steps = steps = list[Clock]()
            yield effort
            effort *= _GROWTH
            if self.is_over or not any(0 <= step._limit < step.ticks for step in steps):
                return

    def apart(self, seconds: float, effort: float, patience: float = math.inf) -> Clock:
        """A clock with a count of its own, which Ctrl-C ends together with this one."""
        other = Clock(seconds, effort=effort, patience=patience)
        other.run.stops = self.run.stops
        return other

    def end(self) -> None:
        """End this step, since its work is no longer needed."""
        self._limit = -1

    def time_out(self) -> None:
        """End here and now, as the time limit does."""
        self._limit, self._late = min(self._limit, self.charge(1).ticks - 1), True

    def lose_a_step(self, cause: str) -> None:
        """End the whole search, because a step's process was lost for good.

        Going on without the step would give a result that no effort replays.
        """
        self.run.faults.add(f"the search ended early, because a step was lost: {cause}")
        self.root.has_lost_a_step = True
        self.root.time_out()

    def gained(self) -> None:
        """Renew the patience: for its own length, or for as long as the search has run."""
        root, run = self.root, self.run
        if not root.is_over:
            root._limit = min(run.most, root.ticks + max(run.patience, root.ticks))

    @property
    def gave_up(self) -> bool:
        """Whether the whole search ended for lack of gains."""
        root = self.root
        return root.is_over and not root._late and root._limit < self.run.most

    def report(self, text: str) -> None:
        """Tell the user how the work is going, on the thread that began to share the clock."""
        if self.run.progress:
            relays = [clock.relay for clock in (self, *self._above) if clock.relay]
            (relays[-1] if relays else self.run.progress)(text)

    @property
    def interrupted(self) -> bool:
        """Whether the user pressed Ctrl-C, or stopped the search from another thread."""
        leave_if_python_exits()
        return any(map(threading.Event.is_set, self.run.stops))

    def interrupt(self) -> None:
        """End this clock and all that share its time, as Ctrl-C does."""
        self.run.stops[0].set()

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Let a first Ctrl-C, or an event of ``stopped_by``, end the clock.

        A second Ctrl-C raises ``KeyboardInterrupt`` as usual.
        """
        stops = self.run.stops
        stops += [stop for stop in stops_in_force() if stop not in stops]
        with ctrl_c_sets(stops[0]):
            yield

    # The rest is for users' own solvers; see docs/solvers.md.

    def spend(self, ticks: float) -> Clock:
        """Count a step of so many microseconds, at a checkpoint, and return the clock."""
        return self.checkpoint(ticks)

    @property
    def expired(self) -> bool:
        """Whether to stop, by the wall clock too. Asking counts no work and passes no turn."""
        now = self._now()
        for clock in (self, *self._above):
            if now >= clock._deadline:
                clock._end_by_the_wall_clock()
        return self.is_over

    @property
    def remaining(self) -> float:
        """Seconds left, for a solver that counts no work. Effort is taken as seconds."""
        steps = (clock._limit - clock.ticks for clock in (self, *self._above) if clock._above)
        left = min(self.seconds_left, self.effort_left, min(steps, default=math.inf) / TICKS)
        return 0.0 if self.is_over else left

    def within(self, seconds: float) -> Clock:
        """For such a solver, a clock that ends after ``seconds``, or with this one."""
        step = self.step()
        step._deadline = time.monotonic() + seconds
        return step

    def share(self, fraction: float) -> Clock:
        """The same for a fraction of the time left."""
        return self.within(self.remaining * fraction)


def _ticks(effort: float) -> float:
    return effort if math.isinf(effort * TICKS) else round(effort * TICKS)
