"""The upper side of a worst case: a code for every cycle type, under one placement."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance, Origin
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import cycle_text, cycle_types, share_of_shuffles
from solvers.codes.code import Code


@dataclass(frozen=True, repr=False)
class CodeFamily:
    """Codes for q = 1 by cycle type. Serving q permutations in turn gives q times their load."""

    placement: Placement
    codes: dict[tuple[int, ...], Code]
    centralized: bool = False

    @property
    def load(self) -> Fraction:
        """The worst case over all shuffles, over q."""
        return max(code.load for code in self.codes.values())

    @property
    def average_load(self) -> Fraction:
        """The mean over all K! shuffles with q = 1."""
        return sum((share_of_shuffles(c) * code.load for c, code in self.codes.items()), Fraction())

    @property
    def pieces(self) -> int:
        """The most pieces that any of the codes needs."""
        return max(code.pieces for code in self.codes.values())

    @property
    def worst_cycles(self) -> tuple[int, ...]:
        """A cycle type with the largest load."""
        return max(self.codes, key=lambda cycles: self.codes[cycles].load)

    def check_complete(self) -> None:
        """Raise unless each cycle type has a code for such a shuffle, under this placement."""
        for cycles, code in self.codes.items():
            origin, listed = permutation_of(code.instance, self.centralized), cycle_text(cycles)
            if origin.shuffle.cycle_type != cycles:
                actual = cycle_text(origin.shuffle.cycle_type)
                raise InputError(f"The code for the cycles {listed} is one for {actual}.")
            if origin.placement != self.placement:
                raise InputError(
                    f"The code for the cycles {listed} has K={origin.shuffle.workers} and the "
                    f"placement {origin.placement}, but another has K={self.placement.workers} and "
                    f"{self.placement}. A worst case needs one placement."
                )
        for cycles in cycle_types(self.placement.workers):
            if cycles not in self.codes:
                raise InputError(f"There is no code for the cycles {cycle_text(cycles)}. Add one.")

    def __repr__(self) -> str:
        master = ", where a master sends" if self.centralized else ""
        return f"<CodeFamily: worst case {self.load}, uncoded placement {self.placement}{master}>"


def permutation_of(instance: Instance, centralized: bool = False) -> Origin:
    """The origin of a shuffle with q = 1, which is what a worst case is made of."""
    origin, kind = instance.origin, "centralized" if centralized else "decentralized"
    if origin is None or origin.centralized != centralized or origin.shuffle.units_per_worker != 1:
        raise InputError(f"A code is not for a {kind} shuffle with q = 1. Leave it out.")
    return origin


def family_of(codes: Iterable[Code]) -> CodeFamily:
    """For each cycle type, the shortest code with the fewest pieces. They need one placement."""
    origins = [(permutation_of(code.instance), code) for code in codes]
    if not origins:
        raise InputError("There are no codes. A worst case needs one for each cycle type.")
    placement = origins[0][0].placement
    # A code under another placement wins its place, so that the check below names it.
    if len({origin.shuffle.cycle_type for origin, _ in origins}) < len(origins):
        origins.sort(key=lambda x: (x[0].placement != placement, -x[1].load, -x[1].pieces))
    by_type = {origin.shuffle.cycle_type: code for origin, code in origins}
    family = CodeFamily(placement, dict(sorted(by_type.items(), key=lambda item: item[0])))
    family.check_complete()
    return family
