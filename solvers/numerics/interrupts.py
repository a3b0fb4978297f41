"""Ctrl-C that waits for an import to end.

An interrupt inside an import leaves a half-made module, and compiled libraries turn it into an
``ImportError`` that blames the installation.
"""

import _thread
import signal
import threading
import time
from types import FrameType

# Our slowest import takes about two seconds. One that takes this long hangs, and may be broken off.
_PATIENCE_SECONDS = 10
# Short enough that nobody notices the wait.
_RETRY_SECONDS = 0.02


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
    if may_take_over_interrupts():
        signal.signal(signal.SIGINT, _PatientHandler())


def raise_held_interrupt() -> None:
    """Before work starts. Each retry so far may have landed in yet another import."""
    if isinstance(handler := signal.getsignal(signal.SIGINT), _PatientHandler):
        handler.release()


def may_take_over_interrupts() -> bool:
    """Whether Ctrl-C would raise ``KeyboardInterrupt`` here, and no user's handler is in place."""
    handler = signal.getsignal(signal.SIGINT)
    plain = handler is signal.default_int_handler or isinstance(handler, _PatientHandler)
    return plain and threading.current_thread() is threading.main_thread()
