"""One start of the numerical search, from random numbers to a verified block or to nothing.

The encoder is a real matrix with a row for each transmission and a column for each symbol, and is
zero where the row's sender lacks the symbol. A symmetry ties entries together, which leaves fewer
unknowns and fewer receivers to fit. After a success, weak rows are dropped while it still
converges.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.orbits import Indices, orbit_minima
from shuffle_to_graph.symmetry import Renaming
from solvers.alignment.objective import Objective, untied
from solvers.alignment.rounding import integer_candidates
from solvers.alignment.ties import Subgroup, tied
from solvers.codes.code import Block, Code, Transmission
from solvers.codes.decoding import terms_of
from solvers.codes.verifier import verify_code
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.lp import Floats
from solvers.numerics.work import Work

# Each try costs as much as a start, and only the weakest rows have a chance.
_ROWS_TRIED_FOR_REMOVAL = 2
# Enough to tell a solution from a limit point, in half the steps that rounding needs.
_ROUGH = 1e-5


@dataclass(frozen=True)
class Attempt:
    """Each message's size in ``instance`` is its number of symbols. Sender j has ``rows[j]``.

    The code is sought among those that the ``symmetries`` keep, over the first of the ``fields``
    for which a solution rounds.
    """

    instance: Instance
    rows: tuple[int, ...]
    symmetries: tuple[Renaming, ...]
    fields: tuple[Field, ...]
    seed: int
    shorten: bool = True
    turns_pieces: bool = False


def run_attempt(attempt: Attempt, clock: Clock) -> Block | None:
    """A verified block on all the symbols, with at most the given rows."""
    instance = attempt.instance
    counts = [int(message.size) for message in instance.messages]
    symbols = np.repeat(np.arange(len(counts)), counts).tolist()
    senders = np.repeat(np.arange(len(attempt.rows)), attempt.rows)
    mask = np.array([[m in instance.senders[j].has for m in symbols] for j in senders])
    listeners = [k for k, receiver in enumerate(instance.receivers) if receiver.wants]
    objective = first = Objective(instance, symbols, dict.fromkeys(listeners, 1))
    variables = untied(mask)
    if attempt.symmetries:
        variables, moves = (
            _tied(variables, attempt, counts),
            (x.receivers for x in attempt.symmetries),
        )
        leaders = orbit_minima(moves, len(instance.receivers))[listeners]
        first = Objective(instance, symbols, Counter(leaders.tolist()))
    search = objective, first, senders, mask, variables, attempt.seed, clock
    other: Block | None = None
    for who, candidate in integer_encoders(*search, shorten=attempt.shorten):
        if other and len(who) > len(other.transmissions):
            break
        for place, field in enumerate(attempt.fields[: 1 if other else None]):
            sums = map(terms_of, candidate % _characteristic(field))
            sent = tuple(Transmission(*x) for x in zip(who.tolist(), sums, strict=True) if x[1])
            block = Block(field, Fraction(1), tuple(symbols), sent, "alignment")
            clock.charge(Work.CODE_CHECK + Work.ROUNDED_ENTRY * candidate.size)
            if not clock.checkpoint().is_over and verify_code(Code(instance, (block,))):
                if not place:
                    return block
                other = block
                break
    return None if clock.is_over else other


def integer_encoders(
    objective: Objective,
    first: Objective,
    senders: Indices,
    mask: Indices,
    variables: Indices,
    seed: int,
    clock: Clock,
    shorten: bool = True,
) -> Iterator[tuple[Indices, Indices]]:
    """Candidates from one start on ``first``, the shortest first, each with its rows' senders."""
    start = np.random.default_rng(seed).normal(scale=0.3, size=mask.size)[variables] * mask
    solutions, found = [], _converged(first, start, variables, clock)
    while found is not None:
        solutions.append((found, senders, mask))
        found, keep = _without_a_row(objective, found, mask, clock) if shorten else (None, [])
        senders, mask = senders[keep], mask[keep]
    for encoder, senders, mask in solutions[::-1][:3]:
        for candidate in integer_candidates(objective, encoder, senders, mask, clock):
            yield senders, candidate


def _characteristic(field: Field) -> int:
    return 2 if field.is_binary else field.order


def _converged(
    objective: Objective, start: Floats, variables: Indices, clock: Clock
) -> Floats | None:
    """Lower the ridge weight tenfold, twice. A true solution's residual falls a hundredfold.

    At a mere limit point, which no finite encoder reaches, it falls about fivefold.
    """
    fit = objective.fit(start, variables, 3e-2, 500, clock, precision=_ROUGH)
    # The ridge alone leaves a residual that grows with the symbols. A lost symbol adds about 1.
    if fit.residual > 0.5 + start.shape[1] / 150:
        return None
    for weight, least_fall in ((3e-3, 25), (3e-4, 60)):
        previous = fit
        fit = objective.fit(fit.encoder, variables, weight, 150, clock, precision=_ROUGH)
        if fit.residual * least_fall > previous.residual or clock.checkpoint().is_over:
            return None
    return fit.encoder


def _without_a_row(
    objective: Objective, encoder: Floats, mask: Indices, clock: Clock
) -> tuple[Floats | None, list[int]]:
    """A solution with one row fewer, and the rows that it keeps. The weakest rows are tried."""
    for row in np.argsort((encoder * encoder).sum(axis=1))[:_ROWS_TRIED_FOR_REMOVAL]:
        keep = [other for other in range(len(encoder)) if other != row]
        if (
            keep
            and (found := _converged(objective, encoder[keep], untied(mask[keep]), clock))
            is not None
        ):
            return found, keep
    return None, []


def _tied(variables: Indices, attempt: Attempt, counts: list[int]) -> Indices:
    messages, senders = range(len(counts)), range(len(counts), len(counts) + len(attempt.rows))
    moves = ((*x.messages, *(senders.start + j for j in x.senders)) for x in attempt.symmetries)
    group = Subgroup(moves, senders.stop)
    random = np.random.default_rng([attempt.seed, 1]) if attempt.turns_pieces else None
    rows = group.above(senders, attempt.rows, random, turned=True)
    return tied(variables, rows, group.above(messages, counts, random, attempt.turns_pieces))
