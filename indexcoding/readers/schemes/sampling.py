"""Count the choices of nested ranges from a few of them, before all are written out.

A range may depend on the letters outside it, as in ``b > a``, so no formula counts its choices.
Instead, only a sample of the outer choices is followed, and each stands for its share of the rest.
The count is exact if every outer choice has equally many inner ones, and otherwise an estimate.
"""

import random
from collections.abc import Callable
from typing import NamedTuple

from indexcoding.readers.schemes.indices import Letters
from shuffle_to_graph.errors import check_limit

# Each choice is a copy of some lines, and a scheme has no more terms than this in all.
MAX_TERMS = 1_000_000
# So many choices are followed into the next range.
_SAMPLE_SIZE = 64


class Sample(NamedTuple):
    """Some choices of the letters, each of which stands for ``weight`` of all choices."""

    choices: list[Letters]
    weight: float = 1

    @property
    def size(self) -> int:
        """The number of choices that the sample stands for."""
        return round(len(self.choices) * self.weight)

    def extended(self, extend: Callable[[Letters], list[Letters]]) -> "Sample":
        """Return a sample of what ``extend`` makes of each choice. Too many copies are refused."""
        followed, weight = self
        # A condition may hold for very few choices, so it is tested on all of them.
        if len(followed) > _SAMPLE_SIZE and extend(followed[0]) not in ([], followed[:1]):
            weight *= len(followed) / _SAMPLE_SIZE
            followed = random.Random(0).sample(followed, _SAMPLE_SIZE)
        wider = Sample([], weight)
        for choice in followed:
            wider.choices.extend(extend(choice))
            check_limit(wider.size, MAX_TERMS, "copies or so", "Use fewer letters.")
        return wider
