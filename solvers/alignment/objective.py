"""How far a real encoder is from letting every receiver decode.

Without a penalty the residual can tend to 0 while the entries grow without bound, at a limit that
is no code. A ridge on both the encoder and the decoders keeps the search at finite points.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.orbits import Indices
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats
from solvers.numerics.work import Work

Penalty = Callable[[Floats], tuple[float, Floats]]

# L-BFGS has no step length yet, so its first line search takes about so many gradients.
_GRADIENTS_IN_THE_FIRST_STEP = 3


class Fit(NamedTuple):
    """An encoder, and the squared error that the receivers' best decoders leave."""

    encoder: Floats
    residual: float


def ridge(entries: Floats) -> tuple[float, Floats]:
    """The sum of squares, and its gradient."""
    return float(entries @ entries), 2 * entries


class Objective:
    """Receiver k sees the encoder's columns A_k that it lacks, and wants D_k A_k = [I 0].

    With a ridge weight on the decoders they have a closed form, so only the encoder is searched.
    ``weights`` lets one receiver stand for several that a symmetry makes alike.
    """

    Seen = Callable[[], Floats]
    Back = Callable[[Floats], Floats]

    def __init__(self, instance: Instance, symbols: Sequence[int], weights: dict[int, int]) -> None:
        views = []
        for receiver in (instance.receivers[k] for k in weights):
            wanted = [i for i, m in enumerate(symbols) if m in receiver.wants]
            known = receiver.has | receiver.wants
            views.append((wanted, wanted + [i for i, m in enumerate(symbols) if m not in known]))
        width = max(len(seen) for _, seen in views)
        # Short views are padded with an extra column, which stays zero.
        self._columns = np.array([seen + [len(symbols)] * (width - len(seen)) for _, seen in views])
        self._aim_at([len(wanted) for wanted, _ in views], width, list(weights.values()))

    def _aim_at(self, wants: list[int], width: int, weights: list[int]) -> None:
        self._goal = np.zeros((len(wants), max(wants), width))
        for goal, count in zip(self._goal, wants, strict=True):
            goal[range(count), range(count)] = 1
        self._wanted = self._goal.sum(axis=2)[:, None, :]
        self._weights = np.array(weights, dtype=float)[:, None, None]

    def _maps(self, padded: Floats) -> tuple[Seen, Back]:
        """What the receivers see of an encoder, and the way back for a gradient."""
        flat, (rows, width) = padded.ravel(), padded.shape
        gather = np.arange(rows)[:, None] * width + self._columns[:, None, :]
        return lambda: flat[gather], lambda d: np.bincount(
            gather.ravel(), d.ravel(), len(flat)
        ).astype(float, copy=False)

    def fit(
        self,
        encoder: Floats,
        variables: Indices,
        weight: float,
        steps: int,
        clock: Clock,
        penalty: Penalty = ridge,
        precision: float = 1e-6,
    ) -> Fit:
        """L-BFGS on the entries with a variable number; entries that share one stay equal."""
        rows, width = encoder.shape
        padded = np.hstack([encoder, np.zeros((rows, 1))])
        flat = padded.ravel()
        free = np.flatnonzero(np.hstack([variables, np.full((rows, 1), -1)]) >= 0)
        _, first, tied = np.unique(
            variables[variables >= 0], return_index=True, return_inverse=True
        )
        (look, back), damping = self._maps(padded), weight * np.eye(rows)
        gradient = (
            Work.GRADIENT
            + Work.GRADIENT_VARIABLE * len(first)
            + (Work.GRADIENT_CELL + Work.GRADIENT_PRODUCT * rows) * rows * self._goal[:, 0].size
            + Work.GRADIENT_TARGET * rows * self._wanted.size
        )
        clock.charge(Work.DESCENT + gradient * _GRADIENTS_IN_THE_FIRST_STEP)

        def errors() -> tuple[Floats, Floats]:
            seen = look()
            targets = seen[:, :, : self._goal.shape[1]] * self._wanted
            decoders = np.linalg.solve(seen @ seen.mT + damping, targets)
            return decoders, decoders.mT @ seen - self._goal

        def cost(values: Floats) -> tuple[float, Floats]:
            flat[free] = entries = values[tied]
            decoders, error = errors()
            weighted = decoders * self._weights
            slope = back(weighted @ error)[free]
            extra, extra_slope = penalty(entries)
            value = np.vdot(error * self._weights, error) / weight + np.vdot(weighted, decoders)
            return value + extra, np.bincount(tied, 2 * slope / weight + extra_slope).astype(float)

        def stop_in_time(_: Floats) -> None:
            if clock.checkpoint(gradient).is_over:
                raise StopIteration

        if len(free) and not clock.checkpoint().is_over:
            from scipy.optimize import minimize

            options = {"maxiter": steps, "ftol": precision, "gtol": 1e-6}
            found = minimize(
                cost,
                flat[free][first],
                jac=True,
                method="L-BFGS-B",
                options=options,
                callback=stop_in_time,
            )
            flat[free] = found.x[tied]
        error = errors()[1]
        return Fit(padded[:, :width].copy(), float(np.vdot(error * self._weights, error)))


def untied(free: Indices) -> Indices:
    """A variable of its own for each entry of a mask."""
    return np.where(free, np.arange(free.size).reshape(free.shape), -1)
