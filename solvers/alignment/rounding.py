"""From a real solution to one with small whole entries, which the verifier then judges.

Real solutions form a continuum, and most of its freedom is the choice of a basis for each sender's
rows. We fix that, then spend the rest on zeros, and then on entries of +-1. Read modulo 2 or p,
such a matrix often keeps its ranks; nothing guarantees it. Each pinned batch costs one more fit.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import qr

from shuffle_to_graph.orbits import Indices
from solvers.alignment.objective import Objective, untied
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats

# A ridge weight at which a true solution's residual is far below the 0.02 accepted here.
_WEIGHT = 1e-3
# Pivots are 1. Under the logarithmic penalty, an entry is either well below this or of order 1.
_NEGLIGIBLE = 0.05
# An entry past this is nearer to 1, and trying it at 0 wastes a fit.
_FAR_FROM_ZERO = 0.6


def integer_candidates(
    objective: Objective, encoder: Floats, senders: Indices, mask: Indices, clock: Clock
) -> Iterator[Indices]:
    """Ever simpler sign patterns of solutions near ``encoder``.

    Each sender's rows are made systematic, a logarithmic penalty drives most entries to 0, and
    the rest are pinned to 0 or to +-1 wherever the receivers can still decode afterwards.
    """
    encoder, free = _systematic(encoder, senders, mask)
    encoder = objective.fit(encoder, untied(free), _WEIGHT, 300, clock).encoder
    for softness in (1, 0.3, 0.1, 0.03, 0.01):
        sparsity = partial(_logarithmic, softness)
        encoder = objective.fit(encoder, untied(free), _WEIGHT, 150, clock, sparsity).encoder
    large = free & (abs(encoder) > _NEGLIGIBLE)
    encoder, residual = objective.fit(encoder, untied(large), _WEIGHT, 100, clock)
    for magnitude in (0, 1):
        stuck, batch = np.zeros_like(free), None
        while (movable := free & ~stuck).any() and not clock.checkpoint().is_over:
            goal = np.sign(encoder) * magnitude
            distance = np.where(movable, abs(encoder - goal), np.inf).ravel()
            if batch is None:
                yield _signs(encoder)
                batch = max(1, int((distance < _NEGLIGIBLE).sum()))
            if magnitude == 0 and distance.min() > _FAR_FROM_ZERO:
                break
            chosen = np.argsort(distance, kind="stable")[:batch]
            trial, rest = encoder.copy(), free.copy()
            trial.flat[chosen], rest.flat[chosen] = goal.flat[chosen], False
            fit = objective.fit(trial, untied(rest), _WEIGHT, 150, clock)
            if fit.residual < min(max(4 * residual, 1e-9), 0.02):
                (encoder, residual), free, batch = fit, rest, None
            elif batch > 1:
                batch //= 2
            else:
                stuck.flat[chosen] = True
    yield _signs(encoder)
    yield encoder.round().astype(np.int64)


def _signs(encoder: Floats) -> Indices:
    return np.where(abs(encoder) > _NEGLIGIBLE, np.sign(encoder), 0).astype(np.int64)


def _logarithmic(softness: float, entries: Floats) -> tuple[float, Floats]:
    squares = entries * entries + softness
    return float(np.log(squares).sum() / 2), entries / squares


def _systematic(encoder: Floats, senders: Indices, mask: Indices) -> tuple[Floats, Indices]:
    """Give each sender's rows an identity on well-conditioned columns. Returns what stays free."""
    encoder, free = encoder.copy(), mask.copy()
    for sender in np.unique(senders):
        rows = np.flatnonzero(senders == sender)
        _, triangle, order = qr(encoder[rows], pivoting=True, mode="economic")
        rank = int((abs(np.diag(triangle)) > _NEGLIGIBLE).sum())
        pivots, basis = order[:rank], np.zeros_like(encoder[rows])
        basis[:rank] = np.linalg.lstsq(encoder[np.ix_(rows, pivots)], encoder[rows])[0]
        basis[:, pivots] = np.eye(len(rows), rank)
        encoder[rows] = basis * mask[rows]
        free[np.ix_(rows, pivots)] = free[rows[rank:]] = False
    return encoder, free
