"""Run CP-SAT against a clock. Its deterministic time is its work, so a cut replays."""

import math
import time
from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from typing import Any

from ortools.sat.python import cp_model

from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.threads import on_a_thread
from solvers.numerics.work import Work

Variable = Any
"""A CP-SAT variable; ortools has no dependable type for one."""
Answer = tuple[Callable[[Variable], int] | None, bool]
"""Each variable's value, if any were found; and whether they are optimal, or there are none."""

# It does not say at what work it found a solution. So the wall clock stops it only after so many
# quiet seconds, and the work counted lies a little before that stop, and after the last solution.
_QUIET_SECONDS = 0.2
_BEFORE_THE_STOP = TICKS // 200
# It cannot pause for other searches. Beside them it starts again and again, first with this effort.
_FIRST_ROUND = 0.5


def run_cpsat(model: Any, clock: Clock, seed: int, task: str, **parameters: object) -> Answer:
    """Solve on one thread, which makes the search the same from run to run."""
    settings = {"num_workers": 1, "random_seed": seed, "catch_sigint_signal": False} | parameters
    found, own = list[list[int]](), clock.step()
    for effort in own.rounds(_FIRST_ROUND if clock.is_shared else math.inf):
        step = own.step(effort).charge(Work.CPSAT_VARIABLE * len(model.proto.variables))
        spent = step.checkpoint().is_over or not step.ticks_left
        solutions, complete = ([], False) if spent else _solve(model, step, task, settings)
        # Each round repeats the solutions of the last one before it finds more.
        found = max(found, solutions, key=len)
    return (lambda variable: found[-1][variable.index]) if found else None, complete


def _solve(
    model: Any, clock: Clock, task: str, settings: dict[str, object]
) -> tuple[list[list[int]], bool]:
    solver, solutions, times = cp_model.CpSolver(), [], [0.0]
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    solver.parameters.max_deterministic_time = clock.ticks_left / Work.CPSAT_SECOND

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            solutions.append(list(self.response_proto.solution))
            times.append(time.monotonic())

    # Python handles signals only in the main thread, and only between calls into C++.
    running = on_a_thread(partial(solver.solve, model, Listener()))
    try:
        while not wait([running], timeout=0.05).done and clock.seconds_left:
            clock.report(task)
        for _ in range(5):
            wait([running], timeout=max(0, times[-1] + _QUIET_SECONDS - time.monotonic()))
    finally:
        stopped, count = not running.done(), len(solutions)
        while not running.done():
            solver.stop_search()
            wait([running], timeout=0.02)
    if (status := running.result()) == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate()}")
    # The addend keeps noise in the last digit from crossing a whole number.
    ticks = int(solver.response_proto.deterministic_time * Work.CPSAT_SECOND + 2.123)
    if stopped:
        # In its first moments, too little work is counted to place a solution.
        ticks, count = (ticks - _BEFORE_THE_STOP, count) if ticks > TICKS / 10 else (0, 0)
    ended = clock.afford(ticks) and not clock.checkpoint().is_over
    return solutions[:count], ended and status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
