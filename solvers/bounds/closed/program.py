"""The LP on some closed sets of one part, and its exact dual.

Let h(S) = H(symbols S | signal). It is a polymatroid that decoding does not change, and the load is
at least the total size less h(everything). So we look for inequalities that add up to an upper
bound on h(everything). They are the columns of the LP, with one row for each orbit of closed sets,
and the rows' prices are then a function h that satisfies them all.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from shuffle_to_graph.orbits import mask_images
from shuffle_to_graph.symmetry import Group
from solvers.bounds.closed.generators import weight_function
from solvers.certificates.rules import Rule, rule_terms
from solvers.contract.broadcast import Broadcast
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Program
from solvers.numerics.work import Work

GIVE = "give"
SHANNON = "shannon"

# Every image of a set is listed, and a proof may need every image of a step.
_MOST_SYMMETRIES = 128
# Up to this many images of the steps in use, a second LP picks a few of them, for a short proof.
_MOST_IMAGES_TO_PICK = 5_000
# Each set's h is pushed up a little, so that the prices are the largest that the steps allow.
_PUSH = 1e-6


class ClosedStep(NamedTuple):
    """``GIVE``: h(given, part) <= h(given) + the part's size. Other rules are the checker's."""

    rule: Rule
    given: int
    parts: tuple[int, ...]


Terms = list[tuple[int, int]]
"""Closed sets with their factors. With a step's cost, they add up to at least 0."""
Weighted = list[tuple[Fraction, ClosedStep]]


class ClosedProgram:
    """``sets`` has one set of each orbit, and ``row_of`` every image. ``symmetries`` generate."""

    def __init__(self, problem: Broadcast, *, symmetric: bool = True) -> None:
        self.problem, self.weight = problem, weight_function(problem)
        self.closure = cache(problem.closure)
        group = Group(problem.instance(), most=_MOST_SYMMETRIES if symmetric else 1)
        self.symmetries: list[list[int]] = group.messages[group.generators].tolist()
        self.images = cache(mask_images(group.messages))
        self.sets: list[int] = []
        self.row_of: dict[int, int] = {}
        self._program, self._steps = Program(), list[ClosedStep]()
        self._pushed, self._solved_width = 1, -1
        self._seen: set[object] = set()
        self._bottom = self.closure(0)
        self.prices: list[float] = []
        self.add_set(problem.everything)

    def add_set(self, closed: int, *, capped: bool = True) -> None:
        """Give a closed set a row, unless its orbit has one. If ``capped``, h <= its size."""
        if closed not in self.row_of and closed != self._bottom:
            self.row_of |= dict.fromkeys(self.images(closed), len(self.sets))
            self.sets.append(closed)
            self._program.add_row(int(len(self.sets) == 1))
            if capped:
                self.add(ClosedStep(GIVE, self._bottom, (closed & ~self._bottom,)))

    def terms(self, step: ClosedStep) -> Terms:
        """A step's inequality."""
        rule, given, parts = step
        if rule == GIVE:
            listed = [(given, 1), (given | parts[0], -1)]
        elif rule == SHANNON:
            first, second = given | parts[0], given | parts[1]
            listed = [(first, 1), (second, 1), (first | second, -1), (given, -1)]
        else:
            listed = [(mask, factor) for factor, mask in rule_terms(rule, given, parts)]
        closure, bottom = self.closure, self._bottom
        return [(closed, factor) for mask, factor in listed if (closed := closure(mask)) != bottom]

    def cost(self, step: ClosedStep) -> float:
        """The size of what a step gives away."""
        return self.weight(step.parts[0]) if step.rule == GIVE else 0

    def add(self, step: ClosedStep, terms: Terms | None = None) -> None:
        """Make a step a column, with rows for its sets. Its ``terms`` may be known already."""
        column: dict[int, int] = {}
        row_of = self.row_of
        for closed, factor in terms or self.terms(step):
            if closed not in row_of:
                self.add_set(closed)
            if total := column.pop(row := row_of[closed], 0) - factor:
                column[row] = total
        if column and (key := (self.cost(step), frozenset(column.items()))) not in self._seen:
            self._seen.add(key)
            self._steps.append(step)
            self._program.add_column(key[0], column.items())

    def solve(self, clock: Clock, *, push: bool = True) -> bool:
        """Update the prices, of which the first is h(everything). False if time ran out."""
        rows = range(self._pushed, len(self.sets)) if push else range(1, self._pushed)
        for row in rows:
            self._program.set_lower(row, _PUSH * push)
        self._pushed = len(self.sets) if push else 1
        clock.charge(Work.LP_COLUMN_ADDED * (len(self._steps) - max(0, self._solved_width)))
        if solved := self._program.solve(clock):
            self.prices = self._program.prices.tolist()
        self._solved_width = len(self._steps) if solved else -1
        return solved

    def proof(self, clock: Clock) -> Weighted | None:
        """Steps that add up, on orbits and exactly, to the LP's bound on h(everything)."""
        is_fresh = self._pushed == 1 and self._solved_width == len(self._steps)
        if not (is_fresh or self.solve(clock, push=False)):
            return None
        if (weights := self._program.exact(clock)) is None:
            return None
        steps = [(w, step) for w, step in zip(weights, self._steps, strict=True) if w]
        # What is left over of any h(S) is taken off by h(S) >= 0.
        left = defaultdict(Fraction, {0: Fraction(-1)})
        for weight, step in steps:
            for closed, factor in self.terms(step):
                left[self.row_of[closed]] -= weight * factor
        spare = ((w, self.sets[row]) for row, w in left.items() if w)
        return steps + [(w, ClosedStep(SHANNON, self._bottom, (s, s))) for w, s in spare]

    def unfolded(self, steps: Weighted, clock: Clock) -> Weighted:
        """The same bound from steps that need no symmetry: a few of their images, or else all."""
        weights = defaultdict[ClosedStep, Fraction](Fraction)
        for weight, (rule, given, parts) in steps:
            images = Counter(zip(*map(self.images, (given, *parts)), strict=True))
            for moved, count in images.items():
                weights[ClosedStep(rule, moved[0], moved[1:])] += weight * count / images.total()
        if len(steps) < len(weights) <= _MOST_IMAGES_TO_PICK:
            plain = ClosedProgram(self.problem, symmetric=False)
            for step in weights:
                plain.add(step)
            if few := plain.proof(clock):
                return few
        return [(weight, step) for step, weight in weights.items()]
