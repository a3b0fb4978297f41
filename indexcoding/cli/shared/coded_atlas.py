"""``atlas --coded``."""

from pathlib import Path

from indexcoding.cli.shared.coded_answers import coded_answer
from indexcoding.cli.shared.output import closing, emit, page, to_keep
from indexcoding.cli.shared.summaries import coded_summary
from indexcoding.files.api import save
from indexcoding.pictures.report import write_report
from indexcoding.readers.systems import read_assignments
from indexcoding.results.coded import CodedResult
from indexcoding.studies.atlas.curves import record_for, recorded_sizes, recorded_systems
from shuffle_to_graph.errors import InputError


def show_curves(
    chosen: int | str | None,
    storage: str | None,
    folder: Path | None,
    export: Path | None,
    report: Path | None,
    as_json: bool,
) -> None:
    """Show the record for one K or name, or every K's curve. Reading checks the witnesses."""
    if chosen is None and (storage or export or report):
        raise InputError("With --coded, -M, --export and --report are for one curve. Add -K.")
    keys: list[int | str] = [*recorded_sizes(folder)] if chosen is None else [chosen]
    others = recorded_systems(folder) if chosen is None else []
    if not (keys or others):
        raise InputError(f"{folder} holds no curves of an atlas. Check the path.")
    records = [record_for(key, folder) for key in keys]
    sizes = storage and (read_assignments(storage) if "=" in storage else storage.split(","))
    shown: list[CodedResult] = [x.curve.at(sizes) if sizes else x.curve for x in records]
    lines = [f"from: {command}" for record in records if chosen for command in record.commands]
    if export:
        save(shown[0], export)
    if report:
        write_report(shown[0], report)
    summaries = [
        coded_summary(result) | {"commands": record.commands}
        for result, record in zip(shown, records, strict=True)
    ]
    lines += ["Valid: every witness was checked."] * bool(records)
    lines += [f"--name chooses a record for another system: {', '.join(others)}."] * bool(others)
    each = [f"K={x.system.workers}: {coded_answer(x)[0]}" for x in shown]
    text = page(
        coded_answer(shown[0]) if chosen else each,
        *shown,
        lines + closing(0, export, report, step=to_keep(export) if chosen else "-K chooses one."),
    )
    summary = {"curves": summaries, "names": others} if chosen is None else summaries[0]
    emit(as_json, summary | {"valid": True, "reason": ""}, text)
