"""Keep BLAS on one thread while a search computes in floats.

The number of threads would change sums in their last digits, and so a search's steps. Apple's
Accelerate cannot be limited once it is loaded; only our child processes limit it.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

# The limit holds for the whole process, and searches on several threads come and go in any order.
_changing = threading.Lock()
_holders: list[Any] = []


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS to one thread. The last search to leave restores the user's setting."""
    libraries = _libraries()
    with _changing:
        if _holders:
            _holders.append(_holders[0])
        else:
            with _from_this_thread(libraries):
                _holders.append(libraries.limit(limits=1))
    try:
        yield
    finally:
        with _changing:
            limit = _holders.pop()
            if not _holders:
                with _from_this_thread(libraries):
                    limit.restore_original_limits()


@contextmanager
def _from_this_thread(libraries: Any) -> Iterator[None]:
    """From 3.8 on, threadpoolctl lets only one thread set OpenBLAS's limit, until it lets go."""

    def release() -> None:
        for library in libraries.lib_controllers:
            if hasattr(library, "clear_controlling_thread"):
                library.clear_controlling_thread(force=True)

    release()
    yield
    release()


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    import_module("scipy.linalg")
    # OpenMP's limit belongs to one thread, so another thread could not restore it.
    return ThreadpoolController().select(user_api="blas")
