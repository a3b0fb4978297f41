"""Lines for every size, with no LP. ``docs/any-storage.md`` and ``caching.md`` have them in words.

The two for shuffles use the cycle in which worker k wants the unit of worker k + 1.
"""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import pairwise

from shuffle_to_graph.errors import InputError
from solvers.certificates.converses import ProvedLine, uncoded_points
from solvers.certificates.lines import Line, LineProof, LineStep, Renamed, Variables
from solvers.problems.system import System
from solvers.problems.variables import SystemVariables

_ONE = Fraction(1)


def known_lines(system: System) -> list[ProvedLine]:
    """Return the lines for any storage that are known for shuffling and for caching.

    They also serve a symmetric system with other sizes or the average load, if it has their
    demands.
    """
    if not system.is_symmetric:
        return []
    if system.shuffle:
        proofs: list[Callable[[System], ProvedLine]] = [chain_line, cut_line]
    else:
        most = min(system.files, system.workers - (not system.centralized))
        proofs = [partial(cut_set_line, users=users) for users in range(1, most + 1)]
    lines = []
    for proof in proofs:
        with suppress(InputError):  # Its demands cannot come in this system.
            lines.append(proof(system))
    return lines


def cut_set_line(system: System, users: int) -> ProvedLine:
    """So many caches, and a demand for each further set of as many files, give all those files.

    >>> from solvers.problems.system import caching_system
    >>> print(cut_set_line(caching_system(4, 3), 2).line)
    M + R >= 2
    """
    count, files = system.workers, system.files
    firsts = range(0, files - users + 1, users)
    demands = tuple(tuple(first + k % users for k in range(count)) for first in firsts)
    variables = SystemVariables(system, demands)
    caches = [(variables.storage(k),) for k in range(users)]
    signals = [(signal,) for demand in range(len(firsts)) for signal in variables.signals(demand)]
    everything = tuple(variable for (variable,) in caches + signals)
    steps = [LineStep(_ONE, (), (*caches, *signals))]
    if (decoded := len(firsts) * users) < files:
        steps.append(LineStep(_ONE, tuple(range(decoded)), (everything, everything)))
    storages = tuple(Fraction(k < users) for k in range(count))
    return ProvedLine.of(variables, LineProof(storages, (_ONE,) * len(firsts), tuple(steps)))


def uncoded_lines(system: System) -> list[ProvedLine]:
    """For uncoded caches: one through each two neighbouring points, which are convex."""
    pairs, variables = pairwise(uncoded_points(system)), SystemVariables(system)
    slopes = ((m, load, (load - less) / (more - m)) for (m, load), (more, less) in pairs)
    return [ProvedLine(Line(slope, load + slope * m), variables, None) for m, load, slope in slopes]


def chain_line(system: System) -> ProvedLine:
    """R >= K(2 - M): one worker's storage and the signals give a unit, and each further one more.

    With a master, K - 1 takes the place of K.

    >>> from solvers.problems.system import shuffling_system
    >>> print(chain_line(shuffling_system(3)).line)
    3M + R >= 6
    """
    variables, heard, share, rotations = _cycle(system)
    count, first = system.workers, variables.storage(0)
    steps = [LineStep(_ONE, (), ((first,), *((signal,) for signal in heard)))]
    steps += [
        LineStep(_ONE, (k,), ((*range(first, first + k), *heard), (first + k,)))
        for k in range(1, count - 1)
    ]
    storages = (*[_ONE] * (count - 1), Fraction())
    return ProvedLine.of(variables, LineProof(storages, (share,), tuple(steps), rotations))


def cut_line(system: System) -> ProvedLine:
    """M + (K - 1)^2 R/K >= K: one worker could be sent each other unit in turn.

    With a master, it is M + (K - 1)R >= K.

    >>> from solvers.problems.system import shuffling_system
    >>> print(cut_line(shuffling_system(3)).line)
    3M + 4R >= 9
    """
    variables, heard, share, rotations = _cycle(system)
    count, first, steps, renamings = system.workers, variables.storage(0), [], []
    # It keeps worker 0, and makes room for the next unit.
    shift = (0, *range(2, count), 1)
    for got in range(count - 1):
        known = (first, *range(2, got + 2))
        steps.append(LineStep(_ONE, (), (known, *((signal,) for signal in heard))))
        if got < count - 2:
            steps.append(LineStep(_ONE, (*known, 1), (heard, heard)))
            renamings.append(Renamed((*known, 1), shift))
    storages, loads = (_ONE, *[Fraction()] * (count - 1)), ((count - 1) * share,)
    return ProvedLine.of(
        variables, LineProof(storages, loads, tuple(steps), (*renamings, *rotations))
    )


def _cycle(system: System) -> tuple[SystemVariables, Variables, Fraction, tuple[Renamed, ...]]:
    """The signals that worker 0 hears, their share of the load, and the renamings that show it."""
    count = system.workers
    variables = SystemVariables(system, ((*range(1, count), 0),))
    if system.centralized:
        return variables, (variables.signal(0, 0),), _ONE, ()
    rotations = tuple(
        Renamed((variables.signal(0, j),), tuple((k - j) % count for k in range(count)))
        for j in range(1, count)
    )
    return variables, tuple(variables.signals(0))[1:], Fraction(count - 1, count), rotations
