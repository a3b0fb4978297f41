"""``start``: run a search on a thread of its own, so that the caller can stop it or await it."""

import threading
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, Generic, ParamSpec, TypeVar

from shuffle_to_graph.errors import InputError
from solvers.numerics.interrupts import ctrl_c_sets, stopped_by
from solvers.numerics.threads import on_a_thread

Answer = TypeVar("Answer")
Arguments = ParamSpec("Arguments")

# A wait ends this often, so that Python can handle Ctrl-C.
_WAKE_SECONDS = 0.05


class RunningSearch(Generic[Answer]):
    """A search that ``start`` has begun. ``await`` it, or call ``result``, for its answer."""

    def __init__(self, search: Callable[[], Answer]) -> None:
        self._stop = threading.Event()
        with stopped_by(self._stop):
            self._future: Future[Answer] = on_a_thread(search, outlives_the_call=True)

    def stop(self) -> None:
        """Ask the search to return the best that it has found. Any thread may call this."""
        self._stop.set()

    def done(self) -> bool:
        """Say whether the search has ended."""
        return self._future.done()

    def result(self) -> Answer:
        """Wait for the answer and return it. Ctrl-C during the wait stops the search."""
        with ctrl_c_sets(self._stop):
            while not wait([self._future], _WAKE_SECONDS).done:
                pass
        return self._future.result()

    def __await__(self) -> Generator[Any, None, Answer]:
        import asyncio

        try:
            return (yield from asyncio.wrap_future(self._future).__await__())
        except asyncio.CancelledError:
            self.stop()
            raise

    def __repr__(self) -> str:
        return f"<RunningSearch: {'ended' if self.done() else 'under way'}>"


def start(
    search: Callable[Arguments, Answer], /, *args: Arguments.args, **kwargs: Arguments.kwargs
) -> RunningSearch[Answer]:
    """Start a search in the background, and return at once.

    Parameters
    ----------
    search : function
        Any function of ours that searches, such as ``solve`` or ``worst_case``.
    *args, **kwargs
        The arguments of that function.

    Returns
    -------
    RunningSearch
        Its ``stop`` ends the search early, and its ``result`` waits for the answer. If a task that
        awaits it is cancelled, the search stops, and ``result`` still gives what it had found.

    Examples
    --------
    >>> import indexcoding as ic
    >>> search = ic.start(ic.solve, ic.catalogue("higman-sims"), time_limit=3600)
    >>> search.stop()
    >>> print(search.result().status)
    interrupted
    """
    if not callable(search):
        raise InputError("start takes a function and its arguments, as in start(solve, problem).")
    return RunningSearch(partial(search, *args, **kwargs))
