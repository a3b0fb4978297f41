"""A scheme's statements, with every ``for`` written out.

A heading that states a size makes a block of the lines under it, and each copy takes fresh pieces.
All other lines are *free*: there, a piece's label means the same throughout the scheme.
"""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from indexcoding.readers.lines import Line
from indexcoding.readers.reading import Reading
from indexcoding.readers.schemes.claims import is_true_claim, sums_of_row
from indexcoding.readers.schemes.indices import RELATIONS, SUBSET
from indexcoding.readers.schemes.latex import BIG_SUM, VERB, displayed, formula
from indexcoding.readers.schemes.markup import bracket_depths, statements
from indexcoding.readers.schemes.names import Names, Term
from indexcoding.readers.schemes.ranges import ONCE, Range, range_of
from indexcoding.readers.schemes.sampling import MAX_TERMS, Sample
from indexcoding.readers.schemes.transmissions import PARTY, Sent, parts_of, transmissions
from shuffle_to_graph.errors import InputError, check_limit, whole_number
from shuffle_to_graph.rationals import exact
from solvers.numerics.field import GF2, Field

# A longer line has lost its line ends.
MAX_LINE_CHARACTERS = 200_000
# Formulas nest a few levels. Far more than this would exhaust Python's stack.
MAX_NESTING = 40

_FIELD = r"GF\((?P<order>[0-9]{1,10})\)(?: modulo (?P<modulus>[0-9]{1,10}))?"
_SIZED = re.compile(
    r"(?:(?:block|pattern|P) ?[0-9]*(?:, (?!for )(?P<label>.*?)(?=: size))?[,:]? )?"
    r"(?:for (?P<range>.*?)[,:]? )?(?:(?P<copies>[0-9,]+) cop(?:y|ies) )?(?:(?:pieces )?of )?"
    rf"size:? (?P<size>[0-9./]+)(?:,| over|, over)? ?(?:{_FIELD})?:?",
    re.IGNORECASE,
)
_SETTING = re.compile(
    rf"(?:(?:field|over) ?[:=]? ?)?{_FIELD}|field ?[:=]? ?(?P<bare>[0-9]{{1,10}})"
    r"|pieces ?[:=]? ?(?P<pieces>[0-9]{1,9})|(?P<count>[0-9]{1,9}) pieces",
    re.IGNORECASE,
)
_MODULUS = re.compile(
    r"In GF\(([0-9]{1,6})\), a factor's bits are a polynomial modulo ([t^0-9+ ]+)"
)
_FOR_BEFORE = re.compile(
    rf"for ((?:\[[\w :+-]{{1,30}}\]|.)*?)(?:: ?|$|,? (?={PARTY} \S+ {VERB}|X_|[VW]_[^:]*=))(.*)",
    re.IGNORECASE,
)
_FOR_AFTER = re.compile(r",? (\()?for |, (?=[a-z](?: ?= ?[0-9]+,? ?\.\.| in [\[{]))", re.IGNORECASE)
_CASE = re.compile(rf"^(?:case|if|let) (?!.*\b{VERB}\b)(?=.*[{RELATIONS}])", re.IGNORECASE)
_EACH_SENDER = re.compile(rf"(?:each )?({PARTY} ([a-z])) in (.+?) ({VERB}\b.*)", re.IGNORECASE)
_ALL_MOD = re.compile(r"(?:, ?| )\((?:(?:all )?indices )?mod(?:ulo)? (K|n|[0-9]{1,9})\)$")


class Row(NamedTuple):
    """One transmission. Without a ``sender``, any that can will do."""

    line: Line
    sender: int | None
    terms: list[Term]
    field: Field
    pieces: int | None


@dataclass
class Group:
    """The lines under a heading with a size, as ``copies`` for each choice of its letters."""

    line: Line
    size: Fraction
    label: str
    stated: int | None
    range: Range
    copies: list[list[Row]]


@dataclass
class _Scope:
    indent: int
    range: Range
    group: Group | None = None
    field: Field | None = None
    indented: bool = False


class Scheme:
    """``free`` and ``groups`` hold every transmission."""

    def __init__(self, text: str, names: Names, reading: Reading) -> None:
        self.free, self.groups, self._names = list[Row](), list[Group](), names
        self._field, self._moduli, self._terms = GF2, dict[int, int](), 0
        self._pieces: int | None = None
        self._scopes: list[_Scope] = []
        titles: list[Line] = []
        self._definitions: list[Row] = []
        for line in displayed(statements(text), lambda row: bool(names.as_printed(row, {}))):
            try:
                check_limit(len(line.text), MAX_LINE_CHARACTERS, "characters", "Break the line.")
                self._read(line)
            except RecursionError:
                raise line.error(
                    "it has too many pieces or sums in one another. Use fewer."
                ) from None
            except InputError as error:
                if self.free or self.groups or self._scopes or not _may_be_a_title(line.text):
                    hint = " Of a table, keep only the sums, one on each line."
                    is_a_row = line.text.count("&") > 1
                    raise type(error)(f"{line}: {error}{hint * is_a_row}") from None
                titles.append(line)
        if not (self.free or self.groups) and names.instance.wanted:
            raise InputError("It has no transmission. Write one as: worker 2 sends F_{1,{2,3}}.")
        reading.titles(titles)
        self._drop_definitions(reading)

    def _drop_definitions(self, reading: Reading) -> None:
        """``V_J = ...`` is not sent itself where other lines send all its sub-blocks."""
        stated = set(map(id, self._definitions))
        rows = self.free + [row for group in self.groups for copy in group.copies for row in copy]
        sent = {term.message for row in rows if id(row) not in stated for term in row.terms}
        idle = [r for r in self._definitions if r.terms and all(t.message in sent for t in r.terms)]
        if dropped := set(map(id, idle)):
            self.free = [row for row in self.free if id(row) not in dropped]
            numbers = ", ".join(map(str, sorted({row.line.number for row in idle})))
            reading.notes.append(
                f"V on line(s) {numbers} is read as a definition, as other lines send its terms."
            )

    def _read(self, line: Line) -> None:
        text, raw = sums_of_row(line.text) or formula(line.text), line.text.strip()
        depth = max(bracket_depths(text), default=0)
        check_limit(depth, MAX_NESTING, "brackets in one another", "Use fewer.")
        if is_true_claim(text, self._names):
            text = ""
        text = _CASE.sub("for ", text)
        is_latex = raw[:1] != "P" and re.search(r"[$\\]|[!<>]=", raw)
        heading = _SIZED.fullmatch(text if is_latex else raw) or _SIZED.fullmatch(text)
        opening = _FOR_BEFORE.fullmatch(text)
        self._close_scopes(line, bool(heading) or bool(opening and not opening[2]))
        scope = self._scopes[-1] if self._scopes else _Scope(0, ONCE)
        if heading:
            self._open_group(line, heading, scope.range)
        elif found := _MODULUS.match(raw):
            powers = (
                int(p[2:] or 1) if "t" in p else 0 for p in found[2].replace(" ", "").split("+")
            )
            self._moduli[int(found[1])] = sum(1 << min(power, 20) for power in powers)
        elif found := _SETTING.fullmatch(text):
            self._set(found)
        elif text.lower() == "end":
            del self._scopes[-1:]
        elif opening and not opening[2]:
            self._scopes.append(_Scope(_indent(line), self._inner(opening[1], scope)))
        elif text:
            self._add(line, text, scope)

    def _close_scopes(self, line: Line, is_heading: bool) -> None:
        """A heading rules the lines indented under it; or else all up to a gap or the next one."""
        while self._scopes:
            scope = self._scopes[-1]
            if _indent(line) > scope.indent:
                scope.indented = True
                return
            if not (scope.indented or line.spaced or is_heading):
                return
            self._scopes.pop()

    def _set(self, found: re.Match[str]) -> None:
        if count := found["pieces"] or found["count"]:
            self._pieces = whole_number(int(count), "the number of pieces", 1)
        else:
            self._field = self._field_of(found["order"] or found["bare"], found["modulus"])

    def _field_of(self, order: str, modulus: str | None) -> Field:
        return Field(int(order), int(modulus) if modulus else self._moduli.get(int(order)))

    def _open_group(self, line: Line, found: re.Match[str], outer: Range) -> None:
        if (size := exact(found["size"].rstrip("."), "the size")) <= 0:
            raise InputError("the size must be positive.")
        words = found["range"] or ""
        if SUBSET in words and "|" not in words and size.denominator == 1:
            raise InputError(
                f"the size may be a set's or a piece's. For a set, write |J| = {size}."
            )
        letters = range_of(words, self._names.indices, outer) if words else outer
        stated = int(found["copies"].replace(",", "")[:18]) if found["copies"] else None
        if stated and len(letters.choices) == 1:
            check_limit(stated, MAX_TERMS, "copies", "Use fewer.")
            letters = Range(letters.choices * stated)
        group = Group(
            line, size, found["label"] or "", stated, letters, [[] for _ in letters.choices]
        )
        self.groups.append(group)
        field = self._field_of(found["order"], found["modulus"]) if found["order"] else None
        self._scopes.append(_Scope(_indent(line), letters, group, field))

    def _inner(self, words: str, scope: _Scope) -> Range:
        if scope.group:
            raise InputError("a block has one range. Put it in the heading.")
        return range_of(words, self._names.indices, scope.range)

    def _add(self, line: Line, text: str, scope: _Scope) -> None:
        letters, group, field = scope.range, scope.group, scope.field or self._field
        exact_words = self._names.as_printed(line.text, letters.choices[0])
        if not exact_words:
            text = self._without_mod(text)
            before, after = _FOR_BEFORE.fullmatch(text), _for_after(text)
            if own := (before[1], before[2]) if before else after:
                letters, text = self._inner(own[0], scope), self._without_mod(own[1])
            if found := _EACH_SENDER.fullmatch(text):
                letters = self._inner(f"{found[2]} in {found[3]}", _Scope(0, letters, group))
                text = f"{found[1]} {found[4]}"
        seen: set[object] = set()
        parts = [] if exact_words else parts_of(text)
        if exact_words:
            self._check_room(len(letters.choices) * (len(exact_words[1]) + 1))
        elif letters.choices[1:] or BIG_SUM in text:
            self._check_room(self._names.count_terms(text, Sample(letters.choices)))
        for copy, choice in enumerate(letters.choices):
            printed = exact_words and self._names.as_printed(line.text, choice)
            sent = (
                [Sent(*printed)]
                if printed
                else transmissions(parts or parts_of(text), choice, self._names)
            )
            for sender, terms, defines in sent:
                self._terms += len(terms) + 1
                check_limit(self._terms, MAX_TERMS, "terms or more", "Save the code as JSON.")
                row = Row(line, sender, terms, field, self._pieces)
                if group:
                    group.copies[copy].append(row)
                elif (key := (sender, frozenset(terms))) not in seen or not letters.each:
                    seen.add(key)
                    self.free.append(row)
                    self._definitions += [row] * defines

    def _check_room(self, terms: int) -> None:
        """Refuse a line with so many terms, before it is written out, if the scheme has no room."""
        fix = "Use fewer letters or smaller ranges, or save the code as JSON."
        check_limit(self._terms + terms, MAX_TERMS, "terms or so", fix)

    def _without_mod(self, text: str) -> str:
        """A closing "(mod K)" only repeats what k+1 does, if the letters go round in order."""
        indices = self._names.indices
        if not (found := _ALL_MOD.search(text)):
            return text
        if not indices.in_order or found[1] not in ("K", "n", str(len(indices.places))):
            raise InputError(
                f"k+1 goes round a cycle here, and not mod {found[1]}. Remove the remark, or "
                f"write each index as (k+1) mod {found[1]}."
            )
        return text[: found.start()].rstrip(" ,")


def _indent(line: Line) -> int:
    return len(line.text) - len(line.text.lstrip())


def _for_after(text: str) -> tuple[str, str] | None:
    """The range and the rest, of a line that ends in its range."""
    if not (found := _FOR_AFTER.search(text)):
        return None
    words = text[found.end() :]
    return words.removesuffix(")") if found[1] else words, text[: found.start()]


def _may_be_a_title(text: str) -> bool:
    """Words, with nothing of a transmission, a range or a setting."""
    marks = (
        rf"[_+\u2295]|\b{VERB}\b|^\W*(for|field|pieces|size|block|{PARTY} ?\w|\w ?[:=])\b|F\W?\d"
    )
    return bool(re.search(r"[^\W\d]{3}", text)) and not re.search(marks, text, re.IGNORECASE)
