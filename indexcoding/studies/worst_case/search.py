"""The order of a worst-case search.

1. A code for every cycle type under Scheme B's placement, and the converse by counting.
2. Unless they meet: the search for better shares, beside the first entropy LPs; then codes for the
   remaining types under those shares.
3. While a gap and time remain: further entropy LPs, and now and then alignment on the longest code.

Steps are issued as many ahead as there are processes, and their results are used in that order. So
a search that ends before its time limit depends only on the seed and the number of processes.
"""

import logging
import time
from collections import deque
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from itertools import count, islice
from typing import Any

from indexcoding.files.disk import naming
from indexcoding.files.documents import Document
from indexcoding.files.witnesses import checked_witness
from indexcoding.results.worst_case import WorstCase
from indexcoding.studies.worst_case.findings import Findings
from indexcoding.studies.worst_case.steps import Step
from indexcoding.tasks.backends import Backend
from indexcoding.tasks.queue import FAULTS, Queue
from indexcoding.tasks.store import Store
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.rationals import decimal
from shuffle_to_graph.shuffle import cycle_text, cycle_types
from solvers.bounds.converse import Turns, average_converse, counting_cuts
from solvers.bounds.entropy_cuts import Tried
from solvers.codes.family import CodeFamily, family_of
from solvers.contract.runner import result_of
from solvers.contract.solver import Options, Status
from solvers.paper.formulas import paper_formula
from solvers.portfolio.worst_codes import papers_codes

# Shares of the time that is left. The rest goes to the codes under the new shares, and the
# converse.
_PLACEMENT_SHARE = 0.6
_AVERAGE_SHARE = 0.1
# A search that closes early takes that share of the time that it used, or of so many seconds.
_LEAST_PATIENCE = 10
# The LPs that each other process tries meanwhile. So many close the easier cases.
_OPENING_TURNS = 3
# The LPs have closed every case so far, so alignment gets one turn in so many, of so many seconds.
_TURNS_PER_ALIGNMENT = 40
_ALIGNMENT_SECONDS = 10
_LOG = logging.getLogger("indexcoding")


class Search:
    """``findings`` may start with witnesses, and gains those of the steps saved in ``store``."""

    def __init__(
        self, findings: Findings, store: Store, backend: Backend, options: Options
    ) -> None:
        self.findings, self._store, self._backend = findings, store, backend
        self._clock, self._seed = options.clock, options.seed
        self._began = time.time()
        self._deadline = self._began + options.clock.remaining
        self.queue = Queue(
            store, backend, self._clock, self._finished, (Status.TIME_LIMIT, *FAULTS)
        )
        self._turns = Turns(findings.pool)
        self._taken = set(store.keys())
        for key in sorted(self._taken):
            self._clock.report("checking the saved steps")
            self._take(key)

    def run(self, *, codes: bool, converse: bool) -> None:
        """All stages. A side that is not chosen gets only what a result cannot do without."""
        if codes or not self.findings.family:
            self.find_codes()
        else:
            self._run([self._step("counting")], "converse by counting")
        if codes:
            self.improve_placement(converse=converse)
        self._narrow(codes=codes, converse=converse)

    def find_codes(self, *, converse: bool = True) -> None:
        """Stage 1."""
        self._run([*[self._step("counting")] * converse, *self._code_steps(None, 0)], "codes")

    def improve_placement(self, *, converse: bool) -> None:
        """Stage 2."""
        findings, family = self.findings, self.findings.family
        if family is None or findings.is_closed or self._clock.expired:
            return
        moving = [code for cycles, code in family.codes.items() if 1 not in cycles]
        search = self._step("placement", _PLACEMENT_SHARE, given={"known": moving})
        self.queue.add([search])
        opening = max(1, self._backend.slots() - 1) * _OPENING_TURNS * converse
        self._pipeline(islice(self._cuts(_PLACEMENT_SHARE), opening))
        if not findings.is_closed:
            self._run([search], "placement")
        for placement, codes in list(findings.codes.items()):
            worst = max(code.load for code in codes.values())
            if worst < family.load and not findings.is_closed:
                self._run(self._code_steps(placement, float(worst), missing=True), "codes")

    def _narrow(self, *, codes: bool, converse: bool) -> None:
        """Stage 3."""

        def steps() -> Iterator[Step]:
            cuts = self._cuts(1) if converse else iter(())
            for turn in count(1):
                cut = next(cuts, None) if turn % _TURNS_PER_ALIGNMENT or not codes else None
                if cut is None and not codes:
                    return
                yield cut or self._alignment(turn)

        if self.findings.family:
            self._pipeline(steps())

    def result(self, units_per_worker: int, seconds: float) -> WorstCase:
        """Both sides and the average, which gets its share of ``seconds``, even after Ctrl-C."""
        findings, family = self.findings, self.family()
        if not findings.pool.cuts:
            findings.take(counting_cuts(findings.workers, findings.ratio, self._clock).converse())
        converse = findings.pool.converse(units_per_worker)
        loads = {cycles: code.load for cycles, code in family.codes.items()}
        patience = max(time.time() - self._began, _LEAST_PATIENCE) * _AVERAGE_SHARE
        step = replace(
            self._step("average", given={"known": converse, "loads": loads, "patience": patience}),
            seconds=min(seconds * _AVERAGE_SHARE, patience, self._clock.remaining),
        )
        self._run([step], "the average")
        average = findings.average or average_converse(
            converse, loads, self._seed, self._clock, patience
        )
        reused = len(self.queue.done) - self.queue.ran
        return WorstCase(family, converse, average, self._clock.interrupted, self.queue.ran, reused)

    def family(self) -> CodeFamily:
        """The best codes, which are the paper's if the search was cut short."""
        findings = self.findings
        papers = paper_formula("combined", findings.workers, findings.ratio) or 0
        if (found := findings.family) and found.load <= papers:
            return found
        return family_of(
            result_of(code).code for code in papers_codes(findings.workers, findings.ratio)
        )

    def _step(self, kind: str, share: float = 1, **details: Any) -> Step:
        case = self.findings.workers, self.findings.ratio, self._seed
        return Step(kind, *case, self._clock.remaining * share, self._deadline, **details)

    def _code_steps(
        self, placement: Placement | None, enough: float, *, missing: bool = False
    ) -> list[Step]:
        """Moving types come first, since the worst is among them."""
        findings = self.findings
        types = sorted(cycle_types(findings.workers), key=lambda cycles: cycles.count(1))
        types = [c for c in types if not (missing and placement and c in findings.codes[placement])]
        # Most end early, so each may take several times an even share.
        share = min(1, 3 * max(1, self._backend.slots()) / max(1, len(types)))
        steps = []
        for cycles in types:
            known = [codes[cycles] for codes in findings.codes.values() if cycles in codes]
            given = {"known": known, "enough": enough}
            steps.append(self._step("code", share, cycles=cycles, placement=placement, given=given))
        return steps

    def _cuts(self, share: float) -> Iterator[Step]:
        while (family := self.findings.family) and (
            turn := self._turns.next({c: code.load for c, code in family.codes.items()})
        ):
            given = {"pool": copy(self.findings.pool)}
            yield self._step("cut", share, cycles=turn[0], number=turn[1], given=given)

    def _alignment(self, turn: int) -> Step:
        family = self.family()
        cycles = family.worst_cycles
        step = self._step(
            "alignment",
            cycles=cycles,
            placement=family.placement,
            number=turn,
            given={"start": family.codes[cycles]},
        )
        return replace(step, seconds=_ALIGNMENT_SECONDS)

    def _run(self, steps: list[Step], label: str) -> None:
        self.queue.finish(steps, label)
        for step in steps:
            self._use(step)

    def _pipeline(self, steps: Iterator[Step]) -> None:
        ahead: deque[Step] = deque()
        while not (self.findings.is_closed or self._clock.interrupted):
            while (
                len(ahead) < max(1, self._backend.slots())
                and not self._clock.expired
                and (step := next(steps, None))
            ):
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
            self._run([ahead.popleft()], label)

    def _finished(self, step: Step, record: Document | None) -> None:
        if record is not None:
            self._taken.discard(step.key)

    def _use(self, step: Step) -> None:
        if step.key not in self.queue.done:
            return
        record = self._store.record(step.key)
        if record["status"] in FAULTS:
            _LOG.warning("A step (%s) %s: %s", step.kind, record["status"], record.get("note"))
        if step.kind == "cut":
            self._turns.took(step.cycles, Tried(*record.get("tried", (0, False, True))))
        if step.key not in self._taken:
            self._taken.add(step.key)
            self._take(step.key)

    def _take(self, key: str) -> None:
        if self._store.witness(key).exists():
            with naming(self._store.witness(key)):
                saved = self._store.witness_document(key)
                if not isinstance(saved, dict) or not isinstance(saved.get("witnesses"), list):
                    raise InputError("It lists no witnesses. Delete it.")
                for witness, verdict in map(checked_witness, saved["witnesses"]):
                    if not verdict:
                        raise InputError(
                            f"A witness is not valid. {verdict.reason} Delete the file."
                        )
                    self.findings.take(witness)
