"""A typed scheme for a problem with sums.

A stored sum joins the same piece of each of its symbols, so a piece's label means the same in all.
"""

from collections.abc import Sequence
from typing import NamedTuple

from indexcoding.readers.lines import Line, in_natural_order
from indexcoding.readers.reading import Reading, ReadOptions
from indexcoding.readers.schemes.grammar import Scheme
from indexcoding.readers.schemes.names import Names, Term
from indexcoding.readers.source import Source
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.instance import Instance, Message, Sender
from solvers.codes.code import Transmission
from solvers.codes.linear import MAX_COLUMNS, MAX_TERMS_TO_CHECK, LinearCode, failures, form_fault
from solvers.numerics.field import GF2, Field
from solvers.numerics.ranks import Echelon, Row
from solvers.problems.linear import LinearProblem, cut


class Typed(NamedTuple):
    """A transmission, whose terms' messages are the problem's symbols."""

    line: Line
    sender: int | None
    terms: Sequence[Term]


def row_of(terms: Sequence[tuple[int, int]], field: Field, line: Line) -> Row:
    """From columns and the factors as typed, which may be negative."""
    if len(dict(terms)) < len(terms):
        raise line.error("it has a term twice. Check the indices.")
    if (largest := max((abs(x) for _, x in terms), default=0)) >= field.order:
        raise line.error(f"the factor {largest} is not in {field}. Use a smaller one.")
    return tuple((i, abs(x) if field.is_binary else x % field.order) for i, x in sorted(terms) if x)


def code_of(
    rows: Sequence[Typed], stated: int | None, problem: LinearProblem
) -> tuple[LinearCode, list[Line]]:
    """The code, and each transmission's line. A sum of whole symbols is sent piece by piece."""
    labels = in_natural_order({term.piece for row in rows for term in row.terms} - {""})
    numbers = [int(label) for label in labels if label.isdecimal() and len(label) < 10]
    pieces = stated or max(len(labels), 1)
    check_limit(pieces * len(problem.symbols), MAX_COLUMNS, "pieces in all", "Use fewer pieces.")
    written = sum(len(row) * (1 if row and row[0].piece else pieces) for *_, row in rows)
    check_limit(written, MAX_TERMS_TO_CHECK, "terms to check", "Use fewer pieces or fewer lines.")
    by_number = len(numbers) == len(labels) and all(0 < number <= pieces for number in numbers)
    place = {label: int(label) - 1 if by_number else t for t, label in enumerate(labels)}
    able = [Echelon(problem.field, cut(sender.has, pieces)) for sender in problem.senders]
    sent, lines = [], []
    for line, sender, terms in rows:
        if len({bool(term.piece) for term in terms}) > 1:
            raise line.error("it adds a piece to a whole symbol. Name a piece of each.")
        if any(place.get(term.piece, 0) >= pieces for term in terms):
            raise line.error(f"there are only {pieces} piece(s). Check its labels.")
        for t in range(1 if terms and terms[0].piece else pieces):
            pairs = [(x.message * pieces + place.get(x.piece, t), x.factor) for x in terms]
            row = row_of(pairs, problem.field, line)
            first = next((j for j, span in enumerate(able) if row in span), 0)
            sent.append(Transmission(first if sender is None else sender, row))
            lines.append(line)
    return LinearCode(problem, tuple(sent), pieces), lines


def read_linear_scheme(text: str, problem: LinearProblem) -> tuple[LinearCode, str, list[str]]:
    """The code as typed; why it is none, if so; and remarks on the reading."""
    Source(text, ReadOptions()).check_size()
    senders = [Sender(sender.name, ()) for sender in problem.senders]
    names, reading = (
        Names(Instance(map(Message, problem.symbols), [], senders)),
        Reading(ReadOptions()),
    )
    scheme = Scheme(text, names, reading)
    for group in scheme.groups:
        raise group.line.error("with sums, a code has no blocks. Write a line such as 'pieces 2'.")
    for row in (row for row in scheme.free if row.field not in (GF2, problem.field)):
        raise row.line.error(
            f"it is over {row.field}, and the problem over {problem.field}. Pass --field."
        )
    stated = max((row.pieces or 0 for row in scheme.free), default=0) or None
    code, lines = code_of([Typed(*row[:3]) for row in scheme.free], stated, problem)
    if fault := form_fault(code):
        raise InputError(fault)
    for of_sender, party, place in failures(code):
        if of_sender:
            what = problem.text_of(code.transmissions[place].terms, code.pieces)
            fault = f"{lines[place]}: sender {problem.senders[party].name} cannot send {what}."
        else:
            name, _, wants = problem.receivers[party]
            fault = f"Receiver {name} cannot decode {problem.text_of(wants[place])}."
        break
    return code, fault, reading.notes
