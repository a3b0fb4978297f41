"""A code for a problem with sums, and its check. That shares no logic with any solver."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from shuffle_to_graph.errors import check_limit, quoted
from solvers.codes.code import Transmission
from solvers.numerics.field import Field
from solvers.numerics.ranks import Echelon
from solvers.problems.linear import MAX_LINEAR_TERMS, LinearProblem, cut, malformed
from solvers.verdict import Verdict

# Each receiver eliminates rows of this length.
MAX_COLUMNS = 10_000
MAX_TERMS_TO_CHECK = 20 * MAX_LINEAR_TERMS


@dataclass(frozen=True, repr=False)
class LinearCode:
    """Each symbol is cut into ``pieces``, and piece t of symbol i is column i * pieces + t.

    A transmission's terms are pairs of a column and a coefficient. Making one checks nothing.
    """

    instance: LinearProblem
    transmissions: tuple[Transmission, ...]
    pieces: int = 1

    def __post_init__(self) -> None:
        rows = (Transmission(j, tuple((i, x) for i, x in terms)) for j, terms in self.transmissions)
        object.__setattr__(self, "transmissions", tuple(rows))

    @property
    def load(self) -> Fraction:
        """The total size of the transmissions, in symbols."""
        return Fraction(len(self.transmissions), self.pieces)

    @property
    def sender_loads(self) -> tuple[Fraction, ...]:
        """How much each sender sends."""
        senders = [row.sender for row in self.transmissions]
        counts = map(senders.count, range(len(self.instance.senders)))
        return tuple(Fraction(count, self.pieces) for count in counts)

    @property
    def fields(self) -> tuple[Field, ...]:
        """The problem's."""
        return (self.instance.field,)

    def __repr__(self) -> str:
        return f"<LinearCode: load {self.load}, {self.pieces} piece(s)>"


class Failure(NamedTuple):
    """A sender cannot make the transmission at this place, or a receiver its wanted row."""

    of_sender: bool
    party: int
    place: int


def fits(problem: LinearProblem, pieces: int) -> bool:
    """Whether a code with so many pieces can be checked."""
    terms = sum(map(len, problem.rows)) * pieces
    return len(problem.symbols) * pieces <= MAX_COLUMNS and terms <= 10 * MAX_LINEAR_TERMS


def form_fault(code: LinearCode) -> str:
    """Why it cannot even be read as a code, if so."""
    problem, fix = code.instance, "Use fewer pieces."
    if type(code.pieces) is not int or code.pieces < 1:
        return f"The number of pieces is {quoted(code.pieces)}."
    check_limit(columns := len(problem.symbols) * code.pieces, MAX_COLUMNS, "pieces in all", fix)
    terms = sum(map(len, problem.rows)) * code.pieces + sum(len(t) for _, t in code.transmissions)
    check_limit(terms, MAX_TERMS_TO_CHECK, "terms to check", fix)
    for place, (sender, row) in enumerate(code.transmissions, 1):
        if type(sender) is not int or not 0 <= sender < len(problem.senders):
            return f"Transmission {place} is from sender {quoted(sender)}, who does not exist."
        if fault := malformed(row, columns, problem.field):
            return f"Transmission {place} {fault}."
    return ""


def failures(code: LinearCode) -> Iterator[Failure]:
    """All of them, for a code without a ``form_fault``."""
    problem, pieces, sent = code.instance, code.pieces, code.transmissions
    for j in sorted({row.sender for row in sent}):
        able = Echelon(problem.field, cut(problem.senders[j].has, pieces))
        own = (place for place, row in enumerate(sent) if row.sender == j)
        yield from (Failure(True, j, place) for place in own if sent[place].terms not in able)
    for k, (_, has, wants) in enumerate(problem.receivers):
        known = Echelon(problem.field, [*cut(has, pieces), *(row.terms for row in sent)])
        for place, row in enumerate(wants):
            if not all(piece in known for piece in cut([row], pieces)):
                yield Failure(False, k, place)


def verify_linear_code(code: LinearCode) -> Verdict:
    """Check that every sender can encode, and that every receiver can decode."""
    problem = code.instance
    if fault := form_fault(code):
        return Verdict(False, fault)
    for of_sender, party, place in failures(code):
        if of_sender:
            what = problem.text_of(code.transmissions[place].terms, code.pieces)
            who = f"Sender {quoted(problem.senders[party].name)} cannot send"
        else:
            what = problem.text_of(problem.receivers[party].wants[place])
            who = f"Receiver {quoted(problem.receivers[party].name)} cannot decode"
        return Verdict(False, f"{who} {quoted(what, 200)}.")
    return Verdict(True)
