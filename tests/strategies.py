from fractions import Fraction

from hypothesis import strategies as st

import indexcoding as ic


@st.composite
def shuffles(draw, max_workers=5, max_units=3):
    workers, units = draw(st.integers(2, max_workers)), draw(st.integers(1, max_units))
    return ic.Shuffle.random(workers, units, draw(st.integers(0, 10**6)))


@st.composite
def shuffle_instances(draw, max_workers=5, max_units=3):
    shuffle = draw(shuffles(max_workers, max_units))
    ratio = Fraction(draw(st.integers(3, 3 * shuffle.workers)), 3)
    return ic.shuffle_instance(shuffle, ratio * shuffle.units_per_worker)


@st.composite
def instances(draw, max_messages=5, sizes=(1, 2, "1/2"), max_receivers=5):
    """Several senders, several receivers per message, unequal sizes, unwanted messages."""
    count = draw(st.integers(1, max_messages))

    def roles(choices):
        return draw(st.lists(st.sampled_from(choices), min_size=count, max_size=count))

    def where(row, role):
        return [i for i in range(count) if row[i] == role]

    rows = [roles("hwh-") for _ in range(draw(st.integers(1, max_receivers)))]
    stores = [set(where(roles("h-h"), "h")) for _ in range(draw(st.integers(1, 3)))]
    for message in set(range(count)).difference(*stores):
        stores[message % len(stores)].add(message)
    return ic.Instance(
        [ic.Message(f"m{i}", size) for i, size in enumerate(roles(sizes))],
        [ic.Receiver(f"r{k}", where(row, "h"), where(row, "w")) for k, row in enumerate(rows)],
        [ic.Sender(f"s{j}", has) for j, has in enumerate(stores)],
    )
