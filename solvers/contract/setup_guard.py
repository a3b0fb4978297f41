"""On a very large problem, give up a search whose set-up outlasts the time limit.

Canonical forms, groups and tables are built in calls that have no checkpoint. So such a search
runs in a thread. If it is late and has hardly begun, it is left to end by itself, and a plain
answer is given in its place. An effort of 0 replays that.
"""

from collections.abc import Callable
from concurrent.futures import wait
from typing import TypeVar

from shuffle_to_graph.instance import Instance
from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.threads import on_a_thread

Answer = TypeVar("Answer")

# Set-up takes about a second with so many messages, or so many entries in the receivers' lists.
_MANY_MESSAGES = 1_500
_MANY_ENTRIES = 200_000
# A search that is past its set-up ends sooner than this after its clock.
_GRACE_SECONDS = 1


def has_many_entries(instance: Instance) -> bool:
    """Whether any set-up on it takes seconds."""
    return sum(len(receiver.has) for receiver in instance.receivers) >= _MANY_ENTRIES


def guarded(
    search: Callable[[], Answer], plain: Callable[[], Answer], instance: Instance, clock: Clock
) -> tuple[Answer, float]:
    """The search's answer or else the plain one, and the effort that replays it."""
    is_large = len(instance.messages) >= _MANY_MESSAGES or has_many_entries(instance)
    if clock.root is not clock or not is_large:
        return search(), clock.effort
    if not clock.checkpoint().is_over:
        future = on_a_thread(search)
        while not wait([future], 0.05).done and clock.seconds_left:
            pass
        if wait([future], _GRACE_SECONDS).done or clock.ticks > TICKS:
            return future.result(), clock.effort
        clock.time_out()
    return plain(), 0
