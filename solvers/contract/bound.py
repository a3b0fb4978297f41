"""What goes into a search for a bound, and what comes out of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import with_decimal
from solvers.certificates.objective import Objective
from solvers.certificates.proofs import Certificate, Proof
from solvers.numerics.clock import Clock


@dataclass(frozen=True)
class Goal:
    """``ceiling`` gives a value at which to stop, such as a code's load; it is called at need.

    ``reached`` is told each value on the way. Unless ``thorough``, no work goes into
    proving that a method can give no more. ``auxiliaries`` has those that the user names, as typed.
    """

    clock: Clock
    seed: int
    ceiling: Callable[[], Fraction]
    thorough: bool = True
    objective: Objective | None = None
    reached: Callable[[Fraction], None] = lambda _: None
    auxiliaries: tuple[str, ...] = ()

    def for_the_load(self) -> "Goal":
        """The same for a search that bounds the total load, from which the objective follows."""
        if self.objective is None:
            return self
        scale = self.objective.least([Fraction(1)] * len(self.objective.costs), Fraction(1))
        return replace(
            self,
            ceiling=lambda: scale and self.ceiling() / scale,
            objective=None,
            reached=lambda value: self.reached(value * scale),
        )


@dataclass(frozen=True)
class Found:
    """A proof, not checked yet. If ``complete``, no proof in ``family`` gives more."""

    proof: Proof
    complete: bool = False
    family: str = ""
    note: str = ""


def master_clause(problem: object) -> str:
    """Return the words to add to a claim about a shuffle in which a master sends, or else ""."""
    is_centralized = (
        isinstance(problem, Instance) and problem.setting and problem.setting.centralized
    )
    return ", where a master sends" if is_centralized else ""


@dataclass(frozen=True, repr=False)
class Bound:
    """A checked lower bound on the load of every code for one instance.

    ``proved_by`` is the method behind the certificate, which for ``best`` is one of the others.
    ``effort`` is the work done; given as the limit, it replays the search.
    """

    method: str
    certificate: Certificate
    status: str
    note: str
    seconds: float
    proved_by: str = ""
    effort: float = 0

    @property
    def value(self) -> Fraction:
        """The bound, in data units."""
        return self.certificate.value

    def __repr__(self) -> str:
        is_linear_only = isinstance(self.certificate, Certificate) and self.certificate.linear_only
        codes = " for linear codes" if is_linear_only else ""
        master = master_clause(self.certificate.instance)
        return f"<Bound: {self.method}, at least {self.value}{codes}, {self.status}{master}>"

    def __str__(self) -> str:
        note = f" ({self.note})" if self.note else ""
        return (
            f"{self.method}: {self.certificate.objective or 'load'} at least "
            f"{with_decimal(self.value, down=True)} for {self.certificate.scope}, checked; "
            f"{self.status}{note}"
        )
