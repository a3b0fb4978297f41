"""Check the proofs that only count messages: acyclic, induction and recursion."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from shuffle_to_graph.instance import Instance
from solvers.certificates.masks import InvalidProofError, Tally, mask_of, require_indices
from solvers.certificates.proofs import AcyclicProof, InductionProof, RecursionProof, RecursionStep


def acyclic_gains(instance: Instance, proof: AcyclicProof) -> Iterator[frozenset[int]]:
    """For each receiver in turn, the messages that it adds to the acyclic set."""
    require_indices(proof.order, len(instance.receivers), "receiver")
    if len(set(proof.order)) < len(proof.order):
        raise InvalidProofError("Its order lists a receiver twice.")
    known: set[int] = set()
    for receiver in (instance.receivers[k] for k in proof.order):
        yield receiver.wants - known
        known |= receiver.has | receiver.wants


def acyclic_tally(instance: Instance, proof: AcyclicProof) -> Tally:
    """Whoever has all other messages decodes the acyclic set, one receiver after another."""
    return {mask_of(i for gain in acyclic_gains(instance, proof) for i in gain): Fraction(1)}


def induction_tally(instance: Instance, proof: InductionProof) -> Tally:
    """A wanted message that w workers store costs 1/w of its size.

    The workers are the receivers, who send for the senders that they host, and the other senders.
    """
    if len(proof.hosts) != len(instance.senders):
        raise InvalidProofError("It must give one host, or null, for each sender.")
    require_indices((k for k in proof.hosts if k is not None), len(instance.receivers), "receiver")
    for j, (sender, host) in enumerate(zip(instance.senders, proof.hosts, strict=True)):
        if host is not None and not sender.has <= instance.receivers[host].has:
            raise InvalidProofError(f"Receiver {host} lacks a message of sender {j}.")
    by_holders = defaultdict(list)
    for i in instance.wanted:
        apart = sum(proof.hosts[j] is None for j in instance.held_by[i])
        by_holders[len(instance.stored_by[i]) + apart].append(i)
    return {mask_of(group): Fraction(1, count) for count, group in by_holders.items() if count}


def recursion_flow(
    instance: Instance, proof: RecursionProof
) -> Iterator[tuple[RecursionStep, Fraction, list[int]]]:
    """Each step, its weight in the sum, and the messages that each of its receivers decodes."""
    has = [mask_of(receiver.has) for receiver in instance.receivers]
    wants = [mask_of(receiver.wants) for receiver in instance.receivers]
    stores = [mask_of(sender.has) for sender in instance.senders]
    weights: dict[int, Fraction] = defaultdict(Fraction, {0: Fraction(1)})
    for number, step in enumerate(proof.steps):
        where = f"In step {number} (counting from 0),"
        chosen = [k for k in step.receivers if k is not None]
        require_indices([*step.given, *chosen], len(has), "receiver")
        require_indices(step.senders, len(stores), "sender")
        known = 0
        for k in step.given:
            known |= has[k] | wants[k]
        if len(step.receivers) != (len(step.senders) or 1) or len(step.senders) == 1:
            raise InvalidProofError(f"{where} there must be one receiver, or one for each sender.")
        if step.senders and any(s & ~known for j, s in enumerate(stores) if j not in step.senders):
            raise InvalidProofError(f"{where} a sender whose signal is not known is left out.")
        for j, maker in zip(step.senders, step.receivers, strict=False):
            if maker is not None and stores[j] & ~(known | has[maker]):
                raise InvalidProofError(f"{where} receiver {maker} cannot make signal {j}.")
        if known not in weights:
            raise InvalidProofError(f"{where} no earlier step leads to these receivers.")
        weight = weights.pop(known) / max(1, len(step.senders) - 1)
        for k in chosen:
            weights[known | has[k] | wants[k]] += weight
        yield step, weight, [wants[k] & ~known for k in chosen]


def recursion_tally(instance: Instance, proof: RecursionProof) -> Tally:
    """What the steps add up to."""
    tally: Tally = defaultdict(Fraction)
    for _, weight, gains in recursion_flow(instance, proof):
        for gain in filter(None, gains):
            tally[gain] += weight
    return tally
