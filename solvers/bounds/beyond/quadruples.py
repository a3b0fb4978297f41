"""All quadruples of a family of sets that violate Ingleton's inequality, or Zhang and Yeung's.

Both say that I(A;B) is at most I(C;D), plus a sum that depends on C alone, plus one that depends on
D alone. Sets that overlap stand for the conditioned forms. Let E be what A and B share. Adding it
to C and to D never raises the slack, and then I(C;D) >= H(E). So for each A and B, only the few C
and D above E whose sums are below I(A;B|E) need be tried. A is one set of each orbit.

References: Zhang and Yeung, "On Characterization of Entropy Function via Information Inequalities",
doi:10.1109/18.681320; for Ingleton's inequality, Dougherty, Freiling and Zeger, "Linear Rank
Inequalities on Five or More Variables", arXiv:0910.0284.

The Vamos polymatroid, with h listed by bit mask, violates Zhang and Yeung's inequality on A, B, C,
D:

>>> import numpy as np
>>> from solvers.numerics.clock import Clock
>>> family = Family(range(16), lambda mask: mask, range(16), Clock())
>>> h = np.array([0, 2, 2, 3, 2, 3, 3, 4, 2, 3, 3, 4, 4, 4, 4, 4], dtype=float)
>>> family.violated(ZHANG_YEUNG, h, 1, Clock())
[(1, 2, 4, 8)]
"""

from collections.abc import Callable, Sequence
from itertools import takewhile

import numpy as np

from solvers.certificates.rules import ZHANG_YEUNG
from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.lp import Floats
from solvers.numerics.work import Work

# Several tables have a cell for each two sets, and take 50 MB each at this size.
MAX_CLOSED_SETS = 2_500
# Well above the LP's tolerance, summed over eleven terms.
LEAST_VIOLATION = 1e-5

Places = tuple[int, ...]
"""Of some sets in a family."""


class Family:
    """All closed ``sets`` of a closure, the least first. The clock may cut their tables."""

    def __init__(
        self,
        sets: Sequence[int],
        closure: Callable[[int], int],
        leaders: Sequence[int],
        clock: Clock,
    ) -> None:
        self.sets, self._leaders = sets, list(leaders)
        place = {closed: index for index, closed in enumerate(sets)}
        work = Work.TERM_COMPARED * len(sets)
        rows = list(takewhile(lambda _: not clock.checkpoint(work).is_over, sets))
        self.unions = np.array([[place[closure(a | b)] for b in sets] for a in rows])
        self._meets = np.array([[place[a & b] for b in sets] for a in rows])

    def values_on(self, h: Floats, tuples: Sequence[Places]) -> Floats:
        """For each tuple, h of every union of its sets, in the order of their bits."""
        listed, unions = np.array(tuples), np.zeros((len(tuples), 1), dtype=np.int64)
        for column in listed.T:
            unions = np.hstack([unions, self.unions[unions, column[:, None]]])
        return h[unions]

    def violated(self, rule: str, h: Floats, enough: int, clock: Clock) -> list[Places]:
        """The worst quadruple for each A and B, the worst first. If none, h violates none.

        It stops with ``enough``, or with some after a while. The next call goes on there.
        """
        found, both = list[tuple[float, Places]](), h[self.unions]
        mutual, above = h[:, None] + h - both, self.unions == np.arange(len(h))
        # A set that is as large as a larger one says nothing new.
        is_flat = ((both < h[:, None] + LEAST_VIOLATION / 100) & ~above.T).sum(axis=1) == 0
        began = clock.ticks
        for _ in range(len(self._leaders)):
            if (
                len(found) >= enough
                or (found and clock.ticks > began + TICKS)
                or clock.checkpoint().is_over
            ):
                break
            self._leaders.append(a := self._leaders.pop(0))
            room = mutual[a] - h[self._meets[a]] - LEAST_VIOLATION
            bs = np.flatnonzero((room > 0) & is_flat & is_flat[a])
            # Row B, column C: h(A,B,C), then I(A;B|C), and what the rule adds to that for C.
            three, pairs = both[self.unions[a, bs]], both[bs]
            for_d = for_c = both[a] + pairs - three - h
            if rule == ZHANG_YEUNG:
                for_c = 2 * for_d + (both[a, bs, None] + pairs - three - h[bs, None])
                for_c += both[a, bs, None] + both[a] - three - h[a]
            # If C or D holds A or B, or lies in one, Shannon's inequalities give Ingleton's.
            usable = (
                is_flat
                & above[self._meets[a, bs]]
                & ~(above[a] | above[bs] | above[:, a] | above.T[bs])
            )
            # Ingleton's is the same with C and D exchanged, so C may have the smaller sum.
            cs = usable & (for_c * (1 + (for_c is for_d)) < room[bs, None])
            ds = usable & (
                for_d < room[bs, None] - np.where(cs, for_c, np.inf).min(1, keepdims=True)
            )
            clock.charge(Work.QUADRUPLE_BATCH + Work.QUADRUPLE_TRIPLE * three.size)
            for row in np.flatnonzero(cs.any(axis=1) & ds.any(axis=1)).tolist():
                c, d, b = np.flatnonzero(cs[row]), np.flatnonzero(ds[row]), int(bs[row])
                slack = for_c[row, c, None] + for_d[row, d] + mutual.take(c, 0).take(d, 1)
                clock.charge(
                    Work.QUADRUPLE_ROW
                    + Work.QUADRUPLE_LOOKUP * len(c) * len(h)
                    + Work.QUADRUPLE_CELL * slack.size
                )
                i, j = divmod(int(slack.argmin()), len(d))
                if (least := slack[i, j] - mutual[a, b]) < -LEAST_VIOLATION:
                    found.append((round(least, 7), (a, b, int(c[i]), int(d[j]))))
        return [] if clock.is_over else [four for _, four in sorted(found)]
