"""The time that a search has left, its progress reports, and Ctrl-C."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy

from shuffle_to_graph.errors import InputError, quoted
from solvers.numerics.interrupts import may_take_over_interrupts

Progress = Callable[[str], None]


class Clock:
    """A deadline. Searches poll ``expired`` and return the best witness that they have."""

    def __init__(self, seconds: float = math.inf, progress: Progress | None = None) -> None:
        if not isinstance(seconds, int | float) or not seconds > 0:
            raise InputError(
                f"The time limit must be a positive number of seconds; got {quoted(seconds)}."
            )
        self._deadline = time.monotonic() + seconds
        self._progress = progress
        self._stop = threading.Event()

    @property
    def interrupted(self) -> bool:
        """Whether the user pressed Ctrl-C."""
        return self._stop.is_set()

    @property
    def remaining(self) -> float:
        """Seconds left; 0 after an interrupt."""
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        """Whether it is time to stop."""
        return self.remaining == 0

    def within(self, seconds: float) -> Clock:
        """A clock for one step: it ends after ``seconds``, or with this one."""
        step = copy(self)
        step._deadline = min(self._deadline, time.monotonic() + seconds)
        return step

    def share(self, fraction: float) -> Clock:
        """A clock for one step, with this fraction of the time left."""
        return self.within(self.remaining * fraction)

    def report(self, text: str) -> None:
        """Tell the user how the work is going."""
        if self._progress:
            self._progress(text)

    def interrupt(self) -> None:
        """End this clock and all that share its time, as Ctrl-C does."""
        self._stop.set()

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

        previous = signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
