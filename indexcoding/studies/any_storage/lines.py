"""The converse, line by line. A task is one stage's LP at one M.

The lower curve is convex, so it is whole once no LP raises any of its corners.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from indexcoding.files.converses import checked_converse, converse_document
from indexcoding.files.documents import Document
from indexcoding.tasks.counting import Workshop, counted, outcome_of
from indexcoding.tasks.task import digest_of
from shuffle_to_graph.rationals import clear_of_corners, decimal
from solvers.certificates.lines import MAX_LINES, CodedConverse, ProvedLine
from solvers.numerics.clock import Clock
from solvers.problems.storing import Storing
from solvers.shannon.counting import plain_lines


@dataclass(frozen=True)
class LineTask:
    """It is cut short after ``effort``, or at the ``deadline``."""

    system: Storing
    stage: int
    ratio: Fraction
    above: Fraction
    effort: float
    deadline: float
    linear: bool = False
    is_foreign = False

    @property
    def description(self) -> Document:
        """What decides its result."""
        case = self.system.case(self.ratio)
        kind = "linear line" if self.linear else "line"
        return {"kind": kind, "case": case, "stage": self.stage, "above": str(self.above)}

    @cached_property
    def key(self) -> str:
        """The name of its files."""
        return digest_of(self.description)

    def perform(self) -> tuple[Document, Document]:
        """The outcome, and the line if there is one."""
        from solvers.shannon.search import best_line

        clock = Clock(self.deadline - time.time(), effort=self.effort)
        line = best_line(self.system, self.stage, self.ratio, self.above, clock, linear=self.linear)
        found = (
            [CodedConverse(self.system, (line,))] if line and not clock.checkpoint().is_over else []
        )
        return outcome_of(clock), {"witnesses": list(map(converse_document, found))}


class Lines:
    """The checked lines so far. They start with those that need no LP."""

    def __init__(self, system: Storing, given: Iterable[ProvedLine] = ()) -> None:
        self.converse = CodedConverse(system, (*plain_lines(system), *given))

    @property
    def stages(self) -> range:
        """Those of the LP, for this system."""
        from solvers.shannon.search import stages_of

        return range(stages_of(self.converse.system))

    def search(
        self,
        stage: int,
        shop: Workshop,
        ratio: Fraction | None,
        ceiling: Callable[[Fraction], Fraction],
        *,
        linear: bool = False,
    ) -> None:
        """At one M/q, or at all. No LP is solved where the converse has met the ``ceiling``."""
        system, clock, queue = self.converse.system, shop.clock, shop.queue("lines")
        deadline, tried = time.time() + clock.seconds_left, set[Fraction]()
        while not clock.is_over and len(self.converse.lines) < MAX_LINES:
            places = [m for m, _ in self.converse.corners] if ratio is None else self._near(ratio)
            tasks = [
                LineTask(system, stage, m, self.converse.at(m), clock.effort_left, deadline, linear)
                for m in places
                if m not in tried and self.converse.at(m) < ceiling(m)
            ]
            if not tasks:
                return
            tried.update(task.ratio for task in tasks)
            queue.add(tasks)
            for task in tasks:
                at = f"{decimal(task.above, down=True)} at M/q = {float(task.ratio):.4g}"
                if counted(
                    queue, task, f"{'linear ' * linear}converse: stage {stage + 1}, from {at}"
                ):
                    self._take(queue.store.witnesses(task.key, checked_converse), clock)

    def _near(self, ratio: Fraction) -> list[Fraction]:
        """Return where to seek the line for one M/q, which may be too near a corner for floats."""
        (least, most), clear = self.converse.system.storages, clear_of_corners(ratio)
        return [ratio, clear] if clear != ratio and least < clear < most else [ratio]

    def _take(self, found: list[CodedConverse], clock: Clock) -> None:
        known = self.converse
        if lines := [
            line for x in found if x.system == known.system for line in x.lines if line.proof
        ]:
            self.converse = CodedConverse(known.system, (*known.lines, *lines)).trimmed()
            clock.gained()
