"""What a sweep is asked to do: a task for each case, keyed by its content."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from indexcoding.files.documents import Document
from indexcoding.files.instances import instance_record, origin_record
from indexcoding.files.witnesses import witness_document
from indexcoding.results.sweep import ALL_CODES, LINEAR_CODES
from indexcoding.tasks.fingerprint import fingerprint
from indexcoding.tasks.task import digest_of
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.instance import Instance, Origin
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.rationals import Number, check_savable, storage_size
from shuffle_to_graph.shuffle import Shuffle, check_dimensions, cycle_types
from solvers.certificates.proofs import Certificate
from solvers.codes.code import Code
from solvers.contract.bound import Bound
from solvers.contract.runner import Result, run
from solvers.contract.solver import Options, Solver, Status
from solvers.numerics.budget import Budget
from solvers.registry.builtin import BUILT_IN
from solvers.registry.entry import find_bound

# Each leaves up to three files in one folder.
MAX_TASKS = 200_000
# K = 40 has 37,338 cycle types, and they are listed before the tasks are counted.
MAX_WORKERS_FOR_ALL_TYPES = 40
# A third of a single solve's, since a sweep has many.
SWEEP_BUDGET = Budget(effort=10, patience=5)

Cycles = str | Iterable[Iterable[int]]


@dataclass(frozen=True)
class Problem:
    """A problem, the columns that describe it, and a digest that isomorphic ones share."""

    source: Origin | Instance
    columns: dict[str, Any]
    digest: str

    def instance(self) -> Instance:
        """A shuffle's instance is built only where its task runs."""
        return self.source.build() if isinstance(self.source, Origin) else self.source

    def is_answered_by(self, instance: Instance, solver: Solver | None) -> bool:
        """Whether a witness's instance is this problem, or a variant that its solver may choose."""
        asked = self.source if isinstance(self.source, Origin) else self.source.origin
        answered = instance.origin
        if asked and answered and answered.shuffle.workers == asked.shuffle.workers:
            restored = replace(asked, shuffle=answered.shuffle)
            if answered not in (restored, solver and solver.variant(restored, answered.placement)):
                return False
            if isinstance(self.source, Origin):
                return restored == asked
            instance = instance if restored == answered else restored.build()
        return isinstance(self.source, Instance) and _instance_digest(instance) == self.digest


@dataclass(frozen=True)
class Case:
    """A solver, or the name of a bound, on one problem. ``source`` marks a user's solver."""

    problem: Problem
    method: Solver | str
    seed: int
    time_limit: float | None
    effort: float | None
    field: int | None = None
    pieces: int | None = None
    source: str | None = None

    @property
    def settings(self) -> dict[str, Any]:
        """All that is asked, apart from the problem."""
        method, is_code = self.method, isinstance(self.method, Solver)
        given = {"source": self.source, "max_effort": self.effort and float(self.effort)}
        return {
            "kind": "code" if is_code else "bound",
            "method": method.name if isinstance(method, Solver) else method,
            "seed": int(self.seed),
            "time_limit": self.time_limit and float(self.time_limit),
            "field": self.field if is_code else None,
            "max_pieces": self.pieces if is_code else None,
        } | {name: value for name, value in given.items() if value is not None}

    @cached_property
    def key(self) -> str:
        """The name of its files."""
        return digest_of([self.problem.digest, self.settings])

    @property
    def description(self) -> Document:
        """What its result says of it."""
        return self.problem.columns | self.settings

    @property
    def is_foreign(self) -> bool:
        """Whether it runs a user's code."""
        return self.source is not None

    def perform(self) -> tuple[Document, Document]:
        """The outcome and the witness."""
        instance = self.problem.instance()
        budget = SWEEP_BUDGET.given(self.time_limit, self.effort)
        options = Options.of(budget.start(), self.seed, self.field, self.pieces)
        found: Bound | Result
        facts: Document
        if isinstance(self.method, str):
            found = find_bound(instance, self.method, options)
            facts = {"value": str(found.value)} | bound_facts(found.certificate)
        else:
            found = run(self.method, instance, options)
            facts = {"value": str(found.load)}
            facts |= code_facts(found.code, found.status is Status.OPTIMAL)
        ending = {"status": found.status, "note": found.note, "effort": found.effort}
        return facts | ending, witness_document(found)


def code_facts(code: Code, proved_optimal: bool) -> Document:
    """What a row says of its code. On reading, these come from the witness alone."""
    facts: Document = {"pieces": code.pieces, "proved_optimal": proved_optimal}
    if origin := code.instance.origin:
        facts |= {"placement": str(origin.placement), "centralized": origin.centralized}
    return facts


def bound_facts(certificate: Certificate) -> Document:
    """The same for a bound."""
    return {"scope": LINEAR_CODES if certificate.linear_only else ALL_CODES}


def shuffle_problems(
    workers: Iterable[int], storages: Iterable[Number] | None, cycles: Cycles, units: int
) -> list[Problem]:
    """Each K with each M and cycle type that fits it. Without ``storages``, each whole M/q."""
    sizes = None if storages is None else list(map(storage_size, storages))
    for size in sizes or ():
        check_savable(size)
    listed = cycles if isinstance(cycles, str) else [tuple(lengths) for lengths in cycles]
    problems: list[Problem] = []
    for count in workers:
        check_dimensions(count, units)
        ratios = range(1, count + 1) if sizes is None else [size / units for size in sizes]
        placements = [Placement.scheme_b(count, ratio) for ratio in ratios if 1 <= ratio <= count]
        if listed in ("all", "moving"):
            check_limit(count, MAX_WORKERS_FOR_ALL_TYPES, "workers", "Use --cycles single.")
        kinds = list(_cycle_types(count, listed))
        check_task_count(len(problems) + len(kinds) * len(placements))
        for kind in kinds:
            shuffle = Shuffle.from_cycles(sorted(kind), units)
            problems += [_of_origin(Origin(shuffle, p), sorted(kind)) for p in placements]
    return problems


def instance_problems(instances: Iterable[Instance]) -> list[Problem]:
    """Instances, numbered from 1."""
    problems = []
    for number, instance in enumerate(instances, 1):
        if not isinstance(instance, Instance):
            raise InputError("A sweep takes instances. For a file, pass load_instances(path).")
        problems.append(Problem(instance, {"instance": number}, _instance_digest(instance)))
    return problems


def source_of(method: Solver | str) -> str | None:
    """The fingerprint of a solver that is not one of ours."""
    return None if isinstance(method, str) or method in BUILT_IN else fingerprint(method)


def check_task_count(count: int) -> None:
    """Refuse a sweep before its tasks are listed."""
    check_limit(count, MAX_TASKS, "tasks or more", "Narrow the ranges.")


def _cycle_types(
    workers: int, chosen: str | Sequence[tuple[int, ...]]
) -> Iterator[tuple[int, ...]]:
    if not isinstance(chosen, str):
        return (kind for kind in chosen if sum(kind) == workers)
    if chosen not in ("all", "moving", "single"):
        raise InputError(f"The cycles are {quoted(chosen)}. Use all, moving, single or a list.")
    if chosen == "single":
        return iter([(workers,)])
    return cycle_types(workers, moving=chosen == "moving")


def _of_origin(origin: Origin, cycles: Sequence[int]) -> Problem:
    columns = {
        "K": origin.shuffle.workers,
        "q": origin.shuffle.units_per_worker,
        "M": str(origin.storage),
        "cycles": ",".join(map(str, cycles)),
    }
    return Problem(origin, columns, digest_of(origin_record(origin)))


def _instance_digest(instance: Instance) -> str:
    """The paper's schemes read a shuffle, so one is kept apart from its bare instance."""
    from shuffle_to_graph.symmetry import canonical_form

    form = instance_record(canonical_form(instance)[0])
    if origin := instance.origin:
        parts = sorted(part.cycle_type for part in origin.shuffle.permutations())
        form |= {"cycles": parts, "placement": str(origin.placement)}
    return digest_of(form)
