"""A rate region: inequalities with their proofs, and corners with their codes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from indexcoding.text.escaping import printable
from indexcoding.text.notation import problem_text
from indexcoding.text.proofs.certificate import rates_prose
from indexcoding.text.proofs.wording import signed_sum
from indexcoding.text.prose import as_text
from indexcoding.text.transmissions import transmission_lines
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import dot
from shuffle_to_graph.restriction import at_rates
from solvers.certificates.checker import proved_rates
from solvers.certificates.masks import InvalidProofError
from solvers.certificates.polytopes import Polytope, is_below
from solvers.certificates.proofs import Proof
from solvers.codes.code import Code
from solvers.codes.verifier import verify_code

# The vertices multiply with each message more, and each needs a search.
MAX_REGION_MESSAGES = 5


class Inequality(NamedTuple):
    """The sum of ``factors`` times rates is at most ``limit``: ``senders`` times capacities."""

    factors: tuple[Fraction, ...]
    senders: tuple[Fraction, ...]
    limit: Fraction
    proof: Proof

    @classmethod
    def of(cls, instance: Instance, proof: Proof, capacities: Sequence[Fraction]) -> "Inequality":
        """What the checker says that a proof gives."""
        try:
            factors, senders = proved_rates(instance, proof)
        except InvalidProofError as error:
            raise InputError(f"An inequality's proof does not hold. {error}") from None
        if min(factors, default=0) < 0:
            raise InputError("An inequality has a negative factor.")
        return cls(factors, senders, dot(senders, capacities), proof)

    def bound_on(self, weights: Sequence[Fraction]) -> Fraction | None:
        """What it says, alone, of the sum of the rates with these weights."""
        pairs = [(w, a) for w, a in zip(weights, self.factors, strict=True) if w]
        if not all(a for _, a in pairs):
            return None
        return self.limit * max((w / a for w, a in pairs), default=0)


class Corner(NamedTuple):
    """Rates, and a code for the messages whose rates are positive, with those as their sizes."""

    rates: tuple[Fraction, ...]
    code: Code


def amounts(values: Sequence[Fraction], count: int, what: str) -> tuple[Fraction, ...]:
    """The values, if they are so many exact numbers that are not negative."""
    if len(values) != count or not all(isinstance(x, Fraction | int) and x >= 0 for x in values):
        raise InputError(f"A region needs {count} {what}, each a fraction, 0 or more.")
    return tuple(values)


@dataclass(frozen=True, repr=False)
class Region:
    """The rates that senders of these capacities can deliver. Making one checks all of it.

    Every code obeys the ``inequalities``, and each of the ``corners`` is reached. Unless ``whole``,
    they were sought only for the sum of the rates with these ``weights``.
    """

    instance: Instance
    capacities: tuple[Fraction, ...]
    weights: tuple[Fraction, ...]
    inequalities: tuple[Inequality, ...]
    corners: tuple[Corner, ...]
    whole: bool
    interrupted: bool = False
    effort: float = field(default=0, compare=False)
    note: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        count = len(self.instance.messages)
        amounts(self.capacities, len(self.instance.senders), "capacities")
        amounts(self.weights, count, "weights")
        for corner in self.corners:
            amounts(corner.rates, count, "rates")
        for inequality in self.inequalities:
            if inequality != Inequality.of(self.instance, inequality.proof, self.capacities):
                raise InputError(f"Its proof does not give {self.text_of(inequality)}.")
        for rates, code in self.corners:
            where = f"The code for the rates {_listed(rates)}"
            if code.instance != at_rates(self.instance, rates):
                raise InputError(f"{where} is for another problem.")
            if not (verdict := verify_code(code)):
                raise InputError(f"{where} is not valid. {verdict.reason}")
            if not is_below(code.sender_loads, self.capacities):
                raise InputError(f"{where} takes more than a sender's capacity.")
        if self.whole and len(self.weights) > MAX_REGION_MESSAGES:
            raise InputError(f"A whole region has at most {MAX_REGION_MESSAGES} messages.")
        if not (self.outer.is_bounded if self.whole else self._single_bounds()):
            raise InputError("The inequalities do not bound the rates.")

    @cached_property
    def outer(self) -> Polytope:
        """The rates that obey the inequalities."""
        return Polytope(len(self.weights), ((i.factors, i.limit) for i in self.inequalities))

    @property
    def achieved(self) -> Fraction:
        """The largest weighted sum of rates that a code reaches."""
        return max((dot(self.weights, c.rates) for c in self.corners), default=Fraction())

    @property
    def bound(self) -> Fraction:
        """The largest that the inequalities allow."""
        if self.whole:
            return max(dot(self.weights, vertex) for vertex in self.outer.vertices)
        return min(self._single_bounds())

    @cached_property
    def unreached(self) -> list[tuple[Fraction, ...]]:
        """The corners of the inequalities that have no code."""
        corners = filter(any, self.outer.corners() if self.whole else ())
        return [v for v in corners if not any(is_below(v, c.rates) for c in self.corners)]

    @property
    def closed(self) -> bool:
        """Whether the inequalities are proved to be the whole region."""
        return self.whole and not self.unreached

    def text_of(self, inequality: Inequality) -> str:
        """As in ``R_1 + R_2 <= 6``, with the largest factor as 1."""
        unit = max(inequality.factors) or 1
        return f"{self._sum([a / unit for a in inequality.factors])} <= {inequality.limit / unit}"

    def statement(self) -> str:
        """What is proved, in two or three lines."""
        total, lines = self._sum(self.weights), []
        if self.achieved == self.bound:
            lines.append(f"The largest {total} is {self.bound}, by a code and a certificate.")
        else:
            lines.append(f"The largest {total} is from {self.achieved} to {self.bound}.")
        if self.closed:
            lines.append("The region is closed: every corner of its inequalities has a code.")
        elif self.whole:
            missed = ", ".join(map(_listed, self.unreached))
            lines.append(f"The region is not closed. No code was found for {missed}.")
        return "\n".join(map(printable, lines))

    def text(self, *, brief: bool = False) -> str:
        """The inequalities and corners; and unless ``brief``, their certificates and codes."""
        senders = zip(self.instance.senders, self.capacities, strict=True)
        lines = [
            problem_text(self.instance),
            "Capacities: " + ", ".join(f"{s.name}: {c}" for s, c in senders),
        ]
        lines = [self.statement(), "", *map(printable, lines), ""]
        headings = [self.text_of(inequality) for inequality in self.inequalities]
        lines += ["Inequalities", *(f"  {printable(heading)}" for heading in headings), ""]
        lines += ["Corners", *(f"  {_listed(corner.rates)}" for corner in self.corners), ""]
        if not brief:
            proofs = [inequality.proof for inequality in self.inequalities]
            lines += [as_text(rates_prose(self.instance, headings, proofs)), ""]
            for rates, code in self.corners:
                lines += [
                    f"Code for {_listed(rates)}",
                    *(f"  {x}" for x in transmission_lines(code)),
                    "",
                ]
        return "\n".join(lines).rstrip()

    def _sum(self, factors: Sequence[Fraction]) -> str:
        names = (f"R_{message.name}" for message in self.instance.messages)
        return signed_sum(zip(factors, names, strict=True))

    def _single_bounds(self) -> list[Fraction]:
        bounds = (inequality.bound_on(self.weights) for inequality in self.inequalities)
        return [bound for bound in bounds if bound is not None]

    def __str__(self) -> str:
        return self.text(brief=True)

    def __repr__(self) -> str:
        closed = ", closed" * self.closed
        return f"<Region: weighted sum from {self.achieved} to {self.bound}{closed}>"


def _listed(rates: Sequence[Fraction]) -> str:
    return f"({', '.join(map(str, rates))})"
