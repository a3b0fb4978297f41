from pathlib import Path

import indexcoding as ic

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"


def cyclic(cycles, storage, q=1, **options):
    return ic.shuffle_instance(ic.Shuffle.from_cycles(cycles, q), storage, **options)


def load(instance, solver, **options):
    return ic.solve(instance, solver, **options).load


def from_side_information(knows, senders=None):
    """Receiver i wants message i and has knows[i]."""
    return ic.Instance(
        [ic.Message(f"x{i}") for i in range(len(knows))],
        [ic.Receiver(f"r{i}", has, [i]) for i, has in enumerate(knows)],
        senders and [ic.Sender(f"s{j}", has) for j, has in enumerate(senders)],
    )


def undirected_cycle(length):
    return from_side_information([[(i - 1) % length, (i + 1) % length] for i in range(length)])


def rename_workers(shuffle, order):
    return ic.Shuffle([shuffle.before[k] for k in order], [shuffle.after[k] for k in order])
