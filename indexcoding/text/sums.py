"""Problems with sums, their codes and bounds, as text that reads back."""

from indexcoding.text.escaping import printable
from solvers.certificates.ranks import RankCertificate, gains, unknown_senders
from solvers.codes.linear import LinearCode
from solvers.numerics.field import GF2, Field
from solvers.numerics.ranks import Rows
from solvers.problems.linear import LinearProblem


def sums_text(problem: LinearProblem, rows: Rows) -> str:
    """Several sums."""
    return ", ".join(map(problem.text_of, rows)) or "nothing"


def receiver_lines(problem: LinearProblem) -> list[str]:
    """What each has and wants."""
    return [
        printable(f"receiver {name} {verb} {sums_text(problem, rows)}")
        for name, has, wants in problem.receivers
        for verb, rows in (("has", has), ("wants", wants))
    ]


def field_lines(field: Field) -> list[str]:
    """The line that states it, unless it is GF(2)."""
    unusual = field != Field(field.order)
    return [f"{field}{f' modulo {field.modulus}' * unusual}"] * (field != GF2)


def code_lines(code: LinearCode) -> list[str]:
    """Who sends what. ``a(2)`` is the second piece of ``a``."""
    names = [sender.name for sender in code.instance.senders]
    lines = [*field_lines(code.instance.field), *[f"pieces {code.pieces}"] * (code.pieces > 1)]
    for j, terms in code.transmissions:
        who = names[j] if names[j] == "master" else f"sender {names[j]}"
        lines.append(printable(f"{who} sends {code.instance.text_of(terms, code.pieces)}"))
    return lines


def rank_proof_lines(certificate: RankCertificate) -> list[str]:
    """Each order, with what each of its receivers counts."""
    problem = certificate.instance
    lines = [f"Claim: the load is at least {certificate.value}, for {certificate.scope}."]
    for number, (weight, order) in enumerate(certificate.orders, 1):
        counts = gains(problem, order)
        senders = ", ".join(problem.senders[j].name for j in unknown_senders(problem, order[0]))
        lines += [f"Order {number}, with the weight {weight}. Given the signals of {senders}:"]
        for place, (k, count) in enumerate(zip(order, counts, strict=True)):
            name, has, wants = problem.receivers[k]
            lines.append(
                f"{'Then' if place else 'First'} take {sums_text(problem, has)} from receiver "
                f"{name}. It decodes {sums_text(problem, wants)}, which adds the rank {count}."
            )
        lines.append(f"So those signals have a length of at least {sum(counts)}.")
    lines += ["The weights count no sender more than once, so the totals add up to the claim."]
    return lines
