"""The letters' values in ``for each k``, ``for k = 1..3`` and ``for (a,b) = (1,2), (2,3)``.

A range may go on with more letters, sets and conditions: ``a in [K], b in [K] where b != a``.
"""

import math
import re
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

from indexcoding.readers.schemes.indices import (
    IN,
    LETTER,
    NOT_IN,
    RELATIONS,
    SUBSET,
    UNEQUAL,
    Indices,
    Letters,
)
from indexcoding.readers.schemes.markup import listed, split_outside_brackets, unbracketed
from indexcoding.readers.schemes.sampling import MAX_TERMS, Sample
from shuffle_to_graph.errors import InputError, check_limit, quoted

_LETTER = r"[a-z][0-9]*"
_EACH = re.compile(rf"(?:worker )?({_LETTER})(?: (resting)| in an? ([0-9]{{1,9}})-cycle)?")
_LISTED = re.compile(rf"(?:worker )?\(?({_LETTER}(?:, ?{_LETTER})*)\)?(?: ?= ?| in )(.*)")
_SPAN = re.compile(r"([0-9]{1,9}) ?(?:,? ?\.{2,3},?|:|to) ?([0-9]{1,9}|[Kn])")
_JOINTS = re.compile(r",? (?:and|where|with|if|such that|of size|for(?: each| every| all)?) ")
_NOUN = re.compile(r"^(?:(?:each|every|all) )?(?:(?:worker|set|subset) )?")
_LABEL = re.compile(r"(?![Umgn]$)[^\W_K]+")
_NEW = re.compile(rf"{LETTER}|(?!K$)[A-Z]c?")


class Range(NamedTuple):
    """With ``each``, copies that come out the same count once."""

    choices: list[Letters]
    each: bool = False

    def within(self, outer: "Range") -> "Range":
        """Every choice with every one of an enclosing range."""
        check_limit(len(self.choices) * len(outer.choices), MAX_TERMS, "copies", "Use fewer.")
        return Range(
            [{**a, **b} for a in outer.choices for b in self.choices], self.each or outer.each
        )


ONCE = Range([{}])


def range_of(text: str, names: Indices, outer: Range) -> Range:
    """From the words after ``for``, within an enclosing range."""
    if _is_simple(text, names, outer.choices[0]):
        found = _simple(text, names).within(outer)
    else:
        sample_of(text, names, Sample(outer.choices))
        choices: list[Letters] = []
        for letters in outer.choices:
            choices += choices_of(text, names, letters)
            check_limit(len(choices), MAX_TERMS, "copies", "Use fewer.")
        found = Range(choices, outer.each or text.strip().startswith(("each ", "every ", "all ")))
    if not found.choices:
        raise InputError("no values fit this range. Check it, or remove its lines.")
    return found


def sample_of(text: str, names: Indices, outer: Sample) -> Sample:
    """Return a sample of a range's choices. One with too many is refused, without listing them."""
    clauses = _clauses(text)
    for at, clause in enumerate(clauses):
        extend = partial(_extended, clause=clause, later=clauses[at + 1 :], names=names)
        outer = outer.extended(extend)
    return outer


def choices_of(text: str, names: Indices, letters: Letters) -> list[Letters]:
    """The given letters with each choice of the new ones. There may be none."""
    clauses, choices = _clauses(text), [letters]
    for at, clause in enumerate(clauses):
        wider: list[Letters] = []
        for choice in choices:
            wider += _extended(choice, clause, clauses[at + 1 :], names)
            check_limit(len(wider), MAX_TERMS, "copies", "Use fewer.")
        choices = wider
    return choices


def _clauses(text: str) -> list[str]:
    """A comma parts two clauses, unless it is within a list of values or of letters."""
    clauses: list[str] = []
    for part in _JOINTS.split(text.strip()):
        start = len(clauses)
        for words in listed(part):
            item = re.sub(r" in (?!an? [0-9]+-cycle)", IN, _NOUN.sub("", words))
            if clauses[start:] and _belongs_to(clauses[-1], item):
                clauses[-1] += f", {item}"
            else:
                clauses.append(item)
    return clauses


def _belongs_to(clause: str, item: str) -> bool:
    """So in ``k = 1, 2`` and ``a, b in J``, but not in ``k, j != k`` or ``k, J = ...``."""
    if not (relation := "".join(_sides(item)[1:])):
        return True
    uses_them = set(listed(clause)) & set(re.findall(r"[a-z][0-9]*", relation))
    return not (_sides(clause)[1:] or uses_them) and item[0].islower()


def _sides(clause: str) -> list[str]:
    return split_outside_brackets(clause, RELATIONS)


def _is_simple(text: str, names: Indices, outer: Letters) -> bool:
    """Whether it only has letters, or lists their values, which may be any names."""
    bare = re.sub(r"^(each|every|all) ", "", text.strip())
    if all(map(_EACH.fullmatch, listed(bare.replace(" and ", ", ")))):
        return True
    if not (found := _LISTED.fullmatch(bare)) or _clauses(text)[1:]:
        return False
    if "," in found[1]:
        return not names.is_set(found[2]) or "=" in bare
    return all(
        value not in outer
        and (value in names.places or value in names.messages or _LABEL.fullmatch(value))
        for value in _values(found[2].strip(), names)
    )


def _extended(letters: Letters, clause: str, later: list[str], names: Indices) -> list[Letters]:
    """A clause gives a new letter its values, or else it is a condition."""
    left, *rest = (side.strip() for side in _sides(clause))
    if not rest:
        if not all(found := [_EACH.fullmatch(item) for item in listed(left)]):
            raise InputError(f"{quoted(left)} is no range. Write: for each k, or: for k = 1, 2, 3.")
        return [{**letters, **new} for new in _each([f for f in found if f], names).choices]
    sign, right = rest[0][0], rest[0][1:].strip()

    def are_new(side: str) -> bool:
        return all(_NEW.fullmatch(x) and x.replace("_", "") not in letters for x in listed(side))

    if sign == "=" and not are_new(left) and are_new(right) and right not in ("m", "g", "n", "U"):
        left, right = right, left
    if rest[1:] or not are_new(left) or sign not in ("=", IN, NOT_IN, SUBSET, UNEQUAL):
        if sign in (IN, SUBSET) and left in letters and not rest[1:]:
            raise InputError(f"{left} has a value already. Use another letter here.")
        return [letters] if names.holds(clause, letters) else []
    keys = [key.replace("_", "") for key in listed(left)]
    if left[0].isupper() or sign == SUBSET:
        values = _sets(left, sign, right, later, letters, names)
    elif sign == "=" and not names.is_set(right):
        values = [names.known(item, letters) for item in listed(right)]
    else:
        values = [names.known(x, letters) for x in names.members(right, letters)]
        if sign in (NOT_IN, UNEQUAL):
            values = [name for name in names.places if name not in values]
    check_limit(len(values) ** len(keys), MAX_TERMS, "copies", "Use fewer letters.")
    rows = product(values, repeat=len(keys))
    return [{**letters, **dict(zip(keys, row, strict=True))} for row in rows]


def _sets(
    letter: str, sign: str, text: str, later: list[str], letters: Letters, names: Indices
) -> list[str]:
    """The values of a capital. A condition on its size alone spares listing all subsets."""
    if not letter[0].isupper() or sign not in ("=", SUBSET):
        raise InputError("a set is a capital letter. Write: J \\subseteq [K], or: J = {1,2}.")
    if sign == "=":
        return [_braced(names.members(item, letters)) for item in listed(text)]
    members = list(dict.fromkeys(names.members(text, letters)))
    on_size = [c for c in later if re.fullmatch(rf"\| ?{letter} ?\|[-+=<>0-9Kmg \u2264\u2265]+", c)]
    sizes = [
        size
        for size in range(len(members) + 1)
        if all(names.holds(c, {**letters, letter: _braced(members[:size])}) for c in on_size)
    ]
    count = sum(math.comb(len(members), size) for size in sizes)
    check_limit(count, MAX_TERMS, "subsets", f"State their size, as in |{letter}| = 3.")
    return [_braced(list(subset)) for size in sizes for subset in combinations(members, size)]


def _braced(members: list[str]) -> str:
    return f"{{{','.join(members)}}}"


def _simple(text: str, names: Indices) -> Range:
    text, each = re.subn(r"^(each|every|all) ", "", text.strip())
    letters = [_EACH.fullmatch(item) for item in listed(text.replace(" and ", ", "))]
    if all(letters):
        return _each([found for found in letters if found], names)
    if not (found := _LISTED.fullmatch(text)):
        raise InputError(f"{quoted(text)} is no range. Write: for each k, or: for k = 1, 2, 3.")
    keys, values = listed(found[1]), found[2].strip()
    if len(keys) == 1:
        return Range([{keys[0]: value} for value in _values(values, names)], bool(each))
    rows = [listed(unbracketed(item)) for item in listed(values)]
    if any(len(row) != len(keys) for row in rows):
        raise InputError(f"each bracket needs {len(keys)} values, one for each letter.")
    return Range([dict(zip(keys, row, strict=True)) for row in rows], bool(each))


def _values(text: str, names: Indices) -> list[str]:
    inside = unbracketed(text)
    # The paper writes [K] for 1..K.
    span = _SPAN.fullmatch(f"1..{inside}" if text[:1] == "[" and inside.isalnum() else inside)
    if text.startswith("range("):
        raise InputError("write a range with both its ends, as 1..5.")
    if not span:
        return listed(inside)
    last = int(span[2]) if span[2].isdigit() else len(names.places)
    check_limit(last - int(span[1]), MAX_TERMS, "copies", "Use fewer.")
    return list(map(str, range(int(span[1]), last + 1)))


def _each(letters: list[re.Match[str]], names: Indices) -> Range:
    """In a permutation, the letters are in different cycles. Elsewhere they only differ."""
    ranges = {}
    for letter, resting, length in (found.groups() for found in letters):
        size = 1 if resting else int(length or 0)
        ranges[letter] = [k for k, (cycle, _) in names.places.items() if size in (0, len(cycle))]
    check_limit(math.prod(map(len, ranges.values())), MAX_TERMS, "copies", "Use fewer letters.")

    def apart(choice: tuple[str, ...]) -> bool:
        kinds = {id(names.places[k][0]) if len(names.cycles) > 1 else k for k in choice}
        return len(kinds) == len(choice)

    choices = list(filter(apart, product(*ranges.values())))
    if not choices:
        raise InputError("no workers fit this range. Check it against the shuffle's cycles.")
    return Range([dict(zip(ranges, choice, strict=True)) for choice in choices], each=True)
