"""The two lines that open a result for any system: the figure, and what to hold it against."""

from fractions import Fraction

from indexcoding.cli.shared.answers import BY_FORMULA, brief, two_sides
from indexcoding.results.cases import ANY_STORAGE
from indexcoding.results.coded import CodedCurve, CodedRange, CodedResult, CodedWorstCase
from shuffle_to_graph.rationals import decimal
from solvers.problems.sizes import as_point
from solvers.problems.system import System

# So many corners of a curve fit a line.
_MOST_CORNERS = 6


def coded_answer(found: CodedResult, *, sought_schemes: bool = False) -> list[str]:
    """Return the answer at one point, for a curve, or in several parameters.

    Plain shuffling and caching are compared with the published scheme. For any other system, the
    second line says what the answer holds for. If ``sought_schemes``, a missing scheme is reported.
    """
    if isinstance(found, CodedWorstCase):
        lines = [_point_answer(found, sought_schemes=sought_schemes), *_rival_at(found)]
    else:
        assert isinstance(found, CodedRange)
        lines = [_range_answer(found, sought_schemes=sought_schemes), *_rival_on(found)]
    if not found.system.is_plain:
        lines.append(_what_it_holds_for(found))
    if isinstance(found, CodedWorstCase) and found.upper_kind == "formula":
        lines[-1] += BY_FORMULA
    return lines


def _point_answer(found: CodedWorstCase, *, sought_schemes: bool) -> str:
    system, name = found.system, f"The {found.system.objective}"
    is_the_papers = system.is_plain and system.needs_an_update and not system.centralized
    if is_the_papers and found.scope == ANY_STORAGE:
        name = "R*"
    sentences = []
    if found.upper is None and sought_schemes:
        sentences.append("No scheme was found for these sizes.")
    if found.upper is not None or found.lower is not None:
        sentences.append(two_sides(name, found.upper, found.lower, found.scope))
    return " ".join(sentences)


def _range_answer(found: CodedRange, *, sought_schemes: bool) -> str:
    is_a_curve, corners = isinstance(found, CodedCurve), found.upper or found.lower
    if not corners:
        return "No scheme was found for any sizes."
    noun = "curve" if is_a_curve else "surface"
    name = f"{noun} ({', '.join(found.system.parameters)}, R)"
    if is_a_curve and len(corners) <= _MOST_CORNERS:
        shape = ": " + ", ".join(f"({storage}, {load})" for storage, load in corners)
    else:
        shape = f", with {len(corners)} corners"
    if not found.upper:
        missing = "No scheme was found for any sizes. " if sought_schemes else ""
        return f"{missing}A lower {name} for {found.scope}{shape}."
    if not found.lower:
        return f"An upper {name} for {found.scope}{shape}."
    points = found.points()
    if unserved := [point for point in points if point.upper is None]:
        return (
            f"No scheme was found at {_sizes(unserved[0])}. Both {noun}s are for {found.scope}, "
            f"and they meet at {sum(x.gap == 1 for x in points)} of their {len(points)} corners."
        )
    widest = max(points, key=lambda point: point.gap or 0)
    if widest.gap == 1:
        return f"The {name} is optimal over {found.scope}{shape}."
    return (
        f"The two {noun}s for {found.scope} are within a ratio of "
        f"{decimal(widest.gap or 1, down=False)}, which is widest at {_sizes(widest)}."
    )


def _sizes(point: CodedWorstCase) -> str:
    values = zip(point.system.parameters, as_point(point.storage), strict=True)
    return ", ".join(f"{name}={value}" for name, value in values)


def _what_it_holds_for(found: CodedResult) -> str:
    system, units = found.system, found.units_per_worker
    noun, count = system.words.demand, system.demands.count
    load = "mean" if system.is_average else "highest"
    if units > 1:
        over = f"the highest load over all {noun}s"
    elif count == 1:
        over = f"the load of the one {noun}"
    else:
        over = f"the {load} load over {count:,} {noun}s"
    return f"This is {over}, for {system.case(found.case.storage, units)}."


def _rival(system: System) -> str:
    if system.needs_an_update:
        return "The paper's best scheme"
    authors = "Yu, Maddah-Ali and Avestimehr" if system.centralized else "Ji, Caire and Molisch"
    return f"The scheme of {authors}"


def _rival_at(found: CodedWorstCase) -> list[str]:
    if (published := found.paper_upper) is None:
        return []
    return [f"{_rival(found.system)}, for uncoded storage, takes {brief(published, down=False)}."]


def _rival_on(found: CodedRange) -> list[str]:
    """Say where our curve gains most on the published one, if there is one."""
    loads: list[tuple[Fraction, Fraction, Fraction]] = [
        (x.paper_upper, x.upper, x.storage)
        for x in found.points()
        if x.upper is not None and x.paper_upper is not None
    ]
    if not loads:
        return []
    theirs, ours, storage = max(loads, key=lambda entry: entry[0] - entry[1])
    if theirs <= ours:
        return [f"{_rival(found.system)} is as good at every M."]
    return [
        f"{_rival(found.system)} takes {brief(theirs, down=False)} at M={storage}, where ours "
        f"takes {brief(ours, down=False)}."
    ]
