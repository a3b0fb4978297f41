"""The statements of a typed storage scheme, with every ``for`` and ``sum over`` written out.

A part is F(i; ...): a piece of the unit that worker i owns before the shuffle, named by a label.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from indexcoding.readers.lines import Line
from indexcoding.readers.reading import Reading
from indexcoding.readers.schemes.markup import (
    cleaned,
    listed,
    split_outside_brackets,
    statements,
    unbracketed,
)
from indexcoding.readers.sums import stated_field
from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.rationals import exact
from shuffle_to_graph.shuffle import Shuffle
from solvers.numerics.field import GF2, Field
from solvers.problems.demands import wants_of
from solvers.problems.linear import MAX_LINEAR_TERMS
from solvers.storage.parts import Item, Part
from solvers.storage.scheme import MAX_LISTED_WORKERS

_SIZE = re.compile(r"([KMq]) ?= ?([0-9./]{1,40})")
_PIECES = re.compile(r"pieces ?[:=]? ?([0-9]{1,9})")
_HEADING = re.compile(r"(?:for )?(?:the )?(cycles?|shuffle):? ?\(?([0-9, ]{1,200}?)\)?:?", re.I)
_LETTERS = r"[a-z](?:(?:, ?| and )[a-z]\b)*"
_FOR = re.compile(
    rf"for (?:each|every|all) (?:worker )?({_LETTERS})( resting| moving)?(?:[:,] ?| |$)(.*)", re.I
)
_ACTION = re.compile(r"(?:worker ?)?([^ ]+) (stores?|sends?):? (.*)", re.IGNORECASE)
_STORAGE = re.compile(r"Z_?\{?([^ ={}]+)\}? ?(=) ?(.*)")
_SUM_OVER = re.compile(rf"(?:the )?sum over ({_LETTERS}) of (.*)")
_PART = re.compile(
    r"(?:([0-9]{1,10}) ?\u00b7? ?)?F_?(?:\(([^()]*)\)|\{(.*?)\})"
    r" ?(?:\((\w{1,9})\)|\^\{?(\w{1,9})\}?)?"
)
# Different letters are different workers anyway.
_UNLIKE = re.compile(rf"(?<=\b[a-z]) ?(?:!=|\u2260|\\neq?) ?{_LETTERS}(?= of |:)")
_RELATIVE = re.compile(r"([a-z]) ?(?:([+-]) ?([0-9]{1,9}))?")

Letters = Mapping[str, int]


class PartTerm(NamedTuple):
    """A multiple of a part, or of its ``piece``."""

    part: Part
    piece: str
    factor: int


class Statement(NamedTuple):
    """One sum that a worker stores or sends."""

    line: Line
    worker: int
    terms: list[PartTerm]


@dataclass
class Section:
    """The transmissions for the shuffle in which worker k gets the unit of ``wants[k]``."""

    line: Line
    wants: tuple[int, ...]
    sent: list[Statement] = field(default_factory=list)
    pieces: int | None = None


class StorageText:
    """``stored`` has the placement, and ``sections`` the deliveries."""

    def __init__(
        self, text: str, reading: Reading, workers: int | None, over: Field | None
    ) -> None:
        self.workers, self.field, self._terms = workers or 0, over or GF2, 0
        self.storage: Fraction | None = None
        self.stored, self.sections = list[Statement](), list[Section]()
        self._scopes: list[tuple[int, list[Letters]]] = []
        titles = []
        for line in statements(text):
            try:
                check_limit(len(line.text), MAX_LINEAR_TERMS, "characters", "Break the line.")
                self._read(line, _UNLIKE.sub("", cleaned(line.text)))
            except InputError as error:
                if self.stored or re.search(r"F_?[({]|=|\bfor\b", line.text):
                    raise type(error)(f"{line}: {error}") from None
                titles.append(line)
        reading.titles(titles)
        if not self.stored:
            raise InputError("Nothing is stored. Write: for each k: worker k stores F(k+1;k).")

    def _read(self, line: Line, text: str) -> None:
        indent = len(line.text) - len(line.text.lstrip())
        self._scopes = [scope for scope in self._scopes if scope[0] < indent]
        if all(sizes := [_SIZE.fullmatch(item) for item in listed(text)]):
            for name, value in (size.groups() for size in sizes if size):
                self._set(name, exact(value, name))
        elif stated := stated_field(text):
            self.field = stated
        elif (found := _PIECES.fullmatch(text)) and self.sections:
            self.sections[-1].pieces = whole_number(int(found[1]), "the number of pieces", 1)
        elif found := _HEADING.fullmatch(text):
            self._open(line, found[1].lower(), list(map(int, re.findall("[0-9]+", found[2]))))
        elif text:
            choices: list[Letters] = self._scopes[-1][1] if self._scopes else [{}]
            while found := _FOR.fullmatch(text):
                choices, text = self._each(choices, found[1], (found[2] or "").strip()), found[3]
            if text:
                self._add(line, text, choices)
            else:
                self._scopes.append((indent, choices))

    def _set(self, name: str, value: Fraction) -> None:
        if name == "M":
            self.storage = value
        elif name == "q" and value != 1:
            raise InputError("a typed placement has q = 1. Remove q.")
        elif name == "K":
            if value.denominator > 1 or self.workers not in (0, value):
                raise InputError("K must be one whole number. Give it once.")
            self.workers = int(value)

    @property
    def _count(self) -> int:
        if not self.workers:
            raise InputError("K is not given. Put a line such as K = 3 above, or pass -K.")
        check_limit(self.workers, MAX_LISTED_WORKERS, "workers with listed codes", "Use fewer.")
        return whole_number(self.workers, "K", 2)

    def _open(self, line: Line, kind: str, numbers: list[int]) -> None:
        if kind != "shuffle":
            if sum(numbers) != self._count:
                raise InputError(f"the cycles must add up to K = {self._count}. Write 1 for rest.")
            wants = wants_of(Shuffle.from_cycles(numbers))
        elif sorted(wants := tuple(k - 1 for k in numbers)) != list(range(self._count)):
            raise InputError("a shuffle lists whose unit each worker wants. Name each worker once.")
        if any(section.wants == wants for section in self.sections):
            raise InputError("this shuffle has a heading already. Put its lines together.")
        self.sections.append(Section(line, wants))
        self._scopes = []

    def _each(self, outer: Sequence[Letters], names: str, kind: str = "") -> list[Letters]:
        """Different letters are different workers."""
        letters, found = re.findall(r"\b[a-z]\b", names), list[Letters]()
        if kind and not self.sections:
            raise InputError("only in a shuffle do workers rest or move. Put it under a heading.")
        if outer and len({*letters, *outer[0]}) < len(letters) + len(outer[0]):
            raise InputError("a letter is used twice. Choose another.")
        fitting = [
            k
            for k in range(self._count)
            if not kind or (self.sections[-1].wants[k] == k) == (kind == "resting")
        ]
        count = len(outer) * math.perm(len(fitting), len(letters))
        check_limit(count, MAX_LINEAR_TERMS, "copies", "Use fewer letters.")
        for known in outer:
            others = permutations([k for k in fitting if k not in known.values()], len(letters))
            found += [{**known, **dict(zip(letters, c, strict=True))} for c in others]
        return found

    def _add(self, line: Line, text: str, choices: list[Letters]) -> None:
        if not (found := _ACTION.fullmatch(text) or _STORAGE.fullmatch(text)):
            raise InputError("write: worker k stores F(k+1;k) + F(k+2;k), or: worker k sends ...")
        if (sends := found[2].lower().startswith("send")) != bool(self.sections):
            raise InputError(
                "the placement comes first, and transmissions go under a heading such as "
                "'cycles 1,2:'. Move the line."
            )
        seen = set()
        sums = listed(re.sub(rf"(?<=sum over ){_LETTERS}", _without_commas, found[3]))
        if choices:
            free = self._count - len(choices[0])
            self._terms += len(choices) * sum(_count_terms(part, free) + 1 for part in sums)
            fix = "Use fewer letters in 'for each' and 'sum over', or fewer lines."
            check_limit(self._terms, MAX_LINEAR_TERMS, "terms or more", fix)
        for letters in choices:
            for part in sums:
                worker, terms = self._worker(found[1], letters), list(self._sum(part, letters))
                if (key := (worker, frozenset(terms))) not in seen:
                    seen.add(key)
                    own = self.sections[-1].sent if sends else self.stored
                    own.append(Statement(line, worker, terms))

    def _sum(self, text: str, letters: Letters) -> Iterator[PartTerm]:
        if found := _SUM_OVER.fullmatch(text):
            for inner in self._each([letters], found[1]):
                yield from self._sum(found[2], inner)
            return
        for signed in _signed_terms(text):
            if not (found := _PART.fullmatch(name := signed.lstrip("+-\u2295").strip())):
                raise InputError(f"{quoted(name)} is no part. Write one as F(1;2) or F(k;{{i,j}}).")
            owner, *label = listed((found[2] or found[3] or "").replace(";", ",", 1))
            part = (self._worker(owner, letters), *(self._item(x, letters) for x in label))
            factor = int(found[1] or 1) * (-1 if signed[0] == "-" else 1)
            yield PartTerm(part, found[4] or found[5] or "", factor)

    def _item(self, text: str, letters: Letters) -> Item:
        if text.startswith("{"):
            return frozenset(self._worker(x, letters) for x in listed(unbracketed(text)))
        is_a_word = re.fullmatch(r"[A-Z]\w*|[a-z]\w+", text)
        return text if is_a_word else self._worker(text, letters)

    def _worker(self, text: str, letters: Letters) -> int:
        """In the placement, k+1 is the next worker. In a shuffle, k wants its unit."""
        if text.isdecimal() and len(text) < 10 and 0 < int(text) <= self._count:
            return int(text) - 1
        if not (found := _RELATIVE.fullmatch(text)) or found[1] not in letters:
            fix = f"Say what it is, as in: for each {text[0]}." if found else f"K is {self._count}."
            raise InputError(f"there is no worker {quoted(text)}. {fix}")
        cycle = [letters[found[1]]]
        turn = self.sections[-1].wants if self.sections else (*range(1, self._count), 0)
        while turn[cycle[-1]] != cycle[0]:
            cycle.append(turn[cycle[-1]])
        return cycle[int((found[2] or "") + (found[3] or "0")) % len(cycle)]


def _signed_terms(text: str) -> list[str]:
    """Return the terms of a plain sum, each with its sign."""
    return list(filter(None, split_outside_brackets(unbracketed(text), "+-\u2295")))


def _count_terms(text: str, free: int) -> int:
    """Return the number of terms in a sum whose letters choose among ``free`` workers.

    A sum for which no workers are left counts as one term, since it too takes time to write out.
    """
    copies = 1
    while found := _SUM_OVER.fullmatch(text):
        letters, text = len(re.findall(r"\b[a-z]\b", found[1])), found[2]
        if letters > free:
            return copies
        copies, free = copies * math.perm(free, letters), free - letters
    return copies * max(len(_signed_terms(text)), 1)


def _without_commas(letters: re.Match[str]) -> str:
    return re.sub(", ?", " and ", letters[0])
