"""A worst case as a note for pdflatex, which a reader can check without the package."""

from collections.abc import Iterator
from fractions import Fraction

from indexcoding.files.api import load_witnesses
from indexcoding.files.disk import PathLike, check_suffix, check_writable, write_atomically
from indexcoding.pictures.coded_report import coded_report
from indexcoding.pictures.report_parts import (
    SHANNON,
    SHUFFLING,
    SPLITTING,
    codes_listing,
    document,
    paragraphs,
    small,
    theorem,
)
from indexcoding.results.coded import CodedResult
from indexcoding.results.worst_case import WorstCase
from indexcoding.studies.atlas.cell import Cell
from indexcoding.text.family_prose import PATTERNS, SUB_BLOCKS, alphabet, example, wanted
from indexcoding.text.proofs.certificate import proof_prose
from indexcoding.text.proofs.reduction import idea, reduction, rules, trusted
from indexcoding.text.prose import Grid, Math, tabular
from indexcoding.text.typeset import COLUMN, section, typeset
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import decimal
from solvers.certificates.proofs import EntropyProof
from solvers.codes.family import family_of
from solvers.paper.formulas import curve_corners, paper_formula

# A longer fraction is shown as a decimal in the theorem and the table.
_WIDEST_FRACTION = 25


def check_report_path(path: PathLike) -> None:
    """Refuse, before a search, a file that the report could not be written to."""
    check_suffix(path, (".tex",))
    check_writable(path)


def write_report(case: WorstCase | Cell | CodedResult, path: PathLike) -> None:
    """Write a ``.tex`` note on a worst case, a cell of the atlas or a system's result.

    The witnesses are checked first. The note has the statement, the idea and an example, the codes
    as patterns, the converse, and what is taken on trust. For plain shuffling and caching it
    compares with published work.

    >>> import indexcoding as ic
    >>> ic.write_report(ic.atlas()[5, 2], "k5.tex")
    """
    check_report_path(path)
    if isinstance(case, CodedResult):
        return write_atomically(path, coded_report(case))
    if isinstance(case, Cell):
        codes, converse = case.witnesses()
        command = f"indexcoding atlas -K {case.workers} -M {case.storage} --export witnesses"
        case = WorstCase(family_of(codes.values()), converse, None)
    elif isinstance(case, WorstCase):
        load_witnesses(case)
        command = "indexcoding worst-case -K {} -M {} -q {} --out witnesses".format(*case.size)
    else:
        raise InputError(f"A {type(case).__name__} has no report. Pass a worst case or a cell.")
    upper = SPLITTING if case.family else "the formula for the upper side"
    assumed = [SHANNON, *trusted(case.converse), upper, "the paper's two curves"]
    return write_atomically(path, document(_body(case), assumed, command))


def _body(case: WorstCase) -> Iterator[str]:
    workers, storage, units = case.size
    title = f"Decentralized data shuffling with $K={workers}$, $M={storage}$, $q={units}$"
    yield rf"\begin{{center}}\Large {title}\end{{center}}"
    yield section("Statement", "statement")
    scope = "Let `R` be the least worst-case load of any scheme whose workers store bits uncoded."
    yield paragraphs(f"{SHUFFLING} {scope}")
    yield theorem(f"`{_claim(case)}`.")
    yield r"\noindent\begin{minipage}[c]{0.5\linewidth}\small" + _comparison(case)
    yield r"\end{minipage}\hfill\begin{minipage}[c]{0.47\linewidth}" + _figure(case)
    yield "\\end{minipage}\n"
    yield paragraphs(f"Proof idea. {_codes_idea(case)} {idea(case.converse)}")
    yield section("Placement and codes", "codes")
    yield paragraphs(_placement(case))
    if family := case.family:
        yield paragraphs(SUB_BLOCKS) + typeset([*alphabet(family), *example(family)])
        yield "\n" + paragraphs(PATTERNS) + codes_listing(family)
    else:
        yield paragraphs(
            f"At this `K` no codes are listed. The upper side is the formula of {case.formula}; "
            "our constructions are proved for every `K` on the Results page of `@bib:tool`."
        )
    yield section("Converse", "converse")
    if isinstance(case.converse.parts[0].proof, EntropyProof):
        # Its first formula is no step, and so each step's formula gets the step's number.
        yield r"\setcounter{equation}{-1}"
    proof = proof_prose(case.converse, full=True)
    yield small(typeset([*reduction(case.converse), *rules(case.converse), *proof]))


def _shown(value: Fraction, *, down: bool) -> str:
    return str(value) if len(str(value)) <= _WIDEST_FRACTION else decimal(value, down=down)


def _claim(case: WorstCase) -> str:
    """Only an exact value follows an equals sign."""
    upper, lower = _shown(case.upper, down=False), _shown(case.lower, down=True)
    exact = case.gap == 1 and upper == str(case.upper)
    return f"R = {upper}" if exact else f"{lower} <= R <= {upper}"


def _comparison(case: WorstCase) -> str:
    figures = [
        ("The paper's combined scheme", case.paper_upper, False),
        ("Codes here" if case.family else "Formula here", case.upper, False),
        ("Converse here", case.lower, True),
        ("The paper's Theorem 1", case.paper_lower, True),
    ]
    rows = [
        [name, Math(_shown(value, down=down)), decimal(value, down=down)]
        for name, value, down in figures
    ]
    sides = ["scheme"] * (case.upper < case.paper_upper)
    sides += ["converse"] * (case.lower > case.paper_lower)
    better = f"Theorem `@thm:main` improves on the paper's {' and '.join(sides)}. " * bool(sides)
    note = (
        f"{better}Decimals are rounded: loads up, and bounds down. The figure shows the paper's "
        "two curves near this storage, and our two sides."
    )
    return f"{tabular(Grid(['', 'load', 'decimal'], rows), COLUMN)}\n{paragraphs(note)}"


def _codes_idea(case: WorstCase) -> str:
    text = "Section `@sec:codes` gives the upper side."
    if not (family := case.family):
        return text
    if not family.load:
        return f"{text} Every worker stores all units, so nothing is sent."
    text += (
        " A sum of pieces serves several workers at once, if each stores the terms that the others "
        "want."
    )
    if any(len(b.transmissions) > 1 for code in family.codes.values() for b in code.blocks):
        text += (
            " A sender can only add what it stores, so some sums are designed together: a term "
            "that a worker neither stores nor wants then cancels when it adds them up."
        )
    return (
        f"{text} In a worst permutation, the workers lack `{wanted(family)}` units in all, and "
        f"`{family.load}` are sent."
    )


def _figure(case: WorstCase) -> str:
    """Load over q against M/q, from one step of storage below to one above."""
    workers, storage, units = case.size
    ratio = storage / units
    low, high = max(Fraction(1), ratio - 1), min(Fraction(workers), ratio + 1)
    curves = {}
    for name in ("combined", "converse"):
        corners = {point.ratio for point in curve_corners(name, workers)}
        sizes = sorted({low, high} | {size for size in corners if low < size < high})
        curves[name] = [(size, paper_formula(name, workers, size) or Fraction()) for size in sizes]
    marks = sorted({low, ratio, high})
    top, bottom = curves["combined"][0][1], curves["converse"][-1][1]

    def at(size: Fraction, load: Fraction) -> str:
        x, y = 6.5 * (size - low) / (high - low), 3.6 * (load - bottom) / (top - bottom)
        return f"({float(x):.3f},{float(y):.3f})"

    lines = [r"\draw[->] (0,0) -- (6.9,0) node[above] {$M/q$};"]
    lines += [r"\draw[->] (0,0) -- (0,4) node[right] {$R/q$};"]
    lines += [rf"\node[below] at {at(size, bottom)} {{${size}$}};" for size in marks]
    lines += [rf"\node[left] at {at(low, y)} {{${_shown(y, down=False)}$}};" for y in (bottom, top)]
    for name, style, label, height in (
        ("combined", "dashed", "combined scheme", 3.7),
        ("converse", "solid", "Theorem 1", 3.3),
    ):
        lines.append(rf"\draw[{style}] {' -- '.join(at(*point) for point in curves[name])};")
        lines.append(rf"\draw[{style}] (3.6,{height}) -- +(0.6,0) node[right] {{{label}}};")
    for load, mark, label, height in (
        (case.upper, r"\draw[red,thick] {} circle (3pt)", "our upper side", 2.9),
        (case.lower, r"\fill[blue] {} circle (1.5pt)", "our converse", 2.5),
    ):
        lines += [
            mark.format(place) + ";" for place in (at(ratio, load / units), f"(3.9,{height})")
        ]
        lines.append(rf"\node[right] at (4.2,{height}) {{{label}}};")
    return "\n".join([r"\begin{tikzpicture}[font=\footnotesize]", *lines, r"\end{tikzpicture}"])


def _placement(case: WorstCase) -> str:
    sizes = case.placement.sub_block_sizes
    shares = "; ".join(
        f"`x_{copies} = {share}`, in sub-blocks of size `{sizes[copies]}`"
        for copies, share in case.placement.shares
    )
    return (
        "A unit is cut into sub-blocks, one for each set of holders that contains its owner. "
        f"The share with `w` holders is `x_w`, and here {shares}. After a shuffle, a unit's old "
        "owner keeps what its new owner held before, which restores this placement. A shuffle "
        "splits into `q` permutations of the workers, each served alone. Renaming the workers "
        "keeps the placement, so one permutation for each list of cycle lengths stands for all."
    )
