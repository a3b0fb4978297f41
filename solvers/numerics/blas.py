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
        _holders.append(_holders[0] if _holders else libraries.limit(limits=1))
    try:
        yield
    finally:
        with _changing:
            limit = _holders.pop()
            if not _holders:
                limit.restore_original_limits()


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    import_module("scipy.linalg")
    # OpenMP's limit belongs to one thread, so another thread could not restore it.
    return ThreadpoolController().select(user_api="blas")
