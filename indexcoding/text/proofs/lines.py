"""The proof of a line for any storage, or of Shannon's bound for sums, for a person to follow.

Terms that are equal, by what they determine or by a renaming, get one short name. The steps are
then sums of a few names, which cancel.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from indexcoding.text.proofs.wording import signed_sum
from indexcoding.text.prose import (
    Formula,
    Grid,
    Line,
    Math,
    Prose,
    arrows,
    joined,
    mixed,
    moved_cycles,
    say,
)
from solvers.certificates.converses import CodedConverse, ProvedLine, uncoded_points
from solvers.certificates.lines import LineProof, LineStep, image_of, terms_of
from solvers.certificates.masks import mask_of
from solvers.certificates.ranks import RankCertificate, proof_of
from solvers.problems.renamings import Permutation
from solvers.problems.system import System
from solvers.problems.variables import RandomVariables, Sums, SystemVariables, bits_of
from solvers.shannon.counting import chain_line, cut_line

_SHANNON = (
    "Each step says that `H(U,W) + H(V,W) >= H(U,V,W) + H(W)`, with two parts or more, or that "
    "`H(U,W) >= H(W)`."
)
_COMMON = (
    "In a linear scheme, each set of variables is a subspace. The intersection of two is their "
    "common information: either gives it, its entropy is their mutual information, and a renaming "
    "takes it to that of the renamed sets."
)
_WORKED = (
    "A step given `W` is submodularity: `H(W,Y_1) + H(W,Y_2) >= H(W,Y_1,Y_2) + H(W)`, or the same "
    "with more parts. Under each step, its terms are reduced in turn, and the numbered line is the "
    "result. A term keeps its entropy if what it gives is added, or if the signals that it makes "
    "are dropped. It then comes to a number of whole {whole}s, or to an unknown `h_i`.{owned}"
)
_WORKERS_RENAMED = (
    "A renaming such as `1->2->1` changes the workers' numbers everywhere in a term: {example}. "
    "It renames the shuffle too, and a signal becomes that of the renamed shuffle."
)
_USERS_RENAMED = (
    "A renaming of users, such as `1->2->1`, changes their numbers everywhere in a term: "
    "{example}. One of files, such as `A->B->A`, changes their letters. Both rename the demand "
    "too, and a signal becomes that of the renamed demand."
)
_COUNTING = (
    "Let the caches be uncoded. Users who want different files decode in turn, and the i-th needs "
    "the bits of its file that none of the first i has. If the users send, the first hears on "
    "average only `(K-1)/K` of the load. Average over all renamings, for a bit that t users store."
)

_Sides = list[list[tuple[int, int]]]
"""The terms with their factors, on the left of an inequality and on its right."""


def converse_prose(
    converse: CodedConverse, most_steps: float = math.inf, *, full: bool = False
) -> Prose:
    """The claim, what every proof starts from, and then each line. A report has it in ``full``."""
    value, units, system = converse.value, converse.units_per_worker, converse.system
    claim = "on or above each line below" if value is None else f"at least `{value}`"
    heading = Line(mixed(f"Claim: the load is {claim}, for {converse.scope}."), heading=True)
    lines: Prose = [heading, say(_facts(system))]
    if full and any(_is_worked(proved, most_steps) for proved in converse.lines):
        lines += _rules(system)
    if units > 1:
        lines.append(say(f"Whole batches move, so M and R stand for `M/{units}` and `R/{units}`."))
    for number, proved in enumerate(converse.lines, 1):
        lines += [
            Line(mixed(f"The line `{proved.line}`"), heading=True),
            *_line_prose(proved, most_steps, f"eq:line{number}" * full),
        ]
    return lines


def _is_worked(proved: ProvedLine, most_steps: float) -> bool:
    """Whether its proof is shown step by step."""
    system, proof = proved.system, proved.proof
    in_words = not system.files and proved in (chain_line(system), cut_line(system))
    return proof is not None and not in_words and len(proof.steps) <= most_steps


def _rules(system: System) -> Prose:
    letters = "F" * (not system.files) + "Z" + "X" * (not system.centralized)
    example = ", ".join(f"`{letter}_1` swaps with `{letter}_2`" for letter in letters)
    renamed = _USERS_RENAMED if system.files else _WORKERS_RENAMED
    owned = " A term with `Z_k` has `F_k` too, which is not written." * (not system.files)
    worked = _WORKED.format(whole="file" if system.files else "unit", owned=owned)
    return [say(worked), say(renamed.format(example=example))]


def _facts(system: System) -> str:
    sender = "`X` is the one sender's signal" if system.centralized else "`X_k` is its signal"
    if system.files:
        return (
            "The files `A`, `B`, ... are independent, of entropy 1. User k stores `Z_k`; "
            f"{sender}. `H(Z_k) <= M`, and under each demand the signals' entropies add up to at "
            "most R. With all of those, `Z_k` gives k's file"
            f"{'' if system.centralized else ', and alone `X_k`'}. Share the data equally among "
            "all renamings of the users and the files: then renaming a term keeps its entropy."
        )
    return (
        f"Worker k owns the unit `F_k`, of entropy 1, and stores `Z_k`; {sender}. The units are "
        "independent, `H(Z_k) <= M`, and in each shuffle the signals' entropies add up to at most "
        f"R. `Z_k` gives `F_k`{'' if system.centralized else ' and `X_k`'}, and with all signals "
        "of a shuffle, k's new unit. Share the data equally among all renamings of the workers: "
        "then renaming a term keeps its entropy."
    )


def sums_prose(certificate: RankCertificate) -> Prose:
    """The same for a problem with sums."""
    claim = f"Claim: the load is at least `{certificate.value}`, for {certificate.scope}."
    facts = (
        "`X[j]` is the signal of sender j, which its store gives. The entropy of sums is their "
        "rank, and they give their span. With all signals, what a receiver has gives what it wants."
    )
    steps = _steps_prose(Sums(certificate.instance), proof_of(certificate.steps))
    return [Line(mixed(claim), heading=True), say(facts), *steps]


def _line_prose(proved: ProvedLine, most_steps: float, label: str) -> Prose:
    system, count, variables = proved.system, proved.system.workers, proved.variables
    if proved.proof is None:
        points = ", ".join(f"({m}, {load})" for m, load in uncoded_points(system))
        return [say(f"{_COUNTING} That gives the points `{points}`, and the line is under all.")]
    heard = "R" if system.centralized else f"{Fraction(count - 1, count)} R"
    cycle = (
        "Let each worker k want the unit of worker k+1. The signals that worker 1 does not make "
        f"itself have an entropy of at most `{heard}`."
    )
    if not system.files and proved == chain_line(system):
        rest = signed_sum([(1, "M"), (1, heard), (count - 2, "(M - 1)")])
        chain = (
            "With `Z_1` they give `F_2`. Then `Z_2` adds at most `M - 1`, as it holds `F_2`, and "
            f"gives `F_3`; and so on to the last unit. "
            f"So `{rest} >= {count}`."
        )
        return [say(f"{cycle} {chain}")]
    if not system.files and proved == cut_line(system):
        cut = (
            "With `Z_1` they give `F_2`. Renamed, they give any other unit. So `Z_1` and "
            f"{count - 1} such sets of signals give all units: "
            f"`M + {count - 1} ({heard}) >= {count}`."
        )
        return [say(f"{cycle} {cut}")]
    if (steps := len(proved.proof.steps)) > most_steps:
        return [say(f"Its proof has {steps} steps, which are in the converse's file.")]
    proof = proved.proof
    shown = _in_full(variables, proof, label) if label else _steps_prose(variables, proof)
    return [*_demand_lines(variables), *_common_lines(variables, proof), *shown]


def _common_lines(system: SystemVariables, proof: LineProof) -> Prose:
    wider = proof.variables_of(system)
    meets = [
        f"`{wider.name(variable)}` is that of `({_listed(system, a)})` and `({_listed(system, b)})`"
        for variable, (a, b) in enumerate((x.sides for x in proof.commons), system.width)
    ]
    return [say(f"{_COMMON} Here {'; '.join(meets)}.")] * bool(meets)


def _common_sides(system: RandomVariables, proof: LineProof) -> Iterator[tuple[Fraction, _Sides]]:
    """The weight and the inequality of each common information that has one."""
    for variable, common in enumerate(proof.commons, system.width):
        if common.weight:
            yield common.weight, _sides(common.terms(variable))


def _demand_lines(system: SystemVariables) -> Prose:
    kind, who = system.system.words.demand, f"{system.system.words.user}s"
    names = map(system.demand_name, range(len(system.demands)))
    return [
        say(
            f"In {f'the {kind} {name}' if name else f'one {kind}'}, the {who} want, in order, "
            f"`{', '.join(map(system.name, demand))}`."
        )
        for name, demand in zip(names, system.demands, strict=True)
    ]


class _Names:
    """h1, h2, ... for the terms whose entropy is unknown, and the forms in which each appears."""

    def __init__(self, system: RandomVariables, proof: LineProof) -> None:
        self._system, self._parents = proof.variables_of(system), dict[int, int]()
        self.forms: dict[int, dict[str, None]] = {}
        for renamed in proof.renamings:
            a, b = map(self._root, (mask_of(renamed.term), image_of(self._system, renamed)))
            self._parents |= {a: b} if a != b else {}

    def _root(self, term: int) -> int:
        term = self._system.closed(term)
        while term in self._parents:
            term = self._parents[term]
        return term

    def bare(self, term: int) -> int:
        """Without the sources that the rest of it gives with no signal."""
        system, signals = self._system, term >> (first := self._system.signal(0, 0)) << first
        for source in reversed(list(bits_of(term & (1 << system.counts[0]) - 1))):
            if system.closed(term ^ signals ^ 1 << source) >> source & 1:
                term ^= 1 << source
        return term

    def written(self, term: int) -> str:
        """Its entropy."""
        return f"H({','.join(map(self._system.name, bits_of(self.bare(term))))})"

    def short(self, terms: Iterable[tuple[int, Fraction | int]]) -> str:
        """A sum of terms in their names, with those that are known as a number."""
        total = defaultdict[str, Fraction](Fraction)
        for term, factor in terms:
            if (known := self._system.entropy(self._system.closed(term))) is None:
                self.forms.setdefault(root := self._root(term), {})[self.written(term)] = None
                total[f"h{list(self.forms).index(root) + 1}"] += factor
            else:
                total[""] += factor * known
        return signed_sum((total[name], name) for name in sorted(total, key=lambda name: not name))


def _steps_prose(system: RandomVariables, proof: LineProof) -> Prose:
    names, rows = _Names(system, proof), list[Sequence[str]]()

    def add(weight: Fraction, whole: str, left: str, right: str) -> None:
        rows.append([Math(weight), Math(f"{left} >= {right}"), Math(whole)])

    for name, weight, variables in _limits(system, proof):
        whole = " + ".join(names.written(1 << v) for v in variables)
        add(weight, f"{name} >= {whole}", name, names.short((1 << v, 1) for v in variables))
    steps = ((step.weight, _sides(terms_of(step))) for step in _in_order(proof))
    for weight, sides in (*_common_sides(system, proof), *steps):
        add(weight, _stated(names, sides), *map(names.short, sides))
    equal = (
        Line(joined(" = ", map(Math, [f"h{number}", *forms])), 1)
        for number, forms in enumerate(names.forms.values(), 1)
    )
    by_renaming = ", or by a renaming" * bool(proof.renamings)
    return [
        Grid(["times", "in short", "inequality"], rows),
        say(
            f"{_SHANNON} A term whose entropy is known is written as that number. These are "
            f"equal, by what they give{by_renaming}:"
        ),
        *equal,
        say("Add up the rows, each times its weight. Every h cancels, and the claim is left."),
    ]


def _limits(system: RandomVariables, proof: LineProof) -> list[tuple[str, Fraction, list[int]]]:
    """M or R, its weight, and the variables whose entropies it bounds."""
    limits = [("M", w, [system.storage(k)]) for k, w in enumerate(proof.storages)]
    limits += [("R", w, list(system.signals(d))) for d, w in enumerate(proof.loads)]
    return [limit for limit in limits if limit[1]]


def _in_order(proof: LineProof) -> list[LineStep]:
    return sorted(proof.steps, key=lambda step: mask_of(step.given).bit_count())


def _stated(names: _Names, sides: _Sides) -> str:
    return " >= ".join(signed_sum((x, names.written(t)) for t, x in side) for side in sides)


class _Reductions:
    """Each term as a number, or through one renaming as the term that defines its unknown."""

    def __init__(self, system: SystemVariables, proof: LineProof) -> None:
        self._system, self.names = system, _Names(system, proof)
        self._wider = wider = proof.variables_of(system)
        self._shown: set[str] = set()
        # For a closed term: the term that defines its unknown, and the renaming that gives that.
        self._ways: dict[int, tuple[int, Permutation]] = {}
        self._links = defaultdict[int, list[tuple[int, Permutation]]](list)
        for renamed in proof.renamings:
            a, b = map(wider.closed, (mask_of(renamed.term), image_of(wider, renamed)))
            self._links[b].append((a, tuple(renamed.to)))
            self._links[a].append((b, tuple(map(renamed.to.index, range(len(renamed.to))))))

    def of(self, terms: Iterable[int]) -> Iterator[Formula]:
        """A line for each of these. One that was reduced before is only recalled."""
        for term in terms:
            written, value = self.names.written(term), self.names.short([(term, 1)])
            if written in self._shown:
                yield Formula(f"{written} = {value}", ["as above"])
            else:
                self._shown.add(written)
                yield self._first_time(term, value)

    def _first_time(self, term: int, value: str) -> Formula:
        system, names = self._wider, self.names
        closed, bare, forms = system.closed(term), names.bare(term), [names.written(term)]
        if system.entropy(closed) is not None:
            gives = f"gives `{_listed(system, closed)}`" if closed != bare else "independence"
            return Formula(f"{forms[0]} = {value}", mixed(gives))
        changes = ("gives", names.bare(closed) & ~bare), ("makes", bare & ~closed)
        facts = [f"{verb} `{_listed(system, some)}`" for verb, some in changes if some]
        forms.append(names.written(closed))
        if closed not in self._ways:
            self._define(closed)
            facts.append(f"defines `{value}`")
        elif (way := self._ways[closed])[0] != closed:
            forms.append(names.written(way[0]))
            facts.append(self._renaming(closed, way[1]))
        remark = mixed("; ".join(facts) or "definition")
        return Formula(" = ".join([*dict.fromkeys(forms), value]), remark)

    def _define(self, first: int) -> None:
        """A chain of the proof's renamings becomes a single one."""
        self._ways[first] = first, self._system.system.renamings.identity
        queue = [first]
        for term in queue:
            for other, to in self._links[term]:
                if other not in self._ways:
                    self._ways[other] = first, tuple(self._ways[term][1][point] for point in to)
                    queue.append(other)

    def _renaming(self, term: int, to: Permutation) -> str:
        system, count = self._system, self._system.system.workers
        titles = [*map(str, range(1, count + 1)), *map(system.name, range(system.system.files))]
        text = (
            f"rename `{arrows([titles[point] for point in cycle] for cycle in moved_cycles(to))}`"
        )
        for d, demand in enumerate(system.demands):
            if (
                term & mask_of(system.signals(d))
                and (new := system.system.renamings.renamed(demand, to)) != demand
            ):
                image = system.demand_name(system.demands.index(new))
                text += f", `{system.demand_name(d)}` to `{image}`"
        return text


def _listed(system: RandomVariables, term: int) -> str:
    return ",".join(map(system.name, bits_of(term)))


def _in_full(system: SystemVariables, proof: LineProof, label: str) -> Prose:
    """Each step, with its terms reduced under it, and the result as a numbered formula."""
    reductions, lines = _Reductions(system, proof), Prose()
    names = reductions.names

    def add(rule: str, stated: str, terms: list[int], short: str, weight: Fraction) -> None:
        result = Formula(short, [f"weight {weight}"], f"{label}-{len(lines) + 1}")
        parts = mixed(f"Step {len(lines) + 1} ({rule}): `{stated}`.")
        lines.append(Line(parts, formulas=[*reductions.of(terms), result]))

    for name, weight, variables in _limits(system, proof):
        terms = [1 << v for v in variables]
        stated = f"{name} >= {' + '.join(map(names.written, terms))}"
        short = f"{name} >= {names.short((term, 1) for term in terms)}"
        add("storage" if name == "M" else "load", stated, terms, short, weight)

    def add_step(rule: str, sides: _Sides, weight: Fraction) -> None:
        terms = [term for side in sides for term, _ in side]
        add(rule, _stated(names, sides), terms, " >= ".join(map(names.short, sides)), weight)

    for weight, sides in _common_sides(system, proof):
        add_step("common information", sides, weight)
    wider = proof.variables_of(system)
    for step in _in_order(proof):
        sides = _sides(terms_of(step))
        given = _listed(wider, names.bare(mask_of(step.given)))
        rule = f"given `{given}`" if given else "subadditivity"
        add_step("monotonicity" if len(sides[0]) == 1 else rule, sides, step.weight)
    added = f"Add `@{label}-1` to `@{label}-{len(lines)}`, each times its weight."
    return [*lines, say(f"{added} Every `h` cancels, and the line is left.")]


def _sides(terms: Iterable[tuple[int, int]]) -> _Sides:
    total = defaultdict[int, int](int)
    for term, factor in terms:
        total[term] += factor
    return [[(t, sign * x) for t, x in total.items() if t and sign * x > 0] for sign in (1, -1)]
