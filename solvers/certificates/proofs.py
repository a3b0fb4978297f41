"""What a certificate holds. Making one checks nothing: ``verify`` does.

No proof mentions a message's size, so one proof serves every placement with the same sub-blocks.
``docs/bounds.md`` states the rule behind each kind.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.shuffle import Shuffle
from solvers.certificates.objective import Objective
from solvers.certificates.rules import Rule, is_for_linear_codes

Indices = tuple[int, ...]


@dataclass(frozen=True)
class AcyclicProof:
    """Receivers in an order. Each counts what it wants and no earlier one has or wants."""

    order: Indices


@dataclass(frozen=True)
class InductionProof:
    """The paper's Lemma 1. ``hosts[j]`` is a receiver with all that sender j has, or None."""

    hosts: tuple[int | None, ...]


class RecursionStep(NamedTuple):
    """A bound on what is left to send once the ``given`` receivers' stores and demands are known.

    Without ``senders``, one more receiver is given. With them, ``receivers[i]`` can make the
    signal of ``senders[i]``, or is None.
    """

    given: Indices
    receivers: tuple[int | None, ...]
    senders: Indices = ()


@dataclass(frozen=True)
class RecursionProof:
    """Steps, each of which rests on later ones."""

    steps: tuple[RecursionStep, ...]


class Variables(NamedTuple):
    """Some messages, and the signals of some senders."""

    messages: Indices = ()
    senders: Indices = ()


class EntropyStep(NamedTuple):
    """The sum of H(part | given) is at least H(all parts | given). Both index the proof's sets."""

    weight: Fraction
    given: Indices
    parts: Indices


class Quadruple(NamedTuple):
    """An inequality of ``rules``, on four ``parts`` or a lemma's, given ``given``."""

    weight: Fraction
    rule: Rule
    given: Indices
    parts: Indices


class Symmetry(NamedTuple):
    """Where each message, receiver and sender goes."""

    messages: Indices
    receivers: Indices
    senders: Indices


@dataclass(frozen=True)
class EntropyProof:
    """Weighted inequalities that add up to a bound on the total entropy of the signals.

    With ``weights``, each sender's signal counts so many times.
    """

    sets: tuple[Variables, ...]
    steps: tuple[EntropyStep, ...]
    symmetries: tuple[Symmetry, ...] = ()
    quadruples: tuple[Quadruple, ...] = ()
    weights: tuple[Fraction, ...] = ()


class PeelingCut(NamedTuple):
    """With probability ``weight``, a cycle is cut after these places, all turned at random."""

    weight: Fraction
    ends: Indices


class PeelingCover(NamedTuple):
    """So much of the term peeled at place 0 under one cut pays for its term under another."""

    weight: Fraction
    source: Indices
    target: Indices


class PeelingPlan(NamedTuple):
    """For the cycles of one length. The worker at place i wants the unit of that at i + 1."""

    length: int
    cuts: tuple[PeelingCut, ...]
    covers: tuple[PeelingCover, ...]


@dataclass(frozen=True)
class PeelingProof:
    """For a part of a converse only. Sub-blocks with more than ``holders`` holders cost nothing."""

    holders: int
    plans: tuple[PeelingPlan, ...]


Proof = AcyclicProof | InductionProof | RecursionProof | EntropyProof | PeelingProof


def is_weighted(proof: Proof) -> bool:
    """Whether a proof counts the senders' loads with weights."""
    return isinstance(proof, EntropyProof) and bool(proof.weights)


def is_linear_only(proof: Proof) -> bool:
    """Whether a proof has a step that holds for linear codes alone."""
    return isinstance(proof, EntropyProof) and any(
        is_for_linear_codes(q.rule) for q in proof.quadruples
    )


@dataclass(frozen=True, repr=False)
class Certificate:
    """The claim that every code for ``instance`` has a load >= ``value``.

    That is every linear code if ``linear_only``. With an ``objective``, the claim is about that.
    """

    instance: Instance
    proof: Proof
    value: Fraction
    objective: Objective | None = None

    @property
    def linear_only(self) -> bool:
        """Whether the proof holds for linear codes alone."""
        return is_linear_only(self.proof)

    @property
    def scope(self) -> str:
        """What the bound holds for."""
        problem = "shuffle and placement" if self.instance.setting else "instance"
        return f"{'linear' if self.linear_only else 'all'} codes for this {problem}"

    def proves_optimal(self, sender_loads: Sequence[Fraction]) -> bool:
        """Whether, by this claim, no code of any kind does better than one with these loads."""
        value = self.objective.value(sender_loads) if self.objective else sum(sender_loads)
        return self.value == value and not self.linear_only

    def __repr__(self) -> str:
        what = f"{'linear codes have ' * self.linear_only}{self.objective or 'load'}"
        return f"<Certificate: {what} at least {self.value}>"


class ConversePart(NamedTuple):
    """A proof for one shuffle with q = 1, on its sub-blocks with any number of holders."""

    weight: Fraction
    shuffle: Shuffle
    proof: Proof


@dataclass(frozen=True, repr=False)
class Converse:
    """The claim that under every uncoded placement the worst-case load is ``value`` or more.

    With ``average``, the claim is about the mean load over all shuffles, and q is 1.
    """

    workers: int
    units_per_worker: int
    storage: Fraction
    parts: Sequence[ConversePart]
    value: Fraction
    average: bool = False

    @property
    def scope(self) -> str:
        """What the bound holds for."""
        return (
            f"the {'average' if self.average else 'worst case'} over all shuffles with "
            f"K={self.workers}, q={self.units_per_worker}, M={self.storage}, "
            "under all uncoded placements"
        )

    def __repr__(self) -> str:
        what = "average" if self.average else "worst case"
        return f"<Converse: {what} at least {self.value}, under uncoded storage>"
