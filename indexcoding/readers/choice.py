"""Which grammar a file is read by. None falls back on another: all that may apply are run."""

import re

from indexcoding.readers.formats import FORMATS, NAMES
from indexcoding.readers.lookalikes import better_refusal, check_table
from indexcoding.readers.reading import AmbiguityError, Reading
from indexcoding.readers.schemes.cache_grammar import is_about_caches, is_equation
from indexcoding.readers.source import Format, Source
from indexcoding.readers.systems import refuse_a_system
from shuffle_to_graph.errors import InputError, LimitError, quoted
from solvers.problems.linear import LinearProblem

_SECTION = re.compile(
    r"^[#%/ \t\"]*(?:(?:di)?graph|problem|instance|network|example)"
    r"(?:[ _#]*([0-9]{1,9})|[ _]([a-z][0-9]{0,9}))\b[:., \t\"]*$",
    re.IGNORECASE | re.MULTILINE,
)
# Enough lines to name more vertices than the limit allows.
_PROBE_LINES = 15_000
# The marked formats that state no size, and bring in their vertices line by line.
_UNCOUNTED = ("arrows", "neighbours", "receivers", "edges", "adjacency-list")
# Those whose marks other tables bear too.
_TABLES = ("matrix", "neighbours", "receivers")
_DELIMITERS = str.maketrans(",;:|", "    ")


def read_source(source: Source) -> Reading:
    """The one reading that the file allows."""
    stated = source.options.format
    if stated is not None and stated not in NAMES:
        raise InputError(f"No format is named {quoted(stated)}. Choose from {', '.join(NAMES)}.")
    refuse_a_system(source.head)
    marks = [grammar.marks and grammar.marks(source) for grammar in FORMATS]
    ranks = [mark if isinstance(mark, int) else bool(mark) for mark in marks]
    marked = [
        grammar for grammar, rank in zip(FORMATS, ranks, strict=True) if rank == max(ranks) > 0
    ]
    if source.data:
        return _choose(source, marked)
    grammars = [g for g in marked if stated in (None, g.name)]
    grammars = grammars or [g for g in FORMATS if g.name == stated][:1]
    if not grammars:
        if sections := _sections(source):
            return _joined(list(map(read_source, sections)))
        grammars = [grammar for grammar in FORMATS if not grammar.marks]
    if not marked or grammars[0].name in _UNCOUNTED:
        _refuse_early(source, grammars)
    is_table = not stated and (not marked or grammars[0].name in _TABLES)
    caches = [grammar for grammar in FORMATS if grammar.name == "caches"]
    is_typed = is_table and any(is_equation(line.text) for line in source.first_lines)
    if is_typed and is_about_caches(source.text):
        return _choose(source, caches)
    if is_table and check_table(source):
        return _choose(source, [grammar for grammar in FORMATS if grammar.name == "pda"])
    try:
        return _choose(source, grammars)
    except LimitError:
        raise
    except InputError as error:
        if not stated and is_about_caches(source.text):
            return _choose(source, caches)
        raise better_refusal(source, error) if is_table else error from None


def _choose(source: Source, grammars: list[Format]) -> Reading:
    fits: list[tuple[Format, Reading]] = []
    errors = []
    for grammar in grammars:
        reading = Reading(source.options, grammar.title)
        try:
            grammar.read(source, reading)
        except InputError as error:
            errors.append(error)
            # A file that is too large for one grammar must not slip through as another.
            if isinstance(error, LimitError) and not fits:
                raise
        else:
            fits += [(grammar, reading)] * bool(reading.builders)
    doubts = [error for error in errors if isinstance(error, AmbiguityError)]
    fits = [fit for fit in fits if source.suffix in fit[0].suffixes] or fits
    fits = [fit for fit in fits if not fit[1].loose] or ([] if doubts else fits)
    if not fits:
        raise (*doubts, *errors, _nothing_fits(source, grammars))[0]
    (grammar, reading), *rivals = sorted(
        fits, key=lambda fit: (bool(fit[1].doubt), fit[1].invents_names)
    )
    if differing := [other for other, theirs in rivals if not _agree(reading, theirs)]:
        titles, options = zip(*((g.title, g.name) for g in (grammar, *differing)), strict=True)
        raise source.lines[0].error(
            f"from here on, the file fits {' and '.join(titles)}, which give different problems. "
            f"Pass --format {' or --format '.join(options)}."
        )
    if reading.doubt:
        raise reading.doubt
    return reading


def _nothing_fits(source: Source, grammars: list[Format]) -> InputError:
    if not source.data and not source.lines:
        return InputError("There is nothing but comments and skipped rows. Check the file.")
    if len(grammars) == 1:
        return InputError(f"There is no graph here as {grammars[0].title}. Check the file.")
    return InputError("No line holds an arc, and this is no other known format. Check the file.")


def _agree(one: Reading, other: Reading) -> bool:
    """Whether two readings differ in names at most."""

    def content(reading: Reading) -> list[object]:
        problems = (
            reading.sums[i](None) if i in reading.sums else build()
            for i, build in enumerate(reading.builders)
        )
        plain = (p.as_instance() or p if isinstance(p, LinearProblem) else p for p in problems)
        return [[(r.has, r.wants) for r in problem.receivers] for problem in plain]

    return len(one.builders) == len(other.builders) and content(one) == content(other)


def _sections(source: Source) -> list[Source]:
    """The parts of a file under headings such as "Graph 1" and "Graph 2", if it has several."""
    source.check_size()
    headings = list(_SECTION.finditer(source.text))
    if len({heading[1] or heading[2] for heading in headings}) < 2:
        return []
    # "graph x" may be an arc between two words, so letters must start as headings do.
    if (headings[0][2] or "a")[0] not in "aAgG":
        return []
    sections, number = [], source.first_number + source.text.count("\n", 0, headings[0].start())
    Reading(source.options).titles([line for line in source.lines if line.number < number])
    ends = [*(heading.start() for heading in headings[1:]), len(source.text)]
    for heading, end in zip(headings, ends, strict=True):
        section = source.part(source.text[heading.end() : end], number)
        sections.append(section)
        number += section.text.count("\n")
    return sections


def _joined(readings: list[Reading]) -> Reading:
    whole = readings[0]
    for reading in readings[1:]:
        whole.sums |= {len(whole.builders) + i: build for i, build in reading.sums.items()}
        whole.builders += reading.builders
        whole.notes += [note for note in reading.notes if note not in whole.notes]
    return whole


def _refuse_early(source: Source, grammars: list[Format]) -> None:
    """The lines of a long file that bring in new words may already name too many vertices."""
    source.check_size()
    if source.text.count("\n") < 2 * _PROBE_LINES:
        return
    seen: set[str] = set()
    probe = []
    for line in source.text.split("\n"):
        if not seen.issuperset(words := line.translate(_DELIMITERS).split(None, 2)[:2]):
            seen.update(words)
            probe.append(line)
            if len(probe) == _PROBE_LINES:
                break
    try:
        _choose(source.part("\n".join(probe), 1), grammars)
    except LimitError:
        raise
    except InputError:
        return
