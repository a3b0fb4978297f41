"""The order of a search for both sides.

1. The layers and the lines that need no search, and whatever codes the system has of its own.
2. The first stage of the converse's LP, a short pass over coded placements, and the other stages.
3. While a gap remains, any open-ended search of the system's, and further passes.

All count their work on one clock, in this order.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from indexcoding.files.api import load_coded, load_storage_scheme
from indexcoding.files.converses import converse_verdict
from indexcoding.files.disk import PathLike
from indexcoding.results.coded import CodedCurve, CodedResult, CodedWorstCase
from indexcoding.studies.any_storage.lines import Lines
from indexcoding.tasks.counting import Workshop
from shuffle_to_graph.errors import InputError
from solvers.certificates.lines import CodedConverse, ProvedLine
from solvers.numerics.budget import remarks
from solvers.problems.storing import Storing
from solvers.storage.mixing import corners, mixed, simplest
from solvers.storage.scheme import CodedLayer, Layer, StorageScheme
from solvers.storage.verifier import verify_scheme

Start = CodedResult | StorageScheme | CodedConverse | PathLike

# So that the later stages of the converse get their turn.
_EFFORT_FOR_THE_FIRST_PASS = 60
# Up to here, the LPs are so quick that they pay even if the converse is left out.
_WORKERS_WITH_QUICK_LINES = 4


class Case(NamedTuple):
    """Without a ``ratio`` M/q, the whole curve. A side that is not asked for is left out.

    Coded placements are sought only ``with_placements``. If ``linear``, the converse need hold for
    linear schemes alone.
    """

    system: Storing
    ratio: Fraction | None
    units: int = 1
    codes: bool = True
    converse: bool = True
    with_placements: bool = True
    linear: bool = False


def given_by(start: Start | None, case: Case) -> tuple[list[Layer], list[ProvedLine]]:
    """The layers and the lines of a start, checked. Listed coded deliveries serve q = 1 only."""
    (schemes, converse), system = _witnesses_of(start), case.system
    converses = [converse] if converse else []
    for verdict in (*map(verify_scheme, schemes), *map(converse_verdict, converses)):
        if not verdict:
            raise InputError(f"The start is not valid. {verdict.reason}")
    allowed = system, replace(system, centralized=False)
    others = [x.system for x in schemes if x.system not in allowed]
    for other in others + [x.system for x in converses if x.system != system]:
        raise InputError(f"The start is for {other.case()}. Give one for {system.case()}.")
    layers = (layer for scheme in schemes for layer in scheme.layers)
    usable = [layer for layer in layers if case.units == 1 or not isinstance(layer, CodedLayer)]
    lines = (line for x in converses for line in x.lines if line.proof)
    return usable, [line for line in lines if case.linear or line.is_general]


def _witnesses_of(start: Start | None) -> tuple[Sequence[StorageScheme], CodedConverse | None]:
    match start:
        case None:
            return [], None
        case CodedResult():
            return start.schemes, start.converse
        case StorageScheme():
            return [start], None
        case CodedConverse():
            return [], start
    found = load_coded(Path(start)) if Path(start).is_dir() else ([], None)
    return found if any(found) else ([load_storage_scheme(start)], None)


class BothSides:
    """Some of the ``layers`` must fit the case's storage."""

    def __init__(
        self,
        case: Case,
        layers: Iterable[Layer],
        lines: Iterable[ProvedLine],
        shop: Workshop,
        seed: int,
    ) -> None:
        self.case, self.shop, self.seed = case, shop, seed
        self.layers, self._lines = list(layers), Lines(case.system, lines)

    def find_codes(self) -> None:
        """A system may add layers by a search that ends by itself."""

    def search_on(self) -> None:
        """The same for one that does not."""

    def run(self) -> CodedResult:
        """Until the two sides meet, nothing is left to try, or the clock ends."""
        case, clock, placements = self.case, self.shop.clock, None
        if case.codes and not self.is_closed:
            self.find_codes()
        if case.codes and case.with_placements and not self.is_closed:
            from indexcoding.studies.any_storage.placements import Placements

            placements = Placements(case.system, case.ratio, self._floor, self.shop, self.seed)
        self._raise_lines(slice(1))
        if placements and not self.is_closed:
            self.layers = placements.search(self.layers, _EFFORT_FOR_THE_FIRST_PASS)
            clock.gained()
        self._raise_lines(slice(1, None))
        if case.codes and not self.is_closed:
            self.search_on()
        while placements and not (
            self.is_closed or placements.is_hopeless or clock.checkpoint().is_over
        ):
            self.layers = placements.search(self.layers)
        return self._result()

    def _raise_lines(self, stages: slice) -> None:
        case = self.case
        if (
            case.converse or case.system.workers <= _WORKERS_WITH_QUICK_LINES
        ) and not self.is_closed:
            for stage in self._lines.stages[stages]:
                search = partial(self._lines.search, stage, self.shop, case.ratio, self.load_at)
                search()
                if case.linear:
                    search(linear=True)

    def _floor(self, ratio: Fraction) -> Fraction:
        return self._lines.converse.at(ratio)

    def load_at(self, ratio: Fraction) -> Fraction:
        """That of the best mixture so far, over q."""
        return mixed(self.case.system, ratio, 1, self.layers).load

    @property
    def is_closed(self) -> bool:
        """Whether the converse has met the mixture."""
        corners, ratio = self._lines.converse.corners, self.case.ratio
        places = [m for m, _ in corners] if ratio is None else [ratio]
        return all(self._floor(m) == self.load_at(m) for m in places)

    def _result(self) -> CodedResult:
        (system, ratio, units, *_), clock = self.case, self.shop.clock
        storage = None if ratio is None else ratio * units
        if not self.case.codes:
            schemes = []
        elif storage is None:
            schemes = corners(system, units, self.layers)
        else:
            schemes = [mixed(system, storage, units, self.layers)]
        schemes = [simplest(scheme, self.layers) for scheme in schemes]
        for verdict in map(verify_scheme, schemes):
            if not verdict:
                raise InputError(f"The scheme is not valid. {verdict.reason}")
        lines = replace(self._lines.converse, storage=storage, units_per_worker=units).trimmed()
        fields: dict[str, Any] = {
            "system": system,
            "units_per_worker": units,
            "schemes": tuple(schemes),
            "converse": lines if self.case.converse else None,
            "interrupted": clock.interrupted,
            "linear": self.case.linear,
            "effort": clock.effort,
            "note": "" if self.is_closed else "; ".join(remarks(clock, has_a_status=False)),
        }
        return (
            CodedCurve(**fields) if storage is None else CodedWorstCase(storage=storage, **fields)
        )
