"""Jupyter shows the types of the lower packages, which know nothing of HTML, through these."""

from indexcoding.text.patterns import Patterns
from indexcoding.text.proofs.certificate import proof_prose
from indexcoding.text.prose import Line, as_html
from indexcoding.text.table import Table
from shuffle_to_graph.instance import Instance
from solvers.codes.code import Code
from solvers.codes.verifier import verify_code
from solvers.contract.bound import Bound
from solvers.contract.runner import Result

# More names than this no longer fit a cell of the table.
_NAMES_SHOWN = 12


def show_in_notebooks() -> None:
    """Give instances, results, codes and bounds the method that Jupyter looks for."""
    for kind, show in {Instance: _instance, Result: _result, Code: _code, Bound: _bound}.items():
        setattr(kind, "_repr_html_", show)  # noqa: B010


def _instance(self: Instance) -> str:
    def listed(messages: frozenset[int]) -> str:
        names = [self.messages[i].name for i in sorted(messages)[:_NAMES_SHOWN]]
        more = len(messages) - len(names)
        return ", ".join(names) + (f" and {more:,} more" if more else "")

    rows = [[r.name, listed(r.has), listed(r.wants)] for r in self.receivers]
    return Table(str(self).replace("\n", "; "), ["receiver", "has", "wants"], rows).to_html()


def _result(self: Result) -> str:
    return as_html([Line([str(self)], heading=True), *Patterns(self.code).prose()])


def _code(self: Code) -> str | None:
    """A code that is wrong may not even name messages, so it keeps its plain form."""
    return as_html(Patterns(self).prose()) if verify_code(self) else None


def _bound(self: Bound) -> str:
    return as_html(proof_prose(self.certificate))
