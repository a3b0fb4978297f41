"""The terms of an entropy proof in words, and what each comes to in the unknowns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from indexcoding.text.proofs.named import NamedStep, Names
from indexcoding.text.proofs.wording import Setting, signed_sum
from indexcoding.text.prose import Math, arrows, moved_cycles
from shuffle_to_graph.moves import permutation_origin
from solvers.certificates.lemmas import Lemma
from solvers.certificates.masks import Tally, mask_of, members_of
from solvers.certificates.rules import INFORMATIONS, Rule

# For the orbits of sets that are no signal, store or demand.
_LETTERS = "ABEGJLNRUVW"


class Terms:
    """It names sets, unknowns and symmetries as it meets them, and lists them afterwards."""

    def __init__(self, setting: Setting, names: Names) -> None:
        self.setting, self.names, self.instance = setting, names, setting.instance
        self._count = count = len(self.instance.messages)
        self._signals = [1 << j for j in range(count, count + len(self.instance.senders))]
        self._has = [mask_of(receiver.has) for receiver in self.instance.receivers]
        self._wants = [mask_of(receiver.wants) for receiver in self.instance.receivers]
        self._titles = self._plain_titles()
        self._meets = self._intersections()
        self._others: dict[int, str] = {}
        self._used: dict[int, None] = {}
        # For the hash of each image of an unknown: its name, and the symmetry that gives the image.
        self._unknowns: dict[int, tuple[str, int]] = {}
        self._definitions: list[Math] = []
        self._conditions: dict[str, int] = {}
        self._symmetries: dict[int, int] = {}
        self._reasons: set[int] = set()
        self._decoders: dict[int, None] = {}
        self.lemmas: dict[Lemma, int] = {}
        self.singles = [names.inside(signal) for signal in self._signals]

    def lists(self) -> dict[str, list[Math]]:
        """What has been named, by kind."""
        used = sorted(self._used, key=lambda members: _natural(self._others[members]))
        sets = [Math(f"{self._others[members]} = {self._content(members)}") for members in used]
        sign = ":" if self.setting.full else " ="
        symmetries = [Math(f"s{n}{sign} {self._cycles(g)}") for g, n in self._symmetries.items()]
        return {"Sets": sets, "Unknowns": self._definitions, "Symmetries": symmetries}

    def reasons(self) -> tuple[str, str]:
        """The decodings and the symmetries that ``value`` has taken since the last call."""
        order = self._decoders if self.setting.full else sorted(self._decoders)
        decoders = ",".join(self.setting.receivers[k] for k in order)
        numbers = sorted(self._reasons)
        symmetries = ",".join(f"s{number}" for number in numbers)
        if len(numbers) > 2 and numbers[-1] - numbers[0] < len(numbers):
            symmetries = f"s{numbers[0]}..s{numbers[-1]}"
        self._reasons, self._decoders = set(), {}
        return decoders and f"decoding {decoders}", symmetries and f"`{symmetries}`"

    def quadruple(self, rule: Rule, given: int, four: list[int]) -> tuple[str, str]:
        """A step that is not Shannon's, and its rule's name."""
        if isinstance(rule, Lemma):
            on = "; ".join(",".join(self._items(part)) for part in four)
            number = self.lemmas.setdefault(rule, len(self.lemmas) + 1)
            return f"L({on}{self._bar(given)}) >= 0", f"Lemma {number}"
        return f"{signed_sum(self._informations(rule, given, four))} >= 0", rule.title()

    def inequality(self, step: NamedStep) -> tuple[str, str]:
        """The step, and its rule's name, unless that is submodularity."""
        given, parts, count = step.given, step.parts, len(step.parts)
        left, right = list(parts), [(step.cover, step.top, given)]
        rule = (
            "subadditivity" if step.cover == 1 else "Han" if step.cover == count - 1 else "Shearer"
        )
        if count == 1:
            right, rule = [], "monotonicity"
        elif count == 2:
            # With the signals in front, this reads as conditioning, and has the fewest unknowns.
            first, second = sorted(parts, key=lambda p: -(self.names.variables(p) >> self._count))
            left, right = [first], [(1, first, given | second)]
            rule = "chain rule" if len(self._items(second)) > 1 else ""
        sides = [
            self.each(left, given),
            signed_sum((n, self.entropy(term, known)) for n, term, known in right),
        ]
        return " >= ".join(sides), rule

    def _informations(self, rule: str, given: int, four: list[int]) -> Iterator[tuple[int, str]]:
        terms = dict(zip("ABCD", four, strict=True)) | {"": 0}
        for factor, first, second, third in INFORMATIONS[rule]:
            pair = ";".join(",".join(self._items(terms[letter])) for letter in (first, second))
            yield factor, f"I({pair}{self._bar(given | terms[third])})"

    def each(self, terms: Sequence[int], given: int) -> str:
        """The sum of their entropies."""
        signals = [t for t in terms if self.names.variables(t) in self._signals]
        if len(set(signals)) == len(signals) > 2 and self._all_signals(sum(signals), given):
            rest = (self.entropy(term, given) for term in terms if term not in signals)
            return " + ".join([f"sum_j H(X_j{self._bar(given)})", *rest])
        return " + ".join(self.entropy(term, given) for term in terms)

    def _all_signals(self, term: int, given: int) -> bool:
        """Whether the other signals are given, or can be encoded from what is."""
        known = self.names.variables(term | given)
        stores = (mask_of(sender.has) for sender in self.instance.senders)
        return all(
            known & x or not has & ~known for x, has in zip(self._signals, stores, strict=True)
        )

    def entropy(self, term: int, given: int) -> str:
        """``H(term | given)``."""
        signals = term & self.names.inside(sum(self._signals))
        if signals.bit_count() > 1 and self._all_signals(term, given):
            term ^= signals ^ 1 << self.names.sets.index(sum(self._signals))
        return f"H({','.join(self._items(term))}{self._bar(given)})"

    def listed(self, term: int) -> str:
        """A term's names, without the H."""
        return ",".join(self._items(term))

    def conditions(self, term: int) -> tuple[str, int, int] | None:
        """A term's unknown, the term's sets after decoding, and those of the renamed definition.

        It is None if there is no unknown, or if that is not defined by named sets.
        """
        names, variables = self.names, self.names.variables(term)
        counted, unknown = names.rewriter.reduced(variables)
        if not unknown:
            return None
        name, element = self._unknowns[names.hash_of(unknown)]
        if name not in self._conditions:
            return None
        for k in self._decoding(variables, counted, unknown):
            term |= 1 << names.sets.index(self._wants[k])
        term &= ~names.inside(sum(self._signals))
        return name, term, names.moved(self._conditions[name], element)

    def _bar(self, given: int) -> str:
        return f"|{','.join(self._items(given))}" if given else ""

    def _items(self, term: int) -> list[str]:
        """A term's names, with those of one letter under one subscript."""
        by_letter = defaultdict(list)
        for name in members_of(term):
            letter, _, index = self._title(name).partition("_")
            by_letter[letter].append(index)
        by_letter["Y"] = [k for k in by_letter["Z"] if k in by_letter["D"]]
        for letter in "ZD":
            by_letter[letter] = [k for k in by_letter[letter] if k not in by_letter["Y"]]
        items = []
        for letter in sorted(by_letter, key=lambda x: ("XYZD".find(x) % 5, x)):
            indices = sorted(by_letter[letter], key=_natural)
            if "" in indices:
                items.append(letter)
            elif indices:
                listed = ",".join(indices)
                items.append(f"{letter}_{{{listed}}}" if indices[1:] else f"{letter}_{listed}")
        return items

    def _title(self, name: int) -> str:
        """An orbit of other sets gets a letter, and each set its wanter's index or a number."""
        if (members := self.names.sets[name]) in self._titles:
            return self._titles[members]
        if members not in self._others:
            orbit = [self.names.sets[i] for i in np.unique(self.names.moves[:, name])]
            letters = {title.partition("_")[0] for title in self._others.values()}
            letter = _LETTERS[min(len(letters), len(_LETTERS) - 1)]
            wanters = [self._wanter(image) for image in orbit]
            if letter == _LETTERS[-1] or None in wanters or len(set(wanters)) < len(orbit):
                first = sum(title[0] == letter for title in self._others.values()) + 1
                wanters = [str(number) for number in range(first, first + len(orbit))]
            self._others |= {s: f"{letter}_{k}" for s, k in zip(orbit, wanters, strict=True)}
        self._used[members] = None
        return self._others[members]

    def _wanter(self, members: int) -> str | None:
        pairs = zip(self.setting.receivers, self._wants, strict=True)
        return next((k for k, wants in pairs if not members & ~wants), None)

    def _content(self, members: int) -> str:
        if members in self._meets:
            return self._meets[members]
        signals = [self._titles[signal] for signal in self._signals if members & signal]
        messages = self.setting.messages(members_of(members & (1 << self._count) - 1))
        return "{" + ", ".join(filter(None, [*signals, messages])) + "}"

    def _plain_titles(self) -> dict[int, str]:
        setting, titles = self.setting, {sum(self._signals): "X"}
        stores = [mask_of(sender.has) for sender in self.instance.senders]
        for letter, indices, sets in (
            ("X", setting.senders, self._signals),
            ("Z", setting.receivers, self._has),
            ("D", setting.receivers, self._wants),
            ("Z", setting.senders, stores),
        ):
            for index, members in zip(indices, sets, strict=True):
                # A sender's store takes no title that could be read as a receiver's.
                if members and not (sets is stores and index in setting.receivers):
                    titles.setdefault(members, f"{letter}_{index}")
        return titles

    def _intersections(self) -> dict[int, str]:
        stores, demands = (
            [item for item in self._titles.items() if item[1][0] == letter] for letter in "ZD"
        )
        pairs = [*combinations(stores, 2), *product(stores, demands)]
        return {a & b: f"{first}&{second}" for (a, first), (b, second) in reversed(pairs)}

    def value(
        self, terms: Iterable[tuple[Fraction | int, int]]
    ) -> tuple[list[tuple[Fraction, str]], Tally]:
        """A sum of terms' entropies, as unknowns and a size. It notes the reasons."""
        factors: dict[str, Fraction] = defaultdict(Fraction)
        tally: Tally = defaultdict(Fraction)
        for factor, term in terms:
            variables = self.names.variables(term)
            counted, unknown = self.names.rewriter.reduced(variables)
            tally[counted] += factor
            self._decoders |= dict.fromkeys(self._decoding(variables, counted, unknown))
            if unknown:
                factors[self._unknown(unknown)] += factor
        return [(factor, name) for name, factor in factors.items()], tally

    def _decoding(self, variables: int, counted: int, unknown: int | None) -> list[int]:
        receivers = list(enumerate(zip(self._has, self._wants, strict=True), 1))
        known = unknown or (1 << self._count) - 1
        decoded, order = counted & ~variables, []
        for held in (variables, known):
            # Receivers are named in an order in which they can decode, one for each message.
            while k := next((k for k, r in receivers if r[1] & decoded and not r[0] & ~held), 0):
                order.append(k - 1)
                held, decoded = held | self._wants[k - 1], decoded & ~self._wants[k - 1]
        return order

    def _unknown(self, unknown: int) -> str:
        key = self.names.hash_of(unknown)
        if key not in self._unknowns:
            name = f"h{len(self._definitions) + 1}"
            # Of the symmetries that give one image, the one that moves least is kept.
            moved = (self.names.elements != self.names.elements[0]).sum(axis=1)
            images = self.names.images(unknown)
            for element in np.argsort(moved, kind="stable").tolist():
                self._unknowns.setdefault(int(images[element]), (name, element))
            self._definitions.append(Math(f"{name} = {self._meaning(name, unknown)}"))
        name, element = self._unknowns[key]
        if element:
            self._reasons.add(self._symmetries.setdefault(element, len(self._symmetries) + 1))
        return name

    def _meaning(self, title: str, unknown: int) -> str:
        """The unknown as H(signals | few names), by dropping each name that changes nothing."""
        names, signals = self.names, unknown >> self._count << self._count

        def is_it(given: int) -> bool:
            messages = names.variables(given)
            return names.rewriter.reduced(messages | signals) == (messages, unknown)

        given = names.inside(unknown & ~signals)
        sent = sum(
            1 << i for i in members_of(names.inside(signals)) if names.sets[i] in self._titles
        )
        if not is_it(given):
            listed = self.setting.messages(members_of(~unknown & (1 << self._count) - 1))
            return f"H({', '.join(self._items(sent))} | all but {listed})"
        for name in names.needed_last(given):
            given ^= 1 << name if is_it(given ^ 1 << name) else 0
        self._conditions[title] = given
        return self.entropy(sent, given)

    def _cycles(self, element: int) -> str:
        """A symmetry in cycles: of the workers, or else of the messages and signals."""
        images = self.names.elements[element].tolist()
        width = self._count + len(self._signals)
        if permutation_origin(self.instance):
            images, titles = [k - width for k in images[width:]], self.setting.receivers
        else:
            titles = [m.name for m in self.instance.messages] + [
                f"X_{j}" for j in self.setting.senders
            ]
        cycles = [[titles[point] for point in c] for c in moved_cycles(images[: len(titles)])]
        if self.setting.full:
            return arrows(cycles)
        return "".join(f"({','.join(cycle)})" for cycle in cycles)


def _natural(title: str) -> tuple[str, int, str]:
    """An order in which A_2 comes before A_10."""
    return title[:1] * ("_" in title), len(title), title
