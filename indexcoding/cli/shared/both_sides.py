"""What ``system`` and ``caching`` share: their options, the search, and the page that shows it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from indexcoding.cli.shared.coded_answers import coded_answer
from indexcoding.cli.shared.explanations import Explanations
from indexcoding.cli.shared.options import Effort, Json, Processes, Scheduler, Seed, TimeLimit
from indexcoding.cli.shared.output import (
    INTERRUPTED,
    closing,
    emit,
    page,
    showing_progress,
    to_keep,
)
from indexcoding.cli.shared.summaries import Summary, coded_summary
from indexcoding.files.disk import check_suffix, check_writable
from indexcoding.pictures.api import SCENE_SUFFIXES, export
from indexcoding.pictures.canvas import IMAGE_SUFFIXES
from indexcoding.pictures.surface_plot import plot_surface
from indexcoding.pictures.tradeoff_plot import plot_curve
from indexcoding.results.coded import CodedCurve, CodedSurface
from indexcoding.studies.caching import layer_delivery
from indexcoding.studies.systems import Sizes, system
from shuffle_to_graph.errors import InputError
from solvers.problems.demands import NOTHING
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer, StorageScheme


@dataclass(frozen=True)
class BothSidesOptions:
    """The options of a search for a scheme and a converse."""

    uncoded: Annotated[bool, Option("--uncoded", help="The stores hold no sums.")] = False
    linear: Annotated[bool, Option("--linear", help="Let the converse assume a linear scheme.")] = (
        False
    )
    scheme: Annotated[
        str | None, Option(metavar="NAME", help="man, yma, cfl or jcm, in place of a search.")
    ] = None
    demand: Annotated[
        str | None, Option(metavar="FILES", help="At given sizes: show the delivery for A,B,A.")
    ] = None
    only: Annotated[str | None, Option(metavar="SIDE", help="Only codes or converse.")] = None
    out: Annotated[Path | None, Option(metavar="DIR", help="Save here, and resume from here.")] = (
        None
    )
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw the curve, the regions, or the demand's graph."),
    ] = None
    listing: Annotated[
        Path | None,
        Option(metavar="FILE", help="At given sizes: write the scheme out for every demand."),
    ] = None
    time_limit: TimeLimit = None
    effort: Effort = None
    processes: Processes = None
    scheduler: Scheduler = None
    seed: Seed = 0
    as_json: Json = False

    @property
    def limits(self) -> dict[str, Any]:
        """The limits and the seed, as keyword arguments for the Python functions."""
        return {"time_limit": self.time_limit, "effort": self.effort, "seed": self.seed}

    def check_paths(self, asked: Explanations) -> None:
        """Refuse, before any search, the files that could not be written after it."""
        asked.check(has_converse=self.only != "codes")
        if self.plot:
            check_suffix(self.plot, SCENE_SUFFIXES if self.demand else IMAGE_SUFFIXES)
        if self.listing:
            check_writable(self.listing)

    def check_case(self, stated: System, at: Sizes | None) -> None:
        """Refuse, before the search, an option that does not fit the parameters left open."""
        if isinstance(at, Mapping):
            stated.sizes.refuse_unknown(at)
            left_open = [name for name in stated.parameters if name not in at]
        else:
            left_open = list(stated.parameters) if at is None else []
        give = "-M" if left_open == ["M"] else f"--at {','.join(f'{x}=1' for x in left_open)}"
        for option, value in (("--demand", self.demand), ("--listing", self.listing)):
            if value and left_open:
                raise InputError(
                    f"{option} shows one scheme, and so needs every size. Give {give}."
                )
            if value and self.only == "converse":
                raise InputError(f"{option} shows a scheme. Leave --only converse out.")
        if self.listing:
            from indexcoding.files.listings import check_has_a_listing

            check_has_a_listing(stated)
        if self.demand:
            stated.demand_of(self.demand)
        elif self.plot and not left_open:
            fix = f"Leave {'-M' if stated.parameters == ('M',) else 'a size'} out"
            raise InputError(
                "--plot draws the curve, or with --demand one graph. "
                f"{fix if stated.parameters else 'Name a size in the file'}, or add --demand."
            )
        elif self.plot and len(left_open) > 2:
            raise InputError(
                f"--plot draws one or two parameters, and {len(left_open)} have no value. Fix the "
                f"others, as in --at {','.join(f'{x}=1' for x in left_open[2:])}."
            )


def show_both_sides(
    stated: System,
    at: Sizes | None,
    options: BothSidesOptions,
    asked: Explanations,
    start: StorageScheme | Path | None = None,
    own: StorageScheme | None = None,
) -> None:
    """Search for a system's scheme and converse, write the files asked for, and print the answer.

    ``own`` is the user's scheme. Its load is shown first, and ``--demand`` is then about it.
    """
    options.check_case(stated, at)
    with showing_progress() as progress:
        found = system(
            stated,
            at,
            uncoded=options.uncoded,
            linear=options.linear,
            scheme=options.scheme,
            only=options.only,
            start=start,
            folder=options.out,
            processes=options.processes,
            scheduler=options.scheduler,
            progress=progress,
            **options.limits,
        )
    summary = coded_summary(found)
    shown = [coded_answer(found, sought_schemes=options.only != "converse"), found]
    if own:
        summary["load"] = own.load
        shown.insert(0, _about_the_users(own))
    saved = [options.out]
    if isinstance(found, CodedCurve | CodedSurface):
        if options.plot:
            draw: Any = plot_curve if isinstance(found, CodedCurve) else plot_surface
            draw(found, options.plot)
        saved.append(options.plot)
    elif scheme := own or found.scheme:
        if options.demand:
            figures, lines = _delivery(scheme, options.demand)
            summary |= figures
            if options.plot:
                lines += export(
                    scheme, options.plot, demand=options.demand, fragment=asked.fragment
                )
            shown.append(lines)
        if options.listing:
            from indexcoding.files.listings import write_listing

            write_listing(scheme, options.listing)
        saved += [options.plot, options.listing]
    elif options.demand or options.listing:
        shown.append(["With no scheme, there is no delivery to show and no listing to write."])
    step = to_keep(options.out)
    if len(found.system.parameters) <= 2 and not (found.case.storage is not None or any(saved)):
        step = f"--plot {'curve' if isinstance(found, CodedCurve) else 'regions'}.png draws it."
    end = closing(found.effort, *saved, *asked.write(found), note=found.note, step=step)
    emit(options.as_json, summary, page(*shown, *asked.shown(found, as_json=options.as_json), end))
    if found.interrupted:
        raise Exit(INTERRUPTED)


def _about_the_users(own: StorageScheme) -> list[str]:
    sizes = ", ".join(own.system.sizes.in_words(own.storage))
    return [
        f"With {sizes}, your scheme's {own.system.objective} is at most {own.load}.",
        f"Your scheme has {own.mixture}.",
        "Deliveries that it lacked come from a search; more --effort may find shorter ones.",
    ]


def _delivery(scheme: StorageScheme, demand: str) -> tuple[Summary, list[str]]:
    """Return one demand's figures, and the lines that say what is sent for it.

    Where workers own several units, the demand moves whole batches.
    """
    stated, units = scheme.system, scheme.units_per_worker
    wanted, loads, lines = stated.demand_of(demand), [], []
    if stated.centralized:
        senders = stated.sender_names
    elif scheme.described is None:
        senders = [f"{stated.words.user} {k}" for k in range(1, stated.workers + 1)]
    else:
        noun = stated.words.user if stated.senders == stated.users else "sender"
        senders = [f"{noun} {name}" for name in stated.sender_names]
    for layer in scheme.layers:
        if isinstance(layer, CodedLayer):
            size, code = layer_delivery(scheme, layer, wanted)
            loads.append(units * size * code.load)
            if code.transmissions:
                lines.append(f"With parts of the size {units * size}:")
            for j, row in code.transmissions:
                sender = senders[0 if stated.centralized else j]
                lines.append(f"  {sender} sends {code.instance.text_of(row, code.pieces)}")
        else:
            loads.append(units * layer.share * layer.load(stated.kind_of(wanted)))
            lines.append(
                f"The layer with the share {layer.share} adds the load {loads[-1]}: {layer}."
            )
    numbers = [None if source == NOTHING else source + 1 for source in wanted]
    opening = f"For {stated.demand_text(wanted)}, the load is {sum(loads)}."
    return {"demand": numbers, "demand_load": sum(loads)}, [opening, *lines]
