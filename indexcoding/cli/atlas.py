"""The ``atlas`` command."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from indexcoding.cli.shared.answers import (
    atlas_answer,
)
from indexcoding.cli.shared.coded_atlas import show_curves
from indexcoding.cli.shared.options import Json, ReportFile, Storage, Workers
from indexcoding.cli.shared.output import INVALID, closing, emit, page, showing_progress, to_keep
from indexcoding.cli.shared.summaries import cell_summary
from indexcoding.pictures.report import check_report_path, write_report
from indexcoding.studies.atlas.curves import add_curve
from indexcoding.studies.atlas.table import Atlas, add_to_atlas, atlas
from indexcoding.text.escaping import printable
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import exact


def atlas_command(
    workers: Workers = None,
    storage: Storage = None,
    coded: Annotated[bool, Option("--coded", help="The records for any storage.")] = False,
    name: Annotated[
        str | None,
        Option("--name", metavar="NAME", help="The record for another system, such as K3-average."),
    ] = None,
    verify: Annotated[bool, Option("--verify", help="Recheck the witnesses.")] = False,
    export: Annotated[
        Path | None, Option("--export", "--out", metavar="DIR", help="Save one cell's witnesses.")
    ] = None,
    check: Annotated[
        Path | None, Option(metavar="PATH", help="Hold your code, or folder, against the record.")
    ] = None,
    folder: Annotated[Path | None, Option(metavar="DIR", help="An atlas of your own.")] = None,
    add: Annotated[
        Path | None, Option(metavar="DIR", help="Enter what worst-case saved into --folder.")
    ] = None,
    command: Annotated[str, Option(metavar="TEXT", help="With --add: what produced it.")] = "",
    report: ReportFile = None,
    as_json: Json = False,
) -> None:
    """Our records for the worst-case load, beside the paper's."""
    if add and not (folder and command):
        raise InputError("--add needs the atlas's --folder, and the --command to record.")
    if report:
        check_report_path(report)
    if report and check:
        raise InputError("--report is on a cell, and --check on your own files. Use one of them.")
    if name is not None and workers is not None:
        raise InputError("-K and --name each choose a record. Use one of them.")
    if (coded := coded or name is not None) and check:
        raise InputError("--check is for uncoded storage. Use verify, and atlas --coded -K -M.")
    if coded:
        name = add_curve(add, command, folder, name) if add and folder else name
        return show_curves(
            workers if name is None else name, storage, folder, export, report, as_json
        )
    chosen = Atlas((add_to_atlas(add, command, folder),)) if add and folder else atlas(folder)
    if check:
        standings = chosen.check(check)
        keys = ("subject", "value", "record", "outcome")
        listed = [{key: getattr(standing, key) for key in keys} for standing in standings]
        return emit(as_json, {"standings": listed}, "\n".join(map(str, standings)))
    chosen = chosen.only(workers, None if storage is None else exact(storage, "The storage M"))
    lines, summary = list[str](), {}
    if verify or folder:
        with showing_progress() as progress:
            verdict = chosen.verify(progress)
        summary = {"valid": verdict.valid, "reason": verdict.reason}
        if not verdict:
            emit(as_json, summary, f"NOT VALID. {printable(verdict.reason)}")
            raise Exit(INVALID)
    if len(chosen.cells) == 1:
        (cell,) = chosen.cells
        lines += [f"Placement: {cell.placement}", *(f"{s}: {c}" for s, c in cell.commands.items())]
    if (export or report) and len(chosen.cells) > 1:
        option = "--export saves" if export else "--report is on"
        raise InputError(f"{option} one cell. Choose it with -K and -M.")
    if report:
        write_report(cell, report)
    if export:
        chosen.export(cell.workers, cell.storage, export)
    valid = [f"Valid: every witness and figure in {len(chosen.cells)} cell(s)."] * bool(summary)
    step = to_keep(export) if len(chosen.cells) == 1 else "-K and -M choose one cell."
    text = page(valid + atlas_answer(chosen), chosen, lines + closing(0, export, report, step=step))
    return emit(as_json, {"cells": list(map(cell_summary, chosen.cells))} | summary, text)
