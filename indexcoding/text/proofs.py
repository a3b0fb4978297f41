"""A certificate as tables that a person can read, with a reason on each line."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

from indexcoding.text.escaping import latex_text
from indexcoding.text.table import Table
from shuffle_to_graph.instance import Instance
from solvers.certificates import checker, counting, proofs
from solvers.certificates.entropies import Rewriter, Rewritten
from solvers.certificates.masks import Sizes, mask_of, members_of
from solvers.certificates.proofs import Certificate, Converse, Proof

_HEADER = ("weight", "inequality", "reason")
_LEGEND = (
    "X_j is sender j's signal and X all of them; Z_k is what k stores, D_k what it wants; "
    "& is intersection."
)
_RELATIONS = {"->": r"\to", ">=": r"\ge", "<=": r"\le", " - ": "{}-{}", " & ": r"{}\cap{}"}
_SYMBOL = re.compile(r"(>=|<=|->| - | & |\b(?:[XZDx]_(?:[0-9]+|[jkw])|[hG][0-9]+)\b)")
# By the number of columns: shares of the line that leave room for the gaps between them.
_LATEX_WIDTHS = {2: (0.06, 0.88), 3: (0.1, 0.48, 0.34), 4: (0.08, 0.31, 0.26, 0.26)}
_REASONS = ("encoding", "decoding", "independence", "symmetry")


def proof_tables(certificate: Certificate | Converse) -> list[Table]:
    """The steps of a valid certificate, which add up to its claim."""
    claim = f"Claim: the load is at least {certificate.value}, for {certificate.scope}."
    if isinstance(certificate, Certificate):
        instance = certificate.instance
        sizes = {"": Sizes([message.size for message in instance.messages])}
        return _Printer(instance, sizes).tables(claim, certificate.proof)
    rows, details = [], []
    for number, (weight, shuffle, proof) in enumerate(certificate.parts, 1):
        costs = checker.proved_costs(shuffle, proof)
        line = f"load >= {_sum((cost, f'x_{w}') for w, cost in costs.items())}"
        rows.append([str(weight), line, f"part {number}, on the shuffle {shuffle}"])
        if isinstance(proof, proofs.PeelingProof):
            rows[-1][2] = f"part {number}, on the cycles {_repeated(shuffle.cycle_type)}"
            details.append(_peeling(f"Part {number}: {line}", proof))
            continue
        if shuffle.workers > checker.MAX_LISTED_WORKERS:
            rows[-1][2] = f"part {number}: the paper's Lemma 1, on a permutation"
            continue
        sizes = {f"x_{w}": checker.sizes_of_one_share(shuffle, w) for w in costs}
        printer = _Printer(checker.every_sub_block(shuffle), sizes)
        details += printer.tables(f"Part {number}: {line}", proof)
    note = (
        "x_w is the share stored by w workers. The claim is q times the least value of the "
        "weighted sum over shares that add up to 1 and store at most M/q."
    )
    return [Table(claim, _HEADER, rows, [note]), *details]


def proof_latex(certificate: Certificate | Converse) -> str:
    """The same tables for pdflatex, with wrapping columns. They need the package longtable."""
    lines = []
    for table in proof_tables(certificate):
        widths = _LATEX_WIDTHS[len(table.header)]
        columns = "".join(f"p{{{width}\\linewidth}}" for width in widths)
        header, *rows = (
            " & ".join(rf"\raggedright {_typeset(cell)}" for cell in row) + r" \tabularnewline"
            for row in (table.header, *table.rows)
        )
        lines += [
            rf"\noindent\textbf{{{_typeset(table.title)}}}",
            rf"\begin{{longtable}}{{{columns}}}",
        ]
        lines += [header + r" \hline \endhead", *rows, r"\end{longtable}"]
        lines += [rf"\noindent {_typeset(note)}\par" for note in table.notes] + [r"\bigskip", ""]
    return "\n".join(lines)


def _repeated(cycles: Iterable[int]) -> str:
    return " and ".join(f"{count} of length {n}" for n, count in Counter(cycles).items())


def _peeling(title: str, proof: proofs.PeelingProof) -> Table:
    def ends(places: Iterable[int]) -> str:
        return "{" + ",".join(map(str, places)) + "}"

    rows = []
    for length, cuts, covers in proof.plans:
        rows += [
            [str(w), f"{length}-cycle", f"cut after {ends(at)}, turned at random"] for w, at in cuts
        ]
        rows += [
            [str(w), f"{length}-cycle", f"the term peeled under {ends(a)} covers that of {ends(b)}"]
            for w, a, b in covers
        ]
    note = (
        "The costs follow from these by the peeling inequality (docs/results.md), with the "
        f"sub-blocks of more than {proof.holders} holders given to everyone."
    )
    return Table(title, ("weight", "in each", "step"), rows, [note])


def _typeset(text: str) -> str:
    """Our own symbols as mathematics. They hold no markup, so no name can become a command."""
    parts = _SYMBOL.split(text)
    parts[::2] = map(latex_text, parts[::2])
    parts[1::2] = (
        f"${_RELATIONS[symbol]}$"
        if symbol in _RELATIONS
        else f"${symbol[0]}_{{{symbol[1:].lstrip('_')}}}$"
        for symbol in parts[1::2]
    )
    return "{}".join(parts)


def _sum(terms: Iterable[tuple[Fraction | int, str]]) -> str:
    text = ""
    for factor, name in terms:
        if factor:
            size = "" if abs(factor) == 1 and name else str(abs(factor))
            text += f" {'+' if factor > 0 else '-'} {size} {name}".replace("  ", " ").rstrip()
    return text.removeprefix(" + ").strip() or "0"


class _Printer:
    def __init__(self, instance: Instance, sizes: dict[str, Sizes]) -> None:
        self.instance, self.sizes = instance, sizes
        self._unknowns: dict[int, str] = {}

    def tables(self, title: str, proof: Proof) -> list[Table]:
        match proof:
            case proofs.AcyclicProof():
                order = proof.order
                steps = (proofs.RecursionStep(order[:i], (k,)) for i, k in enumerate(order))
                return [self._recursion(title, proofs.RecursionProof(tuple(steps)))]
            case proofs.InductionProof():
                return [self._induction(title, proof)]
            case proofs.RecursionProof():
                return [self._recursion(title, proof)]
            case proofs.PeelingProof():
                return [_peeling(title, proof)]
        return self._entropy(title, proof)

    def _size(self, masks: Iterable[tuple[int, int]]) -> list[tuple[Fraction, str]]:
        tally: Counter[int] = Counter()
        for factor, mask in masks:
            tally[mask] += factor
        exact = {mask: Fraction(factor) for mask, factor in tally.items()}
        return [(sizes.total(exact), name) for name, sizes in self.sizes.items()]

    def _induction(self, title: str, proof: proofs.InductionProof) -> Table:
        tally = counting.induction_tally(self.instance, proof)
        rows = [
            [str(weight), _sum(self._size([(1, mask)])), f"wanted, and stored {1 / weight} time(s)"]
            for mask, weight in sorted(tally.items(), key=lambda item: -item[1])
        ]
        note = "By the paper's Lemma 1, the load is at least the weighted sum of these sizes."
        return Table(title, ("weight", "size", "reason"), rows, [note])

    def _recursion(self, title: str, proof: proofs.RecursionProof) -> Table:
        names = [receiver.name for receiver in self.instance.receivers]

        def left(given: Iterable[int]) -> str:
            return f"f({','.join(names[k] for k in sorted(given))})"

        rows = []
        for step, weight, gains in counting.recursion_flow(self.instance, proof):
            chosen = [k for k in step.receivers if k is not None]
            right = [*self._size((1, gain) for gain in gains)]
            right += [(Fraction(1), left({*step.given, k})) for k in chosen]
            reason = f"conditioning, then decoding at {', '.join(names[k] for k in chosen)}"
            times = _sum([(max(1, len(step.senders) - 1), left(step.given))])
            reason = f"subadditivity, encoding, {reason}" if step.senders else reason
            rows.append([str(weight), f"{times} >= {_sum(right)}", reason])
        note = (
            "f(S) is the entropy of all signals, given what the receivers S have and want. "
            "It is never negative, and the load is at least f()."
        )
        return Table(title, _HEADER, rows, [note])

    def _entropy(self, title: str, proof: proofs.EntropyProof) -> list[Table]:
        rewriter = Rewriter(self.instance, proof)
        names, definitions = self._set_names(rewriter)
        signals = " + ".join(f"H(X_{sender.name})" for sender in self.instance.senders)
        simplified, reasons = self._simplified(rewriter.load())
        rows = [
            ["1", f"load >= {signals}", f"load >= {simplified}", f"the signals' lengths{reasons}"]
        ]
        for step in proof.steps:
            given = ", ".join(names[i] for i in step.given)
            bar, parts = f" | {given}" if given else "", [names[i] for i in step.parts]
            if len(parts) > 2:
                each, joint = " + ".join(f"H({part}{bar})" for part in parts), ", ".join(parts)
                if parts == [f"X_{sender.name}" for sender in self.instance.senders]:
                    each, joint = f"sum over j of H(X_j{bar})", "X"
                stated, rule = f"{each} >= H({joint}{bar})", "subadditivity"
            elif step.parts[0] == step.parts[1]:
                stated, rule = f"H({parts[0]}{bar}) >= 0", "monotonicity"
            else:
                stated, rule = f"I({parts[0]}; {parts[1]}{bar}) >= 0", "submodularity"
            simplified, reasons = self._simplified(rewriter.inequality(step))
            rows.append([str(step.weight), stated, f"0 <= {simplified}", rule + reasons])
        notes = ["In the weighted sum of the simplified lines, every h cancels.", _LEGEND]
        steps = Table(title, ("weight", "inequality", "simplified", "reason"), rows, notes)
        definitions += [[name, self._meaning(term)] for term, name in self._unknowns.items()]
        return [
            steps,
            replace(steps, title="Where", header=("name", "is"), rows=definitions, notes=()),
        ]

    def _simplified(self, terms: list[tuple[int, Rewritten]]) -> tuple[str, str]:
        factors: Counter[str] = Counter()
        for factor, term in terms:
            if term.unknown is not None:
                name = self._unknowns.setdefault(term.unknown, f"h{len(self._unknowns) + 1}")
                factors[name] += factor
        size = self._size((factor, term.counted) for factor, term in terms)
        used = [f", {word}" for word in _REASONS if any(word in t.reasons for _, t in terms)]
        return _sum([*((n, name) for name, n in factors.items()), *size]), "".join(used)

    def _meaning(self, term: int) -> str:
        count = len(self.instance.messages)
        signals = ", ".join(f"X_{self.instance.senders[j].name}" for j in members_of(term >> count))
        return f"H({signals} | all messages but {self._listed(~term & (1 << count) - 1)})"

    def _listed(self, mask: int) -> str:
        count, instance = len(self.instance.messages), self.instance
        return ", ".join(
            instance.messages[i].name if i < count else f"X_{instance.senders[i - count].name}"
            for i in members_of(mask)
        )

    def _set_names(self, rewriter: Rewriter) -> tuple[list[str], list[list[str]]]:
        instance, count = self.instance, rewriter.count
        stores = {mask_of(s.has): f"Z_{s.name}" for s in instance.senders}
        stores |= {mask_of(r.has): f"Z_{r.name}" for r in instance.receivers}
        demands = {mask_of(r.wants): f"D_{r.name}" for r in instance.receivers}
        pairs = [*combinations(stores.items(), 2), *product(stores.items(), demands.items())]
        known = {a & b: f"{first} & {second}" for (a, first), (b, second) in pairs}
        known |= {1 << i: self._listed(1 << i) for i in range(count + len(instance.senders))}
        known |= stores | demands | {((1 << len(instance.senders)) - 1) << count: "X"}
        others = {mask: f"G{i}" for i, mask in enumerate(rewriter.sets) if mask not in known}
        definitions = [[name, self._listed(mask)] for mask, name in others.items()]
        return [(known | others)[mask] for mask in rewriter.sets], definitions
