"""Share one clock among several searches, without knowing how long it will run.

Each search is a plain function of a clock, on a thread of its own, and the threads take turns. Once
a search has had a slice of work, its next checkpoint passes the turn to the one that is furthest
behind. Only one runs at a time, and the order follows from the work counted. So a longer run
repeats a shorter one, and then goes on.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.threads import Helper

Answer = TypeVar("Answer")

# Short beside any time limit, and long enough for a search to keep the processor's caches.
# The first turns are shorter, so that on a small problem no job holds up the one that solves it.
_SLICE, _FIRST_SLICE = TICKS // 25, TICKS // 500
# Python handles Ctrl-C on the main thread, which must wake for it if another got the signal.
_WAKE_SECONDS = 0.05


class _Abandoned(BaseException):
    """Unwinds a search whose answer is no longer wanted, because another one raised an error."""


class _Resumable:
    """One run of a search, on a thread that works only while the scheduler waits in ``resume``."""

    def __init__(self, search: Callable[[Clock], None], clock: Clock) -> None:
        self.clock, self.has_ended, self._search = clock, False, search
        self._thread, self._is_abandoned = Helper(self._run), False
        self._go: SimpleQueue[None] = SimpleQueue()
        # The search sends a text to report, an error, or None to give up its turn.
        self._news: SimpleQueue[str | BaseException | None] = SimpleQueue()
        clock.pause, clock.relay = self._pause, self._news.put

    def resume(self, scheduler: Clock) -> None:
        """Let the search run until it pauses or ends, and pass on its reports meanwhile."""
        if self._thread.ident is None:
            self._thread.start()
        else:
            self._go.put(None)
        while (news := self._next_news()) is not None:
            if isinstance(news, BaseException):
                raise news
            scheduler.report(news)

    def abandon(self) -> None:
        """Unwind the search from its present or next checkpoint, and wait for that."""
        self._is_abandoned, self.clock.pause_at = True, -1
        self._go.put(None)
        if self._thread.is_alive():
            self._thread.join()

    def _next_news(self) -> str | BaseException | None:
        while True:
            with suppress(Empty):
                return self._news.get(timeout=_WAKE_SECONDS)

    def _run(self) -> None:
        failure = None
        try:
            self._search(self.clock)
        except BaseException as error:
            failure = error
        self.has_ended = True
        self._news.put(failure)

    def _pause(self) -> None:
        """Wait for the next turn. Under nested searches, an inner job's thread calls this."""
        if not self._is_abandoned:
            self._news.put(None)
            self._go.get()
        if self._is_abandoned:
            raise _Abandoned


@dataclass
class Job(Generic[Answer]):
    """A search, with a share of the work by its ``weight``.

    It starts once the others have had an effort of ``delay``, or have nothing to do. It runs once,
    even if the clock has ended; or, given ``due``, whenever that holds. Unless it ``pauses``, it
    runs to its end in one turn, on the caller's thread.
    """

    search: Callable[[Clock], Answer]
    weight: float = 1
    delay: float = 0
    due: Callable[[], bool] | None = None
    pauses: bool = True

    def __post_init__(self) -> None:
        self.answer: Answer
        self.runs, self.ticks, self.seconds = 0, 0, 0.0
        self._run: _Resumable | None = None

    def _is_ready(self) -> bool:
        return bool(self._run) or (self.due() if self.due else not self.runs)

    def _search(self, clock: Clock) -> None:
        self.answer = self.search(clock)
        self.runs += 1

    def _take_a_turn(self, clock: Clock) -> None:
        ticks, began = clock.ticks, time.perf_counter()
        if self._run or (self.pauses and not clock.is_over):
            run = self._run = self._run or _Resumable(self._search, clock.step())
            run.clock.pause_at = run.clock.ticks + min(_SLICE, _FIRST_SLICE + self.ticks // 2)
            run.resume(clock)
            self._run = None if run.has_ended else run
        else:
            self._search(clock.step())
        self.ticks += clock.ticks - ticks
        self.seconds += time.perf_counter() - began


def interleave(
    jobs: Sequence[Job[Any]], clock: Clock, until: Callable[[], bool] = lambda: False
) -> None:
    """Run the jobs until none has anything to do, the clock ends, or ``until`` holds."""
    shared, current = clock.step(), None
    try:
        while not (until() or shared.checkpoint().is_over):
            if not (ready := list(filter(Job._is_ready, jobs))):
                break
            start = max(shared.ticks / TICKS, min(job.delay for job in ready))
            ready = [job for job in ready if job.delay <= start or job.ticks]
            current = min(ready, key=lambda job: job.ticks / job.weight)
            current._take_a_turn(shared)
        shared.end()
        for current in jobs:
            if current._run or not (current.due or current.runs):
                current._take_a_turn(shared)
    finally:
        # After a second Ctrl-C the current job still runs, and must stop before another unwinds.
        for job in filter(None, [current, *jobs]):
            if job._run:
                job._run.abandon()


def side_by_side(searches: Sequence[Callable[[Clock], Answer]], clock: Clock) -> list[Answer]:
    """Return the answers of searches that have equal shares."""
    if len(searches) == 1:
        return [searches[0](clock)]
    interleave(jobs := list(map(Job, searches)), clock)
    return [job.answer for job in jobs]
