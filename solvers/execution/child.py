"""The process that runs calls, one after another, until its parent closes the pipe or dies."""

import os
import signal
import sys
import threading
from importlib import import_module
from queue import SimpleQueue
from typing import IO

import cloudpickle

from solvers.numerics.startup import import_igraph_without_plotting

READY = b"ready"


def send(pipe: IO[bytes], message: bytes) -> None:
    """Write a message after its length."""
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes | None:
    """Return the next message, or None if the other side has gone."""
    length = pipe.read(8)
    message = pipe.read(int.from_bytes(length))
    return message if len(length) == 8 and len(message) == int.from_bytes(length) else None


def reply(answer: object = None, error: BaseException | None = None) -> bytes:
    """Pack what a call returned, or the error that it raised."""
    return bytes(cloudpickle.dumps((answer, error)))


def main() -> None:
    """Answer each call twice: when its imports are loaded, and with its reply."""
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        while (message := receive(calls)) is not None:
            waiting.put(message)
        _end()

    def tell(message: bytes) -> None:
        try:
            send(replies, message)
        except OSError:
            _end()

    threading.Thread(target=listen, daemon=True).start()
    import_igraph_without_plotting()
    while True:
        try:
            # The pipe comes from the search that started this process. No file is ever unpickled.
            call = cloudpickle.loads(waiting.get())
            for module in call.imports:
                import_module(module)
        except Exception as error:
            tell(f"{type(error).__name__}: {error}".encode(errors="replace"))
            continue
        tell(READY)
        try:
            message = reply(call.work())
        except Exception as error:
            message = reply(error=error)
        sys.stdout.flush()
        tell(message)


def _end() -> None:
    """End this process, and any that a user's solver has started from it."""
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)
