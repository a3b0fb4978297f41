"""The values of indices, sets and conditions: ``k+1``, ``(k+2) mod K``, ``d_k``, ``[K] - {k}``."""

import operator
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Literal, NamedTuple

from indexcoding.readers.schemes.markup import listed, split_outside_brackets, unbracketed
from indexcoding.text.escaping import printable
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.limits import MAX_MESSAGES

Letters = Mapping[str, str]
"""The name that each letter of a ``for`` stands for. A capital stands for a set, as ``{1,2}``."""

LETTER = r"[a-z](?:[0-9]*|_[0-9])"
RELATIVE = re.compile(r"([a-z][0-9]*) ?(?:([+-]) ?([0-9]{1,9}))?")
MINUS, UNION, MEET, EMPTY = "\u2216", "\u222a", "\u2229", "\u2205"
IN, NOT_IN, SUBSET, UNEQUAL = "\u2208", "\u2209", "\u2286", "\u2260"
_ORDERS = {"<": operator.lt, ">": operator.gt, "\u2264": operator.le, "\u2265": operator.ge}
RELATIONS = f"={IN}{NOT_IN}{SUBSET}{UNEQUAL}{''.join(_ORDERS)}"

_MOD = re.compile(r"\( ?mod ?([^()]+)\)|(?<![A-Za-z]{2})mod(?![a-z]{2})")
_TIME = r"\^\{?\(?(t(?: ?- ?1)?)\)?\}?"
_MAP = re.compile(rf"([ud])(?:{_TIME})? ?(?:_ ?(\{{.*?\}}|\w)|(\(.*\)))(?:{_TIME})?")
_SPAN = re.compile(r"([^,]+?) ?(?::|,? ?\.{2,3} ?,?) ?([^,]+)")
_SET_MARK = re.compile(rf"[{MINUS}{UNION}{MEET}{EMPTY}:]|\.\.|^\[[^,]*\]|- ?\{{|^(?!K\b)[A-Z]c?\b")


class Index(NamedTuple):
    """A whole number. ``modulus`` is that of its last operation, if this was ``mod``."""

    value: int
    kind: Literal["number", "worker", "unit"] = "number"
    modulus: int = 0


class Indices:
    """What the letters of one problem run over, and how they are reckoned with."""

    def __init__(self, instance: Instance) -> None:
        self._setting = instance.setting
        self.is_permutation = bool(self._setting and self._setting.shuffle.units_per_worker == 1)
        # What a letter ranges over, and in which order k+1 follows k.
        self.cycles = [[printable(message.name) for message in instance.messages]]
        self.messages = frozenset(self.cycles[0])
        if self._setting:
            shuffle = self._setting.shuffle
            cycles = shuffle.cycles if self.is_permutation else [tuple(range(shuffle.workers))]
            self.cycles = [[str(k + 1) for k in cycle] for cycle in cycles]
        self.places = {name: (cycle, at) for cycle in self.cycles for at, name in enumerate(cycle)}
        self._lowest = 0 if "0" in self.places else 1
        self.in_order = all(
            cycle[(at + 1) % len(cycle)] == str(self._wrapped(int(name) + 1))
            if name.isdecimal() and len(name) < 10
            else False
            for name, (cycle, at) in self.places.items()
        )

    def value(self, text: str, letters: Letters) -> str:
        """The name that an index such as ``3`` or ``k+1`` stands for. A mere label stays."""
        text = unbracketed(text.strip())
        found = RELATIVE.fullmatch(text)
        if found and found[1] in letters:
            return self._after(letters[found[1]], int(found[2] + found[3]) if found[2] else 0)
        if text.isdecimal():
            return str(int(text)) if len(text) < 10 else text
        return self._name(self.number(text, letters)) if self._is_formula(text, letters) else text

    def unit(self, text: str, letters: Letters) -> int:
        """A unit by its number or as ``d_k``. A worker stands for the unit that it wants."""
        index = self.number(text, letters)
        if index.kind == "worker":
            return self.wanted_by(self._worker(self._name(index)))
        return int(self._name(index._replace(kind="number")))

    def wanted_by(self, worker: int, *, before: bool = False) -> int:
        """The one unit of a worker, who counts from 0."""
        if not (self._setting and self.is_permutation):
            raise InputError("with q > 1, the first index of F is a unit's number.")
        shuffle = self._setting.shuffle
        return (shuffle.before if before else shuffle.after)[worker][0]

    def workers(self, text: str, letters: Letters) -> tuple[int, ...]:
        """Those of a list or a set, counting from 0."""
        names = self.members(text, letters)
        if unbracketed(text).isdecimal() and len(names) == 1 and len(self.places) < 10:
            names = list(names[0])
        return tuple(sorted(map(self._worker, names)))

    def is_set(self, text: str) -> bool:
        """Whether it has the looks of a set, and not of one index or a plain list."""
        return any(_SET_MARK.search(t) for t in (text.strip(), unbracketed(text.strip())))

    def members(self, text: str, letters: Letters) -> list[str]:
        """The names in a set."""
        text = re.sub(r"- ?(?=[{\[])", MINUS, text.strip())
        first, *rest = split_outside_brackets(text, MINUS + UNION + MEET)
        if not rest:
            return self._plain_set(text, letters)
        if len({part[0] for part in rest}) > 1 or len(listed(text)) > 1:
            raise InputError(f"{quoted(text)} can be read in two ways. Add brackets.")
        names = self.members(first, letters)
        for part in rest:
            other = self.members(part[1:], letters)
            if self._setting:
                other = [str(self._worker(name) + 1) for name in other]
            keep = part[0] == MEET
            kept = [name for name in names if (name in other) == keep]
            names = kept + other if part[0] == UNION else kept
        return names

    def _plain_set(self, text: str, letters: Letters) -> list[str]:
        if text in (EMPTY, "{}"):
            return []
        if letters.get(text, "").startswith("{"):
            return [name for name in listed(letters[text][1:-1]) if name]
        if text == "U" and self.is_permutation:  # The paper's name for the resting workers.
            return [cycle[0] for cycle in self.cycles if len(cycle) == 1]
        if text != "K" and re.fullmatch("[A-Z]c?", text) and text not in self.places:
            raise InputError(
                f"nothing says what the set {text} is. Write, for instance: "
                f"for each {text} \\subseteq [K] where |{text}| = 3."
            )
        if unbracketed(text) != text:
            inside = text[1:-1].strip()
            if text[0] == "[" and len(listed(inside)) == 1 and not self.is_set(inside):
                return self._span("1", inside, letters)
            return self.members(inside, letters)
        if span := _SPAN.fullmatch(re.sub(r"^1, ?2, ?\.\.", "1..", text)):
            return self._span(span[1], span[2], letters)
        return [self.value(item, letters) for item in listed(text)]

    def _span(self, first: str, last: str, letters: Letters) -> list[str]:
        low, high = (self.number(end, letters, plain=True).value for end in (first, last))
        check_limit(high - low, MAX_MESSAGES, "members of a set", "Use fewer.")
        return list(map(str, range(low, high + 1)))

    def holds(self, condition: str, letters: Letters) -> bool:
        """Whether a chain of relations such as ``|J| = m+1 = 4`` is true."""
        parts = split_outside_brackets(condition, RELATIONS)
        if not parts[1:]:
            raise InputError(f"{quoted(condition)} is no condition. Write one as: j != k.")
        return all(
            self._related(left.lstrip(RELATIONS).strip(), right[0], right[1:].strip(), letters)
            for left, right in pairwise(parts)
        )

    def _related(self, left: str, sign: str, right: str, letters: Letters) -> bool:
        if sign in (IN, NOT_IN):
            return (self.known(left, letters) in self.members(right, letters)) == (sign == IN)
        if sign == SUBSET or any(self.is_set(x) or x[:1] == "{" for x in (left, right)):
            if sign in _ORDERS:
                raise InputError(f"sets have no {sign}. Compare their sizes, as in |J| {sign} 3.")
            one, other = (set(self.members(side, letters)) for side in (left, right))
            return one <= other if sign == SUBSET else (one == other) == (sign == "=")
        if sign in _ORDERS or "0" in (left, right):
            a, b = (self.number(side, letters, plain=True).value for side in (left, right))
            return bool(_ORDERS[sign](a, b)) if sign in _ORDERS else (a == b) == (sign == "=")
        return (self.known(left, letters) == self.known(right, letters)) == (sign == "=")

    def known(self, text: str, letters: Letters) -> str:
        """As ``value``, but a label that stands for nothing is an error."""
        name = self.value(text, letters)
        is_known = name in self.places or name in letters.values()
        return name if is_known else self._name(self.number(name, letters))

    def number(self, text: str, letters: Letters, *, plain: bool = False) -> Index:
        """If ``plain``, as under ``mod``, k+1 is the next number, and not the next in a cycle."""
        text = unbracketed(_MOD.sub(lambda found: "%" + (found[1] or ""), text).strip())
        if (parts := split_outside_brackets(text, "%"))[1:]:
            return self._remainder(parts, letters)
        if (parts := split_outside_brackets(text, "+-"))[1:]:
            return self._sum(text, parts, letters, plain)
        if text.isdecimal():
            return Index(int(text[:18]))
        if found := re.fullmatch(r"([0-9]{1,9}) ?\u00b7? ?(\D.*)", text):
            inner = self.number(found[2], letters, plain=True)
            index = Index(int(found[1]) * inner.value, inner.kind)
            return index if plain or inner.kind == "number" else self._round(text, index)
        if text[:1] == "|" == text[-1:] and text[1:]:
            return Index(len(set(self.members(text[1:-1], letters))))
        if (name := letters.get(text) or letters.get(text.replace("_", ""))) is not None:
            if not name.isdecimal():
                raise InputError(f"{text} is {quoted(name)} here, and no number. Check the index.")
            return Index(int(name[:18]), "worker")
        if self._setting and (found := _MAP.fullmatch(text)):
            return self._mapped(found, letters)
        return self._constant(text)

    def _sum(self, text: str, parts: list[str], letters: Letters, plain: bool) -> Index:
        parts = parts if parts[0] else parts[1:]
        terms = [self.number(part.lstrip("+-"), letters, plain=True) for part in parts]
        signed = [-t.value if p[0] == "-" else t.value for p, t in zip(parts, terms, strict=True)]
        kinds = [term.kind for term in terms if term.kind != "number"]
        index = Index(sum(signed), kinds[0] if kinds else "number")
        if plain or "worker" not in kinds or any(term.modulus for term in terms):
            return index
        if len(kinds) == 1 and terms[0].kind == "worker" and parts[0][0] != "-":
            start = self._name(self.number(parts[0].lstrip("+"), letters))
            return Index(int(self._after(start, sum(signed[1:]))), "worker")
        return self._round(text, index)

    def _round(self, text: str, index: Index) -> Index:
        if not self.in_order:
            raise InputError(
                f"{quoted(text)} may count along a cycle or by numbers, which differ here. "
                f"For numbers, write ({text}) mod K."
            )
        return Index(self._wrapped(index.value), index.kind)

    def _remainder(self, parts: list[str], letters: Letters) -> Index:
        divisor, *rest = split_outside_brackets(parts[1][1:], "+-")
        if parts[2:] or "".join(rest).replace(" ", "") not in ("", "+1"):
            raise InputError("it is unclear where the modulus ends. Add brackets: (k mod K) + 2.")
        left = self.number(parts[0], letters, plain=True)
        if (modulus := self.number(divisor, letters, plain=True).value) < 1:
            raise InputError("a modulus must be positive. Write mod K.")
        # After + 1 there is no 0 left to stand for K.
        return Index(left.value % modulus + len(rest), left.kind, modulus)

    def _mapped(self, found: re.Match[str], letters: Letters) -> Index:
        """The paper's d_k, the unit of a worker, and u_i, the worker of a unit."""
        assert self._setting
        time, inner = found[2] or found[5], found[3] or found[4]
        before = bool(time) and time != "t"
        if found[1] == "d":
            worker = self._worker(self.value(inner, letters))
            return Index(self.wanted_by(worker, before=before), "unit")
        if not time:
            raise InputError(
                f"{quoted(found[0])} may be a unit's old or new owner. Write u^{{t-1}}_i or u^t_i."
            )
        shuffle, unit = self._setting.shuffle, self.unit(inner, letters)
        if unit not in shuffle.old_owner:
            raise InputError(f"there is no unit {unit}. Check the indices.")
        return Index((shuffle.old_owner if before else shuffle.new_owner)[unit] + 1, "worker")

    def _constant(self, text: str) -> Index:
        workers = len(self.places)
        if text in ("K", "n"):
            return Index(workers)
        if self._setting and text in ("m", "g"):
            ratio = self._setting.storage / self._setting.shuffle.units_per_worker
            # The paper has M = mq, and in Scheme A, M = (1 + g(K-1)/K)q.
            value = ratio if text == "m" else (ratio - 1) * workers / max(workers - 1, 1)
            if value.denominator > 1:
                raise InputError(f"{text} is {value} here, and no whole number. Check -M.")
            return Index(int(value))
        if re.fullmatch(LETTER, text):
            raise InputError(f"{text} has no value. Say what it is, as in: for each {text}.")
        raise InputError(f"{quoted(text)} is no index. Write one as 3, k+1, (k+1) mod K or d_k.")

    def _is_formula(self, text: str, letters: Letters) -> bool:
        if text in self.places:
            return False
        words = {word.replace("_", "") for word in re.findall(r"[A-Za-z]+(?:_?[0-9]+)?", text)}
        if self._setting and (_MAP.match(text) or "K" in words):
            return True
        has_mod = bool(_MOD.search(text)) and (bool(words & letters.keys()) or " " in text)
        is_reckoned = bool(re.search(r"[-+%|\u00b7]|^[0-9]|^[a-z]_[0-9]$", text))
        return has_mod or (is_reckoned and bool(words & letters.keys()))

    def _name(self, index: Index) -> str:
        if index.kind == "unit":
            raise InputError("d_k is a unit, where a worker belongs. Its owner is u^{t-1}_{d_k}.")
        return str(self._wrapped(0) if index[::2] == (0, len(self.places)) else index.value)

    def _wrapped(self, number: int) -> int:
        return (number - self._lowest) % len(self.places) + self._lowest

    def _after(self, name: str, steps: int) -> str:
        if not steps:
            return name
        if name not in self.places:
            raise InputError(f"nothing follows {quoted(name)}. Write its range as 1..5.")
        cycle, at = self.places[name]
        return cycle[(at + steps) % len(cycle)]

    def _worker(self, name: str) -> int:
        if name in self.places:
            return int(name) - 1
        fix = "List the workers, each as 3, k or k+1, which goes round by itself."
        if name.lstrip("-").isdecimal():
            fix = f"K is {len(self.places)}."
        elif RELATIVE.fullmatch(name):
            fix = f"Say what it is, as in: for each {name[0]}."
        raise InputError(f"there is no worker {quoted(name)}. {fix}")
