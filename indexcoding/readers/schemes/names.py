"""What the words of a transmission stand for in a problem: senders, messages and their pieces."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from indexcoding.readers.schemes.indices import RELATIVE, Indices, Letters
from indexcoding.readers.schemes.latex import BIG_SUM
from indexcoding.readers.schemes.markup import (
    bracket_depths,
    listed,
    split_outside_brackets,
    unbracketed,
)
from indexcoding.readers.schemes.ranges import choices_of, sample_of
from indexcoding.readers.schemes.sampling import MAX_TERMS, Sample
from indexcoding.readers.schemes.sub_blocks import SubBlocks
from indexcoding.text.escaping import printable
from indexcoding.text.transmissions import sender_title
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.instance import Instance

_FACTOR = re.compile(r"([0-9]{1,10}) ?(?:\u00b7 ?|(?=[^\W\d]))(.+)")
_PIECE = re.compile(r"(.+?) ?(?:\(((?:[^()]|\([^()]*\))+)\)|\^\{?\(?([^(){}]+)\)?\}?)")
_SUBSCRIPTED = re.compile(r"([A-Za-z]'?) ?_? ?([{(\[].*[})\]]|[0-9]+|(?<=_)[A-Za-z]c?)")
_BRACKETED = re.compile(r"[0-9]+ ?\(((?=[^()]*[+\u2295])[^()]*)\)")
_FRESH = re.compile(r"n_\{?([0-9])\}?")
_PRINTED_PIECE = re.compile(r"(.*\}),([0-9]+)\}|(.*)\(([0-9]+)\)")


class Term(NamedTuple):
    """A multiple of a message, or of its ``piece``. Different ``letters`` are different symbols."""

    message: int
    piece: str = ""
    letter: str = ""
    factor: int = 1


class Names:
    """The names of one problem."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._messages = _index(message.name for message in instance.messages)
        self._senders = _index(sender.name for sender in instance.senders)
        titles = (sender_title(instance, j) for j in range(len(instance.senders)))
        self._titles = _index(titles)
        self.indices = Indices(instance)
        self._blocks = SubBlocks(instance, self.indices) if instance.setting else None

    def as_printed(self, text: str, letters: Letters) -> tuple[int, list[Term]] | None:
        """A transmission in exactly the words of ``solve``, whatever characters its names have."""
        who, _, rest = re.sub(r"^\([0-9]+\) ", "", text.strip()).partition(" sends ")
        title, _, last = who.rpartition(" ")
        senders = (
            self._senders.get(letters[last]) if title and last in letters else self._titles.get(who)
        )
        if not senders or senders[1:]:
            return None
        terms, pending = [], ""
        for part in re.split(r"( [\u2295+] )", rest):
            if (pending or part.strip() not in ("+", "\u2295")) and (
                term := self._printed_term(pending := pending + part, letters)
            ):
                terms.append(term)
                pending = ""
        return (senders[0], terms) if terms and not pending else None

    def _printed_term(self, text: str, letters: Letters) -> Term | None:
        digits, _, rest = text.partition("\u00b7")
        readings: list[tuple[int, str]] = [(1, text)]
        if rest and digits.isdecimal():
            readings.append((int(digits[:18]), rest))
        for factor, name in readings:
            candidates = [(name, "")]
            if found := _PRINTED_PIECE.fullmatch(name):
                candidates.append((found[1] + "}", found[2]) if found[1] else (found[3], found[4]))
            for whole, piece in candidates:
                if len(same := self._messages.get(letters.get(whole, whole), [])) == 1:
                    return Term(same[0], piece, whole * (whole in letters), factor)
        return None

    def sender(self, text: str, letters: Letters) -> int:
        """A sender by its name, or by a letter."""
        name = unbracketed(text.strip())
        if name not in self._senders or name in letters:
            name = self.indices.value(name, letters)
        spellings = name, name.lower(), re.sub(r"^[Ww]_?", "", name)
        found = next(filter(None, map(self._senders.get, spellings)), None)
        if not found and self._blocks and re.fullmatch("[a-z]", name):
            raise InputError(f"there is no sender {name}. Say what it is, as in: for each {name}.")
        if not found:
            known = quoted(", ".join(self._senders))
            raise InputError(f"there is no sender {quoted(name)}. Choose from {known}.")
        return _only(found, name)

    def terms(self, text: str, letters: Letters, with_empty: bool = False) -> list[Term]:
        """Those of a sum. ``with_empty``: it may name empty sub-blocks, which count as zero."""
        if text == "0" and text not in self._messages:
            return []
        text = self._carets_as_sums(unbracketed(text), letters)
        parts = split_outside_brackets(text, "+-\u2295")
        terms = []
        for part in parts[1:] if text[:1] == "-" else parts:
            name, factor = part.lstrip("+-\u2295").strip(), -1 if part[:1] == "-" else 1
            if name not in self._messages and (found := _FACTOR.fullmatch(name)):
                name, factor = found[2], factor * int(found[1])
            named = self._named(name, letters, with_empty)
            terms += [term._replace(factor=factor * term.factor) for term in named]
        return terms

    def count_terms(self, text: str, sample: Sample) -> int:
        """Return about how many terms a text has for all choices, without writing out its sums."""
        count = 0
        for signed in split_outside_brackets(unbracketed(text.strip()), "+-\u2295,;"):
            part = signed.lstrip("+-\u2295,;")
            before, is_big, rest = part.partition(f"{BIG_SUM}_")
            if not is_big:
                count += sample.size if part.strip() else 0
            elif (depths := bracket_depths(before)) and depths[-1] > 0:
                opening = len(before) - next(i for i, d in enumerate([*depths[::-1], 0]) if d <= 0)
                count += self.count_terms(part[opening + 1 :].rstrip()[:-1], sample)
            else:
                words, summand = _range_and_summand(is_big + rest)
                count += self.count_terms(summand, sample_of(words, self.indices, sample))
            if count > MAX_TERMS:
                break
        return count

    def _big_sum(self, text: str, letters: Letters) -> list[Term]:
        """The sign, its range, perhaps an upper end, and one term or bracket."""
        words, rest = _range_and_summand(text)
        terms: list[Term] = []
        for choice in choices_of(words, self.indices, letters):
            if choice.keys() == letters.keys():
                raise InputError(
                    f"the range {quoted(words)} has no letter of its own. Use a new one."
                )
            terms += self.terms(rest, choice, True)
            check_limit(len(terms), MAX_TERMS, "terms or more", "Use a smaller range.")
        return terms

    def _carets_as_sums(self, text: str, letters: Letters) -> str:
        """``x1^x2`` and ``1^2`` are XORs, while ``x1^2`` and ``x1^{a}`` are pieces."""
        parts: list[str] = []
        for part in split_outside_brackets(text, "+-\u2295^"):
            left = parts[-1].lstrip("+-\u2295").strip() if parts else ""
            is_an_end = left[:1] == BIG_SUM and not _braced(left[2:])[1]
            if part[:1] == "^" and not is_an_end and left + part.strip() not in self._messages:
                right = part[1:].strip()
                is_index = [side.isdecimal() or side in letters for side in (left, right)]
                if not right.startswith(("(", "{")) and is_index != [False, True]:
                    part = f"\u2295{right}"
            parts.append(part)
        return "".join(parts)

    def _named(self, text: str, letters: Letters, with_empty: bool) -> list[Term]:
        if not text:
            raise InputError("a sum lacks a term. Remove a sign, or add the term.")
        if (name := letters.get(text, text)) in self._messages:
            return [Term(_only(self._messages[name], name), "", text * (text in letters))]
        if text.startswith(f"{BIG_SUM}_"):
            return self._big_sum(text, letters)
        if (inner := _BRACKETED.fullmatch(text)) and not RELATIVE.fullmatch(inner[1]):
            raise InputError(f"{quoted(text)} has a sum in brackets. Write it out term by term.")
        if (bare := unbracketed(text)) != text:
            if (found := RELATIVE.fullmatch(bare)) and found[2] and found[1] in letters:
                raise InputError(f"{quoted(text)} may be an index or a sum. Write x_{{{bare}}}.")
            return self.terms(bare, letters, with_empty)
        found = _PIECE.fullmatch(text)
        # In F(1,{2,3}) and x(3), the brackets hold the indices and not a piece.
        if found and (
            len(found[1].rstrip("'")) > 1 or letters.get(found[1], found[1]) in self._messages
        ):
            piece = self._piece(found[2] or found[3], letters)
            whole = self._named(found[1], letters, with_empty)
            if any(term.piece for term in whole):
                raise InputError(f"{quoted(text)} names a piece of a piece. Use one label.")
            return [term._replace(piece=piece) for term in whole]
        if found := _SUBSCRIPTED.fullmatch(text):
            inside = found[2][1:-1] if found[2][0] in "{([" else found[2]
            if self._blocks:
                return self._sub_blocks(found[1].upper(), listed(inside), letters, with_empty)
            first, *labels = listed(inside)
            index = self.indices.value(first, letters)
            pieces = [self._piece(label, letters) for label in labels]
            for name in (f"{found[1]}{index}", f"{found[1]}_{index}", index):
                if name in self._messages and len(pieces) < 2:
                    return [Term(_only(self._messages[name], name), "".join(pieces))]
        if text.startswith(("\u03b1", "\u03c9", "\\alpha", "\\omega")):
            raise InputError("a coefficient is a number: in GF(4), write 2 and 3 for t and t + 1.")
        example = printable(self.instance.messages[0].name) if self.instance.messages else "none"
        raise InputError(f"there is no message {quoted(text)}. One is named {quoted(example)}.")

    def _piece(self, text: str, letters: Letters) -> str:
        """The paper's n_1, n_2, ... are pieces not sent yet, so each copy has its own."""
        if letters and (found := _FRESH.fullmatch(text.strip())) and f"n{found[1]}" not in letters:
            return f"n_{found[1]} for {' '.join(f'{k}={v}' for k, v in sorted(letters.items()))}"
        return self.indices.value(text, letters)

    def _sub_blocks(
        self, kind: str, indices: list[str], letters: Letters, with_empty: bool
    ) -> list[Term]:
        assert self._blocks
        if kind == "V" and self.indices.is_permutation:
            group = self._blocks.of_group(",".join(indices), letters)
            terms = [Term(self._messages[str(b)][0]) for b in group if str(b) in self._messages]
            may_vanish = with_empty or any(letter[0].isupper() for letter in letters)
            if terms or (may_vanish and all(map(self._blocks.is_empty, group))):
                return terms
            raise InputError("this sum V has no terms. Check its workers, and their number.")
        if kind == "W":
            raise InputError("W only names a sum. Write it out, as in W_1 = F_{1,{2,3}} + ...")
        block = self._blocks.named(kind, indices, letters)
        if str(block) in self._messages:
            piece = "".join(self._piece(index, letters) for index in indices[2:])
            return [Term(self._messages[str(block)][0], piece)]
        if with_empty and self._blocks.is_empty(block):
            return []
        raise InputError(f"{self._blocks.why_not(block)} Check the indices.")


def _range_and_summand(text: str) -> tuple[str, str]:
    """Return the words of a big sum's range, with any upper end, and what the sum adds up."""
    words, rest = _braced(text[2:])
    if rest[:1] == "^":
        last, rest = _braced(rest[1:])
        words = f"{words}..{last}"
    return words, rest


def _braced(text: str) -> tuple[str, str]:
    """A subscript or superscript at the start, and what follows it."""
    depth = 0
    for place, char in enumerate(text):
        if not (depth := depth + (char == "{") - (char == "}")):
            return unbracketed(text[: place + 1]), text[place + 1 :].strip()
    raise InputError("a big sum lacks its range, or a brace. Write \\bigoplus_{k \\in J} F_{...}.")


def _index(names: Iterable[str]) -> dict[str, list[int]]:
    found = defaultdict(list)
    for place, name in enumerate(names):
        found[printable(name)].append(place)
    return dict(found)


def _only(found: list[int], name: str) -> int:
    if found[1:]:
        raise InputError(f"{len(found)} share the name {quoted(name)}. Rename them.")
    return found[0]
