"""A lower bound by ranks, for a problem with sums. ``docs/sums.md`` has the proof.

Take receivers in an order. Each counts the rank that its wants add to all that it and the earlier
ones have, and that the earlier ones want. The senders whose signals the first cannot make itself
send at least the total. Weighted orders add up, if no sender is counted more than once in all.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from shuffle_to_graph.errors import check_limit
from solvers.certificates.lines import LineProof, LineStep, height_of
from solvers.certificates.masks import InvalidProofError
from solvers.numerics.ranks import Echelon
from solvers.problems.linear import MAX_LINEAR_PARTIES, LinearProblem
from solvers.problems.variables import Sums
from solvers.verdict import Verdict


class RankOrder(NamedTuple):
    """Receivers by their index, and how much their total counts."""

    weight: Fraction
    order: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class RankCertificate:
    """The claim that every code for ``instance``, linear or not, has a load >= ``value``.

    Its proof is ``orders``, or else Shannon's inequalities as ``steps``.
    """

    instance: LinearProblem
    orders: tuple[RankOrder, ...]
    value: Fraction
    steps: tuple[LineStep, ...] = ()

    objective = None
    scope = "all codes for this problem"

    def __repr__(self) -> str:
        return f"<RankCertificate: load at least {self.value}>"


def gains(problem: LinearProblem, order: tuple[int, ...]) -> list[int]:
    """What each receiver of an order counts."""
    known, found = Echelon(problem.field), []
    for k in order:
        known.extend(problem.receivers[k].has)
        found.append(known.extend(problem.receivers[k].wants))
    return found


def unknown_senders(problem: LinearProblem, receiver: int) -> list[int]:
    """Those that have something which the receiver has not."""
    known = Echelon(problem.field, problem.receivers[receiver].has)
    return [j for j, s in enumerate(problem.senders) if not all(row in known for row in s.has)]


def value_of_orders(problem: LinearProblem, orders: tuple[RankOrder, ...]) -> Fraction:
    """The bound that they give. Raises ``InvalidProofError`` if they give none."""
    check_limit(len(orders), MAX_LINEAR_PARTIES, "orders in a proof", "Use fewer.")
    counted, value = [Fraction()] * len(problem.senders), Fraction()
    for weight, order in orders:
        if not isinstance(weight, Fraction | int) or weight <= 0 or not order:
            raise InvalidProofError("Each order needs a positive weight and a receiver.")
        if len(set(order) & set(range(len(problem.receivers)))) < len(order):
            raise InvalidProofError("An order lists a receiver twice, or one that does not exist.")
        for j in unknown_senders(problem, order[0]):
            counted[j] += weight
        value += weight * sum(gains(problem, order))
    if max(counted, default=0) > 1:
        raise InvalidProofError("Its weights count a sender more than once.")
    return value


def proof_of(steps: tuple[LineStep, ...]) -> LineProof:
    """Steps that start from the load, with no storage to be weighed."""
    return LineProof((), (Fraction(1),), steps)


def verify_rank_certificate(certificate: RankCertificate) -> Verdict:
    """Check that the proof gives exactly the value that is claimed."""
    if certificate.orders and certificate.steps:
        return Verdict(False, "It has both orders and steps. Keep one proof.")
    try:
        value = value_of_orders(certificate.instance, certificate.orders)
        if certificate.steps:
            value = height_of(Sums(certificate.instance), proof_of(certificate.steps))
    except InvalidProofError as error:
        return Verdict(False, f"The proof does not hold. {error}")
    if value != certificate.value:
        return Verdict(False, f"It claims {certificate.value}, but its proof gives {value}.")
    return Verdict(True)
