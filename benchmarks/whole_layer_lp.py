"""The layer LP written out whole: every receiver set, every Hall row, and no symmetry."""

from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def layer_lp_written_out(instance, time_limit: float = np.inf) -> float | None:
    """The least load of a partial-clique cover, or None if HiGHS runs out of time."""
    wanted, senders = instance.wanted, len(instance.senders)
    if not wanted:
        return 0.0
    sets = np.arange(2**senders)[:, None]
    holders = np.array([sum(1 << j for j in instance.held_by[i]) for i in wanted])
    inside, sends = holders & ~sets == 0, sets >> np.arange(senders) & 1
    halls, covers, costs = [], [], []
    everyone = range(len(instance.receivers))
    for group in (g for size in everyone for g in combinations(everyone, size + 1)):
        served = np.array([set(instance.wanted_by[i]) <= set(group) for i in wanted])
        rows = []
        for k in group:
            lacks = np.array([i not in instance.receivers[k].has for i in wanted])
            amounts = (inside & lacks)[:, served]
            # A sender whose messages k all has is of no use to it, so sets with it add nothing.
            idle = [j for j, s in enumerate(instance.senders) if s.has <= instance.receivers[k].has]
            needed = amounts.any(axis=1) & ~sends[:, idle].any(axis=1)
            rows.append(sparse.csr_array(np.hstack([amounts, -sends])[needed]))
        halls.append(sparse.vstack(rows))
        covers.append(
            sparse.csr_array(
                np.hstack([np.eye(len(wanted))[:, served], np.zeros((len(wanted), senders))])
            )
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
