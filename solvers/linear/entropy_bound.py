"""Shannon's bound for a problem with sums, by the LP of the converses for any storage."""

import time
from collections.abc import Iterator
from dataclasses import replace

from solvers.certificates.lines import height_of
from solvers.certificates.ranks import RankCertificate
from solvers.contract.linear import LinearBound
from solvers.contract.solver import Status
from solvers.numerics.clock import Clock
from solvers.problems.variables import Sums


def higher_bounds(floor: LinearBound, clock: Clock) -> Iterator[LinearBound]:
    """Checked bounds for all codes, each above the last."""
    if clock.checkpoint().is_over:
        return
    from solvers.shannon.sums import proofs_for_sums

    began, problem = time.perf_counter() - floor.seconds, floor.certificate.instance
    for proof in proofs_for_sums(system := Sums(problem), floor.value, clock):
        certificate = RankCertificate(problem, (), height_of(system, proof), proof.steps)
        seconds = time.perf_counter() - began
        clock.gained()
        yield LinearBound(
            "entropy", certificate, Status.FOUND, "", seconds, "entropy", clock.effort
        )


def entropy_bound(floor: LinearBound, clock: Clock) -> LinearBound:
    """The highest of them, or the ``floor``."""
    *_, found = floor, *higher_bounds(floor, clock)
    status = Status.at_the_end(clock) if clock.is_over else found.status
    return replace(found, status=status, effort=clock.effort)
