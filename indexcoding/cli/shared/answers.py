"""The line or two with which each command opens: the figure, what it holds for, and the paper's."""

from fractions import Fraction

from indexcoding.results.worst_case import TwoSides, WorstCase
from indexcoding.studies.atlas.table import Atlas
from indexcoding.studies.compare import Comparison
from indexcoding.studies.tradeoff import Tradeoff
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import decimal, gap_between, with_decimal
from solvers.contract.bound import Bound
from solvers.contract.runner import Result
from solvers.contract.solver import Status
from solvers.paper.formulas import paper_formula

# A longer fraction is rounded, so that the sentence fits a line.
_LONGEST_FRACTION = 9
BY_FORMULA = " Our upper side is a proved formula."
# A trade-off's upper and lower curves, with what they are.
_PAIRS = [
    ("coded-codes", "coded-converse", "Our curves for any storage"),
    ("atlas-upper", "atlas-lower", "The atlas's records for uncoded storage"),
    ("our-codes", "our-converse", "Our curves for uncoded storage"),
    ("combined", "converse", "The paper's curves for uncoded storage"),
]


def code_answer(result: Result, bound: Bound | None = None) -> list[str]:
    """For one code, held against this bound or else its own."""
    bound, figure = bound or result.bound, with_decimal(result.value, down=False)
    opening = f"{result.load}; {result.objective} is {figure}" if result.objective else figure
    setting = getattr(result.code.instance, "setting", None)
    opening += ", from a master" * bool(setting and setting.centralized)
    family = next((x for x in result.note.split("; ") if x.startswith("optimal over")), "")
    if bound and bound.value == result.value:
        standing = f"optimal over {bound.certificate.scope}"
    elif bound:
        standing = (
            f"within a ratio of {_ratio(result.value, bound.value)} of the bound "
            f"{brief(bound.value, down=True)} on {bound.certificate.scope}"
        )
    elif result.status is Status.OPTIMAL_IN_FAMILY and family:
        standing = family
    else:
        standing = "with no proof that it is optimal"
    theirs = _papers_figure(result.code.instance, "combined", down=False)
    return [
        f"Load {opening}, {standing}.",
        *(f"The paper's best scheme takes {load} for the worst shuffle." for load in theirs),
    ]


def comparison_answer(comparison: Comparison) -> list[str]:
    """For the shortest code of this problem, and a shorter one under another placement."""
    origin = comparison.instance.origin
    has_master = bool(origin and origin.centralized)
    found = [r.result for r in comparison.rows if r.result and r.centralized == has_master]
    ours = [result for result in found if result.code.instance == comparison.instance]
    if not (shortest := min(ours or found, key=lambda result: result.load, default=None)):
        return ["None of these solvers has a code for this problem."]
    lines = code_answer(shortest, comparison.bound if ours else None)
    other = min(found, key=lambda result: result.load)
    if (other.load < shortest.load or not ours) and (placed := other.code.instance.origin):
        lines.append(f"{other.solver} takes {other.load} under the placement {placed.placement}.")
    return lines


def bound_answer(bound: Bound, known: Fraction | None) -> list[str]:
    """For one bound, beside a code whose load is ``known``, or else the paper's converse."""
    certificate, figure = bound.certificate, with_decimal(bound.value, down=True)
    subject = str(certificate.objective or "the load").capitalize()
    opening = f"{subject} is at least {figure}, for {certificate.scope}."
    if certificate.objective:
        return [opening]
    if known is None:
        theirs = _papers_figure(certificate.instance, "converse", down=True)
        return [opening, *(f"The paper's converse is {x} for the worst shuffle." for x in theirs)]
    if known == bound.value:
        return [opening, f"So the code of load {known} is optimal among them."]
    return [opening, f"The code of load {known} is within a ratio of {_ratio(known, bound.value)}."]


def worst_case_answer(found: TwoSides) -> list[str]:
    """For uncoded storage."""
    upper, lower = found.paper_upper, found.paper_lower
    if upper == lower:
        papers = f"The paper proves {brief(upper, down=False)} too."
    else:
        papers = f"The paper leaves it {_between(lower, upper)}."
    papers += BY_FORMULA * (isinstance(found, WorstCase) and not found.family)
    return [two_sides("The worst-case load", found.upper, found.lower, "uncoded storage"), papers]


def atlas_answer(atlas: Atlas) -> list[str]:
    """For one cell, or for all that were chosen."""
    cells = atlas.cells
    if len(cells) == 1:
        return worst_case_answer(cells[0])
    widest = max(cells, key=lambda cell: cell.gap)
    closed = f"{sum(cell.gap == 1 for cell in cells)} of {len(cells)} cells are optimal"
    gap = (
        f"; the widest gap is a ratio of {_ratio(widest.upper, widest.lower)}, at "
        f"K={widest.workers}, M={widest.storage}"
    )
    papers = sum(cell.paper_upper == cell.paper_lower for cell in cells)
    better = sum(cell.upper < cell.paper_upper for cell in cells)
    return [
        f"{closed} over uncoded storage{gap * (widest.gap > 1)}.",
        f"The paper closes {papers}. Our codes improve on its schemes in {better}.",
    ]


def tradeoff_answer(found: Tradeoff) -> list[str]:
    """How far apart the strongest pair of curves is, and the paper's."""
    lines = []
    for above, below, name in _PAIRS:
        sides = zip(found.values.get(above, ()), found.values.get(below, ()), strict=False)
        if gaps := [gap_between(a, b) for a, b in sides if a is not None and b is not None]:
            within = f"are within a ratio of {decimal(max(gaps), down=False)}"
            lines.append(f"{name} {'meet' if max(gaps) == 1 else within} at each M below.")
    return [*lines[:1], *lines[1:][-1:]]


def two_sides(name: str, upper: Fraction | None, lower: Fraction | None, scope: str) -> str:
    """Return a sentence on a load, with both its sides or the one that is known."""
    if upper is not None and lower is not None:
        if upper == lower:
            return f"{name} is {with_decimal(upper, down=False)}, optimal over {scope}."
        return f"{name} is {_between(lower, upper)} for {scope}, a ratio of {_ratio(upper, lower)}."
    if upper is not None:
        return f"{name} is at most {with_decimal(upper, down=False)} for {scope}."
    return f"{name} is at least {with_decimal(lower or Fraction(), down=True)} for {scope}."


def _papers_figure(instance: object, name: str, *, down: bool) -> list[str]:
    """One of its formulas, or with a master the optimum; nothing if this is no shuffle."""
    if not isinstance(instance, Instance) or not (origin := instance.origin):
        return []
    name, shuffle = "centralized-optimal" if origin.centralized else name, origin.shuffle
    load = paper_formula(name, shuffle.workers, origin.storage, shuffle.units_per_worker)
    return [with_decimal(load or Fraction(), down=down)]


def _between(lower: Fraction, upper: Fraction) -> str:
    return f"between {brief(lower, down=True)} and {brief(upper, down=False)}"


def _ratio(upper: Fraction, lower: Fraction) -> str:
    return decimal(gap_between(upper, lower), down=False)


def brief(value: Fraction, *, down: bool) -> str:
    """Return a fraction as it is, or rounded if it is long."""
    return str(value) if len(str(value)) <= _LONGEST_FRACTION else decimal(value, down=down)
