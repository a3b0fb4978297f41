"""A note on a worst case under any storage, at one M or as a curve."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from indexcoding.pictures.report_parts import (
    CACHING,
    SHANNON,
    SHUFFLING,
    SPLITTING,
    codes_listing,
    document,
    paragraphs,
    small,
    theorem,
)
from indexcoding.results.coded import CodedCurve, CodedResult, CodedWorstCase
from indexcoding.text.escaping import latex_text
from indexcoding.text.family_prose import PATTERNS, SUB_BLOCKS, alphabet, example
from indexcoding.text.layer_example import layer_example
from indexcoding.text.patterns import modulus_lines
from indexcoding.text.proofs.lines import converse_prose
from indexcoding.text.prose import Grid, Line, Math, Prose, counted, joined, mixed, say
from indexcoding.text.storage_patterns import deliveries_prose, layer_lines, placement_prose
from indexcoding.text.table import Table
from indexcoding.text.typeset import section, typeset
from shuffle_to_graph.errors import InputError
from solvers.certificates.converses import verify_coded_converse
from solvers.problems.placement import CodedPlacement
from solvers.storage.scheme import CodedLayer, Layer, UncodedLayer
from solvers.storage.verifier import verify_scheme

# Past about a page, a witness is named by its file instead.
_MOST_STEPS = 30
_MOST_LINES = 70
# More corners would crowd the axis.
_MOST_MARKS = 5
# The characters that fit the page in a formula of capitals, which are wider than most.
_CAPITALS = 86
# Enough of a unit's parts to show how they are named.
_MOST_PARTS = 6

# The F of an owned unit or its part. F_{k,W} belongs to the unit that k wants, and keeps its F.
_OWNED = re.compile(r"\bF(?=\(|_?[0-9k])")

_LAYERS = (
    "A scheme gives a share of every unit to each of its layers. Their loads add up for each list "
    "of cycle lengths, and the worst list counts. Between two schemes, memory is shared in the "
    "same way. In a shuffle, `1->2` says that worker 1 wants the unit of worker 2."
)
_CACHES = (
    "A scheme gives a share of every file to each of its layers. Their loads add up for each kind "
    "of demand, and the worst kind counts. Between two schemes, memory is shared in the same way. "
    "Any demand is a listed one, with the users and the files renamed."
)
_PARTS = (
    "In the coded layers: `U_i` is the unit that worker `i` owns before the shuffle, and "
    "`U(i;...)` a part of it, which the saved scheme calls `F(i;...)`. Each worker stores its own "
    "unit and the sums named. A sum that comes up twice counts once. `k+1` is the worker whose "
    "unit `k` wants, and a worker is moving if its unit changes, or else resting. Any shuffle is a "
    "listed one, renamed, or needs no signal. After a shuffle, each worker can make the same sums "
    "on renamed parts, so the load holds in every epoch."
)
_SUMS_IDEA = (
    "A stored sum takes the room of one part, and gives whichever of its terms is missing once the "
    "others are heard. So a part that is sent for one receiver also uncovers a different part for "
    "another, and the storage need not know the demand in advance."
)
_CONVERSE_IDEA = (
    "Section `@sec:converse` bounds the load by lines in `M` and `R`. Each collects stores and "
    "signals until they give data of known size, and counts only once what they have in common."
)


def coded_report(case: CodedResult) -> str:
    """The whole file, from witnesses that are checked first."""
    for verdict in map(verify_scheme, case.schemes):
        if not verdict:
            raise InputError(f"The scheme is not valid. {verdict.reason}")
    if case.converse and not (verdict := verify_coded_converse(case.converse)):
        raise InputError(f"The converse is not valid. {verdict.reason}")
    return document(_body(case), _trusted(case), f"{_command(case)} --out witnesses")


def _body(case: CodedResult) -> Iterator[str]:
    files = case.system.files
    size = latex_text(case.system.case(getattr(case, "storage", None), case.units_per_worker))
    title = size[0].upper() + size[1:] if files else f"Data shuffling with {size}"
    yield rf"\begin{{center}}\Large {title}, under {case.scope}\end{{center}}"
    stores = (
        "whose caches are uncoded" if case.uncoded else "whatever functions of the data it stores"
    )
    if case.converse and case.converse.is_linear_only:
        stores = "whose storage and signals are linear functions of the data"
    master = " Here a master sends in their place." * (case.system.centralized and not files)
    yield section("Statement", "statement")
    yield paragraphs(
        f"{CACHING if files else SHUFFLING}{master} Let `R` be a scheme's worst-case load, and "
        f"`R*` the least `R` of any scheme, {stores}."
    )
    yield theorem(_claim(case))
    yield from (_tabular(table, number) for number, table in enumerate(case.tables(), 1))
    if isinstance(case, CodedCurve):
        yield _figure(case)
    ideas = ["Section `@sec:schemes` gives the upper side."] * bool(case.schemes)
    ideas += [_SUMS_IDEA] * any(scheme.has_sums for scheme in case.schemes)
    ideas += [_CONVERSE_IDEA] * bool(case.converse)
    yield paragraphs(_improvement(case), " ".join(["Proof idea.", *ideas]))
    if case.schemes:
        yield from _schemes(case)
    if case.converse:
        yield section("Converse", "converse")
        proof = converse_prose(case.converse, _MOST_STEPS, full=True)
        yield small(typeset(proof if files else _with_units(proof), _CAPITALS))


def _with_units(prose: Prose) -> Prose:
    """With U for F wherever a unit goes by its owner, so that each letter has one meaning."""

    def renamed(parts: Sequence[str]) -> list[str]:
        return [Math(_OWNED.sub("U", x)) if isinstance(x, Math) else x for x in parts]

    def in_line(line: Line) -> Line:
        formulas = [
            x._replace(text=_OWNED.sub("U", x.text), remark=renamed(x.remark))
            for x in line.formulas
        ]
        return line._replace(parts=renamed(line.parts), formulas=formulas)

    return [
        Grid(item.header, [*map(renamed, item.rows)]) if isinstance(item, Grid) else in_line(item)
        for item in prose
    ]


def _points(case: CodedResult) -> list[CodedWorstCase]:
    if isinstance(case, CodedCurve):
        return case.points()
    return [case] if isinstance(case, CodedWorstCase) else []


def _claim(case: CodedResult) -> str:
    if isinstance(case, CodedWorstCase):
        if case.gap == 1:
            return f"`R* = {case.upper}`."
        chain = (side for side in (case.lower, "R*", case.upper) if side is not None)
        return f"`{' <= '.join(map(str, chain))}`."
    if isinstance(case, CodedCurve) and case.schemes and case.converse and case.gap == 1:
        corners = ", ".join(f"`{load}` at `M = {storage}`" for storage, load in case.upper)
        return f"`R*` is {corners}, and linear in between."
    sides = ["at least the lower"] * bool(case.converse)
    sides += ["at most the upper"] * bool(case.schemes)
    return f"`R*` is {' and '.join(sides)} side of Table `@tab:1`."


def _improvement(case: CodedResult) -> str:
    better = [x for x in _points(case) if x.upper is not None and x.upper < (x.paper_upper or 0)]
    text = "Decimals are rounded: loads up, and bounds down."
    if case.system.files:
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


def _schemes(case: CodedResult) -> Iterator[str]:
    layers: list[Layer] = []
    mixtures: Prose = []
    for scheme in case.schemes:
        shares = []
        for layer in scheme.layers:
            whole = replace(layer, share=Fraction(1))
            layers += [whole] * (whole not in layers)
            share = f"`{layer.share}` of " * (layer.share != 1)
            shares.append(f"{share}the layer of Section `@sec:layer{layers.index(whole) + 1}`")
        mixtures += [
            say(f"At `M = {scheme.storage}`, {' and '.join(shares)} gives `{scheme.load}`.")
        ]
    yield section("Schemes", "schemes")
    yield typeset([say(_CACHES if case.system.files else _LAYERS), *mixtures])
    if any(isinstance(layer, UncodedLayer) and layer.family.load for layer in layers):
        yield paragraphs(f"In the uncoded layers: {SUB_BLOCKS.partition('. ')[2]} {PATTERNS}")
    if not case.system.files and any(isinstance(layer, CodedLayer) for layer in layers):
        yield "\n" + paragraphs(_PARTS)
    for number, layer in enumerate(layers, 1):
        storage = layer.size(case.system.workers)
        sums = isinstance(layer, CodedLayer) and layer.placement.has_sums
        kind = (
            "Coded"
            if sums
            else "Uncoded"
            if isinstance(layer, CodedLayer | UncodedLayer)
            else "A formula's"
        )
        ratio = "M" if case.system.files else "M/q"
        yield section(f"{kind} layer with ${ratio}={storage}$", f"layer{number}", 1)
        if isinstance(layer, CodedLayer):
            prose = _coded_layer(layer)
            yield typeset(prose if case.system.files else _with_units(prose))
        elif isinstance(layer, UncodedLayer):
            yield from _uncoded_layer(layer)
        else:
            yield typeset([Line([f"This is {layer}. ", *mixed("See `@bib:wan` and `@bib:tool`.")])])


def _coded_layer(layer: CodedLayer) -> Prose:
    placement, typed = layer.placement, layer_lines(layer)
    scheme = [*placement_prose(layer), *deliveries_prose(layer)]
    if len(typed) > _MOST_LINES:
        # In the typed text, an empty line ends the placement.
        fits = "" in typed[:_MOST_LINES]
        scheme = [*placement_prose(layer) * fits, say("The rest is in the scheme's file.")]
    whole, cut = "file" if placement.files else "unit", max(d.pieces for d in layer.deliveries)
    parts = f"cut into {placement.pieces} equal parts" if placement.pieces > 1 else "one part"
    text = f"Each {whole} is {parts}, and sums are over {placement.field}."
    pieces = (
        f" A delivery cuts a part into at most {cut} equal pieces, numbered in brackets after it."
    )
    intro = [*mixed(text), *_labels(placement), pieces * (cut > 1)]
    kinds = sorted({layer.system.kind_of(d.update.workers) for d in layer.deliveries})
    loads = (f"{layer.load(kind)} for {'+'.join(map(str, kind))}" for kind in kinds)
    by = "the numbers of users who want each file" if placement.files else "cycle lengths"
    return [
        Line(intro),
        *modulus_lines([placement.field]),
        *scheme,
        Line([f"By {by}, the load is ", *joined("; ", loads), "."]),
        *layer_example(layer),
    ]


def _labels(placement: CodedPlacement) -> list[str]:
    """The first unit's or file's parts, and what their labels say."""
    if placement.pieces == 1:
        return []
    first = placement.symbols[: placement.pieces]
    listed = joined(", ", map(Math, first[:_MOST_PARTS]))
    listed += [" and so on"] * (len(first) > _MOST_PARTS)
    if placement.files:
        return [*mixed(" The parts of `A` are "), *listed, "; a subscript only tells them apart."]
    holders: list[set[str]] = [set() for _ in placement.symbols]
    for k, rows in enumerate(placement.stores, 1):
        for column, _ in (term for row in rows for term in row):
            holders[column].add(str(k))
    meaning = " The label after the semicolon only tells a unit's parts apart."
    lasts = (re.split("[;,]", name)[-1].removesuffix(")") for name in placement.symbols)
    if all(held == {last} for held, last in zip(holders, lasts, strict=True)):
        meaning = " The last index names the one worker whose stored sums have that part."
        meaning += " Those between only tell such parts apart." * ("," in first[0])
    return [*mixed(" The parts of `U_1` are "), *listed, f".{meaning}"]


def _uncoded_layer(layer: UncodedLayer) -> Iterator[str]:
    family = layer.family
    if not family.load:
        yield paragraphs("Every worker stores all units, so nothing is sent.")
        return
    sizes = family.placement.sub_block_sizes
    cuts = " and ".join(
        f"one of size `{sizes[w]}` for each set of {counted(w, 'holder')}"
        for w, _ in family.placement.shares
    )
    update = "its old owner keeps what its new owner held before"
    if layer.update != UncodedLayer.of(family).update:
        update = "its holders are renamed as the scheme's file says"
    text = f"A unit has sub-blocks: {cuts} that contains its owner. When it moves, {update}."
    yield typeset([say(text), *alphabet(family)])
    yield codes_listing(family) + typeset(example(family))


def _trusted(case: CodedResult) -> list[str]:
    items = []
    if converse := case.converse:
        items += [SHANNON, "that renaming keeps a term's entropy, as in Section `@sec:converse`"]
        items += ["that moving whole batches carries a line to any `q`"] * (not case.system.files)
        items += ["the count for uncoded caches"] * converse.is_uncoded
        items += ["that two subspaces have a common information"] * converse.is_linear_only
    if case.schemes:
        items += [SPLITTING] * (not case.system.files)
        formula = any(scheme.kind == "formula" for scheme in case.schemes)
        items += ["the load of each layer that is given by a formula"] * formula
    return [*items, "the published loads that are shown for comparison"]


def _command(case: CodedResult) -> str:
    """That which saves such witnesses."""
    size = f" -M {case.storage}" if isinstance(case, CodedWorstCase) else ""
    size += " --linear" * case.linear
    if files := case.system.files:
        flags = " --d2d" * (not case.system.centralized) + " --uncoded" * case.uncoded
        return f"indexcoding caching -N {files} -K {case.system.workers}{size}{flags}"
    options = f"-K {case.system.workers}{size} -q {case.units_per_worker}"
    return f"indexcoding worst-case {options} --coded{' --centralized' * case.system.centralized}"


def _tabular(table: Table, number: int) -> str:
    header, *rows = (" & ".join(map(latex_text, r)) + r" \\" for r in (table.header, *table.rows))
    lines = [rf"\begin{{center}}\small\begin{{longtable}}{{{'l' * len(table.header)}}}"]
    lines += [rf"\caption{{{latex_text(table.title)}}}\label{{tab:{number}}} \\ \hline"]
    lines += [header + r" \hline", *rows, r"\hline\end{longtable}"]
    return "\n".join(
        [*lines, *(rf"{latex_text(note)}\par" for note in table.notes), r"\end{center}"]
    )


def _figure(curve: CodedCurve) -> str:
    units, (least, most) = curve.units_per_worker, curve.system.sizes.range
    papers = curve.published

    def path(points: Sequence[tuple[Fraction, Fraction]]) -> str:
        scaled = (
            (10 * (m / units - least) / (most - least), 5 * r / papers[0][1]) for m, r in points
        )
        return " -- ".join(f"({float(x):.3f},{float(y):.3f})" for x, y in scaled)

    lines = [rf"\fill[blue!15] {path([*curve.upper, *reversed(curve.lower)])};"] * bool(curve.gap)
    marks = {
        least * units,
        most * units,
        *(m for m, _ in curve.upper if len(curve.upper) <= _MOST_MARKS),
    }
    lines += [r"\draw[<->] (0,5.4) node[right] {$R$} |- (10.5,0) node[above] {$M$};"]
    lines += [rf"\node[below] at {path([(m, Fraction())])} {{${m}$}};" for m in sorted(marks)]
    lines += [rf"\node[left] at (0,5) {{${papers[0][1]}$}};"]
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
