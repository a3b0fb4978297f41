"""The ``solvers`` command."""

from indexcoding.cli.shared.options import Json
from indexcoding.cli.shared.output import emit
from indexcoding.text.table import Table
from solvers.registry.lookup import available_solvers


def solvers_command(as_json: Json = False) -> None:
    """List the installed solvers."""
    found = available_solvers().values()
    listed = [{"name": s.name, "summary": s.summary, "options": list(s.reads)} for s in found]
    rows = [[s.name, " ".join(f"--{name}" for name in s.reads), s.summary] for s in found]
    emit(as_json, {"solvers": listed}, Table("", ["solver", "options", "what it does"], rows))
