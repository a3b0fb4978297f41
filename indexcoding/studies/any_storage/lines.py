"""The converse, line by line. A task grows the entropy LP at one point, for a fixed effort.

The bound is convex in the sizes, so it is whole once no LP raises any of its corners.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from indexcoding.files.converses import checked_converse, converse_document
from indexcoding.files.documents import Document
from indexcoding.tasks.counting import Workshop, counted, outcome_of
from indexcoding.tasks.task import digest_of
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import clear_of_corners, decimal
from solvers.certificates.converses import MAX_LINES, CodedConverse
from solvers.numerics.clock import Clock
from solvers.problems.sizes import Storage, as_point, as_storage

# The first round's LPs get this effort, and each later round's twice as much, up to the last
# figure.
_FIRST_EFFORT = 0.25
_MOST_EFFORT = 32
# A round for linear schemes has many more windows to try.
_FACTOR_FOR_LINEAR = 4
# The most awkward corner gets all of a round's effort, and a simpler one at least this share.
_LEAST_SHARE = Fraction(1, 4)
# A task starts from so many of the lines that are highest at its point.
_LINES_TO_START_FROM = 3


@dataclass(frozen=True)
class LineTask:
    """One round at one ``ratio``, which starts from the ``known`` lines and ``windows``.

    It ends after its ``work``, or once it meets the ``ceiling``. It is cut short after ``effort``,
    or at the ``deadline``.
    """

    known: CodedConverse
    windows: tuple[Any, ...]
    ratio: Storage
    ceiling: Fraction | None
    round: int
    work: float
    seed: int
    scope: str
    effort: float
    deadline: float
    is_foreign = False

    @cached_property
    def description(self) -> Document:
        """What decides its result."""
        system, start = self.known.system, [converse_document(self.known), self.windows]
        given = digest_of([system.description(), start, str(self.ceiling)])
        case = {"case": system.case(self.ratio), "scope": self.scope, "given": given}
        return {"kind": "line", **case, "round": self.round, "work": self.work, "seed": self.seed}

    @cached_property
    def key(self) -> str:
        """The name of its files."""
        return digest_of(self.description)

    def perform(self) -> tuple[Document, Document]:
        """Return the outcome, and the line if it is higher than those known."""
        from solvers.shannon.proposals import Window
        from solvers.shannon.search import GAIN, ConverseSearch

        system, clock = self.known.system, Clock(self.deadline - time.time(), effort=self.effort)
        scope = {"linear": self.scope == "linear", "uncoded": self.scope == "uncoded"}
        search = ConverseSearch(system, self.ratio, clock, seed=self.seed + self.round, **scope)
        windows = (Window(tuple(map(tuple, demands)), free) for demands, free in self.windows)
        # Common informations pay soonest in a small LP, so every other such round starts afresh.
        if self.scope != "linear" or self.round % 2:
            search.start_from(self.known.lines, windows)
        search.grow(self.work, float("inf" if self.ceiling is None else self.ceiling))
        line = search.line() if search.load > self.known.at(self.ratio) + GAIN else None
        found = [CodedConverse(system, (line,))] if line and not clock.checkpoint().is_over else []
        outcome = {
            "exhausted": search.is_exhausted,
            "begun": search.has_met_each_demand,
            "windows": [x[:2] for x in search.helpful],
        }
        return outcome_of(clock) | outcome, {"witnesses": list(map(converse_document, found))}


def _awkwardness(point: Storage) -> int:
    """True corners tend to be simple fractions, so an awkward one is the likeliest to rise."""
    return max((x.denominator for x in as_point(point)), default=1)


class Lines:
    """The checked lines so far, for one ``ratio`` of the sizes to q, or for all."""

    def __init__(
        self,
        converse: CodedConverse,
        ratio: Storage | None,
        ceiling: Callable[[Storage], Fraction | None],
        shop: Workshop,
        seed: int,
    ) -> None:
        self.converse, self._ratio, self._ceiling = converse, ratio, ceiling
        self._shop, self._seed, self._rounds = shop, seed, 0
        # The windows that gave a line anywhere, and those that mattered in each point's last round.
        self._windows: dict[Any, None] = {}
        self._last_windows: dict[tuple[Storage, str], dict[Any, None]] = {}
        # The points at which every window has been tried, and those of single demands.
        self._exhausted: set[tuple[Storage, str]] = set()
        self._begun: set[tuple[Storage, str]] = set()

    def _open_points(self, scope: str, done: set[tuple[Storage, str]]) -> list[Storage]:
        converse = self.converse
        points = (
            [m for m, _ in converse.corners] if self._ratio is None else self._near(self._ratio)
        )
        unmet = (x for x in points if (x, scope) not in done and converse.at(x) != self._ceiling(x))
        return sorted(unmet, key=_awkwardness, reverse=True)

    def _near(self, ratio: Storage) -> list[Storage]:
        """Return where to seek the line for a point that may be too near a corner for floats."""
        try:
            clear = self.converse.system.sizes.ratio(list(map(clear_of_corners, as_point(ratio))))
        except InputError:
            return [ratio]
        return list(dict.fromkeys([ratio, as_storage(as_point(clear))]))

    def search(self, scopes: Iterable[str], *, only_to_begin: bool = False) -> bool:
        """Run one more round at each point with a gap, and at each corner that this brings.

        If ``only_to_begin``, it passes over the points at which each demand alone has been tried.
        It returns whether there was any point to try.
        """
        from solvers.shannon.search import has_an_entropy_program

        if not has_an_entropy_program(self.converse.system):
            return False
        clock, queue, ran = self._shop.clock, self._shop.queue("lines"), False
        for scope in scopes:
            tried, done = set[Storage](), self._begun if only_to_begin else self._exhausted
            while not clock.is_over and len(self.converse.lines) < MAX_LINES:
                points = self._open_points(scope, done)
                if not (tasks := [self._task(x, scope, points) for x in points if x not in tried]):
                    break
                tried.update(points)
                ran = True
                queue.add(tasks)
                for task in tasks:
                    bound = decimal(self.converse.at(task.ratio), down=True)
                    label = f"converse: round {self._rounds + 1}, from {bound}"
                    if record := counted(queue, task, label):
                        self._take(task, record, queue.store.witnesses(task.key, checked_converse))
        self._rounds += ran
        return ran

    def _task(self, ratio: Storage, scope: str, rivals: list[Storage]) -> LineTask:
        clock = self._shop.clock
        highest = sorted(self.converse.lines, key=lambda proved: -proved.line.at(ratio))
        known = replace(self.converse, lines=tuple(highest[:_LINES_TO_START_FROM]))
        share = max(Fraction(_awkwardness(ratio), _awkwardness(rivals[0])), _LEAST_SHARE)
        first = _FIRST_EFFORT * (_FACTOR_FOR_LINEAR if scope == "linear" else 1)
        work = float(share) * min(first * 2**self._rounds, _MOST_EFFORT)
        case = ratio, self._ceiling(ratio), self._rounds, work, self._seed, scope
        limits = clock.effort_left, time.time() + clock.seconds_left
        windows = self._windows | self._last_windows.get((ratio, scope), {})
        return LineTask(known, tuple(windows), *case, *limits)

    def _take(self, task: LineTask, record: Document, found: list[CodedConverse]) -> None:
        known = self.converse
        if record.get("exhausted", True):
            self._exhausted.add((task.ratio, task.scope))
        if record.get("begun", True):
            self._begun.add((task.ratio, task.scope))
        windows = {(tuple(map(tuple, x)), free): None for x, free in record.get("windows", ())}
        self._last_windows[task.ratio, task.scope] = windows
        lines = [line for x in found if x.system == known.system for line in x.lines if line.proof]
        if any(proved.line.at(task.ratio) > known.at(task.ratio) for proved in lines):
            self._windows |= windows
            self.converse = replace(known, lines=(*known.lines, *lines))
            if self._ratio is None:
                self.converse = self.converse.trimmed()
            self._shop.clock.gained()
