"""Jupyter shows the types of the lower packages, which know nothing of HTML, through these."""

from indexcoding.text.proofs import proof_tables
from indexcoding.text.table import Table
from indexcoding.text.transmissions import transmission_table
from shuffle_to_graph.instance import Instance
from solvers.contract.bound import Bound
from solvers.contract.runner import Result

# More names than this no longer fit a cell of the table.
_NAMES_SHOWN = 12


def show_in_notebooks() -> None:
    """Give instances, results and bounds the method that Jupyter looks for."""
    for kind, show in {Instance: _instance, Result: _result, Bound: _bound}.items():
        setattr(kind, "_repr_html_", show)  # noqa: B010


def _instance(self: Instance) -> str:
    def listed(messages: frozenset[int]) -> str:
        names = [self.messages[i].name for i in sorted(messages)[:_NAMES_SHOWN]]
        more = len(messages) - len(names)
        return ", ".join(names) + (f" and {more:,} more" if more else "")

    rows = [[r.name, listed(r.has), listed(r.wants)] for r in self.receivers]
    return Table(str(self).replace("\n", "; "), ["receiver", "has", "wants"], rows).to_html()


def _result(self: Result) -> str:
    return transmission_table(self.code, str(self)).to_html()


def _bound(self: Bound) -> str:
    return "".join(map(Table.to_html, proof_tables(self.certificate)))
