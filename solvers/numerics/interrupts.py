"""How a user stops a search: by Ctrl-C, or by an event that another thread sets.

On the command line, Ctrl-C waits for an import to end. An interrupt inside an import leaves a
half-made module, and compiled libraries turn it into an ``ImportError`` that blames the
installation.
"""

import _thread
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from shuffle_to_graph.errors import InputError

# Our slowest import takes about two seconds. One that takes this long hangs, and may be broken off.
_PATIENCE_SECONDS = 10
# Short enough that nobody notices the wait.
_RETRY_SECONDS = 0.02
# These packages install a handler that only asks their loop to cancel a task.
_EVENT_LOOPS = ("asyncio", "ipykernel", "uvloop", "trio", "anyio")

_STOPS: ContextVar[tuple[threading.Event, ...]] = ContextVar("stops", default=())


class _PatientHandler:
    def __init__(self) -> None:
        self._waiting_since: float | None = None
        self._retry: threading.Timer | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
            frame = frame.f_back
        self._waiting_since = self._waiting_since or time.monotonic()
        if frame is None or time.monotonic() - self._waiting_since > _PATIENCE_SECONDS:
            self.release()
        self._retry = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main)
        self._retry.daemon = True
        self._retry.start()

    def release(self) -> None:
        if self._waiting_since is not None:
            self._waiting_since = None
            if self._retry:
                self._retry.cancel()
            raise KeyboardInterrupt


def interrupt_only_between_imports() -> None:
    """From now on, hold Ctrl-C back during imports. For processes that are ours alone."""
    if _may_take_over_interrupts():
        signal.signal(signal.SIGINT, _PatientHandler())


@contextmanager
def ctrl_c_sets(stop: threading.Event) -> Iterator[None]:
    """Let a first Ctrl-C set ``stop``, and a second raise ``KeyboardInterrupt``."""
    if not _may_take_over_interrupts():
        yield
        return

    def on_interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    # A Ctrl-C that was held back during the imports comes before any work starts.
    if isinstance(handler := signal.getsignal(signal.SIGINT), _PatientHandler):
        handler.release()
    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def stopped_by(event: threading.Event) -> Iterator[None]:
    """Let ``event`` stop every search in this block, as Ctrl-C would.

    Once any thread sets the event, the search returns the best that it has found, marked as
    interrupted. The block covers the calls of this thread, and those of ``asyncio.to_thread``.

    Parameters
    ----------
    event : threading.Event
        The signal to stop. If it is set already, searches return at once.

    Examples
    --------
    >>> import threading
    >>> import indexcoding as ic
    >>> stop = threading.Event()
    >>> threading.Timer(0.1, stop.set).start()
    >>> with ic.stopped_by(stop):
    ...     print(ic.solve(ic.catalogue("higman-sims"), effort=1000).status)
    interrupted
    """
    if not isinstance(event, threading.Event):
        raise InputError(f"stopped_by got a {type(event).__name__}. Pass a threading.Event.")
    token = _STOPS.set((*_STOPS.get(), event))
    try:
        yield
    finally:
        _STOPS.reset(token)


def stops_in_force() -> tuple[threading.Event, ...]:
    """Return the events of the ``stopped_by`` blocks round this call."""
    return _STOPS.get()


def _may_take_over_interrupts() -> bool:
    """Say whether this thread gets Ctrl-C, and no handler of the user's could answer it.

    An event loop answers only between its callbacks, so a search that blocks one must do so itself.
    """
    if threading.current_thread() is not threading.main_thread():
        return False
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler or isinstance(handler, _PatientHandler):
        return True
    package = getattr(getattr(handler, "func", handler), "__module__", None) or ""
    return package.partition(".")[0] in _EVENT_LOOPS
