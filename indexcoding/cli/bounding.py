"""The commands that prove bounds: ``bound`` and ``worst-case``."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from indexcoding.cli.arguments import (
    Fragment,
    Json,
    ProofFile,
    RequiredStorage,
    RequiredWorkers,
    Seed,
    ShowProof,
    UnitsPerWorker,
)
from indexcoding.cli.output import INTERRUPTED, emit, showing_progress
from indexcoding.cli.problem import Problem
from indexcoding.cli.summaries import bound_summary, worst_case_summary
from indexcoding.files.api import save
from indexcoding.files.disk import check_folder, check_suffix, check_writable
from indexcoding.proofs import PROOF_SUFFIXES, format_proof, write_proof
from indexcoding.worst_case_search import WORST_CASE_TIME_LIMIT, worst_case
from shuffle_to_graph.display.escaping import printable
from solvers.bounds.runner import METHODS, bound, check_method
from solvers.codes.code import Code
from solvers.framework.interface import Status
from solvers.framework.runner import DEFAULT_TIME_LIMIT

TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Time for searching.")]


def bound_command(
    problem: Problem,
    method: Annotated[str, Option(metavar="NAME", help=f"{', '.join(METHODS)}.")] = "best",
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the certificate.")] = None,
    proof: ShowProof = False,
    proof_out: ProofFile = None,
    fragment: Fragment = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Prove a lower bound for one problem. Given a saved code, it stops on meeting that load."""
    check_method(method)
    if out:
        check_writable(out)
    if proof_out:
        check_suffix(proof_out, PROOF_SUFFIXES)
    source = problem.source()
    instance, known = (source.instance, source) if isinstance(source, Code) else (source, None)
    with showing_progress() as progress:
        found = bound(
            instance, method, time_limit=time_limit, seed=seed, known=known, progress=progress
        )
    if out:
        save(found, out)
    if proof_out:
        write_proof(found, proof_out, fragment=fragment)
    lines = [
        f"{problem.preface()}{instance}",
        *([format_proof(found)] if proof else []),
        str(found),
    ]
    lines += [printable(f"Saved to {path}") for path in (out, proof_out) if path]
    emit(as_json, bound_summary(found) | problem.read(), "\n\n".join(lines))
    if found.status is Status.INTERRUPTED:
        raise Exit(INTERRUPTED)


def worst_case_command(
    workers: RequiredWorkers,
    storage: RequiredStorage,
    units_per_worker: UnitsPerWorker = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Save every witness here.")] = None,
    start: Annotated[
        Path | None, Option(metavar="DIR", help="Saved witnesses to go on from.")
    ] = None,
    only: Annotated[
        str | None, Option(metavar="SIDE", help="Search only codes or converse.")
    ] = None,
    time_limit: TimeLimit = WORST_CASE_TIME_LIMIT,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Codes for every cycle type under one placement, and a converse over all placements."""
    if out:
        check_folder(out)
    units = 1 if units_per_worker is None else units_per_worker
    with showing_progress() as progress:
        found = worst_case(
            workers,
            storage,
            units,
            time_limit=time_limit,
            seed=seed,
            start=start,
            only=only,
            progress=progress,
        )
    if out:
        save(found, out)
    saved = [printable(f"Saved {len(found.witnesses())} witnesses to {out}")] if out else []
    emit(as_json, worst_case_summary(found), "\n\n".join([str(found), *saved]))
    if found.interrupted:
        raise Exit(INTERRUPTED)
