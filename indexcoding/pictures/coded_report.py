"""A note on a system's load: at one point, as a curve, or in several parameters."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from indexcoding.pictures.report_parts import (
    CACHING,
    SHANNON,
    SHUFFLING,
    SPLITTING,
    document,
    paragraphs,
    small,
    theorem,
    with_units,
)
from indexcoding.pictures.report_schemes import schemes_section
from indexcoding.results.coded import (
    CodedCurve,
    CodedRange,
    CodedResult,
    CodedSurface,
    CodedWorstCase,
)
from indexcoding.text.escaping import latex_text
from indexcoding.text.proofs.lines import converse_prose, line_noun
from indexcoding.text.prose import (
    Math,
    Prose,
    counted,
    latex_part,
    say,
)
from indexcoding.text.systems import (
    capitalized,
    legend,
    listing,
    parameter_symbols,
    system_prose,
    values_text,
)
from indexcoding.text.table import Table
from indexcoding.text.typeset import section, typeset
from shuffle_to_graph.errors import InputError
from solvers.certificates.converses import verify_coded_converse
from solvers.problems.sizes import as_point
from solvers.storage.verifier import verify_scheme

# Past about a page, a proof is left to its file.
_MOST_STEPS = 30
# More planes would not fit a theorem, and are left to their table.
_MOST_PLANES = 12
# More corners would crowd the axis.
_MOST_MARKS = 5
# The characters that fit the page in a formula of capitals, which are wider than most.
_CAPITALS = 86

_SUMS_IDEA = (
    "A stored sum takes the room of one part, and gives whichever of its terms is missing once the "
    "others are heard. So a part that is sent for one receiver also uncovers a different part for "
    "another, and the storage need not know the demand in advance."
)
_CONVERSE_IDEA = (
    "Section `@sec:converse` bounds the load by {bounds}. Each collects stores and signals until "
    "they give data of known size, and counts only once what they have in common."
)


def coded_report(case: CodedResult) -> str:
    """Return the whole file, from witnesses that are checked first."""
    for verdict in map(verify_scheme, case.schemes):
        if not verdict:
            raise InputError(f"The scheme is not valid. {verdict.reason}")
    if case.converse and not (verdict := verify_coded_converse(case.converse)):
        raise InputError(f"The converse is not valid. {verdict.reason}")
    remark = (
        ""
        if _has_its_own_command(case)
        else "The file system.toml describes the system of Section `@sec:statement`."
    )
    return document(_body(case), _trusted(case), f"{_command(case)} --out witnesses", remark)


def _body(case: CodedResult) -> Iterator[str]:
    system = case.system
    size = latex_text(system.case(getattr(case, "storage", None), case.units_per_worker))
    title = f"Data shuffling with {size}" if system.shuffle else capitalized(size)
    yield rf"\begin{{center}}\Large {title}, under {case.scope}\end{{center}}"
    yield section("Statement", "statement")
    yield typeset(_model(case))
    yield theorem(_claim(case))
    yield from (_tabular(table, number) for number, table in enumerate(case.tables(), 1))
    if isinstance(case, CodedCurve):
        yield _figure(case)
    yield paragraphs(_comparison(case), _idea(case))
    if case.schemes:
        yield from schemes_section(case.schemes, system)
    if case.converse:
        yield section("Converse", "converse")
        proof = converse_prose(case.converse, _MOST_STEPS, full=True)
        yield small(typeset(with_units(proof) if system.shuffle else proof, _CAPITALS))


def _model(case: CodedResult) -> Prose:
    """Describe the system, and define R and R*."""
    system, units = case.system, case.units_per_worker
    if case.converse and case.converse.is_linear_only:
        stores = "whose storage and signals are linear functions of the data"
    elif case.uncoded or (case.converse and case.converse.is_uncoded):
        stores = f"whose {'stores' if system.shuffle else 'caches'} are uncoded"
    else:
        stores = "whatever functions of the data it stores"
    least = (
        f"Let `R` be a scheme's {system.objective}, and `R*` the least `R` of any scheme, {stores}."
    )
    if system.is_plain:
        model = SHUFFLING if system.shuffle else CACHING
        if system.shuffle and system.centralized:
            model += " Here a master sends in their place."
        return [say(f"{model} {least}"), *legend(system)]
    if system.shuffle:
        sender = "a master, who has all units," if system.centralized else "each worker"
        model = (
            f"The system is a variant of data shuffling `@bib:wan`. Each of {system.workers} "
            f"workers must hold {counted(units, 'data unit')}. After a shuffle, {sender} "
            "broadcasts a function of what it stores. From these signals and its store, each "
            "worker must decode its new units and restore the placement."
        )
    else:
        model = (
            "The system is a variant of coded caching `@bib:mn`, with "
            f"{counted(system.sources, 'file')} of size 1. The stores are filled before the demand "
            "is known. Then each sender broadcasts a function of what it reads, and each user must "
            "decode the file that it wants from these signals and the stores that it reads."
        )
    load = f"The load is the signals' total length, in {system.words.source}s."
    return [say(model), *system_prose(system, units), say(f"{load} {least}")]


def _claim(case: CodedResult) -> str:
    """State the theorem, with its parameters."""
    system, symbols = case.system, list(parameter_symbols(case.system).values())
    if not (case.schemes or case.converse):
        return "No scheme was found, and no converse was sought. So only `R* >= 0` is claimed."
    if isinstance(case, CodedWorstCase):
        chain = (side for side in (case.lower, "R*", case.upper) if side is not None)
        claim = f"R* = {case.upper}" if case.gap == 1 else " <= ".join(map(str, chain))
        where = f"At {values_text(system, case.storage)}" if symbols else "In this system"
        return f"{where}, `{claim}`."
    is_closed = isinstance(case, CodedRange) and case.schemes and case.converse and case.gap == 1
    if isinstance(case, CodedCurve) and is_closed:
        corners = ", ".join(f"`{load}` at {values_text(system, m)}" for m, load in case.upper)
        return (
            f"`R*` is {corners}, and linear in between."
            if case.upper[1:]
            else f"`R*` is {corners}."
        )
    names, most = listing(f"`{x}`" for x in symbols), system.sizes.most * case.units_per_worker
    where = f"For all values of {names} up to `{most}` at which a scheme exists"
    if isinstance(case, CodedSurface) and is_closed:
        return f"{where}, `R*` is the least `R >= 0`{_planes(case, symbols)}."
    sides = ["at least the lower"] if case.converse else []
    sides += ["at most the upper"] if case.schemes else []
    claim = f"`R*` is {' and '.join(sides)} side of Table `@tab:1`"
    if not isinstance(case, CodedSurface):
        return f"For each {names} in the table's range, {claim}."
    claim = f"At each listed value of {names}, {claim}."
    if case.schemes:
        claim += " Every mixture of the upper side's corners is reached."
    if case.planes:
        claim += f" {where}, `R*` is at least the least `R`{_planes(case, symbols)}."
    return claim


def _planes(case: CodedSurface, symbols: Sequence[str]) -> str:
    """Return the words that require the converse's planes of R."""
    if len(case.planes) > _MOST_PLANES:
        return " that satisfies the inequalities of Table `@tab:2`"
    scaled = (x._replace(height=x.height * case.units_per_worker) for x in case.planes)
    return f" with {listing(f'`{x.text(symbols)}`' for x in scaled)}" if case.planes else ""


def _idea(case: CodedResult) -> str:
    ideas = ["Section `@sec:schemes` gives the upper side."] if case.schemes else []
    if any(scheme.has_sums for scheme in case.schemes):
        ideas.append(_SUMS_IDEA)
    if case.converse:
        symbols = [f"`{symbol}`" for symbol in (*parameter_symbols(case.system).values(), "R")]
        bounds = f"{line_noun(case.system)}s in {listing(symbols)}"
        ideas.append(_CONVERSE_IDEA.format(bounds=bounds if symbols[1:] else "inequalities"))
    return " ".join(["Proof idea.", *ideas]) if ideas else ""


def _points(case: CodedResult) -> list[CodedWorstCase]:
    if isinstance(case, CodedCurve):
        return case.points()
    return [case] if isinstance(case, CodedWorstCase) else []


def _comparison(case: CodedResult) -> str:
    """Compare with published work, which exists only for plain systems."""
    better = [x for x in _points(case) if x.upper is not None and x.upper < (x.paper_upper or 0)]
    text = "Decimals are rounded: loads up, and bounds down."
    if not case.system.is_plain:
        return text
    if not case.system.shuffle:
        authors = "Yu, Maddah-Ali and Avestimehr"
        name = (
            f"yma is that of {authors}"
            if case.system.centralized
            else "jcm is that of Ji, Caire and Molisch"
        )
        return f"{text} The scheme {name}, for uncoded caches."
    if not better:
        return text
    x = max(better, key=lambda x: (x.paper_upper or 0) - (x.upper or 0))
    return (
        f"{text} Theorem `@thm:main` improves on the paper, whose storage is uncoded: at "
        f"`M = {x.storage}` the load is `{x.upper}` in place of `{x.paper_upper}`."
    )


def _trusted(case: CodedResult) -> list[str]:
    items, system = [], case.system
    if converse := case.converse:
        items += [SHANNON, "that renaming keeps a term's entropy, as in Section `@sec:converse`"]
        if system.shuffle and (system.is_plain or case.units_per_worker > 1):
            items.append("that moving whole batches carries a line to any `q`")
        if converse.is_uncoded:
            items.append(f"the count for uncoded {'stores' if system.shuffle else 'caches'}")
        if converse.is_linear_only:
            items.append("that two subspaces have a common information")
    if case.schemes and system.shuffle:
        items.append(SPLITTING)
    if any(scheme.kind == "formula" for scheme in case.schemes):
        items.append("the load of each layer that is given by a formula")
    if system.is_plain:
        return [*items, "the published loads that are shown for comparison"]
    return [*items, "that the description in each witness is the system of this note"]


def _has_its_own_command(case: CodedResult) -> bool:
    """Return whether ``caching`` or ``worst-case`` gives this case, so that it needs no file."""
    return case.system.is_plain and not (case.system.shuffle and case.uncoded)


def _command(case: CodedResult) -> str:
    """Return the command that saves such witnesses."""
    system, storage = case.system, getattr(case, "storage", None)
    flags = [
        flag for flag, is_on in (("--linear", case.linear), ("--uncoded", case.uncoded)) if is_on
    ]
    size = [] if storage is None else [f"-M {storage}"]
    if not _has_its_own_command(case):
        values = zip(system.parameters, () if storage is None else as_point(storage), strict=False)
        at = ",".join(f"{name}={value}" for name, value in values)
        words = ["system system.toml", *([f"--at {at}"] if at else []), *flags]
    elif system.shuffle:
        words = [f"worst-case -K {system.workers}", *size, *flags]
        words += [f"-q {case.units_per_worker} --coded"]
        words += ["--centralized"] if system.centralized else []
    else:
        words = [f"caching -N {system.sources} -K {system.workers}", *size]
        words += flags if system.centralized else ["--d2d", *flags]
    return " ".join(["indexcoding", *words])


def _tabular(table: Table, number: int) -> str:
    def cell(text: str) -> str:
        return latex_part(Math(text) if " >= " in text else text)

    header, *rows = (" & ".join(map(cell, row)) + r" \\" for row in (table.header, *table.rows))
    lines = [rf"\begin{{center}}\small\begin{{longtable}}{{{'l' * len(table.header)}}}"]
    lines += [rf"\caption{{{latex_text(table.title)}}}\label{{tab:{number}}} \\ \hline"]
    lines += [header + r" \hline", *rows, r"\hline\end{longtable}"]
    return "\n".join(
        [*lines, *(rf"{latex_text(note)}\par" for note in table.notes), r"\end{center}"]
    )


def _figure(curve: CodedCurve) -> str:
    units, (least, most) = curve.units_per_worker, curve.system.sizes.range
    papers, (symbol,) = curve.published, parameter_symbols(curve.system).values()
    top = papers[0][1] if papers else max((r for _, r in curve.upper + curve.lower), default=0)
    if not top or least == most:
        return ""

    def path(points: Sequence[tuple[Fraction, Fraction]]) -> str:
        scaled = ((10 * (m / units - least) / (most - least), 5 * r / top) for m, r in points)
        return " -- ".join(f"({float(x):.3f},{float(y):.3f})" for x, y in scaled)

    lines = []
    if curve.gap not in (None, math.inf):
        lines.append(rf"\fill[blue!15] {path([*curve.upper, *reversed(curve.lower)])};")
    marks = {
        least * units,
        most * units,
        *(m for m, _ in curve.upper if len(curve.upper) <= _MOST_MARKS),
    }
    axis = latex_part(Math(symbol))
    lines += [rf"\draw[<->] (0,5.4) node[right] {{$R$}} |- (10.5,0) node[above] {{{axis}}};"]
    lines += [rf"\node[below] at {path([(m, Fraction())])} {{${m}$}};" for m in sorted(marks)]
    lines += [rf"\node[left] at (0,5) {{${top}$}};"]
    drawn = [(papers, "dashed", "published, uncoded"), (curve.upper, "blue", "schemes here")]
    for place, (points, style, label) in enumerate(
        [*drawn, (curve.lower, "red,densely dotted,thick", "converse here")]
    ):
        if points:
            key = f"(6,{5 - place / 2}) -- +(0.7,0) node[right,black] {{{label}}}"
            lines.append(rf"\draw[{style}] {path(points)} {key};")
    return "\n".join(
        [
            r"\begin{center}\begin{tikzpicture}[font=\footnotesize]",
            *lines,
            r"\end{tikzpicture}\end{center}",
        ]
    )
