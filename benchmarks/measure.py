"""Run one function in a new process, and take its time and peak memory."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Measurement:
    value: Any
    seconds: float
    peak_megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_megabytes:.0f} MB"


def measure(function: Callable[..., Any], *arguments: Any, warm_up: tuple = ()) -> Measurement:
    """A first call with the ``warm_up`` arguments keeps imports out of the figures."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, function, arguments, warm_up).result()


def _peak_megabytes() -> float:
    # On Linux, getrusage also counts the parent's peak from before this process began.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def _measure_here(function: Callable[..., Any], arguments: tuple, warm_up: tuple) -> Measurement:
    if warm_up:
        function(*warm_up)
    began = time.perf_counter()
    value = function(*arguments)
    seconds, peak = time.perf_counter() - began, _peak_megabytes()
    return Measurement(value, seconds, peak)
