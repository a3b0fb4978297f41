"""Composite coding (Arbabjolfaei and Kim), in its linear form, for a few messages.

For each set K of its messages, a sender makes some generic combinations of K's symbols, the
*composites*. It sends generic combinations of those, so many that every receiver gets all of them.
Receiver k then solves for a set D_k of messages that includes its own, from the composites that
have only those and what it knows. Unlike in a layer, it need not decode the other messages.

With the D_k fixed, both steps are conditions of Hall's kind, and an LP finds the block that is
worth most for its rows' prices. The choices of the D_k are tried in a random order.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import numpy as np
from scipy import sparse

from shuffle_to_graph.instance import Instance
from solvers.codes.code import Block, Transmission
from solvers.codes.decoding import transmissions_of, undecoded
from solvers.contract.broadcast import Broadcast, bits
from solvers.contract.family import LEAST_GAIN
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.field_algebra import combine
from solvers.numerics.lp import Floats, minimise
from solvers.numerics.work import Work

# The LP has a column for each sender and set of its messages, which are 3^n for all senders.
MAX_COMPOSITE_MESSAGES = 5
# Past this, the choices are sampled.
_MOST_CHOICES = 5_000
# A block is a whole multiple of the LP's amounts, of up to so many symbols in all.
_MOST_SYMBOLS = 60
# Random coefficients fail with a chance of about the receivers over the field's order.
_FIELDS = (2, 2, 4, 4, 16, 256, 256, 256)
# Free rows would make the LP unbounded.
_LEAST_ROW_PRICE = 1e-5


class CompositeSearch:
    """Choices that gained before are tried first."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance, self._random = instance, np.random.default_rng(seed)
        self._problem = problem = Broadcast.of(instance, instance.wanted)
        self._choices: list[tuple[int, ...]] = []
        if len(problem) > MAX_COMPOSITE_MESSAGES:
            return
        stores = [sum(1 << i for i in sender.has) for sender in instance.senders]
        self._kinds = [
            (j, part) for j, store in enumerate(stores) for part in _subsets(store) if part
        ]
        options = [
            [wants | more for more in _subsets(problem.everything & ~has & ~wants)]
            for has, wants in problem.decoders
        ]
        if np.prod(list(map(len, options)), dtype=float) <= _MOST_CHOICES:
            self._choices = list(product(*options))
            self._random.shuffle(self._choices)
        else:
            draws = (self._random.choice(each, _MOST_CHOICES).tolist() for each in options)
            self._choices = list(zip(*draws, strict=True))

    def blocks(self, prices: Floats, sender_prices: Floats, clock: Clock) -> Iterator[Block]:
        """The first that is found to gain, if any."""
        row_prices = np.maximum(sender_prices, _LEAST_ROW_PRICE)
        for place, decoded in enumerate(self._choices):
            if (amounts := self._best_amounts(decoded, prices, row_prices, clock)) is None:
                return
            if block := self._block(amounts, prices, row_prices):
                self._choices.insert(0, self._choices.pop(place))
                yield block
                return

    def _best_amounts(
        self, decoded: tuple[int, ...], prices: Floats, row_prices: Floats, clock: Clock
    ) -> Floats | None:
        """The symbols of each message and then the composites, for rows that cost 1 in all."""
        count, senders = len(prices), len(row_prices)
        owners, parts = (np.array(column) for column in zip(*self._kinds, strict=True))
        own = owners == np.arange(senders)[:, None]
        rows = [np.concatenate([np.zeros(count + len(parts)), -row_prices])[None]]
        for (has, _), chosen in zip(self._problem.decoders, decoded, strict=True):
            heard = own * (parts & ~has > 0)
            rows.append(np.hstack([np.zeros((senders, count)), -1.0 * heard, np.eye(senders)]))
            sets = np.array(_subsets(chosen)[1:])[:, None]
            useful = (parts & ~(has | chosen) == 0) & (parts & sets > 0)
            rows.append(
                np.hstack([-(sets >> np.arange(count) & 1), useful, np.zeros((len(sets), senders))])
            )
        matrix = sparse.csr_array(np.vstack(rows))
        costs = np.concatenate([-prices, np.zeros(len(parts) + senders)])
        clock.charge(Work.LAYER_STEP)
        found = minimise(costs, matrix, -np.eye(1, matrix.shape[0])[0], clock)
        return found.values if found else None

    def _block(self, amounts: Floats, prices: Floats, row_prices: Floats) -> Block | None:
        count, senders = len(prices), len(row_prices)
        if amounts[:count] @ prices <= 1 + LEAST_GAIN:
            return None
        # Rounding would need each condition checked again, so only whole multiples are taken.
        scaled = np.arange(1, _MOST_SYMBOLS + 1)[:, None] * amounts / amounts[:count].sum()
        whole = np.flatnonzero(np.abs(scaled - scaled.round()).max(axis=1) < 1e-4)
        if not len(whole):
            return None
        pieces, composites, rows = np.split(scaled[whole[0]].round().astype(int), [count, -senders])
        symbols = np.repeat(np.arange(count), pieces)
        for field in map(Field, _FIELDS):
            sent = list[Transmission]()
            for sender in np.flatnonzero(rows).tolist():
                kinds = zip(self._kinds, composites.tolist(), strict=True)
                parts = np.array(
                    [part for (j, part), n in kinds if j == sender for _ in range(n)], int
                )
                made = self._random.integers(field.order, size=(len(parts), len(symbols)))
                made *= parts[:, None] >> symbols & 1
                mixing = self._random.integers(field.order, size=(rows[sender], len(parts)))
                sent += transmissions_of(
                    (combine(field, weights, made) for weights in mixing), sender
                )
            block = Block(field, Fraction(1), tuple(symbols.tolist()), tuple(sent), "composite")
            if not any(undecoded(self._instance, block)):
                return block
        return None


def _subsets(members: int) -> list[int]:
    found = [0]
    for i in bits(members):
        found += [subset | 1 << i for subset in found]
    return found
