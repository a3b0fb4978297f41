"""Share one clock among several searches, without knowing how long it will run.

Each search is a plain function of a clock, and runs as a coroutine: once it has had a slice of
work, its next poll passes the turn to the one that is furthest behind. Only one runs at a time, and
the order follows from the work counted, so a longer run repeats a shorter one and then goes on.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from greenlet import getcurrent, greenlet

from solvers.numerics.clock import TICKS, Clock

Answer = TypeVar("Answer")

# Short beside any time limit, and long enough for a search to keep the processor's caches.
# The first turns are shorter, so that on a small problem no job holds up the one that solves it.
_SLICE, _FIRST_SLICE = TICKS // 25, TICKS // 500
# To reuse a large temporary, numpy walks up to ten frames of the C stack. Past a coroutine's first
# frame that stack is stale, and the walk can crash. So each job starts below more frames than that.
_C_FRAMES = 12


@dataclass
class Job(Generic[Answer]):
    """A search, with a share of the work by its ``weight``.

    It starts once the others have had an effort of ``delay``, or have nothing to do. It runs once,
    even if the clock has ended; or, given ``due``, whenever that holds.
    """

    search: Callable[[Clock], Answer]
    weight: float = 1
    delay: float = 0
    due: Callable[[], bool] | None = None

    def __post_init__(self) -> None:
        self.answer: Answer
        self.runs, self.ticks, self.seconds = 0, 0, 0.0
        self._body: greenlet | None = None

    def _is_ready(self) -> bool:
        return bool(self._body) or (self.due() if self.due else not self.runs)

    def _take_a_turn(self, clock: Clock) -> None:
        if not self._body:
            self._clock, scheduler = clock.step(), getcurrent()

            def pause() -> None:
                # Under nested searches, that of an inner job is the one to be resumed.
                self._paused = getcurrent()
                scheduler.switch()

            def run() -> None:
                self.answer = _below_c_frames(_C_FRAMES, partial(self.search, self._clock))
                self.runs += 1

            self._clock.pause = pause
            self._paused = self._body = greenlet(run)
        self._clock.pause_at = self._clock.ticks + min(_SLICE, _FIRST_SLICE + self.ticks // 2)
        ticks, began = clock.ticks, time.perf_counter()
        self._paused.switch()
        self.ticks += clock.ticks - ticks
        self.seconds += time.perf_counter() - began


def _below_c_frames(count: int, call: Callable[[], Answer]) -> Answer:
    def deeper(left: int) -> Answer:
        return _below_c_frames(left, call)

    # A call from Python to Python takes no C frame, but one through ``map`` does.
    return next(map(deeper, [count - 1])) if count else call()


def interleave(
    jobs: Sequence[Job[Any]], clock: Clock, until: Callable[[], bool] = lambda: False
) -> None:
    """Run the jobs until none has anything to do, the clock ends, or ``until`` holds."""
    shared = clock.step()
    try:
        while not (until() or shared.expired) and (ready := list(filter(Job._is_ready, jobs))):
            start = max(shared.ticks / TICKS, min(job.delay for job in ready))
            ready = [job for job in ready if job.delay <= start or job.ticks]
            min(ready, key=lambda job: job.ticks / job.weight)._take_a_turn(shared)
        shared.end()
        for job in jobs:
            if job._body or not (job.due or job.runs):
                job._take_a_turn(shared)
    finally:
        for job in jobs:
            if job._body:
                job._body.throw()


def side_by_side(searches: Sequence[Callable[[Clock], Answer]], clock: Clock) -> list[Answer]:
    """The answers of searches that have equal shares."""
    if len(searches) == 1:
        return [searches[0](clock)]
    interleave(jobs := list(map(Job, searches)), clock)
    return [job.answer for job in jobs]
