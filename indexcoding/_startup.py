"""What must happen before the rest of the package is imported."""

import sys
from importlib.util import find_spec
from pathlib import Path


def check_not_shadowed() -> None:
    """Raise if one of our sibling packages would be imported from a user's own file."""
    home = Path(__file__).absolute().parent.parent
    for name in ("solvers", "shuffle_to_graph"):
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).parent.resolve() != (home / name).resolve():
            raise ImportError(
                f"{spec.origin} hides the package '{name}', which is part of indexcoding. "
                f"Rename it, for example to my_{name}."
            )


def guard_the_command_line() -> None:
    """Ctrl-C while the command starts ends it as it would later, with no traceback."""
    started_as = Path(sys.argv[0]).stem if sys.argv else ""
    if started_as == "-m":
        started_as = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    if started_as == "indexcoding":
        from solvers.numerics.interrupts import interrupt_only_between_imports

        interrupt_only_between_imports()
        report = sys.excepthook
        sys.excepthook = lambda kind, *rest: kind is KeyboardInterrupt or report(kind, *rest)


check_not_shadowed()
guard_the_command_line()
