"""A clock that counts work, so that a search takes the same steps on every machine.

Searches charge each step with ``spend``, by a model of its time, and poll ``expired``. The limit on
effort, the time limit and Ctrl-C can only cut that sequence of steps short. Each poll counts too,
so no two polls see the same work, and the work at a cut replays it. Hence a search must never ask
how much is left, and must drop a step that the wall clock broke off.
"""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from solvers.numerics.interrupts import may_take_over_interrupts, raise_held_interrupt

Progress = Callable[[str], None]

# Work is counted in ticks of about a microsecond, and a unit of effort is about a second.
TICKS = 1_000_000
# Rounds that start afresh then waste at most half as much as the last one takes.
_GROWTH = 3


@dataclass
class Run:
    """What a clock shares with all its steps. ``faults`` has what went wrong, for the note.

    ``memo`` is a cache for this search. One that outlived it would change the next one's work.
    """

    progress: Progress | None
    most: float
    patience: float
    stop: threading.Event = field(default_factory=threading.Event)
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
        self._deadline = time.monotonic() + seconds
        self.run = Run(progress, _ticks(effort), _ticks(patience))
        self.ticks, self._limit = 0, self.run.most
        self._above: tuple[Clock, ...] = ()
        self._steps: list[Clock] | None = None
        self._late = False
        # ``interleave`` sets these, to take the turn from a search.
        self.pause_at: float = math.inf
        self.pause: Callable[[], None] | None = None

    def spend(self, ticks: float) -> Clock:
        """Count work. It returns the clock, for ``clock.spend(ticks).expired``."""
        for clock in (self, *self._above):
            clock.ticks += int(ticks)
        return self

    def afford(self, ticks: int) -> bool:
        """Count work that was done elsewhere, and say whether its result came within the limit."""
        left = self.ticks_left
        self.spend(min(ticks, left + 1))
        return ticks <= left

    @property
    def expired(self) -> bool:
        """Whether to stop. Only here is the wall clock read, or the turn passed on."""
        now = math.inf if self.run.stop.is_set() else time.monotonic()
        over, pause = False, None
        for clock in (self, *self._above):
            clock.ticks += 1
            if now >= clock._deadline and clock.ticks <= clock._limit:
                clock._limit, clock._late = clock.ticks - 1, True
            if clock.ticks > clock._limit:
                over = True
            elif clock.ticks > clock.pause_at:
                pause = clock.pause
        if pause and not over:
            pause()
            return self.is_over
        return over

    @property
    def is_over(self) -> bool:
        """Whether the clock has ended. Unlike ``expired``, asking changes nothing."""
        return self.ticks_left < 0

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
        other.run.stop = self.run.stop
        return other

    def end(self) -> None:
        """End this step, since its work is no longer needed."""
        self._limit = -1

    def time_out(self) -> None:
        """End here and now, as the time limit does."""
        self._limit, self._late = min(self._limit, self.spend(1).ticks - 1), True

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
        """Tell the user how the work is going."""
        if self.run.progress:
            self.run.progress(text)

    @property
    def interrupted(self) -> bool:
        """Whether the user pressed Ctrl-C."""
        return self.run.stop.is_set()

    def interrupt(self) -> None:
        """End this clock and all that share its time, as Ctrl-C does."""
        self.run.stop.set()

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Let a first Ctrl-C end the clock. A second raises ``KeyboardInterrupt`` as usual."""
        if not may_take_over_interrupts():
            yield
            return

        def on_interrupt(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupt()

        raise_held_interrupt()
        previous = signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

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
