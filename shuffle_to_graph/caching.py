"""Coded caching, the paper's neighbouring problem, as index-coding instances."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from shuffle_to_graph.errors import InputError, check_limit, whole_number
from shuffle_to_graph.instance import Instance, Message, Receiver, Sender
from shuffle_to_graph.limits import MAX_MESSAGES, MAX_STORED_COPIES, MAX_WORKERS
from shuffle_to_graph.rationals import Number, between_integers, storage_size
from shuffle_to_graph.sub_blocks import SubBlock


def caching_instance(
    users: int, files: int, storage: Number, demands: Sequence[int] | None = None
) -> Instance:
    """Shared-link coded caching under the placement of Maddah-Ali and Niesen; a server sends.

    Each of K users caches ``storage`` of the N files, so each bit is at t = KM/N users, with
    memory sharing where t is no integer. ``demands`` names each user's file, counting from 1;
    by default they differ as far as N allows. Sizes are in files.

    >>> caching_instance(users=3, files=3, storage=1)
    <Instance: 6 messages, 3 receivers, 1 sender>
    """
    users = whole_number(users, "The number of users", 1)
    check_limit(users, MAX_WORKERS, "users", "Use fewer.")
    files, cached = whole_number(files, "The number of files", 1), storage_size(storage)
    if not 0 <= cached <= files:
        raise InputError(
            f"The storage M = {cached} is outside [0, N]. Choose it from 0 to {files}."
        )
    wanters = _wanters(users, files, demands)
    shares = between_integers(cached * users / files)
    # A sub-file is demanded unless every user who wants its file stores it.
    count = sum(
        math.comb(users, t) - math.comb(users - len(group), users - t)
        for group in wanters.values()
        for t in shares
    )
    check_limit(count, MAX_MESSAGES, "demanded sub-files", "Use fewer users.")
    check_limit(count * max(shares), MAX_STORED_COPIES, "list entries", "Use fewer users.")
    messages: list[Message] = []
    has: list[list[int]] = [[] for _ in range(users)]
    wants: list[list[int]] = [[] for _ in range(users)]
    for file, group in sorted(wanters.items()):
        for t, share in shares.items():
            for holders in combinations(range(users), t):
                if missing := group.difference(holders):
                    for held in [*(has[k] for k in holders), *(wants[k] for k in missing)]:
                        held.append(len(messages))
                    name = str(SubBlock(file, holders))
                    messages.append(Message(name, share / math.comb(users, t)))
    receivers = [Receiver(str(k + 1), has[k], wants[k]) for k in range(users)]
    return Instance(messages, receivers, [Sender("server", range(len(messages)))])


def d2d_caching_instance(
    users: int, files: int, storage: Number, demands: Sequence[int] | None = None
) -> Instance:
    """Device-to-device caching: as ``caching_instance``, but the users send and no server does.

    >>> import indexcoding as ic
    >>> ic.solve(ic.d2d_caching_instance(4, 4, 2), "fractional-clique-cover").load
    Fraction(1, 1)
    """
    shared = caching_instance(users, files, storage, demands)
    if storage_size(storage) * users < files:
        raise InputError(
            f"With M = {storage}, the {users} users together store less than the {files} files. "
            "Device-to-device caching needs KM >= N."
        )
    senders = [Sender(user.name, user.has) for user in shared.receivers]
    return Instance(shared.messages, shared.receivers, senders)


def _wanters(users: int, files: int, demands: Sequence[int] | None) -> dict[int, set[int]]:
    if demands is None:
        demands = [k % files + 1 for k in range(users)]
    if len(demands) != users or any(whole_number(d, "A demand", 1) > files for d in demands):
        raise InputError(
            f"The demands must name one file from 1 to {files} for each of {users} users."
        )
    wanters = defaultdict(set)
    for user, file in enumerate(demands):
        wanters[int(file)].add(user)
    return wanters
