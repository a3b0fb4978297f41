"""What the commands for both sides share, before any heavy library is loaded."""

from shuffle_to_graph.errors import InputError, quoted
from solvers.numerics.budget import Budget
from solvers.problems.system import System

# A gap seldom closes. The patience takes about half a minute on two cores.
CODED_BUDGET = Budget(effort=500, patience=100)
# For the converse alone. Gains come soon in a small system's LP, and seldom in a large one's.
_PATIENCE_BY_VARIABLES = {8: 4, 10: 30}


def budget_for(system: System, only: str | None, *, linear: bool = False) -> Budget:
    """Return the default limits of a search for both sides, or for ``only`` one."""
    variables = system.sources + len(system.stores)
    shorter = (x for most, x in _PATIENCE_BY_VARIABLES.items() if variables <= most)
    is_quick = only == "converse" and not linear
    patience = next(shorter, CODED_BUDGET.patience) if is_quick else CODED_BUDGET.patience
    return CODED_BUDGET._replace(patience=patience)


def sides_of(only: str | None) -> dict[str, bool]:
    """Whether the ``codes`` and the ``converse`` are asked for."""
    if only not in (None, "codes", "converse"):
        raise InputError(f"The side to search is {quoted(only)}. Choose codes or converse.")
    return {"codes": only != "converse", "converse": only != "codes"}
