"""The cores and the memory that this process may use, which in a container are not the host's."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from shuffle_to_graph.errors import InputError, quoted

PROCESSES_VARIABLE = "INDEXCODING_PROCESSES"
# More than any one machine has cores; a larger number is a slip.
MAX_PROCESSES = 1_024

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def process_count() -> int:
    """Return how many processes to run: one a core, unless the environment says otherwise."""
    stated = os.environ.get(PROCESSES_VARIABLE, "").strip()
    if stated and not (stated.isascii() and stated.isdigit() and 0 < int(stated) <= MAX_PROCESSES):
        raise InputError(
            f"{PROCESSES_VARIABLE} is {quoted(stated)}. Set it from 1 to {MAX_PROCESSES}."
        )
    return int(stated or core_count())


def core_count() -> int:
    """Return the fewest cores that the affinity mask and the cgroups' quotas allow."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [*_settings("", "cpu.max"), *_settings("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min([cores or 1, *(math.ceil(quota / period) for quota, period in quotas if quota > 0)])


def memory_bytes() -> int:
    """Return the least memory that the machine and the cgroups allow."""
    import psutil

    limits = [*_settings("", "memory.max"), *_settings("memory", "memory.limit_in_bytes")]
    return min([int(psutil.virtual_memory().total), *(limit for (limit,) in limits)])


def _settings(controller: str, *names: str) -> Iterator[list[int]]:
    """Yield the numbers in these files, for our cgroup and all above it.

    Version 2 of cgroups names no controller.
    """
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            own = Path(path.lstrip("/"))
            for group in (own, *own.parents) if controller in controllers.split(",") else ():
                with suppress(OSError, ValueError):  # No limit is written as "max".
                    texts = [(_CGROUPS / controller / group / name).read_text() for name in names]
                    yield list(map(int, " ".join(texts).split()))
