"""The order of a worst-case search.

1. A code for every cycle type under Scheme B's placement, and the converse by counting.
2. Unless they meet: the search for better shares, beside the first entropy LPs; then codes for the
   remaining types under those shares.
3. While a gap remains: further entropy LPs, and now and then alignment on the longest code.

Steps are issued a fixed number ahead, however many processes there are. Their results are used,
and their work is counted, in that order. A saved step counts as if it had just run. So the seed and
the effort decide the result, even that of a search that was killed and resumed.
"""

import time
from collections import deque
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from itertools import chain, count, islice
from typing import Any

from indexcoding.files.documents import Document
from indexcoding.files.witnesses import Witness, checked_witness
from indexcoding.results.worst_case import WorstCase
from indexcoding.studies.worst_case.findings import Findings
from indexcoding.studies.worst_case.steps import SearchStep
from indexcoding.tasks.counting import Workshop, counted
from indexcoding.text.escaping import file_stem
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.rationals import check_savable, decimal
from shuffle_to_graph.shuffle import cycle_text, cycle_types
from solvers.bounds.converse import CutScheduler, average_converse, counting_cuts
from solvers.bounds.entropy_cuts import Tried
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.codes.family import CodeFamily, family_of
from solvers.contract.runner import result_of
from solvers.numerics.budget import remarks
from solvers.numerics.clock import TICKS, Clock
from solvers.paper.formulas import paper_formula
from solvers.portfolio.worst_codes import papers_codes

# More would keep more processes busy, but each step would know less of the others' cuts.
_STEPS_AHEAD = 4
# The LPs that are tried beside the search for shares. So many close the easier cases.
_OPENING_CUTS = 3
# The LPs have closed every case so far, so alignment gets one step in so many.
_STEPS_PER_ALIGNMENT = 40
# The average gets this share of the work so far, or at least that effort, whenever the work has
# grown so many times.
_AVERAGE_SHARE = 0.06
_LEAST_FOR_THE_AVERAGE = 1.5
_AVERAGE_GROWTH = 4
# From here on, the paper's codes for all types take seconds to build and verify.
_WORKERS_WITH_SLOW_CODES = 9


class Search:
    """``findings`` may start with witnesses, and gains those of the steps saved in the ``shop``."""

    def __init__(self, findings: Findings, shop: Workshop, seed: int, beyond: bool = False) -> None:
        self._cut = "beyond" if beyond else "cut"
        self.findings, self._clock, self._seed, ratio = findings, shop.clock, seed, findings.ratio
        self._deadline, self._averaged_at = time.time() + shop.clock.seconds_left, 0.0
        check_savable(ratio)
        self.queue = shop.queue(file_stem(f"K{findings.workers}-M{ratio}"), self._finished)
        store = self.queue.store
        self._scheduler, self._papers = CutScheduler(findings.pool), list[Code]()
        self._unbuilt = (result_of(c).code for c in papers_codes(findings.workers, findings.ratio))
        self._saved: dict[str, list[Witness]] = {}
        for key in store.keys():  # noqa: SIM118
            self._clock.report("checking the saved steps")
            self._saved[key], record = self._witnesses(key), store.record(key)
            if record.get("seed") != self._seed or "effort" not in record:
                self._take(self._saved[key])

    def run(self, *, codes: bool, converse: bool) -> None:
        """All stages. A side that is not chosen gets only what a result cannot do without."""
        if not (codes and converse):
            self._take(chain(*self._saved.values()))
        if codes or not self.findings.family:
            self.find_codes()
        else:
            self._run([self._step("counting")], "converse by counting")
        if codes:
            self.improve_placement(converse=converse)
        self.narrow(codes=codes, converse=converse)
        self._bound_the_average(0)

    def find_codes(self, *, converse: bool = True) -> None:
        """Stage 1."""
        self._run([*[self._step("counting")] * converse, *self._code_steps(None, 0)], "codes")

    def improve_placement(self, *, converse: bool) -> None:
        """Stage 2."""
        findings = self.findings
        for number in count():
            if (
                (family := findings.family) is None
                or findings.is_closed
                or self._clock.checkpoint().is_over
            ):
                return
            moving = [code for cycles, code in family.codes.items() if 1 not in cycles]
            search = self._step("placement", number=number, given={"known": moving})
            self.queue.add([search])
            self._pipeline(islice(self._cuts(), _OPENING_CUTS * converse))
            unfinished = not findings.is_closed and self._use(search, "placement")
            for placement, codes in list(findings.codes.items()):
                worst = max(code.load for code in codes.values())
                if worst < family.load and not findings.is_closed:
                    self._run(self._code_steps(placement, float(worst), missing=True), "codes")
            if not unfinished:
                return

    def narrow(self, *, codes: bool, converse: bool) -> None:
        """Stage 3."""

        def steps() -> Iterator[SearchStep]:
            cuts = self._cuts() if converse else iter(())
            for number in count(1):
                self._bound_the_average(_AVERAGE_GROWTH * _LEAST_FOR_THE_AVERAGE)
                cut = next(cuts, None) if number % _STEPS_PER_ALIGNMENT or not codes else None
                if cut is None and not codes:
                    return
                yield cut or self._alignment(number)

        if self.findings.family:
            self._pipeline(steps())

    def _bound_the_average(self, earliest: float) -> None:
        """In this process, which would otherwise only wait."""
        clock, family = self._clock, self.findings.family
        if (
            clock.checkpoint().is_over
            or not family
            or clock.effort < max(earliest, self._averaged_at * _AVERAGE_GROWTH)
        ):
            return
        self._averaged_at = clock.effort
        effort = max(_AVERAGE_SHARE * clock.effort, _LEAST_FOR_THE_AVERAGE)
        own = clock.apart(clock.seconds_left, min(effort, (clock.ticks_left + 1) / TICKS))
        clock.report("the average")
        found = self._average(family, own)
        if clock.seconds_left and clock.afford(round(own.effort * TICKS)):
            self.findings.take(found)

    def _average(self, family: CodeFamily, clock: Clock) -> Converse:
        loads = {cycles: code.load for cycles, code in family.codes.items()}
        return average_converse(self.findings.pool.converse(), loads, self._seed, clock)

    def result(self, units_per_worker: int) -> WorstCase:
        """Both sides and the average, with all that the folder held."""
        findings, clock = self.findings, self._clock
        self._take(chain(*self._saved.values()))
        if not findings.pool.cuts:
            findings.take(counting_cuts(findings.workers, findings.ratio, clock).converse())
        family, converse = self.family(), findings.pool.converse(units_per_worker)
        average = findings.average or self._average(family, clock)
        counts = self.queue.ran, len(self.queue.done) - self.queue.ran
        note = "" if findings.is_closed else "; ".join(remarks(clock, has_a_status=False))
        return WorstCase(family, converse, average, clock.interrupted, *counts, clock.effort, note)

    def family(self) -> CodeFamily:
        """The best codes, which are the paper's if the search was cut short."""
        findings = self.findings
        papers = paper_formula("combined", findings.workers, findings.ratio) or 0
        if (found := findings.family) and found.load <= papers:
            return found
        self._papers += self._unbuilt
        return family_of(self._papers)

    def _prepare_the_papers_codes(self) -> bool:
        """A search that is cut short falls back on them, and should not then be slow to end."""
        needed = self.findings.workers >= _WORKERS_WITH_SLOW_CODES and not self.findings.family
        self._papers += (built := list(islice(self._unbuilt, needed)))
        return any(code.pieces for code in built)

    def _step(self, kind: str, **details: Any) -> SearchStep:
        case = self.findings.workers, self.findings.ratio, self._seed
        return SearchStep(kind, *case, self._clock.effort_left, self._deadline, **details)

    def _code_steps(
        self, placement: Placement | None, enough: float, *, missing: bool = False
    ) -> list[SearchStep]:
        """Moving types come first, since the worst is among them."""
        findings = self.findings
        types = sorted(cycle_types(findings.workers), key=lambda cycles: cycles.count(1))
        types = [c for c in types if not (missing and placement and c in findings.codes[placement])]
        steps = []
        for cycles in types:
            known = [codes[cycles] for codes in findings.codes.values() if cycles in codes]
            given = {"known": known, "enough": enough}
            steps.append(self._step("code", cycles=cycles, placement=placement, given=given))
        return steps

    def _cuts(self) -> Iterator[SearchStep]:
        while (family := self.findings.family) and (
            chosen := self._scheduler.next({c: code.load for c, code in family.codes.items()})
        ):
            given = {"pool": copy(self.findings.pool)}
            yield self._step(self._cut, cycles=chosen[0], number=chosen[1], given=given)

    def _alignment(self, number: int) -> SearchStep:
        family = self.family()
        cycles = family.worst_cycles
        return self._step(
            "alignment",
            cycles=cycles,
            placement=family.placement,
            number=number,
            given={"start": family.codes[cycles]},
        )

    def _run(self, steps: list[SearchStep], label: str) -> None:
        """A code that is unfinished is sought again, from its own blocks."""
        while steps and not self._clock.checkpoint().is_over:
            self.queue.add(steps)
            labels = (f"{label}: {done} of {len(steps)} tasks" for done in count())
            steps = [
                replace(step, number=step.number + 1, given=step.given | {"known": known})
                for step in steps
                if self._use(step, next(labels))
                for known in [
                    [c[step.cycles] for c in self.findings.codes.values() if step.cycles in c]
                ]
            ]

    def _pipeline(self, steps: Iterator[SearchStep]) -> None:
        ahead: deque[SearchStep] = deque()
        while not (self.findings.is_closed or self._clock.checkpoint().is_over):
            for step in islice(steps, _STEPS_AHEAD - len(ahead)):
                ahead.append(step)
                self.queue.add([step])
            if not ahead:
                return
            bounds = (
                decimal(self.findings.pool.value, down=True),
                decimal(self.family().load, down=False),
            )
            label = "converse {}, codes {}: trying cycles ".format(*bounds) + cycle_text(
                ahead[0].cycles
            )
            self._use(ahead.popleft(), label)

    def _finished(self, step: SearchStep, record: Document | None) -> None:
        if record is not None:
            self._saved.pop(step.key, None)

    def _use(self, step: SearchStep, label: str) -> bool:
        """Wait for a step, and take its finds if the effort allows. True if it is unfinished."""
        if not (record := counted(self.queue, step, label, self._prepare_the_papers_codes)):
            return False
        if step.kind == self._cut:
            self._scheduler.record(step.cycles, Tried(*record.get("tried", (0, False, True))))
        self._take(self._saved.pop(step.key, []) or self._witnesses(step.key))
        return bool(record.get("unfinished"))

    def _take(self, witnesses: Iterable[Witness]) -> None:
        before = self.findings.figures
        for witness in witnesses:
            self.findings.take(witness)
        if self.findings.figures != before:
            self._clock.gained()

    def _witnesses(self, key: str) -> list[Witness]:
        return self.queue.store.witnesses(key, checked_witness)
