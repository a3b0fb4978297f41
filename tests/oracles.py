"""Slow, plain answers to check the product against."""

from functools import cache
from itertools import combinations, count, product

import numpy as np


@cache
def galois_field(field):
    import galois

    modulus = {"irreducible_poly": field.modulus} if field.modulus else {}
    return galois.GF(field.order, compile="python-calculate", **modulus)


def decodable_by_galois(instance, block):
    matrix = np.zeros((len(block.transmissions), len(block.symbols)), dtype=int)
    for row, (_, terms) in enumerate(block.transmissions):
        for symbol, coefficient in terms:
            matrix[row, symbol] = coefficient
    matrix = galois_field(block.field)(matrix)

    def rank(columns):
        return np.linalg.matrix_rank(matrix[:, columns]) if columns and len(matrix) else 0

    for receiver in instance.receivers:
        unknown = [i for i, m in enumerate(block.symbols) if m not in receiver.has]
        noise = [i for i in unknown if block.symbols[i] not in receiver.wants]
        if rank(unknown) - rank(noise) < len(unknown) - len(noise):
            return False
    return True


def shortest_scalar_code(instance, prime):
    """Try every set of rows; a receiver decodes if no unseen change of the data moves its wants."""
    words = np.array(list(product(range(prime), repeat=len(instance.messages))))
    supports = [set(np.flatnonzero(word)) for word in words]
    rows = [
        word
        for word, support in zip(words, supports, strict=True)
        if support and word[min(support)] == 1 and any(support <= s.has for s in instance.senders)
    ]
    confusable = words[
        [any(s & r.wants and not s & r.has for r in instance.receivers) for s in supports]
    ]
    seen = [confusable @ row % prime != 0 for row in rows]
    for length in count():
        for chosen in combinations(seen, length):
            if sum(chosen, np.zeros(len(confusable))).all():
                return length
    return None


def is_distributed_clique(instance, group):
    return any(set(group) <= sender.has for sender in instance.senders) and all(
        set(group) - {message} <= receiver.has
        for receiver in instance.receivers
        for message in receiver.wants & set(group)
    )


def cheapest_clique_partition(instance, left=None):
    left = set(instance.wanted) if left is None else left
    if not left:
        return 0
    first, *others = sorted(left)
    groups = [(first, *rest) for n in range(len(left)) for rest in combinations(others, n)]
    return min(
        max(instance.messages[i].size for i in group)
        + cheapest_clique_partition(instance, left - set(group))
        for group in groups
        if is_distributed_clique(instance, group)
    )
