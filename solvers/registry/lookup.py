"""Find solvers by name: ours, those registered in this process, and other packages' ones."""

import difflib
import inspect
from collections.abc import Callable
from dataclasses import fields, replace
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Protocol

from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.instance import Instance
from solvers.contract.solver import Options, SolveFunction, Solver, SolverError
from solvers.registry.builtin import BUILT_IN

ENTRY_POINT_GROUP = "indexcoding.solvers"


class SolverObject(Protocol):
    """Anything with a ``solve`` method. Attributes named like ``Solver``'s fields are read."""

    solve: Any


SolverLike = str | Solver | SolverObject | Callable[..., Any]

_registered: dict[str, Solver] = {}


def available_solvers() -> dict[str, Solver]:
    """Every solver by name, in the order that ``compare`` runs them.

    >>> import indexcoding as ic
    >>> ic.available_solvers()["ilp"].reads
    ('field', 'pieces', 'start')
    """
    found = {solver.name: solver for solver in BUILT_IN} | _registered
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        if entry.name not in found:
            found[entry.name] = _from_entry_point(entry)
    return found


def register_solver(solver: SolverLike, name: str | None = None) -> Solver:
    """Make a solver known by name in this process, in place of an earlier one of yours.

    >>> import indexcoding as ic
    >>> solver = ic.register_solver(lambda instance: ic.solve(instance, "uncoded").code, "mine")
    >>> ic.solve(ic.catalogue("cycle", 5), "mine")
    <Result: mine, load 5, found>
    """
    adapted = as_solver(solver)
    adapted = replace(adapted, name=name or adapted.name)
    if any(adapted.name == ours.name for ours in BUILT_IN):
        raise InputError(f"{quoted(adapted.name)} is a built-in solver. Choose another name.")
    _registered[adapted.name] = adapted
    return adapted


def as_solver(solver: SolverLike) -> Solver:
    """Accept a name, a ``Solver``, an object with ``solve``, or a function.

    The function or method takes ``(instance)`` or ``(instance, options)``.
    """
    if isinstance(solver, str):
        return _by_name(solver)
    if isinstance(solver, Solver):
        return replace(solver, solve=_taking_options(solver.solve))
    source: Any = solver() if inspect.isclass(solver) else solver
    function = getattr(source, "solve", source)
    if not callable(function):
        raise InputError(
            f"{quoted(solver)} is not a solver. Pass a name, a function, or an object with a "
            "solve method."
        )
    declared = {f.name: getattr(source, f.name) for f in fields(Solver) if hasattr(source, f.name)}
    defaults: dict[str, Any] = {
        "name": getattr(source, "__name__", type(source).__name__),
        "summary": (inspect.getdoc(source) or "").partition("\n")[0],
    }
    declared["solve"] = _taking_options(function)
    return Solver(**(defaults | declared))


def _by_name(name: str) -> Solver:
    for solver in BUILT_IN:
        if solver.name == name:
            return solver
    known = available_solvers()
    if name not in known:
        close = difflib.get_close_matches(name.lower(), known, n=1)
        hint = f"Did you mean {close[0]}? " if close else ""
        raise InputError(
            f"No solver is named {quoted(name)}. {hint}Choose from {', '.join(known)}."
        )
    return known[name]


def _taking_options(function: Callable[..., Any]) -> SolveFunction:
    try:
        inspect.signature(function).bind("instance", "options")
    except TypeError:
        return lambda instance, _: function(instance)
    return function


def _from_entry_point(entry: EntryPoint) -> Solver:
    try:
        return replace(as_solver(entry.load()), name=entry.name)
    except Exception as error:  # Another package's fault must not hide the other solvers.
        reason = f"{entry.value} could not be loaded ({error!r}). Repair or remove its package."

    def fail(instance: Instance, options: Options) -> Any:
        raise SolverError(reason)

    return Solver(entry.name, fail, reason)
