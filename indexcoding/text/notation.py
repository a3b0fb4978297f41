"""A problem in the literature's notation."""

from collections.abc import Iterable

from indexcoding.text.escaping import printable
from shuffle_to_graph.instance import Instance


def problem_text(instance: Instance) -> str:
    """What each receiver wants and has, as in ``(1|2,3),(2|1),(3|-)``; no sizes or senders."""

    def names(messages: Iterable[int]) -> str:
        return ",".join(printable(instance.messages[i].name) for i in sorted(messages)) or "-"

    return ",".join(f"({names(r.wants)}|{names(r.has)})" for r in instance.receivers if r.wants)
