"""Explain the failure when a user's ``solvers.py`` hides the package of that name."""

from importlib.util import find_spec
from pathlib import Path


def check_not_shadowed() -> None:
    """Raise if one of our sibling packages would be imported from somewhere else."""
    home = Path(__file__).absolute().parent.parent
    for name in ("solvers", "shuffle_to_graph"):
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).parent.resolve() != (home / name).resolve():
            raise ImportError(
                f"{spec.origin} hides the package '{name}', which is part of indexcoding. "
                f"Rename it, for example to my_{name}."
            )


check_not_shadowed()
