"""The literature's ``(1|2,3),(2|-),(3|1)``, and the list form ``{[2,3],[],[1]}``."""

import re
from functools import partial

from indexcoding.readers.lines import CAPTION, Line, in_natural_order, is_count, label_of
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count, from_arcs
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.instance import Instance, Message, Receiver

LITERATURE = re.compile(
    r"\([^()|]{1,200}(\||\\mid|\\vert)[^()|]*\)|^ *\w+ *\|[\w ,-]*$", re.MULTILINE
)
LISTS = re.compile(r"[{\[]\s*\[[0-9\s,;]*\]")

MAX_ENTRIES = 1_500_000

_GROUP = re.compile(r"\(([^()|]*)(?:\|([^()|]*))?\)")
_LATEX_BAR = re.compile(r"\\(mid|vert)")
_LATEX_SPACING = re.compile(r"\\([,;! ]|left|right|quad|(?=[{}]))")
_ITEM = re.compile(r"[^\s,;{}\[\]]+")
_NOTHING = {"-", "\u2013", "\u2014", "\u2212", "\u2205", "\\emptyset", "\\varnothing"}
_SEPARATORS = ' \t,;."'
_LIST = re.compile(r"\[([0-9\s,;]*)\]")
_WHOLE = re.compile(r"\{([^{}]*)\}|\[([^{}]*)\]")

Demand = tuple[list[str], list[str]]


def read_literature(lines: list[Line], reading: Reading) -> None:
    """Lines are separate problems if they want the same messages again, and otherwise one."""
    _check_size(lines)
    lines = [Line(n, _LATEX_SPACING.sub(" ", _LATEX_BAR.sub("|", text))) for n, text in lines]
    rows = [_demands(line) for line in _after_title(lines, "(|)", reading)]
    wanted = [{label for wants, _ in row for label in wants} for row in rows]
    repeated = len(set().union(*wanted)) < sum(map(len, wanted))
    problems: list[list[Demand]] = [[]]
    for row, line in zip(rows, lines[len(lines) - len(rows) :], strict=True):
        problems[-1] += row
        if repeated and any(len(r) > 1 for r in rows[-50:]) and not _continues(line):
            problems.append([])
    for problem in filter(None, problems):
        add_problem(problem, reading)


def add_problem(problem: list[Demand], reading: Reading) -> None:
    """Keep the problem in which each receiver wants and has these labels."""
    reading.builders.append(partial(_from_demands, problem, _labels(problem, reading)))


def listed_labels(text: str) -> list[str]:
    """The labels in a list that may be empty or a dash."""
    return [label_of(item) for item in _ITEM.findall(text) if item not in _NOTHING]


def read_lists(lines: list[Line], reading: Reading) -> None:
    """List i holds what receiver i has. Messages count from 1 unless the file shows otherwise."""
    _check_size(lines)
    problems, pending, depth = [], list[str](), 0
    for line in _after_title(lines, "{[]}", reading):
        text = line.text if pending else CAPTION.sub("", line.text)
        pending.append(text)
        depth += text.count("{") + text.count("[") - text.count("}") - text.count("]")
        if depth <= 0:
            problems.append(_lists(Line(line.number, " ".join(pending))))
            pending = []
    if pending:
        raise lines[-1].error("a bracket is never closed. Is the file cut short?")
    first = _first_number(problems, reading)
    for line, lists in problems:
        for receiver, has in enumerate(lists, first):
            if has and not first <= min(has) <= max(has) < len(lists) + first:
                raise line.error(
                    f"receiver {receiver} lists a message outside "
                    f"{first}..{len(lists) + first - 1}. Correct it, or set --numbering."
                )
            if receiver in has:
                reading.note("a receiver that lists its own message is taken not to have it")
        reading.builders.append(partial(_from_lists, lists, first))


def _check_size(lines: list[Line]) -> None:
    entries = sum(sum(map(line.text.count, ",; ([")) for line in lines)
    check_limit(entries, MAX_ENTRIES, "entries", "Split the file.")


def _after_title(lines: list[Line], marks: str, reading: Reading) -> list[Line]:
    def is_title(text: str) -> bool:
        aside = marks == "(|)" and "|" not in text and re.search(r"[^\W\d]{3}", text)
        return bool(aside) or not any(mark in text for mark in marks)

    start = next((i for i, line in enumerate(lines) if not is_title(line.text)), 0)
    if start:
        reading.note(f"{quoted(lines[0].text.strip(), 40)} is taken as a title")
    return lines[start:]


def _continues(line: Line) -> bool:
    return line.text.rstrip().endswith(",")


def _demands(line: Line) -> list[Demand]:
    text = CAPTION.sub("", line.text)
    text = text if "(" in text or "|" not in text else f"({text})"
    check_vertex_count(text.count("("))
    if stray := _GROUP.sub("", text).strip(_SEPARATORS + "${}"):
        raise line.error(f"{quoted(stray, 20)} is no receiver. Write each as (1|2,3) or (2|-).")
    demands = []
    for sides in _GROUP.findall(text):
        wants, has = map(listed_labels, sides)
        if not wants:
            raise line.error("a receiver wants nothing. Put its message before the bar.")
        if both := set(wants) & set(has):
            raise line.error(f"a receiver both wants and has {quoted(min(both))}. Remove one.")
        demands.append((wants, has))
    return demands


def _labels(problem: list[Demand], reading: Reading) -> list[str]:
    check_vertex_count(len(problem))
    wanted = {label for wants, _ in problem for label in wants}
    unwanted = {label for _, has in problem for label in has} - wanted
    folded = {label.casefold() for label in wanted}
    for label in sorted(unwanted):
        if is_count(label) and set(label) <= wanted:
            raise InputError(f"Nobody wants message {label}. If it is several, put commas between.")
        if label.casefold() in folded and not reading.options.case_sensitive:
            raise InputError(
                f"Nobody wants {quoted(label)}, but someone wants it in another letter case. "
                "Spell them alike, or pass --case-sensitive."
            )
        reading.note("messages that nobody wants are kept as side information")
    return in_natural_order(sorted(wanted | unwanted))


def _from_demands(problem: list[Demand], labels: list[str]) -> Instance:
    index = {label: i for i, label in enumerate(labels)}
    names = [",".join(wants) for wants, _ in problem]
    if len(set(names)) < len(names):
        names = [f"{','.join(wants)}|{','.join(has) or '-'}" for wants, has in problem]
    receivers = [
        Receiver(name, map(index.__getitem__, has), map(index.__getitem__, wants))
        for name, (wants, has) in zip(names, problem, strict=True)
    ]
    return Instance(map(Message, labels), receivers)


def _lists(line: Line) -> tuple[Line, list[list[int]]]:
    check_vertex_count(line.text.count("[") - 1)
    whole = _WHOLE.fullmatch(line.text.strip(_SEPARATORS))
    inside = (whole[1] or whole[2] or "") if whole else "?"
    lists = [_ITEM.findall(listed) for listed in _LIST.findall(inside)]
    if _LIST.sub("", inside).strip(" \t,;") or not all(is_count(x) for has in lists for x in has):
        raise line.error("this is not a list of lists of numbers. Write it as {[2,3],[],[1]}.")
    return line, [list(map(int, has)) for has in lists]


def _first_number(problems: list[tuple[Line, list[list[int]]]], reading: Reading) -> int:
    def knows_its_own(first: int) -> bool:
        return any(k in has for _, lists in problems for k, has in enumerate(lists, first))

    first = reading.options.numbering
    if first is None:
        has_zero = any(0 in has for _, lists in problems for has in lists)
        has_last = any(len(lists) in has for _, lists in problems for has in lists)
        first = int(not has_zero and (has_last or not knows_its_own(1) or knows_its_own(0)))
        if not (has_zero or has_last):
            reading.note("neither 0 nor the last number appears; --numbering sets the start")
    reading.note(f"messages count from {first}")
    return first


def _from_lists(lists: list[list[int]], first: int) -> Instance:
    arcs = ((known - first, k) for k, has in enumerate(lists) for known in has)
    return from_arcs(range(first, len(lists) + first), arcs)
