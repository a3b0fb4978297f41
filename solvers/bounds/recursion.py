"""The ``induction`` and ``recursion`` bounds, and the search over sets of given receivers.

Let f(S) be the entropy of all signals given what the receivers S have and want, and t_k be f(S + k)
plus the size of what k wants beyond that. Then f(S) >= t_k, since k decodes. If r > 1 signals are
still unknown and k(j) can make signal j, Han's inequality gives (r - 1) f(S) >= the sum of t_k(j).

The first step alone is ``acyclic``, and the second alone the paper's Lemma 1, ``induction``. Taking
the better at each S is optimal among such proofs, at 2^receivers sets times receivers x senders.

Lemma 1 is from Wan, Tuninetti, Ji, Caire and Piantanida, "Fundamental Limits of Decentralized Data
Shuffling", arXiv:1807.00056. The recursion is our own; see ``docs/bounds.md``.

>>> import indexcoding as ic
>>> instance = ic.shuffle_instance(ic.Shuffle.from_cycles([5]), storage=2)
>>> print(ic.bound(instance, "induction", effort=1).value)
15/8
>>> print(ic.bound(instance, "recursion", effort=1).value)
95/48
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance
from solvers.certificates.masks import mask_of
from solvers.certificates.proofs import InductionProof, RecursionProof, RecursionStep
from solvers.contract.bound import Found, Goal
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work

# Each receiver more doubles the sets, and 2^16 take some seconds.
MAX_RECURSION_RECEIVERS = 16


def induction(instance: Instance, goal: Goal) -> Found:
    """The paper's lemma. A sender that is no receiver counts as one more worker."""
    return Found(induction_proof(instance), complete=True)


def induction_proof(instance: Instance) -> InductionProof:
    """For each sender, the first receiver that has all its messages."""

    def host(store: frozenset[int]) -> int | None:
        able = instance.stored_by[min(store)] if store else ()
        return next((k for k in able if store <= instance.receivers[k].has), None)

    return InductionProof(tuple(host(sender.has) for sender in instance.senders))


def recursion(instance: Instance, goal: Goal) -> Found:
    """At each set of given receivers, the better of one more receiver and the lemma's step."""
    what = "receivers in the recursion"
    check_limit(len(instance.receivers), MAX_RECURSION_RECEIVERS, what, "Use acyclic or best.")
    search = Recursion(instance, relative_sizes(instance), goal.clock)
    return Found(search.proof(), not goal.clock.is_over, "recursions on receivers")


def relative_sizes(instance: Instance) -> list[float]:
    """The messages' sizes as floats, with the largest as 1."""
    largest = max((message.size for message in instance.messages), default=1)
    return [float(message.size / largest) for message in instance.messages]


class _Choice(NamedTuple):
    value: float
    receivers: tuple[int | None, ...] = ()
    senders: tuple[int, ...] = ()


class Recursion:
    """A memoised search over the sets of known messages. Without ``split`` it finds acyclic sets.

    Once the clock has ended, each new set tries only its most promising receiver.
    """

    def __init__(
        self, instance: Instance, sizes: Sequence[float], clock: Clock, *, split: bool = True
    ) -> None:
        self._clock = clock
        self._has = [mask_of(receiver.has) for receiver in instance.receivers]
        self._wants = [mask_of(receiver.wants) for receiver in instance.receivers]
        self._both = [has | wants for has, wants in zip(self._has, self._wants, strict=True)]
        self._stores = [mask_of(sender.has) for sender in instance.senders] if split else []
        self._demands = []
        for receiver in instance.receivers:
            by_size = defaultdict(list)
            for message in receiver.wants:
                by_size[sizes[message]].append(message)
            self._demands.append([(size, mask_of(ms)) for size, ms in by_size.items() if size])
        self._choices: dict[int, _Choice] = {}
        self.value = self._best(0)

    def proof(self) -> RecursionProof:
        """The steps that the best choices lead to, with fewer known messages first."""
        given: dict[int, tuple[int, ...]] = {0: ()}
        pending = [0]
        for known in pending:
            for k in self._choices[known].receivers:
                if k is not None and (after := known | self._both[k]) not in given:
                    given[after] = tuple(sorted((*given[known], k)))
                    pending.append(after)
        choices = [
            (given[known], self._choices[known]) for known in sorted(given, key=int.bit_count)
        ]
        return RecursionProof(
            tuple(RecursionStep(g, c.receivers, c.senders) for g, c in choices if c.receivers)
        )

    def _best(self, known: int) -> float:
        if known not in self._choices:
            self._choices[known] = self._choose(known)
        return self._choices[known].value

    def _choose(self, known: int) -> _Choice:
        unknown = ~known
        splits = len(free := [j for j, store in enumerate(self._stores) if store & unknown]) > 1
        gains = {
            k: sum(size * (mask & unknown).bit_count() for size, mask in demand)
            for k, demand in enumerate(self._demands)
            if (self._both if splits else self._wants)[k] & unknown
        }
        each = Work.RECURSION_GAIN + Work.RECURSION_MESSAGE * len(free)
        if gains and self._clock.checkpoint(Work.RECURSION_NODE + each * len(gains)).is_over:
            gains = dict([max(gains.items(), key=lambda item: item[1])])
        totals = {k: gain + self._best(known | self._both[k]) for k, gain in gains.items()}
        ranked = sorted((k for k in totals if totals[k] > 0), key=lambda k: -totals[k])
        if not ranked:
            return _Choice(0.0)
        choice = _Choice(totals[ranked[0]], (ranked[0],))
        if splits:
            lacks = [(k, unknown & ~self._has[k]) for k in ranked]
            makers = [next((k for k, no in lacks if not self._stores[j] & no), None) for j in free]
            value = sum(totals[k] for k in makers if k is not None) / (len(free) - 1)
            if value > choice.value * (1 + 1e-12):
                return _Choice(value, tuple(makers), tuple(free))
        return choice
