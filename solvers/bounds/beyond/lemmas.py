"""Propose auxiliary variables for a few sets, and let a small LP find the lemma that they give.

A *recipe* is a lemma without steps. Its LP weights the elemental inequalities so that the terms
with an auxiliary cancel, and the sum is least at the given point. If that is negative, the point
has no such auxiliaries. A lemma that was found is tried on other sets before any further LP.

References: for copies, Gurpinar and Romashchenko, "How to Use Undiscovered Information
Inequalities: Direct Applications of the Copy Lemma", arXiv:1901.07476; for common informations,
Dougherty, Freiling and Zeger, "Linear Rank Inequalities on Five or More Variables",
arXiv:0910.0284.

One copy rules out the Vamos polymatroid, whose h is listed by bit mask:

>>> family = Family(range(16), lambda mask: mask, range(16), Clock())
>>> h = np.array([0, 2, 2, 3, 2, 3, 3, 4, 2, 3, 3, 4, 4, 4, 4, 4], dtype=float)
>>> lemmas = Lemmas([recipe_of("C over AB")])
>>> lemma, sets = lemmas.violated(family, h, [(1, 2, 4, 8)], (), Clock())[0]
>>> print(sum(factor * h[term] for term, factor in lemma_terms(lemma).items()) < 0)
True
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from shuffle_to_graph.errors import InputError, quoted
from solvers.bounds.beyond.quadruples import LEAST_VIOLATION, Family, Places
from solvers.certificates.lemmas import COMMON, COPY, Auxiliary, Lemma, LemmaStep, lemma_terms
from solvers.certificates.masks import members_of
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats, Program
from solvers.numerics.work import Work

PARTS, AUXILIARIES = "ABCDE", "RSTU"
# The LP has 2^7 terms at most, and then takes some milliseconds.
_MOST_VARIABLES = 7
# LPs go to so many of the tuples, and end after so many new lemmas.
_TUPLES_FOR_LPS = 32
_NEW_LEMMAS = 4

_TYPED = re.compile(r"([A-Z]+) ?(over|\||and|&) ?([A-Z]+)")


def recipe_of(text: str) -> Lemma:
    """From ``C over AB, R over AD`` for copies, and ``A and B`` for a common information.

    The sets are A to D, or to E if the text has one. The auxiliaries are R, S and T, in order.
    """
    count, made = 4 + ("E" in text), list[Auxiliary]()
    for item in re.split("[,;]", text):
        names, found = PARTS[:count] + AUXILIARIES[: len(made)], _TYPED.fullmatch(item.strip())
        if item.strip() == "E":
            continue
        if not found or not set(found[1] + found[3]) <= set(names) or len(names) >= _MOST_VARIABLES:
            raise InputError(
                f"Cannot use the auxiliary {quoted(item.strip())}. Write a copy as 'C over AB', "
                f"or a common information as 'A and B', with {_MOST_VARIABLES} variables at most."
            )
        sides = (tuple(sorted(set(map(names.index, found[side])))) for side in (1, 3))
        made.append(Auxiliary(COPY if found[2] in ("over", "|") else COMMON, *sides))
    return Lemma(count, tuple(made))


def proposed_recipes(*, linear: bool) -> list[Lemma]:
    """For linear codes, one common information among five sets. For all codes, two copies."""
    if linear:
        return [recipe_of("A and B, E")]
    return [
        recipe_of(f"{first}, {copied} over {''.join(base)}")
        for size, first in product((2, 3), ("C over AB", "A over BC"))
        for copied in "RABCD"
        for base in combinations("ABCDR".replace(copied, ""), size)
    ]


class _Extension:
    """The LP of one recipe, which is kept for its basis."""

    def __init__(self, recipe: Lemma, clock: Clock) -> None:
        self.recipe, self._program, rows = recipe, Program(), dict[int, int]()
        count = recipe.parts + len(recipe.auxiliaries)
        everything = (1 << count) - 1
        self._steps = [LemmaStep(1, _listed(everything ^ 1 << i), (i,), (i,)) for i in range(count)]
        self._steps += [
            LemmaStep(1, _listed(given), (i,), (j,))
            for i, j in combinations(range(count), 2)
            for given in range(everything)
            if not given & (1 << i | 1 << j)
        ]
        self._known = np.zeros((len(self._steps), 1 << recipe.parts))
        self._program.add_row(-1)
        for step, known in zip(self._steps, self._known, strict=True):
            entries = [(0, -1)]
            for term, factor in recipe.terms_of(step).items():
                if not term >> recipe.parts:
                    known[term] = factor * bool(term)
                elif factor:
                    rows[term] = rows.get(term) or self._program.add_row(0, 0)
                    entries.append((rows[term], factor))
            self._program.add_column(0, entries)
        clock.charge(Work.LP_COLUMN_ADDED * len(self._steps))

    def lemma(self, values: Floats, clock: Clock) -> Lemma | None:
        """One that these entropies violate."""
        program = self._program
        program.set_costs((self._known @ (values - values[0])).round(8).tolist())
        clock.charge(Work.LP_ENTRY_SET * len(self._steps))
        if not program.solve(clock) or program.cost > -LEAST_VIOLATION / 5:
            return None
        if not (weights := program.exact(clock)):
            return None
        scale = math.lcm(*(weight.denominator for weight in weights))
        pairs = zip(self._steps, weights, strict=True)
        return self.recipe._replace(
            steps=tuple(x._replace(weight=int(w * scale)) for x, w in pairs if w)
        )


class Lemmas:
    """Those found so far, for these recipes."""

    def __init__(self, recipes: Sequence[Lemma]) -> None:
        self._recipes, self._extensions = list(recipes), dict[Lemma, _Extension]()
        self._found: dict[Lemma, Floats] = {}

    def violated(
        self, family: Family, h: Floats, quadruples: Sequence[Places], fifths: Places, clock: Clock
    ) -> list[tuple[Lemma, Places]]:
        """On these quadruples with A and B, and C and D, in either order; and with a fifth set."""
        turned: list[Places] = [
            (*ab, *cd)
            for a, b, c, d in quadruples
            for ab in ((a, b), (b, a))
            for cd in ((c, d), (d, c))
        ]
        by_size: dict[int, list[Places]] = {
            4: turned,
            5: [(*four, e) for four in turned[::4] for e in fifths if e not in four],
        }
        sizes = sorted({recipe.parts for recipe in self._recipes if by_size[recipe.parts]})
        values = {size: family.values_on(h, by_size[size]) for size in sizes}
        if not (found := list(self._applied(by_size, values, clock))):
            for size in sizes:
                self._find(values[size][: _TUPLES_FOR_LPS * (1 if size == 4 else 30)], size, clock)
            found = list(self._applied(by_size, values, clock))
        return [step for _, step in sorted(found, key=lambda pair: pair[0])]

    def _applied(
        self, tuples: dict[int, list[Places]], values: dict[int, Floats], clock: Clock
    ) -> Iterator[tuple[float, tuple[Lemma, Places]]]:
        for lemma, factors in self._found.items():
            slacks = values[lemma.parts] @ factors if lemma.parts in values else np.zeros(0)
            clock.charge(Work.QUADRUPLE_ROW + Work.INEQUALITY * len(slacks))
            for place in np.flatnonzero(slacks < -LEAST_VIOLATION / 10).tolist():
                yield round(slacks[place], 8), (lemma, tuples[lemma.parts][place])

    def _find(self, points: Floats, size: int, clock: Clock) -> None:
        """A recipe that has given a lemma is tried first from then on."""
        goal = len(self._found) + _NEW_LEMMAS
        for values in {point.round(7).tobytes(): point for point in points}.values():
            for recipe in [recipe for recipe in self._recipes if recipe.parts == size]:
                if len(self._found) >= goal or clock.checkpoint().is_over:
                    return
                if recipe not in self._extensions:
                    self._extensions[recipe] = _Extension(recipe, clock)
                if lemma := self._extensions[recipe].lemma(values, clock):
                    self._found[lemma] = factors = np.zeros(1 << size)
                    factors[list(lemma_terms(lemma))] = list(lemma_terms(lemma).values())
                    factors /= sum(step.weight for step in lemma.steps)
                    self._recipes.insert(0, self._recipes.pop(self._recipes.index(recipe)))
                    break


def _listed(members: int) -> tuple[int, ...]:
    return tuple(members_of(members))
