"""Fit the prices of ``solvers/numerics/work.py`` to the time that searches take.

Each search runs twice with one effort, and so takes the same steps. The first run counts the units
in each window of work, and the second times those windows. The fit then scales each price so that
the windows' ticks follow their times. It holds the machine's own speed apart, and moves a price
only as far as the windows bear out.
"""

import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import networkx as nx
import numpy as np
from ortools.sat.python import cp_model
from scipy.optimize import least_squares

import indexcoding as ic
from solvers.execution.executor import Executor
from solvers.numerics.clock import Clock
from solvers.numerics.work import TICKS, Work

PRICES = {name: price for name, price in vars(Work).items() if name.isupper()}
# A window is about one turn of a job, so most windows hold the units of one method.
WINDOW = TICKS / 25
# To move a price by a factor of e costs the fit as much as two windows that are off by that factor.
STIFFNESS = 1.5
# A price that is off by less than this factor is within the noise of a run.
WORTH_A_CHANGE = 1.3


def shuffle(cycles: list[int], storage: object) -> ic.Instance:
    return ic.shuffle_instance(ic.Shuffle.from_cycles(cycles), storage)


def graph(size: int, density: float, *, directed: bool = True) -> ic.Instance:
    return ic.from_networkx(nx.gnp_random_graph(size, density, 1, directed=directed))


SEARCHES: dict[str, Callable[[], object]] = {
    "best, 24 messages": lambda: ic.solve(graph(24, 0.5), effort=3),
    "best, 100 messages": lambda: ic.solve(graph(100, 0.1), effort=3),
    "best, a graph": lambda: ic.solve(graph(60, 0.5, directed=False), effort=3),
    "best, a matroid": lambda: ic.solve(ic.catalogue("vamos"), effort=2),
    "best, Higman-Sims": lambda: ic.solve(ic.catalogue("higman-sims"), effort=3),
    "best, a shuffle": lambda: ic.solve(shuffle([7], 3), effort=4),
    "best, few pieces": lambda: ic.solve(shuffle([6], 3), pieces=4, effort=2),
    "best, an objective": lambda: ic.solve(shuffle([6], 3), objective="busiest", effort=2),
    "sum-layers": lambda: ic.solve(shuffle([9], 4), "sum-layers", effort=3),
    "alignment": lambda: ic.solve(shuffle([2, 2, 2], 3), "alignment", effort=2),
    "minrank-search": lambda: ic.solve(graph(40, 0.35), "minrank-search", effort=2),
    "clique-cover": lambda: ic.solve(graph(80, 0.8), "clique-cover", effort=2),
    "ilp": lambda: ic.solve(graph(14, 0.5), "ilp", effort=2),
    "bound, a digraph": lambda: ic.bound(graph(30, 0.3), effort=3),
    "bound, a shuffle": lambda: ic.bound(shuffle([7], 3), effort=4),
    "bound, non-shannon": lambda: ic.bound(ic.catalogue("vamos"), "non-shannon", effort=4),
    "any storage, schemes": lambda: ic.worst_case(4, "3/2", coded=True, effort=5),
    "any storage, converse": lambda: ic.worst_case(5, 2, coded=True, only="converse", effort=5),
    "caching": lambda: ic.caching(3, 3, "3/5", effort=5),
}


class Tally(float):
    """Ticks that remember their units, through the sums and products that searches form."""

    __array_ufunc__ = None  # So numpy's numbers leave the arithmetic to this class.

    def __new__(cls, ticks: float, units: dict[str, float]) -> "Tally":
        tally = super().__new__(cls, ticks)
        tally.units = units
        return tally

    def __add__(self, other: float) -> "Tally":
        units = dict(self.units)
        for name, count in getattr(other, "units", {}).items():
            units[name] = units.get(name, 0) + count
        return Tally(float(self) + float(other), units)

    def __mul__(self, factor: float) -> "Tally":
        units = {name: count * factor for name, count in self.units.items()}
        return Tally(float(self) * float(factor), units)

    __radd__, __rmul__ = __add__, __mul__


class Windows:
    """The units and the seconds of each window of one run."""

    def __init__(self) -> None:
        self.units, self.ends, self._ticks = [Counter()], [time.process_time()], 0.0

    def add(self, work: float) -> None:
        if isinstance(work, Tally):
            self.units[-1].update(work.units)
        self._ticks += float(work)
        if self._ticks >= WINDOW:
            self.units.append(Counter())
            self.ends.append(time.process_time())
            self._ticks = 0.0


@contextmanager
def watched(*, with_units: bool) -> Iterator[Windows]:
    """Run everything in this process, and show each charge to the windows."""
    windows, solve = Windows(), cp_model.CpSolver.solve

    def watching(method: Callable[..., Clock]) -> Callable[..., Clock]:
        def charge(clock: Clock, work: float = 0) -> Clock:
            if isinstance(work, float):  # Whole ticks were counted before, on another clock.
                windows.add(work)
            return method(clock, work)

        return charge

    def watched_solve(solver: cp_model.CpSolver, *arguments: object) -> object:
        status = solve(solver, *arguments)
        windows.add(Work.CPSAT_SECOND * solver.response_proto.deterministic_time)
        return status

    with ExitStack() as stack:
        stack.enter_context(patch.dict(os.environ, INDEXCODING_PROCESSES="1"))
        stack.enter_context(patch("indexcoding.tasks.counting.executor_for", in_this_process))
        stack.enter_context(patch.object(cp_model.CpSolver, "solve", watched_solve))
        for name in ("charge", "checkpoint"):
            stack.enter_context(patch.object(Clock, name, watching(getattr(Clock, name))))
        for name, price in PRICES.items() if with_units else ():
            stack.enter_context(patch.object(Work, name, Tally(price, {name: 1})))
        yield windows


@contextmanager
def in_this_process(*_: object) -> Iterator[Executor]:
    yield Executor()


def measured(search: Callable[[], object]) -> tuple[np.ndarray, np.ndarray]:
    """Return the ticks of each unit in each window, and each window's time in ticks."""
    with watched(with_units=True) as counted:
        search()
    with watched(with_units=False) as timed:
        search()
    assert len(counted.ends) == len(timed.ends), "The two runs took different steps."
    ticks = [[units[name] * PRICES[name] for name in PRICES] for units in counted.units[:-1]]
    return np.reshape(ticks, (-1, len(PRICES))), np.diff(timed.ends) * TICKS


def fitted(ticks: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Return the factor for each price, such that the ticks of all windows keep their total."""

    def errors(logs: np.ndarray) -> np.ndarray:
        predicted = np.exp(logs[-1]) * (1 + ticks @ np.exp(logs[:-1]))
        return np.append(np.log(predicted / times), STIFFNESS * logs[:-1])

    factors = np.exp(least_squares(errors, np.zeros(len(PRICES) + 1), loss="soft_l1").x[:-1])
    return factors * ticks.sum() / (ticks @ factors).sum()


def main() -> None:
    runs = {name: measured(search) for name, search in SEARCHES.items()}
    ticks, times = (np.concatenate(columns) for columns in zip(*runs.values(), strict=True))
    factors, speed = fitted(ticks, times), times.sum() / ticks.sum()
    print(f"A unit of effort takes {speed:.2f} s here. Each search's time over its share of that:")
    for name, (own, taken) in runs.items():
        now, then = (taken.sum() / (own @ scale).sum() / speed for scale in (factors**0, factors))
        print(f"  {name}: {now:.2f}; with the fitted prices {then:.2f}")
    used = ticks.sum(axis=0) / ticks.sum()
    print(f"{np.count_nonzero(used)} of {len(PRICES)} units were used. These prices are off:")
    for (name, price), factor, share in zip(PRICES.items(), factors, used, strict=True):
        if share and max(factor, 1 / factor) > WORTH_A_CHANGE:
            print(f"  {name} = {price * factor:.2g}, now {price:g}; {share:.1%} of all work")
