"""The proof of a line or a plane, or of Shannon's bound for sums, for a person to follow.

Terms that are equal, by what they determine or by a renaming, get one short name. The steps are
then sums of a few names, which cancel.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from indexcoding.text.proofs.line_facts import common_lines, demand_lines, facts, rules
from indexcoding.text.proofs.line_rows import LineRows, ProofRow, load_rows, step_rows
from indexcoding.text.proofs.line_terms import Reductions, TermNames
from indexcoding.text.proofs.wording import signed_sum
from indexcoding.text.prose import Formula, Grid, Line, Math, Prose, joined, mixed, say
from indexcoding.text.systems import parameter_symbols
from solvers.certificates.converses import CodedConverse, ProvedLine, uncoded_points
from solvers.certificates.ranks import RankCertificate, proof_of
from solvers.problems.system import System
from solvers.problems.variables import Sums
from solvers.shannon.counting import chain_line, cut_line

_SHANNON = (
    "Each step says that `H(U,W) + H(V,W) >= H(U,V,W) + H(W)`, with two parts or more, or that "
    "`H(U,W) >= H(W)`."
)
_ADDED = "Add up the rows, each times its weight."
_COUNTING = (
    "Let the caches be uncoded. Users who want different files decode in turn, and the i-th needs "
    "the bits of its file that none of the first i has. If the users send, the first hears on "
    "average only `(K-1)/K` of the load. Average over all renamings, for a bit that t users store."
)


def converse_prose(
    converse: CodedConverse, most_steps: float = math.inf, *, full: bool = False
) -> Prose:
    """Return the claim, the facts that every proof starts from, and then each line's proof.

    A report has the proofs in ``full``, and has described the system before.
    """
    value, units, system = converse.value, converse.units_per_worker, converse.system
    noun, symbols = line_noun(system), list(parameter_symbols(system).values())
    claim = f"on or above each {noun} below" if value is None else f"at least `{value}`"
    heading = Line(mixed(f"Claim: the load is {claim}, for {converse.scope}."), heading=True)
    lines: Prose = [heading, *facts(system, units, with_parties=not full)]
    if full and any(_is_worked(proved, most_steps) for proved in converse.lines):
        lines += rules(system)
    for number, proved in enumerate(converse.lines, 1):
        lines += [
            Line(mixed(f"The {noun} `{proved.line.text(symbols)}`"), heading=True),
            *_line_prose(proved, most_steps, f"eq:line{number}" if full else ""),
        ]
    return lines


def line_noun(system: System) -> str:
    """Return what a converse's inequality is called: a bound, a line or a plane."""
    return ("bound", "line", "plane")[min(len(system.parameters), 2)]


def sums_prose(certificate: RankCertificate) -> Prose:
    """Return the claim and the steps of Shannon's bound for a problem with sums."""
    claim = f"Claim: the load is at least `{certificate.value}`, for {certificate.scope}."
    known = (
        "`X[j]` is the signal of sender j, which its store gives. The entropy of sums is their "
        "rank, and they give their span. With all signals, what a receiver has gives what it wants."
    )
    variables, proof = Sums(certificate.instance), proof_of(certificate.steps)
    names = TermNames(variables, proof)
    rows = [*load_rows(variables, proof, ["R"]), *step_rows(variables, proof, names)]
    steps = _in_short(rows, names, has_renamings=False)
    end = say(f"{_ADDED} Every h cancels, and the claim is left.")
    return [Line(mixed(claim), heading=True), say(known), *steps, end]


def _is_in_words(proved: ProvedLine) -> bool:
    """Return whether this is one of plain shuffling's two lines, which need only a paragraph."""
    system = proved.system
    return system.is_plain and system.shuffle and proved in (chain_line(system), cut_line(system))


def _is_worked(proved: ProvedLine, most_steps: float) -> bool:
    """Return whether a line's proof is shown step by step."""
    proof = proved.proof
    return proof is not None and not _is_in_words(proved) and len(proof.steps) <= most_steps


def _line_prose(proved: ProvedLine, most_steps: float, label: str) -> Prose:
    system, variables, proof = proved.system, proved.variables, proved.proof
    if proof is None:
        points = ", ".join(f"({m}, {load})" for m, load in uncoded_points(system))
        return [say(f"{_COUNTING} That gives the points `{points}`, and the line is under all.")]
    if _is_in_words(proved):
        return [say(_in_words(proved))]
    if len(proof.steps) > most_steps:
        return [say(f"Its proof has {len(proof.steps)} steps, which are in the converse's file.")]
    reductions = Reductions(variables, proof)
    rows, noun = LineRows(variables, proof, reductions.names), line_noun(system)
    if label:
        steps = _in_full(rows.rows, reductions, label)
        added = f"Add `@{label}-1` to `@{label}-{len(steps)}`, each times its weight."
        end = f"{added} Every `h` cancels, and the line is left."
    else:
        steps = _in_short(rows.rows, reductions.names, has_renamings=bool(proof.renamings))
        added, end = _ADDED, f"{_ADDED} Every h cancels, and the claim is left."
    if not system.is_plain:
        end = (
            f"{added} All unknowns cancel. With the numbers on the right, that leaves "
            f"`{rows.total()}`, a multiple of the {noun}."
        )
    start = [*demand_lines(variables), *rows.averaging(), *common_lines(variables, proof)]
    return [*start, *steps, *rows.uncoded_table(), say(end)]


def _in_words(proved: ProvedLine) -> str:
    system, count = proved.system, proved.system.workers
    heard = "R" if system.centralized else f"{Fraction(count - 1, count)} R"
    cycle = (
        "Let each worker k want the unit of worker k+1. The signals that worker 1 does not make "
        f"itself have an entropy of at most `{heard}`."
    )
    if proved == chain_line(system):
        rest = signed_sum([(1, "M"), (1, heard), (count - 2, "(M - 1)")])
        return (
            f"{cycle} With `Z_1` they give `F_2`. Then `Z_2` adds at most `M - 1`, as it holds "
            f"`F_2`, and gives `F_3`; and so on to the last unit. So `{rest} >= {count}`."
        )
    return (
        f"{cycle} With `Z_1` they give `F_2`. Renamed, they give any other unit. So `Z_1` and "
        f"{count - 1} such sets of signals give all units: `M + {count - 1} ({heard}) >= {count}`."
    )


def _in_short(rows: Sequence[ProofRow], names: TermNames, *, has_renamings: bool) -> Prose:
    """Return a table of the rows, and the terms that each unknown stands for."""
    cells = [[Math(x.weight), Math(x.short(names)), Math(x.stated(names))] for x in rows]
    equal = (
        Line(joined(" = ", map(Math, [f"h{number}", *forms])), 1)
        for number, forms in enumerate(names.forms.values(), 1)
    )
    why = "by what they give, or by a renaming" if has_renamings else "by what they give"
    known = "A term whose entropy is known is written as that number."
    return [
        Grid(["times", "in short", "inequality"], cells),
        say(f"{_SHANNON} {known} These are equal, {why}:"),
        *equal,
    ]


def _in_full(rows: Sequence[ProofRow], reductions: Reductions, label: str) -> Prose:
    """Return each row, with its terms reduced under it, and the result as a numbered formula."""
    names, lines = reductions.names, Prose()
    for number, row in enumerate(rows, 1):
        result = Formula(row.short(names), [f"weight {row.weight}"], f"{label}-{number}")
        parts = mixed(f"Step {number} ({row.rule}): `{row.stated(names)}`.")
        lines.append(Line(parts, formulas=[*reductions.of(row.terms), result]))
    return lines
