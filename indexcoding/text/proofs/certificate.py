"""A whole certificate: its claim, each part's argument, and the step from these to the claim."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from indexcoding.text.proofs import counting
from indexcoding.text.proofs.wording import Setting, signed_sum
from indexcoding.text.prose import Formula, Line, Prose, mixed, say, shuffle_arrows
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.shuffle import Shuffle, cycle_notation
from solvers.certificates import checker, proofs
from solvers.certificates.proofs import Certificate, Converse, Proof

# A longer list of a permutation's cycles says less than their lengths do.
_MOST_WORKERS_LISTED = 12
_LOADS = "`L_j` is j's load, which is at most its capacity, and `load` is the sum of these."


def proof_prose(certificate: Certificate | Converse, *, full: bool = False) -> Prose:
    """The steps of a valid certificate, which add up to its claim.

    A converse in ``full`` is for a report, which has the claim and the notation before it.
    """
    objective = certificate.objective if isinstance(certificate, Certificate) else None
    bounded = f"{objective or 'the load'} is at least `{certificate.value}`"
    claim = f"Claim: {bounded}, for {certificate.scope}."
    lines: Prose = [Line(mixed(claim), heading=True)]
    if isinstance(certificate, Certificate):
        lines += _argument(Setting(certificate.instance), certificate.proof, [Fraction()])[0]
        if objective or proofs.is_weighted(certificate.proof):
            lines.append(say(f"`L_j` is j's load. Among all loads that satisfy this, {bounded}."))
        return lines
    ratio = certificate.storage / certificate.units_per_worker
    total = dict.fromkeys(range(1, certificate.workers + 1), Fraction())
    for weight, shuffle, proof in certificate.parts:
        for w, cost in checker.proved_costs(shuffle, proof).items():
            total[w] += weight * cost
    # The claim needs only this line under the costs, which leaves a shorter proof some room.
    least = checker.least_cost(total, ratio)
    slope = max([Fraction(), *((least - c) / (w - ratio) for w, c in total.items() if w > ratio)])
    room = {w: cost - least + slope * (w - ratio) for w, cost in total.items()}
    sizes = (
        "By symmetry, sub-blocks with w holders have one size, `x_w/C(K-1,w-1)`. "
        "`[a,b,...]` counts those with 1, 2, ... holders."
    )
    lines = [] if full else [*lines, say(sizes)]
    for number, (weight, shuffle, proof) in enumerate(certificate.parts, 1):
        title = f"Part {number}, of weight `{weight}`: " if weight != 1 else ""
        argument = _part(shuffle, proof, room, f"eq:part{number}" * full)
        lines += [Line(mixed(f"{title}{_cycles(shuffle, full)}"), heading=True), *argument]
    return [*lines, _conclusion(certificate, least, slope)]


def rates_prose(instance: Instance, claims: Sequence[str], listed: Sequence[Proof]) -> Prose:
    """The certificates of a region's inequalities, under one legend."""
    setting, legends, lines = Setting(instance, by_rates=True), Prose(), Prose()
    length = 1 + len(setting.legend())
    for claim, proof in zip(claims, listed, strict=True):
        argument = _argument(setting, proof, [Fraction()] * len(setting.sizes))[0]
        legends += [line for line in argument[:length] if line not in legends]
        lines += [Line([f"Certificate of {claim}"], heading=True), *argument[length:]]
    return [*legends, say(_LOADS), *lines] if lines else []


def _part(shuffle: Shuffle, proof: Proof, room: Mapping[int, Fraction], label: str) -> Prose:
    """With a ``label`` for its formulas, it is in full."""
    count, costs = shuffle.workers, checker.proved_costs(shuffle, proof)
    if proof == proofs.InductionProof(tuple(range(count))):
        moving = count - shuffle.cycle_type.count(1)
        formula = f"load >= sum_w x_w {moving}({count}-w)/({count - 1}w)"
        return [say(f"By the paper's Lemma 1, `{formula}`.")]
    if isinstance(proof, proofs.PeelingProof):
        lines = counting.peeling_prose(shuffle, proof)
    else:
        spare = [amount * math.comb(count - 1, w - 1) for w, amount in room.items()]
        lines, amounts = _argument(Setting(shuffle, full=bool(label)), proof, spare, label)
        costs = {w: n / math.comb(count - 1, w - 1) for w, n in enumerate(amounts, 1)} or costs
    cut = signed_sum((cost, f"x_{w}") for w, cost in costs.items())
    if label and not isinstance(proof, proofs.PeelingProof):
        shares = mixed("With `b_w = x_w/C(K-1,w-1)`, that is")
        return [*lines, Line(shares, formulas=[Formula(f"load >= {cut}", label=label)])]
    return [*lines, say(f"So `load >= {cut}`.")]


def _argument(
    setting: Setting, proof: Proof, spare: list[Fraction], label: str = ""
) -> tuple[Prose, list[Fraction]]:
    """The lines; and what they prove, if a merging of steps may have changed that."""
    match proof:
        case proofs.AcyclicProof():
            return counting.recursion_prose(
                setting, counting.acyclic_as_recursion(proof), label
            ), []
        case proofs.RecursionProof():
            return counting.recursion_prose(setting, proof, label), []
        case proofs.InductionProof():
            return counting.induction_prose(setting, proof), []
    # This brings in the LP's libraries, which no other proof needs.
    from indexcoding.text.proofs.entropy import entropy_prose

    assert isinstance(proof, proofs.EntropyProof)
    lines, tally = entropy_prose(setting, proof, spare, label)
    return lines, setting.amounts(tally)


def _cycles(shuffle: Shuffle, full: bool) -> str:
    if shuffle.workers > _MOST_WORKERS_LISTED:
        lengths = Counter(shuffle.cycle_type).items()
        return "Cycles: " + " and ".join(f"{count} of length {n}" for n, count in lengths) + "."
    if full:
        return f"The shuffle `{shuffle_arrows(shuffle)}`"
    return f"In the cycles `{cycle_notation(shuffle)}`, each worker wants the unit of the next."


def _conclusion(converse: Converse, least: Fraction, slope: Fraction) -> Line:
    ratio = converse.storage / converse.units_per_worker
    under = signed_sum([(least + slope * ratio, ""), (-slope, "w")])
    where = "In the weighted sum of the parts, the" if len(converse.parts) > 1 else "The"
    units = f", times q = {converse.units_per_worker}" * (converse.units_per_worker > 1)
    return say(
        f"{where} factor of each `x_w` is at least `{under}`. As `sum_w x_w = 1` and "
        f"`sum_w w x_w <= {ratio}`, the load is at least `{least}`{units}."
    )
