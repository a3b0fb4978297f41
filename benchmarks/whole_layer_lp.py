"""The layer LP written out whole: every receiver set, every Hall row, and no symmetry."""

from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def cliques(instance) -> list[tuple[int, ...]]:
    """Every set of messages with a common sender whose wanters each store all the others."""

    def fit(a: int, b: int) -> bool:
        return all(b in instance.receivers[k].has for k in instance.wanted_by[a])

    found = [(i,) for i in instance.wanted]
    for clique in found:
        held = set.intersection(*(set(instance.held_by[i]) for i in clique))
        found += [
            (*clique, b)
            for b in instance.wanted
            if b > clique[-1] and held & set(instance.held_by[b])
            if all(fit(a, b) and fit(b, a) for a in clique)
        ]
    return found


def layer_lp_written_out(instance, time_limit: float = np.inf, *, sums=False) -> float | None:
    """The least load of a cover by layers, or None if HiGHS runs out of time."""
    wanted, senders = instance.wanted, len(instance.senders)
    if not wanted:
        return 0.0
    sets = np.arange(2**senders)[:, None]
    items = cliques(instance) if sums else [(i,) for i in wanted]
    masks = {i: sum(1 << j for j in instance.held_by[i]) for i in wanted}
    holders = np.array([np.bitwise_and.reduce([masks[i] for i in item]) for item in items])
    wanters = [{k for i in item for k in instance.wanted_by[i]} for item in items]
    contains = np.array([[i in item for item in items] for i in wanted])
    lacks = [np.array([not r.has.issuperset(item) for item in items]) for r in instance.receivers]
    inside, sends = holders & ~sets == 0, sets >> np.arange(senders) & 1
    halls, covers, costs = [], [], []
    everyone = range(len(instance.receivers))
    for group in (g for size in everyone for g in combinations(everyone, size + 1)):
        served = np.array([theirs <= set(group) for theirs in wanters])
        rows = []
        for k in group:
            amounts = (inside & lacks[k])[:, served]
            # A sender whose messages k all has is of no use to it, so sets with it add nothing.
            idle = [j for j, s in enumerate(instance.senders) if s.has <= instance.receivers[k].has]
            needed = amounts.any(axis=1) & ~sends[:, idle].any(axis=1)
            rows.append(sparse.csr_array(np.hstack([amounts, -sends])[needed]))
        halls.append(sparse.vstack(rows))
        covers.append(
            sparse.csr_array(np.hstack([contains[:, served], np.zeros((len(wanted), senders))]))
        )
        costs += [0] * served.sum() + [1] * senders
    hall = sparse.block_diag(halls)
    return linprog(
        costs,
        A_ub=hall,
        b_ub=np.zeros(hall.shape[0]),
        A_eq=sparse.hstack(covers),
        b_eq=[float(instance.messages[i].size) for i in wanted],
        options={"time_limit": time_limit},
    ).fun
