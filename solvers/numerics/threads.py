"""The threads on which a search does its work, and how they end when Python exits.

Python kills a daemon thread wherever it is, and inside a compiled library that aborts the process.
So before that, a search that a daemon thread began leaves with ``SystemExit`` at its next
checkpoint, and the exit waits for it. Searches of other threads have ended by then.
"""

import atexit

# Our libraries import this when a search first needs them, which fails once main has ended.
import concurrent.futures.thread  # noqa: F401
import contextvars
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from types import FrameType
from typing import TypeVar

from shuffle_to_graph.errors import LimitError

Answer = TypeVar("Answer")

# The next checkpoint may lie behind several imports. After so long, Python exits all the same.
_SECONDS_TO_LEAVE = 20
# The exit looks this often whether the searches have left.
_LOOK_SECONDS = 0.005
_OUR_PACKAGES = ("indexcoding", "solvers", "shuffle_to_graph")

_python_exits = threading.Event()


class Helper(threading.Thread):
    """A thread that works for its ``owner``, the user's thread that began the search."""

    def __init__(self, work: Callable[[], object], owner: threading.Thread | None = None) -> None:
        super().__init__(target=contextvars.copy_context().run, args=[work], daemon=True)
        self.owner = owner or _owner_of(threading.current_thread())

    def start(self) -> None:
        """Start the work, or say that the machine allows no more threads."""
        try:
            super().start()
        except RuntimeError:
            if _python_exits.is_set():
                raise SystemExit from None
            raise LimitError(
                f"This machine allows no more than {threading.active_count():,} threads, and the "
                "search needs one for each method on each part of the problem. Raise the limit "
                "(ulimit -u), or solve the parts one by one."
            ) from None


def on_a_thread(work: Callable[[], Answer], *, outlives_the_call: bool = False) -> Future[Answer]:
    """Start ``work`` on a helper, and return the future of its answer.

    Work that ``outlives_the_call`` is a search of its own, which ends when Python exits.
    A ``ThreadPoolExecutor`` will not do: it refuses all work once the main thread has ended.
    """
    future = Future[Answer]()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    helper = Helper(run)
    if outlives_the_call:
        helper.owner = helper
    helper.start()
    return future


def serve(loop: Callable[[], object]) -> None:
    """Start a thread that only waits on pipes and queues, so that Python may kill it anywhere."""
    Helper(loop, owner=threading.main_thread()).start()


def leave_if_python_exits() -> None:
    """Raise ``SystemExit`` if Python is about to kill the thread that began this search."""
    if _python_exits.is_set() and _owner_of(threading.current_thread()).daemon:
        raise SystemExit


def _owner_of(thread: threading.Thread) -> threading.Thread:
    return thread.owner if isinstance(thread, Helper) else thread


def _is_in_our_code(frame: FrameType | None) -> bool:
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] not in _OUR_PACKAGES:
        frame = frame.f_back
    return frame is not None


@atexit.register
def _wait_for_searches_to_leave() -> None:
    _python_exits.set()
    deadline = time.monotonic() + _SECONDS_TO_LEAVE
    while time.monotonic() < deadline:
        frames = sys._current_frames()
        daemons = (thread for thread in threading.enumerate() if _owner_of(thread).daemon)
        if not any(_is_in_our_code(frames.get(thread.ident or 0)) for thread in daemons):
            return
        time.sleep(_LOOK_SECONDS)
